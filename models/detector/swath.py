"""The edges of what a satellite sees on the ground, and the conditions that keep a site between them."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats
from overflight.models.detector.detector import Detector
from overflight.models.detector.ephemeris_passes import Abeam, GroundTrack, abeam_near
from overflight.models.detector.sites import fixed_position
from overflight.models.propagator.ephemeris import motion_at
from overflight.models.propagator.linearized import Condition
from overflight.models.records import Record, Records
from overflight.models.sensors.field_of_view import CrossTrack, narrowed
from overflight.models.sky import SensorLimits, Sky, sensor_limits
from overflight.models.vectors import dot

LOOK, STATION, RELAY = range(3)
CERTAIN = -1
LOW_EDGE, HIGH_EDGE, TOP, CLOCK = range(4)
"""A near access's conditions. The sum of the last, less its room, is the time of the pass."""
SAME_PASS_S = 1200.0
SPARE_KM = 0.02
"""Inside each edge, for what the last step of a refinement leaves."""
_VERTICAL_ERROR_RAD = math.radians(0.25)  # the horizon is taken about the radius, which is not quite the vertical
_MASK_SPARE_RAD = math.radians(0.03)  # for the curve of the track over a transmission
_WHOLE_SKY_RAD = math.radians(89.9)


class NearAccess(Record):
    """A pass on which a look or a transmission could be made, if the flight were shifted in time."""

    satellite: int
    task: int
    kind: int
    site: int
    """A target, a station or a relay's arc."""
    interval: int
    """Of the sensor's `CrossTrack`, or `CERTAIN` for an event that no burn of the program changes."""
    time_s: float
    """On the ephemeris."""
    shift_s: float
    """The least that makes it."""
    low_shift_s: float
    high_shift_s: float
    """Where the site is on each edge. For a relay, the least and the greatest delay."""
    first_s: float
    last_s: float
    """About how early and how late it can be made."""
    from_s: float
    until_s: float
    """Limits on its time, such as those of the daylight."""
    chord_s: float
    """How long after being abeam it can still begin."""


class SwathEdges(NamedTuple):
    """A sensor on a task's targets, or an antenna on the stations."""

    cross_track: CrossTrack
    masks_rad: Floats
    """Per site, the least elevation."""
    half_duration_s: float
    top_radius_km: float
    spare_km: float
    """Inside each edge."""
    sky: Sky
    limits: SensorLimits


def sensor_swath(detector: Detector, period: int) -> SwathEdges:
    sensor, instrument, planet = detector.sensor, detector.instrument, detector.forces.planet
    masks_rad = np.full(len(detector.periods[period].targets.spans), _VERTICAL_ERROR_RAD)
    # Over half a dwell, the Earth's turning carries a target across the track.
    drifts = not (sensor.cross_track.is_round or instrument.field_of_view.sweeps)
    spare_km = SPARE_KM + drifts * 0.5 * instrument.dwell_s * planet.rotation_rad_s * planet.radius_km
    return SwathEdges(
        sensor.cross_track, masks_rad, 0.0, instrument.max_radius_km, spare_km, detector.sky, sensor.limits
    )


def antenna_swath(detector: Detector) -> SwathEdges:
    receivers, anytime = detector.receivers, sensor_limits(None, None, None, None, None, False)
    view = CrossTrack.between((-_WHOLE_SKY_RAD, _WHOLE_SKY_RAD), is_round=True)
    places = receivers.stations.waypoints
    across_km, stretch = np.hypot(places["x_km"], places["y_km"]), receivers.stations.normal_stretch
    tilts_rad = np.abs(np.arctan2(stretch * places["z_km"], across_km) - np.arctan2(places["z_km"], across_km))
    masks_rad = detector.station_masks_rad + tilts_rad + _MASK_SPARE_RAD
    return SwathEdges(view, masks_rad, 0.5 * receivers.duration_s, math.inf, SPARE_KM, detector.sky, anytime)


@kernel
def view_of(track: GroundTrack, swath: SwathEdges, site: int) -> CrossTrack:
    """Within the site's own greatest off-nadir angle."""
    max_tan = track.sites.spans[site].max_tan
    return narrowed(swath.cross_track, max_tan) if max_tan < math.inf else swath.cross_track


@kernel
def edge_km(tangent: float, mask_rad: float, radius_km: float, ground_km: float) -> float:
    """How far to the left of the orbit's plane a line of sight meets the ground, or else the mask does."""
    off_nadir_rad = math.atan(abs(tangent))
    sine = min(radius_km / ground_km * math.sin(off_nadir_rad), 1.0)
    elevation_rad = max(math.acos(sine), mask_rad)
    angle_rad = math.acos(min(ground_km / radius_km * math.cos(elevation_rad), 1.0)) - elevation_rad
    return math.copysign(ground_km * math.sin(angle_rad), tangent)


@kernel
def ground_radius_km(track: GroundTrack, site: int, time_s: float) -> float:
    place = fixed_position(track.sites, site, time_s)
    return math.sqrt(dot(place, place))


@kernel
def beyond_edge(track: GroundTrack, swath: SwathEdges, own: NearAccess, edge: int, abeam: Abeam) -> tuple[float, ...]:
    """How far (km) the site lies to the left of an edge, and how that grows per second of shift and per km of rise."""
    view = view_of(track, swath, own.site)
    tangent = view.high[own.interval] if edge == HIGH_EDGE else view.low[own.interval]
    ground_km, mask_rad = ground_radius_km(track, own.site, abeam.time_s), swath.masks_rad[own.site]
    reach_km = edge_km(tangent, mask_rad, abeam.radius_km, ground_km)
    per_km = edge_km(tangent, mask_rad, abeam.radius_km + 1, ground_km) - reach_km
    if swath.half_duration_s:
        half_chord_km = swath.half_duration_s * abeam.speed_km_s
        reach_km = math.copysign(math.sqrt(max(reach_km**2 - half_chord_km**2, 0.0)), tangent)
    return abeam.cross_km - reach_km, abeam.cross_per_s - per_km * _rise_per_s(track, abeam), -per_km


@kernel
def fill_conditions(
    track: GroundTrack, swath: SwathEdges, accesses: Records[NearAccess], conditions: Records[Condition]
) -> None:
    """Fill in a row of four `conditions` for each near access, and its `chord_s`."""
    for index in range(len(accesses)):
        own, rows = accesses[index], conditions[index, :]
        for edge in (LOW_EDGE, HIGH_EDGE):
            shift_s, sign = (own.high_shift_s, 1.0) if edge == HIGH_EDGE else (own.low_shift_s, -1.0)
            abeam, row = abeam_near(track, own.site, own.time_s, shift_s), rows[edge]
            beyond_km, per_s, per_km = beyond_edge(track, swath, own, edge, abeam)
            row.time_s, row.shift, row.left, row.rise = abeam.time_s, sign * per_s, -sign, sign * per_km
            row.room = sign * (per_s * shift_s - beyond_km) - swath.spare_km
        abeam = abeam_near(track, own.site, own.time_s, own.shift_s)
        top, clock = rows[TOP], rows[CLOCK]
        top.time_s, top.shift, top.rise = abeam.time_s, _rise_per_s(track, abeam), 1.0
        top.room = swath.top_radius_km - SPARE_KM - abeam.radius_km + top.shift * own.shift_s
        clock.time_s, clock.shift, clock.delay = abeam.time_s, abeam.time_per_s, 1.0
        clock.room = abeam.time_per_s * own.shift_s - abeam.time_s
        own.chord_s = 0.0
        if swath.cross_track.is_round:
            ground_km = ground_radius_km(track, own.site, abeam.time_s)
            widest = view_of(track, swath, own.site).widest
            reach_km = edge_km(widest, swath.masks_rad[own.site], abeam.radius_km, ground_km)
            half_chord_km = 0.97 * math.sqrt(max(reach_km**2 - abeam.cross_km**2, 0.0))
            own.chord_s = half_chord_km / abeam.speed_km_s - 2 * swath.half_duration_s


@kernel
def _rise_per_s(track: GroundTrack, abeam: Abeam) -> float:
    """A shift moves the pass round the orbit, where the radius differs."""
    position, velocity = motion_at(track.ephemeris, abeam.time_s)
    return dot(position, velocity) / abeam.radius_km * abeam.time_per_s
