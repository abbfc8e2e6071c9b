"""Starting planes for free satellites."""

import math

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.observation.planning.layout import layout_of
from overflight.problems.observation.scenario import Scenario

_LINK_SLACK_RAD = math.radians(3.0)


def least_inclination_rad(scenario: Scenario) -> float:
    """The least tilt of a plane that passes over every target, and under the receivers."""
    kinds = {task.kind for task in scenario.tasks}
    sites = scenario.targets if kinds != {"track"} else ()
    latitudes = [math.atan2(abs(site.position_km[2]), math.hypot(*site.position_km[:2])) for site in sites]
    if "track" in kinds:
        latitudes += [math.radians(abs(lat)) for route in scenario.routes for _, lat in route.waypoints_lon_lat_deg]
    return max([*latitudes, _link_latitude_rad(scenario) - _LINK_SLACK_RAD])


def draw_angles(scenario: Scenario, random: np.random.Generator, retrograde: bool | None = None) -> Floats:
    """Random free angles. A track lingers at its highest latitude, so the best planes just reach the farthest target."""
    layout = layout_of(scenario)
    low, high = (bound[: layout.angle_count] for bound in layout.bounds())
    angles_rad, tilt_rad = random.uniform(low, high), least_inclination_rad(scenario)
    for place in range(0, 2 * len(layout.planes), 2):
        backwards = random.random() < 0.5 if retrograde is None else retrograde
        angles_rad[place] = math.pi - tilt_rad if backwards else tilt_rad
    return np.clip(angles_rad, low, high)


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
