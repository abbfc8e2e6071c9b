"""The algorithms that each island applies in a round."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pygmo
from pydantic import create_model

from overflight.models.constants import Floats
from overflight.optim.campaign import Campaign
from overflight.optim.finds import Finds
from overflight.optim.seeds import algorithm_seed
from overflight.optim.settings import AlgorithmSettings
from overflight.optim.stages import Stages
from overflight.optim.state import AlgorithmState
from overflight.optim.stock import STOCK_ALGORITHMS, check_stock, evolve_one_task, evolve_with_stock
from overflight.problems.errors import InputError
from overflight.problems.family import Family, SearchAlgorithm, Settings
from overflight.problems.inputs.keys import KeyPath, did_you_mean


@dataclass(frozen=True)
class Step:
    """One algorithm of an island, with its checked options."""

    name: str
    options: Any
    own: type[SearchAlgorithm] | None = None
    """None for a stock algorithm."""
    task_problem: Callable[[Floats], Any] | None = None
    """For a stock algorithm that works on one task: that task's problem within a mission vector."""


class IslandAlgorithm:
    """The pygmo user-defined algorithm that applies one island's steps in turn, for one round."""

    def __init__(
        self,
        steps: tuple[Step, ...],
        states: tuple[AlgorithmState, ...],
        seed: int,
        island: int,
        round_index: int,
        finds: Finds | None = None,
    ):
        self.steps = steps
        self.states = list(states)
        self.seed = seed
        self.island = island
        self.round_index = round_index
        self.finds = finds or Finds(round_index + 1)
        self.stages = Stages(round_index + 1, island + 1, self.finds)

    def evolve(self, population: Any) -> Any:
        self.finds.begin_round()
        for index, step in enumerate(self.steps):
            seed = algorithm_seed(self.seed, self.island, self.round_index, index)
            if step.own:
                algorithm = step.own(step.options, seed, self.island, self.round_index, self.states[index])
                population = self.stages.run_own(step.name, algorithm, population)
                self.states[index] = algorithm.state
            else:
                population = self.stages.run_stock(step.name, partial(_evolve_stock, step, seed), population)
        self.finds.end_round()
        return population

    def note_crash(self, error: str) -> None:
        """Its process crashed, so the whole round of the island is lost."""
        self.stages.note_failure(self.get_name(), error)
        pairs = zip(self.steps, self.states, strict=True)
        self.states = [step.own.without_claims(state) if step.own else state for step, state in pairs]

    def get_name(self) -> str:
        return ", then ".join(step.name for step in self.steps)


def _evolve_stock(step: Step, seed: int, population: Any) -> Any:
    if step.task_problem:
        return evolve_one_task(step.name, step.options, seed, population, step.task_problem)
    return evolve_with_stock(step.name, step.options, seed, population)


def algorithm_names(family: Family[Any]) -> list[str]:
    return [*family.algorithms(), *STOCK_ALGORITHMS]


def island_steps(campaign: Campaign) -> list[tuple[Step, ...]]:
    """The steps of every island. Raises `InputError` for an algorithm or option that would not work."""
    dimension = pygmo.problem(campaign.family.problem(campaign.scenario)).get_nx()
    islands = []
    for number, island in enumerate(campaign.search.islands):
        key: KeyPath = ("search", "islands", number, "algorithm")
        is_list = isinstance(campaign.document.data["search"]["islands"][number]["algorithm"], list)
        steps = tuple(
            _step(campaign, settings, (*key, index) if is_list else key, dimension)
            for index, settings in enumerate(island.algorithm)
        )
        islands += [steps] * island.least_count
    return islands


def _step(campaign: Campaign, settings: AlgorithmSettings, key: KeyPath, dimension: int) -> Step:
    name, options, family = settings.name, settings.model_extra or {}, campaign.family
    if name not in (names := algorithm_names(family)):
        cause = f"unknown algorithm {name!r}.{did_you_mean(name, names)} The algorithms are {', '.join(names)}."
        raise campaign.document.error(key, cause)
    if own := family.algorithms().get(name):
        try:
            own.check(campaign.scenario)
        except InputError as error:
            raise campaign.document.error(key, str(error)) from None
        return Step(name, _own_options(campaign, own.options_model, options, key), own)
    options, task_problem = dict(options), None
    if (task := options.pop("task", None)) is not None:
        try:
            family.check_task(campaign.scenario, task)
        except InputError as error:
            raise campaign.document.error((*key, "task"), str(error)) from None
        task_problem = partial(family.task_problem, campaign.scenario, task - 1)
        dimension = pygmo.problem(task_problem(np.zeros(dimension))).get_nx()
    with campaign.document.locating(key):
        check_stock(name, options, campaign.search.population, dimension)
    return Step(name, options, task_problem=task_problem)


def _own_options(campaign: Campaign, model: type[Settings], options: Mapping[str, Any], key: KeyPath) -> Settings:
    if options:  # For the sake of its errors, which name the line.
        campaign.document.validate(create_model(model.__name__, __base__=model, name=(str, ...)), at=key)
    return model.model_validate(options)
