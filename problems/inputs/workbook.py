"""The cells of an .xlsx workbook as text, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time
from typing import IO, Any

from overflight.problems.errors import InputError
from overflight.problems.inputs.numerals import unambiguous
from overflight.problems.inputs.old_formats import is_of_format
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
_MAX_MEGABYTES_WITHOUT_A_ROW = 4
_ROW_START = re.compile(rb"[<:]row[ >]")


def workbook_rows(content: bytes, source: str, max_rows: int) -> Iterator[tuple[str, int, tuple[str, ...]]]:
    """The sheet's name, the number and the cells of every row that holds something, in the visible sheets."""
    import openpyxl  # slow to import, and most files are text

    try:
        _check_archive(content, source, max_rows)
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
    for number, row in enumerate(sheet.iter_rows(), start=1):
        if number > _LAST_ROW:
            raise InputError(f"{source}: the workbook is damaged (it has rows past the last that a sheet can have).")
        cells = [_text(cell) for cell in row[:_MOST_COLUMNS]]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield sheet.title, number, tuple(cells)


def _text(cell: Any) -> str:
    """Only a cell's format tells a date from its midnight."""
    if isinstance(value := cell.value, float):
        return unambiguous(value)
    if isinstance(value, datetime) and value.time() == time() and not is_of_format(2):
        shows_clock = re.search("[hs]", re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", cell.number_format), re.IGNORECASE)
        return str(value if shows_clock else value.date())
    return "" if value is None else str(value).strip()


def _check_archive(content: bytes, source: str, max_rows: int) -> None:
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
            with archive.open(part) as file:
                if part.filename.endswith(".xml") and b"<!DOCTYPE" in file.read(_PROLOGUE_BYTES):
                    raise InputError(f"{source}: the workbook declares XML entities, which no spreadsheet does.")
                limit = _MAX_STRINGS_BYTES if "sharedStrings" in part.filename else _MAX_OTHER_PART_BYTES
                if part.filename.startswith("xl/worksheets/"):
                    _check_sheet(file, source, max_rows)
                elif part.file_size > limit:
                    raise InputError(
                        f"{source}: the workbook's part {part.filename!r} unpacks to more than the limit of "
                        f"{limit // MEGABYTE} MB. Save the table as CSV."
                    )


def _check_sheet(file: IO[bytes], source: str, max_rows: int) -> None:
    """Count rows in the bare XML, a hundred times faster than parsing it. openpyxl holds each row whole."""
    rows = values = megabytes_without_a_row = 0
    while megabyte := file.read(MEGABYTE):
        found = len(_ROW_START.findall(megabyte))
        rows, values = rows + found, values + megabyte.count(b"</v>") + megabyte.count(b"</is>")
        megabytes_without_a_row = 0 if found else megabytes_without_a_row + 1
        if min(rows, values) > max_rows:
            raise InputError(f"{source}: a sheet has more rows than the limit of {round(max_rows, -3):,}.")
        if megabytes_without_a_row > _MAX_MEGABYTES_WITHOUT_A_ROW:
            raise InputError(f"{source}: a row of a sheet is over the limit of {_MAX_MEGABYTES_WITHOUT_A_ROW} MB.")
