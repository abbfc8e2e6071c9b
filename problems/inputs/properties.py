"""The properties that places and routes share: ids, names, priorities and quantities with units."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import count

from overflight.problems.inputs.headers import ColumnKind, Heading, words
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.listing import Listing, is_value
from overflight.problems.inputs.names import one_line
from overflight.problems.inputs.numerals import is_number, tidy
from overflight.problems.inputs.old_formats import is_of_format
from overflight.problems.inputs.tables import TableRow

MAX_ID = 2**31 - 1

PRIORITY = ColumnKind("priority", (), required=False, fallbacks=("prio", "weight", "importance", "权重", "优先级"))
ID_NAMES = ("id", "identifier", "no", "nr", "num", "number", "index", "idx", "编号", "序号")
NAME_NAMES = ("name", "nom", "nombre", "nome", "名称")

_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,10})([.,]0{1,2}|[.,]0{4,})?|([1-9][0-9]{0,2}(?:[,' ][0-9]{3}){1,2})")
_NAME_TITLE = re.compile(r"name\b|\b(nom|nombre|nome|naam|bezeichnung)\b|名称|名$")
_OTHER_NAME_TITLE = re.compile(r"country|state|region|county|province|admin|adm\d|file|user|owner|alternate|type|pays")
_HIGH = r"(?:high|top|most|best|urgent|critical|first|max|hoch|haut|elev|alt[ao]|最高|高)"
_LOW = r"(?:low|least|worst|last|min|niedrig|bas|faible|baj|最低|低)"
_IS = r"\W{0,4}(?:(?:is|ist|the|being|la|plus|mas|sehr|very|am|为)\W{0,2}){0,3}"
_RANK = re.compile(
    rf"\brank|\brang\b|(?<![\d-])[01]{_IS}{_HIGH}|(?<!\d)(?:[2-9]|\d\d+){_IS}{_LOW}"
    rf"|^\D*{_HIGH}\w*{_IS}[01](?!\d| ?- ?\d)|\b(?:low|small)\w*(?: number| value)?s?{_IS}(?:{_HIGH}|more|better)"
)


def priorities(listing: Listing, rows: Sequence[TableRow]) -> list[float | None]:
    """Each row's weight, or None for an empty cell. Ranks, which the heading must declare, are turned round."""
    values = [listing.number(row, "priority") if listing.has_value(row, "priority") else None for row in rows]
    for row, value in zip(rows, values, strict=True):
        if value is not None and value < 0:
            raise listing.error(row, "priority", f"a priority is a weight, and can't be negative: found {value:g}.")
    given = [value for value in values if value is not None]
    if not given:
        return values
    title = listing.headings["priority"].title
    legends = [title, *(line for line in listing.preamble if "prior" in line.lower())]
    legend = next((text for text in legends if _RANK.search(_plain(text))), None)
    if legend and not is_of_format(1):
        listing.warn_of_file(
            f"by {quoted(legend)} a smaller priority is the higher, so {min(given):g} was given the weight "
            f"{max(given) + 1 - min(given):g} and {max(given):g} the weight 1. Head a column of weights 'priority'."
        )
        return [None if value is None else max(given) + 1 - value for value in values]
    if legend or re.search(r"[(\[].*[^\W\d]", title):
        listing.warn_of_file(f"the column {quoted(title)} was read as a weight: a greater number counts for more.")
    return values


def quantity(
    listing: Listing, row: TableRow, column: ColumnKind, default_factor: float | None, text: str = ""
) -> float:
    """A number times the factor of its unit, which stands in the cell (`12 kn`), in the heading, or in a column.

    `text` takes the place of the cell.
    """
    text = tidy(text or listing.text(row, column.key))
    heading = listing.headings.get(column.key)
    unit, written_unit = heading.unit if heading else "", listing.text(row, f"{column.key}_unit")
    if not is_number(text) and (parts := re.fullmatch(r"([^a-zA-Z°]*[0-9]) ?([a-zA-Z°].{0,20})", text)):
        text, written_unit = parts[1], parts[2]
    elif not is_value(written_unit):
        written_unit = ""
    if written_unit and (unit := "".join(words(written_unit))) not in column.units:
        raise listing.error(row, column.key, f"{quoted(written_unit)} is not a known unit of {column.key}.")
    factor = column.units.get(unit, default_factor)
    if factor is None:
        examples = "speed_kn, speed_km_h or speed_m_s"
        raise listing.error(row, column.key, f"the {column.key} has no unit. Put one in the heading, as in {examples}.")
    return listing.number(row, column.key, text) * factor


def claim_unit_column(listing: Listing, column: ColumnKind) -> None:
    """A column of units counts for the quantity that it names or follows, if that has none in its heading."""
    heading = listing.headings.get(column.key)
    if heading is None or heading.unit:
        return
    own = words(heading.title)[:1]
    for position, title in listing.unused_titles():
        *about, last = words(title) or ("",)
        is_about_it = about and own and (own[0].startswith(about[0]) or about[0] in (column.key, *column.names))
        if last in ("unit", "units", "uom") and (is_about_it or (not about and position == heading.position + 1)):
            if any("".join(words(cell)) in column.units for cell in listing.cells_at(position)):
                listing.headings[f"{column.key}_unit"] = Heading(position, title)
            return


def claim_name_column(listing: Listing) -> None:
    """Where no column is plainly the name, take one such as `Volcano Name`, or else point out one that may be."""
    if "name" in listing.headings:
        return
    spelled = {(position, title): " ".join(words(title)) for position, title in listing.unused_titles()}
    named = [column for column, text in spelled.items() if _NAME_TITLE.search(text)]
    if own := [column for column in named if not _OTHER_NAME_TITLE.search(spelled[column])]:
        listing.headings["name"] = Heading(*own[0])
        if len(own) > 1:
            listing.warn_of_file(f"names were taken from {quoted(own[0][1])}. Head another 'name' to take that.")
    elif not any(
        isinstance(_id(listing.text(row, "id")), str) for row in listing.rows[:1] if listing.has_value(row, "id")
    ):
        for position, title in spelled:
            cells = list(listing.cells_at(position))
            if all(re.match(r"[^\W\d]{2}", cell) for cell in cells) and 2 * len(set(cells)) > len(cells):
                listing.warn_of_file(f"no column is headed as the name. If {quoted(title)} is, head it 'name'.")
                return


def label(listing: Listing, row: TableRow, key: str) -> str:
    return one_line(listing.text(row, key))


def assign_ids(
    listing: Listing, rows: Sequence[TableRow], first_id: int, times: Sequence[str] | None = None
) -> list[int]:
    """An id for each row: its own whole number, or else the next that is free.

    Raises InputError for a duplicate, unless the rows' `times` show it to be one thing at several times.
    """
    given: list[int | str | None] = []
    first_rows: dict[int | str, TableRow] = {}
    timed_rows: dict[tuple[int | str, str], TableRow] = {}
    repeated = []
    for row, time in zip(rows, times or [""] * len(rows), strict=True):
        own = _id(listing.text(row, "id")) if listing.has_value(row, "id") else None
        first = row if own is None else first_rows.setdefault(own, row)
        twin = row if own is None else timed_rows.setdefault((own, time), row)
        if twin.line != row.line:
            cause = f"duplicate id {quoted(str(own))}: {listing.table.row_noun} {twin.line} has it too."
            raise listing.error(row, "id", cause)
        if first is not row and twin is row:
            repeated.append(row)
        given.append(own if first is row else None)  # the points of a MultiPoint share their feature's id
    listing.warn(repeated, "an id comes again at another time. Each is a place of its own; as routes they would move.")
    next_id = max([first_id, *(own + 1 for own in given if isinstance(own, int))])
    if first_rows:
        unnumbered = [row for row, own in zip(rows, given, strict=True) if not isinstance(own, int)]
        listing.warn(unnumbered, f"solution files need whole numbers for ids, so these count from {next_id}.")
    free_ids = count(next_id)
    return [own if isinstance(own, int) else next(free_ids) for own in given]


def name_of(listing: Listing, row: TableRow, noun: str, number: int) -> str:
    """The row's name, or else its id if that is text, or else the noun and its number."""
    has_text_id = listing.has_value(row, "id") and isinstance(_id(listing.text(row, "id")), str)
    return label(listing, row, "name") or (label(listing, row, "id") if has_text_id else f"{noun} {number}")


def _id(text: str) -> int | str:
    match = _WHOLE_NUMBER.fullmatch(tidy(text))
    number = int(re.sub(r"\D", "", match[1] or match[3])) if match else None
    return number if number is not None and number <= MAX_ID else text


def _plain(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text[:200]).casefold())
