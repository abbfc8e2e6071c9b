"""An objective of another package: the small class that its author writes, and what the searches make of that."""

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple, cast

from overflight.models.looks import Look, LooksByTarget
from overflight.problems.errors import InputError
from overflight.problems.observation.objectives import base
from overflight.problems.observation.places import Site
from overflight.problems.observation.scenario import Scenario, Task


class ScoredLook(NamedTuple):
    """A delivered look, as an objective is shown it. An area has one for each cell, with the cell's priority."""

    time_s: float
    satellite: str
    target: str
    target_id: int
    priority: float
    height_km: float


class Objective(ABC):
    """Subclass this, and name the class in the entry points `overflight.objectives`."""

    like: ClassVar[str] = "earliest"
    """Our objective that is nearest. It chooses the looks of a flight, and the searches steer by it at first."""

    def __init__(self, start_s: float, end_s: float):
        """Of the task's period."""
        self.start_s, self.end_s = start_s, end_s

    @abstractmethod
    def score(self, looks: Sequence[ScoredLook], fuel_kg: float) -> float:
        """More is better. There is at least one look, and they come in order of time."""


class _ScoredByOwn(base.Objective):
    """Goes in front of the objective that it is like."""

    own_kind: ClassVar[type[Objective]]

    def __init__(self, scenario: Scenario, task: Task):
        super().__init__(scenario, task)
        self._like = cast(type[base.Objective], type(self).__bases__[-1])(scenario, task)
        self.stand_in = self.own_kind.like

    def _score(self, seen: LooksByTarget, fuel_used_kg: float) -> float:
        name = f"the objective {self.task.objective!r} ({self.own_kind.__qualname__})"
        looks = [self._shown(look) for look in sorted(look for own in seen.values() for look in own)]
        try:
            score = self.own_kind(self.task.start_s, self.task.end_s).score(looks, fuel_used_kg)
        except Exception as error:
            raise InputError(f"{name} failed with {type(error).__name__}: {error}") from error
        if not isinstance(score, numbers.Real) or not math.isfinite(score):
            raise InputError(f"{name}: score returned {score!r:.60}, and must return a finite number")
        return self.task.weight * float(score)

    def _shown(self, look: Look) -> ScoredLook:
        place, satellite = self.targets[look.target], self.scenario.satellites[look.satellite].name
        whole = self.scenario.wholes([place])[0] if isinstance(place, Site) else place
        return ScoredLook(look.time_s, satellite, whole.name, whole.id, place.priority, look.height_km)

    def linear_score(self) -> None:
        return None

    def rough_score(self) -> base.LinearScore:
        return self._like.rough_score()

    def least_score_for_fuel(self, score: float) -> float:
        return score

    @property
    def slack_s(self) -> float:
        return 0.0


def scored_by(own_kind: type[Objective], like: type[base.Objective]) -> type[base.Objective]:
    return type(own_kind.__name__, (_ScoredByOwn, like), {"own_kind": own_kind})
