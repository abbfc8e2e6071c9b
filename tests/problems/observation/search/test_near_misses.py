import numpy as np

from overflight import api
from overflight.problems.observation.planning.lifetime import staying_up_kg
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.beam.budget import budget_for
from overflight.problems.observation.search.beam.closing import deliver
from overflight.problems.observation.search.beam.near_misses import NearMissRepair
from overflight.problems.observation.search.beam.partial_plans import Move, SurveyPlanner


def test_targets_that_an_earlier_deadline_leaves_out_are_won_back(rough, random):
    planner = SurveyPlanner(0, budget_for(rough, 0, 0.9, 0.05), np.ones(200), 1.0, random)
    before = planner.with_deadline(planner.judge(rough, 60 * 86400), 11 * 86400)
    after = NearMissRepair(planner).repaired(before)
    assert after.left_out.sum() <= before.left_out.sum() - 3
    assert (after.left_out <= before.left_out).all()
    assert after.finish_s <= before.deadline_s


def test_the_polish_leaves_the_fuel_that_staying_up_and_the_last_transmissions_need(random):
    model = model_of(api.load_campaign("ctoc11-task1", ["scenario.limits.max_total_fuel_kg=110"]).scenario)
    plan = Plan.starting(model, np.array([1.1193, 5.358, 0.0, 0.0]))
    planner = SurveyPlanner(0, budget_for(plan, 0, 1.0, 0.0), np.ones(200), 0.2, random)
    before = planner.moved(planner.judge(plan, 4 * 86400), Move(0, [1, 0], 2, 24))
    after = NearMissRepair(planner).finished(before, 0, 40)
    assert after.value > before.value
    assert after.plan.fuel_in_kg(range(8)) + staying_up_kg(after.plan, 0).sum() < 110
    assert not deliver(planner, after).penalty


def test_a_plan_that_sees_nothing_by_its_deadline_can_be_polished(rough, random):
    planner = SurveyPlanner(0, budget_for(rough, 0, 0.9, 0.05), np.ones(200), 1.0, random)
    before = planner.judge(rough.cut(4), 1.0)
    assert not len(before.chosen)
    assert NearMissRepair(planner).polished(before, 0, 10).value >= before.value
