"""The three formulas of the CTOC11 contest. Times in them are days from the task's start."""

import functools
import math

import numpy as np

from overflight.models.constants import DAY_S, Floats, Ints
from overflight.models.linear import inner
from overflight.models.looks import Look, LooksByTarget, LookTable
from overflight.problems.observation.objectives.base import (
    Demand,
    Objective,
    OnceObjective,
    PairObjective,
    RepeatObjective,
    Slopes,
    Storage,
)
from overflight.problems.observation.objectives.reward import Payment, RewardModel

_TYPICAL_HEIGHT_SHARE = 0.2  # of the heights from which looks count, above the lowest: where good looks are made


class Contest(Objective):
    """The contest knows no priorities, and pays each look by its sensor and its height."""

    rewards_quality = True
    delta_v_elasticity = 0.45

    @functools.cached_property
    def priorities(self) -> Floats:
        return np.ones(len(self.targets))

    @functools.cached_property
    def _typical_quality(self) -> float:
        """What good looks average."""
        limits, rule = self.scenario.limits, self.scenario.look_score
        top_km = min(limits.max_look_height_km, rule.at_ground / rule.per_km) if rule.per_km else limits.min_height_km
        height_km = min(limits.min_height_km + _TYPICAL_HEIGHT_SHARE * (top_km - limits.min_height_km), 0.99 * top_km)
        sensors = [satellite.sensor.quality for satellite in self.scenario.satellites]
        return sum(sensors) / len(sensors) * rule.from_height(height_km)

    def look_score(self, look: Look) -> float:
        sensor = self.scenario.satellites[look.satellite].sensor
        return sensor.quality * self.scenario.look_score.from_height(look.height_km)

    def value(self, score: float, missing: float) -> float:
        return score - missing


class ContestSurvey(Contest, OnceObjective):
    """T / t_end × Σ s / (t_end + t²), once every target is seen."""

    all_or_nothing = rewards_early_finish = True
    early_price_share = 0.3
    delta_v_appetite = 2.3

    _EARLIEST_FINISH_S = 1e-3  # the score divides by the finishing time, which a target under the start makes zero
    _TARGET_PRICE = 1.4  # in what a unit of quality earns at the very start
    _TARGET_FIRST = 1000.0
    _FINISH_ELASTICITY = 1.6  # the score falls as about this power of the finishing time

    @property
    def demand(self) -> Demand:
        return Demand.ONCE

    def _score(self, seen: LooksByTarget, fuel_used_kg: float) -> float:
        if len(seen) < len(self.targets):
            return 0.0
        firsts = [((own[0].time_s - self.task.start_s) / DAY_S, self.look_score(own[0])) for own in seen.values()]
        finish_days = max(max(days for days, _ in firsts), self._EARLIEST_FINISH_S / DAY_S)
        gathered = sum(score / (finish_days + days * days) for days, score in firsts)
        return self.task.weight * (self.period_s / DAY_S / finish_days * gathered)

    def target_prices(self, deadline_s: float) -> Floats:
        return np.full(len(self.targets), self._TARGET_PRICE * self._per_quality(deadline_s))

    def once_rewards(self, prices: Floats, deadline_s: float) -> RewardModel:
        model = self._reward_model(Payment.BEST_LOOK, prices, self._per_quality(deadline_s))
        fade_days2 = float(deadline_s - self.task.start_s) / DAY_S
        return model._replace(deadline_s=float(min(deadline_s, self.task.due_s)), fade_days2=fade_days2)

    def once_storage_values(self, table: LookTable, finish_s: float) -> Floats:
        days, finish_days = (table.time_s - self.task.start_s) / DAY_S, (finish_s - self.task.start_s) / DAY_S
        return self._TARGET_FIRST + table.quality * finish_days / (finish_days + days**2)

    def slopes(self, table: LookTable, chosen: Ints, score: float) -> Slopes:
        times_s, per_s = table.time_s[chosen], np.zeros(len(chosen))
        elapsed_s = times_s - self.task.start_s
        per_s[np.argmax(times_s)] = self._FINISH_ELASTICITY * score / elapsed_s.max()
        return Slopes(self._per_quality(times_s.max()) / (1 + elapsed_s**2 / (DAY_S * elapsed_s.max())), per_s)

    def _per_quality(self, finish_s: float) -> float:
        """What a look at the very start earns per unit of its quality."""
        return self.task.weight * self.period_s * DAY_S / (finish_s - self.task.start_s) ** 2


class ContestRevisit(Contest, PairObjective):
    """Σ (normal density of the interval) × (mean s of the pair), once every target is seen twice."""

    all_or_nothing = True

    _TARGET_FIRST = 100.0  # nothing is paid unless every target has a pair, however bad
    _URGENT_FROM = 0.62  # of the period; from here on the price of a target with no pair climbs
    _URGENT_PAIRS = 3.0  # ... to this many typical pairs

    @property
    def demand(self) -> Demand:
        return Demand.PAIR

    @property
    def shortest_interval_s(self) -> float:
        return self.task.interval_s - 2 * self.task.tolerance_s

    def _score(self, seen: LooksByTarget, fuel_used_kg: float) -> float:
        pairs = [looks[:2] for looks in seen.values() if len(looks) > 1]
        if len(pairs) < len(self.targets):
            return 0.0
        bells = self._bell(np.array([second.time_s - first.time_s for first, second in pairs]))
        means = np.array([(self.look_score(first) + self.look_score(second)) / 2.0 for first, second in pairs])
        return self.task.weight * (float(np.sum(bells * means)) / (self.task.tolerance_s / DAY_S * math.sqrt(math.tau)))

    def completion_times_s(self, seen: LooksByTarget) -> dict[int, float]:
        return {target: looks[1].time_s for target, looks in seen.items() if len(looks) > 1}

    def pair_values(self, table: LookTable, first: Ints, second: Ints) -> Floats:
        mean_quality = 0.5 * (table.quality[first] + table.quality[second])
        return self._bell(table.time_s[second] - table.time_s[first]) * mean_quality

    def pair_storage_values(self, values: Floats) -> Floats:
        return self._TARGET_FIRST + values

    def pair_rewards(self, horizon_s: float, premiums: Floats) -> tuple[RewardModel, float]:
        per_quality = self.task.weight * DAY_S / (self.task.tolerance_s * math.sqrt(math.tau))
        typical = per_quality * self._typical_quality
        late = max((horizon_s - self.task.start_s) / self.period_s - self._URGENT_FROM, 0.0) / (1 - self._URGENT_FROM)
        prices = self._URGENT_PAIRS * typical * late**2 * premiums
        return self._reward_model(Payment.BEST_PAIR, prices, per_quality)._replace(bell=True), typical

    def slopes(self, table: LookTable, chosen: Ints, score: float) -> Slopes:
        first_s, second_s = table.time_s[chosen].reshape(2, -1)
        weights = np.tile(self._bell(second_s - first_s), 2)
        return Slopes(weights * (score / inner(weights, table.quality[chosen])), np.zeros(len(chosen)))

    def _bell(self, interval_s: Floats) -> Floats:
        return np.exp(-0.5 * (np.abs(interval_s - self.task.interval_s) / self.task.tolerance_s) ** 2)


class ContestTrack(Contest, RepeatObjective):
    """Σ s / ((1 + penalty × σ) √N), where σ is the standard deviation of the ships' counts and N their sum."""

    _COUNT_FIRST = 10.0  # outweighs any look's quality, so that storage is shared out without lowering a count
    _BALANCE = 0.15  # of a look's points, per look that its target is ahead at the task's end, at a penalty of 1/20
    _BALANCE_DAYS = 5.0

    def _score(self, seen: LooksByTarget, fuel_used_kg: float) -> float:
        counts = [len(seen.get(target, ())) for target in range(len(self.targets))]
        gathered = sum(self.look_score(look) for looks in seen.values() for look in looks)
        imbalance = 1.0 + self.task.imbalance_penalty * float(np.std(counts))
        return self.task.weight * (gathered / (imbalance * math.sqrt(sum(counts))))

    def repeat_selection(self, table: LookTable, stored: Storage) -> Ints:
        counts = np.bincount(table.target, minlength=len(self.targets))
        wanted = np.bincount(table.target[self._balanced(table, np.arange(len(table.time_s)))], minlength=len(counts))
        scarcity = counts.min() / np.maximum(counts, 1)
        return self._balanced(table, stored(self._COUNT_FIRST + scarcity[table.target] + table.quality, wanted))

    def repeat_values(self, table: LookTable) -> Floats:
        return table.quality - 0.5 * self._typical_quality

    def repeat_rewards(self, horizon_s: float) -> tuple[RewardModel, float]:
        """One more look adds (s − mean s / 2) / √N."""
        per_quality = self.task.weight / math.sqrt(self.expected_looks)
        typical = 0.5 * per_quality * self._typical_quality
        days_left = (self.task.end_s - horizon_s) / DAY_S
        balance = 20 * self.task.imbalance_penalty * self._BALANCE * typical
        balance /= math.sqrt(1 + days_left / self._BALANCE_DAYS)
        model = self._reward_model(Payment.BALANCED, np.full(len(self.targets), -typical), per_quality)
        return model._replace(balance=float(balance)), typical

    def slopes(self, table: LookTable, chosen: Ints, score: float) -> Slopes:
        weights = np.ones(len(chosen))
        return Slopes(weights * (score / inner(weights, table.quality[chosen])), np.zeros(len(chosen)))

    def _balanced(self, table: LookTable, looks: Ints) -> Ints:
        """The best of `looks`, since the formula punishes both poor looks and uneven counts."""
        looks = looks[np.argsort(-table.quality[looks], kind="stable")]
        own = [looks[table.target[looks] == target] for target in range(len(self.targets))]
        sums: list[Floats] = [np.concatenate([[0.0], np.cumsum(table.quality[best_first])]) for best_first in own]
        available = np.array([len(best_first) for best_first in own])

        def score(counts: Ints) -> float:
            gathered = sum(total[count] for total, count in zip(sums, counts, strict=True))
            return float(gathered / np.sqrt(max(counts.sum(), 1)) / (1 + self.task.imbalance_penalty * counts.std()))

        counts = max((np.minimum(available, cap) for cap in range(available.max() + 1)), key=score)
        steps = np.concatenate([np.eye(len(own), dtype=np.int64), -np.eye(len(own), dtype=np.int64)])
        while score(nearby := max(np.clip(counts + steps, 0, available), key=score)) > score(counts):
            counts = nearby
        return np.concatenate([best_first[:count] for best_first, count in zip(own, counts, strict=True)])
