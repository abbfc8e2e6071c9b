"""What has been proven about a campaign's plans, and how a plan stands against that.

docs/reference/bounds.md says what a bound proves. No figure here is ever taken from a plan.
"""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np

from overflight.models.constants import DAY_S, Flags, Floats
from overflight.models.rocket import delta_v_between
from overflight.problems.family import Verdict
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.objectives.preference import leaves_fuel_unpriced
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.targets.reach import obstacles, orbits_on_all_fuel

BOUNDS = "bounds"
"""The name under which a search leaves its bounds in its state, one a row."""
MODEL_ERROR = 0.05
"""The share of its delta-v by which a plan may beat the linearized model. benchmarks/robustness.py measures it."""
_ROUNDING = 1e-9


class Quantity(IntEnum):
    TOTAL = 0
    FINISH_S = 1
    FUEL_KG = 2

    @property
    def sign(self) -> int:
        """That of a gain."""
        return 1 if self is Quantity.TOTAL else -1


class PlanFigures(NamedTuple):
    """What a bound may speak of."""

    scores: Sequence[float]
    """Per task."""
    total: float
    finish_s: float
    """When the first task is done, or infinity if it is not."""
    fuels_kg: Sequence[float]
    """Per satellite."""

    @classmethod
    def of_verdict(cls, scenario: Scenario, verdict: Verdict) -> Self:
        scores = [verdict.score[f"W{task + 1}"] for task in range(len(scenario.tasks))]
        fuels_kg = [verdict.figures[f"satellite{k + 1}_fuel_kg"] for k in range(len(scenario.satellites))]
        finish_s = DAY_S * verdict.figures.get("task1_completion_day", math.inf)
        return cls(scores, verdict.score["total"], finish_s, fuels_kg)

    def figure(self, quantity: Quantity) -> float:
        return (self.total, self.finish_s, sum(self.fuels_kg))[quantity]

    def most_m_s(self, scenario: Scenario) -> float:
        """The delta-v of the satellite that spends most."""
        return max(
            delta_v_between(own.dry_kg + own.fuel_kg, own.dry_kg + own.fuel_kg - used_kg, 1e3 * own.exhaust_km_s)
            for own, used_kg in zip(scenario.satellites, self.fuels_kg, strict=True)
        )


class Bound(NamedTuple):
    quantity: Quantity
    figure: float
    """No plan that it covers does better in the model that it was proven in."""
    limit: float
    """Nor any real one better than this, which allows for that model's error."""
    goal: float
    """A plan that reaches this has nothing to gain but that error."""
    scope_m_s: float
    """It covers the plans in which no satellite spends more,"""
    least_scores: tuple[float, ...]
    """and which score at least this in each task."""

    def covers(self, scenario: Scenario, plan: PlanFigures) -> bool:
        pairs = zip(plan.scores, self.least_scores, strict=True)
        return plan.most_m_s(scenario) <= self.scope_m_s and all(own >= (1 - _ROUNDING) * least for own, least in pairs)

    def is_beaten_by(self, plan: PlanFigures) -> bool:
        return self.quantity.sign * (plan.figure(self.quantity) - self.limit) > 0

    def is_met_by(self, plan: PlanFigures) -> bool:
        return self.scope_m_s == math.inf and self.quantity.sign * (plan.figure(self.quantity) - self.goal) >= 0


class Judgement(NamedTuple):
    bounds: Mapping[Quantity, Bound]
    """Of those that cover the plan, the widest in scope and then the tightest. None at all once one is beaten."""
    beaten: Bound | None = None
    is_final: bool = False
    """Whether bounds that cover every plan leave nothing to gain."""
    is_exact: bool = False
    """Whether the plan has the greatest score that the formulas allow, which takes no model to show."""


def judged(scenario: Scenario, plan: PlanFigures, proven: Iterable[Bound]) -> Judgement:
    covering = [bound for bound in proven if bound.covers(scenario, plan)]
    if beaten := [bound for bound in covering if bound.is_beaten_by(plan)]:
        return Judgement({}, beaten[0])
    if not any(plan.fuels_kg) and (ceiling := _ceiling(scenario)).is_met_by(plan):
        if ceiling.is_beaten_by(plan):
            return Judgement({}, ceiling)
        return Judgement({Quantity.TOTAL: ceiling}, is_final=True, is_exact=True)
    covering.sort(key=lambda bound: (bound.scope_m_s, -bound.quantity.sign * bound.figure))
    needed = {Quantity.TOTAL} | ({Quantity.FUEL_KG} if any(plan.fuels_kg) and leaves_fuel_unpriced(scenario) else set())
    met = {bound.quantity for bound in covering if bound.is_met_by(plan)}
    return Judgement({bound.quantity: bound for bound in covering}, is_final=needed <= met)


@functools.lru_cache(maxsize=32)
def within_reach(scenario: Scenario, task: int) -> Flags:
    """Per target: whether the task needs it, and geometry and light leave it to some plan on all the fuel."""
    objective = objective_of(scenario, scenario.tasks[task])
    places, found = [objective.targets[target] for target in objective.needed], np.zeros(len(objective.targets), bool)
    found[objective.needed] = [
        not own for own in obstacles(scenario, objective.task, places, orbits_on_all_fuel(scenario))
    ]
    return found


def bounds_in(state: Mapping[str, np.ndarray]) -> list[Bound]:
    rows = state[BOUNDS].tolist() if BOUNDS in state else []
    return [Bound(Quantity(int(row[0])), row[1], row[2], row[3], row[4], tuple(row[5:])) for row in rows]


def as_rows(bounds: Iterable[Bound]) -> Floats:
    return np.array([[*bound[:5], *bound.least_scores] for bound in dict.fromkeys(bounds)], np.float64)


def _ceiling(scenario: Scenario) -> Bound:
    """Every target within reach, at once and for no fuel. There is none where every look pays."""
    total = 0.0
    for task, period in enumerate(scenario.tasks):
        objective = objective_of(scenario, period)
        if (score := objective.linear_score()) is None or objective.demand is Demand.REPEAT:
            total = math.inf
        else:
            counts = within_reach(scenario, task).astype(np.int64)
            total += scenario.time_factor * (score.points(counts) + score.tie_share(counts) * score.tie_points)
    limits = (1 + _ROUNDING) * total, (1 - _ROUNDING) * total
    return Bound(Quantity.TOTAL, total, *limits, math.inf, (0.0,) * len(scenario.tasks))
