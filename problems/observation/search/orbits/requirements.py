"""What each task needs of each target, and how far a set of passes is from meeting that.

A pass that misses its target by a little counts too, at a cost that grows with the miss. That gives the search a slope.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import inlined, kernel
from overflight.models.constants import Floats, Ints
from overflight.models.records import Record, Records, joined, zeros
from overflight.problems.observation.objectives.base import Demand, GapObjective, PairObjective
from overflight.problems.observation.planning.model import MissionModel

ONCE, PAIR, REPEAT, GAPS = (demand.value for demand in (Demand.ONCE, Demand.PAIR, Demand.REPEAT, Demand.GAPS))
BELL = -1
"""Any two looks do, and they earn more by a bell of their interval."""
TIME_BINS = 62
_UNSEEN = 1.0  # the violation of a target that has no pass at all
_BELL_COST, _BELL_POINTS = 0.4, 0.02  # the second is so small that one more target outweighs all bells
_SPARE_S, _AGILE_SPARE_S = 5.0, 60.0


class TargetDemand(Record):
    """One target in one task."""

    demand: int
    task: int
    site: int
    price: float
    """In typical targets."""
    from_s: float
    until_s: float
    span_s: float
    """The greatest gap, or the interval of a pair."""
    tolerance_s: float
    power: float


class NearPass(Record):
    time_s: float
    requirement: int
    violation: float
    """Zero if the sensor sees the target."""
    cross_km: float
    depth_km: float


class Weights(NamedTuple):
    """The shape of the cost. A violation of 1 is about that of a look that is lost."""

    near_km: float
    per_miss: float
    """The violation of a pass that misses by `near_km`."""
    per_gap: float
    """That of a gap of twice the greatest."""
    step: float
    step_width: float
    """Any violation costs up to `step` more, half of that at `step_width`."""
    undone: float
    """Likewise for a target, however many violations it has."""
    hope: float
    """A target's violations together never cost more than this."""


class Tally(NamedTuple):
    cost: float
    points: float
    last_s: float
    """When it is done. For a watch, it is the longest gap."""


def requirements_of(model: MissionModel) -> tuple[Records[TargetDemand], Ints]:
    """Also per task and site the number of its requirement, or −1. The sites are the targets and then the routes."""
    scenario, parts = model.scenario, []
    spare_s = _AGILE_SPARE_S if any(own.sensor.agility for own in scenario.satellites) else _SPARE_S
    for number, task in enumerate(scenario.tasks):
        objective = model.objective(number)
        score, own = objective.rough_score(), zeros(TargetDemand, len(objective.targets))
        own["demand"] = objective.demand.value
        own["task"] = number
        own["price"] = score.prices
        own["power"] = score.power
        own["site"] = np.arange(len(own)) + len(scenario.targets) * (not task.has_sites)
        own["from_s"], own["until_s"] = task.start_s, task.due_s
        own["span_s"], own["tolerance_s"] = task.interval_s, max(task.tolerance_s - spare_s, 0.5 * task.tolerance_s)
        if (
            objective.demand is Demand.PAIR
            and objective.seen_as(PairObjective).pair_rewards(task.end_s, score.prices)[0].bell
        ):
            own["demand"], own["tolerance_s"] = BELL, task.tolerance_s
        if isinstance(objective, GapObjective):
            own["from_s"], own["until_s"], own["span_s"] = objective.watches
            own["span_s"] -= spare_s
        parts.append(own[own["price"] > 0])
    requirements = joined(parts)
    requirements["price"] /= np.median(requirements["price"])
    numbers = np.full((len(scenario.tasks), len(scenario.targets) + len(scenario.routes)), -1)
    numbers[requirements["task"], requirements["site"]] = np.arange(len(requirements))
    return requirements, numbers


@inlined
def stepped(weights: Weights, violation: float) -> float:
    return violation + weights.step * violation / (violation + weights.step_width)


@kernel
def tally(requirement: TargetDemand, weights: Weights, times_s: Floats, violations: Floats, count: int) -> Tally:
    """Of the first `count` passes, which are in time order. It may overwrite `violations`."""
    if requirement.demand == REPEAT:
        made, nearly = 0, 0.0
        for index in range(count):
            made += violations[index] == 0
            nearly += max(1 - violations[index] / stepped(weights, weights.per_miss), 0.0) ** 2
        return Tally(-requirement.price * nearly**requirement.power, requirement.price * made**requirement.power, 0.0)
    if requirement.demand == BELL:
        return _of_bell(requirement, weights, times_s, violations, count)
    if requirement.demand == GAPS:
        last_s = _longest_gap_s(requirement, times_s, violations, count)
        violation = _of_gaps(requirement, weights, times_s, violations, count)
    else:
        violation, last_s = _of_looks(requirement, weights, times_s, violations, count)
    cost = violation / (1 + violation / weights.hope) + weights.undone * violation / (violation + weights.step_width)
    return Tally(requirement.price * cost, requirement.price * (violation == 0), last_s)


@kernel
def open_bins(requirement: TargetDemand, times_s: Floats, violations: Floats, count: int, bins_per_s: float) -> int:
    """A bit for each stretch of the mission in which one more pass could be of use."""
    if requirement.demand in (PAIR, BELL, REPEAT):
        return bins_between(0.0, TIME_BINS / bins_per_s, bins_per_s)
    bins, last_s, is_seen = 0, requirement.from_s, False
    for index in range(count):
        if violations[index] == 0 and requirement.from_s <= times_s[index] <= requirement.until_s:
            if requirement.demand == ONCE:
                return 0
            if times_s[index] - last_s > requirement.span_s:
                bins |= bins_between(last_s, times_s[index], bins_per_s)
            last_s, is_seen = times_s[index], True
    if requirement.until_s - last_s > requirement.span_s or not is_seen:
        bins |= bins_between(last_s, TIME_BINS / bins_per_s, bins_per_s)
    return bins


@inlined
def bins_between(from_s: float, to_s: float, bins_per_s: float) -> int:
    first = int(min(max(from_s * bins_per_s, 0), TIME_BINS - 1))
    last = int(min(max(to_s * bins_per_s, 0), TIME_BINS - 1))
    return (1 << (last + 1)) - (1 << first)


@inlined
def _longest_gap_s(requirement: TargetDemand, times_s: Floats, violations: Floats, count: int) -> float:
    longest_s, last_s = 0.0, requirement.from_s
    for index in range(count):
        if violations[index] == 0:
            longest_s, last_s = max(longest_s, times_s[index] - last_s), times_s[index]
    return max(longest_s, requirement.until_s - last_s)


@inlined
def _of_gaps(requirement: TargetDemand, weights: Weights, times_s: Floats, violations: Floats, count: int) -> float:
    """The cheapest chain, by dynamic programming. No chain passes over a look that is made."""
    per_s, made_s, made_cost, first = weights.per_gap / requirement.span_s, requirement.from_s, 0.0, 0
    for index in range(count + 1):
        time_s = times_s[index] if index < count else requirement.until_s
        excess_s = time_s - made_s - requirement.span_s
        best = made_cost
        if excess_s > 0:
            best += stepped(weights, per_s * excess_s)
            for earlier in range(first, index):
                best = min(
                    best,
                    violations[earlier]
                    + stepped(weights, per_s * max(time_s - times_s[earlier] - requirement.span_s, 0.0)),
                )
        if index == count:
            return best if best or made_s > requirement.from_s else _UNSEEN
        if violations[index] == 0:
            made_s, made_cost, first = time_s, best, index + 1
        violations[index] += best
    return _UNSEEN


@inlined
def _of_looks(
    requirement: TargetDemand, weights: Weights, times_s: Floats, violations: Floats, count: int
) -> tuple[float, float]:
    """The least violation of one look, or of a pair, and the time of its last look."""
    best = stepped(weights, _UNSEEN) * (2 if requirement.demand == PAIR else 1)
    last_s = 0.0
    per_s = 1 / (requirement.until_s - requirement.from_s)
    for index in range(count):
        own = violations[index] + stepped(weights, per_s * max(times_s[index] - requirement.until_s, 0.0))
        if requirement.demand == PAIR and own < best:
            partner = stepped(weights, _UNSEEN)
            for earlier in range(index):
                off_s = max(abs(times_s[index] - times_s[earlier] - requirement.span_s) - requirement.tolerance_s, 0.0)
                partner = min(partner, violations[earlier] + stepped(weights, 4 * off_s / requirement.span_s))
            own += partner
        if own < best:
            best, last_s = own, times_s[index]
    return best, last_s


@inlined
def _of_bell(requirement: TargetDemand, weights: Weights, times_s: Floats, violations: Floats, count: int) -> Tally:
    unseen = stepped(weights, _UNSEEN)
    cost, points = 2 * unseen + _BELL_COST, 0.0
    for index in range(count):
        cost = min(cost, violations[index] + unseen + _BELL_COST)
        for earlier in range(index):
            off = (times_s[index] - times_s[earlier] - requirement.span_s) / requirement.tolerance_s
            lost, violation = 1 - math.exp(-0.5 * off * off), violations[index] + violations[earlier]
            cost = min(cost, violation + _BELL_COST * lost)
            points = max(points, (1 - _BELL_POINTS * lost) * (not violation))
    return Tally(requirement.price * cost, requirement.price * points, 0.0)
