import math

import numpy as np
import pytest

from overflight import api
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.beam import algorithm
from overflight.problems.observation.search.beam.algorithm import BeamSearch
from overflight.problems.observation.search.beam.incumbents import keep
from overflight.problems.observation.search.beam.tuning import BeamOptions


def evolved(population, seed=1, round_index=0, **options):
    return BeamSearch(BeamOptions(**{"width": 12, "tries": 1} | options), seed, 0, round_index, {}).evolve(population)


def test_one_narrow_round_beats_the_best_published_total_in_the_full_model(contest, rough):
    verdict = contest.family.verify(contest.scenario, contest.family.decode(contest.scenario, rough.vector()))
    assert verdict.valid
    values = [outcome.value for outcome in rough.outcomes]
    assert [verdict.score[name] for name in ("W1", "W2", "W3")] == pytest.approx(values, rel=0.015)
    assert min(values) > 100
    assert verdict.score["total"] > 635


def test_the_stored_fitness_is_the_problem_s_own(rough_population):
    for vector, fitness in zip(rough_population.get_x(), rough_population.get_f(), strict=True):
        assert rough_population.problem.fitness(vector).tolist() == fitness.tolist()


def test_the_plane_just_reaches_the_highest_target(contest, rough):
    highest_deg = max(abs(target.lat_deg) for target in contest.scenario.targets)
    assert 90 - abs(90 - math.degrees(rough.elements[0])) == pytest.approx(highest_deg)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_survey_is_delivered_whole_within_the_fuel_limit(first_population, best_incumbent, seed):
    campaign = api.load_campaign("ctoc11-task1")
    plan = best_incumbent(campaign, evolved(first_population(campaign, seed), seed, polish=False))
    assert plan.outcomes[0].missing == 0
    assert plan.fuel_in_kg(range(plan.model.layout.slot_count)) <= 276


@pytest.mark.parametrize("name", ["disaster-response", "ship-tracking", "station-revisits", "night-lights"])
def test_a_round_beats_coasting_and_the_next_loses_nothing(first_population, name):
    population = first_population(api.load_campaign(name))
    coasting = population.get_f()[0, 0]
    first = evolved(population, width=6).get_f().min()
    assert first < coasting
    assert evolved(population, 2, 1, width=6).get_f().min() <= first


def test_a_task_that_the_full_model_spoils_is_planned_again(first_population, best_incumbent, monkeypatch):
    campaign, checked = api.load_campaign("disaster-response"), []

    def spoilt_once(plan):
        checked.append(plan.vector())
        return plan if len(checked) > 1 else Plan.coasting(plan.model, plan.elements)

    monkeypatch.setattr(algorithm, "corrected", spoilt_once)
    kept = best_incumbent(campaign, evolved(first_population(campaign))).vector()
    assert [np.array_equal(kept, vector) for vector in checked] == [False, True]


def test_better_net_values_are_kept_beside_a_better_total(contest, rough, first_population):
    """The other plan gives up its last slots, and their delta-v is dear."""
    layout = rough.model.layout
    other = rough.cut(layout.slot_count - 4).coasting_to(layout.slot_count)
    assert other.fitness > rough.fitness and not other.penalty
    population = keep(first_population(contest), [other, rough], [0.0, 0.0, 100.0])
    assert population.get_f()[:2, 0] == pytest.approx([rough.fitness, other.fitness])
    assert (population.get_f()[2:] > other.fitness).all()


def test_no_fuel_goes_into_a_survey_that_one_unreachable_target_zeroes(first_population, best_incumbent, tmp_path):
    (tmp_path / "targets.csv").write_text("name,lon_deg,lat_deg\nPole,0,90\nQuito,-78.5,-0.2\nCairo,31.2,30\n")
    tasks = "[{kind: survey, days: 2, objective: ctoc11}, {kind: survey, days: 3, objective: priority}]"
    overrides = [f"scenario.targets={tmp_path / 'targets.csv'}", f"scenario.tasks={tasks}"]
    campaign = api.load_campaign("disaster-response", overrides)
    incumbent = best_incumbent(campaign, evolved(first_population(campaign)))
    assert incumbent.fuel_in_kg(incumbent.model.layout.task_slots[0]) == 0
    assert incumbent.outcomes[1].value > 100 * 2 / 3
