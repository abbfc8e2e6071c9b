"""The service that final orbits give the cities, by the exact GDOP at every sample."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats
from overflight.models.gdop import Survey, survey
from overflight.models.secular import MeanOrbit, earth_fixed_tracks
from overflight.problems.constellation.scenario import Scenario

AVAILABILITY_INSTANTS = 20_000
_INSTANTS_AT_ONCE = 1000  # so that the tracks stay in the processor's cache


def tracks_km(scenario: Scenario, orbits: Sequence[MeanOrbit] | Floats) -> Floats:
    """Earth-fixed positions by satellite, sample and axis, for mean elements at the start of service."""
    elements = np.array(orbits, np.float64).reshape(-1, len(MeanOrbit._fields))
    return earth_fixed_tracks(scenario.planet, elements, scenario.sample_times_s, scenario.sample_sidereal_rad)


def service_of(scenario: Scenario, orbits: Sequence[MeanOrbit] | Floats) -> Survey:
    """By city it covers every checked instant, and by sample the sampled days."""
    sampled = survey(scenario.sites, tracks_km(scenario, orbits), scenario.max_gdop)
    if not scenario.is_continuous:
        return sampled
    dense = service_at(scenario, orbits, scenario.checked_times_s)
    return sampled._replace(worst_gdop=dense.worst_gdop, failures=dense.failures)


def service_at(scenario: Scenario, orbits: Sequence[MeanOrbit] | Floats, times_s: Floats) -> Survey:
    """At any number of instants."""
    elements, parts = np.array(orbits, np.float64).reshape(-1, len(MeanOrbit._fields)), []
    for part_s in np.array_split(times_s, math.ceil(len(times_s) / _INSTANTS_AT_ONCE)):
        tracks = earth_fixed_tracks(scenario.planet, elements, part_s, scenario.sidereal_rad(part_s))
        parts.append(survey(scenario.sites, tracks, scenario.max_gdop))
    worst, failures, *by_sample = zip(*parts, strict=True)
    return Survey(np.max(worst, axis=0), np.sum(failures, axis=0), *map(np.concatenate, by_sample))


def availability(scenario: Scenario, orbits: Sequence[MeanOrbit] | Floats, service: Survey) -> Floats:
    """By city, the share of the whole service with a good fix: from day 1 to the last that is sampled."""
    if scenario.is_continuous:
        return 1 - service.failures / len(scenario.checked_times_s)
    failures = service_at(scenario, orbits, scenario.scattered_times_s(AVAILABILITY_INSTANTS)).failures
    return 1 - failures / AVAILABILITY_INSTANTS


def served_weight(scenario: Scenario, service: Survey) -> float:
    """Obj1: the weight of the cities whose GDOP never passes the limit."""
    return float(scenario.weights[service.failures == 0].sum())
