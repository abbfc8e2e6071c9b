"""What can be said of a schedule: a bound on it where nothing burns, and what keeps each target out of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from overflight.models.scheduler.timeline.hindrances import Hindrance, hindrances
from overflight.problems.family import Conclusion, Miss, Verdict
from overflight.problems.observation.decoding.encoder import plan_of
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.rows import Row

PRIORITY_BOUND = "priority_bound"
"""The name under which a search leaves the most priority that a schedule does."""
_SCOPE = "schedules that take each target once, and keep the scheduler's 0.002° inside every view and every slew"
_CAUSES = {
    Hindrance.DWELL: "no pass is long enough for its dwell",
    Hindrance.CLOUD: "too much cloud on every pass",
    Hindrance.TIME: "no time between other looks and their slews",
    Hindrance.STORAGE: "no room in the storage, or no time to send it",
    Hindrance.ANTENNAS: "no free antenna to send it to",
    Hindrance.ENERGY: "too little charge in the battery",
    Hindrance.NONE: "there is room for it, which a longer search would use",
}


def with_priority_bound(
    conclusion: Conclusion, scenario: Scenario, verdict: Verdict, states: Sequence[Mapping[str, np.ndarray]]
) -> Conclusion:
    """A solution that came from elsewhere may lie outside its scope, and then beat it."""
    if not (found := [float(state[PRIORITY_BOUND]) for state in states if PRIORITY_BOUND in state]):
        return conclusion
    objective = objective_of(scenario, scenario.tasks[0])
    score, share = objective.linear_score(), min(found) / objective.priorities.sum()
    if score is None or share >= 1 - 1e-9:
        return conclusion
    total = scenario.time_factor * score.tie_points * (share + score.partial_share)
    if verdict.score["total"] > total * (1 + 1e-9):
        return conclusion
    note = f"Bound: among {_SCOPE}, none does more than {math.ceil(1e4 * share) / 100:g}% of the priority."
    return replace(conclusion, bound={"total": total}, notes=(*conclusion.notes, note), scope=_SCOPE, error_percent=0.0)


def kept_out(scenario: Scenario, rows: Sequence[Row], verdict: Verdict) -> list[Miss]:
    """Of a valid solution's missed targets that its flight passes over. An area goes by the cell that gets furthest."""
    model, misses = model_of(scenario), []
    if not (tasks := [task for task in model.layout.schedule_shape.tasks if verdict.missed[task]]):
        return []
    plan = plan_of(model, rows)
    for task in tasks:
        found = hindrances(plan.outcomes[task].accesses, model.layout.schedule_shape.read(plan.preferred, task))
        targets = model.objective(task).targets
        for hindrance, cause in _CAUSES.items():
            group = scenario.wholes(targets[own] for own in verdict.missed[task] if found[own] == hindrance)
            misses += [Miss(task, cause, tuple(own.id for own in group))] * bool(group)
    return misses
