"""What a budget buys, through the command line: python benchmarks/budgets.py [EXAMPLE ...]

Each shipped example runs in its own budget from an empty compilation cache, and for 10 s from a full one, with each
seed. Its best known plan is the best of those runs and of one with a long budget. "Over" is the most by which any
command outlasted its budget. It needs two idle cores.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import strict  # noqa: F401

from overflight import api
from overflight.problems.inputs.yaml_file import dump_yaml

EXAMPLES = (
    "starter",
    "disaster-response",
    "flood-mapping",
    "imaging-orders",
    "mixed-fleet",
    "night-lights",
    "order-book",
    "ship-tracking",
    "south-atlantic-anomaly",
    "station-revisits",
    "storm-watch",
    "wildfire",
)
SEEDS, LONG_SEED, SHORT_S, LONG_S = (1, 2, 3), 4, 10, 120
HEADINGS = "Example | Coasting | Best known | Own budget, empty cache | Worst gap | 10 s, full cache | Over (s)"


class Timed(NamedTuple):
    total: float
    coasting: float
    fuel_kg: float
    over_s: float


def timed(campaign: str | Path, seed: int, budget_s: float | None = None, is_cold: bool = False) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "overflight.cli",
            "run",
            str(campaign),
            f"--out={folder}/run",
            f"--seed={seed}",
        ]
        cache = {"NUMBA_CACHE_DIR": f"{folder}/cache"} if is_cold else {}
        started_s = time.monotonic()
        asked = [f"--budget={budget_s}"] if budget_s else []
        subprocess.run([*command, *asked], env=os.environ | cache, check=True, capture_output=True)
        wall_s, run = time.monotonic() - started_s, api.open_run(Path(folder, "run"))
    totals = run.verdict.score["total"], run.baseline.score["total"]
    return Timed(*totals, run.verdict.figures["fuel_kg"], wall_s - run.manifest.goal.wall_s)


def write_large_job(folder: Path) -> Path:
    """30 satellites, 2,000 targets and 60 days."""
    random = np.random.default_rng(1)
    places = zip(random.uniform(-180, 180, 2000), random.uniform(-55, 55, 2000), strict=True)
    (folder / "targets.csv").write_text("lon_deg,lat_deg\n" + "".join(f"{lon:.3f},{lat:.3f}\n" for lon, lat in places))
    body = {"count": 5, "dry_kg": 100, "fuel_kg": 10, "sensor": {"half_angle_deg": 15}}
    planes = [{"orbit": {"a_km": 6978, "i_deg": 60, "raan_deg": node}, **body} for node in range(0, 360, 60)]
    scenario = {"epoch": "2026-03-01T00:00:00Z", "targets": "targets.csv", "satellites": planes}
    scenario["tasks"] = [{"kind": "survey", "days": 60, "objective": "priority"}]
    (folder / "large.yaml").write_text(dump_yaml({"problem": "observation", "scenario": scenario}))
    return folder / "large.yaml"


def example_line(name: str) -> str:
    long = timed(name, LONG_SEED, LONG_S)
    cold, short = [timed(name, seed, is_cold=True) for seed in SEEDS], [timed(name, seed, SHORT_S) for seed in SEEDS]
    best = max(own.total for own in (long, *cold, *short))
    cells = [f"`{name}`", f"{long.coasting:.4g}", f"{best:.4g}", ", ".join(f"{own.total:.4g}" for own in cold)]
    cells += [f"{1 - min(own.total for own in cold) / best:.1%}", ", ".join(f"{own.total:.4g}" for own in short)]
    return f"| {' | '.join(cells)} | {max(own.over_s for own in (long, *cold, *short)):.1f} |"


def first_plans() -> Iterator[str]:
    fuels = ", ".join(f"{timed('starter', seed, SHORT_S, is_cold=True).fuel_kg:.3g}" for seed in SEEDS)
    yield f"From an empty cache, the starter's plans after {SHORT_S} s burn {fuels} kg."
    with tempfile.TemporaryDirectory() as folder:
        large = timed(write_large_job(Path(folder)), 1, 30, is_cold=True)
    yield f"From an empty cache, the job of 30 satellites scores {large.total:.4g} after {30 + large.over_s:.0f} s."


def lines(names: Iterable[str]) -> Iterator[str]:
    yield from (f"| {HEADINGS} |", "|---" * 7 + "|")
    yield from map(example_line, names)


def table() -> str:
    return "\n".join([*lines(EXAMPLES), "", *first_plans()])


if __name__ == "__main__":
    for line in lines(sys.argv[1:] or EXAMPLES):
        print(line, flush=True)
    print("", *([] if sys.argv[1:] else first_plans()), sep="\n")
