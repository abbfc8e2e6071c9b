"""The accesses of one task: the looks that could be listed, made in its period and followed by a contact."""

import functools
import math
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, Self

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.detector.leg_contacts import Contact
from overflight.models.detector.leg_passes import Pass
from overflight.models.propagator.dispersion import Dispersion
from overflight.models.propagator.ephemeris import Ephemeris
from overflight.models.records import Records
from overflight.models.scheduler.storage.choice import (
    NO_LOOK,
    UNDELIVERED,
    Options,
    choose,
    deliveries,
    during_contact,
)
from overflight.models.scheduler.storage.strips import choose_strips
from overflight.problems.observation.objectives.base import Objective
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.scenario import Scenario, Task
from overflight.problems.observation.targets.looks import LookTable

_CLEAR_OF_CONTACT_S = 0.5  # the true times differ a little from the planned ones
_SHORTEST_RETURN_S = 4000.0  # no satellite passes a site twice in less


class Events(Protocol):
    """One satellite's passes in view and contacts, in time order."""

    @property
    def looks(self) -> Records[Pass]: ...
    @property
    def contacts(self) -> Records[Contact]: ...
    @property
    def ephemeris(self) -> Ephemeris:
        """It holds at least while a target is in view, and is asked only of an agile satellite."""

    @property
    def dispersion(self) -> Dispersion | None:
        """Likewise. The fast model has none."""


@dataclass(frozen=True, eq=False)
class Accesses(LookTable):
    contact: Ints
    """Which of its satellite's contacts delivers it."""
    off_nadir_rad: Floats
    stranded: Ints
    """Not per look: the targets of the looks that no contact delivers."""

    def without(self, looks: Ints) -> Self:
        columns = ("time_s", "satellite", "target", "height_km", "contact", "off_nadir_rad")
        kept: dict[str, Any] = {name: np.delete(getattr(self, name), looks) for name in columns}
        return replace(self, **kept)

    @property
    def objective(self) -> Objective:
        return objective_of(self.scenario, self.task)

    @functools.cached_property
    def load(self) -> Ints:
        """A number that the looks of one transmission share."""
        return np.unique(self.contact * len(self.scenario.satellites) + self.satellite, return_inverse=True)[1]

    @functools.cached_property
    def strip(self) -> Ints:
        """A number that the looks in one place of storage share: those of one pass that sweeps an area."""
        is_agile = np.array([satellite.sensor.agility is not None for satellite in self.scenario.satellites])
        areas = np.where(is_agile[self.satellite], -1, cell_table(self.objective)[0][self.target])
        strips, count, first = np.empty(len(areas), np.int64), 0, (-1, -1, 0.0)
        order = np.lexsort((self.time_s, areas, self.load))
        for look, load, area, time_s in zip(
            *(own.tolist() for own in (order, self.load[order], areas[order], self.time_s[order])), strict=True
        ):
            if area < 0 or (load, area) != first[:2] or time_s - first[2] >= self.scenario.limits.min_look_gap_s:
                count, first = count + 1, (load, area, time_s)
            strips[look] = count - 1
        return strips

    @functools.cached_property
    def storage(self) -> float:
        return self.scenario.downlink.storage if self.scenario.downlink else math.inf

    def singles(self, values: Floats) -> Options:
        """An option per look."""
        return Options(self.target, values, np.arange(len(values)), np.full(len(values), NO_LOOK))

    def best(self, options: Options, most_per_target: Ints | None = None) -> Ints:
        """The best options that fit the storage: by default at most one per target."""
        most = np.ones(len(self.objective.targets), np.int64) if most_per_target is None else most_per_target
        if self.scenario.areas and self.scenario.downlink and self.task.has_sites:
            shares = cell_table(self.objective)[1][self.target[options.first]]
            return choose_strips(options, shares, self.strip, self.load, self.storage, most)
        return choose(options, self.load, self.storage, most)

    def best_singles(self, values: Floats, most_per_target: Ints | None = None) -> Ints:
        """`best`, among single looks of these `values`."""
        return self.best(self.singles(values), most_per_target)


@functools.lru_cache(maxsize=32)
def cell_table(objective: Objective) -> tuple[Ints, Floats]:
    """Per target: the index of its area and its share of that, or −1 and 1 for one that is no cell."""
    areas, shares = zip(*(target.cell or (-1, 1.0) for target in objective.targets), strict=True)
    return np.array(areas), np.array(shares)


def accesses_of(
    scenario: Scenario,
    task: Task,
    flights: Sequence[Events],
    *,
    unfinished: Container[int] = (),
    looks_first: bool = False,
) -> Accesses:
    """Collect a task's looks.

    For the satellites whose plan is `unfinished`, looks still on board count as if a contact were to come.
    No look is made during a transmission: the look gives way, or with `looks_first` the contact does.
    """
    parts, stranded = [], []
    for satellite, flight in enumerate(flights):
        looks = _spaced(flight.looks, scenario.limits.min_look_gap_s)
        looks = looks[(looks["time_s"] > task.start_s) & (looks["time_s"] < task.due_s)]
        contact = np.zeros(len(looks), np.int64)
        if scenario.downlink:
            times_s, duration_s = flight.contacts["time_s"], scenario.downlink.duration_s
            clear_s = _CLEAR_OF_CONTACT_S + 0.5 * scenario.satellites[satellite].sensor.dwell_s
            usable = _clear_of(looks["time_s"] if looks_first else np.zeros(0), times_s, duration_s, clear_s)
            looks = looks[during_contact(looks["time_s"], times_s[usable], duration_s, clear_s) < 0]
            delivery = deliveries(looks["time_s"], times_s[usable], duration_s, task.end_s)
            contact = np.append(usable, len(times_s) if satellite in unfinished else UNDELIVERED)[delivery]
        stranded.append(looks["site"][contact == UNDELIVERED])
        looks, contact = looks[contact != UNDELIVERED], contact[contact != UNDELIVERED]
        height_km = looks["radius_km"] - scenario.planet.radius_km
        angle_rad = np.arctan2(np.abs(looks["cross_km"]), looks["depth_km"])
        parts.append((looks["time_s"], np.full(len(looks), satellite), looks["site"], height_km, contact, angle_rad))
    time_s, satellites, target, height_km, contact, angle_rad = map(np.concatenate, zip(*parts, strict=True))
    return Accesses(scenario, task, time_s, satellites, target, height_km, contact, angle_rad, np.concatenate(stranded))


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
