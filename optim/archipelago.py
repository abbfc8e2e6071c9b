"""One round: a `pygmo.archipelago` is built from the islands' plain state, evolves once, and is read back."""

from collections.abc import Sequence
from concurrent.futures import Future
from functools import partial
from typing import Any, NamedTuple, Self

import pygmo

from overflight.optim.algorithms import IslandAlgorithm
from overflight.optim.errors import WorkerCrashError
from overflight.optim.executors.base import Executor, settle
from overflight.optim.failures import Failure
from overflight.optim.finds import Finds
from overflight.optim.migration import migrated
from overflight.optim.populations import ordered_fitness, population_of
from overflight.optim.seeds import population_seed
from overflight.optim.settings import SearchSettings
from overflight.optim.state import IslandState
from overflight.optim.steps import Step


class ExecutorIsland:
    """The pygmo user-defined island that evolves in an executor's worker."""

    def __init__(self, executor: Executor):
        self._executor = executor
        self.finished: Future[None] = Future()
        """Waiting on this can be interrupted and keeps an error's type. pygmo's `wait_check` does neither."""

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self

    def run_evolve(self, algorithm: Any, population: Any) -> tuple[Any, Any]:
        try:
            evolved = self._executor.submit(partial(_evolve, algorithm, population))()
        except WorkerCrashError as error:
            algorithm.extract(IslandAlgorithm).note_crash(str(error))
            evolved = algorithm, population
        except BaseException as error:
            settle(self.finished, error=error)
            raise
        settle(self.finished)
        return evolved

    def get_name(self) -> str:
        return type(self._executor).__name__


class Evolved(NamedTuple):
    islands: tuple[IslandState, ...]
    failures: tuple[Failure, ...]
    stages_completed: int
    step_s: float
    """The least of the islands' `longest_step_s`."""


class Archipelago:
    """The islands of a run. They evolve in the background, between `start_round` and `finish_round`."""

    def __init__(self, problem: Any, steps: Sequence[tuple[Step, ...]], search: SearchSettings, executor: Executor):
        self._problem = problem
        self._steps = steps
        self._search = search
        self._executor = executor
        self._hosts: list[ExecutorIsland] = []
        self._archipelago = pygmo.archipelago()

    def start_round(self, islands: Sequence[IslandState], round_index: int, finds: Finds) -> None:
        search = self._search
        if round_index > 0:
            islands = migrated(islands, search.topology, search.migrants)
        self._hosts = [ExecutorIsland(self._executor) for _ in islands]
        self._archipelago = pygmo.archipelago(t=pygmo.unconnected())
        for number, (host, steps, island) in enumerate(zip(self._hosts, self._steps, islands, strict=True)):
            seed = population_seed(search.seed, number, round_index)
            self._archipelago.push_back(
                udi=host,
                algo=IslandAlgorithm(steps, island.algorithms, search.seed, number, round_index, finds),
                pop=population_of(self._problem, island.vectors, island.fitness, seed),
            )
        self._archipelago.evolve()

    def finish_round(self) -> Evolved:
        for host in self._hosts:
            host.finished.result()
        self._archipelago.wait_check()
        islands, failures, completed, steps_s = [], list[Failure](), 0, []
        for island in self._archipelago:
            population, algorithm = island.get_population(), island.get_algorithm()
            own = algorithm.extract(IslandAlgorithm)
            islands.append(IslandState(population.get_x(), ordered_fitness(population), tuple(own.states)))
            failures, completed = failures + own.stages.failures, completed + own.stages.completed
            steps_s.append(own.finds.longest_step_s)
        return Evolved(tuple(islands), tuple(failures), completed, min(steps_s))

    def close(self) -> None:
        """Wait for pygmo's threads to end. Abort the executor first, or this waits for the whole round."""
        self._archipelago.wait()


def _evolve(algorithm: Any, population: Any) -> tuple[Any, Any]:
    return algorithm, algorithm.evolve(population)
