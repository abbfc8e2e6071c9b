"""The scheduler on large jobs, and with burns: python benchmarks/schedules.py [sizes] [joint]

`sizes` runs one round on made-up order books through the command line. `joint` plans the example `order-book`: with
burns and schedule together, with one after the other, and with each resource lifted in turn to show that it binds.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import strict  # noqa: F401

from overflight import api
from overflight.problems.inputs.yaml_file import dump_yaml

SIZES, SEEDS, BUDGET_S = ((2_000, 10), (6_000, 30), (20_000, 100)), (1, 2, 3), 20
SATELLITE = "scenario.satellites.0"
LIFTED = {
    "storage": [f"{SATELLITE}.storage_gb=1000", f"{SATELLITE}.downlink_mbps=100000"],
    "energy": [f"{SATELLITE}.power=null"],
    "clouds": ["scenario.clouds=null"],
}
ONE_ISLAND = "search.islands=[{algorithm: auto}]"


def write_order_book(folder: Path, orders: int, satellites: int) -> Path:
    """Three days, with every resource. Half the orders lie in clusters."""
    random = np.random.default_rng(orders)
    places = np.column_stack(
        [random.uniform(-180, 180, orders), np.degrees(np.arcsin(random.uniform(-0.85, 0.9, orders)))]
    )
    places[::2] = places[1::2][random.integers(40, size=orders // 2)] + random.normal(0, 2, (orders // 2, 2))
    terms = random.integers((1, 1, 1, 0), (6, 5, 6, 90), (orders, 4)) * (1, 5, 1, 1)
    rows = (
        f"{(lon + 180) % 360 - 180:.3f},{lat:.3f},{','.join(map(str, own))}\n"
        for (lon, lat), own in zip(places, terms, strict=True)
    )
    (folder / "orders.csv").write_text("lon_deg,lat_deg,priority,dwell_s,size_gb,cloud\n" + "".join(rows))
    body = {"count": satellites // 5, "dry_kg": 110, "fuel_kg": 0, "storage_gb": 200, "downlink_mbps": 800}
    body["sensor"] = {
        "half_angle_deg": 30,
        "slew": {"rate_deg_s": 2, "acceleration_deg_s2": 0.5},
        "min_sun_elevation_deg": 15,
    }
    body["power"] = {
        "capacity_wh": 300,
        "charge_w": 110,
        "idle_w": 40,
        "imaging_w": 300,
        "slew_w": 150,
        "downlink_w": 80,
    }
    fleet = [{"sun_synchronous": {"height_km": 520, "ltdn": f"{hour}:30"}, **body} for hour in range(9, 14)]
    sites = ((15.4, 78.2), (2.5, -72.0), (-147.5, 65.0), (-70.9, -52.9))
    stations = [{"lon_deg": lon, "lat_deg": lat, "antennas": satellites // 10, "setup_s": 60} for lon, lat in sites]
    scenario = {
        "epoch": "2026-06-01T00:00:00Z",
        "targets": "orders.csv",
        "clouds": {"column": "cloud"},
        "satellites": fleet,
    }
    scenario |= {"downlink": {"stations": stations}, "tasks": [{"kind": "survey", "days": 3, "objective": "priority"}]}
    (folder / "orders.yaml").write_text(dump_yaml({"problem": "observation", "scenario": scenario}))
    return folder / "orders.yaml"


def size_lines() -> Iterator[str]:
    yield from ("| Orders | Satellites | Looks | One round, verified (s) | All processes (MB) |", "|---" * 5 + "|")
    for orders, satellites in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            path, started_s, most_mb = write_order_book(Path(folder), orders, satellites), time.monotonic(), 0.0
            command = [sys.executable, "-m", "overflight.cli", "run", str(path), f"--out={folder}/run", "--rounds=1"]
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            with subprocess.Popen([*command, "--budget=10m"], start_new_session=True, **quiet) as run:
                while run.poll() is None:
                    listed = subprocess.run(["ps", "-o", "rss=", "-s", str(run.pid)], capture_output=True, check=False)
                    most_mb = max(most_mb, sum(map(int, listed.stdout.split())) * 1024 / 1e6)
                    time.sleep(0.25)
            wall_s, rows = time.monotonic() - started_s, Path(folder, "run", "solution.txt").read_text().splitlines()
        looks = sum(row.split()[2] == "2" for row in rows)
        yield f"| {orders:,} | {satellites} | {looks:,} | {wall_s:.0f} | {most_mb:,.0f} |"


def solved(overrides: list[str], seed: int, budget_s: float = BUDGET_S, **keys: object) -> api.Solution:
    return api.solve(
        api.load_campaign("order-book", [ONE_ISLAND, *overrides]), seed=seed, budget=budget_s, jobs=1, **keys
    )


def scheduled_on(burns: list[api.Burn], seed: int) -> api.Solution:
    start = api.fly("order-book", burns).schedule()
    return solved(["search.islands=[{algorithm: schedule}]"], seed, 0.2 * BUDGET_S, start=start)


def joint_line(seed: int) -> str:
    """The burns that come first are planned with the slews, but with no storage, battery or clouds."""
    plain = [own for lifted in LIFTED.values() for own in lifted if "_gb" not in own and "_mbps" not in own]
    plain += [f"{SATELLITE}.{key}=null" for key in ("storage_gb", "downlink_mbps")] + ["scenario.downlink=null"]
    plans = scheduled_on([], seed), scheduled_on(solved(plain, seed).burns, seed), solved([], seed)
    cells = [
        f"{own.verdict.figures['task1_expected_percent']:.1f}% on {own.verdict.figures['dv_m_s']:.1f} m/s"
        for own in plans
    ]
    return f"| {seed} | {' | '.join(cells)} |"


def joint_lines() -> Iterator[str]:
    yield from ("| Seed | No burn | Burns, and then the schedule | Together |", "|---" * 4 + "|")
    yield from map(joint_line, SEEDS)
    yield ""
    for name, overrides in {"nothing": [], **LIFTED}.items():
        verdict = solved([*overrides, f"{SATELLITE}.fuel_kg=0"], 1, 0.15 * BUDGET_S).verdict
        yield f"With no burn and {name} lifted, the score is {verdict.score['total']:.1f}."


if __name__ == "__main__":
    for part in sys.argv[1:] or ("sizes", "joint"):
        for line in {"sizes": size_lines, "joint": joint_lines}[part]():
            print(line, flush=True)
