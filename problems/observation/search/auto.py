"""The default search. Its stages take turns, and one rule gives the effort to those that gain.

A stage that gains runs again in the next round. One that doesn't sits out a round, and three rounds if it fails again,
unless a stage before it has just gained. Each turn of a stage is longer than its last.

A design that leaves a target unwatched is an exception. Its search of orbits gains for long on near misses, which the
score does not show, and so it never sits out. Saving such a design's fuel is no gain.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.problems.family import NOMINEE, SETTLED, SearchAlgorithm, Settings
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.planning.mission import model_behind
from overflight.problems.observation.planning.model import MissionModel, model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.search.beam.algorithm import BeamSearch
from overflight.problems.observation.search.beam.tuning import BeamOptions
from overflight.problems.observation.search.exact.algorithm import ExactSearch
from overflight.problems.observation.search.exact.gap_rows import tasks_with_gaps
from overflight.problems.observation.search.exact.goal import linear_scores
from overflight.problems.observation.search.exact.strips import has_swept_areas
from overflight.problems.observation.search.exact.transfers import TransferSearch
from overflight.problems.observation.search.exact.tuning import ExactOptions
from overflight.problems.observation.search.orbits.algorithm import OrbitSearch
from overflight.problems.observation.search.orbits.horizons import is_one_watch
from overflight.problems.observation.search.orbits.lasting import LastingSearch, WalkerSweep
from overflight.problems.observation.search.orbits.tuning import OrbitOptions
from overflight.problems.observation.search.own_objectives import Refining, on_stand_in, stand_in_for
from overflight.problems.observation.search.schedules import JointSearch, ScheduleOptions, ScheduleSearch
from overflight.problems.observation.search.strong_thrusters import IS_OUTGROWN, WithImpulses, burns_like_impulses

_SMALL_TARGET_DAYS = 400.0  # up to here the exact search goes first, and seldom needs help
_LARGEST_TARGET_DAYS, _LONGEST_DAYS = 20_000.0, 120.0  # beyond these its programs are too large
_LONGEST_REST = 3  # rounds
_LEAST_GAIN, _LEAST_SAVING = 1e-4, 5e-3  # shares of the score, and of the fuel


class _Job(NamedTuple):
    """What decides which stages suit a scenario."""

    is_small: bool
    is_linear: bool
    has_fuel: bool
    has_free_orbits: bool
    has_gaps: bool
    must_return: bool
    shortens_gaps: bool
    is_free_watch: bool
    """Whether free orbits have one monitor task."""
    has_common_drift: bool
    has_stand_in: bool
    """Whether an objective is another package's. It is linear if its stand-in is."""
    chooses_looks: bool
    """Whether a task's schedule is a real choice."""
    only_coasts: bool
    """Whether the schedule is all that there is to search."""
    has_resources: bool

    @property
    def is_crowded(self) -> bool:
        """Whether targets are mostly missed for want of resources, of which the beam and the transfers know nothing."""
        return self.has_resources and self.schedules_first

    @property
    def schedules_first(self) -> bool:
        return self.only_coasts or (self.chooses_looks and not (self.is_small or self.has_free_orbits))

    @property
    def starts_exactly(self) -> bool:
        return self.is_small and self.is_linear and not (self.has_free_orbits or self.has_gaps)

    @property
    def is_design(self) -> bool:
        """Whether the search of orbits does most of the work."""
        return self.shortens_gaps or self.must_last or (self.is_linear and self.has_free_orbits and self.has_gaps)

    @property
    def must_last(self) -> bool:
        return self.is_free_watch and self.has_common_drift


class _Stage(NamedTuple):
    name: str
    kind: type[SearchAlgorithm]
    options: Callable[[_Job], Settings]
    suits: Callable[[_Job], bool]
    first_rest: Callable[[_Job, int], int] = lambda job, island: 0
    needs_linear: bool = False


_STAGES = (
    _Stage("lasting", LastingSearch, lambda _: OrbitOptions(), lambda job: job.must_last),
    _Stage(
        "orbits",
        OrbitSearch,
        lambda job: OrbitOptions(effort=4.0 if job.is_design else 2.0),
        lambda job: (
            not job.must_last
            and ((job.has_free_orbits or job.has_gaps) if job.is_linear else job.is_small or job.shortens_gaps)
        ),
    ),
    _Stage(
        "beam",
        BeamSearch,
        lambda _: BeamOptions(),
        lambda job: (
            not (job.is_design or job.is_crowded)
            and (not job.is_linear or (job.has_fuel and not (job.starts_exactly and job.must_return)))
        ),
        lambda job, island: (
            (2 - island % 2) * (job.starts_exactly or (job.is_linear and job.has_gaps))
        ),  # one compiles it first
    ),
    _Stage(
        "transfers",
        TransferSearch,
        lambda _: ExactOptions(effort=1.5, growth=0.7),
        lambda job: job.is_linear and job.has_fuel and not (job.is_design or job.is_crowded),
        lambda job, island: 1,
        needs_linear=True,
    ),
    _Stage(
        "exact",
        ExactSearch,
        lambda job: ExactOptions(effort=1.0) if job.is_design else ExactOptions(effort=3.5, growth=0.4),
        lambda job: job.is_linear and (job.has_fuel or not (job.has_free_orbits or job.has_gaps)),
        needs_linear=True,
    ),
    _Stage(
        "joint",
        JointSearch,
        lambda job: ScheduleOptions(effort=0.3 if job.is_small else 3.0),
        lambda job: job.chooses_looks and job.has_fuel,
    ),
    _Stage(
        "schedule",
        ScheduleSearch,
        lambda job: ScheduleOptions(effort=0.1 if job.is_small else 1.0),
        lambda job: job.chooses_looks or job.only_coasts,
    ),
    _Stage("refining", Refining, lambda _: Settings(), lambda job: job.has_stand_in),
)


class _Record(NamedTuple):
    """Of a stage on one island."""

    turns: int
    rest: int
    """The rounds that it has yet to sit out."""
    next_rest: int = 1


class _Standing(NamedTuple):
    fitness: float
    """The island's best."""
    fuel_kg: float
    """Of the plan that it prefers."""
    is_short: bool
    """Whether its best is a design which misses a target."""


class AutoSearch(SearchAlgorithm):
    """The searches keep their states side by side, under names that differ."""

    claims = ExactSearch.claims
    has_stages = True

    @classmethod
    def first_vectors(cls, scenario: Scenario, count: int) -> Floats | None:
        job = _job_of(model_of(scenario))
        return ExactSearch.first_vectors(scenario, count) if job.starts_exactly or job.schedules_first else None

    @classmethod
    def prepare(cls, scenario: Scenario) -> None:
        if (job := _job_of(model_of(scenario))).starts_exactly and not job.only_coasts:
            ExactSearch.prepare(scenario)

    def evolve(self, population: Any) -> Any:
        job = _job_of(model := model_behind(population))
        if burns_like_impulses(model) and not (job.has_stand_in or self.state.get(IS_OUTGROWN, False)):
            inner = partial(AutoSearch, self.options, self.seed, self.island, self.round_index)
            impulses = WithImpulses(inner, self.seed, self.island, self.round_index, self.state)
            population = self.run_stage("impulses", impulses, population)
            if not self.state.get(IS_OUTGROWN, True):
                return population
        if job.is_free_watch and not (job.must_last or self.island or self.round_index):
            sweep = WalkerSweep(Settings(), self.seed, self.island, 0, self.state)
            population = self.run_stage("walker", sweep, population)
        stages = [own for own in _STAGES if own.suits(job) and (own.kind is ScheduleSearch or not job.only_coasts)]
        records = {stage: self._record(stage, job) for stage in stages}
        idle_rounds, has_gained = min(own.rest for own in records.values()), False
        for stage, record in records.items():
            if self.state.get(SETTLED, False):
                break
            if record.rest > idle_rounds and not (has_gained and record.turns):
                record = record._replace(rest=record.rest - idle_rounds - 1)
            else:
                before = self._standing(population, job)
                kind = on_stand_in(stage.kind) if stage.needs_linear and job.has_stand_in else stage.kind
                algorithm = kind(stage.options(job), self.seed, self.island, record.turns, self.state)
                population = self.run_stage(stage.name, algorithm, population)
                after = self._standing(population, job)
                is_gain = _is_gain(before, after)
                goes_on = is_gain or (after.is_short and stage.kind is OrbitSearch)
                rest, has_gained = 0 if goes_on else record.next_rest, has_gained or is_gain
                record = _Record(record.turns + 1, rest, min(2 * rest + 1, _LONGEST_REST))
            self.state[f"turns_of_{stage.name}"] = np.array(record)
        return population

    def _record(self, stage: _Stage, job: _Job) -> _Record:
        """A run that an earlier release began has none."""
        waits = job.schedules_first and stage.kind is not ScheduleSearch
        first = _Record(
            self.round_index,
            0
            if self.round_index
            else stage.first_rest(job, self.island) + waits * (1 + (stage.kind is not JointSearch)),
        )
        return _Record(*self.state.get(f"turns_of_{stage.name}", np.array(first)).tolist())

    def _standing(self, population: Any, job: _Job) -> _Standing:
        model, nominee = model_behind(population), self.state.get(NOMINEE)
        fitness, best = float(population.get_f().min()), population.get_x()[population.best_idx()]
        outcomes = Plan.from_vector(model, best).outcomes if job.is_design else []
        if not all(own.counts[own.objective.needed].all() for own in outcomes):
            return _Standing(fitness, math.inf, True)
        return _Standing(fitness, math.inf if nominee is None else Plan.from_vector(model, nominee).fuel_cost_kg, False)


def _is_gain(before: _Standing, after: _Standing) -> bool:
    is_fitter = after.fitness < before.fitness - _LEAST_GAIN * abs(before.fitness)
    return is_fitter or after.fuel_kg < (1 - _LEAST_SAVING) * before.fuel_kg < math.inf


def _job_of(model: MissionModel) -> _Job:
    scenario, size = model.scenario, _target_days(model)
    fits_programs = size <= _LARGEST_TARGET_DAYS and scenario.tasks[-1].end_s <= _LONGEST_DAYS * DAY_S
    tasks = model.layout.schedule_shape.tasks
    return _Job(
        is_small=size <= _SMALL_TARGET_DAYS,
        is_linear=fits_programs and None not in linear_scores(model_of(stand_in_for(scenario))),
        has_fuel=any(satellite.fuel_kg for satellite in scenario.satellites),
        has_free_orbits=bool(model.layout.free),
        has_gaps=bool(tasks_with_gaps(model)),
        must_return=any(own.must_return for own in model.fleet),
        shortens_gaps=any(objective_of(scenario, task).shortens_gaps for task in scenario.tasks),
        is_free_watch=bool(model.layout.free) and is_one_watch(scenario),
        has_common_drift=scenario.has_common_drift,
        has_stand_in=stand_in_for(scenario) != scenario,
        chooses_looks=bool(tasks),
        has_resources=scenario.has_resources,
        only_coasts=scenario.follows_sgp4
        or (model.has_fixed_flights and (scenario.has_resources or (bool(tasks) and size > _SMALL_TARGET_DAYS))),
    )


def _target_days(model: MissionModel) -> float:
    """An area that is planned by its passes counts as the square root of its cells."""
    size = 0.0
    for task in range(len(model.scenario.tasks)):
        objective = model.objective(task)
        areas = objective.cells[0][objective.needed]
        count = len(areas)
        if has_swept_areas(model, task):
            count = np.count_nonzero(areas < 0) + np.sqrt(np.bincount(areas[areas >= 0])).sum()
        size += count * objective.period_s / DAY_S
    return size
