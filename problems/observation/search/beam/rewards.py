"""The objective's reward model, completed for one satellite with the looks that the rest of the plan already has.

Each function takes a plan in which that satellite is cut where its re-planning starts.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.scheduler.scheduler import fitted, may_conflict
from overflight.models.scheduler.storage.choice import Options, looks_of
from overflight.models.scheduler.table import AccessTable, access_table
from overflight.problems.observation.objectives.base import GapObjective, Objective, PairObjective, RepeatObjective
from overflight.problems.observation.objectives.reward import Earned, RewardModel, best_look_values, once_values
from overflight.problems.observation.planning.plan import MeanPlan
from overflight.problems.observation.planning.scheduling import orders_of, pairs_of, selection_of
from overflight.problems.observation.search.beam.pricing import PriceSchedule

_STORAGE_SHARE = 0.1  # of a look's points: the cost of keeping it on board
_SCHEDULED_STORAGE_SHARE = 0.22  # of a price before its schedule
_FIRST_LOOK_SHARE = 0.42  # of a pair's points
_SPARE_ROOM = 4  # a load with this much room can take in looks that turn out to be useful


@dataclass(frozen=True)
class Rewards:
    """What looks are worth to the satellite that is re-planned, and what it starts with."""

    model: RewardModel
    earned: Earned
    wanted: Ints
    """The targets that may pay."""
    per_stored: float
    stored: int
    stored_points: float
    looks_to_come: float = math.inf
    delivery_slots: int = 12
    """Over these, before the task ends, what is on board comes to count as lost."""
    looks_per_place: float = 1.0
    """In storage. The looks at an area that one pass makes share a place."""
    schedule: PriceSchedule | None = None


def accesses_so_far(plan: MeanPlan, task: int) -> AccessTable:
    """Without the looks that would have to give way to others."""
    model, stop = plan.model, plan.model.layout.task_slots[task].stop
    unfinished = [
        k for k, trajectory in enumerate(plan.trajectories) if trajectory.planned < stop and not trajectory.lost
    ]
    accesses = access_table(plan.accesses, orders_of(model, task), model.resources, unfinished=unfinished)
    return fitted(accesses, selection_of(model.objective(task))).accesses if may_conflict(accesses) else accesses


def once_rewards(
    plan: MeanPlan, task: int, satellite: int, model: RewardModel, factors: tuple[float, float, float] | None = None
) -> Rewards:
    """`factors` are the `first`, `last` and `overlap` of a schedule of prices."""
    accesses, model, prices = accesses_so_far(plan, task), _for_satellite(model, plan, satellite), model.prices
    values, earned = once_values(model, accesses), np.zeros(len(prices), np.float32)
    chosen = accesses.best_singles(values)
    earned[accesses.target[chosen]] = values[chosen]

    elapsed_s = plan.model.layout.edges_s[plan.trajectories[satellite].planned] - model.start_s
    best_quality = model.quality_at_centre - model.quality_per_km * plan.model.fleet[satellite].min_radius_km
    gains = np.where(prices > 0, best_look_values(model, prices, elapsed_s, best_quality) - earned, 0.0)
    per_stored = (_SCHEDULED_STORAGE_SHARE if factors else _STORAGE_SHARE) * prices[prices > 0].min()
    wanted = np.flatnonzero(gains > 0.5 * per_stored * (plan.model.scenario.downlink is not None))
    aboard, unseen = _on_board(plan, satellite, accesses, chosen), int((earned[wanted] == 0).sum())
    # Besides the unseen targets, a path takes a few that it sees better than the others do.
    to_come = unseen + 0.1 * (len(wanted) - unseen)
    rewards = Rewards(model, earned, wanted, per_stored, len(aboard), float(values[aboard].sum()), to_come)
    if factors is None:
        return rewards
    seen_s, is_open = np.full(len(prices), np.inf), accesses.time_s[chosen] > model.start_s + elapsed_s
    seen_s[accesses.target[chosen]] = np.where(is_open, accesses.time_s[chosen], -np.inf)
    wanted = np.union1d(wanted, accesses.target[chosen[is_open]])
    return replace(rewards, wanted=wanted, schedule=PriceSchedule(*factors[:2], seen_s, factors[2]))


def pair_rewards(plan: MeanPlan, task: int, satellite: int, slots: range, premiums: Floats) -> Rewards:
    """`premiums` multiply, per target, the price of having no pair at all."""
    accesses, (from_s, to_s) = accesses_so_far(plan, task), plan.model.layout.edges_s[[slots.start, slots.stop]]
    model, typical = plan.model.objective(task).seen_as(PairObjective).pair_rewards(to_s, premiums)
    period, count = plan.model.scenario.tasks[task], len(premiums)
    options = _pairs_and_first_looks(plan.model.objective(task), accesses, model, from_s)
    chosen = accesses.best(options, np.ones(2 * count, np.int64))
    due_s = accesses.time_s[options.first[chosen]] + period.interval_s
    standing = chosen[(options.target[chosen] < count) | ((due_s > to_s) & (due_s < period.end_s))]
    earned = np.zeros(2 * count, np.float32)
    earned[options.target[standing]] = options.value[standing]

    stored = np.unique(looks_of(options, chosen))
    room = (
        accesses.resources.storage - np.bincount(accesses.load[stored], minlength=len(accesses.load) + 1)[accesses.load]
    )
    usable = room >= _SPARE_ROOM
    usable[stored] = True
    known = np.flatnonzero(usable)[np.argsort(accesses.target[usable], kind="stable")]
    model = _for_satellite(model, plan, satellite)._replace(
        interval_s=float(period.interval_s),
        tolerance_s=float(period.tolerance_s),
        first_share=_FIRST_LOOK_SHARE,
        known_from=np.searchsorted(accesses.target[known], np.arange(count + 1)),
        known_s=accesses.time_s[known],
        known_quality=accesses.quality[known],
    )
    aboard = len(_on_board(plan, satellite, accesses, stored))
    stored_points = 0.5 * aboard * (typical + model.prices.mean())
    return Rewards(model, earned, np.arange(count), 0.7 * _STORAGE_SHARE * typical, aboard, stored_points)


def repeat_rewards(plan: MeanPlan, task: int, satellite: int, slots: range) -> Rewards:
    accesses = accesses_so_far(plan, task)
    objective = plan.model.objective(task).seen_as(RepeatObjective)
    count = len(objective.targets)
    model, typical = objective.repeat_rewards(plan.model.layout.edges_s[slots.stop])
    chosen = accesses.best_singles(objective.repeat_values(accesses), np.full(count, len(accesses.time_s)))
    earned = np.append(np.bincount(accesses.target[chosen], minlength=count), len(chosen)).astype(np.float32)
    model, aboard = _for_satellite(model, plan, satellite), len(_on_board(plan, satellite, accesses, chosen))
    if isinstance(objective, GapObjective):
        ends, targets = objective.watches[:2], np.concatenate([accesses.target[chosen], *[np.arange(count)] * 2])
        times_s = np.concatenate([accesses.time_s[chosen], *ends])
        order, earned[:] = np.lexsort((times_s, targets)), 0.0
        model = model._replace(known_from=np.searchsorted(targets[order], np.arange(count + 1)), known_s=times_s[order])
    return Rewards(model, earned, np.arange(count), 0.3 * _STORAGE_SHARE * typical, aboard, aboard * typical)


def _pairs_and_first_looks(objective: Objective, accesses: AccessTable, model: RewardModel, from_s: float) -> Options:
    """A look with no partner yet is an option on one, and is entered under its target's second entry."""
    pairs, prices, period = pairs_of(objective, accesses), model.prices, objective.task
    earns_price = model.bell | (pairs.value > 0)
    pairs = pairs._replace(value=prices[pairs.target] * earns_price + model.per_quality * pairs.value)
    paired = np.zeros(len(prices))
    np.maximum.at(paired, pairs.target, pairs.value)
    gain = prices[accesses.target] + model.per_quality * accesses.quality - paired[accesses.target]
    hope = _FIRST_LOOK_SHARE * gain * (accesses.time_s + period.interval_s + period.tolerance_s > from_s)
    if model.bell:
        hope = np.maximum(hope, _FIRST_LOOK_SHARE * (prices * (paired == 0))[accesses.target])
    singles = accesses.singles(hope)._replace(target=accesses.target + len(prices))
    return Options(*(np.concatenate(columns) for columns in zip(pairs, singles, strict=True)))


def _for_satellite(model: RewardModel, plan: MeanPlan, satellite: int) -> RewardModel:
    scenario = plan.model.scenario
    quality, rule = scenario.satellites[satellite].sensor.quality, scenario.look_score
    at_centre = quality * rule.from_height(-scenario.planet.radius_km)
    return model._replace(quality_at_centre=float(at_centre), quality_per_km=float(quality * rule.per_km))


def _on_board(plan: MeanPlan, satellite: int, accesses: AccessTable, looks: Ints) -> Ints:
    """Those of `looks` that the satellite has yet to deliver."""
    if plan.model.scenario.downlink is None:
        return looks[:0]
    undelivered = accesses.contact[looks] == len(plan.accesses[satellite].contacts)
    return looks[(accesses.satellite[looks] == satellite) & undelivered]
