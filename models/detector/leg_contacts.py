"""Contacts: when a leg can transmit to a relay satellite or a ground station.

A relay's path is integrated once, and kept as short polynomial arcs only where it comes low enough to matter.
"""

import math
from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Flags, Floats, Ints, Vector
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.sites import Sites, sin_elevation_of
from overflight.models.forces import ForceModel
from overflight.models.linear import least_squares
from overflight.models.propagator.integrator import sample
from overflight.models.propagator.leg import Leg, motion_at
from overflight.models.propagator.leg_margins import link_margin_km, swath_margin_km
from overflight.models.records import Record, Records, joined, zeros
from overflight.models.vectors import dot, minus

_SAMPLE_STEP_S, _ARC_SAMPLES, _ARC_DEGREE = 100.0, 9, 6  # the fit is good to 20 m at a 400 km perigee
ARC_HALF_S = 0.5 * _SAMPLE_STEP_S * (_ARC_SAMPLES - 1)
_RELAY_STEP_S = 10.0
_LEAST_GROUND_KM, _STATION_TAN = 6350.0, 2.5
_APPROACH_STEPS = 4
_TIDE_PER_S2 = 1.5e-6  # μ/r³ at the ground: bounds how the gap between two orbiters bends, per km of gap
_SPEED_ERROR_KM_S = 0.03


class RelayArc(Record):
    middle_s: float
    relay: int
    range_km: float
    terms_km: Annotated[Floats, np.dtype((np.float64, (_ARC_DEGREE + 1, 3)))]
    """In powers of (time − `middle_s`) / `ARC_HALF_S`."""


class Contact(Record):
    time_s: float
    """The start of the transmission."""
    receiver: int
    """Relays are numbered first, then stations."""


class Receivers(NamedTuple):
    arcs: Records[RelayArc]
    relay_count: int
    stations: Sites
    masks: Floats
    """The sine of each station's least elevation."""
    duration_s: float
    margin_km: float
    """What a link to a relay must have to spare."""


def build_arcs(
    relays: Sequence[tuple[Floats, float]], forces: ForceModel, duration_s: float, top_radius_km: float
) -> Records[RelayArc]:
    """The arcs, in time order, on which `relays` (start state, range in km) may reach a satellite below a radius."""
    times_s = np.arange(0, duration_s + 4 * ARC_HALF_S, _SAMPLE_STEP_S)
    fit = least_squares(
        np.vander(np.linspace(-1, 1, _ARC_SAMPLES), _ARC_DEGREE + 1, increasing=True), np.eye(_ARC_SAMPLES)
    )
    parts = [zeros(RelayArc, 0)]
    for relay, (state, range_km) in enumerate(relays):
        path_km = sample(state, times_s, forces.without_drag(), 0.0, _RELAY_STEP_S)[:, :3]
        firsts = _tile(np.linalg.norm(path_km, axis=1) <= top_radius_km + range_km)
        arcs = zeros(RelayArc, len(firsts))
        arcs["middle_s"], arcs["relay"], arcs["range_km"] = times_s[firsts] + ARC_HALF_S, relay, range_km
        arcs["terms_km"] = np.einsum("ts,asc->atc", fit, path_km[firsts[:, None] + np.arange(_ARC_SAMPLES)])
        parts.append(arcs)
    arcs = joined(parts)
    return arcs[np.argsort(arcs["middle_s"], kind="stable")]


def _tile(low: Flags) -> Ints:
    """The first samples of arcs that cover every run of `low` samples, centred on it."""
    edges, steps = np.flatnonzero(np.diff(low, prepend=False, append=False)), _ARC_SAMPLES - 1
    firsts: list[int] = []
    for begin, end in zip(edges[::2] - 1, edges[1::2], strict=True):
        count = -((begin - end) // steps)
        firsts += range((begin + end - count * steps) // 2, end - steps // 2, steps)
    return np.unique(np.clip(np.array(firsts, np.int64), 0, len(low) - _ARC_SAMPLES))


@kernel
def first_arc(arcs: Records[RelayArc], time_s: float) -> int:
    """The index of the first arc that ends after `time_s`."""
    low, high = 0, len(arcs)
    while low < high:
        middle = (low + high) // 2
        if arcs[middle].middle_s + ARC_HALF_S <= time_s:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def relay_motion(arc: RelayArc, time_s: float) -> tuple[Vector, Vector]:
    """Position (km) and velocity (km/s)."""
    terms, part = arc.terms_km, (time_s - arc.middle_s) * (1 / ARC_HALF_S)
    x = y = z = vx = vy = vz = 0.0
    for power in range(_ARC_DEGREE, -1, -1):
        vx, vy, vz = vx * part + x, vy * part + y, vz * part + z
        x, y, z = x * part + terms[power, 0], y * part + terms[power, 1], z * part + terms[power, 2]
    return (x, y, z), (vx * (1 / ARC_HALF_S), vy * (1 / ARC_HALF_S), vz * (1 / ARC_HALF_S))


@kernel
def relay_contacts(
    leg: Leg,
    arcs: Records[RelayArc],
    from_s: float,
    to_s: float,
    duration_s: float,
    margin_km: float,
    ground_km: float,
    found: Records[Contact],
) -> int:
    """Write to `found` the best transmission on each arc, if its middle lies in [`from_s`, `to_s`); return how many.

    The range and the line of sight over a sphere of `ground_km` must hold at both ends with `margin_km` to spare.
    """
    count, known_s = 0, -math.inf
    satellite = ((0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
    for index in range(first_arc(arcs, from_s), len(arcs)):
        arc = arcs[index]
        if arc.middle_s - ARC_HALF_S >= to_s:
            break
        if arc.middle_s != known_s:  # relays that differ only in their node share their times
            known_s, satellite = arc.middle_s, motion_at(leg, arc.middle_s)
        time_s = _closest_approach(leg, arc, satellite)
        if (
            from_s <= time_s < to_s
            and _linked(leg, arc, time_s - 0.5 * duration_s, margin_km, ground_km)
            and _linked(leg, arc, time_s + 0.5 * duration_s, margin_km, ground_km)
        ):
            found[count].time_s, found[count].receiver = time_s - 0.5 * duration_s, arc.relay
            count += 1
    return count


@kernel
def station_contacts(leg: Leg, receivers: Receivers, passes: Records[Pass], found: Records[Contact]) -> int:
    """Write to `found` the `passes` over stations that stay above the mask for a whole transmission."""
    kept, (_, first_receiver, stations, masks, duration_s, _) = 0, receivers
    for index in range(len(passes)):
        site, start_s = passes[index].site, passes[index].time_s - 0.5 * duration_s
        lowest = min(
            sin_elevation(leg, stations, site, start_s), sin_elevation(leg, stations, site, start_s + duration_s)
        )
        # Nearer by a km along the ground, the sine of the elevation grows by less than this.
        per_km = lowest / math.hypot(passes[index].cross_km, passes[index].depth_km) + 1 / _LEAST_GROUND_KM
        if lowest - per_km * swath_margin_km(leg, start_s, _STATION_TAN) >= masks[site]:
            found[kept].time_s, found[kept].receiver = start_s, first_receiver + site
            kept += 1
    return kept


@kernel
def _closest_approach(leg: Leg, arc: RelayArc, satellite: tuple[Vector, Vector]) -> float:
    """When the two are nearest within the arc, or NaN once it is clear that they stay out of range."""
    time_s = arc.middle_s
    for _ in range(_APPROACH_STEPS):
        position, velocity = relay_motion(arc, time_s)
        gap, closing = minus(position, satellite[0]), minus(velocity, satellite[1])
        wanted_s = time_s - dot(gap, closing) / (dot(closing, closing) + 1e-12)
        step_s = min(max(wanted_s, arc.middle_s - ARC_HALF_S), arc.middle_s + ARC_HALF_S) - time_s
        miss2 = dot(gap, gap) + step_s * (2 * dot(gap, closing) + step_s * dot(closing, closing))
        bend_km = _TIDE_PER_S2 * step_s * step_s * math.sqrt(dot(gap, gap)) + _SPEED_ERROR_KM_S * abs(step_s)
        if miss2 > (arc.range_km + bend_km) ** 2:
            return math.nan
        time_s += step_s
        if abs(step_s) < 1:
            break
        satellite = motion_at(leg, time_s)
    return time_s


@kernel
def link_sights_km(leg: Leg, arc: RelayArc, near_s: float, duration_s: float) -> tuple[Vector, Vector]:
    """The line of sight at both ends of a transmission centred on the closest approach near `near_s`. It is smooth."""
    time_s = near_s
    for _ in range(2):
        (position, velocity), (own, own_velocity) = relay_motion(arc, time_s), motion_at(leg, time_s)
        gap, closing = minus(position, own), minus(velocity, own_velocity)
        time_s -= dot(gap, closing) / (dot(closing, closing) + 1e-12)
        time_s = min(max(time_s, arc.middle_s - ARC_HALF_S), arc.middle_s + ARC_HALF_S)
    first = minus(relay_motion(arc, time_s - 0.5 * duration_s)[0], motion_at(leg, time_s - 0.5 * duration_s)[0])
    last = minus(relay_motion(arc, time_s + 0.5 * duration_s)[0], motion_at(leg, time_s + 0.5 * duration_s)[0])
    return first, last


@kernel
def _linked(leg: Leg, arc: RelayArc, time_s: float, margin_km: float, ground_km: float) -> bool:
    satellite, margin_km = motion_at(leg, time_s)[0], margin_km + link_margin_km(leg, time_s)
    sight = minus(relay_motion(arc, time_s)[0], satellite)
    length2 = dot(sight, sight)
    nearest = min(max(-dot(satellite, sight) / (length2 + 1e-12), 0.0), 1.0)
    lowest2 = dot(satellite, satellite) + nearest * (2 * dot(satellite, sight) + nearest * length2)
    return length2 <= max(arc.range_km - margin_km, 0.0) ** 2 and lowest2 >= (ground_km + margin_km) ** 2


@kernel
def sin_elevation(leg: Leg, stations: Sites, site: int, time_s: float) -> float:
    return sin_elevation_of(motion_at(leg, time_s)[0], stations, site, time_s)
