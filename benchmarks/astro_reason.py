"""Between Overflight and the `revisit_constellation` benchmark of AstroReason (github.com/cislunarspace/astro-reason).

    python benchmarks/astro_reason.py campaign CASE FOLDER --count 10    # writes FOLDER/campaign.yaml
    overflight run FOLDER/campaign.yaml --out RUN
    python benchmarks/astro_reason.py solution CASE RUN SOLUTION.json    # for their verifier to judge

Their limits on range and elevation become a greatest height for a look and, for each target, a greatest off-nadir
angle. Their batteries are not modelled: the verifier says whether they last.
"""

import argparse
import csv
import json
import math
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import erfa
import numpy as np

from overflight import api
from overflight.models.earth import WGS84_FLATTENING, site_vector_km
from overflight.problems.inputs.yaml_file import dump_yaml
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows
from overflight.problems.observation.solution.rows import Action

RADIUS_KM = 6378.137
CONSTANTS = {"mu_km3_s2": 398600.4415, "radius_km": RADIUS_KM, "j2": 1.0826261739e-3}
SPARE_KM, SPARE_DEG = 1.0, 0.15  # their Earth also nutates and takes UT1 for UTC, which moves a look by up to 0.1°
HEADROOM_KM = 8.0


def read_case(case: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    assets, mission = (json.loads((case / name).read_text("utf-8")) for name in ("assets.json", "mission.json"))
    return assets["satellite_model"], mission


def greatest_off_nadir_deg(target: dict[str, Any], sensor: dict[str, Any], top_km: float) -> float:
    """From a satellite no higher than `top_km`, this keeps the target's range and elevation."""
    place = np.radians(target["longitude_deg"]), np.radians(target["latitude_deg"]), 1e-3 * target["altitude_m"]
    ground_km, radius_km = (
        float(np.linalg.norm(site_vector_km(*place, RADIUS_KM, WGS84_FLATTENING))),
        RADIUS_KM + top_km,
    )
    range_km = 1e-3 * min(target["max_slant_range_m"], sensor["max_range_m"]) - SPARE_KM
    by_range = math.acos(min((radius_km**2 + range_km**2 - ground_km**2) / (2 * radius_km * range_km), 1.0))
    by_elevation = math.asin(ground_km / radius_km * math.cos(math.radians(target["min_elevation_deg"] + 0.2)))
    return min(math.degrees(min(by_range, by_elevation)), sensor["max_off_nadir_angle_deg"] - SPARE_DEG)


def write_campaign(case: Path, folder: Path, count: int) -> Path:
    (model, mission), heights_km = read_case(case), np.arange(300.0, 1500.0)
    sensor, attitude, targets = model["sensor"], model["attitude_model"], mission["targets"]
    lowest_km, highest_km = 1e-3 * model["min_altitude_m"] + SPARE_KM, 1e-3 * model["max_altitude_m"] - SPARE_KM
    # The swath is widest where the limits on the range and on the angle meet.
    angles_deg = np.array([[greatest_off_nadir_deg(own, sensor, top_km) for own in targets] for top_km in heights_km])
    widths_km = heights_km * np.tan(np.radians(angles_deg)).mean(axis=1) * (heights_km <= highest_km + HEADROOM_KM)
    top_km = float(heights_km[np.argmax(widths_km)])
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "targets.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(["id", "name", "lon_deg", "lat_deg", "height_m", "max_gap_h", "max_off_nadir_deg"])
        for number, own in enumerate(targets, 1):
            cells = [own[key] for key in ("name", "longitude_deg", "latitude_deg", "altitude_m")]
            table.writerow(
                [number, *cells, own["expected_revisit_period_hours"], greatest_off_nadir_deg(own, sensor, top_km)]
            )
    dwell_s, rate_deg_s = max(own["min_duration_sec"] for own in targets), attitude["max_slew_velocity_deg_per_sec"]
    # They measure a turn between the middles of two dwells, and we between their ends.
    tracked_deg = math.degrees(7.6 / lowest_km) * dwell_s * lowest_km / (0.9 * top_km)
    slew = {"rate_deg_s": rate_deg_s, "acceleration_deg_s2": attitude["max_slew_acceleration_deg_per_sec2"]}
    slew["settle_s"] = round(attitude["settling_time_sec"] + tracked_deg / rate_deg_s, 1)
    satellite = {"count": count, "free_orbit": {"height_km": [max(lowest_km, 0.9 * top_km), min(highest_km, top_km)]}}
    satellite |= {"dry_kg": 100, "fuel_kg": 0, "drag_area_m2": 0}
    satellite["sensor"] = {"half_angle_deg": sensor["max_off_nadir_angle_deg"], "dwell_s": dwell_s + 0.01, "slew": slew}
    start, end = (datetime.fromisoformat(mission[key]) for key in ("horizon_start", "horizon_end"))
    scenario = {"epoch": start.isoformat(), "constants": CONSTANTS, "targets": "targets.csv", "satellites": [satellite]}
    scenario |= {"limits": {"max_look_height_km": top_km}, "margins": {"swath_km": 0.5}}
    scenario["tasks"] = [{"kind": "monitor", "days": (end - start) / timedelta(days=1)}]
    search = {"rounds": 10_000, "budget": "14m"}
    path = folder / "campaign.yaml"
    path.write_text(dump_yaml({"problem": "observation", "scenario": scenario, "search": search}), encoding="utf-8")
    return path


def their_solution(case: Path, run: Path) -> dict[str, Any]:
    """Each orbit keeps its place over the ground: it goes from our Earth to theirs, and from there to GCRF."""
    opened, targets = api.open_run(run), read_case(case)[1]["targets"]
    scenario, rows = opened.campaign.scenario, read_rows(opened.files[SOLUTION_NAME])
    utc = erfa.dtf2d("UTC", *scenario.epoch.timetuple()[:6])
    turn = erfa.c2t06a(*erfa.taitt(*erfa.utctai(*utc)), *utc, 0.0, 0.0).T @ erfa.rz(scenario.sidereal_rad, np.eye(3))
    satellites, actions, keys = [], [], ("x_m", "y_m", "z_m", "vx_m_s", "vy_m_s", "vz_m_s")
    for row in rows:
        name = {"satellite_id": f"sat_{row.satellite:02d}"}
        if row.action == Action.START:
            state = 1e3 * np.concatenate([turn @ row.position_km, turn @ row.velocity_km_s])
            satellites.append(name | dict(zip(keys, state.tolist(), strict=True)))
        elif row.action == Action.LOOK:
            target = targets[int(row.target) - 1]
            start = scenario.epoch + timedelta(seconds=round(row.time_s - 0.5 * target["min_duration_sec"], 3))
            times = {"start": start, "end": start + timedelta(seconds=target["min_duration_sec"])}
            texts = {key: time.isoformat().replace("+00:00", "Z") for key, time in times.items()}
            actions.append({"action_type": "observation", "target_id": target["id"]} | name | texts)
    return {"satellites": satellites, "actions": actions}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    for command, names in (("campaign", ("case", "folder")), ("solution", ("case", "run", "file"))):
        own_parser = commands.add_parser(command)
        for name in names:
            own_parser.add_argument(name, type=Path)
    commands.choices["campaign"].add_argument("--count", type=int, required=True, help="How many satellites.")
    given = parser.parse_args()
    if given.command == "campaign":
        print(write_campaign(given.case, given.folder, given.count))
    else:
        given.file.write_text(json.dumps(their_solution(given.case, given.run), indent=1), encoding="utf-8")
