"""Fuel as the common currency: what each task may spend, and what a m/s is worth to it and to the tasks after it."""

import math
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.scenario import Task

_ELASTICITY = 0.25  # measured on CTOC11: 10% more fuel earns the later tasks about 2.5% more points


@dataclass(frozen=True)
class Purse:
    """One task's fuel. Arrays have an entry per satellite."""

    min_mass_kg: Floats
    allowance_m_s: Floats
    total_kg: float
    """What all satellites together may burn in the task."""
    later_per_m_s: float
    """Points that the later tasks lose for each m/s spent in this one."""


def spent_m_s(plan: Plan, slots: range) -> Floats:
    return np.array(
        [
            1e3 * craft.exhaust_km_s * math.log(flight.mass_kg(slots.start) / flight.mass_kg(slots.stop))
            for craft, flight in zip(plan.world.crafts, plan.flights, strict=True)
        ]
    )


def later_per_m_s(plan: Plan, task: int, scores: list[float]) -> float:
    """What fuel earns at the margin after `task`, judged from a whole plan and its tasks' `scores`."""
    world = plan.world
    if task == len(scores) - 1:
        return 0.0
    left_m_s = sum(
        1e3 * craft.exhaust_km_s * math.log(flight.mass_kg(world.layout.task_slots[task].stop) / craft.min_mass_kg)
        for craft, flight in zip(world.crafts, plan.flights, strict=True)
    )
    paid = [
        _ELASTICITY * score if _needs_fuel(later) else 0.0
        for later, score in zip(world.scenario.tasks, scores, strict=True)
    ]
    return sum(paid[task + 1 :]) / max(left_m_s, 1.0)


def purse_for(plan: Plan, task: int, share: float, later_price: float) -> Purse:
    """Allow `task` a `share` of the speed that is left at its start."""
    world, start = plan.world, plan.world.layout.task_slots[task].start
    mass_kg = np.array([flight.mass_kg(start) for flight in plan.flights])
    empty_kg = np.minimum([craft.min_mass_kg for craft in world.crafts], mass_kg)
    min_mass_kg = mass_kg * (empty_kg / mass_kg) ** share
    total_kg = min(share * (world.max_total_fuel_kg - plan.fuel_kg(range(start))), float((mass_kg - min_mass_kg).sum()))
    allowed_kg = (mass_kg - min_mass_kg) * total_kg / max((mass_kg - min_mass_kg).sum(), 1e-12)
    exhaust_m_s = 1e3 * np.array([craft.exhaust_km_s for craft in world.crafts])
    return Purse(min_mass_kg, exhaust_m_s * np.log(mass_kg / (mass_kg - allowed_kg)), total_kg, later_price)


def _needs_fuel(task: Task) -> bool:
    return task.objective != "least_fuel"
