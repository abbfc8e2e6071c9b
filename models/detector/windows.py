"""Accesses as stretches of time, for a user who asks what can be seen and from when to when."""

import numpy as np

from overflight.models.area_passes import pass_numbers
from overflight.models.detector.ephemeris_passes import motions_at, passes_within
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.visibility import Viewing, visibilities
from overflight.models.records import Record, Records, zeros
from overflight.models.sensors.field_of_view import Sight
from overflight.models.sky import sun_elevations_rad


class AccessWindow(Record):
    """A stretch of time in which every rule on a look holds. For an area, it is one pass over any of its cells."""

    satellite: int
    target: int
    start_s: float
    nearest_s: float
    end_s: float
    off_nadir_rad: float
    """Negative to the right. It and the Sun are those of the nearest moment."""
    sun_elevation_rad: float
    share: float
    """Of an area, how much is in view on this pass; else 1."""


def windows_of(viewing: Viewing, reach_km: float) -> Records[AccessWindow]:
    """Each site is a target. Where a pass has several windows, only the first has a share."""
    passes = passes_within(viewing.track, reach_km)
    seen = visibilities(viewing, passes)
    nearest, windows = zeros(Pass, len(seen)), zeros(AccessWindow, len(seen))
    nearest["time_s"], nearest["site"] = seen["nearest_s"], passes["site"][seen["of_pass"]]
    positions_km, velocities_km_s, places_km = motions_at(viewing.track, nearest)
    sight = Sight.of(positions_km, velocities_km_s, places_km)
    for name in ("start_s", "nearest_s", "end_s"):
        windows[name] = seen[name]
    windows["target"], windows["off_nadir_rad"] = nearest["site"], np.copysign(sight.off_nadir_rad, sight.left)
    windows["share"] = np.diff(seen["of_pass"], prepend=-1) != 0
    ups = places_km * (1.0, 1.0, viewing.track.sites.normal_stretch)
    windows["sun_elevation_rad"] = sun_elevations_rad(viewing.sky, seen["nearest_s"], ups)
    return windows


def by_area_pass(cells: Records[AccessWindow]) -> Records[AccessWindow]:
    """Windows whose targets are areas, joined by pass. Each has the nearest moment of its least oblique cell."""
    if not len(cells):
        return cells
    cells = cells[np.lexsort((cells["start_s"], cells["target"], cells["satellite"]))]
    numbers = pass_numbers(cells["satellite"], cells["target"], cells["start_s"], cells["end_s"])
    firsts = np.flatnonzero(np.diff(numbers, prepend=-1))
    passes = cells[np.lexsort((np.abs(cells["off_nadir_rad"]), numbers))[firsts]]
    passes["start_s"], passes["end_s"] = cells["start_s"][firsts], np.maximum.reduceat(cells["end_s"], firsts)
    passes["share"] = np.add.reduceat(cells["share"], firsts)
    return passes
