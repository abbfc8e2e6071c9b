"""The score of the chosen passes, as the columns and rows of a program."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Flags, Floats, Ints
from overflight.models.detector.swath import LOOK, SAME_PASS_S, NearAccess
from overflight.models.records import Records
from overflight.problems.observation.objectives.base import Demand, LinearScore
from overflight.problems.observation.search.exact.gap_rows import add_gaps, watches_of
from overflight.problems.observation.search.exact.goal import Goal
from overflight.problems.observation.search.exact.program import Program
from overflight.problems.observation.search.exact.strips import covered_alike


class Clocks(NamedTuple):
    """Per pass, a column for how long after its `first_s` it comes, and the range of that if it is not chosen."""

    columns: Ints
    least_s: Floats
    most_s: Floats


class Events(NamedTuple):
    """What a program's passes stand for: each for itself, or a strip for its cells."""

    passes: Records[NearAccess]
    numbers: Ints
    """Of the program's pass that makes each."""
    may_repeat: Flags
    """Whether it is a look at a cell that strips cover. Those may overlap."""


class _Looks(NamedTuple):
    """One task's."""

    passes: Records[NearAccess]
    made: Ints
    clocks: Callable[[Ints], Clocks]
    sites: Ints
    places: Ints
    """Those two have an entry for each target that a pass sees: the target, and the pass's place."""
    overlaps: Flags
    """Per target."""
    score: LinearScore
    """Of cells that the same strips cover, one has the price of all."""


def add_score(
    program: Program,
    goal: Goal,
    passes: Records[NearAccess],
    events: Events,
    made: Ints,
    fuel_kg: Ints,
    clocks: Callable[[Ints], Clocks],
) -> None:
    """`made` has a binary for each pass, and `fuel_kg` a column for each task."""
    for task, score in enumerate(goal.scores):
        numbers = np.flatnonzero((passes["task"] == task) & (passes["kind"] == LOOK))
        seen = (events.passes["task"] == task) & (events.passes["kind"] == LOOK)
        sites, places = events.passes["site"][seen], np.searchsorted(numbers, events.numbers[seen])
        overlaps = np.isin(np.arange(len(score.prices)), sites[events.may_repeat[seen]])
        if overlaps.any():
            alike = covered_alike(sites, places, overlaps)
            score = score._replace(prices=np.bincount(alike, score.prices, len(alike)).astype(float))
            # A cell that turns back within the swath is on one pass twice.
            sites, places = np.unique(np.stack([sites, places])[:, alike[sites] == sites], axis=1)
        own_clocks = partial(_clocks_among, clocks, numbers)
        looks = _Looks(passes[numbers], made[numbers], own_clocks, sites, places, overlaps, score)
        demand = goal.model.objective(task).demand
        counts = np.bincount(sites, minlength=len(score.prices))
        # A target has a step for each look that can pay. Later steps pay less, so they are taken in order.
        target = np.repeat(np.arange(len(counts)), counts if demand is Demand.REPEAT else np.minimum(counts, 1))
        level = np.arange(len(target)) - np.searchsorted(target, target)
        points = score.prices[target] * ((level + 1) ** score.power - level**score.power)
        steps = program.columns(-points * bool(goal.scale), 1.0)
        if demand is Demand.GAPS:
            program.rows(
                (steps[:, None], 1.0),
                (program.binaries(len(steps))[:, None], -1.0),
                upper=np.zeros(len(steps)),
                lower=np.zeros(len(steps)),
            )
            add_gaps(program, watches_of(goal.model, task), looks.passes, looks.made, steps)
        else:
            terms = (sites, looks.made[places], 1.0), (target, steps, -goal.model.objective(task).looks_wanted[target])
            program.sums(*terms, upper=np.where(overlaps, math.inf, 0.0), lower=0.0)
        if demand is Demand.PAIR:
            _add_pairs(program, goal, task, looks)
        least = goal.least_points[task] * score.prices.sum()
        if demand is not Demand.REPEAT and len(points) and 0 <= points.sum() - least < points.min():
            program.set_bounds(steps, 1.0, 1.0)
        elif least:
            program.rows((steps, -points), upper=-least)
        if score.tie_points:
            finish = _add_finish(program, goal, task, looks) if score.per_s else program.columns(0.0, 0.0)
            _add_tie(program, goal, task, score, steps, np.append(fuel_kg[task], finish))


def _clocks_among(clocks: Callable[[Ints], Clocks], numbers: Ints, places: Ints) -> Clocks:
    return clocks(numbers[places])


def _add_tie(program: Program, goal: Goal, task: int, score: LinearScore, done: Ints, spent: Ints) -> None:
    """`spent` has the columns of the task's fuel and of its time."""
    share = score.partial_share
    whole, some = program.binaries(1), program.columns(-share * score.tie_points, 1.0)
    program.set_costs(whole, -(1 - share) * score.tie_points)
    if len(done) < np.count_nonzero(score.prices):
        program.set_bounds(whole, 0.0)
    program.rows((whole, 1.0), (done[:, None], -1.0), upper=np.zeros(len(done)))
    program.rows((some, 1.0), (done, -1.0), upper=0.0)
    prices, charged = np.array([score.per_kg, score.per_s]), program.columns(1.0)
    most = score.per_kg * goal.most_kg + score.per_s * (goal.dues_s[task] - goal.model.scenario.tasks[task].start_s)
    program.rows((spent, prices), (charged, -1.0), (whole, most), upper=most)
    program.rows((spent, share * prices), (charged, -1.0), (some, share * most), upper=share * most)


def _add_finish(program: Program, goal: Goal, task: int, looks: _Looks) -> Ints:
    """A column for the time from the task's start to its last look."""
    objective, passes, finish = goal.model.objective(task), looks.passes, program.columns(0.0)
    # A pass that lies across the start or the deadline is used there.
    first_s = np.clip(passes["first_s"], None, goal.dues_s[task]) - objective.task.start_s
    group = passes["site"] if objective.demand is Demand.ONCE else np.arange(len(passes))
    group = np.where(looks.overlaps[passes["site"]], len(looks.overlaps) + np.arange(len(passes)), group)
    groups = np.arange(group.max(initial=-1) + 1)
    program.sums((group, looks.made, first_s), (groups, finish, -1.0), upper=np.zeros(len(groups)))
    soonest_s = np.full(len(objective.targets), math.inf)
    np.minimum.at(soonest_s, looks.sites, first_s[looks.places])
    all_needed = (
        goal.least_points[task] * goal.scores[task].prices.sum() > looks.score.points(np.isfinite(soonest_s) * 1) - 1
    )
    least_s = max(soonest_s[soonest_s < math.inf].max(initial=0.0) * all_needed, 0.0)
    program.set_bounds(finish, math.inf, least_s)
    own = np.flatnonzero((passes["last_s"] > passes["first_s"]) & (passes["last_s"] - objective.task.start_s > least_s))
    clocks = looks.clocks(own)
    big_m = np.maximum(first_s[own] + clocks.most_s - least_s, 0.0)
    terms = (clocks.columns[:, None], 1.0), (finish, -1.0), (looks.made[own, None], big_m[:, None])
    program.rows(*terms, upper=big_m - first_s[own])
    return finish


def _add_pairs(program: Program, goal: Goal, task: int, looks: _Looks) -> None:
    """A chosen look belongs to one pair whose interval fits."""
    period, passes = goal.model.scenario.tasks[task], looks.passes
    shortest_s, longest_s = period.interval_s - period.tolerance_s, period.interval_s + period.tolerance_s
    parts, is_paired = [np.zeros((2, 0), np.int64)], goal.model.objective(task).looks_wanted[passes["site"]] > 1
    for site in np.unique(passes["site"][is_paired]):
        own = np.flatnonzero(passes["site"] == site)
        first_s, last_s = passes["first_s"][own], passes["last_s"][own]
        fits = (last_s - first_s[:, None] >= shortest_s) & (first_s - last_s[:, None] <= longest_s)
        parts.append(
            own[np.array(np.nonzero(fits & (passes["time_s"][own] > passes["time_s"][own, None] + SAME_PASS_S)))]
        )
    first, second = np.concatenate(parts, axis=1)
    pairs, zeros = program.columns(np.zeros(len(first)), 1.0), np.zeros(len(passes))
    program.sums(
        (first, pairs, 1.0),
        (second, pairs, 1.0),
        (np.flatnonzero(is_paired), looks.made[is_paired], -1.0),
        upper=zeros,
        lower=zeros,
    )

    may_be_short = passes["first_s"][second] - passes["last_s"][first] < shortest_s
    may_be_long = passes["last_s"][second] - passes["first_s"][first] > longest_s
    timed = np.unique(np.append(first[may_be_short | may_be_long], second[may_be_short | may_be_long]))
    clocks = looks.clocks(timed)
    for doubtful, minuend, subtrahend, most_s in (
        (may_be_long, second, first, longest_s),
        (may_be_short, first, second, -shortest_s),
    ):
        plus, minus = (np.searchsorted(timed, own[doubtful]) for own in (minuend, subtrahend))
        room_s = most_s - passes["first_s"][timed[plus]] + passes["first_s"][timed[minus]]
        big_m = np.maximum(clocks.most_s[plus] - clocks.least_s[minus] - room_s, 0.0)
        terms = (clocks.columns[plus, None], 1.0), (clocks.columns[minus, None], -1.0)
        program.rows(*terms, (pairs[doubtful, None], big_m[:, None]), upper=room_s + big_m)
