"""The mixed-integer program that chooses the passes, with a binary for each, and burns that make them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Flags, Floats, Ints
from overflight.models.detector.swath import LOOK, RELAY, SAME_PASS_S, TOP, NearAccess
from overflight.models.records import Records, joined
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.planning.plan import NumericalPlan
from overflight.problems.observation.search.exact.burn_columns import limit_true_fuel
from overflight.problems.observation.search.exact.burn_grid import WINDOWS, coarse_grid, enclosing_grid, spaced_grid
from overflight.problems.observation.search.exact.candidates import LATE, Candidates, CoarseBurns, cheapest
from overflight.problems.observation.search.exact.conflicts import conflict_cliques
from overflight.problems.observation.search.exact.gap_rows import fills_a_gap, needed_looks
from overflight.problems.observation.search.exact.goal import Goal, fuel_of_tasks_kg
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.orbit_limits import orbit_conditions
from overflight.problems.observation.search.exact.packing import packed
from overflight.problems.observation.search.exact.program import Effort, Program
from overflight.problems.observation.search.exact.reachable_passes import made_by
from overflight.problems.observation.search.exact.score_rows import Clocks, Events, add_score
from overflight.problems.observation.search.exact.storage_rows import add_storage, loads_of, needed_contacts
from overflight.problems.observation.search.exact.strips import last_cells, swept_areas
from overflight.problems.observation.search.exact.thrust_cells import thrust_cells

_UNAVOIDABLE_S = 1.0  # a look this soon after the first burn's earliest time is made whatever is planned
_USED_M_S, _SAME_DELTA_V = 1e-4, 0.998


class Scope(NamedTuple):
    """What a program may change."""

    satellites: tuple[int, ...]
    most_passes: int
    """Beside those that the linearized flights make."""
    trust_s: float = math.inf
    """The greatest shift from those flights."""
    is_thorough: bool = True
    """If not, it is enough to find the most targets."""
    span_s: tuple[float, float] = (-math.inf, math.inf)
    """Outside these times, the looks stay those that the linearized flights list."""
    only_whole: bool = False
    """Whether a program that would leave passes out is not worth building."""
    annealing_s: float = 0.0
    """If not zero, the passes are not those nearest to hand, but those that so much annealing picks."""
    leeways_km: tuple[float, ...] | None = None
    """For a proof, that of each satellite's `CoarseBurns`."""
    windows: int = WINDOWS
    """About how many burns an annealing may choose among."""


class Choice(NamedTuple):
    passes: Records[NearAccess]
    numbers: Ints
    """Of those passes in the program."""
    burns_s: dict[int, Floats]
    """By satellite, roughly when it burns."""
    value: float


class Selection:
    """The flights of the scope's satellites are linearized about `plan`, and the others fly on as they do."""

    def __init__(self, plan: NumericalPlan, scope: Scope, goal: Goal, effort: Effort, random: np.random.Generator):
        self.plan, self.goal, self._program = plan, goal, Program(effort, int(random.integers(2**30)))
        fixed_kg, scenario = fuel_of_tasks_kg(plan, scope.satellites), plan.model.scenario
        most_kg = goal.most_kg - fixed_kg.sum()
        until_s = goal.dues_s[-1]
        if scenario.downlink or any(own.must_return for own in plan.model.fleet):
            until_s = scenario.tasks[-1].end_s
        self._burns = []
        for linear in (LinearFlight(plan, satellite) for satellite in scope.satellites):
            leeway_km = scope.leeways_km[linear.satellite] if scope.leeways_km else None
            if leeway_km is not None:
                grid = enclosing_grid(linear, until_s, 1e3 * linear.body.delta_v_km_s)
            elif linear.has_weak_thruster:
                grid = thrust_cells(linear, until_s, scope.windows)
            elif scope.annealing_s:
                grid = spaced_grid(linear, until_s, scope.windows)
            else:
                grid = coarse_grid(linear, until_s, random.random())
            self._burns.append(CoarseBurns(linear, grid, most_kg, scope.trust_s, leeway_km))
        certain = joined([_certain(plan, k, goal, k in scope.satellites) for k in range(len(plan.accesses))])
        certain, seen_s = _worth_listing(certain, goal)
        targets = [
            np.flatnonzero((own.prices > 0) & (seen > -math.inf)) for own, seen in zip(goal.scores, seen_s, strict=True)
        ]
        # A proof must leave no choice out, and the annealing counts single targets.
        by_strips = scenario.areas and not (scope.leeways_km or scope.annealing_s)
        offset = random.random() if by_strips else None
        pools = [_sooner(Candidates.of(burns, goal, targets, offset), seen_s) for burns in self._burns]
        effort.spent_s += sum(pool.effort_s for pool in pools)
        pools = [pool.only(_inside(pool, scope) | _listed(pool, plan)) for pool in pools]
        pools = [pool.only(fills_a_gap(plan.model, pool.passes, certain)) for pool in pools]
        if scope.annealing_s:
            self._pools = packed(plan, self._burns, pools, certain, goal, most_kg, scope.annealing_s, random)
            self.is_whole, effort.spent_s = False, effort.spent_s + scope.annealing_s
        else:
            self._pools, self.is_whole = _limited(pools, scope.most_passes, random)
        areas = swept_areas(plan.model, certain) if by_strips else np.full(len(certain), -1)
        lasts, of_certain = np.unique(last_cells(certain, areas), return_inverse=True)
        self.passes = joined([*(pool.passes for pool in self._pools), certain[lasts]])
        if scope.only_whole and not self.is_whole:
            return
        self._firsts = np.cumsum([0, *(len(pool.passes) for pool in self._pools)])

        parts = [*(pool.events() for pool in self._pools), (certain, of_certain)]
        events = joined([own for own, _ in parts])
        numbers = np.concatenate([first + places for first, (_, places) in zip(self._firsts, parts, strict=True)])
        cells = events[(swept_areas(plan.model, events) >= 0) & bool(by_strips)]
        self._events = Events(events, numbers, np.isin(_keys(events), _keys(cells)) & (events["kind"] == LOOK))

        program = self._program
        self._made = program.binaries(len(self.passes))
        held = np.concatenate([~_inside(pool, scope) for pool in self._pools])
        program.set_bounds(self._made[np.flatnonzero(held)], 1.0, 1.0)
        self._sizes = [self._add_satellite(index) for index in range(len(self._burns))]
        fuel_kg = self._add_fuel(fixed_kg)
        limit_true_fuel(program, plan, self._burns, self._sizes)
        add_score(program, goal, self.passes, self._events, self._made, fuel_kg, self._clocks)
        if scenario.downlink:
            loads = np.bincount(self._events.numbers, loads_of(plan.model, self._events.passes), len(self.passes))
            add_storage(program, plan.model, self.passes, self._made, loads.astype(float))

    def solve(self, to_beat: float, gap: float, nodes: int) -> tuple[Choice | None, float]:
        """The best choice found that has a greater value than `to_beat`, and a bound on the value."""
        answer = self._program.solve(-to_beat, gap, nodes)
        if answer.values is None:
            return None, -answer.bound
        passes, numbers = self._chosen(answer.values)
        costs = np.concatenate(
            [*(pool.change_m_s + 1e-3 * pool.least_m_s + 1e-9 for pool in self._pools), np.zeros(len(self.passes))]
        )
        needed = np.flatnonzero(needed_looks(self.plan.model, passes, costs[numbers]))
        needed = needed[needed_contacts(passes[needed])]
        passes, numbers = passes[needed], numbers[needed]
        burns_s = {
            burns.satellite: np.unique(burns.grid.times_s[answer.values[sizes] > _USED_M_S])
            for index, (burns, sizes) in enumerate(zip(self._burns, self._sizes, strict=True))
            if not self._may_fly_on(index, numbers, answer.values[sizes].sum())
        }
        return Choice(passes, numbers, burns_s, -answer.cost), -answer.bound

    def most_value(self, to_beat: float, gap: float, nodes: int) -> float:
        """Only the bound of `solve`."""
        return -self._program.solve(-to_beat, gap, nodes).bound

    def exclude(self, numbers: Ints) -> None:
        """From now on, not all of these passes are chosen together."""
        distinct = np.unique(numbers)
        self._program.rows((self._made[distinct], 1.0), upper=len(distinct) - 1)

    def _chosen(self, values: Floats) -> tuple[Records[NearAccess], Ints]:
        """With their numbers. A cell that several strips cover goes to the one with the most room."""
        passes, numbers, may_repeat = self._events
        chosen, rooms_km = values[self._made][numbers] > 0.5, np.full(len(self.passes), math.inf)
        for first, pool, sizes in zip(self._firsts, self._pools, self._sizes, strict=False):
            own = np.flatnonzero(pool.strips >= 0)
            used_km = (pool.matrix[own, :TOP] * values[sizes]).sum(axis=2)
            rooms_km[first + own] = (pool.upper[own, :TOP] - used_km).min(axis=1)
        cells = np.flatnonzero(chosen & may_repeat)
        cells = cells[np.argsort(-rooms_km[numbers[cells]], kind="stable")]
        chosen[cells] = False
        chosen[cells[np.unique(_keys(passes[cells]), return_index=True)[1]]] = True
        return passes[chosen], numbers[chosen]

    def _may_fly_on(self, index: int, numbers: Ints, delta_v_m_s: float) -> bool:
        """Whether a satellite makes its chosen passes as it is, and would gain nothing from other burns."""
        own = numbers[(numbers >= self._firsts[index]) & (numbers < self._firsts[index + 1])] - self._firsts[index]
        is_timed = any(score.per_s for score in self.goal.scores) or self.plan.penalty > 0
        saves = delta_v_m_s < _SAME_DELTA_V * self._burns[index].linear.delta_v_m_s
        return not (is_timed or saves or self._pools[index].change_m_s[own].any())

    def _add_satellite(self, index: int) -> Ints:
        program, burns, pool = self._program, self._burns[index], self._pools[index]
        made, count = self._made[self._firsts[index] : self._firsts[index + 1]], len(burns.grid.times_s)
        sizes, total = program.columns(np.zeros(count)), program.columns(0.0, burns.budget_m_s)
        program.rows((sizes, 1.0), (total, -1.0), upper=0.0, lower=0.0)
        if (burns.caps_m_s < burns.budget_m_s).any():
            program.sums((burns.window_of_columns, sizes, 1.0), upper=burns.caps_m_s)
        if burns.linear.spacecraft.max_burns < len(burns.caps_m_s):
            _limit_burn_count(program, burns, sizes)
        matrix, upper = burns.rows(orbit_conditions(burns.linear))
        breakable = burns.greatest(matrix) > upper
        program.rows((sizes, matrix[breakable]), upper=upper[breakable])
        if burns.trust_s < math.inf:
            matrix, own_s = burns.rows(burns.shifts[1:])
            program.rows((sizes, matrix), upper=own_s + burns.trust_s, lower=own_s - burns.trust_s)

        owner, row = np.nonzero(pool.big_m > 0)
        big_m = pool.big_m[owner, row]
        program.rows(
            (sizes, pool.matrix[owner, row]),
            (made[owner, None], big_m[:, None]),
            upper=pool.upper[owner, row] + big_m,
        )
        # Big-M rows alone let a fraction of each pass come free. At most one pass serves a target that is wanted once.
        once = np.array(
            [self.plan.model.objective(task).demand is Demand.ONCE for task in range(len(self.goal.scores))]
        )
        paid = np.flatnonzero(pool.least_m_s > 0)
        passes = pool.passes[paid]
        shared = once[passes["task"]] & (passes["kind"] == LOOK) & (pool.strips[paid] < 0)
        keys = np.where(shared, passes["task"] * (passes["site"].max(initial=0) + 1) + passes["site"], -1 - paid)
        distinct, group = np.unique(keys, return_inverse=True)
        groups = np.arange(len(distinct))
        program.sums((group, made[paid], pool.least_m_s[paid]), (groups, total, -1.0), upper=np.zeros(len(groups)))
        if cliques := conflict_cliques(burns, pool):
            clique = np.repeat(np.arange(len(cliques)), list(map(len, cliques)))
            program.sums((clique, made[np.concatenate(cliques)], 1.0), upper=np.ones(len(cliques)))
        return sizes

    def _add_fuel(self, fixed_kg: Floats) -> Ints:
        """A column for each task's fuel."""
        fuel_kg = self._program.columns(np.full(len(fixed_kg), self.goal.per_kg))
        burnt = [(own.tasks, sizes, own.kg_per_m_s) for own, sizes in zip(self._burns, self._sizes, strict=True)]
        self._program.sums(*burnt, (np.arange(len(fuel_kg)), fuel_kg, -1.0), upper=-fixed_kg, lower=-fixed_kg)
        self._program.rows((fuel_kg, 1.0), upper=self.goal.most_kg)
        return fuel_kg

    def _clocks(self, numbers: Ints) -> Clocks:
        """For the passes with these ascending numbers."""
        columns = self._program.columns(np.zeros(len(numbers)), 0.0)
        least_s, most_s = np.zeros((2, len(numbers)))
        for index, (burns, pool) in enumerate(zip(self._burns, self._pools, strict=True)):
            own = slice(*np.searchsorted(numbers, self._firsts[index : index + 2]))
            rows = numbers[own] - self._firsts[index]
            matrix, late_s = pool.matrix[rows, LATE], pool.clock_s[rows] - pool.passes["first_s"][rows]
            least_s[own], most_s[own] = late_s - burns.greatest(-matrix), late_s + burns.greatest(matrix)
            self._program.set_bounds(columns[own], math.inf, -math.inf)
            self._program.rows((self._sizes[index], -matrix), (columns[own, None], 1.0), upper=late_s, lower=late_s)
        return Clocks(columns, least_s, most_s)


def _limit_burn_count(program: Program, burns: CoarseBurns, sizes: Ints) -> None:
    """A window in use has a burn. A weak thruster's may run on from the window before, in the same direction."""
    groups = np.arange(len(sizes)) if burns.linear.has_weak_thruster else burns.window_of_columns
    caps_m_s = burns.caps_m_s[burns.window_of_columns] if burns.linear.has_weak_thruster else burns.caps_m_s
    lit, rows = program.binaries(len(caps_m_s)), np.arange(len(caps_m_s))
    program.sums((groups, sizes, 1.0), (rows, lit, -caps_m_s), upper=np.zeros(len(rows)))
    ignitions = program.columns(np.zeros(len(rows)), 1.0)
    going_on = (rows[2:], lit[:-2], -1.0 * burns.linear.has_weak_thruster)
    program.sums((rows, lit, 1.0), (rows, ignitions, -1.0), going_on, upper=np.zeros(len(rows)))
    program.rows((ignitions, 1.0), upper=burns.linear.spacecraft.max_burns)


def _certain(plan: NumericalPlan, satellite: int, goal: Goal, is_planned: bool) -> Records[NearAccess]:
    """Of a satellite that flies on: its accesses, and the contacts that deliver them."""
    scenario, parts = plan.model.scenario, []
    until_s = scenario.satellites[satellite].limits.first_burn_s + _UNAVOIDABLE_S if is_planned else math.inf
    for task, (outcome, due_s) in enumerate(zip(plan.outcomes, goal.dues_s, strict=True)):
        accesses = outcome.accesses
        own = (accesses.satellite == satellite) & (accesses.time_s < min(due_s, until_s))
        own &= goal.scores[task].prices[accesses.target] > 0
        parts.append(made_by(satellite, task, accesses.time_s[own], accesses.target[own], LOOK))
        if scenario.downlink and not is_planned:
            contacts = outcome.contacts(satellite, np.flatnonzero(own))
            parts.append(made_by(satellite, task, contacts["time_s"], contacts["receiver"], RELAY))
    return joined(parts)


def _keys(looks: Records[NearAccess]) -> Ints:
    """One for each target of each task."""
    keys: Ints = looks["task"] * 2**32 + looks["site"]
    return keys


def _worth_listing(certain: Records[NearAccess], goal: Goal) -> tuple[Records[NearAccess], list[Floats]]:
    """Where one look is all that is wanted, the first. Also per task and target, by when another pass is of use."""
    kept, seen_s = np.ones(len(certain), bool), [np.full(len(score.prices), math.inf) for score in goal.scores]
    for task, score in enumerate(goal.scores):
        if goal.model.objective(task).demand is Demand.ONCE and not goal.model.scenario.downlink:
            own = np.flatnonzero(certain["task"] == task)
            np.minimum.at(seen_s[task], certain["site"][own], certain["time_s"][own])
            kept[own] = certain["time_s"][own] == seen_s[task][certain["site"][own]]
            if not score.per_s:
                seen_s[task][seen_s[task] < math.inf] = -math.inf
    return certain[kept], seen_s


def _sooner(pool: Candidates, seen_s: list[Floats]) -> Candidates:
    kept: Flags = np.ones(len(pool.passes), bool)
    for task, own_s in enumerate(seen_s):
        own = (pool.passes["task"] == task) & (pool.passes["kind"] == LOOK) & (pool.strips < 0)
        kept[own] = pool.passes["first_s"][own] < own_s[pool.passes["site"][own]]
    return pool.only(kept)


def _inside(pool: Candidates, scope: Scope) -> Flags:
    times_s = pool.passes["time_s"]
    inside: Flags = (pool.passes["kind"] != LOOK) | ((times_s >= scope.span_s[0]) & (times_s <= scope.span_s[1]))
    return inside


def _listed(pool: Candidates, plan: NumericalPlan) -> Flags:
    """Of the passes, the looks that the plan lists."""
    is_made = pool.change_m_s == 0
    chosen: Flags = is_made & (pool.strips >= 0)
    made = np.flatnonzero(is_made & (pool.strips < 0))
    for index, (satellite, task, kind, site, _, time_s, *_) in zip(made, pool.passes[made].tolist(), strict=True):
        accesses, own = plan.outcomes[task].accesses, plan.outcomes[task].chosen
        same = (accesses.satellite[own] == satellite) & (accesses.target[own] == site)
        chosen[index] = kind == LOOK and (np.abs(accesses.time_s[own][same] - time_s) < SAME_PASS_S).any()
    return chosen


def _limited(pools: Sequence[Candidates], most: int, random: np.random.Generator) -> tuple[list[Candidates], bool]:
    """The passes that are nearest to hand, partly at random; and whether those are all."""
    costs = np.concatenate([pool.change_m_s for pool in pools])
    kept = cheapest(joined([pool.passes for pool in pools]), costs * random.lognormal(0, 0.3, len(costs)), most)
    parts = np.split(kept, np.cumsum([len(pool.passes) for pool in pools])[:-1])
    is_all = kept.all() and all(pool.is_all for pool in pools)
    return [pool.only(part) for pool, part in zip(pools, parts, strict=True)], bool(is_all)
