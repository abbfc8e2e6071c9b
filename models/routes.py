"""Moving targets. They sail rhumb lines on a sphere, the short way in longitude.

A route leaves its first waypoint at time zero, keeps one speed, and turns back at each end. A track is at each waypoint
at a given time. Formulas: Bowditch, The American Practical Navigator, Mercator sailing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats

Waypoints = Sequence[tuple[float, float]]

# A leg that changes latitude by less than this follows a parallel: Mercator's ratio would be rounding over rounding.
_PARALLEL_RAD = 1e-8


class _Legs(NamedTuple):
    lon_rad: Floats
    lat_rad: Floats
    east_rad: Floats
    north_rad: Floats
    length_rad: Floats


def waypoint_times_s(waypoints_lon_lat_deg: Waypoints, speed_km_s: float, radius_km: float) -> Floats:
    """When each waypoint is reached on the first way out: zero for the first, and never if the speed is zero."""
    distances_km = radius_km * np.cumsum(_legs(waypoints_lon_lat_deg).length_rad)
    times_s = distances_km / speed_km_s if speed_km_s > 0.0 else np.full_like(distances_km, np.inf)
    return np.concatenate(([0.0], times_s))


def route_lon_lat_rad(
    waypoints_lon_lat_deg: Waypoints, speed_km_s: float, radius_km: float, times_s: Floats
) -> tuple[Floats, Floats]:
    """Longitude, in [−π, π], and latitude at `times_s`. No waypoint may lie on a pole."""
    legs = _legs(waypoints_lon_lat_deg)
    whole_rad = legs.length_rad.sum()
    if whole_rad == 0.0:
        lon_rad, lat_rad = np.radians(waypoints_lon_lat_deg[0])
        return np.full(np.shape(times_s), _short_way(lon_rad)), np.full(np.shape(times_s), lat_rad)
    legs = _Legs(*(column[legs.length_rad > 0.0] for column in legs))
    out_rad = whole_rad - np.abs(whole_rad - (speed_km_s / radius_km * np.asarray(times_s)) % (2.0 * whole_rad))
    starts_rad = np.cumsum(legs.length_rad) - legs.length_rad
    index = np.maximum(np.searchsorted(starts_rad, out_rad, side="right") - 1, 0)
    leg = _Legs(*(column[index] for column in legs))
    return _along(leg, (out_rad - starts_rad[index]) / leg.length_rad)


def track_lon_lat_rad(
    waypoints_lon_lat_deg: Waypoints, fix_times_s: Sequence[float], times_s: Floats
) -> tuple[Floats, Floats]:
    """The same for a track, whose `fix_times_s` increase. Before the first and after the last it stands still."""
    progress = np.interp(times_s, fix_times_s, np.arange(len(fix_times_s)))
    index = np.minimum(progress.astype(np.int64), len(fix_times_s) - 2)
    return _along(_Legs(*(column[index] for column in _legs(waypoints_lon_lat_deg))), progress - index)


def _along(leg: _Legs, share: Floats) -> tuple[Floats, Floats]:
    north_rad = share * leg.north_rad
    east_share = share * _mean_secant(leg.lat_rad, north_rad) / _mean_secant(leg.lat_rad, leg.north_rad)
    return _short_way(leg.lon_rad + east_share * leg.east_rad), leg.lat_rad + north_rad


def _legs(waypoints_lon_lat_deg: Waypoints) -> _Legs:
    lon_rad, lat_rad = np.radians(np.asarray(waypoints_lon_lat_deg, dtype=np.float64)).T
    east_rad, north_rad = _short_way(np.diff(lon_rad)), np.diff(lat_rad)
    length_rad = np.hypot(north_rad, east_rad / _mean_secant(lat_rad[:-1], north_rad))
    return _Legs(lon_rad[:-1], lat_rad[:-1], east_rad, north_rad, length_rad)


def _mean_secant(lat_rad: Floats, north_rad: Floats) -> Floats:
    """Mercator's stretch, 1/cos(latitude), averaged from `lat_rad` to `north_rad` further on."""
    stretched_rad = np.arctanh(np.sin(lat_rad + north_rad)) - np.arctanh(np.sin(lat_rad))
    parallel = np.abs(north_rad) < _PARALLEL_RAD
    return np.where(parallel, 1.0 / np.cos(lat_rad), stretched_rad / np.where(parallel, 1.0, north_rad))


def _short_way(angle_rad: Floats) -> Floats:
    return angle_rad - 2.0 * np.pi * np.round(angle_rad / (2.0 * np.pi))
