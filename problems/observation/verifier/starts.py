"""The rules on each satellite's first row."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats
from overflight.models.forces import catalogue_a_km, potential_km2_s2
from overflight.models.mean_orbit import mean_shape
from overflight.models.orbits import sun_synchronous_inclination_rad
from overflight.problems.observation.satellites import FreeOrbit, Satellite
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.file import ListedRow
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.wording import span
from overflight.problems.observation.verifier.faults import Faults, Rule
from overflight.problems.observation.verifier.flight import (
    MASS_TOLERANCE_KG,
    POSITION_TOLERANCE_KM,
    VELOCITY_TOLERANCE_KM_S,
    state_of,
)

PLANE_TOLERANCE_RAD = 1e-6
# Under a common drift a start is on a mean circle, about which the true orbit swings by less than these.
_MEAN_PLANE_TOLERANCE_RAD, _MEAN_HEIGHT_TOLERANCE_KM, _MEAN_ROUNDNESS_KM = 2e-3, 0.1, 15.0
_SAME_PERIOD_KM, _SAME_INCLINATION = 1e-3, 2e-5


def check_starts(scenario: Scenario, rows_of_satellites: Sequence[Sequence[ListedRow]], faults: Faults) -> None:
    first_in_plane: dict[int, tuple[str, Floats]] = {}
    first_free: tuple[str, Row] | None = None
    tolerance_rad = _MEAN_PLANE_TOLERANCE_RAD if scenario.has_common_drift else PLANE_TOLERANCE_RAD
    for satellite, rows in zip(scenario.satellites, rows_of_satellites, strict=True):
        if not rows:
            continue
        line, _, row = rows[0]
        if row.action != Action.START or row.time_s != 0.0:
            faults.add(line, Rule.START, "a satellite's first row is its start: action 0 at time 0")
            continue
        mass_kg = satellite.start_mass_kg
        if abs(row.mass_kg - mass_kg) > MASS_TOLERANCE_KG:
            faults.add(
                line, Rule.START, f"{satellite.name} starts with a mass of {mass_kg:g} kg, not {row.mass_kg:.3f}"
            )
        if cause := _why_another_orbit(scenario, satellite, row):
            faults.add(line, Rule.START_ORBIT, cause)
        elif isinstance(satellite.start, FreeOrbit):
            other, normal = first_in_plane.setdefault(satellite.start.plane, (satellite.name, _normal(row)))
            if (apart_rad := math.dist(normal, _normal(row))) > tolerance_rad:
                cause = f"{satellite.name} must start in the plane of {other}, and is {apart_rad:.2g} rad from it"
                faults.add(line, Rule.START_PLANE, cause)
            elif cause := _why_another_plane(scenario, satellite.start, row, tolerance_rad):
                faults.add(line, Rule.START_PLANE, cause)
            elif scenario.has_common_drift:
                first_free = first_free or (satellite.name, row)
                if cause := _why_drifting_apart(scenario, first_free[1], row):
                    faults.add(line, Rule.COMMON_DRIFT, f"{satellite.name} drifts from {first_free[0]}, as {cause}")


def _why_drifting_apart(scenario: Scenario, one: Row, other: Row) -> str | None:
    """Zonal gravity keeps the energy and the momentum about the axis, and those two set the period and the drift."""
    mu, sizes_km, cosines = scenario.planet.mu_km3_s2, [], []
    for row in (one, other):
        energy_km2_s2 = 0.5 * math.hypot(*row.velocity_km_s) ** 2 + potential_km2_s2(scenario.forces, row.position_km)
        sizes_km.append(-0.5 * mu / energy_km2_s2)
        cosines.append(np.cross(row.position_km, row.velocity_km_s)[2] / math.sqrt(mu * sizes_km[-1]))
    if (apart_km := abs(sizes_km[1] - sizes_km[0])) > _SAME_PERIOD_KM:
        return f"their mean heights differ by {apart_km:.3f} km"
    if (apart := abs(cosines[1] - cosines[0])) > _SAME_INCLINATION:
        return f"the cosines of their mean inclinations differ by {apart:.2g}"
    return None


def _why_no_mean_circle(scenario: Scenario, name: str, orbit: FreeOrbit, row: Row) -> str | None:
    wanted = f"a mean circle at {span(*orbit.heights_km)} km"
    if not 0.8 < math.hypot(*row.velocity_km_s) ** 2 * math.hypot(*row.position_km) / scenario.planet.mu_km3_s2 < 1.2:
        return f"{name} starts far off {wanted}"
    a_km, offset_km = mean_shape(state_of(row), scenario.forces)
    height_km = catalogue_a_km(scenario.forces, a_km, 1.0, _normal(row)[2]) - scenario.planet.radius_km
    is_in_range = abs(height_km - np.clip(height_km, *orbit.heights_km)) <= _MEAN_HEIGHT_TOLERANCE_KM
    if is_in_range and math.hypot(*offset_km) <= _MEAN_ROUNDNESS_KM:
        return None
    return f"{name} starts at a mean height of {height_km:.2f} ± {math.hypot(*offset_km):.1f} km, and not on {wanted}"


def _why_another_orbit(scenario: Scenario, satellite: Satellite, row: Row) -> str | None:
    if isinstance(satellite.start, FreeOrbit) and satellite.start.has_common_drift:
        return _why_no_mean_circle(scenario, satellite.name, satellite.start, row)
    if isinstance(satellite.start, FreeOrbit):
        wanted = f"a circular orbit at {span(*satellite.start.heights_km)} km"
        limits_km = np.add(satellite.start.heights_km, scenario.planet.radius_km)
        radius_km = float(np.clip(math.hypot(*row.position_km), *limits_km))
        outward = np.array(row.position_km) / math.hypot(*row.position_km)
        position_km = radius_km * outward
        velocity_km_s = math.sqrt(scenario.planet.mu_km3_s2 / radius_km) * np.cross(_normal(row), outward)
    else:
        wanted = "the orbit that the campaign gives"
        position_km, velocity_km_s = np.array(satellite.start[:3]), np.array(satellite.start[3:])
    off_km, off_km_s = math.dist(position_km, row.position_km), math.dist(velocity_km_s, row.velocity_km_s)
    if off_km <= POSITION_TOLERANCE_KM and off_km_s <= VELOCITY_TOLERANCE_KM_S:
        return None
    return f"{satellite.name} starts {off_km:.3g} km and {off_km_s:.3g} km/s off {wanted}"


def _why_another_plane(scenario: Scenario, orbit: FreeOrbit, row: Row, tolerance_rad: float) -> str | None:
    normal, (least_rad, most_rad) = _normal(row), orbit.inclinations_rad
    if orbit.is_sun_synchronous:
        least_rad = most_rad = sun_synchronous_inclination_rad(scenario.planet, math.hypot(*row.position_km))
    sin_i = math.hypot(normal[0], normal[1])
    i_rad = math.atan2(sin_i, normal[2])
    if not least_rad - tolerance_rad <= i_rad <= most_rad + tolerance_rad:
        wanted_deg = span(math.degrees(least_rad), math.degrees(most_rad))
        return f"the inclination must be {wanted_deg}°, not {math.degrees(i_rad):.6f}°"
    if orbit.raan_rad is not None:
        # The normals are compared, not the nodes: near the equator a node hardly says anything about the plane.
        wanted = (sin_i * math.sin(orbit.raan_rad), -sin_i * math.cos(orbit.raan_rad), normal[2])
        if math.dist(wanted, normal) > tolerance_rad:
            raan_deg = math.degrees(math.atan2(normal[0], -normal[1])) % 360.0
            return f"the ascending node must be at {math.degrees(orbit.raan_rad):g}°, not {raan_deg:.6f}°"
    return None


def _normal(row: Row) -> Floats:
    """The unit normal of the orbit's plane, or zeros for a straight fall."""
    momentum = np.cross(row.position_km, row.velocity_km_s)
    return momentum / (math.hypot(*momentum) or 1.0)
