"""Gates: the cheap test that rules out nearly every site on a leg.

The Earth carries a site through an orbit's plane twice a day, at times and places on the orbit that don't depend on
where the satellite is. A gate is one such crossing. Only if the satellite is near that place at that time can there
be an overflight, and this is a dozen operations per gate, which the compiler vectorises.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Floats, Ints
from overflight.models.fast.elements import small_turn, wrapped
from overflight.models.fast.leg import LONGEST_LEG_S, Leg, angles_at
from overflight.models.fast.sites import (
    Bearing,
    Sites,
    Spot,
    bearing_of,
    bearing_to,
    fixed_position,
    spot_near,
    spot_of,
)

INCLINATION_SLACK_RAD = 5e-4
"""Gates serve orbits whose inclination is within this of the one that they were built for."""
BRIEF_GATE_S = 1000.0
"""A gate that is open for less than this either side of its middle admits one pass at most."""
_WOBBLE_RAD = 1.5e-3  # bounds the short-period terms of every angle
_ALWAYS_OPEN_RAD = 1.0  # a wider gate could reach into one leg at both its ends, so it is never shut
_NEAR_GATE_RAD = 0.15  # while the Earth turns no further from a gate's middle, series do for sines
_FLAGS_PER_WORD = 8
_GATE = np.dtype(
    [("site", np.int64), *((name, np.float64) for name in ("i_rad", "x_km", "y_km", "z_km", *Spot._fields))], align=True
)


class Gates(NamedTuple):
    """Arrays with an entry per gate. What `screen_gates` reads of every gate has an array of its own."""

    details: Any
    """The site; and at the middle of the gate its position, with x at the node, and its `Spot`."""
    crossing_rad: Floats
    """The angle from the node to Greenwich at the middle of the gate."""
    half_width_rad: Floats
    """The site is within reach of the plane while the Earth turns this far either way."""
    u_rad: Floats
    offset_s: Floats
    """From the middle of the time last screened to the middle of the gate."""
    flags: Any
    flag_words: Any
    """The same memory as `flags`, which is read eight gates at a time."""
    passed: Ints
    guess_s: Floats
    """Room for a time beside each of `passed`."""


def empty_gates(site_count: int) -> Gates:
    """Room for the gates of `site_count` sites."""
    crossing, half_width, u, offset, guess = np.zeros((5, 2 * site_count))
    words = np.zeros(len(u) // _FLAGS_PER_WORD + 1, np.uint64)
    passed = np.zeros(len(u), np.int64)
    return Gates(np.zeros(len(u), _GATE), crossing, half_width, u, offset, words.view(np.uint8), words, passed, guess)


@kernel
def fill_gates(gates: Gates, sites: Sites, wanted: Ints, i_rad: float, reach_km: float, time_s: float) -> int:
    """Build the gates of the `wanted` sites, and return their number.

    `reach_km` is the farthest from the plane that matters. For moving sites they hold for a leg centred on `time_s`.
    """
    count, cos_i, sin_i = 0, math.cos(i_rad), math.sin(i_rad)
    for site in wanted:
        x, y, z = fixed_position(sites, site, time_s)
        from_axis = math.sqrt(x * x + y * y)
        reach = reach_km + 0.5 * LONGEST_LEG_S * sites.spans[site].speed_km_s
        reach += (INCLINATION_SLACK_RAD + 0.5 * _WOBBLE_RAD) * math.sqrt(from_axis * from_axis + z * z)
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
        single = high >= 1 or low <= -1 or half_width > _ALWAYS_OPEN_RAD
        for _ in range(1 if single else 2):
            gate = gates.details[count]
            gate.site, gate.i_rad = site, i_rad
            gate.x_km, gate.y_km, gate.z_km = from_axis * math.cos(middle), from_axis * math.sin(middle), z
            spot = spot_of(gate.x_km, gate.y_km, z, cos_i, sin_i)
            gate.u_rad, gate.cos_u, gate.sin_u, gate.in_plane_km = spot[:4]
            gate.cross_km, gate.u_per_turn, gate.cross_km_per_turn = spot[4:]
            gates.crossing_rad[count], gates.u_rad[count] = middle - math.atan2(y, x), spot.u_rad
            gates.half_width_rad[count] = half_width if half_width <= _ALWAYS_OPEN_RAD else math.inf
            middle, count = math.pi - middle, count + 1
    return count


@inlined
def screen_gates(
    leg: Leg, sites: Sites, gates: Gates, count: int, from_s: float, to_s: float, period_change: float
) -> int:
    """List in `gates.passed` the gates that the satellite may pass between two times, and return their number.

    With a `period_change`, also those that it may pass if its period changes by up to that share at `from_s`.
    """
    half_s, middle_s = 0.5 * (to_s - from_s), 0.5 * (to_s + from_s)
    raan, phase = angles_at(leg, middle_s)
    earth = sites.sidereal_rad + sites.rotation_rad_s * middle_s - raan
    seconds_per_rad = 1 / (sites.rotation_rad_s - leg.raan_rate)
    rate = (angles_at(leg, to_s)[1] - angles_at(leg, from_s)[1]) / (to_s - from_s)
    curvature = abs(angles_at(leg, to_s)[1] - phase - rate * half_s)
    margin = 2.1 * math.sqrt(leg.ex**2 + leg.ey**2) + curvature + 3 * _WOBBLE_RAD + 1.5 * period_change
    # While a gate is open the satellite flies on, and the site's own place along the orbit moves by up to 1.2 as much.
    phase_per_width, steering = rate * seconds_per_rad + 1.2, period_change * rate
    crossing, half_width, u, offset_s, flags = gates[1:6]
    gates.flag_words[count // _FLAGS_PER_WORD] = 0
    for gate in range(count):
        offset = offset_s[gate] = wrapped(crossing[gate] - earth) * seconds_per_rad
        allowed = margin + half_width[gate] * phase_per_width
        if steering:
            allowed += steering * abs(offset + half_s)
        in_time = abs(offset) < half_s + half_width[gate] * seconds_per_rad
        flags[gate] = in_time & (abs(wrapped(phase + rate * offset - u[gate])) < allowed)
    return _list_flagged(gates, count)


@inlined
def _list_flagged(gates: Gates, count: int) -> int:
    passed = 0
    for index in range(count // _FLAGS_PER_WORD + 1):
        word = gates.flag_words[index]
        while word:
            gates.passed[passed] = index * _FLAGS_PER_WORD + np.int64(trailing_zeros(word)) // 8
            word, passed = word & (word - np.uint64(1)), passed + 1
    return passed


@inlined
def opening(leg: Leg, sites: Sites, gates: Gates, gate: int, from_s: float, to_s: float) -> tuple[float, float]:
    """The middle and half the length (s) of the time that a gate is open. It was just screened for these times."""
    return 0.5 * (from_s + to_s) + gates.offset_s[gate], gates.half_width_rad[gate] / (
        sites.rotation_rad_s - leg.raan_rate
    )


@inlined
def bearing_at_gate(leg: Leg, sites: Sites, gate: Any, middle_s: float) -> Bearing:
    """The site's bearing at the middle of its gate. For a fixed site this needs no trigonometry."""
    if sites.spans[gate.site].speed_km_s > 0:
        return bearing_of(leg, sites, gate.site, middle_s)
    spot = Spot(
        gate.u_rad, gate.cos_u, gate.sin_u, gate.in_plane_km, gate.cross_km, gate.u_per_turn, gate.cross_km_per_turn
    )
    return bearing_to(leg, spot, gate.i_rad, sites.rotation_rad_s, middle_s)


@inlined
def bearing_near_gate(leg: Leg, sites: Sites, gates: Gates, gate: int, time_s: float) -> Bearing:
    """`bearing_of` the gate's site, with no trigonometry if the site is fixed and the gate is near."""
    own = gates.details[gate]
    earth = sites.sidereal_rad + sites.rotation_rad_s * time_s - angles_at(leg, time_s)[0]
    turn = wrapped(earth - gates.crossing_rad[gate])
    if abs(turn) > _NEAR_GATE_RAD or sites.spans[own.site].speed_km_s > 0:
        return bearing_of(leg, sites, own.site, time_s)
    cos, sin = small_turn(turn)
    x, y = own.x_km * cos - own.y_km * sin, own.x_km * sin + own.y_km * cos
    return bearing_to(
        leg, spot_near(own, x, y, own.z_km, leg.cos_i, leg.sin_i), leg.i_rad, sites.rotation_rad_s, time_s
    )
