"""Places on the Earth's ellipsoid. Longitude comes before latitude, and a vector's components are on the last axis."""

from typing import NamedTuple

import erfa
import numpy as np
from numpy.typing import ArrayLike

from overflight.models.constants import Floats
from overflight.models.linear import inner

WGS84_RADIUS_KM = 6378.137
WGS84_FLATTENING = 1 / 298.257223563

_POLE_RAD = np.pi / 2 + 1e-12  # Rounding may leave a pole's latitude a few bits over.


class Geodetic(NamedTuple):
    lon_rad: Floats
    lat_rad: Floats
    height_km: Floats


def site_vector_km(
    lon_rad: ArrayLike,
    lat_rad: ArrayLike,
    height_km: ArrayLike = 0.0,
    radius_km: float = WGS84_RADIUS_KM,
    flattening: float = WGS84_FLATTENING,
) -> Floats:
    """The Earth-fixed position of a place, from its geodetic latitude and its height above the ellipsoid."""
    position_km: Floats = erfa.gd2gce(radius_km, flattening, lon_rad, _latitude(lat_rad), height_km)
    return position_km


def geodetic_from_vector(
    position_km: ArrayLike, radius_km: float = WGS84_RADIUS_KM, flattening: float = WGS84_FLATTENING
) -> Geodetic:
    """The inverse of `site_vector_km`. Longitude is in −π..π, and zero on the axis."""
    position_km = np.asarray(position_km, dtype=float)
    lon_rad, lat_rad, height_km = erfa.gc2gde(radius_km, flattening, position_km)
    # ERFA's closed form is centimetres off at the height of high orbits; one Newton step removes that.
    miss_km = position_km - site_vector_km(lon_rad, lat_rad, height_km, radius_km, flattening)
    north_km = inner(miss_km, local_axes(lon_rad, lat_rad)[..., 1, :])
    return Geodetic(lon_rad, lat_rad + north_km / np.maximum(radius_km + height_km, radius_km), height_km)


def horizon_normal(lon_rad: ArrayLike, lat_rad: ArrayLike) -> Floats:
    """The Earth-fixed unit vector that points up at a geodetic latitude. It is the same on every ellipsoid."""
    up: Floats = erfa.s2c(lon_rad, _latitude(lat_rad))
    return up


def local_axes(lon_rad: ArrayLike, lat_rad: ArrayLike) -> Floats:
    """The matrix whose rows are east, north and up in Earth-fixed axes. At a pole, `lon_rad` says where north is."""
    up = horizon_normal(lon_rad, lat_rad)
    lon_rad = np.broadcast_to(np.asarray(lon_rad, dtype=float), up.shape[:-1])
    east = np.stack([-np.sin(lon_rad), np.cos(lon_rad), np.zeros_like(lon_rad)], axis=-1)
    return np.stack([east, np.cross(up, east), up], axis=-2)


def geocentric_latitude_rad(geodetic_lat_rad: ArrayLike, flattening: float = WGS84_FLATTENING) -> Floats:
    """The angle from the equator, seen from the centre, of a point on the surface: tan ψ = (1 − f)² tan φ."""
    lat_rad = _latitude(geodetic_lat_rad)
    return np.arctan2((1 - flattening) ** 2 * np.sin(lat_rad), np.cos(lat_rad))


def geodetic_latitude_rad(geocentric_lat_rad: ArrayLike, flattening: float = WGS84_FLATTENING) -> Floats:
    """The inverse of `geocentric_latitude_rad`."""
    lat_rad = _latitude(geocentric_lat_rad)
    return np.arctan2(np.sin(lat_rad), (1 - flattening) ** 2 * np.cos(lat_rad))


def _latitude(lat_rad: ArrayLike) -> Floats:
    values = np.asarray(lat_rad, dtype=float)
    beyond = values[np.abs(values) > _POLE_RAD]
    if beyond.size:
        raise ValueError(f"latitude {beyond[0]:g} is beyond the pole (±π/2): is it in degrees rather than radians?")
    return values


def sight_line_radius_km(one_km: Floats, other_km: Floats) -> Floats:
    """How close the straight line between two points comes to the Earth's centre."""
    along_km = other_km - one_km
    length_km2 = np.maximum(inner(along_km, along_km), np.finfo(float).tiny)
    share = np.clip(-inner(one_km, along_km), 0.0, length_km2) / length_km2
    radius_km: Floats = np.linalg.norm(one_km + share[..., np.newaxis] * along_km, axis=-1)
    return radius_km
