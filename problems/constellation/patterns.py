"""Walker patterns on one orbit's size, shape and inclination, ranked by their service."""

import numpy as np

from overflight.models.constants import Floats
from overflight.models.gdop import survey
from overflight.models.secular import MeanOrbit
from overflight.models.walker import WalkerPattern, walker_patterns
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.constellation.service import mean_availability, tracks_km

_SCREENED_INSTANTS, _JUDGED_INSTANTS, _JUDGED = 64, 2000, 3


def pattern_orbits(pattern: WalkerPattern, first: MeanOrbit) -> Floats:
    orbits, (nodes_rad, phases_rad) = np.tile(first, (pattern.satellites, 1)), pattern.angles_rad()
    orbits[:, 3] += nodes_rad
    orbits[:, 5] += phases_rad
    return orbits


def best_pattern(scenario: Scenario, first: MeanOrbit, satellites: int) -> tuple[float, WalkerPattern]:
    """With its availability. A few instants pick those that are judged on many."""
    few = scenario.sampled_at(scenario.scattered_times_s(_SCREENED_INSTANTS))

    def failures(pattern: WalkerPattern) -> int:
        tracks = tracks_km(few, pattern_orbits(pattern, first))
        return int(survey(scenario.sites, tracks, scenario.max_gdop).failures[scenario.weights > 0].sum())

    times_s, ahead = scenario.scattered_times_s(_JUDGED_INSTANTS), sorted(walker_patterns(satellites), key=failures)
    return max((mean_availability(scenario, pattern_orbits(own, first), times_s), own) for own in ahead[:_JUDGED])
