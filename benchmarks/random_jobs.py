"""Seeded random jobs of the kind that operators bring: a few low satellites, a region's targets, and some days."""

import math
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from overflight.problems.inputs.yaml_file import dump_yaml

OBJECTIVES = ("least_fuel", "earliest", "priority", "least_fuel", "earliest", "priority", "ctoc11")
Block = dict[str, Any]


def write_job(seed: int, folder: Path) -> Path:
    """The campaign file of this seed, written with its tables into `folder`."""
    draw = _Draw(seed)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "targets.csv").write_text(draw.targets(), encoding="utf-8")
    (folder / "routes.csv").write_text(draw.routes(), encoding="utf-8")
    path = folder / f"job-{seed}.yaml"
    path.write_text(dump_yaml({"problem": "observation", "scenario": draw.scenario()}), encoding="utf-8")
    return path


class _Draw:
    def __init__(self, seed: int):
        self.random, self.objective = np.random.default_rng([seed, 12]), OBJECTIVES[seed % len(OBJECTIVES)]
        self.target_count = {1: 1, 2: 60}.get(seed, round(self.scale(2, 60)))
        self.satellite_count = {1: 1, 2: 10}.get(seed, round(self.scale(0.7, 10.4)))
        self.centre = self.between(-180, 180), self.between(-40, 40)
        self.spread_deg = self.pick(3, 8, 20, 180)

    def between(self, low: float, high: float) -> float:
        return round(float(self.random.uniform(low, high)), 3)

    def scale(self, low: float, high: float) -> float:
        """Uniform in the logarithm."""
        return round(math.exp(self.random.uniform(math.log(low), math.log(high))), 2)

    def pick(self, *choices: Any) -> Any:
        return choices[self.random.integers(len(choices))]

    def place(self) -> tuple[float, float]:
        lon, lat = self.centre
        south, north = max(lat - self.spread_deg, -52), min(lat + self.spread_deg, 52)
        return round(math.remainder(lon + self.spread_deg * self.between(-1, 1), 360), 3), self.between(south, north)

    def targets(self) -> str:
        weights = (1, 1, 2, 5) if self.objective == "priority" else (1,)
        rows = [",".join(map(str, (*self.place(), self.pick(*weights)))) for _ in range(self.target_count)]
        return "\n".join(["lon_deg,lat_deg,priority", *rows, ""])

    def routes(self) -> str:
        rows = ["id,lon_deg,lat_deg,speed_m_s"]
        for number in range(1, min(self.target_count, 8) + 1):
            (lon, lat), speed_m_s = self.place(), self.between(5, 12)
            end = round(math.remainder(lon + self.between(-30, 30), 360), 3), self.between(-45, 45)
            rows += [f"{number},{x},{y},{speed_m_s}" for x, y in ((lon, lat), end)]
        return "\n".join([*rows, ""])

    def scenario(self) -> Block:
        epoch = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(hours=round(self.between(0, 8000)))
        limits = {"min_height_km": 300, "max_impulse_m_s": self.pick(5, 20, 20, 50)}
        limits |= {"min_impulse_gap_h": self.pick(2, 6, 6, 12), "first_burn_h": self.pick(0, 0, 3)}
        limits |= self.pick({}, {}, {}, {}, {}, {"return_within_km": 5})
        sensor = {"half_angle_deg": self.scale(3, 22)} | self.pick({}, {"min_sun_elevation_deg": 10})
        block = {
            "epoch": epoch.isoformat(),
            "targets": "targets.csv",
            "routes": "routes.csv",
            "satellites": [self.satellite(sensor) for _ in range(self.satellite_count)],
            "limits": limits,
            "tasks": [self.task() for _ in range(self.pick(1, 1, 1, 1, 2))],
        }
        return block | self.pick({}, {}, {}, {"downlink": self.downlink()})

    def satellite(self, sensor: Block) -> Block:
        height_km, dry_kg = self.between(480, 720), self.scale(50, 500)
        orbit = {
            "a_km": round(6378.137 + height_km, 3),
            "e": 0.001,
            "i_deg": self.pick(round(95.4 + 0.004 * height_km, 2), self.between(53, 70)),
            "raan_deg": self.between(0, 360),
            "true_anomaly_deg": self.between(0, 360),
        }
        masses = {"dry_kg": dry_kg, "fuel_kg": round(dry_kg * self.scale(0.02, 0.12), 2)}
        return {"orbit": orbit, **masses, "drag_area_m2": round(dry_kg / 100, 2), "sensor": dict(sensor)}

    def task(self) -> Block:
        kind, days = self.pick("survey", "survey", "survey", "survey", "revisit", "track"), self.scale(1.5, 7)
        task = {"kind": kind, "days": days, "objective": self.objective}
        return task | ({"interval_days": 1, "tolerance_days": 0.1} if kind == "revisit" else {})

    def downlink(self) -> Block:
        places = [(15.4, 78.2), self.place(), self.place()][self.pick(0, 1) :]
        stations = [{"lon_deg": lon, "lat_deg": lat, "min_elevation_deg": 5} for lon, lat in places]
        relays = self.pick([], [], [{"orbit": {"a_km": 42164, "i_deg": 0, "true_anomaly_deg": self.between(0, 360)}}])
        return {"storage": self.pick(2, 5, 20), "duration_s": 60, "stations": stations, "relays": relays}
