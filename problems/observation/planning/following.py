"""Flying an old plan with changes, in closed loop.

An open-loop impulse sequence is chaotic: a cm/s early on moves every later pass by kilometres. So a burn's
along-track part is not given here. It is solved for, to put the satellite at its next burn where the old plan had
it, plus a chosen lead. A change then stays local, which is what a gradient method needs.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Ints
from overflight.models.fast.leg import angles_at
from overflight.models.fast.slot import Craft, Scene, burn
from overflight.problems.observation.planning.plan import Plan

CHANGE = np.dtype([(name, np.float64) for name in ("delay_s", "lead_s", "radial_m_s", "cross_m_s")])
"""What is added to one burn of the old plan."""

_NEWTON_STEPS = 2
_SHORTEST_LEVER_S = 3000.0


class Course(NamedTuple):
    """One satellite's old flight."""

    edges_s: Floats
    manoeuvres: Any
    legs: Any
    burns: Ints
    """The slots that have an impulse, and then the number of slots."""


def course_of(plan: Plan, satellite: int) -> Course:
    flight, edges_s = plan.flights[satellite], plan.world.layout.edges_s
    flown = flight.legs[1:]
    manoeuvres = flight.manoeuvres[: len(flown)].copy()
    manoeuvres["delay_s"] = flown["start_s"] - edges_s[: len(flown)]
    burning = flown["last_impulse_s"] == flown["start_s"]
    manoeuvres[~burning] = 0
    return Course(edges_s, manoeuvres, flight.legs, np.append(np.flatnonzero(burning), len(flown)))


@kernel
def follow(
    scene: Scene, craft: Craft, course: Course, first: int, last: int, changes: Any, legs: Any, manoeuvres: Any
) -> None:
    """Fly burns `first` to `last` − 1, the earliest with `changes`, into `legs` and `manoeuvres`, indexed by slot."""
    for index in range(first, last):
        slot, next_slot = course.burns[index], course.burns[index + 1]
        manoeuvres[slot], lead_s = course.manoeuvres[slot], 0.0
        own = manoeuvres[slot]
        if index - first < len(changes):
            change = changes[index - first]
            own.delay_s += change.delay_s
            own.radial_m_s += change.radial_m_s
            own.cross_m_s += change.cross_m_s
            lead_s = change.lead_s
        time_s, old = course.edges_s[slot] + own.delay_s, course.legs[next_slot]
        final = next_slot == len(course.manoeuvres)
        aim_s = course.edges_s[next_slot] if final else course.legs[next_slot + 1].start_s
        aim_rad = angles_at(old, aim_s)[1] + lead_s * old.phase_rate
        for step in range(_NEWTON_STEPS + 1):
            burn(scene, craft, legs[slot], legs[slot + 1], time_s, (own.radial_m_s, own.along_m_s, own.cross_m_s))
            for coasting in range(slot + 1, next_slot):
                burn(scene, craft, legs[coasting], legs[coasting + 1], course.edges_s[coasting], (0.0, 0.0, 0.0))
            ahead_rad = angles_at(legs[next_slot], aim_s)[1] - aim_rad
            if step == _NEWTON_STEPS or aim_s - time_s < _SHORTEST_LEVER_S or math.isnan(ahead_rad):
                break
            own.along_m_s += 1e3 * ahead_rad * old.a_km / (3 * (aim_s - time_s))
