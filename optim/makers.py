"""How an algorithm is made anew for each of its turns, and what it must hand back."""

import copy
import inspect
import random
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pygmo

from overflight.problems.errors import InputError
from overflight.problems.family import SearchAlgorithm


class AlgorithmTurn(NamedTuple):
    seed: int
    island: int
    round_index: int
    state: Mapping[str, np.ndarray]


class Maker(ABC):
    @abstractmethod
    def make(self, turn: AlgorithmTurn) -> Any:
        """Something with `evolve(population)`, and perhaps with a `state`."""


@dataclass(frozen=True)
class OfSearchAlgorithm(Maker):
    kind: type[SearchAlgorithm]
    options: Any

    def make(self, turn: AlgorithmTurn) -> SearchAlgorithm:
        return self.kind(self.options, *turn)


@dataclass(frozen=True)
class OfInstance(Maker):
    """A `pygmo.algorithm`, or what one is made of. Each turn gets a copy."""

    algorithm: Any

    def make(self, turn: AlgorithmTurn) -> Any:
        own = self.algorithm
        own = (own.extract(object) or own) if isinstance(own, pygmo.algorithm) else own
        return _prepared(copy.deepcopy(own), turn)


@dataclass(frozen=True)
class OfClass(Maker):
    """A class or function of another package, which is called with the campaign's options."""

    kind: Any
    options: Mapping[str, Any]

    def make(self, turn: AlgorithmTurn) -> Any:
        try:
            takes_seed = "seed" in inspect.signature(self.kind).parameters
        except ValueError:  # a compiled class
            takes_seed = False
        return OfInstance(self.kind(**{**self.options, **({"seed": turn.seed} if takes_seed else {})})).make(turn)


def _prepared(algorithm: Any, turn: AlgorithmTurn) -> Any:
    algorithm = algorithm if hasattr(algorithm, "evolve") else pygmo.algorithm(algorithm)
    if hasattr(algorithm, "set_seed") and getattr(algorithm, "has_set_seed", lambda: True)():
        algorithm.set_seed(turn.seed)
    if isinstance(getattr(algorithm, "state", None), dict):
        algorithm.state |= turn.state
    return algorithm


def seed_global_generators(seed: int) -> None:
    """For an algorithm that has no generator of its own. Only a worker may do this."""
    random.seed(seed)
    np.random.seed(seed)
    pygmo.set_global_rng_seed(seed)


def checked_population(name: str, evolved: Any) -> Any:
    if not isinstance(evolved, pygmo.population):
        raise InputError(f"{name}.evolve returned {evolved!r:.60}, and must return the pygmo.population")
    return evolved


def checked_state(name: str, state: Any) -> dict[str, np.ndarray]:
    """As a checkpoint would give it back, so that a resumed run sees the same types."""
    if not isinstance(state, Mapping):
        raise InputError(f"{name}.state is {state!r:.60}, and must be a dict of NumPy arrays")
    arrays = {}
    for key, value in state.items():
        try:
            arrays[key] = np.array(value)
        except ValueError:  # rows of different lengths
            arrays[key] = np.array(None)
        if not isinstance(key, str) or arrays[key].dtype.hasobject:
            cause = "A checkpoint holds only numbers, text and arrays of them, under names that are text"
            raise InputError(f"{name}.state[{key!r}] is a {type(value).__name__}. {cause}")
    return arrays
