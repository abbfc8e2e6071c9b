"""Tasks that want each target once: a nested search over drafts, then closing the last gaps, then the last downlinks.

The sweep walks from the task's start to the deadline. At each cut it regrows the whole tail a few times and keeps the
best, so that every early choice is judged by a complete plan (nested rollouts: Cazenave, IJCAI 2009).
"""

from dataclasses import replace

import numpy as np

from overflight.optim.beam.briefs import Goal, once_brief
from overflight.optim.beam.drafts import Draft, Drafter
from overflight.optim.beam.replanning import Fuel, replan
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.planes import draw_angles

_SCOUT_WIDTH = 24
_CUTS = 8  # in a sweep
_TAIL_SLOTS = 5  # are left to the closing
_LATE_PREMIUM = 1.3  # by the deadline, a target's price has grown by this share: there is no later chance
_GAP_PREMIUM = 1.5
_CLOSING_SLOTS = (3, 13)
_PLATEAU = 0.2  # of a target's price: a closing move may lose this much, to wander among equals
_DEADLINE_STEP = 0.0005  # of the time so far, by which a new finish must be earlier
_DELAY_STEP = 0.015
_MOST_TOGETHER = 3  # satellites in one move


def scout(drafter: Drafter, plan: Plan) -> Draft:
    """A first draft from narrow beams, with the deadline pushed out until it leaves nothing out, or can't be."""
    rule, slots = plan.world.scenario.tasks[drafter.task], plan.world.layout.task_slots[drafter.task]
    span_s = rule.end_s - rule.start_s
    if rule.objective in ("ctoc11", "earliest"):
        span_s = max(span_s / 16, min(2 * span_s / len(slots), span_s))
    while True:
        blank = drafter.judge(plan, rule.start_s + span_s)
        order = _by_freedom(plan)
        draft = drafter.move(blank, slots.start, order, _SCOUT_WIDTH, 1.0, afresh=True, passes=len(order))
        share_left = draft.left_out.sum() / max(drafter.wanted.sum(), 1)
        if share_left <= 0.06 or draft.deadline_s >= rule.end_s:
            return draft
        span_s = min(span_s * (1.1 + 1.5 * share_left), rule.end_s - rule.start_s)


def sweep(drafter: Drafter, draft: Draft, first_cut: int, width: int, tries: int) -> Draft:
    plan, random = draft.plan, drafter.random
    start, end = plan.world.layout.task_slots[drafter.task].start, drafter.end_slot(plan, draft.deadline_s)
    for cut in np.unique(np.linspace(start, max(end - _TAIL_SLOTS, start), _CUTS + 1).astype(int)[:-1]).tolist():
        for _ in range(tries if cut >= first_cut else 0):
            origin, satellites = draft, _some(draft.plan, random)
            if cut == 0 and plan.world.layout.planes:
                origin, satellites = _replaned(draft, random), _by_freedom(plan)
            premium = 1 + _LATE_PREMIUM * (cut - start) / (end - start)
            tried = drafter.move(origin, cut, satellites, width, premium, afresh=True, passes=len(satellites) + 1)
            drafter.learn(tried, 0.03)
            draft = max(draft, tried, key=lambda d: d.value)
    return draft


def close(drafter: Drafter, draft: Draft, width: int, patience: int) -> Draft:
    """Vary the tail until nothing is left out, later deadlines allowed; then pull the deadline in while that works."""
    plan, random = draft.plan, drafter.random
    rule, start = plan.world.scenario.tasks[drafter.task], plan.world.layout.task_slots[drafter.task].start
    hurried, closed, failures, delay = rule.objective in ("ctoc11", "earliest"), None, 0, _DELAY_STEP
    while failures < patience or (closed is None and draft.deadline_s < rule.end_s):
        if not draft.left_out.any():
            if not hurried:
                return draft
            closed, failures = drafter.with_deadline(draft, draft.finish_s), 0
            draft = drafter.with_deadline(draft, draft.finish_s - _DEADLINE_STEP * (draft.finish_s - rule.start_s))
            continue
        if closed is None and failures >= patience // 4 and draft.deadline_s < rule.end_s:
            later_s = draft.deadline_s + delay * draft.left_out.sum() ** 0.5 * (draft.deadline_s - rule.start_s)
            draft, failures, delay = drafter.with_deadline(draft, min(later_s, rule.end_s)), 0, 1.3 * delay
            continue
        end = drafter.end_slot(plan, draft.deadline_s)
        cut = max(end - int(random.integers(*_CLOSING_SLOTS)), start)
        premium = (1 + _LATE_PREMIUM) * np.where(draft.left_out > 0, _GAP_PREMIUM, 1.0)
        satellites = [int(k) for k in random.permutation(len(plan.flights))[:_MOST_TOGETHER]]
        tried = drafter.move(
            draft, cut, satellites, width, premium, afresh=random.random() < 0.5, passes=len(satellites)
        )
        failures = 0 if tried.left_out.sum() < draft.left_out.sum() and closed is None else failures + 1
        slack = _PLATEAU * drafter.prices(plan, draft.deadline_s).mean()
        if (-tried.left_out.sum(), tried.value) > (
            -draft.left_out.sum(),
            draft.value - slack,
        ) and tried.value > draft.value - 10 * slack:
            draft = tried
    return closed or draft


def deliver(drafter: Drafter, draft: Draft, width: int) -> Plan:
    """Carry a draft to the task's end: each satellite transmits what it holds, and parks."""
    plan, purse = draft.plan, drafter.purse
    whole = plan.world.layout.task_slots[drafter.task]
    goal = Goal(draft.deadline_s, drafter.prices(plan, draft.deadline_s))
    for satellite, flight in enumerate(plan.flights):
        brief = once_brief(plan, drafter.task, satellite, goal)
        slots, rate = range(flight.planned, whole.stop), float(purse.allowance_m_s[satellite]) / len(whole)
        spare_kg = plan.world.max_total_fuel_kg - plan.fuel_kg(range(whole.stop))
        least_kg = max(plan.world.crafts[satellite].min_mass_kg, flight.mass_kg(slots.start) - spare_kg)
        per_m_s = goal.prices.sum() / max(purse.allowance_m_s.sum(), 1e-3)
        brief = replace(brief, wanted=brief.wanted[:0], per_stored=0.0, stored_points=brief.stored_points * 100)
        plan = replan(
            plan, drafter.task, satellite, slots, brief, Fuel(per_m_s, least_kg, rate / 4), width, drafter.random
        )
    return plan


def _by_freedom(plan: Plan) -> list[int]:
    """Satellites that can look at any time go first: they take most, and leave the others the least."""
    return sorted(range(len(plan.flights)), key=lambda k: plan.world.crafts[k].camera.minds_sky)


def _some(plan: Plan, random: np.random.Generator) -> list[int]:
    chosen = [int(k) for k in random.permutation(len(plan.flights))[:_MOST_TOGETHER]]
    return chosen if random.random() < 0.3 else [k for k in _by_freedom(plan) if k in chosen]


def _replaned(draft: Draft, random: np.random.Generator) -> Draft:
    """The draft with nothing planned, in other free planes."""
    world = draft.plan.world
    return replace(draft, plan=Plan.starting(world, draw_angles(world.scenario, random)))
