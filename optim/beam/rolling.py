"""Tasks that pay all through their period, planned with a rolling horizon.

The satellites take turns, block by block, so that each sees what the others and its own past have gathered. A block
is shorter than a revisit's interval: then every look that a new one could pair with is already fixed.
"""

import math
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats
from overflight.optim.beam.briefs import often_brief, pairs_brief
from overflight.optim.beam.economy import Purse
from overflight.optim.beam.home import working_home
from overflight.optim.beam.replanning import Fuel, replan
from overflight.problems.observation.planning.mission import task_problem
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.scoring import task_targets

_LONGEST_SEARCH_SLOTS = 46
_OVERLAP_SHARE = 0.18  # of each search is only a look ahead, and is planned again with the next block
_FUEL_PER_WORTH = {"revisit": 2.3, "track": 11.0}  # the price of a slot's allowance, in rents of a stored look
_REPAIRS = 3
_URGENCY_STEP = 3.0


def roll(
    plan: Plan,
    task: int,
    first_slot: int,
    satellites: Sequence[int],
    purse: Purse,
    width: int,
    random: np.random.Generator,
) -> Plan:
    """Plan `satellites` afresh from `first_slot` to the task's end. The others stay as they are."""
    scenario, slots = plan.world.scenario, plan.world.layout.task_slots[task]
    rule = scenario.tasks[task]
    urgency = np.ones(len(task_targets(scenario, rule)))
    plan = _sweep(plan.cut(first_slot, satellites), task, first_slot, satellites, purse, urgency, width, random)
    if rule.kind == "revisit" and rule.objective == "ctoc11":
        # One target without a pair zeroes the score, so the end is planned again with such targets at a premium.
        problem = task_problem(scenario, task)
        for attempt in range(_REPAIRS):
            outcome = problem.outcome_of(plan)
            if not outcome.missing:
                break
            urgency[np.setdiff1d(np.arange(len(urgency)), outcome.harvest.target[outcome.listed])] *= _URGENCY_STEP
            start = max(first_slot, slots.stop - (attempt + 1) * _search_slots(plan, task))
            plan = _sweep(plan, task, start, satellites, purse, urgency, width, random)
    return plan


def _sweep(
    plan: Plan,
    task: int,
    first_slot: int,
    satellites: Sequence[int],
    purse: Purse,
    urgency: Floats,
    width: int,
    random: np.random.Generator,
) -> Plan:
    whole, kind = plan.world.layout.task_slots[task], plan.world.scenario.tasks[task].kind
    length = _search_slots(plan, task)
    step = max(length - math.ceil(_OVERLAP_SHARE * length), 1)
    for start in range(first_slot, max(whole.stop - length + step, first_slot + 1), step):
        slots = range(start, min(start + length, whole.stop))
        for satellite in satellites:
            base = plan.cut(start, [satellite])
            brief = (
                pairs_brief(base, task, satellite, slots, urgency)
                if kind == "revisit"
                else often_brief(base, task, satellite, slots)
            )
            rate = float(purse.allowance_m_s[satellite]) / len(whole)
            fuel = Fuel(
                _FUEL_PER_WORTH[kind] * brief.per_stored / max(rate, 1e-3),
                purse.min_mass_kg[satellite],
                rate,
                paced=True,
                home=working_home(
                    plan.world, task, satellite, base.flights[satellite].mass_kg(start), rate * len(whole)
                ),
            )
            plan = replan(plan, task, satellite, slots, brief, fuel, width, random)
    return plan


def _search_slots(plan: Plan, task: int) -> int:
    rule, slots = plan.world.scenario.tasks[task], plan.world.layout.task_slots[task]
    if rule.kind != "revisit":
        return _LONGEST_SEARCH_SLOTS
    apart_s = rule.interval_s - (2 if rule.objective == "ctoc11" else 1) * rule.tolerance_s
    return min(max(int(apart_s * len(slots) / (rule.end_s - rule.start_s)), 3), _LONGEST_SEARCH_SLOTS)
