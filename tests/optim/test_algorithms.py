from types import SimpleNamespace

import numpy as np
import pygmo
import pytest

from overflight import api
from overflight.optim.algorithms import IslandAlgorithm
from overflight.optim.makers import AlgorithmTurn
from overflight.optim.outside import OutsideStep
from overflight.optim.populations import ordered_fitness, population_of
from overflight.optim.seeds import algorithm_seed, first_vectors_seed, population_seed
from overflight.optim.steps import island_steps
from overflight.optim.stock import FOR_ONE_OBJECTIVE, Stock, check_stock

OPTIONS = {
    "sga": {"gen": 30, "m": 0.3},
    "compass_search": {"max_fevals": 100},
    "simulated_annealing": {"n_T_adj": 2},
    "gaco": {"gen": 30, "ker": 4},
    "mbh": {"stop": 2},
    "nlopt": {"maxeval": 100},
}


class Bowl:
    """Its least value lies outside the bounds, and its last gene is an integer."""

    def __init__(self):
        self.calls = 0

    def get_bounds(self):
        return [-5, -5, -5], [5, 5, 5]

    def get_nix(self):
        return 1

    def fitness(self, vector):
        assert np.abs(vector).max() <= 5
        assert vector[2] == round(vector[2])
        return [float(np.sum((vector - [7, 0.3, 1.4]) ** 2))]


class Plateau:
    def get_bounds(self):
        return [0, 0], [1, 1]

    def fitness(self, vector):
        return [np.nan if vector[0] > 0.9 else 1.0]


def evolve_with_stock(name, options, seed, population):
    family = SimpleNamespace(problem=lambda _: population.problem.extract(object), encoding=lambda *_: None)
    return OutsideStep(name, Stock(name, options), family, None).evolve(AlgorithmTurn(seed, 0, 0, {}), population)[0]


@pytest.mark.parametrize("name", FOR_ONE_OBJECTIVE)
def test_a_stock_algorithm_improves_within_bounds_and_repeats(name):
    options = OPTIONS.get(name, {"gen": 30})
    check_stock(name, options, dimension=3)
    before = pygmo.population(Bowl(), size=8, seed=1)
    after, again = (evolve_with_stock(name, options, 5, before) for _ in range(2))
    assert after.get_f().min() < before.get_f().min()
    assert np.array_equal(after.get_x(), again.get_x())
    assert after.get_f().tolist() == [Bowl().fitness(vector) for vector in after.get_x()]


def test_cmaes_does_not_lose_the_best_vector():
    population = pygmo.population(Bowl(), size=8, seed=1)
    population.set_x(0, [5, 0.3, 1])
    assert [5, 0.3, 1] in evolve_with_stock("cmaes", {}, 5, population).get_x().tolist()


def test_a_flat_penalty_does_not_stop_the_search_and_nan_is_replaced():
    first = pygmo.population(Plateau(), size=8, seed=1)
    first.set_x(0, [1, 1])
    population = population_of(Plateau(), first.get_x(), ordered_fitness(first), seed=1)
    assert population.problem.get_fevals() == 0
    assert np.isinf(population.get_f()).any()
    twenty, forty = (evolve_with_stock("de", {"gen": count}, 5, population) for count in (20, 40))
    assert np.isfinite(twenty.get_f()).all()
    assert not np.array_equal(twenty.get_x(), forty.get_x())


def test_every_island_round_and_step_has_its_own_seed():
    places = [(seed, island, index) for seed in (0, 1, 2**70) for island in range(4) for index in range(4)]
    seeds = [algorithm_seed(*place, step) for place in places for step in range(2)]
    seeds += [population_seed(*place) for place in places] + [first_vectors_seed(1, island) for island in range(4)]
    assert len(set(seeds)) == len(seeds)
    assert max(seeds) < 2**32


def test_each_step_of_an_island_keeps_its_own_state(toy):
    campaign = api.load_campaign(toy, ["search.islands=[{algorithm: [{name: walk, steps: 0}, sade, walk]}]"])
    (steps,) = island_steps(campaign)
    algorithm = IslandAlgorithm(steps, ({"length": np.array(0.25)}, {}, {}), seed=1, island=0, round_index=0)
    algorithm.evolve(pygmo.population(campaign.family.problem(campaign.scenario), size=8, seed=1))
    assert algorithm.states[0] == {"length": 0.25} and "length" not in algorithm.states[1]
    assert algorithm.states[2]["length"] not in (0.25, 1.0)


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        ("sadee", "line 6, search.islands.*algorithm: unknown algorithm 'sadee'. Did you mean 'sade'"),
        ("beam", "unknown algorithm 'beam'"),
        ("{name: sade, gens: 2}", "line 6, .*gens: sade has no such option. Did you mean 'gen'"),
        ("{name: sade, gen: many}", "gen: 'many' is not of the kind"),
        ("{name: sade, memory: true}", "can't be saved in a checkpoint"),
        ("{name: sade, seed: 3}", "search.seed"),
        ("{name: cmaes, force_bounds: false}", "outside its bounds"),
        ("{name: de, F: 7}", r"must be in the \[0,1\] range"),
        ("{name: mbh, algo: {name: de, gens: 2}}", "algo.gens: de has no such option"),
        ("{name: nlopt, solver: simplex}", "nlopt can't run so.*simplex"),
        ("sade", "search.population is 5.*at least 7"),
        ("[de, {name: walk, stepz: 3}]", "line 6, .*stepz.*Did you mean 'steps'"),
    ],
)
def test_a_mistake_in_an_algorithm_is_named_before_anything_runs(algorithm, message, toy, tmp_path):
    path = tmp_path / "mine.yaml"
    scenario = f"scenario: {{centre: {toy.parent / 'centre.txt'}}}"
    path.write_text(f"problem: toy\n{scenario}\nsearch:\n  population: 5\n  islands:\n    - algorithm: {algorithm}\n")
    with pytest.raises(api.InputError, match=message):
        api.run(path, tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_cmaes_is_refused_where_its_matrix_would_be_huge():
    with pytest.raises(api.InputError, match="4,000 × 4,000"):
        check_stock("cmaes", {}, dimension=4000)
