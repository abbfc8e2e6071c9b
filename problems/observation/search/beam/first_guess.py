"""Narrow beams that find a survey's deadline and its free planes, before any wide one is spent."""

import math

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.observation.planning.plan import MeanPlan, Plan
from overflight.problems.observation.planning.planes import spread_elements
from overflight.problems.observation.search.beam.partial_plans import (
    Move,
    PartialPlan,
    SurveyPlanner,
    least_limited_first,
)


def first_guess(planner: SurveyPlanner, plan: MeanPlan) -> tuple[PartialPlan, Floats]:
    """A partial plan with the deadline pushed out until little is left out, and the best free elements, a set a row."""
    tuning = planner.tuning
    objective, slots = planner.objective(plan), plan.model.layout.task_slots[planner.task]
    span_s = longest_s = objective.period_s
    if objective.rewards_early_finish:
        span_s *= min(max(tuning.first_span_share, 2 / len(slots)), 1.0)
    shortlist, planes_open = plan.elements[None, :], slots.start == 0 and bool(plan.model.layout.planes)
    while True:
        partial = _narrow_plan(planner, plan, objective.task.start_s + span_s)
        if planes_open and (planner.share_left(partial) <= tuning.left_to_tell_planes or span_s >= longest_s):
            (partial, shortlist), planes_open = _best_planes(planner, partial), False
            plan = Plan.starting(plan.model, partial.plan.elements)
        share_left = planner.share_left(partial)
        if share_left <= tuning.left_to_wide_beams or span_s >= longest_s:
            return partial, shortlist
        # What is left falls faster than exponentially with the span, hence the root.
        step = math.sqrt(math.log(tuning.left_to_wide_beams) / math.log(min(share_left, 0.9)))
        span_s = min(span_s * float(np.clip(step, *tuning.span_steps)), longest_s)


def _narrow_plan(planner: SurveyPlanner, plan: MeanPlan, deadline_s: float) -> PartialPlan:
    start, order = plan.model.layout.task_slots[planner.task].start, least_limited_first(plan)
    return planner.moved(planner.judge(plan, deadline_s), Move(start, order, len(order), planner.tuning.guess_paths))


def _best_planes(planner: SurveyPlanner, best: PartialPlan) -> tuple[PartialPlan, Floats]:
    """Successive halving over planes spread all round."""
    model = best.plan.model
    elements = spread_elements(model.scenario, planner.tuning.planes_per_stage[0], planner.random)
    totals = np.zeros(len(elements))
    for count in planner.tuning.planes_per_stage:
        going_on = np.argsort(-totals, kind="stable")[:count]
        elements = elements[going_on]
        partials = [_narrow_plan(planner, Plan.starting(model, own), best.deadline_s) for own in elements]
        totals = totals[going_on] + [partial.value for partial in partials]
        best = max(best, *partials, key=lambda partial: partial.value)
    return best, elements
