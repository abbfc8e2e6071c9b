"""Pairs of passes that no burns within the budget make together. Big-M rows alone hide this from the solver."""

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Flags, Floats, Ints
from overflight.models.detector.swath import HIGH_EDGE
from overflight.problems.observation.search.exact.candidates import Candidates, CoarseBurns


def conflict_cliques(burns: CoarseBurns, pool: Candidates) -> list[Ints]:
    """Groups of passes of which at most one can be made. Together they hold every pair that was found."""
    count, edges = len(pool.passes), slice(0, HIGH_EDGE + 1)
    if not count or not len(burns.grid.times_s):
        return []
    conflicting = np.zeros((count, count), bool)
    bounds = np.append(burns.windows.firsts, len(burns.grid.times_s))
    matrix, upper = np.ascontiguousarray(pool.matrix[:, edges]), np.ascontiguousarray(pool.upper[:, edges])
    _find(matrix, upper, pool.per_shift, bounds, burns.caps_m_s, burns.budget_m_s, np.zeros(len(bounds)), conflicting)
    left, cliques = conflicting.copy(), []
    for first in np.argsort(pool.passes["time_s"], kind="stable"):
        while left[first].any():
            members, joinable, uncovered = [first], conflicting[first].copy(), left[first].astype(np.int64)
            while joinable.any():
                members.append(int(np.argmax(joinable * (1 + uncovered))))
                joinable &= conflicting[members[-1]]
                uncovered += left[members[-1]]
            left[np.ix_(members, members)] = False
            cliques.append(np.array(members))
    return cliques


@kernel
def _find(
    matrix: Floats,
    upper: Floats,
    per_shift: Floats,
    bounds: Ints,
    caps_m_s: Floats,
    budget_m_s: float,
    best: Floats,
    conflicting: Flags,
) -> None:
    """One pass may want the flight later than the other lets it be. The sum of those two rows then can't be kept."""
    for first in range(len(matrix)):
        for second in range(first):
            for edges in range(4):
                one, other = edges // 2, edges % 2
                if per_shift[first, one] * per_shift[second, other] >= 0:
                    continue
                weight = -per_shift[first, one] / per_shift[second, other]
                room = upper[first, one] + weight * upper[second, other]
                if not room < 0:
                    continue
                for window in range(len(caps_m_s)):
                    best[window] = 0.0
                    for column in range(bounds[window], bounds[window + 1]):
                        gain = -matrix[first, one, column] - weight * matrix[second, other, column]
                        best[window] = max(best[window], gain)
                if room + _greatest(best, caps_m_s, budget_m_s) < 0:
                    conflicting[first, second] = conflicting[second, first] = True


@kernel
def _greatest(gains: Floats, caps_m_s: Floats, budget_m_s: float) -> float:
    """The budget goes to the windows with the greatest `gains`, which this uses up."""
    total = 0.0
    while budget_m_s > 0:
        best = 0
        for window in range(len(caps_m_s)):
            if gains[window] > gains[best]:
                best = window
        if gains[best] <= 0:
            break
        total += gains[best] * min(caps_m_s[best], budget_m_s)
        budget_m_s, gains[best] = budget_m_s - caps_m_s[best], 0.0
    return total
