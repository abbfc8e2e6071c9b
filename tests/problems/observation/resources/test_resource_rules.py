"""A schedule that is made with much to spare is judged with less, and breaks just the rule in question."""

import csv
import math

import numpy as np
import pytest

from overflight import api
from overflight.problems.errors import InputError
from overflight.problems.observation.solution.file import read_rows, write_rows
from overflight.problems.observation.solution.rows import Action


def lenient(keys):
    for satellite in keys["satellites"]:
        satellite["power"] |= {"capacity_wh": 500, "start_wh": 400}
        satellite |= {"storage_gb": 100, "downlink_mbps": 2000}
    keys["downlink"]["stations"][0] |= {"antennas": None, "setup_s": 0}


def each(table, **changes):
    return lambda keys: [own.update(changes) for own in keys[table]]


def rules_of(verdict):
    return {fault.split(": ")[1] for fault in verdict.faults}


@pytest.fixture(scope="module")
def roomy(small_job):
    solution = api.fly(small_job(lenient)).schedule()
    assert solution.verdict.valid and len({own.satellite for own in solution.contacts}) == 2
    return solution


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (each("satellites", storage_gb=1), "storage"),
        (each("satellites", downlink_mbps=100), "delivery"),
        (lambda keys: [own["power"].update(min_wh=399) for own in keys["satellites"]], "battery"),
        (lambda keys: keys["downlink"]["stations"][0].update(antennas=1, setup_s=600), "antenna"),
        (each("targets", sensor_type="radar"), "sensor type"),
        (each("targets", cloud=50, max_cloud_percent=49), "cloud"),
        (each("targets", dwell_s=200), "dwell"),
    ],
    ids=lambda own: own if isinstance(own, str) else "",
)
def test_each_resource_is_checked(small_job, roomy, change, rule):
    def strict(keys):
        lenient(keys)
        change(keys)
        for satellite in keys["satellites"] if rule == "battery" else ():
            satellite["power"] |= {"idle_w": 0, "charge_w": 0}

    rules = rules_of(api.verify(roomy, small_job(strict)))
    assert rules == {rule} or (rule == "dwell" and rule in rules)


def test_a_look_off_the_grid_is_a_fault(small_job):
    free = api.fly(small_job(lambda keys: (lenient(keys), keys.pop("time_step_s")))).schedule()
    assert free.verdict.valid
    assert rules_of(api.verify(free, small_job(lenient))) == {"time step"}


def test_a_transmission_needs_its_sign_off(roomy):
    rows = [row for row in read_rows(roomy.files["solution.txt"]) if row.action != Action.SIGN_OFF]
    assert roomy.files["solution.txt"].startswith("# Overflight solution, format 2")
    assert "transmission" in rules_of(api.verify({"solution.txt": write_rows(rows)}, roomy.campaign))


def test_contacts_last_as_long_as_their_data_need(roomy):
    sizes_gb = {own.id: own.image.size_gb for own in roomy.campaign.scenario.targets}
    needed_s = sum(sizes_gb[look.target_id] for look in roomy.looks) * 8000 / 2000
    assert needed_s <= sum(own.duration_s for own in roomy.contacts) < needed_s + 10 * len(roomy.contacts)


def test_one_image_may_take_several_contacts():
    satellite = {"orbit": {"a_km": 6978, "i_deg": 90}, "dry_kg": 100, "fuel_kg": 0, "sensor": {"half_angle_deg": 40}}
    scenario = {"epoch": "2026-03-01", "targets": [{"lon_deg": 0, "lat_deg": 88, "size_gb": 10}]}
    scenario |= {
        "satellites": [satellite | {"storage_gb": 10, "downlink_mbps": 80}],
        "tasks": [{"kind": "survey", "days": 0.3}],
    }
    scenario["downlink"] = {"stations": [{"lon_deg": 0, "lat_deg": -89}]}
    solution = api.fly(api.load_campaign({"problem": "observation", "scenario": scenario})).schedule()
    assert solution.verdict.valid and len(solution.looks) == 1 and len(solution.contacts) == 2
    assert sum(own.duration_s for own in solution.contacts) == pytest.approx(1000, abs=0.1)


def polar_job(targets, **keys):
    satellite = {"orbit": {"a_km": 6978, "i_deg": 90}, "dry_kg": 100, "fuel_kg": 0}
    satellite |= {"sensor": {"half_angle_deg": 40, "dwell_s": 36}} | keys.pop("satellite", {})
    scenario = {"epoch": "2026-03-20T00:00:00Z", "targets": targets, "satellites": [satellite]}
    scenario["tasks"] = [{"kind": "survey", "days": 0.2, "objective": "priority"}]
    return api.load_campaign({"problem": "observation", "scenario": scenario | keys})


POLE = {"name": "Pole", "lon_deg": 0, "lat_deg": 88}


def test_each_further_look_at_a_cloudy_target_adds_its_share():
    solution = api.fly(polar_job([POLE | {"sky": 60}], clouds={"column": "sky"})).schedule()
    assert len(solution.looks) == 3
    assert solution.verdict.figures["task1_expected_percent"] == pytest.approx(100 * (1 - 0.6**3))


def test_a_forecast_is_linear_in_time_and_its_limit_holds():
    forecast = [
        {"target": "pole", "time": f"2026-03-20T0{hour}:00Z", "cloud_percent": own} for hour, own in ((0, 100), (5, 0))
    ]
    solution = api.fly(polar_job([POLE | {"max_cloud_percent": 40}], clouds=forecast)).schedule()
    (look,) = solution.looks
    assert look.cloud_percent == pytest.approx(100 - look.time_s / 180, abs=1e-3) and look.cloud_percent < 40
    assert solution.verdict.figures["task1_expected_percent"] == pytest.approx(look.time_s / 180)


@pytest.mark.parametrize(("start_wh", "looks"), [(9.9, 0), (10.1, 1), (20.1, 2)])
def test_the_charge_carries_from_task_to_task(start_wh, looks):
    power = {"capacity_wh": 50, "start_wh": start_wh, "charge_w": 0, "imaging_w": 1000}
    tasks = [{"kind": "survey", "days": 0.1, "objective": "priority"}] * 2
    solution = api.fly(polar_job([POLE], satellite={"power": power}, tasks=tasks)).schedule()
    assert solution.verdict.valid and len(solution.looks) == looks


def test_the_battery_charges_only_in_sunlight():
    """At the equinox a polar orbit whose node faces the Sun is in the shadow for asin(R / r) / π of its time."""
    dark_wh = 36 * math.asin(6378.137 / 6978) / math.pi * 5801 / 3600

    def job(capacity_wh):
        return polar_job([POLE], satellite={"power": {"capacity_wh": capacity_wh, "charge_w": 200, "idle_w": 36}})

    assert api.fly(job(1.02 * dark_wh)).schedule().verdict.valid
    with pytest.raises(InputError, match="with no look at all, the charge of Satellite 1 is below 0 Wh"):
        job(0.98 * dark_wh)


def test_thrust_drains_the_battery():
    power = {"capacity_wh": 10, "charge_w": 0, "thrust_w": 360}
    campaign = polar_job([POLE], satellite={"power": power, "fuel_kg": 1, "thruster": {"thrust_n": 1}})
    verdicts = [api.fly(campaign, [("Satellite 1", 60, 0, own, 0)]).schedule().verdict for own in (0.95, 1.05)]
    assert [rules_of(own) for own in verdicts] == [set(), {"battery"}]


TLE = [
    "1 99001U 26001A   26079.00000000  .00000000  00000+0  20000-3 0  999",
    "2 99001  90.0000  10.0000 0010000  30.0000  50.0000 14.90000000    1",
]


def test_under_sgp4_every_row_is_sgp4s_own(tmp_path):
    from sgp4.api import Satrec

    solution = api.solve(polar_job([POLE], satellite={"orbit": None, "tle": TLE}, dynamics="sgp4"), rounds=1, jobs=1)
    api.export(solution, tmp_path / "events.csv", "csv")
    rows = list(csv.DictReader((tmp_path / "events.csv").open(encoding="utf-8-sig")))
    record = Satrec.twoline2rv(*(line + "0" for line in TLE))
    assert solution.verdict.valid and len(rows) == 2
    for row in rows:
        position_km = np.array([float(row[f"{axis}_km"]) for axis in "xyz"])
        assert position_km == pytest.approx(record.sgp4_tsince(float(row["time_s"]) / 60)[1], abs=1e-5)


def forecast(*rows):
    return {
        "clouds": [
            {"target": name, "time": f"2026-03-20T0{hour}:00Z", "cloud_percent": own} for name, hour, own in rows
        ]
    }


@pytest.mark.parametrize(
    ("target", "keys", "message"),
    [
        ({}, forecast(("Pole", 0, 5), ("Pole", 1, 5)), r"forecast for Pole \(1\) runs from .* and must cover"),
        ({}, forecast(("Oslo", 0, 5), ("Oslo", 6, 5)), "no forecast for Pole"),
        ({}, forecast(("Pole", 0, 105), ("Pole", 6, 5)), "line 2, .*cloud is from 0 to 100 percent, not 105"),
        ({}, forecast(("Pole", 0, 5), ("Pole", 0, 6)), "line 3, .*another forecast for this time"),
        ({"sky": 1}, {"clouds": {"column": "skyy"}}, "clouds.column is 'skyy'.*sky"),
        ({"dwell_s": -1}, {}, "line 2, .*the dwell is from 0 to 600 s"),
        ({"dwell_s": 7}, {"time_step_s": 2}, "7 s, and no whole number of steps"),
        ({}, {"satellite": {"storage_gb": 5}}, "has no size"),
        ({"size_gb": 1}, {"satellite": {"storage_gb": 5}, "downlink": {"stations": [POLE]}}, "needs downlink_mbps"),
        ({}, {"downlink": {"stations": [POLE]}}, "needs storage"),
        ({}, {"satellite": {"power": {"capacity_wh": 5, "start_wh": 6, "charge_w": 1}}}, "more than capacity_wh"),
        ({}, {"dynamics": "sgp4"}, "needs a tle or an omm"),
        ({}, {"dynamics": "sgp4", "satellite": {"orbit": None, "tle": TLE, "fuel_kg": 1}}, "SGP4 follows no burn"),
    ],
)
def test_bad_input_is_named(target, keys, message):
    with pytest.raises(InputError, match=message):
        polar_job([POLE | target], **keys)


def test_a_column_counts_only_where_its_key_is_set():
    campaign = polar_job([POLE | {"sensor_type": "radar", "size_gb": 3, "max_cloud_percent": 1}])
    assert {own.heading for own in campaign.scenario.ignored_columns} == {"sensor_type", "size_gb", "max_cloud_percent"}
    assert len(api.fly(campaign).schedule().looks) == 1
