"""What a run can say beyond its solution's verdict: how good a plan could be, and what no plan reached."""

from collections.abc import Mapping, Sequence

import numpy as np

from overflight.models.constants import DAY_S
from overflight.problems.family import Conclusion, Verdict
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.wording import NOT_REACHED, amount, moment

MOST_SCORE, LEAST_FUEL, LEAST_FINISH = "score_bound", "fuel_bound_kg", "score_finish_bound_s"
"""The names under which a search leaves its bounds in its state."""
_MODEL = "in the linearized model, with burns on a grid of times"


def conclusion_of(scenario: Scenario, verdict: Verdict, states: Sequence[Mapping[str, np.ndarray]]) -> Conclusion:
    """The full model may do a little better than the linearized one, so a bound is cut to what the plan achieves."""

    def found(name: str) -> list[float]:
        return [float(state[name]) for state in states if name in state]

    bound, claims, total = dict[str, float](), [], verdict.score["total"]
    if scores := found(MOST_SCORE):
        bound["total"] = max(scenario.time_factor * min(scores), total)
    if (finishes_s := found(LEAST_FINISH)) and "task1_completion_day" in verdict.figures:
        bound["completion_day"] = min(max(finishes_s) / DAY_S, verdict.figures["task1_completion_day"])
        claims.append(f"ends before {moment(scenario, bound['completion_day'] * DAY_S)}")
    if (fuels_kg := found(LEAST_FUEL)) and verdict.figures["fuel_kg"]:
        bound["fuel_kg"] = min(max(*fuels_kg, 0.0), verdict.figures["fuel_kg"])
        within = " within the slack" if finishes_s else ""
        claims.append(f"does as much{within} on less than {amount(bound['fuel_kg'])} kg")
    if scores and not (claims and "task1_completion_day" in verdict.figures and len(scenario.tasks) == 1):
        claims.insert(0, f"scores more than {bound['total']:.6g}")
    notes = [f"Bound: no plan {', and none '.join(claims)}. This holds {_MODEL}."] if claims else []
    if any(NOT_REACHED in note for note in verdict.notes):
        notes.insert(
            0, "None of the plans found does more. That does not show that the targets missed are out of reach."
        )
    return Conclusion(bound, tuple(notes))
