"""How high a circular orbit must be to last a given time."""

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.observation.planning.world import World

_SAFETY = 1.3  # for the headwind of a retrograde orbit, and the last weeks' steepening fall
_CLEARANCE_KM = 6.0  # a "circular" orbit's lowest point lies this far under its mean


def lasting_radius_km(world: World, satellite: int, mass_kg: float, durations_s: Floats) -> Floats:
    planet, atmosphere, craft = world.scenario.planet, world.scenario.atmosphere, world.crafts[satellite]
    radii_km = planet.radius_km + atmosphere.step_km * np.arange(len(atmosphere.density_kg_km3))
    above = radii_km >= craft.min_radius_km + _CLEARANCE_KM
    if not above.any():
        return np.full(len(durations_s), craft.min_radius_km)
    fall_km_s = (
        craft.drag_area_km2 / mass_kg * atmosphere.density_kg_km3[above] * np.sqrt(planet.mu_km3_s2 * radii_km[above])
    )
    lifetimes_s = np.cumsum(atmosphere.step_km / np.maximum(fall_km_s, 1e-30))
    return np.interp(_SAFETY * durations_s, lifetimes_s, radii_km[above])
