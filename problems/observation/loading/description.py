"""What `overflight check` shows of a scenario, and what a user should hear before the search."""

import math
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from overflight.models.constants import DAY_S
from overflight.models.sensors.ground import central_angle_rad
from overflight.problems.inputs.remarks import ignored_headings, ignored_lines
from overflight.problems.observation.loading.drag import warnings_of_drag, warnings_of_reentry
from overflight.problems.observation.loading.limits import warnings_of_engines
from overflight.problems.observation.loading.resources import GB_PER_MEGABIT
from overflight.problems.observation.objectives.coverage import Finished
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.places import ImageTerms, Route, Site
from overflight.problems.observation.satellites import FreeOrbit, Limits, Satellite, Sensor
from overflight.problems.observation.scenario import Scenario, Station, Task
from overflight.problems.observation.solution.wording import moment, names, span
from overflight.problems.observation.targets.reach import (
    Obstacle,
    Orbit,
    highest_latitude_rad,
    obstacles,
    orbits_on_all_fuel,
    reason_in_words,
    starting_orbits,
)
from overflight.problems.words import counted

_DECIMALS = 10
"""Rounding here undoes a change of units, so that a mask of 30° is shown as that."""


def describe(scenario: Scenario) -> dict[str, Any]:
    orbits = starting_orbits(scenario)
    downlink = scenario.downlink
    return {
        "targets": _target_facts(scenario),
        "routes": [_route_facts(route, scenario.epoch) for route in scenario.routes],
        "stations": [_station_facts(station) for station in (downlink.stations if downlink else ())],
        "relays": [{"id": relay.id, "name": relay.name} for relay in (downlink.relays if downlink else ())],
        "satellites": [_satellite_facts(own, orbit) for own, (orbit,) in zip(scenario.satellites, orbits, strict=True)],
        "ignored_columns": ignored_headings(scenario.ignored_columns),
        "summary": [*_summary(scenario, orbits), *ignored_lines(scenario.ignored_columns)],
        "warnings": [
            *warnings_of_inputs(scenario),
            *warnings_of_drag(scenario),
            *warnings_of_engines(scenario.satellites, scenario.tasks[-1].end_s),
        ],
    }


def warnings_of_inputs(scenario: Scenario) -> list[str]:
    """Those that also concern a list of accesses, for which element sets are flown by SGP4 itself."""
    orbits = starting_orbits(scenario)
    return [
        *scenario.warnings,
        *warnings_of_reentry(scenario),
        *_too_short_for_a_dwell(scenario, orbits),
        *_unreachable(scenario, orbits),
    ]


def _target_facts(scenario: Scenario) -> list[dict[str, Any]]:
    of_areas = {
        area.site.id: {"area_km2": area.size_km2, "cells": len(area.cells_wkb), "step_km": area.step_km}
        for area in scenario.areas
    }
    return [
        _site_facts(site)
        | {"priority": site.priority}
        | _order_facts(scenario.epoch, site.window_s, site)
        | of_areas.get(site.id, {})
        | {name: own for name, own in zip(ImageTerms._fields[:3], site.image, strict=False) if own is not None}
        | ({"max_cloud_percent": round(100 * site.image.most_cloud, _DECIMALS)} if site.image.most_cloud < 1 else {})
        for site in scenario.wholes(scenario.targets)
    ]


def _order_facts(epoch: datetime, window_s: tuple[float, float], place: Site | Route) -> dict[str, Any]:
    """Only the limits that there are."""
    ends = zip(("start_time_utc", "end_time_utc"), window_s, strict=True)
    facts: dict[str, Any] = {key: _utc(epoch, time_s) for key, time_s in ends if math.isfinite(time_s)}
    if place.max_gap_s:
        facts["max_gap_h"] = place.max_gap_s / 3600
    if place.max_off_nadir_rad < math.inf:
        facts["max_off_nadir_deg"] = round(math.degrees(place.max_off_nadir_rad), _DECIMALS)
    return facts


def _utc(epoch: datetime, time_s: float) -> str:
    return (epoch + timedelta(seconds=round(time_s, 3))).isoformat().replace("+00:00", "Z")


def _site_facts(site: Site) -> dict[str, Any]:
    return {key: getattr(site, key) for key in ("id", "name", "lon_deg", "lat_deg", "height_km")}


def _station_facts(station: Station) -> dict[str, Any]:
    facts = _site_facts(station.site) | {"min_elevation_deg": round(math.degrees(station.min_elevation_rad), _DECIMALS)}
    return facts | ({"antennas": station.antennas, "setup_s": station.setup_s} if station.antennas else {})


def _route_facts(route: Route, epoch: datetime) -> dict[str, Any]:
    return {
        "id": route.id,
        "name": route.name,
        "speed_m_s": 1e3 * route.speed_km_s,
        "priority": route.priority,
        "waypoints_lon_lat_deg": [list(waypoint) for waypoint in route.waypoints_lon_lat_deg],
        "waypoint_times_utc": [_utc(epoch, time_s) for time_s in route.times_s or ()] or None,
        **_order_facts(epoch, route.wanted_s, route),
    }


def _satellite_facts(satellite: Satellite, orbit: Orbit) -> dict[str, Any]:
    state = None if isinstance(satellite.start, FreeOrbit) else list(satellite.start)
    return {
        "name": satellite.name,
        "catalogue_number": satellite.catalogue_number,
        "position_km": state and state[:3],
        "velocity_km_s": state and state[3:],
        "perigee_km": orbit.perigee_km,
        "apogee_km": orbit.apogee_km,
        "i_deg": None if orbit.i_rad is None else math.degrees(orbit.i_rad),
        "dry_kg": satellite.dry_kg,
        "fuel_kg": satellite.fuel_kg,
        "drag_area_m2": _drag_area_m2(satellite),
        "drag_coefficient": satellite.drag_coefficient,
        "thrust_n": satellite.thruster and satellite.thruster.thrust_n,
        "drag_is_fitted": satellite.has_fitted_drag,
        "sensor": _sensor_phrase(satellite.sensor),
    }


def _drag_area_m2(satellite: Satellite) -> float:
    return round(1e6 * satellite.drag_area_km2 / (satellite.drag_coefficient or 1.0), _DECIMALS)


def _summary(scenario: Scenario, orbits: list[list[Orbit]]) -> list[str]:
    earth = "WGS84" if scenario.flattening else "a sphere"
    earth += "; J2 to J4" * scenario.forces.is_zonal + "; SGP4" * scenario.follows_sgp4
    earth += "; with a forecast of cloud" * scenario.has_clouds
    earth += f"; times in steps of {scenario.time_step_s:g} s" * bool(scenario.time_step_s)
    points = sum(not site.cell for site in scenario.targets)
    places = [counted(points, "target")] if points else []
    cells = counted(len(scenario.targets) - points, "cell")
    places += [f"{counted(len(scenario.areas), 'area')} of {cells}"] if scenario.areas else []
    places += [counted(len(scenario.routes), "route")] if scenario.routes else []
    return [
        f"Epoch {scenario.epoch:%Y-%m-%d %H:%M:%S} UTC; {' and '.join(places)} on {earth}",
        *(
            f"Satellite {number}, {_satellite_line(satellite, own[0])}{_own_rules(scenario, satellite)}"
            for number, (satellite, own) in enumerate(zip(scenario.satellites, orbits, strict=True), 1)
        ),
        _limits_line(scenario),
        _downlink_line(scenario),
        *(f"Task {number}: {_task_line(task)}" for number, task in enumerate(scenario.tasks, 1)),
    ]


def _satellite_line(satellite: Satellite, orbit: Orbit) -> str:
    plane = "" if orbit.i_rad is None else f", inclined {math.degrees(orbit.i_rad):.2f}°"
    if isinstance(satellite.start, FreeOrbit):
        least_deg, most_deg = np.degrees(satellite.start.inclinations_rad)
        if satellite.start.is_sun_synchronous:
            plane = ", sun-synchronous"
        elif 0 < most_deg - least_deg < 180:
            plane = f", inclined {span(least_deg, most_deg)}°"
        start = f"a free circular orbit at {span(*satellite.start.heights_km)} km{plane}"
        start += ", with a common drift" * satellite.start.has_common_drift
    else:
        start = f"{orbit.perigee_km:,.0f} × {orbit.apogee_km:,.0f} km{plane}"
    fuel = f"{satellite.fuel_kg:g} kg of fuel ({1e3 * satellite.delta_v_km_s:,.0f} m/s)"
    size = f"{_drag_area_m2(satellite):.{3 if satellite.has_fitted_drag else 6}g}"
    area = f"{size} m² × {satellite.drag_coefficient:g} on {satellite.dry_kg:g} kg dry"
    drag = (
        f"drag of {area}" if satellite.drag_area_km2 else "no drag"
    ) + ", fitted to SGP4" * satellite.has_fitted_drag
    return f"{satellite.name}: {start}; {fuel}; {_sensor_phrase(satellite.sensor)}; {drag}"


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
    return ", ".join(
        [
            *filter(None, [sensor.type]),
            sensor.field_of_view.describe(),
            *([sensor.agility.describe()] if sensor.agility else []),
            *phrases,
        ]
    )


def _own_rules(scenario: Scenario, satellite: Satellite) -> str:
    rules, fleets = [], _limit_phrases(scenario.limits)
    if thruster := satellite.thruster:
        rules.append(f"a thrust of {thruster.thrust_n:g} N{', in sunlight' * thruster.is_sunlit_only}")
        rules += _finite(
            [("burns of {:g} s or more", thruster.min_burn_s or math.inf), ("up to {:g} s long", thruster.max_burn_s)]
        )
    rules += _finite(
        [
            ("{:g} GB of storage", satellite.storage_gb or math.inf),
            ("sends at {:g} Mbit/s", satellite.downlink_gb_s / GB_PER_MEGABIT or math.inf),
            ("a battery of {:g} Wh", satellite.power.capacity_wh if satellite.power else math.inf),
        ]
    )
    rules += [phrase for phrase in _limit_phrases(satellite.limits) if phrase not in fleets]
    rules += [
        f"unavailable from {moment(scenario, first_s)} to {moment(scenario, last_s)}"
        for first_s, last_s in satellite.unavailable_s
    ]
    return f"; {', '.join(rules)}" * bool(rules)


def _limits_line(scenario: Scenario) -> str:
    margins = (
        ("{:g} km inside every edge", scenario.margins.swath_km or math.inf),
        ("a margin that grows by {:g} km a day", DAY_S * scenario.margins.swath_km_per_s or math.inf),
        ("burns that may be {:g}% off", 100 * scenario.margins.burn_share or math.inf),
    )
    return "Limits: " + ", ".join([*_limit_phrases(scenario.limits), *_finite(margins)])


def _limit_phrases(limits: Limits) -> list[str]:
    return _finite(
        (
            ("above {:g} km", limits.min_height_km),
            ("below {:g} km", limits.max_height_km),
            ("looks from {:g} km at most", limits.max_look_height_km),
            ("impulses up to {:g} m/s", 1e3 * limits.max_impulse_km_s),
            ("at least {:g} h apart", limits.min_impulse_gap_s / 3600.0),
            ("none under {:g} m/s", 1e3 * limits.min_impulse_km_s or math.inf),
            ("at most {:g} a satellite", limits.max_burns),
            ("{:g} s clear of looks and contacts", limits.burn_quiet_s),
            ("{:g} kg of fuel in all", limits.max_total_fuel_kg),
            ("no burn in the first {:g} h", limits.first_burn_s / 3600.0 or math.inf),
            ("back within {:g} km of the first orbit", limits.return_within_km),
            ("back within {:g} km of the slot", limits.return_to_slot_km),
        )
    )


def _finite(phrases: Iterable[tuple[str, float]]) -> list[str]:
    return [phrase.format(value) for phrase, value in phrases if math.isfinite(value)]


def _downlink_line(scenario: Scenario) -> str:
    downlink = scenario.downlink
    if downlink is None:
        is_limited = any(own.storage_gb for own in scenario.satellites)
        return "No downlink, so all data stay on board" if is_limited else "No downlink, and so no storage limit"
    groups = ((downlink.relays, "relay"), (downlink.stations, "ground station"))
    receivers = " and ".join(counted(len(group), noun) for group, noun in groups if group)
    if all(own.storage_gb for own in scenario.satellites):
        return f"Downlink: {receivers}"
    return f"Downlink: {receivers}; storage for {counted(downlink.storage, 'look')}; {downlink.duration_s:g} s to send"


def _task_line(task: Task) -> str:
    interval = f" after {task.interval_s / DAY_S:g} ± {task.tolerance_s / DAY_S:g} days" if task.interval_s else ""
    due = f" with looks until day {task.due_s / DAY_S:g}" if task.due_s < task.end_s else ""
    days = f"days {task.start_s / DAY_S:g} to {task.end_s / DAY_S:g}"
    gap = f" with no gap over {task.max_gap_s / 3600:g} h" if task.max_gap_s < math.inf else ""
    return f"{task.kind}{interval}{gap}, {days}{due}, objective {task.objective}"


def _too_short_for_a_dwell(scenario: Scenario, orbits: list[list[Orbit]]) -> list[str]:
    warnings, planet = [], scenario.planet
    for satellite, (orbit,) in zip(scenario.satellites, orbits, strict=True):
        sensor, radius_km = satellite.sensor, planet.radius_km + orbit.apogee_km
        view = sensor.field_of_view.cross_track()
        half_rad = central_angle_rad(
            math.atan(view.widest if view.is_round else view.along), radius_km, planet.radius_km
        )
        pass_s = 2 * float(half_rad) / math.sqrt(planet.mu_km3_s2 / radius_km**3)
        if pass_s < sensor.dwell_s and not sensor.field_of_view.sweeps:
            warnings.append(
                f"{satellite.name} has a target in its field of regard for about {pass_s:.2g} s at most, which is too "
                f"short for its dwell of {sensor.dwell_s:g} s. The sensor's shape is all that it can point at."
            )
    return warnings


def _unreachable(scenario: Scenario, orbits: list[list[Orbit]]) -> list[str]:
    warnings = []
    for number, task in enumerate(scenario.tasks, 1):
        objective = objective_of(scenario, task)
        if isinstance(objective, Finished):
            continue
        places = [objective.targets[target] for target in objective.needed]
        found = obstacles(scenario, task, places, orbits)
        for obstacle in (obstacle for obstacle in Obstacle if obstacle in found):
            stopped = [place for place, stop in zip(places, found, strict=True) if stop is obstacle]
            is_proven = all(own is obstacle for own in obstacles(scenario, task, stopped, orbits_on_all_fuel(scenario)))
            group, reason = scenario.wholes(stopped), reason_in_words(obstacle, is_proven, "unless burns change that")
            if obstacle is Obstacle.LATITUDE:
                top_deg = math.degrees(highest_latitude_rad(scenario, orbits))
                reason = reason.replace(obstacle.value, f"{obstacle.value} from its start (about {top_deg:.1f}°)")
            warnings.append(
                f"Task {number} ({task.kind}) has {counted(len(group), 'target')} {reason}: {names(group)}."
            )
        if any(found) and objective.all_or_nothing:
            warnings.append(f"Task {number} ({task.kind}) scores zero unless every target is done.")
    return warnings
