"""A plan: every satellite's manoeuvres as flown in the fast model, with the looks and contacts that they give."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from overflight.models.constants import Floats
from overflight.models.fast.detector import PASS
from overflight.models.fast.elements import mean_elements
from overflight.models.fast.leg import LEG, start_leg
from overflight.models.fast.relays import CONTACT
from overflight.models.fast.slot import MANOEUVRE, fly_slots, new_lookout
from overflight.problems.observation.planning.world import World

_EVENTS_PER_CALL = 4096


@dataclass(frozen=True, eq=False)
class Flight:
    """One satellite, through the slots that are planned so far."""

    manoeuvres: Any
    legs: Any
    """`legs[k]` is the leg on which slot k begins. If the satellite sinks too low, they end there."""
    looks: Any
    contacts: Any

    @property
    def planned(self) -> int:
        return len(self.manoeuvres)

    @property
    def lost(self) -> bool:
        return len(self.legs) <= self.planned

    def mass_kg(self, slot: int) -> float:
        """At the start of `slot`, or at the end of the flight if that is earlier."""
        return float(self.legs["mass_kg"][min(slot, len(self.legs) - 1)])


@dataclass(frozen=True, eq=False)
class Plan:
    world: World
    angles_rad: Floats
    flights: tuple[Flight, ...]

    @classmethod
    def starting(cls, world: World, angles_rad: Floats) -> Self:
        """A plan of no slots yet."""
        return cls(world, angles_rad, tuple(_start(world, k, angles_rad) for k in range(len(world.crafts))))

    @classmethod
    def from_vector(cls, world: World, vector: Floats, slots: int | None = None) -> Self:
        """Fly a decision vector, or only its first `slots`."""
        angles_rad, manoeuvres = world.layout.unpack(vector)
        plan = cls.starting(world, angles_rad)
        for satellite, own in enumerate(manoeuvres):
            plan = plan.regrown(satellite, 0, own[:slots])
        return plan

    def vector(self) -> Floats:
        """The decision vector, with no impulse in the slots that are not planned."""
        manoeuvres = np.zeros((len(self.flights), self.world.layout.slot_count), MANOEUVRE)
        for own, flight in zip(manoeuvres, self.flights, strict=True):
            own[: flight.planned] = flight.manoeuvres
        return self.world.layout.pack(self.angles_rad, manoeuvres)

    def regrown(self, satellite: int, cut: int, manoeuvres: Any) -> Self:
        """The plan with one satellite's flight cut before slot `cut`, and flown on through `manoeuvres`."""
        old, cut_s = self.flights[satellite], self.world.layout.edges_s[cut]
        flight = Flight(
            np.concatenate([old.manoeuvres[:cut], manoeuvres]),
            old.legs[: cut + 1],
            old.looks[old.looks["time_s"] < cut_s],
            old.contacts[old.contacts["time_s"] + 0.5 * self.world.scenes[0].receivers.duration_s < cut_s],
        )
        return self._with(satellite, _fly_on(self.world, satellite, flight) if len(old.legs) > cut else flight)

    def cut(self, slot: int, satellites: Iterable[int] | None = None) -> Self:
        """The plan with the flights of `satellites`, by default all, cut before `slot`."""
        plan = self
        for satellite in range(len(self.flights)) if satellites is None else satellites:
            if self.flights[satellite].planned > slot:
                plan = plan.regrown(satellite, slot, np.zeros(0, MANOEUVRE))
        return plan

    def coasting_to(self, slot: int, satellite: int | None = None) -> Self:
        """The plan with one flight, by default every one, carried on to the start of `slot` without impulses."""
        plan = self
        for index, flight in enumerate(self.flights):
            if flight.planned < slot and satellite in (None, index):
                plan = plan.regrown(index, flight.planned, np.zeros(slot - flight.planned, MANOEUVRE))
        return plan

    def rephased(self, satellite: int, phase_rad: float) -> Self:
        """The plan with a free satellite at another starting phase, and none of its slots planned."""
        angles_rad = self.world.layout.rephased(self.angles_rad, satellite, phase_rad)
        return replace(self, angles_rad=angles_rad)._with(satellite, _start(self.world, satellite, angles_rad))

    def fuel_kg(self, slots: range) -> float:
        """What all satellites burn in `slots`."""
        return sum(flight.mass_kg(slots.start) - flight.mass_kg(slots.stop) for flight in self.flights)

    def _with(self, satellite: int, flight: Flight) -> Self:
        return replace(self, flights=(*self.flights[:satellite], flight, *self.flights[satellite + 1 :]))


def first_leg(world: World, satellite: int, angles_rad: Floats) -> Any:
    """An array of one leg: the satellite as it starts."""
    scenario, legs, state = world.scenario, np.zeros(1, LEG), world.start_state(satellite, angles_rad)
    body = scenario.satellites[satellite]
    mass_kg = body.dry_kg + body.fuel_kg
    legs["mass_kg"], legs["last_impulse_s"] = mass_kg, -np.inf
    mean = mean_elements(tuple(state[:3]), tuple(state[3:]), scenario.planet)
    start_leg(legs[0], 0.0, mean, scenario.planet, scenario.atmosphere, body.drag_area_km2 / mass_kg)
    return legs


def _start(world: World, satellite: int, angles_rad: Floats) -> Flight:
    return Flight(
        np.zeros(0, MANOEUVRE), first_leg(world, satellite, angles_rad), np.zeros(0, PASS), np.zeros(0, CONTACT)
    )


def _fly_on(world: World, satellite: int, flight: Flight) -> Flight:
    """Fly those of a flight's manoeuvres that have no legs yet."""
    slot, up, edges_s = len(flight.legs) - 1, True, world.layout.edges_s
    legs = np.concatenate([flight.legs, np.zeros(flight.planned - slot, LEG)])
    looks, contacts = [flight.looks], [flight.contacts]
    for scene, slots in zip(world.scenes, world.layout.task_slots, strict=True):
        end = min(slots.stop, flight.planned)
        while up and slot < end:
            lookout = new_lookout(scene, np.arange(len(scene.targets.spans)))
            seen = np.empty(len(lookout.targets.passes) + _EVENTS_PER_CALL, PASS)
            met = np.empty(len(lookout.contacts) + _EVENTS_PER_CALL, CONTACT)
            flown, look_count, contact_count, up = fly_slots(
                scene,
                world.crafts[satellite],
                lookout,
                edges_s[slot:],
                flight.manoeuvres[slot:end],
                legs[slot:],
                seen,
                met,
            )
            looks.append(seen[np.argsort(seen["time_s"][:look_count], kind="stable")])
            contacts.append(met[:contact_count])
            slot += flown
    return Flight(flight.manoeuvres, legs[: slot + 1], np.concatenate(looks), np.concatenate(contacts))
