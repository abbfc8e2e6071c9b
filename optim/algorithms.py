"""The algorithms that each island applies in a round."""

from functools import partial
from typing import Any

from overflight.optim.finds import Finds
from overflight.optim.makers import AlgorithmTurn
from overflight.optim.outside import OutsideStep
from overflight.optim.seeds import algorithm_seed
from overflight.optim.stages import Stages
from overflight.optim.state import AlgorithmState
from overflight.optim.steps import OwnStep, Step
from overflight.problems.family import SearchAlgorithm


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
            turn = AlgorithmTurn(seed, self.island, self.round_index, self.states[index])
            if isinstance(step, OwnStep):
                algorithm = step.kind(step.options, *turn)
                population = self.stages.run_own(step.name, algorithm, population)
                self.states[index] = algorithm.state
            else:
                evolve = partial(self._evolve_outside, index, step, turn)
                population = self.stages.run_outside(step.name, evolve, population)
        self.finds.end_round()
        return population

    def note_crash(self, error: str) -> None:
        """Its process crashed, so the whole round of the island is lost."""
        self.stages.note_failure(self.get_name(), error)
        pairs = zip(self.steps, self.states, strict=True)
        self.states = [
            (step.kind if isinstance(step, OwnStep) else SearchAlgorithm).without_claims(state) for step, state in pairs
        ]

    def get_name(self) -> str:
        return ", then ".join(step.name for step in self.steps)

    def _evolve_outside(self, index: int, step: OutsideStep, turn: AlgorithmTurn, population: Any) -> Any:
        population, self.states[index] = step.evolve(turn, population)
        return population
