"""The accesses of one period that could be scheduled: made in time, and followed by a contact."""

import functools
import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from overflight.models.area_passes import pass_numbers
from overflight.models.constants import Flags, Floats, Ints
from overflight.models.detector.detector import Accesses, Period
from overflight.models.detector.leg_passes import Pass
from overflight.models.looks import LookTable
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.records import Records
from overflight.models.scheduler.orders import Orders, Resources
from overflight.models.scheduler.storage.choice import NO_LOOK, UNDELIVERED, Options, choose, deliveries, during_contact
from overflight.models.scheduler.storage.strips import choose_strips

_CLEAR_OF_CONTACT_S = 0.5  # the true times differ a little from the planned ones
_SHORTEST_RETURN_S = 4000.0  # no satellite passes a site twice in less


@dataclass(frozen=True, eq=False)
class AccessTable(LookTable):
    contact: Ints
    """Which of its satellite's contacts delivers it."""
    off_nadir_rad: Floats
    look: Ints
    """Its place among the `period_looks` of all satellites in turn."""
    stranded: Ints
    """Not per look: the targets of the looks that no contact delivers."""
    fleet: Sequence[Accesses[Trajectory]]
    orders: Orders
    resources: Resources
    is_booked: bool
    """Whether the optimizer is to book the contacts. Then `contact` says nothing, and storage is left to it."""
    emptying: Mapping[int, int]
    """For each satellite that starts with looks on board, the contact that delivers them, if any does."""

    def without(self, looks: Ints) -> Self:
        columns = ("time_s", "satellite", "target", "height_km", "quality", "contact", "off_nadir_rad", "look")
        kept: dict[str, Any] = {name: np.delete(getattr(self, name), looks) for name in columns}
        return replace(self, **kept)

    @property
    def storage(self) -> float:
        return math.inf if self.is_booked else self.resources.storage

    @property
    def period(self) -> Period:
        return self.fleet[0].detector.periods[self.orders.period]

    @functools.cached_property
    def is_agile(self) -> Flags:
        """Per satellite."""
        return np.array([own.detector.instrument.agility is not None for own in self.fleet])

    @functools.cached_property
    def load(self) -> Ints:
        """A number that the looks of one transmission share."""
        return np.unique(self.contact * len(self.fleet) + self.satellite, return_inverse=True)[1]

    @functools.cached_property
    def observation(self) -> Ints:
        """A number that the cells of one pass over an area share. An agile satellite takes each cell on its own."""
        if self.orders.areas is None:
            return np.arange(len(self.time_s))
        areas = np.where(self.is_agile[self.satellite], -1, self.orders.areas[self.target])
        return pass_numbers(self.load, areas, self.time_s, longest_s=self.resources.min_look_gap_s)

    def singles(self, values: Floats) -> Options:
        """An option per look."""
        return Options(self.target, values, np.arange(len(values)), np.full(len(values), NO_LOOK))

    def best(self, options: Options, most_per_target: Ints | None = None) -> Ints:
        """The best options that fit the storage: by default at most one per target."""
        most = np.ones(len(self.orders.priorities), np.int64) if most_per_target is None else most_per_target
        rooms = self._rooms
        if self.orders.shares is not None and self.storage < math.inf:
            shares = self.orders.shares[self.target[options.first]]
            return choose_strips(options, shares, self.observation, self.load, rooms, most)
        return choose(options, self.load, rooms, most)

    @functools.cached_property
    def _rooms(self) -> Floats:
        """Per load."""
        rooms = np.full(self.load.max(initial=0) + 1, float(self.storage))
        for satellite, contact in self.emptying.items():
            own = self.load[(self.satellite == satellite) & (self.contact == contact)][:1]
            rooms[own] = np.maximum(rooms[own] - self.resources.stored_looks(satellite, self.orders.period), 0)
        return rooms

    def best_singles(self, values: Floats, most_per_target: Ints | None = None) -> Ints:
        """`best`, among single looks of these `values`."""
        return self.best(self.singles(values), most_per_target)


def access_table(
    fleet: Sequence[Accesses[Trajectory]],
    orders: Orders,
    resources: Resources,
    *,
    unfinished: Container[int] = (),
    looks_first: bool = False,
    is_booked: bool = False,
) -> AccessTable:
    """For the satellites whose plan is `unfinished`, looks still on board count as if a contact were to come.

    No look is made during a transmission: the look gives way, or with `looks_first` the contact does.
    """
    parts, stranded, first, emptying = [], [], 0, {}
    for satellite, own in enumerate(fleet):
        detector, looks = own.detector, period_looks(own, orders.period, resources)
        end_s, first, numbers = detector.periods[orders.period].end_s, first + len(looks), first + np.arange(len(looks))
        contact = np.zeros(len(looks), np.int64)
        if detector.has_downlink and not is_booked:
            times_s, duration_s = own.contacts["time_s"], detector.receivers.duration_s
            clear_s = _CLEAR_OF_CONTACT_S + 0.5 * detector.instrument.dwell_s
            usable = _clear_of(looks["time_s"] if looks_first else np.zeros(0), times_s, duration_s, clear_s)
            is_clear = during_contact(looks["time_s"], times_s[usable], duration_s, clear_s) < 0
            looks, numbers = looks[is_clear], numbers[is_clear]
            delivery = deliveries(looks["time_s"], times_s[usable], duration_s, end_s)
            contact = np.append(usable, len(times_s) if satellite in unfinished else UNDELIVERED)[delivery]
            if resources.stored_looks(satellite, orders.period) and (times_s[usable[:1]] + duration_s <= end_s).any():
                emptying[satellite] = int(usable[0])
        stranded.append(looks["site"][contact == UNDELIVERED])
        looks, numbers, contact = looks[is_sent := contact != UNDELIVERED], numbers[is_sent], contact[is_sent]
        height_km = looks["radius_km"] - detector.forces.planet.radius_km
        angle_rad = np.arctan2(np.abs(looks["cross_km"]), looks["depth_km"])
        parts.append(
            (looks["time_s"], np.full(len(looks), satellite), looks["site"], height_km, contact, angle_rad, numbers)
        )
    time_s, satellites, target, height_km, contact, angle_rad, numbers = map(np.concatenate, zip(*parts, strict=True))
    columns = time_s, satellites, target, height_km, orders.quality(satellites, height_km), contact, angle_rad, numbers
    return AccessTable(*columns, np.concatenate(stranded), fleet, orders, resources, is_booked, emptying)


def period_looks(accesses: Accesses[Trajectory], period: int, resources: Resources) -> Records[Pass]:
    looks, (start_s, due_s, _, _) = _spaced(accesses.looks, resources.min_look_gap_s), accesses.detector.periods[period]
    return looks[(looks["time_s"] > start_s) & (looks["time_s"] < due_s)]


def _clear_of(looks_s: Floats, contacts_s: Floats, duration_s: float, clear_s: float) -> Ints:
    """The contacts during which none of the looks falls."""
    first = np.searchsorted(looks_s, contacts_s - clear_s)
    return np.flatnonzero(first == np.searchsorted(looks_s, contacts_s + duration_s + clear_s, "right"))


def _spaced(looks: Records[Pass], gap_s: float) -> Records[Pass]:
    """Without the looks that follow another of the same target within `gap_s`."""
    if gap_s < _SHORTEST_RETURN_S:
        return looks
    last_s: dict[int, float] = {}
    kept = []
    for index, (time_s, site) in enumerate(zip(looks["time_s"].tolist(), looks["site"].tolist(), strict=True)):
        if time_s - last_s.get(site, -math.inf) > gap_s + _CLEAR_OF_CONTACT_S:
            last_s[site] = time_s
            kept.append(index)
    return looks[np.array(kept, np.int64)]
