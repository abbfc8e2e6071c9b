"""Tasks that want each target once: a nested search over drafts, then closing the last gaps, then the last downlinks.

The sweep walks from the task's start to the deadline. At each cut it regrows the whole tail a few times and keeps the
best, so that every early choice is judged by a complete plan (nested rollouts: Cazenave, IJCAI 2009).
"""

from dataclasses import replace

import numpy as np

from overflight.models.constants import Floats
from overflight.optim.beam.briefs import Goal, once_brief
from overflight.optim.beam.drafts import Draft, Drafter, by_freedom, is_hurried
from overflight.optim.beam.replanning import Fuel, replan
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.planes import jolted_angles

_CUTS = 8  # in a sweep
_TAIL_SLOTS = 5  # are left to the closing
_LATE_PREMIUM = 1.3  # by the deadline, a target's price has grown by this share: there is no later chance
_GAP_PREMIUM = 1.5
_CLOSING_SLOTS = (3, 13)
_PLATEAU = 0.2  # of a target's price: a closing move may lose this much, to wander among equals
_GAIN_PLATEAUS = 10  # ... and this many times more if it leaves fewer out
_DEADLINE_STEP = 0.0005  # of the time so far, by which a new finish must be earlier
_DELAY_STEP, _DELAY_GROWTH = 0.015, 1.3  # of the time so far, by which a deadline that is not met moves out
_MOST_TOGETHER = 3  # satellites in one move
_ANY_ORDER_CHANCE = 0.3
_UNDELIVERED_PREMIUM = 100.0  # looks that stay on board spoil the whole task
_DELIVERY_TRIES = ((0.25, 32), (4.0, 256))  # the size of the impulses, as a share of a slot's allowance, and the width


def sweep(drafter: Drafter, draft: Draft, first_cut: int, width: int, tries: int, shortlist: Floats) -> Draft:
    plan, random = draft.plan, drafter.random
    start, end = plan.world.layout.task_slots[drafter.task].start, drafter.end_slot(plan, draft.deadline_s)
    for cut in np.unique(np.linspace(start, max(end - _TAIL_SLOTS, start), _CUTS + 1).astype(int)[:-1]).tolist():
        for _ in range(tries if cut >= first_cut else 0):
            origin, satellites = draft, _some(draft.plan, random)
            if cut == 0 and plan.world.layout.planes:
                origin, satellites = _replaned(draft, shortlist, random), by_freedom(plan)
            premium = 1 + _LATE_PREMIUM * (cut - start) / (end - start)
            tried = drafter.move(origin, cut, satellites, width, premium, afresh=True, passes=len(satellites) + 1)
            drafter.learn(tried)
            draft = max(draft, tried, key=lambda d: d.value)
    return draft


def close(drafter: Drafter, draft: Draft, width: int, patience: int) -> Draft:
    """Vary the tail until nothing is left out, later deadlines allowed; then pull the deadline in while that works."""
    plan, random = draft.plan, drafter.random
    rule, start = plan.world.scenario.tasks[drafter.task], plan.world.layout.task_slots[drafter.task].start
    hurried, closed, failures, delay = is_hurried(rule), None, 0, _DELAY_STEP
    while failures < patience or (closed is None and draft.deadline_s < rule.end_s):
        if not draft.left_out.any():
            if not hurried:
                return draft
            closed, failures = drafter.with_deadline(draft, draft.finish_s), 0
            draft = drafter.with_deadline(draft, draft.finish_s - _DEADLINE_STEP * (draft.finish_s - rule.start_s))
            continue
        if closed is None and failures >= patience // 4 and draft.deadline_s < rule.end_s:
            later_s = draft.deadline_s + delay * draft.left_out.sum() ** 0.5 * (draft.deadline_s - rule.start_s)
            draft, failures, delay = drafter.with_deadline(draft, min(later_s, rule.end_s)), 0, _DELAY_GROWTH * delay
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
        gained = draft.left_out.sum() - tried.left_out.sum()
        if gained >= 0 and tried.value > draft.value - slack * (_GAIN_PLATEAUS if gained else 1):
            draft = tried
    return closed or draft


def deliver(drafter: Drafter, draft: Draft) -> Plan:
    """Carry a draft to the task's end: each satellite transmits what it holds, and parks."""
    plan, task = draft.plan, drafter.task
    whole, goal = plan.world.layout.task_slots[task], Goal(draft.deadline_s, drafter.prices(plan, draft.deadline_s))
    per_m_s = goal.prices.sum() / max(drafter.purse.allowance_m_s.sum(), 1e-3)
    for satellite, flight in enumerate(plan.flights):
        brief, slots = once_brief(plan, task, satellite, goal), range(flight.planned, whole.stop)
        brief = replace(
            brief,
            wanted=brief.wanted[:0],
            per_stored=0.0,
            stored_points=brief.stored_points * _UNDELIVERED_PREMIUM,
            last_call_slots=max(len(slots), 1),
        )
        spare_kg = plan.world.max_total_fuel_kg - plan.fuel_kg(range(whole.stop))
        least_kg = max(plan.world.crafts[satellite].min_mass_kg, flight.mass_kg(slots.start) - spare_kg)
        for rate_share, width in _DELIVERY_TRIES:
            fuel = Fuel(per_m_s, least_kg, rate_share * float(drafter.purse.allowance_m_s[satellite]) / len(whole))
            plan = replan(plan, task, satellite, slots, brief, fuel, width, drafter.random)
            if not brief.stored or len(plan.flights[satellite].contacts) > len(flight.contacts):
                break
    return plan


def _some(plan: Plan, random: np.random.Generator) -> list[int]:
    chosen = [int(k) for k in random.permutation(len(plan.flights))[:_MOST_TOGETHER]]
    return chosen if random.random() < _ANY_ORDER_CHANCE else [k for k in by_freedom(plan) if k in chosen]


def _replaned(draft: Draft, shortlist: Floats, random: np.random.Generator) -> Draft:
    """The draft with nothing planned, in planes near its own or near one of the shortlist."""
    world = draft.plan.world
    angles_rad = draft.plan.angles_rad if random.random() < 0.5 else random.choice(shortlist)
    return replace(draft, plan=Plan.starting(world, jolted_angles(world.scenario, angles_rad, random)))
