"""The forces on a satellite: a point mass, J2, and drag in an atmosphere that turns with the Earth.

A scenario chooses a `ForceModel`, and both propagators take it as a parameter. The full model asks for `acceleration`.
The mean-element model asks for the energies and for Brouwer's secular rates (Astron. J. 64, 1959).
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import compiled, kernel
from overflight.models.constants import Atmosphere, Floats, Planet, Vector

_VACUUM = Atmosphere(1.0, np.zeros(2))


class ForceModel(NamedTuple):
    planet: Planet
    atmosphere: Atmosphere = _VACUUM

    def without_drag(self) -> "ForceModel":
        return self._replace(atmosphere=_VACUUM)


class ForceTerms(NamedTuple):
    """A force model on one satellite, with the products that every evaluation needs worked out."""

    mu_km3_s2: float
    oblateness_km5_s2: float
    """3/2 μ J2 R²."""
    radius_km: float
    rotation_rad_s: float
    half_drag_km2_kg: float
    rows_per_km: float
    density_kg_km3: Floats


@compiled
def force_terms(forces: ForceModel, drag_km2_kg: float) -> ForceTerms:
    """`drag_km2_kg` is the drag coefficient times the area over the mass, and zero for no drag."""
    planet = forces.planet
    return ForceTerms(
        float(planet.mu_km3_s2),
        1.5 * planet.mu_km3_s2 * planet.j2 * planet.radius_km**2,
        float(planet.radius_km),
        float(planet.rotation_rad_s),
        0.5 * drag_km2_kg,
        1.0 / forces.atmosphere.step_km,
        forces.atmosphere.density_kg_km3,
    )


@kernel
def acceleration(position: Vector, velocity: Vector, terms: ForceTerms) -> Vector:
    """Inertial, in km/s², at a position (km) and velocity (km/s)."""
    x, y, z = position
    radius_km2 = x * x + y * y + z * z
    radius_km = math.sqrt(radius_km2)
    inverse_square = 1.0 / radius_km2
    oblate = terms.oblateness_km5_s2 * inverse_square
    inverse_cube = inverse_square * inverse_square * radius_km
    equatorial = (oblate * (5.0 * z * z * inverse_square - 1.0) - terms.mu_km3_s2) * inverse_cube
    gravity = (equatorial * x, equatorial * y, (equatorial - 2.0 * oblate * inverse_cube) * z)
    table = terms.density_kg_km3
    place = (radius_km - terms.radius_km) * terms.rows_per_km
    if terms.half_drag_km2_kg == 0.0 or not 0.0 <= place < len(table) - 1:
        return gravity
    row = int(place)
    density_kg_km3 = table[row] + (table[row + 1] - table[row]) * (place - row)
    vx, vy, vz = velocity[0] + terms.rotation_rad_s * y, velocity[1] - terms.rotation_rad_s * x, velocity[2]
    braking = -terms.half_drag_km2_kg * math.sqrt(vx * vx + vy * vy + vz * vz) * density_kg_km3
    return gravity[0] + braking * vx, gravity[1] + braking * vy, gravity[2] + braking * vz


@kernel
def potential_km2_s2(forces: ForceModel, position_km: Vector) -> float:
    (x, y, z), planet = position_km, forces.planet
    radius2 = x * x + y * y + z * z
    oblateness = 0.5 * planet.j2 * planet.radius_km**2 / radius2 * (3 * z * z / radius2 - 1)
    return -planet.mu_km3_s2 / math.sqrt(radius2) * (1 - oblateness)


@kernel
def mean_energy_km2_s2(forces: ForceModel, a_km: float, eta2: float, cos_i: float) -> float:
    """Brouwer's averaged Hamiltonian, its J2² part taken at e = 0. `eta2` is 1 − e²."""
    planet = forces.planet
    h, c2 = 0.5 * planet.j2 * (planet.radius_km / a_km) ** 2, cos_i**2
    first = h * (1.5 * c2 - 0.5) / eta2**1.5
    return -planet.mu_km3_s2 / a_km * (0.5 + first + h * h * (0.375 - 3 * c2 + 7.125 * c2 * c2))


@kernel
def oblateness_parameter(forces: ForceModel, p_km: float) -> float:
    """J2 (R/p)², the size of the short-period terms on an orbit of that semi-latus rectum."""
    return forces.planet.j2 * (forces.planet.radius_km / p_km) ** 2


@kernel
def mean_rates_rad_s(forces: ForceModel, a_km: float, eta: float, cos_i: float) -> Vector:
    """The secular rates of the node, the perigee and the mean anomaly, to second order in J2. `eta` is √(1 − e²)."""
    n, h = math.sqrt(forces.planet.mu_km3_s2 / a_km**3), 0.5 * oblateness_parameter(forces, a_km * eta**2)
    c2 = cos_i * cos_i
    return (
        n * h * cos_i * (-3 + 0.375 * h * (16 - 76 * c2)),
        n * h * (1.5 * (5 * c2 - 1) + 3 / 32 * h * (14 - 228 * c2 + 790 * c2 * c2)),
        n * (1 + 1.5 * h * eta * (3 * c2 - 1) + 3 / 32 * h * h * (26 - 156 * c2 + 274 * c2 * c2)),
    )
