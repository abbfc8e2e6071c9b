"""The accesses of one task: the looks that could be listed, made in its period and followed by a contact."""

import functools
import math
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.fast.detector import Pass
from overflight.models.fast.relays import Contact
from overflight.models.records import Records
from overflight.problems.observation.looks import LookTable
from overflight.problems.observation.objectives.base import Objective
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.planning.storage.choice import (
    NO_LOOK,
    UNDELIVERED,
    Options,
    choose,
    deliveries,
    during_contact,
)
from overflight.problems.observation.scenario import Scenario, Task

_CLEAR_OF_CONTACT_S = 0.5  # the true times differ a little from the planned ones
_SHORTEST_RETURN_S = 4000.0  # no satellite passes a site twice in less


class Events(Protocol):
    """One satellite's passes in view and contacts, in time order."""

    @property
    def looks(self) -> Records[Pass]: ...
    @property
    def contacts(self) -> Records[Contact]: ...


@dataclass(frozen=True, eq=False)
class Accesses(LookTable):
    contact: Ints
    """Which of its satellite's contacts delivers it."""
    stranded: Ints
    """Not per look: the targets of the looks that no contact delivers."""

    @property
    def objective(self) -> Objective:
        return objective_of(self.scenario, self.task)

    @functools.cached_property
    def load(self) -> Ints:
        """A number that the looks of one transmission share."""
        return np.unique(self.contact * len(self.scenario.satellites) + self.satellite, return_inverse=True)[1]

    @functools.cached_property
    def storage(self) -> float:
        return self.scenario.downlink.storage if self.scenario.downlink else math.inf

    def singles(self, values: Floats) -> Options:
        """An option per look."""
        return Options(self.target, values, np.arange(len(values)), np.full(len(values), NO_LOOK))

    def best(self, options: Options, most_per_target: Ints | None = None) -> Ints:
        """The best options that fit the storage: by default at most one per target."""
        most = np.ones(len(self.objective.targets), np.int64) if most_per_target is None else most_per_target
        return choose(options, self.load, self.storage, most)

    def best_singles(self, values: Floats, most_per_target: Ints | None = None) -> Ints:
        """`best`, among single looks of these `values`."""
        return self.best(self.singles(values), most_per_target)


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
            usable = _clear_of(looks["time_s"] if looks_first else np.zeros(0), times_s, duration_s)
            looks = looks[during_contact(looks["time_s"], times_s[usable], duration_s, _CLEAR_OF_CONTACT_S) < 0]
            delivery = deliveries(looks["time_s"], times_s[usable], duration_s, task.end_s)
            contact = np.append(usable, len(times_s) if satellite in unfinished else UNDELIVERED)[delivery]
        stranded.append(looks["site"][contact == UNDELIVERED])
        looks, contact = looks[contact != UNDELIVERED], contact[contact != UNDELIVERED]
        height_km = looks["radius_km"] - scenario.planet.radius_km
        parts.append((looks["time_s"], np.full(len(looks), satellite), looks["site"], height_km, contact))
    time_s, satellites, target, height_km, contact = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Accesses(scenario, task, time_s, satellites, target, height_km, contact, np.concatenate(stranded))


def _clear_of(looks_s: Floats, contacts_s: Floats, duration_s: float) -> Ints:
    """The contacts during which none of the looks falls."""
    first = np.searchsorted(looks_s, contacts_s - _CLEAR_OF_CONTACT_S)
    return np.flatnonzero(first == np.searchsorted(looks_s, contacts_s + duration_s + _CLEAR_OF_CONTACT_S, "right"))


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
