"""From a table to a listing: where its header, its units, its data and its notes are."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from pathlib import Path

from overflight.problems.errors import InputError
from overflight.problems.inputs.angles import is_angle
from overflight.problems.inputs.headers import ColumnKind, Heading, count_named, find_headings, missing_columns, words
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.listing import Listing
from overflight.problems.inputs.tables import BLANKS, MAX_CELLS, MAX_ROWS, InputTable, TableRow, read_table

Layout = Callable[[InputTable], dict[str, Heading] | None]
"""The columns of a table that has no header, if they can be told."""

MAX_PROPERTIES = 10_000

_TOTALS = frozenset({"total", "totals", "sum", "grandtotal", "合计", "总计"})
_NOTE_START = re.compile(
    r"(sources?|notes?|数据来源|注) ?[:：]|(generated|exported|printed) (on|by|at) |\*|©", re.IGNORECASE
)
_WORDS_OF_A_NOTE = 5


class NoHeaderError(InputError):
    """No row names the columns that are required."""


def read_listing(path: Path | str, columns: Sequence[ColumnKind], layout: Layout | None = None) -> Listing:
    return list_table(read_table(path, partial(count_named, columns=columns)), columns, layout)


def list_table(table: InputTable, columns: Sequence[ColumnKind], layout: Layout | None = None) -> Listing:
    """Find the header, and the rows of data below it. Raises InputError if there is neither, or a row is misshapen."""
    if not table.rows:
        raise InputError(f"{table.source}: the file holds no table: it is empty.")
    header = _find_header(table, columns)
    if header:
        below = [row for row in table.rows if row.line > header.line and row.cells != header.cells]
        titles = header.cells
        if below and _is_row_of_units(below[0], titles, columns):
            titles = _with_units(titles, below.pop(0).cells, columns)
        try:
            listing = Listing(table, find_headings(titles, columns), titles, below, list(table.warnings))
        except ValueError as error:
            raise InputError(f"{table.where(header.line)}: {error}") from None
        listing.written_titles = (*header.cells, *titles[len(header.cells) :])
        listing.preamble = tuple(" ".join(row.cells).strip() for row in table.head() if row.line < header.line)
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


def list_titled(table: InputTable, titles: Sequence[str], columns: Sequence[ColumnKind]) -> Listing:
    """A table whose rows are all data, under titles that its format gives."""
    if not table.rows:
        raise InputError(f"{table.source}: the file holds no rows of data.")
    if len(table.rows) > MAX_ROWS:
        raise InputError(f"{table.source}: the table has more rows than the limit of {MAX_ROWS:,}.")
    try:
        headings = find_headings(titles, columns)
    except ValueError as error:
        raise InputError(f"{table.source}, properties: {error}") from None
    return Listing(table, headings, tuple(titles), list(table.rows), list(table.warnings), tuple(titles))


def list_properties(
    table: InputTable, items: Sequence[tuple[int, Mapping[str, str]]], columns: Sequence[ColumnKind]
) -> Listing:
    """Numbered sets of properties as the rows of `table`, with a column for every name among them."""
    titles = list(dict.fromkeys(title for _, item in items for title in item))
    if len(titles) > MAX_PROPERTIES or len(titles) * len(items) > 4 * MAX_CELLS:
        raise InputError(
            f"{table.source}: {len(titles):,} properties of {len(items):,} {table.row_noun}s are over the limit of "
            f"{MAX_PROPERTIES:,} properties or {4 * MAX_CELLS:,} values. Drop unused ones."
        )
    rows = tuple(TableRow(number, tuple(item.get(title, "") for title in titles)) for number, item in items)
    return list_titled(replace(table, rows=rows), titles, columns)


def rows_of_numbers(table: InputTable) -> list[TableRow]:
    """The rows from the first on in which at least half the cells, and at least two, are numbers."""
    for index, row in enumerate(table.rows):
        filled = [cell for cell in row.cells if cell]
        if sum(map(is_angle, filled)) >= max(len(filled) / 2, 2):
            return list(table.rows[index:])
    return []


def _find_header(table: InputTable, columns: Sequence[ColumnKind]) -> TableRow | None:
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
            header, best = TableRow(row.line, cells), rank
        elif header and row.line not in comment_lines and any(map(is_angle, cells)):
            break
    return header


def _numbers_its_rows(cells: Sequence[str], line: int, table: InputTable) -> bool:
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


def _is_row_of_units(row: TableRow, titles: Sequence[str], columns: Sequence[ColumnKind]) -> bool:
    """Whether it holds only known units, or else a unit of each required column that has any, under its heading."""
    units = {unit for column in columns for unit in column.units}
    found = ["".join(words(cell)) for cell in row.cells]
    if any(unit in units for unit in found) and all(unit in units or not unit for unit in found):
        return True
    measured = [column for column in columns if column.required and column.units]
    return bool(measured) and all(
        any(unit in column.units and count_named([title], [column]) for title, unit in zip(titles, found, strict=False))
        for column in measured
    )


def _with_units(titles: Sequence[str], units: Sequence[str], columns: Sequence[ColumnKind]) -> tuple[str, ...]:
    """A unit that is not known goes in brackets, where it is a remark or, in a column that has units, a fault."""
    known = {"", *(unit for column in columns for unit in column.units)}
    joined = []
    for title, unit in zip_longest(titles, units, fillvalue=""):
        plain = "".join(words(unit))
        is_said = "".join(words(title)[1:]) == plain
        joined.append(title if is_said else f"{title} {unit if plain in known else f'({unit})'}".strip())
    return tuple(joined)


def _no_header(table: InputTable, columns: Sequence[ColumnKind]) -> NoHeaderError:
    required = [column for column in columns if column.required]
    closest_row = min(table.head(), key=lambda row: len(missing_columns(row.cells, columns)))
    missing = missing_columns(closest_row.cells, columns)
    if len(missing) == len(required) and rows_of_numbers(table)[:1] == [table.rows[0]]:
        names = ", ".join(column.key for column in required)
        return NoHeaderError(
            f"{table.source}: there is no header to say which column is which. Add one that names {names}."
        )
    found = ", ".join(quoted(cell) for cell in closest_row.cells[:20] if cell)
    wanted = " or ".join(f"the {column.key} (such as {(column.names or (column.key,))[0]!r})" for column in missing)
    return NoHeaderError(f"{table.where(closest_row.line)}: no column is headed as {wanted}. The headings are {found}.")


def _drop_footer(listing: Listing, columns: Sequence[ColumnKind]) -> None:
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
                listing.notes = tuple(" ".join(row.cells) for row in rows[index:])
                del rows[index:]
            return


def _is_note(row: TableRow, above: TableRow, table: InputTable) -> bool:
    """Whether a row is prose. A bare name is not: it is a place whose coordinates were forgotten."""
    filled = [cell for cell in row.cells if cell]
    if len(filled) > 1 and (table.separator != BLANKS or sum(map(is_angle, filled)) > 1):
        return False
    text, is_set_off = " ".join(filled), row.line > above.line + 1
    return bool(_NOTE_START.match(text)) or (is_set_off and (":" in text or len(text.split()) >= _WORDS_OF_A_NOTE))


def _is_total(row: TableRow) -> bool:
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


def _regrouped(listing: Listing, row: TableRow, width: int) -> TableRow:
    """A blank-separated row in which `New York` and `23.5 S` are one cell each again."""
    if len(row.cells) <= width:
        return row
    aligned = re.split(r"\s{2,}|\t", row.text.strip())
    if len(aligned) == width:
        return TableRow(row.line, tuple(cell.strip('"') if cell.startswith('"') else cell for cell in aligned))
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
    return TableRow(row.line, tuple(cells))


def _warn_of_commented_rows(listing: Listing, columns: Sequence[ColumnKind], header_line: int) -> None:
    required = [column.key for column in columns if column.required]
    comments = [comment for comment in listing.table.comments if comment.line > header_line]
    like_data = [row for row in comments if all(is_angle(listing.text(row, key)) for key in required)]
    listing.warn(like_data, "left out as a comment. If this is data, put its first cell in double quotes.")
