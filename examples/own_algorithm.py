"""An algorithm of your own on the islands, stopped and resumed from its checkpoint."""

import numpy as np

from overflight import api


class HillClimber:
    """Changes a few genes of the best member, by a step that grows with each success."""

    def __init__(self, trials):
        self.trials = trials
        self.state = {"step": 0.3}  # The checkpoint keeps this from round to round.

    def set_seed(self, seed):
        self.random = np.random.default_rng(seed)

    def evolve(self, population):
        problem, best = population.problem, population.best_idx()
        for _ in range(self.trials):
            genes = population.get_x()[best]
            genes[self.random.integers(len(genes), size=4)] += self.random.normal(0, self.state["step"], 4)
            fitness = problem.fitness(genes := np.clip(genes, *problem.get_bounds()))
            if is_gain := fitness[0] < population.get_f()[best, 0]:
                population.set_xf(best, genes, fitness)
            self.state["step"] = np.clip(self.state["step"] * (1.1 if is_gain else 0.998), 0.1, 1.0)
        return population


run = api.run("starter", "climb", algorithm=HillClimber(trials=1000), rounds=1)
run = api.resume(run.folder, algorithm=HillClimber(trials=1000), rounds=2)
print("Coasting:", run.baseline.headline)
print("Climbed: ", run.verdict.headline)
