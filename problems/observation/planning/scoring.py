"""How a task goes, from the looks and contacts of a flight in either model."""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.planning.accesses import Accesses, Events, accesses_of
from overflight.problems.observation.planning.listing import list_all, list_least_oblique, list_looks
from overflight.problems.observation.planning.schedule import Listing, flyable_listing
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.targets.looks import looks_by_target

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
    times_s: Floats
    """When each listed look is made: at its access's own time, unless an agile satellite looks ahead or back."""

    @property
    def value(self) -> float:
        return self.accesses.objective.value(self.score, self.missing)

    @functools.cached_property
    def counts(self) -> Ints:
        """Per target: whether it is done, or the number of its looks where every look pays."""
        objective, targets = self.accesses.objective, self.accesses.target[self.listed]
        if objective.demand is not Demand.GAPS:
            return objective.counts_done(targets)
        done = objective.completion_times_s(looks_by_target(self.accesses.looks(self.listed, self.times_s)))
        return objective.counts_done(np.array(list(done), np.int64))

    @property
    def finish_s(self) -> float:
        """The time of the last listed access."""
        return float(self.accesses.time_s[self.listed].max(initial=self.accesses.task.start_s))


def best_outcome(scenario: Scenario, task: int, flights: Sequence[Events], fuel_kg: float) -> Outcome:
    """List the best looks of `flights`, and score them."""
    variants = [accesses_of(scenario, scenario.tasks[task], flights)]
    if scenario.downlink:
        other = accesses_of(scenario, scenario.tasks[task], flights, looks_first=True)
        if len(other.time_s) + len(other.stranded) > len(variants[0].time_s) + len(variants[0].stranded):
            variants.append(other)
    outcomes = (_scored(listing, fuel_kg) for accesses in variants for listing in _listings(accesses, flights))
    return max(outcomes, key=lambda outcome: outcome.value)


def less_oblique(outcome: Outcome, flights: Sequence[Events], fuel_kg: float) -> Outcome:
    """The same targets from as near the nadir as they can be seen, if that costs no score."""
    accesses, objective = outcome.accesses, outcome.accesses.objective
    if objective.rewards_quality or objective.demand is Demand.REPEAT or not len(outcome.listed):
        return outcome
    if objective.demand is Demand.GAPS:  # more looks make the gaps shorter than they must be
        fuller = _scored(flyable_listing(accesses, flights, list_all, scarce_first=True), fuel_kg)
        return fuller if fuller.score >= outcome.score and not accesses.scenario.areas else outcome
    finish_s = outcome.finish_s if objective.rewards_early_finish else math.inf
    lister = functools.partial(list_least_oblique, targets=accesses.target[outcome.listed], finish_s=finish_s)
    other = _scored(flyable_listing(accesses, flights, lister, scarce_first=True), fuel_kg)
    angles_rad = [each.accesses.off_nadir_rad[each.listed].sum() for each in (other, outcome)]
    is_free = other.score >= outcome.score and len(other.listed) == len(outcome.listed)
    return other if is_free and angles_rad[0] < angles_rad[1] else outcome


def penalty_of(lost_satellites: float, excess_kg: float, astray_km: float) -> float:
    """For the broken limits that no repair of one impulse prevents. Each has a slope back to what is allowed."""
    return _PENALTY * (lost_satellites + excess_kg + (astray_km > 0)) + _PER_KM_ASTRAY * astray_km


def _listings(accesses: Accesses, flights: Sequence[Events]) -> Iterator[Listing]:
    """Where looks clash and priorities differ, neither rule for who gives way is always the better."""
    yield (first := flyable_listing(accesses, flights, list_looks, scarce_first=True))
    if first.accesses is not accesses and np.ptp(accesses.objective.priorities) > 0:
        yield flyable_listing(accesses, flights, list_looks, scarce_first=False)


def _scored(listing: Listing, fuel_kg: float) -> Outcome:
    (accesses, listed, times_s), objective = listing, listing.accesses.objective
    count, wanted = len(objective.targets), objective.demand.looks
    done = np.bincount(accesses.target[listed], minlength=count) / wanted
    seen = np.bincount(np.concatenate([accesses.target, accesses.stranded]), minlength=count) / wanted
    missing = np.where(done >= 1, 0.0, 1 - _STRANDED_CREDIT * np.minimum(seen, 1)).sum()
    return Outcome(accesses, listed, objective.score(accesses.looks(listed, times_s), fuel_kg), missing, times_s)
