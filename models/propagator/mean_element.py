"""The mean-element propagator: closed form, about half a day at a time. It is for searches that fly many plans."""

import functools
import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.forces import ForceModel
from overflight.models.orbits import offsets_from_km
from overflight.models.propagator.burns import PARTS, Burn, Manoeuvre, burns_at, has_impulse
from overflight.models.propagator.ephemeris import NODE_STEP_S, Ephemeris, node_times_s
from overflight.models.propagator.leg import Leg, fill_states
from overflight.models.propagator.slots import (
    allowed_manoeuvre,
    fly_slots,
    return_excess_km,
    slots_survived,
    start_flight,
)
from overflight.models.propagator.spacecraft import SLOT_HELD_S, Spacecraft
from overflight.models.propagator.trajectory import Propagator, Trajectory
from overflight.models.records import Records, joined, zeros

_SLOT_SAMPLES = 24


@dataclass(frozen=True, eq=False)
class MeanElementPropagator(Propagator[Floats]):
    forces: ForceModel
    edges_s: Floats
    """Slot k runs from `edges_s[k]` to `edges_s[k + 1]`, and for at most `LONGEST_LEG_S`. The first starts at 0."""

    def propagate(
        self, spacecraft: Spacecraft, start: Floats, burns: Records[Burn] | Records[Manoeuvre]
    ) -> "MeanTrajectory":
        """With manoeuvres, one for each slot in turn, it flies as many slots as there are manoeuvres."""
        legs, (x, y, z, vx, vy, vz) = zeros(Leg, 1), start.tolist()
        start_flight(self.forces, spacecraft, (x, y, z), (vx, vy, vz), legs[0])
        trajectory = MeanTrajectory(spacecraft, 0.0, 0.0, self, zeros(Manoeuvre, 0), legs)
        manoeuvres = self._in_slots(burns) if burns.dtype == Burn.dtype else cast(Records[Manoeuvre], burns)
        return trajectory.reflown(0, manoeuvres) if len(manoeuvres) else trajectory

    def _in_slots(self, burns: Records[Burn] | Records[Manoeuvre]) -> Records[Manoeuvre]:
        burns = burns[(burns["time_s"] >= 0) & (burns["time_s"] < self.edges_s[-1])]
        slots = np.searchsorted(self.edges_s, burns["time_s"], "right") - 1
        if len(np.unique(slots)) < len(slots):
            raise ValueError("the mean-element propagator flies at most one burn in each slot")
        manoeuvres = zeros(Manoeuvre, len(self.edges_s) - 1)
        manoeuvres["delay_s"][slots] = burns["time_s"] - self.edges_s[slots]
        for part in PARTS:
            manoeuvres[part][slots] = burns[part]
        return manoeuvres


@dataclass(frozen=True, eq=False)
class MeanTrajectory(Trajectory):
    """It runs through the slots that are planned so far. Each leg carries a bound on its own dispersion."""

    propagator: MeanElementPropagator
    manoeuvres: Records[Manoeuvre]
    """As they were asked for."""
    legs: Records[Leg]
    """`legs[k]` is the leg on which slot k begins. If the satellite is lost, they end there."""

    def reflown(self, cut: int, manoeuvres: Records[Manoeuvre]) -> "MeanTrajectory":
        """The same flight up to the slot `cut`, and from there through `manoeuvres`."""
        propagator, legs, planned = self.propagator, self.legs[: cut + 1], joined([self.manoeuvres[:cut], manoeuvres])
        if len(legs) > cut and len(manoeuvres):
            legs, edges_s = joined([legs, zeros(Leg, len(manoeuvres))]), propagator.edges_s[cut:]
            fly_slots(propagator.forces, self.spacecraft, edges_s, planned[cut:], legs[cut:], 0.0)
            legs = legs[: cut + 1 + slots_survived(self.spacecraft, edges_s, legs[cut:])]
        end_s, up_until_s = float(propagator.edges_s[len(planned)]), float(propagator.edges_s[len(legs) - 1])
        return MeanTrajectory(self.spacecraft, end_s, up_until_s, propagator, planned, legs)

    @property
    def planned(self) -> int:
        """The number of slots."""
        return len(self.manoeuvres)

    @property
    def burn_slots(self) -> Ints:
        """Those in which an impulse was flown."""
        flown = self.legs[1:]
        return np.flatnonzero(flown["last_impulse_s"] == flown["start_s"])

    @property
    def dropped_slots(self) -> Ints:
        """Those whose impulse was not flown: it was put past its slot, the tank was empty, or the flight ended."""
        return np.setdiff1d(np.flatnonzero(has_impulse(self.manoeuvres)), self.burn_slots)

    @functools.cached_property
    def burns(self) -> Records[Burn]:
        edges_s, slots = self.propagator.edges_s, self.burn_slots
        flown = [
            allowed_manoeuvre(self.spacecraft, self.legs[slot], self.manoeuvres[slot], *edges_s[slot : slot + 2])[1]
            for slot in slots
        ]
        return burns_at(self.legs["start_s"][slots + 1], np.array(flown))

    @functools.cached_property
    def ephemeris(self) -> Ephemeris:
        times_s = node_times_s(0.0, self.up_until_s)
        return Ephemeris(times_s, self.states(times_s))

    def ephemeris_about(self, times_s: Floats, reach_s: float) -> Ephemeris:
        reach, nodes = math.ceil(reach_s / NODE_STEP_S) + 1, np.unique(np.round(times_s / NODE_STEP_S))
        nodes_s = NODE_STEP_S * np.unique(np.add.outer(nodes, np.arange(-reach, reach + 1)))
        return Ephemeris(nodes_s, self.states(nodes_s))

    def states(self, times_s: Floats) -> Floats:
        states, legs = np.zeros((len(times_s), 6)), np.searchsorted(self.legs["start_s"][1:], times_s, side="right")
        fill_states(self.legs, legs, np.ascontiguousarray(times_s, np.float64), states)
        return states

    def mass_kg(self, slot: int) -> float:
        """At the start of `slot`, or at the end of the flight if that is earlier."""
        return float(self.legs["mass_kg"][min(slot, len(self.legs) - 1)])

    def mass_before_kg(self, time_s: float) -> float:
        return self.mass_kg(int(self.legs["start_s"][1:].searchsorted(time_s)))

    @property
    def has_fired(self) -> bool:
        """An impulse in the slot in which it is lost counts too."""
        return bool(has_impulse(self.manoeuvres[: len(self.legs)]).any())

    @property
    def excess_km(self) -> float:
        """A flight that rises too high counts as lost, and one that is not planned to its end may yet return."""
        is_whole = self.planned == len(self.propagator.edges_s) - 1
        excess_km = self.off_first_orbit_km if is_whole else 0.0
        if is_whole and self.must_regain_slot and not self.lost:
            apart_km = float(np.linalg.norm(self.slot_offsets_km(), axis=1).max())
            excess_km += max(np.nan_to_num(apart_km, nan=1e4) - self.spacecraft.return_to_slot_km, 0.0)
        return excess_km

    @property
    def must_regain_slot(self) -> bool:
        own = self.spacecraft
        return own.return_to_slot_km < math.inf and (self.has_fired or own.commitments.has_left_slot)

    @property
    def first_leg(self) -> Records[Leg]:
        """Of the orbit that it returns to."""
        homes, none = self.spacecraft.commitments.homes, zeros(Manoeuvre, 0)
        return (self.propagator.propagate(self.spacecraft, homes[0], none) if len(homes) else self).legs[:1]

    @property
    def off_first_orbit_km(self) -> float:
        """Beyond the limit, after its last burn."""
        if self.spacecraft.return_within_km == math.inf:
            return 0.0
        return return_excess_km(self.spacecraft, joined([self.first_leg, self.legs[1:]]))

    def slot_offsets_km(self) -> Floats:
        """From its coasting twin, at times from its end on: a row of how far it is above, ahead and to the left."""
        times_s = self.end_s + SLOT_HELD_S * np.linspace(0.0, 1.0, _SLOT_SAMPLES)
        homes, coasts = self.spacecraft.commitments.homes, zeros(Manoeuvre, self.planned)
        twin = self.propagator.propagate(self.spacecraft, homes[1], coasts) if len(homes) else self.reflown(0, coasts)
        return offsets_from_km(twin.states(times_s), self.states(times_s)[:, :3])
