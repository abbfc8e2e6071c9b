"""The default search, with real thrusters."""

import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from overflight import api


def solved(campaign):
    solution = api.solve(campaign, rounds=1, jobs=1)
    assert solution.verdict.figures["task1_targets_done"] == len(campaign.scenario.targets)
    return solution


@pytest.fixture(scope="module")
def one_target(job):
    def load(own=(), **keys):
        orbit = {"a_km": 6778.137, "i_deg": 97.0346, "raan_deg": 280}
        body = {"orbit": orbit, "drag_area_m2": 0} | dict(own)
        return job(body, days=5, half_angle_deg=0.5, targets=[{"lon": 103.4, "lat": 31.0}], **keys)

    return load


@pytest.fixture(scope="module")
def impulsive(one_target):
    return solved(one_target())


def test_a_weak_thruster_meets_the_closed_form_in_one_arc(one_target, impulsive):
    solution = solved(one_target({"thruster": {"thrust_n": 0.002}}))
    (look,), (burn,), impulse_m_s = solution.looks, solution.burns, impulsive.verdict.figures["dv_m_s"]
    assert look.time_s == pytest.approx(impulsive.looks[0].time_s, abs=60)
    expected_m_s = 2e-5 * (look.time_s - math.sqrt(look.time_s**2 - 2 * look.time_s * impulse_m_s / 2e-5))
    assert burn.dv_m_s == pytest.approx(expected_m_s, rel=0.03)


def test_a_strong_one_needs_the_fuel_of_impulses(one_target, impulsive):
    solution = solved(one_target({"thruster": {"thrust_n": 1000}}))
    assert solution.verdict.figures["fuel_kg"] == pytest.approx(impulsive.verdict.figures["fuel_kg"], rel=0.01)


def test_one_that_needs_sunlight_stops_in_each_shadow(one_target):
    thruster = {"thrust_n": 0.005, "sunlit_only": True}
    solution = solved(one_target({"thruster": thruster}, limits={"min_impulse_gap_h": 0.2}))
    assert len(solution.burns) > 2
    assert max(burn.duration_s for burn in solution.burns) < 5000


def test_a_satellite_comes_back_to_its_slot_and_stays(one_target):
    campaign = one_target({"thruster": {"thrust_n": 1}}, limits={"return_to_slot_km": 50})
    times_s = 86400 * np.linspace(5, 7, 200)
    longer = api.load_campaign(campaign, {"scenario.tasks.0.days": 7, "scenario.limits.return_to_slot_km": None})
    own, twin = (api.fly(longer, burns).states(times_s)[0, :, :3] for burns in (solved(campaign).burns, ()))
    assert 0 < np.linalg.norm(own - twin, axis=1).max() <= 50


def test_fuel_cost_decides_which_satellite_moves(job):
    body = {"orbit": {"a_km": 6928, "i_deg": 45, "raan_deg": 60}, "sensor": {"half_angle_deg": 8}}
    light = body | {"name": "Light", "dry_kg": 10, "fuel_kg": 0.1}
    heavy = body | {"name": "Heavy", "dry_kg": 100, "fuel_kg": 20, "drag_area_m2": 10}
    movers = [
        {burn.satellite for burn in solved(job(satellites=[light, heavy], fuel_cost=kind)).burns}
        for kind in ("kg", "tank_share")
    ]
    assert movers == [{"Light"}, {"Heavy"}]


def test_a_resumed_run_ends_in_the_same_file(job, tmp_path):
    campaign = job({"thruster": {"thrust_n": 0.05}}, limits={"burn_quiet_s": 300, "max_burns": 3})
    whole = api.run(campaign, tmp_path / "whole", rounds=2, jobs=1)
    api.run(campaign, tmp_path / "parts", rounds=1, jobs=1)
    assert whole.solution.burns
    assert api.resume(tmp_path / "parts", rounds=2, jobs=1).files == whole.files


@pytest.mark.parametrize("thrust_n", [1, 0.001])
def test_the_referee_flies_the_same(shared, one_target, tmp_path, thrust_n):
    pytest.importorskip("brahe", reason="needs the extra precise")
    campaign = one_target({"thruster": {"thrust_n": thrust_n}, "drag_area_m2": 1})
    run = api.run(campaign, tmp_path / "run", rounds=1, jobs=1)
    own_model = ["--own-gravity", "--no-sun-moon", "--air=table", "--uniform-earth"]
    command = [sys.executable, shared / "referee/refly.py", run.folder, *own_model]
    flown = json.loads(
        subprocess.check_output([*command, "--overflight", Path(sys.executable).with_name("overflight")])
    )
    assert run.solution.burns
    assert flown["totals"]["worst_position_error_km"] < 0.1
    assert flown["totals"]["fuel_kg"] == pytest.approx(run.verdict.figures["fuel_kg"], rel=1e-3, abs=1e-6)


def test_a_strong_thruster_flies_the_plan_of_the_impulses(job):
    impulses, burns = (solved(job(own)).burns for own in ({}, {"thruster": {"thrust_n": 1000}}))
    assert [own.dv_m_s for own in burns] == pytest.approx([own.dv_m_s for own in impulses], rel=0.01)
    assert [own.time_s + 0.5 * own.duration_s for own in burns] == pytest.approx(
        [own.time_s for own in impulses], abs=5
    )
    assert all(own.duration_s for own in burns)
