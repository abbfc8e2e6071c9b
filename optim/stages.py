"""The stages of one island's round. One that fails leaves the population and its algorithm's state as they were."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

from overflight.optim.failures import NOT_OF_THE_STAGE, Failure, described, is_strict
from overflight.optim.finds import Finds
from overflight.optim.makers import checked_population, checked_state
from overflight.problems.family import NOMINEE, SearchAlgorithm


class Stages:
    def __init__(self, round_number: int, island_number: int, finds: Finds):
        self._place = round_number, island_number
        self._finds = finds
        self.failures: list[Failure] = []
        self.completed = 0

    def run_outside(self, name: str, evolve: Callable[[Any], Any], population: Any) -> Any:
        self._finds.begin_stage(self._place[1], name)
        if (evolved := self._run(name, evolve, population)) is None:
            return population
        self._finds.end_stage(evolved, None)
        return evolved

    def _run(self, name: str, evolve: Callable[[Any], Any], population: Any) -> Any | None:
        """The population that `evolve` makes of a copy, or None if it fails."""
        failures_before = len(self.failures)
        try:
            evolved = evolve(copy.copy(population))
            if len(evolved) != len(population):
                raise RuntimeError(f"{name} changed the population's size from {len(population)} to {len(evolved)}")
        except NOT_OF_THE_STAGE:
            raise
        except Exception as error:
            if is_strict():
                raise
            self.note_failure(name, described(error))
            return None
        self.completed += len(self.failures) == failures_before  # a stage of stages counts by its parts
        return evolved

    def run_own(self, name: str, algorithm: SearchAlgorithm, population: Any) -> Any:
        """A family's algorithm. If it fails, what it claimed in earlier rounds is withheld as well."""
        before = algorithm.without_claims(copy.deepcopy(algorithm.state))
        algorithm.stage_runner, algorithm.onlooker = self.run_own, self._finds
        if not algorithm.has_stages:
            self._finds.begin_stage(self._place[1], name)
        if (evolved := self._run(name, partial(_evolved, name, algorithm), population)) is None:
            algorithm.state = before
            return population
        self._finds.end_stage(evolved, algorithm.state.get(NOMINEE))
        return evolved

    def note_failure(self, stage: str, error: str) -> None:
        self.failures.append(Failure(*self._place, stage, error))


def _evolved(name: str, algorithm: SearchAlgorithm, population: Any) -> Any:
    label = f"the algorithm {name!r}: {type(algorithm).__name__}"
    population = checked_population(label, algorithm.evolve(population))
    algorithm.state = checked_state(label, algorithm.state)
    return population
