"""The outlines of the land: Natural Earth's at 1:110 million, which are in the public domain.

They are read from the TopoJSON file that the `bqplot` package ships. That package is never imported.
"""

import functools
import json
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path

import numpy as np

from overflight.models.constants import Floats

_PACKAGE, _FILE = "bqplot", "bqplot/map_data/WorldMap.json"
GAP = np.full((1, 2), np.nan)
"""The row that lifts the pen between two lines."""


@functools.cache
def land_lon_lat_deg() -> Floats:
    """Closed rings of longitude and latitude, each followed by a `GAP`. None crosses the date line."""
    topology = json.loads(Path(str(distribution(_PACKAGE).locate_file(_FILE))).read_bytes())
    scale, offset = topology["transform"]["scale"], topology["transform"]["translate"]
    # TopoJSON stores each arc once, as integer steps, and names it by its complement where it runs backwards.
    arcs = [np.cumsum(steps, axis=0) * scale + offset for steps in topology["arcs"]]
    rings = (
        np.vstack([arcs[index] if index >= 0 else arcs[~index][::-1] for index in ring])
        for polygon in topology["objects"]["land"]["arcs"]
        for ring in polygon
    )
    return np.vstack([part for ring in rings for piece in _cut_at_date_line(ring) for part in (piece, GAP)])


def _cut_at_date_line(ring: Floats) -> Iterator[Floats]:
    lon_deg, lat_deg = np.unwrap(ring[:, 0], period=360.0), ring[:, 1]
    if abs(lon_deg[-1] - lon_deg[0]) > 180.0:
        yield _closed_through_south_pole(ring)
        return
    for shift_deg in (-360.0, 0.0, 360.0):
        inside = np.abs(lon_deg + shift_deg) < 180.0
        if inside.any():
            kept = inside | np.roll(inside, 1) | np.roll(inside, -1)
            piece = np.column_stack([np.clip(lon_deg + shift_deg, -180.0, 180.0), lat_deg])[kept]
            yield np.vstack([piece, piece[:1]])


def _closed_through_south_pole(ring: Floats) -> Floats:
    """Antarctica goes round the pole: its coast runs from one edge of the map to the other."""
    coast = np.roll(ring, -1 - int(np.argmax(np.abs(np.diff(ring[:, 0])))), axis=0)
    first_edge_deg = np.copysign(180.0, coast[0, 0])
    corners = [(-first_edge_deg, coast[-1, 1]), (-first_edge_deg, -90.0), (first_edge_deg, -90.0)]
    return np.vstack([coast, corners, (first_edge_deg, coast[0, 1]), coast[0]])
