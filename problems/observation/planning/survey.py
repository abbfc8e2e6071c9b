"""The survey problem: see every target once."""

import bisect

import numpy as np

from overflight.models.constants import DAY_S, Ints
from overflight.problems.observation.planning.harvest import Harvest
from overflight.problems.observation.planning.task import TaskProblem

_COVERAGE = 1000.0  # makes one more target outweigh any choice among looks


class SurveyProblem(TaskProblem):
    def list_looks(self, harvest: Harvest) -> Ints:
        return list_once_each(harvest)


def list_once_each(harvest: Harvest) -> Ints:
    """One look per target: as many targets as storage allows, by the earliest time that allows it."""
    first_s = np.full(len(harvest.priorities), np.inf)
    np.minimum.at(first_s, harvest.target, harvest.time_s)
    seen = np.isfinite(first_s) & (harvest.priorities > 0)
    if not seen.any():
        return np.zeros(0, np.int64)
    listed = _list_by(harvest, first_s[seen].max())
    if len(listed) == seen.sum():
        return listed
    later_s = np.sort(harvest.time_s[harvest.time_s >= first_s[seen].max()])
    most = len(_list_by(harvest, later_s[-1]))
    return _list_by(harvest, later_s[bisect.bisect_left(later_s, most, key=lambda end: len(_list_by(harvest, end)))])


def _list_by(harvest: Harvest, end_s: float) -> Ints:
    task, priorities = harvest.task, harvest.priorities
    days, end_days = (harvest.time_s - task.start_s) / DAY_S, (end_s - task.start_s) / DAY_S
    if task.objective == "ctoc11":
        values = _COVERAGE + harvest.quality * end_days / (end_days + days**2)
    else:
        values = _COVERAGE * (1 + priorities[harvest.target] / priorities.max()) - days / end_days
    return harvest.best(
        harvest.singles(np.where((harvest.time_s <= end_s) & (priorities[harvest.target] > 0), values, 0.0))
    )
