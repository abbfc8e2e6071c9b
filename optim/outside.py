"""One turn of an algorithm that knows nothing of the family: pygmo's own, or a user's.

The island ranks decision vectors by one number. The algorithm is given genes, and the objectives and constraints that
it can take. Its population is kept in its state, since neither follows from the vectors.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pygmo

from overflight.models.constants import Floats
from overflight.optim.derived_problems import CONSTRAINT_TOLERANCE, INFEASIBLE, DerivedProblem, figure_problem
from overflight.optim.makers import AlgorithmTurn, Maker, checked_population, checked_state, seed_global_generators
from overflight.optim.populations import ordered_fitness, population_of
from overflight.problems.encoding import Encoding
from overflight.problems.family import NOMINEE, SETTLED, Family

FRONT, FRONT_OBJECTIVES = "front_vectors", "front_objectives"
"""In a state: the vectors that no other beats in every objective, and those objectives. All are decoded."""
_OWN = "own/"


@dataclass(frozen=True)
class OutsideStep:
    name: str
    maker: Maker
    family: Family[Any] = field(compare=False)
    scenario: Any
    task: int | None = None
    """From 0, if it works on one."""
    takes_genes: bool = True
    objectives: tuple[str, ...] = ()
    """Figures, in place of the objectives of the family's problem."""
    folds_constraints: bool = False
    estimates_gradient: bool = False

    def posed(self, best: Floats) -> tuple[DerivedProblem, Encoding, Any]:
        """The problem in genes and their encoding, and the family's own problem if that is the same."""
        family, scenario = self.family, self.scenario
        own = family.problem(scenario)
        whole, place = DerivedProblem.of(own), slice(None)
        problem = figure_problem(family, scenario, self.objectives) if self.objectives else whole
        if self.task is not None:
            of_task = family.task_problem(scenario, self.task, best)
            problem, place = DerivedProblem.of(of_task), of_task.place
        encoding = family.encoding(scenario, best, place) if self.takes_genes else None
        is_own = problem is whole and not (encoding or self.folds_constraints or self.estimates_gradient)
        is_own &= not (whole.integers and self.takes_genes)
        encoding = encoding or _WholeIntegers(best, np.arange(len(best))[place], whole)
        problem = replace(problem.in_genes(encoding, place), estimates_gradient=self.estimates_gradient)
        return problem.unconstrained() if self.folds_constraints else problem, encoding, own if is_own else None

    def evolve(self, turn: AlgorithmTurn, population: Any) -> tuple[Any, dict[str, np.ndarray]]:
        """The population, which never loses its best vector, and the new state."""
        vectors, ranks = population.get_x(), ordered_fitness(population)
        problem, encoding, own = self.posed(vectors[ranks.argmin()])
        genes, fitness = _members(problem, encoding, vectors, turn)
        seed_global_generators(turn.seed)
        own_state = {name.removeprefix(_OWN): value for name, value in turn.state.items() if name.startswith(_OWN)}
        algorithm = self.maker.make(turn._replace(state=own_state))
        evolved = algorithm.evolve(first_population(own or problem, genes, fitness, turn.seed))
        genes, fitness = _with_champion(problem, checked_population(self.name, evolved), len(vectors))
        new_vectors = np.array([encoding.vector(row) for row in genes])
        objectives = np.array([problem.folded(row) for row in fitness])
        state = {"genes": genes, "fitness": fitness, "vectors": new_vectors} | self._state_of(algorithm, encoding)
        if problem.objectives > 1:
            state |= _front(new_vectors, objectives)
        is_ranked = self.task is None and not self.objectives
        new_ranks = objectives[:, 0] if is_ranked else np.array([population.problem.fitness(x)[0] for x in new_vectors])
        after = population_of(population.problem, new_vectors, new_ranks, population.get_seed())
        if ranks.min() < ordered_fitness(after).min():
            after.set_xf(int(ordered_fitness(after).argmax()), vectors[ranks.argmin()], [ranks.min()])
        return after, state

    def _state_of(self, algorithm: Any, encoding: Encoding) -> dict[str, np.ndarray]:
        own = checked_state(self.name, algorithm.state) if isinstance(getattr(algorithm, "state", 0), Mapping) else {}
        for_the_run = {SETTLED: own[SETTLED]} if SETTLED in own else {}
        for_the_run |= {NOMINEE: encoding.vector(own[NOMINEE])} if NOMINEE in own else {}
        return {_OWN + name: value for name, value in own.items()} | for_the_run


class _WholeIntegers(Encoding):
    """Most algorithms pass fractions. pygmo puts integer entries last."""

    def __init__(self, like: Floats, places: Any, whole: DerivedProblem):
        super().__init__(like, places, whole.bounds)
        self._is_integer = places >= len(like) - whole.integers

    def _entries(self, genes: Floats) -> Floats:
        return np.where(self._is_integer, np.rint(genes), genes)


def first_population(user_problem: Any, genes: Floats, fitness: Floats, seed: int) -> Any:
    problem = pygmo.problem(user_problem)
    problem.c_tol = [CONSTRAINT_TOLERANCE] * problem.get_nc()
    return population_of(problem, genes, fitness, seed)


def _members(
    problem: DerivedProblem, encoding: Encoding, vectors: Floats, turn: AlgorithmTurn
) -> tuple[Floats, Floats]:
    """The genes and the fitness of the island's vectors. With several objectives, the best of those and its last."""
    random = np.random.default_rng(turn.seed)
    last = zip(*(turn.state.get(name, ()) for name in ("vectors", "genes", "fitness")), strict=True)
    kept = [member for member in last if np.array_equal(member[0], encoding.vector(member[1]))]
    known = {vector.tobytes(): (genes, fitness) for vector, genes, fitness in kept}

    def member(vector: Floats) -> tuple[Floats, Floats]:
        if vector.tobytes() in known:
            return known[vector.tobytes()]
        genes = encoding.genes(vector, random)
        return genes, np.asarray(problem.fitness(genes), np.float64)

    if problem.objectives == 1 or len(kept) < len(vectors):
        members = [member(vector) for vector in vectors]
    else:
        pool = [own[1:] for own in kept] + [member(vector) for vector in vectors if vector.tobytes() not in known]
        best = set(pygmo.select_best_N_mo([problem.folded(own[1]) for own in pool], len(vectors)).tolist())
        newcomers = iter(sorted(best - set(range(len(kept)))))  # each takes a place, which means a weight in `moead`
        members = [pool[place if place in best else next(newcomers)] for place in range(len(kept))]
    fitness = np.array([own[1] for own in members])
    return np.array([own[0] for own in members]), np.where(np.isnan(fitness), np.inf, fitness)


def _with_champion(problem: DerivedProblem, evolved: Any, size: int) -> tuple[Floats, Floats]:
    """`cmaes`, `xnes` and others replace the whole population."""
    genes, fitness = evolved.get_x(), evolved.get_f()
    if len(genes) != size:
        raise RuntimeError(f"it changed the population's size from {size} to {len(genes)}")
    if problem.objectives == 1:
        ranks = np.array([problem.folded(row)[0] for row in fitness])
        if problem.folded(evolved.champion_f)[0] < ranks.min():
            genes[ranks.argmax()], fitness[ranks.argmax()] = evolved.champion_x, evolved.champion_f
    inside = np.clip(genes, *problem.bounds)
    for row in np.flatnonzero((inside != genes).any(axis=1)):
        fitness[row] = problem.fitness(inside[row])
    return inside, fitness


def _front(vectors: Floats, objectives: Floats) -> dict[str, np.ndarray]:
    points, rows = np.unique(objectives, axis=0, return_index=True)
    first = pygmo.fast_non_dominated_sorting(points)[0][0].astype(int) if len(points) > 1 else np.zeros(1, int)
    rows = rows[first[(points[first] < INFEASIBLE).all(axis=1)]]
    return {FRONT: vectors[rows], FRONT_OBJECTIVES: objectives[rows]}
