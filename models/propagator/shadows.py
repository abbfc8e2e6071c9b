"""When a flight is in the Earth's shadow, for a thruster that works only in sunlight."""

import math

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Vector
from overflight.models.propagator.ephemeris import Ephemeris
from overflight.models.vectors import dot

SPARE_KM = 10.0
"""Round the shadow. It covers the table of the Sun, and what a minute between two nodes can hide."""


@kernel
def from_shadow_axis_km(sun: Floats, time_s: float, position_km: Vector) -> float:
    """On the day side, from the Earth's centre. `sun` has a unit vector for each hour."""
    hour = min(max(int(time_s / 3600.0 + 0.5), 0), len(sun) - 1)
    behind_km = min(dot(position_km, (sun[hour, 0], sun[hour, 1], sun[hour, 2])), 0.0)
    return math.sqrt(max(dot(position_km, position_km) - behind_km * behind_km, 0.0))


def shadows_s(ephemeris: Ephemeris, sun: Floats, radius_km: float) -> Floats:
    """The spans within a shadow of that radius. One that either end of the flight cuts runs on without end."""
    times_s, lit_km = ephemeris.times_s, np.zeros(len(ephemeris.times_s))
    _fill_distances(sun, ephemeris, lit_km)
    lit_km -= radius_km
    nodes = np.flatnonzero((lit_km[:-1] < 0) != (lit_km[1:] < 0))
    shares = lit_km[nodes] / (lit_km[nodes] - lit_km[nodes + 1])
    edges_s = times_s[nodes] + shares * (times_s[nodes + 1] - times_s[nodes])
    return np.concatenate([[-np.inf] * int(lit_km[0] < 0), edges_s, [np.inf] * int(lit_km[-1] < 0)]).reshape(-1, 2)


@kernel
def _fill_distances(sun: Floats, ephemeris: Ephemeris, distances_km: Floats) -> None:
    for node in range(len(distances_km)):
        position_km = ephemeris.states[node, 0], ephemeris.states[node, 1], ephemeris.states[node, 2]
        distances_km[node] = from_shadow_axis_km(sun, ephemeris.times_s[node], position_km)
