"""One satellite's part of a plan, and its flights with and without errors.

A day in the high-fidelity model takes a thousand times as long as one in our own. So the plan is flown there once, and
each sample of the errors in our own model, whose departure from the first is then added to every sample.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from overflight.models.atmosphere import density_kg_km3, standard_atmosphere
from overflight.models.compilation import compiled
from overflight.models.constants import DAY_S, Atmosphere, Floats
from overflight.models.forces import EARTH_J3, EARTH_J4, ForceModel
from overflight.models.orbits import orbit_axes
from overflight.models.propagator import high_fidelity
from overflight.models.propagator.ephemeris import NODE_STEP_S, Ephemeris, motion_at
from overflight.models.propagator.high_fidelity import Body, BurnAndCoast, Frame
from overflight.models.propagator.integrator import sample, tabulate
from overflight.models.propagator.mean_elements import MeanElements, mean_elements, true_state
from overflight.problems.observation.refly.result import Errors
from overflight.problems.observation.scenario import RelaySatellite, Satellite, Scenario
from overflight.problems.observation.solution.rows import Row

AFTER_THE_LAST_EVENT_S = 1800.0
_STEPS_A_NODE, _PLANNED_STEPS = 2, 6
_LONGEST_ARC_S = 0.5 * DAY_S  # our own drag is matched to the precise model's this often, so that it follows storms
_DENSITY_STEP_S = 431.0
_ELEMENT_SET_SPAN_S = 3 * DAY_S  # about as long as the tracking from which a TLE's drag term is found
_SIDEWAYS_SHARE = 0.2
_MATCHING_STEPS = 4


class FlightPlan(NamedTuple):
    """A satellite or a relay, with the burns that it fires whatever happens."""

    start: Floats
    arcs: list[BurnAndCoast]
    body: Body

    @classmethod
    def of_satellite(cls, scenario: Scenario, satellite: Satellite, rows: Sequence[Row], end_s: float) -> Self:
        burns = [rows[0], *(row for row in rows[1:] if any(row.impulse_km_s))]
        arcs = []
        for row, until_s in zip(burns, [*(row.time_s for row in burns[1:]), end_s], strict=True):
            before = np.append(row.position_km, np.subtract(row.velocity_km_s, row.impulse_km_s))
            impulse_km_s = orbit_axes(before) @ row.impulse_km_s
            edges_s = np.linspace(row.time_s, until_s, math.ceil((until_s - row.time_s) / _LONGEST_ARC_S) + 1).tolist()
            for from_s, to_s in itertools.pairwise(edges_s):
                arcs.append(BurnAndCoast(from_s, to_s, impulse_km_s * (from_s == row.time_s), row.mass_kg))
        start = np.array(rows[0].position_km + rows[0].velocity_km_s)
        drag_area_m2 = 1e6 * satellite.drag_area_km2
        if satellite.has_fitted_drag:
            drag_area_m2 /= _density_ratio_before_the_epoch(scenario, start)
        return cls(start, arcs, Body(drag_area_m2 / (satellite.drag_coefficient or 1.0), satellite.drag_coefficient))

    @classmethod
    def of_relay(cls, relay: RelaySatellite, end_s: float) -> Self:
        return cls(np.array(relay.start), [BurnAndCoast(0.0, end_s, np.zeros(3), 1.0)], Body(0.0, 0.0))


class Sample(NamedTuple):
    """One draw of the errors, for one satellite."""

    start_change: Floats
    impulses_km_s: Floats
    """One for each arc, in place of the plan's."""
    density_factor: float

    @classmethod
    def without_errors(cls, flight_plan: FlightPlan) -> Self:
        return cls(np.zeros(6), np.array([arc.impulse_km_s for arc in flight_plan.arcs]), 1.0)

    def applied_to(self, flight_plan: FlightPlan) -> FlightPlan:
        arcs = [arc._replace(impulse_km_s=own) for arc, own in zip(flight_plan.arcs, self.impulses_km_s, strict=True)]
        body = flight_plan.body._replace(drag_coefficient=flight_plan.body.drag_coefficient * self.density_factor)
        return FlightPlan(flight_plan.start + self.start_change, arcs, body)


class Tracks(NamedTuple):
    """Flights of one satellite that share their nodes: `states` is by flight, node and component."""

    times_s: Floats
    states: Floats
    lead_s: Floats | float = 0.0
    offsets: Floats | float = 0.0
    """For each event, the flights are read this much later, and moved by this state."""

    @classmethod
    def of(cls, ephemeris: Ephemeris) -> Self:
        return cls(ephemeris.times_s, ephemeris.states[np.newaxis])

    def at(self, times_s: Floats) -> Floats:
        """The states at times that are by flight and event. They are NaN once a flight has ended."""
        own_s = np.ascontiguousarray(np.broadcast_to(times_s + self.lead_s, (len(self.states), times_s.shape[-1])))
        states: Floats = _states_at(self.times_s, self.states, own_s) + self.offsets
        return states

    def moved_as(self, plain: "Tracks", true: "Tracks", times_s: Floats) -> Self:
        """These flights, changed about each of `times_s` by what turns the flight `plain` into the flight `true`.

        Most of that is a lead along the track, which is a shift in time: as a vector it would leave the orbit.
        """
        wanted, lead_s = true.at(times_s)[0], np.zeros(len(times_s))
        for _ in range(_MATCHING_STEPS):
            own = plain.at(times_s + lead_s)[0]
            lead_s += np.vecdot(wanted[:, :3] - own[:, :3], own[:, 3:]) / np.vecdot(own[:, 3:], own[:, 3:])
        return self._replace(lead_s=lead_s, offsets=wanted - plain.at(times_s + lead_s)[0])


def frame_of(scenario: Scenario) -> Frame:
    return Frame(scenario.epoch, scenario.sidereal_rad, scenario.planet.rotation_rad_s)


def draw_sample(
    scenario: Scenario, flight_plan: FlightPlan, errors: Errors, seed: int, satellite: int, number: int
) -> Sample:
    """It depends on these arguments alone, and so not on how the samples are shared among the workers."""
    air, random = (np.random.default_rng([seed, number, stream]) for stream in (0, 1 + satellite))
    forces, planned = _own_forces(scenario), Sample.without_errors(flight_plan).impulses_km_s
    mean = mean_elements(tuple(flight_plan.start[:3]), tuple(flight_plan.start[3:]), forces)
    angle_rad, motion_rad_s = errors.start_km / mean.a_km, math.sqrt(forces.planet.mu_km3_s2 / mean.a_km**3)
    sizes = [errors.start_km / (1.5 * motion_rad_s * DAY_S), *[_SIDEWAYS_SHARE * angle_rad] * 4, angle_rad]
    other = MeanElements(*(mean + random.normal(0.0, sizes)).tolist())
    start_change = np.ravel(true_state(other, forces)) - np.ravel(true_state(mean, forces))
    turns_rad = random.normal(0.0, math.radians(errors.pointing_deg), planned.shape)
    scales = random.normal(1.0, 0.01 * errors.burn_percent, (len(planned), 1))
    impulses_km_s = scales * (planned + np.cross(turns_rad, planned))
    return Sample(start_change, impulses_km_s, air.lognormal(0.0, 0.01 * errors.density_percent))


def density_ratios(scenario: Scenario, flight_plan: FlightPlan, flight: Ephemeris) -> list[float]:
    """For each arc, the precise model's density along the flight over the standard atmosphere's."""
    ratios = []
    for arc in flight_plan.arcs:
        times_s = np.arange(arc.start_s, min(arc.end_s, flight.times_s[-1]), _DENSITY_STEP_S)
        positions_km = Tracks.of(flight).at(times_s)[0, :, :3]
        ratios.append(_density_ratio(scenario, standard_atmosphere(), times_s, positions_km))
    return ratios


def fly_in_own_model(
    scenario: Scenario, flight_plan: FlightPlan, ratios: Sequence[float], samples: Sequence[Sample]
) -> Tracks:
    forces, counts = (
        _own_forces(scenario),
        [math.ceil((arc.end_s - arc.start_s) / NODE_STEP_S) for arc in flight_plan.arcs],
    )
    nodes_s = [
        np.linspace(arc.start_s, arc.end_s, count + 1) for arc, count in zip(flight_plan.arcs, counts, strict=True)
    ]
    flights = []
    for one in samples:
        state, arcs, body = one.applied_to(flight_plan)
        parts = []
        for arc, ratio, count in zip(arcs, ratios, counts, strict=True):
            state = state + np.append(np.zeros(3), arc.impulse_km_s @ orbit_axes(state))
            drag_km2_kg = 1e-6 * ratio * body.area_m2 * body.drag_coefficient / arc.mass_kg
            parts.append(tabulate(state, arc.end_s - arc.start_s, forces, drag_km2_kg, count, _STEPS_A_NODE)[0])
            state = parts[-1][-1]
        flights.append(np.concatenate(parts))
    states = np.array(flights)
    is_up = np.logical_and.accumulate(np.linalg.norm(states[..., :3], axis=-1) > high_fidelity.LOWEST_RADIUS_KM, axis=1)
    states[~is_up] = np.nan
    return Tracks(np.concatenate(nodes_s), states)


def planned_tracks(scenario: Scenario, rows: Sequence[Row], end_s: float) -> Tracks:
    """One satellite's flight as its rows have it."""
    drag_area_km2, nodes_s, states = scenario.satellites[rows[0].satellite - 1].drag_area_km2, [], []
    for row, until_s in zip(rows, [*(row.time_s for row in rows[1:]), end_s], strict=True):
        if count := math.ceil((until_s - row.time_s) / NODE_STEP_S):
            state, drag_km2_kg = np.array(row.position_km + row.velocity_km_s), drag_area_km2 / row.mass_kg
            nodes_s.append(np.linspace(row.time_s, until_s, count + 1))
            states.append(tabulate(state, until_s - row.time_s, scenario.forces, drag_km2_kg, count, _PLANNED_STEPS)[0])
    return Tracks.of(Ephemeris(np.concatenate(nodes_s), np.concatenate(states)))


def _own_forces(scenario: Scenario) -> ForceModel:
    return ForceModel(scenario.planet, standard_atmosphere(), EARTH_J3, EARTH_J4)


def _density_ratio_before_the_epoch(scenario: Scenario, start: Floats) -> float:
    """A fitted drag holds the weather of the days before the epoch, which the precise model would count again."""
    times_s = np.arange(-_ELEMENT_SET_SPAN_S, 0.0, _DENSITY_STEP_S)
    states = sample(start, times_s, scenario.forces, 0.0, NODE_STEP_S / _STEPS_A_NODE)
    return _density_ratio(scenario, scenario.forces.atmosphere, times_s, states[:, :3])


def _density_ratio(scenario: Scenario, atmosphere: Atmosphere, times_s: Floats, positions_km: Floats) -> float:
    tabled = density_kg_km3(atmosphere, np.linalg.norm(positions_km, axis=1) - scenario.planet.radius_km).sum()
    return (
        float(high_fidelity.densities_kg_km3(frame_of(scenario), times_s, positions_km).sum() / tabled)
        if tabled
        else 1.0
    )


@compiled
def _states_at(nodes_s: Floats, states: Floats, times_s: Floats) -> Floats:
    found = np.full((times_s.shape[0], times_s.shape[1], 6), np.nan)
    for flight in range(times_s.shape[0]):
        ephemeris = Ephemeris(nodes_s, states[flight])
        for event in range(times_s.shape[1]):
            if nodes_s[0] - NODE_STEP_S <= times_s[flight, event] < nodes_s[-1]:
                position, velocity = motion_at(ephemeris, times_s[flight, event])
                for axis in range(3):
                    found[flight, event, axis], found[flight, event, 3 + axis] = position[axis], velocity[axis]
    return found
