"""Polishing: pygmo's SLSQP moves the times and all three parts of the impulses, a window at a time.

The beam only fires along the track, on a grid. With the listed looks and contacts held, the polish lowers the passes
that pay by height until they graze the swath's edge, pulls in a survey's last look, and saves fuel.
"""

from typing import Any

import numpy as np
import pygmo

from overflight.models.constants import DAY_S, Floats
from overflight.models.fast.detector import camera_works
from overflight.models.fast.relays import ARC_HALF_S
from overflight.optim.beam.briefs import points_per_score
from overflight.optim.beam.economy import spent_m_s
from overflight.problems.observation.planning.following import course_of, follow
from overflight.problems.observation.planning.mission import task_problem
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.task import Outcome, penalty
from overflight.problems.observation.planning.window import (
    KEPT_CONTACT,
    KEPT_LOOK,
    SETTLING_BURNS,
    TOLERANCE_KM,
    Window,
    WindowProblem,
)
from overflight.problems.observation.scoring import pair_quality

_MOST_LOOKS = 200  # in a window; the solver's work grows as their square
_SKY_PROBE_S = 120.0  # a look that the sky would spoil this much earlier or later may not move that way
_SAME_EVENT_S = 900.0
_BURNS = 16  # vary in one window
_SCALED_SCORE = 60.0  # SLSQP's first step is the gradient itself; at this score it stays where the limits are linear
# The least price of the task's fuel, as a share of its score. The last task's is low, so that none is left over.
_OWN_ELASTICITY, _LAST_ELASTICITY = 0.2, 0.06
_HURRIED_PRICE_SHARE = 1e-3  # where only the finishing time counts, fuel just breaks ties
_SPARE_FUEL_SHARE = 0.9  # that one window may take


def polish(plan: Plan, task: int, later_per_m_s: float, evaluations: int, first_slot: int = 0) -> Plan:
    """The plan, which ends with `task`, with that task polished from `first_slot` on, in `evaluations` a window."""
    scenario, slots = plan.world.scenario, plan.world.layout.task_slots[task]
    outcome = task_problem(scenario, task).outcome_of(plan)
    if penalty(plan) or outcome.score <= 0:
        return plan
    elasticity = _LAST_ELASTICITY if task == len(scenario.tasks) - 1 else _OWN_ELASTICITY
    per_m_s = max(later_per_m_s, elasticity * outcome.score / max(spent_m_s(plan, slots).sum(), 1e-3))
    if scenario.tasks[task].objective == "earliest":
        per_m_s = later_per_m_s + _HURRIED_PRICE_SHARE * per_m_s
    polished, scale = plan, _SCALED_SCORE / outcome.score
    for satellite in range(len(plan.flights)):
        looks, contacts = _kept_events(plan, satellite, outcome, scale)
        burns = course_of(plan, satellite).burns[:-1]
        begin = np.searchsorted(burns, max(slots.start, first_slot))
        for part in np.array_split(np.arange(begin, len(burns)), max(round((len(burns) - begin) / _BURNS), 1)):
            if len(part):
                polished = _polish_window(
                    polished, task, satellite, part, looks, contacts, scale * per_m_s, evaluations
                )
    return polished


def _polish_window(
    plan: Plan, task: int, satellite: int, burns: Any, looks: Any, contacts: Any, per_m_s: float, evaluations: int
) -> Plan:
    world, course, flight = plan.world, course_of(plan, satellite), plan.flights[satellite]
    scene, craft, count = world.scenes[task], world.crafts[satellite], len(course.burns) - 1
    first, last = int(burns[0]), min(int(burns[-1]) + 1 + SETTLING_BURNS, count)
    changed = len(burns) if last == count else min(len(burns), last - first - SETTLING_BURNS)
    from_s, to_s = (
        course.edges_s[course.burns[first]],
        min(course.edges_s[course.burns[last]], world.scenario.tasks[task].end_s),
    )
    inside_looks, inside_contacts = (
        events[(events["time_s"] >= from_s) & (events["time_s"] < to_s)] for events in (looks, contacts)
    )
    if changed < 1 or len(inside_looks) > _MOST_LOOKS:
        return plan
    spare_kg = min(
        flight.mass_kg(flight.planned) - craft.min_mass_kg,
        world.max_total_fuel_kg - plan.fuel_kg(range(flight.planned)),
    )
    min_mass_kg = flight.mass_kg(course.burns[last]) - _SPARE_FUEL_SHARE * max(spare_kg, 0.0)
    problem = WindowProblem(
        scene,
        craft,
        course,
        Window(first, changed, last, last < count, inside_looks, inside_contacts, float(per_m_s), float(min_mass_kg)),
    )

    solver, stated = pygmo.nlopt("slsqp"), pygmo.problem(problem)
    solver.maxeval, solver.xtol_rel, stated.c_tol = evaluations, 0.0, TOLERANCE_KM
    start = pygmo.population(stated)
    start.push_back(np.zeros(stated.get_nx()))
    end = pygmo.algorithm(solver).evolve(start)
    if not stated.feasibility_f(end.champion_f) or end.champion_f[0] >= start.champion_f[0]:
        return plan
    legs, manoeuvres = course.legs.copy(), course.manoeuvres.copy()
    follow(scene, craft, course, first, count, problem.changes(end.champion_x), legs, manoeuvres)
    tried = plan.regrown(satellite, course.burns[first], manoeuvres[course.burns[first] :])
    return tried if _keeps(tried, satellite, looks, contacts) and not penalty(tried) else plan


def _keeps(plan: Plan, satellite: int, looks: Any, contacts: Any) -> bool:
    flight = plan.flights[satellite]
    seen = np.sort(flight.looks["site"] * 1e9 + flight.looks["time_s"])
    wanted = looks["site"] * 1e9 + looks["time_s"], contacts["time_s"]
    return all(
        (np.searchsorted(found, keys + _SAME_EVENT_S) > np.searchsorted(found, keys - _SAME_EVENT_S)).all()
        for found, keys in zip((seen, flight.contacts["time_s"]), wanted, strict=True)
    )


def _kept_events(plan: Plan, satellite: int, outcome: Outcome, scale: float) -> tuple[Any, Any]:
    """One satellite's listed looks, and the contacts that deliver them, in time order. Points are times `scale`."""
    world, harvest, flight = plan.world, outcome.harvest, plan.flights[satellite]
    scene, camera = world.scenes[world.scenario.tasks.index(harvest.task)], world.crafts[satellite].camera
    looks = np.zeros(len(outcome.listed), KEPT_LOOK)
    looks["time_s"], looks["site"] = harvest.time_s[outcome.listed], harvest.target[outcome.listed]
    per_score, looks["per_s"] = (scale * slope for slope in _slopes(outcome))
    looks["per_km"] = per_score * world.scenario.look_score.per_km * world.scenario.satellites[satellite].sensor.quality
    looks["earliest_s"], looks["latest_s"] = -np.inf, np.inf
    own = harvest.satellite[outcome.listed] == satellite
    looks = np.sort(looks[own], order="time_s")
    for look in looks if camera.minds_sky else ():
        leg = flight.legs[np.searchsorted(flight.legs["start_s"], look["time_s"]) - 1]
        for field, shift_s in (("earliest_s", -_SKY_PROBE_S), ("latest_s", _SKY_PROBE_S)):
            if not camera_works(leg, scene.targets, camera, scene.sky, look["site"], look["time_s"] + shift_s):
                look[field] = look["time_s"]

    receivers = scene.receivers
    used = (
        flight.contacts[np.unique(harvest.contact[outcome.listed][own])]
        if world.scenario.downlink
        else flight.contacts[:0]
    )
    contacts = np.zeros(len(used), KEPT_CONTACT)
    contacts["time_s"], contacts["station"] = (
        used["time_s"] + 0.5 * receivers.duration_s,
        used["receiver"] - receivers.relay_count,
    )
    for contact, receiver in zip(contacts, used["receiver"], strict=True):
        near = (receivers.arcs["relay"] == receiver) & (
            np.abs(receivers.arcs["middle_s"] - contact["time_s"]) <= ARC_HALF_S + 1
        )
        contact["arc"] = np.argmax(near) if near.any() else -1
    return looks, contacts


def _slopes(outcome: Outcome) -> tuple[Floats, Floats]:
    """Per listed look: the points that a unit of its score earns, and that a second's delay loses."""
    harvest, listed = outcome.harvest, outcome.listed
    task, times_s = harvest.task, harvest.time_s[listed]
    per_score, per_s = np.zeros(len(listed)), np.zeros(len(listed))
    if not len(listed):
        return per_score, per_s
    elapsed_s = times_s - task.start_s
    if task.objective == "earliest":
        per_s[np.argmax(times_s)] = 0.5 * outcome.score / (task.end_s - task.start_s)
    elif task.objective == "ctoc11" and task.kind == "survey":
        per_score = points_per_score(task, times_s.max()) / (1 + elapsed_s**2 / (DAY_S * elapsed_s.max()))
        per_s[np.argmax(times_s)] = 1.6 * outcome.score / elapsed_s.max()
    elif task.objective == "ctoc11":
        if task.kind == "revisit":
            first_s, second_s = times_s.reshape(2, -1)
            per_score = np.tile(pair_quality(task, second_s - first_s), 2)
        else:
            per_score += 1
        per_score *= outcome.score / (per_score @ harvest.quality[listed])
    return per_score, per_s
