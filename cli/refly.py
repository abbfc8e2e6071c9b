"""`overflight refly`."""

import contextlib
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated, Any

import typer

from overflight.cli.options import AsJson, Jobs, RunFolder
from overflight.cli.output import NO_VALID_SOLUTION, say, tell
from overflight.problems.errors import InputError

if TYPE_CHECKING:
    from pathlib import Path

    from overflight.optim.executors.base import Executor
    from overflight.optim.run import Run
    from overflight.problems.observation.refly.reflight import ReflightRequest
    from overflight.problems.observation.refly.result import Errors, Reflight
    from overflight.problems.observation.scenario import Scenario

_MOST_LINES = 40
_WIDEST_NAME = 32


def refly(
    folder: RunFolder,
    samples: Annotated[
        int, typer.Option(metavar="N", min=0, max=100_000, help="Flights with random errors, for the probabilities.")
    ] = 1000,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Of the random errors.")] = 1,
    burn_percent: Annotated[float, typer.Option(metavar="X", help="The standard error of each burn's size.")] = 1.0,
    pointing_deg: Annotated[float, typer.Option(metavar="X", help="That of each burn's direction.")] = 0.5,
    density_percent: Annotated[float, typer.Option(metavar="X", help="That of the air's density.")] = 20.0,
    start_km: Annotated[
        float, typer.Option(metavar="X", help="That of the start along the track, and of its drift in a day.")
    ] = 1.0,
    exact_start: Annotated[
        bool, typer.Option("--exact-start", help="Take each start as a true state, and don't fit it to the full field.")
    ] = False,
    oem: Annotated[
        str | None, typer.Option(metavar="PATH", help="Write each satellite's flight, with its covariance, as an OEM.")
    ] = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
) -> None:
    """Fly a run's plan in a high-fidelity model, and say which looks and downlinks hold, and how surely."""
    if find_spec("brahe") is None:
        raise InputError("refly needs the extra 'precise'. In the Overflight folder, run: pip install \".[precise]\"")
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    import joblib

    from overflight.optim.executors.local import LocalExecutor
    from overflight.optim.run import open_run
    from overflight.problems.observation.refly import reflight
    from overflight.problems.observation.solution.file import SOLUTION_NAME
    from overflight.report.clock import utc_stamps
    from overflight.report.observation.reflight import keep_reflight

    errors = _errors(
        burn_percent=burn_percent, pointing_deg=pointing_deg, density_percent=density_percent, start_km=start_km
    )
    run = open_run(folder)
    scenario = _scenario_of(run)
    if run.files is None:
        tell(f"{folder} has no verified solution yet, so there is nothing to fly")
        raise typer.Exit(NO_VALID_SOLUTION)
    request, stamps = reflight.ReflightRequest(samples, seed, errors, exact_start), partial(utc_stamps, scenario.epoch)
    with contextlib.closing(LocalExecutor(jobs or joblib.cpu_count())) as executor:
        result = reflight.refly(
            scenario, run.files[SOLUTION_NAME], request, partial(_with_a_bar, executor), lambda s: stamps(s, 3, "Z")
        )
        for path in _write_oems(run, request, executor, oem) if oem else ():
            tell(f"Wrote {path}")
    if result.space_weather != "recorded":
        tell(f"Warning: the space weather of these days is not recorded, but {result.space_weather}.")
    if result.orientation_note:
        tell(f"Warning: {result.orientation_note}")
    try:
        keep_reflight(run, result)
    except OSError as error:
        tell(f"Warning: the result could not be kept in {folder}, so the report will lack it: {error.strerror}")
    say(result.model_dump_json(indent=2) if as_json else _text(run, result))


def _write_oems(run: "Run", request: "ReflightRequest", executor: "Executor", output: str) -> list["Path"]:
    from overflight.optim.solution_files import output_path
    from overflight.problems.observation.refly.ephemerides import true_flights
    from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows
    from overflight.report.observation.flight import observation_flight
    from overflight.report.observation.true_ephemeris import write_true_flights

    scenario, text = run.campaign.scenario, (run.files or {})[SOLUTION_NAME]
    flown = list(true_flights(scenario, read_rows(text), request, partial(_with_a_bar, executor)))
    return write_true_flights(observation_flight(scenario, text), flown, request, output_path(output))


def _errors(**sizes: float) -> "Errors":
    from pydantic import ValidationError

    from overflight.problems.observation.refly.result import Errors

    try:
        return Errors(**sizes)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"--{str(fault['loc'][0]).replace('_', '-')}: {fault['msg'].lower()}") from None


def _scenario_of(run: "Run") -> "Scenario":
    from overflight.problems.observation.scenario import Scenario

    if not isinstance(scenario := run.campaign.scenario, Scenario):
        raise InputError(f"{run.folder} holds a {run.campaign.family.name} run, and refly flies only observation plans")
    if not scenario.flattening:
        raise InputError(f"{run.folder} was planned with earth: sphere, and its places are not on the real Earth")
    return scenario


def _with_a_bar(executor: "Executor", stage: str, tasks: Sequence[Callable[[], Any]]) -> Iterable[Any]:
    if not sys.stderr.isatty():
        return executor.map(tasks)
    from rich.console import Console
    from rich.progress import track

    return track(executor.map(tasks), stage, len(tasks), console=Console(stderr=True), transient=True)


def _text(run: "Run", result: "Reflight") -> str:
    """All events if they are few, or else the least sure. A pass over an area is one."""
    from overflight.report.observation.reflown import reflown_events

    events = sorted(
        reflown_events(run, result), key=lambda own: (not own.loss, own.probability or 0, own.margin_km or 0)
    )
    shown = sorted(events[:_MOST_LINES], key=lambda own: own.time_s)
    names = [own.name if own.is_look else f"Downlink to {own.name}" for own in shown]
    satellite = min(max([len("Satellite"), *(len(one.satellite) for one in shown)]), _WIDEST_NAME)
    target = min(max([len("Target"), *map(len, names)]), _WIDEST_NAME)
    heading = f"UTC                  {'Satellite':{satellite}}  {'Target':{target}}  Planned (km)  Flown (km)  Late (s)"
    lines = [heading + "  Probability" * bool(result.samples)] if shown else []
    for one, name in zip(shown, names, strict=True):
        flown = f"{'':20}" if one.margin_km is None else f"{one.margin_km:z10.2f}  {one.late_s:z8.1f}"
        chance = "" if one.probability is None else f"  {one.probability:11.1%}"
        lines.append(
            f"{one.utc}  {one.satellite:{satellite}}  {name:{target}}  "
            f"{one.planned_margin_km:z12.2f}  {flown}{chance}" + f"  {one.loss}" * bool(one.loss)
        )
    if len(shown) < len(events):
        lines.append(f"These are the {len(shown)} least sure of {len(events):,}. --json and the report have all.")
    return "\n".join([*lines, result.headline])
