"""The delta-v budget of each task, and what a m/s is worth to the tasks after it."""

from dataclasses import dataclass, replace

import numpy as np

from overflight.models.constants import Floats
from overflight.models.propagator.spacecraft import delta_v_left_m_s
from overflight.problems.observation.planning.plan import MeanPlan


@dataclass(frozen=True)
class DeltaVBudget:
    """Of one task. Arrays have an entry per satellite."""

    min_mass_kg: Floats
    allowance_m_s: Floats
    total_kg: float
    """What all satellites together may burn in the task."""
    later_per_m_s: float
    """Points that the later tasks lose for each m/s spent in this one."""

    def holding_back(self, plan: MeanPlan, task: int, cut: int, share: float) -> "DeltaVBudget":
        """With only a `share` of the fuel that the plan has left at the slot `cut`."""
        start = plan.model.layout.task_slots[task].start
        mass_kg = np.array([trajectory.mass_kg(cut) for trajectory in plan.trajectories])
        burnt_kg = plan.fuel_in_kg(range(start, cut))
        min_mass_kg = self.min_mass_kg + (1 - share) * np.maximum(mass_kg - self.min_mass_kg, 0.0)
        total_kg = self.total_kg - (1 - share) * max(self.total_kg - burnt_kg, 0.0)
        return replace(self, min_mass_kg=min_mass_kg, total_kg=total_kg)


def later_per_m_s(plan: MeanPlan, task: int, scores: list[float]) -> float:
    """What delta-v earns at the margin after `task`, judged from a whole plan and its tasks' `scores`."""
    model, end = plan.model, plan.model.layout.task_slots[task].stop
    left_m_s = sum(
        delta_v_left_m_s(spacecraft, trajectory.mass_kg(end), spacecraft.min_mass_kg)
        for spacecraft, trajectory in zip(model.fleet, plan.trajectories, strict=True)
    )
    paid = sum(model.objective(later).delta_v_elasticity * scores[later] for later in range(task + 1, len(scores)))
    return paid / max(left_m_s, 1.0)


def budget_for(plan: MeanPlan, task: int, share: float, later_price: float) -> DeltaVBudget:
    """Allow `task` a `share` of the delta-v that is left at its start."""
    model, start = plan.model, plan.model.layout.task_slots[task].start
    mass_kg = np.array([trajectory.mass_kg(start) for trajectory in plan.trajectories])
    empty_kg = np.minimum([spacecraft.min_mass_kg for spacecraft in model.fleet], mass_kg)
    min_mass_kg = mass_kg * (empty_kg / mass_kg) ** share
    usable_kg = mass_kg - min_mass_kg
    total_kg = min(share * (model.max_total_fuel_kg - plan.fuel_in_kg(range(start))), float(usable_kg.sum()))
    final_kg = mass_kg - usable_kg * total_kg / max(usable_kg.sum(), 1e-12)
    allowance_m_s = np.array([delta_v_left_m_s(*own) for own in zip(model.fleet, mass_kg, final_kg, strict=True)])
    return DeltaVBudget(min_mass_kg, allowance_m_s, total_kg, later_price)
