"""From a decision vector to the rows of a solution file."""

from collections.abc import Sequence

import joblib
import numpy as np

from overflight.models.constants import Floats, Vector
from overflight.problems.observation.decoding.correction import fly_corrected
from overflight.problems.observation.planning.accesses import Events
from overflight.problems.observation.planning.mission import coasting_vector, outcomes
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.scoring import Outcome
from overflight.problems.observation.planning.true_flight import (
    INSIDE_LIMIT,
    CoastArc,
    TrueFlight,
    flight_of_arcs,
    states_at,
)
from overflight.problems.observation.planning.true_plan import TruePlan, least_oblique_outcomes, outcomes_of_flights
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.targets.looks import task_targets

_NO_IMPULSE = (0.0, 0.0, 0.0)

_Event = tuple[float, Action, int]
"""Time, action, and the id of the target or receiver."""


def decode(scenario: Scenario, vector: Floats) -> list[Row]:
    """Fly a plan in the full model, and list the best of what the satellites then really see and deliver."""
    model = model_of(scenario)
    if model.layout.is_open_loop(vector):
        true_plan = TruePlan.from_vector(model, vector)
        return _rows(true_plan.elements, true_plan.flights, true_plan.outcomes)
    plan = Plan.from_vector(model, vector)
    flights = corrected_flights(plan)
    results = outcomes_of_flights(scenario, flights)
    if not plan.fuel_kg(range(model.layout.slot_count)):
        # Trims cost fuel, so a plan that only coasts does without them unless they earn something.
        coasting = TruePlan.coasting(model, plan.elements)
        if -coasting.fitness >= sum(outcome.value for outcome in results):
            return _rows(plan.elements, coasting.flights, coasting.outcomes)
    return _rows(plan.elements, flights, results)


def decode_coasting(scenario: Scenario) -> list[Row]:
    """The solution with no impulse at all."""
    model = model_of(scenario)
    plan = TruePlan.coasting(model, model.layout.unpack(coasting_vector(scenario))[0])
    return _rows(plan.elements, plan.flights, plan.outcomes)


def true_outcomes(plan: Plan) -> list[Outcome]:
    """How each task goes in the full model."""
    return outcomes_of_flights(plan.model.scenario, corrected_flights(plan))


def corrected_flights(plan: Plan) -> list[TrueFlight]:
    """Each satellite is held to the plan up to its last listed event."""
    model, scenario = plan.model, plan.model.scenario
    spare_kg = INSIDE_LIMIT * scenario.limits.max_total_fuel_kg - plan.fuel_kg(range(model.layout.slot_count))
    planned = _listed_events(scenario, outcomes(plan), plan.flights)

    def fly(satellite: int) -> TrueFlight:
        last_s = max((time_s for time_s, _, _ in planned[satellite]), default=0.0)
        return flight_of_arcs(model, satellite, fly_corrected(plan, satellite, last_s, spare_kg / len(model.steered)))

    return list(joblib.Parallel(require="sharedmem")(joblib.delayed(fly)(k) for k in range(len(plan.flights))))


def _rows(elements: Floats, flights: Sequence[TrueFlight], results: list[Outcome]) -> list[Row]:
    model, rows, results = flights[0].model, [], least_oblique_outcomes(flights, results)
    for satellite, events in enumerate(_listed_events(model.scenario, results, flights)):
        body, start = model.scenario.satellites[satellite], model.start_state(satellite, elements)
        rows.append(_row(satellite, (0.0, Action.START, 0), start, _NO_IMPULSE, body.dry_kg + body.fuel_kg))
        rows += _flight_rows(flights[satellite], events)
    return rows


def _listed_events(scenario: Scenario, results: list[Outcome], flights: Sequence[Events]) -> list[list[_Event]]:
    """Per satellite and in time order: the listed looks, and the transmissions that deliver them."""
    downlink = scenario.downlink
    receivers = [*(r.id for r in downlink.relays), *(s.site.id for s in downlink.stations)] if downlink else []
    events: list[set[_Event]] = [set() for _ in flights]
    for outcome in results:
        accesses = outcome.accesses
        targets = task_targets(scenario, accesses.task)
        for look, time_s in zip(outcome.listed, outcome.times_s.tolist(), strict=True):
            satellite = accesses.satellite[look]
            events[satellite].add((time_s, Action.LOOK, targets[accesses.target[look]].id))
            if downlink:
                contact = flights[satellite].contacts[accesses.contact[look]]
                events[satellite].add((float(contact["time_s"]), Action.TRANSMIT, receivers[contact["receiver"]]))
    return [sorted(own) for own in events]


def _flight_rows(flight: TrueFlight, events: list[_Event]) -> list[Row]:
    rows: list[Row] = []
    times_s, satellite = np.array([time_s for time_s, _, _ in events]), flight.satellite
    burns_s = [arc.start_s for arc in flight.powered if arc.start_s <= flight.up_until_s]
    last_s = max([*times_s[-1:], *burns_s[-1:]], default=-1.0)
    for arc in (arc for arc in flight.arcs if arc.start_s <= last_s):
        if arc.impulse_km_s.any() or _needs_filler(arc, rows[-1].time_s if rows else 0.0):
            rows.append(_row(satellite, (arc.start_s, Action.IMPULSE, 0), arc.state, arc.impulse_km_s, arc.mass_kg))
        first, last = np.searchsorted(times_s, (arc.start_s, arc.end_s))
        states = states_at(flight.model.scenario, satellite, arc, times_s[first:last])
        for event, state in zip(events[first:last], states, strict=True):
            rows.append(_row(satellite, event, state, _NO_IMPULSE, arc.mass_kg))
    return rows


def _needs_filler(arc: CoastArc, last_row_s: float) -> bool:
    return arc.may_burn and arc.end_s - last_row_s > arc.longest_gap_s


def _row(satellite: int, event: _Event, state: Floats, impulse: Floats | Vector, mass_kg: float) -> Row:
    time_s, action, number = event
    x, y, z, vx, vy, vz = map(float, state)
    dx, dy, dz = (float(part) + 0.0 for part in impulse)  # adding zero turns −0.0 into 0.0
    return Row(satellite + 1, int(action), float(time_s), (x, y, z), (vx, vy, vz), (dx, dy, dz), float(mass_kg), number)
