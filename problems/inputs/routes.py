"""Lists of moving targets: a row or a point for each waypoint, or a line for each route."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, TypeVar

from overflight.problems.errors import InputError
from overflight.problems.inputs import properties
from overflight.problems.inputs.geography import Wanted, read_geography
from overflight.problems.inputs.headers import ColumnKind
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.listing import Listing
from overflight.problems.inputs.old_formats import is_of_format, reading_file
from overflight.problems.inputs.orders import Order, read_orders
from overflight.problems.inputs.tables import TableRow
from overflight.problems.inputs.times import CampaignSpan
from overflight.problems.inputs.tracks import MAX_SPEED_KM_S, SAME_PLACE_KM, Waypoint, in_order_of_time
from overflight.problems.inputs.unused import report_unused
from overflight.problems.inputs.waypoints import drop_unknown_positions, waypoints_by_route

Value = TypeVar("Value")

_KNOT_KM_S = 1.852 / 3600
_MILE_PER_HOUR_KM_S = 1.609344 / 3600
_SPEED = ColumnKind(
    "speed",
    ("velocity", "sog", "速度", "航速"),
    dict.fromkeys(("ms", "mps", "ms1", "msec"), 1e-3)
    | dict.fromkeys(("kn", "kt", "kts", "knot", "knots", "节"), _KNOT_KM_S)
    | dict.fromkeys(("kmh", "kph", "kmph", "kmh1", "kmhr"), 1 / 3600)
    | dict.fromkeys(("kms", "kms1"), 1.0)
    | {"mph": _MILE_PER_HOUR_KM_S, "kmday": 1 / 86400, "kmd": 1 / 86400},
)
_ORDER = ColumnKind(
    "order", required=False, fallbacks=("seq", "sequence", "waypoint", "wp", "waypointid", "waypointno", "vertexindex")
)
_NAMES = ("shipname", "vesselname", "routename", "ship", "vessel", *properties.NAME_NAMES, "route", "target", "船名")
_COLUMNS = (
    _ORDER,
    ColumnKind(
        "waypoint_name", ("wpname", "pointname"), required=False
    ),  # so that it is not taken for the route's name
    ColumnKind("id", required=False, fallbacks=("routeid", "shipid", "vesselid", "mmsi", "imo", *properties.ID_NAMES)),
    ColumnKind("name", required=False, fallbacks=_NAMES),
    properties.PRIORITY,
)


class Voyage(NamedTuple):
    id: int
    name: str
    waypoints_lon_lat_deg: tuple[tuple[float, float], ...]
    speed_km_s: float | None
    """None where every waypoint has a time."""
    priority: float = 1.0
    where: str = ""
    """The file and the line of the first waypoint, for messages."""
    times: tuple[datetime, ...] = ()
    """Of every waypoint; or, beside a speed, of the first alone or of none."""
    order: Order = Order()


class RouteList(NamedTuple):
    routes: tuple[Voyage, ...]
    warnings: tuple[str, ...]
    ignored: tuple[str, ...] = ()
    """The headings of the columns that were not used."""


def read_routes(
    path: Path | str, first_id: int = 1, period: CampaignSpan | None = None, most: int | None = None
) -> RouteList:
    """The routes in a geographic file. Missing ids count from `first_id`.

    A file with more than `most`, such as an archive of storms, gives only those that are under way in `period`.
    """
    with reading_file(path):
        return _routes(path, first_id, period, most)


def _routes(path: Path | str, first_id: int, period: CampaignSpan | None, most: int | None) -> RouteList:
    is_early = is_of_format(1)
    columns = (replace(_SPEED, required=is_early), *_COLUMNS)
    geography = read_geography(path, Wanted(columns, ("LineString", "Point"), keep_rows=drop_unknown_positions))
    listing = geography.listing
    if not is_early:
        properties.claim_unit_column(listing, _SPEED)
    groups = waypoints_by_route(geography, period)
    if period and most and len(groups) > most:
        groups = _under_way(listing, groups, period)
    groups = _without_lone_fixes(listing, groups)
    rows = list({id(waypoint.row): waypoint.row for group in groups for waypoint in group}.values())
    weights = dict(zip(map(id, rows), properties.priorities(listing, rows), strict=True))
    ids = properties.assign_ids(listing, [group[0].row for group in groups], first_id)
    twins: list[TableRow] = []
    routes = tuple(_voyage(listing, group, number, weights, twins) for group, number in zip(groups, ids, strict=True))
    if not is_early:
        orders = dict(zip(map(id, rows), read_orders(listing, rows, period, with_radius=False), strict=True))
        routes = tuple(
            route._replace(order=_order(listing, group, orders)) for route, group in zip(routes, groups, strict=True)
        )
    listing.warn(twins, f"left out, as the track has another position within {SAME_PLACE_KM:g} km at that time.")
    departures = [group[0].row for group, route in zip(groups, routes, strict=True) if len(route.times) == 1]
    listing.warn(departures, "the route has one time, which was taken for its departure.")
    if all(route.speed_km_s is None for route in routes):
        listing.drop("order")
        if speed := listing.headings.get("speed"):
            listing.ignored.append(listing.written_titles[speed.position])
            listing.warn_of_file(f"the times give the speeds, so the column {quoted(speed.title)} is not used.")
    listing.drop("waypoint_name")
    ignored = report_unused(listing, columns)
    return RouteList(routes, tuple(listing.warnings), ignored)


def _times(waypoints: Sequence[Waypoint]) -> set[datetime]:
    return {waypoint.time for waypoint in waypoints if waypoint.time}


def _under_way(listing: Listing, groups: list[list[Waypoint]], period: CampaignSpan) -> list[list[Waypoint]]:
    def may_be_seen(group: list[Waypoint]) -> bool:
        times = _times(group)
        return not times or (
            min(times) <= period.end and (max(times) >= period.start or _has_speed_to_go(listing, group))
        )

    kept = list(filter(may_be_seen, groups))
    dates = f"from {period.start:%Y-%m-%d} to {period.end:%Y-%m-%d}"
    if not kept:
        raise InputError(f"{listing.table.source}: none of its {len(groups):,} tracks is under way {dates}.")
    if len(kept) < len(groups):
        listing.warn_of_file(f"{len(groups) - len(kept):,} tracks are left out, as they are not under way {dates}.")
    return kept


def _has_speed_to_go(listing: Listing, waypoints: Sequence[Waypoint]) -> bool:
    """Whether the route's one time is its departure, from which it goes on at a speed."""
    departs = len(_times(waypoints)) == 1 and waypoints[0].time is not None
    moves = len({waypoint.position[:2] for waypoint in waypoints}) > 1
    return departs and moves and any(listing.has_value(waypoint.row, "speed") for waypoint in waypoints)


def _without_lone_fixes(listing: Listing, groups: list[list[Waypoint]]) -> list[list[Waypoint]]:
    """Any extract of AIS has ships that were heard once."""
    is_lone = [
        len({(waypoint.time, waypoint.position[:2]) for waypoint in group}) == 1 and bool(_times(group))
        for group in groups
    ]
    if all(is_lone):
        return groups
    lone = [group[0].row for group, alone in zip(groups, is_lone, strict=True) if alone]
    listing.warn(lone, "left out, as a track needs two positions or more.")
    return [group for group, alone in zip(groups, is_lone, strict=True) if not alone]


def _voyage(
    listing: Listing, waypoints: list[Waypoint], number: int, weights: dict[int, float | None], twins: list[TableRow]
) -> Voyage:
    first, is_track = waypoints[0].row, bool(_times(waypoints)) and not _has_speed_to_go(listing, waypoints)
    rows = list({id(waypoint.row): waypoint.row for waypoint in waypoints}.values())
    named = next((row for row in rows if is_track and listing.has_value(row, "name")), first)
    name = properties.name_of(listing, named, "route", number)
    priority = _constant(listing, "priority", [(row, weights[id(row)]) for row in rows])
    if is_track:
        fixes = in_order_of_time(listing, waypoints, name, twins)
        times, points = tuple(time for time, _ in fixes), [waypoint.position[:2] for _, waypoint in fixes]
    else:
        waypoints = _in_order_of_numbers(listing, waypoints, name)
        times, positions = tuple(_times(waypoints)), [waypoint.position[:2] for waypoint in waypoints]
        points = [positions[0], *(position for before, position in pairwise(positions) if position != before)]
    if len(points) < 2:
        raise listing.error(first, "id", f"{quoted(name)} has only one waypoint, and a route needs two or more.")
    speed_km_s = None if is_track else _speed_km_s(listing, rows, name)
    where = listing.table.where(first.line)
    return Voyage(number, name, tuple(points), speed_km_s, 1.0 if priority is None else priority, where, times)


def _order(listing: Listing, waypoints: Sequence[Waypoint], orders: dict[int, Order]) -> Order:
    own = [(waypoint.row, orders[id(waypoint.row)]) for waypoint in waypoints]
    order = Order(
        _constant(listing, "start_time", [(row, order.start) for row, order in own]),
        _constant(listing, "end_time", [(row, order.end) for row, order in own]),
        _constant(listing, "max_off_nadir", [(row, order.max_off_nadir_deg) for row, order in own]),
        max_gap_h=_constant(listing, "max_gap", [(row, order.max_gap_h) for row, order in own]),
    )
    if order.start and order.end and order.end <= order.start:
        raise listing.error(own[0][0], "end_time", "the route's window must end after it starts.")
    return order


def _in_order_of_numbers(listing: Listing, waypoints: list[Waypoint], name: str) -> list[Waypoint]:
    if "order" not in listing.headings:
        return waypoints
    waypoints = sorted(waypoints, key=lambda waypoint: listing.number(waypoint.row, "order"))
    for before, row in pairwise(waypoint.row for waypoint in waypoints):
        if listing.number(before, "order") == listing.number(row, "order"):
            cause = f"{listing.table.row_noun} {before.line} gives {quoted(name)} a waypoint of this number too."
            raise listing.error(row, "order", cause)
    return waypoints


def _speed_km_s(listing: Listing, rows: Sequence[TableRow], name: str) -> float:
    given = [(row, properties.quantity(listing, row, _SPEED, None)) for row in rows if listing.has_value(row, "speed")]
    speed_km_s = _constant(listing, "speed", given, " For speeds that vary, give each waypoint a time.")
    if speed_km_s is None:
        cause = f"{quoted(name)} has no speed, such as speed_kn or speed_m_s, and no time for each waypoint."
        headings = f" The headings are {', '.join(map(quoted, listing.written_titles[:20]))}." if listing.titles else ""
        raise listing.error(rows[0], "speed", cause + ("" if "speed" in listing.headings else headings))
    if not 0 < speed_km_s <= MAX_SPEED_KM_S:
        cause = f"the speed must be above 0 and at most {MAX_SPEED_KM_S * 1e3:g} m/s, not {speed_km_s * 1e3:g} m/s."
        raise listing.error(rows[0], "speed", cause)
    return speed_km_s


def _constant(
    listing: Listing, key: str, values: Sequence[tuple[TableRow, Value | None]], advice: str = ""
) -> Value | None:
    """A value that a route has once. It may stand on any of its rows, or on all."""
    filled = [(row, value) for row, value in values if value is not None]
    for row, value in filled:
        if value != filled[0][1]:
            cause = f"a route has one {key}, but {listing.table.row_noun} {filled[0][0].line} gives this one another."
            raise listing.error(row, key, cause + advice)
    return filled[0][1] if filled else None
