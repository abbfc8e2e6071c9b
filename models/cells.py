"""A region as cells of about one size, in rows along the parallels. One point stands for each cell."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from overflight.models.constants import Floats
from overflight.models.earth import horizon_normal
from overflight.models.regions import MEAN_RADIUS_KM, Region, about_meridian, area_km2, middle_lon_deg, only_polygons

_KM_PER_DEG = math.radians(MEAN_RADIUS_KM)
_SLIVER_SHARE = 0.2  # of a whole cell: a smaller piece joins a neighbour
_NEIGHBOUR_STEPS = 1.2
_GOLDEN = 0.5 * (math.sqrt(5) - 1)


class Cells(NamedTuple):
    shapes: list[Region]
    """Within 180° of the region's `middle_lon_deg`."""
    lon_deg: Floats
    lat_deg: Floats
    shares: Floats
    """Of the region's area."""


class TooManyCellsError(ValueError):
    pass


def cells_of(region: Region, step_km: float, most: int, is_staggered: bool) -> Cells:
    """Cells at most `step_km` on a side. Raises `TooManyCellsError` where there would be more than `most`.

    Each cell's point is its middle, or if `is_staggered` lies at a place of its own in the cell. Then no straight edge
    runs along a row of points, and the share of the points on one side of it is much nearer to that of the area.
    """
    if area_km2(region) > most * step_km**2:
        raise TooManyCellsError
    pieces, offsets = _pieces(about_meridian(region, middle_lon_deg(region)), step_km, 4 * most)
    low, high = np.hsplit(shapely.bounds(pieces), 2)
    points = low + (high - low) * (offsets if is_staggered else 0.5)
    outside = ~shapely.contains_xy(pieces, *points.T)
    points[outside] = shapely.get_coordinates(shapely.point_on_surface(pieces[outside]))
    areas_km2 = area_km2(pieces)
    owners = _owners(points, areas_km2, step_km)
    kept, members = np.unique(owners, return_inverse=True)
    if len(kept) > most:
        raise TooManyCellsError
    shapes = list(pieces[kept])
    for sliver in np.flatnonzero(owners != np.arange(len(owners))):
        shapes[members[sliver]] = shapes[members[sliver]].union(pieces[sliver])
    lon_deg, lat_deg = points[kept].T
    return Cells(shapes, (lon_deg + 180) % 360 - 180, lat_deg, np.bincount(members, areas_km2) / areas_km2.sum())


def _pieces(region: Region, step_km: float, most: int) -> tuple[np.ndarray, Floats]:
    """What the boxes of a grid hold of the region, and for each box two numbers from 0 to 1 that are evenly spread."""
    west, south, east, north = region.bounds
    row_count = math.ceil((north - south) * _KM_PER_DEG / step_km)
    height_deg, parts = (north - south) / row_count, shapely.get_parts(region)
    tree, pieces, places = shapely.STRtree(parts), list[Region](), list[tuple[int, int]]()
    for row in _touched(shapely.bounds(parts)[:, 1::2] - south, height_deg, row_count, most):
        bottom, top = south + row * height_deg, south + (row + 1) * height_deg
        box = shapely.box(west, bottom, east, top)
        band = only_polygons(shapely.intersection(parts[tree.query(box)], box))
        if band.is_empty:
            continue
        widest = math.cos(math.radians(min(max(bottom, 0.0), top)))
        column_count = math.ceil((east - west) * _KM_PER_DEG * widest / step_km)
        width_deg, spans_deg = (east - west) / column_count, shapely.bounds(shapely.get_parts(band))[:, ::2] - west
        columns = _touched(spans_deg, width_deg, column_count, most - len(pieces))
        boxes = shapely.box(west + columns * width_deg, bottom, west + (columns + 1) * width_deg, top)
        cut = shapely.intersection(band, boxes)
        filled = shapely.area(cut) > 0
        pieces += [piece if piece.geom_type == "Polygon" else only_polygons(piece) for piece in cut[filled]]
        places += [(row, column) for column in columns[filled]]
    return np.array(pieces), (0.5 + _GOLDEN * np.array(places)) % 1


def _touched(spans_deg: Floats, step_deg: float, count: int, most: int) -> np.ndarray:
    """The indices of the steps, counted from 0°, that any of the spans reaches into."""
    found: set[int] = set()
    for first, last in np.clip(spans_deg // step_deg, 0, count - 1).astype(int).tolist():
        found.update(range(first, min(last, first + most) + 1))
        if len(found) > most:
            raise TooManyCellsError
    return np.array(sorted(found))


def _owners(points_deg: Floats, areas_km2: Floats, step_km: float) -> np.ndarray:
    """Per piece, the piece whose cell it is part of: itself, unless it is a sliver beside a larger one."""
    from scipy.spatial import KDTree

    owners, is_sliver = np.arange(len(areas_km2)), areas_km2 < _SLIVER_SHARE * areas_km2.max()
    places_km, large = MEAN_RADIUS_KM * horizon_normal(*np.radians(points_deg).T), owners[~is_sliver]
    distances_km, nearest = KDTree(places_km[large]).query(places_km[is_sliver])
    owners[is_sliver] = np.where(distances_km <= _NEIGHBOUR_STEPS * step_km, large[nearest], owners[is_sliver])
    return owners
