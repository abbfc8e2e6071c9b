"""The least delta-v for some rows: minimise Σx with A x ≤ b and x ≥ 0, by the dual simplex method.

Only a handful of rows bind, and the basis holds just those. So adding a pass to a solved program takes some tens of
microseconds, where a call of HiGHS takes a millisecond.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Ints

LARGEST_BASIS = 48
_MOST_PIVOTS = 150
_BROKEN, _LEAST_RATE = 1e-7, 1e-9


class Basis(NamedTuple):
    """It is changed in place. Any basis that was solved for some of the rows can start the solve for more."""

    size: Ints
    """Of one element."""
    rows: Ints
    columns: Ints
    values: Floats
    """Of those columns."""


class SimplexSpace(NamedTuple):
    inverse: Floats
    duals: Floats
    weights: Floats
    rates: Floats
    reduced_costs: Floats
    operations: Floats
    """Of one element: a count of the work."""

    @classmethod
    def of(cls, column_count: int) -> "SimplexSpace":
        square, short = np.zeros((LARGEST_BASIS, 2 * LARGEST_BASIS)), np.zeros((2, LARGEST_BASIS))
        return cls(square, short[0], short[1], np.zeros(column_count), np.zeros(column_count), np.zeros(1))


@kernel
def excess(matrix: Floats, upper: Floats, row: int, basis: Basis) -> float:
    """By how much the basis's solution breaks a row."""
    total = -upper[row]
    for index in range(basis.size[0]):
        total += matrix[row, basis.columns[index]] * basis.values[index]
    return float(total)


@kernel
def solve(matrix: Floats, upper: Floats, held: Ints, basis: Basis, most_cost: float, space: SimplexSpace) -> float:
    """The least Σx that keeps the `held` rows. It is infinite if there is none, or once it passes `most_cost`."""
    for _ in range(_MOST_PIVOTS):
        size = basis.size[0]
        space.operations[0] += size**3 + (2 * size + 4) * matrix.shape[1] + (size + 2) * len(held)
        if not _invert(matrix, basis, space.inverse):
            break
        cost, worst, negative, broken = 0.0, _BROKEN, -1, -1
        for index in range(size):
            basis.values[index] = space.duals[index] = 0.0
            for other in range(size):
                basis.values[index] += space.inverse[index, size + other] * upper[basis.rows[other]]
                space.duals[index] -= space.inverse[other, size + index]
            cost += basis.values[index]
            if -basis.values[index] > worst:
                worst, negative = -basis.values[index], index
        if cost > most_cost:
            break
        for row in held:
            own = excess(matrix, upper, row, basis)
            if own > worst:
                worst, negative, broken = own, -1, row
        if negative < 0 and broken < 0:
            return cost
        if not _pivot(matrix, basis, negative, broken, space):
            break
    return math.inf


@kernel
def _pivot(matrix: Floats, basis: Basis, negative: int, broken: int, space: SimplexSpace) -> bool:
    """Mend a `negative` value of the basis or else a `broken` row, at the least cost. Returns whether that can be."""
    size, weights, rates, reduced_costs = basis.size[0], space.weights, space.rates, space.reduced_costs
    for index in range(size):
        weights[index] = -space.inverse[negative, size + index] if negative >= 0 else 0.0
        for other in range(size if negative < 0 else 0):
            weights[index] += matrix[broken, basis.columns[other]] * space.inverse[other, size + index]
    for column in range(len(rates)):
        rates[column], reduced_costs[column] = 0.0 if negative >= 0 else -matrix[broken, column], 1.0
    for index in range(size):
        row, weight, dual = basis.rows[index], weights[index], space.duals[index]
        for column in range(len(rates)):
            rates[column] += weight * matrix[row, column]
            reduced_costs[column] += dual * matrix[row, column]
    for index in range(size):
        rates[basis.columns[index]] = 0.0

    least, entering, released = math.inf, -1, -1
    for column in range(len(rates)):
        if rates[column] > _LEAST_RATE and reduced_costs[column] < least * rates[column]:
            least, entering = reduced_costs[column] / rates[column], column
    for index in range(size):
        if weights[index] > _LEAST_RATE and space.duals[index] < least * weights[index]:
            least, released = space.duals[index] / weights[index], index

    if released >= 0 and negative >= 0:
        basis.rows[released], basis.columns[negative] = basis.rows[size - 1], basis.columns[size - 1]
        basis.size[0] -= 1
    elif released >= 0:
        basis.rows[released] = broken
    elif entering >= 0 and negative >= 0:
        basis.columns[negative] = entering
    elif entering >= 0 and size < LARGEST_BASIS:
        basis.rows[size], basis.columns[size] = broken, entering
        basis.size[0] += 1
    else:
        return False
    return True


@kernel
def _invert(matrix: Floats, basis: Basis, table: Floats) -> bool:
    """By Gauss-Jordan elimination, which leaves the inverse in the `table` to the right of a unit matrix."""
    size = basis.size[0]
    for row in range(size):
        for column in range(size):
            table[row, column] = matrix[basis.rows[row], basis.columns[column]]
            table[row, size + column] = row == column
    for step in range(size):
        best = step
        for row in range(step + 1, size):
            if abs(table[row, step]) > abs(table[best, step]):
                best = row
        pivot = table[best, step]
        if abs(pivot) < _LEAST_RATE**1.5:
            return False
        for column in range(step, 2 * size):
            table[best, column], table[step, column] = table[step, column], table[best, column] / pivot
        for row in range(size):
            factor = table[row, step]
            if row != step and factor != 0:
                for column in range(step, 2 * size):
                    table[row, column] -= factor * table[step, column]
    return True
