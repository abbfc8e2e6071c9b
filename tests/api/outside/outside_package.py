"""A researcher's package: algorithms, objectives and a family, some with the mistakes that people make."""

import math
from types import MappingProxyType

import numpy as np

from overflight import api
from overflight.problems.family import Family, SearchAlgorithm, Settings, Verdict


class Jitter:
    """A plain pygmo algorithm that draws from NumPy's global generator."""

    def __init__(self, trials=50):
        self.trials, self.state = trials, {"turns": 0}

    def evolve(self, population):
        best, bounds = population.best_idx(), population.problem.get_bounds()
        for _ in range(self.trials):
            genes = population.get_x()[best]
            genes = np.clip(genes + np.random.normal(0, 0.3 / (1 + self.state["turns"]), len(genes)), *bounds)
            if (fitness := population.problem.fitness(genes))[0] < population.get_f()[best, 0]:
                population.set_xf(best, genes, fitness)
        self.state["turns"] += 1
        return population


class Counting(SearchAlgorithm):
    def evolve(self, population):
        self.state["rounds"] = np.append(self.state.get("rounds", []), self.round_index)
        return population


class Forgetful:
    def evolve(self, population):
        pass


class Hoarding(SearchAlgorithm):
    def evolve(self, population):
        self.state["archive"] = {"best": population.champion_x}
        return population


class Freshness(api.Objective):
    """An image loses a tenth of its worth each day, and a kilogram costs a point."""

    def score(self, looks, fuel_kg):
        return sum(10 * look.priority * 0.9 ** ((look.time_s - self.start_s) / 86400) for look in looks) - fuel_kg


class Wordless(api.Objective):
    def score(self, looks, fuel_kg):
        pass


class Disc(Settings):
    objectives: int = 1
    has_constraint: bool = True


class DiscProblem:
    """Come near (2, 0), and then near (0, 2) too, within the unit disc."""

    def __init__(self, disc):
        self.disc = disc

    def get_bounds(self):
        return [-2, -2], [2, 2]

    def get_nobj(self):
        return self.disc.objectives

    def get_nic(self):
        return int(self.disc.has_constraint)

    def fitness(self, x):
        return [math.dist(x, (2, 0)), math.dist(x, (0, 2))][: self.get_nobj()] + [math.hypot(*x) - 1] * self.get_nic()


class DiscFamily(Family):
    name, settings_model, solution_names = "disc", Disc, ("solution.txt",)
    default_search = MappingProxyType({"rounds": 3, "islands": [{"count": 2, "algorithm": "sade"}]})

    def load(self, settings):
        return settings

    def describe(self, scenario):
        return {"targets": [], "summary": [], "warnings": []}

    def problem(self, scenario):
        return DiscProblem(scenario)

    def first_vectors(self, scenario, count, seed):
        return np.random.default_rng(seed).uniform(-2, 2, (count, 2))

    def decode(self, scenario, vector):
        return {"solution.txt": " ".join(map(repr, vector.tolist()))}

    def verify(self, scenario, files):
        x = [float(part) for part in files["solution.txt"].split()]
        if scenario.has_constraint and math.hypot(*x) > 1 + 1e-6:
            return Verdict(valid=False, faults=("outside the disc",))
        return Verdict(valid=True, score={"distance": math.dist(x, (2, 0))}, merit=(-math.dist(x, (2, 0)),))
