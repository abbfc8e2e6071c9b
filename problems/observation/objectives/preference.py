"""Which plan a user gets: of those that are as good as the best but for the slack allowed, the one of least fuel."""

from collections.abc import Sequence
from typing import NamedTuple

from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.scenario import Scenario

_MOST_KEPT = 6
_SAME_FUEL = 1.003


class Standing(NamedTuple):
    merit: tuple[float, ...]
    """The total score, and then the number of targets done."""
    scores: Sequence[float]
    """Per task."""
    fuel_kg: float
    """As the campaign's `fuel_cost` counts it."""
    burns: int = 0


def has_slack(scenario: Scenario) -> bool:
    return any(objective_of(scenario, task).slack_s for task in scenario.tasks)


def leaves_fuel_unpriced(scenario: Scenario) -> bool:
    """Whether the best score leaves a choice among plans, which the least fuel then settles."""
    scores = [objective_of(scenario, task).linear_score() for task in scenario.tasks]
    return has_slack(scenario) or not any(score.per_kg or score.per_s for score in scores if score)


def least_scores(scenario: Scenario, best_scores: Sequence[float]) -> list[float]:
    """Per task, what a plan must score to be preferred to the best for using less fuel."""
    if not has_slack(scenario):
        return list(best_scores)
    pairs = zip(scenario.tasks, best_scores, strict=True)
    return [objective_of(scenario, task).least_score_for_fuel(score) for task, score in pairs]


def contenders(scenario: Scenario, plans: Sequence[Standing]) -> list[int]:
    """The preferred plan, and after it those that could take its place once the best score rises.

    The plan with the best score is among them. Of equals the one with fewer burns wins, and else the first.
    """
    leader = max(plans, key=lambda plan: plan.merit)
    floors = least_scores(scenario, leader.scores)
    near = [
        index
        for index in sorted(range(len(plans)), key=lambda index: (plans[index].fuel_kg, -plans[index].merit[0]))
        if plans[index].merit[1:] >= leader.merit[1:]
        and all(map(float.__ge__, map(float, plans[index].scores), floors))
    ]
    equals = [index for index in near if plans[index].fuel_kg <= _SAME_FUEL * plans[near[0]].fuel_kg]
    kept = [min(equals, key=lambda index: plans[index].burns)]
    for index in near:
        kept += [index] * (plans[index].merit > plans[kept[-1]].merit)
    return kept[: _MOST_KEPT - 1] + kept[_MOST_KEPT - 1 :][-1:]
