"""A week's prediction from a TLE, against later TLEs of the same satellite: python benchmarks/element_sets.py FILE...

Each file is a history of TLEs of satellites that coast. Of each satellite, ten evenly spread sets are flown until the
epoch of the set nearest to a week later, whose own position there is taken as the truth. The error along the track is
in space. The sideways one is on the ground: how far the track passes from the true point, at whatever time.
"""

import math
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import timedelta
from pathlib import Path

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.propagator.integrator import sample
from overflight.models.sidereal import earth_fixed_from_mod
from overflight.models.tle import Tle
from overflight.problems.observation.loading.scenario import scenario_from_dict

DAYS, CASES = 7, 10
ROTATION_RAD_S, GROUND_KM = 7.2921158553e-5, 6378.137
CUBESAT = {"dry_kg": 4.6, "fuel_kg": 0, "sensor": {"half_angle_deg": 10}}
MODELS = {
    "`zonal`, with the fitted drag": ("zonal", {}),
    "`zonal`, with 0.01 m²/kg": ("zonal", {"drag_area_m2": 0.046}),
    "`j2`, with 0.01 m²/kg": ("j2", {"drag_area_m2": 0.046}),
}


def pairs(path: Path) -> Iterator[tuple[Tle, Tle]]:
    lines, histories = [line for line in path.read_text().splitlines() if line[:2] in ("1 ", "2 ")], defaultdict(list)
    for first, second in zip(lines[::2], lines[1::2], strict=True):
        histories[first[2:7]].append(Tle(first, second))
    for history in histories.values():
        early = [tle for tle in history if tle.epoch + timedelta(DAYS) < history[-1].epoch]
        for index in np.linspace(0, len(early) - 1, CASES).round().astype(int):
            wanted = early[index].epoch + timedelta(DAYS)
            yield early[index], min(history, key=lambda tle, wanted=wanted: abs(tle.epoch - wanted))


def by_overflight(tle: Tle, dynamics: str, keys: dict[str, float], targets: Path) -> Callable[[Floats], Floats]:
    block = {"epoch": tle.epoch, "dynamics": dynamics, "targets": targets, "tasks": [{"kind": "survey", "days": DAYS}]}
    scenario = scenario_from_dict(block | {"satellites": [CUBESAT | keys | {"tle": list(tle.lines)}]})
    (own,) = scenario.satellites
    return lambda times_s: sample(np.array(own.start), times_s, scenario.forces, own.drag_area_km2 / own.dry_kg, 10.0)


def errors_km(flight: Callable[[Floats], Floats], tle: Tle, later: Tle) -> tuple[float, float]:
    span_s = (later.epoch - tle.epoch) / timedelta(days=1) * DAY_S
    true, lates_s = later.numbers.mod_states(tle.epoch, np.array([span_s]))[0], np.arange(-300.0, 300.0)
    positions_km = flight(span_s + lates_s)[:, :3]
    along_km = (positions_km[300] - true[:3]) @ true[3:] / math.hypot(*true[3:])
    track = earth_fixed_from_mod(positions_km, ROTATION_RAD_S * lates_s)
    nearest = min(int(np.linalg.norm(track - true[:3], axis=1).argmin()), len(track) - 2)
    side = np.cross(track[nearest], track[nearest + 1])
    return abs(along_km), GROUND_KM * abs(side @ true[:3]) / math.hypot(*side) / math.hypot(*true[:3])


def table(paths: list[Path]) -> str:
    cells = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        (targets := Path(folder, "targets.csv")).write_text("lon,lat\n0,0\n")
        for path in paths:
            errors = defaultdict(list)
            for tle, later in pairs(path):
                errors["SGP4"].append(errors_km(lambda s, tle=tle: tle.numbers.mod_states(tle.epoch, s), tle, later))
                for name, model in MODELS.items():
                    errors[name].append(errors_km(by_overflight(tle, *model, targets), tle, later))
            for name, own in errors.items():
                cells[name].append("{:.1f} / {:.2f}".format(*np.median(own, axis=0)))
    lines = [
        f"| Median km, along / sideways | {' | '.join(path.stem for path in paths)} |",
        "|---" * (len(paths) + 1) + "|",
    ]
    return "\n".join([*lines, *(f"| {name} | {' | '.join(own)} |" for name, own in cells.items())])


if __name__ == "__main__":
    print(table([Path(name) for name in sys.argv[1:]]) if sys.argv[1:] else __doc__)
