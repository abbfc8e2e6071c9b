import numpy as np

from overflight.problems.observation.search.beam.budget import budget_for
from overflight.problems.observation.search.beam.near_misses import Mender
from overflight.problems.observation.search.beam.partial_plans import SurveyPlanner


def test_targets_that_an_earlier_deadline_leaves_out_are_won_back_by_burns_across_the_track(rough, random):
    planner = SurveyPlanner(0, budget_for(rough.plan, 0, 0.9, 0.05), np.ones(200), np.zeros(200), 1.0, random)
    before = planner.with_deadline(planner.judge(rough.plan, 60 * 86400), 11 * 86400)
    assert not any(flight.manoeuvres["cross_m_s"].any() for flight in before.plan.flights)
    after = Mender(planner).mended(before)
    assert after.left_out.sum() <= before.left_out.sum() - 3
    assert (after.left_out <= before.left_out).all()
    assert after.finish_s <= before.deadline_s
    assert any(flight.manoeuvres["cross_m_s"].any() for flight in after.plan.flights)
