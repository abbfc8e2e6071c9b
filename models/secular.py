"""Mean elements under the first-order secular effect of J2: the node, the perigee and the anomaly turn uniformly.

The rates are those of Vallado, Fundamentals of Astrodynamics and Applications, section 9.6. Mean elements become a
position and a velocity as if they were osculating, with no short-period terms.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import compiled, kernel
from overflight.models.constants import Floats, Planet
from overflight.models.orbits import state_from_elements, true_from_mean

CRITICAL_INCLINATION_RAD = math.acos(math.sqrt(0.2))
"""Here, and at its supplement, the perigee stands still."""

_Turn = tuple[float, float]
"""The cosine and sine of an angle."""

_SERIES_LIMIT_RAD = 0.1  # up to here the series in `_small_turn` are exact to rounding
_KEPLER_SETTLED_RAD = 1e-7  # Newton's method squares this, so the error left is about 1e-14
_KEPLER_ITERATIONS = 60


class MeanOrbit(NamedTuple):
    a_km: float
    e: float
    i_rad: float
    raan_rad: float
    argp_rad: float
    mean_anomaly_rad: float


class SecularRates(NamedTuple):
    raan_rad_s: float
    argp_rad_s: float
    mean_anomaly_rad_s: float
    """The mean motion included."""


@kernel
def secular_rates(planet: Planet, a_km: float, e: float, i_rad: float) -> SecularRates:
    """How fast the three angles of a mean orbit turn."""
    motion_rad_s = math.sqrt(planet.mu_km3_s2 / a_km**3)
    scale_rad_s = 0.75 * motion_rad_s * planet.j2 * (planet.radius_km / (a_km * (1.0 - e * e))) ** 2
    cos_i = math.cos(i_rad)
    return SecularRates(
        -2.0 * scale_rad_s * cos_i,
        scale_rad_s * (5.0 * cos_i * cos_i - 1.0),
        motion_rad_s + scale_rad_s * math.sqrt(1.0 - e * e) * (3.0 * cos_i * cos_i - 1.0),
    )


@kernel
def drifted(planet: Planet, orbit: MeanOrbit, span_s: float) -> MeanOrbit:
    """The mean elements `span_s` later, or earlier if it is negative."""
    rates = secular_rates(planet, orbit.a_km, orbit.e, orbit.i_rad)
    return MeanOrbit(
        orbit.a_km,
        orbit.e,
        orbit.i_rad,
        (orbit.raan_rad + rates.raan_rad_s * span_s) % math.tau,
        (orbit.argp_rad + rates.argp_rad_s * span_s) % math.tau,
        (orbit.mean_anomaly_rad + rates.mean_anomaly_rad_s * span_s) % math.tau,
    )


@compiled
def state_after(planet: Planet, orbit: MeanOrbit, span_s: float) -> Floats:
    """The inertial position (km) and velocity (km/s) `span_s` after the epoch of `orbit`."""
    now = drifted(planet, orbit, span_s)
    anomaly_rad = true_from_mean(now.mean_anomaly_rad, now.e)
    return state_from_elements(planet.mu_km3_s2, now.a_km, now.e, now.i_rad, now.raan_rad, now.argp_rad, anomaly_rad)


@compiled
def earth_fixed_tracks(planet: Planet, orbits: Floats, times_s: Floats, sidereal_rad: Floats) -> Floats:
    """Earth-fixed positions (km) by satellite, time and axis, for `orbits` with the fields of `MeanOrbit` a row.

    Evenly spaced times are the fast case: each angle is then turned on from its last value, with no trigonometry.
    """
    tracks_km = np.empty((len(orbits), len(times_s), 3))
    earth = np.empty((len(times_s), 2))
    for sample in range(len(times_s)):
        earth[sample, 0], earth[sample, 1] = _turn(-sidereal_rad[sample])
    for satellite in range(len(orbits)):
        a_km, e, i_rad, raan_rad, argp_rad, anomaly_rad = orbits[satellite]
        orbit = MeanOrbit(a_km, e, i_rad, raan_rad, argp_rad, anomaly_rad)
        _follow(planet, orbit, times_s, earth, tracks_km[satellite])
    return tracks_km


@kernel
def _follow(planet: Planet, orbit: MeanOrbit, times_s: Floats, earth: Floats, track_km: Floats) -> None:
    rates = secular_rates(planet, orbit.a_km, orbit.e, orbit.i_rad)
    cos_i, sin_i = _turn(orbit.i_rad)
    minor_km = orbit.a_km * math.sqrt(1.0 - orbit.e**2)
    step_s = times_s[1] - times_s[0] if len(times_s) > 1 else 0.0
    node_step, perigee_step = _turn(rates.raan_rad_s * step_s), _turn(rates.argp_rad_s * step_s)
    mean_step = _turn(rates.mean_anomaly_rad_s * step_s)
    node = perigee = mean = (1.0, 0.0)
    for sample in range(len(times_s)):
        if sample > 0 and times_s[sample] - times_s[sample - 1] == step_s:
            node, perigee, mean = _sum(node, node_step), _sum(perigee, perigee_step), _sum(mean, mean_step)
        else:
            now = drifted(planet, orbit, times_s[sample])
            node, perigee, mean = _turn(now.raan_rad), _turn(now.argp_rad), _turn(now.mean_anomaly_rad)
        eccentric = _eccentric_turn(mean, orbit.e) if orbit.e > 0.0 else mean
        to_node_km, to_summit_km = _sum(perigee, (orbit.a_km * (eccentric[0] - orbit.e), minor_km * eccentric[1]))
        fixed_node = _sum(node, (earth[sample, 0], earth[sample, 1]))
        track_km[sample, 0], track_km[sample, 1] = _sum(fixed_node, (to_node_km, to_summit_km * cos_i))
        track_km[sample, 2] = to_summit_km * sin_i


@kernel
def _eccentric_turn(mean: _Turn, e: float) -> _Turn:
    """Kepler's equation by Newton's method on the lead E − M, in steps short enough for `_small_turn`."""
    eccentric, lead_rad = mean, 0.0
    for _ in range(_KEPLER_ITERATIONS):
        step_rad = (e * eccentric[1] - lead_rad) / (1.0 - e * eccentric[0])
        step_rad = min(max(step_rad, -_SERIES_LIMIT_RAD), _SERIES_LIMIT_RAD)
        eccentric, lead_rad = _sum(eccentric, _small_turn(step_rad)), lead_rad + step_rad
        if abs(step_rad) < _KEPLER_SETTLED_RAD:
            break
    return eccentric


@kernel
def _small_turn(angle_rad: float) -> _Turn:
    square = angle_rad * angle_rad
    cosine = 1.0 + square * (-1 / 2 + square * (1 / 24 + square * (-1 / 720 + square * (1 / 40320))))
    sine = 1.0 + square * (-1 / 6 + square * (1 / 120 + square * (-1 / 5040 + square * (1 / 362880))))
    return cosine, sine * angle_rad


@kernel
def _turn(angle_rad: float) -> _Turn:
    return math.cos(angle_rad), math.sin(angle_rad)


@kernel
def _sum(one: _Turn, other: _Turn) -> _Turn:
    """The sum of two angles; or the plane vector `other`, turned by `one`."""
    return one[0] * other[0] - one[1] * other[1], one[1] * other[0] + one[0] * other[1]
