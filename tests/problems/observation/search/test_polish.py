import pytest

from overflight.problems.observation.decoding.decoder import true_outcomes
from overflight.problems.observation.planning.mission import outcomes
from overflight.problems.observation.search.polish.algorithm import polish


def up_to(incumbent, task):
    return incumbent.plan.cut(incumbent.plan.model.layout.task_slots[task].stop)


@pytest.mark.parametrize("task", [0, 1, 2], ids=["survey", "revisit", "track"])
def test_a_task_gains_and_the_gain_survives_the_full_model(rough, task):
    polished = polish(up_to(rough, task), task, 0.0, 30)
    score = outcomes(polished)[task].score
    assert score > rough.values[task] + 1
    assert true_outcomes(polished)[task].score == pytest.approx(score, rel=0.015)


def test_dear_fuel_is_saved_with_every_target_kept(rough):
    slots, thrifty = rough.plan.model.layout.task_slots[0], polish(up_to(rough, 0), 0, 0.3, 60)
    assert thrifty.delta_v_m_s(slots) < 0.97 * rough.plan.delta_v_m_s(slots)
    assert outcomes(thrifty)[0].missing == 0


def test_nothing_before_the_first_slot_changes(rough):
    cut = rough.plan.model.layout.task_slots[2].stop - 30
    for before, after in zip(rough.plan.flights, polish(rough.plan, 2, 0.0, 30, cut).flights, strict=True):
        assert (after.manoeuvres[:cut] == before.manoeuvres[:cut]).all()
        assert (after.manoeuvres[cut:] != before.manoeuvres[cut:]).any()
