"""Small jobs with every resource, against a mixed-integer program: python benchmarks/schedule_optima.py [COUNT]

Two satellites fly close together over a cluster of orders, and then over a station with one antenna. The program takes
only their states from the product. It has its own views, slews, shadow, storage, set-up and charge, on the same grid.
"""

import itertools
import math
import sys
from datetime import UTC, datetime
from typing import Any, NamedTuple

import highspy
import joblib
import numpy as np
import strict  # noqa: F401

from overflight import api
from overflight.models.sun import sun_direction

STEP_S, END_S, CONE_DEG, MASK_DEG, EARTH_KM = 10, 1200, 25, 25, 6378.137
TIMES_S = np.arange(0.0, END_S + 1, STEP_S)


class Candidate(NamedTuple):
    target: int
    start: int
    end: int
    """Places in `TIMES_S`."""


def ground_track_deg(scenario: dict[str, Any], times_s: np.ndarray) -> np.ndarray:
    campaign = api.load_campaign({"problem": "observation", "scenario": scenario})
    x, y, z = earth_fixed(campaign, api.fly(campaign).states(times_s)[0, :, :3], times_s).T
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T


def earth_fixed(campaign: Any, vectors: np.ndarray, times_s: np.ndarray, sign: int = -1) -> np.ndarray:
    turn = np.exp(sign * 1j * (campaign.scenario.sidereal_rad + campaign.scenario.planet.rotation_rad_s * times_s))
    level = (vectors[..., 0] + 1j * vectors[..., 1]) * turn
    return np.stack([level.real, level.imag, np.broadcast_to(vectors[..., 2], level.shape)], axis=-1)


def generated(seed: int) -> dict[str, Any]:
    random = np.random.default_rng(seed)
    orbit = {"a_km": 6978, "i_deg": random.uniform(40, 98), "raan_deg": random.uniform(0, 360)}
    satellites, phase_deg = [], random.uniform(0, 360)
    for number, kind in enumerate(("optical", random.choice(["optical", "infrared"]))):
        slew = {"rate_deg_s": random.uniform(1, 3), "acceleration_deg_s2": random.uniform(0.2, 1), "settle_s": 2}
        power = {"capacity_wh": 40, "start_wh": random.uniform(22, 40), "min_wh": 10, "charge_w": 60, "idle_w": 20}
        satellites.append(
            {
                "orbit": orbit | {"true_anomaly_deg": phase_deg - 360 + number * random.uniform(1, 5)},
                "dry_kg": 100,
                "fuel_kg": 0,
            }
            | {"sensor": {"half_angle_deg": CONE_DEG, "slew": slew, "type": str(kind)}}
            | {"storage_gb": random.uniform(6, 14), "downlink_mbps": random.uniform(300, 900)}
            | {"power": power | {"imaging_w": 400, "slew_w": 300, "downlink_w": 120}}
        )
    scenario = {"epoch": datetime(2026, 3, 1, tzinfo=UTC), "earth": "sphere", "satellites": satellites}
    scenario |= {"tasks": [{"kind": "survey", "days": END_S / 86400, "objective": "priority"}]}
    times_s = np.sort([*random.uniform(220, 380, 6), *random.uniform(560, 800, 2), random.uniform(760, 900)])
    *places, station = ground_track_deg(
        scenario
        | {
            "targets": [{"lon_deg": 1, "lat_deg": 1}],
            "satellites": [
                {key: satellites[0][key] for key in ("orbit", "dry_kg", "fuel_kg")} | {"sensor": {"half_angle_deg": 5}}
            ],
        },
        times_s,
    ) + random.uniform(-1.6, 1.6, (len(times_s), 2))
    targets = [
        {
            "lon_deg": math.remainder(lon, 360),
            "lat_deg": min(lat, 89.0),
            "priority": int(random.integers(1, 6)),
            "size_gb": random.uniform(1, 5),
        }
        | {"dwell_s": int(random.choice([10, 20, 30])), "cloud": int(random.integers(0, 90)), "max_cloud_percent": 80}
        | ({"sensor_type": "optical"} if random.random() < 0.3 else {})
        for lon, lat in places
    ]
    antenna = {
        "lon_deg": math.remainder(station[0], 360),
        "lat_deg": min(station[1], 89.0),
        "antennas": 1,
        "setup_s": 3 * STEP_S,
    }
    downlink = {"stations": [antenna], "min_elevation_deg": MASK_DEG}
    return scenario | {"targets": targets, "downlink": downlink, "clouds": {"column": "cloud"}, "time_step_s": STEP_S}


def angles_deg(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(one, other), axis=-1), (one * other).sum(axis=-1)))


def slew_s(slew: dict[str, float], angle_deg: float) -> float:
    rate, acceleration = slew["rate_deg_s"], slew["acceleration_deg_s2"]
    is_short = angle_deg <= rate**2 / acceleration
    return slew["settle_s"] + (
        2 * math.sqrt(angle_deg / acceleration) if is_short else angle_deg / rate + rate / acceleration
    )


class Program:
    """Each satellite's looks are a path of arcs, as the energy of a slew depends on both its ends."""

    def __init__(self, scenario: dict[str, Any], campaign: Any):
        self.scenario, self.campaign, self.highs = scenario, campaign, highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("mip_rel_gap", 1e-9)
        self.highs.setOptionValue("threads", 1)
        self.taken: dict[int, list[Any]] = {}
        positions_km = api.fly(campaign).states(TIMES_S)[..., :3]
        sending = [
            self.add_satellite(own, own_km) for own, own_km in zip(scenario["satellites"], positions_km, strict=True)
        ]
        setup = scenario["downlink"]["stations"][0]["setup_s"] // STEP_S
        for (one, cell), (other, later) in itertools.product(
            [(k, c) for k, own in enumerate(sending) for c in own], repeat=2
        ):
            if 0 <= later - cell <= setup and one != other:
                self.highs.addConstr(sending[one][cell] + sending[other][later] <= 1)
            elif 2 <= later - cell <= setup and later - 1 in sending[one]:
                self.highs.addConstr(sending[one][cell] + sending[one][later] - sending[one][later - 1] <= 1)

    def inertial_km(self, place: dict[str, Any]) -> np.ndarray:
        lon, lat = np.radians([place["lon_deg"], place["lat_deg"]])
        fixed = np.array([math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)])
        return earth_fixed(self.campaign, EARTH_KM * fixed, TIMES_S, 1)

    def add_satellite(self, keys: dict[str, Any], positions_km: np.ndarray) -> dict[int, Any]:
        """Returns, for each step in which it could send, whether it does."""
        highs, targets, power, slew = self.highs, self.scenario["targets"], keys["power"], keys["sensor"]["slew"]
        sights_km, candidates = [self.inertial_km(own) - positions_km for own in targets], []
        for number, (own, sight_km) in enumerate(zip(targets, sights_km, strict=True)):
            is_seen = (angles_deg(sight_km, -positions_km) <= CONE_DEG) & (np.linalg.norm(sight_km, axis=1) < 2000)
            steps, is_suited = (
                own["dwell_s"] // STEP_S,
                own.get("sensor_type", keys["sensor"]["type"]) == keys["sensor"]["type"],
            )
            starts = (
                np.flatnonzero(is_seen[:-steps] & is_seen[steps:])
                if is_suited and own["cloud"] <= own["max_cloud_percent"]
                else []
            )
            candidates += [Candidate(number, start, start + steps) for start in starts]
        chosen, spent_wh = {own: highs.addBinary() for own in candidates}, [[] for _ in TIMES_S[1:]]
        arriving, leaving = ({own: [] for own in (None, *candidates)} for _ in range(2))
        for before, own in itertools.product([None, *candidates], candidates):
            if before and (before.end > own.start or before.target == own.target):
                continue
            from_km = sights_km[before.target][before.end] if before else -positions_km[own.start]
            turn_s = slew_s(slew, float(angles_deg(from_km, sights_km[own.target][own.start])))
            if before is None or turn_s <= STEP_S * (own.start - before.end):
                arriving[own].append(arc := highs.addVariable(0, 1))
                leaving[before].append(arc)
                for back in range(math.ceil(turn_s / STEP_S)):
                    spent_wh[own.start - 1 - back].append(
                        arc * (power["slew_w"] * min(turn_s - back * STEP_S, STEP_S) / 3600)
                    )
        for own, arcs in leaving.items():
            if arcs:
                highs.addConstr(highs.qsum(arcs) <= chosen.get(own, 1))
        for own, is_chosen in chosen.items():
            highs.addConstr(highs.qsum(arriving[own]) == is_chosen)
            self.taken.setdefault(own.target, []).append(is_chosen)
            for cell in range(own.start, own.end):
                spent_wh[cell].append(is_chosen * (power["imaging_w"] * STEP_S / 3600))
        station_km = self.inertial_km(self.scenario["downlink"]["stations"][0])
        is_linked = 90 - angles_deg(positions_km - station_km, station_km) >= MASK_DEG
        sending = {cell: highs.addBinary() for cell in np.flatnonzero(is_linked[:-1] & is_linked[1:]).tolist()}
        stored, charge, lit_shares = (
            highs.addVariable(0, 0),
            highs.addVariable(0, power["start_wh"]),
            self.lit_shares(positions_km),
        )
        for cell, spent in enumerate(spent_wh):
            added = [
                is_chosen * targets[own.target]["size_gb"] for own, is_chosen in chosen.items() if own.start == cell
            ]
            if cell in sending:
                looking = [is_chosen for own, is_chosen in chosen.items() if own.start <= cell < own.end]
                highs.addConstr(highs.qsum([sending[cell], *looking]) <= 1)
                added.append(sending[cell] * (-keys["downlink_mbps"] / 8000 * STEP_S))
                spent.append(sending[cell] * (power["downlink_w"] * STEP_S / 3600))
            level, charged = (
                highs.addVariable(0, keys["storage_gb"]),
                highs.addVariable(power["min_wh"], power["capacity_wh"]),
            )
            highs.addConstr(level >= highs.qsum([stored, *added]))
            gain_wh = (power["charge_w"] * lit_shares[cell] - power["idle_w"]) * STEP_S / 3600
            highs.addConstr(highs.qsum([charged, *spent]) <= charge + gain_wh)
            stored, charge = level, charged
        highs.addConstr(stored <= 0)
        return sending

    def lit_shares(self, positions_km: np.ndarray) -> np.ndarray:
        sunwards_km = positions_km @ sun_direction(self.campaign.scenario.epoch_jd)
        beyond_km = np.sqrt((positions_km**2).sum(axis=1) - np.minimum(sunwards_km, 0) ** 2) - EARTH_KM
        return np.clip(np.maximum(beyond_km[:-1], beyond_km[1:]) / np.maximum(np.abs(np.diff(beyond_km)), 1e-9), 0, 1)

    def optimum_percent(self) -> float:
        """Its looks are less than an hour apart, so a second one adds nothing."""
        targets, gains = self.scenario["targets"], []
        for target, looks in self.taken.items():
            self.highs.addConstr(self.highs.qsum(looks) <= 1)
            gains += [own * (targets[target]["priority"] * (100 - targets[target]["cloud"])) for own in looks]
        self.highs.maximize(self.highs.qsum(gains))
        assert self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.highs.getObjectiveValue() / sum(own["priority"] for own in targets)


def ours_and_optimum(seed: int) -> tuple[float, float]:
    """The expected percent of the priority. An invalid schedule would raise."""
    scenario = generated(seed)
    search = {"islands": [{"algorithm": {"name": "schedule", "effort": 0.1}}]}
    campaign = api.load_campaign({"problem": "observation", "scenario": scenario, "search": search})
    verdict = api.solve(campaign, seed=seed, rounds=1, budget=600, jobs=1).verdict
    assert verdict.valid and api.fly(campaign).schedule().verdict.valid
    return verdict.figures["task1_expected_percent"], Program(scenario, campaign).optimum_percent()


def table(count: int = 100) -> str:
    pairs = np.array(joblib.Parallel(-1)(map(joblib.delayed(ours_and_optimum), range(1, count + 1))))
    gaps = pairs[:, 1] - pairs[:, 0]
    others = "".join(
        f"\nSeed {k + 1}: {pairs[k, 0]:.3f} against {pairs[k, 1]:.3f}" for k in np.flatnonzero(abs(gaps) > 1e-4)
    )
    return f"The schedule equals the optimum in {np.count_nonzero(abs(gaps) <= 1e-4)} of {count}.{others}"


if __name__ == "__main__":
    print(table(*map(int, sys.argv[1:])))
