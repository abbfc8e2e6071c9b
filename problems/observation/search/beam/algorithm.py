"""The beam search as a pygmo algorithm."""

import copy
import functools
import math
from dataclasses import replace
from typing import Any

import numpy as np

from overflight.problems.observation.decoding.correction import corrected
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.planning.mission import model_behind
from overflight.problems.observation.planning.plan import MeanPlan, Plan
from overflight.problems.observation.planning.planes import draw_elements
from overflight.problems.observation.search.beam.budget import DeltaVBudget, budget_for
from overflight.problems.observation.search.beam.closing import close, deliver
from overflight.problems.observation.search.beam.first_guess import first_guess
from overflight.problems.observation.search.beam.halving import best_responses, halved
from overflight.problems.observation.search.beam.incumbents import (
    incumbents_of,
    is_searched,
    keep,
    net_value,
    net_values,
)
from overflight.problems.observation.search.beam.near_misses import NearMissRepair
from overflight.problems.observation.search.beam.partial_plans import PartialPlan, SurveyPlanner, in_random_order
from overflight.problems.observation.search.beam.reachable import reachable
from overflight.problems.observation.search.beam.returning import returned
from overflight.problems.observation.search.beam.rolling import RollingHorizon
from overflight.problems.observation.search.beam.tuning import BeamOptions, BeamTuning
from overflight.problems.observation.search.beam.width import WIDTHS, first_width, narrower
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
        return most * min(plan.model.objective(task).delta_v_appetite * math.exp(spread) / tasks_left, 1.0)

    def _plan_once(self, plan: MeanPlan, task: int, budget: DeltaVBudget, cut_share: float | None) -> MeanPlan:
        """With no `cut_share`, nothing of the plan's own survey is kept."""
        tuning = self.tuning
        slots, wanted = plan.model.layout.task_slots[task], reachable(plan, task).astype(float)
        if not wanted.any():
            return _coasting(plan, task)
        # Checkpoints hold the state under these names.
        price_factor, shortlist = f"fuel_factor_{task}", f"shortlist_{task}"
        learnt_factor, cut = float(self.state.get(price_factor, 1.0)), slots.start
        planner = SurveyPlanner(task, budget, wanted, learnt_factor, self._random, tuning)
        repair, share = (
            (NearMissRepair(planner), tuning.first_share) if self._repairs_near_misses(plan, task) else (None, 1.0)
        )
        if cut_share is None:
            planner.budget = budget.holding_back(plan, task, cut, share)
            partial, self.state[shortlist] = first_guess(planner, plan.cut(slots.start))
        else:
            partial = self._reopened(planner, plan)
            cut += int(cut_share * (planner.end_slot(plan, partial.deadline_s) - slots.start))
            planner.budget = budget.holding_back(plan, task, cut, share)
        planes = self.state.get(shortlist, plan.elements[None, :])
        width = self._survey_width(plan, task, planner.end_slot(plan, partial.deadline_s))
        partial = halved(planner, partial, cut, width, self.options.tries, planes)
        partial = best_responses(planner, partial, cut, width, self.options.tries)
        if repair:
            planner.budget = budget
            partial = repair.polished(partial, cut, self._evaluations // 2)
            partial = repair.repaired(partial, tuning.repairs_per_try * self.options.tries)
        patience = tuning.patience_per_try * self.options.tries
        partial = close(planner, partial, narrower(width, tuning.closing_width), patience, repair)
        if repair:
            partial = repair.finished(partial, max(cut - tuning.repolished_slots, slots.start), self._evaluations)
        self.state[price_factor] = np.array(planner.delta_v_factor)
        return deliver(planner, partial)

    def _survey_width(self, plan: MeanPlan, task: int, end: int) -> int:
        """One that ends early can afford more paths. It grows slowly: more tries gain more than wider ones."""
        tuning = self.tuning
        slots, first = plan.model.layout.task_slots[task], self._width / self._growth
        span_share = max((end - slots.start) / len(slots), tuning.least_span_share)
        afforded = tuning.survey_share * min(first / span_share, self.options.width or WIDTHS[1])
        return math.ceil(self._growth**tuning.survey_growth * max(afforded, first))

    def _repairs_near_misses(self, plan: MeanPlan, task: int) -> bool:
        """Near misses are worth the polish's time where one lost target loses all."""
        objective = plan.model.objective(task)
        return self.options.polish and objective.all_or_nothing and objective.demand is Demand.ONCE

    def _reopened(self, planner: SurveyPlanner, plan: MeanPlan) -> PartialPlan:
        """The plan's survey as a partial plan that any new one replaces, due earlier if it is whole and time pays."""
        objective = plan.model.objective(planner.task)
        start_s, partial = objective.task.start_s, planner.judge(plan, objective.task.end_s)
        if objective.rewards_early_finish and not partial.left_out.any():
            outcome = plan.outcome(planner.task)
            span_s = outcome.accesses.time_s[outcome.chosen].max(initial=start_s) - start_s
            partial = planner.with_deadline(partial, start_s + span_s * self._random.uniform(*self.tuning.span_shares))
        return replace(partial, value=-math.inf)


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
