"""Near misses: the passes on which a site would be in view, if burns shifted the flight in time."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import DAY_S, Floats, Ints
from overflight.models.detector.ephemeris_passes import GroundTrack, abeam_near
from overflight.models.detector.sites import inertial_place
from overflight.models.detector.swath import (
    HIGH_EDGE,
    LOW_EDGE,
    NearAccess,
    SwathEdges,
    beyond_edge,
    edge_km,
    fill_conditions,
    ground_radius_km,
    view_of,
)
from overflight.models.propagator.linearized import Condition, LinearizedTrajectory
from overflight.models.records import Record, Records, zeros
from overflight.models.sky import sensor_works
from overflight.models.vectors import dot

_STEP_S = 240.0
_PLANE_ERROR_KM = 25.0  # between the mean plane and the true one, at worst
_BISECTIONS = 10
_WINDOWS_PER_DAY = 4  # of a site: a first guess at the room that they take
_NEWTON_STEPS, _TOLERANCE_S = 8, 1e-3
_LEAST_SLOPE_KM_S = 1e-4
_SHIFT_ERROR_S = 200.0  # that of a window's ends


class BurnReach(NamedTuple):
    """How far burns could take a flight from where it is."""

    times_s: Floats
    shifts_s: Floats
    """Either way, by each of the times."""
    rise_km: float
    left_km: float


class SwathWindow(Record):
    """The site moves one way across the swath in it, and the sensor works."""

    site: int
    interval: int
    leftwards: float
    """1 or −1."""
    start_s: float
    end_s: float
    from_s: float
    until_s: float
    """The same, but infinite where it is the swath that ends the window."""


class _Plane(NamedTuple):
    times_s: Floats
    normals: Floats
    lowest_km: float
    highest_km: float
    slack_km: float
    turn_rad: float
    """The most by which the ground and the plane turn against each other in a step."""


def passes_in_reach(
    linear: LinearizedTrajectory,
    track: GroundTrack,
    swath: SwathEdges,
    sites: Ints,
    span_s: tuple[float, float],
    reach: BurnReach,
) -> Records[NearAccess]:
    """The near accesses at `sites` between two times. Their satellite, task and kind are left for the caller."""
    times_s = np.linspace(*span_s, math.ceil((span_s[1] - span_s[0]) / _STEP_S) + 1)
    radii_km = float(linear.radii_km.min()) - reach.rise_km, float(linear.radii_km.max()) + reach.rise_km
    normals, turn_rad = _mean_normals(linear, times_s), track.sites.rotation_rad_s * _STEP_S
    turn_rad += float(np.abs(np.diff(normals, axis=0)).sum(axis=1).max(initial=0.0))
    plane = _Plane(times_s, normals, *radii_km, _PLANE_ERROR_KM + reach.left_km, turn_rad)
    room = round(len(sites) * _WINDOWS_PER_DAY * (1 + (span_s[1] - span_s[0]) / DAY_S))
    while (count := _find_windows(track, swath, plane, sites, windows := zeros(SwathWindow, room))) > room:
        room = count
    windows, room = windows[:count], 4 * count
    shifts_s = np.interp(windows["end_s"], reach.times_s, reach.shifts_s)
    while (
        count := _find_passes(track, swath, windows, shifts_s, linear.period_s, found := zeros(NearAccess, room))
    ) > room:
        room = count
    return found[:count]


def compile_kernels(track: GroundTrack, swath: SwathEdges) -> None:
    """By calling them with nothing to do."""
    plane, windows = _Plane(np.zeros(0), np.zeros((0, 3)), 0.0, 0.0, 0.0, 0.0), zeros(SwathWindow, 0)
    _find_passes(track, swath, windows, np.zeros(0), 0.0, zeros(NearAccess, 0))
    _find_windows(track, swath, plane, np.zeros(0, np.int64), windows)
    fill_conditions(track, swath, zeros(NearAccess, 0), zeros(Condition, (0, 4)))


def _mean_normals(linear: LinearizedTrajectory, times_s: Floats) -> Floats:
    """Averaged over half a revolution, since the short-period terms would hide which way a site moves."""
    nodes_s, states = linear.trajectory.ephemeris
    momenta = np.cross(states[:, :3], states[:, 3:])
    middles_s = np.clip(times_s, 0.25 * linear.period_s, nodes_s[-1] - 0.25 * linear.period_s)
    around_s = middles_s[:, None] + linear.period_s * np.array([-3, -1, 1, 3]) / 16
    normals = np.stack([np.interp(around_s, nodes_s, part).mean(axis=1) for part in momenta.T], axis=1)
    unit: Floats = normals / np.sqrt((normals**2).sum(axis=1, keepdims=True))
    return unit


@kernel
def _find_windows(
    track: GroundTrack, swath: SwathEdges, plane: _Plane, sites: Ints, windows: Records[SwathWindow]
) -> int:
    """Returns the number of windows, of which as many are written as there is room for."""
    count, times_s = 0, plane.times_s
    for site in sites:
        view = view_of(track, swath, site)
        for interval in range(view.intervals):
            if view.low[interval] >= view.high[interval]:
                continue
            low_km, high_km = _band_km(track, swath, plane, site, interval)
            after_km, heading, is_open = _cross_km(track, plane, site, 0), 0.0, False
            step_km = plane.turn_rad * plane.highest_km + track.sites.spans[site].speed_km_s * _STEP_S
            clear_until = 0.0  # the site can't come into the band before this step
            for step in range(1, len(times_s)):
                if step + 1 < clear_until:
                    continue
                before_km, after_km = after_km, _cross_km(track, plane, site, step)
                clear_until = step + max(low_km - after_km, after_km - high_km) / step_km
                turned, heading = (after_km - before_km) * heading < 0, math.copysign(1.0, after_km - before_km)
                if max(before_km, after_km) < low_km or min(before_km, after_km) > high_km:
                    is_open = False
                    continue
                start_s, end_s = _working_part(track, swath, plane, site, times_s[step - 1], times_s[step])
                if end_s <= start_s:
                    is_open = False
                    continue
                if is_open and turned and count <= len(windows):
                    windows[count - 1].until_s = start_s - 0.5
                if turned or not is_open:
                    count += 1
                    if count <= len(windows):
                        own = windows[count - 1]
                        own.site, own.interval, own.leftwards, own.start_s = site, interval, heading, start_s
                        own.from_s = start_s if is_open or start_s > times_s[step - 1] else -math.inf
                is_open = end_s == times_s[step]
                if count <= len(windows):
                    windows[count - 1].end_s, windows[count - 1].until_s = end_s, math.inf if is_open else end_s
    return count


@kernel
def _band_km(track: GroundTrack, swath: SwathEdges, plane: _Plane, site: int, interval: int) -> tuple[float, float]:
    ground_km, low_km, high_km = ground_radius_km(track, site, plane.times_s[0]), math.inf, -math.inf
    view = view_of(track, swath, site)
    for radius_km in (max(plane.lowest_km, ground_km + 1), plane.highest_km):
        low_km = min(low_km, edge_km(view.low[interval], swath.masks_rad[site], radius_km, ground_km))
        high_km = max(high_km, edge_km(view.high[interval], swath.masks_rad[site], radius_km, ground_km))
    return low_km - 0.01 * abs(low_km) - plane.slack_km, high_km + 0.01 * abs(high_km) + plane.slack_km


@kernel
def _cross_km(track: GroundTrack, plane: _Plane, site: int, step: int) -> float:
    normal = plane.normals[step, 0], plane.normals[step, 1], plane.normals[step, 2]
    return dot(inertial_place(track.sites, site, plane.times_s[step])[0], normal)


@kernel
def _working_part(
    track: GroundTrack, swath: SwathEdges, plane: _Plane, site: int, start_s: float, end_s: float
) -> tuple[float, float]:
    """The part of a step in which the sensor works on the site."""
    start_s, end_s = max(start_s, track.sites.spans[site].from_s), min(end_s, track.sites.spans[site].until_s)
    at_start, at_end = _works(track, swath, plane, site, start_s), _works(track, swath, plane, site, end_s)
    if at_start == at_end or end_s <= start_s:
        return start_s, end_s if at_start else start_s
    inside_s, outside_s = (start_s, end_s) if at_start else (end_s, start_s)
    for _ in range(_BISECTIONS):
        middle_s = 0.5 * (inside_s + outside_s)
        if _works(track, swath, plane, site, middle_s):
            inside_s = middle_s
        else:
            outside_s = middle_s
    return (start_s, inside_s) if at_start else (inside_s, end_s)


@kernel
def _works(track: GroundTrack, swath: SwathEdges, plane: _Plane, site: int, time_s: float) -> bool:
    up, radius_km = inertial_place(track.sites, site, time_s)[1], 0.5 * (plane.lowest_km + plane.highest_km)
    return sensor_works(swath.sky, swath.limits, time_s, up, (radius_km * up[0], radius_km * up[1], radius_km * up[2]))


@kernel
def _find_passes(
    track: GroundTrack,
    swath: SwathEdges,
    windows: Records[SwathWindow],
    shifts_s: Floats,
    period_s: float,
    found: Records[NearAccess],
) -> int:
    """One for each window and each revolution that a shift within reach brings into it."""
    count = 0
    for index in range(len(windows)):
        window, most_s = windows[index], shifts_s[index] + _SHIFT_ERROR_S
        guess_s = max(window.start_s - most_s - 0.5 * period_s, track.from_s + 0.25 * period_s)
        last_s = -math.inf
        while guess_s < min(window.end_s + most_s + 0.5 * period_s, track.to_s):
            time_s, shift_s = guess_s, 0.0
            for _ in range(3):
                shift_s = min(max(time_s, window.start_s), window.end_s) - time_s
                abeam = abeam_near(track, window.site, time_s, shift_s)
                time_s = abeam.time_s
            if abs(shift_s) <= most_s and time_s > last_s + 0.25 * period_s and abs(abeam.ahead_km) < 1:
                if count < len(found):
                    own = found[count]
                    own.site, own.interval, own.time_s, own.shift_s = window.site, window.interval, time_s, shift_s
                    _fill_in(track, swath, window, most_s, own)
                count, last_s = count + 1, time_s
            guess_s = max(time_s + period_s, guess_s + 0.5 * period_s)
    return count


@kernel
def _fill_in(track: GroundTrack, swath: SwathEdges, window: SwathWindow, most_s: float, own: NearAccess) -> None:
    """From any shift that lies in the window."""
    time_per_s = abeam_near(track, own.site, own.time_s, own.shift_s).time_per_s
    rate = max(1 + time_per_s, 0.5)
    unshifted_s = own.time_s + own.shift_s - rate * own.shift_s
    least_s = max((window.start_s - unshifted_s) / rate, -most_s)
    greatest_s = min((window.end_s - unshifted_s) / rate, most_s)
    own.low_shift_s = _shift_to_edge_s(track, swath, own, LOW_EDGE, window.leftwards, least_s, greatest_s)
    own.high_shift_s = _shift_to_edge_s(track, swath, own, HIGH_EDGE, window.leftwards, least_s, greatest_s)
    first_s, last_s = min(own.low_shift_s, own.high_shift_s), max(own.low_shift_s, own.high_shift_s)
    own.first_s, own.last_s = unshifted_s + rate * first_s, unshifted_s + rate * last_s
    own.from_s, own.until_s, own.shift_s = window.from_s, window.until_s, min(max(0.0, first_s), last_s)
    own.time_s = abeam_near(track, own.site, own.time_s, own.shift_s).time_s


@kernel
def _shift_to_edge_s(
    track: GroundTrack,
    swath: SwathEdges,
    own: NearAccess,
    edge: int,
    leftwards: float,
    least_s: float,
    greatest_s: float,
) -> float:
    shift_s = own.shift_s
    for _ in range(_NEWTON_STEPS):
        beyond_km, per_s, _ = beyond_edge(track, swath, own, edge, abeam_near(track, own.site, own.time_s, shift_s))
        step_s = -beyond_km * leftwards / max(per_s * leftwards, _LEAST_SLOPE_KM_S)
        before_s, shift_s = shift_s, min(max(shift_s + step_s, least_s), greatest_s)
        if abs(shift_s - before_s) < _TOLERANCE_S:
            break
    return shift_s
