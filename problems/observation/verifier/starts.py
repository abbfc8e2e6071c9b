"""The rules on each satellite's first row."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats
from overflight.models.orbits import sun_synchronous_inclination_rad
from overflight.problems.observation.scenario import FreeOrbit, Satellite, Scenario
from overflight.problems.observation.solution.file import ListedRow
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.wording import span
from overflight.problems.observation.verifier.faults import Faults, Rule
from overflight.problems.observation.verifier.flight import (
    MASS_TOLERANCE_KG,
    POSITION_TOLERANCE_KM,
    VELOCITY_TOLERANCE_KM_S,
)

PLANE_TOLERANCE_RAD = 1e-6


def check_starts(scenario: Scenario, rows_of_satellites: Sequence[Sequence[ListedRow]], faults: Faults) -> None:
    first_in_plane: dict[int, tuple[str, Floats]] = {}
    for satellite, rows in zip(scenario.satellites, rows_of_satellites, strict=True):
        if not rows:
            continue
        line, _, row = rows[0]
        if row.action != Action.START or row.time_s != 0.0:
            faults.add(line, Rule.START, "a satellite's first row is its start: action 0 at time 0")
            continue
        mass_kg = satellite.dry_kg + satellite.fuel_kg
        if abs(row.mass_kg - mass_kg) > MASS_TOLERANCE_KG:
            faults.add(
                line, Rule.START, f"{satellite.name} starts with a mass of {mass_kg:g} kg, not {row.mass_kg:.3f}"
            )
        if cause := _why_another_orbit(scenario, satellite, row):
            faults.add(line, Rule.START_ORBIT, cause)
        elif isinstance(satellite.start, FreeOrbit):
            other, normal = first_in_plane.setdefault(satellite.start.plane, (satellite.name, _normal(row)))
            if (apart_rad := math.dist(normal, _normal(row))) > PLANE_TOLERANCE_RAD:
                cause = f"{satellite.name} must start in the plane of {other}, and is {apart_rad:.2g} rad from it"
                faults.add(line, Rule.START_PLANE, cause)
            elif cause := _why_another_plane(scenario, satellite.start, row):
                faults.add(line, Rule.START_PLANE, cause)


def _why_another_orbit(scenario: Scenario, satellite: Satellite, row: Row) -> str | None:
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


def _why_another_plane(scenario: Scenario, orbit: FreeOrbit, row: Row) -> str | None:
    normal, (least_rad, most_rad) = _normal(row), orbit.inclinations_rad
    if orbit.is_sun_synchronous:
        least_rad = most_rad = sun_synchronous_inclination_rad(scenario.planet, math.hypot(*row.position_km))
    sin_i = math.hypot(normal[0], normal[1])
    i_rad = math.atan2(sin_i, normal[2])
    if not least_rad - PLANE_TOLERANCE_RAD <= i_rad <= most_rad + PLANE_TOLERANCE_RAD:
        wanted_deg = span(math.degrees(least_rad), math.degrees(most_rad))
        return f"the inclination must be {wanted_deg}°, not {math.degrees(i_rad):.6f}°"
    if orbit.raan_rad is not None:
        # The normals are compared, not the nodes: near the equator a node hardly says anything about the plane.
        wanted = (sin_i * math.sin(orbit.raan_rad), -sin_i * math.cos(orbit.raan_rad), normal[2])
        if math.dist(wanted, normal) > PLANE_TOLERANCE_RAD:
            raan_deg = math.degrees(math.atan2(normal[0], -normal[1])) % 360.0
            return f"the ascending node must be at {math.degrees(orbit.raan_rad):g}°, not {raan_deg:.6f}°"
    return None


def _normal(row: Row) -> Floats:
    """The unit normal of the orbit's plane, or zeros for a straight fall."""
    momentum = np.cross(row.position_km, row.velocity_km_s)
    return momentum / (math.hypot(*momentum) or 1.0)
