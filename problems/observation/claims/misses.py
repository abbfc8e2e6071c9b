"""Why a run's plan misses targets that the orbits' planes and heights alone don't rule out."""

import math
from collections.abc import Mapping, Sequence
from enum import IntEnum

import numpy as np

from overflight.models.constants import Ints
from overflight.problems.family import Conclusion, Miss, Verdict
from overflight.problems.observation.claims.bounds import within_reach
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.wording import NOT_REACHED
from overflight.problems.observation.targets.reach import obstacles, starting_orbits
from overflight.problems.observation.verifier.notes import note_on_a_miss

REACH = "reach"
"""The name under which a search leaves a `Reach` for each target of each task in turn."""
_NOT_YET = "missed by the search so far, as neither latitude nor light stands in the way"


class Reach(IntEnum):
    """Of burns about the coasting flights, in the linearized model."""

    NO_PASS = 0
    """Wherever a satellite is in its orbit."""
    BEYOND_FUEL = 1
    WITHIN_FUEL = 2


def causes_of_misses(
    scenario: Scenario, verdict: Verdict, states: Sequence[Mapping[str, np.ndarray]], is_final: bool
) -> Conclusion:
    reach = next((state[REACH] for state in states if REACH in state), None)
    misses, notes, outdone, first = list[Miss](), list[str](), list[str](), 0
    for task in range(len(verdict.missed)):
        targets = objective_of(scenario, scenario.tasks[task]).targets
        own_reach = None if reach is None else reach[first : first + len(targets)]
        by_cause, first = _by_cause(scenario, verdict, task, own_reach, is_final), first + len(targets)
        misses += [Miss(task, cause, tuple(own.id for own in group)) for cause, group in by_cause.items()]
        notes += [note_on_a_miss(scenario, task, cause, group) for cause, group in by_cause.items()]
        told = {own.id: own for group in by_cause.values() for own in group}
        outdone += [
            note_on_a_miss(scenario, task, own.cause, [told[number] for number in own.target_ids])
            for own in verdict.misses
            if (own.task, own.cause) == (task, NOT_REACHED) and told.keys() >= set(own.target_ids)
        ]
    return Conclusion(notes=tuple(notes), misses=tuple(misses), outdone_notes=tuple(outdone))


def _by_cause(
    scenario: Scenario, verdict: Verdict, task: int, reach: Ints | None, is_final: bool
) -> dict[str, list[Site | Route]]:
    """An area goes by the cell that is hardest to reach."""
    targets, is_possible = objective_of(scenario, scenario.tasks[task]).targets, within_reach(scenario, task)
    if reach is None:
        unseen = {k for own in verdict.misses if (own.task, own.cause) == (task, NOT_REACHED) for k in own.target_ids}
        group = [own for own in scenario.wholes(targets) if own.id in unseen]
        return {_NOT_YET: group} if group and not is_final else {}
    worst: dict[tuple[bool, int], tuple[Reach, Site | Route]] = {}
    for target in sorted((own for own in verdict.missed[task] if is_possible[own]), key=lambda own: -reach[own]):
        place = targets[target]
        worst[(True, place.cell.area) if place.cell else (False, target)] = Reach(reach[target]), place
    by_cause = dict[str, list[Site | Route]]()
    # The verifier's notes name what stands in the way of the starting orbits.
    told = obstacles(scenario, scenario.tasks[task], [own for _, own in worst.values()], starting_orbits(scenario))
    for (own, place), obstacle in zip(worst.values(), told, strict=True):
        if obstacle is None:
            by_cause.setdefault(f"missed {_reason(own, place, is_final)}", []).append(place)
    return {cause: scenario.wholes(places) for cause, places in by_cause.items()}


def _reason(reach: Reach, place: Site | Route, is_final: bool) -> str:
    if reach is Reach.NO_PASS:
        has_window = not all(map(math.isinf, place.window_s))
        when, cause = ("in the window", "the window") if has_window else ("in the time", "geometry")
        return f"for {cause}, as no swath's path crosses it {when} while the sensor works, short of a large burn"
    if reach is Reach.BEYOND_FUEL:
        return "for fuel, as the burns that are allowed can't shift a pass that far in time, by the linearized model"
    if is_final:
        return "for the sake of the others, though a pass is within reach"
    return "by a search that has not finished, or for the sake of the others, as a pass is within reach"
