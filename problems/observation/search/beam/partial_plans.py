"""Partial plans of a survey, which run to a deadline and may leave targets out, and the move that varies one."""

from dataclasses import dataclass, field

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.scheduler.table import AccessTable
from overflight.problems.observation.objectives.base import OnceObjective
from overflight.problems.observation.objectives.reward import RewardModel, once_values
from overflight.problems.observation.planning.lifetime import lifting_kg, staying_up_kg
from overflight.problems.observation.planning.plan import MeanPlan
from overflight.problems.observation.search.beam.budget import DeltaVBudget
from overflight.problems.observation.search.beam.replanning import DeltaVTerms, Subproblem, replan
from overflight.problems.observation.search.beam.rewards import accesses_so_far, once_rewards
from overflight.problems.observation.search.beam.tuning import BeamTuning

_MOST_TOGETHER = 3  # satellites in one move
_DELIVERY_RESERVE = 0.015  # of the budget, for the last transmissions
_OVERDRAFT_TARGETS = 100.0  # what overdrawing by the whole budget costs


@dataclass(frozen=True, eq=False)
class PartialPlan:
    plan: MeanPlan
    deadline_s: float
    value: float
    left_out: Floats
    """Per target, 1 where it is wanted and not seen."""
    finish_s: float
    accesses: AccessTable
    chosen: Ints


@dataclass(frozen=True)
class Move:
    """Re-plan `satellites` in turn from the slot `cut`, with `beams` searches in all."""

    cut: int
    satellites: list[int]
    beams: int
    width: int
    premium: Floats | float = 1.0
    """Multiplies the targets' prices."""
    afresh: bool = True
    """Whether the satellites' old tails are forgotten first."""
    overlap: float = 0.0
    """As in `PriceSchedule`."""


@dataclass
class SurveyPlanner:
    """Makes and judges one task's partial plans. It learns what delta-v costs."""

    task: int
    budget: DeltaVBudget
    wanted: Floats
    """Per target, 1 or 0."""
    delta_v_factor: float
    random: np.random.Generator
    tuning: BeamTuning = field(default_factory=BeamTuning)

    def objective(self, plan: MeanPlan) -> OnceObjective:
        return plan.model.objective(self.task).seen_as(OnceObjective)

    def prices(self, plan: MeanPlan, deadline_s: float) -> Floats:
        return self.wanted * self.objective(plan).target_prices(deadline_s)

    def worth(self, plan: MeanPlan, deadline_s: float) -> Floats:
        """What leaving each target out costs."""
        return self.tuning.left_out_factor * self.prices(plan, deadline_s)

    def per_m_s(self, plan: MeanPlan, deadline_s: float) -> float:
        own = self._delta_v_price(self.worth(plan, deadline_s)) * self.objective(plan).tie_delta_v_share
        return max(self.budget.later_per_m_s, own)

    def delivery_kg(self, plan: MeanPlan, deadline_s: float) -> float:
        """The fuel that is kept for the transmissions after the deadline."""
        goes_on = self.end_slot(plan, deadline_s) < plan.model.layout.task_slots[self.task].stop
        return _DELIVERY_RESERVE * self.budget.total_kg if plan.model.scenario.downlink and goes_on else 0.0

    def end_slot(self, plan: MeanPlan, deadline_s: float) -> int:
        return int(np.searchsorted(plan.model.layout.edges_s, deadline_s - 1e-6))

    def judge(self, plan: MeanPlan, deadline_s: float) -> PartialPlan:
        objective, accesses = self.objective(plan), accesses_so_far(plan, self.task)
        slots, prices = plan.model.layout.task_slots[self.task], self.worth(plan, deadline_s)
        values = once_values(objective.once_rewards(prices, deadline_s), accesses)
        chosen = accesses.best_singles(values)
        left_out = self.wanted.copy()
        left_out[accesses.target[chosen]] = 0
        per_m_s = self.per_m_s(plan, deadline_s)
        burnt_kg, lift_kg = plan.fuel_in_kg(slots), float(staying_up_kg(plan, self.task).sum())
        overdraft = max((burnt_kg + lift_kg) / max(self.budget.total_kg, 1e-9) - 1, 0.0)
        delta_v_m_s = plan.delta_v_in_m_s(slots) * (1 + lift_kg / max(burnt_kg, 1e-9))
        value = values[chosen].sum() - prices.sum() - per_m_s * delta_v_m_s - plan.penalty_on_the_way
        value -= _OVERDRAFT_TARGETS * min(overdraft, 1.0) * prices.mean()
        finish_s = float(accesses.time_s[chosen].max(initial=objective.task.start_s))
        return PartialPlan(plan, deadline_s, float(value), left_out, finish_s, accesses, chosen)

    def moved(self, partial: PartialPlan, move: Move) -> PartialPlan:
        plan, deadline_s, budget = partial.plan, partial.deadline_s, self.budget
        whole, end = plan.model.layout.task_slots[self.task], self.end_slot(plan, deadline_s)
        (model, per_m_s, factors), burnt_kg = self._beam_prices(plan, deadline_s, move), self._burnt_kg(plan, end)
        total_kg = budget.total_kg - self.delivery_kg(plan, deadline_s)
        plan = plan.cut(move.cut, move.satellites) if move.afresh else plan
        plan = plan.coasting_to(end, plan.model.unsteered)
        for turn in range(move.beams):
            satellite = move.satellites[turn % len(move.satellites)]
            slots = range(min(move.cut, plan.trajectories[satellite].planned), end)
            rewards = once_rewards(plan.cut(slots.start, [satellite]), self.task, satellite, model, factors)
            others_kg = burnt_kg.sum() - burnt_kg[satellite]
            start_kg = plan.trajectories[satellite].mass_kg(whole.start)
            most_kg = min(
                (start_kg - budget.min_mass_kg[satellite]) * total_kg / max(budget.total_kg, 1e-9), total_kg - others_kg
            )
            per_slot = float(budget.allowance_m_s[satellite]) / (end - whole.start)
            terms = DeltaVTerms(per_m_s, start_kg - most_kg, per_slot)
            plan = replan(plan, Subproblem(self.task, satellite, slots, rewards, terms), move.width, self.random)
            left_kg = plan.trajectories[satellite].mass_kg(end) - lifting_kg(plan, self.task, satellite)
            burnt_kg[satellite] = start_kg - left_kg
        return self.judge(plan, deadline_s)

    def spare_kg(self, plan: MeanPlan, deadline_s: float) -> Floats:
        """What each satellite may burn beyond what it does. It is negative where the budget is overdrawn."""
        budget, start = self.budget, plan.model.layout.task_slots[self.task].start
        burnt_kg = self._burnt_kg(plan, self.end_slot(plan, deadline_s))
        own_kg = np.array([trajectory.mass_kg(start) for trajectory in plan.trajectories]) - budget.min_mass_kg
        shared_kg = budget.total_kg - self.delivery_kg(plan, deadline_s) - burnt_kg.sum()
        return np.minimum(own_kg - burnt_kg, shared_kg / len(plan.model.steered))

    def share_left(self, partial: PartialPlan) -> float:
        return float(partial.left_out.sum() / self.wanted.sum())

    def learn(self, partial: PartialPlan) -> None:
        """Note a partial plan whose tail is new."""
        tuning = self.tuning
        if self.budget.total_kg > 0:
            used = (
                self._burnt_kg(partial.plan, self.end_slot(partial.plan, partial.deadline_s)).sum()
                / self.budget.total_kg
            )
            self.delta_v_factor = float(
                np.clip(self.delta_v_factor * np.exp(used - tuning.aimed_use), *tuning.delta_v_factors)
            )

    def with_deadline(self, partial: PartialPlan, deadline_s: float) -> PartialPlan:
        end = self.end_slot(partial.plan, deadline_s)
        return self.judge(partial.plan.cut(end).coasting_to(end), deadline_s)

    def _beam_prices(
        self, plan: MeanPlan, deadline_s: float, move: Move
    ) -> tuple[RewardModel, float, tuple[float, float, float] | None]:
        """What a move's beams earn by looks and pay for a m/s, and the factors of their `PriceSchedule`, if any."""
        objective, prices = self.objective(plan), self.prices(plan, deadline_s)
        if objective.early_price_share:
            factors = (objective.early_price_share, self.tuning.last_price_factor, move.overlap)
            per_m_s = self.tuning.scheduled_price_share * self.per_m_s(plan, deadline_s)
        else:
            prices, factors = self.tuning.left_out_factor * prices, None
            per_m_s = max(self.budget.later_per_m_s, self._delta_v_price(prices))
        return objective.once_rewards(prices * move.premium, deadline_s), per_m_s, factors

    def _delta_v_price(self, prices: Floats) -> float:
        return float(
            self.delta_v_factor * self.tuning.delta_v_share * prices.sum() / max(self.budget.allowance_m_s.sum(), 1e-3)
        )

    def _burnt_kg(self, plan: MeanPlan, end: int) -> Floats:
        """What each satellite burns in the task, staying up included, or its even share where it is not planned yet."""
        start = plan.model.layout.task_slots[self.task].start
        mass_kg = np.array([trajectory.mass_kg(start) for trajectory in plan.trajectories])
        usable_kg = mass_kg - self.budget.min_mass_kg
        share_kg = usable_kg * self.budget.total_kg / max(usable_kg.sum(), 1e-9)
        left_kg = np.array([trajectory.mass_kg(end) for trajectory in plan.trajectories]) - staying_up_kg(
            plan, self.task
        )
        return np.where([trajectory.planned >= end for trajectory in plan.trajectories], mass_kg - left_kg, share_kg)


def in_random_order(plan: MeanPlan, random: np.random.Generator, most: int | None = _MOST_TOGETHER) -> list[int]:
    """As many steered satellites as one move takes, or with no `most` all of them."""
    return [int(satellite) for satellite in random.permutation(plan.model.steered)[:most]]


def least_limited_first(plan: MeanPlan) -> list[int]:
    """Steered satellites that can look at any time go first: they take most, and leave the others the least."""
    return sorted(plan.model.steered, key=lambda k: plan.model.detectors[k].sensor.needs_sky)
