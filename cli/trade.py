"""`overflight trade`."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from overflight.cli import interrupts
from overflight.cli.options import AsJson, CampaignName, Jobs, Overrides
from overflight.cli.output import print_json, say, tell
from overflight.cli.wording import clock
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
    from overflight.optim.runner import Request
    from overflight.optim.solution_files import write_solution
    from overflight.optim.trade import TradeStudy
    from overflight.report.trade import PAGE_NAME, trade_files

    def note(study: "TradeStudy", point: "TradePoint") -> None:
        tell(f"{point.run.folder.name} | {point.verdict.headline} | {clock(time.monotonic() - started_s)}")
        write_solution(trade_files(study.campaign, study.front), out)
        interrupts.advice = lambda: f"The front so far is in {out / PAGE_NAME}"

    study = TradeStudy(campaign, overrides or (), out, Request(budget=budget, jobs=jobs, started_s=started_s), note)
    for warning in study.campaign.family.describe(study.campaign.scenario).get("warnings", ()):
        tell(f"Warning: {warning}")
    study.search()
    if not (front := study.front):
        raise NoSolutionError(f"no run in {out} has found a valid solution")
    if as_json:
        print_json({"front": [_as_json(point) for point in front]})
        return
    width = max(len(point.run.folder.name) for point in front)
    say(f"{'Day':>8}  {'Fuel (kg)':>9}  {'Run':{width}}  Plan")
    for point in front:
        name = point.run.folder.name
        say(f"{point.completion_day:8.3f}  {point.fuel_kg:9.3f}  {name:{width}}  {point.verdict.headline}")
    say("\n".join([*front[-1].verdict.notes, f"Page: {out / PAGE_NAME}"]))


def _as_json(point: "TradePoint") -> dict[str, float | str]:
    return {
        "completion_day": point.completion_day,
        "fuel_kg": point.fuel_kg,
        "run": point.run.folder.name,
        "dv_m_s": point.verdict.figures["dv_m_s"],
        "headline": point.verdict.headline,
    }
