"""Which targets a plan can hope to see at all: those that come under some satellite's plane while its sensor works."""

import math

import numpy as np
from numpy.typing import NDArray

from overflight.models.compilation import kernel
from overflight.models.fast.detector import camera_works
from overflight.models.fast.gates import opening, screen_gates
from overflight.models.fast.leg import Leg, apsides_km
from overflight.models.fast.slot import Craft, Scene, Watch, aim_lookout, new_lookout
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.scoring import needed_targets

_CLIMB_KM = 200.0  # a satellite can widen its swath by climbing about this far
_ANY_PHASE = 10.0  # a change of period so large that every gate passes the screen
_SAMPLES_EACH_SIDE = 4


def reachable(plan: Plan, task: int) -> NDArray[np.bool_]:
    """Per target, whether the task needs it and it is within reach. `plan` is flown up to the task."""
    world, scene = plan.world, plan.world.scenes[task]
    slots, edges_s = world.layout.task_slots[task], world.layout.edges_s
    needed = np.array(needed_targets(world.scenario, world.scenario.tasks[task]), np.int64)
    found = np.zeros(len(scene.targets.spans), bool)
    for craft, flight in zip(world.crafts, plan.cut(slots.start).coasting_to(slots.stop).flights, strict=True):
        lookout = new_lookout(scene, needed)
        for slot in slots:
            if found[needed].all() or len(flight.legs) <= slots.start:
                break
            # A coasting satellite that sinks would have been kept up: its last leg, moved in time, stands in for it.
            leg = flight.legs[min(slot + 1, len(flight.legs) - 1)].copy()
            leg["raan_rad"] += leg["raan_rate"] * (edges_s[slot] - leg["start_s"])
            leg["start_s"] = edges_s[slot]
            top_km = apsides_km(leg, edges_s[slot])[1] + _CLIMB_KM
            aim_lookout(scene, craft, lookout, leg["i_rad"], top_km, 0.5 * (edges_s[slot] + edges_s[slot + 1]))
            _mark(scene, craft, lookout.targets, leg, edges_s[slot], edges_s[slot + 1], found)
    return found


@kernel
def _mark(
    scene: Scene, craft: Craft, watch: Watch, leg: Leg, from_s: float, to_s: float, found: NDArray[np.bool_]
) -> None:
    gates, camera = watch.gates, craft.camera
    for index in range(screen_gates(leg, scene.targets, gates, watch.built[0].gate_count, from_s, to_s, _ANY_PHASE)):
        site = gates.details[gates.passed[index]].site
        middle_s, half_s = opening(leg, scene.targets, gates, gates.passed[index], from_s, to_s)
        if math.isinf(half_s):
            middle_s, half_s = 0.5 * (from_s + to_s), 0.5 * (to_s - from_s)
        for sample in range(-_SAMPLES_EACH_SIDE, _SAMPLES_EACH_SIDE + 1):
            time_s = middle_s + half_s * sample / _SAMPLES_EACH_SIDE
            # The field depends on where the satellite then is, which is not known yet.
            found[site] |= camera.minds_field or camera_works(leg, scene.targets, camera, scene.sky, site, time_s)
