"""The objectives that put targets first: the share of the priority that is done, and then time or fuel."""

import math
from abc import abstractmethod

import numpy as np

from overflight.models.constants import DAY_S, Flags, Floats, Ints
from overflight.models.looks import LooksByTarget, LookTable
from overflight.problems.observation.objectives.base import Demand, LinearScore, OnceObjective, PairObjective, Slopes
from overflight.problems.observation.objectives.reward import Payment, RewardModel

FULL_MARKS = 100.0
_TARGET_FIRST = 1000.0  # makes one more target outweigh any choice among looks
_LATENESS_SHARE = 0.2  # of a target's price, lost by the deadline where finishing early counts


class Coverage(OnceObjective, PairObjective):
    """A target is done when it is seen, or in a revisit when its first two looks are the interval apart."""

    tie_delta_v_share = 0.1

    @property
    def demand(self) -> Demand:
        return Demand.PAIR if self.task.kind == "revisit" else Demand.ONCE

    @property
    def sums_priorities(self) -> bool:
        return self.demand is Demand.ONCE

    @abstractmethod
    def _tie_rates(self) -> tuple[float, float]:
        """What each second and each kg take from 1, in the tie-break among plans that do the same targets."""

    def _score(self, seen: LooksByTarget, fuel_used_kg: float) -> float:
        """The reward for time or fuel never outweighs one more target."""
        done = {target: time_s for target, time_s in self.completion_times_s(seen).items() if self.priorities[target]}
        if not done:
            return 0.0
        per_s, per_kg = self._tie_rates()
        tie = min(max(1.0 - per_s * (max(done.values()) - self.task.start_s) - per_kg * fuel_used_kg, 0.0), 1.0)
        chances = self.clear_chances(seen)[list(done)] if self.forecast and self.sums_priorities else np.ones(len(done))
        if len(done) == len(self.needed) and chances.min() == 1:
            return self.task.weight * FULL_MARKS * (1.0 + tie)
        gathered = (
            math.fsum(self.priorities[list(done)] * chances) + tie * float(self.priorities[self.needed].min()) / 2.0
        )
        return self.task.weight * FULL_MARKS * (gathered / math.fsum(self.priorities))

    def linear_score(self) -> LinearScore:
        share = float(self.priorities[self.needed].min() / self.priorities.sum()) / 2.0
        tie_points, (per_s, per_kg) = self.task.weight * FULL_MARKS, self._tie_rates()
        prices = self.target_prices(self.task.end_s)
        return LinearScore(prices, 1.0, tie_points, tie_points * per_kg, tie_points * per_s, share)

    def _less_tie(self, score: float, tie: float) -> float:
        """The score with the same targets done, and a tie-break that is lower by up to `tie`."""
        linear = self.linear_score()
        if score >= linear.tie_points:
            return max(score - tie * linear.tie_points, linear.tie_points)
        return score - min(tie, 1.0) * linear.partial_share * linear.tie_points

    def completion_times_s(self, seen: LooksByTarget) -> dict[int, float]:
        if self.demand is Demand.ONCE:
            return super().completion_times_s(seen)
        times_s = {k: [*self.targets[k].earlier_s, *(look.time_s for look in looks)] for k, looks in seen.items()}
        return {target: own[1] for target, own in times_s.items() if len(own) > 1 and self._fits(own[1] - own[0])}

    def target_prices(self, deadline_s: float) -> Floats:
        prices: Floats = self.task.weight * FULL_MARKS * self.priorities / self.priorities.sum()
        return prices

    def once_rewards(self, prices: Floats, deadline_s: float) -> RewardModel:
        return self._reward_model(Payment.BEST_LOOK, prices)._replace(
            deadline_s=float(min(deadline_s, self.task.due_s))
        )

    def once_storage_values(self, table: LookTable, finish_s: float) -> Floats:
        days, finish_days = (table.time_s - self.task.start_s) / DAY_S, (finish_s - self.task.start_s) / DAY_S
        values: Floats = (
            _TARGET_FIRST * (1 + self.priorities[table.target] / self.priorities.max()) - days / finish_days
        )
        return values

    @property
    def shortest_interval_s(self) -> float:
        return self.task.interval_s - self.task.tolerance_s

    def pair_values(self, table: LookTable, first: Ints, second: Ints) -> Floats:
        """The priority, and a trace more for an early pair."""
        worth = self.priorities[table.target[first]] - 1e-6 * table.time_s[second] / self.task.end_s
        return np.where(self._fits(table.time_s[second] - table.time_s[first]), worth, 0.0)

    def pair_rewards(self, horizon_s: float, premiums: Floats) -> tuple[RewardModel, float]:
        prices = self.target_prices(self.task.end_s) * premiums
        return self._reward_model(Payment.BEST_PAIR, prices), prices[prices > 0].min()

    def _fits(self, interval_s: float | Floats) -> Flags:
        return np.asarray(np.abs(interval_s - self.task.interval_s) <= self.task.tolerance_s)


class Earliest(Coverage):
    rewards_early_finish = True
    delta_v_weight = 1e-3

    def _tie_rates(self) -> tuple[float, float]:
        return 1.0 / self.period_s, 0.0

    def least_score_for_fuel(self, score: float) -> float:
        return self._less_tie(score, self.slack_s / self.period_s)

    def once_rewards(self, prices: Floats, deadline_s: float) -> RewardModel:
        per_second = _LATENESS_SHARE * prices[prices > 0].min() / (deadline_s - self.task.start_s)
        return super().once_rewards(prices, deadline_s)._replace(per_second=float(per_second))

    def slopes(self, table: LookTable, chosen: Ints, score: float) -> Slopes:
        slopes = super().slopes(table, chosen, score)
        slopes.per_s[np.argmax(table.time_s[chosen])] = 0.5 * score / self.period_s
        return slopes


class Priority(Coverage):
    """For jobs in which not every target can be done, so that more delta-v earns more. Fuel breaks ties."""

    def _tie_rates(self) -> tuple[float, float]:
        fuel_kg = sum(satellite.fuel_kg for satellite in self.scenario.satellites)
        return 0.0, 1.0 / fuel_kg if fuel_kg > 0.0 else 0.0

    def least_score_for_fuel(self, score: float) -> float:
        return self._less_tie(score, 1.0)


class LeastFuel(Priority):
    """The same score, for jobs in which every target can be done."""

    delta_v_elasticity = 0.0


class Finished(LeastFuel):
    """A replan's first task, if all its targets were done before the epoch. No look can be made in it."""

    @property
    def demand(self) -> Demand:
        return Demand.ONCE

    @property
    def sums_priorities(self) -> bool:
        return False

    def completion_times_s(self, seen: LooksByTarget) -> dict[int, float]:
        return {target: self.targets[target].earlier_s[-1] for target in self.needed}
