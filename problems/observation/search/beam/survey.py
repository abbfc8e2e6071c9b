"""Tasks that want each target once: a nested search over partial plans, then the last gaps, then the downlinks.

The sweep walks from the task's start to the deadline. At each cut it plans the whole tail anew a few times and keeps
the best, so that every early choice is judged by a complete plan (nested rollouts: Cazenave, IJCAI 2009).
"""

from dataclasses import replace

import numpy as np

from overflight.models.constants import Floats
from overflight.models.linear import inner
from overflight.problems.observation.planning.accesses import cell_table
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.planes import jolted_elements
from overflight.problems.observation.search.beam.partial_plans import (
    Move,
    PartialPlan,
    SurveyPlanner,
    least_limited_first,
)
from overflight.problems.observation.search.beam.replanning import DeltaVTerms, Subproblem, replan
from overflight.problems.observation.search.beam.rewards import once_rewards

_CUTS = 8  # in a sweep
_TAIL_SLOTS = 5  # are left to the closing
_LATE_PREMIUM = 1.3  # by the deadline, a target's price has grown by this share: there is no later chance
_GAP_PREMIUM = 1.5
_CLOSING_SLOTS = (3, 13)
_PLATEAU = 0.2  # of a target's price: a closing move may lose this much, to wander among equals
_GAIN_PLATEAUS = 10  # ... and this many times more if it leaves fewer out
_LEAST_GAIN = 1e-9  # of a target
_DEADLINE_STEP = 0.0005  # of the time so far, by which a new finish must be earlier
_DELAY_STEP, _DELAY_GROWTH = 0.015, 1.3  # of the time so far, by which a deadline that is not met moves out
_MOST_TOGETHER = 3  # satellites in one move
_ANY_ORDER_CHANCE = 0.3
_UNDELIVERED_PREMIUM = 100.0  # looks that stay on board spoil the whole task
_DELIVERY_TRIES = ((0.25, 32), (4.0, 256))  # the size of the impulses, as a share of a slot's allowance, and the width


def sweep(
    planner: SurveyPlanner, partial: PartialPlan, first_cut: int, width: int, tries: int, shortlist: Floats
) -> PartialPlan:
    plan, random = partial.plan, planner.random
    start, end = plan.model.layout.task_slots[planner.task].start, planner.end_slot(plan, partial.deadline_s)
    for cut in np.unique(np.linspace(start, max(end - _TAIL_SLOTS, start), _CUTS + 1).astype(int)[:-1]).tolist():
        for _ in range(tries if cut >= first_cut else 0):
            origin, satellites = partial, _some(partial.plan, random)
            if cut == 0 and plan.model.layout.planes:
                origin, satellites = _replaned(partial, shortlist, random), least_limited_first(plan)
            premium = 1 + _LATE_PREMIUM * (cut - start) / (end - start)
            tried = planner.moved(origin, Move(cut, satellites, len(satellites) + 1, width, premium))
            planner.learn(tried)
            partial = max(partial, tried, key=lambda each: each.value)
    return partial


def close(planner: SurveyPlanner, partial: PartialPlan, width: int, patience: int) -> PartialPlan:
    """Vary the tail until nothing is left out, later deadlines allowed; then pull the deadline in while that works."""
    plan, random = partial.plan, planner.random
    rule, start = plan.model.scenario.tasks[planner.task], plan.model.layout.task_slots[planner.task].start
    time_pays, closed, failures, delay = planner.objective(plan).rewards_early_finish, None, 0, _DELAY_STEP
    shares = cell_table(planner.objective(plan))[1]  # so that an area counts as one target, however many cells it has
    while failures < patience or (closed is None and partial.deadline_s < rule.end_s):
        if not partial.left_out.any():
            if not time_pays:
                return partial
            closed, failures = planner.with_deadline(partial, partial.finish_s), 0
            partial = planner.with_deadline(
                partial, partial.finish_s - _DEADLINE_STEP * (partial.finish_s - rule.start_s)
            )
            continue
        if closed is None and failures >= patience // 4 and partial.deadline_s < rule.end_s:
            missing = max(float(inner(partial.left_out, shares)), 1.0)
            later_s = partial.deadline_s + delay * missing**0.5 * (partial.deadline_s - rule.start_s)
            partial, failures, delay = (
                planner.with_deadline(partial, min(later_s, rule.end_s)),
                0,
                _DELAY_GROWTH * delay,
            )
            continue
        end = planner.end_slot(plan, partial.deadline_s)
        cut = max(end - int(random.integers(*_CLOSING_SLOTS)), start)
        premium = (1 + _LATE_PREMIUM) * np.where(partial.left_out > 0, _GAP_PREMIUM, 1.0)
        satellites = [int(k) for k in random.permutation(plan.model.steered)[:_MOST_TOGETHER]]
        tried = planner.moved(partial, Move(cut, satellites, len(satellites), width, premium, random.random() < 0.5))
        slack = _PLATEAU * (planner.prices(plan, partial.deadline_s).sum() / shares.sum())
        gained = float(inner(partial.left_out - tried.left_out, shares))
        is_kept = gained >= 0 and tried.value > partial.value - slack * (1 + (_GAIN_PLATEAUS - 1) * min(gained, 1))
        failures = 0 if closed is None and (gained >= 1 or (is_kept and gained > _LEAST_GAIN)) else failures + 1
        partial = tried if is_kept else partial
    return closed or partial


def deliver(planner: SurveyPlanner, partial: PartialPlan) -> Plan:
    """Carry a partial plan to the task's end: each satellite transmits what it holds, and parks."""
    plan, task = partial.plan, planner.task
    whole, prices = plan.model.layout.task_slots[task], planner.prices(plan, partial.deadline_s)
    model = planner.objective(plan).once_rewards(prices, partial.deadline_s)
    per_m_s = prices.sum() / max(planner.budget.allowance_m_s.sum(), 1e-3)
    plan = plan.unsteered_coasting_to(whole.stop)
    for satellite in plan.model.steered:
        flight = plan.flights[satellite]
        rewards, slots = once_rewards(plan, task, satellite, model), range(flight.planned, whole.stop)
        rewards = replace(
            rewards,
            wanted=rewards.wanted[:0],
            per_stored=0.0,
            stored_points=rewards.stored_points * _UNDELIVERED_PREMIUM,
            delivery_slots=max(len(slots), 1),
        )
        spare_kg = plan.model.max_total_fuel_kg - plan.fuel_kg(range(whole.stop))
        least_kg = max(plan.model.fleet[satellite].min_mass_kg, flight.mass_kg(slots.start) - spare_kg)
        for rate_share, width in _DELIVERY_TRIES:
            per_slot = rate_share * float(planner.budget.allowance_m_s[satellite]) / len(whole)
            part = Subproblem(task, satellite, slots, rewards, DeltaVTerms(per_m_s, least_kg, per_slot))
            plan = replan(plan, part, width, planner.random)
            if not rewards.stored or len(plan.flights[satellite].contacts) > len(flight.contacts):
                break
    return plan


def _some(plan: Plan, random: np.random.Generator) -> list[int]:
    chosen = [int(k) for k in random.permutation(plan.model.steered)[:_MOST_TOGETHER]]
    return chosen if random.random() < _ANY_ORDER_CHANCE else [k for k in least_limited_first(plan) if k in chosen]


def _replaned(partial: PartialPlan, shortlist: Floats, random: np.random.Generator) -> PartialPlan:
    """The partial plan with nothing planned, in planes near its own or near one of the shortlist."""
    model = partial.plan.model
    elements = partial.plan.elements if random.random() < 0.5 else random.choice(shortlist)
    return replace(partial, plan=Plan.starting(model, jolted_elements(model.scenario, elements, random)))
