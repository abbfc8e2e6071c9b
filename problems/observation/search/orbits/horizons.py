"""Free orbits judged on ever longer watches: cheaply at first, then on their task, and last for whether they hold."""

import heapq
import math
from collections.abc import Iterator, Sequence

from overflight.models.constants import DAY_S, YEAR_S, Floats
from overflight.problems.observation.loading.scenario import lasting_until
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.planning.mission import coasting_vector
from overflight.problems.observation.planning.model import MissionModel, model_of
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.search.orbits.annealing import OUTSIDE
from overflight.problems.observation.search.orbits.fleet import OrbitFleet
from overflight.problems.observation.search.orbits.requirements import Weights
from overflight.problems.observation.search.orbits.tuning import OrbitTuning

LASTING_TASKS, LASTING_GROWTH = 3, 1.095
"""A design lasts if its longest gap grows by no more than the second when it is flown for the first times its task."""
_SHORTEST_LASTING_S, _LONGEST_BEYOND_S = 30 * DAY_S, YEAR_S
_FIRST_S, _STEP = 0.75 * DAY_S, 4.0
_NEAR_KM = 1e-3  # only the passes that are made count
_NOT_LASTING = 1.1  # the price of a gap that was short by luck

Rank = tuple[float, ...]
"""Less is better."""


def is_one_watch(scenario: Scenario) -> bool:
    return len(scenario.tasks) == 1 and objective_of(scenario, scenario.tasks[0]).demand is Demand.GAPS


class Horizons:
    """A gap that a short watch has, a longer one has too. So a design's rank only worsens from each to the next."""

    def __init__(self, model: MissionModel, must_last: bool):
        scenario, task_s = model.scenario, model.scenario.tasks[0].due_s
        ends_s = [task_s]
        while ends_s[0] > 2 * _FIRST_S:
            ends_s.insert(0, max(ends_s[0] / _STEP, _FIRST_S))
        self._of_task, self._shortens_gaps = len(ends_s) - 1, model.objective(0).shortens_gaps
        ends_s += [min(max(LASTING_TASKS * task_s, _SHORTEST_LASTING_S), task_s + _LONGEST_BEYOND_S)] * must_last
        self.fleets = [
            coasting_fleet(lasting_until(scenario, end_s), OrbitTuning.weights._replace(near_km=_NEAR_KM))
            for end_s in ends_s
        ]

    @property
    def spent_s(self) -> float:
        return sum(fleet.spent_s for fleet in self.fleets)

    def ranks(self, elements: Floats) -> Iterator[Rank]:
        """On each horizon in turn, of the fleet's `elements`. The last is the design's own."""
        of_task = (0.0, 0.0)
        for number, fleet in enumerate(self.fleets):
            fleet.elements[:] = elements
            if fleet.standing()[OUTSIDE] and number <= self._of_task:
                yield (math.inf,)
                return
            requirements, gaps_s = fleet.table.requirements, fleet.lasts_s
            if self._shortens_gaps:
                own = 0.0, float(gaps_s.max())
            else:
                ratios = gaps_s / self.fleets[-1].table.requirements["span_s"]
                own = round(float(requirements["price"][ratios > 1].sum()), 9), float(ratios.max())
            of_task = own if number <= self._of_task else of_task
            if self._shortens_gaps:
                yield (of_task[1] if own[1] <= LASTING_GROWTH * of_task[1] else _NOT_LASTING * own[1],)
            else:
                yield of_task[0], *own

    def rank(self, elements: Floats, to_beat: Rank = (math.inf,)) -> Rank:
        """It is given up on at the first horizon that shows it to be no better than `to_beat`."""
        for rank in self.ranks(elements):
            if rank >= to_beat:
                break
        return rank

    def best_first(self, designs: Sequence[Floats]) -> Iterator[tuple[int, Rank]]:
        """The places of the designs, the best first. Only the one that is ahead is ever flown further."""
        flights = [self.ranks(own) for own in designs]
        waiting = [(next(own), number) for number, own in enumerate(flights)]
        heapq.heapify(waiting)
        while waiting:
            rank, number = heapq.heappop(waiting)
            if (further := next(flights[number], None)) is None:
                yield number, rank
            else:
                heapq.heappush(waiting, (further, number))


def coasting_fleet(scenario: Scenario, weights: Weights) -> OrbitFleet:
    return OrbitFleet(model_of(scenario), weights, coasting_vector(scenario))
