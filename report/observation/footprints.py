"""The ground in a sensor's view during each look. For an agile satellite, that is its field of regard."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import shapely

from overflight.models.constants import Floats
from overflight.models.orbits import axes_of_each
from overflight.models.regions import Region
from overflight.models.rings import region_of_polygon
from overflight.models.sensors.field_of_view import CrossTrack
from overflight.problems.observation.scenario import Scenario
from overflight.report.flight import Event, Flight, Footprint
from overflight.report.strips import by_strip, one_event

_BEYOND_S, _STEP_S = 0.5, 10.0
_CORNERS, _EDGE_STEP_RAD = 72, 0.004  # of a circle; and an edge of 25 km is straight on any map but at the poles


def footprints_of(scenario: Scenario, flight: Flight) -> list[Footprint]:
    strips = [strip for strip in by_strip(flight.events) if strip[0].kind == "observation"]
    looks = [one_event(strip) for strip in strips]
    return [
        Footprint(flight.satellites[look.satellite].name, look.partner.name, f"{utc}Z", _swept(scenario, flight, strip))
        for strip, look, utc in zip(strips, looks, flight.utc([own.time_s for own in looks], 3), strict=True)
        if look.partner
    ]


def _swept(scenario: Scenario, flight: Flight, strip: Sequence[Event]) -> Region:
    """It is put together on a map of true distances from its own middle, which has neither a date line nor a pole."""
    sensor = scenario.satellites[strip[0].satellite].sensor
    half_s = _BEYOND_S + 0.5 * float(strip[0].details.get("dwell_s", sensor.dwell_s))
    first_s, last_s = strip[0].time_s - half_s, strip[-1].time_s + half_s
    times_s, look = (
        np.linspace(first_s, last_s, 2 * math.ceil(0.5 * (last_s - first_s) / _STEP_S) + 1),
        strip[len(strip) // 2],
    )
    chain = flight.satellites[look.satellite]
    times_s = np.clip(times_s, chain.arcs[0].start_s, chain.arcs[-1].end_s)
    states = chain.states(times_s) if len(strip) > 1 or half_s > _STEP_S else _near(flight, look, times_s)
    axes = axes_of_each(states[:, :3], states[:, 3:])
    centre = flight.earth_fixed(np.full(3, times_s[len(times_s) // 2]), axes[len(times_s) // 2])
    parts = []
    for sights in _outlines(sensor.field_of_view.cross_track()):
        ground = _on_the_ground(flight, states[:, None, :3], np.einsum("ck,tkj->tcj", sights, axes))
        flat = _flattened(flight.earth_fixed(np.broadcast_to(times_s[:, None], ground.shape[:2]), ground) @ centre.T)
        parts += [shapely.MultiPoint(np.vstack(pair)).convex_hull for pair in itertools.pairwise(flat)]
    regions = []
    for polygon in shapely.get_parts(shapely.segmentize(shapely.union_all(parts), _EDGE_STEP_RAD)):
        flat = shapely.get_coordinates(polygon.exterior)
        angles_rad = np.linalg.norm(flat, axis=1, keepdims=True)
        directions = np.hstack([np.cos(angles_rad), flat * np.sinc(angles_rad / np.pi)]) @ centre
        regions.append(region_of_polygon([np.column_stack(flight.lon_lat_deg(directions))]))
    return shapely.union_all(regions)


def _near(flight: Flight, look: Event, times_s: Floats) -> Floats:
    """States within seconds of a look's own, which saves flying to each of many thousands."""
    position_km, velocity_km_s, spans_s = (
        np.array(look.position_km),
        np.array(look.velocity_km_s),
        (times_s - look.time_s)[:, None],
    )
    fall_km_s = -flight.planet.mu_km3_s2 * position_km / math.hypot(*position_km) ** 3 * spans_s
    return np.hstack([position_km + (velocity_km_s + 0.5 * fall_km_s) * spans_s, velocity_km_s + fall_km_s])


def _outlines(view: CrossTrack) -> list[Floats]:
    """Lines of sight round each part of the view: rows of up, ahead and left."""
    if view.is_round:
        turns_rad, radius = (
            np.linspace(0.0, math.tau, _CORNERS, endpoint=False),
            view.widest / math.cos(math.pi / _CORNERS),
        )
        edges = [(radius * np.cos(turns_rad), radius * np.sin(turns_rad))]
    else:
        ahead = np.tan(np.linspace(-1.0, 1.0, 9) * math.atan(view.along))
        lefts = (
            np.tan(np.linspace(math.atan(low), math.atan(high), 17))
            for low, high in zip(view.low, view.high, strict=True)
        )
        edges = [(np.repeat(ahead, len(left)), np.tile(left, len(ahead))) for left in lefts][: view.intervals]
    return [np.column_stack([np.full(len(ahead), -1.0), ahead, left]) for ahead, left in edges]


def _on_the_ground(flight: Flight, positions_km: Floats, sights: Floats) -> Floats:
    """Where each line of sight meets the ellipsoid, or else the horizon beneath it."""
    stretch = np.array([1.0, 1.0, 1 / (1 - flight.flattening)])  # It makes the ellipsoid a sphere.
    from_km, sights = positions_km * stretch, sights * stretch
    radii_km = np.linalg.norm(from_km, axis=-1, keepdims=True)
    up = from_km / radii_km
    down = -np.vecdot(sights, up)[..., None]
    aside = sights + down * up
    sizes = np.maximum(np.linalg.norm(aside, axis=-1, keepdims=True), np.finfo(float).tiny)
    off_nadir_rad = np.minimum(np.arctan2(sizes, down), np.arcsin(flight.planet.radius_km / radii_km))
    angles_rad = np.arcsin(np.minimum(radii_km / flight.planet.radius_km * np.sin(off_nadir_rad), 1.0)) - off_nadir_rad
    ground: Floats = (np.cos(angles_rad) * up + np.sin(angles_rad) * aside / sizes) / stretch
    return ground


def _flattened(directions: Floats) -> Floats:
    """From the middle's own axes, of which the first points up."""
    sizes = np.maximum(np.linalg.norm(directions[..., 1:], axis=-1, keepdims=True), np.finfo(float).tiny)
    flat: Floats = directions[..., 1:] / sizes * np.arctan2(sizes, directions[..., :1])
    return flat
