"""Five days of the starter in the high-fidelity model: python benchmarks/closed_loop.py [OBJECTIVE [FLIGHTS]]

Each burn is off in size by a standard error of 3%. In the closed loop, each midnight's true state goes to `replan` as
an OPM, with the looks that were missed, and the replan gets one round on one island. The open loop flies the first
plan to its end. Both are tried with the starter's margins, which then allow for 3%, and with none.
"""

import logging
import sys
import tempfile
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import joblib
import numpy as np
import strict  # noqa: F401

from overflight import api
from overflight.models.constants import DAY_S
from overflight.models.propagator import high_fidelity
from overflight.models.propagator.burns import impulses_m_s
from overflight.models.sidereal import j2000_from_mod
from overflight.problems.observation.refly.flights import FlightPlan, Sample, Tracks, frame_of
from overflight.problems.observation.refly.reflight import Part
from overflight.problems.observation.solution.events import Directory
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows
from overflight.problems.observation.solution.rows import Action
from overflight.problems.observation.solution.trajectories import trajectory_of_rows
from overflight.report.clock import epoch_on

DAYS, BURN_ERROR, FLIGHTS = 5, 0.03, 20
MARGINS = {"With margins": ["scenario.margins.burn_percent=3"], "Without": ["scenario.margins={}"]}


class Flown(NamedTuple):
    seen: set[str]
    missed: list[str]
    fuel_kg: float
    messages: str
    """An OPM for each satellite, of the end."""


def fly(run: api.Run, span_s: float, random: np.random.Generator) -> Flown:
    scenario, rows = run.campaign.scenario, read_rows(run.files[SOLUTION_NAME])
    frame, seen, missed, messages = frame_of(scenario), set(), [], ""
    for number, satellite in enumerate(scenario.satellites, 1):
        own = [row for row in rows if row.satellite == number]
        planned = trajectory_of_rows(scenario, own, max(own[-1].time_s, span_s) + 1800)
        plan = FlightPlan.of(planned)
        is_begun = plan.burns["time_s"] < span_s + 600
        plan = plan._replace(burns=plan.burns[is_begun], durations_s=plan.durations_s[is_begun], end_s=span_s + 1800)
        if not satellite.start_is_true_state:
            plan = plan._replace(start=high_fidelity.fitted_start(frame, plan.start, scenario.forces))
        off_m_s = impulses_m_s(plan.burns) * random.normal(1.0, BURN_ERROR, (len(plan.burns), 1))
        flight = Sample(np.zeros(6), off_m_s, 1.0).applied_to(plan).in_high_fidelity(scenario)
        if looks := [row for row in own if row.action == Action.LOOK and row.time_s < span_s]:
            holds = Part(scenario, looks, plan, flight, [], Tracks.of(planned.ephemeris)).flown({}).holds[0]
            for row, is_seen in zip(looks, holds, strict=True):
                (seen.add if is_seen else missed.append)(Directory(scenario).name(row))
        state = high_fidelity.inertial_states(frame, flight)[flight.times_s.searchsorted(span_s)]
        state = j2000_from_mod(state.reshape(2, 3), epoch_on(scenario.epoch, "tt")).ravel()
        values = {"CCSDS_OPM_VERS": 2.0, "OBJECT_NAME": satellite.name, "REF_FRAME": "EME2000", "TIME_SYSTEM": "UTC"}
        values["EPOCH"] = f"{scenario.epoch + timedelta(seconds=span_s):%Y-%m-%dT%H:%M:%S}"
        values |= dict(zip(("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), state.tolist(), strict=True))
        messages += "".join(f"{key} = {value}\n" for key, value in values.items())
    return Flown(seen, missed, 0.0, messages)


def open_loop(folder: Path, seed: int) -> Flown:
    run = api.open_run(folder)
    return fly(run, DAYS * DAY_S, np.random.default_rng(seed))._replace(fuel_kg=run.verdict.figures["fuel_kg"])


def closed_loop(folder: Path, seed: int) -> Flown:
    logging.getLogger("overflight").setLevel(logging.ERROR)
    run, random, seen, missed = api.open_run(folder), np.random.default_rng(seed), set(), []
    full_kg, targets = sum(own.start_mass_kg for own in run.campaign.scenario.satellites), run.campaign.scenario.targets
    with tempfile.TemporaryDirectory() as work:
        for day in range(1, DAYS + 1):
            flown = fly(run, DAY_S, random)
            seen, missed = seen | flown.seen, missed + flown.missed
            if day == DAYS or (len(seen) == len(targets) and not any(own.time_s > DAY_S for own in run.solution.burns)):
                break
            (path := Path(work, f"day-{day}.opm")).write_text(flown.messages)
            at, island = run.campaign.scenario.epoch + timedelta(days=1), "search.islands=[{algorithm: auto}]"
            terms = {"overrides": island, "seed": seed, "rounds": 1, "budget": 600, "jobs": 1}
            run = api.replan(run, at, Path(work, f"day-{day}"), orbits=path, failed=flown.missed, **terms)
        left_kg = sum(own.start_mass_kg for own in run.campaign.scenario.satellites) - run.verdict.figures["fuel_kg"]
    return Flown(seen, missed, full_kg - left_kg, "")


def lines(objective: str = "earliest", flights: int | str = FLIGHTS) -> Iterator[str]:
    yield "| Plan | Loop | Flights that see all | Targets seen | Looks missed | Fuel (kg) |\n" + "|---" * 6 + "|"
    for name, margins in MARGINS.items():
        with tempfile.TemporaryDirectory() as folder:
            campaign = api.load_campaign("starter", [*margins, f"scenario.tasks.0.objective={objective}"])
            first = api.run(campaign, Path(folder, "first"), rounds=2, budget=600)
            for loop in (open_loop, closed_loop):
                tasks = (joblib.delayed(loop)(first.folder, seed) for seed in range(int(flights)))
                flown = joblib.Parallel(-1, batch_size=1)(tasks)
                whole = sum(len(own.seen) == len(campaign.scenario.targets) for own in flown)
                fuel_kg = fmean(own.fuel_kg for own in flown)
                means = (fmean(len(own.seen) for own in flown), fmean(len(own.missed) for own in flown))
                cells = f"{whole} of {flights} | {means[0]:.2f} | {means[1]:.2f} | {fuel_kg:.2f}"
                yield f"| {name} | {loop.__name__.split('_')[0]} | {cells} |"


if __name__ == "__main__":
    for line in lines(*sys.argv[1:]):
        print(line, flush=True)
