"""How wide a first round can be and still take only a few seconds. A count of work, never a reading of the clock."""

import math

from overflight.models.constants import DAY_S
from overflight.problems.observation.planning.model import MissionModel

_FIRST_ROUND_WORK = 1.6e5  # slots × width × the cost of a node
_PASSES_PER_NODE_COST = 50.0
_STEERABLE_SHARE = 0.15  # of the plane crossings in a slot come within reach of an impulse
WIDTHS = (4, 400)
_LEAST_NARROWED = 24


def first_width(model: MissionModel) -> int:
    work = 0.0
    for task, slots in enumerate(model.layout.task_slots):
        objective = model.objective(task)
        crossings = 2 * len(objective.targets) * objective.period_s / DAY_S
        for satellite in model.steered:
            passes = _STEERABLE_SHARE + model.half_swath_km(satellite) / (0.1 * model.scenario.planet.radius_km)
            work += len(slots) + crossings * passes / _PASSES_PER_NODE_COST
    return min(max(math.ceil(_FIRST_ROUND_WORK / work), WIDTHS[0]), WIDTHS[1])


def narrower(width: int, share: float) -> int:
    """A beam that is narrow already stays as it is."""
    return max(round(share * width), min(width, _LEAST_NARROWED))
