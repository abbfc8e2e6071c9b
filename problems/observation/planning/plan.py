"""A plan: every satellite's manoeuvres as flown in the fast model, with the looks and contacts that they give."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.detector.leg_contacts import Contact
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.slots import Manoeuvre, delta_v_left_m_s, fly_slots, new_screens
from overflight.models.detector.visibility import LONGEST_HALF_PASS_S
from overflight.models.propagator.ephemeris import NODE_STEP_S, Ephemeris
from overflight.models.propagator.leg import Leg, fill_states, start_leg
from overflight.models.propagator.mean_elements import mean_elements
from overflight.models.records import Records, joined, zeros
from overflight.problems.observation.planning.model import MissionModel

_EVENTS_PER_CALL = 4096


@dataclass(frozen=True, eq=False)
class Flight:
    """One satellite, through the slots that are planned so far."""

    manoeuvres: Records[Manoeuvre]
    legs: Records[Leg]
    """`legs[k]` is the leg on which slot k begins. If the satellite sinks too low, they end there."""
    looks: Records[Pass]
    contacts: Records[Contact]

    @property
    def planned(self) -> int:
        return len(self.manoeuvres)

    @property
    def lost(self) -> bool:
        return len(self.legs) <= self.planned

    @property
    def burn_slots(self) -> Ints:
        """Those in which an impulse was flown."""
        flown = self.legs[1:]
        return np.flatnonzero(flown["last_impulse_s"] == flown["start_s"])

    @property
    def dropped_slots(self) -> Ints:
        """Those whose impulse was not flown: the gap put it past its slot, the tank was empty, or the flight ended."""
        asked = np.any([self.manoeuvres[part] for part in ("radial_m_s", "along_m_s", "cross_m_s")], axis=0)
        return np.setdiff1d(np.flatnonzero(asked), self.burn_slots)

    @functools.cached_property
    def ephemeris(self) -> Ephemeris:
        """Only about the looks."""
        reach = math.ceil(LONGEST_HALF_PASS_S / NODE_STEP_S) + 1
        nodes = np.unique(np.round(self.looks["time_s"] / NODE_STEP_S))
        times_s = NODE_STEP_S * np.unique(np.add.outer(nodes, np.arange(-reach, reach + 1)))
        states, legs = np.zeros((len(times_s), 6)), np.searchsorted(self.legs["start_s"][1:], times_s, side="right")
        fill_states(self.legs, legs, times_s, states)
        return Ephemeris(times_s, states)

    @property
    def dispersion(self) -> None:
        """Each leg keeps a bound of its own."""
        return None

    def mass_kg(self, slot: int) -> float:
        """At the start of `slot`, or at the end of the flight if that is earlier."""
        return float(self.legs["mass_kg"][min(slot, len(self.legs) - 1)])


@dataclass(frozen=True, eq=False)
class Plan:
    model: MissionModel
    elements: Floats
    flights: tuple[Flight, ...]

    @classmethod
    def starting(cls, model: MissionModel, elements: Floats) -> Self:
        """A plan of no slots yet."""
        return cls(model, elements, tuple(_start(model, k, elements) for k in range(len(model.fleet))))

    @classmethod
    def from_vector(cls, model: MissionModel, vector: Floats, slots: int | None = None) -> Self:
        """Fly a decision vector, or only its first `slots`."""
        elements, manoeuvres = model.layout.unpack(vector)
        plan = cls.starting(model, elements)
        for satellite, own in enumerate(manoeuvres):
            plan = plan.reflown(satellite, 0, own[:slots])
        return plan

    def vector(self) -> Floats:
        """The decision vector, with no impulse in the slots that are not planned."""
        manoeuvres = np.zeros((len(self.flights), self.model.layout.slot_count), Manoeuvre.dtype)
        for own, flight in zip(manoeuvres, self.flights, strict=True):
            own[: flight.planned] = flight.manoeuvres
        return self.model.layout.pack(self.elements, manoeuvres)

    def reflown(self, satellite: int, cut: int, manoeuvres: Records[Manoeuvre]) -> Self:
        """The plan with one satellite's flight cut before slot `cut`, and flown on through `manoeuvres`."""
        old, cut_s = self.flights[satellite], self.model.layout.edges_s[cut]
        flight = Flight(
            joined([old.manoeuvres[:cut], manoeuvres]),
            old.legs[: cut + 1],
            old.looks[old.looks["time_s"] < cut_s],
            old.contacts[old.contacts["time_s"] + 0.5 * self.model.environments[0].receivers.duration_s < cut_s],
        )
        return self._with(satellite, _fly_on(self.model, satellite, flight) if len(old.legs) > cut else flight)

    def cut(self, slot: int, satellites: Iterable[int] | None = None) -> Self:
        """The plan with the flights of `satellites`, by default all, cut before `slot`."""
        plan = self
        for satellite in range(len(self.flights)) if satellites is None else satellites:
            if self.flights[satellite].planned > slot:
                plan = plan.reflown(satellite, slot, zeros(Manoeuvre, 0))
        return plan

    def coasting_to(self, slot: int, satellite: int | None = None) -> Self:
        """The plan with one flight, by default every one, carried on to the start of `slot` without impulses."""
        plan = self
        for index, flight in enumerate(self.flights):
            if flight.planned < slot and satellite in (None, index):
                plan = plan.reflown(index, flight.planned, zeros(Manoeuvre, slot - flight.planned))
        return plan

    def unsteered_coasting_to(self, slot: int) -> Self:
        """The plan with the satellites that only coast carried on, so that the others can reckon with their looks."""
        plan = self
        for index, flight in enumerate(self.flights):
            if flight.planned < slot and index not in self.model.steered:
                plan = plan.reflown(index, flight.planned, zeros(Manoeuvre, slot - flight.planned))
        return plan

    def rephased(self, satellite: int, phase_rad: float) -> Self:
        """The plan with a free satellite at another starting phase, and none of its slots planned."""
        elements = self.model.layout.rephased(self.elements, satellite, phase_rad)
        return replace(self, elements=elements)._with(satellite, _start(self.model, satellite, elements))

    def fuel_kg(self, slots: range) -> float:
        """What all satellites burn in `slots`."""
        return sum(flight.mass_kg(slots.start) - flight.mass_kg(slots.stop) for flight in self.flights)

    def delta_v_m_s(self, slots: range) -> float:
        """Of all satellites in `slots`."""
        pairs = zip(self.model.fleet, self.flights, strict=True)
        return sum(
            delta_v_left_m_s(own, flight.mass_kg(slots.start), flight.mass_kg(slots.stop)) for own, flight in pairs
        )

    def _with(self, satellite: int, flight: Flight) -> Self:
        return replace(self, flights=(*self.flights[:satellite], flight, *self.flights[satellite + 1 :]))


def first_leg(model: MissionModel, satellite: int, elements: Floats) -> Records[Leg]:
    """An array of one leg: the satellite as it starts."""
    scenario, legs, state = model.scenario, zeros(Leg, 1), model.start_state(satellite, elements)
    body = scenario.satellites[satellite]
    mass_kg = body.dry_kg + body.fuel_kg
    # The wait for the first burn is kept as the gap after an impulse before the start.
    waited_s = scenario.limits.first_burn_s - scenario.limits.min_impulse_gap_s
    legs["mass_kg"], legs["last_impulse_s"] = mass_kg, waited_s if scenario.limits.first_burn_s else -np.inf
    legs["margin_km"], legs["margin_km_s"] = scenario.margins.swath_km, scenario.margins.swath_km_per_s
    mean = mean_elements(tuple(state[:3]), tuple(state[3:]), scenario.forces)
    start_leg(legs[0], 0.0, mean, scenario.forces, body.drag_area_km2 / mass_kg)
    return legs


def _start(model: MissionModel, satellite: int, elements: Floats) -> Flight:
    return Flight(zeros(Manoeuvre, 0), first_leg(model, satellite, elements), zeros(Pass, 0), zeros(Contact, 0))


def _fly_on(model: MissionModel, satellite: int, flight: Flight) -> Flight:
    """Fly those of a flight's manoeuvres that have no legs yet."""
    slot, up, edges_s = len(flight.legs) - 1, True, model.layout.edges_s
    legs = joined([flight.legs, zeros(Leg, flight.planned - slot)])
    looks, contacts = [flight.looks], [flight.contacts]
    for environment, slots in zip(model.environments, model.layout.task_slots, strict=True):
        end = min(slots.stop, flight.planned)
        while up and slot < end:
            screens = new_screens(environment, np.arange(len(environment.targets.spans)))
            seen = zeros(Pass, len(screens.targets.passes) + _EVENTS_PER_CALL)
            met = zeros(Contact, len(screens.contacts) + _EVENTS_PER_CALL)
            flown, look_count, contact_count, up = fly_slots(
                environment,
                model.fleet[satellite],
                screens,
                edges_s[slot:],
                flight.manoeuvres[slot:end],
                legs[slot:],
                seen,
                met,
            )
            looks.append(seen[np.argsort(seen["time_s"][:look_count], kind="stable")])
            contacts.append(met[:contact_count])
            slot += flown
    return Flight(flight.manoeuvres, legs[: slot + 1], joined(looks), joined(contacts))
