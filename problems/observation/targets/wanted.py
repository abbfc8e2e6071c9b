"""Which targets a task wants."""

import functools
from collections.abc import Sequence

from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.scenario import Scenario, Task


@functools.lru_cache(maxsize=64)
def task_targets(scenario: Scenario, task: Task) -> Sequence[Site | Route]:
    if scenario.first_targets and not task.start_s:
        return scenario.first_targets
    return (*(scenario.targets if task.has_sites else ()), *(scenario.routes if task.has_routes else ()))
