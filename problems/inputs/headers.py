"""Which column is which: headings such as `lon_deg`, `Longitude (°E)`, `targetLon` and `经度`."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

_LONGEST_HEADING, _SHAPEFILE_LENGTH = 80, 10
_CUT_FROM_SEVERAL = {"acquisitio", "startdate"}
_FILLERS = frozenset({"in", "per", "of", "the", "decimal", "dec", "wgs", "wgs84", "84", "geodetic", "epsg", "4326"})
_OWNERS = frozenset(
    {"target", "tgt", "site", "city", "place", "station", "point", "location", "gps", "geo", "center", "centre"}
    | {"centroid", "position", "pos", "ship", "vessel", "route", "waypoint", "wp"}
)
"""Words that may stand before a column's name without changing its meaning."""
_UNIT_WORDS = frozenset({"m", "km", "cm", "mi", "ft", "nm", "deg", "rad", "grad", "kg", "g", "t", "s", "h", "d", "day"})
_ACCENT = re.compile("[\u0300-\u036f]")
_SYMBOLS = str.maketrans({"°": " deg ", "º": " deg ", "#": " number ", "№": " number "})


@dataclass(frozen=True)
class ColumnKind:
    """A column that a reader wants. Names and units are written in lower case, with letters and digits only."""

    key: str
    names: tuple[str, ...] = ()
    """Headings that mean this column, as the key itself does. A table may have only one of them."""
    units: Mapping[str, float] = field(default_factory=dict)
    """The factor for each unit that may follow the name."""
    required: bool = True
    fallbacks: tuple[str, ...] = ()
    """Vaguer headings, best first, that count only where none of `names` is there. The key may be among them."""
    qualifiers: re.Pattern[str] | None = None
    """Words, each with a blank after it, that may follow the name and are the reader's to understand."""


class Heading(NamedTuple):
    position: int
    """From 0."""
    title: str
    unit: str = ""


class _Match(NamedTuple):
    rank: int
    """0 for one of the column's names, and from 1 for its fallbacks."""
    heading: Heading


@lru_cache(maxsize=4096)
def words(title: str) -> tuple[str, ...]:
    """A heading's words, in lower case and without accents or fillers."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:_LONGEST_HEADING].translate(_SYMBOLS))
    plain = _ACCENT.sub("", unicodedata.normalize("NFKD", spaced).casefold())
    found = re.findall(r"[^\W_]+", plain)
    return tuple(word for word in found if word not in _FILLERS)


def count_named(cells: Sequence[str], columns: Sequence[ColumnKind]) -> int:
    """How many of the columns a row names, if it names all that are required; otherwise 0."""
    named = 0
    for column in sorted(columns, key=lambda column: not column.required):
        if _matches(cells, column):
            named += 1
        elif column.required:
            return 0
    return named


def missing_columns(cells: Sequence[str], columns: Sequence[ColumnKind]) -> list[ColumnKind]:
    return [column for column in columns if column.required and not _matches(cells, column)]


def find_headings(cells: Sequence[str], columns: Sequence[ColumnKind]) -> dict[str, Heading]:
    """Each column's heading, by key. Raises ValueError for a column that is there twice, or in an unknown unit."""
    headings: dict[str, Heading] = {}
    for column in columns:
        taken = {heading.position for heading in headings.values()}
        matches = [match for match in _matches(cells, column) if match.heading.position not in taken]
        known = sorted(match for match in matches if match.heading.unit in ("", *column.units))
        if len(known) > 1 and known[0].rank == known[1].rank:
            first, second = known[0].heading, known[1].heading
            raise ValueError(
                f"columns {first.position + 1} ({first.title!r}) and {second.position + 1} ({second.title!r}) could "
                f"each be the {column.key}. Rename or remove one."
            )
        if known:
            headings[column.key] = known[0].heading
    taken = {heading.position for heading in headings.values()}
    for column in columns:
        for rank, heading in [] if column.key in headings else _matches(cells, column):
            if column.required or (heading.position not in taken and rank == 0):
                raise ValueError(
                    f"the unit of column {heading.position + 1} ({heading.title!r}) is not one that the {column.key} "
                    f"may have: {_some_units(column)}."
                )
    return headings


def cut_heading(titles: Mapping[int, str], column: ColumnKind) -> Heading | None:
    """The one heading of ten characters, as a shapefile leaves them, that begins one of the column's and its unit."""
    names, found = ["".join(words(column.key)), *column.names, *column.fallbacks], []
    for position, title in titles.items():
        whole = words(title)
        starts = {"".join(whole), "".join(whole[bool(whole) and whole[0] in _OWNERS :])} - _CUT_FROM_SEVERAL
        starts = {start for start in starts if len(title) == _SHAPEFILE_LENGTH and len(start) > 2}
        if any(name.startswith(start) for name in names for start in starts):
            found.append(Heading(position, title))
            continue
        cut = [start.removeprefix(name) for name in names for start in starts if start.startswith(name)]
        units = {factor: unit for unit, factor in column.units.items() if any(map(unit.startswith, cut))}
        found += [Heading(position, title, *units.values())] if len(units) == 1 else []
    return found[0] if len(found) == 1 else None


def _some_units(column: ColumnKind) -> str:
    """One spelling of each unit."""
    spellings = {abs(factor): unit for unit, factor in reversed(list(column.units.items()))}
    return ", ".join(sorted(spellings.values())) or "it has none"


def _matches(cells: Sequence[str], column: ColumnKind) -> list[_Match]:
    ranks = {"".join(words(name)): 0 for name in (column.key, *column.names)}
    ranks |= {name: rank for rank, name in enumerate(column.fallbacks, start=1)}
    matches = (_match(position, title, column, ranks) for position, title in enumerate(cells) if title)
    return [match for match in matches if match]


def _match(position: int, title: str, column: ColumnKind, ranks: Mapping[str, int]) -> _Match | None:
    """The heading as a name and a unit. The unit is kept even if unknown, where the heading shows that it is one."""
    whole = words(title)
    unknown_unit = None
    for parts in (whole, whole[1:]) if whole and whole[0] in _OWNERS else (whole,):
        for length in range(len(parts), 0, -1):
            name, rest = "".join(parts[:length]), parts[length:]
            if name not in ranks:
                continue
            # A range, as in "lon (0-360)", is no unit.
            is_range = all(word.isdigit() or word == "to" for word in rest) and len(rest) > 1
            unit = "" if is_range else "".join(rest)
            if not unit or unit in column.units:
                return _Match(ranks[name], Heading(position, title, unit))
            in_brackets = words(re.split(r"[(\[]", title)[0]) == whole[: -len(rest)]
            if column.qualifiers and (in_brackets or column.qualifiers.fullmatch(" ".join(rest) + " ")):
                return _Match(ranks[name], Heading(position, title))
            if in_brackets and not column.units and rest[0] not in _UNIT_WORDS:
                return _Match(ranks[name], Heading(position, title))  # a remark, as in "Weight (1-5)"
            if column.units and (in_brackets or rest[0] in _UNIT_WORDS):
                unknown_unit = _Match(ranks[name], Heading(position, title, unit))
    for name, rank in ranks.items() if len(whole) == 1 else ():
        unit = whole[0].removeprefix(name)
        if unit != whole[0] and len(unit) > 1 and unit in column.units:  # run together, as in LATDEG
            return _Match(rank, Heading(position, title, unit))
    return unknown_unit
