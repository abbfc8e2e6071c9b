"""What a sensor sees, by dense sampling on pyproj's ellipsoid. It shares no geometry with the product."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
import pyproj

from overflight.models.constants import DAY_S, Floats
from overflight.models.mean_orbit import mean_shape
from overflight.models.propagator.integrator import sample
from overflight.models.sun import sun_direction
from overflight.problems.observation.scenario import Scenario

EPOCH = datetime(2026, 3, 1, tzinfo=UTC)
SEMI_AXES_KM = np.array([6378.137, 6378.137, 6356.752314])
TO_SPACE = pyproj.Transformer.from_crs("EPSG:4979", "EPSG:4978", always_xy=True)


class Frames(NamedTuple):
    """A coasting satellite, with its orbit's axes. All are Earth-fixed."""

    times_s: Floats
    position_km: Floats
    forward: Floats
    left: Floats
    nadir: Floats
    sun: Floats


def frames_of(scenario: Scenario, step_s: float) -> Frames:
    times_s = np.arange(0.0, scenario.tasks[-1].end_s + 1e-6, step_s)
    states = sample(np.array(scenario.satellites[0].start), times_s, scenario.forces, 0.0, 10.0)
    nadir, left = (_unit(vector) for vector in (-states[:, :3], np.cross(states[:, :3], states[:, 3:])))
    turn = np.exp(-1j * (scenario.sidereal_rad + scenario.planet.rotation_rad_s * times_s))

    def earth_fixed(vectors: Floats) -> Floats:
        xy = (vectors[:, 0] + 1j * vectors[:, 1]) * turn
        return np.column_stack([xy.real, xy.imag, vectors[:, 2]])

    sun = sun_direction(scenario.epoch_jd + times_s / DAY_S)
    return Frames(times_s, *map(earth_fixed, (states[:, :3], np.cross(nadir, left), left, nadir, sun)))


def strips_rad(sensor: dict[str, Any], scenario: Scenario) -> list[tuple[float, float]]:
    """The angles from the nadir, to the left, of the edges of what is seen abeam."""
    if "off_nadir_deg" in sensor:
        near, far = np.radians(sensor["off_nadir_deg"])
        return [(near, far)] * (sensor["side"] != "right") + [(-far, -near)] * (sensor["side"] != "left")
    if "swath_km" in sensor:
        radius_km = mean_shape(np.array(scenario.satellites[0].start), scenario.forces).a_km
        central, ground_km = sensor["swath_km"] / (2 * SEMI_AXES_KM[0]), SEMI_AXES_KM[0]
        slant_km = np.sqrt(radius_km**2 + ground_km**2 - 2 * radius_km * ground_km * np.cos(central))
        half = np.arcsin(ground_km * np.sin(central) / slant_km)
    else:
        half = np.radians(sensor.get("across_deg") or sensor["half_angle_deg"])
    return [(-half, half)]


def beneath(frames: Frames, index: int, off_km: Floats) -> tuple[float, float]:
    """The longitude and latitude that far ahead and to the left of the ground track."""
    squash = (SEMI_AXES_KM[2] / SEMI_AXES_KM[0]) ** 2
    x, y, z = 6371 * -frames.nadir[index] + off_km[0] * frames.forward[index] + off_km[1] * frames.left[index]
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, squash * np.hypot(x, y))))


def dense_accesses(
    scenario: Scenario, frames: Frames, sensor: dict[str, Any], place: tuple[float, float], order: dict[str, Any]
) -> Iterator[tuple[float, float]]:
    """The first and last sample of each stretch in view, or the instant at which a target crosses a line sensor."""
    lon, lat = np.radians(place)
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    sight, times_s = _unit(1e-3 * np.array(TO_SPACE.transform(*place, 0.0)) - frames.position_km), frames.times_s
    parts = np.array([np.vecdot(sight, axis) for axis in (frames.forward, frames.left, frames.nadir)])
    parts = np.vstack([parts, -sight @ up, frames.sun @ up, times_s])
    half_s = 0.0
    if is_line := "swath_km" in sensor or "off_nadir_deg" in sensor:
        before = np.flatnonzero((parts[0, :-1] > 0) & (parts[0, 1:] <= 0))
        share = parts[0, before] / (parts[0, before] - parts[0, before + 1])
        # The line is 0.2° wide, so a window may hold the start or the end of a crossing and not its middle.
        half_s = np.radians(0.1) * parts[2, before] * np.diff(times_s)[before] / -np.diff(parts[0])[before]
        parts = parts[:, before] * (1 - share) + parts[:, before + 1] * share
    ahead, left, down, elevation, sun, times_s = parts
    seen = (elevation > 0) & (sun >= np.sin(np.radians(sensor.get("min_sun_elevation_deg", -90))))
    seen &= down >= np.cos(np.radians(min(order.get("max_off_nadir_deg", 90), sensor.get("half_angle_deg", 90))))
    seen &= since_epoch_s(order.get("start_time"), -np.inf) <= times_s + half_s
    seen &= times_s - half_s <= since_epoch_s(order.get("end_time"), np.inf)
    if "half_angle_deg" not in sensor:
        # Inside the planes that bound the view.
        sides = [
            (left * np.cos(low) >= down * np.sin(low)) & (left * np.cos(high) <= down * np.sin(high))
            for low, high in strips_rad(sensor, scenario)
        ]
        along = np.radians(sensor.get("along_deg", 89))
        seen &= np.any(sides, axis=0) & (np.abs(ahead) * np.cos(along) <= down * np.sin(along))
    if is_line:
        return zip(times_s[seen], times_s[seen], strict=True)
    changes = np.flatnonzero(np.diff(seen, prepend=False, append=False))
    return zip(times_s[changes[::2]], times_s[changes[1::2] - 1], strict=True)


def on_the_ground_km(frames: Frames, angle_rad: float) -> Floats:
    """Where the line at that angle to the left of the nadir meets the ellipsoid."""
    line = np.cos(angle_rad) * frames.nadir + np.sin(angle_rad) * frames.left
    start, step = frames.position_km / SEMI_AXES_KM, line / SEMI_AXES_KM
    a, b, c = np.vecdot(step, step), np.vecdot(start, step), np.vecdot(start, start) - 1
    return frames.position_km + line * ((-b - np.sqrt(b * b - a * c)) / a)[:, np.newaxis]


def since_epoch_s(utc: str | None, default: float = 0.0) -> float:
    return (datetime.fromisoformat(utc) - EPOCH).total_seconds() if utc else default


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
