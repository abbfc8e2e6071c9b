"""What a task's schedule scores, and what broken limits cost."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import Ints
from overflight.models.looks import looks_by_target
from overflight.models.propagator.burns import impulses_m_s
from overflight.models.propagator.mean_element import MeanTrajectory
from overflight.models.propagator.numerical import INSIDE_LIMIT
from overflight.models.propagator.trajectory import Trajectory
from overflight.models.scheduler.energy import shortfall_wh
from overflight.models.scheduler.scheduler import Schedule
from overflight.problems.observation.objectives.base import Demand, Objective
from overflight.problems.observation.planning.model import MissionModel

_PENALTY = 1000.0  # per lost satellite, per kg over the limit, and for failing to return
_PER_KM_ASTRAY = 1.0
_TIE_POINTS = 1e-6
_STRANDED_CREDIT = 0.3  # of a target, for a look that lacks only its downlink


@dataclass(frozen=True, eq=False)
class Outcome(Schedule):
    """A task's schedule, with its score."""

    objective: Objective
    score: float
    missing: float
    """How many targets are not done. Those that are partly done count less than one."""

    @property
    def value(self) -> float:
        return self.objective.value(self.score, self.missing)

    @functools.cached_property
    def counts(self) -> Ints:
        """Per target: whether it is done, or the number of its looks where every look pays."""
        if self.objective.demand is not Demand.GAPS:
            return self.objective.counts_done(self.accesses.target[self.chosen])
        done = self.objective.completion_times_s(looks_by_target(self.accesses.looks(self.chosen, self.times_s)))
        return self.objective.counts_done(np.array(list(done), np.int64))

    @property
    def finish_s(self) -> float:
        """The time of the last chosen access."""
        return float(self.accesses.time_s[self.chosen].max(initial=self.objective.task.start_s))


def scored(model: MissionModel, found: Schedule) -> Outcome:
    accesses, objective = found.accesses, model.objective(found.accesses.orders.period)
    count, wanted, task = len(objective.targets), objective.looks_wanted, objective.task
    done = np.bincount(accesses.target[found.chosen], minlength=count) / wanted
    seen = np.bincount(np.concatenate([accesses.target, accesses.stranded]), minlength=count) / wanted
    missing = np.where(done >= 1, 0.0, 1 - _STRANDED_CREDIT * np.minimum(seen, 1)).sum()
    fuel_kg = sum(own.trajectory.fuel_cost_kg(task.start_s, task.end_s) for own in accesses.fleet)
    score = objective.score(accesses.looks(found.chosen, found.times_s), fuel_kg)
    return Outcome(accesses, found.chosen, found.times_s, objective, score, missing, booking=found.booking)


def fuel_charge(model: MissionModel, trajectories: Sequence[Trajectory], task: int | None = None) -> float:
    """The points by which less fuel ranks higher where the score is as good, as it does among verified plans.

    Full tanks cost what the slack is worth, so a plan that scores more by that much always ranks first.
    """
    span_s = () if task is None else (model.scenario.tasks[task].start_s, model.scenario.tasks[task].end_s)
    return _points_per_kg(model) * sum(own.fuel_cost_kg(*span_s) for own in trajectories)


@functools.lru_cache(maxsize=8)
def _points_per_kg(model: MissionModel) -> float:
    scenario, objectives = model.scenario, map(model.objective, range(len(model.scenario.tasks)))
    slack_points = sum(own.slack_s * score.per_s for own in objectives if (score := own.linear_score()))
    tanks_kg = (
        scenario.allowed_fuel_kg if scenario.counts_kilograms else sum(own.fuel_kg for own in scenario.satellites)
    )
    return max(slack_points, _TIE_POINTS) / tanks_kg if tanks_kg else 0.0


def penalty_of(model: MissionModel, trajectories: Sequence[Trajectory], with_excess: bool = True) -> float:
    """For the broken limits that no repair of one impulse prevents. Each has a slope back to what is allowed.

    A satellite that never fires may sink: the rules allow it, and else keeping it up would rank above coasting.
    """
    lost = sum(2 - own.up_until_s / own.end_s for own in trajectories if own.lost and own.has_fired)
    most_kg = INSIDE_LIMIT * model.scenario.limits.max_total_fuel_kg
    most_kg = model.max_total_fuel_kg if isinstance(trajectories[0], MeanTrajectory) else most_kg
    excess_kg = max(sum(own.fuel_kg() for own in trajectories) - most_kg, 0.0)
    excess_km = sum(own.excess_km for own in trajectories) if with_excess else 0.0
    excess_km += sum(_shortfall_wh(model, satellite, own) for satellite, own in enumerate(trajectories))  # as steep
    return _PENALTY * (lost + excess_kg + (excess_km > 0)) + _PER_KM_ASTRAY * excess_km


def _shortfall_wh(model: MissionModel, satellite: int, trajectory: Trajectory) -> float:
    """Of a battery that the flight alone drains."""
    power, spacecraft = model.scenario.satellites[satellite].power, model.numerical_fleet[satellite]
    if not (power and (trajectory.has_fired or satellite in model.layout.free)):
        return 0.0
    durations_s = trajectory.durations_s
    if isinstance(trajectory, MeanTrajectory):  # Its impulses stand for a thruster's burns.
        sizes_m_s = np.linalg.norm(impulses_m_s(trajectory.burns), axis=1)
        durations_s = np.array([spacecraft.burn_s(spacecraft.mass_kg, own) for own in sizes_m_s])
    return shortfall_wh(model.detectors[satellite], trajectory, power, durations_s)
