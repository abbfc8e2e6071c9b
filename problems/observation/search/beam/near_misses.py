"""Turning near misses into looks.

The beam settles one burn at a time. Several burns together can bend the ground track by some tens of km where the
beam could not, so every pass that just misses is one more way to see its target. A sweep linearizes the flights,
anneals the choice of passes, and flies the burns that result.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from overflight.models.constants import Flags, Floats, Ints
from overflight.models.linear import product
from overflight.models.propagator.slots import outside_limits_km
from overflight.models.propagator.spacecraft import Spacecraft
from overflight.models.scheduler.scheduler import Schedule
from overflight.problems.observation.objectives.base import Slopes
from overflight.problems.observation.planning.plan import MeanPlan
from overflight.problems.observation.search.beam.partial_plans import PartialPlan, SurveyPlanner
from overflight.problems.observation.search.polish.active_set import empty_solutions
from overflight.problems.observation.search.polish.algorithm import changed_by, window_problem
from overflight.problems.observation.search.polish.candidates import (
    SatelliteChoices,
    candidates_of,
    near_passes,
    tables_of,
)
from overflight.problems.observation.search.polish.constraints import SAME_EVENT_S, ConstraintSet, constraints_of
from overflight.problems.observation.search.polish.exchanges import NO_PASS, WORTH, anneal
from overflight.problems.observation.search.polish.linear_window import NO_WINDOW, linear_window
from overflight.problems.observation.search.polish.window import WindowProblem

_MOST_BURNS = 32  # of a satellite: its last ones. A move's work grows as their square
_SETTLING_DAMPINGS = (1, 2, 4, 8, 15, 30, 60, 100, 200, 400)
_SETTLED_KM = 0.04
_STEP_SHARES, _MOST_OUTSIDE_KM = (1.0, 0.5, 0.2), 25.0  # farther below the floor, drag is nothing like linear
_SPARE_S, _LATE_S = 0.5, 120.0  # before the deadline, and after it for a pass that may yet be hastened
_SPARE_ROOM = 2  # looks: two loads are joined, and a contact is given up, if they leave this much


@dataclass(frozen=True)
class Assignment:
    """Flights, and the pass that is meant to see each target. Until it is settled, all may be a little off."""

    planner: SurveyPlanner
    plan: MeanPlan
    deadline_s: float
    satellites: Ints
    """Per target, or `NO_PASS`."""
    times_s: Floats
    premiums: Floats
    """Per target, as a share of its worth."""
    contacts: tuple[ConstraintSet, ...]
    excess_km: float = np.inf
    """By how much the flights before the last sweep broke what it held."""

    @classmethod
    def of(cls, planner: SurveyPlanner, partial: PartialPlan, premiums: Floats | float = 0.0) -> Self:
        plan, table, chosen, count = partial.plan, partial.accesses, partial.chosen, len(partial.left_out)
        satellites, times_s = np.full(count, NO_PASS), np.zeros(count)
        satellites[table.target[chosen]], times_s[table.target[chosen]] = table.satellite[chosen], table.time_s[chosen]
        schedule, slopes = Schedule(table, chosen, table.time_s[chosen]), Slopes(*np.zeros((2, len(chosen))))
        contacts = tuple(
            _fewest_contacts(plan, constraints_of(plan, k, schedule, slopes)) for k in range(len(plan.accesses))
        )
        plan = _flown_by(plan, [own.spacecraft.unlimited() for own in plan.trajectories])
        return cls(planner, plan, partial.deadline_s, satellites, times_s, np.zeros(count) + premiums, contacts)

    @property
    def is_left_out(self) -> Flags:
        return (self.satellites == NO_PASS) & (self.planner.wanted > 0)

    def settled(self) -> PartialPlan:
        """Ever shorter steps bring the flights within all that is held."""
        own = self
        for factor in _SETTLING_DAMPINGS:
            if (own := own.swept(0, damping=factor)).excess_km < _SETTLED_KM:
                break
        plan, first = _flown_by(own.plan, own.plan.model.fleet), self._first_slot
        for satellite, trajectory in enumerate(plan.trajectories):
            plan = plan.reflown(satellite, first, trajectory.manoeuvres[first:])
        return self.planner.judge(plan, self.deadline_s)

    def swept(self, moves: int, premium_step: float = 0.0, damping: float = 1.0) -> Self:
        """With no `moves`, this only polishes the burns. `premium_step` is a share of a target's worth."""
        plan, tuning, satellites = self.plan, self.planner.tuning, range(len(self.contacts))
        fleet, problems = zip(*(self._choices(k, moves > 0, damping * tuning.damping) for k in satellites), strict=True)
        choices, rows, pulls = tables_of(fleet, WORTH * self.premiums)
        solutions, saved = (empty_solutions(*pulls.shape) for _ in range(2))
        solutions.pull[:], draws = pulls, self.planner.random.random((moves, 5))
        anneal(choices, rows, solutions, saved, draws, WORTH * tuning.temperature, WORTH * premium_step)
        for satellite, (own, problem) in enumerate(zip(fleet, problems, strict=True)):
            if problem:
                x = product(solutions.z[satellite, : len(own.window.pull)], own.window.to_changes)
                steps = (changed_by(plan, satellite, problem, share * x) for share in _STEP_SHARES)
                plan = next((tried for tried in steps if _is_near_limits(tried, satellite)), plan)
        is_chosen, chosen = choices.chosen != NO_PASS, choices.candidates[choices.chosen[choices.chosen != NO_PASS]]
        seen_by, times_s = np.full(len(is_chosen), NO_PASS), np.zeros(len(is_chosen))
        seen_by[is_chosen], times_s[is_chosen] = chosen["satellite"], chosen["time_s"]
        premiums, excess_km = choices.premiums / WORTH, rows.values[rows.is_held].max(initial=0.0)
        return replace(self, plan=plan, satellites=seen_by, times_s=times_s, premiums=premiums, excess_km=excess_km)

    @property
    def _first_slot(self) -> int:
        return self.plan.model.layout.task_slots[self.planner.task].start

    def _choices(
        self, satellite: int, may_move: bool, damping: float, burns: int = _MOST_BURNS
    ) -> tuple[SatelliteChoices, WindowProblem | None]:
        planner, plan, deadline_s, kept = self.planner, self.plan, self.deadline_s, self.contacts[satellite]
        model, trajectory, worth = plan.model, plan.trajectories[satellite], planner.worth(plan, deadline_s)
        slots = trajectory.burn_slots[trajectory.burn_slots >= self._first_slot][::-1][:burns][::-1]
        passes = near_passes(plan, planner.task, satellite, planner.tuning.near_km)
        sites, times_s = passes.looks["site"], passes.looks["time_s"]
        is_chosen = (self.satellites[sites] == satellite) & (np.abs(self.times_s[sites] - times_s) < SAME_EVENT_S)
        from_s = model.layout.edges_s[slots[0]] if len(slots) else np.inf
        is_possible = np.where(
            times_s < from_s, passes.is_seen & (times_s <= deadline_s), times_s < deadline_s + _LATE_S
        )
        is_used = is_possible & (is_chosen | may_move) & (worth[sites] > 0)
        passes, scale = passes.among(is_used), WORTH / worth.max()
        rewards = planner.objective(plan).once_rewards(worth, deadline_s)
        candidates, per_km = candidates_of(plan, planner.task, satellite, passes, rewards, kept.contacts["time_s"])
        candidates["points"] *= scale
        per_m_s, spare_kg = scale * planner.per_m_s(plan, deadline_s), planner.spare_kg(plan, deadline_s)[satellite]
        problem = window_problem(plan, kept._replace(looks=passes.looks), slots, per_m_s, float(spare_kg))
        window = linear_window(problem, rewards.deadline_s - _SPARE_S, WORTH * damping) if problem else NO_WINDOW
        if window is None:
            return self._choices(satellite, may_move, damping, burns=0)
        return SatelliteChoices(candidates, scale * per_km, is_chosen[is_used], _rooms(plan, kept), window), problem


def _flown_by(plan: MeanPlan, fleet: Sequence[Spacecraft]) -> MeanPlan:
    """The same flights. Whatever is flown again from here on keeps to the limits of these spacecraft."""
    for satellite, (own, spacecraft) in enumerate(zip(plan.accesses, fleet, strict=True)):
        plan = plan.with_accesses(satellite, replace(own, trajectory=replace(own.trajectory, spacecraft=spacecraft)))
    return plan


def _is_near_limits(plan: MeanPlan, satellite: int) -> bool:
    own = plan.trajectories[satellite]
    return not own.lost and outside_limits_km(plan.model.fleet[satellite], own.legs, own.end_s) < _MOST_OUTSIDE_KM


def _rooms(plan: MeanPlan, own: ConstraintSet) -> Floats:
    """Before each contact, and after the last. A plan that stops early has one more to come."""
    model, rooms = plan.model, np.full(len(own.contacts) + 1, float(plan.model.resources.storage))
    if model.scenario.downlink and plan.trajectories[own.satellite].planned >= model.layout.task_slots[own.task].stop:
        rooms[-1] = 0
    return rooms


def _fewest_contacts(plan: MeanPlan, own: ConstraintSet) -> ConstraintSet:
    """Each contact takes some of the burns' freedom."""
    while len(own.contacts):
        loads = np.bincount(own.contacts["time_s"].searchsorted(own.looks["time_s"]), minlength=len(own.contacts) + 1)
        if (spare := _rooms(plan, own)[1:] - loads[1:] - loads[:-1]).max() < _SPARE_ROOM:
            break
        own = own._replace(contacts=np.delete(own.contacts, spare.argmax()))  # type: ignore[arg-type]
    return own
