"""What only the whole scenario shows to be wrong."""

import math

import numpy as np

from overflight.problems.inputs.keys import SettingError
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.satellites import CIRCULAR_RISE_KM, FreeOrbit
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.wording import named
from overflight.problems.observation.targets.wanted import task_targets

_SPARE_KM = 1.0  # the search keeps this far below the greatest height


def check_monitors(scenario: Scenario) -> list[str]:
    """Returns warnings."""
    monitors = [(index, task) for index, task in enumerate(scenario.tasks) if task.kind == "monitor"]
    for index, task in monitors:
        places, first = task_targets(scenario, task), dict[int, Site | Route]()
        for place in places:
            if first.setdefault(place.id, place) is not place:
                cause = f"{named(first[place.id])} and the route {named(place)} have the same id, {place.id}"
                raise SettingError(("tasks", index), f"{cause}, and a monitor task has both. Change one of them")
            if (
                objective_of(scenario, task).needs_gaps
                and task.max_gap_s == math.inf
                and place.priority
                and not place.max_gap_s
            ):
                cause = f"a monitor task needs max_gap_h, unless every target has its own: {named(place)} has none"
                raise SettingError(("tasks", index), cause)
    if not monitors and any(place.max_gap_s for places in (scenario.targets, scenario.routes) for place in places):
        return ["Some targets have a max_gap_h, which only a monitor task uses, and there is none."]
    return []


def check_heights(scenario: Scenario) -> None:
    """No plan is valid if a satellite can't stay under the greatest height."""
    for satellite in (own for own in scenario.satellites if own.limits.max_height_km < math.inf and not own.past):
        limit_km = satellite.limits.max_height_km
        key = ("limits", "max_height_km") if limit_km == scenario.limits.max_height_km else ("satellites",)
        if isinstance(satellite.start, FreeOrbit):
            top_km = satellite.start.heights_km[0] + CIRCULAR_RISE_KM
            cause = f"J2 can lift the lowest orbit that {satellite.name} may start on to {top_km:g} km"
        else:
            from overflight.models.propagator.integrator import highest_km  # it is compiled, and slow to import

            drag_km2_kg, end_s = satellite.first_drag_km2_kg, scenario.tasks[-1].end_s
            top_km = highest_km(np.array(satellite.start), end_s, scenario.forces, drag_km2_kg) + _SPARE_KM
            cause = f"{satellite.name} needs {top_km:.1f} km without any burn"
        if top_km > limit_km:
            raise SettingError(key, f"{cause}, and the greatest height is {limit_km:g} km")
