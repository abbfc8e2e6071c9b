"""Why a run's plan misses targets that the orbits' planes and heights alone don't rule out."""

import math
from collections.abc import Mapping, Sequence
from enum import IntEnum

import numpy as np

from overflight.problems.family import Verdict
from overflight.problems.observation.claims.bounds import within_reach
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.scenario import Route, Scenario, Site
from overflight.problems.observation.solution.wording import counted, names
from overflight.problems.observation.targets.reach import obstacles, starting_orbits

REACH = "reach"
"""The name under which a search leaves a `Reach` for each target of each task in turn."""


class Reach(IntEnum):
    """Of burns about the coasting flights, in the linearized model."""

    NO_PASS = 0
    """Wherever a satellite is in its orbit."""
    BEYOND_FUEL = 1
    WITHIN_FUEL = 2


def causes_of_misses(
    scenario: Scenario, verdict: Verdict, states: Sequence[Mapping[str, np.ndarray]], is_final: bool
) -> list[str]:
    if (reach := next((state[REACH] for state in states if REACH in state), None)) is None:
        return []
    notes, first = list[str](), 0
    for task, missed in enumerate(verdict.missed):
        targets, is_possible = objective_of(scenario, scenario.tasks[task]).targets, within_reach(scenario, task)
        worst: dict[tuple[bool, int], tuple[Reach, Site | Route]] = {}
        for target in sorted((own for own in missed if is_possible[own]), key=lambda own: -reach[first + own]):
            place = targets[target]
            worst[(True, place.cell.area) if place.cell else (False, target)] = Reach(reach[first + target]), place
        by_reason = dict[str, list[Site | Route]]()
        # The verifier's notes name what stands in the way of the starting orbits.
        told = obstacles(scenario, scenario.tasks[task], [own for _, own in worst.values()], starting_orbits(scenario))
        for (own, place), obstacle in zip(worst.values(), told, strict=True):
            if obstacle is None:
                by_reason.setdefault(_reason(own, place, is_final), []).append(place)
        for reason, places in by_reason.items():
            group = scenario.wholes(places)
            notes.append(f"Task {task + 1}, {counted(len(group), 'target')} missed {reason}: {names(group)}.")
        first += len(targets)
    return notes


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
