"""Osculating two-body elements, to and from inertial states (Vallado, Fundamentals of Astrodynamics, chapter 2)."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import compiled, kernel
from overflight.models.constants import MEAN_SUN_RAD_S, Floats, Planet

# Below this eccentricity, or sine of the inclination, rounding alone would decide where the perigee or node lies.
_DEGENERATE = 1e-11
_KEPLER_TOLERANCE_RAD = 1e-14
_KEPLER_ITERATIONS = 50


class Elements(NamedTuple):
    """Angles lie in [0, 2π). An equatorial orbit has its node on the x axis, a circular one its perigee at the node."""

    a_km: float
    e: float
    i_rad: float
    raan_rad: float
    argp_rad: float
    true_anomaly_rad: float


@compiled
def state_from_elements(
    mu_km3_s2: float, a_km: float, e: float, i_rad: float, raan_rad: float, argp_rad: float, true_anomaly_rad: float
) -> Floats:
    """Position (km) and velocity (km/s) on an ellipse."""
    p_km = a_km * (1.0 - e * e)
    radius_km = p_km / (1.0 + e * math.cos(true_anomaly_rad))
    radial_km_s = math.sqrt(mu_km3_s2 / p_km) * e * math.sin(true_anomaly_rad)
    transverse_km_s = math.sqrt(mu_km3_s2 * p_km) / radius_km
    cos_u, sin_u = math.cos(argp_rad + true_anomaly_rad), math.sin(argp_rad + true_anomaly_rad)
    node = (math.cos(raan_rad), math.sin(raan_rad), 0.0)
    summit = (-node[1] * math.cos(i_rad), node[0] * math.cos(i_rad), math.sin(i_rad))
    state = np.empty(6)
    for axis in range(3):
        outward = cos_u * node[axis] + sin_u * summit[axis]
        forward = cos_u * summit[axis] - sin_u * node[axis]
        state[axis] = radius_km * outward
        state[3 + axis] = radial_km_s * outward + transverse_km_s * forward
    return state


@kernel
def elements_from_state(mu_km3_s2: float, state: Floats) -> Elements:
    """The osculating elements of a position (km) and velocity (km/s). `a_km` is negative on a hyperbola."""
    x, y, z, vx, vy, vz = state[0], state[1], state[2], state[3], state[4], state[5]
    radius_km = math.sqrt(x * x + y * y + z * z)
    hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    momentum = math.sqrt(hx * hx + hy * hy + hz * hz)
    sin_i, cos_i = math.hypot(hx, hy) / momentum, hz / momentum
    raan_rad = math.atan2(hx, -hy) if sin_i > _DEGENERATE else 0.0
    along_node_km = x * math.cos(raan_rad) + y * math.sin(raan_rad)
    along_summit_km = (y * math.cos(raan_rad) - x * math.sin(raan_rad)) * cos_i + z * sin_i
    u_rad = math.atan2(along_summit_km, along_node_km)
    e_cos = momentum * momentum / (mu_km3_s2 * radius_km) - 1.0
    e_sin = momentum * (x * vx + y * vy + z * vz) / (mu_km3_s2 * radius_km)
    e = math.hypot(e_cos, e_sin)
    anomaly_rad = math.atan2(e_sin, e_cos) if e > _DEGENERATE else u_rad
    a_km = 1.0 / (2.0 / radius_km - (vx * vx + vy * vy + vz * vz) / mu_km3_s2)
    return Elements(a_km, e, math.atan2(sin_i, cos_i), _wrap(raan_rad), _wrap(u_rad - anomaly_rad), _wrap(anomaly_rad))


@kernel
def eccentric_from_mean(mean_anomaly_rad: float, e: float) -> float:
    """Solve Kepler's equation M = E − e sin E, for e < 1, by Newton's method. Whole turns are kept."""
    turns_rad = math.tau * math.floor(mean_anomaly_rad / math.tau + 0.5)
    mean_rad = mean_anomaly_rad - turns_rad
    anomaly_rad = mean_rad + math.copysign(0.85 * e, mean_rad)  # Danby's start, which serves every ellipse
    for _ in range(_KEPLER_ITERATIONS):
        excess_rad = anomaly_rad - e * math.sin(anomaly_rad) - mean_rad
        anomaly_rad -= excess_rad / (1.0 - e * math.cos(anomaly_rad))
        if abs(excess_rad) < _KEPLER_TOLERANCE_RAD:
            break
    return anomaly_rad + turns_rad


@kernel
def true_from_mean(mean_anomaly_rad: float, e: float) -> float:
    """The true anomaly, in the same turn as the mean one."""
    eccentric_rad = eccentric_from_mean(mean_anomaly_rad, e)
    beta = e / (1.0 + math.sqrt(1.0 - e * e))
    return eccentric_rad + 2.0 * math.atan2(beta * math.sin(eccentric_rad), 1.0 - beta * math.cos(eccentric_rad))


@kernel
def mean_from_true(true_anomaly_rad: float, e: float) -> float:
    """The mean anomaly, in the same turn as the true one."""
    beta = e / (1.0 + math.sqrt(1.0 - e * e))
    lead_rad = 2.0 * math.atan2(beta * math.sin(true_anomaly_rad), 1.0 + beta * math.cos(true_anomaly_rad))
    eccentric_rad = true_anomaly_rad - lead_rad
    return eccentric_rad - e * math.sin(eccentric_rad)


@kernel
def _wrap(angle_rad: float) -> float:
    wrapped = angle_rad % math.tau
    return wrapped if wrapped < math.tau else 0.0  # a tiny negative angle rounds up to a whole turn


def orbit_axes(state: Floats) -> Floats:
    """The radial, along-track and cross-track unit vectors, one a row."""
    (x, y, z), (vx, vy, vz) = state[:3] / math.hypot(*state[:3]), state[3:]
    normal = np.array([y * vz - z * vy, z * vx - x * vz, x * vy - y * vx])
    nx, ny, nz = normal / math.hypot(*normal)
    return np.array([[x, y, z], [ny * z - nz * y, nz * x - nx * z, nx * y - ny * x], [nx, ny, nz]])


def axes_of_each(positions_km: Floats, velocities_km_s: Floats) -> Floats:
    """`orbit_axes` for each row."""
    up, left = (
        vector / np.linalg.norm(vector, axis=1, keepdims=True)
        for vector in (positions_km, np.cross(positions_km, velocities_km_s))
    )
    return np.stack([up, np.cross(left, up), left], axis=1)


def offsets_from_km(states: Floats, positions_km: Floats) -> Floats:
    """For each row, how far the position is above the state, ahead of it round its orbit, and to its left."""
    up, ahead, left = np.einsum("nij,nj->in", axes_of_each(states[:, :3], states[:, 3:]), positions_km)
    radii_km = np.linalg.norm(states[:, :3], axis=1)
    return np.column_stack([np.linalg.norm(positions_km, axis=1) - radii_km, radii_km * np.arctan2(ahead, up), left])


def sun_synchronous_inclination_rad(planet: Planet, radius_km: float) -> float:
    """At which J2 turns a circular orbit's plane with the mean Sun. It is NaN if there is none."""
    fastest_rad_s = 1.5 * math.sqrt(planet.mu_km3_s2 / radius_km**3) * planet.j2 * (planet.radius_km / radius_km) ** 2
    return math.acos(-MEAN_SUN_RAD_S / fastest_rad_s) if fastest_rad_s > MEAN_SUN_RAD_S else math.nan
