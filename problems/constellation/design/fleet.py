"""A design: for each satellite its transfer, final semi-major axis, date of transfer and phase."""

import functools
import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import compiled
from overflight.models.constants import DAY_S, Flags, Floats, Ints, Planet
from overflight.models.gdop import Survey, survey
from overflight.models.secular import MeanOrbit, earth_fixed_tracks, secular_rates
from overflight.problems.constellation.design.arrays import Records
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.transfers import final_orbit
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.constellation.service import service_at


class Fleet(NamedTuple):
    """One entry a satellite in each array."""

    transfer: Ints
    """Indices into the catalogue. The transfers name the carriers."""
    a_km: Floats
    date_s: Floats
    """When the satellite leaves its carrier, from the start of construction."""
    phase_rad: Floats
    """The mean argument of latitude at `mid_service_s`, where a change of height disturbs the samples least."""

    @property
    def size(self) -> int:
        return len(self.transfer)

    def only(self, chosen: Ints | Flags | slice | list[int]) -> "Fleet":
        """The satellites that indices, a slice or a mask picks."""
        return Fleet(self.transfer[chosen], self.a_km[chosen], self.date_s[chosen], self.phase_rad[chosen])

    def joined(self, other: "Fleet") -> "Fleet":
        return Fleet(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))


NO_FLEET = Fleet(np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))


def mid_service_s(scenario: Scenario) -> float:
    return DAY_S * (sum(scenario.service_days) / len(scenario.service_days) - 0.5)


def carriers_of(scenario: Scenario, fleet: Fleet) -> Ints:
    """Each satellite's carrier, as an index into the catalogue."""
    return catalogue_of(scenario).carrier_of_transfer[fleet.transfer]


def cost_of(scenario: Scenario, fleet: Fleet) -> float:
    carriers = catalogue_of(scenario).carriers
    launched = [carriers[index].piggyback is None for index in np.unique(carriers_of(scenario, fleet))]
    return scenario.cost(sum(launched), len(launched) - sum(launched), fleet.size)


def orbits_of(scenario: Scenario, fleet: Fleet) -> Floats:
    """The mean elements at the start of service, with the fields of `MeanOrbit` a row."""
    transfers = catalogue_of(scenario).transfers
    return final_orbits(scenario.planet, transfers, fleet, scenario.construction_s, mid_service_s(scenario))


def tracks_of(scenario: Scenario, fleet: Fleet) -> Floats:
    """Earth-fixed positions (km) by satellite, sample and axis."""
    orbits = orbits_of(scenario, fleet)
    return earth_fixed_tracks(scenario.planet, orbits, scenario.sample_times_s, scenario.sample_sidereal_rad)


def survey_of(scenario: Scenario, fleet: Fleet) -> Survey:
    """The exact GDOP of every city at every sample."""
    return survey(scenario.sites, tracks_of(scenario, fleet), scenario.max_gdop)


def failures_of(scenario: Scenario, fleet: Fleet) -> Ints:
    """By city, at how many of the checked instants it has no good fix."""
    if scenario.is_continuous:
        return _dense_failures(scenario, orbits_of(scenario, fleet).tobytes())
    return survey_of(scenario, fleet).failures


@functools.lru_cache(maxsize=16)
def _dense_failures(scenario: Scenario, orbits: bytes) -> Ints:
    return service_at(scenario, np.frombuffer(orbits), scenario.checked_times_s).failures


@compiled
def final_orbits(planet: Planet, transfers: Records, fleet: Fleet, construction_s: float, middle_s: float) -> Floats:
    orbits = np.empty((len(fleet.transfer), 6))
    for index in range(len(fleet.transfer)):
        orbit = final_orbit(
            planet, transfers[fleet.transfer[index]], fleet.a_km[index], fleet.date_s[index], construction_s
        )
        rates = secular_rates(planet, orbit.a_km, orbit.e, orbit.i_rad)
        turned_rad = orbit.argp_rad + (rates.argp_rad_s + rates.mean_anomaly_rad_s) * middle_s
        anomaly_rad = (fleet.phase_rad[index] - turned_rad) % math.tau
        elements = MeanOrbit(orbit.a_km, orbit.e, orbit.i_rad, orbit.raan_rad, orbit.argp_rad, anomaly_rad)
        for field in range(6):
            orbits[index, field] = elements[field]
    return orbits
