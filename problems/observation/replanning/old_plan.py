"""The old plan on the new orbits: which of its looks hold, and its burns trimmed to win the others back."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from overflight.models.constants import Floats
from overflight.models.detector.swath import LOOK
from overflight.models.propagator.burns import burns_at
from overflight.models.records import joined
from overflight.models.scheduler.timeline.optimizer import Preferences
from overflight.problems.family import SolutionFiles
from overflight.problems.observation.decoding.decoder import rows_of
from overflight.problems.observation.past import SAME_PASS_S, PlannedLook
from overflight.problems.observation.planning.model import MissionModel, model_of
from overflight.problems.observation.planning.plan import NumericalPlan, Plan
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.search.exact.goal import linear_scores
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.made_passes import made_passes, passes_near
from overflight.problems.observation.search.exact.planner import Planner
from overflight.problems.observation.search.exact.program import Effort
from overflight.problems.observation.search.exact.tuning import ExactTuning
from overflight.problems.observation.solution.file import SOLUTION_NAME, write_rows
from overflight.problems.observation.verifier.changes import not_among

_MOST_REPAIRED_LOOKS = 200  # more are left to the search


def starts(scenario: Scenario, may_change: bool) -> tuple[list[PlannedLook], list[tuple[SolutionFiles, Floats]]]:
    """The looks that are lost, and plans to start from with their vectors. The first is the old one as it flies."""
    model = model_of(scenario)
    flown = _flown_as_planned(model)
    lost, plans = _lost_looks(flown), [_with_old_schedule(flown, is_whole=True)]
    if may_change:
        plans.append(_with_old_schedule(flown, is_whole=False))
    if may_change and (lost or flown.penalty):
        plans.append(_with_old_schedule(_repaired(plans[0], lost), is_whole=False))
    return lost, [({SOLUTION_NAME: write_rows(rows_of(own))}, _vector(own)) for own in plans]


def _vector(plan: NumericalPlan) -> Floats:
    """With as many of its burns as there is room for."""
    layout = plan.model.layout
    if any(len(own.asked_burns) > layout.slot_count for own in plan.trajectories):
        plan = Plan.of_burns(
            plan.model, plan.elements, [own.asked_burns[: layout.slot_count] for own in plan.trajectories]
        )
    return np.clip(plan.vector(), *layout.bounds)


def _flown_as_planned(model: MissionModel) -> NumericalPlan:
    burns = []
    for satellite in model.scenario.satellites:
        free = satellite.past.planned[len(satellite.past.frozen) :] if satellite.past else ()
        burns.append(burns_at(np.array([own.time_s for own in free]), np.array([own.delta_v_m_s for own in free])))
    return Plan.of_burns(model, np.zeros(0), burns)


def _lost_looks(plan: NumericalPlan) -> list[PlannedLook]:
    """The old plan's looks for which this flight has no access."""
    accesses = [look for k in range(len(plan.accesses)) for look in _accesses(plan, k)]
    return not_among(_planned(plan), accesses)


def _with_old_schedule(plan: NumericalPlan, is_whole: bool) -> NumericalPlan:
    """A target keeps its planned looks if they all hold. If the schedule `is_whole`, no other is seen."""
    planned, tasks = _planned(plan), plan.model.layout.schedule_shape.tasks
    steady = {own[1:3] for own in planned} - {own[1:3] for own in _lost_looks(plan)}
    for satellite, own in enumerate(plan.accesses):
        looks = _accesses(plan, satellite)
        others = set(not_among(looks, planned))
        is_kept = [look.task in tasks or not (look in others and (is_whole or look[1:3] in steady)) for look in looks]
        plan = plan.with_accesses(satellite, replace(own, found=(own.looks[np.array(is_kept, bool)], own.contacts)))
    for task in tasks:
        period, past = plan.model.scenario.tasks[task], plan.model.scenario.past
        seen = [(own.satellite, own.target, own.time_s, own.time_s) for own in planned if own.task == task]
        sent = [own for own in (past.planned_contacts if past else ()) if period.start_s <= own.start_s < period.end_s]
        plan = plan.preferring(task, Preferences.of_rows(seen, sent), is_whole)
    return plan


def _repaired(plan: NumericalPlan, lost: Collection[PlannedLook]) -> NumericalPlan:
    """`plan` has the old schedule. Only satellites that have lost a look, or break a limit, get new burns."""
    model, spoilt = plan.model, {own[1:3] for own in lost}
    if None in linear_scores(model) or len(_planned(plan)) > _MOST_REPAIRED_LOOKS:
        return plan
    planner, made = Planner([plan], Effort(), np.random.default_rng(0), ExactTuning()), made_passes(plan)
    is_spoilt = np.array(
        [own in spoilt for own in zip(made["task"].tolist(), made["site"].tolist(), strict=True)], bool
    )
    parts, wanted = [made[~is_spoilt | (made["kind"] != LOOK)]], [own for own in _planned(plan) if own[1:3] in spoilt]
    for satellite, task in sorted({own[:2] for own in wanted if plan.is_whole(own.satellite)}):
        sites, times_s = map(np.array, zip(*(own[2:] for own in wanted if own[:2] == (satellite, task)), strict=True))
        parts.append(passes_near(LinearFlight(plan, satellite), task, times_s, sites, SAME_PASS_S))
    passes = joined(parts)
    for task in range(len(model.scenario.tasks)):  # Half a pair is worth nothing.
        own, needed = (passes["task"] == task) & (passes["kind"] == LOOK), model.objective(task).looks_wanted
        lacking = np.flatnonzero(np.bincount(passes["site"][own], minlength=len(needed)) < needed)
        passes = passes[~(own & np.isin(passes["site"], lacking))]
    astray = {k for k, own in enumerate(plan.trajectories) if own.excess_km}
    planner.hold(plan, passes, sorted(astray | {own.satellite for own in lost}), planner.score_goal.dues_s)
    return Plan.of(model, plan.elements, planner.leader.trajectories)


def _planned(plan: NumericalPlan) -> Sequence[PlannedLook]:
    past = plan.model.scenario.past
    return past.planned_looks if past else ()


def _accesses(plan: NumericalPlan, satellite: int) -> list[PlannedLook]:
    looks = plan.accesses[satellite].looks
    tasks = np.searchsorted([task.end_s for task in plan.model.scenario.tasks], looks["time_s"])
    return [
        PlannedLook(satellite, *own)
        for own in zip(tasks.tolist(), looks["site"].tolist(), looks["time_s"].tolist(), strict=True)
    ]
