"""Surveys: successive halving among many tails, and then each satellite's best response.

Past some hundreds of paths a wider beam gains little, as it can't see what the other satellites will leave to it.
Planning each again against the others' looks gains more, and so does choosing among many starts.
"""

from dataclasses import replace

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.planes import jolted_elements
from overflight.problems.observation.search.beam.partial_plans import Move, PartialPlan, SurveyPlanner, in_random_order
from overflight.problems.observation.search.beam.width import narrower


def halved(
    planner: SurveyPlanner, partial: PartialPlan, cut: int, width: int, tries: int, shortlist: Floats
) -> PartialPlan:
    """The best of new tails from the slot `cut`. From the very start, each has planes of its own."""
    tuning = planner.tuning
    random, tails = planner.random, []
    for _ in range(tuning.starts_per_try * tries):
        origin, satellites = partial, in_random_order(partial.plan, random)
        if cut == 0 and partial.plan.model.layout.planes:
            origin, satellites = _replaned(partial, shortlist, random), in_random_order(partial.plan, random, None)
        tails.append(planner.moved(origin, Move(cut, satellites, len(satellites), narrower(width, tuning.start_width))))
        planner.learn(tails[-1])
    for share, beams in tuning.rungs:
        tails = sorted(tails, key=lambda own: -own.value)[: (len(tails) + 1) // 2]
        moves = [
            Move(cut, in_random_order(own.plan, random), beams, narrower(width, share), afresh=False) for own in tails
        ]
        tails = [max(own, planner.moved(own, move), key=_value) for own, move in zip(tails, moves, strict=True)]
    return max(partial, *tails, key=_value)


def best_responses(
    planner: SurveyPlanner, partial: PartialPlan, first_cut: int, width: int, tries: int, fits_deadline: bool = True
) -> PartialPlan:
    """Plan one satellite after another against the rest, from ever later slots, and fit the deadline."""
    tuning = planner.tuning
    random, order = planner.random, in_random_order(partial.plan, planner.random, None)
    count, best = tuning.responses_per_try * tries, partial
    for number in range(count):
        progress, end = number / count, planner.end_slot(partial.plan, partial.deadline_s)
        cut = first_cut + int(tuning.latest_cut * progress * random.random() ** 0.5 * max(end - first_cut, 0))
        overlap = tuning.overlap * max(1 - progress / tuning.overlap_until, 0.0)
        move = Move(
            cut, [order[number % len(order)]], 1, narrower(width, tuning.response_width), afresh=False, overlap=overlap
        )
        partial = planner.moved(partial, move)
        planner.learn(partial)
        best = max(best, partial, key=_value)
        if (
            number % 4 == 3
            and number < count - 1
            and fits_deadline
            and planner.objective(partial.plan).rewards_early_finish
        ):
            aim = tuning.left_at_first + (tuning.left_at_last - tuning.left_at_first) * progress
            best = partial = _with_fitting_deadline(planner, best, aim)
    return best


def _with_fitting_deadline(planner: SurveyPlanner, partial: PartialPlan, aim: float) -> PartialPlan:
    """Stretches the time to the deadline, so that plans come to leave out the share `aim` of the targets."""
    task = planner.objective(partial.plan).task
    factor = 1 + planner.tuning.deadline_gain * (planner.share_left(partial) - aim)
    until_s = partial.deadline_s if partial.left_out.any() else partial.finish_s
    return planner.with_deadline(partial, min(task.start_s + factor * max(until_s - task.start_s, 1.0), task.end_s))


def _value(partial: PartialPlan) -> float:
    return partial.value


def _replaned(partial: PartialPlan, shortlist: Floats, random: np.random.Generator) -> PartialPlan:
    """The partial plan with nothing planned, in planes near its own or near one of the shortlist."""
    model = partial.plan.model
    elements = partial.plan.elements if random.random() < 0.5 else random.choice(shortlist)
    return replace(partial, plan=Plan.starting(model, jolted_elements(model.scenario, elements, random)))
