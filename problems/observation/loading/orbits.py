"""Where satellites and relays start."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import cast

import numpy as np

from overflight.models.constants import Floats, Planet
from overflight.models.orbits import elements_from_state, state_from_elements, true_from_mean
from overflight.models.tle import Tle
from overflight.problems.inputs.keys import KeyPath, SettingError, quoted
from overflight.problems.observation.scenario import FreeOrbit, State
from overflight.problems.observation.settings.satellites import OrbitSettings, SatelliteSettings, SpacecraftSettings
from overflight.problems.observation.settings.supported import (
    MAX_ECCENTRICITY,
    MAX_HEIGHT_KM,
    MAX_RELAY_DISTANCE_KM,
    MIN_HEIGHT_KM,
)

# A low orbit's TLE drifts by kilometres a day: after some days it misplaces a narrow swath, after a month any.
STALE_TLE_DAYS = 5.0
USELESS_TLE_DAYS = 30.0
# Elements go through a state and back, and one written exactly on a bound must not fall outside it by rounding.
_ROUNDING = 1e-9


class Starts:
    """Makes the starting states of one scenario, and gathers warnings about them."""

    def __init__(self, planet: Planet, epoch: datetime, warnings: list[str]):
        self.planet = planet
        self.epoch = epoch
        self.warnings = warnings

    def of_satellites(self, satellites: Sequence[SatelliteSettings], min_height_km: float) -> list[State | FreeOrbit]:
        planes: dict[str | int, FreeOrbit] = {}
        return [
            self._free(satellite, index, planes, min_height_km)
            if satellite.free_orbit
            else self._fixed(satellite, index, min_height_km)
            for index, satellite in enumerate(satellites)
        ]

    def of_relay(self, relay: SpacecraftSettings, key: KeyPath) -> State:
        state, key = self._state(relay, key)
        a_km, e, *_ = elements_from_state(self.planet.mu_km3_s2, state)
        self._check_perigee(a_km, e, key, MIN_HEIGHT_KM)
        if a_km * (1.0 + e) > MAX_RELAY_DISTANCE_KM:
            raise SettingError(
                key,
                f"the apogee is {a_km * (1.0 + e):,.0f} km from the Earth's centre, and the supported range of relays "
                f"ends at {MAX_RELAY_DISTANCE_KM:,.0f} km",
            )
        return cast(State, tuple(state.tolist()))

    def _fixed(self, satellite: SatelliteSettings, index: int, min_height_km: float) -> State:
        state, key = self._state(satellite, ("satellites", index))
        a_km, e, *_ = elements_from_state(self.planet.mu_km3_s2, state)
        self._check_perigee(a_km, e, key, min_height_km)
        if e > MAX_ECCENTRICITY + _ROUNDING:
            raise SettingError(
                key,
                f"the eccentricity is {e:.4g}, and the supported range of eccentricities ends at {MAX_ECCENTRICITY}",
            )
        if (height_km := a_km - self.planet.radius_km) > MAX_HEIGHT_KM + _ROUNDING:
            raise SettingError(
                key,
                f"the mean height is {height_km:,.1f} km, and the supported range of heights ends at "
                f"{MAX_HEIGHT_KM:,.0f} km",
            )
        return cast(State, tuple(state.tolist()))

    def _free(
        self, satellite: SatelliteSettings, index: int, planes: dict[str | int, FreeOrbit], min_height_km: float
    ) -> FreeOrbit:
        """`planes` holds the first orbit of each plane so far, by its label or else by its one satellite's index."""
        key, given = ("satellites", index, "free_orbit"), satellite.free_orbit
        assert given is not None
        self._check_perigee(self.planet.radius_km + given.height_km, 0.0, key, min_height_km)
        angles = tuple(None if deg is None else math.radians(deg % 360.0) for deg in (given.i_deg, given.raan_deg))
        label = index if given.plane is None else given.plane
        first = planes.setdefault(label, FreeOrbit(given.height_km, angles[0], angles[1], len(planes)))
        if (first.inclination_rad, first.raan_rad) != angles:
            raise SettingError(
                key, f"all satellites of the plane {quoted(str(label))} need the same i_deg and raan_deg"
            )
        return FreeOrbit(given.height_km, first.inclination_rad, first.raan_rad, first.plane)

    def _state(self, craft: SpacecraftSettings, key: KeyPath) -> tuple[Floats, KeyPath]:
        """The state at the epoch, and the key that gave it."""
        if craft.orbit:
            return self._from_elements(craft.orbit, (*key, "orbit")), (*key, "orbit")
        assert craft.tle is not None
        try:
            return self._from_tle(Tle(*craft.tle), craft.name), (*key, "tle")
        except ValueError as error:
            raise SettingError((*key, "tle"), str(error)) from None

    def _from_elements(self, orbit: OrbitSettings, key: KeyPath) -> Floats:
        if orbit.a_km < self.planet.radius_km:
            raise SettingError(
                (*key, "a_km"),
                f"an orbit with a_km = {orbit.a_km:g} lies inside the Earth. It counts from the Earth's centre: "
                f"add {self.planet.radius_km:g} km to a height",
            )
        if orbit.a_km > MAX_RELAY_DISTANCE_KM:
            raise SettingError(
                (*key, "a_km"), f"{orbit.a_km:,.0f} km is far outside the supported range. Is it metres?"
            )
        anomaly_rad = math.radians(orbit.true_anomaly_deg or 0.0)
        if orbit.mean_anomaly_deg is not None:
            anomaly_rad = true_from_mean(math.radians(orbit.mean_anomaly_deg), orbit.e)
        i_rad, raan_rad, argp_rad = np.radians([orbit.i_deg, orbit.raan_deg, orbit.argp_deg])
        return state_from_elements(self.planet.mu_km3_s2, orbit.a_km, orbit.e, i_rad, raan_rad, argp_rad, anomaly_rad)

    def _from_tle(self, tle: Tle, name: str | None) -> Floats:
        age_days = (self.epoch - tle.epoch) / timedelta(days=1)
        age = (
            f"is of {tle.epoch:%Y-%m-%d}, {abs(age_days):,.1f} days {'before' if age_days > 0 else 'after'} "
            f"the campaign's epoch, {self.epoch:%Y-%m-%d}"
        )
        if abs(age_days) > USELESS_TLE_DAYS:
            raise ValueError(f"the TLE {age}. Use one within {USELESS_TLE_DAYS:g} days of it, or move the epoch")
        tle.check_sums()
        if abs(age_days) > STALE_TLE_DAYS:
            self.warnings.append(f"The TLE of {name or 'a satellite'} {age}: its position may be tens of km off.")
        return tle.state_at(self.epoch)

    def _check_perigee(self, a_km: float, e: float, key: KeyPath, min_height_km: float) -> None:
        perigee_km = a_km * (1.0 - e) - self.planet.radius_km
        if perigee_km < 0.0:
            raise SettingError(key, f"the perigee lies {-perigee_km:,.1f} km inside the Earth")
        if not perigee_km >= MIN_HEIGHT_KM - _ROUNDING:
            raise SettingError(
                key,
                f"the perigee is {perigee_km:.1f} km high, and the supported range of heights starts at "
                f"{MIN_HEIGHT_KM:g} km",
            )
        if perigee_km < min_height_km - _ROUNDING:
            raise SettingError(
                key, f"the perigee is {perigee_km:.1f} km high, below limits.min_height_km, {min_height_km:g} km"
            )
