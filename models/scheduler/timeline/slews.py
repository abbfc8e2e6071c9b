"""The time that an agile satellite needs between two looks."""

import math

from overflight.models.compilation import inlined, kernel
from overflight.models.scheduler.timeline.edits import grid_up
from overflight.models.scheduler.timeline.tables import ROUNDING, SIGHT_DEGREE, LookWindow, Onboard
from overflight.models.sensors.agility import Agility, least_gap_s
from overflight.models.vectors import Vector, dot

_MOST_STEPS, _LEAST_STEP_S = 6, 0.1
_FIRST_SLOPE, _LEAST_SLOPE, _MOST_SLOPE = 1.4, 0.3, 2.5  # the seconds of room that a second's shift makes
_NADIR_SPARE_RAD = 1e-3  # a cosine in single precision tells small angles no better


@inlined
def _part_km(window: LookWindow, axis: int, share: float) -> float:
    part_km = 0.0
    for power in range(SIGHT_DEGREE, -1, -1):
        part_km = part_km * share + window.sight_km[power, axis]
    return part_km


@inlined
def _sight_km(window: LookWindow, time_s: float) -> Vector:
    share = (time_s - window.middle_s) * window.per_s
    return _part_km(window, 0, share), _part_km(window, 1, share), _part_km(window, 2, share)


@inlined
def _turn_s(onboard: Onboard, cosine: float, spare_rad: float) -> float:
    agility = Agility(0.0, onboard.rate_rad_s, onboard.acceleration_rad_s2, onboard.settle_s)
    return least_gap_s(agility, math.acos(min(max(cosine, -1.0), 1.0)) + spare_rad)


@kernel
def slew_s(onboard: Onboard, first: LookWindow, first_s: float, second: LookWindow, second_s: float) -> float:
    """From the end of one dwell to the start of the next, with the settling."""
    leaving, arriving = _sight_km(first, first_s + first.dwell_s), _sight_km(second, second_s)
    cosine = dot(leaving, arriving) / math.sqrt(dot(leaving, leaving) * dot(arriving, arriving))
    return _turn_s(onboard, cosine, first.spare_rad + second.spare_rad)


@kernel
def slew_from_nadir_s(onboard: Onboard, window: LookWindow, start_s: float) -> float:
    sight, depth_km = _sight_km(window, start_s), _part_km(window, 3, (start_s - window.middle_s) * window.per_s)
    return _turn_s(onboard, depth_km / math.sqrt(dot(sight, sight)), window.spare_rad + _NADIR_SPARE_RAD)


@kernel
def lack_s(onboard: Onboard, one: LookWindow, one_s: float, other: LookWindow, other_s: float, side: int) -> float:
    """The time that is wanting between two looks, if positive. The other is the later if `side` is 1."""
    if side < 0:
        one, one_s, other, other_s = other, other_s, one, one_s
    pause_s = other_s - one_s - one.dwell_s
    if not onboard.is_agile or pause_s >= onboard.longest_slew_s:
        return -1.0
    return slew_s(onboard, one, one_s, other, other_s) - pause_s - ROUNDING


@kernel
def shifted_s(
    onboard: Onboard, fixed: LookWindow, fixed_s: float, other: LookWindow, other_s: float, side: int, step_s: float
) -> float:
    """The other look's start, moved just so far to its side that it fits; or NaN. It is the secant method."""
    limit_s, slope, moved_s, before_s = other.last_s if side > 0 else other.first_s, _FIRST_SLOPE, 0.0, 0.0
    for _ in range(_MOST_STEPS):
        wanting_s, room_s = lack_s(onboard, fixed, fixed_s, other, other_s, side), side * (limit_s - other_s)
        if wanting_s <= 0:
            return other_s
        if wanting_s > _MOST_SLOPE * room_s:
            break
        if moved_s:
            slope = min(max((before_s - wanting_s) / moved_s, _LEAST_SLOPE), _MOST_SLOPE)
        moved_s, before_s = min(grid_up(step_s, wanting_s / slope + _LEAST_STEP_S * (not step_s)), room_s), wanting_s
        other_s += side * moved_s
    return math.nan
