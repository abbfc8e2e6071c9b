"""A plan in a few numbers, which a user's objectives and constraints are made of."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.looks import looks_by_target
from overflight.models.propagator.burns import impulses_m_s
from overflight.problems.family import Figures, SolutionFiles, Verdict
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.planning.layout import layout_of
from overflight.problems.observation.planning.model import model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows
from overflight.problems.observation.solution.rows import Action
from overflight.problems.observation.targets.areas import count_whole


class Evaluation(NamedTuple):
    """As for the verifier, a plan that breaks a limit does no target. Its score is below zero by how badly."""

    score: float
    fuel_kg: float
    dv_m_s: float
    completion_day: float
    """Of the last look. Each target that is missed adds the mission's length, or more if it has a higher priority."""
    targets_done: int


class VectorFigures(Figures):
    names = Evaluation._fields
    maximised = ("score", "targets_done")

    def __init__(self, scenario: Scenario):
        self._scenario = scenario

    @property
    def default_objectives(self) -> tuple[str, ...]:
        objectives = [objective_of(self._scenario, task) for task in self._scenario.tasks]
        is_finished = all(own.linear_score() and own.demand in (Demand.ONCE, Demand.PAIR) for own in objectives)
        return ("completion_day" if is_finished else "score", "fuel_kg")

    def estimated(self, vector: Floats) -> Evaluation:
        scenario = self._scenario
        plan = Plan.from_vector(model_of(scenario), np.clip(vector, *layout_of(scenario).bounds))
        dv_m_s = sum(np.linalg.norm(impulses_m_s(own.burns), axis=1).sum() for own in plan.trajectories)
        score, last_s, missed = -plan.penalty, 0.0, [objective_of(scenario, task).needed for task in scenario.tasks]
        for task, outcome in enumerate(() if plan.penalty else plan.outcomes):
            looks = looks_by_target(outcome.accesses.looks(outcome.chosen, outcome.times_s))
            done_s = outcome.objective.completion_times_s(looks)
            missed[task] = [target for target in missed[task] if target not in done_s]
            score, last_s = score + scenario.time_factor * outcome.score, outcome.times_s.max(initial=last_s)
        return self._evaluation(score, plan.fuel_kg, dv_m_s, last_s, missed)

    def verified(self, files: SolutionFiles, verdict: Verdict) -> Evaluation:
        last_s = max((row.time_s for row in read_rows(files[SOLUTION_NAME]) if row.action == Action.LOOK), default=0.0)
        fuel_kg, dv_m_s = verdict.figures["fuel_kg"], verdict.figures["dv_m_s"]
        return self._evaluation(verdict.score["total"], fuel_kg, dv_m_s, last_s, verdict.missed)

    def shortfall(self, verdict: Verdict) -> float:
        return self._shortfall(verdict.missed)

    def _evaluation(
        self, score: float, fuel_kg: float, dv_m_s: float, last_s: float, missed: Sequence[Sequence[int]]
    ) -> Evaluation:
        scenario, done = self._scenario, 0
        for task, targets in zip(scenario.tasks, missed, strict=True):
            places, needed = objective_of(scenario, task).targets, objective_of(scenario, task).needed
            done += count_whole(scenario, [places[own] for own in needed], [places[own] for own in targets])
        day = (last_s + self._shortfall(missed) * scenario.tasks[-1].end_s) / DAY_S
        return Evaluation(float(score), float(fuel_kg), float(dv_m_s), float(day), int(done))

    def _shortfall(self, missed: Sequence[Sequence[int]]) -> float:
        """The priority that is missed, in units of each task's least."""
        objectives = (objective_of(self._scenario, task) for task in self._scenario.tasks)
        pairs = zip(objectives, missed, strict=True)
        return float(sum(own.priorities[list(left)].sum() / own.priorities[own.needed].min() for own, left in pairs))
