"""`overflight resume`."""

import shlex
import time
from typing import Annotated

import typer

from overflight.cli import interrupts
from overflight.cli.options import Budget, Jobs, RoundCount, RunFolder
from overflight.cli.progress import Watcher


def resume(
    folder: RunFolder,
    rounds: RoundCount = None,
    budget: Budget = None,
    jobs: Jobs = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="executor.KEY=VALUE", help="Run elsewhere, such as executor.kind=dask."),
    ] = None,
) -> None:
    """Go on from a run's last checkpoint, or extend a finished run."""
    started_s = time.monotonic()
    interrupts.advice = lambda: f"To go on: overflight resume {shlex.quote(str(folder))}"
    from overflight.optim.runner import Request, resume_run

    watcher = Watcher(started_s)
    request = Request(rounds, budget, jobs, watcher, started_s, watch=watcher.note_activity)
    watcher.follow(lambda: resume_run(folder, overrides or (), request))
