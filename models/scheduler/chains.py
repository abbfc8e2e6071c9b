"""The fewest of a target's looks that leave it no gap too long."""

import bisect
import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.looks import Watches
from overflight.models.scheduler.table import AccessTable

AGILE_SPARE_S = 40.0
"""Of a gap, since an agile satellite may have to look a little before or after it is abeam."""
_UNDONE_SHARE = 1e-3
_MOST_TRIES, _GAP_GROWTH = 32, 1.15


def chain_of(times_s: Sequence[float], watches: Watches, target: int, spare_s: float = 0.0) -> tuple[list[int], bool]:
    """Places in the ascending `times_s`, and whether they leave no gap. Over a gap the chain goes on with the next."""
    last_s, until_s, gap_s = (float(part[target]) for part in watches)
    chain, is_whole, gap_s = list[int](), True, gap_s - spare_s
    while until_s - last_s > gap_s or not chain:
        place, following = bisect.bisect_right(times_s, last_s + gap_s) - 1, chain[-1] + 1 if chain else 0
        if following == len(times_s):
            return chain, False
        is_whole &= place >= following
        chain.append(max(place, following))
        last_s = times_s[chain[-1]]
    return chain, is_whole


def without_gaps(accesses: AccessTable, watches: Watches) -> Ints:
    """A look that finds no room in the storage gives way, and its target takes another chain."""
    priorities, spare_s = accesses.orders.priorities, AGILE_SPARE_S * bool(accesses.is_agile.any())
    order = np.lexsort((accesses.time_s, accesses.target))
    order = order[priorities[accesses.target[order]] > 0]
    for _ in range(_MOST_TRIES):
        values = np.zeros(len(accesses.time_s))
        for own in np.split(order, np.flatnonzero(np.diff(accesses.target[order])) + 1) if len(order) else ():
            target, times_s = int(accesses.target[own[0]]), accesses.time_s[own].tolist()
            chain, is_whole = chain_of(times_s, watches, target, spare_s)
            if spare_s and not is_whole:
                chain, is_whole = chain_of(times_s, watches, target)
            values[own[chain]] = priorities[target] * (1.0 if is_whole else _UNDONE_SHARE) / len(chain)
        wanted = np.flatnonzero(values)
        if accesses.storage == math.inf or not len(wanted):
            return wanted
        chosen = accesses.best_singles(values, np.bincount(accesses.target, minlength=len(priorities)))
        if len(chosen) == len(wanted):
            break
        order = order[~np.isin(order, np.setdiff1d(wanted, chosen))]
    return chosen


def with_shortest_gaps(accesses: AccessTable, watches: Watches) -> Ints:
    """The chains whose longest gap is least. Where the storage binds, the gap asked for grows until they fit."""
    is_wanted = accesses.orders.priorities > 0

    def longest_s(looks: Ints) -> float:
        return float(longest_gaps_s(accesses.target[looks], accesses.time_s[looks], watches)[is_wanted].max())

    gap_s, tried = longest_s(np.arange(len(accesses.time_s))) + 1e-6, []
    for _ in range(_MOST_TRIES):
        tried.append(without_gaps(accesses, watches._replace(max_gaps_s=np.full(len(is_wanted), gap_s))))
        if longest_s(tried[-1]) <= gap_s:
            break
        gap_s *= _GAP_GROWTH
    return min(tried, key=longest_s)


def longest_gaps_s(targets: Ints, times_s: Floats, watches: Watches) -> Floats:
    """Per target, between these looks and the two ends of its watch."""
    everyone = np.arange(len(watches.from_s))
    targets = np.concatenate([everyone, targets, everyone])
    times_s = np.concatenate([watches.from_s, times_s, np.maximum(watches.until_s, watches.from_s)])
    order, gaps_s = np.lexsort((times_s, targets)), np.zeros(len(everyone))
    np.maximum.at(gaps_s, targets[order[1:]], np.diff(times_s[order]) * (np.diff(targets[order]) == 0))
    return gaps_s
