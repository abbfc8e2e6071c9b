"""Looks at targets, one by one as the scores take them, and in arrays as the search does."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.problems.observation.scenario import Route, Scenario, Site, Task


class Look(NamedTuple):
    time_s: float
    satellite: int
    """From 0."""
    target: int
    """An index into the task's targets."""
    height_km: float


LooksByTarget = dict[int, list[Look]]


@dataclass(frozen=True, eq=False)
class LookTable:
    """Arrays with an entry per look of one task."""

    scenario: Scenario
    task: Task
    time_s: Floats
    satellite: Ints
    target: Ints
    height_km: Floats

    @functools.cached_property
    def quality(self) -> Floats:
        """Each look's score by the scenario's `look_score`."""
        sensors = np.array([satellite.sensor.quality for satellite in self.scenario.satellites])
        return sensors[self.satellite] * self.scenario.look_score.from_height(self.height_km)

    def looks(self, listed: Ints, times_s: Floats | None = None) -> list[Look]:
        """The `listed` looks in time order. `times_s` take the place of their own times."""
        times_s = self.time_s[listed] if times_s is None else times_s
        order = np.argsort(times_s, kind="stable")
        columns = (times_s, self.satellite[listed], self.target[listed], self.height_km[listed])
        return [Look(*look) for look in zip(*(column[order].tolist() for column in columns), strict=True)]


@functools.lru_cache(maxsize=64)
def task_targets(scenario: Scenario, task: Task) -> Sequence[Site | Route]:
    return (*(scenario.targets if task.has_sites else ()), *(scenario.routes if task.has_routes else ()))


def looks_by_target(looks: Sequence[Look]) -> LooksByTarget:
    """Each target's looks, in order of time. Of two at one instant, the first satellite's comes first."""
    found: LooksByTarget = {}
    for look in sorted(looks):
        found.setdefault(look.target, []).append(look)
    return found
