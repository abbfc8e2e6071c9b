"""The ground that a sensor sweeps about each of a plan's looks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats
from overflight.models.regions import Region
from overflight.models.rings import region_of_polygon
from overflight.models.sensors.field_of_view import narrowed
from overflight.models.sensors.ground import central_angle_rad
from overflight.problems.observation.scenario import Scenario
from overflight.report.flight import Event, Flight, Place
from overflight.report.strips import by_strip

MOST_SWATHS = 2000
_BEYOND_S = 25.0  # how long a swath is drawn before its first look and after its last
_STEP_S = 25.0
_ACROSS_STEP_RAD = 0.03


class Swath(NamedTuple):
    satellite: int
    task: int
    """From 1."""
    place: Place
    """The target, or the whole area."""
    region: Region
    start_s: float
    """Of its first look."""


def swaths_of(scenario: Scenario, flight: Flight) -> list[Swath]:
    """For the first `MOST_SWATHS` looks and strips: the sensor's interval, or both, within the target's own limit."""
    strips = [strip for strip in by_strip(flight.events) if isinstance(strip[0].partner, Place)]
    strips = [strip for strip in strips if strip[0].kind == "observation"][:MOST_SWATHS]
    limits_rad = {("target", site.id): site.max_off_nadir_rad for site in scenario.wholes(scenario.targets)}
    limits_rad |= {("ship", route.id): route.max_off_nadir_rad for route in scenario.routes}
    swaths = []
    for satellite, trajectory in enumerate(flight.satellites):
        own = [strip for strip in strips if strip[0].satellite == satellite]
        if not own:
            continue
        spans_s = list(map(_times_s, own))
        times_s, places = np.unique(np.concatenate(spans_s), return_inverse=True)
        states = np.split(trajectory.states(times_s)[places], np.cumsum(list(map(len, spans_s)))[:-1])
        view = scenario.satellites[satellite].sensor.field_of_view.cross_track()
        for (first, *_), span_s, span in zip(own, spans_s, states, strict=True):
            assert isinstance(first.partner, Place)
            place, flies = first.partner.whole or first.partner, np.isfinite(span[:, 0])
            allowed = narrowed(view, math.tan(min(limits_rad[place.kind, place.id], 0.5 * math.pi)))
            for edges in list(zip(allowed.low, allowed.high, strict=True))[: view.intervals]:
                if edges[0] < edges[1] and flies.sum() > 1:
                    ring = _outline_deg(flight, span_s[flies], span[flies], np.arctan(edges))
                    task = int(first.details["task"])
                    swaths.append(Swath(satellite, task, place, region_of_polygon([ring]), first.time_s))
    return swaths


def _times_s(strip: Sequence[Event]) -> Floats:
    first_s, last_s = strip[0].time_s - _BEYOND_S, strip[-1].time_s + _BEYOND_S
    return np.linspace(first_s, last_s, math.ceil((last_s - first_s) / _STEP_S) + 1)


def _outline_deg(flight: Flight, times_s: Floats, states: Floats, edges_rad: Floats) -> Floats:
    radii_km = np.linalg.norm(states[:, :3], axis=1, keepdims=True)
    ups, lefts = states[:, :3] / radii_km, np.cross(states[:, :3], states[:, 3:])
    lefts /= np.maximum(np.linalg.norm(lefts, axis=1, keepdims=True), np.finfo(float).tiny)
    ground_km = flight.planet.radius_km * (1 - flight.flattening * ups[:, 2:] ** 2)
    low_rad, high_rad = central_angle_rad(edges_rad, radii_km, ground_km).T
    count = math.ceil((high_rad - low_rad).max() / _ACROSS_STEP_RAD) + 1
    angles_rad = np.linspace(low_rad, high_rad, max(count, 2))[..., np.newaxis]
    grid = np.cos(angles_rad) * ups + np.sin(angles_rad) * lefts
    grid = flight.earth_fixed(np.broadcast_to(times_s, grid.shape[:2]), grid)
    outline = np.vstack([grid[0], grid[1:, -1], grid[-1, -2::-1], grid[-2:0:-1, 0]])
    return np.column_stack(flight.lon_lat_deg(outline))
