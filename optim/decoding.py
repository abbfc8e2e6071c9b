"""From the islands' best vectors to verified solutions, which alone count as results."""

import hashlib
import logging
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from overflight.models.constants import Floats
from overflight.optim.campaign import Campaign
from overflight.optim.executors.base import Executor
from overflight.optim.state import IslandState, RunState, Solution
from overflight.problems.family import Family, SolutionFiles, Verdict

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
    """
    to_beat = state.best.fitness if state.best else math.inf
    members = [member for island in islands for member in zip(island.fitness.tolist(), island.vectors, strict=True)]
    chosen: list[Candidate] = []
    for fitness, vector in sorted(members, key=lambda member: member[0]):
        if fitness >= to_beat or len(chosen) == count:
            break
        digest = hashlib.sha256(vector.tobytes()).hexdigest()[:16]
        if digest not in state.tried and not (chosen and chosen[-1].fitness == fitness):
            chosen.append(Candidate(fitness, vector, digest))
    return chosen


def start_decoding(campaign: Campaign, executor: Executor, chosen: Sequence[Candidate]) -> Iterator[Attempt]:
    family, scenario = campaign.family, campaign.scenario
    decoders = [partial(family.decode, scenario, candidate.vector) for candidate in chosen]
    return executor.map([partial(attempt, family, scenario, decoder) for decoder in decoders])


def with_attempts(state: RunState, chosen: Sequence[Candidate], attempts: Iterable[Attempt]) -> RunState:
    tried = dict(state.tried)
    for candidate, outcome in zip(chosen, attempts, strict=True):
        tried[candidate.digest] = candidate.fitness
        state = with_solution(state, outcome, candidate.fitness)
        if not outcome.verdict.valid:
            state = replace(state, rejection=next(iter(outcome.verdict.faults), ""))
            log.info("A candidate was rejected: %s", state.rejection)
    to_beat = state.best.fitness if state.best else math.inf
    return replace(state, tried={digest: fitness for digest, fitness in tried.items() if fitness < to_beat})


def with_solution(state: RunState, outcome: Attempt, fitness: float = math.inf) -> RunState:
    """`state`, with the attempt as its best solution if it is valid and better."""
    if outcome.raised:
        log.warning("%s", outcome.verdict.faults[0])
    if outcome.files is None or not outcome.verdict.valid:
        return state
    if state.best is not None and outcome.verdict.merit <= state.best.verdict.merit:
        return state
    return replace(state, best=Solution(outcome.files, outcome.verdict, fitness))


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
    return Verdict(bool(verdict.valid), faults, numbers(verdict.score), merit, notes, numbers(verdict.figures))
