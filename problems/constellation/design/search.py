"""The `design` algorithm: set a goal beyond the best design, draft a fleet for it, and mend the draft's gaps."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from overflight.models.constants import Floats
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.drafts import fitted, new_rings, regrown
from overflight.problems.constellation.design.fleet import Fleet
from overflight.problems.constellation.design.goals import Goal, goal_beyond, is_met, wanted_cities
from overflight.problems.constellation.design.problem import DesignProblem, fleet_from, vector_from
from overflight.problems.constellation.design.repair import mended
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.errors import InputError
from overflight.problems.family import SearchAlgorithm, Settings

_MENDED_WITHIN = 1.15
"""A draft is worth mending if its shortfall is within this factor of the kept draft's."""
_KEPT_AGEING = 1.01
"""The kept draft's shortfall counts for this much more after each try, so that the search does not stay with it."""


class DesignOptions(Settings):
    tries: int = Field(6, ge=1, le=10_000, description="Drafts in a round.")
    fresh_share: float = Field(0.2, ge=0, le=1, description="The share of drafts that start from nothing.")


def first_vectors(scenario: Scenario, count: int, seed: int) -> Floats:
    """Rings for the whole budget."""
    if not catalogue_of(scenario).carriers:
        raise InputError(
            f"no carrier offers a climb that {1e3 * scenario.delta_v_km_s:.0f} m/s can pay for and the construction "
            "time can phase. Raise scenario.satellite.fuel_kg or scenario.construction_days"
        )
    rng, goal = np.random.default_rng(seed), Goal(wanted_cities(scenario), scenario.max_cost, saves=False)
    return np.array([vector_from(scenario, new_rings(scenario, goal, rng, steps=0)) for _ in range(count)])


class DesignSearch(SearchAlgorithm):
    """Its state is its ambition, and the draft of least shortfall for the goal that it last failed."""

    options_model = DesignOptions

    def evolve(self, population: Any) -> Any:
        scenario, rng = population.problem.extract(DesignProblem).scenario, np.random.default_rng(self.seed)
        for _ in range(self.options.tries):
            best = fleet_from(scenario, population.get_x()[population.best_idx()])
            fleet = self._try(scenario, best, rng)
            if fleet is not None:
                _offer(population, vector_from(scenario, fleet))
        return population

    def _try(self, scenario: Scenario, best: Fleet, rng: np.random.Generator) -> Fleet | None:
        """A mended fleet, whether or not it meets its goal; None if the draft was not worth mending."""
        ambition = float(self.state.get("ambition", 1.0))
        goal = goal_beyond(scenario, best, ambition, rng)
        kept, to_beat = self._kept_draft(scenario, goal)
        if not best.size or rng.random() < max(self.options.fresh_share, ambition):
            start = new_rings(scenario, goal, rng)
        elif kept is None:
            start = best if goal.saves else regrown(scenario, best, goal, rng.integers(2), rng)
        else:
            start = regrown(scenario, kept, goal, 1 + rng.integers(2), rng)
        draft, shortfall = fitted(scenario, start, goal, rng)
        if shortfall < to_beat:
            self.state |= {"draft": vector_from(scenario, draft), "goal": _key(goal)}
        self.state["shortfall"] = np.array(min(shortfall, to_beat) * _KEPT_AGEING)
        fleet = mended(scenario, draft, goal.cities) if shortfall <= _MENDED_WITHIN * to_beat else None
        if fleet is None or not is_met(scenario, fleet, goal):
            ambition /= 2.0
        elif not goal.saves:
            ambition = min(2.0 * max(ambition, 1.0 / len(scenario.cities)), 1.0)
        self.state["ambition"] = np.array(ambition)
        return fleet

    def _kept_draft(self, scenario: Scenario, goal: Goal) -> tuple[Fleet | None, float]:
        if not np.array_equal(self.state.get("goal", ()), _key(goal)):
            return None, math.inf
        return fleet_from(scenario, self.state["draft"]), float(self.state["shortfall"])


def _key(goal: Goal) -> Floats:
    return np.append(goal.cities, goal.budget)


def _offer(population: Any, vector: Floats) -> None:
    """Put the vector in place of the worst, if it is better."""
    fitness, worst = population.problem.fitness(vector), population.worst_idx()
    if fitness[0] < population.get_f()[worst, 0]:
        population.set_xf(worst, vector, fitness)
