"""The Moon by the Astronomical Almanac's short series, as given by Vallado (Fundamentals of Astrodynamics).

Vectors are from the Earth's centre, in the mean equator and equinox of date (MOD). Dates are in TDB or TT; UTC in
their place moves the Moon by 0.01°. The kernels take one plain Julian date and can be called from compiled code.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from overflight.models.compilation import compiled, kernel
from overflight.models.constants import Floats, Vector
from overflight.models.dates import CENTURY_DAYS, J2000_JD, DateLike, as_julian_date
from overflight.models.linear import inner
from overflight.models.sun import mod_from_ecliptic, sun_longitude_rad

EARTH_RADIUS_KM = 6378.1363
"""The radius that the Moon's parallax refers to."""


@kernel
def _ecliptic_place(centuries: float) -> Vector:
    """Longitude and latitude in radians, and distance in km.

    The terms carry the names of the inequalities. Each has its own argument as the Almanac rounds it.
    """
    anomaly = math.radians(134.9 + 477198.85 * centuries)
    evection = math.radians(259.2 - 413335.38 * centuries)
    variation = math.radians(235.7 + 890534.23 * centuries)
    twice_anomaly = math.radians(269.9 + 954397.70 * centuries)
    lon_deg = (
        218.32
        + 481267.8813 * centuries
        + 6.29 * math.sin(anomaly)
        - 1.27 * math.sin(evection)
        + 0.66 * math.sin(variation)
        + 0.21 * math.sin(twice_anomaly)
        - 0.19 * math.sin(math.radians(357.5 + 35999.05 * centuries))
        - 0.11 * math.sin(math.radians(186.6 + 966404.05 * centuries))
    )
    lat_deg = (
        5.13 * math.sin(math.radians(93.3 + 483202.03 * centuries))
        + 0.28 * math.sin(math.radians(228.2 + 960400.87 * centuries))
        - 0.28 * math.sin(math.radians(318.3 + 6003.18 * centuries))
        - 0.17 * math.sin(math.radians(217.6 - 407332.20 * centuries))
    )
    parallax_deg = (
        0.9508
        + 0.0518 * math.cos(anomaly)
        + 0.0095 * math.cos(evection)
        + 0.0078 * math.cos(variation)
        + 0.0028 * math.cos(twice_anomaly)
    )
    return math.radians(lon_deg), math.radians(lat_deg), EARTH_RADIUS_KM / math.sin(math.radians(parallax_deg))


@kernel
def moon_series_km(jd: float) -> Vector:
    """The Moon's position at one date."""
    centuries = (jd - J2000_JD) / CENTURY_DAYS
    lon_rad, lat_rad, distance_km = _ecliptic_place(centuries)
    return mod_from_ecliptic(lon_rad, lat_rad, distance_km, centuries)


@kernel
def moon_series_phase_rad(jd: float) -> float:
    """The Moon's phase at one date."""
    centuries = (jd - J2000_JD) / CENTURY_DAYS
    return (_ecliptic_place(centuries)[0] - sun_longitude_rad(centuries)) % math.tau


def moon_mod_km(date: DateLike) -> Floats:
    """The Moon's position, within 0.5° from 1980 to 2050."""
    jd = as_julian_date(date).jd
    return _positions_km(np.ravel(jd)).reshape(*np.shape(jd), 3)


def moon_phase_rad(date: DateLike) -> Floats:
    """The Moon's ecliptic longitude less the Sun's, in 0..2π: 0 new, π/2 first quarter, π full, 3π/2 last quarter."""
    jd = as_julian_date(date).jd
    phase_rad: Floats = _phases_rad(np.ravel(jd)).reshape(np.shape(jd))[()]
    return phase_rad


def moon_lit_share(date: DateLike) -> Floats:
    """The share of the disc that is lit, (1 − cos phase)/2. Eclipses are left out."""
    return (1 - np.cos(moon_phase_rad(date))) / 2


def moon_elevation_rad(date: DateLike, up: ArrayLike) -> Floats:
    """The Moon's centre above the horizon whose unit normal (MOD) is `up`, with no refraction.

    It is topocentric, which lowers the Moon by up to 1°. The observer is put one Earth radius along `up`: that is
    within 0.004° of what one on the ellipsoid sees.
    """
    up = np.asarray(up, dtype=float)
    sight_km = moon_mod_km(date) - EARTH_RADIUS_KM * up
    sine: Floats = inner(sight_km, up) / np.linalg.norm(sight_km, axis=-1)
    return np.arcsin(np.clip(sine, -1.0, 1.0))


@compiled
def _positions_km(jd: Floats) -> Floats:
    positions_km = np.empty((len(jd), 3))
    for row in range(len(jd)):
        positions_km[row, 0], positions_km[row, 1], positions_km[row, 2] = moon_series_km(jd[row])
    return positions_km


@compiled
def _phases_rad(jd: Floats) -> Floats:
    phases_rad = np.empty(len(jd))
    for row in range(len(jd)):
        phases_rad[row] = moon_series_phase_rad(jd[row])
    return phases_rad
