"""Agile satellites: their rules, and their schedules."""

import itertools
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from overflight.models.sensors.agility import Agility, least_gap_s
from overflight.problems.observation.solution.rows import Action

SLEW = {"rate_deg_s": 2, "acceleration_deg_s2": 0.5, "settle_s": 3}
AGILE = {"half_angle_deg": 40, "dwell_s": 10, "slew": SLEW}


@pytest.mark.parametrize("angle_deg", [2, 8, 50])
def test_the_slew_law_turns_by_the_angle_in_its_time(angle_deg):
    slew_s = least_gap_s(Agility(10.0, 2.0, 0.5, 3.0), float(angle_deg)) - 13
    turned = solve_ivp(lambda t, _: [min(0.5 * t, 2, 0.5 * (slew_s - t))], (0, slew_s), [0.0], max_step=0.05)
    assert turned.y[0, -1] == pytest.approx(angle_deg, abs=1e-2)


@pytest.mark.parametrize(
    ("events", "rules"),
    [
        ([(980.0, 1), (1020.0, 2)], []),
        ([(990.0, 1), (1010.0, 2)], ["slew"]),
        ([(995.0, 1), (1000.0, 3)], ["slew"]),
        ([(995.0, 1), (1007.0, 3)], ["slew"]),
        ([(928.0, 1)], ["dwell"]),
        ([(1000.0, 1), (1004.0, 0, Action.IMPULSE)], ["dwell"]),
        ([(1000.0, 1), (1006.0, 0, Action.IMPULSE)], []),
        ([(1000.0, 4)], ["target time"]),
    ],
    ids=["flyable", "far", "overlap", "not settled", "leaves the field", "burn", "later burn", "window"],
)
def test_a_schedule_that_breaks_one_rule_has_it_named(overpass, events, rules):
    targets = (0, 150), (0, -150), (1, 150), (0, 0, {"end_time": "2026-03-01T00:16:43"})
    assert overpass(AGILE, *targets, fuel_kg=1).rules_broken(*events) == rules


def test_a_transmission_may_not_cut_a_dwell(overpass):
    case = overpass(AGILE, (0, 0), downlink={"storage": 5, "station_km": (200, 0)})
    assert [case.rules_broken((1000.0, 1), (start_s, 1001, Action.TRANSMIT)) for start_s in (1004.0, 1006.0)] == [
        ["dwell"],
        [],
    ]


def test_a_lone_target_is_taken_when_it_is_nearest(overpass):
    (agile,), (fixed,) = (overpass(sensor, (0, 150)).coasting()[1] for sensor in (AGILE, {"half_angle_deg": 40}))
    assert agile.time_s == pytest.approx(fixed.time_s, abs=0.06)


def test_targets_that_are_abeam_together_are_taken_ahead_and_behind(overpass):
    _, looks = overpass(AGILE, (0, -250), (0, -80), (0, 80), (0, 250)).coasting()
    assert len(looks) == 4
    assert looks[0].time_s < 980 and np.mean([look.time_s for look in looks]) == pytest.approx(1000, abs=5)


def test_of_too_many_the_most_important_are_taken(overpass):
    random = np.random.default_rng(1)
    crowd = [(*random.uniform(-200, 200, 2), {"priority": 9 if number < 3 else 1}) for number in range(30)]
    _, looks = overpass(AGILE, *crowd).coasting()
    assert {1, 2, 3} <= {look.target for look in looks}
    assert 6 <= len(looks) < 14
    assert min(later.time_s - look.time_s for look, later in itertools.pairwise(looks)) > 13


def test_a_target_that_gives_way_is_taken_on_a_later_pass(overpass):
    radar = {"off_nadir_deg": [10, 60], "side": "both", "dwell_s": 10}
    tasks = [{"kind": "survey", "days": 2, "objective": "earliest"}]
    verdict, looks = overpass(radar, (0, 200), (0, 300, {"end_time": "2026-03-01T01:00"}), tasks=tasks).coasting()
    assert verdict.figures["task1_targets_done"] == 2
    assert [(look.target, math.isclose(look.time_s, 1000, abs_tol=5)) for look in looks] == [(2, True), (1, False)]
