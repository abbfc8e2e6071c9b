import math
from dataclasses import replace

import numpy as np
import pytest

from overflight import api
from overflight.problems.observation.planning.mission import outcomes
from overflight.problems.observation.search.beam import algorithm
from overflight.problems.observation.search.beam.algorithm import BeamOptions, BeamSearch
from overflight.problems.observation.search.beam.incumbents import keep


def evolved(population, seed=1, round_index=0, **options):
    return BeamSearch(BeamOptions(**{"width": 12, "tries": 1} | options), seed, 0, round_index, {}).evolve(population)


def test_one_narrow_round_beats_the_best_published_total_in_the_full_model(contest, rough):
    verdict = contest.family.verify(contest.scenario, contest.family.decode(contest.scenario, rough.plan.vector()))
    assert verdict.valid
    assert [verdict.score[name] for name in ("W1", "W2", "W3")] == pytest.approx(rough.values, rel=0.015)
    assert min(rough.values) > 100
    assert verdict.score["total"] > 635


def test_the_stored_fitness_is_the_problem_s_own(rough_population):
    for vector, fitness in zip(rough_population.get_x(), rough_population.get_f(), strict=True):
        assert rough_population.problem.fitness(vector) == pytest.approx(fitness)


def test_the_plane_just_reaches_the_highest_target(contest, rough):
    highest_deg = max(abs(target.lat_deg) for target in contest.scenario.targets)
    assert 90 - abs(90 - math.degrees(rough.plan.elements[0])) == pytest.approx(highest_deg)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_survey_is_delivered_whole_within_the_fuel_limit(first_population, best_incumbent, seed):
    campaign = api.load_campaign("ctoc11-task1")
    plan = best_incumbent(campaign, evolved(first_population(campaign, seed), seed, polish=False)).plan
    assert outcomes(plan)[0].missing == 0
    assert plan.fuel_kg(range(plan.model.layout.slot_count)) <= 276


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
        return [replace(outcome, score=outcome.score * (len(checked) > 1)) for outcome in outcomes(plan)]

    monkeypatch.setattr(algorithm, "true_outcomes", spoilt_once)
    kept = best_incumbent(campaign, evolved(first_population(campaign))).plan.vector()
    assert [np.array_equal(kept, vector) for vector in checked] == [False, True]


def test_a_better_first_task_is_kept_beside_a_better_total(contest, rough, first_population):
    other = replace(rough, values=[rough.values[0] + 1, rough.values[1], 0.0])
    population = keep(first_population(contest), [other, rough], [0.0, 0.0, 0.0])
    assert population.get_f()[:2, 0].tolist() == [rough.fitness, other.fitness]
    assert (population.get_f()[2:] > other.fitness).all()


def test_no_fuel_goes_into_a_survey_that_one_unreachable_target_zeroes(first_population, best_incumbent, tmp_path):
    (tmp_path / "targets.csv").write_text("name,lon_deg,lat_deg\nPole,0,90\nQuito,-78.5,-0.2\nCairo,31.2,30\n")
    tasks = "[{kind: survey, days: 2, objective: ctoc11}, {kind: survey, days: 3, objective: priority}]"
    overrides = [f"scenario.targets={tmp_path / 'targets.csv'}", f"scenario.tasks={tasks}"]
    campaign = api.load_campaign("disaster-response", overrides)
    incumbent = best_incumbent(campaign, evolved(first_population(campaign)))
    assert incumbent.plan.fuel_kg(incumbent.plan.model.layout.task_slots[0]) == 0
    assert incumbent.values[1] > 100 * 2 / 3
