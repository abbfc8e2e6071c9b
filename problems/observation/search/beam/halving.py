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

_STARTS_PER_TRY = 4
_START_WIDTH = 0.25
_RUNGS = ((0.375, 2), (0.5, 4))
"""The better half goes on to each: the share of the width, and the beams that each plan gets."""
_RESPONSES_PER_TRY, _RESPONSE_WIDTH = 8, 0.75
_OVERLAP, _OVERLAP_UNTIL = 0.5, 0.8  # at first, and the share of the responses by which it has gone
_LATEST_CUT = 0.7  # of the tail, for the last responses
_LEFT_AT_FIRST, _LEFT_AT_LAST = 0.04, 0.025  # of the targets: the deadline moves until plans leave out this many
_DEADLINE_GAIN = 0.75  # low, as the plan in hand must still fit the deadline after it has moved


def halved(
    planner: SurveyPlanner, partial: PartialPlan, cut: int, width: int, tries: int, shortlist: Floats
) -> PartialPlan:
    """The best of new tails from the slot `cut`. From the very start, each has planes of its own."""
    random, tails = planner.random, []
    for _ in range(_STARTS_PER_TRY * tries):
        origin, satellites = partial, in_random_order(partial.plan, random)
        if cut == 0 and partial.plan.model.layout.planes:
            origin, satellites = _replaned(partial, shortlist, random), in_random_order(partial.plan, random, None)
        tails.append(planner.moved(origin, Move(cut, satellites, len(satellites), narrower(width, _START_WIDTH))))
        planner.learn(tails[-1])
    for share, beams in _RUNGS:
        tails = sorted(tails, key=lambda own: -own.value)[: (len(tails) + 1) // 2]
        moves = [
            Move(cut, in_random_order(own.plan, random), beams, narrower(width, share), afresh=False) for own in tails
        ]
        tails = [max(own, planner.moved(own, move), key=_value) for own, move in zip(tails, moves, strict=True)]
    return max(partial, *tails, key=_value)


def best_responses(planner: SurveyPlanner, partial: PartialPlan, first_cut: int, width: int, tries: int) -> PartialPlan:
    """Plan one satellite after another against the rest, from ever later slots, and fit the deadline."""
    random, order = planner.random, in_random_order(partial.plan, planner.random, None)
    count, best = _RESPONSES_PER_TRY * tries, partial
    for number in range(count):
        progress, end = number / count, planner.end_slot(partial.plan, partial.deadline_s)
        cut = first_cut + int(_LATEST_CUT * progress * random.random() ** 0.5 * max(end - first_cut, 0))
        overlap = _OVERLAP * max(1 - progress / _OVERLAP_UNTIL, 0.0)
        move = Move(
            cut, [order[number % len(order)]], 1, narrower(width, _RESPONSE_WIDTH), afresh=False, overlap=overlap
        )
        partial = planner.moved(partial, move)
        planner.learn(partial)
        best = max(best, partial, key=_value)
        if number % 4 == 3 and number < count - 1 and planner.objective(partial.plan).rewards_early_finish:
            aim = _LEFT_AT_FIRST + (_LEFT_AT_LAST - _LEFT_AT_FIRST) * progress
            best = partial = _with_fitting_deadline(planner, best, aim)
    return best


def _with_fitting_deadline(planner: SurveyPlanner, partial: PartialPlan, aim: float) -> PartialPlan:
    task = planner.objective(partial.plan).task
    factor = planner.span_factor(partial, aim, _DEADLINE_GAIN)
    until_s = partial.deadline_s if partial.left_out.any() else partial.finish_s
    return planner.with_deadline(partial, min(task.start_s + factor * max(until_s - task.start_s, 1.0), task.end_s))


def _value(partial: PartialPlan) -> float:
    return partial.value


def _replaned(partial: PartialPlan, shortlist: Floats, random: np.random.Generator) -> PartialPlan:
    """The partial plan with nothing planned, in planes near its own or near one of the shortlist."""
    model = partial.plan.model
    elements = partial.plan.elements if random.random() < 0.5 else random.choice(shortlist)
    return replace(partial, plan=Plan.starting(model, jolted_elements(model.scenario, elements, random)))
