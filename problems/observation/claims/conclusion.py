"""What a run can say beyond its solution's verdict: how good a plan could be, and what no plan reached."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from overflight.models.constants import DAY_S
from overflight.problems.family import SETTLED, Conclusion, Verdict
from overflight.problems.observation.claims.bound_words import bound_note, claim
from overflight.problems.observation.claims.bounds import (
    MODEL_ERROR,
    PlanFigures,
    Quantity,
    bounds_in,
    judged,
    within_reach,
)
from overflight.problems.observation.claims.designs import best_walker, walker_note
from overflight.problems.observation.claims.misses import causes_of_misses
from overflight.problems.observation.claims.schedules import with_priority_bound
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.planning.preferences import ScheduleShape
from overflight.problems.observation.satellites import FreeOrbit
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.targets.areas import count_whole

_KEYS = {
    Quantity.TOTAL: ("total", 1.0),
    Quantity.FINISH_S: ("completion_day", DAY_S),
    Quantity.FUEL_KG: ("fuel_kg", 1.0),
}
"""The key of each in `status --json`, and its unit there."""
_NOT_SHOWN = "None of the plans found does more. That does not show that the targets missed are out of reach."
_WITHDRAWN = "There is no bound: this plan has shown that the linearized model does not hold for this campaign."
_MOST_QUICKLY_SCHEDULED = 100
_UNPROVEN_UNTIL_FORMAT = 2
_UNPROVEN_NAMES = (SETTLED, "score_closed", "fuel_closed", "score_bound", "fuel_bound_kg", "score_finish_bound_s")
_UNPROVEN_SCOPE = "only the passes that an earlier release listed, which also cut the figures to its own plan's"


def conclusion_of(scenario: Scenario, verdict: Verdict, states: Sequence[Mapping[str, np.ndarray]]) -> Conclusion:
    plan = PlanFigures.of_verdict(scenario, verdict)
    judgement = judged(scenario, plan, [bound for state in states for bound in bounds_in(state)])
    causes = causes_of_misses(scenario, verdict, states, judgement.is_final)
    is_unsure = _misses_a_target_within_reach(scenario, verdict) and not judgement.is_final
    notes = (*causes.notes, *[_NOT_SHOWN] * is_unsure)
    notes += (walker_note(walker),) if (walker := best_walker(states)) else ()
    has_free_orbit = any(isinstance(own.start, FreeOrbit) for own in scenario.satellites)
    # The baseline has only the quick schedule, which on a large job would credit the burns with the scheduler's gain.
    chosen = ScheduleShape.of(scenario).targets
    is_unfair = max(chosen) > _MOST_QUICKLY_SCHEDULED or (any(chosen) and not verdict.figures["dv_m_s"])
    unbounded = replace(
        causes, notes=notes, is_open=True, hides_baseline=has_free_orbit or is_unfair or bool(scenario.past)
    )
    if judgement.beaten:
        return replace(unbounded, notes=(*notes, _WITHDRAWN), refuted=f"no plan {claim(scenario, judgement.beaten)}")
    if not judgement.bounds:
        return with_priority_bound(unbounded, scenario, verdict, states)
    scope_m_s = min(bound.scope_m_s for bound in judgement.bounds.values())
    scope = None if scope_m_s == math.inf else f"plans in which no satellite spends more than {scope_m_s:g} m/s"
    bounds = sorted(judgement.bounds.items())
    return replace(
        unbounded,
        bound={_KEYS[quantity][0]: own.figure / _KEYS[quantity][1] for quantity, own in bounds},
        notes=(*notes, bound_note(scenario, judgement, scope)),
        scope=scope,
        error_percent=0.0 if judgement.is_exact else 100 * MODEL_ERROR,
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
