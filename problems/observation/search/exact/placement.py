"""When to burn: the linear program on a fine grid, held step by step to the gap between burns and to few of them."""

import math

import numpy as np

from overflight.models.constants import Flags, Floats, Ints
from overflight.problems.observation.search.exact.burn_grid import gap_s
from overflight.problems.observation.search.exact.burn_program import LEAST_BURN_M_S, BurnProgram

_TRIED_PER_CONFLICT = 3
_CAREFUL_CONFLICTS = 6  # after these, the largest burn of a conflict stays
_WORTH_A_BURN = 0.003  # the least share of a satellite's cost that a burn must save
_ROUNDING_S = 1e-6


class Placement:
    def __init__(self, burn_program: BurnProgram):
        self._burn_program = burn_program
        self._allowed = [np.ones(len(sizes), bool) for sizes in burn_program.sizes]
        self._capped = [False] * len(burn_program.sizes)

    def solve(self, most_cost: float) -> float:
        """The cost, which is given up on once it passes `most_cost`."""
        cost, conflicts = self._solved(), 0
        # Each turn rules out a time that the solution uses, so the grid bounds their number.
        while cost <= most_cost and cost < math.inf and (conflict := self._first_conflict()):
            (index, times_s), conflicts = conflict, conflicts + 1
            times_s = times_s[: _TRIED_PER_CONFLICT if conflicts <= _CAREFUL_CONFLICTS else 1]
            grid_s, gap = self._burn_program.fleet[index].grid.times_s, gap_s(self._burn_program.fleet[index].linear)
            apart_s = [np.abs(grid_s - time_s) for time_s in times_s]
            options = [self._allowed[index] & ((own_s == 0) | (own_s > gap - _ROUNDING_S)) for own_s in apart_s]
            costs = [self._with(index, option) for option in options]
            best = int(np.argmin(costs))
            cost = costs[-1] if best == len(costs) - 1 else self._with(index, options[best])
        return self._pruned(cost) if cost <= most_cost and cost < math.inf else cost

    def _pruned(self, cost: float) -> float:
        """Without the burns that buy next to nothing, and with no more than a decision vector holds."""
        burn_program = self._burn_program
        for index, burns in enumerate(burn_program.fleet):
            self._allow(index, np.isin(burns.grid.times_s, self._used(index)[0]))
        for index, burns in enumerate(burn_program.fleet):
            times_s, sizes_m_s = self._used(index)
            worth = _WORTH_A_BURN * burn_program.fuel_cost(index)
            for time_s in times_s[np.argsort(sizes_m_s, kind="stable")]:
                before = self._allowed[index]
                too_many = len(np.unique(burns.grid.times_s[before])) > burns.linear.model.layout.slot_count
                if (trial := self._with(index, before & (burns.grid.times_s != time_s))) <= cost + worth or too_many:
                    cost = trial
                else:
                    self._allow(index, before)
        return self._solved()

    def _first_conflict(self) -> tuple[int, Floats] | None:
        """A satellite, and the times of its first burns that are too close together, the largest first."""
        for index, burns in enumerate(self._burn_program.fleet):
            (times_s, sizes_m_s), gap = self._used(index), gap_s(burns.linear) - _ROUNDING_S
            if len(close := np.flatnonzero(np.diff(times_s) < gap)):
                conflict = np.flatnonzero((times_s >= times_s[close[0]]) & (times_s < times_s[close[0]] + gap))
                return index, times_s[conflict[np.argsort(-sizes_m_s[conflict], kind="stable")]]
        return None

    def _used(self, index: int) -> tuple[Floats, Floats]:
        """The times at which the solution burns, and how much."""
        times_s, burn = np.unique(self._burn_program.fleet[index].grid.times_s, return_inverse=True)
        sizes_m_s = np.bincount(burn, self._burn_program.values[self._burn_program.sizes[index]], len(times_s)).astype(
            float
        )
        return times_s[sizes_m_s > LEAST_BURN_M_S], sizes_m_s[sizes_m_s > LEAST_BURN_M_S]

    def _with(self, index: int, allowed: Flags) -> float:
        self._allow(index, allowed)
        return self._solved()

    def _allow(self, index: int, allowed: Flags) -> None:
        self._allowed[index] = allowed
        self._burn_program.program.set_bounds(self._burn_program.sizes[index], np.where(allowed, np.inf, 0.0))

    def _solved(self) -> float:
        """The rows on the largest impulse are many, and are added for a satellite once it burns that much in all."""
        burn_program, cost = self._burn_program, self._burn_program.solve()
        for index, burns in enumerate(burn_program.fleet):
            if not self._capped[index] and burn_program.values[burn_program.sizes[index]].sum() > burns.most_m_s:
                self._capped[index] = True
                cap_burns(burn_program, index, gap_s(burns.linear) - _ROUNDING_S)
                return self._solved()
        return cost


def cap_burns(burn_program: BurnProgram, index: int, span_s: float) -> None:
    """All that a satellite burns within any such span is at most one impulse."""
    burns, grid_s = burn_program.fleet[index], burn_program.fleet[index].grid.times_s
    starts_s = np.unique(grid_s)
    lasts, own = np.unique(np.searchsorted(grid_s, starts_s + span_s), return_index=True)
    firsts = np.searchsorted(grid_s, starts_s[own])
    rows: Ints = np.repeat(np.arange(len(firsts)), lasts - firsts)
    columns = np.arange(len(rows)) - np.searchsorted(rows, rows) + firsts[rows]
    burn_program.program.sums(
        (rows, burn_program.sizes[index][columns], 1.0), upper=np.full(len(firsts), burns.most_m_s)
    )
