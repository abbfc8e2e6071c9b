"""A bound as a sentence. Outside the contests it speaks of targets, time and fuel."""

import math

import numpy as np

from overflight.problems.observation.claims.bounds import MODEL_ERROR, Bound, Judgement, Quantity
from overflight.problems.observation.objectives.base import Demand, LinearScore, Objective
from overflight.problems.observation.objectives.registry import is_judged_by_score, objective_of
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.wording import moment
from overflight.problems.words import amount, counted

_ROUNDING = 1e-9


def bound_note(scenario: Scenario, judgement: Judgement, scope: str | None) -> str:
    if judgement.is_exact:
        return "Bound: no plan does better, as this one does all that is within reach, with no burn."
    bounds = [bound for _, bound in sorted(judgement.bounds.items())]
    # Where one task is done whole, its time or its fuel says all that the score does.
    is_said_otherwise = len(scenario.tasks) == 1 and (
        Quantity.FINISH_S in judgement.bounds or _prices_fuel_of_a_whole_task(scenario, judgement)
    )
    claims = [claim(scenario, own) for own in bounds if not (is_said_otherwise and own.quantity is Quantity.TOTAL)]
    subject, beyond = (f"among {scope}, none", " Larger burns may do better.") if scope else ("no plan", "")
    model = f"This holds in the linearized model, whose error is up to {MODEL_ERROR:.0%} of the delta-v."
    return f"Bound: {subject} {', and none '.join(claims)}. {model}{beyond}"


def claim(scenario: Scenario, bound: Bound) -> str:
    """What no plan does. A total of several tasks has no other measure than their score."""
    if bound.quantity is Quantity.FINISH_S:
        return f"ends before {moment(scenario, bound.figure)}"
    if bound.quantity is Quantity.FUEL_KG:
        is_timed = any(objective_of(scenario, task).rewards_early_finish for task in scenario.tasks)
        return f"does as much{' as soon' * is_timed} on less than {amount(bound.figure)} kg"
    objective = objective_of(scenario, scenario.tasks[0])
    if len(scenario.tasks) > 1 or is_judged_by_score(scenario) or (score := objective.linear_score()) is None:
        return f"scores more than {math.ceil(1e4 * bound.figure - 1e-3) / 1e4:z.10g}"
    points = bound.figure / scenario.time_factor * (1 + _ROUNDING)
    if objective.demand is Demand.REPEAT:
        looks = math.floor((max(points, 0.0) / score.prices.sum()) ** (1 / score.power))
        each = "the target" if len(objective.needed) == 1 else f"each of the {len(objective.needed):,} targets"
        return f"takes more than {counted(looks, 'look')} at {each}" if looks else f"sees {each}"
    return (
        _of_a_whole_task(objective, score, points) if points >= score.tie_points else _of_part(objective, score, points)
    )


def _of_a_whole_task(objective: Objective, score: LinearScore, points: float) -> str:
    spent = max(2 * score.tie_points - points, 0.0)
    if score.per_s:
        return f"does it all before {moment(objective.scenario, objective.task.start_s + spent / score.per_s)}"
    if not objective.scenario.counts_kilograms:
        return f"does it all on less than {amount(100 * spent / score.tie_points)}% of the full tanks, by fuel_cost"
    return f"does it all on less than {amount(spent / score.per_kg if score.per_kg else 0.0)} kg"


def _of_part(objective: Objective, score: LinearScore, points: float) -> str:
    prices, scenario = score.prices[objective.needed], objective.scenario
    if points < prices.min():
        return "does any target"
    if scenario.areas or np.ptp(prices) > 0:
        is_one_area = len(scenario.wholes(objective.targets[target] for target in objective.needed)) == 1
        percent = math.ceil(1000 * points / score.tie_points) / 10
        return f"does more than {percent:g}% of {'the area' if is_one_area else 'the targets, weighted by priority'}"
    return f"does more than {math.floor(points / prices[0]):,} of the {len(prices):,} targets"


def _prices_fuel_of_a_whole_task(scenario: Scenario, judgement: Judgement) -> bool:
    score, fuel = objective_of(scenario, scenario.tasks[0]).linear_score(), judgement.bounds.get(Quantity.FUEL_KG)
    return bool(fuel and score and score.per_kg and fuel.least_scores[0] >= score.tie_points)
