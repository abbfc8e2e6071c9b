"""The forces on a satellite: a point mass, J2 or J2 to J4, drag in an atmosphere that turns, and thrust.

A scenario chooses a `ForceModel`, which is a parameter of the propagators. The numerical one asks for `acceleration`.
The mean-element one asks for the energies and for Brouwer's secular rates (Astron. J. 64, 1959).
"""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import compiled, inlined, kernel
from overflight.models.constants import Atmosphere, Floats, Planet, Vector
from overflight.models.vectors import cross, plus_times, unit

EARTH_J3, EARTH_J4 = -2.5324105e-6, -1.6198976e-6
"""Of EGM2008."""
_VACUUM = Atmosphere(1.0, np.zeros(2))
_EQUATORIAL_RAD = 0.01  # J3 tilts a plane by far less in a day; nearer the equator that is no steady turn of the node


class Thrust(NamedTuple):
    """The acceleration at ignition, whose direction stays fixed in the orbit's own axes. It grows as the mass flows."""

    radial_km_s2: float = 0.0
    along_km_s2: float = 0.0
    cross_km_s2: float = 0.0
    flow_per_s: float = 0.0
    """A share of the mass at ignition. It is zero while the satellite coasts."""

    @classmethod
    def giving(cls, delta_v_km_s: Floats, duration_s: float, exhaust_km_s: float) -> "Thrust":
        size_km_s = math.hypot(*delta_v_km_s)
        flow_per_s = -math.expm1(-size_km_s / exhaust_km_s) / duration_s
        radial, along, cross = (flow_per_s * exhaust_km_s / size_km_s * delta_v_km_s).tolist()
        return cls(radial, along, cross, flow_per_s)

    @classmethod
    def along(cls, direction: Collection[float], thrust_n: float, mass_kg: float, exhaust_km_s: float) -> "Thrust":
        """A thruster's own, lit at that mass."""
        size_km_s2 = 1e-3 * thrust_n / mass_kg
        radial, along, cross = (float(size_km_s2 / math.hypot(*direction) * part) for part in direction)
        return cls(radial, along, cross, size_km_s2 / exhaust_km_s)

    def delta_v_km_s(self, duration_s: float) -> Floats:
        return np.array(self[:3]) * (-math.log1p(-self.flow_per_s * duration_s) / self.flow_per_s)

    def scaled(self, factor: float) -> "Thrust":
        return Thrust(factor * self[0], factor * self[1], factor * self[2], self.flow_per_s)

    def after(self, span_s: float) -> "Thrust":
        """As if it were lit that much later."""
        return Thrust(*(part / (1 - self.flow_per_s * span_s) for part in self))


class ForceModel(NamedTuple):
    planet: Planet
    atmosphere: Atmosphere = _VACUUM
    j3: float = 0.0
    j4: float = 0.0
    thrust: Thrust = Thrust()
    """Of one finite burn, lit when the flight starts."""

    @property
    def is_zonal(self) -> bool:
        """Whether it goes beyond J2."""
        return bool(self.j3 or self.j4)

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
    is_zonal: bool
    j3_km6_s2: float
    """μ J3 R³."""
    j4_km7_s2: float
    """μ J4 R⁴."""
    thrust: Thrust


class LongPeriod(NamedTuple):
    """What J3 does to the mean elements, for as long as the perigee hardly turns."""

    frozen_ey: float
    """The eccentricity vector turns about this point, towards the orbit's northernmost place, and not about zero."""
    raan_rad_s: float
    phase_rad_s: float
    i_rad_s: float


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
        forces.j3 != 0.0 or forces.j4 != 0.0,
        planet.mu_km3_s2 * forces.j3 * planet.radius_km**3,
        planet.mu_km3_s2 * forces.j4 * planet.radius_km**4,
        forces.thrust,
    )


@kernel
def thrust_km_s2(position: Vector, velocity: Vector, since_ignition_s: float, thrust: Thrust) -> Vector:
    """Inertial."""
    up, left = unit(position), unit(cross(position, velocity))
    gain = 1.0 / (1.0 - thrust.flow_per_s * since_ignition_s)
    push = plus_times((0.0, 0.0, 0.0), gain * thrust.radial_km_s2, up)
    return plus_times(plus_times(push, gain * thrust.along_km_s2, cross(left, up)), gain * thrust.cross_km_s2, left)


@inlined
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
    if terms.is_zonal:
        gravity = _with_j3_and_j4(gravity, position, inverse_square * radius_km, terms)
    table = terms.density_kg_km3
    place = (radius_km - terms.radius_km) * terms.rows_per_km
    if terms.half_drag_km2_kg == 0.0 or not 0.0 <= place < len(table) - 1:
        return gravity
    row = int(place)
    density_kg_km3 = table[row] + (table[row + 1] - table[row]) * (place - row)
    vx, vy, vz = velocity[0] + terms.rotation_rad_s * y, velocity[1] - terms.rotation_rad_s * x, velocity[2]
    braking = -terms.half_drag_km2_kg * math.sqrt(vx * vx + vy * vy + vz * vz) * density_kg_km3
    return gravity[0] + braking * vx, gravity[1] + braking * vy, gravity[2] + braking * vz


@inlined
def _with_j3_and_j4(gravity: Vector, position: Vector, per_km: float, terms: ForceTerms) -> Vector:
    """Degree n pulls by μ Jn Rⁿ / rⁿ⁺² times P′ₙ₊₁ outwards and −P′ₙ north, in Legendre's P of the latitude's sine."""
    sine, per_km5 = position[2] * per_km, per_km**5
    square, third, fourth = sine * sine, terms.j3_km6_s2 * per_km5, terms.j4_km7_s2 * per_km5 * per_km
    slope3, slope4 = 7.5 * square - 1.5, sine * (17.5 * square - 7.5)
    slope5 = 1.875 + square * (39.375 * square - 26.25)
    out, north = (third * slope4 + fourth * slope5) * per_km, -(third * slope3 + fourth * slope4)
    return gravity[0] + out * position[0], gravity[1] + out * position[1], gravity[2] + out * position[2] + north


@kernel
def potential_km2_s2(forces: ForceModel, position_km: Vector) -> float:
    (x, y, z), planet = position_km, forces.planet
    radius2 = x * x + y * y + z * z
    oblateness = 0.5 * planet.j2 * planet.radius_km**2 / radius2 * (3 * z * z / radius2 - 1)
    radius = math.sqrt(radius2)
    ratio, sine = planet.radius_km / radius, z / radius
    third = forces.j3 * ratio**3 * sine * (2.5 * sine**2 - 1.5)
    fourth = forces.j4 * ratio**4 * (0.375 + sine**2 * (4.375 * sine**2 - 3.75))
    return -planet.mu_km3_s2 / radius * (1 - oblateness - third - fourth)


@kernel
def mean_energy_km2_s2(forces: ForceModel, a_km: float, eta2: float, cos_i: float, ey: float) -> float:
    """Brouwer's averaged Hamiltonian, its J2² part taken at e = 0. `eta2` is 1 − e², and `ey` is e sin ω."""
    planet = forces.planet
    h, c2 = 0.5 * planet.j2 * (planet.radius_km / a_km) ** 2, cos_i**2
    first = h * (1.5 * c2 - 0.5) / eta2**1.5
    ratio = planet.radius_km / (a_km * eta2)
    third = forces.j3 * ratio**3 * _mean_legendre_3(c2) * math.sqrt(1 - c2) * ey
    fourth = forces.j4 * ratio**4 * _mean_legendre_4(c2) * (2.5 - 1.5 * eta2)
    higher = (third + fourth) * math.sqrt(eta2)
    return -planet.mu_km3_s2 / a_km * (0.5 + first + h * h * (0.375 - 3 * c2 + 7.125 * c2 * c2) - higher)


@kernel
def oblateness_parameter(forces: ForceModel, p_km: float) -> float:
    """J2 (R/p)², the size of the short-period terms on an orbit of that semi-latus rectum."""
    return forces.planet.j2 * (forces.planet.radius_km / p_km) ** 2


@inlined
def mean_rates_rad_s(forces: ForceModel, a_km: float, eta: float, cos_i: float) -> Vector:
    """The secular rates of the node, the perigee and the mean anomaly, under J2, J2² and J4. `eta` is √(1 − e²)."""
    n, h = math.sqrt(forces.planet.mu_km3_s2 / a_km**3), 0.5 * oblateness_parameter(forces, a_km * eta**2)
    c2 = cos_i * cos_i
    node = n * h * cos_i * (-3 + 0.375 * h * (16 - 76 * c2))
    perigee = n * h * (1.5 * (5 * c2 - 1) + 3 / 32 * h * (14 - 228 * c2 + 790 * c2 * c2))
    anomaly = n * (1 + 1.5 * h * eta * (3 * c2 - 1) + 3 / 32 * h * h * (26 - 156 * c2 + 274 * c2 * c2))
    if forces.j4 == 0.0:
        return node, perigee, anomaly
    e2, scale = 1 - eta * eta, -n * forces.j4 * (forces.planet.radius_km / (a_km * eta**2)) ** 4
    turn, mean = scale * (1 + 1.5 * e2) * cos_i * (15 / 16) * (3 - 7 * c2), scale * _mean_legendre_4(c2)
    return node + turn, perigee + mean * (10 + 7.5 * e2) - cos_i * turn, anomaly + 7.5 * mean * eta * e2


@inlined
def long_period(forces: ForceModel, a_km: float, ex: float, ey: float, cos_i: float, sin_i: float) -> LongPeriod:
    """Lagrange's equations on the averaged J3 term, to first order in e. (`ex`, `ey`) is e (cos ω, sin ω)."""
    if forces.j3 == 0.0:
        return LongPeriod(0.0, 0.0, 0.0, 0.0)
    planet, c2 = forces.planet, cos_i * cos_i
    ratio = planet.radius_km / (a_km * (1 - ex * ex - ey * ey))
    scale = -math.sqrt(planet.mu_km3_s2 / a_km**3) * forces.j3 * ratio**3
    cosecant = sin_i / (sin_i * sin_i + _EQUATORIAL_RAD**2)
    node = scale * ey * cos_i * 0.375 * (11 - 15 * c2) * cosecant
    return LongPeriod(
        -0.5 * forces.j3 / planet.j2 * ratio * sin_i,
        node,
        8.5 * scale * _mean_legendre_3(c2) * sin_i * ey - cos_i * node,
        scale * _mean_legendre_3(c2) * cos_i * ex * sin_i * cosecant,
    )


@inlined
def _mean_legendre_3(cos2_i: float) -> float:
    """The part of P3 round an orbit that goes as sin i sin u."""
    return 0.375 * (1 - 5 * cos2_i)


@inlined
def _mean_legendre_4(cos2_i: float) -> float:
    """The mean of P4 round a circular orbit."""
    return 3 / 64 * (3 + cos2_i * (35 * cos2_i - 30))


@kernel
def catalogue_a_km(forces: ForceModel, a_km: float, eta: float, cos_i: float) -> float:
    """The semi-major axis that a TLE or an OMM has for Brouwer's: by Kepler's third law, from the anomaly's rate."""
    return float((forces.planet.mu_km3_s2 / mean_rates_rad_s(forces, a_km, eta, cos_i)[2] ** 2) ** (1 / 3))
