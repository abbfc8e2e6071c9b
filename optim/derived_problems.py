"""pygmo problems that are made of a family's: with other objectives, other genes, or one number to rank by."""

import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import pygmo

from overflight.models.constants import Floats
from overflight.problems.batch import BatchFitness
from overflight.problems.encoding import Encoding
from overflight.problems.errors import InputError
from overflight.problems.family import Family, Figures
from overflight.problems.inputs.keys import did_you_mean

INFEASIBLE = 1e100
"""Where constraints are folded into the objectives, those of a vector that breaks one are at least this."""
CONSTRAINT_TOLERANCE = 1e-6

Term = str | Callable[[Any], float]
"""A figure's name, or a function of all figures."""


@dataclass(frozen=True, eq=False)
class DerivedProblem(BatchFitness):
    function: Callable[[Floats], Any]
    bounds: tuple[Any, Any]
    name: str
    objectives: int = 1
    equalities: int = 0
    inequalities: int = 0
    integers: int = 0
    estimates_gradient: bool = False

    @classmethod
    def of(cls, user_problem: Any) -> Self:
        own = pygmo.problem(user_problem)
        counts = own.get_nobj(), own.get_nec(), own.get_nic(), own.get_nix()
        return cls(partial(_fitness, own), own.get_bounds(), own.get_name(), *counts)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self  # it never changes, and pygmo copies it at every turn

    def fitness(self, x: Floats) -> Any:
        return self.function(x)

    def has_gradient(self) -> bool:
        return self.estimates_gradient

    def gradient(self, x: Floats) -> Any:
        return pygmo.estimate_gradient(self.function, x, 1e-6)

    def get_bounds(self) -> tuple[Any, Any]:
        return self.bounds

    def get_name(self) -> str:
        return self.name

    def get_nobj(self) -> int:
        return self.objectives

    def get_nec(self) -> int:
        return self.equalities

    def get_nic(self) -> int:
        return self.inequalities

    def get_nix(self) -> int:
        return self.integers

    @property
    def has_constraints(self) -> bool:
        return bool(self.equalities or self.inequalities)

    def folded(self, fitness: Floats) -> Floats:
        """The objectives alone, such that any feasible vector beats any other, and a small breach a great one."""
        objectives, equal, less = np.split(np.asarray(fitness), [self.objectives, self.objectives + self.equalities])
        breach = np.maximum(np.concatenate([np.abs(equal), less]) - CONSTRAINT_TOLERANCE, 0.0).sum()
        values = objectives if breach == 0 else np.full(self.objectives, INFEASIBLE * (1 + breach))
        return np.where(np.isnan(values), np.inf, values)

    def unconstrained(self) -> Self:
        return replace(self, function=lambda x: self.folded(self.function(x)), equalities=0, inequalities=0)

    def in_genes(self, encoding: Encoding, place: slice = slice(None)) -> Self:
        """This problem takes the part `place` of the encoding's vectors."""
        return replace(self, function=lambda x: self.function(encoding.vector(x)[place]), bounds=encoding.bounds)


def island_problem(family: Family[Any], scenario: Any) -> Any:
    """What the islands rank by: the family's problem, or its first objective where the constraints hold."""
    if pygmo.problem(own := family.problem(scenario)).get_nf() == 1:
        return own
    whole = DerivedProblem.of(own).unconstrained()
    return replace(whole, function=lambda x: whole.function(x)[:1], objectives=1)


def figure_problem(
    family: Family[Any], scenario: Any, objectives: Sequence[Term], constraints: Sequence[Term] = ()
) -> DerivedProblem:
    """Raises `InputError` for a term that is neither a figure nor a function."""
    figures, own = family.figures(scenario), DerivedProblem.of(family.problem(scenario))
    for term in (*objectives, *constraints):
        if not callable(term) and term not in figures.names:
            names, hint = ", ".join(figures.names), did_you_mean(str(term), figures.names)
            raise InputError(f"{term!r:.60} is neither a function nor a figure.{hint} The figures are {names}.")
    function = partial(_estimated_terms, figures, (*objectives, *constraints))
    return DerivedProblem(function, own.bounds, own.name, len(objectives), 0, len(constraints), own.integers)


def term_values(figures: Figures, terms: Sequence[Term], evaluation: Any) -> list[float]:
    """Of each, less is better."""
    values = []
    for term in terms:
        value = term(evaluation) if callable(term) else getattr(evaluation, term)
        if not isinstance(value, numbers.Real) or isinstance(value, bool):
            name = getattr(term, "__qualname__", term)
            raise InputError(f"the function {name} returned {value!r:.60}, and must return one number")
        values.append(-float(value) if term in figures.maximised else float(value))
    return values


def _fitness(problem: Any, x: Floats) -> Any:
    return problem.fitness(x)


def _estimated_terms(figures: Figures, terms: Sequence[Term], vector: Floats) -> list[float]:
    return term_values(figures, terms, figures.estimated(vector))
