"""Searching from Python."""

import os
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from overflight.api.arguments import SolutionSource, as_path, files_of, known_vector, mission_vector, solution_of_run
from overflight.api.solutions import Solution
from overflight.optim import run as plain_runs
from overflight.optim.campaign import Campaign, CampaignSource, as_campaign
from overflight.optim.decoding import attempt_vector
from overflight.optim.errors import NoSolutionError
from overflight.optim.front import FrontPoint, front_points
from overflight.optim.runner import Request, resume_run, start_run
from overflight.optim.sizing import parse_sizes, size_fleet
from overflight.optim.start import starting_from, starting_from_path, starting_from_solution, with_start_checked
from overflight.optim.trade import TradeStudy
from overflight.problems.errors import InputError
from overflight.problems.inputs.overrides import Overrides

Start = SolutionSource | ArrayLike


class Run(plain_runs.Run):
    """A run as it stood at its newest checkpoint when it was opened."""

    @property
    def solution(self) -> Solution | None:
        """The best verified one."""
        return None if self.files is None else solution_of_run(self)

    @property
    def front(self) -> list[Solution]:
        """Of a search with several objectives: the verified solutions that no other beats in all, by the first."""
        return [Solution(own.files, own.verdict, self.campaign, own.vector) for own in self.state.front]


def open_run(folder: str | Path) -> Run:
    """Read a run folder, changing nothing in it. This works while the run goes on. Raises `InputError`."""
    return _public(plain_runs.open_run(as_path("folder", folder)))


def run(
    campaign: CampaignSource,
    out: str | Path | None = None,
    *,
    seed: int | None = None,
    rounds: int | None = None,
    budget: str | float | None = None,
    jobs: int | None = None,
    progress: Callable[[Run], None] | None = None,
    algorithm: Any = None,
    start: Start | None = None,
) -> Run:
    """Search, and leave the best verified solution in the new folder `out`: by default, one under `results/`.

    `rounds` and `budget` (seconds, or text such as "5m") replace the campaign's stopping rule. `jobs` is the number of
    cores. `progress` is called at the start and after every checkpoint. `algorithm` replaces those of the islands, and
    `start` is a solution, its file, a run or a vector. Raises `InputError` or `RunError`.
    """
    request = Request(rounds, budget, jobs, told(progress), algorithm=algorithm, started=partial(_started, start))
    return _finished(start_run(as_campaign(campaign), None if out is None else as_path("out", out), seed, request))


def solve(
    campaign: CampaignSource,
    *,
    seed: int | None = None,
    rounds: int | None = None,
    budget: str | float | None = None,
    jobs: int | None = None,
    algorithm: Any = None,
    start: Start | None = None,
) -> Solution:
    """As `run`, but it leaves no folder. Raises `RunError` if no valid solution is found."""
    loaded = as_campaign(campaign)
    with tempfile.TemporaryDirectory(prefix="overflight-") as folder:
        request = Request(
            rounds, budget, jobs, algorithm=algorithm, started=partial(_started, start), keeps_folder=False
        )
        done = start_run(loaded, Path(folder, "run"), seed, request)
        if done.files is None:
            rejection = f" The last candidate was rejected: {done.state.rejection}" * bool(done.state.rejection)
            raise NoSolutionError(f"no valid solution was found in {done.rounds_done} rounds.{rejection}")
        return replace(solution_of_run(done), campaign=loaded)


def resume(
    folder: str | Path,
    *,
    rounds: int | None = None,
    budget: str | float | None = None,
    jobs: int | None = None,
    overrides: Overrides = (),
    progress: Callable[[Run], None] | None = None,
    algorithm: Any = None,
) -> Run:
    """Go on from the last checkpoint: to `rounds` in all, for a further `budget`, or else to the run's own goal.

    `overrides` may set only keys of `executor`. `algorithm` is the object that the run began with, if it began with
    one. Raises `InputError` or `RunError`.
    """
    request = Request(rounds, budget, jobs, told(progress), algorithm=algorithm)
    return _finished(resume_run(as_path("folder", folder), overrides, request))


def trade(
    campaign: CampaignSource,
    out: str | Path,
    *,
    budget: str | float = "3m",
    jobs: int | None = None,
    progress: Callable[[Run], None] | None = None,
    satellites: str | None = None,
) -> list[Run]:
    """The runs on the front of time against fuel, the earliest first. `progress` is called with each run as it ends.

    With `satellites`, such as "3:8", they are those of the shortest gap for each size of the free fleet.
    """
    from overflight.report.trade import write_front

    request, tell = Request(budget=budget, jobs=jobs), told(progress)
    loaded, folder, front = as_campaign(campaign), as_path("out", out), list[FrontPoint]()

    def note(newest: FrontPoint, so_far: list[FrontPoint]) -> None:
        write_front(loaded, so_far, folder)
        if tell:
            tell(plain_runs.open_run(folder / newest.folder))

    if satellites is None:
        study = TradeStudy(loaded, folder, request, lambda own, point: note(point.shown, own.shown))
        study.search()
        front = study.shown
    else:
        for point in size_fleet(loaded, parse_sizes(str(satellites)), folder, request):
            note(point, front := [*front, point])
    if not front:
        raise NoSolutionError(f"no run in {out} has found a valid solution")
    write_front(loaded, front, folder, with_reports=True)
    return [open_run(folder / point.folder) for point in front]


def _public(own: plain_runs.Run) -> Run:
    return Run(*(getattr(own, field.name) for field in fields(own)))


def _finished(own: plain_runs.Run) -> Run:
    if own.state.front:
        from overflight.report.trade import write_front

        write_front(own.campaign, front_points(own), own.folder, with_reports=True)
    return _public(own)


def told(progress: Callable[[Run], None] | None) -> Callable[[plain_runs.Run], None] | None:
    if progress is not None and not callable(progress):
        raise InputError(f"progress: expected a function of the run, and not a {type(progress).__name__}")
    return None if progress is None else lambda own: progress(_public(own))


def _started(start: Start | None, campaign: Campaign) -> Campaign:
    if start is None:
        return with_start_checked(campaign)
    if isinstance(start, plain_runs.Run | str | os.PathLike):
        try:
            return starting_from_path(campaign, as_path("start", start).absolute())
        except InputError as error:
            raise InputError(f"start: {error}") from None
    if isinstance(start, Solution | Mapping):
        return starting_from_solution(campaign, files_of(campaign, start), known_vector(campaign, start), "start")
    vector = mission_vector(campaign, "start", start)
    solutions = attempt_vector(campaign.family, campaign.scenario, vector).as_solution()
    return starting_from(campaign, vector, next(iter(solutions), None))
