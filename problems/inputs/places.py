"""Lists of fixed places: targets, ground stations and cities."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from overflight.problems.errors import InputError
from overflight.problems.inputs import properties
from overflight.problems.inputs.angles import is_angle, parse_angle
from overflight.problems.inputs.coordinates import DEGREES, RADIANS
from overflight.problems.inputs.features import Position
from overflight.problems.inputs.geography import Geography, Wanted, read_geography
from overflight.problems.inputs.headers import ColumnKind, Heading, words
from overflight.problems.inputs.layouts import rows_of_numbers
from overflight.problems.inputs.listing import Listing, is_value
from overflight.problems.inputs.numerals import is_number
from overflight.problems.inputs.old_formats import is_of_format, reading_file
from overflight.problems.inputs.order_terms import NO_TERMS, WantedTerms, read_terms
from overflight.problems.inputs.orders import Order, read_orders
from overflight.problems.inputs.tables import InputTable, TableRow
from overflight.problems.inputs.time_columns import claim_times
from overflight.problems.inputs.times import CampaignSpan
from overflight.problems.inputs.unused import report_unused

LOWEST_PLACE_KM = -0.5
HIGHEST_PLACE_KM = 9.0
"""The Dead Sea and Mount Everest lie within these. A height beyond them is in another unit, or marks a gap."""
DEEPEST_SEA_KM = -11.0

_KM_PER_METRE = 1e-3
_KM_PER_FOOT = 0.3048e-3
_HEIGHT = ColumnKind(
    "height",
    ("altitude", "alt", "海拔", "高度"),
    {"km": 1.0, "ft": _KM_PER_FOOT, "feet": _KM_PER_FOOT}
    | dict.fromkeys(("m", "metres", "meters", "masl", "mamsl"), _KM_PER_METRE),
    required=False,
    fallbacks=("elevation", "elev", "ele"),
)
_MASK = ColumnKind(
    "min_elevation",
    ("minimumelevation", "minelev", "minel", "elevationmask", "mask", "maskangle", "elevationdeg"),
    DEGREES | RADIANS,
    required=False,
)
_VAGUER_MASK = replace(
    _MASK,
    names=(),
    fallbacks=(
        *("minhorizon", "minimumhorizon", "horizonmask", "minelevationangle", "minimumelevationangle", "elevmask"),
        *("elmask", "elevationmaskangle", "elevationmin", "elevmin", "elmin", "elevationlimit", "elevationcutoff"),
        *("cutoffangle", "horizon", "mindestelevation", "masque", "minelevati", "minelevat", "minhorizo"),
    ),
)
"""The last three are cut to the ten characters that a shapefile allows."""
_NAME_FALLBACKS = ("target", "station", "site", "place", "city", "town", "location", "label", "title", "城市", "地点")
_COLUMNS = (
    ColumnKind("id", required=False, fallbacks=properties.ID_NAMES),
    ColumnKind("name", required=False, fallbacks=(*properties.NAME_NAMES, *_NAME_FALLBACKS)),
    properties.PRIORITY,
    _MASK,
    _HEIGHT,
)
_OF_EARTHQUAKES = frozenset({"mag", "magnitude", "magtype", "depth"})
_THIRD_COORDINATE = "third coordinate"


class ListedPlace(NamedTuple):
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
    order: Order = Order()
    region: Any = None
    """Of an area, as `models.regions` has it. The position is then its centre."""
    terms: Mapping[str, Any] = MappingProxyType({})
    """Of `order_terms`."""


class PlaceList(NamedTuple):
    places: tuple[ListedPlace, ...]
    warnings: tuple[str, ...]
    ignored: tuple[str, ...] = ()
    """The headings of the columns that were not used."""


def read_places(
    path: Path | str,
    noun: str = "target",
    first_id: int = 1,
    without: Collection[str] = (),
    period: CampaignSpan | None = None,
    are_orders: bool = False,
    terms: WantedTerms = NO_TERMS,
) -> PlaceList:
    """The places in a geographic file. Missing ids count from `first_id`, and `noun` makes missing names.

    `without` has those of "priority", "height" and "min_elevation" that the caller has no use for.
    Places that `are_orders` may be areas and have limits. `period` settles what the way of writing times leaves open.
    """
    with reading_file(path):
        geography = read_geography(path, Wanted(_COLUMNS, ("Point", "Polygon"), _headerless_layout))
        return _places(geography, noun, first_id, without, period, are_orders, terms)


def _places(
    geography: Geography,
    noun: str,
    first_id: int,
    without: Collection[str],
    period: CampaignSpan | None,
    are_orders: bool,
    terms: WantedTerms,
) -> PlaceList:
    listing, is_early = geography.listing, is_of_format(1)
    if not is_early:
        for column in (_VAGUER_MASK, *(() if is_of_format(2) else _COLUMNS)):
            listing.claim(column)
        listing.drop(*without)
        properties.claim_name_column(listing)
        properties.claim_unit_column(listing, _HEIGHT)
    rows, positions, regions = _points(geography, noun, are_orders)
    orders = read_orders(listing, rows, period) if are_orders and not is_early else [Order()] * len(rows)
    ids = properties.assign_ids(listing, rows, first_id, _times(listing, rows))
    weights = properties.priorities(listing, rows)
    heights_km = _heights_km(listing, rows, _third_coordinates(listing, positions))
    places = tuple(
        ListedPlace(
            number,
            properties.name_of(listing, row, noun, number),
            position.x,
            position.y,
            1.0 if weight is None else weight,
            height_km,
            _min_elevation_deg(listing, row),
            listing.table.where(row.line),
            order,
            region,
        )
        for row, number, position, weight, height_km, order, region in zip(
            rows, ids, positions, weights, heights_km, orders, regions, strict=True
        )
    )
    pairs = zip(places, read_terms(listing, rows, terms), strict=True)
    places = _with_circles(listing, rows, [place._replace(terms=own) if own else place for place, own in pairs])
    if not any(place.priority for place in places):
        raise InputError(f"{listing.table.source}: every priority is zero, so no {noun} counts.")
    _warn_of_assumptions(listing, rows, places)
    ignored = report_unused(listing, _COLUMNS)
    return PlaceList(places, tuple(listing.warnings), ignored)


def _points(geography: Geography, noun: str, are_orders: bool) -> tuple[list[TableRow], list[Position], list[Any]]:
    """Every point with a copy of its feature's row. A feature that has polygons gives their centre and their region."""
    listing = geography.listing
    rows, positions, regions, areas, lines = [], [], [], [], []
    for row, geometries in geography.features:
        own, region = [geometry.paths[0][0] for geometry in geometries if geometry.kind == "Point"], None
        if polygons := [geometry for geometry in geometries if geometry.kind == "Polygon"]:
            from overflight.problems.inputs.shapes import centre_of, region_of_polygons  # shapely is slow to import

            areas.append(row)
            region = region_of_polygons(listing, row, polygons)
            own = own if own and not are_orders else [centre_of(region)]
        if any(geometry.kind == "LineString" for geometry in geometries):
            lines.append(row)
        rows += [TableRow(*row) for _ in own]
        positions += own
        regions += [region if are_orders else None] * len(own)
    kinds = "a point or an area" if are_orders else "a point"
    if not rows:
        cause = "expected a Point, found 'LineString'. Lines are read as routes"
        raise InputError(f"{listing.table.where(lines[0].line)}: {cause}, and a {noun} is {kinds}.")
    listing.warn([] if are_orders else areas, f"a {noun} is a point, so only the centre of this area counts.")
    listing.warn(lines, f"a line is left out, as a {noun} is {kinds}.")
    if any(position.time for position in positions):
        listing.ignored.append("times")
        listing.warn_of_file("the times of its points are not used.")
    return rows, positions, regions


def _with_circles(listing: Listing, rows: Sequence[TableRow], places: Sequence[ListedPlace]) -> tuple[ListedPlace, ...]:
    if not any(place.order.radius_km for place in places):
        return tuple(places)
    from overflight.problems.inputs.shapes import region_of_circle

    both = [row for row, place in zip(rows, places, strict=True) if place.region and place.order.radius_km]
    listing.warn(both, "the radius is not used, as the polygon gives the area.")
    return tuple(
        place._replace(region=region_of_circle(place.lon_deg, place.lat_deg, place.order.radius_km))
        if place.order.radius_km and not place.region
        else place
        for place in places
    )


def _times(listing: Listing, rows: Sequence[TableRow]) -> list[str] | None:
    """The rows' times, if they have any. These only tell a repeated id from a mistake, so their columns stay unused."""
    return claim_times(replace(listing, headings=dict(listing.headings), dropped_keys=set(), rows=list(rows)))


def _third_coordinates(listing: Listing, positions: Sequence[Position]) -> list[str]:
    """Each is a height, unless a column gives those or the file is one of earthquakes, which have depths there."""
    given = [position.height if is_value(position.height) else "" for position in positions]
    is_depth = not is_of_format(1) and any("".join(words(title)) in _OF_EARTHQUAKES for title in listing.titles)
    if not (is_depth or "height" in listing.headings or "height" in listing.dropped_keys):
        return given
    if any(text.strip("0.") for text in given):
        listing.ignored.append(_THIRD_COORDINATE)
        if is_depth:
            listing.warn_of_file("beside a magnitude or a depth, the third coordinate is no height, and is not used.")
    return [""] * len(given)


def _heights_km(listing: Listing, rows: Sequence[TableRow], third_coordinates: Sequence[str]) -> list[float]:
    heights_km, sunken = [], []
    for row, text in zip(rows, third_coordinates, strict=True):
        is_given = text or listing.has_value(row, "height")
        height_km = properties.quantity(listing, row, _HEIGHT, _KM_PER_METRE, text) if is_given else 0.0
        if not DEEPEST_SEA_KM <= height_km <= HIGHEST_PLACE_KM:
            cause = (
                f"a height of {height_km:g} km is not on the ground ({DEEPEST_SEA_KM:g} to {HIGHEST_PLACE_KM:g} km)."
            )
            advice = "A third coordinate is in metres." if text else "Check the unit in the heading."
            raise listing.error(row, "height", f"{cause} {advice}")
        if height_km < LOWEST_PLACE_KM:
            sunken.append(row)
        heights_km.append(0.0 if height_km < LOWEST_PLACE_KM else height_km)
    listing.warn(sunken, "the height is below any dry land, so the place is put at sea level.")
    return heights_km


def _min_elevation_deg(listing: Listing, row: TableRow) -> float | None:
    if not listing.has_value(row, _MASK.key):
        return None
    mask_deg = properties.quantity(listing, row, _MASK, 1.0)
    if not 0 <= mask_deg < 90:
        raise listing.error(row, _MASK.key, f"an elevation mask must be from 0° to below 90°, not {mask_deg:g}°.")
    return mask_deg


def _warn_of_assumptions(listing: Listing, rows: Sequence[TableRow], places: Sequence[ListedPlace]) -> None:
    headings = listing.headings
    if "priority" in headings:
        listing.warn([row for row in rows if not listing.has_value(row, "priority")], "no priority, so it is 1.")
    unitless = "height" in headings and not headings["height"].unit and "height_unit" not in headings
    if unitless and any(is_number(listing.text(row, "height")) for row in rows):
        listing.warnings.append(
            f"{listing.table.source}: the column {headings['height'].title!r} names no unit, and was read as metres. "
            "Head it height_m or height_km."
        )
    at_zero = [row for row, place in zip(rows, places, strict=True) if place[2:4] == (0, 0) and not place.region]
    listing.warn(at_zero, "the position is 0°, 0°, which often stands for a missing one.")


def _headerless_layout(table: InputTable) -> dict[str, Heading] | None:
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
