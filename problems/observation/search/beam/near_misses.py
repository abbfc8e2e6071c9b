"""Turning near misses into looks.

The beam settles one burn at a time. The polish moves several together, which bends the ground track by some tens of km
where the beam could not. So a pass that just misses is given to the polish as one more look to keep.
"""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.detector.leg_passes import Pass
from overflight.models.looks import LookTable
from overflight.models.propagator.mean_element import MeanTrajectory
from overflight.models.records import Records, in_time_order, joined, zeros
from overflight.models.scheduler.scheduler import Schedule
from overflight.models.sensors.field_of_view import interval_km
from overflight.problems.observation.objectives.base import Slopes
from overflight.problems.observation.objectives.reward import once_values
from overflight.problems.observation.planning.plan import MeanPlan
from overflight.problems.observation.search.beam.partial_plans import PartialPlan, SurveyPlanner
from overflight.problems.observation.search.polish.algorithm import SCALED_SCORE, polished_window
from overflight.problems.observation.search.polish.constraints import SAME_EVENT_S, ConstraintSet, constraints_of
from overflight.problems.observation.search.polish.window import LookConstraint

_NEAR_KM = 60.0
_CHANCES = (0.9, 0.15)  # that the polish makes a pass that misses by nothing, and by that much
_BURNS_BEFORE, _BURNS_AFTER, _EVALUATIONS = 3, 3, 40
_SCORE_SHARE = 0.25  # of the targets' worth: about what the task scores
_LEAST_GAIN = 0.08  # of a target's worth, expected
_LAST_PRICE_SHARE = 0.3
_SPARE_S = 0.5  # before the deadline


class NearMiss(NamedTuple):
    satellite: int
    target: int
    time_s: float
    side: int
    chance: float
    gain: float
    """As a share of a target's worth."""

    @property
    def key(self) -> tuple[int, ...]:
        return self.satellite, self.target, int(self.time_s / SAME_EVENT_S), int(10 * self.chance)


class NearMissRepair:
    """It remembers the passes that it has tried."""

    def __init__(self, planner: SurveyPlanner):
        self._planner, self._tried = planner, set[tuple[int, ...]]()
        self._passes: WeakKeyDictionary[MeanTrajectory, Records[Pass]] = WeakKeyDictionary()

    def near_misses(self, partial: PartialPlan) -> list[NearMiss]:
        """Those not yet tried that would gain something, the most promising first."""
        planner, plan, found = self._planner, partial.plan, []
        model, worth = plan.model, planner.worth(plan, partial.deadline_s)
        rewards = planner.objective(plan).once_rewards(worth, partial.deadline_s)
        earned = np.zeros(len(worth))
        earned[partial.accesses.target[partial.chosen]] = once_values(rewards, partial.accesses)[partial.chosen]
        for satellite in model.steered:
            sensor, passes = model.detectors[satellite].sensor, self._near_passes(plan, satellite)
            satellites = np.full(len(passes), satellite)
            heights_km = passes["radius_km"] - model.scenario.planet.radius_km
            quality = planner.objective(plan).quality(satellites, heights_km)
            table = LookTable(passes["time_s"], satellites, passes["site"], heights_km, quality)
            gains = (once_values(rewards, table) - earned[table.target]) / worth.max()
            for own, gain in zip(passes[gains > _LEAST_GAIN], gains[gains > _LEAST_GAIN].tolist(), strict=True):
                sides = range(sensor.cross_track.intervals)
                edges_km = [interval_km(sensor.cross_track, side, own["depth_km"], sensor.margin_km) for side in sides]
                misses_km = [max(low - own["cross_km"], own["cross_km"] - high) for low, high in edges_km]
                chance = float(np.interp(min(misses_km), (0.0, _NEAR_KM), _CHANCES))
                near = NearMiss(satellite, int(own["site"]), own["time_s"], int(np.argmin(misses_km)), chance, gain)
                if min(misses_km) > 0 and chance * gain > _LEAST_GAIN and near.key not in self._tried:
                    found.append(near)
        return sorted(found, key=lambda near: -near.chance * near.gain)

    def chances(self, partial: PartialPlan, before_s: float = np.inf) -> Floats:
        """Per target, that some near miss of it can be made."""
        failing = np.ones(len(partial.left_out))
        for near in self.near_misses(partial):
            failing[near.target] *= 1 - near.chance * (near.time_s < before_s)
        return 1 - failing

    def repaired(self, partial: PartialPlan, spare_tries: int = 0) -> PartialPlan:
        """Try every near miss of a target that is left out, and `spare_tries` of those that would be better looks."""
        waiting = self.near_misses(partial)
        while waiting := [near for near in waiting if spare_tries > 0 or partial.left_out[near.target]]:
            near = waiting.pop(0)
            self._tried.add(near.key)
            spare_tries -= not partial.left_out[near.target]
            tried = self._with(partial, near)
            if tried.value > partial.value:
                partial, waiting = tried, self.near_misses(tried)
        return partial

    def polished(self, partial: PartialPlan, first_slot: int, evaluations: int) -> PartialPlan:
        """Each satellite's burns from a slot on, in one window, which has no orbit to hand on."""
        for satellite in partial.plan.model.steered:
            constraints, slots = self._constraints(partial, satellite), partial.plan.trajectories[satellite].burn_slots
            tried = self._polished(partial, constraints, slots[slots >= first_slot], evaluations)
            partial = max(partial, tried, key=lambda own: own.value)
        return partial

    def finished(self, partial: PartialPlan, first_slot: int, evaluations: int) -> PartialPlan:
        """Polished for the last time. Delta-v that is left over is then worth only what later tasks make of it."""
        planner = replace(self._planner, delta_v_factor=_LAST_PRICE_SHARE * self._planner.delta_v_factor)
        return NearMissRepair(planner).polished(
            planner.judge(partial.plan, partial.deadline_s), first_slot, evaluations
        )

    def _near_passes(self, plan: MeanPlan, satellite: int) -> Records[Pass]:
        """Most moves change one satellite or are dropped, so the passes of a flight are kept while it lives."""
        trajectory, start = plan.trajectories[satellite], plan.model.layout.task_slots[self._planner.task].start
        if trajectory not in self._passes:
            wide = plan.model.detectors[satellite].widened(_NEAR_KM)
            self._passes[trajectory] = wide.find_accesses(trajectory, from_slot=start).looks
        return self._passes[trajectory]

    def _with(self, partial: PartialPlan, near: NearMiss) -> PartialPlan:
        constraints, look = self._constraints(partial, near.satellite), zeros(LookConstraint, 1)
        look["time_s"], look["site"], look["side"] = near.time_s, near.target, near.side
        look["per_km"] = (
            np.interp(near.time_s, constraints.looks["time_s"], constraints.looks["per_km"])
            if len(constraints.looks)
            else 0.0
        )
        look["earliest_s"], look["latest_s"] = -np.inf, np.inf
        constraints = constraints._replace(
            looks=in_time_order(joined([constraints.looks[constraints.looks["site"] != near.target], look]))
        )
        trajectory = partial.plan.trajectories[near.satellite]
        slots, first_slot = trajectory.burn_slots, partial.plan.model.layout.task_slots[self._planner.task].start
        last = int(np.searchsorted(trajectory.legs["start_s"][slots + 1], near.time_s)) - 1
        slots = slots[max(last - _BURNS_BEFORE, 0) : last + _BURNS_AFTER + 1]
        return self._polished(partial, constraints, slots[slots >= first_slot], _EVALUATIONS)

    def _polished(self, partial: PartialPlan, constraints: ConstraintSet, slots: Ints, evaluations: int) -> PartialPlan:
        planner, plan = self._planner, partial.plan
        late = constraints.looks["time_s"] > partial.deadline_s - SAME_EVENT_S
        constraints.looks["latest_s"][late] = np.minimum(
            constraints.looks["latest_s"][late], partial.deadline_s - _SPARE_S
        )
        per_m_s = self._scale(partial) * planner.per_m_s(plan, partial.deadline_s)
        tried = polished_window(
            plan, constraints, slots, per_m_s, evaluations, planner.delivery_kg(plan, partial.deadline_s)
        )
        return partial if tried is plan else planner.judge(tried, partial.deadline_s)

    def _constraints(self, partial: PartialPlan, satellite: int) -> ConstraintSet:
        per_quality = per_s = np.zeros(0)
        if len(partial.chosen):
            per_quality, per_s = self._planner.objective(partial.plan).slopes(partial.accesses, partial.chosen, 0.0)
        slopes = Slopes(self._scale(partial) * per_quality, per_s)
        return constraints_of(
            partial.plan,
            satellite,
            Schedule(partial.accesses, partial.chosen, partial.accesses.time_s[partial.chosen]),
            slopes,
        )

    def _scale(self, partial: PartialPlan) -> float:
        return SCALED_SCORE / (_SCORE_SHARE * float(self._planner.worth(partial.plan, partial.deadline_s).sum()))
