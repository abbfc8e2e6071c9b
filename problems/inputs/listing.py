"""A table under its header: the rows of data, with cells found by their column's key."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import zip_longest
from pathlib import Path

from overflight.problems.errors import InputError
from overflight.problems.inputs.angles import is_angle
from overflight.problems.inputs.headers import Column, Heading, count_named, find_headings, missing_columns, words
from overflight.problems.inputs.keys import closest, quoted
from overflight.problems.inputs.numerals import DecimalMark, decimal_mark, is_number, parse_number
from overflight.problems.inputs.tables import BLANKS, MAX_ROWS, Record, Table, read_table

Layout = Callable[[Table], dict[str, Heading] | None]
"""The columns of a table that has no header, if they can be told."""

_NO_VALUE = frozenset({"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"})
_TOTALS = frozenset({"total", "totals", "sum", "grandtotal", "合计", "总计"})
_NOTE_START = re.compile(
    r"(sources?|notes?|数据来源|注) ?[:：]|(generated|exported|printed) (on|by|at) |\*|©", re.IGNORECASE
)
_WORDS_OF_A_NOTE = 5
_MOST_LINES_NAMED = 5


@dataclass
class Listing:
    table: Table
    headings: dict[str, Heading]
    titles: tuple[str, ...]
    """All cells of the header; empty if there is none."""
    rows: list[Record] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def text(self, row: Record, key: str) -> str:
        """A cell; empty if the table has no such column."""
        heading = self.headings.get(key)
        return row.cells[heading.position] if heading and heading.position < len(row.cells) else ""

    def has_value(self, row: Record, key: str) -> bool:
        """Whether the cell is neither empty nor a mark for that, such as N/A."""
        return self.text(row, key).lower() not in _NO_VALUE

    def number(self, row: Record, key: str, text: str | None = None) -> float:
        """The number in a cell, or in `text`, a part of it."""
        try:
            return parse_number(self.text(row, key) if text is None else text, self._decimal_mark)
        except ValueError as error:
            raise self.error(row, key, str(error)) from None

    def error(self, row: Record, key: str, cause: str) -> InputError:
        heading = self.headings.get(key)
        if heading is None:
            return InputError(f"{self.table.where(row.line)}: {cause}")
        column = (
            heading.title if self.table.row_noun == "feature" else f"column {heading.position + 1} ({heading.title})"
        )
        return InputError(f"{self.table.where(row.line)}, {column}: {cause}")

    def warn(self, rows: Sequence[Record], message: str) -> None:
        """One warning for all of `rows`, if there are any."""
        if rows:
            lines = ", ".join(str(row.line) for row in rows[:_MOST_LINES_NAMED])
            more = f" and {len(rows) - _MOST_LINES_NAMED:,} more" if len(rows) > _MOST_LINES_NAMED else ""
            noun = self.table.row_noun + "s" * (len(rows) > 1)
            self.warnings.append(f"{self.table.source}, {noun} {lines}{more}: {message}")

    @cached_property
    def _decimal_mark(self) -> DecimalMark | None:
        keys = self.headings.keys() - {"name"}
        return table_decimal_mark(self.table, [self.text(row, key) for row in self.rows for key in keys])


def table_decimal_mark(table: Table, cells: Sequence[str]) -> DecimalMark | None:
    """The mark that the numbers show. If they show none, a point, unless a comma occurs in them."""
    if mark := decimal_mark(cells):
        return mark
    commas = any("," in cell and is_number(cell) for cell in cells)
    points = any("." in cell and is_number(cell) for cell in cells)
    if commas:
        return "," if table.separator == ";" and not points else None
    return "."


def read_listing(path: Path | str, columns: Sequence[Column], layout: Layout | None = None) -> Listing:
    return list_table(read_table(path, partial(count_named, columns=columns)), columns, layout)


def list_table(table: Table, columns: Sequence[Column], layout: Layout | None = None) -> Listing:
    """Find the header, and the rows of data below it. Raises InputError if there is neither, or a row is misshapen."""
    if not table.rows:
        raise InputError(f"{table.source}: the file holds no table: it is empty.")
    header = _find_header(table, columns)
    if header:
        below = [row for row in table.rows if row.line > header.line and row.cells != header.cells]
        titles = header.cells
        if below and _is_row_of_units(below[0], columns):
            titles = tuple(_with_unit(*pair) for pair in zip_longest(titles, below.pop(0).cells, fillvalue=""))
        try:
            listing = Listing(table, find_headings(titles, columns), titles, below, list(table.warnings))
        except ValueError as error:
            raise InputError(f"{table.where(header.line)}: {error}") from None
        _warn_of_near_misses(listing, columns, header)
    elif layout and (headings := layout(table)):
        listing = Listing(table, headings, (), rows_of_numbers(table), list(table.warnings))
    else:
        raise _no_header(table, columns)
    _drop_footer(listing, columns)
    if not listing.rows:
        raise InputError(f"{table.source}: the table has a header, but no rows below it.")
    if len(listing.rows) > MAX_ROWS:
        raise InputError(f"{table.source}: the table has more rows than the limit of {MAX_ROWS:,}.")
    _check_widths(listing)
    _warn_of_commented_rows(listing, columns, header.line if header else 0)
    return listing


def rows_of_numbers(table: Table) -> list[Record]:
    """The rows from the first on in which at least half the cells, and at least two, are numbers."""
    for index, row in enumerate(table.rows):
        filled = [cell for cell in row.cells if cell]
        if sum(map(is_angle, filled)) >= max(len(filled) / 2, 2):
            return list(table.rows[index:])
    return []


def _find_header(table: Table, columns: Sequence[Column]) -> Record | None:
    """Of the rows above the data, the last of those that name the most columns: a title may name some by chance.

    A comment is the header only where no other row is, as in what `numpy.savetxt` writes.
    """
    comment_lines = {comment.line for comment in table.comments}
    header, best = None, (False, 1)
    for row in table.head():
        cells = _with_units_joined(row.cells) if table.separator == BLANKS else row.cells
        if row.line in comment_lines and _numbers_its_rows(cells, row.line, table):
            cells = ("#", *cells) if table.separator == BLANKS else ("#", *cells[1:])
        named = count_named(cells, columns)
        if named and (rank := (row.line not in comment_lines, named)) >= best:
            header, best = Record(row.line, cells), rank
        elif header and row.line not in comment_lines and any(map(is_angle, cells)):
            break
    return header


def _numbers_its_rows(cells: Sequence[str], line: int, table: Table) -> bool:
    """Whether the # that starts a header is the title of a first column, rather than a comment's mark."""
    if table.separator != BLANKS:
        return not cells[0]
    below = [row for row in table.rows if row.line > line]
    return all(len(row.cells) > len(cells) and row.cells[0].isdigit() for row in below)


def _with_units_joined(cells: Iterable[str]) -> tuple[str, ...]:
    """A blank-separated header in which `Height (km)` is one title again."""
    titles: list[str] = []
    for cell in cells:
        if titles and (cell.startswith(("(", "[")) or re.search(r"[(\[][^)\]]*$", titles[-1])):
            titles[-1] += f" {cell}"
        else:
            titles.append(cell)
    return tuple(titles)


def _is_row_of_units(row: Record, columns: Sequence[Column]) -> bool:
    units = {unit for column in columns for unit in column.units}
    found = ["".join(words(cell)) for cell in row.cells]
    return any(unit in units for unit in found) and all(unit in units or not unit for unit in found)


def _with_unit(title: str, unit: str) -> str:
    return title if "".join(words(title)[1:]) == "".join(words(unit)) else f"{title} {unit}".strip()


def _no_header(table: Table, columns: Sequence[Column]) -> InputError:
    required = [column for column in columns if column.required]
    closest_row = min(table.head(), key=lambda row: len(missing_columns(row.cells, columns)))
    missing = missing_columns(closest_row.cells, columns)
    if len(missing) == len(required) and rows_of_numbers(table)[:1] == [table.rows[0]]:
        names = ", ".join(column.key for column in required)
        return InputError(
            f"{table.source}: there is no header to say which column is which. Add one that names {names}."
        )
    found = ", ".join(quoted(cell) for cell in closest_row.cells[:20] if cell)
    wanted = " or ".join(f"the {column.key} (such as {(column.names or (column.key,))[0]!r})" for column in missing)
    return InputError(f"{table.where(closest_row.line)}: no column is headed as {wanted}. The headings are {found}.")


def _warn_of_near_misses(listing: Listing, columns: Sequence[Column], header: Record) -> None:
    absent = [column.key for column in columns if column.key not in listing.headings and column.key.isalpha()]
    used = {heading.position for heading in listing.headings.values()}
    for position, title in enumerate(listing.titles):
        key = None if position in used else closest("".join(words(title)), absent)
        if key and key[:2] == title[:2].lower():
            listing.warn([header], f"the column {quoted(title)} is not used. Did you mean {key!r}?")


def _drop_footer(listing: Listing, columns: Sequence[Column]) -> None:
    """Leave out a row of totals, and notes set off below the table by an empty row."""
    rows = listing.rows
    required = [column.key for column in columns if column.required]
    if len(rows) > 1 and _is_total(rows[-1]):
        listing.warn([rows.pop()], "left out, as a row of totals.")
    end = len(rows)
    while end and not all(is_angle(listing.text(rows[end - 1], key)) for key in required):
        end -= 1
    for index in range(max(end, 1), len(rows)):
        if end and _is_note(rows[index], rows[index - 1], listing.table):
            if not any(is_angle(listing.text(row, key)) for row in rows[index + 1 :] for key in required):
                listing.warn(rows[index:], "left out, as a note below the table.")
                del rows[index:]
            return


def _is_note(row: Record, above: Record, table: Table) -> bool:
    """Whether a row is prose. A bare name is not: it is a place whose coordinates were forgotten."""
    filled = [cell for cell in row.cells if cell]
    if len(filled) > 1 and (table.separator != BLANKS or sum(map(is_angle, filled)) > 1):
        return False
    text, is_set_off = " ".join(filled), row.line > above.line + 1
    return bool(_NOTE_START.match(text)) or (is_set_off and (":" in text or len(text.split()) >= _WORDS_OF_A_NOTE))


def _is_total(row: Record) -> bool:
    return "".join(words(next(filter(None, row.cells)))) in _TOTALS


def _check_widths(listing: Listing) -> None:
    """A cell too many or too few would move values into the wrong columns."""
    separator = listing.table.separator
    if separator is None:
        return
    width = len(listing.titles or listing.rows[0].cells)
    if separator == BLANKS:
        listing.rows = [_regrouped(listing, row, width) for row in listing.rows]
    needed = max(heading.position for heading in listing.headings.values()) + 1
    for row in listing.rows:
        if any(row.cells[width:]) or (separator == BLANKS and len(row.cells) < needed):
            advice = {
                ",": " A name with a comma, or a number with a decimal comma, needs double quotes.",
                BLANKS: " Put a name with blanks in double quotes, and - in an empty cell.",
            }.get(separator, "")
            expected = f"{'the header' if listing.titles else 'the first row'} has {width}"
            raise InputError(f"{listing.table.where(row.line)}: {len(row.cells)} cells, but {expected}.{advice}")
    short = [row for row in listing.rows if len(row.cells) < needed]
    listing.warn(short, "fewer cells than the header has; the last columns count as empty.")


def _regrouped(listing: Listing, row: Record, width: int) -> Record:
    """A blank-separated row in which `New York` and `23.5 S` are one cell each again."""
    if len(row.cells) <= width:
        return row
    aligned = re.split(r"\s{2,}|\t", row.text.strip())
    if len(aligned) == width:
        return Record(row.line, tuple(cell.strip('"') if cell.startswith('"') else cell for cell in aligned))
    cells: list[str] = []
    for cell in row.cells:
        if cell in ("N", "S", "E", "W") and cells and is_angle(cells[-1] + cell):
            cells[-1] += cell
        else:
            cells.append(cell)
    if name := listing.headings.get("name"):
        span = slice(name.position, name.position + max(len(cells) - width, 0) + 1)
        # A number at the name's end may as well be a value too many.
        if cells[span] and not is_angle(cells[span][-1]):
            cells[span] = [" ".join(cells[span])]
    return Record(row.line, tuple(cells))


def _warn_of_commented_rows(listing: Listing, columns: Sequence[Column], header_line: int) -> None:
    required = [column.key for column in columns if column.required]
    comments = [comment for comment in listing.table.comments if comment.line > header_line]
    like_data = [row for row in comments if all(is_angle(listing.text(row, key)) for key in required)]
    listing.warn(like_data, "left out as a comment. If this is data, put its first cell in double quotes.")
