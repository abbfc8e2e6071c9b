"""`overflight trade`."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from overflight.cli import interrupts
from overflight.cli.options import AsJson, CampaignName, Jobs, Overrides
from overflight.cli.output import print_json, say, tell
from overflight.cli.wording import clock, front_json, front_lines
from overflight.optim.errors import NoSolutionError

if TYPE_CHECKING:
    from overflight.optim.front import FrontPoint


def trade(
    campaign: CampaignName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to make, for the runs, the page and the table.")],
    budget: Annotated[str, typer.Option(metavar="TIME", help="Stop within TIME from now: 90s, 5m, 2h.")] = "3m",
    satellites: Annotated[
        str | None,
        typer.Option(metavar="LEAST:MOST", help="Find the shortest gap for each size of the free fleet, as in 3:8."),
    ] = None,
    jobs: Jobs = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Find what each further hour saves in fuel: the front of time against fuel, with a verified run for each point.

    With --satellites, find what each further satellite takes off the longest gap.
    """
    started_s = time.monotonic()
    from overflight.optim.campaign import load_campaign
    from overflight.optim.runner import Request
    from overflight.optim.sizing import parse_sizes, size_fleet
    from overflight.optim.trade import TradeStudy
    from overflight.report.trade import PAGE_NAME, write_front

    loaded, request = load_campaign(campaign, overrides or ()), Request(budget=budget, jobs=jobs, started_s=started_s)

    def note(newest: "FrontPoint", so_far: Sequence["FrontPoint"]) -> None:
        tell(f"{newest.folder} | {newest.verdict.headline} | {clock(time.monotonic() - started_s)}")
        write_front(loaded, so_far, out)
        interrupts.advice = lambda: f"The front so far is in {out / PAGE_NAME}"

    for warning in loaded.family.describe(loaded.scenario).get("warnings", ()):
        tell(f"Warning: {warning}")
    front: list[FrontPoint] = []
    if satellites is None:
        study = TradeStudy(loaded, out, request, lambda own, point: note(point.shown, own.shown))
        study.search()
        front = study.shown
    else:
        for point in size_fleet(loaded, parse_sizes(satellites), out, request):
            note(point, front := [*front, point])
    if not front:
        raise NoSolutionError(f"no run in {out} has found a valid solution")
    write_front(loaded, front, out, with_reports=True)
    if as_json:
        print_json({"front": front_json(front)})
        return
    notes = front[-1].verdict.notes if satellites is None else ()
    say("\n".join([*front_lines(front), *notes, f"Page: {out / PAGE_NAME}"]))
