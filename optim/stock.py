"""pygmo's own algorithms, with their keyword arguments, and guards against the ways in which they go wrong."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pygmo

from overflight.models.constants import Floats
from overflight.problems.inputs.keys import SettingError, did_you_mean

STOCK_ALGORITHMS = (
    "bee_colony",
    "cmaes",
    "compass_search",
    "de",
    "de1220",
    "gaco",
    "gwo",
    "ihs",
    "pso",
    "pso_gen",
    "sade",
    "sea",
    "sga",
    "simulated_annealing",
    "xnes",
)
MAX_COVARIANCE_DIMENSION = 1024
"""`cmaes` and `xnes` decompose a full matrix as they go: about a second at this size, and growing with its cube."""

_WITH_COVARIANCE = ("cmaes", "xnes")
_OUR_DEFAULTS = {"ftol": 0.0, "xtol": 0.0}
"""With pygmo's tolerances, a population that sits on a flat penalty would stop before it had moved."""
_FIXED = {
    "seed": (None, "each island and round gets its own seed from search.seed"),
    "memory": (False, "what a stock algorithm remembers can't be saved in a checkpoint"),
    "force_bounds": (True, "a vector outside its bounds can't be flown"),
}


def check_stock(name: str, options: Mapping[str, Any], population: int, dimension: int) -> None:
    """Raise `SettingError` for whatever would otherwise fail in a worker."""
    known = _option_names(name)
    for option, value in options.items():
        if option not in known:
            usable = [other for other in known if other not in _FIXED]
            cause = f"{name} has no such option.{did_you_mean(option, usable)} Its options are {', '.join(usable)}."
            raise SettingError((option,), cause)
        if option in _FIXED and value != _FIXED[option][0]:
            raise SettingError((option,), f"this option can't be changed: {_FIXED[option][1]}")
        try:
            _built(name, {option: value}, seed=0)
        except TypeError:
            raise SettingError((option,), f"{value!r} is not of the kind that {name} takes here") from None
        except ValueError:
            pass  # It may be valid beside another option; the trial below tells.
    if name in _WITH_COVARIANCE and dimension > MAX_COVARIANCE_DIMENSION:
        raise SettingError(
            (),
            f"{name} would adapt a matrix of {dimension:,} × {dimension:,} for this problem, and its limit is"
            f" {MAX_COVARIANCE_DIMENSION:,} variables. Use sade or de1220.",
        )
    _try_starting(name, options, population)


def evolve_with_stock(name: str, options: Mapping[str, Any], seed: int, population: Any) -> Any:
    """Evolve `population`, never losing its best vector, and keeping its integer genes whole."""
    problem = population.problem
    working = population
    if problem.get_nix():
        rounding = pygmo.decorator_problem(problem, fitness_decorator=_rounding_integers)
        working = population_of(rounding, population.get_x(), population.get_f()[:, 0], population.get_seed())
    evolved = _built(name, options, seed).evolve(working)
    vectors, fitness = evolved.get_x(), ordered_fitness(evolved)
    if evolved.champion_f[0] < fitness.min():  # cmaes, xnes and others replace the whole population.
        worst = fitness.argmax()
        vectors[worst], fitness[worst] = evolved.champion_x, evolved.champion_f[0]
    return population_of(problem, _with_whole_integers(vectors, problem.get_ncx()), fitness, population.get_seed())


def evolve_one_task(
    name: str, options: Mapping[str, Any], seed: int, population: Any, task_problem: Callable[[Floats], Any]
) -> Any:
    """Evolve one task's part of every vector, after the earlier tasks of the best. The best vector is never lost."""
    vectors, fitness = population.get_x(), ordered_fitness(population)
    problem = task_problem(vectors[fitness.argmin()])
    parts = pygmo.population(problem, size=0, seed=seed)
    for vector in vectors:
        parts.push_back(vector[problem.place])
    evolved = pygmo.population(population.problem, size=0, seed=population.get_seed())
    for part in evolve_with_stock(name, options, seed, parts).get_x():
        evolved.push_back(problem.mission_vector(part))
    if fitness.min() < (new_fitness := ordered_fitness(evolved)).min():  # A better task can spoil those after it.
        evolved.set_xf(int(new_fitness.argmax()), vectors[fitness.argmin()], [fitness.min()])
    return evolved


def population_of(problem: Any, vectors: Floats, fitness: Floats, seed: int) -> Any:
    """A `pygmo.population` of vectors whose fitness is known, and so is not computed again."""
    population = pygmo.population(problem, size=0, seed=seed)
    for vector, value in zip(vectors, fitness, strict=True):
        population.push_back(vector, [value])
    return population


def ordered_fitness(population: Any) -> Floats:
    """The fitness with NaN as infinity: nothing compares as better than a NaN, so it would never be replaced."""
    fitness = population.get_f()[:, 0]
    return np.where(np.isnan(fitness), np.inf, fitness)


def _option_names(name: str) -> list[str]:
    """pygmo's compiled classes give their signature only as the first line of their docstring."""
    return re.findall(r"(\w+) = ", getattr(pygmo, name).__doc__.strip().splitlines()[0])


def _built(name: str, options: Mapping[str, Any], seed: int) -> Any:
    ours = _OUR_DEFAULTS | dict(options) | {"seed": seed, "force_bounds": True}
    return pygmo.algorithm(getattr(pygmo, name)(**{key: ours[key] for key in _option_names(name) if key in ours}))


def _with_whole_integers(vectors: Floats, continuous_count: int) -> Floats:
    """pygmo puts integer genes last."""
    rounded = np.array(vectors)
    rounded[..., continuous_count:] = np.rint(rounded[..., continuous_count:])
    return rounded


def _rounding_integers(fitness: Callable[[Any, Floats], Any]) -> Callable[[Any, Floats], Any]:
    return lambda problem, vector: fitness(problem, _with_whole_integers(vector, problem.inner_problem.get_ncx()))


class _StartedError(Exception):
    pass


class _TrialProblem:
    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [0.0, 0.0], [1.0, 1.0]

    def fitness(self, vector: Floats) -> list[float]:
        raise _StartedError


def _try_starting(name: str, options: Mapping[str, Any], population: int) -> None:
    """pygmo checks an algorithm's options and its population's size before the first call of `fitness`."""
    spread = np.linspace(0.0, 1.0, population)
    try:
        _built(name, options, seed=0).evolve(population_of(_TrialProblem(), np.c_[spread, spread], spread, seed=0))
    except _StartedError:
        pass
    except ValueError as error:
        cause = str(error).rpartition("what:")[2].strip()
        raise SettingError((), f"{name} can't run so (search.population is {population}): {cause}") from None
