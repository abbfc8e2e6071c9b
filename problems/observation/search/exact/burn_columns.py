"""One satellite's burns as the variables of a program."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Flags, Floats, Ints
from overflight.models.propagator.burns import Burn, burns_at
from overflight.models.propagator.linearized import Condition
from overflight.models.records import Records
from overflight.problems.observation.planning.plan import NumericalPlan
from overflight.problems.observation.search.exact.burn_grid import BurnGrid, gap_s
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.program import Program

_INSIDE_TANK, _INSIDE_FUEL = 1 - 1e-6, 1 - 1e-4
_ROUNDING_S = 1e-6
LEAST_BURN_M_S = 1e-5


class BurnColumns:
    """A column is the size (m/s) of a burn of the grid. Together they replace the linearized flight's own burns."""

    def __init__(self, linear: LinearFlight, grid: BurnGrid):
        self.linear, self.grid = linear, grid
        self.satellite = linear.satellite
        self.most_m_s = linear.most_m_s
        self.tank_m_s = _INSIDE_TANK * 1e3 * linear.body.delta_v_km_s

    @functools.cached_property
    def tasks(self) -> Ints:
        """In which each burn falls."""
        return np.searchsorted([task.end_s for task in self.linear.scenario.tasks[:-1]], self.grid.times_s, "right")

    @property
    def kg_per_m_s(self) -> float:
        """Exact for the flight's own delta-v."""
        own_m_s = self.linear.delta_v_m_s
        return self.linear.trajectory.fuel_cost_kg() / own_m_s if own_m_s > 1e-3 else self.linear.kg_per_m_s

    def rows(self, conditions: Records[Condition]) -> tuple[Floats, Floats]:
        """The conditions as a matrix on the columns, and what each row may be at most."""
        matrix = self.linear.worst_effects(conditions, *self.grid)
        return matrix, conditions["room"] + self.linear.own_effect(conditions)

    def burns(self, sizes_m_s: Floats) -> Records[Burn]:
        """One for each time of the grid, however small."""
        times_s, burn = np.unique(self.grid.times_s, return_inverse=True)
        impulses = [np.bincount(burn, sizes_m_s * direction, len(times_s)) for direction in self.grid.directions.T]
        return burns_at(times_s, np.transpose(impulses))

    def ways_out_of_a_conflict(self, sizes_m_s: Floats) -> list[Flags]:
        """For the first burns that are too close together, the largest first: the columns that go with keeping it."""
        (times_s, sizes_m_s), gap = self._used(sizes_m_s), gap_s(self.linear) - _ROUNDING_S
        if not len(close := np.flatnonzero(np.diff(times_s) < gap)):
            return []
        conflict = np.flatnonzero((times_s >= times_s[close[0]]) & (times_s < times_s[close[0]] + gap))
        aparts_s = np.abs(self.grid.times_s - times_s[conflict[np.argsort(-sizes_m_s[conflict], kind="stable")], None])
        return list((aparts_s == 0) | (aparts_s > gap))

    def columns_of_burns(self, sizes_m_s: Floats) -> list[Flags]:
        """Of a solution with no conflict, the smallest burn first: the columns with which each stays one burn."""
        times_s, sizes_m_s = self._used(sizes_m_s)
        return list(self.grid.times_s == times_s[np.argsort(sizes_m_s, kind="stable"), None])

    def needs_caps(self, sizes_m_s: Floats) -> bool:
        return bool(sizes_m_s.sum() > self.most_m_s)

    def add_caps(self, program: Program, sizes: Ints, span_s: float | None = None) -> None:
        """All that it burns within any such span, by default the least gap, is at most the largest burn."""
        grid_s, starts_s = self.grid.times_s, np.unique(self.grid.times_s)
        span_s = span_s or gap_s(self.linear) - _ROUNDING_S
        lasts, own = np.unique(np.searchsorted(grid_s, starts_s + span_s), return_index=True)
        firsts = np.searchsorted(grid_s, starts_s[own])
        rows: Ints = np.repeat(np.arange(len(firsts)), lasts - firsts)
        columns = np.arange(len(rows)) - np.searchsorted(rows, rows) + firsts[rows]
        program.sums((rows, sizes[columns], 1.0), upper=np.full(len(firsts), self.most_m_s))

    def _used(self, sizes_m_s: Floats) -> tuple[Floats, Floats]:
        """The times at which the solution burns, and how much."""
        times_s, burn = np.unique(self.grid.times_s, return_inverse=True)
        sizes_m_s = np.bincount(burn, sizes_m_s, len(times_s)).astype(float)
        return times_s[sizes_m_s > LEAST_BURN_M_S], sizes_m_s[sizes_m_s > LEAST_BURN_M_S]


def limit_true_fuel(program: Program, plan: NumericalPlan, fleet: Sequence[BurnColumns], sizes: Sequence[Ints]) -> None:
    """The limit on all fuel is in true kg. Where the fleet's fuel is counted otherwise, it needs a row of its own."""
    scenario = plan.model.scenario
    if not scenario.counts_kilograms and scenario.limits.max_total_fuel_kg < math.inf:
        others_kg = plan.fuel_kg - sum(burns.linear.trajectory.fuel_kg() for burns in fleet)
        rates = [
            burns.linear.trajectory.fuel_kg() / burns.linear.delta_v_m_s
            if burns.linear.delta_v_m_s > 1e-3
            else burns.linear.burnt_kg_per_m_s
            for burns in fleet
        ]
        program.rows(
            *zip(sizes, rates, strict=True),
            upper=max(_INSIDE_FUEL * scenario.limits.max_total_fuel_kg - others_kg, 0.0),
        )
