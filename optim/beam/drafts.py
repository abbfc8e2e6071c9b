"""Drafts of a survey: plans that run to a deadline and may leave targets out, and the move that varies one."""

from dataclasses import dataclass

import numpy as np

from overflight.models.constants import Floats
from overflight.optim.beam.briefs import Goal, once_brief, once_values, points_per_score, points_per_target
from overflight.optim.beam.economy import Purse, spent_m_s
from overflight.optim.beam.replanning import Fuel, harvest_so_far, replan
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.planning.task import penalty
from overflight.problems.observation.scenario import Task

# In points per unit of an early look's score: what a target is worth to the beam, and what one left out costs.
_BEAM_PRICE, _LEFT_OUT_PRICE = 1.4, 3.3
_FUEL_SHARE = 0.033  # the whole allowance is priced at this share of all targets' prices
_DELIVERY_RESERVE = 0.015  # of the allowance, for the last transmissions
_OVERDRAFT_TARGETS = 100.0  # what overdrawing by the whole allowance costs a draft
_HARDEST, _LEARNING_RATE = 4.0, 0.03  # a target that is always left out comes to cost this many prices more
_AIMED_USE, _FUEL_FACTORS = 0.95, (0.2, 20.0)  # the fuel's price moves until drafts use this share of the allowance


@dataclass(frozen=True, eq=False)
class Draft:
    plan: Plan
    deadline_s: float
    value: float
    left_out: Floats
    """Per target, 1 where it is wanted and not seen."""
    finish_s: float


@dataclass
class Drafter:
    """Makes and judges the drafts of one task, and learns which targets tend to be left out and what fuel costs."""

    task: int
    purse: Purse
    wanted: Floats
    """Per target, 1 or 0."""
    hardness: Floats
    """Per target, how often of late it was left out."""
    fuel_factor: float
    random: np.random.Generator

    def prices(self, plan: Plan, deadline_s: float) -> Floats:
        scenario = plan.world.scenario
        rule = scenario.tasks[self.task]
        if rule.objective == "ctoc11":
            return self.wanted * _BEAM_PRICE * points_per_score(rule, deadline_s)
        return self.wanted * points_per_target(scenario, rule)

    def end_slot(self, plan: Plan, deadline_s: float) -> int:
        return int(np.searchsorted(plan.world.layout.edges_s, deadline_s - 1e-6))

    def judge(self, plan: Plan, deadline_s: float) -> Draft:
        world, harvest = plan.world, harvest_so_far(plan, self.task)
        rule, slots = harvest.task, world.layout.task_slots[self.task]
        prices = self.prices(plan, deadline_s) * _LEFT_OUT_PRICE / _BEAM_PRICE
        values = once_values(harvest, Goal(deadline_s, prices))
        listed = harvest.best(harvest.singles(values))
        left_out = self.wanted.copy()
        left_out[harvest.target[listed]] = 0
        per_m_s = max(self.purse.later_per_m_s, self._fuel_price(prices) * (1.0 if rule.objective == "ctoc11" else 0.1))
        overdraft = max(plan.fuel_kg(slots) / max(self.purse.total_kg, 1e-9) - 1, 0.0)
        value = values[listed].sum() - prices.sum() - per_m_s * spent_m_s(plan, slots).sum() - penalty(plan)
        value -= _OVERDRAFT_TARGETS * min(overdraft, 1.0) * prices.mean()
        return Draft(plan, deadline_s, float(value), left_out, float(harvest.time_s[listed].max(initial=rule.start_s)))

    def move(
        self,
        draft: Draft,
        cut: int,
        satellites: list[int],
        width: int,
        premium: Floats | float,
        *,
        afresh: bool,
        passes: int,
    ) -> Draft:
        """Re-plan `satellites` in turn from the slot `cut`. If `afresh`, their old tails are forgotten first."""
        plan, end = draft.plan, self.end_slot(draft.plan, draft.deadline_s)
        whole, burnt_kg = plan.world.layout.task_slots[self.task], self._burnt_kg(plan, end)
        prices = self.prices(plan, draft.deadline_s)
        goal = Goal(draft.deadline_s, prices * premium * (1 + self.hardness))
        per_m_s = max(self.purse.later_per_m_s, self._fuel_price(prices * np.min(premium)))
        plan = plan.cut(cut, satellites) if afresh else plan
        for turn in range(passes):
            satellite = satellites[turn % len(satellites)]
            slots = range(min(cut, plan.flights[satellite].planned), end)
            brief = once_brief(plan.cut(slots.start, [satellite]), self.task, satellite, goal)
            others_kg = burnt_kg.sum() - burnt_kg[satellite]
            start_kg = plan.flights[satellite].mass_kg(whole.start)
            most_kg = min(start_kg - self.purse.min_mass_kg[satellite], self.purse.total_kg - others_kg)
            reserve = _DELIVERY_RESERVE if plan.world.scenario.downlink and end < whole.stop else 0.0
            fuel = Fuel(
                per_m_s,
                start_kg - most_kg * (1 - reserve),
                float(self.purse.allowance_m_s[satellite]) / (end - whole.start),
            )
            plan = replan(plan, self.task, satellite, slots, brief, fuel, width, self.random)
            burnt_kg[satellite] = start_kg - plan.flights[satellite].mass_kg(end)
        return self.judge(plan, draft.deadline_s)

    def share_left(self, draft: Draft) -> float:
        return float(draft.left_out.sum() / self.wanted.sum())

    def learn(self, draft: Draft) -> None:
        """Note a draft whose tail is new."""
        self.hardness = self.hardness + _LEARNING_RATE * (_HARDEST * draft.left_out - self.hardness)
        if self.purse.total_kg > 0:
            used = draft.plan.fuel_kg(draft.plan.world.layout.task_slots[self.task]) / self.purse.total_kg
            self.fuel_factor = float(np.clip(self.fuel_factor * np.exp(used - _AIMED_USE), *_FUEL_FACTORS))

    def with_deadline(self, draft: Draft, deadline_s: float) -> Draft:
        end = self.end_slot(draft.plan, deadline_s)
        return self.judge(draft.plan.cut(end).coasting_to(end), deadline_s)

    def _fuel_price(self, prices: Floats) -> float:
        return float(self.fuel_factor * _FUEL_SHARE * prices.sum() / max(self.purse.allowance_m_s.sum(), 1e-3))

    def _burnt_kg(self, plan: Plan, end: int) -> Floats:
        """What each satellite burns in the task, or its even share where it is not planned yet."""
        start = plan.world.layout.task_slots[self.task].start
        mass_kg = np.array([flight.mass_kg(start) for flight in plan.flights])
        share_kg = (
            (mass_kg - self.purse.min_mass_kg)
            * self.purse.total_kg
            / max((mass_kg - self.purse.min_mass_kg).sum(), 1e-9)
        )
        return np.array(
            [mass_kg[k] - f.mass_kg(end) if f.planned >= end else share_kg[k] for k, f in enumerate(plan.flights)]
        )


def is_hurried(task: Task) -> bool:
    """Whether finishing early pays."""
    return task.objective in ("ctoc11", "earliest")


def by_freedom(plan: Plan) -> list[int]:
    """Satellites that can look at any time go first: they take most, and leave the others the least."""
    return sorted(range(len(plan.flights)), key=lambda k: plan.world.crafts[k].camera.minds_sky)
