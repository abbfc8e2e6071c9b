"""The beam search as a pygmo algorithm.

The first round plans a whole mission. With less than 150 s of the budget left, it begins with a sketch: the same
search with a fifth of the width and one try, whose plan counts only if the round is cut short. Each later round is
wider: it cuts each task at a random slot, plans the rest anew, and keeps the better plan.
"""

import copy
import functools
import math
from typing import Any

import numpy as np

from overflight.problems.observation.decoding.correction import corrected
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.planning.mission import model_behind
from overflight.problems.observation.planning.plan import MeanPlan, Plan
from overflight.problems.observation.planning.planes import draw_elements
from overflight.problems.observation.search.beam.budget import DeltaVBudget, budget_for
from overflight.problems.observation.search.beam.incumbents import (
    incumbents_of,
    is_searched,
    keep,
    net_value,
    net_values,
)
from overflight.problems.observation.search.beam.partial_plans import SurveyPlanner, in_random_order
from overflight.problems.observation.search.beam.reachable import reachable
from overflight.problems.observation.search.beam.returning import returned
from overflight.problems.observation.search.beam.rolling import RollingHorizon
from overflight.problems.observation.search.beam.surveys import SurveyTurn
from overflight.problems.observation.search.beam.tuning import BeamOptions, BeamTuning
from overflight.problems.observation.search.beam.width import WIDTHS, first_width
from overflight.problems.observation.search.burn_search import BurnSearch
from overflight.problems.observation.search.polish.algorithm import polish


class BeamSearch(BurnSearch):
    """Each round takes the incumbent with the best net values, and tries to better it task by task.

    A task that changes leaves the satellites elsewhere, so all tasks after it are then planned afresh.
    """

    options_model = BeamOptions
    tuning = BeamTuning()

    def evolve(self, population: Any) -> Any:
        tuning = self.tuning
        if not self.round_index and self.onlooker and self.onlooker.left_s < tuning.sketch_within_s:
            self._offer_sketch(population)
        model, self._random = model_behind(population), np.random.default_rng(self.seed)
        growth = (self.round_index + 1) ** self.options.growth
        self._width = math.ceil(growth * (self.options.width or first_width(model)))
        self._growth = growth
        self._evaluations = min(round(growth * tuning.first_evaluations), tuning.most_evaluations)
        incumbents, prices = incumbents_of(model, population)
        base = max(incumbents, key=lambda own: net_values(own, prices))
        afresh = not is_searched(base) and (not self.round_index or self._random.random() < tuning.fresh_start_chance)
        plan = self._bettered(base, 0, prices, None if afresh else net_values(base, prices))
        for _ in range(tuning.replans):
            if plan is base or (task := _first_spoilt_task(plan, tuning.bearable_loss)) is None:
                break
            plan = self._bettered(plan, task, prices, None)
        return keep(population, [*incumbents, returned(plan)], prices)

    def _offer_sketch(self, population: Any) -> None:
        """A narrow search, in case the budget ends before this one does. Nothing builds on it."""
        model, tuning = model_behind(population), self.tuning
        if (width := self.options.width or first_width(model)) < WIDTHS[1] and self.options.tries > 1:
            options = BeamOptions(width=math.ceil(tuning.sketch_share * width), tries=1, polish=self.options.polish)
            sketch = type(self)(options, self.seed, self.island, 0, {}).evolve(copy.copy(population))
            self.offer(sketch.get_x()[sketch.best_idx()].copy)

    def _bettered(self, plan: MeanPlan, first_task: int, prices: list[float], to_beat: list[float] | None) -> MeanPlan:
        """Try the tasks in turn. From the first that beats its net value, or with none `to_beat`, all are new."""
        for task in range(first_task, len(prices)):
            price, bar = prices[task], to_beat[task] if to_beat else -math.inf
            net = functools.partial(net_value, task=task, price=price)
            tried, cut = self._plan_task(plan, task, price, afresh=not to_beat)
            evaluations = round(
                self.tuning.polish_shares.get(plan.model.objective(task).demand, 1.0) * self._evaluations
            )
            is_near = net(tried) > bar - self.tuning.polish_gain * abs(bar)
            if self.options.polish and evaluations and is_near and not self._repairs_near_misses(plan, task):
                tried = polish(tried, task, price, evaluations, cut)
            tried = max(_coasting(plan, task), tried, key=net)
            if net(tried) > bar:
                plan, to_beat = tried, None
        return plan

    def _plan_task(self, plan: MeanPlan, task: int, later_price: float, afresh: bool) -> tuple[MeanPlan, int]:
        """A plan to the end of `task`, with the tasks before it as in `plan`, and the slot where it was cut."""
        tuning = self.tuning
        demand, slots = plan.model.objective(task).demand, plan.model.layout.task_slots[task]
        budget = budget_for(plan, task, self._delta_v_share(plan, task), later_price)
        cut_share = 0.0 if afresh else max(self._random.uniform(*tuning.cut_shares), 0.0)
        plan = plan.cut(slots.stop)
        if _is_hopeless(plan, task) and not (coasting := _coasting(plan, task)).penalty_on_the_way:
            return coasting, slots.stop
        if demand is Demand.ONCE:
            return self._plan_once(plan, task, budget, None if afresh else cut_share), slots.start
        cut, steered = slots.start + int(cut_share * len(slots)), in_random_order(plan, self._random, None)
        if cut == 0 and plan.model.layout.planes and not afresh:
            plan = Plan.starting(plan.model, draw_elements(plan.model.scenario, self._random))
        width = self._width * tuning.width_factors[demand]
        horizon = RollingHorizon(task, steered, budget, width, self._random, tuning)
        return horizon.replan(plan.coasting_to(slots.stop, plan.model.unsteered), cut), cut

    def _delta_v_share(self, plan: MeanPlan, task: int) -> float:
        """The task's share of the delta-v that is left. Varying it is how the islands search the split."""
        tasks_left = len(plan.model.scenario.tasks) - task
        most = self.tuning.outward_share if any(own.must_return for own in plan.model.fleet) else 1.0
        if tasks_left == 1:
            return most
        spread = self.tuning.share_spread * self._random.standard_normal() * (self.round_index > 0)
        if self._repairs_near_misses(plan, task):  # Its children pay for their delta-v, and must not start overdrawn.
            spread = abs(spread)
        return most * min(plan.model.objective(task).delta_v_appetite * math.exp(spread) / tasks_left, 1.0)

    def _plan_once(self, plan: MeanPlan, task: int, budget: DeltaVBudget, cut_share: float | None) -> MeanPlan:
        """With no `cut_share`, nothing of the plan's own survey is kept."""
        wanted, is_raced = reachable(plan, task).astype(float), self._repairs_near_misses(plan, task)
        if not wanted.any():
            return _coasting(plan, task)
        price_factor = f"fuel_factor_{task}"  # checkpoints hold the state under this name
        learnt_factor = float(self.state.get(price_factor, self.tuning.racing_price_factor if is_raced else 1.0))
        planner = SurveyPlanner(task, budget, wanted, learnt_factor, self._random, self.tuning)
        widths = self._width / self._growth, self.options.width or WIDTHS[1]
        turn = SurveyTurn(planner, *widths, self._growth, self.options.tries, self.state)
        plan = turn.raced(plan, cut_share is None) if is_raced else turn.planned(plan, cut_share)
        self.state[price_factor] = np.array(planner.delta_v_factor)
        return plan

    def _repairs_near_misses(self, plan: MeanPlan, task: int) -> bool:
        """Near misses are worth their time where one lost target loses all."""
        objective = plan.model.objective(task)
        return self.options.polish and objective.all_or_nothing and objective.demand is Demand.ONCE


def _coasting(plan: MeanPlan, task: int) -> MeanPlan:
    slots = plan.model.layout.task_slots[task]
    return plan.cut(slots.start).coasting_to(slots.stop)


def _is_hopeless(plan: MeanPlan, task: int) -> bool:
    """Whether a task that pays only for all its targets can't have them, while a later one could use the fuel."""
    is_last = task == len(plan.model.scenario.tasks) - 1
    return plan.model.objective(task).all_or_nothing and not is_last and not reachable(plan, task).all()


def _first_spoilt_task(plan: MeanPlan, bearable_loss: float) -> int | None:
    """One lost look can zero a task, and later rounds would go on building on it."""
    for task, (planned, flown) in enumerate(zip(plan.outcomes, corrected(plan).outcomes, strict=True)):
        if flown.score < (1 - bearable_loss) * planned.score:
            return task
    return None
