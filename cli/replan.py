"""`overflight replan`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from overflight.cli.options import AsJson, Budget, Jobs, Overrides, RunFolder
from overflight.cli.output import NO_VALID_SOLUTION, print_json, say, tell
from overflight.cli.progress import Watcher
from overflight.cli.wording import run_summary, verdict_json

if TYPE_CHECKING:
    from overflight.api import Replan


def replan(
    folder: RunFolder,
    at: Annotated[str, typer.Option(metavar="UTC", help="From when to plan, such as 2026-03-02T06:00Z.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The run folder to make.")],
    orbits: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="New orbits, as TLE, OMM, OPM or OEM.")
    ] = None,
    failed: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A target whose look was in vain. NAME@UTC is one pass.")
    ] = None,
    add: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Further targets.")] = None,
    frozen: Annotated[
        str | None, typer.Option(metavar="TIME", help="Burns stay as they are for so long. Default: first_burn_h.")
    ] = None,
    overrides: Overrides = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Replace the old run's seed.")] = None,
    rounds: Annotated[int | None, typer.Option(metavar="N", min=0, help="Stop after N rounds. 0 only checks.")] = None,
    budget: Budget = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """Plan again from what was flown, with new orbits, failed looks and further targets."""
    started_s = time.monotonic()
    from overflight.optim.executors.processes import started_early

    with started_early(jobs):
        from overflight.api import replans
        from overflight.optim.runner import Request

        watcher, news = Watcher(started_s), replans.news_of(at, orbits or (), failed or (), add or (), frozen)
        request = replans.with_rounds(
            Request(None, budget, jobs, watcher, started_s, watch=watcher.note_activity), rounds
        )
        with replans.prepared(folder, out, news, overrides or (), request) as prepared:
            (tell if as_json else say)("\n".join(prepared.standing))
            run = watcher.show(lambda: replans.searched(prepared, out, seed, request))
    if as_json:
        print_json(_as_json(run))
    else:
        say("\n".join([*run.changes, *run_summary(run)]))
    if run.verdict is None:
        raise typer.Exit(NO_VALID_SOLUTION)


def _as_json(run: "Replan") -> dict[str, object]:
    return {
        "run": str(run.folder),
        "done": list(run.done),
        "lost": [own._asdict() for own in run.lost],
        **{name: getattr(run, name) for name in ("burns_kept", "burns_dropped", "burns_added")},
        "changes": [line.strip() for line in run.changes],
        **(verdict_json(run.verdict) if run.verdict else {"valid": False}),
    }
