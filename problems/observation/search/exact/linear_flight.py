"""One satellite of a plan, linearized in its burns."""

from overflight.models.propagator.linearized import LinearizedTrajectory
from overflight.models.propagator.numerical import WholeTrajectory
from overflight.problems.observation.planning.plan import NumericalPlan


class LinearFlight(LinearizedTrajectory):
    """Raises `ValueError` unless the satellite's trajectory is whole."""

    def __init__(self, plan: NumericalPlan, satellite: int):
        if not isinstance(trajectory := plan.trajectories[satellite], WholeTrajectory):
            raise ValueError(f"the flight of satellite {satellite + 1} ends early")
        super().__init__(trajectory)
        self.model, self.satellite, self.detector = plan.model, satellite, plan.model.detectors[satellite]
        self.scenario, self.body = plan.model.scenario, plan.model.scenario.satellites[satellite]
