"""The region of a feature that is an area."""

from collections.abc import Sequence

import numpy as np
import shapely

from overflight.models.regions import Region, centre_lon_lat_deg, circle_lon_lat_deg, only_polygons, region_of_polygon
from overflight.problems.errors import InputError
from overflight.problems.inputs.features import Geometry, Position
from overflight.problems.inputs.listing import Listing
from overflight.problems.inputs.tables import TableRow

_LEAST_RADIUS_KM = 1e-3


def region_of_polygons(listing: Listing, row: TableRow, polygons: Sequence[Geometry]) -> Region:
    regions, crosses_itself = [], False
    for polygon in polygons:
        rings = [np.reshape([position[:2] for position in path], (-1, 2)) for path in polygon.paths]
        if len(rings[0]) < 3:
            raise InputError(f"{listing.table.where(row.line)}: a polygon needs three corners or more.")
        regions.append(region_of_polygon(rings))
        crosses_itself |= bool(np.ptp(rings[0][:, 0]) < 180 and not shapely.is_simple(shapely.linestrings(rings[0])))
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
