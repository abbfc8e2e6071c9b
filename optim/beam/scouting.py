"""Narrow beams that find a survey's deadline and its free planes, before any wide one is spent."""

import math

import numpy as np

from overflight.models.constants import Floats
from overflight.optim.beam.drafts import Draft, Drafter, by_freedom, is_hurried
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.planes import spread_angles

_WIDTH = 24
_FIRST_SPAN_SHARE = 1 / 16
_LEFT_TO_WIDE_BEAMS = 0.065  # of the targets: what a narrow beam may leave out at a deadline that wide ones can meet
_LEFT_TO_TELL_PLANES = 0.3
_SPAN_STEPS = (1.04, 2.0)
_HEATS = (20, 8, 4)  # planes in each heat. Those that go on are judged on all their heats.


def scout(drafter: Drafter, plan: Plan) -> tuple[Draft, Floats]:
    """A first draft, with the deadline pushed out until little is left out, and the best free angles, one set a row."""
    rule, slots = plan.world.scenario.tasks[drafter.task], plan.world.layout.task_slots[drafter.task]
    span_s = longest_s = rule.end_s - rule.start_s
    if is_hurried(rule):
        span_s *= min(max(_FIRST_SPAN_SHARE, 2 / len(slots)), 1.0)
    shortlist, planes_open = plan.angles_rad[None, :], slots.start == 0 and bool(plan.world.layout.planes)
    while True:
        draft = _narrow_draft(drafter, plan, rule.start_s + span_s)
        if planes_open and (drafter.share_left(draft) <= _LEFT_TO_TELL_PLANES or span_s >= longest_s):
            (draft, shortlist), planes_open = _race_planes(drafter, draft), False
            plan = Plan.starting(plan.world, draft.plan.angles_rad)
        share_left = drafter.share_left(draft)
        if share_left <= _LEFT_TO_WIDE_BEAMS or span_s >= longest_s:
            return draft, shortlist
        # What is left falls faster than exponentially with the span, hence the root.
        step = math.sqrt(math.log(_LEFT_TO_WIDE_BEAMS) / math.log(min(share_left, 0.9)))
        span_s = min(span_s * float(np.clip(step, *_SPAN_STEPS)), longest_s)


def _narrow_draft(drafter: Drafter, plan: Plan, deadline_s: float) -> Draft:
    start, order = plan.world.layout.task_slots[drafter.task].start, by_freedom(plan)
    return drafter.move(drafter.judge(plan, deadline_s), start, order, _WIDTH, 1.0, afresh=True, passes=len(order))


def _race_planes(drafter: Drafter, best: Draft) -> tuple[Draft, Floats]:
    """Successive halving over planes spread all round."""
    world = best.plan.world
    angles_rad = spread_angles(world.scenario, _HEATS[0], drafter.random)
    totals = np.zeros(len(angles_rad))
    for count in _HEATS:
        going_on = np.argsort(-totals, kind="stable")[:count]
        angles_rad = angles_rad[going_on]
        drafts = [_narrow_draft(drafter, Plan.starting(world, own), best.deadline_s) for own in angles_rad]
        totals = totals[going_on] + [draft.value for draft in drafts]
        best = max(best, *drafts, key=lambda draft: draft.value)
    return best, angles_rad
