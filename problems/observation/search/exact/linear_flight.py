"""One satellite of a plan, linearized in its burns."""

import functools
import math

from overflight.models.constants import Floats
from overflight.models.propagator.linearized import LinearizedTrajectory
from overflight.models.propagator.numerical import INSIDE_LIMIT, WholeTrajectory
from overflight.models.propagator.shadows import SPARE_KM, shadows_s
from overflight.models.spans import NO_SPANS
from overflight.problems.observation.planning.plan import NumericalPlan

_WEAK_M_S = 2.0  # in half a revolution


class LinearFlight(LinearizedTrajectory):
    """Raises `ValueError` unless the satellite's trajectory is whole."""

    def __init__(self, plan: NumericalPlan, satellite: int):
        if not isinstance(trajectory := plan.trajectories[satellite], WholeTrajectory):
            raise ValueError(f"the flight of satellite {satellite + 1} ends early")
        super().__init__(trajectory)
        self.model, self.satellite, self.detector = plan.model, satellite, plan.model.detectors[satellite]
        self.scenario, self.body = plan.model.scenario, plan.model.scenario.satellites[satellite]

    @functools.cached_property
    def acceleration_m_s2(self) -> float:
        """With a full tank. It is infinite with no thruster."""
        return self.spacecraft.thrust_n / self.spacecraft.mass_kg

    @functools.cached_property
    def most_m_s(self) -> float:
        """The largest burn."""
        longest_s = min(self.spacecraft.max_burn_s, self.body.power.longest_burn_s if self.body.power else math.inf)
        limits_m_s = self.spacecraft.max_impulse_m_s, self.acceleration_m_s2 * longest_s
        return INSIDE_LIMIT * min(self.model.layout.max_impulse_m_s, *limits_m_s)

    @property
    def longest_burn_s(self) -> float:
        return min(self.most_m_s, 1e3 * self.body.delta_v_km_s) / self.acceleration_m_s2

    @property
    def most_burns(self) -> float:
        """A decision vector holds no more than one for each slot."""
        return min(self.spacecraft.max_burns, self.model.layout.slot_count)

    @property
    def has_weak_thruster(self) -> bool:
        """Whether its burns last so long that their place round the orbit hardly matters."""
        return 0.5 * self.period_s * self.acceleration_m_s2 < _WEAK_M_S

    @functools.cached_property
    def shadows_s(self) -> Floats:
        """If they stop its thruster. They are wider than the propagator takes them."""
        sun, radius_km = self.spacecraft.sun, self.scenario.planet.radius_km + 2.5 * SPARE_KM
        return shadows_s(self.trajectory.ephemeris, sun, radius_km) if len(sun) else NO_SPANS
