"""The stages of the default search take turns, and fail one by one."""

import numpy as np
import pytest

from overflight import api
from overflight.optim.algorithms import IslandAlgorithm
from overflight.optim.steps import island_steps
from overflight.problems.family import NOMINEE
from overflight.problems.observation.claims.bounds import BOUNDS
from overflight.problems.observation.search.auto import AutoSearch
from overflight.problems.observation.search.beam.algorithm import BeamSearch
from overflight.problems.observation.search.exact.algorithm import ExactSearch


@pytest.mark.parametrize(("stage", "kind"), [("beam", BeamSearch), ("exact", ExactSearch)])
def test_the_other_stage_goes_on_and_the_bounds_of_this_one_are_withheld(
    stage, kind, first_population, monkeypatch, forgiving
):
    campaign = api.load_campaign("disaster-response", ["scenario.tasks.0.objective=least_fuel"])
    steps = island_steps(campaign)[0]
    first = IslandAlgorithm(steps, ({},), 1, 0, 0)
    population, (state,) = first.evolve(first_population(campaign)), first.states
    due = {f"turns_of_{name}": np.array([1, 2 * (name == "transfers"), 1]) for name in ("beam", "transfers", "exact")}
    second = IslandAlgorithm(steps, (state | {"settled": np.array(False)} | due,), 1, 0, 1)
    monkeypatch.setattr(kind, "evolve", lambda *_: [][0])
    second.evolve(population)
    assert ([failure.stage for failure in second.stages.failures], second.stages.completed) == ([stage], 1)
    assert (BOUNDS in state, BOUNDS in second.states[0]) == (True, stage != "exact")
    assert np.array_equal(second.states[0][NOMINEE], state[NOMINEE])


def test_a_stage_that_gains_runs_again_and_one_that_does_not_sits_out(first_population, monkeypatch):
    campaign, turns, gaining = api.load_campaign("disaster-response"), [], {"exact": range(4), "transfers": [2]}

    def turn(self, name, algorithm, population):
        turns[-1].append(name)
        if algorithm.round_index in gaining.get(name, ()):
            population.set_xf(0, population.get_x()[0], population.get_f()[0] - 1)
        return population

    monkeypatch.setattr(AutoSearch, "run_stage", turn)
    population, state = first_population(campaign), {}
    population.set_xf(0, population.get_x()[0], [-100.0])
    for round_index in range(8):
        turns.append([])
        search = AutoSearch(None, 1, 0, round_index, state)
        population, state = search.evolve(population), search.state
    assert turns == [
        ["exact"],
        ["transfers", "exact"],
        ["beam", "exact"],
        ["transfers", "exact"],
        ["beam", "exact"],
        ["exact"],  # All would sit out, so the one that is due first runs.
        ["transfers", "exact"],  # It was resting, but the stage before it has gained.
        ["beam", "transfers"],
    ]


def test_a_design_that_misses_a_target_keeps_its_search_of_orbits_going(first_population, monkeypatch):
    campaign, turns = api.load_campaign("ctoc13c"), []
    monkeypatch.setattr(AutoSearch, "run_stage", lambda _, name, __, population: turns.append(name) or population)
    population, state = first_population(campaign), {}
    for round_index in range(6):
        search = AutoSearch(None, 1, 1, round_index, state)
        population, state = search.evolve(population), search.state
    assert turns == ["orbits", "exact", "orbits", "orbits", "exact", "orbits", "orbits", "orbits"]
