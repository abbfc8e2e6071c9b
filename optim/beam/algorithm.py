"""The beam search as a pygmo algorithm."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from overflight.optim.beam.drafts import Drafter
from overflight.optim.beam.economy import Purse, purse_for
from overflight.optim.beam.effort import first_width
from overflight.optim.beam.lines import Line, keep, lines_of, world_behind
from overflight.optim.beam.polish import PolishOptions, polish
from overflight.optim.beam.rolling import roll
from overflight.optim.beam.survey import close, deliver, scout, sweep
from overflight.problems.family import SearchAlgorithm, Settings
from overflight.problems.observation.planning.mission import task_problem
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.reach import reachable

_DELIVERY_WIDTH = 48
_SHARE_SPREAD = 0.15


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
        world, self._random = world_behind(population, "beam"), np.random.default_rng(self.seed)
        self._width = math.ceil(
            (self.options.width or first_width(world)) * (self.round_index + 1) ** self.options.growth
        )
        lines, prices = lines_of(world, population)
        line = max(lines, key=lambda line: line.promise(prices))
        plan, changed = line.plan, self.round_index == 0 and not line.searched
        for task in range(len(world.scenario.tasks)):
            tried = self._plan_task(plan, task, prices[task], afresh=changed)
            if changed or Line.task_promise(tried, task, prices[task]) > 0.9 * line.promise(prices)[task]:
                tried = polish(tried, task, prices[task], PolishOptions()) if self.options.polish else tried
            if changed or Line.task_promise(tried, task, prices[task]) > line.promise(prices)[task]:
                plan, changed = tried, True
        return keep(population, [*lines, Line.of(plan)], prices)

    def _plan_task(self, plan: Plan, task: int, later_price: float, afresh: bool) -> Plan:
        """A plan to the end of `task`, with the tasks before it as in `plan`."""
        scenario, slots, random = plan.world.scenario, plan.world.layout.task_slots[task], self._random
        rule, later_tasks = scenario.tasks[task], len(scenario.tasks) - task - 1
        once = rule.kind == "survey" or (rule.kind == "track" and rule.objective in ("earliest", "least_fuel"))
        share = 1.0
        if later_tasks:
            share = (
                (1.6 if once else 1.0)
                / (later_tasks + 1)
                * math.exp(_SHARE_SPREAD * random.standard_normal() * (self.round_index > 0))
            )
        purse = purse_for(plan, task, min(share, 1.0), later_price)
        if once:
            return self._plan_once(plan.cut(slots.stop), task, purse, afresh)
        everyone = [int(k) for k in random.permutation(len(plan.flights))]
        width = self._width * (8 if rule.kind == "track" else 2)
        return roll(plan.cut(slots.stop), task, slots.start, everyone, purse, width, random)

    def _plan_once(self, plan: Plan, task: int, purse: Purse, afresh: bool) -> Plan:
        world, random = plan.world, self._random
        rule, slots = world.scenario.tasks[task], world.layout.task_slots[task]
        wanted = reachable(plan, task).astype(float)
        hardness = self.state.get(f"hardness_{task}", np.zeros(len(wanted)))
        drafter = Drafter(task, purse, wanted, hardness, float(self.state.get(f"fuel_factor_{task}", 1.0)), random)
        if not wanted.any():
            return plan.cut(slots.start).coasting_to(slots.stop)
        first_cut = slots.start
        if afresh:
            draft = scout(drafter, plan.cut(slots.start))
        else:
            finish_s = drafter.judge(plan, rule.end_s)
            span_s = rule.end_s - rule.start_s
            if rule.objective in ("ctoc11", "earliest") and not finish_s.left_out.any():
                outcome = task_problem(world.scenario, task).outcome_of(plan)
                span_s = (outcome.harvest.time_s[outcome.listed].max() - rule.start_s) * random.uniform(0.95, 1.0)
            draft = drafter.with_deadline(finish_s, rule.start_s + span_s)
            first_cut += int(
                max(random.uniform(-0.4, 0.6), 0) * (drafter.end_slot(plan, draft.deadline_s) - slots.start)
            )
            draft = replace(draft, value=-math.inf)
        draft = close(drafter, sweep(drafter, draft, first_cut, self._width, self.options.tries), self._width, 16)
        self.state[f"hardness_{task}"], self.state[f"fuel_factor_{task}"] = (
            drafter.hardness,
            np.array(drafter.fuel_factor),
        )
        return deliver(drafter, draft, _DELIVERY_WIDTH)
