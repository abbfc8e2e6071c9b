"""Whether a change to a plan that is being flown pays for the work of checking and uploading it."""

from collections.abc import Sequence

from overflight.models.constants import DAY_S
from overflight.problems.family import Verdict
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.scenario import Scenario
from overflight.problems.words import amount, length_in_words

_SOONER_S, _SCORE_SHARE, _EXPECTED_PERCENT = 3600.0, 0.02, 1.0
_FUEL_SHARE, _LEAST_SAVING_M_S = 0.25, 1.0


def gain_in_words(scenario: Scenario, new: Verdict, old: Verdict) -> str:
    """What the first plan does that is worth a change from the second, or nothing."""
    for number, task in enumerate(scenario.tasks, 1):
        objective, of_task = objective_of(scenario, task), f" in task {number}" * (len(scenario.tasks) > 1)
        left, old_left = (objective.priorities[list(own.missed[number - 1])].sum() for own in (new, old))
        if left < old_left:
            return f"does more of the targets{of_task}"
        score, old_score = (own.score[f"W{number}"] for own in (new, old))
        is_graded = objective.linear_score() is None or objective.demand is Demand.REPEAT
        if is_graded and score > old_score + _SCORE_SHARE * abs(old_score):
            return f"scores {score:.6g}{of_task} in place of {old_score:.6g}"
        if _lead(f"task{number}_expected_percent", new, old) > _EXPECTED_PERCENT:
            return f"can expect more clear images{of_task}"
        sooner_s = DAY_S * _lead(f"task{number}_completion_day", old, new)
        if objective.rewards_early_finish and sooner_s > max(_SOONER_S, objective.slack_s):
            return f"ends {length_in_words(sooner_s)} sooner{of_task}"
    saved_kg = _lead("fuel_kg", old, new)
    if saved_kg > _FUEL_SHARE * old.figures["fuel_kg"] and _lead("dv_m_s", old, new) > _LEAST_SAVING_M_S:
        return f"saves {amount(saved_kg)} kg of fuel"
    return ""


def steadiest(scenario: Scenario, verdicts: Sequence[Verdict], best: int) -> int:
    """Of the plans on which the `best` gains nothing that pays, the one that changes least."""
    rivals = [best, *(k for k, own in enumerate(verdicts) if not gain_in_words(scenario, verdicts[best], own))]
    return min(rivals, key=lambda k: (verdicts[k].figures["burns_changed"], verdicts[k].figures["looks_changed"]))


def _lead(figure: str, one: Verdict, other: Verdict) -> float:
    return one.figures[figure] - other.figures[figure] if figure in one.figures and figure in other.figures else 0.0
