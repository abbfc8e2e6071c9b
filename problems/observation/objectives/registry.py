"""The objectives, by the names that a campaign gives. This is the only place that knows those names."""

import functools

from overflight.problems.observation.objectives.base import Objective
from overflight.problems.observation.objectives.contest import ContestRevisit, ContestSurvey, ContestTrack
from overflight.problems.observation.objectives.coverage import Earliest, LeastFuel, Priority
from overflight.problems.observation.objectives.monitor import LeastFuelMonitor, Monitor
from overflight.problems.observation.objectives.most_looks import MostLooks
from overflight.problems.observation.scenario import Scenario, Task

OBJECTIVES: dict[str, dict[str, type[Objective]]] = {
    "earliest": {"survey": Earliest, "revisit": Earliest, "track": Earliest},
    "least_fuel": {"survey": LeastFuel, "revisit": LeastFuel, "track": LeastFuel, "monitor": LeastFuelMonitor},
    "priority": {"survey": Priority, "revisit": Priority, "track": MostLooks, "monitor": Monitor},
    "ctoc11": {"survey": ContestSurvey, "revisit": ContestRevisit, "track": ContestTrack},
}
"""By name, and then by the kind of task."""


@functools.lru_cache(maxsize=256)
def objective_of(scenario: Scenario, task: Task) -> Objective:
    return OBJECTIVES[task.objective][task.kind](scenario, task)


def name_of(kind: type[Objective]) -> str:
    """The first name under which a campaign can ask for this objective."""
    return next(name for name, kinds in OBJECTIVES.items() if kind in kinds.values())
