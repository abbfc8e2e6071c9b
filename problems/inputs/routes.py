"""Lists of moving targets: a row for each waypoint, or a GeoJSON line for each route."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from overflight.problems.inputs import geography
from overflight.problems.inputs.headers import Column
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.listing import Listing
from overflight.problems.inputs.tables import Record

MAX_SPEED_KM_S = 1.0
"""Three times an airliner's. A greater speed is in another unit than its heading says."""

_KNOT_KM_S = 1.852 / 3600
_MILE_PER_HOUR_KM_S = 1.609344 / 3600
_SPEED = Column(
    "speed",
    ("velocity", "sog", "速度", "航速"),
    dict.fromkeys(("ms", "mps", "ms1", "msec"), 1e-3)
    | dict.fromkeys(("kn", "kt", "kts", "knot", "knots", "节"), _KNOT_KM_S)
    | dict.fromkeys(("kmh", "kph", "kmph", "kmh1", "kmhr"), 1 / 3600)
    | dict.fromkeys(("kms", "kms1"), 1.0)
    | {"mph": _MILE_PER_HOUR_KM_S, "kmday": 1 / 86400, "kmd": 1 / 86400},
)
_ORDER = Column(
    "order", required=False, fallbacks=("seq", "sequence", "waypoint", "wp", "waypointid", "waypointno", "vertexindex")
)
_NAMES = ("shipname", "vesselname", "routename", "ship", "vessel", *geography.NAME_NAMES, "route", "target", "船名")
_COLUMNS = (
    geography.LONGITUDE,
    geography.LATITUDE,
    _SPEED,
    _ORDER,
    Column("waypoint_name", ("wpname", "pointname"), required=False),  # so that it is not taken for the route's name
    Column("id", required=False, fallbacks=("routeid", "shipid", "vesselid", "mmsi", "imo", *geography.ID_NAMES)),
    Column("name", required=False, fallbacks=_NAMES),
    geography.PRIORITY,
)


class Voyage(NamedTuple):
    id: int
    name: str
    waypoints_lon_lat_deg: tuple[tuple[float, float], ...]
    speed_km_s: float
    priority: float = 1.0
    where: str = ""
    """The file and the line of the first waypoint, for messages."""


class RouteList(NamedTuple):
    routes: tuple[Voyage, ...]
    warnings: tuple[str, ...]


def read_routes(path: Path | str, first_id: int = 1) -> RouteList:
    """The routes in a table or in GeoJSON lines. Missing ids count from `first_id`."""
    listing = geography.list_geography(path, _COLUMNS, "LineString")
    if not _is_numbered(listing):
        listing.headings.pop("order", None)
    groups = _rows_by_route(listing)
    ids = geography.assign_ids(listing, [rows[0] for rows in groups], first_id)
    routes = tuple(_voyage(listing, rows, number) for rows, number in zip(groups, ids, strict=True))
    return RouteList(routes, tuple(listing.warnings))


def _rows_by_route(listing: Listing) -> list[list[Record]]:
    """Rows of one feature, id or name make a route. A row with neither id nor name goes on with the route above."""
    is_geojson = listing.table.row_noun == "feature"
    ids = [geography.label(listing, row, "id") for row in listing.rows]
    names = [geography.label(listing, row, "name") for row in listing.rows]
    if not is_geojson and all(ids) and len(set(ids)) == len(ids) and len(set(names)) < len(names):
        del listing.headings["id"]  # it numbers the rows, not the routes
    key = "id" if "id" in listing.headings and any(ids) else "name"
    groups: dict[str, list[Record]] = {}
    current = ""
    for row in listing.rows:
        label = str(row.line) if is_geojson else geography.label(listing, row, key) or current
        if label != current and label in groups and "order" not in listing.headings:
            raise listing.error(
                row,
                key,
                f"duplicate {key} {quoted(label)}: that route starts on {listing.table.row_noun} "
                f"{groups[label][0].line}, and another lies between. Keep a route's rows together.",
            )
        groups.setdefault(current := label, []).append(row)
    if list(groups) == [""]:
        listing.warnings.append(f"{listing.table.source}: no id or name tells routes apart, so all rows make one.")
    return list(groups.values())


def _is_numbered(listing: Listing) -> bool:
    """Whether a column gives the order of the waypoints. One of their names does not."""
    cells = (listing.text(row, "order") for row in listing.rows)
    return listing.table.row_noun != "feature" and all(cell.replace(".", "", 1).isdecimal() for cell in cells)


def _voyage(listing: Listing, rows: list[Record], number: int) -> Voyage:
    first = rows[0]
    name = geography.name_of(listing, first, "route", number)
    if "order" in listing.headings:
        rows = sorted(rows, key=lambda row: listing.number(row, "order"))
        for before, row in pairwise(rows):
            if listing.number(before, "order") == listing.number(row, "order"):
                cause = f"{listing.table.row_noun} {before.line} gives {quoted(name)} a waypoint of this number too."
                raise listing.error(row, "order", cause)
    positions = [geography.lon_lat_deg(listing, row) for row in rows]
    waypoints = (positions[0], *(position for before, position in pairwise(positions) if position != before))
    if len(waypoints) < 2:
        raise listing.error(first, "id", f"{quoted(name)} has only one waypoint, and a route needs two or more.")
    speed_km_s = _constant(listing, rows, "speed", lambda row: geography.quantity(listing, row, _SPEED, None))
    if speed_km_s is None:
        raise listing.error(first, "speed", f"{quoted(name)} has no speed, such as speed_kn or speed_m_s.")
    if not 0 < speed_km_s <= MAX_SPEED_KM_S:
        cause = f"the speed must be above 0 and at most {MAX_SPEED_KM_S * 1e3:g} m/s, not {speed_km_s * 1e3:g} m/s."
        raise listing.error(first, "speed", cause)
    priority = _constant(listing, rows, "priority", lambda row: geography.priority(listing, row))
    where = listing.table.where(first.line)
    return Voyage(number, name, waypoints, speed_km_s, 1.0 if priority is None else priority, where)


def _constant(listing: Listing, rows: list[Record], key: str, read: Callable[[Record], float]) -> float | None:
    """A value that a route has once. It may stand on any of its rows, or on all."""
    filled = [row for row in rows if listing.has_value(row, key)]
    values = [read(row) for row in filled]
    for row, value in zip(filled, values, strict=True):
        if value != values[0]:
            cause = f"a route has one {key}, but {listing.table.row_noun} {filled[0].line} gives this one another."
            raise listing.error(row, key, cause)
    return values[0] if values else None
