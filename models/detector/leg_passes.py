"""When a leg passes abeam of a site, and whether the sensor then sees it."""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from overflight.models.compilation import inlined
from overflight.models.detector.crossings import (
    NEAR_CROSSING_RAD,
    Crossing,
    Crossings,
    abeam_near_crossing,
    crossing_window,
    rough_wait_s,
    screen_crossings,
    turn_from_crossing_rad,
)
from overflight.models.detector.sites import AbeamGeometry, Sites, abeam_geometry, inertial_place
from overflight.models.lanes import WIDTH, Lanes, as_bits, numbered, where
from overflight.models.propagator.leg import Leg, motion_at
from overflight.models.propagator.leg_margins import swath_margin_km
from overflight.models.records import Record, Records
from overflight.models.sensors.field_of_view import CrossTrack, interval_holding, narrowed
from overflight.models.sky import SensorLimits, Sky, sensor_works

_LINEAR_STEP_S = 8.0  # a last Newton step this short is off by about a metre
_NEWTON_STEPS = 6
_FASTEST_GROUND_KM_S = 0.5
_LEAST_LAP_SHARE = 0.85  # of the time from one pass to the next, as the rates at a crossing's middle give it
_HORIZON_MARGIN = 1.05  # from high up a wide sensor overshoots the Earth; this keeps looks 1° above the horizon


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
    for first in range(0, count, WIDTH):
        numbers = crossings.passed[min(numbered(first), count - 1)]
        middle_s, half_s = crossing_window(leg, sites, crossings, numbers, from_s, to_s)
        own: Lanes = crossings.details[numbers]
        opens_s: Lanes = max(from_s, middle_s - half_s)
        closes_s: Lanes = min(to_s, middle_s + half_s)
        is_open = numbered(first) < count
        is_plain = is_open & (half_s < 0.5 * period_s) & (own.speed_km_s <= 0)
        if as_bits(is_plain):
            is_found, (time_s, cross_km, radius_km, depth_km) = _only_pass(leg, sites, own, middle_s, half_s, is_plain)
            allowed_km = min(reach.km, reach.tan_off_nadir * depth_km + reach.extra_km)
            kept = as_bits(is_found & (opens_s <= time_s) & (time_s < closes_s) & (abs(cross_km) <= allowed_km))
            site, is_open = own.site, is_open & ~is_found
            while kept:
                lane, kept = trailing_zeros(kept), kept & (kept - 1)
                event = passes[np.uint64(min(found, len(passes) - 1))]
                event.time_s, event.site, event.cross_km = time_s[lane], site[lane], cross_km[lane]
                event.radius_km, event.depth_km, found = radius_km[lane], depth_km[lane], found + 1
        left = as_bits(is_open)
        while left:
            lane, left = trailing_zeros(left), left & (left - 1)
            crossing = crossings.details[numbers[lane]]
            found += _search(leg, sites, crossing, opens_s[lane], closes_s[lane], reach.km, passes[found:])
    return min(found, len(passes))


@inlined
def _only_pass(
    leg: Leg, sites: Sites, crossing: Crossing, middle_s: Lanes, half_s: Lanes, is_wanted: Lanes
) -> tuple[Lanes, tuple[Lanes, ...]]:
    """Whether a fixed site's pass near its crossing's middle is found, and no other can be in the crossing; and it."""
    wait_s, wait_factor = rough_wait_s(leg, sites, crossing, middle_s)
    time_s, steps = middle_s + wait_s * wait_factor, 0
    apart_s = _LEAST_LAP_SHARE * math.tau / leg.phase_rate * wait_factor
    is_wanted = is_wanted & (abs(time_s - middle_s) + half_s < apart_s)
    while True:
        turn_rad = turn_from_crossing_rad(leg, sites, crossing, time_s)
        abeam = abeam_near_crossing(leg, sites, crossing, turn_rad, time_s)
        step_s, is_wanted = abeam.wait_s * abeam.wait_factor, is_wanted & (abs(turn_rad) <= NEAR_CROSSING_RAD)
        is_settled, steps = abs(step_s) < _LINEAR_STEP_S, steps + 1
        if steps == _NEWTON_STEPS or not as_bits(is_wanted & ~is_settled):
            return is_wanted & is_settled, _stepped(abeam, time_s)
        time_s = where(is_settled, time_s, time_s + step_s)


@inlined
def _stepped(abeam: AbeamGeometry, time_s: float) -> tuple[float, float, float, float]:
    """The time, `cross_km`, `radius_km` and `depth_km` of a pass, after a Newton step."""
    step_s = abeam.wait_s * abeam.wait_factor
    radius_km = abeam.radius_km + abeam.radial_km_s * (step_s - abeam.wait_s)
    aside_km = abeam.cross_rate_km_s * step_s
    in_plane_km = abeam.in_plane_km - aside_km * abeam.cross_km * (1 / abeam.in_plane_km)
    return time_s + step_s, abeam.cross_km + aside_km, radius_km, radius_km - in_plane_km


@inlined
def _search(
    leg: Leg, sites: Sites, crossing: Crossing, opens_s: float, closes_s: float, reach_km: float, passes: Records[Pass]
) -> int:
    """The passes of any crossing, a revolution at a time."""
    found, period_s = 0, math.tau / leg.phase_rate
    time_s = min(opens_s + 0.25 * period_s, 0.5 * (opens_s + closes_s))
    while time_s < closes_s + 0.3 * period_s and found < len(passes):
        event = passes[found]
        _come_abeam(leg, sites, crossing, time_s, reach_km, event)
        found += (opens_s <= event.time_s) & (event.time_s < closes_s) & (abs(event.cross_km) <= reach_km)
        time_s = max(event.time_s + period_s, time_s + 0.25 * period_s)
    return found


@inlined
def _come_abeam(leg: Leg, sites: Sites, crossing: Crossing, time_s: float, reach_km: float, event: Pass) -> None:
    """Fill `event` with the pass nearest to `time_s`, only roughly if it is far out of reach."""
    event.site, is_fixed = crossing.site, crossing.speed_km_s == 0
    for _ in range(_NEWTON_STEPS):
        turn_rad = turn_from_crossing_rad(leg, sites, crossing, time_s)
        if is_fixed and abs(turn_rad) <= NEAR_CROSSING_RAD:
            abeam = abeam_near_crossing(leg, sites, crossing, turn_rad, time_s)
        else:
            abeam = abeam_geometry(leg, sites, crossing.site, time_s)
        if abs(abeam.cross_km) > reach_km + _FASTEST_GROUND_KM_S * 1.2 * abs(abeam.wait_s):
            # Near the orbit's pole `wait_factor` is wild, and a plain step keeps the search moving on.
            event.time_s, event.cross_km = time_s + abeam.wait_s, math.inf
            return
        event.time_s, event.cross_km, event.radius_km, event.depth_km = _stepped(abeam, time_s)
        if abs(event.time_s - time_s) < (_LINEAR_STEP_S if is_fixed else 0.1 * _LINEAR_STEP_S):
            return
        time_s = event.time_s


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


@inlined
def conditions_hold(leg: Leg, sites: Sites, sensor: SensorModel, sky: Sky, site: int, time_s: float) -> bool:
    """Whether a site's own times, the Sun, the Moon and the magnetic field let the sensor look at it."""
    if not sites.spans[site].from_s <= time_s <= sites.spans[site].until_s:
        return False
    if not sensor.needs_sky:
        return True
    place, up = inertial_place(sites, site, time_s)
    return sensor_works(sky, sensor.limits, time_s, up, motion_at(leg, time_s)[0] if sensor.needs_field else place)
