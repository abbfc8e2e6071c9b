"""A plan whose burns are flown as they are written, in the full model."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from overflight.models.constants import Floats
from overflight.models.detector.leg_contacts import Contact
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.slots import Manoeuvre
from overflight.models.mean_orbit import mean_shape
from overflight.models.propagator.dispersion import Dispersion
from overflight.models.propagator.ephemeris import Ephemeris
from overflight.models.records import Records, in_time_order, zeros
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.planning.scoring import Outcome, best_outcome, less_oblique, penalty_of
from overflight.problems.observation.planning.true_flight import (
    INSIDE_LIMIT,
    PARTS,
    Burn,
    TrueFlight,
    WholeFlight,
    fly_burns,
)
from overflight.problems.observation.scenario import Route, Scenario

TIME_DECIMALS = 5
"""Of a burn's time, so that it comes back from a decision vector as it went in."""


@dataclass(frozen=True, eq=False)
class TruePlan:
    model: MissionModel
    elements: Floats
    burns: tuple[Records[Burn], ...]
    flights: tuple[TrueFlight, ...]

    @classmethod
    def of(cls, model: MissionModel, elements: Floats, burns: Sequence[Records[Burn]]) -> Self:
        flights = [_flown(model, satellite, elements, own) for satellite, own in enumerate(burns)]
        return cls(model, elements, tuple(burns), tuple(flights))

    @classmethod
    def coasting(cls, model: MissionModel, elements: Floats) -> Self:
        return cls.of(model, elements, [zeros(Burn, 0)] * len(model.fleet))

    @classmethod
    def from_vector(cls, model: MissionModel, vector: Floats) -> Self:
        elements, manoeuvres = model.layout.unpack(vector)
        burns = []
        for own in manoeuvres:
            listed = zeros(Burn, len(own))
            listed["time_s"] = np.round(own["delay_s"] * model.layout.time_per_delay, TIME_DECIMALS)
            for part in PARTS:
                listed[part] = own[part]
            burns.append(in_time_order(listed[np.flatnonzero(np.any([own[part] for part in PARTS], axis=0))]))
        return cls.of(model, elements, burns)

    def vector(self) -> Floats:
        """No satellite may have more burns than the layout has slots."""
        layout = self.model.layout
        manoeuvres = np.zeros((len(self.burns), layout.slot_count), Manoeuvre.dtype)
        for own, burns in zip(manoeuvres, self.burns, strict=True):
            own["delay_s"][: len(burns)] = burns["time_s"] / layout.time_per_delay[: len(burns)]
            for part in PARTS:
                own[part][: len(burns)] = burns[part]
        return layout.pack(self.elements, manoeuvres, open_loop=True)

    def with_burns(self, satellite: int, burns: Records[Burn]) -> Self:
        all_burns, flights = list(self.burns), list(self.flights)
        all_burns[satellite], flights[satellite] = burns, _flown(self.model, satellite, self.elements, burns)
        return replace(self, burns=tuple(all_burns), flights=tuple(flights))

    def is_whole(self, satellite: int) -> bool:
        return isinstance(self.flights[satellite], WholeFlight)

    def whole_flight(self, satellite: int) -> WholeFlight:
        """Raises `ValueError` unless the satellite's flight `is_whole`."""
        if not isinstance(flight := self.flights[satellite], WholeFlight):
            raise ValueError(f"the flight of satellite {satellite + 1} ends early")
        return flight

    @functools.cached_property
    def outcomes(self) -> list[Outcome]:
        return outcomes_of_flights(self.model.scenario, self.flights)

    @functools.cached_property
    def fuel_kg(self) -> float:
        return sum(flight.fuel_kg() for flight in self.flights)

    @functools.cached_property
    def penalty(self) -> float:
        scenario = self.model.scenario
        steered = [flight for flight in self.flights if flight.powered]
        lost = sum(2 - flight.up_until_s / scenario.tasks[-1].end_s for flight in steered if flight.lost)
        excess_kg = max(self.fuel_kg - INSIDE_LIMIT * scenario.limits.max_total_fuel_kg, 0.0)
        above_km = sum(flight.above_km for flight in self.flights)
        return penalty_of(lost, excess_kg, sum(self._astray_km(flight) for flight in steered) + above_km)

    @property
    def fitness(self) -> float:
        return self.penalty - sum(outcome.value for outcome in self.outcomes)

    def _astray_km(self, flight: TrueFlight) -> float:
        """By how much the satellite misses the return to its first orbit."""
        scenario = self.model.scenario
        if scenario.limits.return_within_km == np.inf:
            return 0.0
        start = self.model.start_state(flight.satellite, self.elements)
        first, last = (mean_shape(state, scenario.forces).apsides_km for state in (start, flight.powered[-1].state))
        return max(float(np.abs(np.subtract(last, first)).max()) - INSIDE_LIMIT * scenario.limits.return_within_km, 0.0)


class _Events(NamedTuple):
    looks: Records[Pass]
    contacts: Records[Contact]
    ephemeris: Ephemeris
    dispersion: Dispersion


def outcomes_of_flights(scenario: Scenario, flights: Sequence[TrueFlight]) -> list[Outcome]:
    """How each task goes. A pass that spans the end of one task and the start of the next serves the better."""
    fuel_kg = [sum(flight.fuel_kg(task.start_s, task.end_s) for flight in flights) for task in scenario.tasks]
    events = [_Events(flight.looks, flight.contacts, flight.ephemeris, flight.dispersion) for flight in flights]

    def outcome(task: int, of_events: list[_Events]) -> Outcome:
        return best_outcome(scenario, task, of_events, fuel_kg[task])

    outcomes = [outcome(task, events) for task in range(len(scenario.tasks))]
    while clash := _listed_twice(scenario, outcomes):
        trials = []
        for task, look in clash:
            fewer, accesses = list(events), outcomes[task].accesses
            looks = events[accesses.satellite[look]].looks
            other = (looks["time_s"] != accesses.time_s[look]) | (looks["site"] != accesses.target[look])
            fewer[accesses.satellite[look]] = events[accesses.satellite[look]]._replace(looks=looks[other])
            trials.append((task, fewer, outcome(task, fewer)))
        task, events, outcomes[task] = max(trials, key=lambda trial: trial[2].value - outcomes[trial[0]].value)
    return outcomes


def least_oblique_outcomes(flights: Sequence[TrueFlight], outcomes: Sequence[Outcome]) -> list[Outcome]:
    """The last step before a plan is written: its burns are fixed by then, so that a later look costs no fuel."""
    chosen = list(outcomes)
    for index, outcome in enumerate(outcomes):
        scenario, task = outcome.accesses.scenario, outcome.accesses.task
        fuel_kg = sum(flight.fuel_kg(task.start_s, task.end_s) for flight in flights)
        tried = [*chosen[:index], less_oblique(outcome, flights, fuel_kg), *chosen[index + 1 :]]
        chosen = chosen if _listed_twice(scenario, tried) else tried
    return chosen


def _listed_twice(scenario: Scenario, outcomes: list[Outcome]) -> list[tuple[int, int]]:
    """Two tasks that list one pass, and its index in each; or nothing."""
    if len(outcomes) == 1:
        return []
    listed = sorted(
        (
            own.accesses.satellite[k],
            isinstance(place := own.accesses.objective.targets[own.accesses.target[k]], Route),
            place.id,
            own.accesses.time_s[k],
            task,
            k,
        )
        for task, own in enumerate(outcomes)
        for k in own.listed.tolist()
    )
    for first, second in itertools.pairwise(listed):
        if first[:3] == second[:3] and second[3] - first[3] <= scenario.limits.min_look_gap_s:
            return [first[4:], second[4:]]
    return []


def _flown(model: MissionModel, satellite: int, elements: Floats, burns: Records[Burn]) -> TrueFlight:
    start = model.start_state(satellite, elements)
    return _cached_flight(model, satellite, start.tobytes(), burns.tobytes())


@functools.lru_cache(maxsize=64)
def _cached_flight(model: MissionModel, satellite: int, start: bytes, burns: bytes) -> TrueFlight:
    """Most of a search's plans differ in a satellite or two."""
    listed = zeros(Burn, len(burns) // Burn.dtype.itemsize)
    listed[:] = np.frombuffer(burns, Burn.dtype)
    return fly_burns(model, satellite, np.frombuffer(start).copy(), listed)
