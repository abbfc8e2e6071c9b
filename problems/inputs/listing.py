"""A table under its header: the rows of data, with cells found by their column's key."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from overflight.problems.errors import InputError
from overflight.problems.inputs.headers import ColumnKind, Heading, cut_heading, find_headings
from overflight.problems.inputs.numerals import DecimalMark, decimal_mark, is_number, parse_number
from overflight.problems.inputs.old_formats import is_of_format
from overflight.problems.inputs.tables import HEAD_ROWS, InputTable, TableRow

_NO_VALUE = frozenset({"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"})
_MOST_LINES_NAMED = 5


def is_value(cell: str) -> bool:
    """Whether a cell is neither empty nor a mark for that, such as N/A."""
    return cell.lower() not in _NO_VALUE


@dataclass
class Listing:
    table: InputTable
    headings: dict[str, Heading]
    titles: tuple[str, ...]
    """All cells of the header, with the units of a row below it; empty if there is none."""
    rows: list[TableRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    written_titles: tuple[str, ...] = ()
    """The header's own cells."""
    preamble: tuple[str, ...] = ()
    """The titles and comments above the header."""
    notes: tuple[str, ...] = ()
    """Those below the table."""
    also_used: set[int] = field(default_factory=set)
    """The positions of columns that are read, but have no key."""
    dropped_keys: set[str] = field(default_factory=set)
    ignored: list[str] = field(default_factory=list)
    """The names of what the file holds beside its columns, and is not used."""

    def text(self, row: TableRow, key: str) -> str:
        """A cell; empty if the table has no such column."""
        heading = self.headings.get(key)
        return row.cells[heading.position] if heading and heading.position < len(row.cells) else ""

    def cells_at(self, position: int) -> Iterator[str]:
        return (row.cells[position] if position < len(row.cells) else "" for row in self.rows)

    def has_value(self, row: TableRow, key: str) -> bool:
        return is_value(self.text(row, key))

    def number(self, row: TableRow, key: str, text: str | None = None) -> float:
        """The number in a cell, or in `text`, a part of it."""
        try:
            return parse_number(self.text(row, key) if text is None else text, self._decimal_mark)
        except ValueError as error:
            raise self.error(row, key, str(error)) from None

    def unused_titles(self) -> list[tuple[int, str]]:
        used = {heading.position for heading in self.headings.values()} | self.also_used
        return [(position, title) for position, title in enumerate(self.titles) if position not in used]

    def claim(self, column: ColumnKind) -> bool:
        """Look for a further column among those not in use, and say whether its key has one now.

        One that is there twice, or in an unknown unit, stays unused, and is reported as that.
        """
        if column.key not in self.headings:
            unused = dict(self.unused_titles())
            with suppress(ValueError):
                self.headings |= find_headings([unused.get(index, "") for index in range(len(self.titles))], [column])
            if column.key not in self.headings and not is_of_format(2) and (own := cut_heading(unused, column)):
                self.headings[column.key] = own
                self.warn_of_file(f"the heading {own.title!r} looks cut to ten letters, and was read as {column.key}.")
        return column.key in self.headings

    @property
    def remarks(self) -> list[str]:
        """The titles, comments and notes about the table."""
        comments = (" ".join(row.cells) for row in self.table.comments[:HEAD_ROWS] if row.cells != self.written_titles)
        return [*self.preamble, *comments, *self.notes]

    def drop(self, *keys: str) -> None:
        """Leave columns unused after all."""
        self.dropped_keys.update(keys)
        self.headings = {key: heading for key, heading in self.headings.items() if key not in keys}

    def error(self, row: TableRow, key: str, cause: str) -> InputError:
        heading = self.headings.get(key)
        if heading is None:
            return InputError(f"{self.table.where(row.line)}: {cause}")
        return self.error_at(row, heading.position, cause, heading.title)

    def error_at(self, row: TableRow, position: int, cause: str, title: str | None = None) -> InputError:
        title = "".join(self.titles[position : position + 1]) if title is None else title
        column = f"column {position + 1} ({title})" if self.table.has_columns else title
        return InputError(f"{self.table.where(row.line)}, {column}: {cause}")

    def warn(self, rows: Sequence[TableRow], message: str) -> None:
        """One warning for all of `rows`, if there are any."""
        if lines := list(dict.fromkeys(row.line for row in rows)):
            named = ", ".join(map(str, lines[:_MOST_LINES_NAMED]))
            more = f" and {len(lines) - _MOST_LINES_NAMED:,} more" if len(lines) > _MOST_LINES_NAMED else ""
            noun = self.table.row_noun + "s" * (len(lines) > 1)
            self.warnings.append(f"{self.table.source}, {noun} {named}{more}: {message}")

    def warn_of_file(self, message: str) -> None:
        self.warnings.append(f"{self.table.source}: {message}")

    @cached_property
    def _decimal_mark(self) -> DecimalMark | None:
        keys = self.headings.keys() - {"name"}
        cells = [self.text(row, key) for row in self.rows for key in keys]
        return table_decimal_mark(self.table, cells) if self.table.has_columns else decimal_mark(cells) or "."


def table_decimal_mark(table: InputTable, cells: Sequence[str]) -> DecimalMark | None:
    """The mark that the numbers show. If they show none, a point, unless a comma occurs in them."""
    if mark := decimal_mark(cells):
        return mark
    commas = any("," in cell and is_number(cell) for cell in cells)
    points = any("." in cell and is_number(cell) for cell in cells)
    if commas:
        return "," if table.separator == ";" and not points else None
    return "."
