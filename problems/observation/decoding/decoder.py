"""From a decision vector to the rows of a solution file."""

from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats, Vector
from overflight.models.propagator.burns import Burn
from overflight.models.propagator.element_set import Sgp4Trajectory
from overflight.models.propagator.numerical import FlownArc, NumericalTrajectory, states_along
from overflight.models.records import zeros
from overflight.models.scheduler.scheduler import Schedule
from overflight.problems.observation.decoding.correction import corrected
from overflight.problems.observation.planning.flying import numerically
from overflight.problems.observation.planning.mission import coasting_vector
from overflight.problems.observation.planning.model import MissionModel, model_of
from overflight.problems.observation.planning.plan import NumericalPlan, Plan
from overflight.problems.observation.planning.scheduling import least_oblique_schedules
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.rows import Action, Row, rank_at_an_instant

_NO_IMPULSE = (0.0, 0.0, 0.0)

_Event = tuple[float, Action, int]
"""Time, action, and the id of the target or receiver."""


def decode(scenario: Scenario, vector: Floats) -> list[Row]:
    """Fly a plan numerically, and list the best of what the satellites then really see and deliver."""
    model = model_of(scenario)
    plan = Plan.from_vector(model, vector)
    if model.layout.is_open_loop(vector):
        return rows_of(plan)
    # Trims cost fuel, so a plan that only coasts does without them unless they earn something.
    rivals = [corrected(plan)] if plan.fuel_kg else [Plan.coasting(model, plan.elements), corrected(plan)]
    return rows_of(min(rivals, key=lambda own: own.fitness) if len(rivals) > 1 else rivals[0])


def decode_coasting(scenario: Scenario) -> list[Row]:
    """The solution with no impulse at all."""
    model = model_of(scenario)
    return rows_of(Plan.coasting(model, model.layout.unpack(coasting_vector(scenario))[0]))


def compile_flight(scenario: Scenario) -> None:
    """By flying one satellite, which this process then remembers."""
    model = model_of(scenario)
    numerically(model, 0, model.layout.unpack(coasting_vector(scenario))[0], zeros(Burn, 0))


def rows_of(plan: NumericalPlan) -> list[Row]:
    model, rows = plan.model, []
    for satellite, events in enumerate(_events(model, least_oblique_schedules(model, plan.outcomes))):
        trajectory, start = plan.trajectories[satellite], model.start_state(satellite, plan.elements)
        mass_kg = model.scenario.satellites[satellite].start_mass_kg
        rows.append(_row(satellite, (0.0, Action.START, 0), start, _NO_IMPULSE, mass_kg))
        rows += _flight_rows(
            satellite, trajectory, sorted(events, key=lambda own: (own[0], rank_at_an_instant(own[1]), own[2]))
        )
    return rows


def _events(model: MissionModel, schedules: Sequence[Schedule]) -> list[set[_Event]]:
    """Per satellite: a look at each target or cell that it observes, and the transmissions that deliver them."""
    downlink = model.scenario.downlink
    receivers = [*(r.id for r in downlink.relays), *(s.site.id for s in downlink.stations)] if downlink else []
    events: list[set[_Event]] = [set() for _ in model.fleet]
    for task, schedule in enumerate(schedules):
        places = model.objective(task).targets
        for satellite, targets, times_s in schedule.observations:
            looks = zip(times_s.tolist(), targets.tolist(), strict=True)
            events[satellite] |= {(time_s, Action.LOOK, places[target].id) for time_s, target in looks}
        for satellite, own in enumerate(events):
            own |= {(time_s, Action.TRANSMIT, receivers[k]) for time_s, k in schedule.contacts(satellite).tolist()}
        for satellite, _, _, end_s in schedule.booking.contacts.tolist() if schedule.booking else ():
            if model.scenario.satellites[satellite].storage_gb:
                events[satellite].add((end_s, Action.SIGN_OFF, 0))
    return events


def _flight_rows(satellite: int, trajectory: NumericalTrajectory, events: list[_Event]) -> list[Row]:
    rows: list[Row] = []
    times_s = np.array([time_s for time_s, _, _ in events])
    burns_s = [arc.start_s for arc in trajectory.fired if arc.start_s <= trajectory.up_until_s]
    last_s = max([*times_s[-1:], *burns_s[-1:]], default=-1.0)
    for arc in (arc for arc in trajectory.arcs if arc.start_s <= last_s):
        if arc.burn_s:
            end = states_along(trajectory.forces, [arc], np.array([arc.end_s]))[0]
            rows.append(_row(satellite, (arc.start_s, Action.IGNITION, 0), arc.state, arc.delta_v_km_s, arc.mass_kg))
            rows.append(_row(satellite, (arc.end_s, Action.CUTOFF, 0), end, _NO_IMPULSE, arc.end_mass_kg))
        elif arc.impulse_km_s.any() or _needs_filler(arc, rows[-1].time_s if rows else 0.0):
            rows.append(_row(satellite, (arc.start_s, Action.IMPULSE, 0), arc.state, arc.impulse_km_s, arc.mass_kg))
        first, last = np.searchsorted(times_s, (arc.start_s, arc.end_s))
        is_sgp4, own_s = isinstance(trajectory, Sgp4Trajectory), times_s[first:last]
        states = trajectory.states(own_s) if is_sgp4 else states_along(trajectory.forces, [arc], own_s)
        for event, state in zip(events[first:last], states, strict=True):
            rows.append(_row(satellite, event, state, _NO_IMPULSE, arc.mass_kg))
    return rows


def _needs_filler(arc: FlownArc, last_row_s: float) -> bool:
    return arc.may_burn and arc.end_s - last_row_s > arc.longest_gap_s


def _row(satellite: int, event: _Event, state: Floats, impulse: Floats | Vector, mass_kg: float) -> Row:
    time_s, action, number = event
    x, y, z, vx, vy, vz = map(float, state)
    dx, dy, dz = (float(part) + 0.0 for part in impulse)  # adding zero turns −0.0 into 0.0
    return Row(satellite + 1, int(action), float(time_s), (x, y, z), (vx, vy, vz), (dx, dy, dz), float(mass_kg), number)
