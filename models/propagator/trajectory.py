"""What every propagator gives, and the one entry point by which it is asked."""

import functools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from overflight.models.constants import Floats
from overflight.models.propagator.burns import Burn, impulses_m_s
from overflight.models.propagator.dispersion import Dispersion
from overflight.models.propagator.ephemeris import Ephemeris, fill_motions
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.models.records import Records
from overflight.models.rocket import mass_after
from overflight.models.spans import merged, widened

Start = TypeVar("Start")
_CLEAR_S = 1e-3  # against rounding


@dataclass(frozen=True, eq=False)
class Trajectory(ABC):
    """One satellite's flight from time zero. States are inertial, in km and km/s."""

    spacecraft: Spacecraft
    end_s: float
    """To when it was asked to fly."""
    up_until_s: float
    """When it sinks below its least radius or leaves the propagator's range, or else `end_s`."""

    @property
    @abstractmethod
    def burns(self) -> Records[Burn]:
        """As they were flown, which may be fewer, later and smaller than those asked for."""

    @property
    def durations_s(self) -> Floats:
        """Of `burns`. An impulse has none."""
        return np.zeros(len(self.burns))

    @functools.cached_property
    def busy_s(self) -> Floats:
        """The merged spans in which it can neither look nor send."""
        spacecraft = self.spacecraft
        if not (quiet_s := max(spacecraft.quiet_s, 0.0 if spacecraft.has_thruster else -math.inf)) >= 0:
            return spacecraft.unavailable_s
        burns_s = np.column_stack([self.burns["time_s"], self.burns["time_s"] + self.durations_s])
        return merged(spacecraft.unavailable_s, widened(burns_s, quiet_s + _CLEAR_S))

    @property
    def asked_burns(self) -> Records[Burn]:
        """Those that give this trajectory again."""
        return self.burns

    @property
    @abstractmethod
    def ephemeris(self) -> Ephemeris: ...

    def ephemeris_about(self, times_s: Floats, reach_s: float) -> Ephemeris:
        """One that holds at least within `reach_s` of these times, which may be quicker to make."""
        return self.ephemeris

    def states(self, times_s: Floats) -> Floats:
        """A row for each of the ascending times. At a burn's own time it is the state after the burn."""
        states = np.zeros((len(times_s), 6))
        fill_motions(self.ephemeris, np.ascontiguousarray(times_s, np.float64), states)
        return states

    def mass_before_kg(self, time_s: float) -> float:
        """A finite burn counts whole from its ignition."""
        spent_m_s = np.linalg.norm(impulses_m_s(self.burns[self.burns["time_s"] < time_s]), axis=1).sum()
        return mass_after(self.spacecraft.mass_kg, 1e-3 * spent_m_s, self.spacecraft.exhaust_km_s)

    def fuel_kg(self, from_s: float = 0.0, to_s: float = math.inf) -> float:
        return self.mass_before_kg(from_s) - self.mass_before_kg(to_s)

    def fuel_cost_kg(self, from_s: float = 0.0, to_s: float = math.inf) -> float:
        """That fuel, as it counts in the fleet's."""
        masses_kg = self.mass_before_kg(from_s), self.mass_before_kg(to_s)
        return self.spacecraft.fuel_cost.between_kg(*masses_kg, self.spacecraft.exhaust_km_s)

    @property
    def lost(self) -> bool:
        return self.up_until_s < self.end_s

    @property
    def has_fired(self) -> bool:
        return bool(len(self.burns))

    @property
    def excess_km(self) -> float:
        """By how much it breaks its greatest radius and its returns, if the propagator tells."""
        return 0.0

    @property
    def dispersion(self) -> Dispersion | None:
        """What errors in the burns do, if the propagator leaves the margins to the detector."""
        return None


@dataclass(frozen=True, eq=False)
class TabulatedTrajectory(Trajectory):
    """From a propagator that gives only a table of states."""

    flown: Records[Burn]
    table: Ephemeris
    flown_for_s: Floats | None = None

    @property
    def durations_s(self) -> Floats:
        return super().durations_s if self.flown_for_s is None else self.flown_for_s

    @property
    def burns(self) -> Records[Burn]:
        return self.flown

    @property
    def ephemeris(self) -> Ephemeris:
        return self.table


class Propagator(ABC, Generic[Start]):
    """Its kinds are the mean-element, the numerical, the SGP4 and the high-fidelity one."""

    @abstractmethod
    def propagate(self, spacecraft: Spacecraft, start: Start, burns: Records[Burn]) -> Trajectory:
        """Fly `burns`, which are in time order, each as far as the spacecraft's rules allow it."""
