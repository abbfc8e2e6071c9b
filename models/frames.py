"""State vectors from the frames that they are published in, to the mean equator and equinox of their date.

The reduction is the IAU 1976/1980 one of Vallado, Fundamentals of Astrodynamics and Applications, section 3.7.
"""

import re
from typing import Literal, get_args

import erfa
import numpy as np

from overflight.models.constants import Floats
from overflight.models.dates import JulianDate
from overflight.models.iers import polar_motion_rad
from overflight.models.linear import product
from overflight.models.sidereal import gmst_rad, mod_from_earth_fixed, mod_from_j2000
from overflight.models.timescales import convert_time
from overflight.models.tle import mod_from_teme

Frame = Literal["EME2000", "GCRF", "MOD", "TOD", "TEME", "ITRF"]
FRAMES: tuple[Frame, ...] = get_args(Frame)

_ALIASES = {"J2000": "EME2000", "ICRF": "GCRF", "GCRS": "GCRF", "ECEF": "ITRF", "ITRS": "ITRF", "WGS84": "ITRF"}
_ROTATION_RAD_S = np.array([0.0, 0.0, 7.292115146706979e-5])


def frame_named(text: str) -> str:
    """As `FRAMES` spells it, if it is one of them."""
    name = re.sub(r"[ _-]", "", text.upper())
    return _ALIASES.get(name, re.sub(r"(?<=^ITRF)\d+$", "", name))


def mod_state(state: Floats, frame: Frame, utc: JulianDate) -> Floats:
    """Position (km) and velocity (km/s). A velocity in the ITRF is relative to the turning Earth."""
    vectors, tt = state.reshape(2, 3), convert_time(utc, "utc", "tt")
    if frame == "GCRF":
        vectors, frame = product(vectors, erfa.bp00(tt.day, tt.fraction)[0].T), "EME2000"
    if frame == "ITRF":
        position_km, velocity_km_s = product(vectors, erfa.pom00(*polar_motion_rad(float(utc.mjd)), 0.0))
        inertial = [position_km, velocity_km_s + np.cross(_ROTATION_RAD_S, position_km)]
        # Mean sidereal time counts from TEME's own equinox.
        vectors, frame = mod_from_earth_fixed(inertial, gmst_rad(convert_time(utc, "utc", "ut1"))), "TEME"
    if frame == "EME2000":
        vectors = mod_from_j2000(vectors, tt)
    elif frame == "TEME":
        vectors = product(vectors, mod_from_teme(float(tt.day), float(tt.fraction)).T)
    elif frame == "TOD":
        vectors = product(vectors, erfa.nutm80(tt.day, tt.fraction))
    return vectors.ravel()
