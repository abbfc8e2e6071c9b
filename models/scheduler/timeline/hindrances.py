"""What keeps each target out of a schedule: the first resource that leaves it no room beside the looks that are in."""

from enum import IntEnum

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Ints
from overflight.models.scheduler.table import AccessTable
from overflight.models.scheduler.timeline.greedy import add_look
from overflight.models.scheduler.timeline.optimizer import Preferences, ScheduleOptimizer
from overflight.models.scheduler.timeline.tables import Timeline


class Hindrance(IntEnum):
    NO_ACCESS = 0
    DWELL = 1
    CLOUD = 2
    TIME = 3
    STORAGE = 4
    ANTENNAS = 5
    ENERGY = 6
    NONE = 7
    """It is in the schedule, or there is room for it."""


def hindrances(table: AccessTable, preferences: Preferences) -> Ints:
    """A `Hindrance` for each target. The resources are switched on one after another."""
    optimizer = ScheduleOptimizer(table)
    optimizer.restore(preferences)
    timeline, windows = optimizer.timeline, optimizer.timeline.windows
    found, is_long_enough = np.zeros(len(timeline.targets), np.int64), windows["first_s"] <= windows["last_s"]
    found[windows["target"]] = Hindrance.DWELL
    found[windows["target"][is_long_enough]] = Hindrance.CLOUD
    found[windows["target"][is_long_enough & (windows["chance"] > 0)]] = Hindrance.TIME
    found[timeline.targets["count"] > 0] = Hindrance.NONE
    satellites, links = timeline.satellites.copy(), timeline.links.copy()
    timeline.tally["is_probing"], timeline.targets["is_open"] = 1, 0
    for stage in range(Hindrance.TIME, Hindrance.NONE):
        timeline.satellites["has_store"] = satellites["has_store"] * (stage >= Hindrance.STORAGE)
        timeline.links["stop_rival"] = links["stop_rival" if stage >= Hindrance.ANTENNAS else "first_rival"]
        timeline.satellites["has_battery"] = satellites["has_battery"] * (stage >= Hindrance.ENERGY)
        timeline.satellites["spare_wh"] = -timeline.satellites["has_battery"]
        _advance(timeline, found, stage)
    return found


@kernel
def _advance(timeline: Timeline, found: Ints, stage: int) -> None:
    for number in range(len(found)):
        target = timeline.targets[number]
        for look in timeline.by_target[target.first : target.stop]:
            if found[number] == stage and add_look(timeline, look, -1, 0.0):
                found[number] += 1
