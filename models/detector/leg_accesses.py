"""The accesses of a mean-element trajectory, slot by slot: the targets that it sees, and its contacts."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Floats, Ints
from overflight.models.detector.crossings import INCLINATION_SLACK_RAD, Crossings, empty_crossings, fill_crossings
from overflight.models.detector.leg_contacts import ARC_HALF_S, Contact, Receivers, relay_contacts, station_contacts
from overflight.models.detector.leg_passes import Pass, PassLimits, SensorModel, find_passes, keep_looks
from overflight.models.detector.sites import POLAR_RADIUS_SHARE, Sites
from overflight.models.forces import ForceModel
from overflight.models.propagator.leg import LONGEST_LEG_S, Leg, apsides_km
from overflight.models.records import Record, Records, zeros
from overflight.models.sensors.field_of_view import half_swath_km
from overflight.models.sky import Sky

MOST_PASSES = 11
"""Of one site in a leg."""
_EVENTS_PER_CALL = 4096
_HEADROOM_KM = 30.0  # crossings are built for a little more than today's apogee, so that they last


class ScreenExtent(Record):
    """The orbits that a screen's crossings were built for."""

    crossing_count: int
    reach_km: float
    i_rad: float
    top_km: float
    i_spread_rad: float
    """Inclinations may differ from `i_rad` by this, beyond the crossings' own slack."""


class Environment(NamedTuple):
    """All that one sensor has before it in one period."""

    forces: ForceModel
    sky: Sky
    targets: Sites
    receivers: Receivers
    sensor: SensorModel


class SiteScreen(NamedTuple):
    """The crossings for a set of sites, the orbit that they were built for, and room for one leg's passes."""

    wanted: Ints
    crossings: Crossings
    built: Records[ScreenExtent]
    passes: Records[Pass]


class Screens(NamedTuple):
    """The screens of targets and of stations, and work space, so that flying allocates nothing."""

    targets: SiteScreen
    stations: SiteScreen
    contacts: Records[Contact]


def new_screens(environment: Environment, wanted: Ints, i_spread_rad: float = 0.0) -> Screens:
    """For the `wanted` targets."""

    def screen(sites: Ints) -> SiteScreen:
        extent = zeros(ScreenExtent, 1)
        extent["i_spread_rad"] = i_spread_rad
        return SiteScreen(sites, empty_crossings(len(sites)), extent, zeros(Pass, MOST_PASSES * len(sites) + 1))

    receivers = environment.receivers
    most = receivers.relay_count * (int(LONGEST_LEG_S / ARC_HALF_S) + 4) + MOST_PASSES * len(receivers.masks)
    return Screens(screen(wanted), screen(np.arange(len(receivers.masks))), zeros(Contact, most + 1))


@kernel
def update_crossings(environment: Environment, screens: Screens, i_rad: float, top_km: float, time_s: float) -> None:
    """Make the crossings fit the slot centred on `time_s`, for orbits of this inclination up to the radius `top_km`."""
    built, ground_km = screens.targets.built[0], POLAR_RADIUS_SHARE * environment.forces.planet.radius_km
    moving = len(environment.targets.waypoints) > len(environment.targets.spans)
    if not moving and top_km <= built.top_km and abs(i_rad - built.i_rad) < 0.5 * INCLINATION_SLACK_RAD:
        return
    built.i_rad, built.top_km = i_rad, top_km + _HEADROOM_KM
    sensor, screen = environment.sensor, screens.targets
    built.reach_km = half_swath_km(sensor.cross_track, min(built.top_km, sensor.max_radius_km), ground_km)
    built.reach_km -= min(sensor.margin_km, 0.0)
    built.crossing_count = fill_crossings(
        screen.crossings,
        environment.targets,
        screen.wanted,
        i_rad,
        built.reach_km + built.i_spread_rad * ground_km,
        time_s,
    )

    screen, mask = screens.stations, 0.5 * math.pi
    for sine in environment.receivers.masks:
        mask = min(mask, math.asin(sine))
    horizon = math.acos(ground_km * math.cos(mask) / built.top_km) - mask
    reach_km = screen.built[0].reach_km = environment.forces.planet.radius_km * math.sin(horizon)
    screen.built[0].crossing_count = fill_crossings(
        screen.crossings,
        environment.receivers.stations,
        screen.wanted,
        i_rad,
        reach_km + built.i_spread_rad * ground_km,
        time_s,
    )


@inlined
def _parts(before: Leg, after: Leg, from_s: float, to_s: float) -> tuple[tuple[Leg, float, float], ...]:
    """Each leg, with the part of a time that is flown on it."""
    change_s = min(max(after.start_s, from_s), to_s)
    return (before, from_s, change_s), (after, change_s, to_s)


@inlined
def slot_looks(
    environment: Environment,
    screen: SiteScreen,
    before: Leg,
    after: Leg,
    from_s: float,
    to_s: float,
) -> int:
    """Write the slot's looks to `screen.passes`, in no order, and return their number."""
    count, built = 0, screen.built[0]
    reach = PassLimits(built.reach_km, environment.sensor.cross_track.widest, -environment.sensor.margin_km)
    for leg, begin_s, end_s in _parts(before, after, from_s, to_s):
        if end_s > begin_s:
            room = screen.passes[count:]
            found = find_passes(
                leg, environment.targets, screen.crossings, built.crossing_count, begin_s, end_s, reach, room
            )
            count += keep_looks(leg, environment.targets, environment.sensor, environment.sky, room, found)
    return count


@kernel
def slot_contacts(
    environment: Environment, screens: Screens, before: Leg, after: Leg, from_s: float, to_s: float
) -> int:
    """Write the slot's contacts to `screens.contacts`, in time order, and return their number."""
    count, screen, contacts = 0, screens.stations, screens.contacts
    arcs, _, stations, _, duration_s, margin_km = environment.receivers
    for leg, begin_s, end_s in _parts(before, after, from_s, to_s):
        if end_s <= begin_s:
            continue
        ground_km, built = environment.forces.planet.radius_km, screen.built[0]
        count += relay_contacts(leg, arcs, begin_s, end_s, duration_s, margin_km, ground_km, contacts[count:])
        if built.crossing_count:
            reach = PassLimits(built.reach_km, math.inf, 0.0)
            found = find_passes(
                leg, stations, screen.crossings, built.crossing_count, begin_s, end_s, reach, screen.passes
            )
            count += station_contacts(leg, environment.receivers, screen.passes[:found], contacts[count:])
    kept = 0
    for index in range(count):
        time_s, receiver, place = contacts[index].time_s, contacts[index].receiver, kept
        if time_s <= after.last_impulse_s <= time_s + duration_s:
            continue  # the range was found as if there were no impulse during the transmission
        while place > 0 and contacts[place - 1].time_s > time_s:
            contacts[place] = contacts[place - 1]
            place -= 1
        contacts[place].time_s, contacts[place].receiver = time_s, receiver
        kept += 1
    return kept


def accesses_on_legs(
    environment: Environment, edges_s: Floats, legs: Records[Leg]
) -> Iterator[tuple[Records[Pass], Records[Contact]]]:
    """The looks and contacts of the slots on which `legs` begin, all but the last. They come in parts, in order."""
    slot = 0
    while slot < len(legs) - 1:
        screens = new_screens(environment, np.arange(len(environment.targets.spans)))
        looks = zeros(Pass, len(screens.targets.passes) + _EVENTS_PER_CALL)
        contacts = zeros(Contact, len(screens.contacts) + _EVENTS_PER_CALL)
        slots, look_count, contact_count = _detect(environment, screens, edges_s[slot:], legs[slot:], looks, contacts)
        yield looks[np.argsort(looks["time_s"][:look_count], kind="stable")], contacts[:contact_count]
        slot += slots


@kernel
def _detect(
    environment: Environment,
    screens: Screens,
    edges_s: Floats,
    legs: Records[Leg],
    looks: Records[Pass],
    contacts: Records[Contact],
) -> tuple[int, int, int]:
    """Stops early if an array is nearly full. Returns the numbers of slots, looks and contacts."""
    look_count = contact_count = 0
    look_room, contact_room = len(screens.targets.passes), len(screens.contacts)
    for slot in range(len(legs) - 1):
        if min(len(looks) - look_count - look_room, len(contacts) - contact_count - contact_room) < 0:
            return slot, look_count, contact_count
        before, after, from_s, to_s = legs[slot], legs[slot + 1], edges_s[slot], edges_s[slot + 1]
        top_km = max(apsides_km(before, from_s)[1], apsides_km(after, after.start_s)[1])
        # After a turn of the plane, the flight before it and the flight after it each need crossings of their own.
        turn_s = after.start_s if abs(after.i_rad - before.i_rad) > 0.25 * INCLINATION_SLACK_RAD else from_s
        for i_rad, begin_s, end_s in ((before.i_rad, from_s, turn_s), (after.i_rad, turn_s, to_s)):
            if end_s <= begin_s:
                continue
            update_crossings(environment, screens, i_rad, top_km, 0.5 * (from_s + to_s))
            for index in range(slot_looks(environment, screens.targets, before, after, begin_s, end_s)):
                looks[look_count] = screens.targets.passes[index]
                look_count += 1
            for index in range(slot_contacts(environment, screens, before, after, begin_s, end_s)):
                contacts[contact_count] = screens.contacts[index]
                contact_count += 1
    return len(legs) - 1, look_count, contact_count
