"""Polishing: pygmo's SLSQP moves the times and all three parts of the impulses, a window at a time.

The beam fires on a coarse grid, and never up or down. With the listed looks and contacts held, the polish lowers the
passes that pay by height until they graze the swath's edge, pulls in a survey's last look, and saves fuel.
"""

import numpy as np
import pygmo

from overflight.models.constants import Floats, Ints
from overflight.problems.observation.objectives.base import Slopes
from overflight.problems.observation.planning.lifetime import needed_radius_km, staying_up_kg
from overflight.problems.observation.planning.plan import MeanPlan
from overflight.problems.observation.search.polish.closed_loop import follow, reference_flight
from overflight.problems.observation.search.polish.constraints import ConstraintSet, constraints_of
from overflight.problems.observation.search.polish.window import (
    SETTLING_BURNS,
    TOLERANCE_KM,
    BurnWindow,
    WindowProblem,
)

_MOST_LOOKS = 200  # in a window; the solver's work grows as their square
_BURNS = 16  # vary in one window
SCALED_SCORE = 60.0  # SLSQP's first step is the gradient itself; at this score it stays where the limits are linear
# The least price of the task's fuel, as a share of its score. The last task's is low, so that none is left over.
_OWN_ELASTICITY, _LAST_ELASTICITY = 0.2, 0.06
_SPARE_FUEL_SHARE = 0.9  # that one window may take


def polish(plan: MeanPlan, task: int, later_per_m_s: float, evaluations: int, first_slot: int = 0) -> MeanPlan:
    """The plan, which ends with `task`, with that task polished from `first_slot` on, in `evaluations` a window."""
    scenario, slots = plan.model.scenario, plan.model.layout.task_slots[task]
    outcome = plan.outcome(task)
    if plan.penalty_on_the_way or outcome.score <= 0:
        return plan
    elasticity = _LAST_ELASTICITY if task == len(scenario.tasks) - 1 else _OWN_ELASTICITY
    per_m_s = max(later_per_m_s, elasticity * outcome.score / max(plan.delta_v_in_m_s(slots), 1e-3))
    if (weight := plan.model.objective(task).delta_v_weight) < 1:
        per_m_s = later_per_m_s + weight * per_m_s
    polished, scale = plan, SCALED_SCORE / outcome.score
    slopes = Slopes(*(scale * own for own in outcome.objective.slopes(outcome.accesses, outcome.chosen, outcome.score)))
    for satellite in plan.model.steered:
        constraints = constraints_of(plan, satellite, outcome, slopes)
        burn_slots = plan.trajectories[satellite].burn_slots
        burn_slots = burn_slots[burn_slots >= max(slots.start, first_slot)]
        for part in np.array_split(burn_slots, max(round(len(burn_slots) / _BURNS), 1)):
            polished = polished_window(polished, constraints, part, scale * per_m_s, evaluations)
    return polished


def polished_window(
    plan: MeanPlan, constraints: ConstraintSet, slots: Ints, per_m_s: float, evaluations: int
) -> MeanPlan:
    """The plan with the burns that it flies in `slots` polished, or else the very same plan."""
    satellite, problem = constraints.satellite, window_problem(plan, constraints, slots, per_m_s)
    if problem is None or len(problem.window.looks) > _MOST_LOOKS:
        return plan
    solver, stated = pygmo.nlopt("slsqp"), pygmo.problem(problem)
    solver.maxeval, solver.xtol_rel, stated.c_tol = evaluations, 0.0, TOLERANCE_KM
    start = pygmo.population(stated)
    start.push_back(np.zeros(stated.get_nx()))
    end = pygmo.algorithm(solver).evolve(start)
    is_no_better = end.champion_f[0] >= start.champion_f[0] and constraints.are_made_by(plan)
    if is_no_better or not stated.feasibility_f(end.champion_f):
        return plan
    tried = changed_by(plan, satellite, problem, end.champion_x)
    # The solver's answer is for a flight that makes all these burns.
    is_as_solved = not (tried.trajectories[satellite].dropped_slots >= problem.first_slot).any()
    return tried if is_as_solved and constraints.are_made_by(tried) and not tried.penalty_on_the_way else plan


def changed_by(plan: MeanPlan, satellite: int, problem: WindowProblem, x: Floats) -> MeanPlan:
    """The changes `x` are flown in closed loop."""
    reference, flown = problem.reference, problem.reference.copy()
    count, changes = len(reference.burns) - 1, problem.changes(x)
    unlimited = plan.model.fleet[satellite].unlimited()
    follow(problem.environment.forces, unlimited, reference, problem.window.first, count, changes, flown)
    return plan.reflown(satellite, problem.first_slot, flown.manoeuvres[problem.first_slot :])


def window_problem(
    plan: MeanPlan, constraints: ConstraintSet, slots: Ints, per_m_s: float, most_kg: float | None = None
) -> WindowProblem | None:
    """Of the burns that the plan flies in `slots`, if any can change. They may take `most_kg` more than they do."""
    task, satellite, looks, contacts = constraints
    model, reference, trajectory = plan.model, reference_flight(plan, satellite), plan.trajectories[satellite]
    environment = model.detectors[satellite].environments[task]
    spacecraft = model.fleet[satellite]
    count = len(reference.burns) - 1
    burns = np.flatnonzero(np.isin(trajectory.burn_slots, slots))
    if trajectory.lost or not len(burns):
        return None
    first, last = int(burns[0]), min(int(burns[-1]) + 1 + SETTLING_BURNS, count)
    changed = len(burns) if last == count else min(len(burns), last - first - SETTLING_BURNS)
    from_s = reference.edges_s[reference.burns[first]]
    to_s = min(reference.edges_s[reference.burns[last]], model.scenario.tasks[task].end_s)
    inside_looks = looks[(looks["time_s"] >= from_s) & (looks["time_s"] < to_s)]
    inside_contacts = contacts[(contacts["time_s"] >= from_s) & (contacts["time_s"] < to_s)]
    if changed < 1:
        return None
    lifts_kg, ends_plan = staying_up_kg(plan, task), last == count
    spare_kg = min(
        trajectory.mass_kg(trajectory.planned) - spacecraft.min_mass_kg - lifts_kg[satellite],
        model.max_total_fuel_kg - plan.fuel_in_kg(range(trajectory.planned)) - lifts_kg.sum(),
    )
    spare_kg = _SPARE_FUEL_SHARE * max(spare_kg, 0.0) if most_kg is None else most_kg
    min_mass_kg = trajectory.mass_kg(reference.burns[last]) - spare_kg
    radius_km = needed_radius_km(plan, task, satellite) * ends_plan
    outlasts_s = np.diff(model.layout.edges_s)[trajectory.planned] if radius_km else 0.0
    terms = float(per_m_s), float(min_mass_kg - lifts_kg[satellite] * ends_plan), float(outlasts_s), radius_km
    window = BurnWindow(first, changed, last, last < count, inside_looks, inside_contacts, *terms)
    return WindowProblem(environment, spacecraft, reference, window)
