"""Polishing: pygmo's SLSQP moves the times and all three parts of the impulses, a window at a time.

The beam only fires along the track, on a grid. With the listed looks and contacts held, the polish lowers the passes
that pay by height until they graze the swath's edge, pulls in a survey's last look, and saves fuel.
"""

from typing import NamedTuple

import numpy as np
import pygmo

from overflight.models.constants import Ints
from overflight.models.fast.detector import conditions_hold
from overflight.models.fast.relays import ARC_HALF_S
from overflight.models.records import Records, in_time_order, zeros
from overflight.models.sensors.field_of_view import interval_holding
from overflight.problems.observation.planning.accesses import cell_table
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.scoring import Outcome
from overflight.problems.observation.planning.task import outcome_of, penalty
from overflight.problems.observation.search.polish.closed_loop import follow, reference_flight
from overflight.problems.observation.search.polish.window import (
    SETTLING_BURNS,
    TOLERANCE_KM,
    KeptContact,
    KeptLook,
    Window,
    WindowProblem,
)

_MOST_LOOKS = 200  # in a window; the solver's work grows as their square
_SKY_PROBE_S = 120.0  # a look that the sky would spoil this much earlier or later may not move that way
_SAME_EVENT_S = 900.0
_OUTER_CELLS = 3
_BURNS = 16  # vary in one window
_SCALED_SCORE = 60.0  # SLSQP's first step is the gradient itself; at this score it stays where the limits are linear
# The least price of the task's fuel, as a share of its score. The last task's is low, so that none is left over.
_OWN_ELASTICITY, _LAST_ELASTICITY = 0.2, 0.06
_SPARE_FUEL_SHARE = 0.9  # that one window may take


class _Kept(NamedTuple):
    """One satellite's listed looks, and the contacts that deliver them, in time order."""

    task: int
    satellite: int
    looks: Records[KeptLook]
    contacts: Records[KeptContact]


def polish(plan: Plan, task: int, later_per_m_s: float, evaluations: int, first_slot: int = 0) -> Plan:
    """The plan, which ends with `task`, with that task polished from `first_slot` on, in `evaluations` a window."""
    scenario, slots = plan.model.scenario, plan.model.layout.task_slots[task]
    outcome = outcome_of(plan, task)
    if penalty(plan) or outcome.score <= 0:
        return plan
    elasticity = _LAST_ELASTICITY if task == len(scenario.tasks) - 1 else _OWN_ELASTICITY
    per_m_s = max(later_per_m_s, elasticity * outcome.score / max(plan.delta_v_m_s(slots), 1e-3))
    if (weight := plan.model.objective(task).delta_v_weight) < 1:
        per_m_s = later_per_m_s + weight * per_m_s
    polished, scale = plan, _SCALED_SCORE / outcome.score
    for satellite in plan.model.steered:
        kept = _kept_events(plan, task, satellite, outcome, scale)
        burns = reference_flight(plan, satellite).burns[:-1]
        begin = np.searchsorted(burns, max(slots.start, first_slot))
        for part in np.array_split(np.arange(begin, len(burns)), max(round((len(burns) - begin) / _BURNS), 1)):
            if len(part):
                polished = _polish_window(polished, kept, part, scale * per_m_s, evaluations)
    return polished


def _polish_window(plan: Plan, kept: _Kept, burns: Ints, per_m_s: float, evaluations: int) -> Plan:
    task, satellite, looks, contacts = kept
    model, reference, flight = plan.model, reference_flight(plan, satellite), plan.flights[satellite]
    environment, spacecraft, count = model.environments[task], model.fleet[satellite], len(reference.burns) - 1
    first, last = int(burns[0]), min(int(burns[-1]) + 1 + SETTLING_BURNS, count)
    changed = len(burns) if last == count else min(len(burns), last - first - SETTLING_BURNS)
    from_s, to_s = (
        reference.edges_s[reference.burns[first]],
        min(reference.edges_s[reference.burns[last]], model.scenario.tasks[task].end_s),
    )
    inside_looks = looks[(looks["time_s"] >= from_s) & (looks["time_s"] < to_s)]
    inside_contacts = contacts[(contacts["time_s"] >= from_s) & (contacts["time_s"] < to_s)]
    if changed < 1 or len(inside_looks) > _MOST_LOOKS:
        return plan
    spare_kg = min(
        flight.mass_kg(flight.planned) - spacecraft.min_mass_kg,
        model.max_total_fuel_kg - plan.fuel_kg(range(flight.planned)),
    )
    min_mass_kg = flight.mass_kg(reference.burns[last]) - _SPARE_FUEL_SHARE * max(spare_kg, 0.0)
    problem = WindowProblem(
        environment,
        spacecraft,
        reference,
        Window(first, changed, last, last < count, inside_looks, inside_contacts, float(per_m_s), float(min_mass_kg)),
    )

    solver, stated = pygmo.nlopt("slsqp"), pygmo.problem(problem)
    solver.maxeval, solver.xtol_rel, stated.c_tol = evaluations, 0.0, TOLERANCE_KM
    start = pygmo.population(stated)
    start.push_back(np.zeros(stated.get_nx()))
    end = pygmo.algorithm(solver).evolve(start)
    if not stated.feasibility_f(end.champion_f) or end.champion_f[0] >= start.champion_f[0]:
        return plan
    flown = reference.copy()
    follow(environment, spacecraft, reference, first, count, problem.changes(end.champion_x), flown)
    tried = plan.reflown(satellite, reference.burns[first], flown.manoeuvres[reference.burns[first] :])
    return tried if _keeps(tried, satellite, looks, contacts) and not penalty(tried) else plan


def _keeps(plan: Plan, satellite: int, looks: Records[KeptLook], contacts: Records[KeptContact]) -> bool:
    flight = plan.flights[satellite]
    seen = np.sort(flight.looks["site"] * 1e9 + flight.looks["time_s"])
    wanted = looks["site"] * 1e9 + looks["time_s"], contacts["time_s"]
    return all(
        (np.searchsorted(found, keys + _SAME_EVENT_S) > np.searchsorted(found, keys - _SAME_EVENT_S)).all()
        for found, keys in zip((seen, flight.contacts["time_s"]), wanted, strict=True)
    )


def _kept_events(plan: Plan, task: int, satellite: int, outcome: Outcome, scale: float) -> _Kept:
    """Points are times `scale`."""
    model, accesses, flight = plan.model, outcome.accesses, plan.flights[satellite]
    environment, sensor = model.environments[task], model.fleet[satellite].sensor
    looks = zeros(KeptLook, len(outcome.listed))
    looks["time_s"], looks["site"] = accesses.time_s[outcome.listed], accesses.target[outcome.listed]
    per_quality, looks["per_s"] = (
        scale * slope for slope in accesses.objective.slopes(accesses, outcome.listed, outcome.score)
    )
    looks["per_km"] = (
        per_quality * model.scenario.look_score.per_km * model.scenario.satellites[satellite].sensor.quality
    )
    looks["earliest_s"], looks["latest_s"] = -np.inf, np.inf
    own = accesses.satellite[outcome.listed] == satellite
    looks = _without_inner_cells(plan, task, satellite, in_time_order(looks[own]))
    for look in looks if sensor.cross_track.intervals > 1 else ():
        seen = flight.looks[(flight.looks["time_s"] == look["time_s"]) & (flight.looks["site"] == look["site"])][0]
        look["side"] = interval_holding(sensor.cross_track, seen["cross_km"], seen["depth_km"], 0.0)
    has_windows = any(np.isfinite(environment.targets.spans[end]).any() for end in ("from_s", "until_s"))
    for look in looks if sensor.needs_sky or has_windows else ():
        leg = flight.legs[np.searchsorted(flight.legs["start_s"], look["time_s"]) - 1]
        for field, shift_s in (("earliest_s", -_SKY_PROBE_S), ("latest_s", _SKY_PROBE_S)):
            if not conditions_hold(
                leg, environment.targets, sensor, environment.sky, int(look["site"]), look["time_s"] + shift_s
            ):
                look[field] = look["time_s"]

    receivers = environment.receivers
    used = (
        flight.contacts[np.unique(accesses.contact[outcome.listed][own])]
        if model.scenario.downlink
        else flight.contacts[:0]
    )
    contacts = zeros(KeptContact, len(used))
    contacts["time_s"], contacts["station"] = (
        used["time_s"] + 0.5 * receivers.duration_s,
        used["receiver"] - receivers.relay_count,
    )
    for contact, receiver in zip(contacts, used["receiver"], strict=True):
        near = (receivers.arcs["relay"] == receiver) & (
            np.abs(receivers.arcs["middle_s"] - contact["time_s"]) <= ARC_HALF_S + 1
        )
        contact["arc"] = int(np.argmax(near)) if near.any() else -1
    return _Kept(task, satellite, looks, contacts)


def _without_inner_cells(plan: Plan, task: int, satellite: int, looks: Records[KeptLook]) -> Records[KeptLook]:
    """Of the cells that one pass sweeps, the outermost few keep the others in view."""
    areas, passes = cell_table(plan.model.objective(task))[0][looks["site"]], plan.flights[satellite].looks
    if (areas < 0).all() or plan.model.scenario.satellites[satellite].sensor.agility:
        return looks
    passes = passes[np.searchsorted(passes["time_s"], looks["time_s"])]
    tangents, kept = passes["cross_km"] / passes["depth_km"], areas < 0
    pass_numbers = np.cumsum(np.diff(looks["time_s"], prepend=0.0) > _SAME_EVENT_S)
    strips = np.unique(np.column_stack([areas, pass_numbers, tangents > 0]), axis=0, return_inverse=True)[1]
    for strip in np.unique(strips[~kept]):
        cells = np.flatnonzero(strips == strip)
        across = cells[np.argsort(tangents[cells])]
        kept[[cells[0], cells[-1], *across[:_OUTER_CELLS], *across[-_OUTER_CELLS:]]] = True
    return looks[kept]
