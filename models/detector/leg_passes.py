"""When a leg passes abeam of a site, and whether the sensor then sees it."""

import math
from typing import NamedTuple

from overflight.models.compilation import inlined, kernel
from overflight.models.detector.crossings import (
    SHORT_CROSSING_S,
    Crossings,
    abeam_at_crossing,
    abeam_near_crossing,
    crossing_window,
    screen_crossings,
)
from overflight.models.detector.sites import Sites, inertial_place
from overflight.models.propagator.leg import Leg, motion_at
from overflight.models.propagator.leg_margins import swath_margin_km
from overflight.models.records import Record, Records
from overflight.models.sensors.field_of_view import CrossTrack, interval_holding, narrowed
from overflight.models.sky import SensorLimits, Sky, sensor_works

_LINEAR_STEP_S = 8.0  # a last Newton step this short is off by about a metre
_NEWTON_STEPS = 6
_FASTEST_GROUND_KM_S = 0.5
_GROUND_BEND_KM_S2 = 4e-5  # bounds how a site's distance from the plane departs from a straight line
_CROSSING_ERROR_KM = 0.5
_HORIZON_MARGIN = 1.05  # from high up a wide sensor overshoots the Earth; this keeps looks 1° above the horizon
_DEEPENING_KM_S = 0.2  # bounds how fast the site sinks under the point abeam of it, as that moves round the orbit


class Pass(Record):
    """A site abeam of the satellite."""

    time_s: float
    site: int
    cross_km: float
    """The site's signed distance from the orbit's plane."""
    radius_km: float
    depth_km: float
    """How far below the satellite the site lies, along the nadir."""


class SensorModel(NamedTuple):
    """A sensor as the detector uses it. `margin_km` narrows its swath, or widens it if negative."""

    cross_track: CrossTrack
    margin_km: float
    max_radius_km: float
    limits: SensorLimits
    needs_sky: bool
    """Whether any of `limits` applies."""
    needs_field: bool


class PassLimits(NamedTuple):
    """The passes that matter come within `km` of the plane, and within `extra_km` of a cone about the nadir."""

    km: float
    tan_off_nadir: float
    extra_km: float


@inlined
def find_passes(
    leg: Leg,
    sites: Sites,
    crossings: Crossings,
    count: int,
    from_s: float,
    to_s: float,
    reach: PassLimits,
    passes: Records[Pass],
) -> int:
    """Write to `passes` every time in [`from_s`, `to_s`) that a site is abeam within reach; return their number.

    Some may lie just outside the cone. `passes` needs room for one pass per site and revolution.
    """
    screened = screen_crossings(leg, sites, crossings, count, from_s, to_s, 0.0)
    return passes_of_crossings(leg, sites, crossings, screened, from_s, to_s, reach, passes)


@inlined
def passes_of_crossings(
    leg: Leg,
    sites: Sites,
    crossings: Crossings,
    count: int,
    from_s: float,
    to_s: float,
    reach: PassLimits,
    passes: Records[Pass],
) -> int:
    """`find_passes` for the first `count` of `crossings.passed`, which were just screened for these times."""
    found, period_s = 0, math.tau / leg.phase_rate
    for index in range(_shortlist(leg, sites, crossings, count, from_s, to_s, reach)):
        crossing = crossings.passed[index]
        middle_s, half_s = crossing_window(leg, sites, crossings, crossing, from_s, to_s)
        opens_s, closes_s = max(from_s, middle_s - half_s), min(to_s, middle_s + half_s)
        time_s = crossings.guess_s[index]
        while time_s < closes_s + 0.3 * period_s and found < len(passes):
            event = passes[found]
            _come_abeam(leg, sites, crossings, crossing, time_s, reach.km, event)
            found += (opens_s <= event.time_s) & (event.time_s < closes_s) & (abs(event.cross_km) <= reach.km)
            time_s = max(event.time_s + period_s, time_s + 0.25 * period_s)
    return found


@inlined
def _shortlist(
    leg: Leg, sites: Sites, crossings: Crossings, count: int, from_s: float, to_s: float, reach: PassLimits
) -> int:
    """Leave in `passed` the crossings that need a search, and in `guess_s` where each begins. Returns their number."""
    kept = 0
    for index in range(count):
        crossing = crossings.passed[kept] = crossings.passed[index]
        middle_s, half_s = crossing_window(leg, sites, crossings, crossing, from_s, to_s)
        if half_s >= SHORT_CROSSING_S:
            crossings.guess_s[kept], kept = max(from_s, middle_s - half_s), kept + 1
            continue
        abeam = abeam_at_crossing(leg, sites, crossings.details[crossing], middle_s)
        step_s, speed_km_s = abeam.wait_s * abeam.wait_factor, sites.spans[crossings.details[crossing].site].speed_km_s
        slack_km = _GROUND_BEND_KM_S2 * step_s * step_s + speed_km_s * abs(step_s) + _CROSSING_ERROR_KM
        depth_km = abeam.radius_km - abeam.in_plane_km + _DEEPENING_KM_S * abs(step_s)
        allowed_km = min(reach.km, reach.tan_off_nadir * depth_km + reach.extra_km) + slack_km
        crossings.guess_s[kept] = middle_s + step_s
        kept += abs(abeam.cross_km + abeam.cross_rate_km_s * step_s) <= allowed_km  # with no branch to mispredict
    return kept


@inlined
def _come_abeam(
    leg: Leg, sites: Sites, crossings: Crossings, crossing: int, time_s: float, reach_km: float, event: Pass
) -> None:
    """Fill `event` with the pass nearest to `time_s`, only roughly if it is far out of reach."""
    site = crossings.details[crossing].site
    for _ in range(_NEWTON_STEPS):
        abeam = abeam_near_crossing(leg, sites, crossings, crossing, time_s)
        step_s = abeam.wait_s * abeam.wait_factor
        if abs(abeam.cross_km) > reach_km + _FASTEST_GROUND_KM_S * 1.2 * abs(abeam.wait_s):
            # Near the orbit's pole `wait_factor` is wild, and a plain step keeps the search moving on.
            event.time_s, event.cross_km = time_s + abeam.wait_s, math.inf
            return
        time_s += step_s
        if abs(step_s) < (_LINEAR_STEP_S if sites.spans[site].speed_km_s == 0 else 0.1 * _LINEAR_STEP_S):
            break
    event.time_s, event.site = time_s, site
    event.cross_km = abeam.cross_km + abeam.cross_rate_km_s * step_s
    event.radius_km = abeam.radius_km + abeam.radial_km_s * (step_s - abeam.wait_s)
    event.depth_km = event.radius_km - abeam.in_plane_km


@inlined
def keep_looks(leg: Leg, sites: Sites, sensor: SensorModel, sky: Sky, passes: Records[Pass], count: int) -> int:
    """Move to the front those of the first `count` passes on which the sensor sees its site; return their number."""
    kept = 0
    for index in range(count):
        event = passes[index]
        margin_km = sensor.margin_km + swath_margin_km(leg, event.time_s, sensor.cross_track.widest)
        if (
            interval_holding(sensor.cross_track, event.cross_km, event.depth_km, margin_km) >= 0
            and _within_own_limit(sites, sensor, event, margin_km)
            and is_above_horizon(event)
            and event.radius_km <= sensor.max_radius_km
            and conditions_hold(leg, sites, sensor, sky, event.site, event.time_s)
        ):
            passes[kept] = event
            kept += 1
    return kept


@inlined
def is_above_horizon(event: Pass) -> bool:
    return _HORIZON_MARGIN * event.cross_km**2 < event.depth_km * (event.radius_km - event.depth_km)


@inlined
def _within_own_limit(sites: Sites, sensor: SensorModel, event: Pass, margin_km: float) -> bool:
    max_tan = sites.spans[event.site].max_tan
    if max_tan == math.inf:
        return True
    return abs(event.cross_km) <= narrowed(sensor.cross_track, max_tan).widest * event.depth_km - margin_km


@kernel
def conditions_hold(leg: Leg, sites: Sites, sensor: SensorModel, sky: Sky, site: int, time_s: float) -> bool:
    """Whether a site's own times, the Sun, the Moon and the magnetic field let the sensor look at it."""
    if not sites.spans[site].from_s <= time_s <= sites.spans[site].until_s:
        return False
    if not sensor.needs_sky:
        return True
    place, up = inertial_place(sites, site, time_s)
    return sensor_works(sky, sensor.limits, time_s, up, motion_at(leg, time_s)[0] if sensor.needs_field else place)
