"""Final orbits in Cartesian J2 motion: the state that keeps to a slot, and the flight through the service."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import DAY_S, Floats, Planet
from overflight.models.forces import ForceModel
from overflight.models.linear import inner, length
from overflight.models.propagator.integrator import coast, sample
from overflight.models.secular import MeanOrbit, state_after
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.constellation.solution import Point

STEP_S = 20.0
"""It keeps a year's flight within a km."""
_MATCHED_SPANS_S, _MATCHED_SAMPLES = (0.3 * DAY_S, 2 * DAY_S, 15 * DAY_S, 120 * DAY_S), 24


def slot_state(planet: Planet, orbit: MeanOrbit) -> Floats:
    """At the place that the elements give, with the speed at which it keeps pace with them.

    Elements that are taken as osculating have the wrong energy, and fall behind by a revolution in some months.
    """
    state, period_s = state_after(planet, orbit, 0.0), math.tau * math.sqrt(orbit.a_km**3 / planet.mu_km3_s2)
    for span_s in _MATCHED_SPANS_S:
        times_s = max(span_s, 2 * period_s) + period_s * np.arange(_MATCHED_SAMPLES) / _MATCHED_SAMPLES
        flown = sample(state, times_s, ForceModel(planet), 0.0, STEP_S)
        wanted = np.array([state_after(planet, orbit, time_s) for time_s in times_s])
        lead_s = (inner(flown[:, :3] - wanted[:, :3], wanted[:, 3:]) / inner(wanted[:, 3:], wanted[:, 3:])).mean()
        growth = lead_s / (1.5 * times_s.mean())  # of the semi-major axis
        state[3:] *= 1 + 0.5 * growth * planet.mu_km3_s2 / (orbit.a_km * length(state[3:]) ** 2)
    return state


class FlownOrbits:
    """From each satellite's state at the start of service. Those at the start of each later day are kept."""

    def __init__(self, planet: Planet, starts: Sequence[Floats]):
        self._forces, self._days = ForceModel(planet), [list(starts)]

    def inertial_km(self, times_s: Floats) -> Floats:
        """By satellite, time and axis. The times ascend."""
        days, positions_km = (times_s // DAY_S).astype(int), np.empty((len(self._days[0]), len(times_s), 3))
        while len(self._days) <= days.max(initial=0):
            self._days.append([coast(state, DAY_S, self._forces, 0.0, STEP_S)[0] for state in self._days[-1]])
        for day in np.unique(days).tolist():
            for own_km, state in zip(positions_km, self._days[day], strict=True):
                own_km[days == day] = sample(state, times_s[days == day] - day * DAY_S, self._forces, 0.0, STEP_S)[
                    :, :3
                ]
        return positions_km


def state_at_service(scenario: Scenario, injection: Point) -> tuple[Floats, float]:
    """And the lowest height on the way there."""
    span_s = (scenario.service_mjd2000 - injection.epoch) * DAY_S
    return coast(injection.state, span_s, ForceModel(scenario.planet), 0.0, 0.5 * STEP_S)
