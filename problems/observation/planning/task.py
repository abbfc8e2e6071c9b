"""One task as a pygmo problem."""

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.batch import BatchFitness
from overflight.problems.observation.planning.flying import find_accesses, propagate
from overflight.problems.observation.planning.layout import layout_of
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.scheduling import preferred_in, task_schedule
from overflight.problems.observation.planning.scoring import fuel_charge, penalty_of, scored
from overflight.problems.observation.scenario import Scenario


class TaskProblem(BatchFitness):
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
        trajectories = propagate(model, vector, self.task)
        accesses = find_accesses(model, trajectories)
        schedule = task_schedule(model, self.task, accesses, preferred_in(model, vector))
        return [
            penalty_of(model, trajectories)
            + fuel_charge(model, trajectories, self.task)
            - scored(model, schedule).value
        ]

    def mission_vector(self, x: Floats) -> Floats:
        """The mission's vector, with `x` as this task's part."""
        vector = self._mission.copy()
        vector[self.place] = np.clip(x, *self.get_bounds())
        return vector

    def get_name(self) -> str:
        return f"observation task {self.task + 1} ({self.scenario.tasks[self.task].kind})"
