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

_WIDTH = 24
_FIRST_SPAN_SHARE = 1 / 16
_LEFT_TO_WIDE_BEAMS = 0.09  # of the targets: what a narrow beam may leave out at a deadline that wide ones can meet
_LEFT_TO_TELL_PLANES = 0.3
_SETTLING_PLANS, _LEFT_WHEN_SETTLED = 10, 0.12
_DEADLINE_GAIN = 2.0  # about the share of the time that a share of the targets takes
_SPAN_STEPS = (1.04, 2.0)
_PLANES_PER_STAGE = (32, 10, 5)  # those that go on are judged on all their stages


def first_guess(planner: SurveyPlanner, plan: MeanPlan) -> tuple[PartialPlan, Floats]:
    """A partial plan with the deadline pushed out until little is left out, and the best free elements, a set a row."""
    objective, slots = planner.objective(plan), plan.model.layout.task_slots[planner.task]
    span_s = longest_s = objective.period_s
    if objective.rewards_early_finish:
        span_s *= min(max(_FIRST_SPAN_SHARE, 2 / len(slots)), 1.0)
    shortlist, planes_open = plan.elements[None, :], slots.start == 0 and bool(plan.model.layout.planes)
    while True:
        partial = _narrow_plan(planner, plan, objective.task.start_s + span_s)
        if planes_open and (planner.share_left(partial) <= _LEFT_TO_TELL_PLANES or span_s >= longest_s):
            (partial, shortlist), planes_open = _best_planes(planner, partial), False
            plan = Plan.starting(plan.model, partial.plan.elements)
        share_left = planner.share_left(partial)
        if share_left <= _LEFT_TO_WIDE_BEAMS or span_s >= longest_s:
            return _with_settled_deadline(planner, partial), shortlist
        # What is left falls faster than exponentially with the span, hence the root.
        step = math.sqrt(math.log(_LEFT_TO_WIDE_BEAMS) / math.log(min(share_left, 0.9)))
        span_s = min(span_s * float(np.clip(step, *_SPAN_STEPS)), longest_s)


def _with_settled_deadline(planner: SurveyPlanner, partial: PartialPlan) -> PartialPlan:
    """One narrow plan says little about the earliest time for all targets. Each of several more moves it, by less."""
    objective, start = planner.objective(partial.plan), partial.plan.model.layout.task_slots[planner.task].start
    if not (objective.rewards_early_finish and objective.all_or_nothing):
        return partial
    for number in range(_SETTLING_PLANS):
        factor = planner.span_factor(partial, _LEFT_WHEN_SETTLED, _DEADLINE_GAIN, damping=1 + 0.5 * number)
        span_s = min(factor * (partial.deadline_s - objective.task.start_s), objective.period_s)
        partial = _narrow_plan(planner, partial.plan.cut(start), objective.task.start_s + span_s)
    return partial


def _narrow_plan(planner: SurveyPlanner, plan: MeanPlan, deadline_s: float) -> PartialPlan:
    start, order = plan.model.layout.task_slots[planner.task].start, least_limited_first(plan)
    return planner.moved(planner.judge(plan, deadline_s), Move(start, order, len(order), _WIDTH))


def _best_planes(planner: SurveyPlanner, best: PartialPlan) -> tuple[PartialPlan, Floats]:
    """Successive halving over planes spread all round."""
    model = best.plan.model
    elements = spread_elements(model.scenario, _PLANES_PER_STAGE[0], planner.random)
    totals = np.zeros(len(elements))
    for count in _PLANES_PER_STAGE:
        going_on = np.argsort(-totals, kind="stable")[:count]
        elements = elements[going_on]
        partials = [_narrow_plan(planner, Plan.starting(model, own), best.deadline_s) for own in elements]
        totals = totals[going_on] + [partial.value for partial in partials]
        best = max(best, *partials, key=lambda partial: partial.value)
    return best, elements
