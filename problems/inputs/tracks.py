"""Waypoints with times, put in order and checked."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from overflight.models.routes import waypoint_times_s
from overflight.problems.inputs.features import Position
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.listing import Listing
from overflight.problems.inputs.tables import TableRow

MAX_SPEED_KM_S = 1.0
"""Three times an airliner's. A greater speed is in another unit than its heading says, or comes of a wrong fix."""

_RADIUS_KM = 6371.0
SAME_PLACE_KM = 1.0
"""Two receivers may report one instant this far apart, since AIS times are whole seconds and often late."""
_SAME_TIME_S = 0.01


class Waypoint(NamedTuple):
    row: TableRow
    position: Position
    time: datetime | None = None


def in_order_of_time(
    listing: Listing, waypoints: Sequence[Waypoint], name: str, twins: list[TableRow]
) -> list[tuple[datetime, Waypoint]]:
    """One waypoint for each instant: the rows of others are added to `twins`.

    Raises InputError for a waypoint with no time, or one that can't be reached in time.
    """
    fixes = []
    for waypoint in waypoints:
        if waypoint.time is None:
            raise listing.error(waypoint.row, "time", f"a waypoint of {quoted(name)} has no time, and others have.")
        fixes.append((waypoint.time, waypoint))
    fixes.sort(key=lambda fix: fix[0])
    steps_km = _steps_km([waypoint for _, waypoint in fixes])
    kept = fixes[:1]
    for index, (time, waypoint) in enumerate(fixes[1:]):
        before_time, before = kept[-1]
        is_from_the_last = before.position[:2] == fixes[index][1].position[:2]
        step_km = steps_km[index] if is_from_the_last else _steps_km([before, waypoint])[0]
        span_s = (time - before_time).total_seconds()
        if span_s >= _SAME_TIME_S and step_km <= MAX_SPEED_KM_S * span_s:
            kept.append(fixes[index + 1])
        elif step_km > SAME_PLACE_KM:
            other = (
                "its waypoint before"
                if before.row.line == waypoint.row.line
                else f"{listing.table.row_noun} {before.row.line}"
            )
            pace = f"{span_s:g} s earlier; the limit is {MAX_SPEED_KM_S:g} km/s" if span_s else "at the same time"
            cause = (
                f"at {time:%Y-%m-%d %H:%M:%S}, {quoted(name)} is {step_km:,.1f} km from where {other} has it {pace}."
            )
            raise listing.error(waypoint.row, "time", cause)
        elif step_km:
            twins.append(waypoint.row)
    return kept


def _steps_km(waypoints: Sequence[Waypoint]) -> list[float]:
    # Rhumb lines are not defined at a pole, which loading refuses in words of its own.
    points = [(waypoint.position.x, min(max(waypoint.position.y, -89.9), 89.9)) for waypoint in waypoints]
    return list(np.diff(waypoint_times_s(points, 1.0, _RADIUS_KM)).tolist())
