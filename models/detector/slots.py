"""One satellite flown through time slots, with at most one impulse in each: its looks and its contacts."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Floats, Ints, Vector
from overflight.models.detector.crossings import INCLINATION_SLACK_RAD, Crossings, empty_crossings, fill_crossings
from overflight.models.detector.leg_contacts import ARC_HALF_S, Contact, Receivers, relay_contacts, station_contacts
from overflight.models.detector.leg_passes import Pass, PassLimits, SensorModel, find_passes, keep_looks
from overflight.models.detector.sites import Sites
from overflight.models.forces import ForceModel
from overflight.models.propagator.leg import LONGEST_LEG_S, Leg, apsides_km, elements_at, start_leg
from overflight.models.propagator.leg_margins import carry_margins
from overflight.models.propagator.mean_elements import after_impulse
from overflight.models.records import Record, Records, zeros
from overflight.models.rocket import delta_v_between, mass_after
from overflight.models.sensors.field_of_view import half_swath_km
from overflight.models.sky import Sky

MOST_PASSES = 11
"""Of one site in a leg."""
_POLAR_RADIUS_SHARE = 0.996  # no ground lies nearer the centre than this share of the equatorial radius
_MOST_ECCENTRICITY, _LARGEST_ORBIT_KM = 0.15, 10_000.0  # beyond these the series and the crossings' bounds fail
_HEADROOM_KM = 30.0  # crossings are built for a little more than today's apogee, so that they last


class Manoeuvre(Record):
    """An impulse, `delay_s` into its slot. All three parts zero means no impulse."""

    delay_s: float
    radial_m_s: float
    along_m_s: float
    cross_m_s: float


class ScreenExtent(Record):
    """The orbits that a screen's crossings were built for."""

    crossing_count: int
    reach_km: float
    i_rad: float
    top_km: float
    i_spread_rad: float
    """Inclinations may differ from `i_rad` by this, beyond the crossings' own slack."""


class Spacecraft(NamedTuple):
    """A satellite as the plan may use it: each limit lies a margin inside the real one."""

    min_mass_kg: float
    exhaust_km_s: float
    drag_area_km2: float
    min_radius_km: float
    max_impulse_m_s: float
    min_impulse_gap_s: float
    sensor: SensorModel
    burn_error_share: float
    max_radius_km: float


class Environment(NamedTuple):
    """All that a satellite flies through during one task."""

    forces: ForceModel
    sky: Sky
    targets: Sites
    receivers: Receivers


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
    """A detector for the `wanted` targets."""

    def screen(sites: Ints) -> SiteScreen:
        extent = zeros(ScreenExtent, 1)
        extent["i_spread_rad"] = i_spread_rad
        return SiteScreen(sites, empty_crossings(len(sites)), extent, zeros(Pass, MOST_PASSES * len(sites) + 1))

    receivers = environment.receivers
    most = receivers.relay_count * (int(LONGEST_LEG_S / ARC_HALF_S) + 4) + MOST_PASSES * len(receivers.masks)
    return Screens(screen(wanted), screen(np.arange(len(receivers.masks))), zeros(Contact, most + 1))


@kernel
def update_crossings(
    environment: Environment, spacecraft: Spacecraft, screens: Screens, i_rad: float, top_km: float, time_s: float
) -> None:
    """Make the crossings fit the slot centred on `time_s`, for orbits of this inclination up to the radius `top_km`."""
    built, ground_km = screens.targets.built[0], _POLAR_RADIUS_SHARE * environment.forces.planet.radius_km
    moving = len(environment.targets.waypoints) > len(environment.targets.spans)
    if not moving and top_km <= built.top_km and abs(i_rad - built.i_rad) < 0.5 * INCLINATION_SLACK_RAD:
        return
    built.i_rad, built.top_km = i_rad, top_km + _HEADROOM_KM
    sensor, screen = spacecraft.sensor, screens.targets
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


@kernel
def burn(
    environment: Environment, spacecraft: Spacecraft, before: Leg, after: Leg, time_s: float, impulse_m_s: Vector
) -> None:
    """Start the leg `after` from `before` at `time_s`, with an impulse that may be zero."""
    radial, along, cross = 1e-3 * impulse_m_s[0], 1e-3 * impulse_m_s[1], 1e-3 * impulse_m_s[2]
    mean, size = elements_at(before, time_s), math.sqrt(radial * radial + along * along + cross * cross)
    after.mass_kg, after.last_impulse_s = before.mass_kg, before.last_impulse_s
    if size > 0:
        mean = after_impulse(mean, environment.forces.planet.mu_km3_s2, (radial, along, cross))
        after.mass_kg, after.last_impulse_s = mass_after(before.mass_kg, size, spacecraft.exhaust_km_s), time_s
    start_leg(after, time_s, mean, environment.forces, spacecraft.drag_area_km2 / after.mass_kg)
    carry_margins(before, after, spacecraft.burn_error_share, size, abs(cross))


@kernel
def survives(spacecraft: Spacecraft, before: Leg, after: Leg, end_s: float) -> bool:
    """Whether the satellite stays high enough up to the start of `after`, and in the model's range until `end_s`."""
    return (
        apsides_km(before, after.start_s)[0] >= spacecraft.min_radius_km
        and apsides_km(after, after.start_s)[0] >= spacecraft.min_radius_km  # or else the drag that follows is nonsense
        and apsides_km(after, end_s)[0] >= spacecraft.min_radius_km
        and after.ex**2 + after.ey**2 <= _MOST_ECCENTRICITY**2
        and after.a_km <= _LARGEST_ORBIT_KM
        and (spacecraft.max_radius_km == math.inf or apsides_km(after, end_s)[1] <= spacecraft.max_radius_km)
    )


@kernel
def _parts(before: Leg, after: Leg, from_s: float, to_s: float) -> tuple[tuple[Leg, float, float], ...]:
    """Each leg, with the part of a time that is flown on it."""
    change_s = min(max(after.start_s, from_s), to_s)
    return (before, from_s, change_s), (after, change_s, to_s)


@inlined
def slot_looks(
    environment: Environment,
    spacecraft: Spacecraft,
    screen: SiteScreen,
    before: Leg,
    after: Leg,
    from_s: float,
    to_s: float,
) -> int:
    """Write the slot's looks to `screen.passes`, in no order, and return their number."""
    count, built = 0, screen.built[0]
    reach = PassLimits(built.reach_km, spacecraft.sensor.cross_track.widest, -spacecraft.sensor.margin_km)
    for leg, begin_s, end_s in _parts(before, after, from_s, to_s):
        if end_s > begin_s:
            room = screen.passes[count:]
            found = find_passes(
                leg, environment.targets, screen.crossings, built.crossing_count, begin_s, end_s, reach, room
            )
            count += keep_looks(leg, environment.targets, spacecraft.sensor, environment.sky, room, found)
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


@kernel
def delta_v_left_m_s(spacecraft: Spacecraft, mass_kg: float, final_mass_kg: float) -> float:
    return delta_v_between(mass_kg, final_mass_kg, 1e3 * spacecraft.exhaust_km_s)


@kernel
def allowed_manoeuvre(
    spacecraft: Spacecraft, before: Leg, manoeuvre: Manoeuvre, from_s: float, to_s: float
) -> tuple[float, Vector]:
    """The time and impulse (m/s) as the limits let them be: delayed to keep the gap, and cut to the engine and tank."""
    size = math.sqrt(manoeuvre.radial_m_s**2 + manoeuvre.along_m_s**2 + manoeuvre.cross_m_s**2)
    time_s = max(from_s + manoeuvre.delay_s, from_s, before.last_impulse_s + spacecraft.min_impulse_gap_s)
    most = min(spacecraft.max_impulse_m_s, delta_v_left_m_s(spacecraft, before.mass_kg, spacecraft.min_mass_kg))
    if size == 0 or time_s >= to_s or most <= 0:
        return from_s, (0.0, 0.0, 0.0)
    share = min(1.0, most / size)
    return time_s, (share * manoeuvre.radial_m_s, share * manoeuvre.along_m_s, share * manoeuvre.cross_m_s)


@kernel
def fly_slots(
    environment: Environment,
    spacecraft: Spacecraft,
    screens: Screens,
    edges_s: Floats,
    manoeuvres: Records[Manoeuvre],
    legs: Records[Leg],
    looks: Records[Pass],
    contacts: Records[Contact],
) -> tuple[int, int, int, bool]:
    """Fly from `legs[0]` through the slots between `edges_s`, filling `legs[1:]`, `looks` and `contacts`.

    Stops early if an array is nearly full or the satellite is lost. Returns the numbers of slots, looks and
    contacts, and whether it is still up.
    """
    look_count = contact_count = 0
    look_room, contact_room = len(screens.targets.passes), len(screens.contacts)
    for slot in range(len(manoeuvres)):
        if min(len(looks) - look_count - look_room, len(contacts) - contact_count - contact_room) < 0:
            return slot, look_count, contact_count, True
        before, after, from_s, to_s = legs[slot], legs[slot + 1], edges_s[slot], edges_s[slot + 1]
        time_s, impulse_m_s = allowed_manoeuvre(spacecraft, before, manoeuvres[slot], from_s, to_s)
        burn(environment, spacecraft, before, after, time_s, impulse_m_s)
        if not survives(spacecraft, before, after, to_s):
            return slot, look_count, contact_count, False
        top_km = max(apsides_km(before, from_s)[1], apsides_km(after, time_s)[1])
        # After a turn of the plane, the flight before it and the flight after it each need crossings of their own.
        turn_s = time_s if abs(after.i_rad - before.i_rad) > 0.25 * INCLINATION_SLACK_RAD else from_s
        for i_rad, begin_s, end_s in ((before.i_rad, from_s, turn_s), (after.i_rad, turn_s, to_s)):
            if end_s <= begin_s:
                continue
            update_crossings(environment, spacecraft, screens, i_rad, top_km, 0.5 * (from_s + to_s))
            for index in range(slot_looks(environment, spacecraft, screens.targets, before, after, begin_s, end_s)):
                looks[look_count] = screens.targets.passes[index]
                look_count += 1
            for index in range(slot_contacts(environment, screens, before, after, begin_s, end_s)):
                contacts[contact_count] = screens.contacts[index]
                contact_count += 1
    return len(manoeuvres), look_count, contact_count, True
