"""A local minimum of a small smooth problem with bounds and inequalities, by either of two builds of SLSQP."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pygmo

from overflight.models.constants import Floats

_STEP = 1e-7  # of the differences that stand for the gradient


@dataclass(frozen=True)
class SmoothProblem:
    """The least `objective` with no `slack` below zero. Its variables and values are all about 1 in size."""

    objective: Callable[[Floats], float]
    slack: Callable[[Floats], Sequence[float]]
    lower: Sequence[float]
    upper: Sequence[float]

    def __deepcopy__(self, memo: dict[int, object]) -> "SmoothProblem":
        return self  # it never changes, and pygmo copies it at every turn

    def fitness(self, point: Floats) -> Floats:
        return np.array([self.objective(point), *(-slack for slack in self.slack(point))])

    def gradient(self, point: Floats) -> Floats:
        moved = np.array([self.fitness(point + step) for step in _STEP * np.eye(len(point))])
        return ((moved - self.fitness(point)) / _STEP).T.ravel()

    def get_bounds(self) -> tuple[Sequence[float], Sequence[float]]:
        return self.lower, self.upper

    def get_nic(self) -> int:
        return len(self.slack(np.array(self.lower)))


def by_nlopt(problem: SmoothProblem, guess: Floats) -> Floats:
    """NLopt calls no BLAS, so every processor finds the same point."""
    solver, stated = pygmo.nlopt("slsqp"), pygmo.problem(problem)
    solver.maxeval, solver.ftol_abs, solver.xtol_rel, stated.c_tol = 80, 1e-5, 0.0, 1e-4
    start = pygmo.population(stated)
    start.push_back(np.clip(guess, problem.lower, problem.upper))
    return np.asarray(pygmo.algorithm(solver).evolve(start).champion_x)


def by_scipy(problem: SmoothProblem, guess: Floats) -> Floats:
    """The point that the checkpoints of format 1 rest on. It may differ between OpenBLAS's kernels."""
    from scipy.optimize import minimize

    result = minimize(
        problem.objective,
        guess,
        method="SLSQP",
        bounds=list(zip(problem.lower, problem.upper, strict=True)),
        constraints={"type": "ineq", "fun": problem.slack},
        options={"maxiter": 40, "ftol": 1e-4},
    )
    return np.asarray(result.x)


SOLVERS = {"nlopt": by_nlopt, "scipy": by_scipy}
