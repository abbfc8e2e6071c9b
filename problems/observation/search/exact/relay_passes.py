"""The delays with which a flight could transmit to a relay."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Ints
from overflight.models.detector.ephemeris_accesses import RELAY_SPARE_KM
from overflight.models.detector.leg_contacts import RelayArc
from overflight.models.detector.links import relay_link
from overflight.models.detector.margins import relay_margins
from overflight.models.detector.swath import CLOCK, HIGH_EDGE, LOW_EDGE, TOP, NearAccess
from overflight.models.propagator.ephemeris import Ephemeris
from overflight.models.propagator.linearized import Condition
from overflight.models.records import Records, zeros
from overflight.problems.observation.search.exact.linear_flight import LinearFlight

_STEP_S = 120.0
_BISECTIONS = 9
_SPARE_S = 1.0
_MARGIN_FACTOR = 1.2  # the margin is taken at an arc's middle, and the link may lie anywhere on it


class _Links(NamedTuple):
    ephemeris: Ephemeris
    duration_s: float
    ground_km: float


def relay_passes(linear: LinearFlight, arcs: Ints, most_delays_s: Floats) -> Records[NearAccess]:
    """For each of the `arcs`, the nearest span of delays that keeps a link. An arc that has none is left out."""
    receivers, found = linear.model.receivers, zeros(NearAccess, len(arcs))
    found["site"], found["from_s"], found["until_s"], found["chord_s"] = arcs, -np.inf, np.inf, -receivers.duration_s
    ephemeris, ground_km = linear.trajectory.ephemeris, linear.scenario.planet.radius_km
    asked_km = relay_margins(linear.trajectory.dispersion, ephemeris, receivers.arcs["middle_s"][arcs])[1]
    links = _Links(ephemeris, receivers.duration_s, ground_km)
    _find(links, receivers.arcs, most_delays_s, RELAY_SPARE_KM + _MARGIN_FACTOR * asked_km, found)
    return found[np.isfinite(found["time_s"])]


def relay_conditions(linear: LinearFlight, found: Records[NearAccess]) -> Records[Condition]:
    """They hold the delay alone. What a burn does to the link otherwise shows in the next linearization."""
    conditions = zeros(Condition, (len(found), 4))
    conditions["time_s"] = found["time_s"][:, None]
    conditions["delay"][:, LOW_EDGE], conditions["room"][:, LOW_EDGE] = -1.0, -found["low_shift_s"]
    conditions["delay"][:, HIGH_EDGE], conditions["room"][:, HIGH_EDGE] = 1.0, found["high_shift_s"]
    conditions["room"][:, TOP], conditions["room"][:, CLOCK] = np.inf, -found["first_s"]
    delays_s = relay_margins(linear.trajectory.dispersion, linear.trajectory.ephemeris, found["time_s"])[0]
    conditions["room"][:, :TOP] -= delays_s[:, None]
    conditions["spread"][:, :TOP] = linear.scenario.margins.burn_share
    return conditions


@kernel
def _find(
    links: _Links, arcs: Records[RelayArc], most_delays_s: Floats, least_km: Floats, found: Records[NearAccess]
) -> None:
    for index in range(len(found)):
        own, most_s = found[index], most_delays_s[index]
        arc, own.time_s = arcs[own.site], math.nan
        for trial in range(2 * int(most_s / _STEP_S) + 1):
            delay_s = _STEP_S * ((trial + 1) // 2) * (1 if trial % 2 else -1)
            middle_s, clearance_km = _link(links, arc, delay_s)
            if clearance_km >= least_km[index]:
                own.low_shift_s = _last_delay_s(links, arc, least_km[index], delay_s, -most_s) + _SPARE_S
                own.high_shift_s = _last_delay_s(links, arc, least_km[index], delay_s, most_s) - _SPARE_S
                own.first_s = own.last_s = middle_s - 0.5 * links.duration_s
                own.time_s, own.shift_s = own.first_s - delay_s, delay_s
                break


@kernel
def _link(links: _Links, arc: RelayArc, delay_s: float) -> tuple[float, float]:
    return relay_link(links.ephemeris, arc, links.duration_s, links.ground_km, delay_s)


@kernel
def _last_delay_s(links: _Links, arc: RelayArc, least_km: float, inside_s: float, limit_s: float) -> float:
    """From a delay that keeps the link, how far towards `limit_s` it is kept."""
    step_s = math.copysign(_STEP_S, limit_s)
    while _link(links, arc, inside_s + step_s)[1] >= least_km:
        inside_s += step_s
        if inside_s * step_s >= limit_s * step_s:
            return math.copysign(math.inf, limit_s)
    for _ in range(_BISECTIONS):
        step_s *= 0.5
        if _link(links, arc, inside_s + step_s)[1] >= least_km:
            inside_s += step_s
    return inside_s
