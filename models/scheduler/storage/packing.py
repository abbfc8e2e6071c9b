"""A good choice among items that each use a little of a few limited resources.

The linear relaxation is solved and rounded. Its most nearly whole items are then fixed, and it is solved again. While
a whole item more might fit, the search also backs up and does without one. The number of relaxations is limited, and
not the time, so that the answer repeats.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from overflight.models.constants import Floats, Ints

_Flags = NDArray[np.bool_]

_MOST_RELAXATIONS = 10
_GOOD_ENOUGH_GAP = 2e-5
_WHOLE = 1e-6  # a share this near to 0 or 1 is not a fraction
_FIXED_SHARE = 0.25  # of the fractional items, per relaxation
_WHOLE_ITEM = 0.9  # of the least value: a gap this wide may hide one more item
_MOST_SWAPS = 20  # tried for each item that is taken


class _Branch(NamedTuple):
    fixed: _Flags
    allowed: _Flags
    hope: float
    """The branch is dropped once a choice is worth this much."""


class _Stock:
    """The resources, and what each item needs of them."""

    def __init__(self, users: Ints, used: Ints, limits: Ints):
        from scipy.sparse import csc_array  # most campaigns never get here, and scipy is slow to import

        self.limits = limits
        self.needs = csc_array((np.ones(len(users), np.int64), (used, users)), shape=(len(limits), users.max() + 1))
        self.needs.sum_duplicates()  # scipy 1.13.0 leaves two looks in one load as two entries
        self._parts = list(zip(self.needs.indices.tolist(), self.needs.data.tolist(), strict=True))

    def relaxed(self, values: Floats, fixed: _Flags, allowed: _Flags) -> Floats:
        """The best share of each item, if items could be split."""
        from scipy.optimize import linprog

        bounds = np.column_stack([fixed, fixed | (allowed & self.fitting(fixed))])
        shares = linprog(-values / values.max(), self.needs, self.limits, bounds=bounds, method="highs-ds").x
        return fixed.astype(float) if shares is None else shares

    def fitting(self, taken: _Flags) -> _Flags:
        """Per item, whether it could be added."""
        left = self.limits - self.needs.dot(taken)
        return ~taken & np.logical_and.reduceat(self.needs.data <= left[self.needs.indices], self.needs.indptr[:-1])

    def filled(self, taken: _Flags, candidates: Ints) -> _Flags:
        """`taken`, and each of the `candidates` in turn that still fits."""
        taken, left, starts = taken.copy(), self.limits - self.needs.dot(taken), self.needs.indptr
        for item in candidates[~taken[candidates]].tolist():
            own = self._parts[starts[item] : starts[item + 1]]
            if all(amount <= left[resource] for resource, amount in own):
                taken[item] = True
                for resource, amount in own:
                    left[resource] -= amount
        return taken


def pack(values: Floats, users: Ints, used: Ints, limits: Ints) -> _Flags:
    """Which items to take. Item `users[k]` needs one unit of the resource `used[k]`, of which there are `limits`."""
    stock, best = _Stock(users, used, limits), np.zeros(len(values), bool)
    branches, ceilings = [_Branch(best, ~best, math.inf)], list[float]()
    while branches and len(ceilings) < _MOST_RELAXATIONS:
        fixed, allowed, hope = branches.pop()
        if hope <= values[best].sum():
            continue
        shares = stock.relaxed(values, fixed, allowed)
        ceilings.append(ceiling := float((values * shares).sum()))
        order = np.lexsort((-values, -np.round(shares / _WHOLE)))
        best = max(best, stock.filled(fixed, order), key=lambda taken: values[taken].sum())
        fractional = order[(shares[order] > _WHOLE) & (shares[order] < 1 - _WHOLE)]
        if len(fractional):
            without = allowed & (np.arange(len(values)) != fractional[0])
            branches.append(_Branch(fixed, without, ceiling - _WHOLE_ITEM * values.min()))
            more = stock.filled(fixed, fractional[: int(_FIXED_SHARE * len(fractional)) + 1])
            branches.append(_Branch(more, allowed, (1 - _GOOD_ENOUGH_GAP) * ceiling))
    return _swapped(stock, values, best) if ceilings[0] - values[best].sum() > _WHOLE_ITEM * values.min() else best


def _swapped(stock: _Stock, values: Floats, taken: _Flags) -> _Flags:
    """Rounding can cost a whole item. So each that is taken gives way, if better ones or more then fit."""
    for item in np.flatnonzero(taken):
        without = taken.copy()
        without[item] = False
        others = np.flatnonzero(stock.fitting(without))
        others = others[np.argsort(-values[others], kind="stable")]
        tries = [stock.filled(without, np.roll(others, -first)) for first in range(min(len(others), _MOST_SWAPS))]
        taken = max([taken, *tries], key=lambda tried: values[tried].sum())
    return taken
