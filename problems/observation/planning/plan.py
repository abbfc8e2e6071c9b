"""The plan: the first orbits, each satellite's trajectory and accesses, and the schedule and score that follow."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Self

import numpy as np

from overflight.models.constants import Floats
from overflight.models.detector.detector import Accesses, Flown
from overflight.models.propagator.burns import Burn, Manoeuvre
from overflight.models.propagator.mean_element import MeanTrajectory
from overflight.models.propagator.numerical import NumericalTrajectory, WholeTrajectory
from overflight.models.propagator.spacecraft import delta_v_left_m_s
from overflight.models.records import Records, zeros
from overflight.models.scheduler.timeline.optimizer import Preferences
from overflight.problems.observation.planning.flying import (
    accesses_of,
    find_accesses,
    in_mean_elements,
    numerically,
    propagate,
)
from overflight.problems.observation.planning.model import MissionModel
from overflight.problems.observation.planning.scheduling import mission_schedules, preferred_in, task_schedule
from overflight.problems.observation.planning.scoring import Outcome, penalty_of, scored


@dataclass(frozen=True, eq=False)
class Plan(Generic[Flown]):
    """A search edits a mean-element plan slot by slot, and a numerical one by giving a satellite new burns."""

    model: MissionModel
    elements: Floats
    accesses: tuple[Accesses[Flown], ...]
    """Per satellite, with its trajectory."""
    preferred: Floats | None = None
    """The schedule that the scheduler starts from, as the end of a decision vector has it."""

    @staticmethod
    def of(model: MissionModel, elements: Floats, trajectories: Sequence[Flown]) -> "Plan[Flown]":
        return Plan(model, elements, find_accesses(model, trajectories))

    @staticmethod
    def from_vector(model: MissionModel, vector: Floats) -> "Plan[Any]":
        plan = Plan.of(model, np.array(vector[: model.layout.element_count], np.float64), propagate(model, vector))
        return replace(plan, preferred=preferred_in(model, vector))

    @staticmethod
    def starting(model: MissionModel, elements: Floats) -> "MeanPlan":
        """With no slot planned yet."""
        return Plan.of(model, elements, [in_mean_elements(model, k, elements) for k in range(len(model.fleet))])

    @staticmethod
    def of_burns(model: MissionModel, elements: Floats, burns: Sequence[Records[Burn]]) -> "NumericalPlan":
        return Plan.of(model, elements, [numerically(model, k, elements, own) for k, own in enumerate(burns)])

    @staticmethod
    def coasting(model: MissionModel, elements: Floats) -> "NumericalPlan":
        return Plan.of_burns(model, elements, [zeros(Burn, 0)] * len(model.fleet))

    def vector(self) -> Floats:
        """The decision vector, with no impulse in the slots that are not planned."""
        layout, is_open_loop = self.model.layout, not isinstance(self.trajectories[0], MeanTrajectory)
        table = np.zeros((len(self.accesses), layout.slot_count), Manoeuvre.dtype)
        for row, own in zip(table, self.trajectories, strict=True):
            manoeuvres = (
                own.manoeuvres if isinstance(own, MeanTrajectory) else layout.open_loop_manoeuvres(own.asked_burns)
            )
            row[: len(manoeuvres)] = manoeuvres
        return layout.pack(self.elements, table, is_open_loop, self.preferred)

    @functools.cached_property
    def trajectories(self) -> tuple[Flown, ...]:
        return tuple(own.trajectory for own in self.accesses)

    def outcome(self, task: int) -> Outcome:
        return scored(self.model, task_schedule(self.model, task, self.accesses, self.preferred))

    @functools.cached_property
    def outcomes(self) -> list[Outcome]:
        return [scored(self.model, own) for own in mission_schedules(self.model, self.accesses, self.preferred)]

    @functools.cached_property
    def penalty(self) -> float:
        return penalty_of(self.model, self.trajectories)

    @property
    def penalty_on_the_way(self) -> float:
        """Of a mean-element plan: all but that for the return to the first orbits, which later burns may yet make."""
        return penalty_of(self.model, self.trajectories, with_excess=False)

    @property
    def fitness(self) -> float:
        return self.penalty - sum(outcome.value for outcome in self.outcomes)

    @functools.cached_property
    def fuel_kg(self) -> float:
        return sum(own.fuel_kg() for own in self.trajectories)

    @functools.cached_property
    def fuel_cost_kg(self) -> float:
        return sum(own.fuel_cost_kg() for own in self.trajectories)

    def preferring(self, task: int, preferences: Preferences, are_whole: bool) -> Self:
        """Unless they `are_whole`, the scheduler adds to them and tidies them."""
        shape = self.model.layout.schedule_shape
        return replace(self, preferred=shape.written(self.preferred, task, preferences, self.accesses * are_whole))

    def with_accesses(self, satellite: int, accesses: Accesses[Any]) -> Self:
        return replace(self, accesses=(*self.accesses[:satellite], accesses, *self.accesses[satellite + 1 :]))

    def with_burns(self: "NumericalPlan", satellite: int, burns: Records[Burn]) -> "NumericalPlan":
        trajectory = numerically(self.model, satellite, self.elements, burns)
        return self.with_accesses(satellite, accesses_of(self.model, satellite, trajectory))

    def is_whole(self, satellite: int) -> bool:
        """Whether its trajectory can be linearized."""
        return isinstance(self.trajectories[satellite], WholeTrajectory)

    def reflown(self: "MeanPlan", satellite: int, cut: int, manoeuvres: Records[Manoeuvre]) -> "MeanPlan":
        """With one satellite's flight cut before the slot `cut`, and flown on through `manoeuvres`."""
        old = self.accesses[satellite]
        return self.with_accesses(
            satellite, old.detector.find_accesses(old.trajectory.reflown(cut, manoeuvres), old, cut)
        )

    def cut(self: "MeanPlan", slot: int, satellites: Iterable[int] | None = None) -> "MeanPlan":
        """With the flights of `satellites`, by default all, cut before `slot`."""
        plan = self
        for satellite in range(len(self.accesses)) if satellites is None else satellites:
            if self.trajectories[satellite].planned > slot:
                plan = plan.reflown(satellite, slot, zeros(Manoeuvre, 0))
        return plan

    def coasting_to(self: "MeanPlan", slot: int, satellites: Iterable[int] | None = None) -> "MeanPlan":
        """With the flights of `satellites`, by default all, carried on to the start of `slot` without impulses."""
        plan = self
        for satellite in range(len(self.accesses)) if satellites is None else satellites:
            if (planned := self.trajectories[satellite].planned) < slot:
                plan = plan.reflown(satellite, planned, zeros(Manoeuvre, slot - planned))
        return plan

    def rephased(self: "MeanPlan", satellite: int, phase_rad: float) -> "MeanPlan":
        """With a free satellite at another starting phase, and none of its slots planned."""
        elements = self.model.layout.rephased(self.elements, satellite, phase_rad)
        start = accesses_of(self.model, satellite, in_mean_elements(self.model, satellite, elements))
        return replace(self, elements=elements).with_accesses(satellite, start)

    def fuel_in_kg(self: "MeanPlan", slots: range) -> float:
        """What all satellites burn in `slots`."""
        return sum(own.mass_kg(slots.start) - own.mass_kg(slots.stop) for own in self.trajectories)

    def delta_v_in_m_s(self: "MeanPlan", slots: range) -> float:
        return sum(
            delta_v_left_m_s(own.spacecraft, own.mass_kg(slots.start), own.mass_kg(slots.stop))
            for own in self.trajectories
        )


MeanPlan = Plan[MeanTrajectory]
NumericalPlan = Plan[NumericalTrajectory]
