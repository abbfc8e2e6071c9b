"""Seeded random observation campaigns, over the whole supported range."""

import math
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle

from overflight.problems.inputs.yaml_file import dump_yaml
from overflight.problems.observation.settings.campaign import ConstantsSettings
from overflight.problems.observation.settings.supported import (
    MAX_ECCENTRICITY,
    MAX_HALF_ANGLE_DEG,
    MAX_HEIGHT_KM,
    MAX_SATELLITES,
    MIN_HEIGHT_KM,
)

EARTH = ConstantsSettings()
# J2 takes a satellite up to 25 km below its osculating perigee, before any impulse could help.
LOWEST_PERIGEE_KM = MIN_HEIGHT_KM + 30.0
SGP4_DAY_ZERO = datetime(1949, 12, 31, tzinfo=UTC)

Block = dict[str, Any]


def write_campaign(seed: int, folder: Path) -> Path:
    """The campaign file of this seed, written with its tables into `folder`."""
    return Draw(seed).write(folder / f"random-{seed}.yaml")


class Draw:
    def __init__(self, seed: int):
        self.random = np.random.default_rng(seed)
        self.epoch = datetime(1990, 1, 1, tzinfo=UTC) + timedelta(seconds=round(self.between(0, 55 * 365 * 86400)))

    def write(self, path: Path) -> Path:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_name("targets.csv").write_text(self.targets(), encoding="utf-8")
        path.with_name("routes.csv").write_text(self.routes(), encoding="utf-8")
        path.write_text(dump_yaml({"problem": "observation", "scenario": self.scenario()}), encoding="utf-8")
        return path

    def between(self, low: float, high: float) -> float:
        return round(float(self.random.uniform(low, high)), 4)

    def scale(self, low: float, high: float) -> float:
        """Uniform in the logarithm."""
        return round(math.exp(self.random.uniform(math.log(low), math.log(high))), 4)

    def pick(self, *choices: Any) -> Any:
        return choices[self.random.integers(len(choices))]

    def chance(self, share: float) -> bool:
        return bool(self.random.random() < share)

    def latitude_deg(self, most_deg: float = 90.0) -> float:
        """Uniform over the area."""
        return round(math.degrees(math.asin(self.between(-1, 1) * math.sin(math.radians(most_deg)))), 3)

    def targets(self) -> str:
        places = [(self.between(-180, 180), self.latitude_deg()) for _ in range(round(self.scale(3, 60)))]
        places[0] = self.pick(places[0], places[0], (180.0, places[0][1]), (0.0, 0.0), (0.0, 90.0))
        ranked = self.chance(0.5)
        return "lon_deg,lat_deg,priority\n" + "".join(
            f"{lon},{lat},{self.pick(1, 1, 2, 10) if ranked else 1}\n" for lon, lat in places
        )

    def routes(self) -> str:
        lines = ["id,lon_deg,lat_deg,speed_m_s\n"]
        for number in range(1, self.pick(1, 3, 5) + 1):
            lon, lat, speed_m_s = self.between(-180, 180), self.latitude_deg(60), self.between(3, 15)
            for _ in range(self.pick(2, 2, 4)):
                lines.append(f"{number},{math.remainder(lon, 360):.3f},{lat:.3f},{speed_m_s}\n")
                lon, lat = lon + self.between(-40, 40), min(max(lat + self.between(-15, 15), -75), 75)
        return "".join(lines)

    def scenario(self) -> Block:
        count = self.pick(1, 1, 2, 2, 3, 5, 8, MAX_SATELLITES)
        block = {
            "epoch": self.epoch.isoformat(),
            "earth": self.pick("wgs84", "wgs84", "sphere"),
            "targets": "targets.csv",
            "routes": "routes.csv",
            "satellites": [self.satellite() for _ in range(count)],
            "limits": {"max_impulse_m_s": self.scale(3, 300), "min_impulse_gap_h": self.pick(1, self.scale(1, 36))},
            "tasks": [self.task() for _ in range(self.pick(1, 1, 2, 3))],
        }
        if self.chance(0.25):
            block["limits"]["max_look_height_km"] = self.between(500, MAX_HEIGHT_KM)
        if self.chance(0.25):
            block["limits"]["max_total_fuel_kg"] = self.scale(0.5, 20)
        return block | ({"downlink": self.downlink()} if self.chance(0.5) else {})

    def task(self) -> Block:
        kind, days = self.pick("survey", "survey", "revisit", "track"), self.scale(0.5, 6)
        task = {"kind": kind, "days": days, "objective": self.pick("earliest", "least_fuel", "priority", "ctoc11")}
        if kind == "revisit":
            task |= {"interval_days": round(days * self.between(0.2, 0.6), 3), "tolerance_days": round(days / 8, 3)}
        return task

    def satellite(self) -> Block:
        dry_kg, elements = self.scale(10, 2000), self.elements()
        free_orbit = {"height_km": self.scale(LOWEST_PERIGEE_KM, MAX_HEIGHT_KM)}
        free_orbit |= {"i_deg": elements["i_deg"]} if self.chance(0.3) else {}
        start = self.pick(*[{"orbit": elements}] * 2, {"tle": self.tle()}, {"free_orbit": free_orbit})
        return start | {
            "dry_kg": dry_kg,
            "fuel_kg": 0 if self.chance(0.08) else round(dry_kg * self.scale(0.01, 0.5), 3),
            "isp_s": self.between(60, 330),
            "drag_area_m2": round(dry_kg * self.scale(0.002, 0.02), 4),
            "sensor": self.sensor(),
        }

    def elements(self, margin_km: float = 0.0) -> Block:
        lowest_km = LOWEST_PERIGEE_KM + margin_km
        a_km = EARTH.radius_km + self.scale(lowest_km + 1, MAX_HEIGHT_KM - margin_km)
        most_e = min(MAX_ECCENTRICITY - margin_km / a_km, 1 - (EARTH.radius_km + lowest_km) / a_km)
        return {
            "a_km": round(a_km, 3),
            "e": math.floor(1e6 * most_e * self.pick(0, 0.02, self.between(0, 1), 0.999)) / 1e6,
            "i_deg": self.pick(*[self.between(0, 180)] * 4, *[self.between(96, 100)] * 3, 0, 63.4, 90, 180),
            "raan_deg": self.between(0, 360),
            "argp_deg": self.between(0, 360),
            "true_anomaly_deg": self.between(0, 360),
        }

    def tle(self) -> list[str]:
        """Its elements are mean ones, so they keep a margin from the bounds on the osculating ones."""
        a_km, e, *angles_deg = self.elements(margin_km=40.0).values()
        i_rad, raan_rad, argp_rad, anomaly_rad = np.radians(angles_deg)
        day = (self.epoch - SGP4_DAY_ZERO) / timedelta(days=1) - self.between(0, 2)
        motion_rad_min = 60 * math.sqrt(EARTH.mu_km3_s2 / a_km**3)
        record = Satrec()
        record.sgp4init(
            WGS72, "i", 99001, day, 1e-5, 0, 0, e, argp_rad, min(i_rad, 3.1), anomaly_rad, motion_rad_min, raan_rad
        )
        return list(export_tle(record))

    def sensor(self) -> Block:
        daylight, night = {"min_sun_elevation_deg": self.between(0, 30)}, {"max_sun_elevation_deg": -6}
        moonlight = night | {"min_moon_elevation_deg": 5, "min_moon_lit_percent": 20}
        limits = self.pick({}, {}, {}, daylight, daylight, night, moonlight, {"min_field_nt": self.between(17e3, 26e3)})
        return {"half_angle_deg": self.pick(*[self.scale(1, MAX_HALF_ANGLE_DEG)] * 4, MAX_HALF_ANGLE_DEG)} | limits

    def downlink(self) -> Block:
        relays = [self.relay() for _ in range(self.pick(0, 0, 1, 3))]
        stations = [
            {
                "lon_deg": self.between(-180, 180),
                "lat_deg": self.latitude_deg(),
                "min_elevation_deg": self.between(0, 20),
            }
            for _ in range(self.pick(0, 2) if relays else self.pick(1, 2, 5))
        ]
        sizes = {"storage": round(self.scale(2, 50)), "duration_s": self.scale(5, 180)}
        return sizes | {"relays": relays, "stations": stations}

    def relay(self) -> Block:
        angles = {"raan_deg": self.between(0, 360), "true_anomaly_deg": self.between(0, 360)}
        geostationary = {"orbit": {"a_km": 42164, "i_deg": 0} | angles}
        molniya = {"orbit": {"a_km": 26600, "e": 0.72, "i_deg": 63.4, "argp_deg": 270} | angles}
        low = {"orbit": self.elements(), "max_range_km": self.scale(500, 5000)}
        return self.pick(geostationary, molniya | {"max_range_km": self.scale(3000, 45000)}, low)
