"""The beam search as a pygmo algorithm."""

import functools
import math
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from overflight.optim.beam.drafts import Draft, Drafter, is_hurried
from overflight.optim.beam.economy import Purse, purse_for
from overflight.optim.beam.effort import first_width
from overflight.optim.beam.lines import Line, keep, lines_of, task_promise, world_behind
from overflight.optim.beam.polish import polish
from overflight.optim.beam.rolling import roll
from overflight.optim.beam.scouting import scout
from overflight.optim.beam.survey import close, deliver, sweep
from overflight.problems.family import SearchAlgorithm, Settings
from overflight.problems.observation.planning.decoder import true_outcomes
from overflight.problems.observation.planning.mission import outcomes, task_problem
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.planes import draw_angles
from overflight.problems.observation.planning.reach import reachable
from overflight.problems.observation.planning.task import penalty
from overflight.problems.observation.scenario import Task

_APPETITES = {"survey": 1.55, "revisit": 0.85, "track": 1.0}  # a task's first share of the fuel, against an even one
_SHARE_SPREAD = 0.12  # of the share's logarithm, in later rounds
_WIDTH_FACTORS = {"revisit": 2, "track": 6}  # these beams are flown once, and a track's nodes are cheap
_FIRST_EVALUATIONS, _MOST_EVALUATIONS = 40, 150  # of the polish, per window
_POLISH_GAIN = 0.1  # a plan that is farther behind is not polished
_FRESH_START_CHANCE = 0.5  # in a later round, for a plan that is not worth building on
_REPAIRS, _BEARABLE_LOSS = 2, 0.015  # a task that loses more of its score in the full model is planned again
_CUT_SHARES = (-0.3, 0.7)  # of a task: where a later round cuts it. Below zero is the start.
_SPAN_SHARES = (0.88, 1.0)  # of a survey's finishing time: the deadline that a later round aims at
_PATIENCE_PER_TRY = 12


class BeamOptions(Settings):
    width: int | None = Field(
        None, ge=1, le=10**6, description="Paths kept in the first round. By default, as many as take a few seconds."
    )
    growth: float = Field(
        0.6, ge=0, le=2, description="The width of round n is the first round's times n to this power."
    )
    polish: bool = Field(True, description="Whether each new plan of a task is polished before it is judged.")
    tries: int = Field(3, ge=1, le=1000, description="How often a survey's tail is regrown at each cut.")


class BeamSearch(SearchAlgorithm):
    """Each round takes the most promising plan of the population, and tries to better it task by task.

    A task that changes leaves the satellites elsewhere, so all tasks after it are then planned afresh.
    """

    options_model = BeamOptions

    def evolve(self, population: Any) -> Any:
        world, self._random = world_behind(population), np.random.default_rng(self.seed)
        growth = (self.round_index + 1) ** self.options.growth
        self._width = math.ceil(growth * (self.options.width or first_width(world)))
        self._evaluations = min(round(growth * _FIRST_EVALUATIONS), _MOST_EVALUATIONS)
        lines, prices = lines_of(world, population)
        line = max(lines, key=lambda line: line.promise(prices))
        afresh = not line.searched and (self.round_index == 0 or self._random.random() < _FRESH_START_CHANCE)
        plan = self._bettered(line.plan, 0, prices, None if afresh else line.promise(prices))
        for _ in range(_REPAIRS):
            if plan is line.plan or (task := _first_spoilt_task(plan)) is None:
                break
            plan = self._bettered(plan, task, prices, None)
        return keep(population, [*lines, Line.of(plan)], prices)

    def _bettered(self, plan: Plan, first_task: int, prices: list[float], to_beat: list[float] | None) -> Plan:
        """Try the tasks in turn. From the first that beats its promise, or with none `to_beat`, all are new."""
        for task in range(first_task, len(prices)):
            price, bar = prices[task], to_beat[task] if to_beat else -math.inf
            tried, cut = self._plan_task(plan, task, price, afresh=not to_beat)
            if self.options.polish and task_promise(tried, task, price) > bar - _POLISH_GAIN * abs(bar):
                tried = polish(tried, task, price, self._evaluations, cut)
            tried = max(_coasting(plan, task), tried, key=functools.partial(task_promise, task=task, price=price))
            if task_promise(tried, task, price) > bar:
                plan, to_beat = tried, None
        return plan

    def _plan_task(self, plan: Plan, task: int, later_price: float, afresh: bool) -> tuple[Plan, int]:
        """A plan to the end of `task`, with the tasks before it as in `plan`, and the slot where it was cut."""
        rule, slots = plan.world.scenario.tasks[task], plan.world.layout.task_slots[task]
        purse = purse_for(plan, task, self._fuel_share(plan.world.scenario.tasks[task:]), later_price)
        cut_share = 0.0 if afresh else max(self._random.uniform(*_CUT_SHARES), 0.0)
        plan = plan.cut(slots.stop)
        if _is_hopeless(plan, task) and not penalty(coasting := _coasting(plan, task)):
            return coasting, slots.stop
        if _wants_each_once(rule):
            return self._plan_once(plan, task, purse, None if afresh else cut_share), slots.start
        cut, everyone = slots.start + int(cut_share * len(slots)), self._random.permutation(len(plan.flights)).tolist()
        if cut == 0 and plan.world.layout.planes and not afresh:
            plan = Plan.starting(plan.world, draw_angles(plan.world.scenario, self._random))
        return roll(plan, task, cut, everyone, purse, self._width * _WIDTH_FACTORS[rule.kind], self._random), cut

    def _fuel_share(self, tasks: tuple[Task, ...]) -> float:
        """The first of `tasks`' share of the speed that is left. Varying it is how the islands search the split."""
        if len(tasks) == 1:
            return 1.0
        spread = _SHARE_SPREAD * self._random.standard_normal() * (self.round_index > 0)
        return min(_APPETITES[tasks[0].kind] * math.exp(spread) / len(tasks), 1.0)

    def _plan_once(self, plan: Plan, task: int, purse: Purse, cut_share: float | None) -> Plan:
        """With no `cut_share`, nothing of the plan's own survey is kept."""
        slots, wanted = plan.world.layout.task_slots[task], reachable(plan, task).astype(float)
        if not wanted.any():
            return _coasting(plan, task)
        hardness, fuel_factor, shortlist = (f"{name}_{task}" for name in ("hardness", "fuel_factor", "shortlist"))
        learnt = self.state.get(hardness, np.zeros(len(wanted))), float(self.state.get(fuel_factor, 1.0))
        drafter, cut = Drafter(task, purse, wanted, *learnt, self._random), slots.start
        if cut_share is None:
            draft, self.state[shortlist] = scout(drafter, plan.cut(slots.start))
        else:
            draft = self._reopened(drafter, plan)
            cut += int(cut_share * (drafter.end_slot(plan, draft.deadline_s) - slots.start))
        planes = self.state.get(shortlist, plan.angles_rad[None, :])
        draft = sweep(drafter, draft, cut, self._width, self.options.tries, planes)
        draft = close(drafter, draft, self._width, _PATIENCE_PER_TRY * self.options.tries)
        self.state[hardness], self.state[fuel_factor] = drafter.hardness, np.array(drafter.fuel_factor)
        return deliver(drafter, draft)

    def _reopened(self, drafter: Drafter, plan: Plan) -> Draft:
        """The plan's survey as a draft that any new one replaces, due earlier if it is complete and time pays."""
        rule = plan.world.scenario.tasks[drafter.task]
        draft = drafter.judge(plan, rule.end_s)
        if is_hurried(rule) and not draft.left_out.any():
            outcome = task_problem(plan.world.scenario, drafter.task).outcome_of(plan)
            span_s = (
                outcome.harvest.time_s[outcome.listed].max(initial=rule.start_s) - rule.start_s
            ) * self._random.uniform(*_SPAN_SHARES)
            draft = drafter.with_deadline(draft, rule.start_s + span_s)
        return replace(draft, value=-math.inf)


def _coasting(plan: Plan, task: int) -> Plan:
    slots = plan.world.layout.task_slots[task]
    return plan.cut(slots.start).coasting_to(slots.stop)


def _is_hopeless(plan: Plan, task: int) -> bool:
    """Whether a task that pays only for all its targets can't have them, while a later one could use the fuel."""
    tasks = plan.world.scenario.tasks
    all_or_nothing = tasks[task].objective == "ctoc11" and tasks[task].kind != "track"
    return all_or_nothing and task < len(tasks) - 1 and not reachable(plan, task).all()


def _first_spoilt_task(plan: Plan) -> int | None:
    """One lost look can zero a task, and later rounds would go on building on it."""
    for task, (planned, true) in enumerate(zip(outcomes(plan), true_outcomes(plan), strict=True)):
        if true.score < (1 - _BEARABLE_LOSS) * planned.score:
            return task
    return None


def _wants_each_once(task: Task) -> bool:
    return task.kind == "survey" or (task.kind == "track" and task.objective in ("earliest", "least_fuel"))
