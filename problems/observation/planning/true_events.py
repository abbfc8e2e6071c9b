"""The looks and contacts of a flight in the full model."""

import math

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
from overflight.models.propagator.ephemeris import Ephemeris
from overflight.models.records import Records, in_time_order, joined, zeros
from overflight.models.sensors.field_of_view import Sight, half_swath_km
from overflight.models.sky import SensorLimits, Sky, sensor_works
from overflight.models.vectors import dot, minus, unit
from overflight.problems.observation.planning.model import MissionModel, limits_of

INSIDE_PERIOD_S = 1e-3
SPARE_KM = 2e-3
"""Inside each limit: the verifier starts from rows that may be a metre off."""
RELAY_SPARE_KM = 0.1
"""For the fit of a relay's arcs."""
_SPARE_SINE = 1e-5
_LEAST_ELEVATION_SINE = 1e-3
POLAR_RADIUS_SHARE = 0.996
_CLEAR_S = 1.0  # between a look and a transmission


def true_looks(
    model: MissionModel, satellite: int, ephemeris: Ephemeris, dispersion: Dispersion, until_s: float
) -> Records[Pass]:
    """Each pass on which the sensor sees its target: at the moment abeam, or as near to it as the times allow."""
    scenario, found = model.scenario, [zeros(Pass, 0)]
    view, ground_km = (
        scenario.satellites[satellite].sensor.field_of_view,
        POLAR_RADIUS_SHARE * scenario.planet.radius_km,
    )
    reach_km = 1.01 * half_swath_km(view.cross_track(), top_radius_km(ephemeris), ground_km) + 1.0
    for task in range(len(scenario.tasks)):
        track, _, sky, limits, max_radius_km, _ = viewing_of(model, satellite, ephemeris, task, until_s, 0.0)
        if track.to_s <= track.from_s:
            continue
        passes = _within_windows(track, passes_within(track, reach_km))
        positions_km, velocities_km_s, places_km = motions_at(track, passes)
        sight = Sight.of(positions_km, velocities_km_s, places_km)
        seen = np.linalg.norm(positions_km, axis=1) <= max_radius_km
        seen &= (
            np.hypot(sight.ahead, sight.left) + SPARE_KM <= track.sites.spans["max_tan"][passes["site"]] * sight.down
        )
        for side in (-1, 1):
            seen &= view.contains(sight._replace(left=sight.left + side * SPARE_KM))
        _check_conditions(track.sites, sky, limits, passes, positions_km, seen)
        found.append(keep_margins(dispersion, track, view.cross_track(), passes[seen]))
    return joined(found)


def viewing_of(
    model: MissionModel, satellite: int, ephemeris: Ephemeris, task: int, until_s: float, spare_rad: float
) -> Viewing:
    """One task's targets from a flight, a little inside every limit."""
    scenario, environment, period = model.scenario, model.environments[task], model.scenario.tasks[task]
    sensor, cautious = scenario.satellites[satellite].sensor, model.fleet[satellite].sensor
    # The sky's limits lie halfway between the planned and the true ones: the tables need some margin too.
    limits = SensorLimits(*(0.5 * (a + b) for a, b in zip(cautious.limits, limits_of(sensor, False), strict=True)))
    from_s, to_s = period.start_s + INSIDE_PERIOD_S, min(period.due_s, until_s) - INSIDE_PERIOD_S
    track = GroundTrack(ephemeris, environment.targets, from_s, to_s, cautious.cross_track.is_round)
    max_radius_km = scenario.planet.radius_km + scenario.limits.max_look_height_km - SPARE_KM
    return Viewing(track, sensor.field_of_view.cross_track(), environment.sky, limits, max_radius_km, spare_rad)


def _within_windows(track: GroundTrack, passes: Records[Pass]) -> Records[Pass]:
    """A pass that the end of its site's window cuts is taken at that end."""
    spans = track.sites.spans[passes["site"]]
    times_s = np.clip(passes["time_s"], spans["from_s"], spans["until_s"])
    near = (
        (np.abs(times_s - passes["time_s"]) < LONGEST_HALF_PASS_S) & (track.from_s <= times_s) & (times_s <= track.to_s)
    )
    passes["time_s"] = times_s
    return passes[near][np.argsort(times_s[near], kind="stable")]


def true_contacts(
    model: MissionModel,
    ephemeris: Ephemeris,
    dispersion: Dispersion,
    until_s: float,
    looks_s: Floats,
    dwell_s: float = 0.0,
) -> Records[Contact]:
    receivers, downlink = model.environments[0].receivers, model.scenario.downlink
    if downlink is None or until_s <= 0:
        return zeros(Contact, 0)
    arcs = receivers.arcs[receivers.arcs["middle_s"] - ARC_HALF_S < until_s]
    links, ground_km = np.zeros((len(arcs), 2)), model.scenario.planet.radius_km
    relay_links(ephemeris, arcs, downlink.duration_s, ground_km, np.zeros(len(arcs)), links)
    linked = links[:, 1] >= RELAY_SPARE_KM
    if any(dispersion.margins):
        delays_s, asked_km = relay_margins(dispersion, ephemeris, links[:, 0])
        for sign in (-1.0, 0.0, 1.0):
            relay_links(
                ephemeris, arcs, downlink.duration_s, ground_km, sign * delays_s, moved := np.zeros(links.shape)
            )
            linked &= moved[:, 1] >= RELAY_SPARE_KM + asked_km
    parts = [_contacts(links[linked, 0] - 0.5 * downlink.duration_s, arcs["relay"][linked])]
    if downlink.stations:
        masks = np.sin([station.min_elevation_rad for station in downlink.stations]) + _SPARE_SINE
        ends_s = np.array([task.end_s for task in model.scenario.tasks])
        looks_s = np.concatenate([looks_s - 0.5 * dwell_s, looks_s + 0.5 * dwell_s]) if dwell_s else looks_s
        track = GroundTrack(ephemeris, receivers.stations, 0.0, until_s, True)
        parts += _station_contacts(track, dispersion, receivers, masks, looks_s, ends_s)
    contacts = in_time_order(joined(parts))
    return contacts[(contacts["time_s"] > 0) & (contacts["time_s"] + downlink.duration_s <= until_s)]


def top_radius_km(ephemeris: Ephemeris) -> float:
    return math.sqrt((ephemeris.states[:, :3] ** 2).sum(axis=1).max(initial=0.0)) + 1.0


def _station_contacts(
    track: GroundTrack, dispersion: Dispersion, receivers: Receivers, masks: Floats, looks_s: Floats, ends_s: Floats
) -> list[Records[Contact]]:
    """A transmission is centred on its pass. It may also keep clear of a look, or end with a task's period."""
    passes, duration_s = passes_within(track, FARTHEST_KM), receivers.duration_s
    windows_s = np.zeros((len(passes), 2))
    station_windows(track, raised_masks(dispersion, track, passes, masks[passes["site"]]), passes, windows_s)
    long_enough = windows_s[:, 1] - windows_s[:, 0] >= duration_s
    (first_s, set_s), numbers = windows_s[long_enough].T, passes["site"][long_enough] + receivers.relay_count
    last_s = set_s - duration_s
    parts = [_contacts(0.5 * (first_s + last_s), numbers)]
    wanted_s = np.sort(np.concatenate([looks_s + _CLEAR_S, np.append(looks_s, ends_s) - duration_s - _CLEAR_S]))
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
