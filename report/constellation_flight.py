"""A constellation solution as a `Flight`, for the exports and the table of burns."""

import math
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial

import numpy as np

from overflight.models.constants import DAY_S, Floats, Vector
from overflight.models.forces import ForceModel
from overflight.models.propagator.numerical import FlownArc, states_along
from overflight.models.secular import MeanOrbit, state_after
from overflight.problems.constellation.loading import MJD2000_ORIGIN
from overflight.problems.constellation.rules import COAST_STEP_S, is_ellipse, piggyback_of
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.constellation.solution import Coast, ConstellationSolution, Impulse, Point, Slot, Transfer
from overflight.report.flight import Arc, ArcChain, Event, Flight, Place

SERVICE_SHOWN_S = DAY_S
"""Trajectories run from leaving the carrier to this long after the start of service."""


def satellite_name(slot: int) -> str:
    return f"Sat-{slot}"


def carrier_names(scenario: Scenario, solution: ConstellationSolution) -> list[str]:
    """By task, as in "Piggyback 59" and "Launch 2"."""
    names, launches = [], 0
    for task in solution.tasks:
        launches += task.kind == "Launch"
        ride = piggyback_of(scenario, task)
        names.append(f"Launch {launches}" if task.kind == "Launch" else f"Piggyback {ride.id if ride else '(unknown)'}")
    return names


def deployments(solution: ConstellationSolution) -> list[tuple[Slot, Transfer, int]]:
    """Each satellite that has an orbit and a transfer, with the index of its task."""
    found = {each.slot: (each, index) for index, task in enumerate(solution.tasks) for each in task.transfers}
    return [
        (slot, *found.pop(slot.number)) for slot in solution.slots if slot.number in found and is_ellipse(slot.orbit)
    ]


def constellation_flight(scenario: Scenario, solution: ConstellationSolution) -> Flight:
    """Times count from the start of construction."""
    names, satellites = carrier_names(scenario, solution), []
    events: list[Event] = []
    for satellite, (slot, transfer, task) in enumerate(deployments(solution)):
        satellites.append(ArcChain(satellite_name(slot.number), tuple(_arcs(scenario, slot.orbit, transfer))))
        events += _events(scenario, satellite, transfer, names[task])
    return Flight(
        epoch=MJD2000_ORIGIN + timedelta(days=scenario.start_mjd2000),
        sidereal_rad=float(scenario.sidereal_rad(np.array([-scenario.construction_s]))[0]),
        planet=scenario.planet,
        satellites=tuple(satellites),
        events=tuple(sorted((e for e in events if 0.0 <= e.time_s <= scenario.construction_s), key=lambda e: e.time_s)),
        places=tuple(Place("city", city.id, city.name, city.lon_deg, city.lat_deg) for city in scenario.cities),
        flattening=scenario.flattening,
        service_s=scenario.construction_s,
    )


def _time_s(scenario: Scenario, epoch: float) -> float:
    return (epoch - scenario.start_mjd2000) * DAY_S


def _arcs(scenario: Scenario, orbit: MeanOrbit, transfer: Transfer) -> Iterator[Arc]:
    reached_s = 0.0
    for step in transfer.steps:
        if isinstance(step, Coast):
            start_s, end_s = _time_s(scenario, step.start.epoch), _time_s(scenario, step.end.epoch)
            if reached_s - 1e-3 <= start_s < end_s <= scenario.construction_s:  # an invalid file's others are left out
                yield Arc(max(start_s, reached_s), end_s, _coasting(scenario, step.start.state, start_s))
                reached_s = end_s

    def drifting(times_s: Floats) -> Floats:
        return np.array([state_after(scenario.planet, orbit, time_s - scenario.construction_s) for time_s in times_s])

    injected_s = min(max(_time_s(scenario, transfer.injection.epoch), reached_s), scenario.construction_s)
    states = _coasting(scenario, transfer.injection.state, injected_s) if scenario.is_flown else drifting
    yield Arc(injected_s, scenario.construction_s + SERVICE_SHOWN_S, states)


def _coasting(scenario: Scenario, state: Floats, start_s: float) -> Callable[[Floats], Floats]:
    arc = FlownArc(start_s, math.inf, state, np.zeros(3), 1.0, 0.0, COAST_STEP_S)
    return partial(states_along, ForceModel(scenario.planet), [arc])


def _events(scenario: Scenario, satellite: int, transfer: Transfer, carrier: str) -> Iterator[Event]:
    def event(kind: str, point: Point, impulse_km_s: Vector | None = None) -> Event:
        position_km, velocity_km_s = _vector(point.state[:3]), _vector(point.state[3:])
        time_s, details = _time_s(scenario, point.epoch), {"carrier": carrier}
        return Event(
            kind,
            time_s,
            satellite,
            position_km,
            velocity_km_s,
            point.mass_kg,
            impulse_km_s,
            details=details,
            remark=carrier,
        )

    yield event("departure", transfer.leaving)
    for step in transfer.steps:
        if isinstance(step, Impulse):
            after = step.state_before + np.append(np.zeros(3), step.delta_v_km_s)
            yield event("burn", Point(step.epoch, after, step.mass_after_kg), _vector(step.delta_v_km_s))
    yield event("injection", transfer.injection)


def _vector(values: Floats) -> Vector:
    return float(values[0]), float(values[1]), float(values[2])
