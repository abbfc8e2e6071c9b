"""Every Walker pattern of a fleet's free satellites, on a grid of heights and inclinations."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats
from overflight.models.orbits import sun_synchronous_inclination_rad
from overflight.models.walker import WalkerPattern, walker_patterns
from overflight.problems.observation.planning.planes import farthest_latitude_rad
from overflight.problems.observation.satellites import CIRCULAR_RISE_KM
from overflight.problems.observation.search.orbits.fleet import OrbitFleet
from overflight.problems.observation.search.orbits.flights import HEIGHT, INCLINATION, NODE, PHASE

_FINE = ((0.0, 0.5, 44_000), (0.25, 2.0, 11_000), (0.5, 2.0, 11_000), (0.75, 2.0, 11_000), (1.0, 2.0, 11_000))
_COARSE = ((0.0, 3.0, 5_000),)
"""For each height: how far down the range it lies, the step in inclination (°), and the most satellites to fly."""

_REACH = 1.2  # in half swaths: a plane that stays farther short of a target's latitude never sees it


class WalkerDesign(NamedTuple):
    pattern: WalkerPattern
    height_km: float
    i_rad: float

    def elements(self, fleet: OrbitFleet) -> Floats:
        """Of the whole fleet."""
        elements, free = fleet.elements.copy(), list(fleet.model.layout.free)
        elements[free, HEIGHT], elements[free, INCLINATION] = self.height_km, self.i_rad
        elements[free, NODE], elements[free, PHASE] = self.pattern.angles_rad()
        return elements


def walker_designs(fleet: OrbitFleet, is_fine: bool, offset: float) -> list[WalkerDesign]:
    """Of a fleet with a common drift, and none if it fixes a node or shares a plane. A large one gets a sample.

    The inclinations are moved by `offset` steps, so that islands share the work.
    """
    scenario, free = fleet.model.scenario, fleet.model.layout.free
    members = [fleet.members[satellite] for satellite in free]
    if len(fleet.planes) < len(free) or any(own.least[NODE] == own.most[NODE] for own in members):
        return []
    (low_km, least_rad), (top_km, most_rad) = members[0].least[:NODE], members[0].most[:NODE]
    top_km = max(min(top_km, min(scenario.satellites[k].limits.max_height_km for k in free) - CIRCULAR_RISE_KM), low_km)
    reach_rad = _REACH * max(own.half_swath_km for own in members) / scenario.planet.radius_km
    designs: list[WalkerDesign] = []
    for depth, step_deg, most_flown in _FINE if is_fine else _COARSE:
        height_km = top_km - depth * (top_km - low_km)
        inclinations_rad = np.clip(np.radians(np.arange(-1 + offset, 181 / step_deg) * step_deg), least_rad, most_rad)
        if members[0].is_sun_synchronous:
            inclinations_rad[:] = sun_synchronous_inclination_rad(
                scenario.planet, scenario.planet.radius_km + height_km
            )
        tilts_rad = np.minimum(inclinations_rad, math.pi - inclinations_rad)
        is_steep = tilts_rad >= min(farthest_latitude_rad(scenario, scenario.tasks) - reach_rad, tilts_rad.max())
        grid = list(itertools.product(walker_patterns(len(free)), np.unique(inclinations_rad[is_steep]).tolist()))
        kept = np.random.default_rng(0).permutation(len(grid))[: max(most_flown // len(free), 1)]
        designs += [WalkerDesign(grid[index][0], height_km, grid[index][1]) for index in np.sort(kept)]
    return list(dict.fromkeys(designs))
