"""One task as a pygmo problem: an impulse sequence is flown, its looks are listed, and they are scored."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.problems.observation.planning.accesses import Accesses, Events, accesses_of
from overflight.problems.observation.planning.layout import layout_of
from overflight.problems.observation.planning.listing import list_looks
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Flight, Plan
from overflight.problems.observation.scenario import Scenario

_PER_LOST_SATELLITE = 1000.0
_PER_KG_OVER_LIMIT = 1000.0
_STRANDED_CREDIT = 0.3  # of a target, for a look that lacks only its downlink


@dataclass(frozen=True, eq=False)
class Outcome:
    """How a task went."""

    accesses: Accesses
    listed: Ints
    score: float
    missing: float
    """How many targets are not done. Those that are partly done count less than one."""

    @property
    def value(self) -> float:
        return self.accesses.objective.value(self.score, self.missing)


class TaskProblem:
    """The decision vector is the part `place` of the mission's. Fitness is minus the score, plus sloped penalties.

    `mission` is a vector of the whole mission. Its earlier tasks say where the satellites are when this one starts.
    """

    def __init__(self, scenario: Scenario, task: int, mission: Floats):
        self.scenario, self.task = scenario, task
        self.place = layout_of(scenario).task_place(task)
        self._mission = np.array(mission, np.float64)

    def get_bounds(self) -> tuple[Floats, Floats]:
        low, high = layout_of(self.scenario).bounds
        return low[self.place], high[self.place]

    def fitness(self, x: Floats) -> list[float]:
        model = model_of(self.scenario)
        plan = Plan.from_vector(model, self.mission_vector(x), model.layout.task_slots[self.task].stop)
        return [penalty(plan) - outcome_of(plan, self.task).value]

    def mission_vector(self, x: Floats) -> Floats:
        """The mission's vector, with `x` as this task's part."""
        vector = self._mission.copy()
        vector[self.place] = np.clip(x, *self.get_bounds())
        return vector

    def get_name(self) -> str:
        return f"observation task {self.task + 1} ({self.scenario.tasks[self.task].kind})"


def outcome_of(plan: Plan, task: int) -> Outcome:
    return best_outcome(plan.model.scenario, task, plan.flights, plan.fuel_kg(plan.model.layout.task_slots[task]))


def best_outcome(scenario: Scenario, task: int, flights: Sequence[Events], fuel_kg: float) -> Outcome:
    """List the best looks of `flights`, and score them."""
    variants = [accesses_of(scenario, scenario.tasks[task], flights)]
    if scenario.downlink:
        other = accesses_of(scenario, scenario.tasks[task], flights, looks_first=True)
        if len(other.time_s) + len(other.stranded) > len(variants[0].time_s) + len(variants[0].stranded):
            variants.append(other)
    return max((_scored(accesses, fuel_kg) for accesses in variants), key=lambda outcome: outcome.value)


def penalty(plan: Plan) -> float:
    """For what no repair of an impulse prevents: a satellite that sinks too low, and too much fuel in all.

    One that never fires may sink: the rules allow it, and else keeping it up would rank a worse plan above coasting.
    """
    steered = [flight for flight in plan.flights if flight.lost and _fires(flight)]
    lost = sum(2 - len(flight.legs) / flight.planned for flight in steered)
    excess_kg = max(plan.fuel_kg(range(plan.model.layout.slot_count)) - plan.model.max_total_fuel_kg, 0.0)
    return _PER_LOST_SATELLITE * lost + _PER_KG_OVER_LIMIT * excess_kg


def _scored(accesses: Accesses, fuel_kg: float) -> Outcome:
    objective, listed = accesses.objective, list_looks(accesses)
    count, wanted = len(objective.targets), objective.demand.looks
    done = np.bincount(accesses.target[listed], minlength=count) / wanted
    seen = np.bincount(np.concatenate([accesses.target, accesses.stranded]), minlength=count) / wanted
    missing = np.where(done >= 1, 0.0, 1 - _STRANDED_CREDIT * np.minimum(seen, 1)).sum()
    return Outcome(accesses, listed, objective.score(accesses.looks(listed), fuel_kg), missing)


def _fires(flight: Flight) -> bool:
    """Whether it has an impulse up to the slot in which it ends, that one included."""
    manoeuvres = flight.manoeuvres[: len(flight.legs)]
    return any(manoeuvres[part].any() for part in ("radial_m_s", "along_m_s", "cross_m_s"))
