"""The tasks and the whole mission as pygmo problems."""

import numpy as np
import pygmo
import pytest

from overflight.problems.observation.planning.layout import layout_of
from overflight.problems.observation.planning.mission import MissionProblem, coasting_vector, first_vectors
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.task import TaskProblem

SURVEY, TRACK = {"kind": "survey", "days": 2}, {"kind": "track", "days": 2}
REVISIT = {"kind": "revisit", "days": 3, "interval_days": 1, "tolerance_days": 0.6}
STATIONS = {"storage": 3, "stations": [{"lon_deg": 10, "lat_deg": 45}, {"lon_deg": 150, "lat_deg": -35}]}


@pytest.mark.parametrize("objective", ["priority", "ctoc11"])
@pytest.mark.parametrize("task", range(3), ids=["survey", "revisit", "track"])
def test_sade_improves_a_population(campaign_of, task, objective):
    tasks = [kind | {"objective": objective} for kind in (SURVEY, REVISIT, TRACK)]
    more_targets = {f"P{n}": (13 * n, 3.5 * n - 45) for n in range(27)}
    scenario = campaign_of(*tasks, more_targets=more_targets, downlink=STATIONS | {"storage": 10}).scenario
    problem = TaskProblem(scenario, task, coasting_vector(scenario))
    population = pygmo.population(problem, seed=1)
    for vector in first_vectors(scenario, 10, 1):
        population.push_back(vector[problem.place])
    evolved = pygmo.algorithm(pygmo.sade(gen=25, seed=1)).evolve(population)
    assert evolved.champion_f[0] < population.champion_f[0] - 0.1
    assert evolved.get_f().mean() < population.get_f().mean()


def test_the_missions_fitness_is_the_sum_of_its_tasks(campaign_of):
    scenario = campaign_of(SURVEY, REVISIT, TRACK).scenario
    vector = first_vectors(scenario, 2, 1)[1]
    parts = [TaskProblem(scenario, task, vector) for task in range(3)]
    whole = MissionProblem(scenario).fitness(vector)[0]
    assert whole == pytest.approx(sum(part.fitness(vector[part.place])[0] for part in parts))
    assert whole < 0


def test_any_vector_within_the_bounds_has_a_finite_fitness(campaign_of):
    wild = {"fuel_kg": 400, "isp_s": 330, "sensor": {"half_angle_deg": 45}}
    campaign = campaign_of(SURVEY, TRACK, satellite=wild, limits={"max_impulse_m_s": 500}, downlink=STATIONS)
    problem = MissionProblem(campaign.scenario)
    low, high = problem.get_bounds()
    vectors = [low, high, *np.random.default_rng(1).uniform(low, high, (30, len(low)))]
    assert np.isfinite([problem.fitness(vector) for vector in vectors]).all()


def test_a_satellite_that_comes_down_is_worse_the_sooner_it_does(campaign_of):
    scenario = campaign_of(SURVEY).scenario
    layout, fitness = layout_of(scenario), []
    for first_slot in (0, 3, layout.slot_count):
        elements, manoeuvres = layout.unpack(first_vectors(scenario, 1, 0)[0])
        manoeuvres["along_m_s"][0, first_slot:] = -30
        fitness += MissionProblem(scenario).fitness(layout.pack(elements, manoeuvres))
    assert fitness[0] > fitness[1] > 0 >= fitness[2]


def test_a_plan_cut_and_flown_on_is_the_same_plan(campaign_of):
    scenario = campaign_of(SURVEY, TRACK, downlink=STATIONS).scenario
    vector = first_vectors(scenario, 2, 1)[1]
    plan = Plan.from_vector(model_of(scenario), vector)
    whole = plan.accesses[0]
    assert np.array_equal(plan.vector(), vector)
    assert min(len(whole.looks), len(whole.contacts)) > 0
    for cut in range(whole.trajectory.planned):
        again = plan.reflown(0, cut, whole.trajectory.manoeuvres[cut:]).accesses[0]
        assert again.looks["time_s"] == pytest.approx(whole.looks["time_s"], abs=0.01)
        assert again.contacts["time_s"] == pytest.approx(whole.contacts["time_s"], abs=0.1)


def test_coasting_has_the_verifiers_score_even_if_the_satellite_comes_down(campaign_of):
    low = {"orbit": {"a_km": 6620, "i_deg": 50}, "drag_area_m2": 2, "sensor": {"half_angle_deg": 45}}
    campaign = campaign_of(SURVEY | {"days": 6}, satellite=low)
    family, scenario = campaign.family, campaign.scenario
    verdict = family.verify(scenario, family.baseline(scenario))
    assert "sinks below 200 km" in verdict.notes[-1]
    assert verdict.score["total"] > 0
    fitness = MissionProblem(scenario).fitness(first_vectors(scenario, 1, 0)[0])
    assert fitness == pytest.approx([-verdict.score["total"]], abs=0.01)


def test_first_vectors_keep_to_the_limit_on_all_fuel(campaign_of):
    model = model_of(campaign_of(SURVEY, limits={"max_total_fuel_kg": 0.5}).scenario)
    for vector in first_vectors(model.scenario, 6, 1)[1:]:
        assert 0 < Plan.from_vector(model, vector).fuel_in_kg(range(model.layout.slot_count)) < 0.5
