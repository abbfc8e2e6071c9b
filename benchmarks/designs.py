"""Designs with a common drift, against an exhaustive sweep of Walker patterns: python benchmarks/designs.py [SEED ...]

Each seed makes a region and a fleet. The default search has three rounds for the shortest gap in ten days. The sweep
tries every pattern at every degree of inclination and five heights. Its best is judged by the verifier, as is its best
among those that last: whose gap grows by under 10% in three times the task, as ours must.
"""

import math
import sys
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import strict  # noqa: F401

from overflight import api
from overflight.models.walker import walker_patterns
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.search.orbits.horizons import Horizons
from overflight.problems.observation.search.orbits.walker_sweep import WalkerDesign

DAYS, ROUNDS = 10, 3


def generated(seed: int) -> dict[str, Any]:
    random = np.random.default_rng(seed)
    lon_deg, lat_deg, count = random.uniform(-180, 180), random.uniform(-62, 62), random.integers(5, 25)
    spread_deg, low_km = random.uniform(3, 14), int(random.choice([450, 500, 600, 700]))
    places = np.array([lon_deg, lat_deg]) + random.uniform(-1, 1, (count, 2)) * (2 * spread_deg, spread_deg)
    fleet = {"count": int(random.integers(3, 9)), "free_orbit": {"height_km": [low_km, low_km + 100]}}
    fleet |= {
        "dry_kg": 80,
        "fuel_kg": 0,
        "drag_area_m2": 0.5,
        "sensor": {"half_angle_deg": int(random.integers(35, 58))},
    }
    return {
        "epoch": "2027-03-01T00:00:00Z",
        "dynamics": "zonal",
        "common_drift": True,
        "targets": [{"lon_deg": math.remainder(lon, 360), "lat_deg": lat} for lon, lat in places.round(2).tolist()],
        "satellites": [fleet],
        "tasks": [{"kind": "monitor", "days": DAYS, "objective": "shortest_gap"}],
    }


def walker_gaps_h(scenario: dict[str, Any]) -> tuple[float, float]:
    """The best of all, and the best that lasts."""
    fleet = dict(scenario["satellites"][0])
    heights_km, gaps_h = np.linspace(*fleet.pop("free_orbit")["height_km"], 5).tolist(), []
    grid = [(own, h, i) for own in walker_patterns(fleet["count"]) for h in heights_km for i in range(181)]
    horizons = Horizons(model_of(api.load_campaign({"problem": "observation", "scenario": scenario}).scenario), False)
    designs = [WalkerDesign(own, h, math.radians(i)).elements(horizons.fleets[0]) for own, h, i in grid]
    for number, _ in horizons.best_first(designs):
        pattern, height_km, i_deg = grid[number]
        walker = {"height_km": height_km, "i_deg": i_deg, "planes": pattern.planes, "phasing": pattern.phasing}
        own = api.load_campaign(
            {"problem": "observation", "scenario": scenario | {"satellites": [fleet | {"walker": walker}]}}
        )
        figures = api.fly(own).schedule().verdict.figures
        gaps_h.append(figures["task1_max_gap_h"])
        if figures["holds_until_day"] >= 3 * DAYS:
            break
    return min(gaps_h), gaps_h[-1]


def lines(seeds: Iterable[int] = range(1, 11)) -> Iterator[str]:
    yield "| Seed | Satellites | Gap (h) | Holds until day | Best Walker (h) | Ahead | Best that lasts (h) | Ahead |"
    yield "|---" * 8 + "|"
    for seed in seeds:
        scenario = generated(seed)
        figures = api.solve({"problem": "observation", "scenario": scenario}, rounds=ROUNDS).verdict.figures
        gap_h = figures["task1_max_gap_h"]
        rivals = " | ".join(f"{own_h:.3f} | {1 - gap_h / own_h:.1%}" for own_h in walker_gaps_h(scenario))
        count = scenario["satellites"][0]["count"]
        yield f"| {seed} | {count} | {gap_h:.3f} | {figures['holds_until_day']:g} | {rivals} |"


if __name__ == "__main__":
    for line in lines(list(map(int, sys.argv[1:])) or range(1, 11)):
        print(line, flush=True)
