"""The score of a task, from the looks that were delivered in it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.problems.observation.scenario import Route, Scenario, Site, Task

FULL_MARKS = 100.0
# The contest's survey score divides by the finishing time, which a lone target under the start could make zero.
_EARLIEST_FINISH_S = 1e-3


class Look(NamedTuple):
    time_s: float
    satellite: int
    """From 0."""
    target: int
    """An index into the scenario's targets, or into its routes in a track task."""
    height_km: float


def task_targets(scenario: Scenario, task: Task) -> Sequence[Site | Route]:
    return scenario.routes if task.kind == "track" else scenario.targets


def look_score(scenario: Scenario, look: Look) -> float:
    """The score of one look under the objective `ctoc11`."""
    quality = scenario.satellites[look.satellite].sensor.quality
    return quality * (scenario.look_score.at_ground - scenario.look_score.per_km * look.height_km)


def pair_quality(task: Task, interval_s: float | Floats) -> Floats:
    """How well two looks that far apart serve a revisit, from 0 to 1: a bell under `ctoc11`, else all or nothing."""
    offset_s = np.abs(np.asarray(interval_s, dtype=np.float64) - task.interval_s)
    if task.objective == "ctoc11":
        return np.exp(-0.5 * (offset_s / task.tolerance_s) ** 2)
    return (offset_s <= task.tolerance_s).astype(np.float64)


def looks_by_target(looks: Sequence[Look]) -> dict[int, list[Look]]:
    """Each target's looks, in order of time. Of two at one instant, the first satellite's comes first."""
    found: dict[int, list[Look]] = {}
    for look in sorted(looks):
        found.setdefault(look.target, []).append(look)
    return found


def completion_times_s(task: Task, seen: dict[int, list[Look]]) -> dict[int, float]:
    """When each target that is done was done: at its first look, or in a revisit at the second of a fitting pair."""
    if task.kind != "revisit":
        return {target: looks[0].time_s for target, looks in seen.items()}
    return {
        target: looks[1].time_s
        for target, looks in seen.items()
        if len(looks) > 1
        and (task.objective == "ctoc11" or abs(looks[1].time_s - looks[0].time_s - task.interval_s) <= task.tolerance_s)
    }


def needed_targets(scenario: Scenario, task: Task) -> list[int]:
    """The targets that the task asks for. Priority zero excuses one, but the contest's formulas know no priorities."""
    targets = task_targets(scenario, task)
    return [index for index, target in enumerate(targets) if target.priority > 0.0 or task.objective == "ctoc11"]


def task_score(scenario: Scenario, task: Task, looks: Sequence[Look], fuel_used_kg: float) -> float:
    """The task's W. `fuel_used_kg` is what all satellites use within the task. docs/scenario.md has the formulas."""
    seen = looks_by_target(looks)
    if not seen:
        return 0.0
    if task.objective == "ctoc11":
        formula = {"survey": _contest_survey, "revisit": _contest_revisit, "track": _contest_track}[task.kind]
        return task.weight * formula(scenario, task, seen)
    if task.kind == "track" and task.objective == "priority":
        return task.weight * sum(scenario.routes[route].priority * math.sqrt(len(seen[route])) for route in seen)
    return task.weight * FULL_MARKS * _share_and_tie(scenario, task, seen, fuel_used_kg)


def _share_and_tie(scenario: Scenario, task: Task, seen: dict[int, list[Look]], fuel_used_kg: float) -> float:
    """The share of the priority that is done, and a reward for time or fuel that never outweighs one more target."""
    targets = task_targets(scenario, task)
    priorities = {index: targets[index].priority for index in needed_targets(scenario, task)}
    done = {target: time_s for target, time_s in completion_times_s(task, seen).items() if target in priorities}
    if not done:
        return 0.0
    if task.objective == "earliest":
        tie = 1.0 - (max(done.values()) - task.start_s) / (task.end_s - task.start_s)
    else:
        fuel_kg = sum(satellite.fuel_kg for satellite in scenario.satellites)
        tie = 1.0 - fuel_used_kg / fuel_kg if fuel_kg > 0.0 else 1.0
    tie = min(max(tie, 0.0), 1.0)
    if len(done) == len(priorities):
        return 1.0 + tie
    return (math.fsum(priorities[target] for target in done) + tie * min(priorities.values()) / 2.0) / math.fsum(
        priorities.values()
    )


def _contest_survey(scenario: Scenario, task: Task, seen: dict[int, list[Look]]) -> float:
    """T / t_end × Σ s / (t_end + t²), with times in days from the task's start, once every target is seen."""
    if len(seen) < len(scenario.targets):
        return 0.0
    firsts = [((looks[0].time_s - task.start_s) / DAY_S, look_score(scenario, looks[0])) for looks in seen.values()]
    finish_days = max(max(days for days, _ in firsts), _EARLIEST_FINISH_S / DAY_S)
    deadline_days = (task.end_s - task.start_s) / DAY_S
    return deadline_days / finish_days * sum(score / (finish_days + days * days) for days, score in firsts)


def _contest_revisit(scenario: Scenario, task: Task, seen: dict[int, list[Look]]) -> float:
    """Σ (normal density of the interval, in days) × (mean s of the pair), once every target is seen twice."""
    pairs = [looks[:2] for looks in seen.values() if len(looks) > 1]
    if len(pairs) < len(scenario.targets):
        return 0.0
    bells = pair_quality(task, np.array([second.time_s - first.time_s for first, second in pairs]))
    means = np.array([(look_score(scenario, first) + look_score(scenario, second)) / 2.0 for first, second in pairs])
    return float(np.sum(bells * means)) / (task.tolerance_s / DAY_S * math.sqrt(math.tau))


def _contest_track(scenario: Scenario, task: Task, seen: dict[int, list[Look]]) -> float:
    """Σ s / ((1 + penalty × σ) √N), where σ is the standard deviation of the ships' counts and N their sum."""
    counts = [len(seen.get(route, ())) for route in range(len(scenario.routes))]
    gathered = sum(look_score(scenario, look) for looks in seen.values() for look in looks)
    return gathered / ((1.0 + task.imbalance_penalty * float(np.std(counts))) * math.sqrt(sum(counts)))
