"""The passes that one satellite offers to the mixed-integer program, with their rows."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from overflight.models.constants import Flags, Floats, Ints
from overflight.models.detector.near_accesses import BurnReach
from overflight.models.detector.swath import CLOCK, LOOK, TOP, NearAccess
from overflight.models.propagator.burns import impulses_m_s
from overflight.models.propagator.linearized import Condition, conditions_at
from overflight.models.records import Records, joined, zeros
from overflight.problems.observation.search.exact.burn_columns import BurnColumns
from overflight.problems.observation.search.exact.burn_grid import BurnGrid, Windows, cycle_s
from overflight.problems.observation.search.exact.goal import Goal
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.reachable_passes import (
    conditions_of,
    contacts_in_reach,
    looks_in_reach,
    time_limits_s,
)
from overflight.problems.observation.search.exact.strips import strips_of, swept_areas

LATE, EARLY = CLOCK, CLOCK + 1
"""The rows of a pass are the conditions of `swath`, with two limits on its time in place of the clock."""
_REACH_TIMES = 16
_MOST_SHIFT_S, _MOST_RISE_KM, _MOST_LEFT_KM = 20_000.0, 300.0, 100.0
_TRUSTED_RISE_KM, _TRUSTED_LEFT_KM, _TRUST_ERROR = 30.0, 10.0, 1.5
_RISE_KM_PER_M_S, _LEFT_KM_PER_M_S = 4.0, 1.0
MOST_RISE_KM_PER_M_S, _MOST_LEFT_KM_PER_M_S = 5.5, 1.5  # on the highest and most eccentric orbit that is supported
_NEAR_LIMIT_S = 120.0  # a limit on the time that is farther from a pass's window needs no row
_MOST_LINEARIZED = 1500
_POOL_COST_S, _ENTRY_COST_S, _PASS_COST_S = 0.01, 4e-8, 2e-5
_HELD = 0.1  # km or s: a flight that is this near to keeping a condition counts as making the pass


class CoarseBurns(BurnColumns):
    """On a grid with windows, with a budget and a trust region: the greatest shift from the linearized flight.

    A search cuts their reach to where the model is worth following. A proof gives a `leeway_km`, by which the edges
    of the swath move out, and its reach is never cut.
    """

    def __init__(
        self,
        linear: LinearFlight,
        grid: tuple[BurnGrid, Windows],
        most_kg: float,
        trust_s: float,
        leeway_km: float | None = None,
    ):
        super().__init__(linear, grid[0])
        self.windows, self.leeway_km = grid[1], leeway_km
        self.window_of_columns = np.searchsorted(self.windows.firsts, np.arange(len(self.grid.times_s)), "right") - 1
        self.budget_m_s, self.trust_s = min(self.tank_m_s, max(most_kg, 0.0) / self.kg_per_m_s), trust_s
        self.budget_m_s = min(self.budget_m_s, linear.spacecraft.max_burns * self.most_m_s)
        caps_m_s = self.windows.burn_counts * self.most_m_s
        if linear.spacecraft.has_thruster and not linear.has_weak_thruster:
            caps_m_s = np.minimum(caps_m_s, self.windows.burn_counts * cycle_s(linear) * linear.acceleration_m_s2)
            own = self.window_of_columns[np.searchsorted(self.grid.times_s, linear.burns["time_s"])]
            np.maximum.at(caps_m_s, own, np.linalg.norm(impulses_m_s(linear.burns), axis=1))
        self.caps_m_s = np.minimum(caps_m_s, self.budget_m_s)
        self.shifts = conditions_at(np.linspace(0, linear.end_s, _REACH_TIMES + 1), shift=1.0)

    def greatest(self, matrix: Floats) -> Floats:
        """Of each row, within the budget and the largest impulse."""
        if not matrix.size:
            return np.zeros(len(matrix))
        best = np.maximum(np.maximum.reduceat(matrix, self.windows.firsts, axis=1), 0.0)
        order = np.argsort(-best, axis=1, kind="stable")
        spent_m_s = np.minimum(np.cumsum(self.caps_m_s[order], axis=1), self.budget_m_s)
        greatest: Floats = (np.take_along_axis(best, order, 1) * np.diff(spent_m_s, axis=1, prepend=0.0)).sum(axis=1)
        return greatest

    def reach(self) -> BurnReach:
        matrix, own_s = self.rows(self.shifts)
        shifts_s = np.maximum.accumulate(np.maximum(self.greatest(matrix) - own_s, self.greatest(-matrix) + own_s))
        change_m_s, trusted = self.budget_m_s + self.linear.delta_v_m_s, self.trust_s < math.inf
        if self.leeway_km is not None:
            left_km = _MOST_LEFT_KM_PER_M_S * change_m_s + self.leeway_km
            return BurnReach(self.shifts["time_s"], shifts_s, MOST_RISE_KM_PER_M_S * change_m_s, left_km)
        return BurnReach(
            self.shifts["time_s"],
            np.minimum(shifts_s, min(self.trust_s, _MOST_SHIFT_S)),
            min(_RISE_KM_PER_M_S * change_m_s, _TRUSTED_RISE_KM if trusted else _MOST_RISE_KM),
            min(_LEFT_KM_PER_M_S * change_m_s, _TRUSTED_LEFT_KM if trusted else _MOST_LEFT_KM),
        )

    def trusted(self, conditions: Records[Condition]) -> Floats:
        """About how far each condition can be broken within the trust region."""
        if self.trust_s == math.inf:
            return np.full(conditions.shape, math.inf)
        change = _TRUST_ERROR * self.trust_s * np.abs(conditions["shift"] + conditions["delay"])
        change += _TRUSTED_RISE_KM * np.abs(conditions["rise"]) + _TRUSTED_LEFT_KM * np.abs(conditions["left"])
        broken: Floats = change - conditions["room"]
        return broken


@dataclass(frozen=True, eq=False)
class Candidates:
    """Arrays with an entry per pass, and then per row."""

    passes: Records[NearAccess]
    matrix: Floats
    upper: Floats
    big_m: Floats
    """By how much a row can be broken. One that can't be is not needed."""
    least_m_s: Floats
    """No plan makes the pass with less."""
    change_m_s: Floats
    """The same for a change of the linearized flight. It is zero for what that flight makes already."""
    clock_s: Floats
    """The time of the pass is this, plus its row `LATE`."""
    per_shift: Floats
    """The weight of the shift in the rows of the two edges."""
    strips: Ints
    """The number of the strip across an area that the pass stands for, or −1."""
    cells: Records[NearAccess]
    strips_of_cells: Ints
    """These two have an entry for each cell of a strip."""
    is_all: bool
    """Whether no pass within the burns' `reach` was left out. Only for a proof is that every pass."""
    effort_s: float
    """That it took to find them."""

    @classmethod
    def of(cls, burns: CoarseBurns, goal: Goal, targets: list[Ints], strip_offset: float | None = None) -> Self:
        """`targets` has, per task, those that are wanted. With no `strip_offset`, each cell has its own passes."""
        linear, reach, tasks = burns.linear, burns.reach(), burns.linear.scenario.tasks
        parts = [looks_in_reach(linear, task, own, goal.dues_s[task], reach) for task, own in enumerate(targets)]
        if linear.scenario.downlink:
            parts += [contacts_in_reach(linear, task, reach) for task, own in enumerate(parts) if len(own)]
        passes = joined(parts)
        areas = np.full(len(passes), -1) if strip_offset is None else swept_areas(linear.model, passes)
        cells, others = passes[areas >= 0], passes[areas < 0]
        across = strips_of(cells, conditions_of(linear, cells), areas[areas >= 0], strip_offset or 0.0)
        passes, strips = joined([others, across.passes]), np.append(np.full(len(others), -1), range(len(across.passes)))
        is_all = np.count_nonzero(passes["shift_s"]) <= _MOST_LINEARIZED
        kept = cheapest(passes, np.abs(passes["shift_s"]) / (passes["time_s"] + 1.0), _MOST_LINEARIZED)
        passes, strips = passes[kept], strips[kept].astype(np.int64)

        conditions, alone = zeros(Condition, (len(passes), EARLY + 1)), np.count_nonzero(strips < 0)
        conditions[:alone, :EARLY] = conditions_of(linear, passes[:alone])
        conditions[alone:, :EARLY] = across.conditions[strips[alone:]]
        conditions["room"][:, :TOP] += burns.leeway_km or 0.0
        if burns.leeway_km is not None:
            _widen_times(passes, conditions, reach)
        starts_s, ends_s = np.array([(task.start_s, task.end_s) for task in tasks]).T
        from_s, until_s = time_limits_s(passes, starts_s, goal.dues_s, ends_s)
        matrix, upper = np.zeros((*conditions.shape, len(burns.grid.times_s))), np.full(conditions.shape, math.inf)
        active = np.isfinite(conditions["room"]) & (np.arange(EARLY + 1) < EARLY)
        matrix[active], upper[active] = burns.rows(conditions[active])
        clock_s, late, early = -upper[:, LATE], conditions[:, LATE], conditions[:, EARLY]
        matrix[:, EARLY], early["shift"], early["delay"] = -matrix[:, LATE], -late["shift"], -late["delay"]
        from_s[from_s < passes["first_s"] - _NEAR_LIMIT_S] = -math.inf
        until_s[until_s > passes["last_s"] + _NEAR_LIMIT_S] = math.inf
        upper[:, LATE], upper[:, EARLY] = until_s - clock_s, clock_s - from_s
        early["room"], late["room"] = -late["room"] - from_s, late["room"] + until_s

        active = np.isfinite(upper)
        big_m, gain, best = np.zeros(upper.shape), np.zeros(upper.shape), np.zeros(upper.shape)
        big_m[active] = np.minimum(burns.greatest(matrix[active]) - upper[active], burns.trusted(conditions[active]))
        gain[active], best[active] = burns.greatest(-matrix[active]), (-matrix[active]).max(axis=1, initial=0.0)
        least_m_s, change_m_s = (
            (np.maximum(-room, 0.0) / (best + 1e-12)).max(axis=1) for room in (upper, conditions["room"] + _HELD)
        )
        per_shift = (conditions["shift"] + conditions["delay"])[:, :TOP]
        effort_s = _POOL_COST_S + _ENTRY_COST_S * matrix.size + _PASS_COST_S * (len(others) + len(cells))
        rows = matrix, upper, big_m, least_m_s, change_m_s, clock_s, per_shift
        found = cls(passes, *rows, strips, cells, across.of_cells, bool(is_all), effort_s)
        return found.only((upper + gain >= 0).all(axis=1) & (from_s <= until_s))

    def only(self, kept: Flags) -> Self:
        names = "passes", "matrix", "upper", "big_m", "least_m_s", "change_m_s", "clock_s", "per_shift", "strips"
        return replace(self, **{name: getattr(self, name)[kept] for name in names})

    def events(self) -> tuple[Records[NearAccess], Ints]:
        """The passes with each strip as its cells, and for each of those the place of its pass."""
        alone, places = np.flatnonzero(self.strips < 0), np.full(self.strips_of_cells.max(initial=-1) + 1, -1)
        places[self.strips[self.strips >= 0]] = np.flatnonzero(self.strips >= 0)
        places = places[self.strips_of_cells]
        return joined([self.passes[alone], self.cells[places >= 0]]), np.append(alone, places[places >= 0])


def _widen_times(passes: Records[NearAccess], conditions: Records[Condition], reach: BurnReach) -> None:
    """A pass's first and last time are those of a shift alone. A turned or raised orbit meets the edges at others."""
    edges = conditions[:, :TOP]
    aside_km = np.abs(edges["left"]) * reach.left_km + np.abs(edges["rise"]) * reach.rise_km
    slack_s = (aside_km / (np.abs(edges["shift"]) + 1e-12)).max(axis=1)
    slack_s = np.minimum(slack_s, 2 * np.interp(passes["last_s"], reach.times_s, reach.shifts_s) + _NEAR_LIMIT_S)
    passes["first_s"] -= slack_s
    passes["last_s"] += slack_s


def cheapest(passes: Records[NearAccess], costs: Floats, most: int) -> Flags:
    """All passes that cost nothing, and up to `most` others: for each site in turn the cheapest that it has left."""
    site = (passes["task"] * 3 + passes["kind"]) * (passes["site"].max(initial=0) + 1) + passes["site"]
    site = np.where(passes["kind"] == LOOK, site, -1 - np.arange(len(site)))  # each contact is wanted for its time
    paid = np.flatnonzero(costs > 0)
    paid = paid[np.lexsort((costs[paid], site[paid]))]
    turn = np.arange(len(paid)) - np.searchsorted(site[paid], site[paid])
    kept = costs <= 0
    kept[paid[np.lexsort((costs[paid], turn))[:most]]] = True
    return kept
