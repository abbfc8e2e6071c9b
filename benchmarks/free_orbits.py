"""The search of a free orbit against a grid, on seeded random jobs: python benchmarks/free_orbits.py [JOB ...]

The grid has an inclination every 15° and the sun-synchronous one, a node every 20°, and four phases. Each of its 864
orbits coasts numerically. Where the satellite has fuel, the default search then plans the burns of the best three
planes, with their phase free. The free orbit gets the same default search, once. Every figure is the verifier's.
"""

import itertools
import math
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import strict  # noqa: F401

from overflight import api
from overflight.models.orbits import sun_synchronous_inclination_rad
from overflight.problems.inputs.yaml_file import dump_yaml
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan

JOBS, PLANNED_PLANES = range(1, 11), 3
TASKS = (
    {"kind": "survey", "days": 2, "objective": "earliest", "slack_min": 0},
    {"kind": "monitor", "days": 4, "max_gap_h": 30},
    {"kind": "survey", "days": 1.5, "objective": "least_fuel"},
    {"kind": "revisit", "days": 3, "objective": "priority", "interval_days": 1, "tolerance_days": 0.15},
    {"kind": "track", "days": 3, "objective": "priority"},
)
MOZAMBIQUE = [(34.84, -19.84), (36.89, -17.88), (39.27, -15.12)]
SEARCH = {"islands": [{"algorithm": "auto"}], "rounds": 2, "budget": "10m"}


def write_job(seed: int, folder: Path) -> Path:
    """The first job is three towns in Mozambique and a daylight camera. Jobs from the sixth on have fuel."""
    random, path = np.random.default_rng([seed, 16]), folder / f"job-{seed}.yaml"
    centre, spread_deg = random.uniform((-150, -40), (150, 40)), random.choice([4, 12, 25])
    places = MOZAMBIQUE if seed == 1 else centre + random.uniform(-spread_deg, spread_deg, (random.integers(4, 13), 2))
    (folder / "targets.csv").write_text("lon,lat\n" + "".join(f"{lon:.3f},{lat:.3f}\n" for lon, lat in places))
    legs = (f"{100 + n // 2},{lon:.3f},{lat:.3f},8\n" for n, (lon, lat) in enumerate(places[: len(places) // 2 * 2]))
    (folder / "routes.csv").write_text("id,lon,lat,speed_m_s\n" + "".join(legs))
    task = TASKS[(seed - 1) % len(TASKS)]
    sensor = {"half_angle_deg": round(random.uniform(10, 35))} | ({"min_sun_elevation_deg": 15} if seed % 2 else {})
    satellite = {"free_orbit": {"height_km": round(random.uniform(480, 750))}, "sensor": sensor}
    satellite |= {"dry_kg": 120, "fuel_kg": 4 * (seed > len(TASKS))}
    scenario = {"epoch": f"2026-{seed % 12 + 1:02d}-01T00:00:00Z", "satellites": [satellite], "tasks": [task]}
    scenario |= {"routes": "routes.csv"} if task["kind"] == "track" else {"targets": "targets.csv"}
    scenario["limits"] = {"min_height_km": 350, "max_impulse_m_s": 20, "min_impulse_gap_h": 6}
    path.write_text(dump_yaml({"problem": "observation", "scenario": scenario, "search": SEARCH}))
    return path


def searched(path: Path, **plane_deg: float) -> api.Run:
    overrides = [f"scenario.satellites.0.free_orbit.{key}={angle}" for key, angle in plane_deg.items()]
    with tempfile.TemporaryDirectory() as folder:
        return api.run(api.load_campaign(path, overrides), Path(folder, "run"), jobs=1)


def best_of_grid(path: Path) -> float:
    campaign = api.load_campaign(path)
    scenario, model = campaign.scenario, model_of(campaign.scenario)
    (satellite,), planet = scenario.satellites, scenario.planet
    synchronous_rad = sun_synchronous_inclination_rad(planet, planet.radius_km + satellite.start.height_km)
    grid = itertools.product([*range(15, 180, 15), math.degrees(synchronous_rad)], range(0, 360, 20), range(0, 360, 90))
    ranked = sorted(grid, key=lambda angles: Plan.coasting(model, np.radians(angles)).fitness)
    totals = [api.decode(campaign, Plan.coasting(model, np.radians(ranked[0])).vector()).verdict.score["total"]]
    for i_deg, raan_deg in list(dict.fromkeys(angles[:2] for angles in ranked))[
        : PLANNED_PLANES * bool(satellite.fuel_kg)
    ]:
        totals.append(searched(path, i_deg=i_deg, raan_deg=raan_deg).verdict.score["total"])
    return max(totals)


def lines(jobs: Iterable[int]) -> Iterator[str]:
    yield from ("| Job | Task | Fuel on board (kg) | Free orbit | Best of the grid |", "|---" * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for job in jobs:
            path = write_job(job, Path(folder))
            run = searched(path)
            (task,), (satellite,) = run.campaign.scenario.tasks, run.campaign.scenario.satellites
            scores = f"{run.verdict.score['total']:.2f} | {best_of_grid(path):.2f}"
            yield f"| {job} | {task.kind}, {task.objective} | {satellite.fuel_kg:g} | {scores} |"


def table() -> str:
    return "\n".join(lines(JOBS))


if __name__ == "__main__":
    for line in lines([*map(int, sys.argv[1:])] or JOBS):
        print(line, flush=True)
