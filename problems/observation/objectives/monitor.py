"""Keeping watch: a target is done if it is never left unseen for longer than its greatest gap."""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.looks import Look, LooksByTarget, LookTable, Watches
from overflight.problems.observation.objectives.base import Demand, GapObjective, LinearScore, Storage
from overflight.problems.observation.objectives.coverage import FULL_MARKS, Priority
from overflight.problems.observation.objectives.reward import Payment, RewardModel


class Monitor(GapObjective, Priority):
    """The share of the priority that is done, and then the fuel."""

    needs_gaps = True

    @functools.cached_property
    def watches(self) -> Watches:
        from_s, until_s = np.array([target.window_s for target in self.targets]).T
        gaps_s = np.array([target.max_gap_s or self.task.max_gap_s for target in self.targets])
        pairs = zip(self.targets, np.maximum(from_s, self.task.start_s), strict=True)
        from_s = np.array([target.earlier_s[-1] if target.earlier_s else own_s for target, own_s in pairs])
        return Watches(from_s, np.minimum(until_s, self.task.due_s), gaps_s)

    @property
    def demand(self) -> Demand:
        return Demand.GAPS

    def greatest_gaps_s(self, seen: LooksByTarget) -> Floats:
        from_s, until_s, _ = self.watches
        gaps_s = np.maximum(until_s - from_s, 0.0)
        for target, looks in seen.items():
            times_s = [from_s[target], *(look.time_s for look in looks), until_s[target]]
            gaps_s[target] = max(later - earlier for earlier, later in itertools.pairwise(times_s))
        return gaps_s

    def completion_times_s(self, seen: LooksByTarget) -> dict[int, float]:
        is_met = self.greatest_gaps_s(seen) <= self.watches.max_gaps_s
        return {target: looks[-1].time_s for target, looks in seen.items() if is_met[target]}

    def counting_looks(self, looks: Sequence[Look]) -> Sequence[Look]:
        return looks

    def repeat_selection(self, table: LookTable, stored: Storage) -> Ints:
        return stored(self.repeat_values(table), np.bincount(table.target, minlength=len(self.targets)))

    def repeat_values(self, table: LookTable) -> Floats:
        return self.priorities[table.target]

    def repeat_rewards(self, horizon_s: float) -> tuple[RewardModel, float]:
        from_s, until_s, gaps_s = self.watches
        prices = self.target_prices(self.task.end_s) * gaps_s / np.maximum(until_s - from_s, gaps_s)
        model = self._reward_model(Payment.TIME_COVERED, prices)._replace(max_gaps_s=gaps_s)
        return model, float(prices[prices > 0].min())


class LeastFuelMonitor(Monitor):
    """The same score, for jobs in which every target can be done."""

    delta_v_elasticity = 0.0


class ShortestGap(Monitor):
    """100 over the longest gap of any target, in hours. A target is done once it is seen."""

    needs_gaps, shortens_gaps = False, True

    _SHORTEST_S = 1.0  # a window may be an instant

    @functools.cached_property
    def watches(self) -> Watches:
        watches = super().watches
        return watches._replace(
            max_gaps_s=np.full(len(self.targets), self.task.end_s - min(watches.from_s.min(), self.task.start_s))
        )

    def _score(self, seen: LooksByTarget, fuel_used_kg: float) -> float:
        longest_s = max(float(self.greatest_gaps_s(seen)[self.needed].max()), self._SHORTEST_S)
        return self.task.weight * FULL_MARKS * 3600 / longest_s

    def value(self, score: float, missing: float) -> float:
        return score - missing

    def linear_score(self) -> None:  # type: ignore[override]
        return None

    def rough_score(self) -> LinearScore:
        return LinearScore(self.priorities, per_s=1.0)

    def least_score_for_fuel(self, score: float) -> float:
        return score
