"""The scheduler's thorough mode as a pygmo algorithm, alone and together with small changes to the burns."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from overflight.models.constants import DAY_S, Floats
from overflight.models.detector.swath import SAME_PASS_S
from overflight.models.propagator.burns import Burn, burns_at
from overflight.models.propagator.spacecraft import largest_burn_m_s
from overflight.models.records import Records, in_time_order, joined
from overflight.models.scheduler.scheduler import Schedule, schedule_of
from overflight.models.scheduler.table import AccessTable, access_table
from overflight.models.scheduler.timeline.bound import can_be_bounded, priority_bound
from overflight.models.scheduler.timeline.optimizer import Preferences, ScheduleOptimizer, events_of
from overflight.problems.family import SearchAlgorithm, Settings
from overflight.problems.observation.claims.schedules import PRIORITY_BOUND
from overflight.problems.observation.decoding.correction import corrected
from overflight.problems.observation.planning.layout import TIME_DECIMALS
from overflight.problems.observation.planning.mission import model_behind
from overflight.problems.observation.planning.plan import NumericalPlan, Plan
from overflight.problems.observation.planning.scoring import fuel_charge, scored
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.search.exact.algorithm import ExactSearch

_TRIAL_MOVES_PER_WINDOW, _LONGEST_TRIAL_S, _TRIAL_HEAT = 60, 0.1, 0.5
_S_PER_FLOWN_DAY, _S_PER_TRIAL = 1e-3, 3e-3
_LEAST_GAIN = 1e-9
_PRICES, _BOUND_SHARE = "priority_prices", 0.12


class ScheduleOptions(Settings):
    effort: float = Field(default=1.0, gt=0, le=1e4, description="About the CPU seconds of the first round.")
    growth: float = Field(default=1.0, ge=0, le=2, description="Round n gets n to this power times as much.")


class ScheduleSearch(SearchAlgorithm):
    """It anneals the schedule of the island's best plan, and leaves the burns as they are."""

    options_model = ScheduleOptions

    @classmethod
    def first_vectors(cls, scenario: Scenario, count: int) -> Floats | None:
        return ExactSearch.first_vectors(scenario, count)

    def evolve(self, population: Any) -> Any:
        plan = self._best_plan(population)
        if tasks := plan.model.layout.schedule_shape.tasks:
            effort_s = self.options.effort * (self.round_index + 1) ** self.options.growth
            for task in tasks:
                plan = self._improved(plan, task, effort_s / len(tasks))
        return _with_plan(population, plan)

    def _best_plan(self, population: Any) -> NumericalPlan:
        """As it is flown numerically."""
        model, vector = model_behind(population), population.get_x()[population.get_f()[:, 0].argmin()]
        plan = Plan.from_vector(model, vector)
        if model.layout.is_open_loop(vector):
            return plan
        flown = corrected(plan).trajectories if plan.fuel_kg else Plan.coasting(model, plan.elements).trajectories
        return Plan.of_burns(model, plan.elements, [own.burns[: model.layout.slot_count] for own in flown])

    def _improved(self, plan: NumericalPlan, task: int, effort_s: float) -> NumericalPlan:
        optimizer = _optimizer_of(plan, task)
        for _ in optimizer.improve(effort_s, self.seed + task):
            self.offer(lambda: _rescheduled(plan, task, optimizer).vector())
        optimizer.finish()
        if plan.model.has_fixed_flights and len(plan.model.scenario.tasks) == 1 and can_be_bounded(optimizer.timeline):
            bound, self.state[_PRICES] = priority_bound(
                optimizer.timeline, self.state.get(_PRICES), _BOUND_SHARE * effort_s
            )
            self.state[PRIORITY_BOUND] = np.array(min(bound, float(self.state.get(PRIORITY_BOUND, math.inf))))
        return min(_rescheduled(plan, task, optimizer, is_finished=True), plan, key=lambda own: own.fitness)


class JointSearch(ScheduleSearch):
    """It tries a change to one satellite's burns, lets the schedule settle round it, and keeps what gains."""

    def _improved(self, plan: NumericalPlan, task: int, effort_s: float) -> NumericalPlan:
        model, random = plan.model, np.random.default_rng(self.seed + task)
        movable = [k for k, own in enumerate(model.scenario.satellites) if own.may_burn]
        while effort_s > 0 and movable:
            satellite = movable[random.integers(len(movable))]
            tried = plan.with_burns(satellite, _changed_burns(plan, satellite, task, random))
            effort_s -= _S_PER_TRIAL + _S_PER_FLOWN_DAY * model.scenario.tasks[-1].end_s / DAY_S
            if tried.penalty > plan.penalty or tried.trajectories[satellite].lost:
                continue
            outcome = plan.outcomes[task]
            table = access_table(tried.accesses, outcome.accesses.orders, outcome.accesses.resources, is_booked=True)
            optimizer = ScheduleOptimizer(table)
            optimizer.restore(_followed(outcome, table, satellite))
            optimizer.fill()
            optimizer.anneal_satellite(
                satellite, _TRIAL_MOVES_PER_WINDOW, _LONGEST_TRIAL_S, _TRIAL_HEAT, int(random.integers(2**31))
            )
            effort_s -= optimizer.work_s
            tried = _rescheduled(tried, task, optimizer) if _may_gain(plan, tried, task, optimizer) else plan
            if _standing(tried) < _standing(plan) - _LEAST_GAIN:
                plan = tried
                self.offer(plan.vector)
        return plan


def _optimizer_of(plan: NumericalPlan, task: int) -> ScheduleOptimizer:
    optimizer = ScheduleOptimizer(plan.outcomes[task].accesses)
    optimizer.restore(plan.outcomes[task].preferences)
    return optimizer


def _rescheduled(
    plan: NumericalPlan, task: int, optimizer: ScheduleOptimizer, is_finished: bool = False
) -> NumericalPlan:
    return plan.preferring(task, schedule_of(optimizer).preferences, is_finished)


def _standing(plan: NumericalPlan) -> float:
    return plan.fitness + fuel_charge(plan.model, plan.trajectories)


def _may_gain(plan: NumericalPlan, tried: NumericalPlan, task: int, optimizer: ScheduleOptimizer) -> bool:
    """Most trials lose targets, and need not be scored."""
    outcome = scored(plan.model, schedule_of(optimizer))
    return outcome.value > plan.outcomes[task].value or tried.fuel_cost_kg < plan.fuel_cost_kg


def _changed_burns(plan: NumericalPlan, satellite: int, task: int, random: np.random.Generator) -> Records[Burn]:
    """One is dropped, resized or moved, or one along the track is added: mostly early, when it shifts the most."""
    model, burns, kind = plan.model, plan.trajectories[satellite].burns.copy(), random.random()
    spacecraft, end_s = model.numerical_fleet[satellite], model.scenario.tasks[task].end_s
    most_m_s = min(largest_burn_m_s(spacecraft, spacecraft.mass_kg), model.layout.max_impulse_m_s)
    if len(burns) and (kind < 0.6 or len(burns) >= model.layout.slot_count):
        index = random.integers(len(burns))
        if kind < 0.1:
            return burns[np.arange(len(burns)) != index]
        if kind < 0.45:
            burns["along_m_s"][index] += random.normal() * most_m_s * 10 ** random.uniform(-2.5, -0.5)
        else:
            burns["time_s"][index] += random.normal() * 10 ** random.uniform(2.0, 4.0)
    else:
        first_s = max(spacecraft.first_burn_s, 0.0)
        along_m_s = random.choice([-1, 1]) * most_m_s * 10 ** random.uniform(-1.3, 0.0)
        time_s = first_s + (end_s - first_s) * 0.7 * random.random() ** 3
        burns = joined([burns, burns_at(np.array([time_s]), np.array([[0.0, along_m_s, 0.0]]))])
    burns["time_s"] = np.clip(burns["time_s"], 0.0, end_s - 1.0).round(TIME_DECIMALS)
    burns["along_m_s"] = np.clip(burns["along_m_s"], -most_m_s, most_m_s)
    return in_time_order(burns)


def _followed(before: Schedule, table: AccessTable, satellite: int) -> Preferences:
    """The schedule, with one satellite's events as much later as its passes now are."""
    old, new = (np.flatnonzero(own.satellite == satellite) for own in (before.accesses, table))
    times_s, lates_s = [0.0], [0.0]
    by_target = dict[int, list[float]]()
    for target, time_s in zip(table.target[new].tolist(), table.time_s[new].tolist(), strict=True):
        by_target.setdefault(target, []).append(time_s)
    for target, time_s in zip(before.accesses.target[old].tolist(), before.accesses.time_s[old].tolist(), strict=True):
        late_s = min((own_s - time_s for own_s in by_target.get(target, ())), key=abs, default=math.inf)
        if abs(late_s) < SAME_PASS_S:
            times_s.append(time_s)
            lates_s.append(late_s)
    shifted = []
    for own in before.preferences:
        late_s = np.interp(own["start_s"], times_s, lates_s) * (own["satellite"] == satellite)
        shifted.append(events_of(own["satellite"], own["subject"], own["start_s"] + late_s, own["end_s"] + late_s))
    return Preferences(*shifted)


def _with_plan(population: Any, plan: NumericalPlan) -> Any:
    vector, worst = np.clip(plan.vector(), *plan.model.layout.bounds), int(population.get_f()[:, 0].argmax())
    fitness = population.problem.fitness(vector)
    if fitness[0] <= population.get_f()[worst, 0] and not (population.get_x() == vector).all(axis=1).any():
        population.set_xf(worst, vector, fitness)
    return population
