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
from overflight.models.constants import Ints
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
from overflight.models.lanes import Lanes, bytes_as_bits
from overflight.models.propagator.elements import small_turn, wrapped
from overflight.models.propagator.leg import LONGEST_LEG_S, Leg, angles_at
from overflight.models.records import Record, Records, zeros

INCLINATION_SLACK_RAD = 5e-4
"""Crossings serve orbits whose inclination is within this of the one that they were built for."""
SHORT_CROSSING_S = 1000.0
"""A crossing that lasts less than this either side of its middle admits one pass at most."""
NEAR_CROSSING_RAD = 0.18
"""While the Earth turns no further from a crossing's middle, series do for sines."""
_SHORT_PERIOD_RAD = 1.5e-3  # bounds the short-period terms of every angle
_ENDLESS_RAD = 1.0  # a longer crossing could reach into one leg at both its ends, so it counts as endless
_TURNS_PER_RAD = 1 / math.tau
_FLAGS_PER_WORD = 64
_SINGLES_AT_ONCE, _LISTED_AT_ONCE = 16, 4

_Singles = NDArray[np.float32]


class Crossing(Record):
    """A site at the middle of its crossing: its position with x at the node, and then its `PlanePosition`."""

    site: int
    speed_km_s: float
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
    cos_u: _Singles
    sin_u: _Singles
    offset_turns: _Singles
    """From the middle of the time last screened to the middle of the crossing. Single precision resolves 5 m."""
    flags: NDArray[np.uint8]
    passed: Ints


def empty_crossings(site_count: int) -> Crossings:
    """Room for the crossings of `site_count` sites."""
    room = (2 * site_count // _FLAGS_PER_WORD + 1) * _FLAGS_PER_WORD
    greenwich, half_width, u, cos_u, sin_u, offset = np.zeros((6, room), np.float32)
    flags, passed = np.zeros(room, np.uint8), np.zeros(room + 1, np.int64)
    return Crossings(zeros(Crossing, 2 * site_count), greenwich, half_width, u, cos_u, sin_u, offset, flags, passed)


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
            crossing.site, crossing.speed_km_s, crossing.i_rad = site, sites.spans[site].speed_km_s, i_rad
            crossing.x_km, crossing.y_km, crossing.z_km = from_axis * math.cos(middle), from_axis * math.sin(middle), z
            position = plane_position(crossing.x_km, crossing.y_km, z, cos_i, sin_i)
            crossing.u_rad, crossing.cos_u, crossing.sin_u, crossing.in_plane_km = position[:4]
            crossing.cross_km, crossing.u_per_turn, crossing.cross_km_per_turn = position[4:]
            crossing.greenwich_rad = wrapped(middle - math.atan2(y, x))
            crossings.greenwich_turns[count] = crossing.greenwich_rad / math.tau
            crossings.u_turns[count] = position.u_rad / math.tau
            crossings.cos_u[count], crossings.sin_u[count] = position.cos_u, position.sin_u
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
    spin_rad_s = sites.rotation_rad_s - leg.raan_rate
    first_rad, last_rad = angles_at(leg, from_s)[1], angles_at(leg, to_s)[1]
    rate, curvature = (last_rad - first_rad) / (to_s - from_s), abs(0.5 * (first_rad + last_rad) - phase)
    # The true anomaly's lead is taken to first order, with the eccentricity at the leg's start.
    e, lead_x, lead_y = math.sqrt(leg.ex**2 + leg.ey**2), single(leg.ex / math.pi), single(leg.ey / math.pi)
    drift = (e * abs(leg.argp_rate) + abs(leg.ex_rate) + abs(leg.ey_rate)) * (to_s - leg.start_s)
    margin = 1.5 * e * e + 2 * drift + curvature + 3 * _SHORT_PERIOD_RAD + 1.5 * period_change
    # During a crossing the satellite flies on, and the site's own place along the orbit moves by up to 1.2 as much.
    revolutions, half_turns = single(rate / spin_rad_s), single(half_s * spin_rad_s * _TURNS_PER_RAD)
    per_width, phasing = revolutions + single(1.2 + 2.8 * e), single(period_change * revolutions)
    earth_turns, phase_turns = single(wrapped(earth) * _TURNS_PER_RAD), single(wrapped(phase) * _TURNS_PER_RAD)
    margin_turns = single(margin * _TURNS_PER_RAD)
    greenwich, half_width, u, cos_u, sin_u, offsets, flags = crossings[1:8]
    for crossing in range((count + _SINGLES_AT_ONCE - 1) & -_SINGLES_AT_ONCE):
        offset = greenwich[crossing] - earth_turns
        offset = offsets[crossing] = offset - np.rint(offset)
        allowed = margin_turns + half_width[crossing] * per_width
        if period_change:
            allowed += phasing * abs(offset + half_turns)
        ahead = phase_turns + revolutions * offset - (u[crossing] - lead_x * sin_u[crossing] + lead_y * cos_u[crossing])
        flags[crossing] = (abs(offset) < half_turns + half_width[crossing]) & (abs(ahead - np.rint(ahead)) < allowed)
    return _list_flagged(crossings, count)


@inlined
def _list_flagged(crossings: Crossings, count: int) -> int:
    """Several are written whether they are flagged or not, which is quicker than a branch that can't be predicted."""
    passed = 0
    for first in range(0, count, _FLAGS_PER_WORD):
        word = bytes_as_bits(crossings.flags, first) & (
            ~np.uint64(0) >> np.uint64(max(first + _FLAGS_PER_WORD - count, 0))
        )
        while True:
            for _ in range(_LISTED_AT_ONCE):
                crossings.passed[np.uint64(passed)] = first + np.int64(trailing_zeros(word))
                word, passed = word & (word - np.uint64(1)), passed + (word != 0)
            if not word:
                break
    return passed


@inlined
def crossing_window(
    leg: Leg, sites: Sites, crossings: Crossings, crossing: Lanes, from_s: float, to_s: float
) -> tuple[Lanes, Lanes]:
    """The middle and half the length (s) of a crossing. It was just screened for these times."""
    turn_s = math.tau / (sites.rotation_rad_s - leg.raan_rate)
    middle_s = 0.5 * (from_s + to_s) + turn_s * crossings.offset_turns[crossing]
    return middle_s, turn_s * crossings.half_width_turns[crossing]


@inlined
def abeam_at_crossing(leg: Leg, sites: Sites, crossing: Crossing, middle_s: float) -> AbeamGeometry:
    """The geometry at the middle of its crossing. For a fixed site this needs no trigonometry."""
    if crossing.speed_km_s > 0:
        return abeam_geometry(leg, sites, crossing.site, middle_s)
    return abeam_of_position(leg, _position_at(crossing), crossing.i_rad, sites.rotation_rad_s, middle_s)


@inlined
def rough_wait_s(leg: Leg, sites: Sites, crossing: Crossing, middle_s: Lanes) -> tuple[Lanes, Lanes]:
    """The `wait_s` and `wait_factor` of `abeam_at_crossing`, to first order in the eccentricity."""
    lead_rad = 2 * (leg.ex * crossing.sin_u - leg.ey * crossing.cos_u)
    wait_s = wrapped(crossing.u_rad - lead_rad - angles_at(leg, middle_s)[1]) * (1 / leg.phase_rate)
    return wait_s, leg.phase_rate / (leg.phase_rate - (sites.rotation_rad_s - leg.raan_rate) * crossing.u_per_turn)


@inlined
def turn_from_crossing_rad(leg: Leg, sites: Sites, crossing: Crossing, time_s: Lanes) -> Lanes:
    """How far the Earth has turned under the plane since the crossing's middle."""
    earth = sites.sidereal_rad + sites.rotation_rad_s * time_s - angles_at(leg, time_s)[0]
    return wrapped(earth - crossing.greenwich_rad)


@inlined
def abeam_near_crossing(leg: Leg, sites: Sites, crossing: Crossing, turn_rad: Lanes, time_s: Lanes) -> AbeamGeometry:
    """`abeam_geometry` of a fixed site, with no trigonometry, for a turn of up to `NEAR_CROSSING_RAD`."""
    cos, sin = small_turn(turn_rad)
    x, y = crossing.x_km * cos - crossing.y_km * sin, crossing.x_km * sin + crossing.y_km * cos
    position = plane_position_near(_position_at(crossing), x, y, crossing.z_km, leg.cos_i, leg.sin_i)
    return abeam_of_position(leg, position, leg.i_rad, sites.rotation_rad_s, time_s)


@inlined
def _position_at(own: Crossing) -> PlanePosition:
    return PlanePosition(
        own.u_rad, own.cos_u, own.sin_u, own.in_plane_km, own.cross_km, own.u_per_turn, own.cross_km_per_turn
    )
