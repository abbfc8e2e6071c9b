"""How wide a first round can be and still take only a few seconds. A count of work, never a reading of the clock."""

import math

from overflight.models.constants import DAY_S
from overflight.models.fast.detector import swath_km
from overflight.problems.observation.planning.layout import semi_major_axis_km
from overflight.problems.observation.planning.world import World
from overflight.problems.observation.scoring import task_targets

_FIRST_ROUND_WORK = 1.6e5  # slots × width × the cost of a node
_SIGHTINGS_PER_NODE_COST = 50.0
_STEERABLE_SHARE = 0.15  # of the gates in a slot come within reach of an impulse
_WIDTHS = (4, 400)


def first_width(world: World) -> int:
    scenario, work = world.scenario, 0.0
    for task, slots in zip(scenario.tasks, world.layout.task_slots, strict=True):
        gates = 2 * len(task_targets(scenario, task)) * (task.end_s - task.start_s) / DAY_S
        for satellite, craft in zip(scenario.satellites, world.crafts, strict=True):
            ground_km = scenario.planet.radius_km
            # The Earth turns about 0.42 rad under one revolution, so a swath of that angle catches every gate.
            passes = _STEERABLE_SHARE + swath_km(
                craft.camera.tan_half_angle, semi_major_axis_km(scenario, satellite), ground_km
            ) / (0.1 * ground_km)
            work += len(slots) + gates * passes / _SIGHTINGS_PER_NODE_COST
    return min(max(math.ceil(_FIRST_ROUND_WORK / work), _WIDTHS[0]), _WIDTHS[1])
