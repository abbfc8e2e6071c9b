"""How much delta-v a satellite may spend before the linearized model fails, measured by flying test burns."""

import math

import numpy as np

from overflight.models.constants import Floats
from overflight.models.linear import inner, length
from overflight.models.propagator.linearized import conditions_at
from overflight.models.propagator.numerical import CoastSpan, NumericalPropagator
from overflight.models.propagator.trajectory import Trajectory
from overflight.problems.observation.search.exact.linear_flight import LinearFlight

_RANGES_M_S = (80.0, 50.0, 20.0, 10.0, 5.0, 2.0, 1.0)
"""The first is also the most for which the swath's edges and the plane are taken to move in proportion."""
_MOST_ERROR = 0.04  # of the drift along the track. Kepler's law alone is off by 3 Δv / v
_LEAST_TEST_M_S, _STEP_S = 0.1, 15.0


def linear_range_m_s(coasting: LinearFlight, usable_m_s: float, until_s: float) -> float:
    """Infinite if the model holds for all that is `usable_m_s`, and zero if it holds for no range at all."""
    if not usable_m_s or (usable_m_s <= _RANGES_M_S[0] and _holds(coasting, max(usable_m_s, _LEAST_TEST_M_S), until_s)):
        return math.inf
    return next((own for own in _RANGES_M_S if own < usable_m_s and _holds(coasting, own, until_s)), 0.0)


def _holds(coasting: LinearFlight, size_m_s: float, until_s: float) -> bool:
    """Whether one burn at the first chance, forwards or backwards, delays the satellite as the model says."""
    from_s = coasting.body.limits.first_burn_s
    start, span_s = (
        Trajectory.states(coasting.trajectory, np.array([from_s]))[0],
        max(until_s - from_s, coasting.period_s),
    )
    times_s, plain_rad = _swept_rad(coasting, start, 0.0, span_s)
    for along_m_s in (size_m_s, -size_m_s):
        burnt_rad = _swept_rad(coasting, start, along_m_s, span_s)[1]
        if len(burnt_rad) != len(plain_rad):
            return False
        place_rad = min(plain_rad[-1], burnt_rad[-1])
        plain_s, burnt_s = (float(np.interp(place_rad, own, times_s)) for own in (plain_rad, burnt_rad))
        place = conditions_at(np.array([from_s + plain_s]), delay=1.0)
        predicted_s = coasting.effects(place, np.array([from_s]), np.array([[0.0, along_m_s, 0.0]]))[0, 0]
        drift_s = 3e-3 * size_m_s / length(start[3:]) * span_s
        if not abs(burnt_s - plain_s - predicted_s) <= _MOST_ERROR * max(abs(predicted_s), drift_s):
            return False
    return True


def _swept_rad(coasting: LinearFlight, start: Floats, along_m_s: float, span_s: float) -> tuple[Floats, Floats]:
    """Times after a burn, and the angle flown by each. They end early if the satellite comes down."""
    propagator, impulse_km_s = NumericalPropagator(coasting.scenario.forces, span_s, _STEP_S, 0.0), 1e-3 * along_m_s
    flown = propagator.fly(
        coasting.spacecraft.unlimited(), start, [CoastSpan(0.0, span_s)], lambda *_: np.array([0.0, impulse_km_s, 0.0])
    ).ephemeris
    before, after = flown.states[:-1, :3], flown.states[1:, :3]
    steps_rad = np.arctan2(np.linalg.norm(np.cross(before, after), axis=1), inner(before, after))
    return flown.times_s, np.append(0.0, np.cumsum(steps_rad))
