"""The waypoints of each route in a file, with their times: from its lines, or else from its points."""

from collections.abc import Sequence
from dataclasses import replace

from overflight.problems.errors import InputError
from overflight.problems.inputs.features import Geometry, Position
from overflight.problems.inputs.geography import Feature, Geography
from overflight.problems.inputs.listing import Listing
from overflight.problems.inputs.numerals import is_number, parse_number
from overflight.problems.inputs.old_formats import is_of_format
from overflight.problems.inputs.route_rows import rows_by_route
from overflight.problems.inputs.tables import TableRow
from overflight.problems.inputs.time_columns import TIME_KEYS, claim_times, read_times
from overflight.problems.inputs.times import CampaignSpan, has_date
from overflight.problems.inputs.tracks import Waypoint

_NOT_AVAILABLE_DEG = {"latitude": 91.0, "longitude": 181.0}
"""What an AIS transponder sends while it has no fix."""


def drop_unknown_positions(listing: Listing) -> None:
    def is_unknown(row: TableRow) -> bool:
        cells = {key: listing.text(row, key).replace(",", ".") for key in _NOT_AVAILABLE_DEG}
        return all(
            cell.startswith(("91", "181"))
            and is_number(cell)
            and len(cell) < 30
            and parse_number(cell, ".") == _NOT_AVAILABLE_DEG[key]
            for key, cell in cells.items()
        )

    unknown = list(filter(is_unknown, listing.rows))
    if len(unknown) < len(listing.rows):
        listing.warn(unknown, "left out, as 91°, 181° is how AIS says that it has no position.")
        listing.rows = [row for row in listing.rows if not is_unknown(row)] if unknown else listing.rows


def waypoints_by_route(geography: Geography, period: CampaignSpan | None) -> list[list[Waypoint]]:
    listing = geography.listing
    times = (None if is_of_format(1) else _claim_usable_times(listing, period)) or [""] * len(listing.rows)
    features = [_timed(feature, time) for feature, time in zip(geography.features, times, strict=True)]
    lines, points = (_only(features, kind) for kind in ("LineString", "Point"))
    if not lines and not points:
        raise InputError(f"{listing.table.where(features[0].row.line)}: expected a LineString, found 'Polygon'.")
    # A storm is often drawn twice: as timed points, and as a bare line through them.
    takes_lines = bool(lines) and (any(_can_move(listing, line) for line in lines) or not any(map(_has_times, points)))
    kind, taken = ("LineString", lines) if takes_lines else ("Point", points)
    others = [row for row, geometries in features if any(geometry.kind != kind for geometry in geometries)]
    listing.warn(others, f"left out, as the routes are read from the file's {'lines' if takes_lines else 'points'}.")
    if takes_lines:
        listing.drop("order")
        groups = [[(line.row, position) for position in _joined(listing, line)] for line in lines]
    else:
        groups = _grouped_points(listing, points)
    if any(position.height.strip("0.") for group in groups for _, position in group):
        listing.ignored.append("third coordinate")
    if not any(map(_has_times, taken)):
        listing.drop(*TIME_KEYS)
    read = iter(read_times(listing, [(row, position.time) for group in groups for row, position in group], period))
    return [[Waypoint(row, position, next(read)) for row, position in group] for group in groups]


def _claim_usable_times(listing: Listing, period: CampaignSpan | None) -> list[str] | None:
    """Routes that have a speed can do without a column that holds no instants, such as one of durations."""
    times = claim_times(listing, period)
    has_speed = any(listing.has_value(row, "speed") for row in listing.rows)
    if times and has_speed and not any(map(has_date, times)):
        try:
            read_times(replace(listing, warnings=[]), list(zip(listing.rows, times, strict=True)), period)
        except InputError:
            listing.drop(*TIME_KEYS)
            return None
    return times


def _timed(feature: Feature, time: str) -> Feature:
    """A feature's own time is that of its first position, unless its positions have times."""
    if is_of_format(1):
        untimed = (geometry.mapped(lambda position: position._replace(time="")) for geometry in feature.geometries)
        return Feature(feature.row, tuple(untimed))
    if not time or _has_times(feature):
        return feature
    first, *others = feature.geometries
    path = (first.paths[0][0]._replace(time=time), *first.paths[0][1:])
    return Feature(feature.row, (Geometry(first.kind, (path, *first.paths[1:])), *others))


def _only(features: Sequence[Feature], kind: str) -> list[Feature]:
    own = (Feature(row, tuple(part for part in geometries if part.kind == kind)) for row, geometries in features)
    return [feature for feature in own if feature.geometries]


def _positions(feature: Feature) -> list[Position]:
    return [position for geometry in feature.geometries for position in geometry.positions()]


def _has_times(feature: Feature) -> bool:
    return any(position.time for position in _positions(feature))


def _can_move(listing: Listing, line: Feature) -> bool:
    return listing.has_value(line.row, "speed") or all(position.time for position in _positions(line))


def _joined(listing: Listing, line: Feature) -> list[Position]:
    """The parts of a line as one. Without times, each must start where the one before ends."""
    if all(position.time for position in _positions(line)):
        return _positions(line)
    positions = list(line.geometries[0].paths[0])
    for (path,) in (geometry.paths for geometry in line.geometries[1:]):
        end, start = positions[-1], path[0]
        if end.y != start.y or (end.x - start.x) % 360:
            where = listing.table.where(line.row.line)
            raise InputError(f"{where}: the parts of the MultiLineString don't join. Make each a feature.")
        positions += path[1:]
    return positions


def _grouped_points(listing: Listing, points: Sequence[Feature]) -> list[list[tuple[TableRow, Position]]]:
    pairs = [(point.row, position) for point in points for position in _positions(point)]
    rows = [row for row, _ in pairs]
    # A column of the waypoints' names gives no order.
    if not all(listing.text(row, "order").replace(".", "", 1).isdecimal() for row in rows):
        listing.drop("order")
    groups = rows_by_route(listing, rows, any(map(_has_times, points)))
    return [[pairs[index] for index in group] for group in groups]
