"""A run before its first round: the populations, new or from an earlier run, and the solution of doing nothing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pygmo

from overflight.models.constants import Floats
from overflight.optim.algorithms import Step
from overflight.optim.campaign import Campaign
from overflight.optim.checkpoint_format import FORMAT, DamagedCheckpointError, decode
from overflight.optim.checkpoints import newest_checkpoint
from overflight.optim.decoding import attempt, concluded, with_solution
from overflight.optim.executors.base import Executor
from overflight.optim.failures import Failure
from overflight.optim.run_folder import read_manifest
from overflight.optim.seeds import first_vectors_seed
from overflight.optim.state import IslandState, RunState
from overflight.optim.stock import ordered_fitness
from overflight.problems.errors import InputError
from overflight.problems.family import Family, SearchAlgorithm


def start_compiling(campaign: Campaign, steps: Sequence[tuple[Step, ...]], executor: Executor) -> None:
    """One worker compiles what the baseline needs, while the next compiles the search."""
    executor.start(partial(campaign.family.prepare, campaign.scenario))
    for kind in dict.fromkeys(own[0].own for own in steps):
        if kind:
            executor.start(partial(kind.prepare, campaign.scenario))


def first_state(
    campaign: Campaign, steps: Sequence[tuple[Step, ...]], executor: Executor, goes_on: Callable[[RunState], bool]
) -> RunState:
    """`goes_on` is shown the solutions as soon as they are verified. If it says no, the state has no islands."""
    family, scenario, search = campaign.family, campaign.scenario, campaign.search
    earlier = _read(search.start_from).upgraded(family, scenario) if search.start_from else RunState()
    makers = [partial(family.baseline, scenario)] + [partial(dict, own.files) for own in earlier.result.solutions[:1]]
    attempts = executor.map([partial(attempt, family, scenario, make) for make in makers])
    populations = [
        executor.submit(
            partial(
                _first_population,
                family,
                scenario,
                steps[island][0].own,
                _inherited(earlier.islands, island, len(steps)),
                search.population,
                first_vectors_seed(search.seed, island),
            )
        )
        for island in range(len(steps))
    ]
    baseline, *inherited = attempts
    state = RunState(baseline=baseline.verdict if baseline.files is not None else None)
    for stage, outcome in zip(("baseline", "start_from"), (baseline, *inherited), strict=False):
        state = with_solution(campaign, state, outcome)
        state = state.with_failures([Failure(0, None, stage, outcome.error)] if outcome.error else [])
    if not goes_on(state := concluded(campaign, state)):
        return state
    islands = [
        IslandState(*population(), algorithms=tuple({} for _ in algorithms))
        for population, algorithms in zip(populations, steps, strict=True)
    ]
    return replace(state, islands=tuple(islands))


def with_start_checked(campaign: Campaign) -> Campaign:
    """The campaign, with `search.start_from` naming the checkpoint file that a new run will copy.

    Its settings are those that the checkpoint's vectors need.
    """
    path, key = campaign.search.start_from, ("search", "start_from")
    if path is None:
        return campaign
    try:
        folder = None if path.is_file() else path
        path = _checkpoint_in(folder, campaign.family.name) if folder else path
        earlier = _read(path)
        islands = earlier.upgraded(campaign.family, campaign.scenario).islands
    except InputError as error:
        raise campaign.document.error(key, str(error)) from None
    ours = pygmo.problem(campaign.family.problem(campaign.scenario)).get_nx()
    if islands and (theirs := islands[0].vectors.shape[1]) != ours:
        cause = f"that run's decision vectors have {theirs} entries, and this scenario's have {ours}"
        raise campaign.document.error(key, cause)
    # An old folder that was resumed has new checkpoints, and still its old settings.
    begun_format = read_manifest(folder).format if folder else earlier.written_format or FORMAT
    settings = campaign.settings.model_copy(update=campaign.family.settings_of_format(begun_format))
    return replace(campaign, settings=settings, search=campaign.search.model_copy(update={"start_from": path}))


def _checkpoint_in(folder: Path, problem: str) -> Path:
    if (theirs := read_manifest(folder).problem) != problem:
        raise InputError(f"{folder} is a run of the {theirs} problem, not of {problem}")
    checkpoint = newest_checkpoint(folder)
    if checkpoint is None:
        raise InputError(f"{folder} has no checkpoint yet")
    return checkpoint.path


def _read(path: Path) -> RunState:
    try:
        return decode(path.read_bytes(), path)[0]
    except DamagedCheckpointError as error:
        raise InputError(f"{path} is neither a run folder nor a whole checkpoint ({error})") from None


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
    population = pygmo.population(family.problem(scenario), size=0, seed=seed)
    for vector in inherited[:size]:
        population.push_back(np.clip(vector, *population.problem.get_bounds()))
    if len(population) < size:
        own = kind.first_vectors(scenario, size - len(population)) if kind else None
        for vector in family.first_vectors(scenario, size - len(population), seed) if own is None else own:
            population.push_back(vector)
    return population.get_x(), ordered_fitness(population)
