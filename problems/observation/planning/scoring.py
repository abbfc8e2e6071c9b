"""How a task goes, from the looks and contacts of a flight in either model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import Ints
from overflight.problems.observation.planning.accesses import Accesses, Events, accesses_of
from overflight.problems.observation.planning.listing import list_looks
from overflight.problems.observation.scenario import Scenario

_PENALTY = 1000.0  # per lost satellite, per kg over the limit, and for failing to return
_PER_KM_ASTRAY = 1.0
_STRANDED_CREDIT = 0.3  # of a target, for a look that lacks only its downlink


@dataclass(frozen=True, eq=False)
class Outcome:
    accesses: Accesses
    listed: Ints
    score: float
    missing: float
    """How many targets are not done. Those that are partly done count less than one."""

    @property
    def value(self) -> float:
        return self.accesses.objective.value(self.score, self.missing)

    @property
    def finish_s(self) -> float:
        """The time of the last listed look."""
        return float(self.accesses.time_s[self.listed].max(initial=self.accesses.task.start_s))


def best_outcome(scenario: Scenario, task: int, flights: Sequence[Events], fuel_kg: float) -> Outcome:
    """List the best looks of `flights`, and score them."""
    variants = [accesses_of(scenario, scenario.tasks[task], flights)]
    if scenario.downlink:
        other = accesses_of(scenario, scenario.tasks[task], flights, looks_first=True)
        if len(other.time_s) + len(other.stranded) > len(variants[0].time_s) + len(variants[0].stranded):
            variants.append(other)
    return max((_scored(accesses, fuel_kg) for accesses in variants), key=lambda outcome: outcome.value)


def penalty_of(lost_satellites: float, excess_kg: float, astray_km: float) -> float:
    """For the broken limits that no repair of one impulse prevents. Each has a slope back to what is allowed."""
    return _PENALTY * (lost_satellites + excess_kg + (astray_km > 0)) + _PER_KM_ASTRAY * astray_km


def _scored(accesses: Accesses, fuel_kg: float) -> Outcome:
    objective, listed = accesses.objective, list_looks(accesses)
    count, wanted = len(objective.targets), objective.demand.looks
    done = np.bincount(accesses.target[listed], minlength=count) / wanted
    seen = np.bincount(np.concatenate([accesses.target, accesses.stranded]), minlength=count) / wanted
    missing = np.where(done >= 1, 0.0, 1 - _STRANDED_CREDIT * np.minimum(seen, 1)).sum()
    return Outcome(accesses, listed, objective.score(accesses.looks(listed), fuel_kg), missing)
