"""The Earth's angle to the stars, and the frames that it and precession connect."""

import erfa
import numpy as np
from numpy.typing import ArrayLike

from overflight.models.constants import Floats
from overflight.models.dates import DateLike, as_julian_date


def gmst_rad(ut1: DateLike) -> Floats:
    """Greenwich mean sidereal time (IAU 1982), in 0..2π."""
    ut1 = as_julian_date(ut1)
    angle_rad: Floats = erfa.gmst82(ut1.day, ut1.fraction)
    return angle_rad


def local_sidereal_rad(ut1: DateLike, lon_rad: ArrayLike) -> Floats:
    """Mean sidereal time at a longitude east, in 0..2π."""
    return (gmst_rad(ut1) + np.asarray(lon_rad, dtype=float)) % (2 * np.pi)


def earth_fixed_from_mod(vector: ArrayLike, sidereal_rad: ArrayLike) -> Floats:
    """Turn vectors from the mean equator and equinox of date to Earth-fixed axes, without nutation or polar motion."""
    turned: Floats = erfa.rxp(erfa.rz(sidereal_rad, np.eye(3)), vector)
    return turned


def mod_from_earth_fixed(vector: ArrayLike, sidereal_rad: ArrayLike) -> Floats:
    """The inverse of `earth_fixed_from_mod`."""
    return earth_fixed_from_mod(vector, -np.asarray(sidereal_rad, dtype=float))


def j2000_from_mod(vector: ArrayLike, tt: DateLike) -> Floats:
    """Turn vectors from the mean equator and equinox of date to those of J2000 (IAU 1976 precession)."""
    tt = as_julian_date(tt)
    turned: Floats = erfa.trxp(erfa.pmat76(tt.day, tt.fraction), vector)
    return turned


def mod_from_j2000(vector: ArrayLike, tt: DateLike) -> Floats:
    """The inverse of `j2000_from_mod`."""
    tt = as_julian_date(tt)
    turned: Floats = erfa.rxp(erfa.pmat76(tt.day, tt.fraction), vector)
    return turned
