"""The region of a feature that is an area."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from overflight.models.regions import Region, centre_lon_lat_deg, circle_lon_lat_deg, only_polygons
from overflight.models.rings import as_meant, region_of_polygon, region_of_rings, short_way
from overflight.problems.errors import InputError
from overflight.problems.inputs.features import Geometry, Position
from overflight.problems.inputs.listing import Listing
from overflight.problems.inputs.old_formats import is_of_format
from overflight.problems.inputs.tables import TableRow

_LEAST_RADIUS_KM = 1e-3


def region_of_polygons(listing: Listing, row: TableRow, polygons: Sequence[Geometry]) -> Region:
    regions, crosses_itself = [], False
    for polygon in polygons:
        rings = [np.reshape([position[:2] for position in path], (-1, 2)) for path in polygon.paths]
        if len(rings[0]) < 3:
            raise InputError(f"{listing.table.where(row.line)}: a polygon needs three corners or more.")
        if is_of_format(2):
            regions.append(region_of_polygon(rings))
            continue
        (outer, is_doubtful), *holes = map(as_meant, rings)
        regions.append(region_of_rings(outer, [hole for hole, _ in holes]))
        crosses_itself |= len(outer) > 1 and not shapely.is_simple(shapely.linestrings(outer))
        if is_doubtful:
            way = "jumps the edge of the map" if np.array_equal(outer, short_way(rings[0])) else "runs as written"
            west, east = (math.remainder(lon_deg, 360) for lon_deg in (outer[:, 0].min(), outer[:, 0].max()))
            reading = f"an edge spans more than 180°, and {way}: the area runs east from {west:g}° to {east:g}°."
            listing.warn([row], f"{reading} For the other side, add corners along that edge.")
    region = only_polygons(shapely.union_all(regions))
    if region.is_empty:
        raise InputError(f"{listing.table.where(row.line)}: the polygon has no area.")
    if crosses_itself:
        listing.warn([row], "the outline crosses or touches itself. All that it encloses counts.")
    return region


def region_of_circle(lon_deg: float, lat_deg: float, radius_km: float) -> Region:
    return region_of_polygon([circle_lon_lat_deg(lon_deg, lat_deg, max(radius_km, _LEAST_RADIUS_KM))])


def centre_of(region: Region) -> Position:
    return Position(*centre_lon_lat_deg(region))
