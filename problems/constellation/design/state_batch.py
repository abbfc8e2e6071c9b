"""A batch of states for the smooth model: all satellites at once, in single precision and vector instructions.

Lengths are in Earth radii and axes are Earth-fixed. The error, some 30 m, is far below what the search resolves.
"""

import math

import numpy as np

from overflight.models.compilation import kernel, single
from overflight.models.constants import Floats, Planet, Vector
from overflight.models.secular import secular_rates
from overflight.problems.constellation.design.arrays import Record, Records
from overflight.problems.constellation.settings import MAX_SATELLITES

_ANGLES = ("anomaly_turns", "anomaly_turns_s", "node_turns", "node_turns_s")
_SHAPE = ("a", "b", "e", "cos_argp", "sin_argp", "cos_i", "sin_i")
_NOW = ("mean_turns", "e_minus_m", "x", "y", "z", "along_x", "along_y", "along_z", "depth", "clearance")
STATE_BATCH = np.dtype(
    [(name, np.float64, MAX_SATELLITES) for name in _ANGLES]
    + [(name, np.float32, MAX_SATELLITES) for name in (*_SHAPE, *_NOW)]
    + [(name, np.int64) for name in ("satellites", "lanes", "kepler_steps")]
)
"""`e_minus_m` is the eccentric less the mean anomaly, `along` is the position's derivative by the mean anomaly, and
`depth` is √(r² − cos² of the lowest elevation), which gives the size of the footprint. `lanes` is `satellites`, rounded
up to whole vectors."""

_VECTOR = 8
_SINE_SERIES = tuple(single((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1)) for k in range(6))
_COSINE_SERIES = tuple(single((-1) ** k * math.pi ** (2 * k) / math.factorial(2 * k)) for k in range(6))
_MILD_ECCENTRICITY = 0.3  # two Newton steps from E = M leave under 1e-4 rad up to here, and six do up to 0.75


@kernel
def load_orbits(planet: Planet, orbits: Floats, batch: Records) -> None:
    """Fill a `STATE_BATCH` from mean elements. Ellipses are critically inclined, so only a circle's perigee turns."""
    states = batch[0]
    states.satellites, states.lanes, states.kepler_steps = len(orbits), -(-len(orbits) // _VECTOR) * _VECTOR, 0
    for lane in range(len(orbits)):
        a_km, e, i_rad, raan_rad, argp_rad, anomaly_rad = orbits[lane]
        rates = secular_rates(planet, a_km, e, i_rad)
        states.anomaly_turns[lane] = anomaly_rad / math.tau
        states.anomaly_turns_s[lane] = (rates.mean_anomaly_rad_s + rates.argp_rad_s) / math.tau
        states.node_turns[lane], states.node_turns_s[lane] = raan_rad / math.tau, rates.raan_rad_s / math.tau
        states.a[lane], states.e[lane] = a_km / planet.radius_km, e
        states.b[lane] = a_km / planet.radius_km * math.sqrt(1.0 - e * e)
        states.cos_argp[lane], states.sin_argp[lane] = math.cos(argp_rad), math.sin(argp_rad)
        states.cos_i[lane], states.sin_i[lane] = math.cos(i_rad), math.sin(i_rad)
        if e > 0.0:
            states.kepler_steps = max(states.kepler_steps, 2 if e < _MILD_ECCENTRICITY else 6)


@kernel
def propagate(states: Record, time_s: float, sidereal_turns: float, cos_lowest: float) -> None:
    """Propagate every satellite to `time_s` from the start of service."""
    lanes = states.lanes
    for lane in range(lanes):
        states.mean_turns[lane] = _fraction(states.anomaly_turns[lane] + states.anomaly_turns_s[lane] * time_s)
        states.e_minus_m[lane] = single(0.0)
    for _ in range(states.kepler_steps):
        for lane in range(lanes):
            cos_e, sin_e = _eccentric(states, lane)
            states.e_minus_m[lane] += (states.e[lane] * sin_e - states.e_minus_m[lane]) / (
                single(1.0) - states.e[lane] * cos_e
            )
    for lane in range(lanes):
        cos_e, sin_e = _eccentric(states, lane)
        node = _turn(_fraction(states.node_turns[lane] + states.node_turns_s[lane] * time_s - sidereal_turns))
        a, b, r_over_a = states.a[lane], states.b[lane], single(1.0) - states.e[lane] * cos_e
        position = _fixed(states, lane, node, a * (cos_e - states.e[lane]), b * sin_e)
        states.x[lane], states.y[lane], states.z[lane] = position
        rate = single(1.0) / r_over_a
        along = _fixed(states, lane, node, -a * sin_e * rate, b * cos_e * rate)
        states.along_x[lane], states.along_y[lane], states.along_z[lane] = along
        states.depth[lane] = np.sqrt(a * a * r_over_a * r_over_a - cos_lowest * cos_lowest)


@kernel
def _fixed(states: Record, lane: int, node: tuple[float, float], to_perigee: float, across: float) -> Vector:
    """A vector in the orbit's plane, in Earth-fixed axes."""
    to_node = to_perigee * states.cos_argp[lane] - across * states.sin_argp[lane]
    to_apex = to_perigee * states.sin_argp[lane] + across * states.cos_argp[lane]
    level = to_apex * states.cos_i[lane]
    return to_node * node[0] - level * node[1], to_node * node[1] + level * node[0], to_apex * states.sin_i[lane]


@kernel
def _eccentric(states: Record, lane: int) -> tuple[float, float]:
    return _turn(states.mean_turns[lane] + states.e_minus_m[lane] * single(1.0 / math.tau))


@kernel
def _fraction(turns: float) -> float:
    return single(turns - np.floor(turns + 0.5))


@kernel
def _turn(turns: float) -> tuple[float, float]:
    """The cosine and sine of at most half a turn, from the Taylor series of half the angle."""
    square, s, c = turns * turns, _SINE_SERIES, _COSINE_SERIES
    sine = turns * (s[0] + square * (s[1] + square * (s[2] + square * (s[3] + square * (s[4] + square * s[5])))))
    cosine = c[0] + square * (c[1] + square * (c[2] + square * (c[3] + square * (c[4] + square * c[5]))))
    return cosine * cosine - sine * sine, (sine + sine) * cosine
