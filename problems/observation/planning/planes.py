"""Starting planes for free satellites."""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats
from overflight.models.linear import length
from overflight.problems.observation.planning.layout import layout_of
from overflight.problems.observation.satellites import CIRCULAR_RISE_KM
from overflight.problems.observation.scenario import Scenario, Task

_LINK_SLACK_RAD = math.radians(0.5)  # farther from a relay, a low orbit meets it too seldom
_JOLT_RAD = math.radians(5.0)


def least_inclination_rad(scenario: Scenario) -> float:
    """The least inclination of a plane that passes over every target, and under the receivers."""
    return max(farthest_latitude_rad(scenario, scenario.tasks), _link_latitude_rad(scenario) - _LINK_SLACK_RAD)


def farthest_latitude_rad(scenario: Scenario, tasks: Sequence[Task]) -> float:
    """Of what these tasks look at, north or south."""
    sites = scenario.targets if any(task.has_sites for task in tasks) else ()
    latitudes = [math.atan2(abs(site.position_km[2]), math.hypot(*site.position_km[:2])) for site in sites]
    if any(task.has_routes for task in tasks):
        latitudes += [math.radians(abs(lat)) for route in scenario.routes for _, lat in route.waypoints_lon_lat_deg]
    return max(latitudes, default=0.0)


def draw_elements(scenario: Scenario, random: np.random.Generator) -> Floats:
    """Random free elements."""
    return spread_elements(scenario, 1, random)[0]


def spread_elements(scenario: Scenario, count: int, random: np.random.Generator) -> Floats:
    """`count` sets of free elements, a row each, with every plane's node spread evenly round the equator.

    A track lingers at its highest latitude, so the best planes just reach the farthest target, either way round.
    """
    layout = layout_of(scenario)
    low, high = (bound[: layout.element_count] for bound in layout.bounds)
    elements, tilt_rad = random.uniform(low, high, (count, len(low))), least_inclination_rad(scenario)
    for place in range(0, 2 * len(layout.planes), 2):
        order = random.permutation(count)
        backwards = (order + random.integers(2)) % 2 == 0
        elements[:, place] = np.where(backwards, math.pi - tilt_rad, tilt_rad)
        elements[:, place + 1] = (order + random.random()) * math.tau / count
    for satellite in layout.free:
        if (height := layout.height_place(satellite)) is not None:
            top_km = scenario.satellites[satellite].limits.max_height_km - CIRCULAR_RISE_KM
            elements[:, height] = np.minimum(elements[:, height], top_km)
    return np.clip(elements, low, high)


def jolted_elements(scenario: Scenario, elements: Floats, random: np.random.Generator) -> Floats:
    """The angles with each free node turned a little."""
    layout, moved_rad = layout_of(scenario), elements.copy()
    nodes = slice(1, 2 * len(layout.planes), 2)
    moved_rad[nodes] = random.normal(elements[nodes], _JOLT_RAD) % math.tau
    return np.clip(moved_rad, *(bound[: layout.element_count] for bound in layout.bounds))


def _link_latitude_rad(scenario: Scenario) -> float:
    """The lowest latitude from which some receiver can be reached: a station's, or that of a near relay's perigee."""
    if scenario.downlink is None:
        return 0.0
    latitudes = [math.radians(abs(station.site.lat_deg)) for station in scenario.downlink.stations]
    for relay in scenario.downlink.relays:
        position, velocity = np.array(relay.start[:3]), np.array(relay.start[3:])
        towards = np.cross(velocity, np.cross(position, velocity)) / scenario.planet.mu_km3_s2
        towards -= position / length(position)
        eccentricity = length(towards)
        near = relay.max_range_km < eccentricity * length(position)
        latitudes.append(math.asin(abs(towards[2]) / eccentricity) if near else 0.0)
    return min(latitudes, default=0.0)
