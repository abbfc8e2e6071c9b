"""Starting and resuming runs."""

import contextlib
import logging
import shlex
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from overflight.optim.campaign import Campaign, checked_executor, for_a_new_run
from overflight.optim.executors.base import Executor
from overflight.optim.executors.choice import open_executor
from overflight.optim.first_state import start_compiling
from overflight.optim.front import write_front_runs
from overflight.optim.interim import Activity
from overflight.optim.machine import this_machine
from overflight.optim.pace import Pace
from overflight.optim.rounds import Progress, Rounds
from overflight.optim.run import Run, open_run
from overflight.optim.run_folder import (
    Manifest,
    StopRule,
    check_free,
    created,
    default_folder,
    read_manifest,
    write_manifest,
)
from overflight.optim.settings import ExecutorSettings, SearchSettings, duration_s
from overflight.optim.solution_files import write_result
from overflight.optim.start import with_start_checked
from overflight.optim.steps import FROM_PYTHON, island_steps, with_algorithm, with_search_fitted
from overflight.optim.storage import locked
from overflight.problems.errors import InputError
from overflight.problems.inputs.keys import dotted
from overflight.problems.inputs.overrides import Overrides, apply_overrides, parsed_overrides

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    """What the caller asks of one start or resumption. Only `algorithm` and `started` change what a round does."""

    rounds: int | None = None
    budget: str | float | None = None
    jobs: int | None = None
    progress: Progress | None = None
    started_s: float = field(default_factory=time.monotonic)
    """When the budget began."""
    executor: Executor | None = None
    """Workers that the caller keeps from one run to the next."""
    watch: Callable[[Activity], None] = lambda _: None
    """Is told of the round in progress, on any thread."""
    algorithm: Any = None
    """For every island of a new run. One that is an object must be given at each resumption too."""
    started: Callable[[Campaign], Campaign] = with_start_checked
    """Gives a new run's campaign what it starts from."""
    keeps_folder: bool = True
    only_verifies: bool = False
    """Then a new run ends with the solution that it starts from, and searches only once it is resumed."""

    def __post_init__(self) -> None:
        _check_whole("rounds", self.rounds, least=1)
        _check_whole("jobs", self.jobs, least=1)

    def goal(self, spent_s: float = 0.0) -> StopRule | None:
        """The stopping rule that replaces the campaign's, if one is asked for."""
        if self.budget is None:
            return None if self.rounds is None else StopRule(rounds=self.rounds)
        try:
            return StopRule(rounds=self.rounds, wall_s=spent_s + duration_s(self.budget))
        except ValueError as error:
            raise InputError(f"budget: {error}") from None


def start_run(campaign: Campaign, folder: Path | None, seed: int | None, request: Request) -> Run:
    _check_whole("seed", seed, least=0)
    goal = request.goal() or StopRule(rounds=campaign.search.rounds, wall_s=campaign.search.budget)
    asked = {"seed": campaign.search.seed if seed is None else int(seed), "rounds": goal.rounds, "budget": goal.wall_s}
    campaign = for_a_new_run(campaign if request.algorithm is None else with_algorithm(campaign, request.algorithm))
    campaign = request.started(replace(campaign, search=campaign.search.model_copy(update=asked)))
    campaign = with_search_fitted(campaign, request.algorithm)
    steps = island_steps(campaign, request.algorithm)
    if folder is not None:
        check_free(folder)
    with _executor_for(campaign.executor, campaign.search, request) as executor:
        start_compiling(campaign, steps, executor)
        campaign = replace(campaign, search=campaign.search.filling(executor.cores(wait=campaign.search.fills_cores)))
        folder = folder or default_folder(campaign)
        with created(folder, campaign, goal):
            # From here on only the folder's own copies are read, exactly as after a resume.
            return _search(open_run(folder), executor, request)


def resume_run(folder: Path, overrides: Overrides, request: Request) -> Run:
    parsed = parsed_overrides(overrides)
    for override in parsed:
        if override.key[0] != "executor":
            raise InputError(
                f"--set {dotted(override.key)}: a resumed run may change only executor keys, as any other would"
                f" change its result. To go on with other settings, begin a new run with"
                f" --set search.start_from={folder}"
            )
    read_manifest(folder)
    with locked(folder):
        run = open_run(folder)
        settings = checked_executor(apply_overrides(run.campaign.document, parsed))
        goal = request.goal(run.state.wall_s) or _goal_of(run)
        write_result(run.state, folder)  # A kill may have come between a checkpoint and its solution files.
        if not Pace(goal, run.state.wall_s, request.started_s).allows_round(run.rounds_done + 1, run.state.is_settled):
            write_front_runs(run)
            return run
        _check_algorithm(run, request.algorithm)
        _warn_of_another_machine(run.manifest)
        with _executor_for(settings, run.campaign.search, request) as executor:
            return _search(_with_goal(run, goal), executor, request)


def _check_algorithm(run: Run, algorithm: Any) -> None:
    if algorithm is not None and run.campaign.search.islands[0].algorithm[0].name != FROM_PYTHON:
        raise InputError(
            f"algorithm: a resumed run keeps its own. For another, begin a new run with start={run.folder}"
        )
    island_steps(run.campaign, algorithm)


def _goal_of(run: Run) -> StopRule:
    """A first round that the budget cut short is finished, however long that takes."""
    is_cut_short = run.manifest.goal.rounds == 1 and not (run.rounds_done or run.state.is_settled)
    return StopRule(rounds=1) if is_cut_short else run.manifest.goal


def _executor_for(
    settings: ExecutorSettings, search: SearchSettings, request: Request
) -> contextlib.AbstractContextManager[Executor]:
    if request.executor:
        return contextlib.nullcontext(request.executor)
    return contextlib.closing(open_executor(settings, search, request.jobs))


def _search(run: Run, executor: Executor, request: Request) -> Run:
    goal, progress = run.manifest.goal, request.progress or (lambda _: None)
    progress(run)
    cores, islands = executor.cores(wait=False), run.campaign.search.island_count
    if cores > islands and not request.executor:
        hint = "Only %d of %d cores get an island. A new run uses all with --set search.islands.0.count=auto"
        log.info(hint, islands, cores)
    if request.only_verifies:
        goal = StopRule(rounds=0)
    pace = Pace(goal, run.state.wall_s, request.started_s, is_firm=request.budget is not None)
    run = Rounds(run, island_steps(run.campaign, request.algorithm), executor, pace, progress, request.watch).run()
    if not (run.rounds_done or run.state.is_settled or request.only_verifies):
        advice = f". To finish that round: overflight resume {shlex.quote(str(run.folder))}" * request.keeps_folder
        log.warning("the budget was too short for the first round, which on a new machine includes compiling%s", advice)
    if request.keeps_folder:
        write_front_runs(run)
    # Whatever is left of a budget is too short for a round, and a plain resume should know that.
    return _with_goal(run, StopRule(rounds=max(run.rounds_done, 1), wall_s=goal.wall_s))


def _warn_of_another_machine(manifest: Manifest) -> None:
    if differences := manifest.machine.differences(this_machine()) if manifest.machine else []:
        cause = "; ".join(differences)
        log.warning("the run began with another processor or libraries, so it may end in another plan (%s)", cause)


def _with_goal(run: Run, goal: StopRule) -> Run:
    manifest = run.manifest.model_copy(update={"goal": goal})
    if manifest != run.manifest:
        write_manifest(run.folder, manifest)
    return replace(run, manifest=manifest)


def _check_whole(name: str, value: int | None, least: int) -> None:
    if value is not None and (isinstance(value, bool) or not hasattr(value, "__index__") or value < least):
        raise InputError(f"{name}: {value!r} is not a whole number of {least} or more")
