"""Tasks that pay all through their period, planned with a rolling horizon.

The satellites take turns, block by block, so that each sees what the others and its own past have gathered. A block
is shorter than a revisit's interval: then every look that a new one could pair with is already fixed.
"""

import math
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.observation.objectives.base import Demand, PairObjective
from overflight.problems.observation.planning.plan import MeanPlan
from overflight.problems.observation.search.beam.budget import DeltaVBudget
from overflight.problems.observation.search.beam.reference_orbit import working_orbit
from overflight.problems.observation.search.beam.replanning import DeltaVTerms, Subproblem, replan
from overflight.problems.observation.search.beam.rewards import pair_rewards, repeat_rewards
from overflight.problems.observation.search.beam.tuning import BeamTuning


@dataclass(frozen=True)
class RollingHorizon:
    task: int
    satellites: list[int]
    """Those that are planned, in turn. The others stay as they are."""
    budget: DeltaVBudget
    width: int
    random: np.random.Generator
    tuning: BeamTuning

    def replan(self, plan: MeanPlan, first_slot: int) -> MeanPlan:
        """Plan afresh from `first_slot` to the task's end."""
        objective, end = plan.model.objective(self.task), plan.model.layout.task_slots[self.task].stop
        premiums = np.ones(len(objective.targets))
        plan = self._sweep(plan.cut(first_slot, self.satellites), first_slot, premiums)
        # Where one missing target zeroes the score, the end is planned again with such targets at a premium.
        for attempt in range(self.tuning.last_block_replans if objective.all_or_nothing else 0):
            outcome = plan.outcome(self.task)
            if not outcome.missing:
                break
            missing = np.setdiff1d(np.arange(len(premiums)), outcome.accesses.target[outcome.chosen])
            premiums[missing] *= self.tuning.missing_premium
            plan = self._sweep(plan, max(first_slot, end - (attempt + 1) * self._block_slots(plan)), premiums)
        return plan

    def _sweep(self, plan: MeanPlan, first_slot: int, premiums: Floats) -> MeanPlan:
        end, length = plan.model.layout.task_slots[self.task].stop, self._block_slots(plan)
        step = max(length - math.ceil(self.tuning.look_ahead_share * length), 1)
        for start in range(first_slot, max(end - length + step, first_slot + 1), step):
            for satellite in self.satellites:
                base, slots = plan.cut(start, [satellite]), range(start, min(start + length, end))
                plan = replan(plan, self._subproblem(base, satellite, slots, premiums), self.width, self.random)
        return plan

    def _subproblem(self, base: MeanPlan, satellite: int, slots: range, premiums: Floats) -> Subproblem:
        model, task, demand = base.model, self.task, base.model.objective(self.task).demand
        if demand is Demand.PAIR:
            rewards = pair_rewards(base, task, satellite, slots, premiums)
        else:
            rewards = repeat_rewards(base, task, satellite, slots)
        slot_count, mass_kg = len(model.layout.task_slots[task]), base.trajectories[satellite].mass_kg(slots.start)
        per_slot = float(self.budget.allowance_m_s[satellite]) / slot_count
        per_m_s = self.tuning.allowance_prices[demand] * rewards.per_stored / max(per_slot, 1e-3)
        reference = working_orbit(model, task, satellite, mass_kg, per_slot * slot_count)
        terms = DeltaVTerms(per_m_s, self.budget.min_mass_kg[satellite], per_slot, paced=True, reference=reference)
        return Subproblem(task, satellite, slots, rewards, terms)

    def _block_slots(self, plan: MeanPlan) -> int:
        objective, slots = plan.model.objective(self.task), plan.model.layout.task_slots[self.task]
        if objective.demand is not Demand.PAIR:
            return self.tuning.longest_block_slots
        apart_s = objective.seen_as(PairObjective).shortest_interval_s
        return min(max(int(apart_s * len(slots) / objective.period_s), 3), self.tuning.longest_block_slots)
