import numpy as np
import pygmo
import pytest

from overflight import api
from overflight.optim.beam.algorithm import BeamOptions, BeamSearch
from overflight.optim.beam.lines import lines_of
from overflight.problems.observation.planning.world import world_of


def _population(campaign, seed=1):
    population = pygmo.population(campaign.family.problem(campaign.scenario), seed=seed)
    for vector in campaign.family.first_vectors(campaign.scenario, 4, seed):
        population.push_back(vector)
    return population


def _best_line(campaign, population):
    return min(lines_of(world_of(campaign.scenario), population)[0], key=lambda line: line.fitness)


@pytest.fixture(scope="session")
def first_population():
    return _population


@pytest.fixture(scope="session")
def best_line():
    return _best_line


@pytest.fixture(scope="session")
def contest():
    return api.load_campaign("ctoc11")


@pytest.fixture(scope="session")
def rough_population(contest):
    """After one narrow round on the whole contest, without polishing."""
    return BeamSearch(BeamOptions(width=20, tries=1, polish=False), 1, 0, 0, {}).evolve(_population(contest))


@pytest.fixture(scope="session")
def rough(contest, rough_population):
    return _best_line(contest, rough_population)


@pytest.fixture
def random():
    return np.random.default_rng(1)
