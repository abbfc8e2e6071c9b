"""A window of burns as a quadratic program: linear in its looks, contacts and limits, and curved in its delta-v."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import compiled
from overflight.models.constants import Floats, Ints
from overflight.models.lanes import dot
from overflight.models.linear import inner, product
from overflight.problems.observation.search.polish.window import KM_PER_S, PER_BURN, PER_LOOK, WindowProblem

NO_LOOK = -1
_DAMPING = np.array([1.0, 0.01, 0.16, 0.16])  # per field of a `Change`, in its unit
_LEAST_BURN_M_S = 5.0  # a smaller burn's delta-v is taken to curve no more than this one's
_FAR = 40.0  # km or m/s inside a limit, which a step seldom uses up
_STEEPEST = 900.0  # km or m/s for a unit of change
_BURN_SPARE, _CONTACT_SPARE_KM = 0.1, 1.0
_AXES = np.concatenate([np.eye(3), -np.eye(3)])
_TURNS = np.concatenate([0.1 * _AXES, 0.35 * _AXES, 0.9 * _AXES, 2 * np.array([*itertools.product((-1, 1), repeat=3)])])


class LinearWindow(NamedTuple):
    """In variables z in which the curvature is one. A row must not be positive."""

    slopes: Floats
    values: Floats
    looks: Ints
    """Per row, the look that it belongs to, or `NO_LOOK`. They are in order."""
    pull: Floats
    """The slopes of the delta-v's cost."""
    radius_slopes: Floats
    """Per look."""
    to_changes: Floats
    """z times this is the problem's decision vector."""


NO_WINDOW = LinearWindow(np.zeros((0, 0)), np.zeros(0), np.zeros(0, np.int64), np.zeros(0), *np.zeros((2, 0, 0)))


def linear_window(problem: WindowProblem, deadline_s: float, damping: float) -> LinearWindow | None:
    """Of a window that ends its plan. `damping` is the cost of a step over which the model is fairly linear.

    There is none where the flight jumps with a small change.
    """
    window, (values, slopes, vectors, vector_slopes) = problem.window, problem.linearized()
    burns, size, of_looks = window.changed, slopes.shape[1], 2 * window.changed + np.arange(len(window.looks))
    if not np.abs(vector_slopes[: 2 * burns]).max() < _STEEPEST or not np.abs(values).max() < _STEEPEST**2:
        return None
    first_look = 2 + PER_BURN * burns
    first_contact, owners = first_look + PER_LOOK * len(of_looks), np.full(len(values), NO_LOOK)
    owners[first_look:first_contact] = np.repeat(np.arange(len(of_looks)), PER_LOOK)
    values[:first_look] += _BURN_SPARE
    values[first_contact:] += _CONTACT_SPARE_KM * np.repeat(window.contacts["arc"] >= 0, 2)
    balls = np.delete(np.arange(len(vectors)), of_looks)
    rows = np.append(1 + PER_BURN * np.arange(burns)[:, None] + (0, 1), np.arange(first_contact, len(values)))
    late_km = KM_PER_S * (vectors[of_looks, 0] - deadline_s)
    parts = [
        (slopes[1:], values[1:], owners[1:]),
        _further_tangents(slopes[rows], values[rows], vectors[balls], vector_slopes[balls]),
        (KM_PER_S * vector_slopes[of_looks, 0], late_km, np.arange(len(of_looks))),
    ]
    delays, fields = _FAR * np.eye(size), slice(None, None, len(_DAMPING))
    for sign, bounds in zip((-1, 1), problem.get_bounds(), strict=True):
        parts.append((sign * delays[fields], -sign * _FAR * bounds[fields], np.full(burns, NO_LOOK)))
    row_slopes, row_values, owners = (np.concatenate(column) for column in zip(*parts, strict=True))
    kept = np.flatnonzero(row_values > -_FAR - 3 * np.abs(row_slopes).sum(axis=1))
    kept = kept[np.argsort(owners[kept], kind="stable")]

    impulses = slice(0, 2 * burns, 2)
    weights = np.sqrt(window.per_m_s / np.maximum(np.linalg.norm(vectors[impulses], axis=1), _LEAST_BURN_M_S))
    curved = (vector_slopes[impulses] * weights[:, None, None]).reshape(-1, size)
    to_changes = inverse_root(product(curved.T, curved) + np.diag(damping * np.tile(_DAMPING, burns)))
    row_slopes, pull, radius_slopes = (
        _in_z(np.ascontiguousarray(own), to_changes)
        for own in (row_slopes[kept], slopes[:1], vector_slopes[of_looks, 1])
    )
    return LinearWindow(row_slopes, row_values[kept], owners[kept], pull[0], radius_slopes, to_changes)


@compiled
def inverse_root(matrix: Floats) -> Floats:
    """The lower triangular R for which R `matrix` Rᵀ is the identity. The matrix is positive definite."""
    size = len(matrix)
    lower, root = np.zeros((size, size)), np.zeros((size, size))
    for row in range(size):
        root[row, row] = 1.0
        for column in range(row):
            lower[row, column] = (matrix[row, column] - dot(lower[row], lower[column], column)) / lower[column, column]
            for index in range(column + 1):
                root[row, index] -= lower[row, column] * root[column, index]
        lower[row, row] = math.sqrt(matrix[row, row] - dot(lower[row], lower[row], row))
        for index in range(row + 1):
            root[row, index] /= lower[row, row]
    return root


@compiled
def _in_z(slopes: Floats, to_changes: Floats) -> Floats:
    turned = np.empty_like(slopes)
    for row in range(len(slopes)):
        for index in range(len(to_changes)):
            turned[row, index] = dot(slopes[row], to_changes[index], index + 1)
    return turned


def _further_tangents(
    slopes: Floats, values: Floats, vectors: Floats, of_vectors: Floats
) -> tuple[Floats, Floats, Ints]:
    """A limit on a vector's length is a ball. Its own row touches that in one place, and these rows all round it."""
    lengths = np.linalg.norm(vectors, axis=1)
    own = (vectors / np.maximum(lengths, 1e-9)[:, None])[:, None]
    turns = (own + _TURNS) / np.linalg.norm(own + _TURNS, axis=2, keepdims=True) - own
    excess = values[:, None] + inner(vectors[:, None], turns)
    ball, side = np.nonzero((excess > -_FAR) & (lengths > 0)[:, None])
    turned = slopes[ball] + inner(of_vectors[ball].swapaxes(1, 2), turns[ball, side, None])
    return turned, excess[ball, side], np.full(len(ball), NO_LOOK)
