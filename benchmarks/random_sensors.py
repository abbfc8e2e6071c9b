"""Sensors, agile satellites and areas on seeded random campaigns, against references that share no geometry with them.

    python benchmarks/random_sensors.py [--seeds N]

For each sensor, accesses are set against dense sampling, and an area's covered share against shapely's union of the
swaths that were flown. Then campaigns that mix every feature are searched, and their plans verified.
"""

import argparse
import json
import sys
import tempfile
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from dense_views import EPOCH, TO_SPACE, beneath, dense_accesses, frames_of, on_the_ground_km, since_epoch_s, strips_rad
from random_scenarios import one_beam, search

from overflight import api
from overflight.models.constants import DAY_S
from overflight.problems.observation.planning.mission import coasting_vector
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan

SENSORS = ("cone", "horizon", "rectangle", "push-broom", "side-looking")
DENSE_STEP_S = 1.0


def random_sensor(kind: str, random: np.random.Generator, width: float = 1.0) -> dict[str, Any]:
    near_deg = random.uniform(5, 35)
    return {
        "cone": {"half_angle_deg": width * random.uniform(5, 50)},
        "horizon": {"half_angle_deg": random.uniform(58, 90)},
        "rectangle": {"across_deg": width * random.uniform(5, 45), "along_deg": random.uniform(3, 45)},
        "push-broom": {"swath_km": width * random.uniform(100, 1500)},
        "side-looking": {
            "off_nadir_deg": [near_deg, near_deg + width * random.uniform(8, 25)],
            "side": str(random.choice(["left", "right", "both"])),
        },
    }[kind]


def random_satellite(sensor: dict[str, Any], random: np.random.Generator, most_e: float = 0.03) -> dict[str, Any]:
    angles = dict(zip(("raan_deg", "argp_deg", "true_anomaly_deg"), random.uniform(0, 360, 3).tolist(), strict=True))
    i_deg = float(random.choice([0.0, 90.0, 98.0, random.uniform(20, 110), random.uniform(20, 110)]))
    orbit = {"a_km": random.uniform(6950, 7450), "e": most_e * random.random() ** 2, "i_deg": i_deg, **angles}
    return {"orbit": orbit, "dry_kg": 100, "fuel_kg": 0, "drag_area_m2": 0, "sensor": sensor}


def campaign_of(folder: Path, features: list[dict[str, Any]], **scenario: Any) -> api.Campaign:
    (folder / "targets.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    scenario |= {"epoch": EPOCH.isoformat(), "targets": "targets.json"}
    (folder / "campaign.yaml").write_text(json.dumps({"problem": "observation", "scenario": scenario}))
    return api.load_campaign(folder / "campaign.yaml", [one_beam(4)])


def feature(shape: Any, **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(shape)}


def compare_accesses(kind: str, seed: int, folder: Path) -> tuple[int, list[str]]:
    """How many accesses dense sampling finds, and where `access` or the mean-element model disagrees with it."""
    random = np.random.default_rng([seed, SENSORS.index(kind)])
    sensor = random_sensor(kind, random) | ({"min_sun_elevation_deg": -20} if seed % 2 else {})
    keys = {"satellites": [random_satellite(sensor, random)], "tasks": [{"kind": "survey", "days": 0.25}]}
    frames = frames_of(campaign_of(folder, [feature(shapely.Point(1, 1))], **keys).scenario, DENSE_STEP_S)
    reach_km = 3000 if kind == "horizon" else 700
    indices = random.integers(len(frames.times_s), size=40)
    places = [beneath(frames, index, random.uniform(-reach_km, reach_km, 2)) for index in indices]
    orders = [_random_order(frames.times_s[index], random) for index in indices]
    campaign = campaign_of(
        folder, [feature(shapely.Point(p), **o) for p, o in zip(places, orders, strict=True)], **keys
    )
    scenario, accesses, count, faults = campaign.scenario, api.access(campaign), 0, []
    looks = Plan.from_vector(model_of(scenario), coasting_vector(scenario)).accesses[0].looks
    for index, (place, order) in enumerate(zip(places, orders, strict=True)):
        dense = list(dense_accesses(scenario, frames, sensor, place, order))
        found = [(since_epoch_s(a.start_utc), since_epoch_s(a.end_utc)) for a in accesses if a.target_id == index + 1]
        count, name = count + len(dense), f"{kind} {seed}, target {index + 1}"
        faults += [f"{name}: only sampling finds {span}" for span in dense if not _is_among(span, found)]
        is_line = kind in ("push-broom", "side-looking")
        sampled = [span for span in found if is_line or span[1] - span[0] > DENSE_STEP_S]
        faults += [f"{name}: only access finds {span}" for span in sampled if not _is_among(span, dense)]
        for time_s in looks["time_s"][looks["site"] == index]:
            if not any(start_s - 2 <= time_s <= end_s + 2 for start_s, end_s in dense):
                faults.append(f"{name}: only the mean-element model has a look at {time_s:.1f}")
    return count, faults


def compare_shares(kind: str, seed: int, folder: Path) -> tuple[float, float]:
    """The percentage of an area that the verifier gives a coasting satellite, and that of the union of its swaths."""
    random = np.random.default_rng([seed, SENSORS.index(kind), 1])
    size_km = float(np.exp(random.uniform(np.log(30), np.log(500))))
    sensor = random_sensor(kind, random, width=min(size_km / 400, 1.0))
    sensor |= {"along_deg": 2} if kind == "rectangle" else {}
    satellite = random_satellite(sensor, random, most_e=0.002)
    satellite["orbit"] |= {"i_deg": 88.0} if seed % 4 == 3 else {}
    keys = {"satellites": [satellite], "tasks": [{"kind": "survey", "days": 0.5, "objective": "priority"}]}
    scenario = campaign_of(folder, [feature(shapely.Point(1, 1))], **keys).scenario
    frames, strips = frames_of(scenario, 2.0), strips_rad(sensor, scenario)
    edge_km = on_the_ground_km(frames, strips[0][random.integers(2)])
    lon_deg, lat_deg, _ = TO_SPACE.transform(*(1e3 * edge_km.T), direction="INVERSE")
    # The area lies on the edge of a swath: anywhere, on the date line, or as near as it comes to a pole.
    nearness = [random.random(len(lon_deg)), np.abs(lon_deg), np.abs(lon_deg), np.abs(lat_deg)][seed % 4]
    index = 500 + int(np.argmax(nearness[500:-500]))
    local = pyproj.Proj(proj="laea", lon_0=lon_deg[index], lat_0=lat_deg[index], ellps="WGS84", units="km")
    outline = shapely.affinity.translate(_random_outline(size_km, random), *random.uniform(-0.3, 0.3, 2) * size_km)
    area = shapely.transform(outline.segmentize(size_km / 40), lambda xy: np.column_stack(local(*xy.T, inverse=True)))
    campaign = campaign_of(folder, [feature(area)], **keys)
    verdict = campaign.family.verify(campaign.scenario, campaign.family.baseline(campaign.scenario) or {})
    assert verdict.valid, verdict.faults
    swaths = []
    for edges in strips:
        points_km = np.array([on_the_ground_km(frames, angle) for angle in np.linspace(*edges, 5)])
        xy = np.stack(local(*TO_SPACE.transform(*np.moveaxis(1e3 * points_km, -1, 0), direction="INVERSE")[:2]), -1)
        for step in np.flatnonzero((np.hypot(*xy.T).min(axis=1) < 2 * size_km + 300)[:-1]):
            swaths.append(shapely.make_valid(shapely.Polygon([*xy[:, step], *xy[::-1, step + 1]])))
    share = shapely.union_all(swaths).intersection(outline).area / outline.area
    return verdict.figures["task1_area1_covered_percent"], 100 * share


def search_mixed(seed: int, folder: Path) -> tuple[float, float, list[str]]:
    """The scores of coasting and of a search's plan, and their faults, for a crowd of points and areas."""
    random = np.random.default_rng([seed, 2])
    satellites = []
    for kind in random.choice(SENSORS, random.integers(1, 3)):
        slew = {"rate_deg_s": random.uniform(0.5, 4), "acceleration_deg_s2": random.uniform(0.05, 1), "settle_s": 2}
        agility = {"dwell_s": random.uniform(0, 15), "slew": slew} if random.random() < 0.6 else {}
        satellite = random_satellite(random_sensor(kind, random) | agility, random, most_e=0.01)
        satellite["orbit"]["i_deg"] = random.uniform(50, 100)
        satellites.append(satellite | {"fuel_kg": 3, "drag_area_m2": 1})
    centre = np.array([random.choice([179.5, random.uniform(-170, 170)]), random.uniform(-45, 45)])
    features = []
    for number in range(random.integers(5, 40)):
        order = _random_order(random.uniform(0, DAY_S), random, DAY_S) | {"priority": int(random.integers(1, 4))}
        radius = {"radius_km": random.uniform(5, 80)} if number < seed % 3 else {}
        features.append(feature(shapely.Point(centre + random.uniform(-3, 3, 2)), **order, **radius))
    survey = {"kind": "survey", "days": 1.5, "objective": str(random.choice(["earliest", "priority"]))}
    revisit = {"kind": "revisit", "days": 1.5, "interval_days": 0.5, "tolerance_days": 0.2, "objective": "priority"}
    keys: dict[str, Any] = {"satellites": satellites, "tasks": [survey, revisit][: random.integers(1, 3)]}
    if random.random() < 0.5:
        stations = [
            {"lon_deg": lon, "lat_deg": centre[1]} for lon in (centre[0] - 4, centre[0] - 100 * np.sign(centre[0]))
        ]
        keys["downlink"] = {"storage": int(random.integers(2, 12)), "stations": stations}
    campaign = campaign_of(folder, features, limits={"max_impulse_m_s": 20, "min_impulse_gap_h": 6}, **keys)
    family, scenario = campaign.family, campaign.scenario
    solutions = family.baseline(scenario), family.decode(scenario, search(campaign, seed))
    coasting, plan = (family.verify(scenario, files or {}) for files in solutions)
    return coasting.score["total"], plan.score["total"], [*coasting.faults, *plan.faults]


def _random_order(time_s: float, random: np.random.Generator, span_s: float = 60.0) -> dict[str, Any]:
    """Some windows open or close within `span_s` of that time."""
    moment = (EPOCH + timedelta(seconds=round(time_s + random.uniform(-span_s, span_s), 1))).isoformat()
    window = [{}, {}, {"start_time": moment}, {"end_time": moment}][random.integers(4)]
    return window | ({"max_off_nadir_deg": random.uniform(10, 50)} if random.random() < 0.3 else {})


def _random_outline(size_km: float, random: np.random.Generator) -> Any:
    """A star with a hole, or a box along the meridians, about the origin of a local map."""
    if random.random() < 0.3:
        return shapely.box(-size_km, -0.7 * size_km, size_km, 0.7 * size_km)
    corners = size_km * random.uniform(0.5, 1.0, 9) * np.exp(2j * np.pi * np.arange(9) / 9)
    return shapely.Polygon(np.column_stack([corners.real, corners.imag])).difference(
        shapely.Point(0.2 * size_km, 0).buffer(0.2 * size_km)
    )


def _is_among(span_s: tuple[float, float], others_s: list[tuple[float, float]]) -> bool:
    return any(np.abs(np.subtract(span_s, other_s)).max() <= DENSE_STEP_S + 0.02 for other_s in others_s)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=40)
    seeds, all_faults = range(parser.parse_args().seeds), []
    print("| Sensor | Accesses | Disagreements | Areas | Error of the share, rms | Worst |\n" + "|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for kind in SENSORS:
            counts, faults = zip(*(compare_accesses(kind, seed, Path(scratch)) for seed in seeds), strict=True)
            errors = [np.diff(compare_shares(kind, seed, Path(scratch)))[0] for seed in seeds if kind != "horizon"]
            sizes = f"{np.sqrt(np.mean(np.square(errors))):.2f}% | {np.abs(errors).max():.2f}%" if errors else " | "
            print(f"| {kind} | {sum(counts):,} | {sum(map(len, faults))} | {len(errors)} | {sizes} |", flush=True)
            all_faults += [fault for own in faults for fault in own]
        searched = [search_mixed(seed, Path(scratch)) for seed in seeds]
    all_faults += [f"mixed {seed}: {faults[0]}" for seed, (_, _, faults) in enumerate(searched) if faults]
    valid, better = sum(not faults for *_, faults in searched), sum(plan > coasting for coasting, plan, _ in searched)
    print(f"\nMixed campaigns: {valid} of {len(seeds)} valid, and {better} better than coasting.")
    print(*all_faults, sep="\n", file=sys.stderr)
    return 1 if all_faults else 0


if __name__ == "__main__":
    sys.exit(main())
