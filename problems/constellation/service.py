"""The service that final orbits give the cities, by the exact GDOP at every sample."""

from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats
from overflight.models.gdop import Survey, survey
from overflight.models.secular import MeanOrbit, earth_fixed_tracks
from overflight.problems.constellation.scenario import Scenario


def tracks_km(scenario: Scenario, orbits: Sequence[MeanOrbit] | Floats) -> Floats:
    """Earth-fixed positions by satellite, sample and axis, for mean elements at the start of service."""
    elements = np.array(orbits, np.float64).reshape(-1, len(MeanOrbit._fields))
    return earth_fixed_tracks(scenario.planet, elements, scenario.sample_times_s, scenario.sample_sidereal_rad)


def service_of(scenario: Scenario, orbits: Sequence[MeanOrbit] | Floats) -> Survey:
    return survey(scenario.sites, tracks_km(scenario, orbits), scenario.max_gdop)


def served_weight(scenario: Scenario, service: Survey) -> float:
    """Obj1: the weight of the cities whose GDOP never passes the limit."""
    return float(scenario.weights[service.failures == 0].sum())
