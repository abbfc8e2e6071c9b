"""The objectives, by the names that a campaign gives. This is the only place that knows those names."""

import functools
import inspect

from overflight.problems.entry_points import load_entry
from overflight.problems.errors import InputError
from overflight.problems.observation.objectives import own
from overflight.problems.observation.objectives.base import Objective
from overflight.problems.observation.objectives.contest import ContestRevisit, ContestSurvey, ContestTrack
from overflight.problems.observation.objectives.coverage import Earliest, Finished, LeastFuel, Priority
from overflight.problems.observation.objectives.monitor import LeastFuelMonitor, Monitor, ShortestGap
from overflight.problems.observation.objectives.most_looks import MostLooks
from overflight.problems.observation.scenario import Scenario, Task
from overflight.problems.observation.settings.tasks import OBJECTIVES_GROUP

OBJECTIVES: dict[str, dict[str, type[Objective]]] = {
    "earliest": {"survey": Earliest, "revisit": Earliest, "track": Earliest},
    "least_fuel": {"survey": LeastFuel, "revisit": LeastFuel, "track": LeastFuel, "monitor": LeastFuelMonitor},
    "priority": {"survey": Priority, "revisit": Priority, "track": MostLooks, "monitor": Monitor},
    "shortest_gap": {"monitor": ShortestGap},
    "ctoc11": {"survey": ContestSurvey, "revisit": ContestRevisit, "track": ContestTrack},
}
"""By name, and then by the kind of task."""


@functools.lru_cache(maxsize=256)
def objective_of(scenario: Scenario, task: Task) -> Objective:
    if scenario.past and scenario.past.is_over and not task.start_s:
        return Finished(scenario, task)
    return kinds_of(task.objective)[task.kind](scenario, task)


def is_judged_by_score(scenario: Scenario) -> bool:
    """As a contest is, or a job with a user's own objective. Any other goes by targets, time and fuel."""
    return any(task.objective == "ctoc11" or task.objective not in OBJECTIVES for task in scenario.tasks)


def kinds_of(name: str) -> dict[str, type[Objective]]:
    """By the kind of task. Raises `InputError` if there is no such objective, or its class is unfit."""
    if name in OBJECTIVES:
        return OBJECTIVES[name]
    found = load_entry(OBJECTIVES_GROUP, name, "objective", OBJECTIVES)
    if not (isinstance(found, type) and issubclass(found, own.Objective)) or inspect.isabstract(found):
        raise InputError(f"the objective {name!r} must be a subclass of overflight.api.Objective that has a `score`")
    if found.like not in OBJECTIVES:
        raise InputError(f"the objective {name!r}: `like` is {found.like!r}, and not one of {', '.join(OBJECTIVES)}")
    return {kind: own.scored_by(found, like) for kind, like in OBJECTIVES[found.like].items()}


def name_of(kind: type[Objective]) -> str:
    """The first name under which a campaign can ask for this objective."""
    return next(name for name, kinds in OBJECTIVES.items() if kind in kinds.values())
