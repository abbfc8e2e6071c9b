"""The rule of every reader: a column is used or listed as ignored, and one that may bear on the plan is warned of."""

import re
from collections.abc import Sequence
from itertools import islice

from overflight.problems.inputs.headers import ColumnKind, words
from overflight.problems.inputs.keys import closest, quoted
from overflight.problems.inputs.listing import Listing, is_value
from overflight.problems.inputs.names import one_line

_MOST_COLUMNS_NAMED = 12
_CELLS_JUDGED = 20
_HEADINGS = {
    "a time": r"time|date|deadline|zeit|时间|日期|\b(start|begin|expir|valid|window|fenetre|fenster|ventana)"
    r"|\b(ends?|stop|from|until|till|due|eta|etd|epoch|utc|gmt|tz|dtg|earliest|latest|before|after|when|duration"
    r"|hours?|days?|month|year|m?jd|ende|von|bis|frist|debut|fin|heure|fecha|hora|inicio|desde|hasta)\b",
    "a limit": r"\b(min|max)(?!e\b|eral)|limit|mask|masque|horizon|radius|nadir|cloud|threshold|constraint|revisit"
    r"|半径|最大|最小|\b(gap|cadence|interval|frequency|gsd|resolution|incidence|angle|sun|daylight|night|tolerance"
    r"|buffer|cutoff|required|enabled|active|exclude|skip|rayon|radio|elevation|altitude|height)\b",
    "a priority": r"\bprior|优先|\b(prio|rank|ranking|rang|urgency|weight|importance|tier)\b",
    "a unit": r"\b(units?|uom|unite|einheit|unidad|crs|srs|srid|datum|projection|utm|单位)\b",
    "a quantity with a unit": r". (m|km|ft|mi|nm|nmi|km2|deg|rad|kn|kts?|knots|mph|kph|s|sec|h|kg|percent|pct)$",
    "a hemisphere": r"\bhemis|halbkugel|半球|^(n ?s|s ?n|[eo] ?w|w ?[eo]|e ?o|o ?e|north south|east west)$"
    r"|^(lat|lon|lng)\w* ?(dir|ref|hem|sign|ns|ew)",
}
_CELLS = {
    "a time": r"\d{4}[-/]\d\d?[-/]\d\d?([T ].*)?|\d\d?[./]\d\d?[./]\d{4}( .*)?|\d\d?:\d\d(:\d\d)?",
    "a hemisphere": r"(?i)([nsewo]|north|south|east|west)\.?",
    "a shape": r"(?is)(multi)?(polygon|linestring) ?[zm]* ?\(.*",
}


def report_unused(listing: Listing, columns: Sequence[ColumnKind]) -> tuple[str, ...]:
    """The headings of the columns that were not used. The listing gets the warnings, so call this last."""
    used = {heading.position for heading in listing.headings.values()} | listing.also_used
    absent = [column.key for column in columns if column.key not in listing.headings and column.key.isalpha()]
    absent = [key for key in absent if key not in listing.dropped_keys]
    ignored: list[str] = []
    by_likeness: dict[str, list[str]] = {}
    for position, title in enumerate(listing.written_titles):
        if position in used:
            continue
        cells = list(islice(filter(is_value, listing.cells_at(position)), _CELLS_JUDGED))
        if not (title or cells):
            continue
        ignored.append(one_line(title) or f"column {position + 1}")
        key = closest("".join(words(title)), absent)
        if key and key[:2] == title[:2].lower():
            listing.warn_of_file(f"the column {quoted(title)} is not used. Did you mean {key!r}?")
        elif cells and (kind := likeness(title, cells) or _likeness_by_place(listing, position)):
            by_likeness.setdefault(kind, []).append(ignored[-1])
    listing.warnings += [unused_warning(listing.table.source, kind, titles) for kind, titles in by_likeness.items()]
    return tuple(dict.fromkeys([*ignored, *map(one_line, listing.ignored)]))


def _likeness_by_place(listing: Listing, position: int) -> str | None:
    """Right after a coordinate, one letter of a hemisphere is enough."""
    keys = (key for key in ("longitude", "latitude") if key in listing.headings)
    if any(listing.headings[key].position == position - 1 for key in keys):
        return (
            "a hemisphere"
            if any(map(re.compile(_CELLS["a hemisphere"]).fullmatch, listing.cells_at(position)))
            else None
        )
    return None


def likeness(title: str, cells: Sequence[str]) -> str | None:
    """What a column looks like, if it is something that a plan might have to keep to."""
    spelled = " ".join(words(title))
    if "epsg" in title.lower():
        return "a unit"
    for kind, pattern in _HEADINGS.items():
        if re.search(pattern, spelled):
            return kind
    for kind, pattern in _CELLS.items():
        if 2 * sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > len(cells):
            return kind
    return None


def unused_warning(source: str, kind: str, titles: Sequence[str]) -> str:
    named = ", ".join(map(quoted, titles[:_MOST_COLUMNS_NAMED]))
    if len(titles) == 1:
        return f"{source}: the column {named} looks like {kind}, but is not used."
    more = f" and {len(titles) - _MOST_COLUMNS_NAMED:,} more" if len(titles) > _MOST_COLUMNS_NAMED else ""
    return f"{source}: the columns {named}{more} each look like {kind}, but are not used."
