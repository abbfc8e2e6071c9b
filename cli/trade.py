"""`overflight trade`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from overflight.cli import interrupts
from overflight.cli.options import AsJson, CampaignName, Jobs, Overrides
from overflight.cli.output import print_json, say, tell
from overflight.cli.wording import clock, front_json, front_lines
from overflight.optim.errors import NoSolutionError

if TYPE_CHECKING:
    from overflight.optim.trade import TradePoint, TradeStudy


def trade(
    campaign: CampaignName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to make, for the runs, the page and the table.")],
    budget: Annotated[str, typer.Option(metavar="TIME", help="Stop within TIME from now: 90s, 5m, 2h.")] = "3m",
    jobs: Jobs = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Find what each further hour saves in fuel: the front of time against fuel, with a verified run for each point."""
    started_s = time.monotonic()
    from overflight.optim.campaign import load_campaign
    from overflight.optim.runner import Request
    from overflight.optim.trade import TradeStudy
    from overflight.report.trade import PAGE_NAME, write_front

    def note(study: "TradeStudy", point: "TradePoint") -> None:
        tell(f"{point.run.folder.name} | {point.verdict.headline} | {clock(time.monotonic() - started_s)}")
        write_front(study.campaign, [own.shown for own in study.front], out)
        interrupts.advice = lambda: f"The front so far is in {out / PAGE_NAME}"

    request = Request(budget=budget, jobs=jobs, started_s=started_s)
    study = TradeStudy(load_campaign(campaign, overrides or ()), out, request, note)
    for warning in study.campaign.family.describe(study.campaign.scenario).get("warnings", ()):
        tell(f"Warning: {warning}")
    study.search()
    if not (front := study.front):
        raise NoSolutionError(f"no run in {out} has found a valid solution")
    write_front(study.campaign, [point.shown for point in front], out, with_reports=True)
    if as_json:
        print_json({"front": front_json([point.shown for point in front])})
        return
    say("\n".join(front_lines([point.shown for point in front])))
    say("\n".join([*front[-1].verdict.notes, f"Page: {out / PAGE_NAME}"]))
