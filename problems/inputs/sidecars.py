"""Files that belong to an input file and lie beside it under its name, and copies that keep them together."""

from collections.abc import Iterable
from itertools import count
from pathlib import Path, PurePath

from overflight.problems.inputs.memory import MemoryInput

SHAPEFILE_SIGNATURE = b"\x00\x00\x27\x0a"
SQLITE_SIGNATURE = b"SQLite format 3\x00"
SHAPEFILE_SUFFIXES = (".shx", ".dbf", ".prj", ".cpg")
JOURNAL_ENDING = "-wal"
"""While a GeoPackage is open in another program, its latest changes are in this file."""


def sidecars(path: Path) -> dict[str, Path]:
    """The files that are read with this one, by their suffix in lower case."""
    if not path.is_file():
        return {}
    with path.open("rb") as file:
        start = file.read(len(SQLITE_SIGNATURE))
    if start == SQLITE_SIGNATURE:
        journal = Path(f"{path}{JOURNAL_ENDING}")
        return {path.suffix + JOURNAL_ENDING: journal} if journal.is_file() else {}
    suffixes = SHAPEFILE_SUFFIXES if start.startswith(SHAPEFILE_SIGNATURE) else (".prj",)
    spellings = [(suffix, path.with_suffix(case(suffix))) for suffix in suffixes for case in (str.upper, str.lower)]
    return {suffix: file for suffix, file in spellings if file != path and file.is_file()}


def names_of_copies(path: Path, taken: Iterable[str]) -> dict[str, Path]:
    """Free names for a file, which comes first, and for its sidecars.

    They differ from those taken by more than case, as the folder may move to a system that ignores it. No file gets
    the stem of another's sidecar, which it would take for its own.
    """
    named = PurePath(path.file_name) if isinstance(path, MemoryInput) else path
    files = {named.suffix: path} | sidecars(path)
    folded = {name.casefold() for name in taken}
    claimed = (".shp", *SHAPEFILE_SUFFIXES)
    is_claiming = len(files) > 1 or path.suffix.lower() == ".shp"
    stems = {PurePath(name).stem for name in folded if is_claiming or name.endswith(claimed)}
    for number in count(1):
        stem = named.stem if number == 1 else f"{named.stem}-{number}"
        if stem.casefold() not in stems and not any((stem + suffix).casefold() in folded for suffix in files):
            break
    return {stem + suffix: file for suffix, file in files.items()}
