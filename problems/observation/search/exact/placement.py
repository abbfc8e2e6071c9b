"""When to burn: the linear program on a fine grid, held step by step to the gap between burns and to few of them."""

import math

import numpy as np

from overflight.models.constants import Flags, Floats
from overflight.models.propagator.spacecraft import least_burn_m_s
from overflight.problems.observation.search.exact.burn_columns import LEAST_BURN_M_S
from overflight.problems.observation.search.exact.burn_program import BurnProgram

_TRIED_PER_CONFLICT = 3
_CAREFUL_CONFLICTS = 6  # after these, the largest burn of a conflict stays
_WORTH_A_BURN = 0.003  # the least share of a satellite's cost that a burn must save
_TRIED_FOR_FEWER = 6
_ABOVE_LEAST = 1.02


class Placement:
    def __init__(self, burn_program: BurnProgram):
        self._burn_program = burn_program
        self._allowed = [np.ones(len(sizes), bool) for sizes in burn_program.sizes]
        self._capped = [False] * len(burn_program.sizes)

    def solve(self, most_cost: float) -> float:
        """The cost, which is given up on once it passes `most_cost`."""
        cost, conflicts = self._solved(), 0
        # Each turn rules out a column that the solution uses, so the grid bounds their number.
        while cost <= most_cost and cost < math.inf and (conflict := self._first_conflict()):
            (index, ways), conflicts = conflict, conflicts + 1
            ways = ways[: _TRIED_PER_CONFLICT if conflicts <= _CAREFUL_CONFLICTS else 1]
            cost = self._best_of(index, [self._allowed[index] & way for way in ways])[0]
        return self._pruned(cost) if cost <= most_cost and cost < math.inf else cost

    def _pruned(self, cost: float) -> float:
        """Without the burns that buy next to nothing, with none too small, and with no more than are allowed."""
        fleet = self._burn_program.fleet
        burns = [own.columns_of_burns(self._sizes_m_s(index)) for index, own in enumerate(fleet)]
        worths = [_WORTH_A_BURN * self._burn_program.fuel_cost(index) for index in range(len(fleet))]
        for index, own in enumerate(burns):
            self._allow(index, np.any([np.zeros_like(self._allowed[index]), *own], axis=0))
        for index, own in enumerate(burns):
            while len(own) > fleet[index].linear.most_burns:
                cost, dropped = self._best_of(index, [self._allowed[index] & ~one for one in own[:_TRIED_FOR_FEWER]])
                own.pop(dropped)
            for columns in own:
                before = self._allowed[index]
                if (trial := self._with(index, before & ~columns)) <= cost + worths[index]:
                    cost = trial
                else:
                    self._allow(index, before)
        for index, own in enumerate(burns):
            self._without_small_burns(index, own)
        return self._solved()

    def _without_small_burns(self, index: int, burns: list[Flags]) -> None:
        """Each is dropped or raised to the least, whichever costs less."""
        linear, program = self._burn_program.fleet[index].linear, self._burn_program.program
        least_m_s = _ABOVE_LEAST * least_burn_m_s(linear.spacecraft, linear.trajectory.arcs[-1].mass_kg)
        while least_m_s and self._solved() < math.inf:
            sizes_m_s = np.array([self._sizes_m_s(index)[own].sum() for own in burns])
            if not len(small := np.flatnonzero((sizes_m_s > LEAST_BURN_M_S) & (sizes_m_s < least_m_s))):
                return
            columns, before = burns.pop(small[0]), self._allowed[index]
            floor = program.columns(0.0, least_m_s, least_m_s)
            program.rows((floor, 1.0), (self._burn_program.sizes[index][columns], -1.0), upper=0.0)
            raised = self._solved()
            program.set_bounds(floor, 0.0)
            if self._with(index, before & ~columns) > raised:
                self._allow(index, before)
                program.set_bounds(floor, least_m_s, least_m_s)

    def _first_conflict(self) -> tuple[int, list[Flags]] | None:
        for index, burns in enumerate(self._burn_program.fleet):
            if ways := burns.ways_out_of_a_conflict(self._sizes_m_s(index)):
                return index, ways
        return None

    def _best_of(self, index: int, options: list[Flags]) -> tuple[float, int]:
        """The least cost and its option, which then stands."""
        costs = [self._with(index, option) for option in options]
        best = int(np.argmin(costs))
        return costs[-1] if best == len(costs) - 1 else self._with(index, options[best]), best

    def _sizes_m_s(self, index: int) -> Floats:
        sizes_m_s: Floats = self._burn_program.values[self._burn_program.sizes[index]]
        return sizes_m_s

    def _with(self, index: int, allowed: Flags) -> float:
        self._allow(index, allowed)
        return self._solved()

    def _allow(self, index: int, allowed: Flags) -> None:
        self._allowed[index] = allowed
        self._burn_program.program.set_bounds(self._burn_program.sizes[index], np.where(allowed, np.inf, 0.0))

    def _solved(self) -> float:
        """The rows on the largest burn are many, and are added for a satellite once it may need them."""
        burn_program, cost = self._burn_program, self._burn_program.solve()
        for index, burns in enumerate(burn_program.fleet):
            if not self._capped[index] and burns.needs_caps(self._sizes_m_s(index)):
                self._capped[index] = True
                burns.add_caps(burn_program.program, burn_program.sizes[index])
                return self._solved()
        return cost
