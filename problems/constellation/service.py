"""The service that final orbits give the cities, by the exact GDOP at every sample."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats
from overflight.models.gdop import Survey, survey
from overflight.models.secular import MeanOrbit, earth_fixed_tracks
from overflight.models.sidereal import earth_fixed_from_mod
from overflight.problems.constellation.flown_orbits import FlownOrbits
from overflight.problems.constellation.scenario import Scenario

AVAILABILITY_INSTANTS = 20_000
_INSTANTS_AT_ONCE = 1000  # so that the tracks stay in the processor's cache


Orbits = Sequence[MeanOrbit] | Floats | FlownOrbits
"""Mean elements at the start of service, or else flights."""


def tracks_km(scenario: Scenario, orbits: Orbits, times_s: Floats | None = None) -> Floats:
    """Earth-fixed positions by satellite, time and axis: by default at the samples."""
    angles_rad = scenario.sample_sidereal_rad if times_s is None else scenario.sidereal_rad(times_s)
    times_s = scenario.sample_times_s if times_s is None else times_s
    if isinstance(orbits, FlownOrbits):
        return np.ascontiguousarray(earth_fixed_from_mod(orbits.inertial_km(times_s), angles_rad))
    elements = np.array(orbits, np.float64).reshape(-1, len(MeanOrbit._fields))
    return earth_fixed_tracks(scenario.planet, elements, times_s, angles_rad)


def service_of(scenario: Scenario, orbits: Orbits) -> Survey:
    """By city it covers every checked instant, and by sample the sampled days."""
    sampled = survey(scenario.sites, tracks_km(scenario, orbits), scenario.max_gdop)
    if not scenario.is_continuous:
        return sampled
    dense = service_at(scenario, orbits, scenario.checked_times_s)
    return sampled._replace(worst_gdop=dense.worst_gdop, failures=dense.failures)


def service_at(scenario: Scenario, orbits: Orbits, times_s: Floats) -> Survey:
    """At any number of instants."""
    parts_s = np.array_split(times_s, math.ceil(len(times_s) / _INSTANTS_AT_ONCE))
    parts = [survey(scenario.sites, tracks_km(scenario, orbits, own_s), scenario.max_gdop) for own_s in parts_s]
    worst, failures, *by_sample = zip(*parts, strict=True)
    return Survey(np.max(worst, axis=0), np.sum(failures, axis=0), *map(np.concatenate, by_sample))


def availability(scenario: Scenario, orbits: Orbits, service: Survey) -> Floats:
    """By city, the share of the whole service with a good fix: from day 1 to the last that is sampled."""
    if scenario.is_continuous:
        return 1 - service.failures / len(scenario.checked_times_s)
    failures = service_at(scenario, orbits, scenario.scattered_times_s(AVAILABILITY_INSTANTS)).failures
    return 1 - failures / AVAILABILITY_INSTANTS


def mean_availability(scenario: Scenario, orbits: Orbits, times_s: Floats) -> float:
    """At these instants, of the cities that have a weight."""
    return float(1 - service_at(scenario, orbits, times_s).failures[scenario.weights > 0].mean() / len(times_s))


def served_weight(scenario: Scenario, service: Survey) -> float:
    """Obj1: the weight of the cities whose GDOP never passes the limit."""
    return float(scenario.weights[service.failures == 0].sum())
