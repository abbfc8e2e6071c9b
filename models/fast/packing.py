"""A good choice among items that each use a little of a few limited resources.

The linear relaxation is solved and rounded. Its most nearly whole items are then fixed and it is solved again, a few
times at most: a limit on work and not on time, so that the answer repeats.
"""

import numpy as np
from numpy.typing import NDArray

from overflight.models.constants import Floats, Ints

_Flags = NDArray[np.bool_]

_MOST_RELAXATIONS = 8
_GOOD_ENOUGH_GAP = 2e-5
_WHOLE = 1e-6  # a share this near to 0 or 1 is not a fraction
_FIXED_SHARE = 0.25  # of the fractional items, per relaxation
_MOST_SWAPS = 20  # tried for each item that is taken


class _Stock:
    """The resources, and what each item needs of them."""

    def __init__(self, users: Ints, used: Ints, limits: Ints):
        from scipy.sparse import csc_array  # most campaigns never get here, and scipy is slow to import

        self.limits = limits
        self.needs = csc_array((np.ones(len(users), np.int64), (used, users)), shape=(len(limits), users.max() + 1))
        self._parts = list(zip(self.needs.indices.tolist(), self.needs.data.tolist(), strict=True))

    def fitting(self, taken: _Flags) -> _Flags:
        """Per item, whether it could be added."""
        left = self.limits - self.needs @ taken
        return ~taken & np.logical_and.reduceat(self.needs.data <= left[self.needs.indices], self.needs.indptr[:-1])

    def filled(self, taken: _Flags, candidates: Ints) -> _Flags:
        """`taken`, and each of the `candidates` in turn that still fits."""
        taken, left, starts = taken.copy(), self.limits - self.needs @ taken, self.needs.indptr
        for item in candidates[~taken[candidates]].tolist():
            own = self._parts[starts[item] : starts[item + 1]]
            if all(amount <= left[resource] for resource, amount in own):
                taken[item] = True
                for resource, amount in own:
                    left[resource] -= amount
        return taken


def pack(values: Floats, users: Ints, used: Ints, limits: Ints) -> _Flags:
    """Which items to take. Item `users[k]` needs one unit of the resource `used[k]`, of which there are `limits`."""
    from scipy.optimize import linprog

    stock, fixed = _Stock(users, used, limits), np.zeros(len(values), bool)
    best, ceilings = fixed, []
    for _ in range(_MOST_RELAXATIONS):
        bounds = np.column_stack([fixed, fixed | stock.fitting(fixed)])
        shares = linprog(-values / values.max(), stock.needs, limits, bounds=bounds, method="highs-ds").x
        shares = fixed.astype(float) if shares is None else shares
        ceilings.append((values * shares).sum())
        order = np.lexsort((-values, -np.round(shares / _WHOLE)))
        best = max(best, stock.filled(fixed, order), key=lambda taken: values[taken].sum())
        fractional = order[(shares[order] > _WHOLE) & (shares[order] < 1 - _WHOLE)]
        if not len(fractional) or values[best].sum() >= (1 - _GOOD_ENOUGH_GAP) * ceilings[-1]:
            break
        fixed = stock.filled(fixed, fractional[: int(_FIXED_SHARE * len(fractional)) + 1])
    return _swapped(stock, values, best) if ceilings[0] - values[best].sum() > 0.5 * values.min() else best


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
