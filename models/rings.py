"""A ring of longitudes and latitudes as a region: which way its long edges run, and which side of it is the inside.

An edge whose longitudes differ by more than 180° may run as written, or jump the date line. The first case that fits
decides.

- As written, it would cross itself: With the jump
- With the jump it goes round a pole, and it stays beyond 60° of latitude or has four corners or more and jumps by at
  most 90°: With the jump
- It jumps by at most 90°, as from 170° to −170°: With the jump. With a warning if it would be anticlockwise only as
  written
- As written it is clockwise, and both ends of the edge are 90° or more from Greenwich, as from 120° to −120°: With
  the jump. With a warning
- Any other, as from −25° to 170° or from −10° to 180°: As written. With a warning
"""

import math

import numpy as np
import shapely

from overflight.models.constants import Flags, Floats
from overflight.models.regions import MEAN_RADIUS_KM, Region, about_meridian, area_km2, only_polygons

GLOBE_KM2 = 4 * math.pi * MEAN_RADIUS_KM**2
_NEAR_DEG, _POLAR_DEG = 90.0, 60.0
_NEARLY_ALL = 0.75  # of the globe
_STEPS_PER_DEG = 2.0**30  # On such a grid a shift by whole turns is exact, so that a line's ends still meet.


def short_way(ring: Floats) -> Floats:
    """The ring, closed, with whole turns added to its longitudes so that each edge takes the short way."""
    lon_deg, lat_deg = as_written(ring).T
    steps_deg = np.diff(lon_deg)
    turns = -np.round(steps_deg / 360) * (np.abs(steps_deg) > 180)
    # From edge to edge of the map and between two meridians, a step is the side of a box round the globe.
    turns[(np.abs(steps_deg) == 360) & (np.roll(steps_deg, 1) == 0) & (np.roll(steps_deg, -1) == 0)] = 0
    return np.column_stack([lon_deg + 360 * np.append(0, np.cumsum(turns)), lat_deg])


def as_written(ring: Floats) -> Floats:
    """The ring, closed, with no corner twice in a row."""
    ring = ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)] if np.ptp(ring, axis=0).any() else ring[:1]
    return np.vstack([ring, ring[:1]])


def as_meant(ring: Floats) -> tuple[Floats, bool]:
    """One of those two, and whether the other could be meant."""
    written, short = as_written(ring), short_way(ring)
    is_long = np.abs(np.diff(short[:, 0] - written[:, 0])) > 1
    if not is_long.any() or len(written) < 4 or not shapely.Polygon(written).is_valid:
        return short, False
    gap_deg = np.abs(np.diff(short[:, 0]))[is_long].max()
    if turns_of(short) and (np.abs(written[:, 1]).min() >= _POLAR_DEG or (len(written) > 4 and gap_deg <= _NEAR_DEG)):
        return short, False
    is_written_ccw, is_short_ccw = (shapely.is_ccw(shapely.linestrings(own)) for own in (written, short))
    if gap_deg <= _NEAR_DEG and not turns_of(short):
        return short, is_written_ccw and not is_short_ccw and gap_deg >= 1
    ends_deg = np.append(written[:-1, 0][is_long], written[1:, 0][is_long])
    are_ends_far = np.abs(ends_deg - 180 * (written[:, 0].min() >= 0)).min() >= _NEAR_DEG
    is_jump = are_ends_far and not is_written_ccw and not turns_of(short) and (np.abs(ends_deg) != 180).all()
    return short if is_jump else written, True


def turns_of(ring: Floats) -> int:
    """How often a closed ring goes round the globe, eastward."""
    return round((ring[-1, 0] - ring[0, 0]) / 360)


def region_of_rings(outer: Floats, holes: list[Floats]) -> Region:
    """Of closed rings. Two that each hold a great part of the globe, and not one the other, have a belt between."""
    region, cut = _enclosed(outer), shapely.union_all([_enclosed(hole) for hole in holes])
    if holes and min(area_km2(region), area_km2(cut)) > 0.25 * GLOBE_KM2 and not region.intersects(cut):
        region = shapely.box(-180, -90, 180, 90).difference(region)
    return only_polygons(region.difference(cut)) if holes else region


def region_of_ring(ring: Floats) -> Region:
    """On a flat map. A ring that goes round the globe is closed through the nearer pole."""
    if len(ring) < 4:
        return shapely.MultiPolygon()
    if turns := turns_of(ring):
        pole_deg = math.copysign(90, np.trapezoid(np.sin(np.radians(ring[:, 1])), ring[:, 0]) * turns)
        ring = np.vstack([ring, (ring[-1, 0], pole_deg), (ring[0, 0], pole_deg)])
    return about_meridian(only_polygons(shapely.make_valid(shapely.Polygon(ring), method="structure")), 0.0)


def _enclosed(ring: Floats) -> Region:
    """All that the ring winds about. On a flat map, the two sides of a swath round the Earth can lie a turn apart."""
    is_on_the_map = np.abs(ring[:, 0]).max() <= 180 or (ring[:, 0].min() >= 0 and ring[:, 0].max() <= 360)
    if len(ring) < 4 or (not turns_of(ring) and (is_on_the_map or np.ptp(ring[:, 0]) < 270)):
        return region_of_ring(ring)
    turns, ring = turns_of(ring), np.round(ring * _STEPS_PER_DEG) / _STEPS_PER_DEG
    ring[-1] = ring[0] + (360 * turns, 0)
    globe, (west, _), (east, _) = shapely.box(-180, -90, 180, 90), ring.min(axis=0), ring.max(axis=0)
    shifts = range(math.floor((west + 180) / 360), math.ceil((east + 180) / 360))
    lines = shapely.union_all([globe.exterior, *(shapely.LineString(ring - (360 * shift, 0)) for shift in shifts)])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    faces = faces[shapely.contains(globe, shapely.point_on_surface(faces))]
    windings = np.array([_winding(ring, *point) for point in shapely.get_coordinates(shapely.point_on_surface(faces))])
    areas_km2, outside = area_km2(faces), 0
    if turns or areas_km2[windings != 0].sum() > _NEARLY_ALL * GLOBE_KM2:
        outside = max(set(windings.tolist()), key=lambda winding: areas_km2[windings == winding].sum())
    is_inside: Flags = windings != outside
    return only_polygons(shapely.union_all(faces[is_inside]))


def _winding(ring: Floats, lon_deg: float, lat_deg: float) -> int:
    """The edges that pass south of a point eastward, less those that do so westward."""
    (from_lon, from_lat), (to_lon, to_lat) = ring[:-1].T, ring[1:].T
    west, width = np.minimum(from_lon, to_lon), np.abs(to_lon - from_lon)
    beyond = (lon_deg - west) % 360
    passing = beyond < width
    shares = (west + beyond - from_lon)[passing] / (to_lon - from_lon)[passing]
    is_south = from_lat[passing] + shares * (to_lat - from_lat)[passing] < lat_deg
    return int(np.sign(to_lon - from_lon)[passing][is_south].sum())


def region_of_polygon(rings_lon_lat_deg: list[Floats]) -> Region:
    """From the outer ring, and then those of the holes, each on a flat map and with every edge the short way."""
    outer, *holes = (region_of_ring(short_way(ring)) for ring in rings_lon_lat_deg)
    return only_polygons(outer.difference(shapely.union_all(holes))) if holes else outer
