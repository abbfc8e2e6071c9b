"""Leaps to an earlier finish, by way of plans that meet a new deadline with some targets still missing."""

from dataclasses import replace

import numpy as np

from overflight.problems.observation.search.exact.goal import Goal, counts_of
from overflight.problems.observation.search.exact.neighbourhoods import annealing_effort_s, may_anneal
from overflight.problems.observation.search.exact.planner import Planner
from overflight.problems.observation.search.exact.selection import Scope, Selection


def search_sooner(planner: Planner, goal: Goal, until_s: float) -> None:
    """Deadlines are drawn between the leader's finish and the latest that has proved far too soon."""
    tuning, timed = planner.tuning, [task for task, score in enumerate(goal.scores) if score.per_s]
    if not (timed and goal.most_kg and may_anneal(planner.model) and planner.is_complete(planner.leader)):
        return
    too_soon_s = {task: planner.soonest_finish_s(planner.leader, task) for task in timed}
    while planner.effort.spent_s < until_s and planner.movable(planner.coasting):
        lasts_s = {task: planner.leader.outcomes[task].finish_s - tuning.near_finish_s for task in timed}
        if not (open_tasks := [task for task in timed if too_soon_s[task] < lasts_s[task] - tuning.near_finish_s]):
            return
        task = planner.random.choice(open_tasks)
        due_s = planner.random.uniform(too_soon_s[task], lasts_s[task])
        if _share_done_by(planner, goal, task, due_s) < tuning.leap_least_share:
            too_soon_s[task] = due_s


def _share_done_by(planner: Planner, goal: Goal, task: int, due_s: float) -> float:
    """Of the leader's points. Each annealing starts from the flight of the one before, where the model is truer.

    Fuel has a price throughout: a plan that burns it all for a few seconds lies outside that model's range.
    """
    tuning, leader, about = planner.tuning, planner.leader, planner.coasting
    dues_s, span_s = goal.narrowed(leader).dues_s, due_s - planner.model.scenario.tasks[task].start_s
    dues_s[task], per_kg = due_s, tuning.leap_tank_share * goal.scores[task].per_s * span_s / goal.most_kg
    goal, wanted, share = replace(goal, dues_s=dues_s, per_kg=per_kg), goal.target_points(counts_of(leader)), 0.0
    effort_s = annealing_effort_s(planner, leader, planner.movable(about), tuning.annealing_s)
    for _ in range(tuning.leap_steps):
        scope = Scope(planner.movable(about), 0, annealing_s=effort_s, windows=tuning.leap_windows)
        selection = Selection(about, scope, goal, planner.effort, planner.random)
        choice = selection.solve(-np.inf, goal.tolerance(leader), tuning.nodes)[0]
        if choice is None or (done := goal.target_points(goal.counts_of_passes(choice.passes)) / wanted) <= share:
            break
        share = done
        plan = planner.refine(about, choice, goal, -np.inf).plan if share >= tuning.leap_least_share else None
        if plan is None or planner.leader is not leader or not planner.movable(about := plan):
            break
    return share
