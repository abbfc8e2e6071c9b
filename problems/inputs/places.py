"""Lists of fixed places: targets, ground stations and cities."""

from pathlib import Path
from typing import NamedTuple

from overflight.problems.errors import InputError
from overflight.problems.inputs import geography
from overflight.problems.inputs.angles import is_angle, parse_angle
from overflight.problems.inputs.headers import Column, Heading
from overflight.problems.inputs.listing import Listing, rows_of_numbers
from overflight.problems.inputs.numerals import is_number
from overflight.problems.inputs.tables import Record, Table

LOWEST_PLACE_KM = -0.5
HIGHEST_PLACE_KM = 9.0
"""The Dead Sea and Mount Everest lie within these. A height beyond them is in another unit, or marks a gap."""

_KM_PER_METRE = 1e-3
_KM_PER_FOOT = 0.3048e-3
_HEIGHT = Column(
    "height",
    ("altitude", "alt", "海拔", "高度"),
    {"km": 1.0, "ft": _KM_PER_FOOT, "feet": _KM_PER_FOOT}
    | dict.fromkeys(("m", "metres", "meters", "masl", "mamsl"), _KM_PER_METRE),
    required=False,
    fallbacks=("elevation", "elev", "ele"),
)
_MASK = Column(
    "min_elevation",
    ("minimumelevation", "minelev", "minel", "elevationmask", "mask", "maskangle", "elevationdeg"),
    geography.DEGREES | geography.RADIANS,
    required=False,
)
_NAME_FALLBACKS = ("target", "station", "site", "place", "city", "town", "location", "label", "title", "城市", "地点")
_COLUMNS = (
    geography.LONGITUDE,
    geography.LATITUDE,
    Column("id", required=False, fallbacks=geography.ID_NAMES),
    Column("name", required=False, fallbacks=(*geography.NAME_NAMES, *_NAME_FALLBACKS)),
    geography.PRIORITY,
    _MASK,
    _HEIGHT,
)


class Place(NamedTuple):
    id: int
    name: str
    lon_deg: float
    """From -180 to 180."""
    lat_deg: float
    priority: float = 1.0
    height_km: float = 0.0
    min_elevation_deg: float | None = None
    """A ground station's mask."""
    where: str = ""
    """The file and line, for messages."""


class PlaceList(NamedTuple):
    places: tuple[Place, ...]
    warnings: tuple[str, ...]


def read_places(path: Path | str, noun: str = "target", first_id: int = 1) -> PlaceList:
    """The places in a table or in GeoJSON points. Missing ids count from `first_id`, and `noun` makes missing names."""
    listing = geography.list_geography(path, _COLUMNS, "Point", _headerless_layout)
    positions = [geography.lon_lat_deg(listing, row) for row in listing.rows]
    ids = geography.assign_ids(listing, listing.rows, first_id)
    places = tuple(
        Place(
            number,
            geography.name_of(listing, row, noun, number),
            lon_deg,
            lat_deg,
            geography.priority(listing, row),
            _height_km(listing, row),
            _min_elevation_deg(listing, row),
            listing.table.where(row.line),
        )
        for row, number, (lon_deg, lat_deg) in zip(listing.rows, ids, positions, strict=True)
    )
    if not any(place.priority for place in places):
        raise InputError(f"{path}: every priority is zero, so no {noun} counts.")
    _warn_of_assumptions(listing, positions)
    return PlaceList(places, tuple(listing.warnings))


def _height_km(listing: Listing, row: Record) -> float:
    if not listing.has_value(row, "height"):
        return 0.0
    height_km = geography.quantity(listing, row, _HEIGHT, _KM_PER_METRE)
    if not LOWEST_PLACE_KM <= height_km <= HIGHEST_PLACE_KM:
        cause = f"a height of {height_km:g} km is not on the ground ({LOWEST_PLACE_KM:g} to {HIGHEST_PLACE_KM:g} km)."
        raise listing.error(row, "height", f"{cause} Check the unit in the heading.")
    return height_km


def _min_elevation_deg(listing: Listing, row: Record) -> float | None:
    if not listing.has_value(row, _MASK.key):
        return None
    mask_deg = geography.quantity(listing, row, _MASK, 1.0)
    if not 0 <= mask_deg < 90:
        raise listing.error(row, _MASK.key, f"an elevation mask must be from 0° to below 90°, not {mask_deg:g}°.")
    return mask_deg


def _warn_of_assumptions(listing: Listing, positions: list[tuple[float, float]]) -> None:
    rows, headings = listing.rows, listing.headings
    if "priority" in headings:
        listing.warn([row for row in rows if not listing.has_value(row, "priority")], "no priority, so it is 1.")
    unitless = "height" in headings and not headings["height"].unit
    if unitless and any(is_number(listing.text(row, "height")) for row in rows):
        listing.warnings.append(
            f"{listing.table.source}: the column {headings['height'].title!r} names no unit, and was read as metres. "
            "Head it height_m or height_km."
        )
    at_zero = [row for row, position in zip(rows, positions, strict=True) if position == (0, 0)]
    listing.warn(at_zero, "the position is 0°, 0°, which often stands for a missing one.")


def _headerless_layout(table: Table) -> dict[str, Heading] | None:
    """Rows of `[id] [name] angle angle`, but only where a value shows which angle is the longitude."""
    rows = rows_of_numbers(table)
    if not rows or rows[0] != table.rows[0]:
        return None
    *labels, _, _ = rows[0].cells
    if not all(len(row.cells) == len(labels) + 2 and all(map(is_angle, row.cells[-2:])) for row in rows):
        return None
    keys = []
    for position in range(len(labels)):
        cells = [row.cells[position] for row in rows]
        if len(rows) > 1 and cells == [str(number) for number in range(1, len(rows) + 1)]:
            keys.append("id")
        elif not any(map(is_angle, cells)):
            keys.append("name")
    first, second = (_shows_longitude([row.cells[position] for row in rows]) for position in (-2, -1))
    if len(set(keys)) < len(labels) or first == second:
        return None
    keys += ["longitude", "latitude"] if first else ["latitude", "longitude"]
    return {key: Heading(position, key) for position, key in enumerate(keys)}


def _shows_longitude(cells: list[str]) -> bool:
    return any(angle.hemisphere in ("E", "W") or abs(angle.degrees) > 90 for angle in map(parse_angle, cells))
