"""The outlines of the land: Natural Earth's at 1:110 million, which are in the public domain."""

import functools
from importlib.resources import files

import numpy as np

from overflight.models.constants import Floats

GAP = np.full((1, 2), np.nan)
"""The row that lifts the pen between two lines."""


@functools.cache
def land_lon_lat_deg() -> Floats:
    """Closed rings of longitude and latitude, each followed by a `GAP`. None crosses the date line."""
    lines = (files("overflight.report") / "assets" / "land.txt").read_text(encoding="utf-8").splitlines()
    rings = (np.array(line.split(), float).reshape(-1, 2) for line in lines if not line.startswith("#"))
    return np.vstack([part for ring in rings for part in (ring, GAP)])
