"""Ruin and recreate: take a string of looks from a satellite, put in whatever fits, and keep the result by annealing.

Whether a pass fits, and for how much delta-v, is a linear program per satellite. This finds many targets far sooner
than branching does, but it proves nothing.
"""

import math
from typing import NamedTuple, cast

import numpy as np

from overflight.models.compilation import compiled, kernel
from overflight.models.constants import Flags, Floats, Ints
from overflight.models.records import Record, Records
from overflight.problems.observation.search.exact.dual_simplex import LARGEST_BASIS, Basis, SimplexSpace, excess, solve

_COOLING = 0.03
_FUEL_WEIGHT = 0.9  # in typical targets
_ANOTHER_CHANCE = 0.3  # that one more satellite is ruined
_FAILURES, _PARTNERS_TRIED = 7, 3
_NEAR_S, _LEAST_BEND = 20_000.0, 2e-4
_SCAN_OPERATIONS = 6
# NumPy's integers, since numba compiles a function anew for each plain one that it is called with.
_IN, _OUT, _NOW, _KEPT, _BEST = cast(list[int], np.array([1, -1, 0, 1, 2]))


class PoolLook(Record):
    """A pass that could be chosen. They are sorted by satellite, and then by time."""

    satellite: int
    target: int
    """Of all tasks' targets, end to end."""
    time_s: float
    first_row: int
    last_row: int
    first_partner: int
    last_partner: int
    """Where `Pool.partners` has the looks that would make a pair with it."""
    delivery: int
    """The transmission that would send it."""
    load: int
    """What it takes of `Pool.storage`."""
    is_made: int
    """Whether the linearized flight makes it."""


class PoolTarget(Record):
    price: float
    power: float
    """Its looks earn the price times their number to this power. At zero it is wanted once."""
    looks: int
    """How many it takes at a time: two in a revisit."""


class PoolSatellite(Record):
    """A satellite of the fleet."""

    first_look: int
    last_look: int
    first_row: int
    last_row: int
    """The rows that always hold."""
    budget_m_s: float
    kg_per_m_s: float


class Pool(NamedTuple):
    looks: Records[PoolLook]
    targets: Records[PoolTarget]
    fleet: Records[PoolSatellite]
    partners: Ints
    matrix: Floats
    upper: Floats
    shift_s: Floats
    """Per row, about how great a shift would mend a breach of 1."""
    storage: int
    most_kg: float
    temperature: float
    """At first, in typical targets."""
    saves_fuel: bool
    """Whether fuel is weighed by that of the best choice so far, or else by the whole budget."""


class State(NamedTuple):
    """Views of two arrays, so that a copy of those saves it."""

    chosen: Ints
    counts: Ints
    """Per target."""
    stored: Ints
    """Per transmission."""
    bases: Ints
    """Per satellite, and one to spare: a basis's size, rows and columns."""
    values: Floats
    """Likewise: the delta-v, and then the basis's values."""


class _Scratch(NamedTuple):
    space: SimplexSpace
    held: Ints
    keys: Floats
    noise: Floats
    open: Ints
    is_ruined: Flags
    is_freed: Flags


@compiled
def anneal(pool: Pool, space: SimplexSpace, operations: float, seed: int) -> State:
    """The choice of the most points that was met within so many `operations`, and of those the least fuel."""
    np.random.seed(seed)
    looks, fleet, targets = len(pool.looks), len(pool.fleet), len(pool.targets)
    size = looks + targets + pool.looks.delivery.max() + 1 + (fleet + 1) * (1 + 2 * LARGEST_BASIS)  # type: ignore[attr-defined]
    whole, values = np.zeros((3, size), np.int64), np.zeros((3, fleet + 1, 1 + LARGEST_BASIS))
    state, rows = _state(pool, whole[_NOW], values[_NOW]), np.zeros(len(pool.upper), np.int64)
    flags = np.ones(fleet, np.bool_), np.ones(targets, np.bool_)
    scratch = _Scratch(space, rows, np.zeros(looks), np.zeros(looks), np.zeros(looks, np.int64), *flags)
    for satellite in range(fleet):
        _solve_afresh(pool, state, satellite, scratch)
    best_points, best_kg, kept_points, kept_kg = -math.inf, math.inf, -math.inf, 0.0
    while True:
        _recreate(pool, state, scratch, kept_points == -math.inf)
        points, fuel_kg = _points(pool, state), _fuel_kg(pool, state)
        if fuel_kg <= pool.most_kg and (
            points - best_points > 1e-9 or (points > best_points - 1e-9 and fuel_kg < best_kg)
        ):
            best_points, best_kg = points, fuel_kg
            _copy(whole, values, _NOW, _BEST)
        progress = space.operations[0] / operations
        if progress >= 1:
            return _state(pool, whole[_BEST], values[_BEST])
        temperature = pool.temperature * _COOLING**progress
        scale_kg = max(best_kg, 1e-3 * pool.most_kg) if pool.saves_fuel else 2 * pool.most_kg
        gain = points - kept_points - _FUEL_WEIGHT * (fuel_kg - kept_kg) / scale_kg
        if kept_points == -math.inf or gain > temperature * math.log(_uniform()):
            kept_points, kept_kg = points, fuel_kg
            _copy(whole, values, _NOW, _KEPT)
        else:
            _copy(whole, values, _KEPT, _NOW)
        space.operations[0] += 2 * size
        _ruin(pool, state, scratch)


def columns_in(state: State, satellite: int) -> tuple[Ints, Floats]:
    """The columns that a satellite uses, and their sizes in m/s."""
    size = state.bases[satellite, 0]
    return state.bases[satellite, 1 + LARGEST_BASIS :][:size], state.values[satellite, 1:][:size]


@compiled
def _state(pool: Pool, whole: Ints, values: Floats) -> State:
    looks, bases = len(pool.looks), len(whole) - len(values) * (1 + 2 * LARGEST_BASIS)
    counts = looks + len(pool.targets)
    return State(
        whole[:looks], whole[looks:counts], whole[counts:bases], whole[bases:].reshape(len(values), -1), values
    )


@kernel
def _copy(whole: Ints, values: Floats, source: int, copy: int) -> None:
    for index in range(whole.shape[1]):
        whole[copy, index] = whole[source, index]
    for satellite in range(values.shape[1]):
        for index in range(values.shape[2]):
            values[copy, satellite, index] = values[source, satellite, index]


@kernel
def _uniform() -> float:
    return 1.0 - np.random.random()


@kernel
def _basis(state: State, satellite: int) -> Basis:
    own = state.bases[satellite]
    return Basis(own[:1], own[1 : 1 + LARGEST_BASIS], own[1 + LARGEST_BASIS :], state.values[satellite, 1:])


@kernel
def _points(pool: Pool, state: State) -> float:
    total = 0.0
    for target in range(len(pool.targets)):
        if state.counts[target]:
            total += pool.targets[target].price * state.counts[target] ** pool.targets[target].power
    return total


@kernel
def _fuel_kg(pool: Pool, state: State) -> float:
    total = 0.0
    for satellite in range(len(pool.fleet)):
        total += state.values[satellite, 0] * pool.fleet[satellite].kg_per_m_s
    return total


@kernel
def _gain(pool: Pool, state: State, look: int) -> float:
    own = pool.looks[look]
    target, count = pool.targets[own.target], state.counts[own.target]
    if state.chosen[look] or state.stored[own.delivery] + own.load > pool.storage or (count and not target.power):
        return 0.0
    return float(target.price * ((count + 1) ** target.power - count**target.power) if count else target.price)


@kernel
def _mark(pool: Pool, state: State, look: int, change: int) -> None:
    state.chosen[look] += change
    state.counts[pool.looks[look].target] += change
    state.stored[pool.looks[look].delivery] += change * pool.looks[look].load


@kernel
def _solved(pool: Pool, state: State, satellite: int, most_m_s: float, scratch: _Scratch) -> float:
    member, count = pool.fleet[satellite], 0
    for row in range(member.first_row, member.last_row):
        scratch.held[count], count = row, count + 1
    for look in range(member.first_look, member.last_look):
        if state.chosen[look]:
            for row in range(pool.looks[look].first_row, pool.looks[look].last_row):
                scratch.held[count], count = row, count + 1
    scratch.space.operations[0] += 2 * (member.last_look - member.first_look)
    basis = _basis(state, satellite)
    return solve(pool.matrix, pool.upper, scratch.held[:count], basis, most_m_s, scratch.space)


@kernel
def _solve_afresh(pool: Pool, state: State, satellite: int, scratch: _Scratch) -> None:
    state.bases[satellite, 0] = 0
    state.values[satellite, 0] = min(_solved(pool, state, satellite, math.inf, scratch), 1e9)


@kernel
def _move_basis(state: State, source: int, copy: int) -> None:
    for index in range(state.bases.shape[1]):
        state.bases[copy, index] = state.bases[source, index]
    for index in range(state.values.shape[1]):
        state.values[copy, index] = state.values[source, index]


@kernel
def _added(pool: Pool, state: State, look: int, scratch: _Scratch) -> bool:
    satellite, spare = pool.looks[look].satellite, len(pool.fleet)
    member, left_kg = pool.fleet[satellite], pool.most_kg - _fuel_kg(pool, state)
    _move_basis(state, satellite, spare)
    _mark(pool, state, look, _IN)
    most_m_s = min(member.budget_m_s, state.values[satellite, 0] + left_kg / member.kg_per_m_s) + 1e-9
    state.values[satellite, 0] = _solved(pool, state, satellite, most_m_s, scratch)
    if state.values[satellite, 0] < math.inf:
        return True
    _mark(pool, state, look, _OUT)
    _move_basis(state, spare, satellite)
    return False


@kernel
def _paired(pool: Pool, state: State, look: int, only_made: bool, scratch: _Scratch) -> bool:
    """Add a partner for a look that was just added, or else take the look out again."""
    own, floor_s = pool.looks[look], -1.0
    for _ in range(_PARTNERS_TRIED):
        best, least_s = -1, math.inf
        for partner in pool.partners[own.first_partner : own.last_partner]:
            other = pool.looks[partner]
            if state.stored[other.delivery] + other.load <= pool.storage and (other.is_made or not only_made):
                shift_s = 0.0 if only_made else _shift_s(pool, state, partner, scratch.space)
                key_s = shift_s + 1e-6 * partner
                if floor_s < key_s < least_s:
                    best, least_s = partner, key_s
        if best >= 0 and _added(pool, state, best, scratch):
            return True
        floor_s = least_s
    _mark(pool, state, look, _OUT)
    _solve_afresh(pool, state, own.satellite, scratch)
    return False


@kernel
def _shift_s(pool: Pool, state: State, look: int, space: SimplexSpace) -> float:
    """About how far the satellite is from making the look."""
    own, most_s = pool.looks[look], 0.0
    basis = _basis(state, own.satellite)
    for row in range(own.first_row, own.last_row):
        most_s = max(most_s, excess(pool.matrix, pool.upper, row, basis) * pool.shift_s[row])
    space.operations[0] += (own.last_row - own.first_row) * (4 * basis.size[0] + 12)
    return most_s


@kernel
def _rank(pool: Pool, state: State, satellite: int, scratch: _Scratch) -> None:
    """A look's key is how much the flight must bend for it, between the chosen looks before and after."""
    member, before_s, after = pool.fleet[satellite], 0.0, pool.fleet[satellite].first_look
    for look in range(member.first_look, member.last_look):
        time_s = pool.looks[look].time_s
        if state.chosen[look]:
            before_s = time_s
        elif scratch.noise[look] and _gain(pool, state, look):
            while after < member.last_look and (after < look or not state.chosen[after]):
                after += 1
            after_s = pool.looks[after].time_s if after < member.last_look else math.inf
            per_s = 1 / (time_s - before_s + _NEAR_S) + 1 / (after_s - time_s + _NEAR_S)
            scratch.keys[look] = scratch.noise[look] * (
                _LEAST_BEND + per_s * _shift_s(pool, state, look, scratch.space)
            )
    scratch.space.operations[0] += _SCAN_OPERATIONS * (member.last_look - member.first_look)


@kernel
def _recreate(pool: Pool, state: State, scratch: _Scratch, only_made: bool) -> None:
    """Looks that did not fit before can fit now only if their satellite was ruined or their target freed."""
    count, spread = 0, 3 * _uniform()
    for look in range(len(pool.looks)):
        own, scratch.noise[look] = pool.looks[look], 0.0
        is_open = own.is_made > 0 if only_made else scratch.is_ruined[own.satellite] or scratch.is_freed[own.target]
        if is_open and _gain(pool, state, look):
            scratch.open[count], scratch.noise[look], count = look, 1 + (spread * _uniform()) ** 3, count + 1
    scratch.space.operations[0] += _SCAN_OPERATIONS * (len(pool.looks) + 4 * count)
    for satellite in range(len(pool.fleet)):
        _rank(pool, state, satellite, scratch)
    # Half the time the first look is any at all, which is what takes a satellite somewhere new.
    failures, forced = 0, scratch.open[int((1 - _uniform()) * count)] if count and _uniform() < 0.5 else -1
    while failures < _FAILURES or only_made:
        best, least, left = -1, math.inf, 0
        for look in scratch.open[:count]:
            gain = _gain(pool, state, look) if scratch.noise[look] else 0.0
            if gain:
                scratch.open[left], left = look, left + 1
                key = -1.0 if look == forced else scratch.keys[look] / gain
                if key < least:
                    best, least = look, key
        scratch.space.operations[0] += 2 * _SCAN_OPERATIONS * count
        if best < 0:
            return
        own, scratch.noise[best], count = pool.looks[best], 0.0, left
        is_pair = pool.targets[own.target].looks > 1
        if _added(pool, state, best, scratch) and (not is_pair or _paired(pool, state, best, only_made, scratch)):
            for satellite in range(len(pool.fleet)):
                if is_pair or satellite == own.satellite:
                    _rank(pool, state, satellite, scratch)
        else:
            failures += 1


@kernel
def _ruin(pool: Pool, state: State, scratch: _Scratch) -> None:
    for flags in (scratch.is_ruined, scratch.is_freed):
        flags.fill(False)
    for _ in range(1 + int(math.log(_uniform()) / math.log(_ANOTHER_CHANCE))):
        satellite = pool.looks[int((1 - _uniform()) * len(pool.looks))].satellite
        member, scratch.is_ruined[satellite] = pool.fleet[satellite], True
        held = 0
        for look in range(member.first_look, member.last_look):
            held += state.chosen[look]
        length = math.ceil(0.5 * (2 * held + 1) ** _uniform())
        first, place = int((1 - _uniform()) * (held + length - 1)) - length + 1, 0
        for look in range(member.first_look, member.last_look):
            if state.chosen[look]:
                if first <= place < first + length:
                    _mark(pool, state, look, _OUT)
                    scratch.is_freed[pool.looks[look].target] = True
                place += 1
    for look in range(len(pool.looks)):
        own = pool.looks[look]
        if state.chosen[look] and pool.targets[own.target].looks > 1 and scratch.is_freed[own.target]:
            _mark(pool, state, look, _OUT)
            scratch.is_ruined[own.satellite] = True
    for satellite in range(len(pool.fleet)):
        if scratch.is_ruined[satellite]:
            _solve_afresh(pool, state, satellite, scratch)
