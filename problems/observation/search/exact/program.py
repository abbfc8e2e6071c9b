"""A linear or mixed-integer program that is built in blocks, and solved by HiGHS."""

import itertools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from overflight.models.constants import Floats, Ints

_NEGLIGIBLE = 1e-8  # HiGHS warns of smaller coefficients
# On these programs, plain branching closes the gap about five times sooner than HiGHS does with all its extras.
_LEAN = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
_STATUS = highspy.HighsModelStatus
_BOUNDED = (_STATUS.kOptimal, _STATUS.kSolutionLimit, _STATUS.kInterrupt, _STATUS.kObjectiveBound)
"""The second is the limit on nodes, and the third that on checks."""
_ENTRIES_AT_FULL_NODES = 40_000
_SOLVE_COST_S, _MIXED_COST_S, _ITERATION_COST_S, _ENTRY_COST_S = 5e-4, 0.01, 3e-5, 1.8e-9
_CHECK_COST_S_PER_ENTRY, _LEAST_CHECKS = 4e-7, 25
_BRANCHING_FACTOR = 3.5  # on an iteration, for the cuts and the heuristics that come with it


@dataclass
class Effort:
    """Work done, in about the seconds that it takes. It is counted and never timed, so that a search repeats."""

    spent_s: float = 0.0
    longest_solve_s: float = math.inf
    """Branching is broken off after so much."""


class Answer(NamedTuple):
    values: Floats | None
    """None if no solution was found."""
    cost: float
    bound: float
    """No solution costs less. It is minus infinity where the solver showed nothing."""


class Program:
    """It minimises. Rows may be added and bounds changed after a solve, which the next one then starts from."""

    def __init__(self, effort: Effort, seed: int = 0):
        self._highs, self._effort = highspy.Highs(), effort
        self._set(output_flag=False, threads=1, random_seed=seed, **_LEAN)
        self._column_count, self.row_count, self.entry_count, self.integer_count = 0, 0, 0, 0

    def columns(self, cost: ArrayLike, upper: ArrayLike = math.inf, lower: ArrayLike = 0.0) -> Ints:
        """One for each `cost`."""
        costs, uppers, lowers = (
            np.array(part, np.float64, ndmin=1) for part in np.broadcast_arrays(cost, upper, lower)
        )
        first, none = self._column_count, np.zeros(0, np.int32)
        self._highs.addCols(len(costs), costs, lowers, uppers, 0, np.zeros(len(costs), np.int32), none, np.zeros(0))
        self._column_count += len(costs)
        return np.arange(first, self._column_count)

    def binaries(self, count: int) -> Ints:
        columns = self.columns(np.zeros(count), 1.0)
        self._highs.changeColsIntegrality(count, columns.astype(np.int32), np.ones(count, np.uint8))
        self.integer_count += count
        return columns

    def rows(self, *terms: tuple[ArrayLike, ArrayLike], upper: ArrayLike, lower: ArrayLike = -math.inf) -> Ints:
        """One for each `upper`. A term is columns and their coefficients, which broadcast to a row of each per row."""
        uppers, lowers = (np.array(part, np.float64, ndmin=1) for part in np.broadcast_arrays(upper, lower))
        blocks = [np.broadcast_arrays(*term, np.zeros((len(uppers), 1)))[:2] for term in terms]
        columns, values = (np.concatenate(parts, axis=1) for parts in zip(*blocks, strict=True))
        kept = np.abs(values) > _NEGLIGIBLE
        return self._add(np.nonzero(kept)[0], columns[kept], values[kept], uppers, lowers)

    def sums(self, *terms: tuple[Ints, Ints, ArrayLike], upper: ArrayLike, lower: ArrayLike = -math.inf) -> Ints:
        """One row for each `upper`. A term gives, for each of its entries, the row, the column and the coefficient."""
        uppers, lowers = (np.array(part, np.float64, ndmin=1) for part in np.broadcast_arrays(upper, lower))
        parts = zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
        rows, columns, values = (np.concatenate(part) for part in parts)
        order = np.argsort(rows, kind="stable")
        order = order[np.abs(values[order]) > _NEGLIGIBLE]
        return self._add(rows[order], columns[order], values[order], uppers, lowers)

    def set_bounds(self, columns: Ints, upper: ArrayLike, lower: ArrayLike = 0.0) -> None:
        lowers, uppers = (np.full(len(columns), bound, np.float64) for bound in (lower, upper))
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lowers, uppers)

    def set_costs(self, columns: Ints, cost: float) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), np.full(len(columns), cost))

    def duals(self, rows: Ints) -> Floats:
        """Of the last solve, if it had no binaries."""
        duals: Floats = np.array(self._highs.getSolution().row_dual)[rows]
        return duals

    def solve(self, cutoff: float = math.inf, gap: float = 0.0, nodes: int = 1) -> Answer:
        """With binaries: look for a cost below `cutoff`, until within `gap` of the bound or after so many `nodes`.

        A large program gets fewer nodes, since each costs more.
        """
        iteration_s = _ITERATION_COST_S + _ENTRY_COST_S * self.entry_count
        if self.integer_count:
            iteration_s *= _BRANCHING_FACTOR
            self._limit_checks(self._effort.longest_solve_s / (_CHECK_COST_S_PER_ENTRY * (self.entry_count + 1)))
            nodes = math.ceil(nodes * min(_ENTRIES_AT_FULL_NODES / (self.entry_count + 1), 1.0))
            self._set(objective_bound=cutoff, mip_abs_gap=gap, mip_rel_gap=0.0, mip_max_nodes=nodes)
        self._run()
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        self._effort.spent_s += _MIXED_COST_S if self.integer_count else _SOLVE_COST_S
        self._effort.spent_s += max(info.simplex_iteration_count, 0) * iteration_s
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        cost = info.objective_function_value if found else math.inf
        bound = info.mip_dual_bound if self.integer_count else cost
        if status == _STATUS.kInfeasible:
            bound = math.inf
        elif status not in (_BOUNDED if self.integer_count else (_STATUS.kOptimal,)):
            bound = -math.inf
        values = np.array(self._highs.getSolution().col_value) if found and cost <= cutoff else None
        return Answer(values, cost, min(bound, cutoff))

    def _limit_checks(self, most: float) -> None:
        """HiGHS can't limit a search's iterations. But after each node and round of cuts, it asks whether to stop."""
        checks = itertools.count(1)
        self._highs.cbMipInterrupt.clear()
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(next(checks) > max(most, _LEAST_CHECKS)))

    def _run(self) -> None:
        if self._highs.run() != highspy.HighsStatus.kError:
            return
        # HiGHS keeps one pool of workers for each thread, and refuses any other number once someone has made that.
        self._set(threads=0)
        self._highs.clearSolver()
        if self._highs.run() == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS failed: {self._highs.modelStatusToString(self._highs.getModelStatus())}")

    def _add(self, rows: Ints, columns: Ints, values: Floats, uppers: Floats, lowers: Floats) -> Ints:
        starts = np.searchsorted(rows, np.arange(len(uppers))).astype(np.int32)
        status = self._highs.addRows(
            len(uppers), lowers, uppers, len(values), starts, columns.astype(np.int32), values.astype(np.float64)
        )
        if status == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused a block of rows")
        self.row_count, self.entry_count = self.row_count + len(uppers), self.entry_count + len(values)
        return np.arange(self.row_count - len(uppers), self.row_count)

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise RuntimeError(f"HiGHS {self._highs.version()} refuses the option {name} = {value!r}")
