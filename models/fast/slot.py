"""One satellite flown through time slots, with at most one impulse in each: its looks and its contacts."""

import math
from typing import Any, NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Atmosphere, Floats, Ints, Planet, Vector
from overflight.models.fast.detector import PASS, Camera, Reach, find_passes, keep_looks, swath_km
from overflight.models.fast.elements import after_impulse
from overflight.models.fast.gates import INCLINATION_SLACK_RAD, Gates, empty_gates, fill_gates
from overflight.models.fast.leg import LONGEST_LEG_S, Leg, apsides_km, elements_at, start_leg
from overflight.models.fast.relays import ARC_HALF_S, CONTACT, relay_contacts, station_contacts
from overflight.models.fast.sites import Sites
from overflight.models.sky import Sky

MANOEUVRE = np.dtype([(name, np.float64) for name in ("delay_s", "radial_m_s", "along_m_s", "cross_m_s")])
"""An impulse, `delay_s` into its slot. All three parts zero means no impulse."""

_WATCH = np.dtype(
    [("gate_count", np.int64), ("reach_km", np.float64), ("i_rad", np.float64), ("top_km", np.float64)], align=True
)
_MOST_PASSES = 11  # of one site in a leg
_POLAR_RADIUS_SHARE = 0.996  # no ground lies nearer the centre than this share of the equatorial radius
_MOST_ECCENTRICITY, _LARGEST_ORBIT_KM = 0.15, 10_000.0  # beyond these the series and the gates' bounds fail
_HEADROOM_KM = 30.0  # gates are built for a little more than today's apogee, so that they last


class Craft(NamedTuple):
    """A satellite as the plan may use it: each limit lies a margin inside the real one."""

    min_mass_kg: float
    exhaust_km_s: float
    drag_area_km2: float
    min_radius_km: float
    max_impulse_m_s: float
    min_impulse_gap_s: float
    camera: Camera


class Receivers(NamedTuple):
    arcs: Any
    relay_count: int
    stations: Sites
    masks: Floats
    """The sine of each station's least elevation."""
    duration_s: float
    margin_km: float


class Scene(NamedTuple):
    """All that a satellite flies through during one task."""

    planet: Planet
    atmosphere: Atmosphere
    sky: Sky
    targets: Sites
    receivers: Receivers


class Watch(NamedTuple):
    """The gates for a set of sites, the orbit that they were built for, and room for one leg's passes."""

    wanted: Ints
    gates: Gates
    built: Any
    passes: Any


class Lookout(NamedTuple):
    """Work space, so that flying allocates nothing."""

    targets: Watch
    stations: Watch
    contacts: Any


def new_lookout(scene: Scene, wanted: Ints) -> Lookout:
    """A lookout for the `wanted` targets."""

    def watch(sites: Ints) -> Watch:
        return Watch(sites, empty_gates(len(sites)), np.zeros(1, _WATCH), np.zeros(_MOST_PASSES * len(sites) + 1, PASS))

    receivers = scene.receivers
    most = receivers.relay_count * (int(LONGEST_LEG_S / ARC_HALF_S) + 4) + _MOST_PASSES * len(receivers.masks)
    return Lookout(watch(wanted), watch(np.arange(len(receivers.masks))), np.zeros(most + 1, CONTACT))


@kernel
def aim_lookout(scene: Scene, craft: Craft, lookout: Lookout, i_rad: float, top_km: float, time_s: float) -> None:
    """Make the gates fit the slot centred on `time_s`, for orbits of this inclination up to the radius `top_km`."""
    built, ground_km = lookout.targets.built[0], _POLAR_RADIUS_SHARE * scene.planet.radius_km
    moving = len(scene.targets.waypoints) > len(scene.targets.spans)
    if not moving and top_km <= built.top_km and abs(i_rad - built.i_rad) < 0.5 * INCLINATION_SLACK_RAD:
        return
    built.i_rad, built.top_km = i_rad, top_km + _HEADROOM_KM
    camera, watch = craft.camera, lookout.targets
    built.reach_km = swath_km(camera.tan_half_angle, min(built.top_km, camera.max_radius_km), ground_km)
    built.reach_km -= min(camera.margin_km, 0.0)
    built.gate_count = fill_gates(watch.gates, scene.targets, watch.wanted, i_rad, built.reach_km, time_s)

    watch, mask = lookout.stations, 0.5 * math.pi
    for sine in scene.receivers.masks:
        mask = min(mask, math.asin(sine))
    horizon = math.acos(ground_km * math.cos(mask) / built.top_km) - mask
    reach_km = watch.built[0].reach_km = scene.planet.radius_km * math.sin(horizon)
    watch.built[0].gate_count = fill_gates(watch.gates, scene.receivers.stations, watch.wanted, i_rad, reach_km, time_s)


@kernel
def burn(scene: Scene, craft: Craft, before: Leg, after: Leg, time_s: float, impulse_m_s: Vector) -> None:
    """Start the leg `after` from `before` at `time_s`, with an impulse that may be zero."""
    radial, along, cross = 1e-3 * impulse_m_s[0], 1e-3 * impulse_m_s[1], 1e-3 * impulse_m_s[2]
    mean, size = elements_at(before, time_s), math.sqrt(radial * radial + along * along + cross * cross)
    after.mass_kg, after.last_impulse_s = before.mass_kg, before.last_impulse_s
    if size > 0:
        mean = after_impulse(mean, scene.planet.mu_km3_s2, (radial, along, cross))
        after.mass_kg, after.last_impulse_s = before.mass_kg * math.exp(-size / craft.exhaust_km_s), time_s
    start_leg(after, time_s, mean, scene.planet, scene.atmosphere, craft.drag_area_km2 / after.mass_kg)


@kernel
def survives(craft: Craft, before: Leg, after: Leg, end_s: float) -> bool:
    """Whether the satellite stays high enough up to the start of `after`, and in the model's range until `end_s`."""
    return (
        apsides_km(before, after.start_s)[0] >= craft.min_radius_km
        and apsides_km(after, after.start_s)[0] >= craft.min_radius_km  # or else the drag that follows is nonsense
        and apsides_km(after, end_s)[0] >= craft.min_radius_km
        and after.ex**2 + after.ey**2 <= _MOST_ECCENTRICITY**2
        and after.a_km <= _LARGEST_ORBIT_KM
    )


@kernel
def _parts(before: Leg, after: Leg, from_s: float, to_s: float) -> tuple[tuple[Leg, float, float], ...]:
    """Each leg, with the part of a time that is flown on it."""
    change_s = min(max(after.start_s, from_s), to_s)
    return (before, from_s, change_s), (after, change_s, to_s)


@kernel
def slot_looks(scene: Scene, craft: Craft, watch: Watch, before: Leg, after: Leg, from_s: float, to_s: float) -> int:
    """Write the slot's looks to `watch.passes`, in no order, and return their number."""
    count, built = 0, watch.built[0]
    reach = Reach(built.reach_km, craft.camera.tan_half_angle, -craft.camera.margin_km)
    for leg, begin_s, end_s in _parts(before, after, from_s, to_s):
        if end_s > begin_s:
            room = watch.passes[count:]
            found = find_passes(leg, scene.targets, watch.gates, built.gate_count, begin_s, end_s, reach, room)
            count += keep_looks(leg, scene.targets, craft.camera, scene.sky, room, found)
    return count


@kernel
def slot_contacts(scene: Scene, lookout: Lookout, before: Leg, after: Leg, from_s: float, to_s: float) -> int:
    """Write the slot's contacts to `lookout.contacts`, in time order, and return their number."""
    count, watch, contacts = 0, lookout.stations, lookout.contacts
    arcs, relay_count, stations, masks, duration_s, margin_km = scene.receivers
    for leg, begin_s, end_s in _parts(before, after, from_s, to_s):
        if end_s <= begin_s:
            continue
        ground_km, built = scene.planet.radius_km, watch.built[0]
        count += relay_contacts(leg, arcs, begin_s, end_s, duration_s, margin_km, ground_km, contacts[count:])
        if built.gate_count:
            reach = Reach(built.reach_km, math.inf, 0.0)
            found = find_passes(leg, stations, watch.gates, built.gate_count, begin_s, end_s, reach, watch.passes)
            count += station_contacts(
                leg, stations, masks, watch.passes, found, duration_s, relay_count, contacts[count:]
            )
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
def allowed_manoeuvre(craft: Craft, before: Leg, manoeuvre: Any, from_s: float, to_s: float) -> tuple[float, Vector]:
    """The time and impulse (m/s) as the limits let them be: delayed to keep the gap, and cut to the engine and tank."""
    size = math.sqrt(manoeuvre.radial_m_s**2 + manoeuvre.along_m_s**2 + manoeuvre.cross_m_s**2)
    time_s = max(from_s + manoeuvre.delay_s, before.last_impulse_s + craft.min_impulse_gap_s)
    most = min(craft.max_impulse_m_s, 1e3 * craft.exhaust_km_s * math.log(before.mass_kg / craft.min_mass_kg))
    if size == 0 or time_s >= to_s or most <= 0:
        return from_s, (0.0, 0.0, 0.0)
    share = min(1.0, most / size)
    return time_s, (share * manoeuvre.radial_m_s, share * manoeuvre.along_m_s, share * manoeuvre.cross_m_s)


@kernel
def fly_slots(
    scene: Scene, craft: Craft, lookout: Lookout, edges_s: Floats, manoeuvres: Any, legs: Any, looks: Any, contacts: Any
) -> tuple[int, int, int, bool]:
    """Fly from `legs[0]` through the slots between `edges_s`, filling `legs[1:]`, `looks` and `contacts`.

    Stops early if an array is nearly full or the satellite is lost. Returns the numbers of slots, looks and
    contacts, and whether it is still up.
    """
    look_count = contact_count = 0
    look_room, contact_room = len(lookout.targets.passes), len(lookout.contacts)
    for slot in range(len(manoeuvres)):
        if min(len(looks) - look_count - look_room, len(contacts) - contact_count - contact_room) < 0:
            return slot, look_count, contact_count, True
        before, after, from_s, to_s = legs[slot], legs[slot + 1], edges_s[slot], edges_s[slot + 1]
        time_s, impulse_m_s = allowed_manoeuvre(craft, before, manoeuvres[slot], from_s, to_s)
        burn(scene, craft, before, after, time_s, impulse_m_s)
        if not survives(craft, before, after, to_s):
            return slot, look_count, contact_count, False
        top_km = max(apsides_km(before, from_s)[1], apsides_km(after, time_s)[1])
        # After a turn of the plane, the flight before it and the flight after it each need gates of their own.
        turn_s = time_s if abs(after.i_rad - before.i_rad) > 0.25 * INCLINATION_SLACK_RAD else from_s
        for i_rad, begin_s, end_s in ((before.i_rad, from_s, turn_s), (after.i_rad, turn_s, to_s)):
            if end_s <= begin_s:
                continue
            aim_lookout(scene, craft, lookout, i_rad, top_km, 0.5 * (from_s + to_s))
            for index in range(slot_looks(scene, craft, lookout.targets, before, after, begin_s, end_s)):
                looks[look_count] = lookout.targets.passes[index]
                look_count += 1
            for index in range(slot_contacts(scene, lookout, before, after, begin_s, end_s)):
                contacts[contact_count] = lookout.contacts[index]
                contact_count += 1
    return len(manoeuvres), look_count, contact_count, True
