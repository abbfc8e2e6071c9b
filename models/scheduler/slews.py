"""A sequence of looks that an agile satellite can fly: each within its own times, with room to slew between them.

Looks are inserted one by one, the most important first, each where it takes up the least time. All are then as early
as they can be, and a last sweep moves them on towards the times at which they are least oblique.
"""

import math

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Ints, Vector
from overflight.models.detector.ephemeris_passes import GroundTrack, site_position
from overflight.models.propagator.ephemeris import motion_at
from overflight.models.records import Record, Records
from overflight.models.sensors.agility import Agility, least_gap_s
from overflight.models.vectors import cross, dot, minus

_SPARE_RAD = 2e-5  # the ephemeris and the verifier's flight differ by metres
_SPARE_S = 0.01
_TOLERANCE_S = 0.05
_MOST_STEPS = 12
_LEAST_SLOPE = 0.1
_PLACES_TRIED = 4  # for a new look, those with the least detours


class Dwell(Record):
    """All times are those of its middle."""

    site: int
    first_s: float
    best_s: float
    last_s: float
    time_s: float


def sequence_dwells(track: GroundTrack, agility: Agility, dwells: Records[Dwell]) -> None:
    """Fill in each `time_s`, with NaN for a look that does not fit among those before it in the list."""
    order = np.zeros(len(dwells), np.int64)
    count = _insert_all(track, agility, dwells, order, np.zeros(len(dwells) + 1))
    if count:
        _move_towards(track, agility, dwells, order[:count], _balanced_times_s(track, agility, dwells[order[:count]]))


def _balanced_times_s(track: GroundTrack, agility: Agility, dwells: Records[Dwell]) -> Floats:
    """The times nearest to the best that keep the present gaps: less the gaps before each, they must not fall."""
    from scipy.optimize import isotonic_regression  # slow to import, and few campaigns get here

    gaps_s = np.zeros(len(dwells))
    _fill_gaps(track, agility, dwells, gaps_s)
    times_s: Floats = isotonic_regression(dwells["best_s"] - gaps_s.cumsum()).x + gaps_s.cumsum()
    return times_s


@kernel
def _fill_gaps(track: GroundTrack, agility: Agility, dwells: Records[Dwell], gaps_s: Floats) -> None:
    for index in range(1, len(dwells)):
        before, own = dwells[index - 1], dwells[index]
        gaps_s[index] = gap_needed_s(track, agility, before.site, before.time_s, own.site, own.time_s)


@kernel
def gap_needed_s(
    track: GroundTrack, agility: Agility, site: int, time_s: float, next_site: int, next_s: float
) -> float:
    """The least time between two looks, for the turn from the end of the first's dwell to the start of the second's."""
    one = _line_of_sight(track, site, time_s + 0.5 * agility.dwell_s)
    other = _line_of_sight(track, next_site, next_s - 0.5 * agility.dwell_s)
    normal = cross(one, other)
    return least_gap_s(agility, math.atan2(math.sqrt(dot(normal, normal)), dot(one, other)) + _SPARE_RAD) + _SPARE_S


@kernel
def _line_of_sight(track: GroundTrack, site: int, time_s: float) -> Vector:
    return minus(site_position(track, site, time_s, 0.0), motion_at(track.ephemeris, time_s)[0])


@kernel
def _follows(track: GroundTrack, agility: Agility, site: int, time_s: float, next_site: int, next_s: float) -> bool:
    return next_s - time_s >= gap_needed_s(track, agility, site, time_s, next_site, next_s)


@kernel
def _earliest_s(track: GroundTrack, agility: Agility, before: Dwell, before_s: float, dwell: Dwell) -> float:
    """For `dwell`, after another at `before_s`; infinite if there is no time for it. It is the secant method."""
    least_s = max(dwell.first_s, before_s + least_gap_s(agility, 0.0))
    found_s, time_s, last_s, last_spare_s = math.inf, least_s, math.nan, math.nan
    for _ in range(_MOST_STEPS if least_s <= dwell.last_s else 0):
        spare_s = time_s - before_s - gap_needed_s(track, agility, before.site, before_s, dwell.site, time_s)
        if spare_s >= 0:
            found_s = min(found_s, time_s)
            if spare_s < _TOLERANCE_S or time_s == least_s:
                break
        elif time_s == dwell.last_s:
            break
        slope = (spare_s - last_spare_s) / (time_s - last_s)
        last_s, last_spare_s = time_s, spare_s
        time_s += (0.5 * _TOLERANCE_S - spare_s) / (slope if slope > _LEAST_SLOPE else 1.0)
        time_s = min(max(time_s, least_s), dwell.last_s)
    return found_s


@kernel
def _insert_all(track: GroundTrack, agility: Agility, dwells: Records[Dwell], order: Ints, costs_s: Floats) -> int:
    count = 0
    for new in range(len(dwells)):
        dwell, first = dwells[new], 0
        dwell.time_s = math.nan
        while first < count and dwells[order[first]].last_s < dwell.first_s:
            first += 1
        stop = first
        while stop <= count and (stop == first or dwells[order[stop - 1]].time_s <= dwell.last_s):
            costs_s[stop], stop = _detour_s(track, agility, dwells, order[:count], dwell, stop), stop + 1
        for _ in range(_PLACES_TRIED):
            place = first + int(costs_s[first:stop].argmin())
            if costs_s[place] < math.inf and _push(track, agility, dwells, order[:count], dwell, place, False):
                _push(track, agility, dwells, order[:count], dwell, place, True)
                for later in range(count, place, -1):
                    order[later] = order[later - 1]
                order[place], count = new, count + 1
                break
            costs_s[place] = math.inf
    return count


@kernel
def _time_at_s(
    track: GroundTrack, agility: Agility, dwells: Records[Dwell], order: Ints, dwell: Dwell, place: int
) -> float:
    if place == 0:
        return dwell.first_s if dwell.first_s <= dwell.last_s else math.inf
    return _earliest_s(track, agility, dwells[order[place - 1]], dwells[order[place - 1]].time_s, dwell)


@kernel
def _detour_s(
    track: GroundTrack, agility: Agility, dwells: Records[Dwell], order: Ints, dwell: Dwell, place: int
) -> float:
    """The time that a new look takes up at `place`: from when the satellite was free, and then from the next look."""
    time_s = _time_at_s(track, agility, dwells, order, dwell, place)
    if time_s == math.inf:
        return math.inf
    taken_s = time_s - (max(dwell.first_s, dwells[order[place - 1]].time_s) if place else dwell.first_s)
    if place == len(order):
        return taken_s
    delay_s = _earliest_s(track, agility, dwell, time_s, dwells[order[place]]) - dwells[order[place]].time_s
    return delay_s if delay_s > 0 else taken_s


@kernel
def _push(
    track: GroundTrack, agility: Agility, dwells: Records[Dwell], order: Ints, dwell: Dwell, place: int, is_final: bool
) -> bool:
    """Whether all later looks still fit behind a new one at `place`. If `is_final`, they are moved."""
    time_s = _time_at_s(track, agility, dwells, order, dwell, place)
    while time_s < math.inf:
        if is_final:
            dwell.time_s = time_s
        if place == len(order):
            return True
        later = dwells[order[place]]
        time_s = _earliest_s(track, agility, dwell, time_s, later)
        if time_s == later.time_s:
            return True
        dwell, place = later, place + 1
    return False


@kernel
def _move_towards(track: GroundTrack, agility: Agility, dwells: Records[Dwell], order: Ints, aims_s: Floats) -> None:
    for place in range(len(order) - 1, -1, -1):
        dwell = dwells[order[place]]
        tried_s = too_late_s = min(aims_s[place], dwell.last_s)
        while tried_s > dwell.time_s:
            if _fits(track, agility, dwells, order, place, tried_s):
                dwell.time_s = tried_s
            else:
                too_late_s = tried_s
            if too_late_s - dwell.time_s < _TOLERANCE_S:
                break
            tried_s = 0.5 * (dwell.time_s + too_late_s)


@kernel
def _fits(track: GroundTrack, agility: Agility, dwells: Records[Dwell], order: Ints, place: int, time_s: float) -> bool:
    site, before, after = dwells[order[place]].site, order[max(place - 1, 0)], order[min(place + 1, len(order) - 1)]
    return (place == 0 or _follows(track, agility, dwells[before].site, dwells[before].time_s, site, time_s)) and (
        place == len(order) - 1 or _follows(track, agility, site, time_s, dwells[after].site, dwells[after].time_s)
    )
