"""What each kind of task pays for a look, given the looks that the rest of the plan already has."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.fast.storage import Options, looks_of
from overflight.optim.beam.appraisal import EVENLY, OFTEN, ONCE, PAIRS, Appraisal
from overflight.optim.beam.replanning import Brief, harvest_so_far, on_board
from overflight.problems.observation.planning.harvest import Harvest
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.revisit import pair_options
from overflight.problems.observation.scenario import Scenario, Task
from overflight.problems.observation.scoring import FULL_MARKS, task_targets

TYPICAL_SCORE_SHARE = 0.42  # of the score of a look from the ground: what good looks average
_STORAGE_SHARE = 0.1  # of a look's worth: the rent for keeping it on board
_LATENESS_SHARE = 0.2  # of a target's price, lost by the deadline where finishing early counts
_FIRST_LOOK_SHARE = 0.3
_SPARE_ROOM = 4  # a load with this much room can take in looks that turn out to be useful
_COVERAGE_FROM = 0.62  # of the task's time; from here on the price of a target with no pair climbs
_COVERAGE_PAIRS = 3.0  # ... to this many good pairs
_LOOKS_PER_DAY = 1.0  # of moving targets, per satellite: a first guess, which only scales the prices
_BALANCE = 0.15  # of a look's worth, per look that its target is ahead, at the task's end
_BALANCE_DAYS = 5.0


@dataclass(frozen=True)
class Goal:
    """See each target once by a deadline."""

    deadline_s: float
    prices: Floats


def points_per_target(scenario: Scenario, task: Task) -> Floats:
    """For the objectives that pay by priority."""
    priorities = np.array([target.priority for target in task_targets(scenario, task)])
    return task.weight * FULL_MARKS * priorities / priorities.sum()


def points_per_score(task: Task, deadline_s: float) -> float:
    """What a look at the very start of a survey earns per unit of its score, if the survey ends at the deadline."""
    elapsed_s = deadline_s - task.start_s
    return task.weight * (task.end_s - task.start_s) * DAY_S / elapsed_s**2 if task.objective == "ctoc11" else 0.0


def once_values(harvest: Harvest, goal: Goal) -> Floats:
    """What each look earns towards `goal`: `worth_of`, for arrays."""
    appraisal = _once_appraisal(harvest, 0, goal)
    elapsed_s = harvest.time_s - appraisal.start_s
    early = appraisal.per_score * harvest.quality / (1 + (elapsed_s / DAY_S) ** 2 / appraisal.fade_days2)
    prices = goal.prices[harvest.target]
    return np.where(
        (harvest.time_s <= goal.deadline_s) & (prices > 0), prices + early - appraisal.per_second * elapsed_s, 0.0
    )


def once_brief(plan: Plan, task: int, satellite: int, goal: Goal) -> Brief:
    """`plan` has the satellite cut where its re-planning starts, as for every brief."""
    harvest = harvest_so_far(plan, task)
    values, appraisal = once_values(harvest, goal), _once_appraisal(harvest, satellite, goal)
    listed = harvest.best(harvest.singles(values))
    appraisal.accounts[harvest.target[listed]] = values[listed]

    elapsed_s = plan.world.layout.edges_s[plan.flights[satellite].planned] - appraisal.start_s
    best_score = appraisal.score_at_centre - appraisal.score_per_km * plan.world.crafts[satellite].min_radius_km
    most = goal.prices + appraisal.per_score * best_score / (1 + (elapsed_s / DAY_S) ** 2 / appraisal.fade_days2)
    gains = np.where(goal.prices > 0, most - appraisal.per_second * elapsed_s - appraisal.accounts, 0.0)
    per_stored = _STORAGE_SHARE * goal.prices[goal.prices > 0].min()
    wanted, aboard = (
        np.flatnonzero(gains > 0.5 * per_stored * (plan.world.scenario.downlink is not None)),
        on_board(plan, satellite, harvest, listed),
    )
    unseen = int((appraisal.accounts[wanted] == 0).sum())
    # Besides the unseen targets, a path takes a few that it sees better than the others do.
    return Brief(
        appraisal, wanted, per_stored, len(aboard), float(values[aboard].sum()), unseen + 0.1 * (len(wanted) - unseen)
    )


def pairs_brief(plan: Plan, task: int, satellite: int, slots: range, urgency: Floats) -> Brief:
    """`urgency` multiplies, per target, the price of having no pair at all."""
    scenario, harvest = plan.world.scenario, harvest_so_far(plan, task)
    rule, (from_s, to_s) = scenario.tasks[task], plan.world.layout.edges_s[[slots.start, slots.stop]]
    pairs, count, bell = pair_options(harvest), len(urgency), rule.objective == "ctoc11"
    if bell:
        per_score = rule.weight * DAY_S / (rule.tolerance_s * math.sqrt(math.tau))
        good_pair = per_score * TYPICAL_SCORE_SHARE * scenario.look_score.at_ground
        late = max((to_s - rule.start_s) / (rule.end_s - rule.start_s) - _COVERAGE_FROM, 0.0) / (1 - _COVERAGE_FROM)
        prices = _COVERAGE_PAIRS * good_pair * late**2 * urgency
        pairs = pairs._replace(value=prices[pairs.target] + per_score * pairs.value)
    else:
        per_score, prices = 0.0, points_per_target(scenario, rule) * urgency
        good_pair = prices[prices > 0].min()
        pairs = pairs._replace(value=prices[pairs.target] * (pairs.value > 0))

    # A look with no partner yet is kept as an option on one, under an account of its own.
    paired = np.zeros(count)
    np.maximum.at(paired, pairs.target, pairs.value)
    hope = _FIRST_LOOK_SHARE * (prices[harvest.target] + per_score * harvest.quality - paired[harvest.target])
    hope *= harvest.time_s + rule.interval_s + rule.tolerance_s > from_s
    if bell:
        hope = np.maximum(hope, _FIRST_LOOK_SHARE * (prices * (paired == 0))[harvest.target])
    singles = harvest.singles(hope)._replace(target=harvest.target + count)
    options = Options(*(np.concatenate(columns) for columns in zip(pairs, singles, strict=True)))
    chosen = harvest.best(options, np.ones(2 * count, np.int64))
    due_s = harvest.time_s[options.first[chosen]] + rule.interval_s
    standing = chosen[(options.target[chosen] < count) | ((due_s > to_s) & (due_s < rule.end_s))]
    accounts = np.zeros(2 * count, np.float32)
    accounts[options.target[standing]] = options.value[standing]

    stored = np.unique(looks_of(options, chosen))
    usable = (
        harvest.storage - np.bincount(harvest.load[stored], minlength=len(harvest.load) + 1)[harvest.load]
        >= _SPARE_ROOM
    )
    usable[stored] = True
    known = np.flatnonzero(usable)[np.argsort(harvest.target[usable], kind="stable")]
    appraisal = _appraisal(PAIRS, harvest, satellite, prices, accounts, per_score)._replace(
        interval_s=float(rule.interval_s),
        tolerance_s=float(rule.tolerance_s),
        bell=bell,
        first_share=_FIRST_LOOK_SHARE,
        known_from=np.searchsorted(harvest.target[known], np.arange(count + 1)),
        known_s=harvest.time_s[known],
        known_score=harvest.quality[known],
    )
    aboard = len(on_board(plan, satellite, harvest, stored))
    return Brief(
        appraisal,
        np.arange(count),
        0.7 * _STORAGE_SHARE * good_pair,
        aboard,
        0.5 * aboard * (good_pair + prices.mean()),
    )


def often_brief(plan: Plan, task: int, satellite: int, slots: range) -> Brief:
    """For a track task in which every look counts."""
    scenario, harvest = plan.world.scenario, harvest_so_far(plan, task)
    rule, count = scenario.tasks[task], len(harvest.priorities)
    looks = _LOOKS_PER_DAY * len(scenario.satellites) * (rule.end_s - rule.start_s) / DAY_S
    if rule.objective == "ctoc11":
        # The score is Σs / √N, so one more look adds (s − mean s / 2) / √N.
        per_score, typical = rule.weight / math.sqrt(looks), TYPICAL_SCORE_SHARE * scenario.look_score.at_ground
        kind, prices, worth = EVENLY, np.full(count, -0.5 * per_score * typical), 0.5 * per_score * typical
        values = harvest.quality - 0.5 * typical
    else:
        kind, prices, per_score = OFTEN, rule.weight * harvest.priorities, 0.0
        worth, values = 0.5 * prices[prices > 0].min() / math.sqrt(looks), harvest.priorities[harvest.target]
    listed = harvest.best(harvest.singles(values), np.full(count, len(values)))
    accounts = np.append(np.bincount(harvest.target[listed], minlength=count), len(listed)).astype(np.float32)
    days_left = (rule.end_s - plan.world.layout.edges_s[slots.stop]) / DAY_S
    balance = 20 * rule.imbalance_penalty * _BALANCE * worth / math.sqrt(1 + days_left / _BALANCE_DAYS)
    appraisal = _appraisal(kind, harvest, satellite, prices, accounts, per_score)._replace(balance=float(balance))
    aboard = len(on_board(plan, satellite, harvest, listed))
    return Brief(appraisal, np.arange(count), 0.3 * _STORAGE_SHARE * worth, aboard, aboard * worth)


def _once_appraisal(harvest: Harvest, satellite: int, goal: Goal) -> Appraisal:
    task, accounts = harvest.task, np.zeros(len(goal.prices), np.float32)
    span_s = float(goal.deadline_s - task.start_s)
    return _appraisal(
        ONCE, harvest, satellite, goal.prices, accounts, points_per_score(task, goal.deadline_s)
    )._replace(
        deadline_s=float(goal.deadline_s),
        fade_days2=span_s / DAY_S,
        per_second=float(_LATENESS_SHARE * goal.prices[goal.prices > 0].min() / span_s)
        * (task.objective == "earliest"),
    )


def _appraisal(
    kind: int, harvest: Harvest, satellite: int, prices: Floats, accounts: Any, per_score: float
) -> Appraisal:
    scenario, task = harvest.scenario, harvest.task
    quality, rule = scenario.satellites[satellite].sensor.quality, scenario.look_score
    at_centre = quality * (rule.at_ground + rule.per_km * scenario.planet.radius_km)
    return Appraisal(
        kind,
        float(task.start_s),
        float(task.end_s),
        prices,
        accounts,
        float(per_score),
        float(at_centre),
        float(quality * rule.per_km),
    )
