"""Tables of numbers: by named column, or as bare rows as in a solution file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from overflight.problems.errors import InputError
from overflight.problems.inputs.headers import ColumnKind, Heading, missing_columns
from overflight.problems.inputs.layouts import read_listing, rows_of_numbers
from overflight.problems.inputs.listing import Listing, table_decimal_mark
from overflight.problems.inputs.numerals import is_number, parse_number
from overflight.problems.inputs.tables import InputTable, TableRow, parse_table
from overflight.problems.inputs.unused import report_unused

__all__ = ["Columns", "NumberRow", "parse_number_rows", "read_columns"]

_PLAIN_NUMBERS = re.compile(r"[0-9][-+.0-9eE \t\n]*+")


class NumberRow(NamedTuple):
    line: int
    values: tuple[float, ...]


@dataclass(frozen=True)
class Columns:
    values: Mapping[str, tuple[float, ...]]
    """By key, times the factor of the heading's unit. An optional column that the file lacks is not here."""
    listing: Listing
    ignored: tuple[str, ...] = ()
    """The headings of the other columns."""

    @property
    def units(self) -> dict[str, str]:
        """The unit that each heading gave, or an empty string."""
        return {key: heading.unit for key, heading in self.listing.headings.items()}

    @property
    def lines(self) -> tuple[int, ...]:
        return tuple(row.line for row in self.listing.rows)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self.listing.warnings)

    def error(self, row_index: int, key: str, cause: str) -> InputError:
        return self.listing.error(self.listing.rows[row_index], key, cause)


def read_columns(path: Path | str, columns: Sequence[ColumnKind]) -> Columns:
    """Columns of numbers, found by their headings, or in the order given if the file has no header."""
    listing = read_listing(path, columns, lambda table: _in_order(table, columns))
    values = {}
    for column in columns:
        if heading := listing.headings.get(column.key):
            factor = column.units.get(heading.unit, 1.0)
            values[column.key] = tuple(listing.number(row, column.key) * factor for row in listing.rows)
    return Columns(values, listing, report_unused(listing, columns))


def parse_number_rows(text: str, source: str, width: int | None = None, first_line: int = 1) -> list[NumberRow]:
    """Rows of finite numbers, each of `width` if that is given. Titles and a header above them are skipped."""
    if width is not None and (plain := _plain_rows(text, width, first_line)):
        return plain
    table = parse_table("\n" * (first_line - 1) + text, source)
    rows = _from_first_data_row(table, width)
    if table.rows and not rows:
        raise InputError(f"{source}: the file holds no rows of numbers.")
    margin = min((next(index for index, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    mark = table_decimal_mark(table, [cell for row in rows for cell in row.cells])
    number_rows = []
    for row in rows:
        cells = list(row.cells[margin:])
        # Past the last column, a spreadsheet may have empty cells and remarks.
        while not cells[-1] or (width is not None and len(cells) > width and _is_remark(cells[-1])):
            cells.pop()
        values = []
        for position, cell in enumerate(cells, start=margin + 1):
            try:
                values.append(parse_number(cell, mark))
            except ValueError as error:
                raise InputError(f"{table.where(row.line)}, column {position}: {error}") from None
        if width is not None and len(values) != width:
            raise InputError(f"{table.where(row.line)}: expected {width} columns, found {len(values)}.")
        number_rows.append(NumberRow(row.line, tuple(values)))
    return number_rows


def _plain_rows(text: str, width: int, first_line: int) -> list[NumberRow]:
    """Those of a text that is only full rows of plain numbers between blanks, however many. Of any other, none."""
    if not _PLAIN_NUMBERS.fullmatch(text):
        return []
    try:
        numbers = np.loadtxt(lines := text.rstrip().splitlines(), ndmin=2)
    except ValueError:
        return []
    if numbers.shape != (len(lines), width) or not np.isfinite(numbers).all():
        return []
    return [NumberRow(line, tuple(values.tolist())) for line, values in enumerate(numbers, first_line)]


def _is_remark(cell: str) -> bool:
    return cell[0].isalpha() and cell.lower() not in ("nan", "inf")


def _from_first_data_row(table: InputTable, width: int | None) -> Sequence[TableRow]:
    """A row is data once most of it is numbers, so that a first row with a fault is not skipped as a title."""
    for index, row in enumerate(table.rows):
        filled = [cell for cell in row.cells if cell]
        numbers = sum(map(is_number, filled))
        if numbers == len(filled) or 2 * numbers > max(len(filled), width or 0):
            return table.rows[index:]
    return ()


def _in_order(table: InputTable, columns: Sequence[ColumnKind]) -> dict[str, Heading] | None:
    rows = rows_of_numbers(table)
    required = [column for column in columns if column.required]
    if not rows:
        return None
    width = sum(map(bool, rows[0].cells))
    for above in table.rows[: table.rows.index(rows[0])]:
        as_wide = sum(map(bool, above.cells)) == width
        if as_wide or len(missing_columns(above.cells, columns)) < len(required):
            return None  # a header that was not understood may give another order, or other units
    present = columns if width == len(columns) else required
    if width != len(present):
        return None
    return {column.key: Heading(position, column.key) for position, column in enumerate(present)}
