import numpy as np
import pygmo
import pytest

from overflight import api
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.search.beam.algorithm import BeamSearch
from overflight.problems.observation.search.beam.incumbents import incumbents_of
from overflight.problems.observation.search.beam.tuning import BeamOptions


def _population(campaign, seed=1):
    population = pygmo.population(campaign.family.problem(campaign.scenario), seed=seed)
    for vector in campaign.family.first_vectors(campaign.scenario, 4, seed):
        population.push_back(vector)
    return population


def _best_incumbent(campaign, population):
    return min(incumbents_of(model_of(campaign.scenario), population)[0], key=lambda incumbent: incumbent.fitness)


@pytest.fixture(scope="session")
def first_population():
    return _population


@pytest.fixture(scope="session")
def best_incumbent():
    return _best_incumbent


@pytest.fixture(scope="session")
def contest():
    return api.load_campaign("ctoc11")


@pytest.fixture(scope="session")
def rough_population(contest):
    """After one narrow round on the whole contest, without polishing."""
    return BeamSearch(BeamOptions(width=20, tries=1, polish=False), 1, 0, 0, {}).evolve(_population(contest))


@pytest.fixture(scope="session")
def rough(contest, rough_population):
    return _best_incumbent(contest, rough_population)


@pytest.fixture
def random():
    return np.random.default_rng(1)
