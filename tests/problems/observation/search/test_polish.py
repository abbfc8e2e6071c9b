import numpy as np
import pytest

from overflight.problems.observation.decoding.correction import corrected
from overflight.problems.observation.search.polish import algorithm
from overflight.problems.observation.search.polish.algorithm import polish


def up_to(incumbent, task):
    return incumbent.cut(incumbent.model.layout.task_slots[task].stop)


@pytest.mark.parametrize("task", [0, 1, 2], ids=["survey", "revisit", "track"])
def test_a_task_gains_and_the_gain_survives_the_full_model(rough, task):
    polished = polish(up_to(rough, task), task, 0.0, 30)
    score = polished.outcomes[task].score
    assert score > rough.outcomes[task].value + 1
    assert corrected(polished).outcomes[task].score == pytest.approx(score, rel=0.015)


def test_dear_fuel_is_saved_with_every_target_kept(rough):
    slots, thrifty = rough.model.layout.task_slots[0], polish(up_to(rough, 0), 0, 0.3, 60)
    assert thrifty.delta_v_in_m_s(slots) < 0.97 * rough.delta_v_in_m_s(slots)
    assert thrifty.outcomes[0].missing == 0


def test_nothing_before_the_first_slot_changes(rough):
    cut = rough.model.layout.task_slots[2].stop - 30
    for before, after in zip(rough.trajectories, polish(rough, 2, 0.0, 30, cut).trajectories, strict=True):
        assert (after.manoeuvres[:cut] == before.manoeuvres[:cut]).all()
        assert (after.manoeuvres[cut:] != before.manoeuvres[cut:]).any()


def test_windows_are_cut_from_the_burns_that_a_plan_flies(rough, monkeypatch):
    """The first window comes back without the satellite's last burn, as when that finds the tank empty."""
    window, asked = algorithm.polished_window, []

    def dropping(plan, kept, slots, *terms):
        asked.append(slots)
        if len(asked) > 1:
            return window(plan, kept, slots, *terms)
        last = plan.trajectories[kept.satellite].burn_slots[-1]
        return plan.cut(last, [kept.satellite]).coasting_to(plan.model.layout.slot_count)

    monkeypatch.setattr(algorithm, "polished_window", dropping)
    before = rough.trajectories[0].burn_slots
    after = polish(rough, 2, 0.0, 5, before[-40]).trajectories[0].burn_slots
    assert after.tolist() == before[:-1].tolist()
    assert any(before[-1] in slots for slots in asked[1:])


def test_the_gradient_is_that_of_stepping_each_variable_alone(rough, monkeypatch):
    """The gradient flies only what comes after each step's burn."""
    problems, make = [], algorithm.window_problem
    monkeypatch.setattr(algorithm, "window_problem", lambda *given: problems.append(make(*given)))
    polish(up_to(rough, 0), 0, 0.1, 5)
    problem = next(own for own in problems if own and len(own.window.looks) > 10)
    low, high = problem.get_bounds()
    x = np.clip(np.random.default_rng(1).normal(0, 0.01, len(low)), low, high)
    alone = [(problem.fitness(x + step) - problem.fitness(x)) / 1e-4 for step in 1e-4 * np.eye(len(x))]
    assert problem.gradient(x) == pytest.approx(np.transpose(alone).ravel(), rel=1e-4, abs=1e-3)
