"""Plane crossings: the cheap test that rules out nearly every site on a leg.

The Earth carries a site through an orbit's plane twice a day, at times and places on the orbit that don't depend on
where the satellite is. Only if the satellite is near that place at that time can there be an overflight, and this is
a dozen operations per crossing, which the compiler vectorises.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from overflight.models.compilation import inlined, kernel, single
from overflight.models.constants import Floats, Ints
from overflight.models.detector.sites import (
    AbeamGeometry,
    PlanePosition,
    Sites,
    abeam_geometry,
    abeam_of_position,
    fixed_position,
    plane_position,
    plane_position_near,
)
from overflight.models.propagator.elements import small_turn, wrapped
from overflight.models.propagator.leg import LONGEST_LEG_S, Leg, angles_at
from overflight.models.records import Record, Records, zeros

INCLINATION_SLACK_RAD = 5e-4
"""Crossings serve orbits whose inclination is within this of the one that they were built for."""
SHORT_CROSSING_S = 1000.0
"""A crossing that lasts less than this either side of its middle admits one pass at most."""
_SHORT_PERIOD_RAD = 1.5e-3  # bounds the short-period terms of every angle
_ENDLESS_RAD = 1.0  # a longer crossing could reach into one leg at both its ends, so it counts as endless
_NEAR_CROSSING_RAD = 0.15  # while the Earth turns no further from a crossing's middle, series do for sines
_FLAGS_PER_WORD = 8

_Singles = NDArray[np.float32]


class Crossing(Record):
    """A site at the middle of its crossing: its position with x at the node, and then its `PlanePosition`."""

    site: int
    i_rad: float
    greenwich_rad: float
    """The angle from the node to Greenwich."""
    x_km: float
    y_km: float
    z_km: float
    u_rad: float
    cos_u: float
    sin_u: float
    in_plane_km: float
    cross_km: float
    u_per_turn: float
    cross_km_per_turn: float


class Crossings(NamedTuple):
    """Arrays with an entry per crossing. What `screen_crossings` reads of every crossing has an array of its own."""

    details: Records[Crossing]
    greenwich_turns: _Singles
    half_width_turns: _Singles
    """The site is within reach of the plane while the Earth turns this far either way."""
    u_turns: _Singles
    offset_turns: _Singles
    """From the middle of the time last screened to the middle of the crossing. Single precision resolves 5 m."""
    flags: NDArray[np.uint8]
    flag_words: NDArray[np.uint64]
    """The same memory as `flags`, which is read eight crossings at a time."""
    passed: Ints
    guess_s: Floats
    """Room for a time beside each of `passed`."""


def empty_crossings(site_count: int) -> Crossings:
    """Room for the crossings of `site_count` sites."""
    greenwich, half_width, u, offset = np.zeros((4, 2 * site_count), np.float32)
    words = np.zeros(len(u) // _FLAGS_PER_WORD + 1, np.uint64)
    passed = np.zeros(len(u), np.int64)
    return Crossings(
        zeros(Crossing, len(u)), greenwich, half_width, u, offset, words.view(np.uint8), words, passed, np.zeros(len(u))
    )


@kernel
def fill_crossings(
    crossings: Crossings, sites: Sites, wanted: Ints, i_rad: float, reach_km: float, time_s: float
) -> int:
    """Build the crossings of the `wanted` sites, and return their number.

    `reach_km` is the farthest from the plane that matters. For moving sites they hold for a leg centred on `time_s`.
    """
    count, cos_i, sin_i = 0, math.cos(i_rad), math.sin(i_rad)
    for site in wanted:
        x, y, z = fixed_position(sites, site, time_s)
        from_axis = math.sqrt(x * x + y * y)
        reach = reach_km + 0.5 * LONGEST_LEG_S * sites.spans[site].speed_km_s
        reach += (INCLINATION_SLACK_RAD + 0.5 * _SHORT_PERIOD_RAD) * math.sqrt(from_axis * from_axis + z * z)
        # At longitude Δ from the node, the site is z cos i − swing sin Δ from the plane.
        swing = max(from_axis * sin_i, 1e-9)
        low, high = (z * cos_i - reach) / swing, (z * cos_i + reach) / swing
        if low > 1 or high < -1:
            continue
        first, last = math.asin(max(low, -1.0)), math.asin(min(high, 1.0))
        if high >= 1:
            last = math.pi - first  # the two crossings merge at the track's highest latitude
        elif low <= -1:
            first = -math.pi - last
        middle, half_width = 0.5 * (first + last), 0.5 * (last - first)
        single = high >= 1 or low <= -1 or half_width > _ENDLESS_RAD
        for _ in range(1 if single else 2):
            crossing = crossings.details[count]
            crossing.site, crossing.i_rad = site, i_rad
            crossing.x_km, crossing.y_km, crossing.z_km = from_axis * math.cos(middle), from_axis * math.sin(middle), z
            position = plane_position(crossing.x_km, crossing.y_km, z, cos_i, sin_i)
            crossing.u_rad, crossing.cos_u, crossing.sin_u, crossing.in_plane_km = position[:4]
            crossing.cross_km, crossing.u_per_turn, crossing.cross_km_per_turn = position[4:]
            crossing.greenwich_rad = wrapped(middle - math.atan2(y, x))
            crossings.greenwich_turns[count] = crossing.greenwich_rad / math.tau
            crossings.u_turns[count] = position.u_rad / math.tau
            crossings.half_width_turns[count] = half_width / math.tau if half_width <= _ENDLESS_RAD else math.inf
            middle, count = math.pi - middle, count + 1
    return count


@inlined
def screen_crossings(
    leg: Leg, sites: Sites, crossings: Crossings, count: int, from_s: float, to_s: float, period_change: float
) -> int:
    """List in `crossings.passed` the crossings that the satellite may pass between two times, and return their number.

    With a `period_change`, also those that it may pass if its period changes by up to that share at `from_s`.
    """
    half_s, middle_s = 0.5 * (to_s - from_s), 0.5 * (to_s + from_s)
    raan, phase = angles_at(leg, middle_s)
    earth = sites.sidereal_rad + sites.rotation_rad_s * middle_s - raan
    seconds_per_rad = 1 / (sites.rotation_rad_s - leg.raan_rate)
    rate = (angles_at(leg, to_s)[1] - angles_at(leg, from_s)[1]) / (to_s - from_s)
    curvature = abs(angles_at(leg, to_s)[1] - phase - rate * half_s)
    margin = 2.1 * math.sqrt(leg.ex**2 + leg.ey**2) + curvature + 3 * _SHORT_PERIOD_RAD + 1.5 * period_change
    # During a crossing the satellite flies on, and the site's own place along the orbit moves by up to 1.2 as much.
    revolutions, half_turns = single(rate * seconds_per_rad), single(half_s / (math.tau * seconds_per_rad))
    per_width, phasing = revolutions + single(1.2), single(period_change * revolutions)
    earth, phase, margin = wrapped(earth) / math.tau, wrapped(phase) / math.tau, margin / math.tau
    earth_turns, phase_turns, margin_turns = single(earth), single(phase), single(margin)
    greenwich, half_width, u, offsets, flags = crossings[1:6]
    crossings.flag_words[count // _FLAGS_PER_WORD] = 0
    for crossing in range(count):
        offset = greenwich[crossing] - earth_turns
        offset = offsets[crossing] = offset - np.rint(offset)
        allowed = margin_turns + half_width[crossing] * per_width + phasing * abs(offset + half_turns)
        ahead = phase_turns + revolutions * offset - u[crossing]
        flags[crossing] = (abs(offset) < half_turns + half_width[crossing]) & (abs(ahead - np.rint(ahead)) < allowed)
    return _list_flagged(crossings, count)


@inlined
def _list_flagged(crossings: Crossings, count: int) -> int:
    passed = 0
    for index in range(count // _FLAGS_PER_WORD + 1):
        word = crossings.flag_words[index]
        while word:
            crossings.passed[passed] = index * _FLAGS_PER_WORD + np.int64(trailing_zeros(word)) // 8
            word, passed = word & (word - np.uint64(1)), passed + 1
    return passed


@inlined
def crossing_window(
    leg: Leg, sites: Sites, crossings: Crossings, crossing: int, from_s: float, to_s: float
) -> tuple[float, float]:
    """The middle and half the length (s) of a crossing. It was just screened for these times."""
    turn_s = math.tau / (sites.rotation_rad_s - leg.raan_rate)
    middle_s = 0.5 * (from_s + to_s) + turn_s * crossings.offset_turns[crossing]
    return middle_s, turn_s * crossings.half_width_turns[crossing]


@inlined
def abeam_at_crossing(leg: Leg, sites: Sites, crossing: Crossing, middle_s: float) -> AbeamGeometry:
    """The geometry at the middle of its crossing. For a fixed site this needs no trigonometry."""
    if sites.spans[crossing.site].speed_km_s > 0:
        return abeam_geometry(leg, sites, crossing.site, middle_s)
    return abeam_of_position(leg, _position_at(crossing), crossing.i_rad, sites.rotation_rad_s, middle_s)


@inlined
def abeam_near_crossing(leg: Leg, sites: Sites, crossings: Crossings, crossing: int, time_s: float) -> AbeamGeometry:
    """`abeam_geometry` the crossing's site, with no trigonometry if the site is fixed and the crossing is near."""
    own = crossings.details[crossing]
    earth = sites.sidereal_rad + sites.rotation_rad_s * time_s - angles_at(leg, time_s)[0]
    turn = wrapped(earth - own.greenwich_rad)
    if abs(turn) > _NEAR_CROSSING_RAD or sites.spans[own.site].speed_km_s > 0:
        return abeam_geometry(leg, sites, own.site, time_s)
    cos, sin = small_turn(turn)
    x, y = own.x_km * cos - own.y_km * sin, own.x_km * sin + own.y_km * cos
    return abeam_of_position(
        leg,
        plane_position_near(_position_at(own), x, y, own.z_km, leg.cos_i, leg.sin_i),
        leg.i_rad,
        sites.rotation_rad_s,
        time_s,
    )


@inlined
def _position_at(own: Crossing) -> PlanePosition:
    return PlanePosition(
        own.u_rad, own.cos_u, own.sin_u, own.in_plane_km, own.cross_km, own.u_per_turn, own.cross_km_per_turn
    )
