"""From when to when a sensor sees a site, on a pass of a numerical flight."""

import math
from typing import NamedTuple

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Vector
from overflight.models.detector.ephemeris_passes import GroundTrack, site_position
from overflight.models.detector.leg_passes import Pass
from overflight.models.propagator.ephemeris import motion_at
from overflight.models.records import Record, Records, zeros
from overflight.models.sensors.field_of_view import CrossTrack, interval_holding
from overflight.models.sky import SensorLimits, Sky, sensor_works
from overflight.models.vectors import cross, dot, minus, unit

LONGEST_HALF_PASS_S = 1024.0
_FIRST_STEP_S = 64.0
_TOLERANCE_S = 4e-3
_SAMPLE_S = 10.0  # the conditions change so slowly that none comes and goes within this
_NEAR_MISS = 0.02  # a site this far outside when abeam (rad) may be inside a little earlier or later,
_NEAR_MISS_S = 60.0  # since the height changes
_NEAR_LIMB_KM = 6250.0  # a line of sight that passes this far from the Earth's centre
_MOST_CLIMB = 1.1  # of the radius, within half a pass
_GOLDEN = 0.5 * (math.sqrt(5) - 1)


class Viewing(NamedTuple):
    """A sensor on a flight. Its view is narrowed at every edge by `spare_rad`."""

    track: GroundTrack
    cross_track: CrossTrack
    sky: Sky
    limits: SensorLimits
    max_radius_km: float
    spare_rad: float


class Visibility(Record):
    """A stretch of time in which all limits hold. A pass may have none, or several."""

    of_pass: int
    start_s: float
    nearest_s: float
    end_s: float


class _Geometry(NamedTuple):
    position_km: Vector
    up: Vector
    """The normal of the site's horizon."""
    ahead_km: float
    left_km: float
    down_km: float
    height_km: float
    """Of the satellite above the site's horizon."""
    range_km: float


def visibilities(viewing: Viewing, passes: Records[Pass]) -> Records[Visibility]:
    """In the order of `passes`."""
    room = len(passes) + 16
    while (count := _fill(viewing, passes, found := zeros(Visibility, room))) > room:
        room = count
    return found[:count]


@kernel
def _fill(viewing: Viewing, passes: Records[Pass], found: Records[Visibility]) -> int:
    """Returns the number of stretches, of which as many are written as there is room for."""
    count, track = 0, viewing.track
    for index in range(len(passes)):
        site, abeam_s = passes[index].site, passes[index].time_s
        first_s = max(track.from_s, abeam_s - LONGEST_HALF_PASS_S)
        last_s = min(track.to_s, abeam_s + LONGEST_HALF_PASS_S)
        span = track.sites.spans[site]
        if span.from_s > last_s or span.until_s < first_s:
            continue
        inside_s, margin = abeam_s, _margin(viewing, site, abeam_s)
        if -_NEAR_MISS < margin < 0:
            inside_s = _peak_s(viewing, site, max(first_s, abeam_s - _NEAR_MISS_S), min(last_s, abeam_s + _NEAR_MISS_S))
            margin = _margin(viewing, site, inside_s)
        if margin < 0:
            continue
        start_s = max(_edge_s(viewing, site, inside_s, margin, first_s), span.from_s)
        end_s = min(_edge_s(viewing, site, inside_s, margin, last_s), span.until_s)
        if start_s <= end_s:
            count = _add_stretches(viewing, site, index, start_s, abeam_s, end_s, found, count)
    return count


@kernel
def _add_stretches(
    viewing: Viewing,
    site: int,
    of_pass: int,
    start_s: float,
    abeam_s: float,
    end_s: float,
    found: Records[Visibility],
    count: int,
) -> int:
    """Add the parts of the time from `start_s` to `end_s` in which the other limits hold too."""
    step_s = LONGEST_HALF_PASS_S if _has_only_a_cone(viewing, abeam_s) else _SAMPLE_S
    first, last = math.floor((start_s - abeam_s) / step_s), math.ceil((end_s - abeam_s) / step_s)
    before_s, held, opened_s = start_s, _holds(viewing, site, start_s), start_s
    for step in range(first + 1, last + 2):
        time_s = min(abeam_s + step * step_s, end_s)
        holds = step <= last and _holds(viewing, site, time_s)
        if holds and not held:
            opened_s = _change_s(viewing, site, time_s, before_s)
        elif held and not holds:
            if count < len(found):
                own = found[count]
                own.of_pass, own.start_s, own.end_s = of_pass, opened_s, _change_s(viewing, site, before_s, time_s)
                own.nearest_s = min(max(abeam_s, own.start_s), own.end_s)
            count += 1
        before_s, held = time_s, holds
    return count


@inlined
def _has_only_a_cone(viewing: Viewing, abeam_s: float) -> bool:
    """Then no limit comes or goes between the edges that `_margin` gives."""
    view, limits = viewing.cross_track, viewing.limits
    position_km = motion_at(viewing.track.ephemeris, abeam_s)[0]
    top_km = _MOST_CLIMB * math.sqrt(dot(position_km, position_km))
    is_clear_of_limb = view.widest * top_km < _NEAR_LIMB_KM * math.sqrt(1 + view.widest**2)
    least = max(limits.min_sun_sine, limits.min_moon_sine, limits.min_moon_lit_share, limits.min_field_nt)
    is_unlimited = least == -math.inf and min(limits.max_sun_sine, viewing.max_radius_km) == math.inf
    return view.is_round and is_clear_of_limb and is_unlimited


@inlined
def _geometry(viewing: Viewing, site: int, time_s: float) -> _Geometry:
    track = viewing.track
    (position, velocity), place = motion_at(track.ephemeris, time_s), site_position(track, site, time_s, 0.0)
    out, left, line = unit(position), unit(cross(position, velocity)), minus(place, position)
    up = unit((place[0], place[1], place[2] * track.sites.normal_stretch))
    parts_km = dot(line, cross(left, out)), dot(line, left), -dot(line, out), -dot(line, up)
    return _Geometry(position, up, *parts_km, math.sqrt(dot(line, line)))


@inlined
def _cone_margin(viewing: Viewing, site: int, geometry: _Geometry) -> tuple[float, float]:
    """The tangent of the greatest off-nadir angle that the view and the site allow, and the margin to it (rad)."""
    view = viewing.cross_track
    cone = min(viewing.track.sites.spans[site].max_tan, view.widest if view.is_round else math.inf)
    if cone == math.inf:
        return cone, math.inf
    beside_km = math.sqrt(geometry.ahead_km**2 + geometry.left_km**2)
    margin = (cone * geometry.down_km - beside_km) / (math.sqrt(1 + cone * cone) * geometry.range_km)
    return cone, margin - viewing.spare_rad


@inlined
def _margin(viewing: Viewing, site: int, time_s: float) -> float:
    """About the angle (rad) by which the site is inside those limits that it enters and leaves once in a pass."""
    geometry, view = _geometry(viewing, site, time_s), viewing.cross_track
    margin_km = geometry.height_km
    if not view.is_round:
        along_km = view.along * geometry.down_km - abs(geometry.ahead_km)
        margin_km = min(margin_km, along_km / math.sqrt(1 + view.along**2))
    margin = margin_km / geometry.range_km - viewing.spare_rad
    cone, cone_margin = _cone_margin(viewing, site, geometry)
    # Near the limb the off-nadir angle hardly changes over a pass, and the height decides: a site may come and go.
    is_near_limb = cone * cone * dot(geometry.position_km, geometry.position_km) > _NEAR_LIMB_KM**2 * (1 + cone * cone)
    return margin if is_near_limb else min(margin, cone_margin)


@inlined
def _holds(viewing: Viewing, site: int, time_s: float) -> bool:
    """The limits that `_margin` may leave out: the sides of the view, the height, and the sky."""
    geometry, view = _geometry(viewing, site, time_s), viewing.cross_track
    spare_km, position_km = viewing.spare_rad * geometry.down_km, geometry.position_km
    return (
        (view.is_round or interval_holding(view, geometry.left_km, geometry.down_km, spare_km) >= 0)
        and _cone_margin(viewing, site, geometry)[1] >= 0
        and dot(position_km, position_km) <= viewing.max_radius_km**2
        and sensor_works(viewing.sky, viewing.limits, time_s, geometry.up, position_km)
    )


@kernel
def _edge_s(viewing: Viewing, site: int, inside_s: float, inside: float, farthest_s: float) -> float:
    """The last time with a margin, going from `inside_s` towards `farthest_s`. It is the Illinois method."""
    step_s = math.copysign(_FIRST_STEP_S, farthest_s - inside_s)
    while True:
        outside_s = farthest_s if abs(step_s) >= abs(farthest_s - inside_s) else inside_s + step_s
        outside = _margin(viewing, site, outside_s)
        if outside < 0:
            break
        if outside_s == farthest_s:
            return farthest_s
        inside_s, inside, step_s = outside_s, outside, 2 * step_s
    was_inside = False
    while abs(outside_s - inside_s) > _TOLERANCE_S:
        least = 0.5 * _TOLERANCE_S / abs(outside_s - inside_s)
        time_s = inside_s + (outside_s - inside_s) * min(max(inside / (inside - outside), least), 1 - least)
        margin = _margin(viewing, site, time_s)
        if margin >= 0:
            inside_s, inside, outside, was_inside = time_s, margin, outside * (0.5 if was_inside else 1.0), True
        else:
            outside_s, outside, inside, was_inside = time_s, margin, inside * (1.0 if was_inside else 0.5), False
    return inside_s


@kernel
def _change_s(viewing: Viewing, site: int, holds_s: float, fails_s: float) -> float:
    """The last time at which `_holds`, going from the first of two times to the second."""
    while abs(fails_s - holds_s) > _TOLERANCE_S:
        middle_s = 0.5 * (holds_s + fails_s)
        holds_s, fails_s = (middle_s, fails_s) if _holds(viewing, site, middle_s) else (holds_s, middle_s)
    return holds_s


@kernel
def _peak_s(viewing: Viewing, site: int, low_s: float, high_s: float) -> float:
    """When the margin is greatest, by golden sections."""
    kept_s = low_s + _GOLDEN * (high_s - low_s)
    kept = _margin(viewing, site, kept_s)
    while high_s - low_s > 10 * _TOLERANCE_S:
        tried_s = low_s + high_s - kept_s
        tried = _margin(viewing, site, tried_s)
        if tried > kept:
            kept_s, kept, tried_s = tried_s, tried, kept_s
        low_s, high_s = (tried_s, high_s) if tried_s < kept_s else (low_s, tried_s)
    return kept_s
