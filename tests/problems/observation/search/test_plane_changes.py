"""The beam's burns across the track, and the tilt that a survey hands on."""

import math

import numpy as np
import pytest

from overflight.models.propagator.burns import Manoeuvre
from overflight.models.records import zeros
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.beam import replanning
from overflight.problems.observation.search.beam.budget import budget_for
from overflight.problems.observation.search.beam.inclination import with_inclination_restored
from overflight.problems.observation.search.beam.partial_plans import Move, SurveyPlanner

FARTHEST_DEG = 64.13


def start(contest, i_deg=FARTHEST_DEG):
    return Plan.starting(model_of(contest.scenario), np.radians([i_deg, 307.0, 0.0, 0.0]))


def surveys(contest):
    plan = start(contest)
    for seed in range(8):
        random = np.random.default_rng(seed)
        planner = SurveyPlanner(0, budget_for(plan, 0, 0.55, 0.0), np.ones(200), 2.0, random)
        yield planner.moved(planner.judge(plan, 8 * 86400), Move(0, [1, 0], 2, 100))


def test_turning_the_plane_a_little_sees_more_targets(contest, monkeypatch):
    turning = list(surveys(contest))
    monkeypatch.setattr(replanning, "_TURN_SWATHS", (math.inf, math.inf))
    plain = list(surveys(contest))
    assert not any(flight.manoeuvres["cross_m_s"].any() for own in plain for flight in own.plan.trajectories)
    assert np.mean([own.left_out.sum() for own in turning]) < np.mean([own.left_out.sum() for own in plain]) - 3
    for flight in (flight for own in turning for flight in own.plan.trajectories):
        assert np.degrees(flight.legs["i_rad"]) == pytest.approx(FARTHEST_DEG, abs=0.58)  # one turn of 75 m/s


def test_tasks_with_little_fuel_burn_along_the_track(rough):
    later = rough.model.layout.task_slots[1].start
    assert not any(flight.manoeuvres["cross_m_s"][later:].any() for flight in rough.trajectories)


def flattened(plan, satellite, size_m_s):
    """With a burn at the first node that makes the track stop short of its latitude."""
    manoeuvres = zeros(Manoeuvre, 2)
    manoeuvres["cross_m_s"][0] = -math.copysign(size_m_s, math.cos(plan.elements[0]))
    return plan.reflown(satellite, 0, manoeuvres)


@pytest.mark.parametrize("i_deg", [FARTHEST_DEG, 180 - FARTHEST_DEG])
def test_the_nearest_satellite_goes_back_to_the_tilt_that_later_tasks_need(contest, i_deg):
    short = flattened(flattened(start(contest, i_deg), 0, 40.0), 1, 25.0)
    mended = with_inclination_restored(short, 0)
    assert mended.trajectories[0] is short.trajectories[0]
    assert math.degrees(mended.trajectories[1].legs["i_rad"][-1]) == pytest.approx(i_deg, abs=0.02)
    assert abs(mended.trajectories[1].manoeuvres["cross_m_s"][-1]) == pytest.approx(25.0, abs=3.0)


def test_one_satellite_that_reaches_the_farthest_target_is_enough(contest):
    plan = flattened(flattened(start(contest), 0, 40.0), 1, 0.0)
    assert with_inclination_restored(plan, 0) is plan
