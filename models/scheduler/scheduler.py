"""The scheduler's entry point: which of a fleet's accesses to observe, when, and which contacts deliver them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from overflight.models.area_passes import grouped
from overflight.models.constants import Floats, Ints
from overflight.models.detector.detector import Accesses, Detector
from overflight.models.detector.leg_contacts import Contact
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.records import Records, zeros
from overflight.models.scheduler.orders import Orders, Resources
from overflight.models.scheduler.selections import Selection, once_each
from overflight.models.scheduler.table import AccessTable, access_table
from overflight.models.scheduler.timeline.optimizer import (
    NO_PREFERENCES,
    Booking,
    Preferences,
    ScheduleOptimizer,
    events_of,
)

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
    booking: Booking | None = field(default=None, kw_only=True)
    """If the optimizer booked the contacts."""

    @property
    def observations(self) -> list[Observation]:
        table, chosen = self.accesses, self.chosen
        return [
            Observation(int(table.satellite[chosen[own[0]]]), table.target[chosen[own]], self.times_s[own])
            for own in grouped(table.observation[chosen])
        ]

    @property
    def preferences(self) -> Preferences:
        """Those from which the optimizer gives it again."""
        satellites, targets = self.accesses.satellite[self.chosen], self.accesses.target[self.chosen]
        looks = events_of(satellites, targets, self.times_s, self.times_s)
        return Preferences(looks, self.booking.contacts if self.booking else NO_PREFERENCES.contacts)

    def contacts(self, satellite: int, looks: Ints | None = None) -> Records[Contact]:
        """The transmissions that deliver its observations, or at least these `looks` of the table, in time order."""
        if self.booking:
            booked = self.booking.contacts[self.booking.contacts["satellite"] == satellite]
            contacts = zeros(Contact, len(booked))
            contacts["time_s"], contacts["receiver"] = booked["start_s"], booked["subject"]
            return contacts
        table, offered = self.accesses, self.accesses.fleet[satellite].contacts
        looks = self.chosen if looks is None else looks
        numbers = np.unique(table.contact[looks[table.satellite[looks] == satellite]])
        numbers = np.union1d(numbers, table.emptying[satellite]) if satellite in table.emptying else numbers
        return offered[numbers[numbers < len(offered)]]  # an unfinished plan has one yet to come


def priority_observed(found: Schedule) -> float:
    return float(found.accesses.orders.priorities[found.accesses.target[found.chosen]].sum())


def schedule(
    fleet: Sequence[Accesses[Trajectory]],
    orders: Orders,
    resources: Resources,
    select: Selection | None = None,
    value: Callable[[Schedule], float] = priority_observed,
    preferences: Preferences = NO_PREFERENCES,
    are_whole: bool = False,
) -> Schedule:
    """By default each target is wanted once. The optimizer adds to the `preferences` unless they `are_whole`.

    Else `select` says what each target wants. Where a rule on who gives way could go either way, `value` decides.
    """
    is_booked = needs_optimizer([own.detector for own in fleet], orders, resources)
    tables, tried = [access_table(fleet, orders, resources, is_booked=is_booked)], []
    if is_booked and select is None:
        optimizer = ScheduleOptimizer(tables[0])
        optimizer.solve_quickly(preferences, are_whole)
        return schedule_of(optimizer)
    if fleet[0].detector.has_downlink and not is_booked:
        other = access_table(fleet, orders, resources, looks_first=True)
        if len(other.time_s) + len(other.stranded) > len(tables[0].time_s) + len(tables[0].stranded):
            tables.append(other)
    for table in tables:
        tried.append(fitted(table, select or once_each))
        if tried[-1].accesses is not table and np.ptp(orders.priorities) > 0:
            tried.append(fitted(table, select or once_each, scarce_first=False))
    return max(tried, key=value) if len(tried) > 1 else tried[0]


def needs_optimizer(detectors: Sequence[Detector], orders: Orders, resources: Resources) -> bool:
    """Whether looks compete for more than a count of places, for which a selection alone finds the best."""
    is_equipped = any(own.storage_gb is not None or own.power for own in resources.equipment)
    is_shared = any(own.number for own in resources.antennas)
    is_agile = any(own.instrument.agility for own in detectors)
    return bool(is_agile or is_equipped or is_shared or resources.time_step_s or orders.forecast)


def schedule_of(optimizer: ScheduleOptimizer) -> Schedule:
    chosen = optimizer.chosen
    return Schedule(optimizer.table, chosen, optimizer.middles_s(chosen), booking=optimizer.booking())


def fitted(accesses: AccessTable, select: Selection, scarce_first: bool = True) -> Schedule:
    """A selection that the satellites can carry out. A look that finds no room gives way, and its target tries again.

    Of two that conflict the greater priority wins; or if `scarce_first`, the target that has no other pass.
    """
    for attempt in range(1, _MOST_ROUNDS + 1):
        chosen = select(accesses) if len(accesses.time_s) else np.zeros(0, np.int64)
        if not may_conflict(accesses):
            return Schedule(accesses, chosen, accesses.time_s[chosen])
        ranks = np.zeros(len(accesses.time_s))
        ranks[chosen[_by_importance(accesses, chosen, scarce_first)]] = np.arange(len(chosen), 0, -1) + len(chosen)
        optimizer = ScheduleOptimizer(accesses, ranks)
        optimizer.restore(NO_PREFERENCES)
        optimizer.fill()
        fits = np.isin(chosen, optimizer.chosen)
        if fits.all() or attempt == _MOST_ROUNDS:
            break
        accesses = accesses.without(chosen[~fits])
    optimizer.tidy(may_change_passes=False)
    booking = optimizer.booking() if accesses.is_booked else None
    return Schedule(accesses, chosen[fits], optimizer.middles_s(chosen[fits]), booking=booking)


def may_conflict(accesses: AccessTable) -> bool:
    """Whether looks compete for more than the storage that every selection holds by itself."""
    return accesses.is_booked or bool(accesses.is_agile.any())


def _by_importance(accesses: AccessTable, chosen: Ints, scarce_first: bool) -> Ints:
    """Places in `chosen`. Among equals, the look goes first whose target would have to wait longest for the next."""
    order = np.lexsort((accesses.time_s, accesses.target))
    next_s = np.empty(len(order))
    next_s[order] = np.where(np.diff(accesses.target[order], append=-1), np.inf, np.roll(accesses.time_s[order], -1))
    orders, targets = accesses.orders, accesses.target[chosen]
    has_spare = (np.bincount(accesses.target, minlength=len(orders.priorities)) > orders.looks_each)[targets]
    ranks = [-orders.priorities[targets], has_spare]
    return np.lexsort((-next_s[chosen], *(ranks if scarce_first else ranks[::-1])))
