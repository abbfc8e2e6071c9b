"""One task as a pygmo problem: an impulse sequence is flown, its looks are listed, and they are scored."""

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.observation.planning.layout import layout_of
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Flight, Plan
from overflight.problems.observation.planning.scoring import Outcome, best_outcome, penalty_of
from overflight.problems.observation.planning.true_plan import TruePlan
from overflight.problems.observation.scenario import Scenario

_RETURN_SHARE = 0.9  # of the limit, which leaves the rest to the decoder's trims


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
        model, vector = model_of(self.scenario), self.mission_vector(x)
        if model.layout.is_open_loop(vector):
            true_plan = TruePlan.from_vector(model, vector)
            return [true_plan.penalty - true_plan.outcomes[self.task].value]
        plan = Plan.from_vector(model, vector, model.layout.task_slots[self.task].stop)
        return [mission_penalty(plan) - outcome_of(plan, self.task).value]

    def mission_vector(self, x: Floats) -> Floats:
        """The mission's vector, with `x` as this task's part."""
        vector = self._mission.copy()
        vector[self.place] = np.clip(x, *self.get_bounds())
        return vector

    def get_name(self) -> str:
        return f"observation task {self.task + 1} ({self.scenario.tasks[self.task].kind})"


def outcome_of(plan: Plan, task: int) -> Outcome:
    return best_outcome(plan.model.scenario, task, plan.flights, plan.fuel_kg(plan.model.layout.task_slots[task]))


def penalty(plan: Plan) -> float:
    """For what no repair of an impulse prevents: a satellite that sinks too low, and too much fuel in all.

    One that never fires may sink: the rules allow it, and else keeping it up would rank a worse plan above coasting.
    """
    steered = [flight for flight in plan.flights if flight.lost and _fires(flight)]
    lost = sum(2 - len(flight.legs) / flight.planned for flight in steered)
    excess_kg = max(plan.fuel_kg(range(plan.model.layout.slot_count)) - plan.model.max_total_fuel_kg, 0.0)
    return penalty_of(lost, excess_kg, 0.0)


def mission_penalty(plan: Plan) -> float:
    """`penalty`, and for a whole plan the failure to return to the first orbits."""
    limit_km, astray_km = plan.model.scenario.limits.return_within_km, 0.0
    for flight in plan.flights if limit_km < np.inf else ():
        burnt = np.flatnonzero(flight.legs["last_impulse_s"] == flight.legs["start_s"])
        if len(burnt) and flight.planned == plan.model.layout.slot_count:
            legs = flight.legs[np.array([0, burnt[-1]])]
            sizes_km = np.abs(np.diff([legs["a_km"], legs["a_km"] * np.hypot(legs["ex"], legs["ey"])]))
            astray_km += max(sizes_km.sum() - _RETURN_SHARE * limit_km, 0.0)
    return penalty(plan) + penalty_of(0.0, 0.0, astray_km)


def _fires(flight: Flight) -> bool:
    """Whether it has an impulse up to the slot in which it ends, that one included."""
    manoeuvres = flight.manoeuvres[: len(flight.legs)]
    return any(manoeuvres[part].any() for part in ("radial_m_s", "along_m_s", "cross_m_s"))
