"""As many looks as can be had, shared out by priority."""

import math

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.looks import LooksByTarget, LookTable
from overflight.problems.observation.objectives.base import LinearScore, RepeatObjective, Storage
from overflight.problems.observation.objectives.reward import Payment, RewardModel


class MostLooks(RepeatObjective):
    """Σ priority × √(looks at that target). In a replan, it is what that gains on the looks before the epoch."""

    def _score(self, seen: LooksByTarget, fuel_used_kg: float) -> float:
        counts = ((self.targets[target], len(looks)) for target, looks in seen.items())
        return self.task.weight * sum(
            own.priority * (math.sqrt(count + len(own.earlier_s)) - math.sqrt(len(own.earlier_s)))
            for own, count in counts
        )

    def linear_score(self) -> LinearScore:
        return LinearScore(self.task.weight * self.priorities, 0.5)

    def repeat_selection(self, table: LookTable, stored: Storage) -> Ints:
        counts = np.bincount(table.target, minlength=len(self.targets))
        return stored((self.priorities / np.sqrt(counts + 1))[table.target], counts)

    def repeat_values(self, table: LookTable) -> Floats:
        return self.priorities[table.target]

    def repeat_rewards(self, horizon_s: float) -> tuple[RewardModel, float]:
        prices = self.task.weight * self.priorities
        typical = 0.5 * prices[prices > 0].min() / math.sqrt(self.expected_looks)
        return self._reward_model(Payment.ROOT_OF_COUNT, prices), typical
