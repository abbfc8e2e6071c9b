"""A mission's tasks as the scheduler takes them: each objective's orders, and its way of choosing."""

import functools
import itertools
import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.detector.detector import INSIDE_PERIOD_S, Accesses
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.scheduler.chains import with_shortest_gaps, without_gaps
from overflight.models.scheduler.orders import Orders, Resources
from overflight.models.scheduler.scheduler import Schedule, fitted, schedule
from overflight.models.scheduler.selections import Selection, best_pairs, least_oblique, once_each, pair_options
from overflight.models.scheduler.storage.choice import Options
from overflight.models.scheduler.table import AccessTable
from overflight.problems.observation.objectives.base import (
    Demand,
    GapObjective,
    Objective,
    OnceObjective,
    PairObjective,
    RepeatObjective,
)
from overflight.problems.observation.places import Route
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.planning.scoring import Outcome, scored

FleetAccesses = Sequence[Accesses[Trajectory]]


def preferred_in(model: MissionModel, vector: Floats) -> Floats | None:
    """A schedule's times mean nothing beside a mean-element plan, which the decoder flies anew."""
    numbers = vector[model.layout.schedule_place]
    return np.array(numbers, np.float64) if model.layout.is_open_loop(vector) and numbers.any() else None


def task_schedule(model: MissionModel, task: int, fleet: FleetAccesses, preferred: Floats | None = None) -> Schedule:
    """The other tasks are scheduled too only if they leave it charge or data, or one could want the same pass."""
    if (task and model.carries_over) or _cuts_a_pass(model, fleet):
        return mission_schedules(model, fleet, preferred)[task]
    return _best(model, task, fleet, preferred, model.resources)


def mission_schedules(model: MissionModel, fleet: FleetAccesses, preferred: Floats | None = None) -> list[Schedule]:
    """A pass that spans the end of one task and the start of the next serves the one that gains more by it."""
    schedules = _in_turn(model, fleet, preferred, [], len(model.scenario.tasks))
    while shared := _taken_twice(model, schedules):
        trials = []
        for task, look in shared:
            table, fewer = schedules[task].accesses, list(fleet)
            satellite = table.satellite[look]
            fewer[satellite] = fleet[satellite].without_look(table.time_s[look], table.target[look])
            tried = _in_turn(model, fewer, preferred, schedules[:task], task + 1)
            trials.append((scored(model, tried[-1]).value - scored(model, schedules[task]).value, fewer, tried))
        _, fleet, tried = max(trials, key=lambda trial: trial[0])
        kept = [] if model.carries_over else schedules[len(tried) :]
        schedules = _in_turn(model, fleet, preferred, tried + kept, len(schedules))
    return schedules


def _in_turn(
    model: MissionModel, fleet: FleetAccesses, preferred: Floats | None, earlier: list[Schedule], count: int
) -> list[Schedule]:
    """Those of the first so many tasks. Each starts with the charge and the data that the one before leaves."""
    schedules = list(earlier)
    for task in range(len(earlier), count):
        booking = schedules[-1].booking if schedules and model.carries_over else None
        resources = model.resources._replace(equipment=booking.equipment) if booking else model.resources
        schedules.append(_best(model, task, fleet, preferred, resources))
    return schedules


def least_oblique_schedules(model: MissionModel, outcomes: Sequence[Outcome]) -> list[Schedule]:
    """The last step before a plan is written: its burns are fixed by then, so that a later look costs no fuel."""
    schedules: list[Schedule] = list(outcomes)
    for task, outcome in enumerate(outcomes):
        tried = [*schedules[:task], _less_oblique(model, outcome), *schedules[task + 1 :]]
        schedules = schedules if _taken_twice(model, tried) else tried
    return schedules


@functools.lru_cache(maxsize=64)
def orders_of(model: MissionModel, task: int) -> Orders:
    objective = model.objective(task)
    areas, shares = objective.cells if model.scenario.areas and objective.task.has_sites else (None, None)
    dwells_s, sizes_gb, most_cloud = np.array(
        [(own.image.dwell_s, own.image.size_gb, own.image.most_cloud) for own in objective.targets], np.float64
    ).T
    terms = objective.rewards_early_finish, dwells_s, sizes_gb, objective.forecast, most_cloud
    return Orders(objective.priorities, task, objective.looks_wanted, areas, shares, objective.quality, *terms)


def selection_of(objective: Objective) -> Selection:
    if objective.demand is Demand.ONCE:
        return partial(once_each, values=objective.seen_as(OnceObjective).once_storage_values)
    if objective.demand is Demand.GAPS:
        chains = with_shortest_gaps if objective.shortens_gaps else without_gaps
        return partial(chains, watches=objective.seen_as(GapObjective).watches)
    return partial(_pairs if objective.demand is Demand.PAIR else _as_many_as_fit, objective)


def pairs_of(objective: Objective, accesses: AccessTable) -> Options:
    """A target whose first look lies before the epoch has single looks in their place."""
    pairs = pair_options(accesses, objective.task.interval_s, objective.seen_as(PairObjective).pair_values)
    if not (is_half_done := objective.looks_wanted[accesses.target] == 1).any():
        return pairs
    singles = accesses.singles(objective.priorities[accesses.target] * is_half_done)
    pairs = pairs._replace(value=pairs.value * ~is_half_done[pairs.first])
    return Options(*(np.concatenate(columns) for columns in zip(pairs, singles, strict=True)))


def _pairs(objective: Objective, accesses: AccessTable) -> Ints:
    pairs = pairs_of(objective, accesses)
    return best_pairs(accesses, pairs._replace(value=objective.seen_as(PairObjective).pair_storage_values(pairs.value)))


def _as_many_as_fit(objective: Objective, accesses: AccessTable) -> Ints:
    return objective.seen_as(RepeatObjective).repeat_selection(accesses, accesses.best_singles)


def _best(
    model: MissionModel, task: int, fleet: FleetAccesses, preferred: Floats | None, resources: Resources
) -> Schedule:
    if model.layout.schedule_shape.targets[task]:
        return _optimized(model, task, tuple(fleet), b"" if preferred is None else preferred.tobytes(), resources)
    select = selection_of(model.objective(task))
    return schedule(fleet, orders_of(model, task), resources, select, lambda own: scored(model, own).value)


@functools.lru_cache(maxsize=1)
def _optimized(
    model: MissionModel, task: int, fleet: FleetAccesses, preferred: bytes, resources: Resources
) -> Schedule:
    """A vector is scored, and then decoded."""
    shape, numbers = model.layout.schedule_shape, np.frombuffer(preferred) if preferred else None
    preferences, are_whole = shape.read(numbers, task), shape.is_whole(numbers, task, fleet)
    return schedule(fleet, orders_of(model, task), resources, preferences=preferences, are_whole=are_whole)


def _less_oblique(model: MissionModel, outcome: Outcome) -> Schedule:
    """The same targets from as near the nadir as they can be seen, if that costs no score."""
    accesses, objective = outcome.accesses, outcome.objective
    if objective.rewards_quality or objective.demand is Demand.REPEAT or not len(outcome.chosen):
        return outcome
    if model.layout.schedule_shape.targets[accesses.orders.period] or model.carries_over:
        return outcome  # The optimizer has seen to it, or the next task counts on what this one leaves.
    if objective.demand is Demand.GAPS:  # more looks make the gaps shorter than they must be
        fuller = scored(model, fitted(accesses, partial(_as_many_as_fit, objective)))
        return fuller if fuller.score >= outcome.score and not model.scenario.areas else outcome
    targets = accesses.target[outcome.chosen]
    finish_s = outcome.finish_s if objective.rewards_early_finish else math.inf

    def select(table: AccessTable) -> Ints:
        return least_oblique(
            table, targets, finish_s, pairs_of(objective, table) if objective.demand is Demand.PAIR else None
        )

    other = scored(model, fitted(accesses, select))
    angles_rad = [each.accesses.off_nadir_rad[each.chosen].sum() for each in (other, outcome)]
    is_free = other.score >= outcome.score and len(other.chosen) == len(outcome.chosen)
    return other if is_free and angles_rad[0] < angles_rad[1] else outcome


def _cuts_a_pass(model: MissionModel, fleet: FleetAccesses) -> bool:
    edges_s = [edge_s for task in model.scenario.tasks[:-1] for edge_s in {task.due_s, task.end_s}]
    return any(
        (np.abs(own.looks["time_s"] - edge_s) < 2 * INSIDE_PERIOD_S).any() for edge_s in edges_s for own in fleet
    )


def _taken_twice(model: MissionModel, schedules: Sequence[Schedule]) -> list[tuple[int, int]]:
    """Two tasks that take one pass, and its place in the table of each; or nothing."""
    looks = []
    for task, own in enumerate(schedules if len(schedules) > 1 else ()):
        table, places = own.accesses, model.objective(task).targets
        for look in own.chosen.tolist():
            place = places[table.target[look]]
            looks.append((table.satellite[look], isinstance(place, Route), place.id, table.time_s[look], task, look))
    for first, second in itertools.pairwise(sorted(looks)):
        if (
            first[:3] == second[:3]
            and second[3] - first[3] <= model.scenario.satellites[first[0]].limits.min_look_gap_s
        ):
            return [first[4:], second[4:]]
    return []
