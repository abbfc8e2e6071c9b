"""Searching from Python."""

from collections.abc import Callable, Sequence
from pathlib import Path

from overflight.optim.campaign import Campaign, as_campaign
from overflight.optim.run import Run
from overflight.optim.runner import Request, resume_run, start_run


def run(
    campaign: Campaign | str | Path,
    out: str | Path | None = None,
    *,
    seed: int | None = None,
    rounds: int | None = None,
    budget: str | float | None = None,
    jobs: int | None = None,
    progress: Callable[[Run], None] | None = None,
) -> Run:
    """Search, and leave the best verified solution in the new folder `out`: by default, one under `results/`.

    `rounds` and `budget` (seconds, or text such as "5m") replace the campaign's stopping rule. `jobs` is the number of
    cores. `progress` is called at the start and after every checkpoint. Raises `InputError` or `RunError`.
    """
    request = Request(rounds, budget, jobs, progress)
    loaded = as_campaign(campaign)
    return start_run(loaded, None if out is None else Path(out), seed, request)


def resume(
    folder: str | Path,
    *,
    rounds: int | None = None,
    budget: str | float | None = None,
    jobs: int | None = None,
    overrides: Sequence[str] = (),
    progress: Callable[[Run], None] | None = None,
) -> Run:
    """Go on from the last checkpoint: to `rounds` in all, for a further `budget`, or else to the run's own goal.

    `overrides` are `executor.KEY=VALUE`. Raises `InputError` or `RunError`.
    """
    return resume_run(Path(folder), overrides, Request(rounds, budget, jobs, progress))
