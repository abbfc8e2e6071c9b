"""When a flight can transmit to a ground station or a relay."""

import math

from overflight.models.compilation import kernel
from overflight.models.constants import Floats
from overflight.models.detector.ephemeris_passes import GroundTrack
from overflight.models.detector.leg_contacts import ARC_HALF_S, RelayArc, relay_motion
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.sites import sin_elevation_of
from overflight.models.propagator.ephemeris import Ephemeris, motion_at
from overflight.models.records import Records
from overflight.models.vectors import dot, minus, plus_times

_LONGEST_HALF_PASS_S = 1800.0
_BISECTIONS = 16  # of that, to 0.03 s
_APPROACH_STEPS = 6


@kernel
def station_windows(track: GroundTrack, masks: Floats, passes: Records[Pass], windows_s: Floats) -> None:
    """Fill in when each pass rises above its mask (a sine) and sets again. One that stays below gets NaN."""
    for index in range(len(passes)):
        site, middle_s = passes[index].site, passes[index].time_s
        for end in range(2):
            inside_s, outside_s = middle_s, middle_s + (2 * end - 1) * _LONGEST_HALF_PASS_S
            outside_s = min(max(outside_s, track.from_s), track.to_s)
            if _sin_elevation(track, site, inside_s) < masks[index]:
                windows_s[index, end] = math.nan
                continue
            for _ in range(_BISECTIONS):
                time_s = 0.5 * (inside_s + outside_s)
                if _sin_elevation(track, site, time_s) >= masks[index]:
                    inside_s = time_s
                else:
                    outside_s = time_s
            windows_s[index, end] = inside_s


@kernel
def relay_link(
    ephemeris: Ephemeris, arc: RelayArc, duration_s: float, ground_km: float, delay_s: float
) -> tuple[float, float]:
    """The middle of the best transmission on an arc, and the km by which its range and line of sight hold.

    The satellite is taken to be `delay_s` late.
    """
    first_s = max(arc.middle_s - ARC_HALF_S, ephemeris.times_s[0] + delay_s) + 0.5 * duration_s
    last_s = min(arc.middle_s + ARC_HALF_S, ephemeris.times_s[-1] + delay_s) - 0.5 * duration_s
    if last_s < first_s:
        return arc.middle_s, -math.inf
    time_s = 0.5 * (first_s + last_s)
    for _ in range(_APPROACH_STEPS):
        relay, own = relay_motion(arc, time_s), motion_at(ephemeris, time_s - delay_s)
        gap, closing = minus(relay[0], own[0]), minus(relay[1], own[1])
        time_s = min(max(time_s - dot(gap, closing) / (dot(closing, closing) + 1e-12), first_s), last_s)
    clearance_km = math.inf
    for share in (-0.5, 0.0, 0.5):
        instant_s = time_s + share * duration_s
        clearance_km = min(clearance_km, relay_clearance_km(ephemeris, arc, instant_s, instant_s - delay_s, ground_km))
    return time_s, clearance_km


@kernel
def relay_clearance_km(ephemeris: Ephemeris, arc: RelayArc, time_s: float, own_s: float, ground_km: float) -> float:
    """By which the range and the line of sight hold at one time, with the satellite where it is at `own_s`."""
    position = motion_at(ephemeris, own_s)[0]
    sight = minus(relay_motion(arc, time_s)[0], position)
    length2 = dot(sight, sight)
    nearest = plus_times(position, min(max(-dot(position, sight) / (length2 + 1e-12), 0.0), 1.0), sight)
    return min(arc.range_km - math.sqrt(length2), math.sqrt(dot(nearest, nearest)) - ground_km)


@kernel
def relay_links(
    ephemeris: Ephemeris, arcs: Records[RelayArc], duration_s: float, ground_km: float, delays_s: Floats, links: Floats
) -> None:
    """Fill in a row of `links` with the `relay_link` of each arc."""
    for index in range(len(arcs)):
        links[index, 0], links[index, 1] = relay_link(ephemeris, arcs[index], duration_s, ground_km, delays_s[index])


@kernel
def _sin_elevation(track: GroundTrack, site: int, time_s: float) -> float:
    return sin_elevation_of(motion_at(track.ephemeris, time_s)[0], track.sites, site, time_s)
