"""The linear program that finds the burns for passes that are chosen already.

Every condition may be broken at a high price, so that there is always a solution, and it shows what can't be had.
"""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Flags, Floats, Ints
from overflight.models.detector.swath import CERTAIN, CLOCK, LOOK, NearAccess
from overflight.models.looks import Watches
from overflight.models.propagator.burns import Burn, impulses_m_s
from overflight.models.propagator.linearized import Condition, conditions_at
from overflight.models.records import Records
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.planning.plan import NumericalPlan
from overflight.problems.observation.search.exact.burn_columns import LEAST_BURN_M_S, BurnColumns, limit_true_fuel
from overflight.problems.observation.search.exact.burn_grid import gap_s
from overflight.problems.observation.search.exact.burn_timing import BurnTiming, event_spans_s
from overflight.problems.observation.search.exact.gap_rows import watches_of
from overflight.problems.observation.search.exact.goal import Goal, fuel_of_tasks_kg
from overflight.problems.observation.search.exact.orbit_limits import orbit_conditions
from overflight.problems.observation.search.exact.program import Effort, Program
from overflight.problems.observation.search.exact.reachable_passes import conditions_of, time_limits_s
from overflight.problems.observation.search.exact.strips import last_cells, outer_cells, swept_areas

_M_S_PER_KM_BROKEN, _S_PER_KM_BROKEN, _KM_PER_S = 300.0, 3000.0, 0.5
_ORBIT_FIRST = 10.0
_SPARE_S = 0.05
_SLIDE_STEP_S, _SLIDE_COST_PER_S = 5.0, 1e-7
_LONG_BURN_S, _LEAST_FAR_SLIDE_S = 1500.0, 40.0  # a longer burn may slide farther, until it has nearly settled


class UnsolvedError(Exception):
    """HiGHS found no solution at all, which a badly scaled program can cause."""


class BurnProgram:
    """`fleet` are the satellites to plan. With `slide_s`, their grids are their own burns, which may move that far."""

    def __init__(
        self,
        plan: NumericalPlan,
        passes: Records[NearAccess],
        fleet: Sequence[BurnColumns],
        goal: Goal,
        effort: Effort,
        slide_s: float = 0.0,
    ):
        self.passes, self.fleet, self.program = passes.copy(), fleet, Program(effort)
        self._slide_s, program, tasks = slide_s, self.program, plan.model.scenario.tasks
        looks = [(passes["task"] == task) & (passes["kind"] == LOOK) for task in range(len(tasks))]
        counts = goal.counts_of_passes(passes)
        self._per_kg, per_s = goal.prices(counts)
        fixed_kg = fuel_of_tasks_kg(plan, tuple(own.satellite for own in fleet))
        self.points = goal.points(counts) - float((self._per_kg * fixed_kg).sum())
        """The goal's value is this less the program's cost."""
        per_m_s = self._per_kg.max() * max((own.kg_per_m_s for own in fleet), default=1.0)
        self._per_km = _M_S_PER_KM_BROKEN * per_m_s + _S_PER_KM_BROKEN * per_s.max()
        self.values: Floats = np.zeros(0)
        self.broken_km = 0.0
        """By how much the linearized flights themselves miss a condition."""
        self._breaches = program.columns(np.full(len(passes), self._per_km))
        self._other_breach = program.columns(_ORBIT_FIRST * self._per_km)
        self._lateness_s, self._times_s = program.columns(np.zeros(len(passes)), 0.0), passes["time_s"].copy()
        self._rows: list[tuple[Ints, Ints]] = []
        self.sizes, self._slides = list[Ints](), list[Ints]()
        for burns in fleet:
            self._add_satellite(burns)
        if fleet:
            burnt = [(sizes, burns.kg_per_m_s) for sizes, burns in zip(self.sizes, fleet, strict=True)]
            program.rows(*burnt, upper=max(goal.most_kg - fixed_kg.sum(), 0.0))
            limit_true_fuel(program, plan, fleet, self.sizes)
        self._add_time_limits(goal)
        for task, own in enumerate(looks):
            self._add_task(goal, task, np.flatnonzero(own), per_s[task])

    def damp(self, share: float) -> None:
        """Charge this share of the fuel's price for changing the size of a flight's own burn, on a grid of those.

        Burns that do nearly the same would else trade places from one solve to the next, and never settle.
        """
        for burns, sizes in zip(self.fleet, self.sizes, strict=True):
            impulses = impulses_m_s(burns.linear.burns)
            own_m_s, burn = np.sqrt((impulses**2).sum(axis=1)), np.unique(burns.grid.times_s, return_inverse=True)[1]
            along, rows = (burns.grid.directions * impulses[burn]).sum(axis=1) / own_m_s[burn], np.arange(len(own_m_s))
            more, less = self.program.columns(
                np.full(2 * len(rows), share * self._per_kg.max() * burns.kg_per_m_s)
            ).reshape(2, -1)
            self.program.sums((burn, sizes, along), (rows, more, -1.0), (rows, less, 1.0), upper=own_m_s, lower=own_m_s)

    def solve(self) -> float:
        """The cost. Where that is infinite, the solution before stands; with none, this raises `UnsolvedError`."""
        answer = self.program.solve()
        if answer.values is not None:
            self.values = answer.values
        elif not len(self.values):
            raise UnsolvedError
        return answer.cost

    @property
    def breaches_km(self) -> Floats:
        """Per pass, in the solution."""
        breaches_km: Floats = self.values[self._breaches] + self.values[self._other_breach]
        return breaches_km

    def fuel_cost(self, index: int) -> float:
        burns = self.fleet[index]
        return float((self.values[self.sizes[index]] * self._per_kg[burns.tasks]).sum() * burns.kg_per_m_s)

    def binding(self) -> Flags:
        """The passes that make the solution cost what it does."""
        binding = np.zeros(len(self.passes), bool)
        rows, owners = (np.concatenate(part) for part in zip(*self._rows, strict=True))
        binding[owners[np.abs(self.program.duals(rows)) > 1e-9 * self._per_km]] = True
        return binding

    def moved_passes(self) -> Records[NearAccess]:
        """As the solution's flights will make them."""
        moved = self.passes.copy()
        moved["time_s"] = self._times_s + self.values[self._lateness_s]
        moved["shift_s"] = moved["low_shift_s"] = moved["high_shift_s"] = 0.0
        return moved

    def burns(self, index: int) -> Records[Burn]:
        """Those of the solution for one of the fleet, with their times on its linearized flight."""
        burns = self.fleet[index].burns(self.values[self.sizes[index]])
        if self._slide_s:
            burns["time_s"] += np.subtract(*self.values[self._slides[index]].reshape(2, -1))
        return burns[np.abs(impulses_m_s(burns)).max(axis=1) > LEAST_BURN_M_S]

    def _add_satellite(self, burns: BurnColumns) -> None:
        program, linear = self.program, burns.linear
        per_m_s = self._per_kg[burns.tasks] * burns.kg_per_m_s
        self.sizes.append(program.columns(per_m_s))
        program.rows((self.sizes[-1], 1.0), upper=burns.tank_m_s)
        self._slides.append(self._add_slides(burns) if self._slide_s else np.zeros(0, np.int64))
        own = np.flatnonzero((self.passes["satellite"] == burns.satellite) & (self.passes["interval"] != CERTAIN))
        passes = self.passes[own]
        conditions = conditions_of(linear, passes)
        self.passes[own] = passes

        clocks, orbit = conditions[:, CLOCK], orbit_conditions(linear)
        self._times_s[own], clocks["room"] = -clocks["room"], 0.0
        areas = swept_areas(linear.model, passes)
        is_outer, lasts = outer_cells(passes, conditions, areas), last_cells(passes, areas)
        owner, row = np.nonzero(np.isfinite(conditions["room"][:, :CLOCK]) & is_outer)
        terms, upper = self._terms(burns, conditions[owner, row])
        self._rows.append((program.rows(*terms, (self._breaches[own[owner], None], -1.0), upper=upper), own[owner]))
        self._lateness_s[own], timed = self._lateness_s[own[lasts]], np.unique(lasts)
        terms, upper = self._terms(burns, clocks[timed])
        program.set_bounds(self._lateness_s[own[timed]], math.inf, -math.inf)
        program.rows(*terms, (self._lateness_s[own[timed], None], -1.0), upper=upper, lower=upper)
        reach_km = 4.0 * (burns.tank_m_s + linear.delta_v_m_s)  # of rise
        orbit = orbit[(orbit["room"] < reach_km) | (orbit["rise"] == 0)]
        terms, upper = self._terms(burns, orbit)
        program.rows(*terms, (self._other_breach, -1.0), upper=upper)
        rooms_km = np.append(conditions["room"][owner, row], orbit["room"])
        self.broken_km = max(self.broken_km, -rooms_km.min(initial=0.0))
        if self._slide_s and linear.spacecraft.is_restricted and len(linear.burns):
            self._add_timing(burns)

    def _add_timing(self, burns: BurnColumns) -> None:
        """Its looks, its contacts and the shadows all move with the flight."""
        timing, linear, columns = BurnTiming(burns), burns.linear, np.append(self.sizes[-1], self._slides[-1])
        matrix, upper = timing.fixed_rows()
        self.program.rows((columns, matrix), upper=upper)
        own = np.flatnonzero((self.passes["satellite"] == burns.satellite) & (self.passes["interval"] != CERTAIN))
        rows = timing.clear_of(event_spans_s(linear, self.passes[own], self._times_s[own]))
        owners = own[rows.owners]
        moved = (self._lateness_s[owners, None], -rows.signs[:, None]), (self._breaches[owners, None], -1 / _KM_PER_S)
        self._rows.append((self.program.rows((columns, rows.matrix), *moved, upper=rows.rooms_s - _SPARE_S), owners))
        self.broken_km = max(self.broken_km, _KM_PER_S * rows.overrun_s)

        shadows_s = np.clip(linear.shadows_s, 0.0, linear.end_s)
        rows = timing.clear_of(shadows_s)
        terms, own_s = self._terms(burns, conditions_at(shadows_s[rows.owners, (rows.signs < 0) * 1], delay=1.0))
        matrix = rows.matrix - rows.signs[:, None] * np.hstack([delays for _, delays in terms])
        self.program.rows(
            (columns, matrix), (self._other_breach, -1 / _KM_PER_S), upper=rows.rooms_s - rows.signs * own_s
        )

    def _add_slides(self, burns: BurnColumns) -> Ints:
        """Columns for how much later each burn comes, and then for how much earlier. It stays in its task."""
        linear, times_s = burns.linear, burns.linear.burns["time_s"]
        edges_s = np.array([linear.body.limits.first_burn_s, *(task.end_s for task in linear.scenario.tasks)])
        task = np.searchsorted(edges_s[1:-1], times_s, "right")
        rooms_s = np.append(
            edges_s[task + 1] - 0.5 - times_s, times_s - np.maximum(edges_s[task] + 0.5 * (task > 0), edges_s[0])
        )
        cost = _SLIDE_COST_PER_S * self._per_kg.min() * burns.kg_per_m_s * linear.delta_v_m_s
        stretch = np.maximum(np.tile(linear.durations_s, 2) / _LONG_BURN_S * (self._slide_s >= _LEAST_FAR_SLIDE_S), 1.0)
        slides = self.program.columns(cost, np.clip(rooms_s, 0.0, stretch * self._slide_s))
        later, earlier = slides.reshape(2, -1, 1)
        terms = (later[:-1], 1.0), (earlier[:-1], -1.0), (later[1:], -1.0), (earlier[1:], 1.0)
        self.program.rows(*terms, upper=np.maximum(np.diff(times_s) - gap_s(linear), 0.0))
        return slides

    def _terms(self, burns: BurnColumns, conditions: Records[Condition]) -> tuple[list[tuple[Ints, Floats]], Floats]:
        matrix, upper = burns.rows(conditions)
        terms = [(self.sizes[-1], matrix)]
        if self._slide_s:
            times_s, impulses = burns.linear.burns["time_s"], impulses_m_s(burns.linear.burns)
            now, soon = (
                burns.linear.effects(conditions, times_s, impulses, burns.linear.durations_s, step_s)
                for step_s in (0.0, _SLIDE_STEP_S)
            )
            terms.append((self._slides[-1], np.hstack([soon - now, now - soon]) / _SLIDE_STEP_S))
        return terms, upper

    def _add_time_limits(self, goal: Goal) -> None:
        starts_s, ends_s = np.array([(task.start_s, task.end_s) for task in goal.model.scenario.tasks]).T
        from_s, until_s = time_limits_s(self.passes, starts_s, goal.dues_s, ends_s)
        for sign, rooms_s in ((1.0, until_s - self._times_s), (-1.0, self._times_s - from_s)):
            own = np.flatnonzero((self.passes["interval"] != CERTAIN) & np.isfinite(rooms_s))
            self._limit_times([(self._lateness_s[own, None], sign)], rooms_s[own], own)

    def _add_task(self, goal: Goal, task: int, looks: Ints, per_s: float) -> None:
        period = goal.model.scenario.tasks[task]
        if per_s:
            times_s = np.minimum(self._times_s[looks], goal.dues_s[task]) - period.start_s
            terms = (self._lateness_s[looks, None], 1.0), (self.program.columns(per_s), -1.0)
            self._rows.append((self.program.rows(*terms, upper=-times_s), looks))
        if goal.model.objective(task).demand is Demand.GAPS and len(looks):
            self._add_gaps(watches_of(goal.model, task), looks)
        if goal.model.objective(task).demand is Demand.PAIR:
            looks = looks[goal.model.objective(task).looks_wanted[self.passes["site"][looks]] > 1]
            first, second = (
                looks[np.lexsort((self.passes["first_s"][looks], self.passes["site"][looks]))].reshape(-1, 2).T
            )
            excess_s = self._times_s[second] - self._times_s[first] - period.interval_s
            for sign in (1.0, -1.0):
                pair = [(self._lateness_s[second, None], sign), (self._lateness_s[first, None], -sign)]
                rows = self._limit_times(pair, period.tolerance_s - sign * excess_s, second)
                self._rows.append((rows, first))

    def _add_gaps(self, watches: Watches, looks: Ints) -> None:
        looks = looks[np.lexsort((self._times_s[looks], self.passes["site"][looks]))]
        sites, times_s, lateness_s = self.passes["site"][looks], self._times_s[looks], self._lateness_s[looks, None]
        from_s, until_s, gaps_s = (part[sites] for part in watches)
        is_first, is_last = np.diff(sites, prepend=-1) != 0, np.diff(sites, append=-1) != 0
        before = np.where(is_first, np.arange(len(looks)), np.arange(len(looks)) - 1)
        # Two looks that no burn moves need no row, and may have less to spare than is asked here.
        moves = self.passes["interval"][looks] != CERTAIN
        for own, sign, rooms_s in (
            (is_first, 1.0, from_s + gaps_s - times_s),
            (is_last, -1.0, times_s + gaps_s - until_s),
        ):
            self._limit_times([(lateness_s[own & moves], sign)], rooms_s[own & moves], looks[own & moves])
        own = ~is_first & (moves | moves[before])
        pair, owners = [(lateness_s[own], 1.0), (lateness_s[before[own]], -1.0)], np.where(moves, looks, looks[before])
        self._limit_times(pair, (gaps_s - times_s + times_s[before])[own], owners[own])

    def _limit_times(self, terms: list[tuple[Ints, float]], rooms_s: Floats, owners: Ints) -> Ints:
        rows = self.program.rows(*terms, (self._breaches[owners, None], -1 / _KM_PER_S), upper=rooms_s - _SPARE_S)
        self._rows.append((rows, owners))
        self.broken_km = max(self.broken_km, -_KM_PER_S * rooms_s.min(initial=0.0))
        return rows
