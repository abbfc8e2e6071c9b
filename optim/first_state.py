"""A run before its first round: the populations, new or from an earlier run, and the solution of doing nothing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pygmo

from overflight.models.constants import Floats
from overflight.optim.campaign import Campaign
from overflight.optim.decoding import attempt, concluded, with_solution
from overflight.optim.derived_problems import island_problem
from overflight.optim.executors.base import Executor
from overflight.optim.failures import Failure
from overflight.optim.pareto import front_with
from overflight.optim.populations import ordered_fitness
from overflight.optim.seeds import first_vectors_seed
from overflight.optim.start import fitted_start, read_start
from overflight.optim.state import IslandState, RunState
from overflight.optim.steps import OwnStep, Step
from overflight.problems.family import Family, SearchAlgorithm


def start_compiling(campaign: Campaign, steps: Sequence[tuple[Step, ...]], executor: Executor) -> None:
    """One worker compiles what the baseline needs, while the next compiles the search."""
    executor.start(partial(campaign.family.prepare, campaign.scenario))
    for kind in dict.fromkeys(map(_first_kind, steps)):
        if kind:
            executor.start(partial(kind.prepare, campaign.scenario))


def first_state(
    campaign: Campaign,
    steps: Sequence[tuple[Step, ...]],
    executor: Executor,
    goes_on: Callable[[RunState], bool],
    may_do_nothing: bool = True,
) -> RunState:
    """`goes_on` is shown the solutions as soon as they are verified. If it says no, the state has no islands.

    Unless it `may_do_nothing`, the baseline is only there for comparison.
    """
    family, scenario, search = campaign.family, campaign.scenario, campaign.search
    earlier = fitted_start(campaign, read_start(search.start_from)) if search.start_from else RunState()
    makers = [partial(family.baseline, scenario)] + [partial(dict, own.files) for own in earlier.result.solutions[:1]]
    attempts = executor.map([partial(attempt, family, scenario, make) for make in makers])
    populations = [
        executor.submit(
            partial(
                _first_population,
                family,
                scenario,
                _first_kind(steps[island]),
                _inherited(earlier.islands, island, len(steps)),
                search.population,
                first_vectors_seed(search.seed, island),
            )
        )
        for island in range(len(steps))
    ]
    baseline, *inherited = attempts
    state = RunState(baseline=baseline.verdict if baseline.files is not None else None)
    if inherited and inherited[0].verdict.valid and not (earlier.history or earlier.interim):  # a solution, not a run
        inherited[0] = inherited[0]._replace(vector=earlier.solutions[0].vector)
        state = replace(state, least_merit=next(iter(inherited[0].verdict.merit), None))
    valid = [own for outcome in (baseline, *inherited) for own in outcome.as_solution()]
    state = replace(state, front=front_with(campaign, (), valid))
    for stage, outcome in zip(("baseline", "start_from"), (baseline, *inherited), strict=False):
        state = with_solution(campaign, state, outcome) if may_do_nothing or outcome is not baseline else state
        state = state.with_failures([Failure(0, None, stage, outcome.error)] if outcome.error else [])
    if not goes_on(state := concluded(campaign, state)):
        return state
    islands = [
        IslandState(*population(), algorithms=tuple({} for _ in algorithms))
        for population, algorithms in zip(populations, steps, strict=True)
    ]
    return replace(state, islands=tuple(islands))


def _first_kind(steps: tuple[Step, ...]) -> type[SearchAlgorithm] | None:
    return steps[0].kind if isinstance(steps[0], OwnStep) else None


def _inherited(earlier: Sequence[IslandState], island: int, island_count: int) -> list[Floats]:
    """The distinct vectors of the earlier islands that fall to this one, the best first. Islands are dealt in turn."""
    sources = earlier[island % len(earlier) :: island_count] if earlier else ()
    members = [member for source in sources for member in zip(source.fitness, source.vectors, strict=True)]
    return list({vector.tobytes(): vector for _, vector in sorted(members, key=lambda member: member[0])}.values())


def _first_population(
    family: Family[Any],
    scenario: Any,
    kind: type[SearchAlgorithm] | None,
    inherited: list[Floats],
    size: int,
    seed: int,
) -> tuple[Floats, Floats]:
    """Inherited vectors are evaluated again, as the scenario may have changed. Runs in a worker."""
    population = pygmo.population(island_problem(family, scenario), size=0, seed=seed)
    for vector in inherited[:size]:
        population.push_back(np.clip(vector, *population.problem.get_bounds()))
    if len(population) < size:
        own = kind.first_vectors(scenario, size - len(population)) if kind else None
        for vector in family.first_vectors(scenario, size - len(population), seed) if own is None else own:
            population.push_back(vector)
    return population.get_x(), ordered_fitness(population)
