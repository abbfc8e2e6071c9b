"""What margins cost, and whether they hold: python benchmarks/margins.py OUT [CAMPAIGN...] [--referee FILE]

Each given campaign, and eight seeded ones, is planned under `dynamics: zonal` without margins and with them. Each plan
is flown in the model of `refly` with all its burns 1% short, as planned, and 1% long. An independent program that
takes a run folder, `--mean-start` and `--burn-scale` can fly them too. One that fits its start to J2
alone differs by that fit. Run folders that are in OUT already are kept.

A seeded campaign has three small satellites at 500 to 800 km with cones of 2.5° to 5°, ten places and five days, at
any date of the solar cycle from 2014 to 2025.
"""

import argparse
import json
import math
import subprocess
import sys
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import strict  # noqa: F401
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle

from overflight import api
from overflight.models.tle import revolutions_per_day
from overflight.problems.observation.refly.flights import Sample
from overflight.problems.observation.refly.reflight import ReflightRequest, high_fidelity_flights
from overflight.problems.observation.refly.result import Errors
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows

MARGINS = "{swath_km: 0.5, swath_km_per_day: 0.8, burn_percent: 1}"
BURN_SCALES = (0.99, 1.0, 1.01)
SEEDS, ROUNDS = range(1, 9), 2


def seeded_campaign(seed: int, folder: Path) -> Path:
    random = np.random.default_rng(seed)
    epoch = datetime(2014, 1, 1, tzinfo=UTC) + timedelta(days=int(random.integers(12 * 365)))
    days, satellites = (epoch - datetime(1949, 12, 31, tzinfo=UTC)).days, []
    for number in range(3):
        height_km, (argp, anomaly, node) = random.uniform(500, 800), random.uniform(0, math.tau, 3)
        i_rad = math.radians(random.choice([95.4 + height_km / 250, random.uniform(50, 85)]))
        orbit, motion = Satrec(), revolutions_per_day(6378.137 + height_km) * math.tau / 1440
        e = random.uniform(0, 0.002)
        orbit.sgp4init(WGS72, "i", 90001 + number, days, 0.0, 0, 0, e, argp, i_rad, anomaly, motion, node)
        sensor = {"half_angle_deg": round(random.uniform(2.5, 5), 1)}
        body = {"dry_kg": 120, "fuel_kg": 15, "drag_area_m2": round(random.uniform(0.6, 1.2), 2)}
        satellites.append({"name": f"Eye-{number + 1}", "tle": export_tle(orbit), "sensor": sensor} | body)
    places = (f"Place {n},{random.uniform(-180, 180):.3f},{random.uniform(-48, 48):.3f}\n" for n in range(1, 11))
    (folder / f"seed-{seed}.csv").write_text("name,lon_deg,lat_deg\n" + "".join(places))
    scenario = {"epoch": epoch.isoformat(), "targets": f"seed-{seed}.csv", "satellites": satellites}
    scenario["limits"] = {"max_impulse_m_s": 20, "min_height_km": 400, "min_impulse_gap_h": 6}
    scenario["tasks"] = [{"kind": "survey", "days": 5, "objective": ("earliest", "least_fuel")[seed % 2]}]
    (path := folder / f"seed-{seed}.yaml").write_text(json.dumps({"problem": "observation", "scenario": scenario}))
    return path


def planned(campaign: Path, folder: Path, margins: str) -> api.Run:
    if folder.exists():
        return api.open_run(folder)
    loaded = api.load_campaign(campaign, ["scenario.dynamics=zonal", f"scenario.margins={margins}"])
    return api.run(loaded, folder, rounds=ROUNDS, jobs=1)


def own_margins_km(run: api.Run) -> np.ndarray:
    """By burn scale and look, in order of time."""
    assert run.files
    rows, request = read_rows(run.files[SOLUTION_NAME]), ReflightRequest(0, 0, Errors(), exact_start=False)
    parts, relays = high_fidelity_flights(
        run.campaign.scenario, rows, request, lambda _, tasks: [task() for task in tasks]
    )

    def scaled(scale: float) -> Iterator[np.ndarray]:
        for part in parts:
            plain = Sample.without_errors(part.flight_plan)
            errors = None if scale == 1 else plain._replace(impulses_m_s=scale * plain.impulses_m_s)
            yield part.flown(relays, errors).margin_km[0]

    order = np.argsort([row.time_s for part in parts for row in part.events])
    return np.array([np.concatenate(list(scaled(scale)))[order] for scale in BURN_SCALES])


def referees_margins_km(run: api.Run, referee: Path) -> np.ndarray:
    command = [sys.executable, referee, run.folder, "--overflight", Path(sys.executable).with_name("overflight")]
    outputs = (subprocess.check_output([*command, "--mean-start", "--burn-scale", str(s)]) for s in BURN_SCALES)
    return np.array([[look["margin_km"] for look in json.loads(output)["looks"]] for output in outputs])


def cells(run: api.Run, referee: Path | None) -> Iterator[str]:
    assert run.verdict
    figures, own_km = run.verdict.figures, own_margins_km(run)
    yield from (f"{figures['fuel_kg']:.2f}", f"{figures['task1_completion_day']:.2f}")
    for margins_km in (own_km, *([referees_margins_km(run, referee)] if referee else [])):
        yield f"{(margins_km >= 0).all(axis=0).sum()} of {margins_km.shape[1]}, {margins_km.min():.1f} km"
    if referee:
        yield f"{np.abs(margins_km - own_km).max():.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("campaigns", type=Path, nargs="*")
    parser.add_argument("--referee", type=Path)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    headings = ["Campaign", "Margins", "Fuel (kg)", "Last look (d)", "Hold at all scales, least margin"]
    headings += ["By the referee", "Apart by (km)"] * bool(options.referee)
    print(f"| {' | '.join(headings)} |\n" + "|---" * len(headings) + "|")
    for campaign in [*options.campaigns, *(seeded_campaign(seed, options.out) for seed in SEEDS)]:
        for name, margins in (("without", "{}"), ("with", MARGINS)):
            run = planned(campaign, options.out / f"{campaign.stem}-{name}", margins)
            print(f"| {campaign.stem} | {name} | {' | '.join(cells(run, options.referee))} |", flush=True)


if __name__ == "__main__":
    main()
