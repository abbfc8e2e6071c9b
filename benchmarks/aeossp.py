"""A case of aeossp_standard: python benchmarks/aeossp.py CASE SOLUTION.json [--budget 30s] [--seed N]

It turns the case into a campaign, runs that with one job, and writes the looks in the benchmark's format. The budget
is for all of that. The cases and their verifier are in https://github.com/cislunarspace/astro-reason.
"""

import argparse
import json
import math
import time
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import strict  # noqa: F401
import yaml

from overflight import api
from overflight.models.scheduler.timeline.bound import priority_bound
from overflight.models.scheduler.timeline.optimizer import ScheduleOptimizer
from overflight.models.sidereal import gmst_rad
from overflight.models.timescales import convert_time, utc_from_datetime
from overflight.optim.settings import duration_s
from overflight.problems.observation.decoding.encoder import plan_of
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.solution.file import read_rows

_CHARGE_SPARE_WH = 2.0  # Their verifier finds the shadow's edges only to 10 s.
_WRITING_S, _BOUND_TURNS = 1.0, 4


def read(case: Path, name: str) -> Any:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.load((case / f"{name}.yaml").read_text(encoding="utf-8"), loader)[name]


def satellite_keys(given: dict[str, Any], epoch: datetime) -> dict[str, Any]:
    """Their first look needs the time to slew from the nadir."""
    attitude, power = given["attitude_model"], given["resource_model"]
    rate, acceleration = attitude["max_slew_velocity_deg_per_s"], attitude["max_slew_acceleration_deg_per_s2"]
    ready = epoch + timedelta(
        seconds=attitude["max_off_nadir_deg"] / rate + rate / acceleration + attitude["settling_time_s"]
    )
    return {
        "name": given["satellite_id"],
        "tle": [given["tle_line1"], given["tle_line2"]],
        "dry_kg": 500,
        "fuel_kg": 0,
        "unavailable": [{"start_time": epoch, "end_time": ready}],
        "sensor": {
            "type": given["sensor"]["sensor_type"],
            "half_angle_deg": attitude["max_off_nadir_deg"],
            "slew": {"rate_deg_s": rate, "acceleration_deg_s2": acceleration, "settle_s": attitude["settling_time_s"]},
        },
        "power": {
            "capacity_wh": power["battery_capacity_wh"],
            "start_wh": power["initial_battery_wh"],
            "min_wh": _CHARGE_SPARE_WH,
            "charge_w": power["sunlit_charge_power_w"],
            "idle_w": power["idle_power_w"],
            "imaging_w": power["imaging_power_w"],
            "slew_w": power["slew_power_w"],
        },
    }


def campaign_of(case: Path, tasks: list[dict[str, Any]]) -> dict[str, Any]:
    """Their Earth turns by UTC and ours by UT1, so the targets' longitudes make up the difference."""
    mission = read(case, "mission")
    epoch, end = (datetime.fromisoformat(mission[key]) for key in ("horizon_start", "horizon_end"))
    utc = utc_from_datetime(epoch)
    turn_deg = math.degrees(math.remainder(float(gmst_rad(utc) - gmst_rad(convert_time(utc, "utc", "ut1"))), math.tau))
    targets = [
        {
            "id": number,
            "lon_deg": math.remainder(own["longitude_deg"] + turn_deg, 360),
            "lat_deg": own["latitude_deg"],
            "height_m": own["altitude_m"],
            "priority": own["weight"],
            "start_time": own["release_time"],
            "end_time": own["due_time"],
            "dwell_s": own["required_duration_s"],
            "sensor_type": own["required_sensor_type"],
        }
        for number, own in enumerate(tasks, 1)
    ]
    scenario = {
        "epoch": epoch,
        "dynamics": "sgp4",
        "time_step_s": mission["action_time_step_s"],
        "targets": targets,
        "satellites": [satellite_keys(own, epoch) for own in read(case, "satellites")],
        "tasks": [{"kind": "survey", "days": (end - epoch) / timedelta(days=1), "objective": "priority"}],
    }
    return {
        "problem": "observation",
        "scenario": scenario,
        "search": {"islands": [{"algorithm": "auto"}], "population": 1, "migrants": 1},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("solution", type=Path)
    parser.add_argument("--budget", default="30s", type=duration_s)
    parser.add_argument("--seed", default=1, type=int)
    parser.add_argument("--bound", type=duration_s, help="then spend about so long on a bound")
    given = parser.parse_args()
    campaign = api.load_campaign(campaign_of(given.case, tasks := read(given.case, "tasks")))
    budget_s = max(given.budget - time.process_time() - _WRITING_S, 1.0)
    solution, actions = api.solve(campaign, seed=given.seed, budget=budget_s, jobs=1), []
    for look in solution.looks:
        task = tasks[look.target_id - 1]
        start = campaign.scenario.epoch + timedelta(seconds=look.time_s - 0.5 * task["required_duration_s"])
        times = (f"{own:%Y-%m-%dT%H:%M:%SZ}" for own in (start, start + timedelta(seconds=task["required_duration_s"])))
        names = {"type": "observation", "satellite_id": look.satellite, "task_id": task["task_id"]}
        actions.append(names | dict(zip(("start_time", "end_time"), times, strict=True)))
    given.solution.write_text(json.dumps({"actions": actions}, indent=1), encoding="utf-8")
    weight = sum(tasks[look.target_id - 1]["weight"] for look in solution.looks)
    print(f"{len(actions)} looks; WCR {weight / sum(own['weight'] for own in tasks):.4f}")
    if given.bound:
        outcome = plan_of(model_of(campaign.scenario), read_rows(solution.files["solution.txt"])).outcomes[0]
        optimizer, prices = ScheduleOptimizer(outcome.accesses), None
        optimizer.restore(outcome.preferences)
        for _ in range(_BOUND_TURNS):
            bound, prices = priority_bound(optimizer.timeline, prices, given.bound / _BOUND_TURNS)
        print(f"The bound is {bound / sum(own['weight'] for own in tasks):.5f}")


if __name__ == "__main__":
    main()
