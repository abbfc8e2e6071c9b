"""The track problem: see moving targets, as often and as evenly as the objective asks."""

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.problems.observation.planning.harvest import Harvest
from overflight.problems.observation.planning.survey import list_once_each
from overflight.problems.observation.planning.task import TaskProblem

_KEEP_COUNT = 10.0  # outweighs any look's score, so that storage is shared out without lowering a count


class TrackProblem(TaskProblem):
    def list_looks(self, harvest: Harvest) -> Ints:
        if harvest.task.objective in ("earliest", "least_fuel"):
            return list_once_each(harvest)
        everything = np.arange(len(harvest.time_s))
        counts = np.bincount(harvest.target, minlength=len(harvest.priorities))
        if harvest.task.objective == "priority":
            # The score goes as the root of a count, so this is what one more look adds.
            return harvest.best(harvest.singles((harvest.priorities / np.sqrt(counts + 1))[harvest.target]), counts)
        wanted = np.bincount(harvest.target[_balanced(harvest, everything)], minlength=len(counts))
        scarcity = counts.min() / np.maximum(counts, 1)
        stored = harvest.best(harvest.singles(_KEEP_COUNT + scarcity[harvest.target] + harvest.quality), wanted)
        return _balanced(harvest, stored)


def _balanced(harvest: Harvest, looks: Ints) -> Ints:
    """The best of `looks` under the contest's formula, which punishes both poor looks and uneven counts."""
    quality = harvest.quality
    looks = looks[np.argsort(-quality[looks], kind="stable")]
    own = [looks[harvest.target[looks] == target] for target in range(len(harvest.priorities))]
    sums: list[Floats] = [np.concatenate([[0.0], np.cumsum(quality[best_first])]) for best_first in own]
    available = np.array([len(best_first) for best_first in own])

    def score(counts: Ints) -> float:
        gathered = sum(total[count] for total, count in zip(sums, counts, strict=True))
        return float(gathered / np.sqrt(max(counts.sum(), 1)) / (1 + harvest.task.imbalance_penalty * counts.std()))

    counts = max((np.minimum(available, cap) for cap in range(available.max() + 1)), key=score)
    steps = np.concatenate([np.eye(len(own), dtype=np.int64), -np.eye(len(own), dtype=np.int64)])
    while score(nearby := max(np.clip(counts + steps, 0, available), key=score)) > score(counts):
        counts = nearby
    return np.concatenate([best_first[:count] for best_first, count in zip(own, counts, strict=True)])
