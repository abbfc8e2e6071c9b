"""The cells of an .xlsx workbook as text, through openpyxl."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from overflight.problems.errors import InputError
from overflight.problems.inputs.numerals import unambiguous
from overflight.problems.inputs.text import MEGABYTE

ZIP_SIGNATURE = b"PK\x03\x04"
MAX_UNPACKED_BYTES = 64 * MEGABYTE
"""10,000 rows of twenty columns unpack to about 10 MB."""

_LAST_ROW = 2**20
_MOST_COLUMNS = 1_000
# openpyxl holds the parts other than sheets whole, at many times their size.
_MAX_STRINGS_BYTES = 16 * MEGABYTE
_MAX_OTHER_PART_BYTES = 2 * MEGABYTE
_UNREAD_FOLDERS = ("xl/media/", "xl/drawings/", "xl/embeddings/", "xl/pivotCache/", "xl/calcChain", "docProps/thumb")
_PROLOGUE_BYTES = 4096


def workbook_rows(content: bytes, source: str) -> Iterator[tuple[str, int, tuple[str, ...]]]:
    """The sheet's name, the number and the cells of every row that holds something, in the visible sheets."""
    import openpyxl  # slow to import, and most files are text

    try:
        _check_archive(content, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which don't bear on values
            workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            for sheet in workbook.worksheets:
                if sheet.sheet_state == "visible":
                    yield from _sheet_rows(sheet, source)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in zipfile, zlib, the XML parser or anywhere in openpyxl
        raise InputError(f"{source}: the workbook is damaged ({type(error).__name__}). Save it again.") from None


def _sheet_rows(sheet: Any, source: str) -> Iterator[tuple[str, int, tuple[str, ...]]]:
    sheet.reset_dimensions()  # some programs write a wrong size, which would cut the table short
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if number > _LAST_ROW:
            raise InputError(f"{source}: the workbook is damaged (it has rows past the last that a sheet can have).")
        cells = [_text(value) for value in values[:_MOST_COLUMNS]]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield sheet.title, number, tuple(cells)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return unambiguous(value)
    return "" if value is None else str(value).strip()


def _check_archive(content: bytes, source: str) -> None:
    """Refuse what would unpack too large. zipfile never unpacks a part beyond the size that the archive declares."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not any(name.startswith("xl/workbook") and name.endswith(".xml") for name in archive.namelist()):
            raise InputError(f"{source}: this is a zip archive, but not an .xlsx workbook. Save it as .xlsx or CSV.")
        parts = archive.infolist()
        unpacked_bytes = sum(part.file_size for part in parts)
        if unpacked_bytes > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source}: the workbook unpacks to {unpacked_bytes / MEGABYTE:,.0f} MB, over the limit of "
                f"{MAX_UNPACKED_BYTES // MEGABYTE} MB. Save the table alone, or as CSV."
            )
        for part in parts:
            if part.filename.startswith(_UNREAD_FOLDERS):
                continue
            limit = _MAX_STRINGS_BYTES if "sharedStrings" in part.filename else _MAX_OTHER_PART_BYTES
            if part.file_size > limit and not part.filename.startswith("xl/worksheets/sheet"):
                raise InputError(
                    f"{source}: the workbook's part {part.filename!r} unpacks to more than the limit of "
                    f"{limit // MEGABYTE} MB. Save the table as CSV."
                )
            with archive.open(part) as file:
                if part.filename.endswith(".xml") and b"<!DOCTYPE" in file.read(_PROLOGUE_BYTES):
                    raise InputError(f"{source}: the workbook declares XML entities, which no spreadsheet does.")
