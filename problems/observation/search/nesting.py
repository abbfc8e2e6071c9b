"""For a search that runs another on a scenario much like its own."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from overflight.models.constants import Floats

_State = Mapping[str, np.ndarray]


def state_under(prefix: str, state: _State) -> dict[str, np.ndarray]:
    """The inner search's state has names of its own, since what it proves holds only for its scenario."""
    return {name.removeprefix(prefix): own for name, own in state.items() if name.startswith(prefix)}


def with_state_under(prefix: str, state: _State, inner: _State) -> dict[str, np.ndarray]:
    outer = {name: own for name, own in state.items() if not name.startswith(prefix)}
    return outer | {prefix + name: own for name, own in inner.items()}


def take_if_better(population: Any, vector: Floats) -> None:
    """In place of the worst member."""
    fitness, worst = population.problem.fitness(vector), int(population.get_f().argmax())
    if fitness[0] < population.get_f()[worst, 0] and not (population.get_x() == vector).all(axis=1).any():
        population.set_xf(worst, vector, fitness)
