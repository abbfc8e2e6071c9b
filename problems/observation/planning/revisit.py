"""The revisit problem: see every target twice, a set time apart."""

import numpy as np

from overflight.models.constants import Ints
from overflight.models.fast.storage import Options, looks_of
from overflight.problems.observation.planning.harvest import Harvest
from overflight.problems.observation.planning.task import TaskProblem
from overflight.problems.observation.scoring import pair_quality

_COVERAGE = 100.0  # the contest pays nothing unless every target has a pair, however bad
_PARTNER_OFFSETS = (-2, -1, 0, 1)  # the looks on either side of the ideal time of a second look


class RevisitProblem(TaskProblem):
    looks_per_target = 2

    def list_looks(self, harvest: Harvest) -> Ints:
        pairs = pair_options(harvest)
        if harvest.task.objective == "ctoc11":
            pairs = pairs._replace(value=_COVERAGE + pairs.value)
        return looks_of(pairs, harvest.best(pairs))


def pair_options(harvest: Harvest) -> Options:
    """The pairs of looks worth weighing. A value is the pair's quality times its looks' mean score, or priority."""
    task, order = harvest.task, np.lexsort((harvest.time_s, harvest.target))
    keys_s = harvest.target[order] * 2 * (task.end_s + task.interval_s) + harvest.time_s[order]
    own, ideal = np.arange(len(order)), np.searchsorted(keys_s, keys_s + task.interval_s)
    partners = np.concatenate([ideal + offset for offset in _PARTNER_OFFSETS])
    first = np.tile(own, len(_PARTNER_OFFSETS))
    possible = (partners > first) & (partners < len(order))
    first, second = order[first[possible]], order[partners[possible]]
    same = harvest.target[first] == harvest.target[second]
    first, second = first[same], second[same]
    if task.objective == "ctoc11":
        worth = 0.5 * (harvest.quality[first] + harvest.quality[second])
    else:
        worth = harvest.priorities[harvest.target[first]] - 1e-6 * harvest.time_s[second] / task.end_s
    quality = pair_quality(task, harvest.time_s[second] - harvest.time_s[first])
    return Options(harvest.target[first], quality * worth, first, second)
