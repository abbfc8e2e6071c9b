"""One satellite's mean-element flight, from its free elements and burns to the passes that come near a target."""

import math
from typing import NamedTuple

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import MEAN_SUN_RAD_S, Floats, Ints
from overflight.models.detector.crossings import (
    Crossings,
    crossing_window,
    fill_crossings,
    screen_crossings,
)
from overflight.models.detector.leg_accesses import Environment
from overflight.models.detector.leg_passes import (
    Pass,
    PassLimits,
    conditions_hold,
    is_above_horizon,
    passes_of_crossings,
)
from overflight.models.detector.sites import Sites
from overflight.models.forces import ForceModel
from overflight.models.propagator.burns import Manoeuvre
from overflight.models.propagator.catalogue_elements import circular_elements
from overflight.models.propagator.elements import orbit_axes, true_state
from overflight.models.propagator.leg import LONGEST_LEG_S, Leg
from overflight.models.propagator.leg_margins import swath_margin_km
from overflight.models.propagator.slots import (
    fly_slots,
    outside_limits_km,
    return_excess_km,
    start_flight,
)
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.models.records import Records
from overflight.models.sensors.agility import Agility
from overflight.models.sensors.field_of_view import interval_km, narrowed
from overflight.problems.observation.search.orbits.requirements import NearPass, Weights, bins_between, stepped

HEIGHT, INCLINATION, NODE, PHASE = range(4)
_SAME_INCLINATION_RAD = 8e-4
_HOPELESS_KM = 100.0
_PER_CROSSING, _PER_PASS = 100, 100  # operations


class Mission(NamedTuple):
    fixed: Ints
    moving: Ints
    edges_s: Floats
    """Of the slots."""
    ends_s: Floats
    dues_s: Floats
    """Of the tasks."""
    requirement_numbers: Ints
    bins_per_s: float


class FleetMember(NamedTuple):
    """A satellite of the fleet."""

    spacecraft: Spacecraft
    environment: Environment
    """Its sites are the targets and then the routes."""
    agility: Agility
    is_agile: bool
    is_free: bool
    is_sun_synchronous: bool
    has_mean_elements: bool
    least: Floats
    most: Floats
    """Of the four elements. The node and the phase are free if these differ."""
    first_leg: Records[Leg]
    half_swath_km: float


class OrbitAndBurns(NamedTuple):
    elements: Floats
    manoeuvres: Records[Manoeuvre]
    """One a slot."""


class FlightSpace(NamedTuple):
    crossings: tuple[Crossings, Crossings, Crossings]
    """Two for the fixed sites, so that a move that is turned down costs no rebuilding, and one for the routes."""
    built: Floats
    """For the first two, a row of the inclination, the reach and the number of crossings."""
    legs: Records[Leg]
    found: Records[Pass]
    operations: Floats


class FlightSummary(NamedTuple):
    legs: int
    outside_km: float
    """By how much it breaks the limits on its orbit."""
    fuel_kg: float


@kernel
def fly_legs(mission: Mission, member: FleetMember, path: OrbitAndBurns, legs: Records[Leg]) -> FlightSummary:
    forces, spacecraft, edges_s = member.environment.forces, member.spacecraft, mission.edges_s
    legs[0] = member.first_leg[0]
    if member.is_free:
        _start(forces, member, path.elements, legs[0])
    count = fly_slots(forces, spacecraft, edges_s, path.manoeuvres, legs, LONGEST_LEG_S)
    outside_km = min(outside_limits_km(spacecraft, legs[:count], edges_s[-1]), 10 * _HOPELESS_KM)
    if outside_km > _HOPELESS_KM:
        return FlightSummary(0, outside_km, 0.0)
    return FlightSummary(
        count, outside_km + return_excess_km(spacecraft, legs[:count]), legs[0].mass_kg - legs[count - 1].mass_kg
    )


@kernel
def find_near_passes(
    mission: Mission,
    member: FleetMember,
    weights: Weights,
    legs: int,
    bins: Ints,
    space: FlightSpace,
    out: Records[NearPass],
) -> int:
    """Write to `out` the passes within each site's `bins` of time, in no order, and return their number."""
    sites, count, sensor = member.environment.targets, 0, member.environment.sensor
    limits = PassLimits(member.half_swath_km + weights.near_km, sensor.cross_track.widest, weights.near_km)
    for number in range(legs):
        leg = space.legs[number]
        from_s, to_s = leg.start_s, space.legs[number + 1].start_s if number + 1 < legs else mission.edges_s[-1]
        for group in range(2 if len(mission.moving) and to_s > from_s else int(to_s > from_s)):
            table, crossing_count = _crossings_for(mission, sites, leg, group, limits.km, 0.5 * (from_s + to_s), space)
            crossings, wanted = space.crossings[table], 0
            for index in range(screen_crossings(leg, sites, crossings, crossing_count, from_s, to_s, 0.0)):
                crossing = crossings.passed[wanted] = crossings.passed[index]
                middle_s, half_s = crossing_window(leg, sites, crossings, crossing, from_s, to_s)
                times = bins_between(max(middle_s - half_s, from_s), min(middle_s + half_s, to_s), mission.bins_per_s)
                wanted += bins[crossings.details[crossing].site] & times != 0
            found = passes_of_crossings(leg, sites, crossings, wanted, from_s, to_s, limits, space.found)
            space.operations[0] += 100 + 15 * crossing_count + _PER_CROSSING * wanted + _PER_PASS * found
            for event in space.found[:found]:
                if count < len(out) and bins[event.site] & bins_between(event.time_s, event.time_s, mission.bins_per_s):
                    count += _is_near(mission, member, weights, leg, event, out[count])
    return count


@inlined
def _start(forces: ForceModel, member: FleetMember, elements: Floats, leg: Leg) -> None:
    planet = forces.planet
    radius_km, i_rad = planet.radius_km + elements[HEIGHT], elements[INCLINATION]
    speed_km_s = math.sqrt(planet.mu_km3_s2 / radius_km)
    if member.is_sun_synchronous:
        i_rad = math.acos(-MEAN_SUN_RAD_S * radius_km**3 / (1.5 * speed_km_s * planet.j2 * planet.radius_km**2))
    out, ahead = orbit_axes(elements[PHASE], elements[NODE], math.cos(i_rad), math.sin(i_rad))
    position_km = radius_km * out[0], radius_km * out[1], radius_km * out[2]
    velocity_km_s = speed_km_s * ahead[0], speed_km_s * ahead[1], speed_km_s * ahead[2]
    if member.has_mean_elements:
        mean = circular_elements(forces, radius_km, i_rad, elements[NODE], elements[PHASE])
        position_km, velocity_km_s = true_state(mean, forces)
    start_flight(forces, member.spacecraft, position_km, velocity_km_s, leg)


@inlined
def _crossings_for(
    mission: Mission, sites: Sites, leg: Leg, group: int, reach_km: float, time_s: float, space: FlightSpace
) -> tuple[int, int]:
    """Which table holds the crossings of the fixed sites, or of the moving ones, and their number."""
    built = space.built
    if group:
        space.operations[0] += 200 * len(mission.moving)
        return 2, fill_crossings(space.crossings[2], sites, mission.moving, leg.i_rad, reach_km, time_s)
    for table in range(2):
        if abs(built[table, 0] - leg.i_rad) < _SAME_INCLINATION_RAD and built[table, 1] == reach_km:
            built[2, 0] = table
            return table, int(built[table, 2])
    table = 1 - int(built[2, 0])
    built[table, 0], built[table, 1] = leg.i_rad, reach_km
    built[table, 2] = fill_crossings(space.crossings[table], sites, mission.fixed, leg.i_rad, reach_km, time_s)
    space.operations[0] += 150 * len(mission.fixed)
    return table, int(built[table, 2])


@inlined
def _is_near(mission: Mission, member: FleetMember, weights: Weights, leg: Leg, event: Pass, near: NearPass) -> bool:
    sites, sensor, task = member.environment.targets, member.environment.sensor, 0
    while task < len(mission.ends_s) - 1 and event.time_s > mission.ends_s[task]:
        task += 1
    view, miss_km = sensor.cross_track, math.inf
    if sites.spans[event.site].max_tan < math.inf:
        view = narrowed(view, sites.spans[event.site].max_tan)
    margin_km = sensor.margin_km + swath_margin_km(leg, event.time_s, view.widest)
    for side in range(view.intervals):
        low_km, high_km = interval_km(view, side, event.depth_km, margin_km)
        miss_km = min(miss_km, max(low_km - event.cross_km, event.cross_km - high_km, 0.0))
    if not is_above_horizon(event):
        miss_km = math.inf
    miss_km += max(event.radius_km - sensor.max_radius_km, 0.0)
    near.time_s, near.requirement = event.time_s, mission.requirement_numbers[task, event.site]
    near.violation = stepped(weights, weights.per_miss * miss_km / weights.near_km)
    near.cross_km, near.depth_km = event.cross_km, event.depth_km
    is_wanted = near.requirement >= 0 and miss_km < weights.near_km and event.time_s <= mission.dues_s[task]
    return is_wanted and conditions_hold(leg, sites, sensor, member.environment.sky, event.site, event.time_s)
