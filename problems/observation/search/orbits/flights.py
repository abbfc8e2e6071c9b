"""One satellite's flight in the fast model, from its free elements and burns to the passes that come near a target."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import MEAN_SUN_RAD_S, Floats, Ints
from overflight.models.detector.crossings import (
    Crossings,
    abeam_at_crossing,
    crossing_window,
    fill_crossings,
    screen_crossings,
)
from overflight.models.detector.leg_passes import Pass, conditions_hold
from overflight.models.detector.sites import Sites, abeam_geometry
from overflight.models.detector.slots import Environment, Manoeuvre, Spacecraft, allowed_manoeuvre, burn
from overflight.models.propagator.leg import LONGEST_LEG_S, Leg, apsides_km, start_leg
from overflight.models.propagator.leg_margins import swath_margin_km
from overflight.models.propagator.mean_elements import mean_elements, orbit_axes
from overflight.models.records import Records
from overflight.models.sensors.agility import Agility
from overflight.models.sensors.field_of_view import interval_km, narrowed
from overflight.problems.observation.search.orbits.requirements import NearPass, Weights, bins_between, stepped

HEIGHT, INCLINATION, NODE, PHASE = range(4)
_SAME_INCLINATION_RAD = 8e-4
_SLACK_S, _SLACK_SHARE = 40.0, 0.03  # of a crossing: how far off the guess of a pass may be
_NEWTON_STEPS, _LINEAR_STEP_S = 5, 25.0
_HORIZON_MARGIN = 1.05
_MOST_ECCENTRICITY = 0.1


class Mission(NamedTuple):
    environment: Environment
    """Its sites are the targets and then the routes."""
    fixed: Ints
    moving: Ints
    edges_s: Floats
    """Of the slots."""
    ends_s: Floats
    dues_s: Floats
    """Of the tasks."""
    requirement_numbers: Ints
    bins_per_s: float
    storage: int
    """Zero with no downlink."""


class FleetMember(NamedTuple):
    """A satellite of the fleet."""

    spacecraft: Spacecraft
    agility: Agility
    is_agile: bool
    is_free: bool
    is_sun_synchronous: bool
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


class Flown(NamedTuple):
    legs: int
    outside_km: float
    """By how much it breaks the limits on its height."""
    fuel_kg: float


@kernel
def fly_legs(mission: Mission, member: FleetMember, path: OrbitAndBurns, legs: Records[Leg]) -> Flown:
    """A leg lasts until the next burn, or for as long as a leg may."""
    environment, spacecraft, edges_s = mission.environment, member.spacecraft, mission.edges_s
    legs[0] = member.first_leg[0]
    if member.is_free:
        _start(environment, member, path.elements, legs[0])
    count, outside_km = 1, 0.0
    for slot in range(len(path.manoeuvres)):
        leg, from_s, to_s = legs[count - 1], edges_s[slot], edges_s[slot + 1]
        time_s, impulse_m_s = allowed_manoeuvre(spacecraft, leg, path.manoeuvres[slot], from_s, to_s)
        if impulse_m_s[0] or impulse_m_s[1] or impulse_m_s[2] or to_s - leg.start_s > LONGEST_LEG_S:
            outside_km = max(outside_km, _outside_km(spacecraft, leg, time_s))
            if outside_km > 100:
                return Flown(0, outside_km, 0.0)
            burn(environment, spacecraft, leg, legs[count], time_s, impulse_m_s)
            count += 1
    outside_km = max(outside_km, _outside_km(spacecraft, legs[count - 1], edges_s[-1]))
    return Flown(count * (outside_km <= 100), outside_km, legs[0].mass_kg - legs[count - 1].mass_kg)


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
    sites, count = mission.environment.targets, 0
    reach_km = member.half_swath_km + weights.near_km
    for number in range(legs):
        leg, period_s = space.legs[number], math.tau / space.legs[number].phase_rate
        from_s, to_s = leg.start_s, space.legs[number + 1].start_s if number + 1 < legs else mission.edges_s[-1]
        for group in range(2 if len(mission.moving) and to_s > from_s else int(to_s > from_s)):
            table, crossing_count = _crossings_for(mission, leg, group, reach_km, 0.5 * (from_s + to_s), space)
            crossings = space.crossings[table]
            space.operations[0] += 100 + 15 * crossing_count
            for index in range(screen_crossings(leg, sites, crossings, crossing_count, from_s, to_s, 0.0)):
                crossing = crossings.details[crossings.passed[index]]
                middle_s, half_s = crossing_window(leg, sites, crossings, crossings.passed[index], from_s, to_s)
                opens_s, closes_s = max(middle_s - half_s, from_s), min(middle_s + half_s, to_s)
                if not bins[crossing.site] & bins_between(opens_s, closes_s, mission.bins_per_s):
                    continue
                # The passes of a crossing lie a revolution apart, so one of them tells about where all are.
                abeam = abeam_at_crossing(leg, sites, crossing, middle_s)
                factor = min(max(abeam.wait_factor, 0.8), 1.25)
                slack_s, time_s = _SLACK_S + _SLACK_SHARE * min(half_s, LONGEST_LEG_S), middle_s + abeam.wait_s * factor
                time_s += period_s * factor * math.ceil((opens_s - slack_s - time_s) / (period_s * factor))
                while time_s < closes_s + slack_s and count < len(out):
                    if bins[crossing.site] & bins_between(time_s - slack_s, time_s + slack_s, mission.bins_per_s):
                        event = space.found[0]
                        _come_abeam(leg, sites, crossing.site, time_s, event)
                        if opens_s <= event.time_s < closes_s:
                            count += _is_near(mission, member, weights, leg, event, out[count])
                        space.operations[0] += 200
                    time_s += period_s * factor
    return count


@inlined
def _come_abeam(leg: Leg, sites: Sites, site: int, time_s: float, event: Pass) -> None:
    for _ in range(_NEWTON_STEPS):
        abeam = abeam_geometry(leg, sites, site, time_s)
        step_s = abeam.wait_s * abeam.wait_factor
        time_s += step_s
        if abs(step_s) < _LINEAR_STEP_S:
            event.time_s, event.site, event.cross_km = time_s, site, abeam.cross_km + abeam.cross_rate_km_s * step_s
            event.radius_km, event.depth_km = abeam.radius_km, abeam.radius_km - abeam.in_plane_km
            return
    event.time_s = math.nan


@inlined
def _start(environment: Environment, member: FleetMember, elements: Floats, leg: Leg) -> None:
    forces, planet = environment.forces, environment.forces.planet
    radius_km, i_rad = planet.radius_km + elements[HEIGHT], elements[INCLINATION]
    speed_km_s = math.sqrt(planet.mu_km3_s2 / radius_km)
    if member.is_sun_synchronous:
        i_rad = math.acos(-MEAN_SUN_RAD_S * radius_km**3 / (1.5 * speed_km_s * planet.j2 * planet.radius_km**2))
    out, ahead = orbit_axes(elements[PHASE], elements[NODE], math.cos(i_rad), math.sin(i_rad))
    position_km = radius_km * out[0], radius_km * out[1], radius_km * out[2]
    mean = mean_elements(position_km, (speed_km_s * ahead[0], speed_km_s * ahead[1], speed_km_s * ahead[2]), forces)
    start_leg(leg, 0.0, mean, forces, member.spacecraft.drag_area_km2 / leg.mass_kg)


@inlined
def _outside_km(spacecraft: Spacecraft, leg: Leg, end_s: float) -> float:
    (_, highest_km), (lowest_km, last_km) = apsides_km(leg, leg.start_s), apsides_km(leg, end_s)
    oval_km = leg.a_km * (math.sqrt(leg.ex**2 + leg.ey**2) - _MOST_ECCENTRICITY)
    outside_km = max(
        spacecraft.min_radius_km - lowest_km, max(highest_km, last_km) - spacecraft.max_radius_km, oval_km, 0.0
    )
    return outside_km if outside_km < np.inf else 1e3


@inlined
def _crossings_for(
    mission: Mission, leg: Leg, group: int, reach_km: float, time_s: float, space: FlightSpace
) -> tuple[int, int]:
    """Which table holds the crossings of the fixed sites, or of the moving ones, and their number."""
    sites, built = mission.environment.targets, space.built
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
    sites, sensor, task = mission.environment.targets, member.spacecraft.sensor, 0
    while task < len(mission.ends_s) - 1 and event.time_s > mission.ends_s[task]:
        task += 1
    view, miss_km = sensor.cross_track, math.inf
    if sites.spans[event.site].max_tan < math.inf:
        view = narrowed(view, sites.spans[event.site].max_tan)
    margin_km = sensor.margin_km + swath_margin_km(leg, event.time_s, view.widest)
    for side in range(view.intervals):
        low_km, high_km = interval_km(view, side, event.depth_km, margin_km)
        miss_km = min(miss_km, max(low_km - event.cross_km, event.cross_km - high_km, 0.0))
    if _HORIZON_MARGIN * event.cross_km**2 > event.depth_km * (event.radius_km - event.depth_km):
        miss_km = math.inf
    miss_km += max(event.radius_km - sensor.max_radius_km, 0.0)
    near.time_s, near.requirement = event.time_s, mission.requirement_numbers[task, event.site]
    near.violation = stepped(weights, weights.per_miss * miss_km / weights.near_km)
    near.cross_km, near.depth_km = event.cross_km, event.depth_km
    is_wanted = near.requirement >= 0 and miss_km < weights.near_km and event.time_s <= mission.dues_s[task]
    return is_wanted and conditions_hold(leg, sites, sensor, mission.environment.sky, event.site, event.time_s)
