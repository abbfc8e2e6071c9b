"""Which of a task's accesses go into the solution file: the best for its objective that fit the storage."""

import bisect

import numpy as np

from overflight.models.constants import Ints
from overflight.models.scheduler.storage.choice import Options, looks_of
from overflight.problems.observation.objectives.base import Demand, OnceObjective, PairObjective, RepeatObjective
from overflight.problems.observation.planning.accesses import Accesses
from overflight.problems.observation.planning.chains import list_chains

_PARTNER_OFFSETS = (-2, -1, 0, 1)  # the looks on either side of the ideal time of a second look
_TARGET_FIRST = 1000.0  # makes one more target outweigh any angles


def list_looks(accesses: Accesses) -> Ints:
    objective = accesses.objective
    if not len(accesses.time_s):
        return np.zeros(0, np.int64)
    if objective.demand is Demand.ONCE:
        return _once_each(accesses)
    if objective.demand is Demand.GAPS:
        return list_chains(accesses)
    if objective.demand is Demand.PAIR:
        pairs = pair_options(accesses)
        pairs = pairs._replace(value=objective.seen_as(PairObjective).pair_listing_values(pairs.value))
        return looks_of(pairs, accesses.best(pairs))
    return list_all(accesses)


def list_all(accesses: Accesses) -> Ints:
    """As many as the storage allows."""
    return accesses.objective.seen_as(RepeatObjective).repeat_listing(accesses, accesses.best_singles)


def list_least_oblique(accesses: Accesses, targets: Ints, finish_s: float) -> Ints:
    """For these targets of a task that wants one look or a pair: the looks by `finish_s` that are nearest the nadir."""
    wanted = np.isin(accesses.target, targets) & (accesses.time_s <= finish_s)
    values = np.where(wanted, _TARGET_FIRST - accesses.off_nadir_rad, 0.0)
    if accesses.objective.demand is Demand.ONCE:
        return accesses.best_singles(values)
    pairs = pair_options(accesses)
    pairs = pairs._replace(value=np.where(pairs.value > 0, np.minimum(values[pairs.first], values[pairs.second]), 0.0))
    return looks_of(pairs, accesses.best(pairs))


def pair_options(accesses: Accesses) -> Options:
    """The pairs of looks worth weighing, with the objective's `pair_values`."""
    task, order = accesses.task, np.lexsort((accesses.time_s, accesses.target))
    keys_s = accesses.target[order] * 2 * (task.end_s + task.interval_s) + accesses.time_s[order]
    own, ideal = np.arange(len(order)), np.searchsorted(keys_s, keys_s + task.interval_s)
    partners = np.concatenate([ideal + offset for offset in _PARTNER_OFFSETS])
    first = np.tile(own, len(_PARTNER_OFFSETS))
    possible = (partners > first) & (partners < len(order))
    first, second = order[first[possible]], order[partners[possible]]
    same = accesses.target[first] == accesses.target[second]
    first, second = first[same], second[same]
    values = accesses.objective.seen_as(PairObjective).pair_values(accesses, first, second)
    return Options(accesses.target[first], values, first, second)


def _once_each(accesses: Accesses) -> Ints:
    """One look per target: as many targets as storage allows, by the earliest time that allows it."""
    priorities = accesses.objective.priorities
    first_s = np.full(len(priorities), np.inf)
    np.minimum.at(first_s, accesses.target, accesses.time_s)
    seen = np.isfinite(first_s) & (priorities > 0)
    if not seen.any():
        return np.zeros(0, np.int64)
    listed = _once_by(accesses, first_s[seen].max())
    if len(listed) == seen.sum():
        return listed
    later_s = np.sort(accesses.time_s[accesses.time_s >= first_s[seen].max()])
    most = len(_once_by(accesses, later_s[-1]))
    return _once_by(accesses, later_s[bisect.bisect_left(later_s, most, key=lambda end: len(_once_by(accesses, end)))])


def _once_by(accesses: Accesses, finish_s: float) -> Ints:
    objective = accesses.objective.seen_as(OnceObjective)
    wanted = (accesses.time_s <= finish_s) & (objective.priorities[accesses.target] > 0)
    return accesses.best_singles(np.where(wanted, objective.once_listing_values(accesses, finish_s), 0.0))
