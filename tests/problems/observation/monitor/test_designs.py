"""Patterns that last: a common drift, Walker starts, the shortest gap, and what a design's summary says."""

import csv
import json

import numpy as np
import pytest

from overflight import api
from overflight.problems.observation.solution.file import SOLUTION_NAME

FREE = {"free_orbit": {"height_km": [600, 700]}, "count": 3, "sensor": {"half_angle_deg": 50}}
WALKER = {"walker": {"height_km": 596, "i_deg": 42, "planes": 3, "phasing": 1}, "count": 6}


def test_a_walker_start_has_its_planes_and_phases_and_keeps_them(job):
    campaign = job(WALKER | {"drag_area_m2": 0}, {"days": 30, "max_gap_h": 24}, dynamics="zonal")
    flight = api.fly(campaign)
    orbits = flight.schedule().verdict.orbits
    assert [own.a_km for own in orbits] == pytest.approx([6378.137 + 596] * 6, abs=0.01)
    assert [round(own.raan_deg) % 360 for own in orbits] == [0, 0, 120, 120, 240, 240]
    assert [round(own.argp_deg + own.mean_anomaly_deg) % 360 for own in orbits] == [0, 180, 60, 240, 120, 300]
    last_km = flight.states([30 * 86400])[:, 0, :3]
    assert np.linalg.norm(last_km[::2] + last_km[1::2], axis=1).max() < 60  # still opposite each other


@pytest.mark.parametrize(
    ("satellite", "task", "keys", "words"),
    [
        (WALKER | {"count": 5}, {"max_gap_h": 9}, {}, "does not fill 3 planes"),
        ({"walker": WALKER["walker"] | {"phasing": 3}, "count": 6}, {"max_gap_h": 9}, {}, "from 0 to 2"),
        (FREE, {"kind": "survey", "objective": "shortest_gap"}, {}, "objective of a monitor task"),
    ],
)
def test_a_pattern_that_can_not_be_is_refused(job, satellite, task, keys, words):
    with pytest.raises(api.InputError, match=words):
        job(satellite, {"days": 2} | task, **keys)


def test_the_shortest_gap_lasts_and_is_not_behind_the_walker_pattern_that_is_printed(job, cli, tmp_path):
    campaign = job(FREE, {"days": 3, "objective": "shortest_gap"}, common_drift=True)
    result = cli("run", tmp_path / "job.yaml", "--out", tmp_path / "run", "--rounds", 1, "--jobs", 1)
    assert result.returncode == 0, result.stderr
    summary, verdict = " ".join(result.stdout.split()), api.open_run(tmp_path / "run").verdict
    for words in (
        "Mean elements a_km e i_deg",
        "With no further burn it keeps its gap",
        "m/s a year",
        "Walker patterns",
    ):
        assert words in summary
    assert np.ptp([(own.a_km, own.i_deg) for own in verdict.orbits], axis=0) == pytest.approx([0, 0], abs=0.01)

    gap_h, starts = verdict.figures["task1_max_gap_h"], api.fly(campaign, api.open_run(tmp_path / "run").solution)
    walker = summary.partition("It is walker: ")[2].partition("}")[0] + "}"
    changes = ["scenario.satellites.0.free_orbit=null", f"scenario.satellites.0.walker={walker}"]
    pattern = api.fly(api.load_campaign(tmp_path / "job.yaml", changes)).schedule().verdict.figures
    assert gap_h <= pattern["task1_max_gap_h"] + 1e-3 or pattern["holds_until_day"] < 30

    states = [
        {"frame": "MOD", "position_km": own[:3], "velocity_km_s": own[3:]} for own in starts.states([0])[:, 0].tolist()
    ]
    body = {"dry_kg": 120, "fuel_kg": 0, "sensor": FREE["sensor"]}
    longer = job({}, {"days": 9, "objective": "shortest_gap"}, satellites=[body | {"state": own} for own in states])
    assert api.fly(longer).schedule().verdict.figures["task1_max_gap_h"] <= 1.1 * gap_h


def test_a_design_that_drifts_apart_is_told_when_it_fails_and_breaks_the_common_drift(job, planned, tmp_path):
    satellite, task = FREE | {"free_orbit": {"height_km": [500, 900]}}, {"days": 2, "max_gap_h": 5}
    plan = planned(job(satellite, task), effort=0.5)
    assert plan.verdict.score["total"] == 200
    day = plan.verdict.figures["holds_until_day"]
    states = [
        {"frame": "MOD", "position_km": r.position_km, "velocity_km_s": r.velocity_km_s}
        for r in plan.rows
        if not r.action
    ]
    fleet = json.loads(
        json.dumps([{"dry_kg": 120, "fuel_kg": 0, "sensor": FREE["sensor"], "state": own} for own in states])
    )
    done = [
        api.fly(job({}, task | {"days": days}, satellites=fleet)).schedule().verdict.figures["task1_targets_done"]
        for days in (day, day + 0.11)
    ]
    assert done[0] == 3 > done[1]
    (tmp_path / SOLUTION_NAME).write_text(plan.files[SOLUTION_NAME])
    faults = api.verify(tmp_path / SOLUTION_NAME, job(satellite, task, common_drift=True)).faults
    assert any(": common drift: " in fault for fault in faults)


def test_the_upkeep_is_the_delta_v_that_drag_takes(job):
    campaign = job({"walker": {"height_km": 450, "i_deg": 60, "planes": 1}}, {"days": 10, "max_gap_h": 240})
    flight = api.fly(campaign)
    revolution_s = np.linspace(0, 5610, 200)
    first_km, last_km = (
        np.linalg.norm(flight.states(s + revolution_s)[0, :, :3], axis=1).mean() for s in (0, 9 * 86400)
    )
    lost_m_s = 0.5 * 7640 * (first_km - last_km) / first_km
    assert flight.schedule().verdict.figures["upkeep_m_s_per_year"] == pytest.approx(lost_m_s * 365.25 / 9, rel=0.1)


def test_more_satellites_have_shorter_gaps(job, cli, tmp_path):
    job(FREE, {"days": 2, "max_gap_h": 9})
    arguments = "trade", tmp_path / "job.yaml", "--out", tmp_path / "sizes", "--jobs", 1
    assert "a range such as 3:8" in cli(*arguments, "--satellites", "4:2").stderr
    result = cli(
        *arguments, "--satellites", "1:2", "--budget", "30s", "--json", "--set", "search.islands=[{algorithm: auto}]"
    )
    assert result.returncode == 0, result.stderr
    one, two = json.loads(result.stdout)["front"]
    assert (one["satellites"], two["satellites"]) == (1, 2)
    assert two["max_gap_h"] < one["max_gap_h"] <= 1.1 * one["walker_max_gap_h"]
    assert api.open_run(tmp_path / "sizes" / two["run"]).verdict.figures["task1_max_gap_h"] == two["max_gap_h"]
    with (tmp_path / "sizes/front.csv").open(encoding="utf-8-sig") as table:
        assert [float(row["max_gap_h"]) for row in csv.DictReader(table)] == pytest.approx(
            [one["max_gap_h"], two["max_gap_h"]]
        )
    assert "Best Walker pattern" in (tmp_path / "sizes/trade.html").read_text()
