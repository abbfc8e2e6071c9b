"""What a run can say beyond its solution's verdict: how good a plan could be, and what no plan reached."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from overflight.models.constants import DAY_S
from overflight.problems.family import SETTLED, Conclusion, Verdict
from overflight.problems.observation.claims.bounds import (
    MODEL_ERROR,
    Bound,
    Judgement,
    PlanFigures,
    Quantity,
    bounds_in,
    judged,
    within_reach,
)
from overflight.problems.observation.claims.misses import causes_of_misses
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.wording import amount, moment
from overflight.problems.observation.targets.areas import count_whole

_KEYS = {
    Quantity.TOTAL: ("total", 1.0),
    Quantity.FINISH_S: ("completion_day", DAY_S),
    Quantity.FUEL_KG: ("fuel_kg", 1.0),
}
"""The key of each in `status --json`, and its unit there."""
_NOT_SHOWN = "None of the plans found does more. That does not show that the targets missed are out of reach."
_UNPROVEN_UNTIL_FORMAT = 2
_UNPROVEN_NAMES = (SETTLED, "score_closed", "fuel_closed", "score_bound", "fuel_bound_kg", "score_finish_bound_s")
_UNPROVEN_SCOPE = "only the passes that an earlier release listed, which also cut the figures to its own plan's"


def conclusion_of(scenario: Scenario, verdict: Verdict, states: Sequence[Mapping[str, np.ndarray]]) -> Conclusion:
    plan = PlanFigures.of_verdict(scenario, verdict)
    judgement = judged(scenario, plan, [bound for state in states for bound in bounds_in(state)])
    notes = [_NOT_SHOWN] if _misses_a_target_within_reach(scenario, verdict) and not judgement.is_final else []
    notes = [*causes_of_misses(scenario, verdict, states, judgement.is_final), *notes]
    if judgement.beaten:
        claim = f"no plan {_claim(scenario, judgement.beaten)}"
        notes.append(
            "There is no bound: this plan has shown that the linearized model does not hold for this campaign."
        )
        return Conclusion(notes=tuple(notes), is_open=True, refuted=claim)
    if not judgement.bounds:
        return Conclusion(notes=tuple(notes), is_open=True)
    scope_m_s = min(bound.scope_m_s for bound in judgement.bounds.values())
    scope = None if scope_m_s == math.inf else f"plans in which no satellite spends more than {scope_m_s:g} m/s"
    return Conclusion(
        {_KEYS[quantity][0]: own.figure / _KEYS[quantity][1] for quantity, own in sorted(judgement.bounds.items())},
        (*notes, _bound_note(scenario, judgement, scope)),
        scope,
        0.0 if judgement.is_exact else 100 * MODEL_ERROR,
        is_open=not judgement.is_final,
        is_final=judgement.is_exact,
    )


def upgraded_state(state: Mapping[str, np.ndarray], written_format: int) -> Mapping[str, np.ndarray]:
    """The proofs of the earlier formats left out large burns without saying so."""
    is_unproven = written_format <= _UNPROVEN_UNTIL_FORMAT
    return {name: own for name, own in state.items() if not (is_unproven and name in _UNPROVEN_NAMES)}


def upgraded_conclusion(conclusion: Conclusion, written_format: int) -> Conclusion:
    if written_format > _UNPROVEN_UNTIL_FORMAT or not conclusion.bound:
        return conclusion
    notes = [note for note in conclusion.notes if not note.startswith("Bound:")]
    notes.append("The bound that an earlier release gave is not proven. One more round finds what can be.")
    return Conclusion(conclusion.bound, tuple(notes), _UNPROVEN_SCOPE)


def _bound_note(scenario: Scenario, judgement: Judgement, scope: str | None) -> str:
    bounds = [bound for _, bound in sorted(judgement.bounds.items())]
    if judgement.is_exact:
        return f"Bound: no plan {_claim(scenario, bounds[0])}, which is all that the targets within reach can earn."
    # Where one task is done whole, its time or its fuel says all that the score does.
    is_said_otherwise = len(scenario.tasks) == 1 and (
        Quantity.FINISH_S in judgement.bounds or _prices_fuel_of_a_whole_task(scenario, judgement)
    )
    claims = [_claim(scenario, own) for own in bounds if not (is_said_otherwise and own.quantity is Quantity.TOTAL)]
    subject, beyond = (f"among {scope}, none", " Larger burns may do better.") if scope else ("no plan", "")
    model = f"This holds in the linearized model, whose error is up to {MODEL_ERROR:.0%} of the delta-v."
    return f"Bound: {subject} {', and none '.join(claims)}. {model}{beyond}"


def _prices_fuel_of_a_whole_task(scenario: Scenario, judgement: Judgement) -> bool:
    score, fuel = objective_of(scenario, scenario.tasks[0]).linear_score(), judgement.bounds.get(Quantity.FUEL_KG)
    return bool(fuel and score and score.per_kg and fuel.least_scores[0] >= score.tie_points)


def _claim(scenario: Scenario, bound: Bound) -> str:
    if bound.quantity is Quantity.FINISH_S:
        return f"ends before {moment(scenario, bound.figure)}"
    if bound.quantity is Quantity.FUEL_KG:
        is_timed = any(objective_of(scenario, task).rewards_early_finish for task in scenario.tasks)
        return f"does as much{' as soon' * is_timed} on less than {amount(bound.figure)} kg"
    return f"scores more than {math.ceil(1e4 * bound.figure - 1e-3) / 1e4:.10g}"


def _misses_a_target_within_reach(scenario: Scenario, verdict: Verdict) -> bool:
    for task, period in enumerate(scenario.tasks):
        objective, done = objective_of(scenario, period), verdict.figures[f"task{task + 1}_targets_done"]
        if f"task{task + 1}_completion_day" not in verdict.figures:
            wanted, reachable = [objective.targets[target] for target in objective.needed], within_reach(scenario, task)
            beyond = [objective.targets[target] for target in objective.needed if not reachable[target]]
            is_partly_beyond = any(place.cell for place in beyond)
            if is_partly_beyond or done < count_whole(scenario, wanted, beyond):
                return True
    return False
