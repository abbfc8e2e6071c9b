"""Small linear algebra that rounds alike on every processor.

NumPy's `@`, `dot`, `vecdot` and `linalg` call OpenBLAS, which picks its kernels by processor, and one different last
bit sends a search another way. `einsum` and sums do not, and nor does `linalg.norm` along an axis.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from overflight.models.constants import Floats

_NO_RANK_SHARE = 1e-13


def inner(one: ArrayLike, other: ArrayLike) -> Floats:
    """Along the last axis."""
    sums: Floats = np.einsum("...i,...i->...", np.asarray(one), np.asarray(other))
    return sums


def product(left: Floats, right: Floats) -> Floats:
    """A matrix, or a stack of them, times another; or a row vector times a matrix."""
    result: Floats = np.einsum("j,jk->k" if left.ndim == 1 else "...ij,...jk->...ik", left, right)
    return result


def length(vector: Floats) -> float:
    return math.hypot(*vector.tolist())


def solved(matrix: Floats, right: Floats) -> Floats:
    """X with `matrix` X = `right`, for one square matrix or a stack, by elimination with partial pivoting."""
    size, stack = matrix.shape[-1], matrix.shape[:-2]
    rows = np.concatenate([matrix, np.broadcast_to(right, (*stack, *right.shape[-2:]))], axis=-1)
    rows = rows.reshape(-1, size, rows.shape[-1]).astype(np.float64)
    each = np.arange(len(rows))
    for column in range(size):
        best = column + np.abs(rows[:, column:, column]).argmax(axis=1)
        pivot = rows[each, best] / rows[each, best, column, None]
        rows[each, best] = rows[:, column]
        rows -= rows[:, :, column, None] * pivot[:, None]
        rows[:, column] = pivot
    return rows[..., size:].reshape(*stack, size, right.shape[-1])


def least_squares(matrix: Floats, right: Floats) -> Floats:
    """The X nearest to `matrix` X = `right`, by modified Gram-Schmidt. A column that adds nothing gets zeros."""
    count, columns = matrix.shape[1], np.concatenate([matrix, right], axis=1).T.copy()
    triangle, sizes = np.eye(count, len(columns)), np.linalg.norm(columns, axis=1)
    for index, own in enumerate(columns[:count]):
        if length(own) > _NO_RANK_SHARE * sizes[index]:
            triangle[index, index + 1 :] = inner(columns[index + 1 :], own) / inner(own, own)
            columns[index + 1 :] -= triangle[index, index + 1 :, None] * own
    return solved(triangle[:, :count], triangle[:, count:])
