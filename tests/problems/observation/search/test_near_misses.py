from dataclasses import replace

import numpy as np
import pytest

from overflight import api
from overflight.problems.observation.decoding.correction import corrected
from overflight.problems.observation.planning.lifetime import staying_up_kg
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.beam.budget import budget_for
from overflight.problems.observation.search.beam.closing import deliver
from overflight.problems.observation.search.beam.near_misses import Assignment
from overflight.problems.observation.search.beam.partial_plans import Move, SurveyPlanner
from overflight.problems.observation.search.beam.surveys import SurveyTurn
from overflight.problems.observation.search.beam.tightening import Tightening
from overflight.problems.observation.search.beam.tuning import BeamTuning
from overflight.problems.observation.search.polish import linear_window


def swept(planner, partial, sweeps, moves):
    own = Assignment.of(planner, partial, 0.6)
    for _ in range(sweeps):
        own = own.swept(moves, 0.015)
    return own.settled()


@pytest.fixture
def cut_short(rough, random):
    planner = SurveyPlanner(0, budget_for(rough, 0, 0.95, 0.1), np.ones(200), 0.0, random)
    whole = planner.judge(rough, 60 * 86400)
    return planner, planner.with_deadline(whole, np.sort(whole.accesses.time_s[whole.chosen])[-11] + 60)


def test_exchanges_win_back_targets_that_an_earlier_deadline_leaves_out(cut_short):
    planner, before = cut_short
    polished, exchanged = (swept(planner, before, 8, moves) for moves in (0, 400))
    assert polished.left_out.sum() <= before.left_out.sum()
    assert polished.value > before.value
    assert exchanged.left_out.sum() <= polished.left_out.sum() - 3
    assert exchanged.finish_s <= before.deadline_s
    assert not exchanged.plan.penalty_on_the_way
    assert not any(len(own.dropped_slots) for own in exchanged.plan.trajectories)


def test_a_tightened_survey_sees_all_sooner_and_holds_in_the_numerical_model(rough, cut_short):
    planner, before = cut_short
    closing = Tightening(planner, before, 24)
    closing.advance(4)
    plan = deliver(planner, closing.finished())
    assert plan.outcome(0).score > 1.2 * rough.outcome(0).score
    flown = corrected(plan.coasting_to(plan.model.layout.slot_count))
    assert flown.outcomes[0].score == pytest.approx(plan.outcome(0).score, rel=0.01)


def test_a_flight_that_jumps_with_a_small_change_stays_as_it_is(cut_short, monkeypatch):
    planner, before = cut_short
    monkeypatch.setattr(linear_window, "_STEEPEST", 0.0)
    after = swept(planner, before, 2, 50)
    assert np.array_equal(after.plan.vector(), before.plan.vector())


def test_the_polish_leaves_the_fuel_that_staying_up_and_the_last_transmissions_need(random):
    model = model_of(api.load_campaign("ctoc11-task1", ["scenario.limits.max_total_fuel_kg=110"]).scenario)
    plan = Plan.starting(model, np.array([1.1193, 5.358, 0.0, 0.0]))
    planner = SurveyPlanner(0, budget_for(plan, 0, 1.0, 0.0), np.ones(200), 0.2, random)
    before = planner.moved(planner.judge(plan, 4 * 86400), Move(0, [1, 0], 2, 24))
    after = swept(planner, before, 6, 200)
    assert after.value > before.value
    assert after.plan.fuel_in_kg(range(8)) + staying_up_kg(after.plan, 0).sum() < 110
    assert not deliver(planner, after).penalty


def test_a_plan_that_sees_nothing_by_its_deadline_can_be_polished(rough, random):
    planner = SurveyPlanner(0, budget_for(rough, 0, 0.9, 0.05), np.ones(200), 1.0, random)
    before = planner.judge(rough.cut(4), 1.0)
    assert not len(before.chosen)
    assert not len(swept(planner, before, 2, 50).chosen)


def test_a_lone_child_keeps_the_other_satellites_flight_and_is_due_sooner(rough, cut_short):
    planner = replace(cut_short[0], tuning=BeamTuning(lone_chance=1.0, lone_beams=1))
    parent = planner.with_deadline(cut_short[1], cut_short[1].deadline_s)
    child = SurveyTurn(planner, 24, 24, 1.0, 1, {})._child(parent, planner.budget, 24)
    flights = zip(child.plan.trajectories, parent.plan.trajectories, strict=True)
    assert sorted(new.legs.tobytes() == old.legs[: len(new.legs)].tobytes() for new, old in flights) == [False, True]
    assert 0.96 * parent.deadline_s <= child.deadline_s < parent.deadline_s


@pytest.mark.parametrize("behind", [0.0, -1000.0])
def test_a_race_of_children_betters_its_parent_or_else_leaves_it(rough, cut_short, behind):
    planner = replace(cut_short[0], tuning=BeamTuning(children_per_try=2, child_rungs=((1, 1000.0), (9, behind))))
    plan = SurveyTurn(planner, 24, 24, 1.0, 1, {}).raced(rough, afresh=False)
    assert plan is rough if behind else plan.outcome(0).score > 1.05 * rough.outcome(0).score


@pytest.mark.parametrize(("parent", "fresh", "restarts"), [(0.9, 1.0, False), (1.0, 1.0, True), (1.0, 0.8, False)])
def test_a_stalled_plan_that_a_fresh_start_could_match_gets_one(rough, cut_short, monkeypatch, parent, fresh, restarts):
    planner, score, starts = replace(cut_short[0], tuning=BeamTuning(restart_chance=1.0)), rough.outcome(0).score, []
    monkeypatch.setattr(SurveyTurn, "_race", lambda _, plan, afresh: starts.append(afresh) or plan)
    state = {"race_scores_0": score * np.array([parent, fresh])}
    SurveyTurn(planner, 24, 24, 1.0, 1, state).raced(rough, afresh=False)
    assert starts == [restarts]
    assert state["race_scores_0"].tolist() == [score, score * fresh]
