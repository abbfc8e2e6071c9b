"""What `overflight check` shows of a scenario, and what a user should hear before the search."""

import math
from typing import Any

from overflight.models.constants import DAY_S
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.reach import Obstacle, Orbit, highest_latitude_rad, obstacles, starting_orbits
from overflight.problems.observation.scenario import FreeOrbit, Satellite, Scenario, Sensor, Task
from overflight.problems.observation.wording import counted, names


def describe(scenario: Scenario) -> dict[str, Any]:
    orbits = starting_orbits(scenario)
    stations = [station.site for station in scenario.downlink.stations] if scenario.downlink else []
    return {
        "targets": [
            {"id": site.id, "name": site.name, "lon_deg": site.lon_deg, "lat_deg": site.lat_deg}
            | {"priority": site.priority}
            for site in scenario.targets
        ],
        "routes": [
            {"id": route.id, "name": route.name, "speed_m_s": 1e3 * route.speed_km_s, "priority": route.priority}
            | {"waypoints_lon_lat_deg": [list(waypoint) for waypoint in route.waypoints_lon_lat_deg]}
            for route in scenario.routes
        ],
        "stations": [
            {"id": site.id, "name": site.name, "lon_deg": site.lon_deg, "lat_deg": site.lat_deg} for site in stations
        ],
        "summary": _summary(scenario, orbits),
        "warnings": [*scenario.warnings, *_unreachable(scenario, orbits)],
    }


def _summary(scenario: Scenario, orbits: list[list[Orbit]]) -> list[str]:
    earth = "WGS84" if scenario.flattening else "a sphere"
    places = [counted(len(scenario.targets), "target")] if scenario.targets else []
    places += [counted(len(scenario.routes), "route")] if scenario.routes else []
    return [
        f"Epoch {scenario.epoch:%Y-%m-%d %H:%M:%S} UTC; {' and '.join(places)} on {earth}",
        *(
            f"Satellite {number}, {_satellite_line(satellite, own[0])}"
            for number, (satellite, own) in enumerate(zip(scenario.satellites, orbits, strict=True), 1)
        ),
        _limits_line(scenario),
        _downlink_line(scenario),
        *(f"Task {number}: {_task_line(task)}" for number, task in enumerate(scenario.tasks, 1)),
    ]


def _satellite_line(satellite: Satellite, orbit: Orbit) -> str:
    plane = "" if orbit.i_rad is None else f", inclined {math.degrees(orbit.i_rad):.2f}°"
    if isinstance(satellite.start, FreeOrbit):
        start = f"a free circular orbit at {orbit.perigee_km:g} km{plane}"
    else:
        start = f"{orbit.perigee_km:,.0f} × {orbit.apogee_km:,.0f} km{plane}"
    fuel = f"{satellite.fuel_kg:g} kg of fuel ({1e3 * satellite.delta_v_km_s:,.0f} m/s)"
    return f"{satellite.name}: {start}; {fuel}; {_sensor_phrase(satellite.sensor)}"


def _sensor_phrase(sensor: Sensor) -> str:
    degrees = math.degrees(1.0)
    limits = (
        ("Sun above {:g}°", sensor.min_sun_elevation_rad, degrees),
        ("Sun below {:g}°", sensor.max_sun_elevation_rad, degrees),
        ("Moon above {:g}°", sensor.min_moon_elevation_rad, degrees),
        ("Moon at least {:g}% lit", sensor.min_moon_lit_share, 100.0),
        ("field above {:,g} nT", sensor.min_field_nt, 1.0),
    )
    phrases = (phrase.format(value * factor) for phrase, value, factor in limits if value is not None)
    return ", ".join([sensor.field_of_view.describe(), *phrases])


def _limits_line(scenario: Scenario) -> str:
    limits = scenario.limits
    phrases = (
        ("above {:g} km", limits.min_height_km),
        ("looks from {:g} km at most", limits.max_look_height_km),
        ("impulses up to {:g} m/s", 1e3 * limits.max_impulse_km_s),
        ("at least {:g} h apart", limits.min_impulse_gap_s / 3600.0),
        ("{:g} kg of fuel in all", limits.max_total_fuel_kg),
    )
    return "Limits: " + ", ".join(phrase.format(value) for phrase, value in phrases if math.isfinite(value))


def _downlink_line(scenario: Scenario) -> str:
    downlink = scenario.downlink
    if downlink is None:
        return "No downlink, and so no storage limit"
    groups = ((downlink.relays, "relay"), (downlink.stations, "ground station"))
    receivers = " and ".join(counted(len(group), noun) for group, noun in groups if group)
    return f"Downlink: {receivers}; storage for {counted(downlink.storage, 'look')}; {downlink.duration_s:g} s to send"


def _task_line(task: Task) -> str:
    interval = f" after {task.interval_s / DAY_S:g} ± {task.tolerance_s / DAY_S:g} days" if task.interval_s else ""
    return f"{task.kind}{interval}, days {task.start_s / DAY_S:g} to {task.end_s / DAY_S:g}, objective {task.objective}"


def _unreachable(scenario: Scenario, orbits: list[list[Orbit]]) -> list[str]:
    warnings = []
    for number, task in enumerate(scenario.tasks, 1):
        objective = objective_of(scenario, task)
        places = [objective.targets[target] for target in objective.needed]
        found = obstacles(scenario, task, places, orbits)
        for obstacle in (obstacle for obstacle in Obstacle if obstacle in found):
            group = [place for place, stop in zip(places, found, strict=True) if stop is obstacle]
            reason = obstacle.value
            if obstacle is Obstacle.LATITUDE:
                reason += f" from its start (about {math.degrees(highest_latitude_rad(scenario, orbits)):.1f}°)"
            warnings.append(
                f"Task {number} ({task.kind}) has {counted(len(group), 'target')} {reason}: {names(group)}."
            )
        if any(found) and objective.all_or_nothing:
            warnings.append(f"Task {number} ({task.kind}) scores zero unless every target is done.")
    return warnings
