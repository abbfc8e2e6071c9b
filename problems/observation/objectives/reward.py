"""The marginal reward: what one more look adds to the score, given all the other looks. It is compiled, for the beam.

An objective fills in a `RewardModel`. A path of the beam carries `earned`, with an entry per target (two for pairs):
the points that the plan has there so far, the number of its looks where every look pays, or the time
of its last look where gaps count.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import DAY_S, Floats, Ints
from overflight.models.looks import LookTable

Earned = NDArray[np.float32]


class Payment(IntEnum):
    BEST_LOOK = 0
    """Each target pays for its best look."""
    BEST_PAIR = 1
    BALANCED = 2
    """Every look pays, and less at a target that is ahead of the others."""
    ROOT_OF_COUNT = 3
    TIME_COVERED = 4
    """A look covers its target for one greatest gap, and pays for the time that no other look covers."""


_BEST_LOOK, _BEST_PAIR, _BALANCED = map(int, (Payment.BEST_LOOK, Payment.BEST_PAIR, Payment.BALANCED))
_TIME_COVERED = int(Payment.TIME_COVERED)
_BELL_REACH = 3.0  # standard deviations beyond which a pair earns only its target's price


class RewardModel(NamedTuple):
    """The fields that a kind of payment does not use keep their defaults."""

    payment: int
    start_s: float
    deadline_s: float
    prices: Floats
    """Per target, the points for covering it, whatever the look's quality."""
    per_quality: float
    """Points per unit of a look's quality."""
    fade_days2: float = math.inf
    """BEST_LOOK: the points for quality fall as 1 / (1 + days² / this)."""
    per_second: float = 0.0
    """BEST_LOOK: points lost per second of lateness."""
    interval_s: float = 0.0
    tolerance_s: float = 0.0
    bell: bool = False
    """BEST_PAIR: whether any two looks earn the price, and the points for quality follow a bell of their interval."""
    balance: float = 0.0
    """BALANCED: points lost per look that a target is ahead of the mean."""
    max_gaps_s: Floats = np.zeros(0)
    """TIME_COVERED: per target."""
    # The search fills in the rest, for the satellite that it plans.
    quality_at_centre: float = 0.0
    quality_per_km: float = 0.0
    """A look's quality is `quality_at_centre` − `quality_per_km` × radius."""
    first_share: float = 0.0
    """BEST_PAIR: the share of a perfect pair's gain that a first look gets at once."""
    known_from: Ints = np.zeros(0, np.int64)
    known_s: Floats = np.zeros(0)
    known_quality: Floats = np.zeros(0)
    """BEST_PAIR: target k's other looks are `known_from[k]` to `known_from[k + 1]` of these two.

    TIME_COVERED: likewise and in order, between the two ends of its watch.
    """


class Reward(NamedTuple):
    """A look gains `points` at its radius, and `per_km` more for each km higher. They go to `earned[entry]`."""

    points: float
    per_km: float
    entry: int


def best_look_values(model: RewardModel, prices: Floats, elapsed_s: Floats | float, quality: Floats | float) -> Floats:
    """BEST_LOOK, for arrays: the points of looks at targets with these `prices` that have no other look."""
    early = model.per_quality * quality / (1 + (elapsed_s / DAY_S) ** 2 / model.fade_days2)
    return prices + early - model.per_second * elapsed_s


def once_values(model: RewardModel, table: LookTable) -> Floats:
    """BEST_LOOK: what each look would earn alone."""
    prices = model.prices[table.target]
    values = best_look_values(model, prices, table.time_s - model.start_s, table.quality)
    return np.where((table.time_s <= model.deadline_s) & (prices > 0), values, 0.0)


@inlined
def reward_of(model: RewardModel, earned: Earned, site: int, time_s: float, radius_km: float) -> Reward:
    if time_s > model.deadline_s:
        return Reward(-1.0, 0.0, site)
    quality, price = model.quality_at_centre - model.quality_per_km * radius_km, model.prices[site]
    weight = model.per_quality
    if model.payment == _BEST_PAIR:
        return _pair_reward(model, earned, site, time_s, quality)
    if model.payment == _BEST_LOOK:
        elapsed_s = time_s - model.start_s
        weight /= 1 + (elapsed_s * (1 / DAY_S)) ** 2 / model.fade_days2
        price -= model.per_second * elapsed_s + earned[site]
    elif model.payment == _TIME_COVERED:
        price *= _newly_covered(model, earned, site, time_s)
    elif model.payment == _BALANCED:
        count = len(model.prices)
        price -= model.balance * (earned[site] + 0.5 - (earned[count] + 0.5) / count)
    else:
        price *= math.sqrt(earned[site] + 1.0) - math.sqrt(earned[site])
    return Reward(price + weight * quality, -weight * model.quality_per_km, site)


@kernel
def credit(model: RewardModel, earned: Earned, reward: Reward, time_s: float) -> None:
    """Enter a look that was taken. Where every look pays, `earned` holds counts, and its last entry their sum."""
    if model.payment in (_BEST_LOOK, _BEST_PAIR):
        earned[reward.entry] += reward.points
    elif model.payment == _TIME_COVERED:
        earned[reward.entry] = max(earned[reward.entry], time_s)
    else:
        earned[reward.entry] += 1
        earned[len(model.prices)] += 1


@kernel
def _pair_reward(model: RewardModel, earned: Earned, site: int, time_s: float, quality: float) -> Reward:
    """The better of closing a pair with a known look, and opening one."""
    price, weight, slope = model.prices[site], model.per_quality, -model.quality_per_km
    best, opened = Reward(-1.0, 0.0, site), site + len(model.prices)
    if model.bell and earned[opened] > 0:
        best = Reward(price - earned[site], 0.0, site)
    for known in range(model.known_from[site], model.known_from[site + 1]):
        off = abs(abs(time_s - model.known_s[known]) - model.interval_s) / model.tolerance_s
        if off > 1 and not model.bell:
            continue
        fit = weight * math.exp(-0.5 * off * off) if off < _BELL_REACH else 0.0
        points = price + 0.5 * fit * (quality + model.known_quality[known]) - earned[site]
        if points > best.points:
            best = Reward(points, 0.5 * fit * slope, site)
    if time_s + model.interval_s - 0.5 * model.tolerance_s < model.deadline_s:
        points = model.first_share * (price + weight * quality - earned[site]) - earned[opened]
        if points > best.points:
            best = Reward(points, model.first_share * weight * slope, opened)
    elif model.bell and model.known_from[site] == model.known_from[site + 1] and earned[opened] == 0:
        best = Reward(0.5 * price, 0.0, opened)
    return best


@kernel
def _newly_covered(model: RewardModel, earned: Earned, site: int, time_s: float) -> float:
    """In greatest gaps."""
    known, last, gap_s = model.known_from[site], model.known_from[site + 1] - 1, model.max_gaps_s[site]
    while known < last - 1 and model.known_s[known + 1] <= time_s:
        known += 1
    covered_s = max(model.known_s[known], earned[site]) + gap_s
    return float(max(min(time_s + gap_s, model.known_s[known + 1]) - max(covered_s, time_s), 0.0) / gap_s)
