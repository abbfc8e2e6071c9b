"""A sequence of looks that an agile satellite can fly: each within its own times, with room to slew between them.

Looks are inserted one by one, the most important first, each where it delays the others least. All are then as early
as they can be, and a last sweep moves them on towards the times at which they are least oblique.
"""

import math

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Ints, Vector
from overflight.models.full.ephemeris import motion_at
from overflight.models.full.passes import GroundTrack, site_position
from overflight.models.records import Record, Records
from overflight.models.sensors.agility import Agility, least_gap_s
from overflight.models.vectors import cross, dot, minus

_SPARE_RAD = 2e-5  # the ephemeris and the verifier's flight differ by metres
_SPARE_S = 0.01
_TOLERANCE_S = 0.05
_MOST_STEPS = 30


class Dwell(Record):
    """All times are those of its middle."""

    site: int
    first_s: float
    best_s: float
    last_s: float
    time_s: float


def schedule(track: GroundTrack, agility: Agility, dwells: Records[Dwell]) -> None:
    """Fill in each `time_s`, with NaN for a look that does not fit among those before it in the list."""
    order = np.zeros(len(dwells), np.int64)
    count = _insert_all(track, agility, dwells, order)
    _move_towards_best(track, agility, dwells, order[:count])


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
def _earliest_s(track: GroundTrack, agility: Agility, site: int, time_s: float, dwell: Dwell) -> float:
    """For `dwell`, after a look at `site`; infinite if there is no time for it."""
    early_s = late_s = max(dwell.first_s, time_s + least_gap_s(agility, 0.0))
    for _ in range(_MOST_STEPS):
        if late_s > dwell.last_s:
            break
        needed_s = time_s + gap_needed_s(track, agility, site, time_s, dwell.site, late_s)
        if needed_s <= late_s:
            while late_s - early_s > _TOLERANCE_S:
                middle_s = 0.5 * (early_s + late_s)
                fits = _follows(track, agility, site, time_s, dwell.site, middle_s)
                early_s, late_s = (early_s, middle_s) if fits else (middle_s, late_s)
            return late_s
        if late_s == dwell.last_s:
            break
        early_s, late_s = late_s, min(needed_s + _TOLERANCE_S, dwell.last_s)
    return math.inf


@kernel
def _insert_all(track: GroundTrack, agility: Agility, dwells: Records[Dwell], order: Ints) -> int:
    count = 0
    for new in range(len(dwells)):
        dwell, best, least_s = dwells[new], -1, math.inf
        dwell.time_s = math.nan
        for place in range(count + 1 if dwell.first_s <= dwell.last_s else 0):
            if place > 0 and dwells[order[place - 1]].time_s > dwell.last_s:
                break
            if place == count or dwells[order[place]].last_s >= dwell.first_s:
                delay_s = _delay_s(track, agility, dwells, order[:count], new, place, False)
                best, least_s = (place, delay_s) if delay_s < least_s else (best, least_s)
        if best >= 0:
            _delay_s(track, agility, dwells, order[:count], new, best, True)
            for place in range(count, best, -1):
                order[place] = order[place - 1]
            order[best], count = new, count + 1
    return count


@kernel
def _delay_s(
    track: GroundTrack, agility: Agility, dwells: Records[Dwell], order: Ints, new: int, place: int, is_final: bool
) -> float:
    """How long the `new` look waits if it is put at `place`, plus what it delays the later ones."""
    dwell = dwells[new]
    time_s = dwell.first_s
    if place > 0:
        time_s = _earliest_s(track, agility, dwells[order[place - 1]].site, dwells[order[place - 1]].time_s, dwell)
    delay_s = time_s - dwell.first_s
    while time_s < math.inf:
        if is_final:
            dwell.time_s = time_s
        if place == len(order):
            break
        time_s, dwell = _earliest_s(track, agility, dwell.site, time_s, dwells[order[place]]), dwells[order[place]]
        if time_s == dwell.time_s:
            break
        delay_s, place = delay_s + time_s - dwell.time_s, place + 1
    return delay_s


@kernel
def _move_towards_best(track: GroundTrack, agility: Agility, dwells: Records[Dwell], order: Ints) -> None:
    for place in range(len(order) - 1, -1, -1):
        dwell = dwells[order[place]]
        tried_s = too_late_s = min(dwell.best_s, dwell.last_s)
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
