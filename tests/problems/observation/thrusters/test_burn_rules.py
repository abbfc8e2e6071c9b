"""A plan that is flown under lenient rules is judged under strict ones, and breaks just the rule in question."""

import csv
import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from overflight import api

THRUSTER = {"thrust_n": 1}
BURNS = [("A", 600, 0.0, 3.0, 0.0), ("A", 9000, 0.6, -0.8, 0.0)]
STATIONS = {"storage": 5, "stations": [{"lon_deg": 100, "lat_deg": 20}]}


def utc(time_s):
    return (datetime(2026, 7, 1, tzinfo=UTC) + timedelta(seconds=time_s)).isoformat()


def outage(from_s, to_s):
    return {"unavailable": [{"start_time": utc(from_s), "end_time": utc(to_s)}]}


def rules_of(verdict):
    return {fault.split(": ")[1] for fault in verdict.faults}


@pytest.fixture(scope="module")
def plan(job):
    return api.fly(job({"thruster": THRUSTER}, half_angle_deg=50), BURNS).schedule()


def test_a_burn_is_flown_as_by_an_outside_integrator(job):
    campaign = job({"thruster": {"thrust_n": 0.5}, "drag_area_m2": 0}, constants={"j2": 1e-9})
    flight, exhaust_m_s = api.fly(campaign, [("A", 0, 6.0, 8.0, -24.0)]), 220 * 9.80665
    (burn,) = flight.schedule().burns
    assert burn.duration_s == pytest.approx(100 * exhaust_m_s / 0.5 * (1 - math.exp(-26 / exhaust_m_s)))

    def rates(time_s, state):
        up, left = (own / np.linalg.norm(own) for own in (state[:3], np.cross(state[:3], state[3:])))
        push = 0.5e-3 / (100 - 0.5 / exhaust_m_s * time_s) * (6 * up + 8 * np.cross(left, up) - 24 * left) / 26
        return np.append(state[3:], push - 398600.4415 * up / (state[:3] @ state[:3]))

    start, end = flight.states([0, burn.duration_s])[0]
    expected = solve_ivp(rates, (0, burn.duration_s), start, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    assert end == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize(
    ("kept", "broken", "rule"),
    [
        ({"thruster": {"thrust_n": 1}}, {"thruster": {"thrust_n": 1.001}}, {"finite burn", "dynamics"}),
        ({"thruster": THRUSTER | {"max_burn_s": 300}}, {"thruster": THRUSTER | {"max_burn_s": 299}}, {"burn length"}),
        ({"thruster": THRUSTER | {"min_burn_s": 99}}, {"thruster": THRUSTER | {"min_burn_s": 101}}, {"burn length"}),
        ({"limits": {"max_burns": 2}}, {"limits": {"max_burns": 1}}, {"burn count"}),
        ({"limits": {"min_impulse_m_s": 0.99}}, {"limits": {"min_impulse_m_s": 1.01}}, {"impulse size"}),
        ({"limits": {"min_impulse_gap_h": 2.25}}, {"limits": {"min_impulse_gap_h": 2.26}}, {"impulse gap"}),
        ({"limits": {"first_burn_h": 0.16}}, {"limits": {"first_burn_h": 0.17}}, {"first burn"}),
        ({"limits": {"max_total_fuel_kg": 0.19}}, {"limits": {"max_total_fuel_kg": 0.18}}, {"total fuel"}),
        ({"limits": {"return_to_slot_km": 2500}}, {"limits": {"return_to_slot_km": 1500}}, {"slot"}),
        (outage(900, 950), outage(899, 950), {"unavailable"}),
    ],
)
def test_a_rule_is_kept_by_a_hair_and_broken_by_one(job, plan, kept, broken, rule):
    verdicts = [api.verify(plan, job({"thruster": THRUSTER} | own, half_angle_deg=50)) for own in (kept, broken)]
    assert [rules_of(verdict) for verdict in verdicts] == [set(), rule]


def test_a_look_keeps_clear_of_burns_and_outages(job, plan):
    look_s = plan.looks[0].time_s
    apart_s = min(max(own.time_s - look_s, look_s - own.time_s - own.duration_s) for own in plan.burns)
    for own, rules in (
        ({"limits": {"burn_quiet_s": apart_s - 1}}, set()),
        ({"limits": {"burn_quiet_s": apart_s + 1}}, {"quiet time"}),
        (outage(look_s - 5, look_s + 5), {"unavailable"}),
    ):
        strict = job({"thruster": THRUSTER} | own, half_angle_deg=50)
        assert rules_of(api.verify(plan, strict)) == rules
        assert api.fly(strict, BURNS).schedule().verdict.valid


def test_an_impulse_in_a_contact_is_a_fault_only_with_a_quiet_time(job):
    lenient, strict = (job(half_angle_deg=50, downlink=STATIONS, limits=own) for own in ({}, {"burn_quiet_s": 0}))
    burns = [("A", api.fly(lenient).schedule().contacts[0].time_s + 30, 0.0, 0.01, 0.0)]
    plan = api.fly(lenient, burns).schedule()
    assert plan.verdict.valid
    assert rules_of(api.verify(plan, strict)) == {"quiet time"}
    assert api.fly(strict, burns).schedule().verdict.valid


def test_a_burn_of_a_whole_revolution_meets_the_shadow(job):
    burns, sunlit = [("A", 0, 0.0, 0.6, 0.0)], job({"thruster": {"thrust_n": 0.01, "sunlit_only": True}})
    plan = api.fly(job({"thruster": {"thrust_n": 0.01}}), burns).schedule()
    assert rules_of(api.verify(plan, sunlit)) == {"shadow"}
    with pytest.raises(api.InputError, match=r"burns\[0\].*shadow"):
        api.fly(sunlit, burns)


def test_impulses_and_finite_burns_do_not_pass_for_each_other(job, plan):
    impulsive = job(half_angle_deg=50)
    assert "action" in rules_of(api.verify(plan, impulsive))
    assert "finite burn" in rules_of(api.verify(api.fly(impulsive, BURNS).schedule(), plan.campaign))


def test_the_file_says_its_format_only_if_it_has_a_finite_burn(plan):
    text = plan.files["solution.txt"]
    assert text.startswith("# Overflight solution, format 2\n1 1 0 ")
    assert api.fly(plan.campaign).schedule().files["solution.txt"].startswith("1 1 0 ")
    (fault,) = api.verify({"solution.txt": text.replace("format 2", "format 9")}, plan.campaign).faults
    assert "format 9" in fault
    no_cutoff = "\n".join(line for line in text.split("\n") if line.split()[2:3] != ["5"])
    assert "finite burn" in rules_of(api.verify({"solution.txt": no_cutoff}, plan.campaign))


def test_the_summary_says_where_the_satellite_ends(plan):
    own, twin = (api.fly(plan.campaign, burns).states([2 * 86400])[0, 0, :3] for burns in (BURNS, ()))
    assert plan.verdict.figures["satellite1_slot_offset_km"] == pytest.approx(math.dist(own, twin), abs=0.1)
    assert any("km behind its slot" in note for note in plan.verdict.notes)
    assert plan.verdict.steps[0].endswith("prograde, for 5 min 0 s until 00:15:00")


def test_the_exports_give_ignition_length_and_cutoff(plan, tmp_path):
    with api.export(plan, tmp_path / "plan.csv", "csv")[0].open(encoding="utf-8-sig") as file:
        first = next(row for row in csv.DictReader(file) if row["event"] == "burn")
    assert (first["utc"], first["end_utc"][:21]) == ("2026-07-01T00:10:00.000Z", "2026-07-01T00:14:59.7")
    assert [float(first[name]) for name in ("duration_s", "dv_along_track_m_s")] == pytest.approx([299.79, 3], abs=0.01)
    assert "COMMENT A burn of 299.79" in api.export(plan, tmp_path / "plan.oem", "oem")[0].read_text()
    assert "Length: 5 min 0 s" in api.export(plan, tmp_path / "plan.czml", "czml")[0].read_text()


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"thruster": {"thrust_n": 0}}, "thrust_n"),
        ({"thruster": THRUSTER | {"min_burn_s": 60, "max_burn_s": 30}}, "must be more than min_burn_s"),
        ({"thruster": THRUSTER | {"max_burn_s": 10}, "limits": {"min_impulse_m_s": 1}}, "under min_impulse_m_s"),
        ({"limits": {"min_impulse_gap_h": 0.5}}, "Only a satellite with a thruster"),
        (outage(100, 50), "end_time must be later"),
    ],
)
def test_bad_values_are_refused(job, own, message):
    with pytest.raises(api.InputError, match=message):
        job(own)


def test_impulses_of_an_electric_engine_get_a_warning(checked):
    start = {"orbit": {"a_km": 6900, "i_deg": 50}, "isp_s": 1500}
    warned = [
        any("electric" in own for own in checked(start | more)["warnings"]) for more in ({}, {"thruster": THRUSTER})
    ]
    assert warned == [True, False]
