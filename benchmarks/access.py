"""`overflight access` beside Skyfield's `find_events` and brahe's `location_accesses`: python benchmarks/access.py

The job is 50 seeded TLEs with cones of 45°, 1,000 places and 7 days, in one thread. Ours is timed whole: as
`api.access` from the campaign's files to the list, and as the command from its start to the written CSV file. Each
peer's search alone is timed on a sample of the pairs of a satellite and a place, and scaled to all of them.

The peer's passes are then matched with ours, but for those that the week's ends cut short. Skyfield knows only
elevations, so it searches above the lowest that the cone allows, and its culminations are sifted by their off-nadir
angles outside the timing.
"""

import csv
import math
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import strict  # noqa: F401
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle

from overflight import api
from overflight.models.constants import DAY_S

SATELLITES, PLACES, DAYS, HALF_ANGLE_DEG, SAMPLED_PAIRS = 50, 1000, 7, 45.0, 500
EPOCH = datetime(2026, 3, 1, tzinfo=UTC)
BRAHE_STEPS_S = (60.0, 10.0)  # its default, and one that steps over few passes
SAME_PASS_S, LONGEST_PASS_S = 60.0, 300.0
CAMPAIGN = f"""problem: observation
scenario:
  epoch: {EPOCH.isoformat()}
  targets: places.csv
  satellites: [{{tle: fleet.tle, dry_kg: 100, fuel_kg: 0, sensor: {{half_angle_deg: {HALF_ANGLE_DEG}}}}}]
  tasks: [{{kind: survey, days: {DAYS}}}]
"""

Pair = tuple[int, int]
"""The indices of a satellite and a place."""


class Job(NamedTuple):
    tles: list[tuple[str, str]]
    lon_lat_deg: list[list[float]]
    sample: list[Pair]


class Pass(NamedTuple):
    time_s: float
    off_nadir_deg: float
    """The least."""


Passes = dict[Pair, list[Pass]]


def seeded_job() -> Job:
    random, tles = np.random.default_rng(1), []
    days = (EPOCH - datetime(1949, 12, 31, tzinfo=UTC)).days
    for number in range(SATELLITES):
        argp, anomaly, node = random.uniform(0, math.tau, 3)
        i_rad = math.radians(random.choice([98.0, random.uniform(40, 90)]))
        e, motion_rad_min = random.uniform(0, 0.002), random.uniform(14.2, 15.2) * math.tau / 1440
        orbit = Satrec()
        orbit.sgp4init(WGS72, "i", 90001 + number, days, 1e-4, 0, 0, e, argp, i_rad, anomaly, motion_rad_min, node)
        tles.append(export_tle(orbit))
    lon_deg, lat_deg = random.uniform(-180, 180, PLACES), np.degrees(np.arcsin(random.uniform(-0.95, 0.95, PLACES)))
    sample = [divmod(pair, PLACES) for pair in random.choice(SATELLITES * PLACES, SAMPLED_PAIRS, False).tolist()]
    return Job(tles, np.column_stack([lon_deg, lat_deg]).round(4).tolist(), sample)


def median_s(work: Callable[[], object]) -> float:
    work()  # compiles
    return float(np.median(timeit.repeat(work, "gc.enable()", number=1, repeat=3)))


def by_overflight(job: Job, folder: Path) -> tuple[float, float, Passes]:
    (folder / "fleet.tle").write_text("".join(f"S{n}\n{one}\n{two}\n" for n, (one, two) in enumerate(job.tles)))
    (folder / "places.csv").write_text("lon,lat\n" + "".join(f"{lon},{lat}\n" for lon, lat in job.lon_lat_deg))
    (folder / "job.yaml").write_text(CAMPAIGN)
    command = [str(Path(sys.executable).with_name("overflight")), "access", "job.yaml", "-o", "accesses.csv"]
    command_s = median_s(lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True))
    function_s = median_s(lambda: api.access(folder / "job.yaml"))
    passes: Passes = defaultdict(list)
    with (folder / "accesses.csv").open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            time_s = (datetime.fromisoformat(row["nearest_utc"]) - EPOCH).total_seconds()
            own = Pass(time_s, float(row["off_nadir_deg"]))
            passes[int(row["satellite"][1:]), int(row["target_id"]) - 1].append(own)
    return function_s, command_s, passes


def by_skyfield(job: Job) -> tuple[float, Passes]:
    from skyfield.api import EarthSatellite, load, wgs84

    scale, spent_s, passes = load.timescale(), 0.0, Passes()
    start, end = scale.from_datetime(EPOCH), scale.from_datetime(EPOCH + timedelta(DAYS))
    for pair in job.sample:
        satellite, place = EarthSatellite(*job.tles[pair[0]], ts=scale), wgs84.latlon(*job.lon_lat_deg[pair[1]][::-1])
        top_radii = 1.01 * (1 + satellite.model.alta)
        lowest_deg = math.degrees(math.acos(top_radii * math.sin(math.radians(HALF_ANGLE_DEG))))
        began_s = time.perf_counter()
        times, events = satellite.find_events(place, start, end, lowest_deg)
        spent_s += time.perf_counter() - began_s
        passes[pair] = []
        for moment in times[events == 1] if len(events) else ():
            # From the place to the satellite, and from the Earth's centre to it.
            angle_deg = (satellite - place).at(moment).separation_from(satellite.at(moment)).degrees
            if angle_deg <= HALF_ANGLE_DEG:
                passes[pair].append(Pass((moment - start) * DAY_S, angle_deg))
    return spent_s, passes


def by_brahe(job: Job, step_s: float) -> tuple[float, Passes]:
    os.environ["BRAHE_NETWORK_MODE"] = "offline"
    import brahe

    brahe.set_global_eop_provider(brahe.FileEOPProvider.from_default_standard(True, "Hold"))
    start, spent_s, passes = brahe.Epoch(*EPOCH.timetuple()[:5], 0.0), 0.0, Passes()
    seen = brahe.ConstraintAll([brahe.ElevationConstraint(0.0), brahe.OffNadirConstraint(None, HALF_ANGLE_DEG)])
    config = brahe.AccessSearchConfig(initial_time_step=step_s, parallel=False)
    for pair in job.sample:
        satellite = brahe.SGPPropagator.from_tle(*job.tles[pair[0]])
        place = brahe.PointLocation(*job.lon_lat_deg[pair[1]], 0.0)
        began_s = time.perf_counter()
        windows = brahe.location_accesses(place, satellite, start, start + DAYS * DAY_S, seen, config=config)
        spent_s += time.perf_counter() - began_s
        passes[pair] = [Pass(own.midtime - start, own.off_nadir_min) for own in windows]
    return spent_s, passes


def agreement(ours: Passes, theirs: Passes) -> Iterator[str]:
    """Cells: the passes that both find, their greatest differences, and those that only one finds."""
    both, only_ours, only_theirs = [], list[Pass](), list[Pass]()
    for pair in theirs:
        mine, others = (
            [own for own in passes[pair] if LONGEST_PASS_S < own.time_s < DAYS * DAY_S - LONGEST_PASS_S]
            for passes in (ours, theirs)
        )
        same = [(a, b) for a in mine for b in others if abs(a.time_s - b.time_s) < SAME_PASS_S]
        both += [np.subtract(*two) for two in same]
        only_ours += set(mine) - {own for own, _ in same}
        only_theirs += set(others) - {other for _, other in same}
    late_s, wider_deg = np.abs(both).max(axis=0)
    yield from (f"{len(both):,}", f"{late_s:.1f} s, {wider_deg:.2f}°")
    for alone in (only_ours, only_theirs):
        inside_deg = HALF_ANGLE_DEG - min((own.off_nadir_deg for own in alone), default=0.0)
        yield f"{len(alone)}, within {inside_deg:.2f}° of the edge" if alone else "0"


def table() -> str:
    job = seeded_job()
    with tempfile.TemporaryDirectory() as folder:
        our_s, command_s, ours = by_overflight(job, Path(folder))
    peers = {"Skyfield": by_skyfield(job)} | {f"brahe, step {s:g} s": by_brahe(job, s) for s in BRAHE_STEPS_S}
    lines = [
        "| Search | Time (s) | Times the function | Times the command | Same passes | Apart by up to | Only ours "
        "| Only theirs |",
        "|---" * 8 + "|",
        f"| `api.access`: {sum(map(len, ours.values())):,} accesses | {our_s:.1f} |" + " |" * 6,
        f"| `overflight access -o FILE.csv` | {command_s:.1f} |" + " |" * 6,
    ]
    for name, (sample_s, theirs) in peers.items():
        whole_s = sample_s * SATELLITES * PLACES / SAMPLED_PAIRS
        times = (f"{value:,.0f}" for value in (whole_s, whole_s / our_s, whole_s / command_s))
        lines.append(f"| {name} | {' | '.join([*times, *agreement(ours, theirs)])} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(table())
