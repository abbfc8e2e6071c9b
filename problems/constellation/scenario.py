"""A constellation campaign with its files read: frozen, and complete in itself."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from overflight.models.constants import DAY_S, STANDARD_GRAVITY_KM_S2, Floats, Ints, Planet
from overflight.models.dates import JulianDate
from overflight.models.earth import horizon_normal
from overflight.models.gdop import SiteBlocks, group_sites
from overflight.models.rocket import delta_v_between
from overflight.models.secular import MeanOrbit
from overflight.models.sidereal import gmst_rad
from overflight.problems.inputs.remarks import IgnoredColumn

MJD2000_ORIGIN_JD = 2451544.5
"""Epochs are MJD2000: days from the start of the year 2000."""
COST_DECIMALS = 9
"""Costs are rounded to these, so that 0.1 + 0.2 is within a budget of 0.3."""
DENSE_STEP_S = 10.0
"""Continuous service is checked this often."""
_SPARE_DEG, _SPARE_DEG_PER_DAY, _SPARE_GDOP_SHARE = 0.25, 0.005, 0.02
_GOLDEN_SHARE = (math.sqrt(5) - 1) / 2


class City(NamedTuple):
    id: int
    name: str
    lon_deg: float
    lat_deg: float
    weight: float


class Piggyback(NamedTuple):
    id: int
    epoch_mjd2000: float
    orbit: MeanOrbit


@dataclass(frozen=True)
class Scenario:
    planet: Planet
    cities: tuple[City, ...]
    piggybacks: tuple[Piggyback, ...]
    """Each mission once, those that fly too low included."""
    start_mjd2000: float
    service_mjd2000: float
    """Construction ends and service begins."""
    service_days: tuple[int, ...]
    """The days of service that are sampled, from 1."""
    step_s: float
    mask_rad: float
    max_gdop: float
    """Less any margin."""
    dry_kg: float
    fuel_kg: float
    isp_s: float
    launch_height_km: float
    launch_seats: int
    piggyback_seats: int
    launch_price: float
    piggyback_price: float
    satellite_price: float
    max_cost: float
    min_height_km: float
    warnings: tuple[str, ...] = ()
    ignored_columns: tuple[IgnoredColumn, ...] = ()
    is_continuous: bool = False
    transfer_solver: str = "nlopt"
    is_flown: bool = False
    """Whether the satellites are flown in Cartesian J2 from their last burns on, and not on mean elements."""
    flattening: float = 0.0
    has_common_drift: bool = False
    drag_area_m2: float = 1.0
    own_samples_s: Floats | None = field(default=None, compare=False)
    """What the search samples in place of the service's days. No table that is cached by scenario depends on it."""

    @property
    def wet_kg(self) -> float:
        return self.dry_kg + self.fuel_kg

    @property
    def exhaust_km_s(self) -> float:
        return self.isp_s * STANDARD_GRAVITY_KM_S2

    @property
    def delta_v_km_s(self) -> float:
        """What a full tank gives."""
        return delta_v_between(self.wet_kg, self.dry_kg, self.exhaust_km_s)

    @property
    def floor_km(self) -> float:
        """The least distance from the Earth's centre."""
        return self.planet.radius_km + self.min_height_km

    @property
    def construction_s(self) -> float:
        return (self.service_mjd2000 - self.start_mjd2000) * DAY_S

    def cost(self, launches: int, piggybacks: int, satellites: int) -> float:
        total = launches * self.launch_price + piggybacks * self.piggyback_price + satellites * self.satellite_price
        return round(total, COST_DECIMALS)

    @cached_property
    def weights(self) -> Floats:
        return np.array([city.weight for city in self.cities])

    @cached_property
    def ups(self) -> Floats:
        """The Earth-fixed normal of each city's horizon."""
        return horizon_normal(*np.radians([(city.lon_deg, city.lat_deg) for city in self.cities]).T)

    @cached_property
    def sites(self) -> SiteBlocks:
        return self.sites_of(np.arange(len(self.cities)))

    def sites_of(self, cities: Ints, mask_rad: float | None = None) -> SiteBlocks:
        mask_rad = self.mask_rad if mask_rad is None else mask_rad
        return group_sites(self.ups[cities], self.planet.radius_km, mask_rad, self.flattening)

    @cached_property
    def on_mean_elements(self) -> "Scenario":
        """As the search takes it. Where orbits are flown, it asks for enough more to cover how they stray."""
        if not self.is_flown:
            return self
        mask_rad = self.mask_rad + math.radians(_SPARE_DEG + _SPARE_DEG_PER_DAY * self.service_days[-1])
        return replace(self, is_flown=False, mask_rad=mask_rad, max_gdop=(1 - _SPARE_GDOP_SHARE) * self.max_gdop)

    @cached_property
    def sample_times_s(self) -> Floats:
        """When GDOP is sampled, from the start of service. Each day is sampled from its start to its end."""
        if self.own_samples_s is not None:
            return self.own_samples_s
        within_day_s = np.arange(math.floor(DAY_S / self.step_s + 1e-9) + 1) * self.step_s
        return np.concatenate([(day - 1) * DAY_S + within_day_s for day in self.service_days])

    def sampled_at(self, times_s: Floats) -> "Scenario":
        return replace(self, own_samples_s=times_s, is_continuous=False)

    @cached_property
    def checked_times_s(self) -> Floats:
        """When a city must have a good fix to count as served."""
        if not self.is_continuous:
            return self.sample_times_s
        dense_s = DENSE_STEP_S * np.arange(round(self.service_days[-1] * DAY_S / DENSE_STEP_S) + 1)
        return np.union1d(dense_s, self.sample_times_s)

    def scattered_times_s(self, count: int) -> Floats:
        """One instant in each of `count` equal parts of the whole service, in step with no orbit."""
        parts = np.arange(count)
        return (parts + parts * _GOLDEN_SHARE % 1) * (self.service_days[-1] * DAY_S / count)

    @cached_property
    def sample_sidereal_rad(self) -> Floats:
        return self.sidereal_rad(self.sample_times_s)

    def sidereal_rad(self, times_s: Floats) -> Floats:
        """Greenwich sidereal time (IAU 1982, with UT1 = UTC) at times from the start of service."""
        return gmst_rad(JulianDate(np.asarray(MJD2000_ORIGIN_JD), self.service_mjd2000 + times_s / DAY_S))
