"""Before a run, an outside algorithm is tried on a trivial problem of the same shape, to find how it can be served."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from overflight.models.constants import Floats
from overflight.optim.derived_problems import DerivedProblem
from overflight.optim.makers import AlgorithmTurn, checked_population, checked_state
from overflight.optim.outside import OutsideStep, first_population
from overflight.problems.errors import InputError

_MOST_CALLS, _DIMENSION = 400, 4
_PYGMO_CAUSE = "what:"


class UnfitError(InputError):
    """The algorithm refuses the problem or the population, in whatever form."""


class _EnoughError(BaseException):
    """It passes through an algorithm that catches its own errors."""


def served(step: OutsideStep, population: int, objectives: tuple[str, ...], prefers_several: bool) -> OutsideStep:
    """The step with the first form of the problem that its algorithm takes. Raises `InputError`.

    `objectives` are the figures that it may trade. An algorithm that fails for a reason of its own may need the real
    problem, so that alone is no refusal.
    """
    causes, doubtful = [], []
    for form in _forms(step, objectives, prefers_several):
        try:
            _try(form, population)
        except InputError:
            raise
        except Exception as error:
            if _PYGMO_CAUSE in str(error):
                causes.append(" ".join(str(error).rpartition(_PYGMO_CAUSE)[2].split()))
            else:
                doubtful.append(form)
        else:
            return form
    if doubtful:
        return doubtful[0]
    # Of the causes, the one that another form of the problem is least likely to mend.
    cause = min(causes, key=lambda own: [word in own.lower() for word in ("gradient", "constraints", "objective")])
    raise UnfitError(f"{step.name} can't run so (search.population is {population}): {cause}")


def _forms(step: OutsideStep, objectives: tuple[str, ...], prefers_several: bool) -> Iterator[OutsideStep]:
    choices = [(), objectives] if objectives and step.task is None else [()]
    folds = (False, True) if DerivedProblem.of(step.family.problem(step.scenario)).has_constraints else (False,)
    for own, fold, estimate in itertools.product(choices[:: -1 if prefers_several else 1], folds, (False, True)):
        yield replace(step, objectives=own, folds_constraints=fold, estimates_gradient=estimate)


def _try(step: OutsideStep, size: int) -> None:
    lowest = np.array(DerivedProblem.of(step.family.problem(step.scenario)).bounds[0])
    real, _, own = step.posed(lowest)
    width, calls = real.objectives + real.equalities + real.inequalities, itertools.count(-size)

    def fitness(x: Floats) -> list[float]:
        if next(calls) > _MOST_CALLS:
            raise _EnoughError
        return [float(((x - number / width) ** 2).sum()) for number in range(width)]

    toy = replace(real, function=fitness, bounds=(np.zeros(_DIMENSION), np.ones(_DIMENSION)), integers=0)
    toy = replace(toy, estimates_gradient=toy.estimates_gradient or hasattr(own, "gradient"))
    genes, algorithm = np.random.default_rng(0).random((size, _DIMENSION)), _made(step)
    try:
        evolved = algorithm.evolve(first_population(toy, genes, np.array([fitness(row) for row in genes]), 0))
    except _EnoughError:
        pass
    else:
        checked_population(step.name, evolved)
    if isinstance(getattr(algorithm, "state", None), Mapping):
        checked_state(step.name, algorithm.state)


def _made(step: OutsideStep) -> Any:
    try:
        return step.maker.make(AlgorithmTurn(0, 0, 0, {}))
    except Exception as error:
        if _PYGMO_CAUSE in str(error):
            raise
        raise InputError(f"{step.name} can't be set up ({type(error).__name__}: {error})") from error
