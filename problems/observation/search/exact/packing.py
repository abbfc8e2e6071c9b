"""From the candidate passes to a set that can all be made, by annealing. A program then only has to confirm it."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Flags, Floats, Ints
from overflight.models.detector.swath import LOOK, TOP, NearAccess
from overflight.models.records import Records, joined, zeros
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.planning.plan import NumericalPlan
from overflight.problems.observation.search.exact.annealing import (
    Pool,
    PoolLook,
    PoolSatellite,
    PoolTarget,
    State,
    anneal,
    columns_in,
)
from overflight.problems.observation.search.exact.candidates import LATE, Candidates, CoarseBurns
from overflight.problems.observation.search.exact.dual_simplex import SimplexSpace
from overflight.problems.observation.search.exact.goal import Goal
from overflight.problems.observation.search.exact.orbit_limits import orbit_conditions
from overflight.problems.observation.search.exact.storage_rows import loads_of

_OPERATIONS_PER_S = 1.2e9
_LEAST_SLOPE_KM_S, _TOP_S_PER_KM = 0.02, 10.0
_BUDGET_SHARE = 0.98  # the numerical model asks for a little more
_EMPHASIS, _THRIFTY_CHANCE, _TEMPERATURES = 4.0, 0.15, (0.35, 1.5)
_LOAD_UNITS = 2**20
_NEAR_CONTACT = 30.0  # km or s


def packed(
    plan: NumericalPlan,
    fleet: Sequence[CoarseBurns],
    pools: Sequence[Candidates],
    certain: Records[NearAccess],
    goal: Goal,
    most_kg: float,
    effort_s: float,
    random: np.random.Generator,
) -> list[Candidates]:
    """Of each pool, the looks that were chosen, and the contacts that their burns make or nearly make."""
    # The other satellites' passes count as those of one more, which has no rows.
    parts = [*(pool.passes for pool in pools), certain]
    passes = joined(parts)
    owners = np.repeat(np.arange(len(parts)), list(map(len, parts)))
    is_made = np.concatenate([*(pool.change_m_s == 0 for pool in pools), np.ones(len(certain), bool)])
    deliveries = _deliveries(goal, passes, is_made)
    order = np.lexsort((passes["time_s"] + passes["shift_s"], owners))
    order = order[(passes["kind"][order] == LOOK) & (deliveries[order] >= 0)]
    if not len(order):
        return [pool.only(pool.change_m_s == 0) for pool in pools]

    looks, members = zeros(PoolLook, len(passes)), zeros(PoolSatellite, len(parts))
    looks["satellite"], looks["is_made"], looks["delivery"] = owners, is_made, deliveries
    looks["load"] = _LOAD_UNITS * loads_of(goal.model, passes)
    looks["time_s"] = np.maximum(passes["time_s"] + passes["shift_s"], 0.0)
    looks["target"] = np.cumsum([0, *(len(score.prices) for score in goal.scores)])[passes["task"]] + passes["site"]
    rows = _rows(fleet, pools, looks, members)
    looks = looks[order]
    members["first_look"], members["last_look"] = (
        np.searchsorted(looks["satellite"], np.arange(len(parts)), side) for side in ("left", "right")
    )
    downlink = goal.model.scenario.downlink
    storage = _LOAD_UNITS * (downlink.storage if downlink else len(looks))
    partners = _partners(goal, passes[order], looks)
    saves_fuel = bool(goal.least_points.any() or random.random() < _THRIFTY_CHANCE)
    temperature = _TEMPERATURES[0] if saves_fuel else math.exp(random.uniform(*np.log(_TEMPERATURES)))
    targets, most_kg = _targets(goal, _emphases(goal, plan, random)), max(_BUDGET_SHARE * most_kg, 1e-9)
    whole = Pool(looks, targets, members, partners, *rows, storage, most_kg, temperature, saves_fuel)
    state = anneal(
        whole, SimplexSpace.of(whole.matrix.shape[1]), effort_s * _OPERATIONS_PER_S, int(random.integers(2**30))
    )
    chosen = np.isin(np.arange(len(passes)), order[state.chosen > 0])
    return [own.only(chosen[owners == k] | _near_contacts(own, state, k)) for k, own in enumerate(pools)]


def _emphases(goal: Goal, plan: NumericalPlan, random: np.random.Generator) -> Floats:
    """A task earns much more once it is whole. So those that are whole weigh more, and now and then another."""
    can_be_whole = np.array([score.tie_points > 0 for score in goal.scores])
    is_whole = np.array([not outcome.missing for outcome in plan.outcomes])
    is_drawn = np.arange(len(is_whole)) == random.integers(2 * len(is_whole))
    stressed = can_be_whole & (is_whole | is_drawn)
    return np.where(stressed & ~stressed.all(), _EMPHASIS, 1.0)


def _targets(goal: Goal, emphases: Floats) -> Records[PoolTarget]:
    """Prices are in those of a typical target."""
    parts = [zeros(PoolTarget, len(score.prices)) for score in goal.scores]
    for task, (own, score) in enumerate(zip(parts, goal.scores, strict=True)):
        objective = goal.model.objective(task)
        own["price"], own["looks"] = score.prices, objective.looks_wanted
        own["power"] = score.power * (objective.demand is Demand.REPEAT)
    targets = joined(parts)
    steps = targets["price"] * np.where(targets["power"] > 0, 0.4 * targets["power"], 1.0)
    targets["price"] *= np.repeat(emphases, list(map(len, parts))) / np.quantile(steps[steps > 0], 0.25)
    return targets


def _rows(
    fleet: Sequence[CoarseBurns], pools: Sequence[Candidates], looks: Records[PoolLook], members: Records[PoolSatellite]
) -> tuple[Floats, Floats, Floats]:
    """The matrix, with rows scaled to m/s, its limits and its shifts. This also fills in where the rows are."""
    width, blocks, row, look = max(len(burns.grid.times_s) for burns in fleet), [], 0, 0
    members["kg_per_m_s"] = 1.0
    for satellite, (burns, pool) in enumerate(zip(fleet, pools, strict=True)):
        orbit, orbit_upper = burns.rows(orbit_conditions(burns.linear))
        breakable, capped = burns.greatest(orbit) > orbit_upper, np.flatnonzero(burns.caps_m_s < burns.budget_m_s)
        caps = burns.window_of_columns == capped[:, None]
        needed = (pool.big_m > 0) & (pool.passes["kind"] == LOOK)[:, None]
        shifts_s = np.ones(needed.shape)
        shifts_s[:, :TOP] = 1 / np.maximum(np.abs(pool.per_shift), _LEAST_SLOPE_KM_S)
        shifts_s[:, TOP:LATE] = _TOP_S_PER_KM
        matrix = np.concatenate([orbit[breakable], caps, pool.matrix[needed]])
        upper = np.concatenate([orbit_upper[breakable], burns.caps_m_s[capped], pool.upper[needed]])
        always, sizes = len(upper) - needed.sum(), np.abs(matrix).max(axis=1, initial=1e-9)
        padded = np.pad(matrix / sizes[:, None], ((0, 0), (0, width - matrix.shape[1])))
        blocks.append((padded, upper / sizes, np.append(np.zeros(always), shifts_s[needed]) * sizes))
        members[satellite] = (
            0,
            0,
            row,
            row + always,
            min(burns.budget_m_s, _BUDGET_SHARE * burns.tank_m_s),
            burns.kg_per_m_s,
        )
        ends = row + always + np.cumsum(needed.sum(axis=1))
        own = slice(look, look + len(ends))
        looks["first_row"][own], looks["last_row"][own] = ends - needed.sum(axis=1), ends
        row, look = row + len(upper), own.stop
    matrix, upper, shifts_s = (np.concatenate(part) for part in zip(*blocks, strict=True))
    return matrix, upper, shifts_s


def _deliveries(goal: Goal, passes: Records[NearAccess], is_made: Flags) -> Ints:
    """For each pass, the number of its satellite's next contact on the linearized flight, or −1 if there is none."""
    deliveries = np.zeros(len(passes), np.int64)
    if goal.model.scenario.downlink:
        flights, times_s = passes["satellite"] * len(goal.scores) + passes["task"], passes["time_s"] + passes["shift_s"]
        for flight in np.unique(flights):
            contacts = np.flatnonzero((flights == flight) & (passes["kind"] != LOOK) & is_made)
            contacts = contacts[np.argsort(times_s[contacts], kind="stable")]
            following = np.searchsorted(times_s[contacts], times_s[flights == flight])
            deliveries[flights == flight] = np.append(contacts, -1)[following]
        deliveries[deliveries >= 0] = np.unique(deliveries[deliveries >= 0], return_inverse=True)[1]
    return deliveries


def _partners(goal: Goal, passes: Records[NearAccess], looks: Records[PoolLook]) -> Ints:
    """For each look in turn, those that lie a revisit's interval from it. This also fills in where they are."""
    pairs, middles_s = [np.zeros((2, 0), np.int64)], 0.5 * (passes["first_s"] + passes["last_s"])
    is_paired = np.array([goal.model.objective(task).demand is Demand.PAIR for task in range(len(goal.scores))])
    for target in np.unique(looks["target"][is_paired[passes["task"]]]):
        own = np.flatnonzero(looks["target"] == target)
        task, apart_s = goal.model.scenario.tasks[passes["task"][own[0]]], np.abs(middles_s[own] - middles_s[own, None])
        pairs.append(own[np.array(np.nonzero((np.abs(apart_s - task.interval_s) <= task.tolerance_s) & (apart_s > 0)))])
    first, second = np.concatenate(pairs, axis=1)
    order = np.argsort(first, kind="stable")
    looks["first_partner"], looks["last_partner"] = (
        np.searchsorted(first[order], np.arange(len(looks)), side) for side in ("left", "right")
    )
    partners: Ints = second[order]
    return partners


def _near_contacts(pool: Candidates, state: State, satellite: int) -> Flags:
    columns, sizes_m_s = columns_in(state, satellite)
    breaches = (pool.matrix[:, :, columns] * sizes_m_s).sum(axis=2) - pool.upper
    near: Flags = (pool.passes["kind"] != LOOK) & (breaches < _NEAR_CONTACT).all(axis=1)
    return near
