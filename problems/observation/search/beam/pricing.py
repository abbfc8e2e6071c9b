"""A survey's prices as they grow towards its deadline.

Early on, a target that a path has missed may still come by for free, so a good look is worth more than one more target.
At the deadline it is the other way round. All paths are repriced at each slot, so that waiting gains nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from overflight.models.compilation import kernel
from overflight.models.constants import Floats
from overflight.problems.observation.objectives.reward import RewardModel
from overflight.problems.observation.search.beam.nodes import Beam

_RELIEF = 0.65  # of a price: what seeing a target early earns although another satellite will see it later
_TRACE = 1e-4  # single precision leaves this between equal sums


class PriceSchedule(NamedTuple):
    first: float
    last: float
    """Factors on the prices, at the task's start and at the deadline."""
    seen_s: Floats
    """Per target, when the rest of the plan sees it: −∞ if this satellite has already, and ∞ if nobody does."""
    overlap: float = 0.0
    """The share of a price that seeing another satellite's target earns to the end. It frees that one to do better."""


class Pricing:
    """Of one beam."""

    def __init__(self, schedule: PriceSchedule, model: RewardModel, earned: NDArray[np.float32]):
        self._schedule, self._model = schedule, model
        self._prices, self._known = model.prices, earned
        self._for_quality = earned - model.prices

    def repriced(self, beam: Beam, from_s: float, to_s: float) -> RewardModel:
        """Bring what the nodes have earned up to the prices of this slot, and return its rewards."""
        (first, last, seen_s, overlap), model = self._schedule, self._model
        progress = min((to_s - model.start_s) / (model.deadline_s - model.start_s), 1.0)
        prices = model.prices * (first + (last - first) * progress)
        share = 1 - overlap * (seen_s > -np.inf) - _RELIEF * (1 - progress) * (seen_s > from_s)
        known = np.where(seen_s < np.inf, self._for_quality + share * prices, 0.0).astype(np.float32)
        _reprice(beam, self._known, known, (prices - self._prices).astype(np.float32))
        self._prices, self._known = prices, known
        return model._replace(prices=prices)


@kernel
def _reprice(beam: Beam, old: NDArray[np.float32], new: NDArray[np.float32], rise: NDArray[np.float32]) -> None:
    """`old` and `new` are what the rest of the plan earns. A node's points are what it earns beyond that."""
    for index in range(len(beam.nodes)):
        earned, change = beam.earned[index], 0.0
        for target in range(len(new)):
            own = earned[target] - old[target]
            if own > _TRACE:
                earned[target] = max(earned[target] + rise[target], new[target])
                change += earned[target] - new[target] - own
            else:
                earned[target] = new[target]
        beam.nodes[index].points += change
