"""The parts of the search: the pygmo problem, the smooth model and the deployment."""

import copy
import math
from dataclasses import replace

import numpy as np
import pygmo
import pytest

from overflight.problems.constellation import decoder
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.descent import DescentStage, grid_for, smoothing_at, violation_of
from overflight.problems.constellation.design.fleet import Fleet, cost_of, survey_of
from overflight.problems.constellation.design.gap_closing import close_gaps
from overflight.problems.constellation.design.problem import DesignProblem, fleet_from, vector_from
from overflight.problems.constellation.design.pruning import pruned
from overflight.problems.constellation.design.requirements import Requirement, with_fewer_carriers
from overflight.problems.constellation.design.search import DesignOptions, DesignSearch, first_vectors
from overflight.problems.constellation.solution_files import write_solution
from overflight.problems.constellation.verifier import verify
from overflight.problems.errors import InputError

CITIES = np.arange(5)


@pytest.fixture(scope="module")
def rings(scenario):
    return fleet_from(scenario, first_vectors(scenario, 1, seed=1)[0])


def checked(scenario, fleet):
    verdict = verify(scenario, write_solution(decoder.decode(scenario, fleet)))
    assert verdict.valid, verdict.faults
    return verdict


def test_a_random_vector_is_a_solution_with_the_score_that_the_search_expects(scenario):
    fleet = fleet_from(scenario, pygmo.population(DesignProblem(scenario), 1, seed=3).champion_x)
    verdict = checked(scenario, fleet)
    served = scenario.weights[survey_of(scenario, fleet).failures == 0].sum()
    assert verdict.score == {"Obj1": served, "Obj2": cost_of(scenario, fleet)}


@pytest.mark.parametrize("keys", [{}, {"satellite": {"fuel_kg": 60}}, {"construction_days": 4, "constants": {"j2": 0}}])
def test_the_highest_orbits_are_reached_on_the_first_and_last_dates(scenario_with, keys):
    scenario = scenario_with(carriers={"launch_seats": 0, "piggyback_seats": 64}, **keys)
    numbers = np.arange(len(catalogue_of(scenario).transfers)).repeat(2)
    transfers = catalogue_of(scenario).transfers[numbers]
    assert 0 < transfers["elliptic"].sum() < len(transfers)
    dates_s = np.where(np.arange(len(numbers)) % 2, transfers["earliest_s"], transfers["latest_s"])
    fleet = Fleet(
        numbers, transfers["max_a_km"].copy(), dates_s, np.random.default_rng(1).uniform(0, math.tau, len(numbers))
    )
    assert checked(scenario, fleet).figures["satellites"] == fleet.size


def test_a_satellite_that_cannot_be_deployed_is_left_out(scenario, rings):
    fleet = rings.only(slice(3))
    too_high = fleet._replace(a_km=fleet.a_km + np.array([300.0, 0.0, 0.0]))
    assert checked(scenario, too_high).figures["satellites"] == 2


def test_a_vector_gives_its_fleet_back(scenario, rings):
    for before, after in zip(rings, fleet_from(scenario, vector_from(scenario, rings)), strict=True):
        np.testing.assert_allclose(after, before, rtol=1e-12)


def test_fitness_slopes_towards_service(scenario, rings):
    problem = DesignProblem(scenario)
    fitness = [problem.fitness(vector_from(scenario, rings.only(slice(size))))[0] for size in (24, 32, 40, rings.size)]
    assert (np.diff(fitness) < 0).all()


def test_the_gradient_is_that_of_the_constraint_violation(scenario, rings):
    fleet, grid = rings.only(slice(48)), grid_for(scenario, CITIES)
    smoothing = smoothing_at(scenario, DescentStage(1, (1, 1), (20, 20), (0.3, 0.3), (4, 4), stride=1), 0.0)
    slopes = violation_of(scenario, grid, fleet, smoothing)[1]["phase"]
    step_rad = 1e-3 * slopes / np.abs(slopes).max()
    up, down = (
        violation_of(scenario, grid, fleet._replace(phase_rad=fleet.phase_rad + sign * step_rad), smoothing)[0]
        for sign in (1, -1)
    )
    assert (up - down) / 2 == pytest.approx(slopes @ step_rad, rel=0.02)


def test_pruning_stops_at_the_budget(scenario, rings):
    budget = round(cost_of(scenario, rings) - 0.1, 9)
    fewer = pruned(scenario, rings, CITIES, budget, np.random.default_rng(1))
    assert (fewer.size, cost_of(scenario, fewer)) == (rings.size - 2, budget)


def test_giving_up_a_carrier_leaves_the_price_of_the_rest_full(scenario):
    first, second = (carrier.transfers[0] for carrier in catalogue_of(scenario).carriers[:2])
    fleet = Fleet(np.repeat([first, second], [7, 3]), *np.zeros((3, 10)))
    requirement = Requirement(CITIES, 0.85, cuts_cost=True)
    assert with_fewer_carriers(scenario, fleet, requirement).budget == 0.6
    assert (
        with_fewer_carriers(scenario, Fleet(np.repeat([first, second], 8), *np.zeros((3, 16))), requirement)
        is requirement
    )


def test_linear_programming_closes_the_gaps_of_a_slightly_tighter_limit(scenario, rings):
    tighter = replace(scenario, max_gdop=0.97 * survey_of(scenario, rings).worst_gdop.max())
    assert survey_of(tighter, rings).failures.any()
    assert not survey_of(tighter, close_gaps(tighter, rings, CITIES)).failures.any()


def test_a_round_depends_only_on_its_seed_state_and_population(scenario_with):
    scenario = scenario_with(service={"days": [1], "step_s": 900})
    population = pygmo.population(DesignProblem(scenario), 1, seed=1)
    searches = [DesignSearch(DesignOptions(tries=1), 5, 0, 0, {}) for _ in range(2)]
    first, second = (search.evolve(copy.deepcopy(population)) for search in searches)
    assert first.champion_f < population.champion_f
    np.testing.assert_array_equal(first.get_x(), second.get_x())
    np.testing.assert_equal(searches[0].state, searches[1].state)


def test_too_little_fuel_for_any_transfer_is_an_input_error(scenario_with):
    with pytest.raises(InputError, match=r"scenario\.satellite\.fuel_kg"):
        first_vectors(scenario_with(satellite={"fuel_kg": 0.05}), 1, seed=1)
