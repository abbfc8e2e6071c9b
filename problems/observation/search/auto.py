"""The default search: the exact one, the beam and that of orbits, as suits the scenario."""

import math
from typing import Any

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.problems.family import SETTLED, SearchAlgorithm
from overflight.problems.observation.planning.mission import model_behind
from overflight.problems.observation.planning.model import MissionModel, model_of
from overflight.problems.observation.planning.plan import Plan
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.search.beam.algorithm import BeamSearch
from overflight.problems.observation.search.beam.tuning import BeamOptions
from overflight.problems.observation.search.exact.algorithm import ExactSearch
from overflight.problems.observation.search.exact.gap_rows import tasks_with_gaps
from overflight.problems.observation.search.exact.goal import linear_scores
from overflight.problems.observation.search.exact.tuning import ExactOptions
from overflight.problems.observation.search.orbits.algorithm import OrbitSearch
from overflight.problems.observation.search.orbits.tuning import OrbitOptions

_STAGES: dict[str, type[SearchAlgorithm]] = {"beam": BeamSearch, "exact": ExactSearch, "orbits": OrbitSearch}
_SMALL_TARGET_DAYS = 400.0  # up to here the exact search goes first, and seldom needs help
_REFINING_EFFORT = 1.0  # where the search of orbits does most of the work
_SEEDING_EFFORT = 2.0  # of the search of orbits, where it steers by a score that is only rough
_BEAM_EVERY = 3  # rounds, in a small job
_LARGEST_TARGET_DAYS, _LONGEST_DAYS = 20_000.0, 120.0  # beyond these its programs are too large


class AutoSearch(SearchAlgorithm):
    """The searches keep their states side by side, under names that differ."""

    claims = ExactSearch.claims

    @classmethod
    def first_vectors(cls, scenario: Scenario, count: int) -> Floats | None:
        return ExactSearch.first_vectors(scenario, count) if _starts_exactly(model_of(scenario)) else None

    @classmethod
    def prepare(cls, scenario: Scenario) -> None:
        if _starts_exactly(model_of(scenario)):
            ExactSearch.prepare(scenario)

    def evolve(self, population: Any) -> Any:
        if self.state.get(SETTLED, False):
            return population
        model = model_behind(population)
        size = _target_days(model)
        if not _is_linear(model):
            if size <= _SMALL_TARGET_DAYS:
                population = self._run("orbits", OrbitOptions(effort=_SEEDING_EFFORT), self.round_index, population)
            return self._run("beam", BeamOptions(), self.round_index, population)
        if model.layout.free or tasks_with_gaps(model):
            population = self._run("orbits", OrbitOptions(), self.round_index, population)
            if self.state.get(SETTLED, False) or not any(satellite.fuel_kg for satellite in model.scenario.satellites):
                return population
        if tasks_with_gaps(model) and model.layout.free:
            return self._run("exact", ExactOptions(effort=_REFINING_EFFORT), self.round_index, population)
        if size > _SMALL_TARGET_DAYS or not _coasts_well(model):
            population = self._run("beam", BeamOptions(), self.round_index, population)
        elif self.round_index % _BEAM_EVERY == 1 and model.scenario.limits.return_within_km == math.inf:
            population = self._run("beam", BeamOptions(), self.round_index // _BEAM_EVERY, population)
        return self._run("exact", ExactOptions(), self.round_index, population)

    def _run(self, stage: str, options: Any, round_index: int, population: Any) -> Any:
        algorithm = _STAGES[stage](options, self.seed, self.island, round_index, self.state)
        return self.run_stage(stage, algorithm, population)


def _target_days(model: MissionModel) -> float:
    return sum(len(own.needed) * own.period_s / DAY_S for own in map(model.objective, range(len(model.scenario.tasks))))


def _is_linear(model: MissionModel) -> bool:
    is_small = _target_days(model) <= _LARGEST_TARGET_DAYS and model.scenario.tasks[-1].end_s <= _LONGEST_DAYS * DAY_S
    return is_small and None not in linear_scores(model)


def _starts_exactly(model: MissionModel) -> bool:
    is_plain = not (model.layout.free or tasks_with_gaps(model))
    return is_plain and _is_linear(model) and _target_days(model) <= _SMALL_TARGET_DAYS


def _coasts_well(model: MissionModel) -> bool:
    """Whether the starts are fixed and all satellites stay up, so that there is a flight to linearize about."""
    return not model.layout.element_count and not any(
        own.lost for own in Plan.coasting(model, np.zeros(0)).trajectories
    )
