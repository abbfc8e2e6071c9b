"""The looks and contacts of a true flight: found by the fast model, anchored on each arc, then checked exactly."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import Floats
from overflight.models.earth import site_vector_km
from overflight.models.fast.detector import Pass
from overflight.models.fast.elements import mean_elements
from overflight.models.fast.leg import Leg, apsides_km, elements_at, start_leg
from overflight.models.fast.relays import ARC_HALF_S, Contact, RelayArc, relay_motion
from overflight.models.fast.sites import inertial_place
from overflight.models.fast.slot import (
    Environment,
    Spacecraft,
    new_detector,
    slot_contacts,
    slot_looks,
    update_crossings,
)
from overflight.models.propagator import sample
from overflight.models.records import Records, in_time_order, joined, zeros
from overflight.models.sensors.field_of_view import Sight
from overflight.models.sidereal import mod_from_earth_fixed
from overflight.models.sky import SensorLimits
from overflight.problems.observation.decoding.correction import STEP_S, CoastArc, ahead_rad
from overflight.problems.observation.geometry import lon_lat_rad
from overflight.problems.observation.planning.model import MissionModel, limits_of
from overflight.problems.observation.scenario import Scenario

_SEARCH_MARGIN_KM = -1.0  # the fast model only proposes, so it looks this far beyond each limit
_SEARCH_RANGE_MARGIN_KM = -5.0
_SEARCH_MARGIN_SINE = -2e-3
_LONGEST_SHIFT_S = 1.0
_SPARE_KM = 2e-3  # inside each limit: the verifier starts from rows that may be a metre off
_RELAY_SPARE_KM = 0.1  # the arcs' fit
_SPARE_SINE = 1e-5
_SHORTEST_FIT_S = 3000.0  # over less, what the fast model is off by is no drift


@dataclass(frozen=True, eq=False)
class TrueEvents:
    looks: Records[Pass]
    contacts: Records[Contact]


def true_events(model: MissionModel, satellite: int, arcs: list[CoastArc]) -> TrueEvents:
    scenario, spacecraft = model.scenario, _without_margins(model, satellite)
    looks, contacts = [zeros(Pass, 0)], [zeros(Contact, 0)]
    burns_s = np.array([arc.start_s for arc in arcs if arc.impulse_km_s.any()])
    for task, environment, slots in zip(scenario.tasks, model.environments, model.layout.task_slots, strict=True):
        receivers = environment.receivers._replace(
            margin_km=_SEARCH_RANGE_MARGIN_KM, masks=_true_masks(scenario) + _SEARCH_MARGIN_SINE
        )
        environment = environment._replace(receivers=receivers)
        detector, edges_s = (
            new_detector(environment, np.arange(len(environment.targets.spans))),
            model.layout.edges_s[slots.start : slots.stop + 1],
        )
        for arc in arcs:
            cuts_s = np.unique(np.clip(edges_s, arc.start_s, arc.end_s))
            if len(cuts_s) < 2:
                continue
            seen, met = [], []
            states = states_at(scenario, satellite, arc, cuts_s)
            for index, (from_s, to_s) in enumerate(itertools.pairwise(cuts_s)):
                leg = _anchored(environment, spacecraft, states[index : index + 2], arc.mass_kg, from_s, to_s)
                update_crossings(
                    environment, spacecraft, detector, leg["i_rad"], apsides_km(leg, from_s)[1], 0.5 * (from_s + to_s)
                )
                seen.append(
                    detector.targets.passes[
                        : slot_looks(environment, spacecraft, detector.targets, leg, leg, from_s, to_s)
                    ].copy()
                )
                met.append(detector.contacts[: slot_contacts(environment, detector, leg, leg, from_s, to_s)].copy())
            looks.append(_exact_looks(scenario, satellite, arc, joined(seen), task.kind == "track"))
            contacts.append(_exact_contacts(scenario, environment, satellite, arc, joined(met), burns_s))
    return TrueEvents(in_time_order(joined(looks)), in_time_order(joined(contacts)))


def states_at(scenario: Scenario, satellite: int, arc: CoastArc, times_s: Floats) -> Floats:
    """The true states at `times_s`, which may be in any order."""
    order, states = np.argsort(times_s, kind="stable"), np.zeros((len(times_s), 6))
    drag_km2_kg = scenario.satellites[satellite].drag_area_km2 / arc.mass_kg
    if len(order):
        states[order] = sample(arc.state, times_s[order] - arc.start_s, scenario.forces, drag_km2_kg, STEP_S)
    return states


def _without_margins(model: MissionModel, satellite: int) -> Spacecraft:
    """The sky's limits lie halfway between the planned and the true ones: the tables need some margin too."""
    spacecraft, sensor = model.fleet[satellite], model.scenario.satellites[satellite].sensor
    limits = SensorLimits(
        *(0.5 * (a + b) for a, b in zip(spacecraft.sensor.limits, limits_of(sensor, cautious=False), strict=True))
    )
    margin_km = _SEARCH_MARGIN_KM - spacecraft.sensor.margin_km
    generous = spacecraft.sensor._replace(
        margin_km=margin_km, max_radius_km=spacecraft.sensor.max_radius_km - _SEARCH_MARGIN_KM, limits=limits
    )
    return spacecraft._replace(sensor=generous)


def _true_masks(scenario: Scenario) -> Floats:
    return np.sin([station.min_elevation_rad for station in (scenario.downlink.stations if scenario.downlink else ())])


def _anchored(
    environment: Environment, spacecraft: Spacecraft, states: Floats, mass_kg: float, from_s: float, to_s: float
) -> Leg:
    """The leg that starts with the first of two true states, and is as far along the orbit as the second at its end.

    At a low perigee drag comes in kicks, and a leg from the first state alone can end ten kilometres off.
    """
    leg = zeros(Leg, 1)[0]
    leg["last_impulse_s"] = -math.inf
    first, last = (mean_elements(tuple(state[:3]), tuple(state[3:]), environment.forces) for state in states)
    start_leg(leg, from_s, first, environment.forces, spacecraft.drag_area_km2 / mass_kg)
    leg["phase_rate"] += ahead_rad(last, elements_at(leg, to_s)) / max(to_s - from_s, _SHORTEST_FIT_S)
    return leg


def _exact_looks(
    scenario: Scenario, satellite: int, arc: CoastArc, looks: Records[Pass], moving: bool
) -> Records[Pass]:
    """Move each look to when its target is nearest to the nadir, and keep those that are then in view."""
    if not len(looks):
        return looks
    states = states_at(scenario, satellite, arc, looks["time_s"])
    places = _places(scenario, looks, moving)
    scale = (np.linalg.norm(places, axis=1) / np.linalg.norm(states[:, :3], axis=1))[:, None]
    up = states[:, :3] * scale / np.linalg.norm(places, axis=1)[:, None]
    sweep = states[:, 3:] * scale - np.cross([0.0, 0.0, scenario.planet.rotation_rad_s], places)
    sweep -= up * np.vecdot(sweep, up)[:, None]
    shift_s = np.vecdot(places - states[:, :3] * scale, sweep) / np.vecdot(sweep, sweep)
    # The sky was judged at the fast model's time, and its margin holds for about a second.
    shift_s = np.clip(shift_s, -_LONGEST_SHIFT_S, _LONGEST_SHIFT_S)
    looks["time_s"] = np.clip(
        looks["time_s"] + shift_s, np.nextafter(arc.start_s, math.inf), np.nextafter(arc.end_s, 0)
    )

    states = states_at(scenario, satellite, arc, looks["time_s"])
    sight = Sight.of(states[:, :3], states[:, 3:], _places(scenario, looks, moving))
    looks["radius_km"], looks["depth_km"] = np.linalg.norm(states[:, :3], axis=1), sight.down
    looks["cross_km"] = sight.left
    view = scenario.satellites[satellite].sensor.field_of_view
    inside = np.logical_and(*(view.contains(sight._replace(left=sight.left + side * _SPARE_KM)) for side in (-1, 1)))
    return looks[
        inside & (looks["radius_km"] <= scenario.planet.radius_km + scenario.limits.max_look_height_km - _SPARE_KM)
    ]


def _places(scenario: Scenario, looks: Records[Pass], moving: bool) -> Floats:
    """Where each look's target is at its time, inertially."""
    times_s, planet = looks["time_s"], scenario.planet
    if moving:
        fixed = np.zeros((len(looks), 3))
        for site in np.unique(looks["site"]):
            route, own = scenario.routes[site], looks["site"] == site
            lon_rad, lat_rad = lon_lat_rad(scenario, route, times_s[own])
            fixed[own] = site_vector_km(lon_rad, lat_rad, 0.0, planet.radius_km, scenario.flattening)
    else:
        fixed = np.array([scenario.targets[site].position_km for site in looks["site"]])
    return mod_from_earth_fixed(fixed, scenario.sidereal_rad + planet.rotation_rad_s * times_s)


def _exact_contacts(
    scenario: Scenario,
    environment: Environment,
    satellite: int,
    arc: CoastArc,
    contacts: Records[Contact],
    burns_s: Floats,
) -> Records[Contact]:
    """Keep the contacts that hold at both ends in the true flight, with no impulse between."""
    duration_s = environment.receivers.duration_s
    middles = states_at(scenario, satellite, arc, contacts["time_s"] + 0.5 * duration_s)
    contacts["time_s"] += [_to_closest_s(environment, *pair) for pair in zip(contacts, middles, strict=True)]
    clear = np.searchsorted(burns_s, contacts["time_s"]) == np.searchsorted(burns_s, contacts["time_s"] + duration_s)
    contacts = contacts[clear & (contacts["time_s"] > 0)]
    for offset_s in (0.0, duration_s):
        positions = states_at(scenario, satellite, arc, contacts["time_s"] + offset_s)[:, :3]
        holds = [
            _in_view(scenario, environment, contact, offset_s, position)
            for contact, position in zip(contacts, positions, strict=True)
        ]
        contacts = contacts[np.array(holds, bool)]
    return contacts


def _to_closest_s(environment: Environment, contact: Contact, state: Floats) -> float:
    """From a transmission's middle to the true closest approach. A relay closes by a km in a fifteenth of a second."""
    middle_s = contact["time_s"] + 0.5 * environment.receivers.duration_s
    if (arc := _arc_of(environment, contact, middle_s)) is None:
        return 0.0
    gap, closing = np.array(relay_motion(arc, middle_s)) - state.reshape(2, 3)
    return float(np.clip(-gap @ closing / (closing @ closing + 1e-12), -_LONGEST_SHIFT_S, _LONGEST_SHIFT_S))


def _arc_of(environment: Environment, contact: Contact, time_s: float) -> RelayArc | None:
    """The arc of the contact's relay that is nearest in time. None for a station."""
    arcs = environment.receivers.arcs
    arcs = arcs[slice(*np.searchsorted(arcs["middle_s"], (time_s - 3 * ARC_HALF_S, time_s + 3 * ARC_HALF_S)))]
    arcs = arcs[arcs["relay"] == contact["receiver"]]
    return arcs[np.argmin(np.abs(arcs["middle_s"] - time_s))] if len(arcs) else None


def _in_view(
    scenario: Scenario, environment: Environment, contact: Contact, offset_s: float, position_km: Floats
) -> bool:
    receivers, time_s = environment.receivers, contact["time_s"] + offset_s
    if (station := int(contact["receiver"]) - receivers.relay_count) >= 0:
        place, up = inertial_place(receivers.stations, station, time_s)
        sight = position_km - place
        return bool(sight @ up / np.linalg.norm(sight) >= _true_masks(scenario)[station] + _SPARE_SINE)
    if (arc := _arc_of(environment, contact, time_s)) is None:
        return False
    sight = np.array(relay_motion(arc, time_s)[0]) - position_km
    nearest = position_km + np.clip(-position_km @ sight / (sight @ sight), 0, 1) * sight
    clearance_km = min(arc["range_km"] - np.linalg.norm(sight), np.linalg.norm(nearest) - scenario.planet.radius_km)
    return bool(clearance_km >= _RELAY_SPARE_KM)
