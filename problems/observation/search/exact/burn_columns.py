"""One satellite's burns as the variables of a program."""

import functools

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.propagator.linearized import Condition
from overflight.models.propagator.numerical import INSIDE_LIMIT
from overflight.models.records import Records
from overflight.problems.observation.search.exact.burn_grid import BurnGrid
from overflight.problems.observation.search.exact.linear_flight import LinearFlight

_INSIDE_TANK = 1 - 1e-6


class BurnColumns:
    """A column is the size (m/s) of a burn of the grid. Together they replace the linearized flight's own burns."""

    def __init__(self, linear: LinearFlight, grid: BurnGrid):
        self.linear, self.grid = linear, grid
        self.satellite = linear.satellite
        self.most_m_s = INSIDE_LIMIT * linear.model.layout.max_impulse_m_s
        self.tank_m_s = _INSIDE_TANK * 1e3 * linear.body.delta_v_km_s

    @functools.cached_property
    def tasks(self) -> Ints:
        """In which each burn falls."""
        return np.searchsorted([task.end_s for task in self.linear.scenario.tasks[:-1]], self.grid.times_s, "right")

    @property
    def kg_per_m_s(self) -> float:
        """Exact for the flight's own delta-v."""
        own_m_s = self.linear.delta_v_m_s
        return self.linear.trajectory.fuel_kg() / own_m_s if own_m_s > 1e-3 else self.linear.kg_per_m_s

    def rows(self, conditions: Records[Condition]) -> tuple[Floats, Floats]:
        """The conditions as a matrix on the columns, and what each row may be at most."""
        matrix = self.linear.worst_effects(conditions, *self.grid)
        return matrix, conditions["room"] + self.linear.own_effect(conditions)
