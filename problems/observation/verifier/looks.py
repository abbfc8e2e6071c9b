"""The rules on looks. The Sun, the Moon and the field come from their models, never from a table."""

import math
from collections.abc import Sequence
from warnings import catch_warnings

import numpy as np

from overflight.models.constants import DAY_S
from overflight.models.dates import OutsideTableWarning
from overflight.models.field import field_strength_nt
from overflight.models.moon import moon_elevation_rad, moon_lit_share
from overflight.models.sidereal import earth_fixed_from_mod
from overflight.models.sun import sun_elevation_rad
from overflight.problems.observation.satellites import Satellite, Sensor
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.events import Directory
from overflight.problems.observation.solution.file import ListedRow
from overflight.problems.observation.solution.rows import Action
from overflight.problems.observation.solution.wording import named
from overflight.problems.observation.targets.geometry import positions_and_normals, sidereal_rad
from overflight.problems.observation.verifier.agility import check_agility
from overflight.problems.observation.verifier.faults import Faults, Rule
from overflight.problems.observation.verifier.sights import Looks, outside_view

_DEGREES = math.degrees(1.0)
_PERCENT = 100.0


def check_looks(directory: Directory, satellite: Satellite, rows: Sequence[ListedRow], faults: Faults) -> None:
    looks, sensor = known_looks(directory, rows, faults), satellite.sensor
    if looks:
        _check_times(directory.scenario, sensor, looks, faults)
        _check_images(sensor, looks, faults)
        _check_gaps(satellite.limits.min_look_gap_s, looks, faults)
        _check_view(directory.scenario, satellite, looks, faults)
        _check_light(directory.scenario, sensor, looks, faults)
        _check_field(directory.scenario, sensor, looks, faults)
        check_agility(directory.scenario, sensor, rows, looks, faults)


def known_looks(directory: Directory, rows: Sequence[ListedRow], faults: Faults) -> Looks | None:
    known = []
    for line, _, row in rows:
        if place := directory.place(row):
            known.append((line, place, row.time_s, row.position_km, row.velocity_km_s))
            if row.time_s > (due_s := directory.scenario.tasks[directory.task(row)].due_s):
                faults.add(
                    line, Rule.DUE, f"{named(place)} is seen {row.time_s - due_s:.3f} s after the task's due_days"
                )
        elif row.action == Action.LOOK:
            task = directory.task(row)
            kind = directory.scenario.tasks[task].kind
            faults.add(line, Rule.TARGET, f"{row.target:.12g} is not one of the targets of task {task + 1} ({kind})")
    if not known:
        return None
    lines, places, times_s, satellite_km, velocity_km_s = zip(*known, strict=True)
    place_km, up = positions_and_normals(directory.scenario, places, np.array(times_s))
    return Looks(lines, places, np.array(times_s), np.array(satellite_km), np.array(velocity_km_s), place_km, up)


def _check_times(scenario: Scenario, sensor: Sensor, looks: Looks, faults: Faults) -> None:
    first_s, last_s = np.array([place.window_s for place in looks.places]).T
    half_s = looks.half_dwells_s(sensor)
    early_s, late_s = first_s - (looks.times_s - half_s), looks.times_s + half_s - last_s
    for excess_s, words in ((early_s, "before its first time"), (late_s, "after its last time")):
        looks.report(
            faults,
            Rule.TARGET_TIME,
            excess_s > scenario.rounding_s,
            excess_s,
            f"{{place}} is seen {{value:.3f}} s {words}",
        )
    if step_s := scenario.time_step_s:
        off_s = np.abs((looks.times_s - half_s + 0.5 * step_s) % step_s - 0.5 * step_s)
        cause = f"the dwell on {{place}} starts {{value:.6f}} s off the grid of {step_s:g} s"
        looks.report(faults, Rule.TIME_STEP, off_s > scenario.rounding_s, off_s, cause)


def _check_images(sensor: Sensor, looks: Looks, faults: Faults) -> None:
    for line, place, time_s in zip(looks.lines, looks.places, looks.times_s.tolist(), strict=True):
        if not sensor.suits(place):
            cause = f"{named(place)} needs a sensor of the type {place.image.sensor_type}"
            faults.add(line, Rule.SENSOR_TYPE, f"{cause}, and this has {sensor.type or 'none'}")
        if place.image.most_cloud < 1 and place.image.clouds:
            cloud, most = place.image.cloud_at(time_s), place.image.most_cloud
            if cloud > most + 1e-9:
                cause = f"the forecast for {named(place)} is {cloud:.1%} cloud then; its limit is {_PERCENT * most:g}%"
                faults.add(line, Rule.CLOUD, cause)


def _check_gaps(limit_s: float, looks: Looks, faults: Faults) -> None:
    gaps_s = np.empty(len(looks.lines))
    last_s: dict[tuple[type, int], float] = {}
    for index, (place, time_s) in enumerate(zip(looks.places, looks.times_s, strict=True)):
        gaps_s[index] = time_s - last_s.get((type(place), place.id), -math.inf)
        last_s[type(place), place.id] = time_s
    cause = f"this satellite listed {{place}} {{value:.3f}} s before; an overflight counts once in {limit_s:g} s"
    looks.report(faults, Rule.LOOK_GAP, gaps_s <= limit_s, gaps_s, cause)


def _check_view(scenario: Scenario, satellite: Satellite, looks: Looks, faults: Faults) -> None:
    for index, rule, cause in outside_view(satellite.sensor, looks):
        faults.add(looks.lines[index], rule, cause)
    heights_km = np.linalg.norm(looks.satellite_km, axis=-1) - scenario.planet.radius_km
    limit_km = satellite.limits.max_look_height_km
    cause = f"{{place}} is seen from {{value:.4f}} km; the greatest height for a look is {limit_km:g} km"
    looks.report(faults, Rule.LOOK_HEIGHT, heights_km > limit_km, heights_km, cause)


def _check_light(scenario: Scenario, sensor: Sensor, looks: Looks, faults: Faults) -> None:
    jd = scenario.epoch_jd + looks.times_s / DAY_S
    if (limit := sensor.min_sun_elevation_rad) is not None:
        sun_rad = sun_elevation_rad(jd, looks.up)
        cause = f"the Sun is at {{value:.4f}}° over {{place}}; the sensor needs at least {limit * _DEGREES:g}°"
        looks.report(faults, Rule.SUN, sun_rad < limit, sun_rad * _DEGREES, cause)
    if (limit := sensor.max_sun_elevation_rad) is not None:
        sun_rad = sun_elevation_rad(jd, looks.up)
        cause = f"the Sun is at {{value:.4f}}° over {{place}}; the sensor needs at most {limit * _DEGREES:g}°"
        looks.report(faults, Rule.NIGHT, sun_rad > limit, sun_rad * _DEGREES, cause)
    if (limit := sensor.min_moon_elevation_rad) is not None:
        moon_rad = moon_elevation_rad(jd, looks.up)
        cause = f"the Moon is at {{value:.4f}}° over {{place}}; the sensor needs at least {limit * _DEGREES:g}°"
        looks.report(faults, Rule.MOON_ELEVATION, moon_rad < limit, moon_rad * _DEGREES, cause)
    if (limit := sensor.min_moon_lit_share) is not None:
        lit = moon_lit_share(jd)
        cause = f"the Moon is {{value:.3f}}% lit at the look at {{place}}; the sensor needs {limit * _PERCENT:g}%"
        looks.report(faults, Rule.MOON_PHASE, lit < limit, lit * _PERCENT, cause)


def _check_field(scenario: Scenario, sensor: Sensor, looks: Looks, faults: Faults) -> None:
    if (limit_nt := sensor.min_field_nt) is None:
        return
    earth_fixed_km = earth_fixed_from_mod(looks.satellite_km, sidereal_rad(scenario, looks.times_s))
    with catch_warnings(action="ignore", category=OutsideTableWarning):  # loading gives that warning
        field_nt = field_strength_nt(scenario.epoch_jd, earth_fixed_km)
    cause = f"the field is {{value:.1f}} nT over {{place}}; the sensor is off below {limit_nt:g} nT"
    looks.report(faults, Rule.FIELD, field_nt < limit_nt, field_nt, cause)
