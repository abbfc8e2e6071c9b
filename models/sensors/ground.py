"""Where a line of sight meets the ground. All take arrays."""

import numpy as np
from numpy.typing import ArrayLike

from overflight.models.constants import Floats
from overflight.models.sensors.field_of_view import CrossTrack, Sight


def central_angle_rad(off_nadir_rad: ArrayLike, radius_km: ArrayLike, ground_km: ArrayLike) -> Floats:
    """At the Earth's centre, from a satellite to the point that it sees. It keeps the sign, and ends at the horizon."""
    ratio = np.maximum(np.divide(radius_km, ground_km), 1.0)
    limb_rad = np.arcsin(1 / ratio)
    nadir_rad = np.clip(off_nadir_rad, -limb_rad, limb_rad)
    angle_rad: Floats = np.arcsin(np.clip(ratio * np.sin(nadir_rad), -1.0, 1.0)) - nadir_rad
    return angle_rad


def edge_margin_km(
    view: CrossTrack, sight: Sight, radius_km: Floats, ground_km: Floats, max_off_nadir_rad: Floats
) -> Floats:
    """Along the ground, from each target to the nearest side of the swath, or to its own limit if that is nearer."""

    def distance_km(angle_rad: Floats) -> Floats:
        return ground_km * central_angle_rad(angle_rad, radius_km, ground_km)

    low_km, high_km = (distance_km(np.arctan(edges)[:, None]) for edges in (view.low, view.high))
    off_km = distance_km(sight.off_nadir_rad)
    beside_km = off_km if view.is_round else distance_km(sight.across_rad)
    inside_km = np.minimum(beside_km - low_km, high_km - beside_km).max(axis=0)
    margin_km: Floats = np.minimum(inside_km, distance_km(max_off_nadir_rad) - off_km)
    return margin_km


def reach_km(elevation_rad: ArrayLike, radius_km: ArrayLike, ground_km: ArrayLike) -> Floats:
    """Along the ground, from under a satellite to where it stands at this elevation."""
    angle_rad = np.arccos(np.minimum(np.divide(ground_km, radius_km) * np.cos(elevation_rad), 1.0)) - elevation_rad
    distance_km: Floats = np.multiply(ground_km, angle_rad)
    return distance_km


def mask_margin_km(elevation_rad: Floats, mask_rad: float, radius_km: Floats, ground_km: Floats) -> Floats:
    """Along the ground, by how much a station is nearer than where the satellite sinks to its mask."""
    return reach_km(mask_rad, radius_km, ground_km) - reach_km(elevation_rad, radius_km, ground_km)
