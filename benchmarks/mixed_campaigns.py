"""Seeded campaigns that mix every feature, and lean towards what has broken a search before.

That is large tanks, low orbits, and targets or stations at the edge of reach. Every third seed is mid-size. A new key
or column of the observation family belongs here too.
"""

import math
from datetime import timedelta
from pathlib import Path

import numpy as np
from random_campaigns import EARTH, Block, Draw

COLUMNS = "lon_deg,lat_deg,priority,radius_km,start_time,end_time,max_off_nadir_deg"
TERMS = "dwell_s,sensor_type,size_gb,cloud,max_cloud_percent"


def is_mid_size(seed: int) -> bool:
    return seed % 3 == 0


def write_mixed_campaign(seed: int, folder: Path) -> Path:
    """The campaign file of this seed, written with its tables into `folder`."""
    return MixedDraw(seed).write(folder / f"mixed-{seed}.yaml")


class MixedDraw(Draw):
    def __init__(self, seed: int):
        super().__init__(1_000_000 + seed)
        is_mid, self.has_resources = is_mid_size(seed), seed % 5 == 4
        self.target_count = round(self.scale(12, 60) if is_mid else self.scale(0.8, 7))
        self.satellite_count = self.pick(1, 2, 3, 4, 5) if is_mid else self.pick(1, 1, 1, 2, 2, 3)
        self.task_count = self.pick(1, 1, 1, 1, 2)
        self.days = (self.scale(2, 6) if is_mid else self.scale(0.7, 4)) / self.task_count
        self.height_km = self.pick(self.between(290, 400), *[self.between(450, 750)] * 3, self.between(750, 1300))
        self.i_deg = self.pick(0, *[self.between(20, 70)] * 4, *[self.between(96, 99)] * 3, self.between(110, 150))
        self.top_deg = min(self.i_deg, 180 - self.i_deg)
        self.has_edges, self.has_areas = self.chance(0.4), self.chance(0.15)

    def place(self, beyond_deg: tuple[float, float]) -> tuple[float, float]:
        """Mostly under the orbits. At the edge of reach, it lies so far `beyond_deg` their highest latitude."""
        lat_deg = self.latitude_deg(min(self.top_deg, 70))
        if self.has_edges and self.chance(0.35):
            lat_deg = round(self.pick(-1, 1) * min(self.top_deg + self.between(*beyond_deg), 89.0), 3)
        return self.between(-180, 180), lat_deg

    def targets(self) -> str:
        is_ranked, has_terms, rows = self.chance(0.4), self.chance(0.3), [COLUMNS]
        for _ in range(self.target_count):
            cells = [*self.place((-0.5, 3.0)), self.pick(1, 1, 2, 5) if is_ranked else 1]
            cells.append(self.pick(10, 30) if self.has_areas and self.chance(0.3) else "")
            opens = self.epoch + timedelta(days=self.between(0, 0.5) * self.days)
            window = [time.isoformat(timespec="seconds") for time in (opens, opens + timedelta(days=0.7 * self.days))]
            cells += window if has_terms and self.chance(0.4) else ["", ""]
            rows.append(",".join(map(str, [*cells, self.between(8, 40) if has_terms and self.chance(0.3) else ""])))
        extra = np.random.default_rng(self.target_count)  # apart from the other draws, which stay as they are
        choices = ("", 2, 6), ("", "", "radar"), (1, 4), range(90), ("", "", 60)
        terms = [",".join(str(own[extra.integers(len(own))]) for own in choices) for _ in rows]
        rows = (
            [f"{row},{own}" for row, own in zip(rows, [TERMS, *terms[1:]], strict=True)] if self.has_resources else rows
        )
        return "\n".join([*rows, ""])

    def routes(self) -> str:
        rows = ["id,lon_deg,lat_deg,speed_m_s"]
        for number in range(1001, 1001 + min(self.target_count, 5)):
            (lon, lat), speed_m_s = self.place((-2.0, 1.0)), self.between(3, 15)
            end = round(math.remainder(lon + self.between(-30, 30), 360), 3), round(0.8 * lat, 3)
            rows += [f"{number},{x},{y},{speed_m_s}" for x, y in ((lon, lat), end)]
        return "\n".join([*rows, ""])

    def scenario(self) -> Block:
        block = {"epoch": self.epoch.isoformat(), "dynamics": self.pick("j2", "zonal"), "targets": "targets.csv"}
        block |= {"earth": self.pick("wgs84", "wgs84", "sphere"), "routes": "routes.csv", "area_step_km": 15}
        block["satellites"] = [self.satellite() for _ in range(self.satellite_count)]
        block |= {"limits": self.limits(), "tasks": [self.task() for _ in range(self.task_count)]}
        if self.chance(0.25):
            block["margins"] = {"swath_km": self.between(0, 2), "swath_km_per_day": self.between(0, 1)}
            block["margins"]["burn_percent"] = self.pick(0, 0.5, 2)
        block |= {"downlink": self.downlink()} if self.chance(0.3) else {}
        block = self.with_real_engines(block) if self.chance(0.5) else block
        return self.with_resources(block) if self.has_resources else block

    def with_resources(self, block: Block) -> Block:
        block |= {"clouds": {"column": "cloud"}} if self.chance(0.4) else {}
        block |= {"downlink": self.downlink()} if self.chance(0.6) else {}
        has_ships = any(task["kind"] in ("track", "monitor") for task in block["tasks"])
        for own in block["satellites"]:
            sensor = own["sensor"]
            sensor |= (
                {"dwell_s": self.pick(2, 4), "slew": {"rate_deg_s": self.scale(0.5, 4)}} if self.chance(0.5) else {}
            )
            sensor |= {"type": self.pick("radar", "optical")} if self.chance(0.3) else {}
            if self.chance(0.6) and (sensor.get("dwell_s") or not has_ships):
                own |= {"storage_gb": self.pick(4, 9, 50), "downlink_mbps": self.pick(30, 300)}
                sensor["data_rate_mbps"] = 4000
            if self.chance(0.6):
                loads = {f"{name}_w": self.pick(0, 50, 900) for name in ("imaging", "slew", "downlink", "thrust")}
                own["power"] = {"capacity_wh": self.pick(20, 200), "charge_w": 40, "idle_w": 15} | loads
        for own in (*block["downlink"]["relays"], *block["downlink"]["stations"]) if "downlink" in block else ():
            own |= {"antennas": self.pick(1, 2), "setup_s": self.pick(0, 60)} if self.chance(0.6) else {}
        is_staring = all({"half_angle_deg", "across_deg"} & own["sensor"].keys() for own in block["satellites"])
        return block | ({"time_step_s": self.pick(0.1, 2)} if is_staring and self.chance(0.4) else {})

    def with_real_engines(self, block: Block) -> Block:
        block["limits"] |= self.rules_on_burns(0.2)
        for own in block["satellites"]:
            if self.chance(0.75):
                thrust_n = float(f"{1e-6 * own['dry_kg'] * self.scale(3, 3e5):.3g}")
                own["thruster"] = {"thrust_n": thrust_n} | self.pick(
                    *[{}] * 3, {"sunlit_only": True}, {"min_burn_s": 5}, {"max_burn_s": self.pick(900, 3000, 20_000)}
                )
                own["isp_s"] = 1500 if thrust_n < 0.05 and self.chance(0.7) else own["isp_s"]
            if self.chance(0.3):
                own["limits"] = self.rules_on_burns(0.3) | self.pick(
                    {"first_burn_h": self.between(0, 12)},
                    {"max_total_fuel_kg": round(0.3 * own["fuel_kg"], 4)},
                    {"min_impulse_gap_h": 0.25 if "thruster" in own else 2},
                )
            if self.chance(0.2):
                start = self.epoch + timedelta(days=self.between(0, 0.8) * self.days)
                span = [time.isoformat(timespec="seconds") for time in (start, start + timedelta(days=self.days / 5))]
                own["unavailable"] = [dict(zip(("start_time", "end_time"), span, strict=True))]
        return block | {"fuel_cost": self.pick("kg", "kg", "delta_v", "tank_share")}

    def rules_on_burns(self, chance: float) -> Block:
        rules = {"max_burns": self.pick(0, 1, 2, 4), "min_impulse_m_s": self.pick(0.002, 0.05)}
        rules |= {"burn_quiet_s": self.pick(0, 300, 1800), "return_to_slot_km": self.pick(10, 50, 300)}
        return {key: value for key, value in rules.items() if self.chance(chance)}

    def limits(self) -> Block:
        limits = {"max_impulse_m_s": self.pick(5, 20, 50, 120, 200, 400), "min_impulse_gap_h": self.pick(1, 3, 6, 12)}
        optional = {
            "min_height_km": max(round(self.height_km - self.between(70, 200)), 200),
            "max_height_km": round(self.height_km + self.between(110, 400)),
            "max_look_height_km": round(self.height_km + self.between(-20, 100)),
            "max_total_fuel_kg": self.scale(0.2, 20),
            "first_burn_h": self.between(0.5, 8),
            "return_within_km": self.pick(1, 5, 20),
        }
        return limits | {key: value for key, value in optional.items() if self.chance(0.2)}

    def task(self) -> Block:
        kind, days = self.pick(*["survey"] * 5, "revisit", "track", "monitor"), round(self.days, 3)
        objective = self.pick(
            *["earliest", "priority"] * 2, *["least_fuel"] * 3, "priority" if self.has_areas else "ctoc11"
        )
        if kind == "monitor":
            return {"kind": kind, "days": days, "max_gap_h": round(24 * days * self.between(0.3, 0.8), 1)}
        task = {"kind": kind, "days": days, "objective": objective}
        if kind == "revisit":
            task |= {"interval_days": round(days * self.between(0.2, 0.6), 3), "tolerance_days": round(days / 8, 3)}
        return task | ({"due_days": round(0.8 * days, 3)} if self.chance(0.2) else {})

    def satellite(self) -> Block:
        height_km, dry_kg = round(self.height_km + self.between(-10, 10), 1), self.scale(20, 500)
        free = {"height_km": height_km} | self.pick({}, {"i_deg": self.i_deg}, {"sun_synchronous": True})
        sun = {"height_km": height_km, "ltan": self.pick("06:00", "10:30", "13:30"), "phase_deg": self.between(0, 360)}
        starts = [{"orbit": self.elements()}] * 8 + [{"sun_synchronous": sun}] * 2 + [{"free_orbit": free}]
        starts += [{"tle": self.tle()}] * (self.height_km > 400)
        fuel_share = self.pick(
            0.0, *[self.scale(0.002, 0.03)] * 5, *[self.scale(0.03, 0.15)] * 3, *[self.scale(0.15, 0.6)] * 3
        )
        masses = {"dry_kg": dry_kg, "fuel_kg": round(dry_kg * fuel_share, 3), "isp_s": self.pick(70, 220, 220, 300)}
        area_m2 = round(dry_kg * self.scale(0.002, 0.015), 3)
        return self.pick(*starts) | masses | {"drag_area_m2": area_m2, "sensor": self.sensor()}

    def elements(self, margin_km: float = 0.0) -> Block:
        a_km = round(EARTH.radius_km + self.height_km + self.between(-10, 10), 3)
        angles = {name: self.between(0, 360) for name in ("raan_deg", "argp_deg", "true_anomaly_deg")}
        return {"a_km": a_km, "e": self.pick(0.0, 0.001, 0.003), "i_deg": self.i_deg} | angles

    def sensor(self) -> Block:
        near_deg = self.between(15, 35)
        shape = self.pick(
            *[{"half_angle_deg": self.scale(2, 30)}] * 4,
            {"half_angle_deg": self.pick(45, 60, 90)},
            {"across_deg": self.scale(3, 20), "along_deg": self.scale(1, 20)},
            {"swath_km": self.scale(20, 300)},
            {"off_nadir_deg": [near_deg, near_deg + self.between(3, 15)], "side": self.pick("left", "right", "both")},
        )
        night = {"max_sun_elevation_deg": -6}
        light = self.pick(
            *[{}] * 6,
            *[{"min_sun_elevation_deg": self.between(0, 25)}] * 3,
            night,
            night | {"min_moon_elevation_deg": 0, "min_moon_lit_percent": 10},
            {"min_field_nt": self.between(17e3, 24e3)},
        )
        slew = {"rate_deg_s": self.scale(0.5, 4), "settle_s": self.pick(0, 5)}
        return shape | light | ({"dwell_s": self.pick(0, 2, 4), "slew": slew} if self.chance(0.2) else {})

    def downlink(self) -> Block:
        relays = [self.relay() for _ in range(self.pick(0, 0, 0, 1, 2))]
        places = [self.place((8.0, 22.0)) for _ in range(self.pick(0, 1) if relays else self.pick(1, 2, 3))]
        stations = [{"lon_deg": lon, "lat_deg": lat} for lon, lat in places]
        return {"storage": self.pick(1, 3, 20), "duration_s": self.pick(10, 60), "relays": relays, "stations": stations}
