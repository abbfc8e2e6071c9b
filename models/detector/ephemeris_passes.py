"""When a flight comes abeam of the sites on the ground, and what would be seen if it came later or earlier."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import DAY_S, Floats, Vector
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.sites import Sites, fixed_position
from overflight.models.propagator.ephemeris import Ephemeris, motion_at
from overflight.models.records import Records, zeros
from overflight.models.vectors import cross, dot, plus_times, turned, unit

FARTHEST_KM = 4500.0
"""From the plane. Nearer to the orbit's pole, a site has no clear moment of being abeam."""
_SEGMENT_S = 600.0  # a stretch of ground track this long is screened as one great circle,
_SEGMENT_BEND_KM = 70.0  # from which the Earth's rotation bends it by less than this
_SEGMENT_TAN = 0.5  # bounds the tangent of half its length
_PASSES_PER_KM_AND_DAY = 0.006  # of reach: twice what the globe has on average, so that a second search is rare
_MOST_FIRST_ROOM = 2**20
_NEWTON_STEPS, _TOLERANCE_S = 12, 1e-3


class GroundTrack(NamedTuple):
    """A flight over some sites, between two times."""

    ephemeris: Ephemeris
    sites: Sites
    from_s: float
    to_s: float
    nearest: bool
    """Whether abeam is square to the track over the ground, where a site is nearest, or else to the orbit."""
    node_rate_rad_s: float = 0.0
    """It matters only to a flight that is shifted in time."""


class Abeam(NamedTuple):
    time_s: float
    """On the ephemeris."""
    cross_km: float
    depth_km: float
    radius_km: float
    ahead_km: float
    """Zero, unless the pass is cut off by one of the track's two times."""
    speed_km_s: float
    """At which the site goes by."""
    cross_per_s: float
    time_per_s: float
    """How `cross_km` and `time_s` change with the shift."""


@kernel
def site_position(track: GroundTrack, site: int, time_s: float, shift_s: float) -> Vector:
    """Inertial. A flight that is `shift_s` late meets the Earth turned further under its plane."""
    sites = track.sites
    angle_rad = sites.sidereal_rad + sites.rotation_rad_s * (time_s + shift_s) - track.node_rate_rad_s * shift_s
    return turned(fixed_position(sites, site, time_s + shift_s), angle_rad)


@kernel
def abeam_near(track: GroundTrack, site: int, time_s: float, shift_s: float) -> Abeam:
    """The pass within half a revolution of `time_s`, if the whole flight were `shift_s` later."""
    spin = track.sites.rotation_rad_s
    time_s = min(max(time_s, track.from_s), track.to_s)
    for _ in range(_NEWTON_STEPS):
        (position, velocity), place = motion_at(track.ephemeris, time_s), site_position(track, site, time_s, shift_s)
        radius_km, up = math.sqrt(dot(position, position)), unit(position)
        relative = plus_times(velocity, spin, (position[1], -position[0], 0.0))
        left = unit(cross(up, relative if track.nearest else velocity))
        ahead, east = cross(left, up), (-place[1], place[0], 0.0)
        below_km = math.hypot(dot(place, ahead), dot(place, up))
        speed_km_s = dot(velocity, ahead) * below_km / radius_km - spin * dot(east, ahead)
        wanted_s = time_s + math.atan2(dot(place, ahead), dot(place, up)) * below_km / speed_km_s
        wanted_s = min(max(wanted_s, track.from_s), track.to_s)
        if abs(wanted_s - time_s) < _TOLERANCE_S:
            break
        time_s = wanted_s
    turning = spin - track.node_rate_rad_s
    per_s = turning * dot(east, left), turning * dot(east, ahead) / speed_km_s
    return Abeam(time_s, dot(place, left), radius_km - dot(place, up), radius_km, dot(place, ahead), speed_km_s, *per_s)


def passes_within(track: GroundTrack, reach_km: float) -> Records[Pass]:
    """Every pass on which a site comes this near, in time order. Those cut off at either end are taken at that end."""
    positions_km, days = np.zeros((3, len(track.sites.spans))), max(track.to_s - track.from_s, 0.0) / DAY_S
    room = 1024 + int(min(_PASSES_PER_KM_AND_DAY * reach_km * days * len(track.sites.spans), _MOST_FIRST_ROOM))
    while (count := _find(track, min(reach_km, FARTHEST_KM), positions_km, passes := zeros(Pass, room))) > room:
        room = count
    return passes[np.argsort(passes["time_s"][:count], kind="stable")]


@kernel
def _find(track: GroundTrack, reach_km: float, positions_km: Floats, passes: Records[Pass]) -> int:
    """Returns the number of passes, of which as many are written as there is room for."""
    sites, count = track.sites, 0
    segments = math.ceil((track.to_s - track.from_s) / _SEGMENT_S)
    for segment in range(segments):
        length_s = (track.to_s - track.from_s) / segments
        begin_s, is_last = track.from_s + segment * length_s, segment == segments - 1
        middle_s, end_s = begin_s + 0.5 * length_s, track.from_s + (segment + 1) * length_s
        up, ahead, left = _earth_fixed_axes(track, middle_s)
        for site in range(len(sites.spans)):
            speed_km_s = sites.spans[site].speed_km_s
            if segment == 0 or speed_km_s > 0:
                positions_km[0, site], positions_km[1, site], positions_km[2, site] = fixed_position(
                    sites, site, middle_s
                )
            place = positions_km[0, site], positions_km[1, site], positions_km[2, site]
            near_km = 1.05 * reach_km + _SEGMENT_BEND_KM + speed_km_s * _SEGMENT_S
            beyond_km = near_km if segment == 0 or is_last else 0.2 * near_km
            if abs(dot(place, left)) > near_km or abs(dot(place, ahead)) > _SEGMENT_TAN * dot(place, up) + beyond_km:
                continue
            abeam = abeam_near(track, site, middle_s, 0.0)
            # The ends overlap by more than the solver's tolerance, and `_is_new` takes out what is then found twice.
            inside = begin_s - 2 * _TOLERANCE_S <= abeam.time_s <= end_s + 2 * _TOLERANCE_S
            close = math.hypot(abeam.cross_km, abeam.ahead_km) <= reach_km and abeam.depth_km < abeam.radius_km
            if inside and close and _is_new(passes, count, site, abeam.time_s, begin_s):
                if count < len(passes):
                    found = passes[count]
                    found.time_s, found.site, found.cross_km = abeam.time_s, site, abeam.cross_km
                    found.radius_km, found.depth_km = abeam.radius_km, abeam.depth_km
                count += 1
    return count


@kernel
def _is_new(passes: Records[Pass], count: int, site: int, time_s: float, begin_s: float) -> bool:
    if time_s > begin_s + 1:
        return True
    for index in range(min(count, len(passes)) - 1, -1, -1):
        if passes[index].time_s < begin_s - 2 * _SEGMENT_S:
            break
        if passes[index].site == site and abs(passes[index].time_s - time_s) < 1:
            return False
    return True


@kernel
def _earth_fixed_axes(track: GroundTrack, time_s: float) -> tuple[Vector, Vector, Vector]:
    """Up, ahead and left, along the track over the ground."""
    position, velocity = motion_at(track.ephemeris, time_s)
    spin = track.sites.rotation_rad_s
    relative, back_rad = plus_times(velocity, spin, (position[1], -position[0], 0.0)), -track.sites.sidereal_rad
    up = turned(unit(position), back_rad - spin * time_s)
    left = turned(unit(cross(position, relative)), back_rad - spin * time_s)
    return up, cross(left, up), left


def motions_at(track: GroundTrack, passes: Records[Pass]) -> tuple[Floats, Floats, Floats]:
    """At each pass: the satellite's position and velocity, and the site's position. All are inertial."""
    vectors = np.zeros((3, len(passes), 3))
    _fill_motions(track, passes, vectors)
    return vectors[0], vectors[1], vectors[2]


@kernel
def _fill_motions(track: GroundTrack, passes: Records[Pass], vectors: Floats) -> None:
    for index in range(len(passes)):
        own = passes[index]
        position, velocity = motion_at(track.ephemeris, own.time_s)
        place = site_position(track, own.site, own.time_s, 0.0)
        for axis in range(3):
            vectors[0, index, axis], vectors[1, index, axis] = position[axis], velocity[axis]
            vectors[2, index, axis] = place[axis]
