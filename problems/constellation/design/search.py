"""The `design` algorithm: set a goal beyond the best design, draft a fleet for it, and mend the draft's gaps."""

import math
from typing import Any, Literal

import numpy as np
from pydantic import Field

from overflight.models.constants import Floats
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.drafts import fitted, new_rings, regrown, shaken
from overflight.problems.constellation.design.fleet import Fleet
from overflight.problems.constellation.design.goals import Goal, goal_beyond, is_met, wanted_cities, with_fewer_carriers
from overflight.problems.constellation.design.problem import DesignProblem, fleet_from, vector_from
from overflight.problems.constellation.design.repair import mended
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.errors import InputError
from overflight.problems.family import SearchAlgorithm, Settings

_SHAKEN_SHARE = 0.4
"""Of the changes to the kept draft. The others choose one of its carriers again."""
_KEPT_AGEING = 1.002
"""The kept draft's shortfall counts for this much more after each try, so that the search does not stay with it."""


class DesignOptions(Settings):
    tries: int = Field(6, ge=1, le=10_000, description="Drafts in a round.")
    cut: Literal["satellite", "carrier"] = Field("satellite", description="The least that a saving must give up.")
    fresh_share: float = Field(0.15, ge=0, le=1, description="The share of drafts that start from nothing.")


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
    """Its state is its ambition, and the draft of least shortfall for its last goal. Only such a draft is mended."""

    options_model = DesignOptions

    def evolve(self, population: Any) -> Any:
        scenario, rng = population.problem.extract(DesignProblem).scenario, np.random.default_rng(self.seed)
        for _ in range(self.options.tries):
            best = fleet_from(scenario, population.get_x()[population.best_idx()])
            _offer(population, vector_from(scenario, self._try(scenario, best, rng)))
        return population

    def _try(self, scenario: Scenario, best: Fleet, rng: np.random.Generator) -> Fleet:
        """A new fleet, whether or not it meets its goal."""
        ambition = float(self.state.get("ambition", 1.0))
        goal = goal_beyond(scenario, best, ambition, rng)
        if goal.saves and self.options.cut == "carrier":
            goal = with_fewer_carriers(scenario, best, goal)
        kept, to_beat = self._kept_draft(scenario, goal)
        fleet, shortfall = fitted(scenario, self._start(scenario, best, kept, goal, ambition, rng), goal, rng)
        self.state["shortfall"] = np.array(min(shortfall, to_beat) * _KEPT_AGEING)
        if shortfall < to_beat:
            fleet = mended(scenario, fleet, goal.cities)
            self.state |= {"draft": vector_from(scenario, fleet), "goal": _key(goal)}
        if not is_met(scenario, fleet, goal):
            ambition /= 2.0
        elif not goal.saves:
            ambition = min(2.0 * max(ambition, 1.0 / len(scenario.cities)), 1.0)
        self.state["ambition"] = np.array(ambition)
        return fleet

    def _start(
        self, scenario: Scenario, best: Fleet, kept: Fleet | None, goal: Goal, ambition: float, rng: np.random.Generator
    ) -> Fleet:
        if (kept is None and (goal.afresh or not best.size)) or rng.random() < max(self.options.fresh_share, ambition):
            return new_rings(scenario, goal, rng)
        if kept is not None:
            return shaken(kept, rng) if rng.random() < _SHAKEN_SHARE else regrown(scenario, kept, goal, 1, rng)
        return best if goal.saves else regrown(scenario, best, goal, int(rng.integers(2)), rng)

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
