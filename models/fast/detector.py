"""The observation detector: when a leg passes abeam of a site, and whether the sensor then sees it."""

import math
from typing import Any, NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.fast.gates import BRIEF_GATE_S, Gates, bearing_at_gate, bearing_near_gate, opening, screen_gates
from overflight.models.fast.leg import Leg, motion_at
from overflight.models.fast.sites import Sites, inertial_place
from overflight.models.sky import SensorLimits, Sky, sensor_works

PASS = np.dtype(
    [
        ("time_s", np.float64),
        ("site", np.int64),
        ("cross_km", np.float64),  # the site's signed distance from the orbit's plane
        ("radius_km", np.float64),
        ("depth_km", np.float64),  # how far below the satellite the site lies, along the nadir
    ],
    align=True,
)

_LINEAR_STEP_S = 8.0  # a last Newton step this short is off by about a metre
_NEWTON_STEPS = 6
_FASTEST_GROUND_KM_S = 0.5
_GROUND_BEND_KM_S2 = 4e-5  # bounds how a site's distance from the plane departs from a straight line
_GATE_ERROR_KM = 0.5
_HORIZON_MARGIN = 1.05  # from high up a wide cone overshoots the Earth; this keeps looks 1° above the horizon
_DEEPENING_KM_S = 0.2  # bounds how fast the site sinks under the point abeam of it, as that moves round the orbit


class Camera(NamedTuple):
    """A sensor as the detector uses it. `margin_km` narrows its swath, or widens it if negative."""

    tan_half_angle: float
    margin_km: float
    max_radius_km: float
    limits: SensorLimits
    minds_sky: bool
    """Whether any of `limits` applies."""
    minds_field: bool


class Reach(NamedTuple):
    """The passes that matter come within `km` of the plane, and within `extra_km` of a cone about the nadir."""

    km: float
    tan_half_angle: float
    extra_km: float


@inlined
def find_passes(
    leg: Leg, sites: Sites, gates: Gates, count: int, from_s: float, to_s: float, reach: Reach, passes: Any
) -> int:
    """Write to `passes` every time in [`from_s`, `to_s`) that a site is abeam within reach; return their number.

    Some may lie just outside the cone. `passes` needs room for one pass per site and revolution.
    """
    found, period_s = 0, math.tau / leg.phase_rate
    for index in range(_shortlist(leg, sites, gates, count, from_s, to_s, reach)):
        gate = gates.passed[index]
        middle_s, half_s = opening(leg, sites, gates, gate, from_s, to_s)
        opens_s, shuts_s = max(from_s, middle_s - half_s), min(to_s, middle_s + half_s)
        time_s = gates.guess_s[index]
        while time_s < shuts_s + 0.3 * period_s and found < len(passes):
            event = passes[found]
            _come_abeam(leg, sites, gates, gate, time_s, reach.km, event)
            found += (opens_s <= event.time_s) & (event.time_s < shuts_s) & (abs(event.cross_km) <= reach.km)
            time_s = max(event.time_s + period_s, time_s + 0.25 * period_s)
    return found


@inlined
def _shortlist(leg: Leg, sites: Sites, gates: Gates, count: int, from_s: float, to_s: float, reach: Reach) -> int:
    """Screen the gates, and note in `gates.guess_s` where to begin the search of each: infinity if it needs none."""
    passed = screen_gates(leg, sites, gates, count, from_s, to_s, 0.0)
    for index in range(passed):
        gate = gates.passed[index]
        middle_s, half_s = opening(leg, sites, gates, gate, from_s, to_s)
        if half_s >= BRIEF_GATE_S:
            gates.guess_s[index] = max(from_s, middle_s - half_s)
            continue
        bearing = bearing_at_gate(leg, sites, gates.details[gate], middle_s)
        step_s, speed_km_s = bearing.wait_s * bearing.catch_up, sites.spans[gates.details[gate].site].speed_km_s
        slack_km = _GROUND_BEND_KM_S2 * step_s * step_s + speed_km_s * abs(step_s) + _GATE_ERROR_KM
        depth_km = bearing.radius_km - bearing.in_plane_km + _DEEPENING_KM_S * abs(step_s)
        allowed_km = min(reach.km, reach.tan_half_angle * depth_km + reach.extra_km) + slack_km
        near = abs(bearing.cross_km + bearing.cross_rate_km_s * step_s) <= allowed_km
        gates.guess_s[index] = middle_s + step_s if near else math.inf
    return passed


@inlined
def _come_abeam(leg: Leg, sites: Sites, gates: Gates, gate: int, time_s: float, reach_km: float, event: Any) -> None:
    """Fill `event` with the pass nearest to `time_s`, only roughly if it is far out of reach."""
    site = gates.details[gate].site
    for _ in range(_NEWTON_STEPS):
        bearing = bearing_near_gate(leg, sites, gates, gate, time_s)
        step_s = bearing.wait_s * bearing.catch_up
        if abs(bearing.cross_km) > reach_km + _FASTEST_GROUND_KM_S * 1.2 * abs(bearing.wait_s):
            # Near the orbit's pole `catch_up` is wild, and a plain step keeps the search moving on.
            event.time_s, event.cross_km = time_s + bearing.wait_s, math.inf
            return
        time_s += step_s
        if abs(step_s) < (_LINEAR_STEP_S if sites.spans[site].speed_km_s == 0 else 0.1 * _LINEAR_STEP_S):
            break
    event.time_s, event.site = time_s, site
    event.cross_km = bearing.cross_km + bearing.cross_rate_km_s * step_s
    event.radius_km = bearing.radius_km + bearing.climb_km_s * (step_s - bearing.wait_s)
    event.depth_km = event.radius_km - bearing.in_plane_km


@inlined
def keep_looks(leg: Leg, sites: Sites, camera: Camera, sky: Sky, passes: Any, count: int) -> int:
    """Move to the front those of the first `count` passes on which the camera sees its site; return their number."""
    kept = 0
    for index in range(count):
        event = passes[index]
        if (
            abs(event.cross_km) <= camera.tan_half_angle * event.depth_km - camera.margin_km
            and _HORIZON_MARGIN * event.cross_km**2 < event.depth_km * (event.radius_km - event.depth_km)
            and event.radius_km <= camera.max_radius_km
            and camera_works(leg, sites, camera, sky, event.site, event.time_s)
        ):
            passes[kept] = event
            kept += 1
    return kept


@kernel
def camera_works(leg: Leg, sites: Sites, camera: Camera, sky: Sky, site: int, time_s: float) -> bool:
    """Whether the Sun, the Moon and the magnetic field let the camera look at a site."""
    if not camera.minds_sky:
        return True
    place, up = inertial_place(sites, site, time_s)
    return sensor_works(sky, camera.limits, time_s, up, motion_at(leg, time_s)[0] if camera.minds_field else place)


@kernel
def swath_km(tan_half_angle: float, radius_km: float, ground_km: float) -> float:
    """How far from the orbit's plane the cone meets a sphere of radius `ground_km`."""
    sin = tan_half_angle / math.sqrt(1 + tan_half_angle**2)
    return sin * (radius_km * math.sqrt(1 - sin * sin) - math.sqrt(max(ground_km**2 - (radius_km * sin) ** 2, 0.0)))
