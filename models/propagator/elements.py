"""Mean elements: to and from a true state, and across an impulse.

The short-period terms are Brouwer's, to first order in J2 and exact in the eccentricity, written in polar-nodal
variables (Lara, "Efficient formulation of the periodic corrections in Brouwer's gravity solution", 2015). In them
κ = e cos f and σ = e sin f, with f the true anomaly, and u is the argument of latitude. Those of J3 and J4 are some
tens of metres, and enter only the energy, which sets the period.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Vector
from overflight.models.forces import ForceModel, mean_energy_km2_s2, oblateness_parameter, potential_km2_s2

_INVERSION_STEPS = 3  # each gains a factor of J2
_SERIES_RAD = 0.3


class MeanElements(NamedTuple):
    """Elements that stay regular on a circular orbit. (`ex`, `ey`) is the eccentricity vector, from the node."""

    a_km: float
    ex: float
    ey: float
    i_rad: float
    raan_rad: float
    phase_rad: float
    """The mean argument of latitude. It is never wrapped, so it counts revolutions too."""


class _Polar(NamedTuple):
    radius_km: float
    u_rad: float
    raan_rad: float
    i_rad: float
    radial_km_s: float
    momentum_km2_s: float


@kernel
def wrapped(angle_rad: float) -> float:
    """The same angle within ±π."""
    return angle_rad - math.tau * np.rint(angle_rad * (1 / math.tau))


@kernel
def small_turn(angle_rad: float) -> tuple[float, float]:
    """The cosine and sine by their series: within 1e-7 up to 0.2 rad."""
    square = angle_rad * angle_rad
    return 1 - square * (0.5 - square * (1 / 24)), angle_rad * (1 - square * (1 / 6 - square * (1 / 120)))


@kernel
def equation_of_centre(kappa: float, sigma: float) -> float:
    """True minus mean anomaly (rad), to fourth order in e: under 1e-6 rad off at e = 0.1."""
    kappa2, sigma2 = kappa * kappa, sigma * sigma
    return sigma * (2 - 1.5 * kappa + kappa2 - sigma2 * (1 / 3) - kappa * (0.875 * kappa2 - 0.375 * sigma2))


@inlined
def argument_of_latitude(ex: float, ey: float, phase_rad: float) -> Vector:
    """With its cosine and sine. Kepler's equation, by a second-order series and one Newton step."""
    cos, sin = math.cos(phase_rad), math.sin(phase_rad)
    lead = (ex * sin - ey * cos) * (2 + 2.5 * (ex * cos + ey * sin))
    cos, sin = _turned_on(cos, sin, lead)
    kappa, sigma = ex * cos + ey * sin, ex * sin - ey * cos
    step = (equation_of_centre(kappa, sigma) - lead) * (1 + kappa) ** 2
    cos, sin = _turned_on(cos, sin, step)
    return phase_rad + lead + step, cos, sin


@inlined
def _turned_on(cos: float, sin: float, angle_rad: float) -> tuple[float, float]:
    """The cosine and sine of a sum, by series in the second angle where that is within 1e-11."""
    x = angle_rad * angle_rad
    along = 1 - x * (1 / 2 - x * (1 / 24 - x * (1 / 720 - x * (1 / 40320))))
    aside = angle_rad * (1 - x * (1 / 6 - x * (1 / 120 - x * (1 / 5040 - x * (1 / 362880)))))
    if abs(angle_rad) > _SERIES_RAD:
        along, aside = math.cos(angle_rad), math.sin(angle_rad)
    return cos * along - sin * aside, sin * along + cos * aside


@kernel
def short_period_radius(gamma: float, sin_i: float, eta: float, kappa: float, cos_2u: float) -> float:
    """The short-period term of the radius, in semi-latus recta. `gamma` is J2 (R/p)² and `eta` is √(1 − e²)."""
    tilt, shape = sin_i * sin_i, kappa * (1 / (1 + eta)) + 2 * eta * (1 / (1 + kappa)) + 1
    return -0.25 * gamma * ((2 - 3 * tilt) * shape - tilt * cos_2u)


@inlined
def short_period_angles(
    gamma: float, sin_i: float, cos_i: float, eta: float, kappa: float, sigma: float, cos_2u: float, sin_2u: float
) -> Vector:
    """The short-period terms (rad) of the argument of latitude, the node and the inclination."""
    tilt, scale, centre = sin_i * sin_i, -0.25 * gamma, equation_of_centre(kappa, sigma)
    u = (
        -3 * (4 - 5 * tilt) * centre
        + (3 - 3.5 * tilt + (4 - 6 * tilt) * kappa) * sin_2u
        - 2 * sigma * (5 - 6 * tilt + (2 + kappa) * ((1 - 1.5 * tilt) / (1 + eta)) + (1 - 2 * tilt) * cos_2u)
    )
    raan = cos_i * (6 * centre - (3 + 4 * kappa) * sin_2u + 2 * sigma * (3 + cos_2u))
    i = -sin_i * cos_i * ((3 + 4 * kappa) * cos_2u + 2 * sigma * sin_2u)
    return scale * u, scale * raan, scale * i


@inlined
def after_impulse(mean: MeanElements, mu_km3_s2: float, impulse_km_s: Vector) -> MeanElements:
    """The elements after a (radial, along-track, cross-track) impulse.

    It is applied to the mean orbit as if that were Keplerian, so the true impulse differs by a share of about J2.
    """
    radial, along, cross = impulse_km_s
    (radius, u, raan, i, rising, momentum), cos_u, sin_u = _polar_of(mean, mu_km3_s2)
    speed = momentum / radius + along
    if cross != 0:
        turned = math.sqrt(cross * cross + speed * speed)
        cos_turn, sin_turn, speed, cos_i, sin_i = speed / turned, cross / turned, turned, math.cos(i), math.sin(i)
        north, east = cos_i * sin_turn + sin_i * cos_u * cos_turn, sin_i * sin_u
        raan += math.atan2(sin_u * sin_turn, sin_i * cos_turn + cos_i * cos_u * sin_turn)
        i = math.atan2(math.sqrt(north * north + east * east), cos_i * cos_turn - sin_i * cos_u * sin_turn)
        u += wrapped(math.atan2(east, north) - u)
        cos_u, sin_u = math.cos(u), math.sin(u)
    return _elements_of(_Polar(radius, u, raan, i, rising + radial, radius * speed), mu_km3_s2, cos_u, sin_u)


@kernel
def true_state(mean: MeanElements, forces: ForceModel) -> tuple[Vector, Vector]:
    """The osculating position (km) and velocity (km/s)."""
    polar = _polar_of(mean, forces.planet.mu_km3_s2)[0]
    radius, u, raan, i, rising, _ = _with_short_period_terms(polar, polar, forces, 1.0)
    out, ahead = orbit_axes(u, raan, math.cos(i), math.sin(i))
    position = (radius * out[0], radius * out[1], radius * out[2])
    # The energy fixes the period to second order in J2, which the short-period terms alone would not.
    speed = math.sqrt(2 * (_mean_energy(mean, forces) - potential_km2_s2(forces, position)) - rising * rising)
    return position, (
        rising * out[0] + speed * ahead[0],
        rising * out[1] + speed * ahead[1],
        rising * out[2] + speed * ahead[2],
    )


@kernel
def mean_elements(position_km: Vector, velocity_km_s: Vector, forces: ForceModel) -> MeanElements:
    """The inverse of `true_state`."""
    (x, y, z), (vx, vy, vz) = position_km, velocity_km_s
    hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    radius, momentum = math.sqrt(x * x + y * y + z * z), math.sqrt(hx * hx + hy * hy + hz * hz)
    i, raan = math.atan2(math.hypot(hx, hy), hz), math.atan2(hx, -hy)
    across = (y * math.cos(raan) - x * math.sin(raan)) * math.cos(i) + z * math.sin(i)
    u = math.atan2(across, x * math.cos(raan) + y * math.sin(raan))
    true = polar = _Polar(radius, u, raan, i, (x * vx + y * vy + z * vz) / radius, momentum)
    for _ in range(_INVERSION_STEPS):
        polar = _with_short_period_terms(true, polar, forces, -1.0)
    mean = _elements_of(polar, forces.planet.mu_km3_s2, math.cos(polar.u_rad), math.sin(polar.u_rad))
    energy = 0.5 * (vx * vx + vy * vy + vz * vz) + potential_km2_s2(forces, position_km)
    return MeanElements(mean.a_km * _mean_energy(mean, forces) / energy, *mean[1:])


@kernel
def orbit_axes(u_rad: float, raan_rad: float, cos_i: float, sin_i: float) -> tuple[Vector, Vector]:
    """The radial and along-track unit vectors."""
    cos_u, sin_u, cos_node, sin_node = math.cos(u_rad), math.sin(u_rad), math.cos(raan_rad), math.sin(raan_rad)
    out = (cos_u * cos_node - sin_u * sin_node * cos_i, cos_u * sin_node + sin_u * cos_node * cos_i, sin_u * sin_i)
    ahead = (-sin_u * cos_node - cos_u * sin_node * cos_i, cos_u * cos_node * cos_i - sin_u * sin_node, cos_u * sin_i)
    return out, ahead


@inlined
def _polar_of(mean: MeanElements, mu_km3_s2: float) -> tuple[_Polar, float, float]:
    """And the cosine and sine of u."""
    u, cos, sin = argument_of_latitude(mean.ex, mean.ey, mean.phase_rad)
    p = mean.a_km * (1 - mean.ex**2 - mean.ey**2)
    momentum = math.sqrt(mu_km3_s2 * p)
    radius, rising = p / (1 + mean.ex * cos + mean.ey * sin), momentum / p * (mean.ex * sin - mean.ey * cos)
    return _Polar(radius, u, mean.raan_rad, mean.i_rad, rising, momentum), cos, sin


@kernel
def _shape_of(polar: _Polar, mu_km3_s2: float) -> Vector:
    """The semi-latus rectum (km), κ and σ."""
    p = polar.momentum_km2_s**2 / mu_km3_s2
    return p, p / polar.radius_km - 1, polar.radial_km_s * p / polar.momentum_km2_s


@inlined
def _elements_of(polar: _Polar, mu_km3_s2: float, cos: float, sin: float) -> MeanElements:
    """`cos` and `sin` are those of u."""
    p, kappa, sigma = _shape_of(polar, mu_km3_s2)
    return MeanElements(
        p / (1 - kappa * kappa - sigma * sigma),
        kappa * cos + sigma * sin,
        kappa * sin - sigma * cos,
        polar.i_rad,
        polar.raan_rad,
        polar.u_rad - equation_of_centre(kappa, sigma),
    )


@kernel
def _with_short_period_terms(base: _Polar, mean: _Polar, forces: ForceModel, sign: float) -> _Polar:
    """`base` plus `sign` times the short-period terms of `mean`."""
    p, kappa, sigma = _shape_of(mean, forces.planet.mu_km3_s2)
    gamma, eta = sign * oblateness_parameter(forces, p), math.sqrt(1 - kappa * kappa - sigma * sigma)
    cos_i, sin_i = math.cos(mean.i_rad), math.sin(mean.i_rad)
    cos_2u, sin_2u, tilt = math.cos(2 * mean.u_rad), math.sin(2 * mean.u_rad), sin_i * sin_i
    u, raan, i = short_period_angles(gamma, sin_i, cos_i, eta, kappa, sigma, cos_2u, sin_2u)
    rising = 2 * (1 + kappa) ** 2 * tilt * sin_2u - (2 - 3 * tilt) * sigma * (eta + (1 + kappa) ** 2 / (1 + eta))
    momentum = tilt * ((3 + 4 * kappa) * cos_2u + 2 * sigma * sin_2u)
    return _Polar(
        base.radius_km + p * short_period_radius(gamma, sin_i, eta, kappa, cos_2u),
        base.u_rad + u,
        base.raan_rad + raan,
        base.i_rad + i,
        base.radial_km_s - 0.25 * gamma * mean.momentum_km2_s / p * rising,
        base.momentum_km2_s + 0.25 * gamma * mean.momentum_km2_s * momentum,
    )


@kernel
def _mean_energy(mean: MeanElements, forces: ForceModel) -> float:
    return mean_energy_km2_s2(forces, mean.a_km, 1 - mean.ex**2 - mean.ey**2, math.cos(mean.i_rad), mean.ey)
