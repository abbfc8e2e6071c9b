"""One satellite's part of a plan, and its flights with and without errors.

A day in the high-fidelity model takes a thousand times as long as a numerical one. So the plan is flown there once,
and each sample of the errors in the numerical model, whose departure from the first is then added to every sample.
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
from overflight.models.propagator import high_fidelity
from overflight.models.propagator.burns import Burn, burns_at, impulses_m_s
from overflight.models.propagator.elements import MeanElements, mean_elements, true_state
from overflight.models.propagator.ephemeris import NODE_STEP_S, Ephemeris, motion_at, node_times_s
from overflight.models.propagator.high_fidelity import Frame, HighFidelityPropagator
from overflight.models.propagator.numerical import (
    CoastSpan,
    FlownArc,
    NumericalPropagator,
    NumericalTrajectory,
    states_along,
)
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.models.records import Records, zeros
from overflight.problems.observation.refly.result import Errors
from overflight.problems.observation.scenario import Scenario

AFTER_THE_LAST_EVENT_S = 1800.0
_STEP_S = 30.0
_LONGEST_ARC_S = 0.5 * DAY_S  # drag is matched to the high-fidelity model's this often, so that it follows storms
_DENSITY_STEP_S = 431.0
_ELEMENT_SET_SPAN_S = 3 * DAY_S  # about as long as the tracking from which a TLE's drag term is found
_SIDEWAYS_SHARE = 0.2
_MATCHING_STEPS = 4


class FlightPlan(NamedTuple):
    """A satellite or a relay, with the burns that it fires whatever happens."""

    spacecraft: Spacecraft
    start: Floats
    burns: Records[Burn]
    """Those of size zero mark where the numerical drag is matched anew. The first is at the epoch."""
    end_s: float
    durations_s: Floats
    """Of `burns`. A finite one lasts until the next mark."""

    @classmethod
    def of(cls, planned: NumericalTrajectory) -> Self:
        burns, lit_s = planned.burns, {arc.start_s: arc.end_s for arc in planned.powered if arc.burn_s}
        edges_s = sorted({0.0, *burns["time_s"].tolist(), *lit_s.values(), planned.end_s})
        parts_s = [
            np.linspace(a, b, 1 if a in lit_s else math.ceil((b - a) / _LONGEST_ARC_S), endpoint=False)
            for a, b in itertools.pairwise(edges_s)
        ]
        marked = zeros(Burn, sum(map(len, parts_s)))
        marked["time_s"] = np.concatenate(parts_s)
        marked[np.searchsorted(marked["time_s"], burns["time_s"])] = burns
        durations_s = np.array([lit_s.get(time_s, time_s) - time_s for time_s in marked["time_s"].tolist()])
        return cls(planned.spacecraft, planned.arcs[0].state, marked, planned.end_s, durations_s)

    @property
    def spans_s(self) -> list[tuple[float, float]]:
        return list(itertools.pairwise([*self.burns["time_s"].tolist(), self.end_s]))

    def with_real_area(self, scenario: Scenario) -> Self:
        """A fitted drag holds the weather of the days before the epoch, which must not be counted twice."""
        spans_s = np.arange(_ELEMENT_SET_SPAN_S, 0.0, -_DENSITY_STEP_S)[::-1]
        # With no drag, the past is the flight on the reversed velocity.
        arc = FlownArc(0.0, _ELEMENT_SET_SPAN_S, self.start * np.repeat([1, -1], 3), np.zeros(3), 1.0, 0.0, _STEP_S)
        positions_km = states_along(scenario.forces, [arc], spans_s)[:, :3]
        ratio = _density_ratio(scenario, scenario.forces.atmosphere, -spans_s, positions_km)
        return self._replace(spacecraft=self.spacecraft._replace(drag_area_km2=self.spacecraft.drag_area_km2 / ratio))

    def in_high_fidelity(self, scenario: Scenario) -> Ephemeris:
        return HighFidelityPropagator(frame_of(scenario), self.end_s).fly(*self[:3], self.durations_s).ephemeris


class Sample(NamedTuple):
    """One draw of the errors, for one satellite."""

    start_change: Floats
    impulses_m_s: Floats
    """In place of those of the plan's burns."""
    density_factor: float

    @classmethod
    def without_errors(cls, flight_plan: FlightPlan) -> Self:
        return cls(np.zeros(6), impulses_m_s(flight_plan.burns), 1.0)

    def applied_to(self, flight_plan: FlightPlan) -> FlightPlan:
        own, burns = flight_plan.spacecraft, burns_at(flight_plan.burns["time_s"], self.impulses_m_s)
        drag = {name: self.density_factor * getattr(own, name) for name in ("drag_area_km2", "drag_coefficient")}
        return flight_plan._replace(
            spacecraft=own._replace(**drag), start=flight_plan.start + self.start_change, burns=burns
        )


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
    forces, planned = _numerical_forces(scenario), impulses_m_s(flight_plan.burns)
    mean = mean_elements(tuple(flight_plan.start[:3]), tuple(flight_plan.start[3:]), forces)
    angle_rad, motion_rad_s = errors.start_km / mean.a_km, math.sqrt(forces.planet.mu_km3_s2 / mean.a_km**3)
    sizes = [errors.start_km / (1.5 * motion_rad_s * DAY_S), *[_SIDEWAYS_SHARE * angle_rad] * 4, angle_rad]
    other = MeanElements(*(mean + random.normal(0.0, sizes)).tolist())
    start_change = np.ravel(true_state(other, forces)) - np.ravel(true_state(mean, forces))
    turns_rad = random.normal(0.0, math.radians(errors.pointing_deg), planned.shape)
    scales = random.normal(1.0, 0.01 * errors.burn_percent, (len(planned), 1))
    off_m_s = scales * (planned + np.cross(turns_rad, planned))
    return Sample(start_change, off_m_s, air.lognormal(0.0, 0.01 * errors.density_percent))


def density_ratios(scenario: Scenario, flight_plan: FlightPlan, flight: Ephemeris) -> list[float]:
    """For each span, the high-fidelity model's density along the flight over the standard atmosphere's."""
    ratios = []
    for start_s, end_s in flight_plan.spans_s:
        times_s = np.arange(start_s, min(end_s, flight.times_s[-1]), _DENSITY_STEP_S)
        positions_km = Tracks.of(flight).at(times_s)[0, :, :3]
        ratios.append(_density_ratio(scenario, standard_atmosphere(), times_s, positions_km))
    return ratios


def fly_numerically(
    scenario: Scenario, flight_plan: FlightPlan, ratios: Sequence[float], samples: Sequence[Sample]
) -> Tracks:
    propagator = NumericalPropagator(_numerical_forces(scenario), flight_plan.end_s, _STEP_S, beyond_s=0.0)
    spans = [
        CoastSpan(*own_s, density_factor=ratio, is_filled=burn_s > 0)
        for own_s, ratio, burn_s in zip(flight_plan.spans_s, ratios, flight_plan.durations_s.tolist(), strict=True)
    ]
    nodes_s = np.concatenate([node_times_s(*own_s) for own_s in flight_plan.spans_s])

    def states_of(errors: Sample) -> Floats:
        spacecraft, start, *_ = errors.applied_to(flight_plan)
        flown = propagator.fly(
            spacecraft, start, spans, lambda span, *_: 1e-3 * errors.impulses_m_s[span]
        ).ephemeris.states
        return np.pad(flown, ((0, len(nodes_s) - len(flown)), (0, 0)), constant_values=np.nan)

    return Tracks(nodes_s, np.array([states_of(errors) for errors in samples]))


def _numerical_forces(scenario: Scenario) -> ForceModel:
    return ForceModel(scenario.planet, standard_atmosphere(), EARTH_J3, EARTH_J4)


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
