"""`overflight access`."""

import json
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from overflight.cli.options import AsJson, CampaignName, Overrides
from overflight.cli.output import say, tell
from overflight.problems.errors import InputError

if TYPE_CHECKING:
    from overflight.optim.campaign import Campaign
    from overflight.report.access_list import Access, StationPass

_WIDEST_NAME = 32


def access(
    campaign: CampaignName,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="FILE.csv", help="Write a CSV file in place of the table.")
    ] = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """List every access to a target and every pass over a station without manoeuvring, for the whole fleet."""
    from overflight import api
    from overflight.api.flights import scenario_with_accesses
    from overflight.optim.solution_files import write_solution
    from overflight.problems.observation.loading.description import warnings_of_inputs
    from overflight.report.access_list import access_csv, list_accesses, list_station_passes

    loaded = api.load_campaign(campaign, overrides or ())
    path = None if output is None else _csv_path(loaded, output)
    scenario = scenario_with_accesses(loaded)
    for warning in warnings_of_inputs(scenario):
        tell(f"Warning: {warning}")
    accesses = list_accesses(scenario) if as_json or not path else []
    rows = len(accesses)
    if path:
        text, rows = access_csv(scenario)
        write_solution({path.name: text}, path)
    if as_json:
        say(f'{{"accesses": {_json_rows(accesses)}, "contacts": {_json_rows(list_station_passes(scenario))}}}')
    elif accesses and not path:
        say(_table(accesses, has_areas=bool(loaded.scenario.areas)))
    if not (as_json or path) and (passes := list_station_passes(scenario)):
        say("\n" * bool(accesses) + _table_of_passes(passes))
    count = f"{rows:,} access{'' if rows == 1 else 'es'}"
    tell(f"Wrote {count} to {path}" if path else f"{count} without manoeuvring")


def _json_rows(rows: Sequence[NamedTuple]) -> str:
    return "[" + ",".join(f"\n  {json.dumps(row._asdict())}" for row in rows) + "\n]"


def _csv_path(campaign: "Campaign", output: str) -> Path:
    from overflight.optim.input_paths import input_paths
    from overflight.optim.solution_files import output_path

    path = output_path(output)
    path = path / "accesses.csv" if path.is_dir() else path
    if path.is_file():
        if any(path.samefile(own) for own in (campaign.document.path, *input_paths(campaign.settings).values())):
            raise InputError(f"{path} is an input of the campaign. Give the list another name")
        if path.suffix.lower() != ".csv":
            raise InputError(f"{path} exists and is no CSV file: name the list FILE.csv")
    return path


def _table(accesses: Sequence["Access"], has_areas: bool) -> str:
    satellite, target = _widths(accesses, "Target")
    lines = [
        f"{'Satellite':{satellite}}  {'Target':{target}}  Nearest (UTC)        Start     End       Off nadir      Sun"
        + "  Covered" * has_areas
    ]
    for row in accesses:
        lines.append(
            f"{row.satellite:{satellite}}  {row.target:{target}}  {_rounded(row.nearest_utc)}  "
            f"{_rounded(row.start_utc)[11:]}  {_rounded(row.end_utc)[11:]}  {row.off_nadir_deg:4.1f}° {row.side:5} "
            f"{row.sun_elevation_deg:5.1f}°" + f"  {row.covered_percent:6.1f}%" * has_areas
        )
    return "\n".join(lines)


def _table_of_passes(passes: Sequence["StationPass"]) -> str:
    satellite, station = _widths(passes, "Station")
    lines = [f"{'Satellite':{satellite}}  {'Station':{station}}  Start (UTC)          End       Highest"]
    for row in passes:
        peak = "" if row.max_elevation_deg is None else f"  {row.max_elevation_deg:6.1f}°"
        times = f"{_rounded(row.start_utc)}  {_rounded(row.end_utc)[11:]}"
        lines.append(f"{row.satellite:{satellite}}  {row.station:{station}}  {times}{peak}")
    return "\n".join(lines)


def _widths(rows: Sequence[Sequence[object]], second: str) -> list[int]:
    """Of the first two columns."""
    titles = enumerate(("Satellite", second))
    return [min(max(len(title), *(len(str(row[column])) for row in rows)), _WIDEST_NAME) for column, title in titles]


def _rounded(utc: str) -> str:
    """To the second, as every other table has it. Python's clock knows no leap second."""
    is_leap = utc[17:19] == "60"
    return (utc if is_leap else (datetime.fromisoformat(utc) + timedelta(seconds=0.5)).isoformat())[:19].replace(
        "T", " "
    )
