"""The accesses of a trajectory that has an ephemeris: the targets that it sees, and its contacts."""

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Flags, Floats, Ints
from overflight.models.detector.ephemeris_passes import FARTHEST_KM, GroundTrack, motions_at, passes_within
from overflight.models.detector.leg_contacts import ARC_HALF_S, Contact, Receivers
from overflight.models.detector.leg_passes import Pass
from overflight.models.detector.links import relay_links, station_windows
from overflight.models.detector.margins import keep_margins, raised_masks, relay_margins
from overflight.models.detector.sites import Sites, inertial_place
from overflight.models.detector.visibility import LONGEST_HALF_PASS_S, Viewing
from overflight.models.propagator.dispersion import Dispersion
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.records import Records, in_time_order, joined, zeros
from overflight.models.sensors.field_of_view import FieldOfView, Sight
from overflight.models.sky import SensorLimits, Sky, sensor_works
from overflight.models.vectors import dot, minus, unit

SPARE_KM = 2e-3
"""Inside each limit: the verifier starts from rows that may be a metre off."""
RELAY_SPARE_KM = 0.1
"""For the fit of a relay's arcs."""
_SPARE_SINE = 1e-5
_LEAST_ELEVATION_SINE = 1e-3
_CLEAR_S = 1.0  # between a look and a transmission


def looks_on_ephemeris(
    viewing: Viewing, view: FieldOfView, dispersion: Dispersion | None, reach_km: float
) -> Records[Pass]:
    """Each pass on which the sensor sees its target: at the moment abeam, or as near to it as the times allow."""
    track, cross_track, sky, limits, max_radius_km, _ = viewing
    passes = _within_windows(track, passes_within(track, reach_km))
    positions_km, velocities_km_s, places_km = motions_at(track, passes)
    sight = Sight.of(positions_km, velocities_km_s, places_km)
    seen = np.linalg.norm(positions_km, axis=1) <= max_radius_km
    seen &= np.hypot(sight.ahead, sight.left) + SPARE_KM <= track.sites.spans["max_tan"][passes["site"]] * sight.down
    for side in (-1, 1):
        seen &= view.contains(sight._replace(left=sight.left + side * SPARE_KM))
    _check_conditions(track.sites, sky, limits, passes, positions_km, seen)
    return keep_margins(dispersion, track, cross_track, passes[seen]) if dispersion else passes[seen]


def _within_windows(track: GroundTrack, passes: Records[Pass]) -> Records[Pass]:
    """A pass that the end of its site's window cuts is taken at that end."""
    spans = track.sites.spans[passes["site"]]
    times_s = np.clip(passes["time_s"], spans["from_s"], spans["until_s"])
    near = (
        (np.abs(times_s - passes["time_s"]) < LONGEST_HALF_PASS_S) & (track.from_s <= times_s) & (times_s <= track.to_s)
    )
    passes["time_s"] = times_s
    return passes[near][np.argsort(times_s[near], kind="stable")]


def contacts_on_ephemeris(
    trajectory: Trajectory, receivers: Receivers, masks_rad: Floats, ground_km: float, busy_s: Floats, ends_s: Floats
) -> Records[Contact]:
    """A pass over a station offers several: in its middle, clear of each of `busy_s`, and just before `ends_s`."""
    until_s, duration_s = trajectory.up_until_s, receivers.duration_s
    parts = [_relay_contacts(trajectory, receivers, ground_km)]
    if len(masks_rad):
        parts += _station_contacts(*station_spans(trajectory, receivers, masks_rad), duration_s, busy_s, ends_s)
    contacts = in_time_order(joined(parts))
    return contacts[(contacts["time_s"] > 0) & (contacts["time_s"] + duration_s <= until_s)]


def _relay_contacts(trajectory: Trajectory, receivers: Receivers, ground_km: float) -> Records[Contact]:
    ephemeris, dispersion, duration_s = trajectory.ephemeris, trajectory.dispersion, receivers.duration_s
    arcs = receivers.arcs[receivers.arcs["middle_s"] - ARC_HALF_S < trajectory.up_until_s]
    relay_links(ephemeris, arcs, duration_s, ground_km, np.zeros(len(arcs)), links := np.zeros((len(arcs), 2)))
    linked = links[:, 1] >= RELAY_SPARE_KM
    if dispersion and any(dispersion.margins):
        delays_s, asked_km = relay_margins(dispersion, ephemeris, links[:, 0])
        for sign in (-1.0, 0.0, 1.0):
            relay_links(ephemeris, arcs, duration_s, ground_km, sign * delays_s, moved := np.zeros(links.shape))
            linked &= moved[:, 1] >= RELAY_SPARE_KM + asked_km
    return _contacts(links[linked, 0] - 0.5 * duration_s, arcs["relay"][linked])


def station_spans(trajectory: Trajectory, receivers: Receivers, masks_rad: Floats) -> tuple[Floats, Ints]:
    """When it is above a station's mask by the margins, and which receiver that is."""
    track = GroundTrack(trajectory.ephemeris, receivers.stations, 0.0, trajectory.up_until_s, True)
    passes, dispersion = passes_within(track, FARTHEST_KM), trajectory.dispersion
    masks, spans_s = (np.sin(masks_rad) + _SPARE_SINE)[passes["site"]], np.zeros((len(passes), 2))
    station_windows(track, raised_masks(dispersion, track, passes, masks) if dispersion else masks, passes, spans_s)
    is_above = spans_s[:, 1] > spans_s[:, 0]
    return spans_s[is_above], passes["site"][is_above] + receivers.relay_count


def _station_contacts(
    spans_s: Floats, receivers: Ints, duration_s: float, busy_s: Floats, ends_s: Floats
) -> list[Records[Contact]]:
    long_enough = spans_s[:, 1] - spans_s[:, 0] >= duration_s
    (first_s, set_s), numbers = spans_s[long_enough].T, receivers[long_enough]
    last_s = set_s - duration_s
    parts = [_contacts(0.5 * (first_s + last_s), numbers)]
    wanted_s = np.sort(np.concatenate([busy_s + _CLEAR_S, np.append(busy_s, ends_s) - duration_s - _CLEAR_S]))
    begins, stops = np.searchsorted(wanted_s, first_s), np.searchsorted(wanted_s, last_s)
    parts += [_contacts(wanted_s[begins[k] : stops[k]], numbers[k]) for k in np.flatnonzero(stops > begins)]
    return parts


def _contacts(times_s: Floats, receivers: Ints) -> Records[Contact]:
    contacts = zeros(Contact, len(times_s))
    contacts["time_s"], contacts["receiver"] = times_s, receivers
    return contacts


@kernel
def _check_conditions(
    sites: Sites, sky: Sky, limits: SensorLimits, passes: Records[Pass], positions_km: Floats, seen: Flags
) -> None:
    """Clear `seen` where the target is under the horizon or outside its times, or the sky stops the sensor."""
    for index in range(len(passes)):
        if seen[index]:
            site, time_s = passes[index].site, passes[index].time_s
            position = positions_km[index, 0], positions_km[index, 1], positions_km[index, 2]
            place, up = inertial_place(sites, site, time_s)
            seen[index] = (
                dot(unit(minus(position, place)), up) > _LEAST_ELEVATION_SINE
                and sites.spans[site].from_s <= time_s <= sites.spans[site].until_s
                and sensor_works(sky, limits, time_s, up, position)
            )
