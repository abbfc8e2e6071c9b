"""The scheduler's entry point: which of a fleet's accesses to observe, when, and which contacts deliver them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from overflight.models.area_passes import grouped
from overflight.models.constants import Floats, Ints
from overflight.models.detector.detector import Accesses
from overflight.models.detector.leg_contacts import Contact
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.records import Records
from overflight.models.scheduler.dwells import dwell_times_s
from overflight.models.scheduler.orders import Orders, Resources
from overflight.models.scheduler.selections import Selection, once_each
from overflight.models.scheduler.table import AccessTable, access_table

_MOST_ROUNDS = 64


class Observation(NamedTuple):
    """A look at a point or a ship, or one pass over an area with the cells that it covers."""

    satellite: int
    targets: Ints
    times_s: Floats
    """Of each target."""


@dataclass(frozen=True, eq=False)
class Schedule:
    accesses: AccessTable
    """Without those that had to give way."""
    chosen: Ints
    """Places in `accesses`."""
    times_s: Floats
    """When each is made: at its access's own time, unless an agile satellite looks ahead or back."""

    @property
    def observations(self) -> list[Observation]:
        table, chosen = self.accesses, self.chosen
        return [
            Observation(int(table.satellite[chosen[own[0]]]), table.target[chosen[own]], self.times_s[own])
            for own in grouped(table.observation[chosen])
        ]

    def contacts(self, satellite: int) -> Records[Contact]:
        """The transmissions that deliver its observations, in time order."""
        table, offered = self.accesses, self.accesses.fleet[satellite].contacts
        numbers = np.unique(table.contact[self.chosen[table.satellite[self.chosen] == satellite]])
        return offered[numbers[numbers < len(offered)]]  # an unfinished plan has one yet to come


def priority_observed(found: Schedule) -> float:
    return float(found.accesses.orders.priorities[found.accesses.target[found.chosen]].sum())


def schedule(
    fleet: Sequence[Accesses[Trajectory]],
    orders: Orders,
    resources: Resources,
    select: Selection = once_each,
    value: Callable[[Schedule], float] = priority_observed,
) -> Schedule:
    """`select` says what each target wants. Where a rule on who gives way could go either way, `value` decides."""
    tables, tried = [access_table(fleet, orders, resources)], []
    if fleet[0].detector.has_downlink:
        other = access_table(fleet, orders, resources, looks_first=True)
        if len(other.time_s) + len(other.stranded) > len(tables[0].time_s) + len(tables[0].stranded):
            tables.append(other)
    for table in tables:
        tried.append(fitted(table, select))
        if tried[-1].accesses is not table and np.ptp(orders.priorities) > 0:
            tried.append(fitted(table, select, scarce_first=False))
    return max(tried, key=value) if len(tried) > 1 else tried[0]


def fitted(accesses: AccessTable, select: Selection, scarce_first: bool = True) -> Schedule:
    """A selection that the satellites can carry out. A look that finds no room gives way, and its target tries again.

    Of two that conflict the greater priority wins; or if `scarce_first`, the target that has no other pass.
    """
    for attempt in range(1, _MOST_ROUNDS + 1):
        chosen = select(accesses) if len(accesses.time_s) else np.zeros(0, np.int64)
        times_s = _times_s(accesses, chosen, scarce_first) if may_conflict(accesses) else accesses.time_s[chosen]
        fits = ~np.isnan(times_s)
        if fits.all() or attempt == _MOST_ROUNDS:
            break
        accesses = accesses.without(chosen[~fits])
    return Schedule(accesses, chosen[fits], times_s[fits])


def may_conflict(accesses: AccessTable) -> bool:
    """Whether looks compete for more than storage, which every selection holds by itself."""
    return bool(accesses.is_agile.any())


def _times_s(accesses: AccessTable, chosen: Ints, scarce_first: bool) -> Floats:
    """NaN for a look that finds no room beside those of greater importance."""
    times_s, ranked = accesses.time_s[chosen], _by_importance(accesses, chosen, scarce_first)
    for satellite in np.unique(accesses.satellite[chosen]).tolist():
        own = ranked[accesses.satellite[chosen[ranked]] == satellite]
        if accesses.is_agile[satellite]:
            times_s[own] = dwell_times_s(accesses, chosen[own], satellite)
    return times_s


def _by_importance(accesses: AccessTable, chosen: Ints, scarce_first: bool) -> Ints:
    """Places in `chosen`. Among equals, the look goes first whose target would have to wait longest for the next."""
    order = np.lexsort((accesses.time_s, accesses.target))
    next_s = np.empty(len(order))
    next_s[order] = np.where(np.diff(accesses.target[order], append=-1), np.inf, np.roll(accesses.time_s[order], -1))
    orders, targets = accesses.orders, accesses.target[chosen]
    has_spare = np.bincount(accesses.target)[targets] > orders.looks_each
    ranks = [-orders.priorities[targets], has_spare]
    return np.lexsort((-next_s[chosen], *(ranks if scarce_first else ranks[::-1])))
