"""From a decision vector to the rows of a solution file."""

from typing import NamedTuple

import joblib
import numpy as np

from overflight.models.constants import DAY_S, Floats, Vector
from overflight.problems.observation.decoding.correction import CoastArc, fly_corrected
from overflight.problems.observation.decoding.true_events import TrueEvents, states_at, true_events
from overflight.problems.observation.looks import task_targets
from overflight.problems.observation.planning.mission import coasting_vector, outcomes
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.task import Outcome, best_outcome
from overflight.problems.observation.rows import Action, Row
from overflight.problems.observation.scenario import Scenario

_LONGEST_GAP_S = 2 * DAY_S  # between rows; over more, two good integrators differ by a metre at a low perigee
_INSIDE_LIMIT = 1 - 1e-9
_NO_IMPULSE = (0.0, 0.0, 0.0)

_Event = tuple[float, Action, int]
"""Time, action, and the id of the target or receiver."""


class _Flown(NamedTuple):
    """Per satellite its true flight and events, and per task the best of them."""

    arcs: list[list[CoastArc]]
    events: list[TrueEvents]
    outcomes: list[Outcome]


def decode(scenario: Scenario, vector: Floats) -> list[Row]:
    """Fly a plan in the full model, and list the best of what the satellites then really see and deliver."""
    plan = Plan.from_vector(model_of(scenario), vector)
    flights = [_fly(plan, _last_events_s(plan))]
    if not plan.fuel_kg(range(plan.model.layout.slot_count)):
        # Trims cost fuel, so a plan that only coasts does without them unless they earn something.
        flights.insert(0, _fly(plan, [0.0] * len(plan.flights)))
    return _rows(plan, max(flights, key=lambda flown: sum(outcome.value for outcome in flown.outcomes)))


def decode_coasting(scenario: Scenario) -> list[Row]:
    """The solution with no impulse at all."""
    plan = Plan.from_vector(model_of(scenario), coasting_vector(scenario))
    return _rows(plan, _fly(plan, [0.0] * len(scenario.satellites)))


def true_outcomes(plan: Plan) -> list[Outcome]:
    """How each task goes in the full model."""
    return _fly(plan, _last_events_s(plan)).outcomes


def _last_events_s(plan: Plan) -> list[float]:
    flights = [TrueEvents(flight.looks, flight.contacts) for flight in plan.flights]
    planned = _listed_events(plan.model.scenario, outcomes(plan), flights)
    return [max((time_s for time_s, _, _ in events), default=0.0) for events in planned]


def _fly(plan: Plan, trim_until_s: list[float]) -> _Flown:
    model, scenario = plan.model, plan.model.scenario
    spare_kg = _INSIDE_LIMIT * scenario.limits.max_total_fuel_kg - plan.fuel_kg(range(model.layout.slot_count))

    def fly(satellite: int) -> tuple[list[CoastArc], TrueEvents]:
        arcs = fly_corrected(plan, satellite, trim_until_s[satellite], spare_kg / len(model.steered))
        return arcs, true_events(model, satellite, arcs)

    flights, found = zip(
        *joblib.Parallel(require="sharedmem")(joblib.delayed(fly)(k) for k in range(len(plan.flights))), strict=True
    )
    results = [
        best_outcome(scenario, task, found, plan.fuel_kg(slots)) for task, slots in enumerate(model.layout.task_slots)
    ]
    return _Flown(list(flights), list(found), results)


def _rows(plan: Plan, flown: _Flown) -> list[Row]:
    model, scenario = plan.model, plan.model.scenario
    rows = []
    for satellite, events in enumerate(_listed_events(scenario, flown.outcomes, flown.events)):
        body = scenario.satellites[satellite]
        start = model.start_state(satellite, plan.angles_rad)
        rows.append(_row(satellite, Action.START, 0.0, start, _NO_IMPULSE, body.dry_kg + body.fuel_kg, 0))
        rows += _flight_rows(scenario, satellite, flown.arcs[satellite], events)
    return rows


def _listed_events(scenario: Scenario, results: list[Outcome], flights: list[TrueEvents]) -> list[list[_Event]]:
    """Per satellite and in time order: the listed looks, and the transmissions that deliver them."""
    downlink = scenario.downlink
    receivers = [*(r.id for r in downlink.relays), *(s.site.id for s in downlink.stations)] if downlink else []
    events: list[set[_Event]] = [set() for _ in flights]
    for outcome in results:
        accesses = outcome.accesses
        targets = task_targets(scenario, accesses.task)
        for look in outcome.listed:
            satellite = accesses.satellite[look]
            events[satellite].add((float(accesses.time_s[look]), Action.LOOK, targets[accesses.target[look]].id))
            if downlink:
                contact = flights[satellite].contacts[accesses.contact[look]]
                events[satellite].add((float(contact["time_s"]), Action.TRANSMIT, receivers[contact["receiver"]]))
    return [sorted(own) for own in events]


def _flight_rows(scenario: Scenario, satellite: int, arcs: list[CoastArc], events: list[_Event]) -> list[Row]:
    rows: list[Row] = []
    times_s = np.array([time_s for time_s, _, _ in events])
    for arc in arcs:
        overdue = arc.end_s - (rows[-1].time_s if rows else 0.0) > _LONGEST_GAP_S
        if arc.impulse_km_s.any() or (overdue and arc.may_burn):
            rows.append(_row(satellite, Action.IMPULSE, arc.start_s, arc.state, arc.impulse_km_s, arc.mass_kg, 0))
        first, last = np.searchsorted(times_s, (arc.start_s, arc.end_s))
        states = states_at(scenario, satellite, arc, times_s[first:last])
        for (time_s, action, number), state in zip(events[first:last], states, strict=True):
            rows.append(_row(satellite, action, time_s, state, _NO_IMPULSE, arc.mass_kg, number))
    return rows


def _row(
    satellite: int,
    action: Action,
    time_s: float,
    state: Floats,
    impulse: Floats | Vector,
    mass_kg: float,
    number: int,
) -> Row:
    x, y, z, vx, vy, vz = map(float, state)
    dx, dy, dz = (float(part) + 0.0 for part in impulse)  # adding zero turns −0.0 into 0.0
    return Row(satellite + 1, int(action), float(time_s), (x, y, z), (vx, vy, vz), (dx, dy, dz), float(mass_kg), number)
