"""Starting planes for free satellites."""

import math

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.observation.planning.layout import layout_of
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.scenario import Scenario

_LINK_SLACK_RAD = math.radians(0.5)  # farther from a relay, a low orbit meets it too seldom
_JOLT_RAD = math.radians(5.0)


def least_inclination_rad(scenario: Scenario) -> float:
    """The least tilt of a plane that passes over every target, and under the receivers."""
    kinds = {task.kind for task in scenario.tasks}
    sites = scenario.targets if kinds != {"track"} else ()
    latitudes = [math.atan2(abs(site.position_km[2]), math.hypot(*site.position_km[:2])) for site in sites]
    if "track" in kinds:
        latitudes += [math.radians(abs(lat)) for route in scenario.routes for _, lat in route.waypoints_lon_lat_deg]
    return max([*latitudes, _link_latitude_rad(scenario) - _LINK_SLACK_RAD])


def draw_angles(scenario: Scenario, random: np.random.Generator) -> Floats:
    """Random free angles."""
    return spread_angles(scenario, 1, random)[0]


def spread_angles(scenario: Scenario, count: int, random: np.random.Generator) -> Floats:
    """`count` sets of free angles, a row each, with every plane's node spread evenly round the equator.

    A track lingers at its highest latitude, so the best planes just reach the farthest target. A retrograde plane
    turns with the Sun and keeps its daylight for longer, so a sensor that minds the sky gets no other.
    """
    layout = layout_of(scenario)
    low, high = (bound[: layout.angle_count] for bound in layout.bounds)
    angles_rad, tilt_rad = random.uniform(low, high, (count, len(low))), least_inclination_rad(scenario)
    fleet = model_of(scenario).fleet
    sky_bound = {layout.plane_place(k).start for k in layout.free if fleet[k].sensor.needs_sky}
    for place in range(0, 2 * len(layout.planes), 2):
        backwards = (random.random(count) < 0.5) | (place in sky_bound)
        angles_rad[:, place] = np.where(backwards, math.pi - tilt_rad, tilt_rad)
        angles_rad[:, place + 1] = (random.permutation(count) + random.random()) * math.tau / count
    return np.clip(angles_rad, low, high)


def jolted_angles(scenario: Scenario, angles_rad: Floats, random: np.random.Generator) -> Floats:
    """The angles with each free node turned a little."""
    layout, moved_rad = layout_of(scenario), angles_rad.copy()
    nodes = slice(1, 2 * len(layout.planes), 2)
    moved_rad[nodes] = random.normal(angles_rad[nodes], _JOLT_RAD) % math.tau
    return np.clip(moved_rad, *(bound[: layout.angle_count] for bound in layout.bounds))


def _link_latitude_rad(scenario: Scenario) -> float:
    """The lowest latitude from which some receiver can be reached: a station's, or that of a near relay's perigee."""
    if scenario.downlink is None:
        return 0.0
    latitudes = [math.radians(abs(station.site.lat_deg)) for station in scenario.downlink.stations]
    for relay in scenario.downlink.relays:
        position, velocity = np.array(relay.start[:3]), np.array(relay.start[3:])
        towards = np.cross(velocity, np.cross(position, velocity)) / scenario.planet.mu_km3_s2
        towards -= position / np.linalg.norm(position)
        eccentricity = float(np.linalg.norm(towards))
        near = relay.max_range_km < eccentricity * np.linalg.norm(position)
        latitudes.append(math.asin(abs(towards[2]) / eccentricity) if near else 0.0)
    return min(latitudes, default=0.0)
