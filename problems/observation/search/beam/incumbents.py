"""The incumbents: the plans that a population keeps.

A better first task is worth following even while the tasks after it, planned in haste, make its total the lower one.
So there are two: the plan with the best total, and the best task by task, net of its delta-v at the later tasks' price.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from overflight.problems.observation.planning.mission import outcomes
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.task import mission_penalty, outcome_of, penalty
from overflight.problems.observation.search.beam.budget import later_per_m_s

_HOPELESS_SHARE = 0.15  # of the targets: missing more is no worse, and not worth the later tasks' fuel
_DECIMALS = 6  # of a net value, so that equal tasks compare equal and the next task decides


@dataclass(frozen=True, eq=False)
class Incumbent:
    plan: Plan
    values: list[float]
    """Per task."""

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return cls(plan, [outcome.value for outcome in outcomes(plan)])

    @property
    def fitness(self) -> float:
        return mission_penalty(self.plan) - sum(self.values)

    @property
    def searched(self) -> bool:
        """Whether the plan is worth building on. Blank and random ones are not."""
        fires = any(flight.manoeuvres["along_m_s"].any() for flight in self.plan.flights)
        return fires and min(self.values) > 0 and not penalty(self.plan)

    def net_values(self, prices: list[float]) -> list[float]:
        return [_net(self.plan, task, self.values[task], price) for task, price in enumerate(prices)]


def net_value(plan: Plan, task: int, price: float) -> float:
    """A task's value, less its delta-v at `price` per m/s."""
    return _net(plan, task, outcome_of(plan, task).value, price)


def incumbents_of(model: MissionModel, population: Any) -> tuple[list[Incumbent], list[float]]:
    """The population's distinct plans, and per task what its delta-v is worth to the later ones."""
    vectors = population.get_x()
    # The beam can't build on an open-loop plan, and takes only its free elements.
    vectors[[model.layout.is_open_loop(vector) for vector in vectors], model.layout.element_count :] = 0.0
    incumbents = [Incumbent.of(Plan.from_vector(model, vector)) for vector in np.unique(vectors, axis=0)]
    best = min(incumbents, key=lambda incumbent: incumbent.fitness)
    scores = [max(value, 0.0) for value in best.values]
    return incumbents, [later_per_m_s(best.plan, task, scores) for task in range(len(scores))]


def keep(population: Any, incumbents: list[Incumbent], prices: list[float]) -> Any:
    """Refill the population with the two incumbents, its open-loop plans, and blank ones that migrants replace."""
    best = min(incumbents, key=lambda incumbent: incumbent.fitness)
    by_task, model = max(incumbents, key=lambda incumbent: incumbent.net_values(prices)), best.plan.model
    blank = Incumbent.of(Plan.starting(model, best.plan.elements).coasting_to(model.layout.slot_count))
    members = [(own.fitness, own.plan.vector()) for own in ([best] if by_task is best else [best, by_task])]
    others = zip(population.get_f()[:, 0].tolist(), population.get_x(), strict=True)
    members += [member for member in others if model.layout.is_open_loop(member[1])]
    if len(members) > len(population):
        members.sort(key=lambda member: member[0])
    members += [(blank.fitness, blank.plan.vector())] * len(population)
    for index, (fitness, vector) in enumerate(members[: len(population)]):
        population.set_xf(index, vector, [fitness])
    return population


def _net(plan: Plan, task: int, value: float, price: float) -> float:
    scenario, slots = plan.model.scenario, plan.model.layout.task_slots[task]
    if task < len(scenario.tasks) - 1:
        value = max(value, -_HOPELESS_SHARE * len(scenario.targets) - 1)
    return round(value - penalty(plan.cut(slots.stop)) - price * plan.delta_v_m_s(slots), _DECIMALS)
