"""The plans that the exact search keeps, and its one step: choose passes, refine them, and keep what is better."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.detector.swath import CERTAIN, NearAccess
from overflight.models.records import Records
from overflight.problems.observation.claims.misses import Reach
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.objectives.preference import Standing, contenders
from overflight.problems.observation.planning.plan import NumericalPlan, Plan
from overflight.problems.observation.search.exact.goal import Goal, counts_of
from overflight.problems.observation.search.exact.made_passes import made_passes
from overflight.problems.observation.search.exact.program import Effort
from overflight.problems.observation.search.exact.refinement import Refined, Refinement
from overflight.problems.observation.search.exact.selection import Choice, Scope, Selection
from overflight.problems.observation.search.exact.target_reach import reach_of_targets, soonest_looks_s
from overflight.problems.observation.search.exact.tuning import ExactTuning

_ROUGH_GAP = 0.3  # of the cheapest target, while there are targets to gain
_FUEL_BEYOND_BUDGET = 1.3  # what the numerical model may add to a program's budget
_MODEL_ERROR = 0.05  # of what a plan is charged


class ProgramResult(NamedTuple):
    bound: float
    """On the goal's value, within the program's scope. It is infinite if passes were left out."""
    is_solved: bool
    """Whether the solver showed that nothing in its program is better than what was tried."""
    is_closed: bool
    """Whether the numerical model also bore that out."""


class Planner:
    def __init__(
        self,
        plans: list[NumericalPlan],
        effort: Effort,
        random: np.random.Generator,
        tuning: ExactTuning,
        offer: Callable[[Callable[[], Floats]], None] = lambda _: None,
    ):
        """`offer` is given the preferred plan's vector after every refinement."""
        self._offer = offer
        self.model, self.effort, self.random, self.tuning = plans[0].model, effort, random, tuning
        self.score_goal = Goal.best_score(self.model)
        self.plans: list[NumericalPlan] = []
        """The preferred plan first, and that with the best score last."""
        self._reach: dict[bytes, list[Ints]] = {}
        self._soonest_s: dict[bytes, list[Floats]] = {}
        for plan in plans:
            self.consider(plan)

    @property
    def leader(self) -> NumericalPlan:
        return self.plans[-1]

    @property
    def coasting(self) -> NumericalPlan:
        return Plan.coasting(self.model, self.leader.elements)

    def consider(self, plan: NumericalPlan) -> None:
        plans = [*self.plans, plan]
        plans = [own for own in plans if own.penalty == min(own.penalty for own in plans)]
        self.plans = [plans[index] for index in contenders(self.model.scenario, [_standing(own) for own in plans])]

    def best_for(self, goal: Goal) -> NumericalPlan:
        return self.leader if goal.scale else self.plans[0]

    def movable(self, plan: NumericalPlan) -> tuple[int, ...]:
        """The satellites that have fuel, and whose flights stay up."""
        satellites = self.model.scenario.satellites
        return tuple(
            k for k, own in enumerate(plan.trajectories) if satellites[k].may_burn and plan.is_whole(k) and not own.lost
        )

    def narrowed(self, goal: Goal) -> Goal:
        """Once no target is left to gain, only plans that do them all are of interest."""
        best = self.best_for(goal)
        return goal.narrowed(best) if not goal.scale or self.is_complete(best) else goal

    def is_complete(self, plan: NumericalPlan) -> bool:
        """Whether the plan does every target that a pass of the search's programs could. Larger burns may do more."""
        if plan.penalty or any(self.model.objective(k).demand is Demand.REPEAT for k in range(len(plan.outcomes))):
            return False
        undone = [
            (own.prices > 0) & (done == 0) for own, done in zip(self.score_goal.scores, counts_of(plan), strict=True)
        ]
        if not any(own.any() for own in undone):
            return True
        pairs = zip(self.reach(plan.elements), undone, strict=True)
        return not any((own[left] == Reach.WITHIN_FUEL).any() for own, left in pairs)

    def reach(self, elements: Floats) -> list[Ints]:
        if (key := elements.tobytes()) not in self._reach:
            coasting = Plan.coasting(self.model, elements)
            self._reach[key] = reach_of_targets(coasting, self.movable(coasting), self.score_goal)
        return self._reach[key]

    def soonest_finish_s(self, plan: NumericalPlan, task: int) -> float:
        """About when a plan could have done the targets that this one does, if none stood in another's way."""
        if (key := plan.elements.tobytes()) not in self._soonest_s:
            coasting = Plan.coasting(self.model, plan.elements)
            self._soonest_s[key] = soonest_looks_s(coasting, self.movable(coasting), self.score_goal)
        soonest_s = self._soonest_s[key][task][plan.outcomes[task].counts > 0]
        return float(soonest_s[soonest_s < math.inf].max(initial=self.model.scenario.tasks[task].start_s))

    def tidy(self, plan: NumericalPlan, goal: Goal) -> None:
        """Hold the passes that the plan lists, and find the best burns for them."""
        burns_s = {k: plan.trajectories[k].burns["time_s"] for k in self.movable(plan) if plan.trajectories[k].powered}
        if burns_s:
            self.refine(plan, Choice(made_passes(plan), np.zeros(0, np.int64), burns_s, 0.0), goal, -math.inf)

    def hold(self, plan: NumericalPlan, passes: Records[NearAccess], satellites: Iterable[int], dues_s: Floats) -> None:
        """Make passes that it misses by a little, on the least fuel. Only these satellites get new burns."""
        goal = replace(self.score_goal.least_fuel_like(plan), dues_s=dues_s, least_points=self.score_goal.least_points)
        if burns_s := {k: plan.trajectories[k].burns["time_s"] for k in satellites if k in self.movable(plan)}:
            self.refine(plan, Choice(passes, np.zeros(0, np.int64), burns_s, 0.0), goal, -math.inf)

    def attempt(self, about: NumericalPlan, scope: Scope, goal: Goal, nodes: int, choices: int = 1) -> ProgramResult:
        """Where a choice of passes does worse in the numerical model, it is ruled out and the program solved again."""
        selection, bound = Selection(about, scope, goal, self.effort, self.random), math.inf
        if scope.only_whole and not selection.is_whole:
            return ProgramResult(bound, False, False)
        rough = _ROUGH_GAP * min(own.prices[own.prices > 0].min() for own in goal.scores)
        for trial in range(choices):
            value, gap = goal.value(self.best_for(goal)), goal.tolerance(self.best_for(goal))
            choice, most = selection.solve(value + gap, gap if scope.is_thorough else max(rough, gap), nodes)
            bound = most if not trial and (selection.is_whole or scope.trust_s < math.inf) else bound
            binding = self.refine(about, choice, goal, value).binding if choice else np.zeros(0, bool)
            best, promised = self.best_for(goal), choice.value if choice else value
            gap, lack = max(goal.tolerance(best), gap), promised - goal.value(best)
            is_solved = most <= max(promised, goal.value(best)) + 1.01 * (gap if scope.is_thorough else max(rough, gap))
            if choice is None or not binding.any() or not is_solved or lack <= gap:
                break
            selection.exclude(choice.numbers[binding])
        return ProgramResult(bound, is_solved, is_solved and lack <= max(gap, _MODEL_ERROR * goal.loss(best)))

    def refine(self, about: NumericalPlan, choice: Choice, goal: Goal, to_beat: float) -> Refined:
        burns_s = {k: own_s for k, own_s in choice.burns_s.items() if len(own_s) or about.trajectories[k].powered}
        passes = choice.passes.copy()
        passes["interval"][~np.isin(passes["satellite"], list(burns_s))] = CERTAIN
        goal = replace(goal, most_kg=min(_FUEL_BEYOND_BUDGET * goal.most_kg, self.score_goal.most_kg))
        refined = Refinement(goal, self.effort, to_beat).run(about, passes, burns_s)
        if refined.plan is not None:
            self.consider(refined.plan)
            self._offer(self.plans[0].vector)
        return refined


def _standing(plan: NumericalPlan) -> Standing:
    scores = [outcome.score for outcome in plan.outcomes]
    return Standing(
        (sum(scores), sum(map(np.count_nonzero, counts_of(plan)))),
        scores,
        plan.fuel_cost_kg,
        sum(len(own.powered) for own in plan.trajectories),
    )
