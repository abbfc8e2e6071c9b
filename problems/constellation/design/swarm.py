"""Where all the satellites are at one instant, in single precision and vector instructions, for the smooth model.

Lengths are in Earth radii and axes are Earth-fixed. The error, some 30 m, is far below what the search resolves.
"""

import math
from typing import Any

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Planet
from overflight.models.secular import secular_rates
from overflight.problems.constellation.settings import MAX_SATELLITES

single: Any = np.float32
"""A constant must be wrapped in this, or it turns the arithmetic around it to double precision."""

_ANGLES = ("anomaly_turns", "anomaly_turns_s", "node_turns", "node_turns_s")
_SHAPE = ("a", "b", "e", "cos_argp", "sin_argp", "cos_i", "sin_i")
_NOW = ("mean_turns", "lead", "x", "y", "z", "ahead_x", "ahead_y", "ahead_z", "depth", "clearance")
SWARM = np.dtype(
    [(name, np.float64, MAX_SATELLITES) for name in _ANGLES]
    + [(name, np.float32, MAX_SATELLITES) for name in (*_SHAPE, *_NOW)]
    + [(name, np.int64) for name in ("satellites", "lanes", "kepler_steps")]
)
"""`lead` is E − M, `ahead` is the position's derivative by the mean anomaly, and `depth` is √(r² − cos² of the lowest
elevation), which gives the size of the footprint. `lanes` is `satellites`, rounded up to whole vectors."""

_VECTOR = 8
_SINE_SERIES = tuple(single((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1)) for k in range(6))
_COSINE_SERIES = tuple(single((-1) ** k * math.pi ** (2 * k) / math.factorial(2 * k)) for k in range(6))
_MILD_ECCENTRICITY = 0.3  # two Newton steps from E = M leave under 1e-4 rad up to here, and six do up to 0.75


@kernel
def load_orbits(planet: Planet, orbits: Floats, swarms: Any) -> None:
    """Fill a `SWARM` from mean elements. An ellipse has the critical inclination, so only a circle's perigee turns."""
    swarm = swarms[0]
    swarm.satellites, swarm.lanes, swarm.kepler_steps = len(orbits), -(-len(orbits) // _VECTOR) * _VECTOR, 0
    for lane in range(len(orbits)):
        a_km, e, i_rad, raan_rad, argp_rad, anomaly_rad = orbits[lane]
        rates = secular_rates(planet, a_km, e, i_rad)
        swarm.anomaly_turns[lane] = anomaly_rad / math.tau
        swarm.anomaly_turns_s[lane] = (rates.mean_anomaly_rad_s + rates.argp_rad_s) / math.tau
        swarm.node_turns[lane], swarm.node_turns_s[lane] = raan_rad / math.tau, rates.raan_rad_s / math.tau
        swarm.a[lane], swarm.e[lane] = a_km / planet.radius_km, e
        swarm.b[lane] = a_km / planet.radius_km * math.sqrt(1.0 - e * e)
        swarm.cos_argp[lane], swarm.sin_argp[lane] = math.cos(argp_rad), math.sin(argp_rad)
        swarm.cos_i[lane], swarm.sin_i[lane] = math.cos(i_rad), math.sin(i_rad)
        if e > 0.0:
            swarm.kepler_steps = max(swarm.kepler_steps, 2 if e < _MILD_ECCENTRICITY else 6)


@kernel
def place(swarm: Any, time_s: float, sidereal_turns: float, cos_lowest: float) -> None:
    """Move the swarm to `time_s` from the start of service."""
    lanes = swarm.lanes
    for lane in range(lanes):
        swarm.mean_turns[lane] = _fraction(swarm.anomaly_turns[lane] + swarm.anomaly_turns_s[lane] * time_s)
        swarm.lead[lane] = single(0.0)
    for _ in range(swarm.kepler_steps):
        for lane in range(lanes):
            cos_e, sin_e = _eccentric(swarm, lane)
            swarm.lead[lane] += (swarm.e[lane] * sin_e - swarm.lead[lane]) / (single(1.0) - swarm.e[lane] * cos_e)
    for lane in range(lanes):
        cos_e, sin_e = _eccentric(swarm, lane)
        node = _turn(_fraction(swarm.node_turns[lane] + swarm.node_turns_s[lane] * time_s - sidereal_turns))
        a, b, closeness = swarm.a[lane], swarm.b[lane], single(1.0) - swarm.e[lane] * cos_e
        position = _fixed(swarm, lane, node, a * (cos_e - swarm.e[lane]), b * sin_e)
        swarm.x[lane], swarm.y[lane], swarm.z[lane] = position
        pace = single(1.0) / closeness
        ahead = _fixed(swarm, lane, node, -a * sin_e * pace, b * cos_e * pace)
        swarm.ahead_x[lane], swarm.ahead_y[lane], swarm.ahead_z[lane] = ahead
        swarm.depth[lane] = np.sqrt(a * a * closeness * closeness - cos_lowest * cos_lowest)


@kernel
def _fixed(swarm: Any, lane: int, node: tuple[float, float], to_perigee: float, across: float) -> Any:
    """A vector in the orbit's plane, in Earth-fixed axes."""
    to_node = to_perigee * swarm.cos_argp[lane] - across * swarm.sin_argp[lane]
    to_summit = to_perigee * swarm.sin_argp[lane] + across * swarm.cos_argp[lane]
    level = to_summit * swarm.cos_i[lane]
    return to_node * node[0] - level * node[1], to_node * node[1] + level * node[0], to_summit * swarm.sin_i[lane]


@kernel
def _eccentric(swarm: Any, lane: int) -> tuple[float, float]:
    return _turn(swarm.mean_turns[lane] + swarm.lead[lane] * single(1.0 / math.tau))


@kernel
def _fraction(turns: float) -> Any:
    return single(turns - np.floor(turns + 0.5))


@kernel
def _turn(turns: float) -> tuple[float, float]:
    """The cosine and sine of at most half a turn, from the Taylor series of half the angle."""
    square, s, c = turns * turns, _SINE_SERIES, _COSINE_SERIES
    sine = turns * (s[0] + square * (s[1] + square * (s[2] + square * (s[3] + square * (s[4] + square * s[5])))))
    cosine = c[0] + square * (c[1] + square * (c[2] + square * (c[3] + square * (c[4] + square * c[5]))))
    return cosine * cosine - sine * sine, (sine + sine) * cosine
