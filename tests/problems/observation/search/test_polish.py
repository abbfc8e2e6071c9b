import pytest

from overflight.problems.observation.decoding.decoder import true_outcomes
from overflight.problems.observation.planning.mission import outcomes
from overflight.problems.observation.search.polish import algorithm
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


def test_windows_are_cut_from_the_burns_that_a_plan_flies(rough, monkeypatch):
    """The first window comes back without the satellite's last burn, as when that finds the tank empty."""
    window, asked = algorithm.polished_window, []

    def dropping(plan, kept, slots, *terms):
        asked.append(slots)
        if len(asked) > 1:
            return window(plan, kept, slots, *terms)
        last = plan.flights[kept.satellite].burn_slots[-1]
        return plan.cut(last, [kept.satellite]).coasting_to(plan.model.layout.slot_count)

    monkeypatch.setattr(algorithm, "polished_window", dropping)
    before = rough.plan.flights[0].burn_slots
    after = polish(rough.plan, 2, 0.0, 5, before[-40]).flights[0].burn_slots
    assert after.tolist() == before[:-1].tolist()
    assert any(before[-1] in slots for slots in asked[1:])
