"""Regions of the globe, as shapely's polygons in degrees of longitude and latitude, cut at the date line.

Edges are straight in those two angles, as in GeoJSON.
"""

import math
from typing import Any

import numpy as np
import shapely

from overflight.models.constants import Floats

Region = Any
"""A shapely polygon or multipolygon within ±180° and ±90°."""

MEAN_RADIUS_KM = 6371.0
_CIRCLE_POINTS = 180
_LONGEST_EDGE_DEG = 0.5  # over which an edge stays straight on an equal-area map


def circle_lon_lat_deg(lon_deg: float, lat_deg: float, radius_km: float) -> Floats:
    """The ring at that distance along the ground."""
    lat_rad, angle_rad = math.radians(lat_deg), radius_km / MEAN_RADIUS_KM
    azimuths_rad = (np.arange(_CIRCLE_POINTS) + 0.5) * (math.tau / _CIRCLE_POINTS)
    north, east = math.sin(angle_rad) * np.cos(azimuths_rad), math.sin(angle_rad) * np.sin(azimuths_rad)
    z = math.cos(angle_rad) * math.sin(lat_rad) + north * math.cos(lat_rad)
    x = math.cos(angle_rad) * math.cos(lat_rad) - north * math.sin(lat_rad)
    return np.degrees([math.radians(lon_deg) + np.arctan2(east, x), np.arctan2(z, np.hypot(x, east))]).T


def area_km2(regions: Region) -> Floats:
    """Of one region or an array of them, on a sphere."""
    equal_area = shapely.transform(
        shapely.segmentize(regions, _LONGEST_EDGE_DEG),
        lambda points: np.column_stack([np.radians(points[:, 0]), np.sin(np.radians(points[:, 1]))]),
    )
    areas_km2: Floats = MEAN_RADIUS_KM**2 * shapely.area(equal_area)
    return areas_km2


def middle_lon_deg(region: Region) -> float:
    """The meridian about which a map shows the region in one piece: opposite the widest gap between its parts."""
    west, _, east, _ = shapely.bounds(shapely.get_parts(region)).T
    order = np.argsort(west)
    west, east = west[order], np.maximum.accumulate(east[order])
    gaps_deg = np.roll(west, -1) - east
    gaps_deg[-1] += 360
    widest = len(gaps_deg) - 1 - int(np.argmax(gaps_deg[::-1]))
    return math.remainder(east[widest] + 0.5 * gaps_deg[widest] + 180, 360)


def about_meridian(region: Region, lon_deg: float) -> Region:
    """The region, or any planar shape in degrees, cut and joined so that it lies within 180° of a meridian."""
    if region.is_empty:
        return region
    west, _, east, _ = region.bounds
    pieces = []
    for turns in range(math.floor((west - lon_deg + 180) / 360), math.ceil((east - lon_deg + 180) / 360)):
        piece = region.intersection(shapely.box(lon_deg + 360 * turns - 180, -90, lon_deg + 360 * turns + 180, 90))
        pieces.append(shapely.transform(piece, lambda points, by=360 * turns: points - (by, 0)))
    return only_polygons(shapely.union_all(shapely.make_valid(pieces)))


def centre_lon_lat_deg(region: Region) -> tuple[float, float]:
    """The centroid on such a map."""
    centre = about_meridian(region, middle_lon_deg(region)).centroid
    return round(math.remainder(centre.x, 360), 9), round(centre.y, 9)


def only_polygons(shape: Any) -> Region:
    """Without the lines and points that an overlay leaves where two shapes touch."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon" and not part.is_empty])
