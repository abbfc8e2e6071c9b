"""What holds for the plans that any of the searches keeps."""

import numpy as np
import pytest

from overflight import api
from overflight.models.propagator.burns import Manoeuvre
from overflight.models.records import zeros
from overflight.problems.observation.decoding.correction import corrected
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.search.beam.returning import returned

OPTIONS = {"beam": {"width": 16, "tries": 1}, "exact": {"effort": 0.5}, "orbits": {"effort": 0.5}}
RETURN = "scenario.limits.return_within_km=2"


def evolved(name, population, seed=1):
    kind = api.load_campaign("disaster-response").family.algorithms()[name]
    state = {}
    for round_index in range(2):
        algorithm = kind(kind.options_model(**OPTIONS[name]), seed + round_index, 0, round_index, state)
        population, state = algorithm.evolve(population), algorithm.state
    return population


@pytest.mark.parametrize("name", OPTIONS)
def test_each_new_plan_holds_the_return_and_has_the_problem_s_own_fitness(first_population, name):
    campaign = api.load_campaign("disaster-response", [RETURN])
    before = first_population(campaign)
    coasting, given = before.get_f()[0, 0], {vector.tobytes() for vector in before.get_x()}
    after = evolved(name, before)
    for vector, fitness in zip(after.get_x(), after.get_f()[:, 0], strict=True):
        assert after.problem.fitness(vector)[0] == fitness
        assert vector.tobytes() in given or not Plan.from_vector(model_of(campaign.scenario), vector).penalty
    verdict = api.decode(campaign, after.get_x()[after.best_idx()]).verdict
    assert verdict.faults == ()
    assert verdict.figures["fuel_kg"] > 0 and verdict.score["total"] > -coasting + 5


@pytest.mark.parametrize("along_m_s", [(20.0, 20.0), (-15.0, 0.0), (25.0, -25.0)])
def test_the_way_back_takes_only_the_last_slots(along_m_s):
    model = model_of(api.load_campaign("disaster-response", [RETURN]).scenario)
    manoeuvres = zeros(Manoeuvre, model.layout.slot_count)
    manoeuvres["along_m_s"][:2] = along_m_s
    away = Plan.starting(model, np.zeros(0)).coasting_to(len(manoeuvres)).reflown(0, 0, manoeuvres)
    back = returned(away)
    assert away.penalty > 1000 and back.penalty == 0
    assert (back.trajectories[0].manoeuvres[:-5] == manoeuvres[:-5]).all()
    assert corrected(back).penalty == 0
