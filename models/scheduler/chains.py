"""The fewest of a target's looks that leave it no gap too long."""

import bisect
import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Ints
from overflight.models.looks import Watches
from overflight.models.scheduler.table import AccessTable

AGILE_SPARE_S = 40.0
"""Of a gap, since an agile satellite may have to look a little before or after it is abeam."""
_UNDONE_SHARE = 1e-3
_MOST_TRIES = 32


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
        if accesses.resources.storage == math.inf or not len(wanted):
            return wanted
        chosen = accesses.best_singles(values, np.bincount(accesses.target, minlength=len(priorities)))
        if len(chosen) == len(wanted):
            break
        order = order[~np.isin(order, np.setdiff1d(wanted, chosen))]
    return chosen
