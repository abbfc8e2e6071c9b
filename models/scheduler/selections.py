"""Ways to choose among a period's accesses, within the storage. Each takes the table first, and gives places in it."""

import bisect
from collections.abc import Callable

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.scheduler.storage.choice import Options, looks_of
from overflight.models.scheduler.table import AccessTable

_PARTNER_OFFSETS = (-2, -1, 0, 1)  # the looks on either side of the ideal time of a second look
_TARGET_FIRST = 1000.0  # makes one more target outweigh any choice among looks

Selection = Callable[[AccessTable], Ints]


def by_priority_then_time(accesses: AccessTable, finish_s: float) -> Floats:
    priorities, start_s = accesses.orders.priorities, accesses.period.start_s
    lateness = (accesses.time_s - start_s) / (finish_s - start_s)
    values: Floats = _TARGET_FIRST * (1 + priorities[accesses.target] / priorities.max()) - lateness
    return values


def once_each(accesses: AccessTable, values: Callable[[AccessTable, float], Floats] = by_priority_then_time) -> Ints:
    """One look per target: as many targets as storage allows, by the earliest time that allows it.

    `values` says how much each look deserves storage, given the time by which all are made.
    """
    priorities = accesses.orders.priorities

    def chosen_by(finish_s: float) -> Ints:
        wanted = (accesses.time_s <= finish_s) & (priorities[accesses.target] > 0)
        return accesses.best_singles(np.where(wanted, values(accesses, finish_s), 0.0))

    first_s = np.full(len(priorities), np.inf)
    np.minimum.at(first_s, accesses.target, accesses.time_s)
    seen = np.isfinite(first_s) & (priorities > 0)
    if not seen.any():
        return np.zeros(0, np.int64)
    if len(chosen := chosen_by(first_s[seen].max())) == seen.sum():
        return chosen
    later_s = np.sort(accesses.time_s[accesses.time_s >= first_s[seen].max()])
    most = len(chosen_by(later_s[-1]))
    return chosen_by(later_s[bisect.bisect_left(later_s, most, key=lambda end_s: len(chosen_by(end_s)))])


def pair_options(
    accesses: AccessTable, interval_s: float, values: Callable[[AccessTable, Ints, Ints], Floats]
) -> Options:
    """The pairs of looks at one target that lie about `interval_s` apart. `values` takes the two looks of each."""
    order = np.lexsort((accesses.time_s, accesses.target))
    keys_s = accesses.target[order] * 2 * (accesses.period.end_s + interval_s) + accesses.time_s[order]
    own, ideal = np.arange(len(order)), np.searchsorted(keys_s, keys_s + interval_s)
    partners = np.concatenate([ideal + offset for offset in _PARTNER_OFFSETS])
    first = np.tile(own, len(_PARTNER_OFFSETS))
    possible = (partners > first) & (partners < len(order))
    first, second = order[first[possible]], order[partners[possible]]
    same = accesses.target[first] == accesses.target[second]
    first, second = first[same], second[same]
    return Options(accesses.target[first], values(accesses, first, second), first, second)


def best_pairs(accesses: AccessTable, pairs: Options) -> Ints:
    """One pair per target. The first looks come first."""
    return looks_of(pairs, accesses.best(pairs))


def least_oblique(accesses: AccessTable, targets: Ints, finish_s: float, pairs: Options | None = None) -> Ints:
    """For these targets, the look by `finish_s` that is nearest the nadir; or the one of the `pairs` that is."""
    wanted = np.isin(accesses.target, targets) & (accesses.time_s <= finish_s)
    values = np.where(wanted, _TARGET_FIRST - accesses.off_nadir_rad, 0.0)
    if pairs is None:
        return accesses.best_singles(values)
    values = np.where(pairs.value > 0, np.minimum(values[pairs.first], np.append(values, np.inf)[pairs.second]), 0.0)
    return best_pairs(accesses, pairs._replace(value=values))
