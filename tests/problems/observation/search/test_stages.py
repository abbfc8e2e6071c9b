"""The stages of the default search fail one by one."""

import numpy as np
import pytest

from overflight import api
from overflight.optim.algorithms import IslandAlgorithm, island_steps
from overflight.problems.family import NOMINEE
from overflight.problems.observation.claims.bounds import BOUNDS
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
    second = IslandAlgorithm(steps, (state | {"settled": np.array(False)},), 1, 0, 1)
    monkeypatch.setattr(kind, "evolve", lambda *_: [][0])
    second.evolve(population)
    assert ([failure.stage for failure in second.stages.failures], second.stages.completed) == ([stage], 1)
    assert (BOUNDS in state, BOUNDS in second.states[0]) == (True, stage != "exact")
    assert np.array_equal(second.states[0][NOMINEE], state[NOMINEE])
