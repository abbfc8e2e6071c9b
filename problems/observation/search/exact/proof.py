"""Bounds, from the program for the whole fleet on a `Relaxation` of the campaign.

The plan in hand only says which plans are too poor to look at, and those are chosen to be poorer than it by more than
the model's error. So a model that can't match the plan gives a bound that the plan beats, and never the plan's figure.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from overflight.problems.observation.claims.bounds import MODEL_ERROR, Bound, PlanFigures, Quantity, within_reach
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.objectives.preference import least_scores
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import NumericalPlan, Plan
from overflight.problems.observation.search.exact.goal import Goal, counts_of, fuel_of_tasks_kg
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.linear_range import linear_range_m_s
from overflight.problems.observation.search.exact.program import Effort
from overflight.problems.observation.search.exact.relaxation import relaxed
from overflight.problems.observation.search.exact.selection import Scope, Selection
from overflight.problems.observation.targets.reach import usable_m_s

_POORER = 3 * MODEL_ERROR
_TIME_ERROR_S, _TIME_GOAL_S, _POORER_S = 10.0, 60.0, 120.0
_SOLVER_ERROR = 0.1  # in the program's units, of which the whole score has 100,000
_NEXT_TO_NOTHING = 1e-12  # a price of fuel that only keeps `Goal.narrowed` from dividing by zero


class ProofEffort(NamedTuple):
    """On the work of one proof."""

    passes: int
    nodes: int
    effort_s: float = math.inf


class _Proven(NamedTuple):
    most: float
    """No plan in the scope has a greater value."""
    scope_m_s: float
    half_pass_s: float


def figures_of(plan: NumericalPlan) -> PlanFigures:
    scenario, first = plan.model.scenario, plan.outcomes[0]
    scores, is_done = [own.score for own in plan.outcomes], first.counts[first.objective.needed].all()
    finish_s = float(first.times_s.max()) if is_done else math.inf
    return PlanFigures(
        scores, scenario.time_factor * sum(scores), finish_s, [own.fuel_kg() for own in plan.trajectories]
    )


def score_bounds(leader: NumericalPlan, limits: ProofEffort) -> list[Bound]:
    """On the total and, where there is one task, on the time or the fuel that the total stands for."""
    scenario, counts = leader.model.scenario, counts_of(leader)
    whole = replace(Goal.best_score(leader.model), per_kg=_NEXT_TO_NOTHING)
    is_complete = _is_complete(leader, whole)
    goal = _narrowed(whole, leader) if is_complete else whole
    per_kg, per_s = whole.prices(counts)
    fuel_loss, tolerance = float((per_kg * fuel_of_tasks_kg(leader)).sum()), whole.tolerance(leader)
    to_beat = whole.value(leader) - _POORER * fuel_loss - _POORER_S * per_s.sum() - 10 * _SOLVER_ERROR
    if (proven := _most_value(leader, goal, to_beat, tolerance, limits)) is None:
        return []
    # A plan that does more than this one has a greater share of the tie-break.
    time_price = per_s.sum() if is_complete else sum(score.per_s for score in whole.scores)
    most, factor = proven.most + time_price * proven.half_pass_s, scenario.time_factor / whole.scale
    error = MODEL_ERROR * fuel_loss + _TIME_ERROR_S * time_price + _SOLVER_ERROR
    scores, any_plan = [own.score for own in leader.outcomes], (0.0,) * len(scenario.tasks)
    slack = whole.scale * (sum(scores) - sum(least_scores(scenario, scores))) if per_s.any() else 0.0
    goal = most - error - tolerance - per_s.sum() * (proven.half_pass_s + _TIME_GOAL_S) - slack
    bounds = [Bound(Quantity.TOTAL, factor * most, factor * (most + error), factor * goal, proven.scope_m_s, any_plan)]
    least_loss = whole.points(counts) - most
    if len(scenario.tasks) > 1 or least_loss <= 0:
        return bounds
    if per_s[0] and figures_of(leader).finish_s < math.inf:
        finish_s = least_loss / per_s[0]
        bounds.append(
            Bound(Quantity.FINISH_S, finish_s, finish_s - error / per_s[0], finish_s, proven.scope_m_s, any_plan)
        )
    elif whole.scores[0].per_kg and leader.fuel_kg and scenario.counts_kilograms:
        bounds.append(_fuel_bound(least_loss, per_kg[0], proven.scope_m_s, scores))
    return bounds


def fuel_bounds(leader: NumericalPlan, preferred: NumericalPlan, limits: ProofEffort) -> list[Bound]:
    """Where the score leaves fuel unpriced: on what it takes to do as much as the `leader`, within the slack."""
    if not leader.model.scenario.counts_kilograms:
        return []
    whole = Goal.best_score(leader.model).least_fuel_like(leader)
    goal, value = _narrowed(whole, preferred), whole.value(preferred)
    proven = _most_value(
        preferred, goal, (1 + _POORER) * value - 10 * _SOLVER_ERROR, whole.tolerance(preferred), limits
    )
    if proven is None or proven.most >= 0:
        return []
    floors = least_scores(leader.model.scenario, [own.score for own in leader.outcomes])
    return [_fuel_bound(-proven.most, whole.per_kg, proven.scope_m_s, floors)]


def _fuel_bound(least_loss: float, per_kg: float, scope_m_s: float, scores: list[float]) -> Bound:
    least_kg, error_kg = least_loss / per_kg, (MODEL_ERROR * least_loss + _SOLVER_ERROR) / per_kg
    return Bound(Quantity.FUEL_KG, least_kg, least_kg - error_kg, least_kg + error_kg, scope_m_s, tuple(scores))


def _is_complete(plan: NumericalPlan, goal: Goal) -> bool:
    """Whether every better plan does the very same targets."""
    tasks, counts = range(len(goal.scores)), counts_of(plan)
    if any(plan.model.objective(task).demand is Demand.REPEAT for task in tasks):
        return False
    if any((within_reach(plan.model.scenario, task) & (counts[task] == 0)).any() for task in tasks):
        return False
    # With several tasks, giving up a target in one must cost more than all that the others could gain by it.
    least_costs = [
        (1 - own.partial_share) * own.tie_points if own.tie_share(done) == 1 else 0.5 * own.prices[own.prices > 0].min()
        for own, done in zip(goal.scores, counts, strict=True)
    ]
    return len(goal.scores) == 1 or goal.loss(plan) < min(least_costs)


def _narrowed(goal: Goal, plan: NumericalPlan) -> Goal:
    narrow = goal.narrowed(plan)
    dues_s = np.minimum(narrow.dues_s + _POORER_S, goal.dues_s)
    return replace(narrow, dues_s=dues_s, most_kg=min((1 + _POORER) * narrow.most_kg, goal.most_kg))


def _most_value(
    plan: NumericalPlan, goal: Goal, to_beat: float, tolerance: float, limits: ProofEffort
) -> _Proven | None:
    """None unless a program holds every pass within the linear range, and that range holds the `plan`."""
    scenario, coasting, until_s = plan.model.scenario, Plan.coasting(plan.model, plan.elements), goal.dues_s[-1]
    satellites = tuple(range(len(scenario.satellites)))
    if not all(map(coasting.is_whole, satellites)):
        return None
    flights = [LinearFlight(coasting, satellite) for satellite in satellites]
    usable = [usable_m_s(scenario, own, goal.most_kg, until_s) for own in scenario.satellites]
    scope_m_s = min(linear_range_m_s(own, m_s, until_s) for own, m_s in zip(flights, usable, strict=True))
    if not scope_m_s or figures_of(plan).most_m_s(scenario) > scope_m_s:
        return None
    if (relaxation := relaxed(flights, [min(m_s, scope_m_s) for m_s in usable])) is None:
        return None
    model = model_of(relaxation.scenario)
    tanks_kg = sum(own.fuel_cost_kg(own.fuel_kg) for own in model.scenario.satellites)
    most_kg = min((1 + MODEL_ERROR) * goal.most_kg, tanks_kg)
    goal = replace(goal, model=model, dues_s=goal.dues_s + relaxation.half_pass_s + 1.0, most_kg=most_kg)
    scope = Scope(satellites, limits.passes, only_whole=True, leeways_km=relaxation.leeways_km)
    effort = Effort(longest_solve_s=limits.effort_s)
    selection = Selection(Plan.coasting(model, plan.elements), scope, goal, effort, np.random.default_rng(0))
    if not selection.is_whole or (most := selection.most_value(to_beat, tolerance, limits.nodes)) == math.inf:
        return None
    return _Proven(most, scope_m_s, relaxation.half_pass_s)
