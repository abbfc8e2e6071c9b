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
from overflight.optim.checkpoint_format import plain_misses
from overflight.optim.errors import RunError, WorkerCrashError
from overflight.optim.executors.base import Executor
from overflight.optim.failures import NOT_OF_THE_STAGE, Failure, described, is_strict
from overflight.optim.outside import FRONT, FRONT_OBJECTIVES
from overflight.optim.pareto import front_with
from overflight.optim.state import IslandState, RunState, VerifiedSolution
from overflight.problems.family import NOMINEE, Conclusion, Family, SearchAlgorithm, SolutionFiles, Verdict

log = logging.getLogger(__name__)


class Candidate(NamedTuple):
    fitness: float
    vector: Floats
    digest: str
    island: int
    """From 1."""
    objectives: tuple[float, ...] = ()


class DecodingAttempt(NamedTuple):
    """What came of making a solution and verifying it."""

    files: SolutionFiles | None
    verdict: Verdict
    error: str = ""
    """If the program itself failed."""
    vector: Floats | None = None

    def as_solution(self, fitness: float = math.inf, objectives: tuple[float, ...] = ()) -> list[VerifiedSolution]:
        """Empty unless it is valid."""
        if self.files is None or not self.verdict.valid:
            return []
        return [VerifiedSolution(self.files, self.verdict, fitness, self.vector, objectives)]


def candidates(islands: Sequence[IslandState], state: RunState, count: int) -> list[Candidate]:
    """Up to `count` untried vectors that beat the one behind the best solution, the best first.

    Of vectors with the very same fitness, which seldom differ in anything that matters, a round takes one.
    The algorithms' nominees come on top of these.
    """
    to_beat = fitness_to_beat(state)
    members = [
        (fitness, vector, number)
        for number, island in enumerate(islands, 1)
        for fitness, vector in zip(island.fitness.tolist(), island.vectors, strict=True)
    ]
    chosen: list[Candidate] = []
    for fitness, vector, number in sorted(members, key=lambda member: member[0]):
        if fitness >= to_beat or len(chosen) == count:
            break
        if digest_of(vector) not in state.tried and not (chosen and chosen[-1].fitness == fitness):
            chosen.append(Candidate(fitness, vector, digest_of(vector), number))
    by_digest = {candidate.digest: candidate for candidate in chosen}
    for digest, nominee in _nominees(islands).items():
        if digest not in state.tried:
            by_digest[digest] = by_digest.get(digest, nominee)._replace(objectives=nominee.objectives)
    return list(by_digest.values())


def digest_of(vector: Floats) -> str:
    return hashlib.sha256(vector.tobytes()).hexdigest()[:16]


def _nominees(islands: Sequence[IslandState]) -> dict[str, Candidate]:
    """By digest."""
    states = [(number, state) for number, island in enumerate(islands, 1) for state in island.algorithms]
    named: list[tuple[Floats, int, tuple[float, ...]]] = [(own[NOMINEE], k, ()) for k, own in states if NOMINEE in own]
    for number, state in states:
        points = zip(state.get(FRONT, ()), state.get(FRONT_OBJECTIVES, ()), strict=False)
        named += [(vector, number, tuple(objectives.tolist())) for vector, objectives in points]
    return {digest_of(own): Candidate(math.inf, own, digest_of(own), island, aims) for own, island, aims in named}


def fitness_to_beat(state: RunState) -> float:
    return min((solution.fitness for solution in state.solutions), default=math.inf)


def start_decoding(campaign: Campaign, executor: Executor, chosen: Sequence[Candidate]) -> Iterator[DecodingAttempt]:
    family, scenario = campaign.family, campaign.scenario
    return executor.map([partial(attempt_vector, family, scenario, candidate.vector) for candidate in chosen])


def with_attempts(
    campaign: Campaign, state: RunState, chosen: Sequence[Candidate], attempts: Iterable[DecodingAttempt]
) -> RunState:
    tried = dict(state.tried)
    try:
        outcomes = list(attempts)
    except WorkerCrashError as error:  # All are given up, as which of them had ended by then is chance.
        outcomes = [_failed(str(error))] * len(chosen)
    for candidate, outcome in zip(chosen, outcomes, strict=True):
        tried[candidate.digest] = min(candidate.fitness, sys.float_info.max)  # JSON has no infinity
        state = with_solution(campaign, state, outcome, candidate.fitness)
        if not outcome.verdict.valid:
            state = replace(state, rejection=next(iter(outcome.verdict.faults), ""))
        if outcome.error:
            state = state.with_failures([Failure(state.rounds_done + 1, candidate.island, "decoding", outcome.error)])
        elif not outcome.verdict.valid:
            log.info("A candidate was rejected: %s", state.rejection)
    points = zip(chosen, outcomes, strict=True)
    new = [own for candidate, outcome in points for own in outcome.as_solution(objectives=candidate.objectives)]
    state = replace(state, front=front_with(campaign, state.front, new))
    to_beat, nominees = fitness_to_beat(state), _nominees(state.islands)
    state = replace(state, tried={key: value for key, value in tried.items() if value < to_beat or key in nominees})
    return concluded(campaign, state)


def concluded(campaign: Campaign, state: RunState) -> RunState:
    family, scenario, verdicts = campaign.family, campaign.scenario, [own.verdict for own in state.solutions]
    if not verdicts:
        return state
    try:
        conclusion = family.conclusion(scenario, verdicts[0], state.algorithm_states)
        conclusion = replace(conclusion, alternatives=tuple(family.alternatives(scenario, verdicts)))
    except NOT_OF_THE_STAGE:
        raise
    except Exception as error:
        if is_strict():
            raise
        state = state.with_failures([Failure(state.rounds_done + 1, None, "conclusion", described(error))])
        conclusion = Conclusion(is_open=True)
    if conclusion.refuted and is_strict():
        raise RunError(f"a verified solution beats the bound that {conclusion.refuted}")
    if conclusion.is_open:
        state = state.with_states(SearchAlgorithm.without_claims)
    return replace(state, conclusion=conclusion)


def with_solution(campaign: Campaign, state: RunState, outcome: DecodingAttempt, fitness: float = math.inf) -> RunState:
    """`state`, with the attempt among its solutions if it is valid and the family keeps it."""
    return with_solutions(campaign, state, outcome.as_solution(fitness))


def with_solutions(campaign: Campaign, state: RunState, new: Sequence[VerifiedSolution]) -> RunState:
    if not new:
        return state
    solutions = [*state.solutions, *new]
    kept = campaign.family.contenders(campaign.scenario, [solution.verdict for solution in solutions])
    if (least := state.least_merit) is not None:
        kept.insert(0, kept.pop(next((k for k, own in enumerate(kept) if solutions[own].verdict.merit[0] >= least), 0)))
    best, *rivals = kept
    return replace(state, best=solutions[best], rivals=tuple(solutions[index] for index in rivals))


def attempt_vector(family: Family[Any], scenario: Any, vector: Floats) -> DecodingAttempt:
    return attempt(family, scenario, partial(family.decode, scenario, vector))._replace(vector=vector)


def attempt(family: Family[Any], scenario: Any, make: Callable[[], SolutionFiles | None]) -> DecodingAttempt:
    """Make a solution and verify it. Runs in a worker."""
    try:
        files = make()
        if files is None:
            return DecodingAttempt(None, Verdict(valid=False, faults=("it can't be flown",)))
        return DecodingAttempt(dict(files), plain_verdict(family.verify(scenario, files)))
    except (MemoryError, OSError):
        raise  # These depend on the machine, and the result must not.
    except Exception as error:  # One odd candidate must not end a search of days, and end it again at every resume.
        if is_strict():
            raise
        return _failed(described(error))


def _failed(error: str) -> DecodingAttempt:
    return DecodingAttempt(None, Verdict(valid=False, faults=(f"decoding or verifying failed with {error}",)), error)


def plain_verdict(verdict: Verdict) -> Verdict:
    """The verdict as JSON would give it back."""

    def numbers(values: Mapping[str, float]) -> dict[str, float]:
        return {name: np.asarray(value).item() for name, value in values.items()}

    merit = tuple(float(value) for value in verdict.merit)
    faults, notes = tuple(verdict.faults), tuple(verdict.notes)
    score, figures = numbers(verdict.score), numbers(verdict.figures)
    answer = verdict.headline, tuple(verdict.steps), tuple(tuple(map(int, own)) for own in verdict.missed)
    later = plain_misses(verdict.misses), verdict.score_is_detail, tuple(verdict.orbits)
    return Verdict(bool(verdict.valid), faults, score, merit, notes, figures, *answer, *later)
