"""Zip archives, such as a KMZ file or a zipped shapefile. They are measured before anything is unpacked."""

import io
import zipfile
from pathlib import PurePosixPath
from typing import NamedTuple

from overflight.problems.errors import InputError
from overflight.problems.inputs.sidecars import SHAPEFILE_SUFFIXES
from overflight.problems.inputs.text import MAX_FILE_BYTES, MEGABYTE

MAX_MEMBERS = 10_000

_DATA_SUFFIXES = ((".kml",), (".shp",), (".gpkg",), (".geojson", ".gpx"), (".csv", ".tsv", ".json"), (".txt",))
"""The first group that an archive has a file of is its data, and other files go with that."""
_DOCUMENTS = ("readme", "license", "licence", "version")
_MEMBER_SIGNATURE = b"PK\x01\x02"


class Unpacked(NamedTuple):
    source: str
    """The archive and the member, for messages."""
    content: bytes
    sidecars: dict[str, bytes]
    """By suffix, in lower case."""
    warnings: tuple[str, ...]


def unpack(content: bytes, source: str) -> Unpacked | None:
    """The archive's one file of data. None for a workbook, or for what is too damaged to tell from one."""
    if content.count(_MEMBER_SIGNATURE) > MAX_MEMBERS:
        raise InputError(f"{source}: the archive has more files than the limit of {MAX_MEMBERS:,}.")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if any(name.startswith("xl/") or name == "mimetype" for name in archive.namelist()):
                return None
            return _unpacked(archive, source)
    except InputError:
        raise
    except Exception as error:  # a damaged or locked archive fails anywhere in zipfile and its decompressors
        raise InputError(f"{source}: the archive or workbook is damaged or locked ({type(error).__name__}).") from None


def _unpacked(archive: zipfile.ZipFile, source: str) -> Unpacked:
    members = {PurePosixPath(member.filename): member for member in archive.infolist() if not member.is_dir()}
    names = [name for name in members if not name.name.startswith(".") and not name.stem.lower().endswith(_DOCUMENTS)]
    groups = ([name for name in names if name.suffix.lower() in suffixes] for suffixes in _DATA_SUFFIXES)
    found = next(filter(None, groups), [])
    if not found:
        raise InputError(
            f"{source}: this is a zip archive, but not an .xlsx workbook, and it holds no places or table."
        )
    main, *others = sorted(found, key=lambda name: name.name.lower() != "doc.kml")
    listed = ", ".join(repr(str(name)) for name in others[:5])
    if others and main.suffix.lower() != ".kml":
        raise InputError(f"{source}: the archive holds {str(main)!r} and {listed}. Unpack it, and name one.")
    sidecars = {
        name.suffix.lower(): members[name]
        for name in members
        if name.suffix.lower() in SHAPEFILE_SUFFIXES
        and str(name.with_suffix("")).lower() == str(main.with_suffix("")).lower()
    }
    wanted = [members[main], *sidecars.values()]
    if (size := sum(member.file_size for member in wanted)) > MAX_FILE_BYTES:
        raise InputError(
            f"{source}: the archive unpacks to {size / MEGABYTE:,.0f} MB, over the limit of "
            f"{MAX_FILE_BYTES // MEGABYTE} MB."
        )
    # Only these two are unpacked in bounded steps, whatever size the archive declares.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in wanted):
        raise InputError(f"{source}: the archive is packed by an unusual method. Unpack it, and name the file.")

    def read(member: zipfile.ZipInfo) -> bytes:
        with archive.open(member) as file:
            return file.read(member.file_size + 1)

    warnings = (f"{source}: only {str(main)!r} was read, not {listed}.",) if others else ()
    contents = {suffix: read(member) for suffix, member in sidecars.items()}
    return Unpacked(f"{source}, {main}", read(members[main]), contents, warnings)
