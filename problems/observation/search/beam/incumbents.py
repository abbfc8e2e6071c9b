"""The incumbents: the plans that a population keeps.

A better first task is worth following even while the tasks after it, planned in haste, make its total the lower one.
So there are two: the plan with the best total, and the best task by task, net of its delta-v at the later tasks' price.
"""

from typing import Any

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.planning.plan import MeanPlan, Plan
from overflight.problems.observation.search.beam.budget import later_per_m_s

_HOPELESS_SHARE = 0.15  # of the targets: missing more is no worse, and not worth the later tasks' fuel
_DECIMALS = 6  # of a net value, so that equal tasks compare equal and the next task decides


def is_searched(plan: MeanPlan) -> bool:
    """Whether the plan is worth building on. Blank and random ones are not."""
    fires = any(own.manoeuvres["along_m_s"].any() for own in plan.trajectories)
    return fires and min(own.value for own in plan.outcomes) > 0 and not plan.penalty_on_the_way


def net_value(plan: MeanPlan, task: int, price: float) -> float:
    """A task's value, less its delta-v at `price` per m/s."""
    return _net(plan, task, plan.outcome(task).value, price)


def net_values(plan: MeanPlan, prices: list[float]) -> list[float]:
    return [_net(plan, task, plan.outcomes[task].value, price) for task, price in enumerate(prices)]


def incumbents_of(model: MissionModel, population: Any) -> tuple[list[MeanPlan], list[float]]:
    """The population's distinct plans, and per task what its delta-v is worth to the later ones."""
    vectors = population.get_x()
    # The beam can't build on an open-loop plan, and takes only its free elements.
    vectors[[model.layout.is_open_loop(vector) for vector in vectors], model.layout.element_count :] = 0.0
    incumbents = [Plan.from_vector(model, vector) for vector in np.unique(vectors, axis=0)]
    best = min(incumbents, key=lambda incumbent: incumbent.fitness)
    scores = [max(own.value, 0.0) for own in best.outcomes]
    return incumbents, [later_per_m_s(best, task, scores) for task in range(len(scores))]


def keep(population: Any, incumbents: list[MeanPlan], prices: list[float]) -> Any:
    """Refill the population with the two incumbents, its open-loop plans, and blank ones that migrants replace."""
    best = min(incumbents, key=lambda plan: plan.fitness)
    lawful = [plan for plan in incumbents if not plan.penalty] or [best]
    by_task, layout = max(lawful, key=lambda plan: net_values(plan, prices)), best.model.layout

    def member(vector: Floats) -> tuple[float, Floats]:
        return float(population.problem.fitness(vector)[0]), vector

    members = [member(plan.vector()) for plan in ([best] if by_task is best else [best, by_task])]
    others = zip(population.get_f()[:, 0].tolist(), population.get_x(), strict=True)
    members += [own for own in others if layout.is_open_loop(own[1])]
    if len(members) > len(population):
        members.sort(key=lambda own: own[0])
    elif len(members) < len(population):
        members += [member(Plan.starting(best.model, best.elements).vector())] * len(population)
    for index, (fitness, vector) in enumerate(members[: len(population)]):
        population.set_xf(index, vector, [fitness])
    return population


def _net(plan: MeanPlan, task: int, value: float, price: float) -> float:
    scenario, slots = plan.model.scenario, plan.model.layout.task_slots[task]
    if task < len(scenario.tasks) - 1:
        value = max(value, -_HOPELESS_SHARE * len(scenario.targets) - 1)
    return round(value - plan.cut(slots.stop).penalty_on_the_way - price * plan.delta_v_in_m_s(slots), _DECIMALS)
