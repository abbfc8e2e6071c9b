"""Which plans a population keeps.

A better first task is worth following even while the tasks after it, planned in haste, make its total the lower one.
So a population holds two plans: the best, and the most promising, judged task by task with fuel at its later worth.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from overflight.optim.beam.economy import later_per_m_s, spent_m_s
from overflight.problems.errors import InputError
from overflight.problems.observation.planning.mission import MissionProblem, outcomes, task_problem
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.task import penalty
from overflight.problems.observation.planning.world import World, world_of

_HOPELESS_SHARE = 0.15  # of the targets: missing more is no worse, and not worth the later tasks' fuel
_DECIMALS = 6  # of a promise, so that equal tasks compare equal and the next task decides


@dataclass(frozen=True, eq=False)
class Line:
    plan: Plan
    values: list[float]
    """Per task."""

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return cls(plan, [outcome.value for outcome in outcomes(plan)])

    @property
    def fitness(self) -> float:
        return penalty(self.plan) - sum(self.values)

    @property
    def searched(self) -> bool:
        """Whether the plan is worth building on. Blank and random ones are not."""
        return (
            any(flight.manoeuvres["along_m_s"].any() for flight in self.plan.flights)
            and min(self.values) > 0
            and not penalty(self.plan)
        )

    def promise(self, prices: list[float]) -> list[float]:
        return [
            _net(self.plan, task, value, price)
            for task, (value, price) in enumerate(zip(self.values, prices, strict=True))
        ]


def task_promise(plan: Plan, task: int, price: float) -> float:
    """A task's value, less its fuel at `price` per m/s."""
    return _net(plan, task, task_problem(plan.world.scenario, task).outcome_of(plan).value, price)


def world_behind(population: Any) -> World:
    problem = population.problem.extract(MissionProblem)
    if problem is None:
        raise InputError("the algorithm 'beam' plans observation campaigns only")
    return world_of(problem.scenario)


def lines_of(world: World, population: Any) -> tuple[list[Line], list[float]]:
    """The population's distinct plans, and per task what its fuel is worth to the later ones."""
    lines = [Line.of(Plan.from_vector(world, vector)) for vector in np.unique(population.get_x(), axis=0)]
    best = min(lines, key=lambda line: line.fitness)
    return lines, [
        later_per_m_s(best.plan, task, [max(value, 0.0) for value in best.values]) for task in range(len(best.values))
    ]


def keep(population: Any, lines: list[Line], prices: list[float]) -> Any:
    """Refill the population with the best plan, the most promising, and blank ones that migrants will replace."""
    best, promising = min(lines, key=lambda line: line.fitness), max(lines, key=lambda line: line.promise(prices))
    world = best.plan.world
    blank = Line.of(Plan.starting(world, best.plan.angles_rad).coasting_to(world.layout.slot_count))
    kept = [best] if promising is best else [best, promising]
    for index in range(len(population)):
        line = kept[index] if index < len(kept) else blank
        population.set_xf(index, line.plan.vector(), [line.fitness])
    return population


def _net(plan: Plan, task: int, value: float, price: float) -> float:
    scenario, slots = plan.world.scenario, plan.world.layout.task_slots[task]
    if task < len(scenario.tasks) - 1:
        value = max(value, -_HOPELESS_SHARE * len(scenario.targets) - 1)
    return round(value - penalty(plan.cut(slots.stop)) - price * float(spent_m_s(plan, slots).sum()), _DECIMALS)
