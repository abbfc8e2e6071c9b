"""The Sun by the Astronomical Almanac's short series, as given by Vallado (Fundamentals of Astrodynamics).

Vectors are from the Earth's centre, in the mean equator and equinox of date (MOD). Dates are in TDB or TT; UTC in
their place moves the Sun by under 0.001°. The kernels take one plain Julian date and can be called from compiled code.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from overflight.models.compilation import compiled, kernel
from overflight.models.constants import Floats, Vector
from overflight.models.dates import CENTURY_DAYS, J2000_JD, DateLike, as_julian_date
from overflight.models.linear import inner

ASTRONOMICAL_UNIT_KM = 149597870.7


@kernel
def sun_mean_longitude_rad(centuries: float) -> float:
    return math.radians(280.460 + 36000.771 * centuries)


@kernel
def sun_mean_anomaly_rad(centuries: float) -> float:
    return math.radians(357.5277233 + 35999.05034 * centuries)


@kernel
def sun_longitude_rad(centuries: float) -> float:
    """The ecliptic longitude, not reduced to one turn."""
    anomaly = sun_mean_anomaly_rad(centuries)
    centre_deg = 1.914666471 * math.sin(anomaly) + 0.019994643 * math.sin(2 * anomaly)
    return sun_mean_longitude_rad(centuries) + math.radians(centre_deg)


@kernel
def mod_from_ecliptic(lon_rad: float, lat_rad: float, distance: float, centuries: float) -> Vector:
    """The vector with these ecliptic coordinates of date."""
    obliquity = math.radians(23.439291 - 0.0130042 * centuries)
    x = distance * math.cos(lat_rad) * math.cos(lon_rad)
    y = distance * math.cos(lat_rad) * math.sin(lon_rad)
    z = distance * math.sin(lat_rad)
    return x, math.cos(obliquity) * y - math.sin(obliquity) * z, math.sin(obliquity) * y + math.cos(obliquity) * z


@kernel
def sun_series_km(jd: float) -> Vector:
    """The Sun's position at one date."""
    centuries = (jd - J2000_JD) / CENTURY_DAYS
    anomaly = sun_mean_anomaly_rad(centuries)
    distance_au = 1.000140612 - 0.016708617 * math.cos(anomaly) - 0.000139589 * math.cos(2 * anomaly)
    return mod_from_ecliptic(sun_longitude_rad(centuries), 0.0, distance_au * ASTRONOMICAL_UNIT_KM, centuries)


def sun_mod_km(date: DateLike) -> Floats:
    """The Sun's position, within 0.02° from 1980 to 2050."""
    jd = as_julian_date(date).jd
    return _positions_km(np.ravel(jd)).reshape(*np.shape(jd), 3)


def sun_direction(date: DateLike) -> Floats:
    """The unit vector to the Sun."""
    position_km = sun_mod_km(date)
    direction: Floats = position_km / np.linalg.norm(position_km, axis=-1, keepdims=True)
    return direction


def sun_elevation_rad(date: DateLike, up: ArrayLike) -> Floats:
    """The Sun's centre above the horizon whose unit normal (MOD) is `up`, with no refraction or parallax."""
    sine: Floats = inner(sun_direction(date), np.asarray(up, dtype=float))
    return np.arcsin(np.clip(sine, -1.0, 1.0))


@compiled
def _positions_km(jd: Floats) -> Floats:
    positions_km = np.empty((len(jd), 3))
    for row in range(len(jd)):
        positions_km[row, 0], positions_km[row, 1], positions_km[row, 2] = sun_series_km(jd[row])
    return positions_km
