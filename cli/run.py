"""`overflight run`."""

import time
from pathlib import Path
from typing import Annotated

import typer

from overflight.cli.options import Budget, CampaignName, Jobs, Overrides, RoundCount
from overflight.cli.progress import Watcher


def run(
    campaign: CampaignName,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The run folder to make. Default: a new one under results/.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Replace the campaign's seed.")] = None,
    rounds: RoundCount = None,
    budget: Budget = None,
    jobs: Jobs = None,
    overrides: Overrides = None,
) -> None:
    """Search, and leave the best verified solution in a run folder."""
    started_s = time.monotonic()
    from overflight.optim.executors.processes import started_early

    with started_early(jobs):
        from overflight.optim.campaign import load_campaign
        from overflight.optim.runner import Request, start_run

        watcher = Watcher(started_s)
        request = Request(rounds, budget, jobs, watcher, started_s, watch=watcher.note_activity)
        watcher.follow(lambda: start_run(watcher.noting(load_campaign(campaign, overrides or ())), out, seed, request))
