"""The stages for an objective of another package, of which only its score is known."""

import functools
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import pygmo

from overflight.models.constants import DAY_S, Floats
from overflight.problems.family import SearchAlgorithm
from overflight.problems.observation.loading.scenario import revised
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.planning.genes import BurnGenes
from overflight.problems.observation.planning.mission import MissionProblem, model_behind
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.search.nesting import state_under, take_if_better, with_state_under

_PREFIX = "stand_in/"
_FLOWN_DAYS, _LEAST_TRIALS = 8000.0, 40  # of one turn of refining: the days that all its trials fly, and their number
_CUT_SHARE = 0.15


@functools.lru_cache(maxsize=8)
def stand_in_for(scenario: Scenario) -> Scenario:
    """The same job under our own objectives. Its vectors mean the same."""
    names = [objective_of(scenario, task).stand_in or task.objective for task in scenario.tasks]
    tasks = tuple(replace(task, objective=name) for task, name in zip(scenario.tasks, names, strict=True))
    return scenario if tasks == scenario.tasks else revised(scenario, tasks=tasks)


class OnStandIn(SearchAlgorithm):
    """Runs another search on the stand-in, and keeps those of its plans that the true score favours."""

    kind: ClassVar[type[SearchAlgorithm]]

    def evolve(self, population: Any) -> Any:
        state = state_under(_PREFIX, self.state)
        search = self.kind(self.options, self.seed, self.island, self.round_index, state)
        search.onlooker = self.onlooker
        others = pygmo.population(MissionProblem(stand_in_for(model_behind(population).scenario)), 0, seed=self.seed)
        for vector in population.get_x():
            others.push_back(vector)
        for vector in [*search.evolve(others).get_x(), *search.state.get("plans", ())]:
            take_if_better(population, vector)
        self.state = with_state_under(_PREFIX, self.state, search.state)
        return population


class Refining(SearchAlgorithm):
    """Random changes to a few genes of the best plan, each kept if the true score gains. They also drop burns."""

    def evolve(self, population: Any) -> Any:
        model, random = model_behind(population), np.random.default_rng(self.seed)
        fitness, best = float(population.get_f().min()), population.get_x()[population.get_f().argmin()]
        encoding = BurnGenes(model.layout, best, slice(None))
        genes = encoding.genes(best, random)
        flown_days = len(model.fleet) * model.scenario.tasks[-1].end_s / DAY_S
        for _ in range(max(round(_FLOWN_DAYS / flown_days), _LEAST_TRIALS)):
            tried = np.clip(self._changed(encoding, genes, random), *encoding.bounds)
            if (value := population.problem.fitness(vector := encoding.vector(tried))[0]) < fitness:
                fitness, genes, best = value, tried, vector
                self.offer(best.copy)
        take_if_better(population, best)
        return population

    @staticmethod
    def _changed(encoding: BurnGenes, genes: Floats, random: np.random.Generator) -> Floats:
        changed, burns = genes.copy(), encoding.burns(genes)
        if not len(burns) or random.random() < _CUT_SHARE:
            places = random.integers(len(genes), size=2)
            changed[places] = random.uniform(*encoding.bounds)[places]
        elif random.random() < _CUT_SHARE:
            changed[random.choice(burns)] = 0.0
        else:
            places = np.append(random.choice(burns, random.integers(1, 3)), encoding.elements)
            places = places[random.random(len(places)) < 0.5]
            changed[places] += random.normal(0.0, 10 ** random.uniform(-4, -1), len(places))
        return changed


def on_stand_in(kind: type[SearchAlgorithm]) -> type[SearchAlgorithm]:
    return type(kind.__name__, (OnStandIn,), {"kind": kind})
