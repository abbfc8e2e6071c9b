"""From the islands' best vectors to verified solutions, which alone count as results."""

import hashlib
import logging
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from overflight.models.constants import Floats
from overflight.optim.campaign import Campaign
from overflight.optim.executors.base import Executor
from overflight.optim.state import IslandState, RunState, Solution
from overflight.problems.family import NOMINEE, Family, SolutionFiles, Verdict

log = logging.getLogger(__name__)


class Candidate(NamedTuple):
    fitness: float
    vector: Floats
    digest: str


class Attempt(NamedTuple):
    """What came of making a solution and verifying it."""

    files: SolutionFiles | None
    verdict: Verdict
    raised: bool = False


def candidates(islands: Sequence[IslandState], state: RunState, count: int) -> list[Candidate]:
    """Up to `count` untried vectors that beat the one behind the best solution, the best first.

    Of vectors with the very same fitness, which seldom differ in anything that matters, a round takes one.
    The algorithms' nominees come on top of these.
    """
    to_beat = _fitness_to_beat(state)
    members = [member for island in islands for member in zip(island.fitness.tolist(), island.vectors, strict=True)]
    chosen: list[Candidate] = []
    for fitness, vector in sorted(members, key=lambda member: member[0]):
        if fitness >= to_beat or len(chosen) == count:
            break
        if _digest(vector) not in state.tried and not (chosen and chosen[-1].fitness == fitness):
            chosen.append(Candidate(fitness, vector, _digest(vector)))
    for digest, vector in _nominees(islands).items():
        if digest not in state.tried and all(digest != candidate.digest for candidate in chosen):
            chosen.append(Candidate(math.inf, vector, digest))
    return chosen


def _digest(vector: Floats) -> str:
    return hashlib.sha256(vector.tobytes()).hexdigest()[:16]


def _nominees(islands: Sequence[IslandState]) -> dict[str, Floats]:
    """By digest."""
    vectors = [state[NOMINEE] for island in islands for state in island.algorithms if NOMINEE in state]
    return {_digest(vector): vector for vector in vectors}


def _fitness_to_beat(state: RunState) -> float:
    return min((solution.fitness for solution in state.solutions), default=math.inf)


def start_decoding(campaign: Campaign, executor: Executor, chosen: Sequence[Candidate]) -> Iterator[Attempt]:
    family, scenario = campaign.family, campaign.scenario
    decoders = [partial(family.decode, scenario, candidate.vector) for candidate in chosen]
    return executor.map([partial(attempt, family, scenario, decoder) for decoder in decoders])


def with_attempts(
    campaign: Campaign, state: RunState, chosen: Sequence[Candidate], attempts: Iterable[Attempt]
) -> RunState:
    tried = dict(state.tried)
    for candidate, outcome in zip(chosen, attempts, strict=True):
        tried[candidate.digest] = min(candidate.fitness, sys.float_info.max)  # JSON has no infinity
        state = with_solution(campaign, state, outcome, candidate.fitness)
        if not outcome.verdict.valid:
            state = replace(state, rejection=next(iter(outcome.verdict.faults), ""))
            log.info("A candidate was rejected: %s", state.rejection)
    to_beat, nominees = _fitness_to_beat(state), _nominees(state.islands)
    state = replace(state, tried={key: value for key, value in tried.items() if value < to_beat or key in nominees})
    if state.best is None:
        return state
    conclusion = campaign.family.conclusion(campaign.scenario, state.best.verdict, state.algorithm_states)
    return replace(state, conclusion=conclusion)


def with_solution(campaign: Campaign, state: RunState, outcome: Attempt, fitness: float = math.inf) -> RunState:
    """`state`, with the attempt among its solutions if it is valid and the family keeps it."""
    if outcome.raised:
        log.warning("%s", outcome.verdict.faults[0])
    if outcome.files is None or not outcome.verdict.valid:
        return state
    solutions = [*state.solutions, Solution(outcome.files, outcome.verdict, fitness)]
    best, *rivals = campaign.family.contenders(campaign.scenario, [solution.verdict for solution in solutions])
    return replace(state, best=solutions[best], rivals=tuple(solutions[index] for index in rivals))


def attempt(family: Family[Any], scenario: Any, make: Callable[[], SolutionFiles | None]) -> Attempt:
    """Make a solution and verify it. Runs in a worker."""
    try:
        files = make()
        if files is None:
            return Attempt(None, Verdict(valid=False, faults=("it can't be flown in the full model",)))
        return Attempt(dict(files), _plain(family.verify(scenario, files)))
    except (MemoryError, OSError):
        raise  # These depend on the machine, and the result must not.
    except Exception as error:  # One odd candidate must not end a search of days, and end it again at every resume.
        fault = f"decoding or verifying failed with {type(error).__name__}: {error}"
        return Attempt(None, Verdict(valid=False, faults=(fault,)), raised=True)


def _plain(verdict: Verdict) -> Verdict:
    """The verdict as JSON would give it back."""

    def numbers(values: Mapping[str, float]) -> dict[str, float]:
        return {name: np.asarray(value).item() for name, value in values.items()}

    merit = tuple(float(value) for value in verdict.merit)
    faults, notes = tuple(verdict.faults), tuple(verdict.notes)
    score, figures = numbers(verdict.score), numbers(verdict.figures)
    return Verdict(bool(verdict.valid), faults, score, merit, notes, figures, verdict.headline, tuple(verdict.steps))
