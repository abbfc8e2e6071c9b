"""The `design` algorithm: require more than the incumbent gives, make a partial plan for that, and repair it."""

import math
from typing import Literal

import numpy as np
import pygmo
from pydantic import Field

from overflight.models.constants import Floats
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.continuity import first_samples, repaired_throughout
from overflight.problems.constellation.design.fleet import Fleet, cost_of
from overflight.problems.constellation.design.partial_plans import (
    new_rings,
    optimized_within_budget,
    perturbed,
    with_new_carriers,
)
from overflight.problems.constellation.design.problem import DesignProblem, fleet_from, vector_from
from overflight.problems.constellation.design.repair import repaired
from overflight.problems.constellation.design.requirements import (
    Requirement,
    is_met,
    next_requirement,
    wanted_cities,
    with_fewer_carriers,
)
from overflight.problems.constellation.design.walker_starts import walker_fleets
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.errors import InputError
from overflight.problems.family import SearchAlgorithm, Settings

_PERTURBED_SHARE = 0.4
"""Of the changes to the kept partial plan. The others choose one of its carriers again."""
_PATTERN_SHARE = 0.3  # of the fresh starts under a common drift
_KEPT_AGEING = 1.002
"""The kept partial plan's violation grows by this factor with each try, so that the search does not stay with it."""
_DENSE_TRY_COST = 3  # a try for continuous service counts as this many, so that rounds stay short
_STEP_SIZE, _REQUIREMENT, _PARTIAL_PLAN, _VIOLATION = "ambition", "goal", "draft", "shortfall"
"""The state's names in a checkpoint, which released run folders fix."""


class DesignOptions(Settings):
    tries: int = Field(6, ge=1, le=10_000, description="Partial plans tried in a round.")
    cut: Literal["satellite", "carrier"] = Field("satellite", description="The least that a saving must give up.")
    fresh_share: float = Field(0.15, ge=0, le=1, description="The share of tries that start from nothing.")


def first_vectors(scenario: Scenario, count: int, seed: int) -> Floats:
    """Rings for the whole budget, and under a common drift the best Walker pattern."""
    if not catalogue_of(scenario).carriers:
        raise InputError(
            f"no carrier offers a transfer that {1e3 * scenario.delta_v_km_s:.0f} m/s can pay for and the construction "
            "time can phase. Raise scenario.satellite.fuel_kg or scenario.construction_days"
        )
    rng = np.random.default_rng(seed)
    requirement = Requirement(wanted_cities(scenario), scenario.max_cost, cuts_cost=False)
    vectors = [vector_from(scenario, new_rings(scenario, requirement, rng, steps=0)) for _ in range(count)]
    if scenario.has_common_drift and (patterns := [vector_from(scenario, own) for _, own in walker_fleets(scenario)]):
        vectors[0] = min(patterns, key=DesignProblem(scenario).fitness)
    return np.array(vectors)


class DesignSearch(SearchAlgorithm):
    """Its state is a step size, and the partial plan of least violation for a requirement. Only that is repaired."""

    options_model = DesignOptions

    def evolve(self, population: pygmo.population) -> pygmo.population:
        scenario, rng = population.problem.extract(DesignProblem).scenario, np.random.default_rng(self.seed)
        for _ in range(math.ceil(self.options.tries / (_DENSE_TRY_COST if scenario.is_continuous else 1))):
            incumbent = fleet_from(scenario, population.get_x()[population.best_idx()])
            _replace_worst(population, vector_from(scenario, self._try(scenario, incumbent, rng)))
        return population

    def _try(self, scenario: Scenario, incumbent: Fleet, rng: np.random.Generator) -> Fleet:
        """A new fleet, whether or not it meets its requirement."""
        step_size = self._step_size
        requirement = next_requirement(scenario, incumbent, step_size, rng)
        if requirement.cuts_cost and self.options.cut == "carrier":
            requirement = with_fewer_carriers(scenario, incumbent, requirement)
        to_beat = float(self.state[_VIOLATION]) if self._keeps_plan_for(requirement) else math.inf
        start = self._start(scenario, incumbent, requirement, rng)
        fleet, violation = optimized_within_budget(first_samples(scenario), start, requirement, rng)
        self.state[_VIOLATION] = np.array(min(violation, to_beat) * _KEPT_AGEING)
        if violation <= to_beat:
            fleet = (repaired_throughout if scenario.is_continuous else repaired)(scenario, fleet, requirement.cities)
            self.state |= {_PARTIAL_PLAN: vector_from(scenario, fleet), _REQUIREMENT: _key(requirement)}
        if not is_met(scenario, fleet, requirement):
            step_size /= 2.0
        elif not requirement.cuts_cost:
            step_size = min(2.0 * max(step_size, 1.0 / len(scenario.cities)), 1.0)
        self.state[_STEP_SIZE] = np.array(step_size)
        return fleet

    def _start(self, scenario: Scenario, incumbent: Fleet, requirement: Requirement, rng: np.random.Generator) -> Fleet:
        """The partial plan that a try starts from."""
        kept = fleet_from(scenario, self.state[_PARTIAL_PLAN]) if self._keeps_plan_for(requirement) else None
        no_start = kept is None and (requirement.needs_restart or not incumbent.size)
        if no_start or rng.random() < max(self.options.fresh_share, self._step_size):
            return _fresh(scenario, requirement, rng)
        if kept is not None:
            if rng.random() < _PERTURBED_SHARE:
                return perturbed(kept, rng)
            return with_new_carriers(scenario, kept, requirement, 1, rng)
        if requirement.cuts_cost:
            return incumbent
        return with_new_carriers(scenario, incumbent, requirement, int(rng.integers(2)), rng)

    @property
    def _step_size(self) -> float:
        return float(self.state.get(_STEP_SIZE, 1.0))

    def _keeps_plan_for(self, requirement: Requirement) -> bool:
        return np.array_equal(self.state.get(_REQUIREMENT, ()), _key(requirement))


def _fresh(scenario: Scenario, requirement: Requirement, rng: np.random.Generator) -> Fleet:
    if scenario.has_common_drift and rng.random() < _PATTERN_SHARE:
        patterns = [own for own in walker_fleets(scenario) if cost_of(scenario, own[1]) <= requirement.budget]
        if patterns:
            return max(patterns, key=lambda own: own[0])[1]
    return new_rings(scenario, requirement, rng)


def _key(requirement: Requirement) -> Floats:
    return np.append(requirement.cities, requirement.budget)


def _replace_worst(population: pygmo.population, vector: Floats) -> None:
    """Put the vector in place of the worst, if it is better."""
    fitness, worst = population.problem.fitness(vector), population.worst_idx()
    if fitness[0] < population.get_f()[worst, 0]:
        population.set_xf(worst, vector, fitness)
