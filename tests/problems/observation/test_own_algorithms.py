"""A researcher's way in: `api.problem`, `api.decode`, and a stock algorithm on one task."""

import numpy as np
import pygmo
import pytest

from overflight import api
from overflight.optim.algorithms import IslandAlgorithm
from overflight.optim.steps import island_steps

SURVEY = {"kind": "survey", "days": 1.5, "objective": "priority"}
FREE = {"orbit": None, "free_orbit": {"height_km": 500, "i_deg": 50}}


def evolved(problem, algorithm):
    return pygmo.algorithm(algorithm).evolve(pygmo.population(problem, 12, seed=1))


def test_a_tasks_vector_decodes_to_the_score_that_its_problem_gave(campaign_of):
    campaign = campaign_of(SURVEY, SURVEY, satellite=FREE)
    # Left to itself, cmaes steps outside the bounds.
    best = evolved(api.problem(campaign, 2), pygmo.cmaes(gen=8, seed=1, sigma0=0.3))
    solution = api.decode(campaign, best.champion_x, 2)
    assert solution.verdict.valid, solution.verdict.faults
    assert solution.verdict.score["W2"] == pytest.approx(-best.champion_f[0], abs=0.1)
    assert solution.verdict.score["W2"] > 0


def test_tasks_solved_in_turn_make_the_missions_vector(campaign_of):
    campaign = campaign_of(SURVEY, SURVEY)
    mission = np.zeros(api.problem(campaign).get_nx())
    first = evolved(api.problem(campaign, 1), pygmo.sade(gen=5, seed=1))
    mission[: len(first.champion_x)] = first.champion_x
    second = evolved(api.problem(campaign, 2, mission=mission), pygmo.sade(gen=5, seed=1))
    whole = np.concatenate([first.champion_x, second.champion_x])
    assert api.problem(campaign).fitness(whole) == pytest.approx(first.champion_f + second.champion_f)
    assert api.decode(campaign, whole) == api.decode(campaign, second.champion_x, 2, mission=mission)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda campaign: api.problem(campaign, 0), "no task 0: the tasks are numbered from 1 to 1"),
        (lambda campaign: api.problem(campaign, 2), "no task 2"),
        (lambda _: api.problem("ctoc9b", 1), "the constellation problem has no tasks"),
        (lambda campaign: api.decode(campaign, [1.0, 2.0]), r"vector: expected \d+ numbers"),
        (lambda campaign: api.decode(campaign, [np.nan] * api.problem(campaign).get_nx()), "entry 0 is not a finite"),
    ],
)
def test_a_wrong_task_or_vector_is_named(campaign_of, call, message):
    with pytest.raises(api.InputError, match=message):
        call(campaign_of(SURVEY))


def test_a_stock_algorithm_betters_one_task_and_leaves_the_one_before(campaign_of):
    path = campaign_of(SURVEY, SURVEY).path
    campaign = api.load_campaign(
        path, ["search.islands=[{algorithm: {name: sade, gen: 10, task: 2}}]", "search.population=8"]
    )
    before, first = pygmo.population(api.problem(campaign), seed=1), api.problem(campaign, 1).get_nx()
    for vector in campaign.family.first_vectors(campaign.scenario, 8, 5):
        before.push_back(vector)
    fitness, best = before.champion_f[0], before.champion_x
    after = IslandAlgorithm(island_steps(campaign)[0], ({},), 1, 0, 0).evolve(before)
    assert after.champion_f[0] < fitness - 1
    assert np.array_equal(after.champion_x[:first], best[:first])
    with pytest.raises(api.InputError, match="no task 3"):
        island_steps(api.load_campaign(path, ["search.islands=[{algorithm: {name: sade, task: 3}}]"]))
