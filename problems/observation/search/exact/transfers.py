"""Large burns: changes of plane and of height that lie beyond the reach of a program about the plan in hand.

Transfers are drawn at random and flown numerically. A program about the most promising then finds the passes.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from overflight.models.constants import Flags, Floats
from overflight.models.detector.near_accesses import BurnReach
from overflight.models.propagator.burns import Burn, burns_at
from overflight.models.records import Records, joined
from overflight.problems.family import SETTLED
from overflight.problems.observation.claims.bounds import within_reach
from overflight.problems.observation.objectives.base import Demand
from overflight.problems.observation.planning.layout import TIME_DECIMALS, period_of_s
from overflight.problems.observation.planning.mission import model_behind
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.planning.plan import NumericalPlan
from overflight.problems.observation.search.exact.algorithm import ExactSearch
from overflight.problems.observation.search.exact.goal import Goal, counts_of
from overflight.problems.observation.search.exact.linear_flight import LinearFlight
from overflight.problems.observation.search.exact.planner import Planner
from overflight.problems.observation.search.exact.reachable_passes import contacts_in_reach, looks_in_reach
from overflight.problems.observation.search.exact.selection import Scope
from overflight.problems.observation.targets.reach import usable_m_s

_AXES = np.array([[0.0, 1.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, -1.0]])
_INSIDE_LIMITS = 0.9999
_FLIGHT_COST_S, _COST_S_PER_S, _COST_S_PER_TARGET_S = 1.5e-3, 3e-9, 2e-10
_REACH_COST = 3.0  # in flights


class TransferSearch(ExactSearch):
    """It shares the exact search's plans, and proves nothing."""

    def evolve(self, population: Any) -> Any:
        if self.state.get(SETTLED, False):
            return population
        planner = self._planner(model_behind(population), population)
        while planner.effort.spent_s < self._effort_s and _try_transfers(planner):
            pass
        return self._with_plans_of(planner, population)


def _try_transfers(planner: Planner) -> bool:
    """One step, for one satellite. Returns whether any satellite could afford a transfer in a better plan."""
    tuning, random, leader, scenario = planner.tuning, planner.random, planner.leader, planner.model.scenario
    undone = _undone(leader)
    goal = planner.score_goal if any(own.any() for own in undone) else planner.score_goal.narrowed(leader)
    usable = {
        k: usable_m_s(scenario, scenario.satellites[k], goal.most_kg, goal.dues_s[-1]) for k in planner.movable(leader)
    }
    if not (able := [k for k, m_s in usable.items() if m_s > tuning.least_transfer_m_s]):
        return False
    satellite = int(random.choice(able))
    plans = []
    for _ in range(tuning.transfers_per_step):
        plan = leader.with_burns(satellite, _drawn_burns(planner, satellite, usable[satellite], goal.dues_s[-1]))
        planner.effort.spent_s += _flight_cost_s(planner.model)
        if satellite in planner.movable(plan) and not plan.penalty:
            plans.append(plan)
    if not plans:
        return True
    plans.sort(key=goal.value, reverse=True)
    planner.consider(plans[0])
    if goal.points(counts_of(plans[0])) >= goal.points(counts_of(leader)):
        planner.tidy(plans[0], planner.score_goal)
    rivals = plans[: tuning.transfers_compared // 2] + plans[len(plans) // 2 :][: tuning.transfers_compared // 2]
    about = max(rivals, key=lambda plan: (_promise(planner, plan, satellite, goal, undone), goal.value(plan)))
    spare_kg = tuning.transfer_spare_m_s * LinearFlight(about, satellite).kg_per_m_s
    scope = Scope((satellite,), round(tuning.first_passes), max(tuning.trusts_s), is_thorough=False)
    planner.attempt(about, scope, replace(goal, most_kg=min(goal.most_kg, about.fuel_cost_kg + spare_kg)), tuning.nodes)
    return True


def _undone(plan: NumericalPlan) -> list[Flags]:
    """Per task, the targets at which some plan could yet gain."""
    return [
        within_reach(plan.model.scenario, task) & ((own.counts == 0) | (own.objective.demand is Demand.REPEAT))
        for task, own in enumerate(plan.outcomes)
    ]


def _promise(planner: Planner, plan: NumericalPlan, satellite: int, goal: Goal, undone: list[Flags]) -> float:
    """The points of what the plan does, and of what it could do by a small shift. Targets that are new count double."""
    linear, points = LinearFlight(plan, satellite), 0.0
    reach = BurnReach(np.array([0.0, linear.end_s]), np.array([0.0, max(planner.tuning.trusts_s)]), 0.0, 0.0)
    planner.effort.spent_s += _REACH_COST * _flight_cost_s(plan.model)
    for task, (score, counts) in enumerate(zip(goal.scores, counts_of(plan), strict=True)):
        looks = looks_in_reach(
            linear, task, np.flatnonzero((score.prices > 0) & (counts == 0)), goal.dues_s[task], reach
        )
        if plan.model.scenario.downlink:
            looks = looks[looks["time_s"] < contacts_in_reach(linear, task, reach)["time_s"].max(initial=0.0)]
        hoped = (counts > 0) | np.isin(np.arange(len(counts)), looks["site"])
        points += float((score.prices * (1 + undone[task]))[hoped].sum())
    return points


def _drawn_burns(planner: Planner, satellite: int, usable_m_s: float, due_s: float) -> Records[Burn]:
    """One transfer or two, at the start or after the first of the burns that the satellite has."""
    tuning, random, scenario = planner.tuning, planner.random, planner.model.scenario
    linear = LinearFlight(planner.leader, satellite)
    period_s, own, from_s = (
        period_of_s(scenario, linear.body),
        linear.trajectory.asked_burns,
        linear.body.limits.first_burn_s,
    )
    most_m_s = linear.most_m_s
    if linear.spacecraft.has_thruster and not linear.has_weak_thruster:  # A longer burn turns no plane.
        most_m_s = min(most_m_s, linear.acceleration_m_s2 * period_s / 3)
    gap_s = linear.body.limits.min_impulse_gap_s + 1.0 + min(most_m_s, usable_m_s) / linear.acceleration_m_s2
    parts = [own[:0]]
    if random.random() < tuning.later_transfer_chance:
        cut_s = random.uniform(from_s, max(due_s, from_s))
        parts = [own[own["time_s"] < cut_s]]
        from_s = max(cut_s, parts[0]["time_s"].max(initial=-math.inf) + gap_s)
    least_m_s, is_logarithmic = tuning.least_transfer_m_s, random.random() < 0.5
    share = (least_m_s / usable_m_s) ** random.random() if is_logarithmic else min(random.uniform(0.1, 1.1), 1.0)
    first_share = random.random() if random.random() < tuning.second_transfer_chance else 1.0
    for part in (first_share, 1 - first_share)[: 1 + (first_share < 1)]:
        size_m_s = _INSIDE_LIMITS * share * part * usable_m_s
        count = math.ceil(size_m_s / (_INSIDE_LIMITS * most_m_s))
        # Burns half a revolution apart keep the orbit round, and turn the plane one way if they change sides.
        unit_s = period_s * random.choice([0.5, 1.0])
        steps = np.arange(count) * math.ceil(gap_s / unit_s)
        impulses = np.tile(size_m_s / count * _drawn_direction(random), (count, 1))
        impulses[:, 2] *= (-1.0) ** (steps * (unit_s < period_s))
        times_s = from_s + random.uniform(0, period_s) * (random.random() > tuning.at_once_chance) + steps * unit_s
        parts.append(burns_at(np.round(times_s + 10.0**-TIME_DECIMALS, TIME_DECIMALS), impulses))
        from_s = times_s[-1] + gap_s
    burns = joined(parts)
    return burns[burns["time_s"] < scenario.tasks[-1].end_s][: planner.model.layout.slot_count]


def _drawn_direction(random: np.random.Generator) -> Floats:
    """Along an axis, or less often anywhere."""
    if (axis := random.integers(len(_AXES) + 2)) < len(_AXES):
        return np.array(_AXES[axis])
    direction = random.standard_normal(3) * (0.5, 1.0, 1.0)
    return direction / math.hypot(*direction)


def _flight_cost_s(model: MissionModel) -> float:
    end_s, targets = model.scenario.tasks[-1].end_s, len(model.scenario.targets)
    return _FLIGHT_COST_S * len(model.scenario.tasks) + end_s * (_COST_S_PER_S + _COST_S_PER_TARGET_S * targets)
