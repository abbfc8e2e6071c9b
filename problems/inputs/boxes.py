"""Areas as bounding boxes, in a column for each side."""

import numpy as np

from overflight.problems.inputs.features import Geometry, Position
from overflight.problems.inputs.headers import ColumnKind

_LON, _LAT = ("lon", "long", "lng", "longitude", "x"), ("lat", "latitude", "y")
_DEGREES = dict.fromkeys(("deg", "degs", "degree", "degrees", "dd", "m"), 1.0)
_CORNERS_ALONG = 5  # so that no edge is long enough to be taken for one that jumps the date line


def _side(key: str, axes: tuple[str, ...], extreme: str, *others: str) -> ColumnKind:
    names = [
        key,
        *others,
        *(a + b for axis in axes for side in (extreme, key) for a, b in ((axis, side), (side, axis))),
    ]
    names += [f"{key}bound{axis}" for axis in axes]
    return ColumnKind(key, (), _DEGREES, fallbacks=(*names, *(f"bbox{name}" for name in names)))


WEST, EAST = _side("west", _LON, "min", "left", "w"), _side("east", _LON, "max", "right", "e")
SOUTH, NORTH = _side("south", _LAT, "min", "bottom", "s"), _side("north", _LAT, "max", "top", "n")
SIDES = (WEST, SOUTH, EAST, NORTH)


def box_of(west: float, south: float, east: float, north: float) -> Geometry:
    """It runs east from `west`, across the date line if need be. Raises ValueError if it has no area."""
    if south >= north or west == east:
        raise ValueError("a box needs its north above its south, and an east that differs from its west.")
    xs = np.linspace(west - 360 * (west > east), east, _CORNERS_ALONG).tolist()
    return Geometry("Polygon", ((*(Position(x, south) for x in xs), *(Position(x, north) for x in reversed(xs))),))
