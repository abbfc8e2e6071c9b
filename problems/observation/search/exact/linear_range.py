"""How much delta-v a satellite may spend before the linearized model fails, measured by flying test burns."""

import math

import numpy as np

from overflight.models.constants import Floats
from overflight.models.linear import inner, length
from overflight.models.orbits import orbit_axes
from overflight.models.propagator.ephemeris import NODE_STEP_S, fill_motions
from overflight.models.propagator.integrator import tabulate
from overflight.models.propagator.linearized import conditions_at
from overflight.models.propagator.numerical import REENTRY_KM
from overflight.problems.observation.search.exact.linear_flight import LinearFlight

_RANGES_M_S = (80.0, 50.0, 20.0, 10.0, 5.0, 2.0, 1.0)
"""The first is also the most for which the swath's edges and the plane are taken to move in proportion."""
_MOST_ERROR = 0.04  # of the drift along the track. Kepler's law alone is off by 3 Δv / v
_LEAST_TEST_M_S, _STEPS_A_NODE = 0.1, 4


def linear_range_m_s(coasting: LinearFlight, usable_m_s: float, until_s: float) -> float:
    """Infinite if the model holds for all that is `usable_m_s`, and zero if it holds for no range at all."""
    if not usable_m_s or (usable_m_s <= _RANGES_M_S[0] and _holds(coasting, max(usable_m_s, _LEAST_TEST_M_S), until_s)):
        return math.inf
    return next((own for own in _RANGES_M_S if own < usable_m_s and _holds(coasting, own, until_s)), 0.0)


def _holds(coasting: LinearFlight, size_m_s: float, until_s: float) -> bool:
    """Whether one burn at the first chance, forwards or backwards, delays the satellite as the model says."""
    from_s, start = coasting.scenario.limits.first_burn_s, np.zeros((1, 6))
    span_s = max(until_s - from_s, coasting.period_s)
    fill_motions(coasting.trajectory.ephemeris, np.array([from_s]), start)
    times_s, plain_rad = _swept_rad(coasting, start[0], 0.0, span_s)
    for along_m_s in (size_m_s, -size_m_s):
        burnt_rad = _swept_rad(coasting, start[0], along_m_s, span_s)[1]
        if not np.isfinite(burnt_rad[-1]):
            return False
        place_rad = min(plain_rad[-1], burnt_rad[-1])
        plain_s, burnt_s = (float(np.interp(place_rad, own, times_s)) for own in (plain_rad, burnt_rad))
        place = conditions_at(np.array([from_s + plain_s]), delay=1.0)
        predicted_s = coasting.effects(place, np.array([from_s]), np.array([[0.0, along_m_s, 0.0]]))[0, 0]
        drift_s = 3e-3 * size_m_s / length(start[0, 3:]) * span_s
        if not abs(burnt_s - plain_s - predicted_s) <= _MOST_ERROR * max(abs(predicted_s), drift_s):
            return False
    return True


def _swept_rad(coasting: LinearFlight, state: Floats, along_m_s: float, span_s: float) -> tuple[Floats, Floats]:
    """Times after a burn, and the angle flown by each. That is NaN if the satellite comes down."""
    start = np.append(state[:3], state[3:] + 1e-3 * along_m_s * orbit_axes(state)[1])
    count = math.ceil(span_s / NODE_STEP_S)
    forces, drag_km2_kg = coasting.scenario.forces, coasting.body.first_drag_km2_kg
    states, lowest_km = tabulate(start, span_s, forces, drag_km2_kg, count, _STEPS_A_NODE)
    times_s, before, after = np.linspace(0.0, span_s, count + 1), states[:-1, :3], states[1:, :3]
    if not lowest_km > REENTRY_KM:
        return times_s, np.full(count + 1, math.nan)
    steps_rad = np.arctan2(np.linalg.norm(np.cross(before, after), axis=1), inner(before, after))
    return times_s, np.append(0.0, np.cumsum(steps_rad))
