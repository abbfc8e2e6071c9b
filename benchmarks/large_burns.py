"""The default run against brute force, where large burns pay: python benchmarks/large_burns.py [SEED ...]

Each seeded job has one or two satellites with 300 to 700 m/s, and up to five targets or a station near or beyond the
latitude that they reach. The grid flies 4,000 plans of one burn and of two for each satellite, and the verifier judges
its best. The run has the default rounds, on one island.
"""

import itertools
import math
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import joblib
import numpy as np
import strict  # noqa: F401
from jobs import is_ahead
from rival_plans import AXES, ONE_BURN

from overflight import api
from overflight.models.propagator.burns import burns_at
from overflight.problems.inputs.yaml_file import dump_yaml
from overflight.problems.observation.planning.layout import period_of_s
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan

SEEDS = range(1, 25)
HEADINGS = "Job | Objective | Coasting | The grid | Fuel (kg) | Default | Fuel (kg) | CPU (s)"
ONE_SHARES, TWO_SHARES = (
    np.linspace(0.1, 0.9999, 10),
    ((0.9999, 0.9999), (0.75, 0.75), (0.5, 0.5), (0.9, 0.3), (0.3, 0.9)),
)


def write_job(seed: int, folder: Path) -> Path:
    random = np.random.default_rng([seed, 24])

    def between(low: float, high: float) -> float:
        return round(float(random.uniform(low, high)), 2)

    i_deg = between(10, 60)
    latitudes = [i_deg + between(0, 3), *(i_deg + between(-15, 2.5) for _ in range(random.integers(5)))]
    rows = [f"{between(-180, 180)},{random.choice([-1, 1]) * lat:.2f}\n" for lat in latitudes]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "targets.csv").write_text("".join(["lon_deg,lat_deg\n", *rows]))
    satellites = [
        {"orbit": {"a_km": between(6850, 7100), "i_deg": i_deg, "raan_deg": between(0, 360)}, "dry_kg": 80}
        | {"fuel_kg": between(12, 30), "sensor": {"half_angle_deg": between(5, 25)}}
        for _ in range(random.choice([1, 1, 2]))
    ]
    limits = {"max_impulse_m_s": between(60, 200), "min_impulse_gap_h": int(random.choice([1, 3, 6]))}
    task = {"kind": "survey", "days": between(1, 4), "objective": ("least_fuel", "earliest", "priority")[seed % 3]}
    scenario = {"epoch": "2026-03-01T00:00:00Z", "targets": "targets.csv", "satellites": satellites, "limits": limits}
    if seed % 4 == 0:
        station = {"lon_deg": between(-180, 180), "lat_deg": i_deg + between(14, 21)}
        scenario["downlink"] = {"storage": 5, "stations": [station]}
    (folder / "job.yaml").write_text(dump_yaml({"problem": "observation", "scenario": scenario | {"tasks": [task]}}))
    return folder / "job.yaml"


def best_of_grid(campaign: api.Campaign) -> api.Verdict:
    scenario, model = campaign.scenario, model_of(campaign.scenario)
    coasting = Plan.coasting(model, np.zeros(0))
    plans = (
        coasting.with_burns(satellite, burns_at(*map(np.array, zip(*burns, strict=True))))
        for satellite, body in enumerate(scenario.satellites)
        for burns in _grid(scenario.limits, period_of_s(scenario, body), model.layout.max_impulse_m_s)
    )
    best = min(itertools.chain([coasting], plans), key=lambda plan: (plan.fitness, plan.fuel_kg))
    return api.decode(campaign, best.vector()).verdict


def _grid(limits, period_s: float, most_m_s: float) -> Iterator[list[tuple[float, np.ndarray]]]:
    gap_s, firsts_s = limits.min_impulse_gap_s + 1.0, period_s * np.arange(20) / 20
    for time_s, direction, share in itertools.product(firsts_s, ONE_BURN, ONE_SHARES):
        yield [(time_s, share * most_m_s * direction)]
    half_revolutions = math.ceil(2 * gap_s / period_s) + np.arange(2)
    for time_s, halves, one, other, shares in itertools.product(
        firsts_s[::2], half_revolutions, AXES, AXES, TWO_SHARES
    ):
        yield [(time_s, shares[0] * most_m_s * one), (time_s + 0.5 * halves * period_s, shares[1] * most_m_s * other)]


def line(seed: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        campaign = api.load_campaign(write_job(seed, Path(folder)), ["search.islands=[{algorithm: auto}]"])
        run, grid = api.run(campaign, Path(folder, "run"), seed=seed, jobs=1), best_of_grid(campaign)
    cells = [seed, campaign.scenario.tasks[0].objective, f"{run.baseline.score['total']:.2f}"]
    cells += [f"{grid.score['total']:.2f}" + " (ahead)" * is_ahead(campaign, grid, run.verdict)]
    cells += [f"{grid.figures['fuel_kg']:.3g}", f"{run.verdict.score['total']:.2f}"]
    cells += [f"{run.verdict.figures['fuel_kg']:.3g}", f"{run.state.cpu_s:.0f}"]
    return f"| {' | '.join(map(str, cells))} |"


def lines(seeds: Iterable[int]) -> Iterator[str]:
    yield from (f"| {HEADINGS} |", "|---" * 8 + "|")
    yield from joblib.Parallel(-1, return_as="generator")(map(joblib.delayed(line), seeds))


def table() -> str:
    return "\n".join(lines(SEEDS))


if __name__ == "__main__":
    for text in lines([*map(int, sys.argv[1:])] or SEEDS):
        print(text, flush=True)
