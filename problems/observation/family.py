"""The observation family. Its methods import what they need, so that `check` and `verify` start fast."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.encoding import Encoding
from overflight.problems.family import (
    Alternative,
    Conclusion,
    Family,
    Figures,
    SearchAlgorithm,
    Sizing,
    SolutionFiles,
    Trade,
    Verdict,
)
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.settings.campaign import ObservationSettings
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows, write_rows
from overflight.problems.observation.solution.rows import Row


class ObservationFamily(Family[Scenario]):
    name = "observation"
    settings_model = ObservationSettings
    solution_names = (SOLUTION_NAME,)
    default_search: ClassVar[Mapping[str, Any]] = {
        "rounds": 6,
        "budget": "45s",
        "islands": [{"count": 2, "algorithm": "auto"}],
        "population": 4,
        "migrants": 2,
    }

    def load(self, settings: ObservationSettings) -> Scenario:
        from overflight.problems.observation.loading.scenario import load_scenario

        scenario = load_scenario(settings)
        if any(own.power for own in scenario.satellites):
            from overflight.problems.observation.verifier.battery import refuse_flat_batteries

            refuse_flat_batteries(scenario)
        return scenario

    def describe(self, scenario: Scenario) -> dict[str, Any]:
        from overflight.problems.observation.loading.description import describe

        return describe(scenario)

    def problem(self, scenario: Scenario) -> Any:
        from overflight.problems.observation.planning.mission import MissionProblem

        return MissionProblem(scenario)

    def prepare(self, scenario: Scenario) -> None:
        from overflight.problems.observation.decoding.decoder import compile_flight

        compile_flight(scenario)

    def task_count(self, scenario: Scenario) -> int:
        return len(scenario.tasks)

    def task_problem(self, scenario: Scenario, task: int, mission: Floats) -> Any:
        from overflight.problems.observation.planning.task import TaskProblem

        return TaskProblem(scenario, task, mission)

    def first_vectors(self, scenario: Scenario, count: int, seed: int) -> Floats:
        from overflight.problems.observation.planning.mission import first_vectors

        return first_vectors(scenario, count, seed)

    def upgraded(self, scenario: Scenario, vectors: Floats, written_format: int) -> Floats:
        from overflight.problems.observation.planning.layout import layout_of

        # Format 1 had no open-loop switch.
        layout = layout_of(scenario)
        return layout.resized(np.insert(vectors, layout.element_count, 0.0, axis=1) if written_format == 1 else vectors)

    def decode(self, scenario: Scenario, vector: Floats) -> SolutionFiles | None:
        from overflight.problems.observation.decoding.decoder import decode

        return _files(decode(scenario, vector))

    def encode(self, scenario: Scenario, files: SolutionFiles) -> Floats:
        from overflight.problems.observation.decoding.encoder import encode

        return encode(scenario, read_rows(files[SOLUTION_NAME]))

    def encoding(self, scenario: Scenario, like: Floats, place: slice) -> Encoding:
        from overflight.problems.observation.planning.genes import BurnGenes
        from overflight.problems.observation.planning.layout import layout_of

        return BurnGenes(layout_of(scenario), like, place)

    def figures(self, scenario: Scenario) -> Figures:
        from overflight.problems.observation.planning.figures import VectorFigures

        return VectorFigures(scenario)

    def baseline(self, scenario: Scenario) -> SolutionFiles | None:
        from overflight.problems.observation.decoding.decoder import decode_coasting

        return _files(decode_coasting(scenario))

    def verify(self, scenario: Scenario, files: SolutionFiles) -> Verdict:
        from overflight.problems.observation.verifier.verdict import verify

        verdict = verify(scenario, files[SOLUTION_NAME])
        if not (verdict.valid and scenario.is_design):
            return verdict
        from overflight.problems.observation.claims.designs import appraised

        return appraised(scenario, read_rows(files[SOLUTION_NAME]), verdict)

    def algorithms(self) -> Mapping[str, type[SearchAlgorithm]]:
        from overflight.problems.observation.search.auto import AutoSearch
        from overflight.problems.observation.search.beam.algorithm import BeamSearch
        from overflight.problems.observation.search.exact.algorithm import ExactSearch
        from overflight.problems.observation.search.orbits.algorithm import OrbitSearch
        from overflight.problems.observation.search.schedules import ScheduleSearch

        return {
            "auto": AutoSearch,
            "beam": BeamSearch,
            "exact": ExactSearch,
            "orbits": OrbitSearch,
            "schedule": ScheduleSearch,
        }

    def contenders(self, scenario: Scenario, verdicts: Sequence[Verdict]) -> list[int]:
        from overflight.problems.observation.claims.alternatives import worth_keeping

        return worth_keeping(scenario, verdicts)

    def alternatives(self, scenario: Scenario, verdicts: Sequence[Verdict]) -> list[Alternative]:
        from overflight.problems.observation.claims.alternatives import alternatives

        return alternatives(verdicts)

    def conclusion(
        self, scenario: Scenario, verdict: Verdict, states: Sequence[Mapping[str, np.ndarray]]
    ) -> Conclusion:
        from overflight.problems.observation.claims.conclusion import conclusion_of

        return conclusion_of(scenario, verdict, states)

    def upgraded_state(self, state: Mapping[str, np.ndarray], written_format: int) -> Mapping[str, np.ndarray]:
        from overflight.problems.observation.claims.conclusion import upgraded_state

        return upgraded_state(state, written_format)

    def upgraded_conclusion(self, conclusion: Conclusion, written_format: int) -> Conclusion:
        from overflight.problems.observation.claims.conclusion import upgraded_conclusion

        return upgraded_conclusion(conclusion, written_format)

    def trade(self, scenario: Scenario) -> Trade:
        from overflight.problems.observation.search.trade import ObservationTrade

        return ObservationTrade(scenario)

    def sizing(self, settings: ObservationSettings) -> Sizing:
        from overflight.problems.observation.search.trade import FleetSizing

        return FleetSizing(settings)

    def derived_inputs(self, scenario: Scenario) -> Mapping[str, str]:
        from overflight.problems.observation.loading.density import write_density

        return {"density.csv": write_density(scenario.forces.atmosphere)}


def _files(rows: Sequence[Row] | None) -> SolutionFiles | None:
    return None if rows is None else {SOLUTION_NAME: write_rows(rows)}
