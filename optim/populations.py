"""Between `pygmo.population` and plain arrays."""

from typing import Any

import numpy as np
import pygmo

from overflight.models.constants import Floats


def population_of(problem: Any, vectors: Floats, fitness: Floats, seed: int) -> Any:
    """A `pygmo.population` of vectors whose fitness is known, and so is not computed again."""
    population = pygmo.population(problem, size=0, seed=seed)
    for vector, value in zip(vectors, fitness, strict=True):
        population.push_back(vector, np.atleast_1d(value))
    return population


def ordered_fitness(population: Any) -> Floats:
    """The fitness with NaN as infinity: nothing compares as better than a NaN, so it would never be replaced."""
    fitness = population.get_f()[:, 0]
    return np.where(np.isnan(fitness), np.inf, fitness)
