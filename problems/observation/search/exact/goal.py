"""What a program maximises: first the mission's score, and then, where that leaves fuel unpriced, the fuel saved.

All fuel here is as the campaign's `fuel_cost` counts it.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.detector.swath import LOOK, NearAccess
from overflight.models.records import Records
from overflight.problems.observation.objectives.base import LinearScore
from overflight.problems.observation.objectives.preference import leaves_fuel_unpriced
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.planning.plan import NumericalPlan

_FULL_SCALE = 1e5  # the solver's tolerances are absolute
_SHARED_FUEL_PRICE = 0.02  # of a task's price, charged in every task, so that a lost day's burns are not quite free
_TOKEN_FUEL_PRICE = 1e-4  # of the least step in the score, for all the fuel
_FUEL_TOLERANCE, _TIME_TOLERANCE_S, _LEAST_FUEL_KG = 0.004, 10.0, 1e-4
_INSIDE_SLACK_S = 0.5
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Goal:
    model: MissionModel
    scores: tuple[LinearScore, ...]
    """Per task, in the program's units."""
    scale: float
    """Those units for a point of the score, or zero if the goal is not the score."""
    per_kg: float
    """Charged beside the tasks' own prices."""
    dues_s: Floats
    least_points: Floats
    """Per task, what its targets must earn, as a share of their prices' sum."""
    most_kg: float

    @classmethod
    def best_score(cls, model: MissionModel) -> Self:
        scenario, plain = model.scenario, [score for score in linear_scores(model) if score is not None]
        scale = _FULL_SCALE / sum(score.prices.sum() + score.tie_points for score in plain)
        scores = tuple(_scaled(score, scale) for score in plain)
        steps = [step for own in scores for step in (own.tie_points * own.partial_share, *own.prices) if step > 0]
        per_kg = _TOKEN_FUEL_PRICE * min(steps) / (_fleet_fuel_kg(model) or 1.0)
        if len(scores) > 1:
            per_kg = max(per_kg, _SHARED_FUEL_PRICE * min((own.per_kg for own in scores if own.per_kg), default=0.0))
        dues_s = np.array([task.due_s for task in scenario.tasks])
        most_kg = min(
            _fleet_fuel_kg(model),
            (1 - 1e-6) * scenario.limits.max_total_fuel_kg if scenario.counts_kilograms else math.inf,
        )
        return cls(model, scores, scale, per_kg, dues_s, np.zeros(len(scores)), most_kg)

    def least_fuel_like(self, leader: NumericalPlan) -> Self:
        """To do as much as the `leader`, within the slack of its times."""
        dues_s = self.dues_s.copy()
        for task, outcome in enumerate(leader.outcomes):
            if self.scores[task].per_s and len(outcome.chosen):
                slack_s = max(self.model.objective(task).slack_s - _INSIDE_SLACK_S, 0.0)
                dues_s[task] = min(dues_s[task], outcome.finish_s + slack_s)
        scores = tuple(LinearScore(score.prices, score.power) for score in self.scores)
        per_kg = _FULL_SCALE / (_fleet_fuel_kg(self.model) or 1.0)
        return replace(self, scores=scores, scale=0.0, per_kg=per_kg, dues_s=dues_s, least_points=self._shares(leader))

    def narrowed(self, best: NumericalPlan) -> Self:
        """To the plans that do as much as `best`, and could be better."""
        loss = self.loss(best)
        shares = [score.tie_share(counts) for score, counts in zip(self.scores, counts_of(best), strict=True)]
        per_kg = self.per_kg + min(share * score.per_kg for share, score in zip(shares, self.scores, strict=True))
        dues_s = self.dues_s.copy()
        for task, (share, score) in enumerate(zip(shares, self.scores, strict=True)):
            if share * score.per_s:
                dues_s[task] = min(dues_s[task], self.model.scenario.tasks[task].start_s + loss / (share * score.per_s))
        least_points = np.maximum(self.least_points, self._shares(best))
        return replace(self, dues_s=dues_s, least_points=least_points, most_kg=min(self.most_kg, loss / per_kg))

    def points(self, counts: list[Ints]) -> float:
        """What doing so much earns, before time and fuel are charged."""
        pairs = zip(self.scores, counts, strict=True)
        return sum(own.points(done) + own.tie_share(done) * own.tie_points for own, done in pairs) * bool(self.scale)

    def target_points(self, counts: list[Ints]) -> float:
        """The same without the tie-break."""
        return sum(own.points(done) for own, done in zip(self.scores, counts, strict=True))

    def counts_of_passes(self, passes: Records[NearAccess]) -> list[Ints]:
        """What making these passes does, in each task."""
        looks, tasks = passes[passes["kind"] == LOOK], range(len(self.scores))
        return [self.model.objective(task).counts_done(looks["site"][looks["task"] == task]) for task in tasks]

    def prices(self, counts: list[Ints]) -> tuple[Floats, Floats]:
        """Per task, those of a kg and of a second when so much is done."""
        shares = np.array([own.tie_share(done) for own, done in zip(self.scores, counts, strict=True)])
        per_kg, per_s = np.array([(own.per_kg, own.per_s) for own in self.scores]).T
        return self.per_kg + shares * per_kg, shares * per_s

    def loss(self, plan: NumericalPlan) -> float:
        """What the plan is charged for its time and its fuel."""
        tasks, (per_kg, per_s) = self.model.scenario.tasks, self.prices(counts_of(plan))
        spans_s = [outcome.finish_s - task.start_s for outcome, task in zip(plan.outcomes, tasks, strict=True)]
        return float((per_kg * fuel_of_tasks_kg(plan) + per_s * spans_s).sum())

    def value(self, plan: NumericalPlan) -> float:
        return -math.inf if plan.penalty else self.points(counts_of(plan)) - self.loss(plan)

    def tolerance(self, plan: NumericalPlan) -> float:
        """A gain on the plan that is too small to search for."""
        per_kg, per_s = self.prices(counts_of(plan))
        fuel_kg = _FUEL_TOLERANCE * fuel_of_tasks_kg(plan) + _LEAST_FUEL_KG
        unpriced = self.per_kg * plan.fuel_cost_kg * (self.scale > 0 and leaves_fuel_unpriced(self.model.scenario))
        return float((per_kg * fuel_kg + per_s * _TIME_TOLERANCE_S).sum() + unpriced)

    def _shares(self, plan: NumericalPlan) -> Floats:
        pairs = zip(self.scores, counts_of(plan), strict=True)
        return np.array([own.points(done) / own.prices.sum() for own, done in pairs]) * (1 - _ROUNDING)


def linear_scores(model: MissionModel) -> list[LinearScore | None]:
    return [model.objective(task).linear_score() for task in range(len(model.scenario.tasks))]


def counts_of(plan: NumericalPlan) -> list[Ints]:
    return [outcome.counts for outcome in plan.outcomes]


def fuel_of_tasks_kg(plan: NumericalPlan, without: tuple[int, ...] = ()) -> Floats:
    burning = [own for satellite, own in enumerate(plan.trajectories) if own.powered and satellite not in without]
    return np.array(
        [sum(own.fuel_cost_kg(task.start_s, task.end_s) for own in burning) for task in plan.model.scenario.tasks],
        float,
    )


def _scaled(score: LinearScore, scale: float) -> LinearScore:
    names = ("prices", "tie_points", "per_kg", "per_s")
    return score._replace(**{name: scale * getattr(score, name) for name in names})


def _fleet_fuel_kg(model: MissionModel) -> float:
    return sum(satellite.fuel_kg for satellite in model.scenario.satellites)
