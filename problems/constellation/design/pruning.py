"""Taking satellites out of a fleet, the least missed first."""

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.gdop import BLOCK, NormalMatrices
from overflight.problems.constellation.design.fleet import Fleet, cost_of, orbits_of
from overflight.problems.constellation.design.layout import spread_cities
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.constellation.service import tracks_km
from overflight.problems.constellation.settings import MAX_SATELLITES

_GDOP_CAP = 3.0
"""A GDOP of this many times the limit counts as much as no fix."""
_LOSS_NOISE = 0.1  # so that repeated tries do not all take out the same satellite


def pruned(scenario: Scenario, fleet: Fleet, cities: Ints, budget: float, rng: np.random.Generator) -> Fleet:
    """Remove the satellites that do least for `cities`, for what they cost, until `budget` pays for the rest."""
    if cost_of(scenario, fleet) <= budget and fleet.size <= MAX_SATELLITES:
        return fleet
    sites = scenario.sites_of(cities[spread_cities(scenario.ups[cities], BLOCK)])
    tracks = tracks_km(scenario, orbits_of(scenario, fleet))
    geometry = NormalMatrices(sites, tracks)
    while fleet.size > 1 and (cost_of(scenario, fleet) > budget or fleet.size > MAX_SATELLITES):
        others = ~np.eye(fleet.size, dtype=bool)
        savings = cost_of(scenario, fleet) - np.array([cost_of(scenario, fleet.only(kept)) for kept in others])
        losses = np.array([_capped_gdop_without(scenario, geometry, track) for track in tracks]) - _capped_gdop(
            scenario, geometry
        )
        leaving = int(np.argmin(losses / savings * rng.lognormal(0.0, _LOSS_NOISE, fleet.size)))
        geometry.remove(tracks[leaving])
        fleet, tracks = fleet.only(others[leaving]), tracks[others[leaving]]
    return fleet


def _capped_gdop_without(scenario: Scenario, geometry: NormalMatrices, track_km: Floats) -> float:
    geometry.remove(track_km)
    total = _capped_gdop(scenario, geometry)
    geometry.add(track_km)
    return total


def _capped_gdop(scenario: Scenario, geometry: NormalMatrices) -> float:
    return float(np.minimum(geometry.gdop() / scenario.max_gdop, _GDOP_CAP).sum())
