"""Overflights found by brute force: the flight of a solution's rows is sampled densely in the numerical model."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.field import field_strength_nt
from overflight.models.moon import moon_elevation_rad, moon_lit_share
from overflight.models.propagator.integrator import sample
from overflight.models.sidereal import earth_fixed_from_mod
from overflight.models.sun import sun_elevation_rad
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.satellites import Sensor
from overflight.problems.observation.scenario import Scenario, Task
from overflight.problems.observation.solution.rows import Row
from overflight.problems.observation.targets.geometry import angle_between_rad, positions_and_normals, sidereal_rad
from overflight.problems.observation.targets.wanted import task_targets

COARSE_STEP_S, FINE_STEP_S, FLIGHT_STEP_S = 10.0, 0.02, 5.0
_FASTEST_TRACK_KM_S = 8.5
# An overflight is clear if it would still count after a small error. A planner may pass over the others.
_CLEAR_ELEVATION_RAD = math.radians(0.3)
_CLEAR_OF_HORIZON_RAD = math.radians(2.0)
_CLEAR_SHARE = 0.02
_CLEAR_HEIGHT_KM = 3.0
_CLEAR_OF_TASK_ENDS_S = 30.0


class Overflight(NamedTuple):
    """The instant at which a target is nearest to the point under the satellite."""

    time_s: float
    target: int
    miss_km: float
    swath_km: float
    """How far from that point the cone reaches. Both are along the ground."""
    clear: bool
    """Whether the period, the height, the horizon and the sensor's limits allow a look, with room to spare."""


def overflights(scenario: Scenario, task: Task, rows: Sequence[Row], beyond_km: float) -> list[Overflight]:
    """Those of one satellite's rows that come within `beyond_km` of its swath, while it stays above the floor."""
    sensor, radius_km = scenario.satellites[rows[0].satellite - 1].sensor, scenario.planet.radius_km
    times_s = np.arange(0.0, task.end_s, COARSE_STEP_S)
    satellite_km = positions_km(scenario, rows, times_s)
    aloft = np.logical_and.accumulate(np.linalg.norm(satellite_km, axis=1) > radius_km + scenario.limits.min_height_km)
    within = aloft & (times_s >= task.start_s - COARSE_STEP_S)
    times_s, satellite_km = times_s[within], satellite_km[within]
    found = []
    for target, place in enumerate(task_targets(scenario, task)):
        for time_s in _near_times_s(scenario, sensor, place, times_s, satellite_km, beyond_km):
            fine_s = np.arange(max(time_s - COARSE_STEP_S, 0.0), time_s + COARSE_STEP_S, FINE_STEP_S)
            fine_km = positions_km(scenario, rows, fine_s)
            place_km, up = positions_and_normals(scenario, [place] * len(fine_s), fine_s)
            misses_km, swaths_km = _miss_and_swath_km(sensor, fine_km, place_km)
            best = np.argmin(misses_km)
            if misses_km[best] < swaths_km[best] + beyond_km:
                vectors = fine_km[best], place_km[best], up[best]
                found.append((fine_s[best], target, misses_km[best], swaths_km[best], *vectors))
    if not found:
        return []
    *columns, satellite_km, place_km, up = (np.array(column) for column in zip(*found, strict=True))
    clear = _is_clear(scenario, task, sensor, columns[0], satellite_km, up)
    clear &= angle_between_rad(satellite_km - place_km, up) < 0.5 * math.pi - _CLEAR_OF_HORIZON_RAD
    return [Overflight(*values) for values in zip(*(column.tolist() for column in (*columns, clear)), strict=True)]


def positions_km(scenario: Scenario, rows: Sequence[Row], times_s: Floats) -> Floats:
    """At ascending times, each flown from the row before it."""
    found_km = np.empty((len(times_s), 3))
    row_of_time = np.searchsorted([row.time_s for row in rows], times_s, side="right") - 1
    for index in np.unique(row_of_time):
        row, own = rows[index], row_of_time == index
        drag_km2_kg = scenario.satellites[row.satellite - 1].drag_area_km2 / row.mass_kg
        state, spans_s = np.array(row.position_km + row.velocity_km_s), times_s[own] - row.time_s
        found_km[own] = sample(state, spans_s, scenario.forces, drag_km2_kg, FLIGHT_STEP_S)[:, :3]
    return found_km


def _near_times_s(
    scenario: Scenario, sensor: Sensor, place: Site | Route, times_s: Floats, satellite_km: Floats, beyond_km: float
) -> Iterator[float]:
    if isinstance(place, Site):
        place_km = np.array(place.position_km)
        satellite_km = earth_fixed_from_mod(satellite_km, sidereal_rad(scenario, times_s))
    else:
        place_km, _ = positions_and_normals(scenario, [place] * len(times_s), times_s)
    misses_km, swaths_km = _miss_and_swath_km(sensor, satellite_km, place_km)
    nearest = (misses_km[1:-1] <= misses_km[:-2]) & (misses_km[1:-1] < misses_km[2:])
    near = misses_km < swaths_km + beyond_km + _FASTEST_TRACK_KM_S * COARSE_STEP_S
    yield from times_s[1:-1][nearest & near[1:-1]]


def _miss_and_swath_km(sensor: Sensor, satellite_km: Floats, place_km: Floats) -> tuple[Floats, Floats]:
    ground_km = np.linalg.norm(place_km, axis=-1)
    ratio = np.maximum(np.linalg.norm(satellite_km, axis=-1) / ground_km, 1.0)
    edge_rad = np.minimum(sensor.field_of_view.half_angle_rad, np.arcsin(1 / ratio))  # a cone ends at the horizon
    swath_rad = np.arcsin(np.minimum(ratio * np.sin(edge_rad), 1.0)) - edge_rad
    return ground_km * angle_between_rad(satellite_km, place_km), ground_km * swath_rad


def _is_clear(
    scenario: Scenario, task: Task, sensor: Sensor, times_s: Floats, satellite_km: Floats, up: Floats
) -> np.ndarray:
    jd, heights_km = (
        scenario.epoch_jd + times_s / DAY_S,
        np.linalg.norm(satellite_km, axis=1) - scenario.planet.radius_km,
    )
    clear = (task.start_s + _CLEAR_OF_TASK_ENDS_S < times_s) & (times_s < task.end_s - _CLEAR_OF_TASK_ENDS_S)
    clear &= heights_km < scenario.limits.max_look_height_km - _CLEAR_HEIGHT_KM
    if sensor.min_sun_elevation_rad is not None:
        clear &= sun_elevation_rad(jd, up) > sensor.min_sun_elevation_rad + _CLEAR_ELEVATION_RAD
    if sensor.max_sun_elevation_rad is not None:
        clear &= sun_elevation_rad(jd, up) < sensor.max_sun_elevation_rad - _CLEAR_ELEVATION_RAD
    if sensor.min_moon_elevation_rad is not None:
        clear &= moon_elevation_rad(jd, up) > sensor.min_moon_elevation_rad + _CLEAR_ELEVATION_RAD
    if sensor.min_moon_lit_share is not None:
        clear &= moon_lit_share(jd) > sensor.min_moon_lit_share * (1 + _CLEAR_SHARE)
    if sensor.min_field_nt is not None:
        earth_fixed_km = earth_fixed_from_mod(satellite_km, sidereal_rad(scenario, times_s))
        clear &= field_strength_nt(scenario.epoch_jd, earth_fixed_km) > sensor.min_field_nt * (1 + _CLEAR_SHARE)
    return np.asarray(clear)
