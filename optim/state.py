"""All that a run remembers between rounds. The next round depends on this and on the campaign, and on nothing else."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from overflight.models.constants import Floats
from overflight.optim.errors import RunError
from overflight.optim.failures import Failure, is_strict
from overflight.problems.family import SETTLED, Conclusion, Family, SolutionFiles, Verdict

AlgorithmState = Mapping[str, np.ndarray]

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class IslandState:
    vectors: Floats
    """The population, one decision vector a row."""
    fitness: Floats
    """One value a vector, never NaN. Less is better."""
    algorithms: tuple[AlgorithmState, ...]
    """The state of each of the island's algorithms."""


@dataclass(frozen=True, eq=False)
class VerifiedSolution:
    """Solution files that the verifier accepted."""

    files: SolutionFiles
    verdict: Verdict
    fitness: float = float("inf")
    """Of the vector that gave it: what a candidate must beat to be worth decoding."""
    vector: Floats | None = None
    """That vector, where it is known."""
    objectives: tuple[float, ...] = ()
    """On a front. Less is better."""


@dataclass(frozen=True)
class RoundRecord:
    """A run at the end of a round. Times are summed over the run and its resumptions."""

    round: int
    """From 1."""
    island_fitness: tuple[float, ...]
    """Each island's least fitness: the search's estimate, not a result."""
    score: Mapping[str, float]
    """Of the best verified solution so far; empty while there is none."""
    wall_s: float
    cpu_s: float


@dataclass(frozen=True, eq=False)
class Interim:
    """A run whose budget ended within a round. That round starts anew at a resumption, and replaces this as it ends."""

    solutions: tuple[VerifiedSolution, ...]
    """The contenders, with that round's finds among them."""
    conclusion: Conclusion
    wall_s: float
    cpu_s: float


@dataclass(frozen=True, eq=False)
class RunState:
    islands: tuple[IslandState, ...] = ()
    """Empty until the first populations are made."""
    best: VerifiedSolution | None = None
    rivals: tuple[VerifiedSolution, ...] = ()
    """The family's other contenders, which may have a greater merit."""
    front: tuple[VerifiedSolution, ...] = ()
    """Of a search with several objectives."""
    least_merit: float | None = None
    """Of a run that starts from a solution: the first of that one's merit, below which no other takes its place."""
    conclusion: Conclusion = field(default_factory=Conclusion)
    baseline: Verdict | None = None
    tried: Mapping[str, float] = field(default_factory=dict)
    """The fitness, by digest, of the vectors that were decoded in vain and would otherwise be picked again."""
    rejection: str = ""
    """Why the latest candidate that failed did so."""
    history: tuple[RoundRecord, ...] = ()
    failures: tuple[Failure, ...] = ()
    interim: Interim | None = None
    written_format: int | None = None
    """Of the checkpoint that the vectors come from, until they are upgraded."""

    def upgraded(self, family: Family[Any], scenario: Any) -> Self:
        """With the vectors as this release lays them out."""
        if (written := self.written_format) is None:
            return self
        islands = [replace(own, vectors=family.upgraded(scenario, own.vectors, written)) for own in self.islands]
        return replace(self, islands=tuple(islands), written_format=None)

    def with_states(self, changed: Callable[[AlgorithmState], AlgorithmState]) -> Self:
        islands = (replace(own, algorithms=tuple(map(changed, own.algorithms))) for own in self.islands)
        return replace(self, islands=tuple(islands))

    def with_failures(self, failures: Sequence[Failure]) -> Self:
        """They are logged too. Raises `RunError` where failures are fatal."""
        for failure in failures:
            if is_strict():
                raise RunError(str(failure))
            log.warning("%s. Only that stage's work is lost.", failure)
        return replace(self, failures=(*self.failures, *failures))

    @property
    def solutions(self) -> tuple[VerifiedSolution, ...]:
        return (self.best, *self.rivals) if self.best else ()

    @property
    def result(self) -> "Interim | Self":
        """What a user gets: its `solutions` and its `conclusion`."""
        return self.interim or self

    @property
    def algorithm_states(self) -> list[AlgorithmState]:
        return [state for island in self.islands for state in island.algorithms]

    @property
    def is_settled(self) -> bool:
        """Whether it is shown that nothing is left to gain. Decoding takes back an algorithm's claim that fails."""
        return self.conclusion.is_final or any(state.get(SETTLED, False) for state in self.algorithm_states)

    @property
    def rounds_done(self) -> int:
        return len(self.history)

    @property
    def wall_s(self) -> float:
        return self.interim.wall_s if self.interim else self.history[-1].wall_s if self.history else 0.0

    @property
    def cpu_s(self) -> float:
        return self.interim.cpu_s if self.interim else self.history[-1].cpu_s if self.history else 0.0
