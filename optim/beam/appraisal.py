"""What one more look is worth to the satellite being planned, in points of the score, given all the other looks.

A node of the beam carries an account per target (two for a revisit): what its path has already earned there.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import DAY_S, Floats, Ints

ONCE, PAIRS, EVENLY, OFTEN = range(4)
"""How looks are paid: the best per target; the best pair per target; all, if counts stay even; by a count's root."""

_BELL_REACH = 3.0  # standard deviations beyond which a pair earns only its coverage


class Appraisal(NamedTuple):
    """Build one with keywords; the fields that a kind of task does not use keep their defaults."""

    kind: int
    start_s: float
    deadline_s: float
    prices: Floats
    """Per target, the points for covering it, whatever the look's quality."""
    accounts: Any
    """The accounts at the root, in float32."""
    per_score: float = 0.0
    """Points per unit of a look's score."""
    score_at_centre: float = 0.0
    score_per_km: float = 0.0
    """A look's score is `score_at_centre` − `score_per_km` × radius."""
    fade_days2: float = math.inf
    """ONCE: the points for the score fall as 1 / (1 + days² / this)."""
    per_second: float = 0.0
    """ONCE: points lost per second of lateness."""
    interval_s: float = 0.0
    tolerance_s: float = 0.0
    bell: bool = False
    first_share: float = 0.0
    """PAIRS: the share of a perfect pair's gain that a first look gets at once."""
    known_from: Ints = np.zeros(0, np.int64)
    known_s: Floats = np.zeros(0)
    known_score: Floats = np.zeros(0)
    """PAIRS: target k's other looks are `known_from[k]` to `known_from[k + 1]` of these two."""
    balance: float = 0.0
    """EVENLY: points lost per look that a target is ahead of the mean."""


class Worth(NamedTuple):
    """A look gains `points` at its radius, and `per_km` more for each km higher. The gain goes to `account`."""

    points: float
    per_km: float
    account: int


@kernel
def worth_of(appraisal: Appraisal, accounts: Any, site: int, time_s: float, radius_km: float) -> Worth:
    if time_s > appraisal.deadline_s:
        return Worth(-1.0, 0.0, site)
    score, price = appraisal.score_at_centre - appraisal.score_per_km * radius_km, appraisal.prices[site]
    weight = appraisal.per_score
    if appraisal.kind == PAIRS:
        return _pair_worth(appraisal, accounts, site, time_s, score)
    if appraisal.kind == ONCE:
        elapsed_s = time_s - appraisal.start_s
        weight /= 1 + (elapsed_s * (1 / DAY_S)) ** 2 / appraisal.fade_days2
        price -= appraisal.per_second * elapsed_s + accounts[site]
    elif appraisal.kind == EVENLY:
        count = len(appraisal.prices)
        price -= appraisal.balance * (accounts[site] + 0.5 - (accounts[count] + 0.5) / count)
    else:
        price *= math.sqrt(accounts[site] + 1.0) - math.sqrt(accounts[site])
    return Worth(price + weight * score, -weight * appraisal.score_per_km, site)


@kernel
def credit(appraisal: Appraisal, accounts: Any, worth: Worth) -> None:
    """Enter a look that was taken. Where all looks count, the accounts hold counts, and the last their sum."""
    if appraisal.kind in (ONCE, PAIRS):
        accounts[worth.account] += worth.points
    else:
        accounts[worth.account] += 1
        accounts[len(appraisal.prices)] += 1


@kernel
def _pair_worth(appraisal: Appraisal, accounts: Any, site: int, time_s: float, score: float) -> Worth:
    """The better of closing a pair with a known look, and opening one."""
    price, weight, slope = appraisal.prices[site], appraisal.per_score, -appraisal.score_per_km
    best, opened = Worth(-1.0, 0.0, site), site + len(appraisal.prices)
    if appraisal.bell and accounts[opened] > 0:
        best = Worth(price - accounts[site], 0.0, site)
    for known in range(appraisal.known_from[site], appraisal.known_from[site + 1]):
        off = abs(abs(time_s - appraisal.known_s[known]) - appraisal.interval_s) / appraisal.tolerance_s
        if off > 1 and not appraisal.bell:
            continue
        quality = weight * math.exp(-0.5 * off * off) if off < _BELL_REACH else 0.0
        points = price + 0.5 * quality * (score + appraisal.known_score[known]) - accounts[site]
        if points > best.points:
            best = Worth(points, 0.5 * quality * slope, site)
    if time_s + appraisal.interval_s - 0.5 * appraisal.tolerance_s < appraisal.deadline_s:
        points = appraisal.first_share * (price + weight * score - accounts[site]) - accounts[opened]
        if points > best.points:
            best = Worth(points, appraisal.first_share * weight * slope, opened)
    elif appraisal.bell and appraisal.known_from[site] == appraisal.known_from[site + 1] and accounts[opened] == 0:
        best = Worth(0.5 * price, 0.0, opened)
    return best
