"""The Earth's main magnetic field: the IGRF to degree 13, through ppigrf.

The coefficients are linear in time between the model's five-yearly epochs. Before its first epoch and after its last,
the field of that epoch is used, with an `OutsideTableWarning`. A call costs about 50 ms however few its points are, so
pass arrays. ppigrf brings pandas, and is imported only when a field is asked for.
"""

import functools
import warnings
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from overflight.models.constants import Floats
from overflight.models.dates import J2000_JD, DateLike, OutsideTableWarning, as_julian_date
from overflight.models.earth import local_axes, site_vector_km
from overflight.models.linear import inner

_J2000 = datetime(2000, 1, 1, 12)
_POINTS_PER_CALL = 10_000  # ppigrf takes about 10 kB for each.
_OFF_AXIS_RAD = 1e-9  # ppigrf divides by the sine of the colatitude; this is under 1 cm from the axis.
_CORE_RADIUS_KM = 3485.0  # The field's sources lie within it, so the series does not hold there.


def field_earth_fixed_nt(date: DateLike, position_km: ArrayLike) -> Floats:
    """The field vector at Earth-fixed positions, in Earth-fixed axes. Dates and positions broadcast together."""
    jd = _within_model(as_julian_date(date).jd)
    position_km = np.asarray(position_km, dtype=float)
    shape = np.broadcast_shapes(np.shape(jd), position_km.shape[:-1])
    points_jd = np.broadcast_to(jd, shape).ravel()
    points_km = np.broadcast_to(position_km, (*shape, 3)).reshape(-1, 3)
    field_nt = np.empty(points_km.shape)
    for start in range(0, len(points_km), _POINTS_PER_CALL):
        part = slice(start, start + _POINTS_PER_CALL)
        field_nt[part] = _field_nt(points_jd[part], points_km[part])
    return field_nt.reshape(*shape, 3)


def field_strength_nt(date: DateLike, position_km: ArrayLike) -> Floats:
    """The field's magnitude at Earth-fixed positions."""
    strength_nt: Floats = np.linalg.norm(field_earth_fixed_nt(date, position_km), axis=-1)
    return strength_nt


def field_enu_nt(date: DateLike, lon_rad: ArrayLike, lat_rad: ArrayLike, height_km: ArrayLike = 0.0) -> Floats:
    """The field's east, north and up components at a geodetic place on WGS84."""
    field_nt = field_earth_fixed_nt(date, site_vector_km(lon_rad, lat_rad, height_km))
    local_nt: Floats = inner(local_axes(lon_rad, lat_rad), field_nt[..., np.newaxis, :])
    return local_nt


def _field_nt(jd: Floats, position_km: Floats) -> Floats:
    """The field at each of n positions, each at its own date."""
    import ppigrf

    x, y, z = position_km.T
    radius_km = np.linalg.norm(position_km, axis=-1)
    if np.any(radius_km < _CORE_RADIUS_KM):
        raise ValueError(f"a point {np.nanmin(radius_km):g} km from the Earth's centre is in the core: no field there")
    colatitude_rad = np.clip(np.arctan2(np.hypot(x, y), z), _OFF_AXIS_RAD, np.pi - _OFF_AXIS_RAD)
    lon_rad = np.arctan2(y, x)

    # ppigrf evaluates every date at every point. The field is linear between these few, so they are enough.
    knots_jd = np.unique(np.clip(_epochs_jd(), jd.min(), jd.max()))
    knots = [_J2000 + timedelta(days=float(knot - J2000_JD)) for knot in knots_jd]
    weights = np.array([np.interp(jd, knots_jd, chosen) for chosen in np.eye(len(knots))])
    components = ppigrf.igrf_gc(radius_km, np.degrees(colatitude_rad), np.degrees(lon_rad), knots)
    up, south, east = (np.sum(weights * component, axis=0) for component in components)

    axes = local_axes(lon_rad, np.pi / 2 - colatitude_rad)
    field_nt: Floats = np.einsum("ni,nij->nj", np.stack([east, -south, up], axis=-1), axes)
    return field_nt


@functools.cache
def _epochs_jd() -> Floats:
    from ppigrf.ppigrf import read_shc

    cosine_terms, _sine_terms = read_shc()
    return np.array(cosine_terms.index.to_julian_date(), dtype=float)


def _within_model(jd: Floats) -> Floats:
    first_jd, last_jd = _epochs_jd()[[0, -1]]
    if np.any((jd < first_jd) | (jd > last_jd)):
        first, last = (_J2000 + timedelta(days=end_jd - J2000_JD) for end_jd in (first_jd, last_jd))
        message = (
            f"the IGRF runs from {first.date()} to {last.date()}: outside that the field of the nearer end is used"
        )
        warnings.warn(message, OutsideTableWarning, stacklevel=3)
    return np.clip(jd, first_jd, last_jd)
