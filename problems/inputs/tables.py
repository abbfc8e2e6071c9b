"""The one table reader: CSV, TSV, blank-separated text and .xlsx, as rows of text cells."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice
from pathlib import Path
from typing import NamedTuple

from overflight.problems.errors import InputError
from overflight.problems.inputs.angles import is_angle
from overflight.problems.inputs.text import MAX_FILE_BYTES, decode, read_bytes
from overflight.problems.inputs.workbook import ZIP_SIGNATURE, workbook_rows

MAX_ROWS = 100_000
MAX_CELLS = 2_000_000
"""That hold something. Wide tables such as IBTrACS are mostly empty, and may have four times as many in all."""
MAX_LINE_CHARACTERS = 100_000
HEAD_ROWS = 100
"""The header is looked for, and the separator judged, in this many rows."""
BLANKS = " "
"""The separator of a table whose cells have any run of blanks between them."""

HeaderTest = Callable[[Sequence[str]], int]
"""How many columns a row names, if it can be the header; otherwise 0."""

_SEPARATORS = ("\t", ";", "|", ",", "，", BLANKS)
"""In order of preference: the earlier ones are less likely to occur within a cell."""
_ROWS_ABOVE_AND_BELOW = 2 * HEAD_ROWS
"""Room beyond `MAX_ROWS` for titles, comments and the header."""
_MOST_EMPTY_END_CELLS = 30
"""A spreadsheet with formatted columns ends each row with thousands of empty cells."""
_FILLED_LINE = re.compile(r"^[-=+|:,; \t]*+.+", re.MULTILINE)
"""A line that is more than separators, or a rule drawn under the header."""
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;]*\n', re.IGNORECASE)
_COMMENT = re.compile(r"[ \t]*(#+|%+|//)")
_BLANK_SEPARATED_CELL = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_EXCEL_LITERAL = re.compile(r'="([^"]*)"')


class OpenQuoteError(InputError):
    """A quote is never closed, at least if the separator is the one that was tried."""


class TableRow(NamedTuple):
    line: int
    """From 1: the line of a text file, the row of a sheet, or the feature of a GeoJSON file."""
    cells: tuple[str, ...]
    text: str = ""
    """The line as written, if it is blank-separated."""


@dataclass(frozen=True)
class InputTable:
    source: str
    rows: tuple[TableRow, ...]
    """All rows that hold something, titles and the header included."""
    comments: tuple[TableRow, ...] = ()
    """Lines that start with #, % or //, without that mark. The header may be among them."""
    separator: str | None = None
    """None where cells can't run into each other, as in a workbook."""
    row_noun: str = "line"
    warnings: tuple[str, ...] = ()

    @property
    def has_columns(self) -> bool:
        """Whether a cell has a place in its row, as a property of a feature has not."""
        return self.row_noun in ("line", "row")

    def where(self, line: int) -> str:
        return f"{self.source}, {self.row_noun} {line}"

    def head(self) -> list[TableRow]:
        """The first rows and the comments among them, in order."""
        rows = self.rows[:HEAD_ROWS]
        return sorted([*rows, *(row for row in self.comments if not rows or row.line < rows[-1].line)])


def read_table(path: Path | str, header_test: HeaderTest | None = None) -> InputTable:
    """A file's table. The format is told from the content, never from the file's name."""
    return table_from_bytes(read_bytes(path), str(path), header_test)


def table_from_bytes(content: bytes, source: str, header_test: HeaderTest | None = None) -> InputTable:
    if content.startswith(ZIP_SIGNATURE):
        return _workbook_table(content, source, header_test)
    text, warnings = decode(content, source)
    return replace(parse_table(text, source, header_test), warnings=warnings)


def read_table_text(path: Path | str, max_bytes: int = MAX_FILE_BYTES) -> str:
    """A table file as text. A workbook comes back tab-separated, with every row on the line of its number."""
    content = read_bytes(path, max_bytes)
    if not content.startswith(ZIP_SIGNATURE):
        return decode(content, str(path)).text
    rows = {row.line: row.cells for row in _workbook_table(content, str(path), None).rows}
    lines = (rows.get(line, ()) for line in range(1, max(rows, default=0) + 1))
    return "".join("\t".join(" ".join(cell.split()) for cell in cells) + "\n" for cells in lines)


def parse_table(text: str, source: str, header_test: HeaderTest | None = None) -> InputTable:
    """Split text into cells, at the separator that gives a header or, failing that, makes the most of the numbers."""
    limit = MAX_ROWS + _ROWS_ABOVE_AND_BELOW
    if text.count("\n") > limit and any(islice(_FILLED_LINE.finditer(text), limit, None)):
        raise _too_many_rows(source)
    hint = _EXCEL_HINT.match(text)
    if hint and hint[1] in _SEPARATORS:
        text, separator = text[hint.end() - 1 :], hint[1]
    else:
        separator = max(_SEPARATORS, key=lambda separator: _fit(text, source, separator, header_test))
    if separator != BLANKS and text.count(separator) > MAX_CELLS:  # counted first, to spare the memory
        _check_cell_count(text, source, separator)
    rows: list[TableRow] = []
    comments: list[TableRow] = []
    cell_count = 0
    for record, is_comment in _records(text, source, separator):
        (comments if is_comment else rows).append(record)
        cell_count += sum(map(bool, record.cells))
        _check_size(source, len(rows), cell_count)
    return InputTable(source, tuple(rows), tuple(comments), separator)


def _too_many_rows(source: str) -> InputError:
    return InputError(f"{source}: the table has more rows than the limit of {MAX_ROWS:,}.")


def _check_size(source: str, row_count: int, cell_count: int) -> None:
    if row_count > MAX_ROWS + _ROWS_ABOVE_AND_BELOW:
        raise _too_many_rows(source)
    if cell_count > MAX_CELLS:
        raise InputError(f"{source}: the table has more cells than the limit of {MAX_CELLS:,}. Drop unused columns.")


def _check_cell_count(text: str, source: str, separator: str) -> None:
    filled = every = 0
    for _, line in _lines(text, source):
        cells = line.rstrip(separator).split(separator)
        filled, every = filled + len(cells) - cells.count("") - cells.count(" "), every + len(cells)
        _check_size(source, 0, max(filled, every // 4))


def _fit(text: str, source: str, separator: str, header_test: HeaderTest | None) -> tuple[bool, int, int]:
    """Whether the separator gives a header; and how many columns that names, or else how many digits are in numbers.

    Where there are no numbers either, the width of the first row decides, so that a message can name its headings.
    """
    head: list[tuple[TableRow, bool]] = []
    try:
        for record, is_comment in islice(_records(text, source, separator), _ROWS_ABOVE_AND_BELOW):
            head.append((record, is_comment))
    except InputError:
        pass  # the fault is reported if this separator is chosen all the same
    if header_test and (named := max((header_test(record.cells) for record, _ in head), default=0)):
        # Blanks also split a header such as "name, lon, lat", so they must yield to any other separator.
        return True, 0 if separator == BLANKS else named, 0
    rows = [record.cells for record, is_comment in head if not is_comment and len(record.cells) > 1][:HEAD_ROWS]
    numbers = (cell for cells in rows for cell in cells[:HEAD_ROWS] if "\t" not in cell and is_angle(cell))
    digits = sum(character.isdigit() for number in numbers for character in number)
    return False, digits, len(head[0][0].cells) if head and not digits and separator != BLANKS else 0


def _lines(text: str, source: str) -> Iterator[tuple[int, str]]:
    """The lines that hold something, with their numbers."""
    number, counted_to = 1, 0
    for match in _FILLED_LINE.finditer(text):
        number, counted_to = number + text.count("\n", counted_to, match.start()), match.start()
        if match.end() - match.start() > MAX_LINE_CHARACTERS:
            raise InputError(f"{source}, line {number}: longer than the limit of {MAX_LINE_CHARACTERS:,} characters.")
        yield number, match[0]


def _records(text: str, source: str, separator: str) -> Iterator[tuple[TableRow, bool]]:
    """Every row that holds something, and whether it is a comment."""
    lines = _lines(text, source)
    for number, line in lines:
        if comment := _COMMENT.match(line):
            line = line[comment.end() :]
        if separator == BLANKS:
            line = line.partition(" # ")[0]
            cells = [bare or within.replace('""', '"') for within, bare in _BLANK_SEPARATED_CELL.findall(line)]
        else:
            cells = _split(line, separator, () if comment else lines, f"{source}, line {number}")
        if any(cells):
            yield TableRow(number, tuple(cells), line if separator == BLANKS else ""), bool(comment)


def _split(line: str, separator: str, further: Iterable[tuple[int, str]], where: str) -> list[str]:
    """The cells of a row, which takes in `further` lines while a quote is open."""
    if line.endswith(separator * _MOST_EMPTY_END_CELLS):
        line = line.rstrip(separator) + separator * _MOST_EMPTY_END_CELLS
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    unclosed = OpenQuoteError(f"{where}: a quote opens here and is not closed.")
    taken = [line]

    def feed() -> Iterator[str]:
        yield line + "\n"
        for _, next_line in further:
            taken.append(next_line)
            yield next_line + "\n"
        if further:
            raise unclosed

    try:
        cells = next(csv.reader(feed(), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise unclosed from None
    # A stray quote would swallow the rows up to the next quote. Unlike a true closing quote, that one ends no cell.
    if len(taken) > 1 and not re.match(rf'(?:[^"]|"")*+" *({re.escape(separator)}|$)', taken[-1]):
        raise unclosed
    return [literal[1] if (literal := _EXCEL_LITERAL.fullmatch(cell.strip())) else cell.strip() for cell in cells]


def _workbook_table(content: bytes, source: str, header_test: HeaderTest | None) -> InputTable:
    """The first sheet that has the header or, if none has, the one with the most rows."""
    sheets: dict[str, list[TableRow]] = {}
    cell_count = 0
    for name, rows in groupby(workbook_rows(content, source, MAX_ROWS + _ROWS_ABOVE_AND_BELOW), key=lambda row: row[0]):
        records = sheets.setdefault(name, [])
        for _, number, cells in rows:
            if any(map(_FILLED_LINE.search, cells)):
                records.append(TableRow(number, cells))
            cell_count += len(cells)
            _check_size(source, len(records), cell_count)
    sheets = {name: records for name, records in sheets.items() if records}
    if not sheets:
        return InputTable(source, ())
    headed = [name for name in sheets if header_test and any(header_test(r.cells) for r in sheets[name][:HEAD_ROWS])]
    name = headed[0] if headed else max(sheets, key=lambda name: len(sheets[name]))
    unread = ", ".join(map(repr, headed[1:]))
    warnings = (f"{source}: only the sheet {name!r} was read, not {unread}.",) if unread else ()
    where = f"{source}, sheet {name!r}" if len(sheets) > 1 else source
    if all(len(row.cells) == 1 for row in sheets[name]):
        # A CSV file opened in a spreadsheet that expects another separator has each line in one cell.
        lines = {row.line: row.cells[0].replace("\n", " ") for row in sheets[name]}
        text = "\n".join(lines.get(line, "") for line in range(1, max(lines) + 1))
        return replace(parse_table(text, where, header_test), row_noun="row")
    return InputTable(where, tuple(sheets[name]), row_noun="row", warnings=warnings)
