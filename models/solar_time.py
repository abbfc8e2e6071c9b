"""Time of day by the Sun. Solar times are in hours from 0 to 24, with noon at 12."""

import numpy as np
from numpy.typing import ArrayLike

from overflight.models.constants import Floats
from overflight.models.dates import DateLike, as_julian_date
from overflight.models.sidereal import local_sidereal_rad
from overflight.models.sun import sun_mod_km

_HOURS_PER_RAD = 12 / np.pi


def mean_solar_time_h(ut1: DateLike, lon_rad: ArrayLike = 0.0) -> Floats:
    """UT1, plus an hour for each 15° east."""
    ut1 = as_julian_date(ut1)
    days_since_midnight = (ut1.day - 0.5) % 1 + ut1.fraction
    return (24 * days_since_midnight + _HOURS_PER_RAD * np.asarray(lon_rad, dtype=float)) % 24


def apparent_solar_time_h(ut1: DateLike, lon_rad: ArrayLike = 0.0) -> Floats:
    """What a sundial shows: the Sun's hour angle plus 12 hours."""
    sun_km = sun_mod_km(ut1)
    hour_angle_rad = local_sidereal_rad(ut1, lon_rad) - np.arctan2(sun_km[..., 1], sun_km[..., 0])
    return np.mod(12 + _HOURS_PER_RAD * hour_angle_rad, 24)


def equation_of_time_s(ut1: DateLike) -> Floats:
    """Apparent less mean solar time: from about −14 minutes in February to +16 in November."""
    ahead_h = apparent_solar_time_h(ut1) - mean_solar_time_h(ut1)
    return 3600 * ((ahead_h + 12) % 24 - 12)
