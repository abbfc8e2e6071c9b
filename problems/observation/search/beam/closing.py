"""The end of a survey's plan: the last targets, the earliest finish, and then the downlinks."""

from dataclasses import replace

import numpy as np

from overflight.models.linear import inner
from overflight.problems.observation.planning.lifetime import staying_up_kg
from overflight.problems.observation.planning.plan import MeanPlan
from overflight.problems.observation.search.beam.inclination import with_inclination_restored
from overflight.problems.observation.search.beam.partial_plans import (
    Move,
    PartialPlan,
    SurveyPlanner,
    in_random_order,
)
from overflight.problems.observation.search.beam.replanning import DeltaVTerms, Subproblem, replan
from overflight.problems.observation.search.beam.rewards import once_rewards

_LEAST_GAIN = 1e-9  # of a target
_DEADLINE_STEP = 0.0005  # of the time so far, by which a new finish must be earlier
_MOST_STEPS_PER_PATIENCE = 30  # far more than a closing that gains takes
_UNDELIVERED_PREMIUM = 100.0  # looks that stay on board spoil the whole task
_DELIVERY_TRIES = ((0.25, 32), (4.0, 256))  # the size of the impulses, as a share of a slot's allowance, and the width


def close(planner: SurveyPlanner, partial: PartialPlan, width: int, patience: int) -> PartialPlan:
    """Vary the tail until nothing is left out, later deadlines allowed; then pull the deadline in while that works."""
    tuning = planner.tuning
    plan, random = partial.plan, planner.random
    rule, start = plan.model.scenario.tasks[planner.task], plan.model.layout.task_slots[planner.task].start
    time_pays, closed, failures, delay = planner.objective(plan).rewards_early_finish, None, 0, tuning.delay_step
    shares = planner.objective(plan).cells[1]  # so that an area counts as one target, however many cells it has
    premiums = np.ones(len(shares))
    for _ in range(_MOST_STEPS_PER_PATIENCE * patience):
        if failures >= patience and (closed is not None or partial.deadline_s >= rule.end_s):
            break
        if not partial.left_out.any():
            if not time_pays or partial.finish_s <= rule.start_s:
                return partial
            closed, failures = planner.with_deadline(partial, partial.finish_s), 0
            partial = planner.with_deadline(
                partial, partial.finish_s - _DEADLINE_STEP * (partial.finish_s - rule.start_s)
            )
            continue
        if closed is None and failures >= patience // 4 and partial.deadline_s < rule.end_s:
            missing = max(float(inner(partial.left_out, shares)), 1.0)
            later_s = partial.deadline_s + delay * missing**0.5 * (partial.deadline_s - rule.start_s)
            partial = planner.with_deadline(partial, min(later_s, rule.end_s))
            failures = 0
            delay = tuning.delay_growth * delay
            continue
        end = planner.end_slot(plan, partial.deadline_s)
        cut = max(end - int(random.integers(*tuning.closing_slots)), start)
        premiums = 1 + tuning.premium_memory * (premiums - 1) + tuning.premium_step * partial.left_out
        satellites = in_random_order(plan, random)
        tried = planner.moved(partial, Move(cut, satellites, len(satellites), width, premiums, random.random() < 0.5))
        slack = tuning.plateau * (planner.prices(plan, partial.deadline_s).sum() / shares.sum())
        gained = float(inner(partial.left_out - tried.left_out, shares))
        is_kept = gained >= 0 and tried.value > partial.value - slack * (
            1 + (tuning.gain_plateaus - 1) * min(gained, 1)
        )
        failures = 0 if closed is None and is_kept and gained > _LEAST_GAIN else failures + 1
        partial = tried if is_kept else partial
    return closed or partial


def deliver(planner: SurveyPlanner, partial: PartialPlan) -> MeanPlan:
    """Carry a partial plan to the task's end: each satellite transmits what it holds, and parks."""
    plan, task = with_inclination_restored(partial.plan, planner.task), planner.task
    whole, prices = plan.model.layout.task_slots[task], planner.prices(plan, partial.deadline_s)
    model = planner.objective(plan).once_rewards(prices, partial.deadline_s)
    per_m_s = prices.sum() / max(planner.budget.allowance_m_s.sum(), 1e-3)
    plan = plan.coasting_to(whole.stop, plan.model.unsteered)
    for satellite in plan.model.steered:
        trajectory, contacts = plan.trajectories[satellite], len(plan.accesses[satellite].contacts)
        rewards, slots = once_rewards(plan, task, satellite, model), range(trajectory.planned, whole.stop)
        rewards = replace(
            rewards,
            wanted=rewards.wanted[:0],
            per_stored=0.0,
            stored_points=rewards.stored_points * _UNDELIVERED_PREMIUM,
            delivery_slots=max(len(slots), 1),
        )
        others_kg = np.delete(staying_up_kg(plan, task), satellite).sum()
        spare_kg = plan.model.max_total_fuel_kg - plan.fuel_in_kg(range(whole.stop)) - others_kg
        least_kg = max(plan.model.fleet[satellite].min_mass_kg, trajectory.mass_kg(slots.start) - spare_kg)
        for rate_share, width in _DELIVERY_TRIES:
            per_slot = rate_share * float(planner.budget.allowance_m_s[satellite]) / len(whole)
            part = Subproblem(task, satellite, slots, rewards, DeltaVTerms(per_m_s, least_kg, per_slot))
            plan = replan(plan, part, width, planner.random)
            if not rewards.stored or len(plan.accesses[satellite].contacts) > contacts:
                break
    return plan
