"""A scenario's satellites: their starts, sensors, engines and limits."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from overflight.models.power import Power
from overflight.models.rocket import FuelCost, delta_v_between
from overflight.models.sensors.agility import Agility
from overflight.models.sensors.field_of_view import FieldOfView
from overflight.models.tle import Sgp4Elements
from overflight.problems.observation.past import SatellitePast
from overflight.problems.observation.places import Route, Site

State = tuple[float, float, float, float, float, float]
"""Inertial position (km) and velocity (km/s)."""
KILOGRAMS = FuelCost()
CIRCULAR_RISE_KM = 30.0
"""J2 lifts an orbit that starts as a circle by less than this."""


@dataclass(frozen=True)
class Sensor:
    """A field of view, and the conditions in which it works. A limit that is None does not apply."""

    field_of_view: FieldOfView
    quality: float = 1.0
    """The camera coefficient of the contest's score."""
    min_sun_elevation_rad: float | None = None
    max_sun_elevation_rad: float | None = None
    min_moon_elevation_rad: float | None = None
    min_moon_lit_share: float | None = None
    min_field_nt: float | None = None
    """The instrument is off where the magnetic field at the satellite is weaker."""
    agility: Agility | None = None
    """If it takes one target at a time. The field of view is then its field of regard."""
    type: str | None = None
    data_gb_s: float = 0.0

    @property
    def dwell_s(self) -> float:
        return self.agility.dwell_s if self.agility else 0.0

    def dwell_on_s(self, place: Site | Route | None) -> float:
        own_s = place.image.dwell_s if place and self.agility else None
        return self.dwell_s if own_s is None else own_s

    def size_gb(self, place: Site | Route) -> float:
        return self.data_gb_s * self.dwell_on_s(place) if place.image.size_gb is None else place.image.size_gb

    def suits(self, place: Site | Route) -> bool:
        """Types are told apart whatever their case."""
        wanted = place.image.sensor_type
        return wanted is None or wanted.casefold() == (self.type or "").casefold()


@dataclass(frozen=True)
class FreeOrbit:
    """A circular starting orbit whose elements the search picks, each between its two limits."""

    heights_km: tuple[float, float]
    inclinations_rad: tuple[float, float] = (0.0, math.pi)
    raan_rad: float | None = None
    """None if it is free."""
    plane: int = 0
    """Free satellites with the same number start in one plane."""
    is_sun_synchronous: bool = False
    """Then the inclination follows from the height."""
    has_common_drift: bool = False
    """Then its elements are mean ones, and all free orbits have one height and one inclination."""

    @property
    def height_km(self) -> float:
        """The greatest, which sizes the tables and a push-broom's angle."""
        return self.heights_km[1]

    @property
    def inclination_rad(self) -> float | None:
        """None if it is free."""
        return self.inclinations_rad[0] if self.inclinations_rad[0] == self.inclinations_rad[1] else None


@dataclass(frozen=True)
class Limits:
    """A limit that the campaign leaves out is infinite."""

    min_height_km: float
    max_look_height_km: float
    max_impulse_km_s: float
    min_impulse_gap_s: float
    min_look_gap_s: float
    """One satellite lists one target at most once in this time."""
    max_total_fuel_kg: float
    first_burn_s: float = 0.0
    return_within_km: float = math.inf
    """How near its first mean perigee and apogee a satellite's last burn must leave it."""
    max_height_km: float = math.inf
    min_impulse_km_s: float = 0.0
    max_burns: float = math.inf
    burn_quiet_s: float = -math.inf
    return_to_slot_km: float = math.inf


class Thruster(NamedTuple):
    thrust_n: float
    min_burn_s: float = 0.0
    max_burn_s: float = math.inf
    is_sunlit_only: bool = False


@dataclass(frozen=True)
class Satellite:
    name: str
    start: State | FreeOrbit
    dry_kg: float
    fuel_kg: float
    exhaust_km_s: float
    drag_area_km2: float
    """The area times the drag coefficient."""
    sensor: Sensor
    limits: Limits
    """The fleet's, but for those that it has of its own. The limit on fuel is for this satellite alone."""
    drag_coefficient: float = 1.0
    """It is part of `drag_area_km2` already, and is kept to be shown."""
    catalogue_number: int | None = None
    element_set: Sgp4Elements | None = None
    """The TLE or OMM that `start` was taken from."""
    has_fitted_drag: bool = False
    """Whether `drag_area_km2` is the one that follows an element set in the scenario's atmosphere, and no real area."""
    start_is_true_state: bool = False
    """Whether `start` was given as a state vector, and so has the short-period terms of the real field."""
    thruster: Thruster | None = None
    unavailable_s: tuple[tuple[float, float], ...] = ()
    fuel_cost: FuelCost = KILOGRAMS
    storage_gb: float | None = None
    """In place of the downlink's count of looks. A transmission then lasts as long as the plan says."""
    downlink_gb_s: float = 0.0
    power: Power | None = None
    designator: str = ""
    item: int = 0
    """The place in the campaign's list of satellites that gave it."""
    past: SatellitePast | None = None

    @property
    def start_mass_kg(self) -> float:
        """Frozen burns are beyond a plan's choice, so `fuel_kg` and the limits count from after them."""
        return self.dry_kg + self.fuel_kg + (self.past.frozen_kg if self.past else 0.0)

    @property
    def quiet_s(self) -> float:
        """How far looks and contacts keep from a burn. A finite burn never overlaps one; with −∞ an impulse may."""
        return max(self.limits.burn_quiet_s, 0.0 if self.thruster else -math.inf)

    @property
    def may_burn(self) -> bool:
        return min(self.fuel_kg, self.limits.max_total_fuel_kg, self.limits.max_burns) > 0

    @property
    def least_mass_kg(self) -> float:
        return self.dry_kg + max(self.fuel_kg - self.limits.max_total_fuel_kg, 0.0)

    @property
    def delta_v_km_s(self) -> float:
        """What the fuel that it may use gives."""
        return delta_v_between(self.dry_kg + self.fuel_kg, self.least_mass_kg, self.exhaust_km_s)

    def fuel_cost_kg(self, used_kg: float) -> float:
        """What the first so many kg of its fuel count for in the fleet's."""
        if not self.fuel_cost.per_m_s:
            return self.fuel_cost.per_kg * used_kg
        return self.fuel_cost.between_kg(
            self.dry_kg + self.fuel_kg, self.dry_kg + self.fuel_kg - used_kg, self.exhaust_km_s
        )

    @property
    def first_drag_km2_kg(self) -> float:
        return self.drag_area_km2 / (self.dry_kg + self.fuel_kg)
