"""A dual active-set method for small quadratic programs whose rows come and go. There is one program per satellite.

    minimize ½|z|² + pull·z + ½ STIFFNESS Σ max(slopes·z + value, 0)²  over the rows that are held

A solve starts from the last one's multipliers and raises a lower bound on the cost with every step, so it can stop
as soon as a change is known to cost too much. It runs within a compiled annealing, which no library's solver can.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Flags, Floats, Ints
from overflight.models.lanes import dot

STIFFNESS = 5e3
_TOLERANCE, _MOST_STEPS, _SPARE_ROWS = 0.01, 400, 24


class Rows(NamedTuple):
    """Those of program k run from `edges[k]` to `edges[k + 1]`."""

    slopes: Floats
    values: Floats
    is_held: Flags
    edges: Ints


class Solutions(NamedTuple):
    """Arrays with an entry per program."""

    z: Floats
    pull: Floats
    cost: Floats
    counts: Ints
    active: Ints
    """As many as its count are the rows that bind."""
    multipliers: Floats
    factor: Floats
    """The lower Cholesky factor of those rows' products."""
    work: Floats


def empty_solutions(programs: int, size: int) -> Solutions:
    most = size + _SPARE_ROWS
    (z, pull), (multipliers, work) = np.zeros((2, programs, size)), np.zeros((2, programs, most))
    count, active = np.zeros(programs, np.int64), np.zeros((programs, most), np.int64)
    return Solutions(z, pull, np.zeros(programs), count, active, multipliers, np.zeros((programs, most, most)), work)


@kernel
def copy_solution(source: Solutions, copy: Solutions, program: int) -> None:
    copy.cost[program], copy.counts[program] = source.cost[program], source.counts[program]
    for index in range(source.z.shape[1]):
        copy.z[program, index], copy.pull[program, index] = source.z[program, index], source.pull[program, index]
    for place in range(source.counts[program]):
        copy.active[program, place] = source.active[program, place]
        copy.multipliers[program, place] = source.multipliers[program, place]
        for index in range(place + 1):
            copy.factor[program, place, index] = source.factor[program, place, index]


@kernel
def solve(rows: Rows, own: Solutions, program: int, most_cost: float) -> bool:
    """Returns False, with multipliers that point to the rows at fault, once the cost is known to be over the most."""
    z, pull, active, multipliers = own.z[program], own.pull[program], own.active[program], own.multipliers[program]
    for place in range(own.counts[program] - 1, -1, -1):
        if not rows.is_held[active[place]]:
            _drop(own, program, place)
    for _ in range(_MOST_STEPS):
        blocked = _step(rows, own, program)
        if blocked >= 0:
            _drop(own, program, blocked)
            continue
        count, cost = own.counts[program], 0.0
        for index in range(len(z)):
            z[index] = -pull[index]
        for place in range(count):
            size, slopes = multipliers[place], rows.slopes[active[place]]
            cost += size * (rows.values[active[place]] - 0.5 * size / STIFFNESS)
            for index in range(len(z)):
                z[index] -= size * slopes[index]
        own.cost[program] = cost - 0.5 * dot(z, z, len(z))
        if not own.cost[program] <= most_cost or count == len(active):
            return False
        row = _most_broken(rows, program, z, active[:count])
        if row < 0:
            return True
        _append(rows, own, program, row)
    return False


@kernel
def _step(rows: Rows, own: Solutions, program: int) -> int:
    """Move the multipliers towards those that meet the active rows. Returns the place of one that hits 0, or −1."""
    count, factor, aim, pull = own.counts[program], own.factor[program], own.work[program], own.pull[program]
    multipliers, share, blocked = own.multipliers[program], 1.0, -1
    for place in range(count):
        row = own.active[program, place]
        excess = rows.values[row] - dot(rows.slopes[row], pull, len(pull))
        aim[place] = (excess - dot(factor[place], aim, place)) / factor[place, place]
    for place in range(count - 1, -1, -1):
        aim[place] = size = aim[place] / factor[place, place]
        for index in range(place):
            aim[index] -= size * factor[place, index]
        if size < 0 and multipliers[place] / (multipliers[place] - size) < share:
            share, blocked = multipliers[place] / (multipliers[place] - size), place
    for place in range(count):
        multipliers[place] = max(multipliers[place] + share * (aim[place] - multipliers[place]), 0.0)
    return blocked


@kernel
def _most_broken(rows: Rows, program: int, z: Floats, active: Ints) -> int:
    for row in active:
        rows.is_held[row] = False
    worst, most = -1, _TOLERANCE
    for row in range(rows.edges[program], rows.edges[program + 1]):
        excess = rows.values[row] + dot(rows.slopes[row], z, len(z)) if rows.is_held[row] else 0.0
        if excess > most:
            worst, most = row, excess
    for row in active:
        rows.is_held[row] = True
    return worst


@kernel
def _append(rows: Rows, own: Solutions, program: int, row: int) -> None:
    count, factor, slopes = own.counts[program], own.factor[program], rows.slopes[row]
    last = factor[count]
    for place in range(count):
        product = dot(rows.slopes[own.active[program, place]], slopes, len(slopes))
        last[place] = (product - dot(factor[place], last, place)) / factor[place, place]
    last[count] = math.sqrt(max(dot(slopes, slopes, len(slopes)) - dot(last, last, count), 0.0) + 1 / STIFFNESS)
    own.active[program, count], own.multipliers[program, count], own.counts[program] = row, 0.0, count + 1


@kernel
def _drop(own: Solutions, program: int, place: int) -> None:
    """Givens rotations make the factor triangular again."""
    factor, count = own.factor[program], own.counts[program] - 1
    own.counts[program] = count
    for later in range(place, count):
        own.active[program, later] = own.active[program, later + 1]
        own.multipliers[program, later] = own.multipliers[program, later + 1]
        for index in range(later + 2):
            factor[later, index] = factor[later + 1, index]
    for column in range(place, count):
        size = math.sqrt(factor[column, column] ** 2 + factor[column, column + 1] ** 2)
        cos, sin = factor[column, column] / size, factor[column, column + 1] / size
        for later in range(column, count):
            left, right = factor[later, column], factor[later, column + 1]
            factor[later, column], factor[later, column + 1] = cos * left + sin * right, cos * right - sin * left
