"""The constellation family. Its methods import what they need, so that `check` and `verify` start fast."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

from overflight.models.constants import Floats
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.constellation.settings import ConstellationSettings
from overflight.problems.constellation.solution_files import CONSTELLATION_NAME, TRANSFER_NAME, write_solution
from overflight.problems.family import Family, SearchAlgorithm, SolutionFiles, Verdict


class ConstellationFamily(Family[Scenario]):
    name = "constellation"
    settings_model = ConstellationSettings
    solution_names = (CONSTELLATION_NAME, TRANSFER_NAME)
    default_search: ClassVar[Mapping[str, Any]] = {
        "rounds": 4,
        "budget": "2m",
        "islands": [{"algorithm": "design"}, {"algorithm": {"name": "design", "cut": "carrier"}}],
        "population": 4,
    }

    def load(self, settings: ConstellationSettings) -> Scenario:
        from overflight.problems.constellation.loading import load_scenario

        return load_scenario(settings)

    def describe(self, scenario: Scenario) -> dict[str, Any]:
        from overflight.problems.constellation.describe import describe

        return describe(scenario)

    def problem(self, scenario: Scenario) -> Any:
        from overflight.problems.constellation.design.problem import DesignProblem

        return DesignProblem(scenario.on_mean_elements)

    def first_vectors(self, scenario: Scenario, count: int, seed: int) -> Floats:
        from overflight.problems.constellation.design.search import first_vectors

        return first_vectors(scenario.on_mean_elements, count, seed)

    def settings_of_format(self, written_format: int) -> Mapping[str, Any]:
        return {"transfer_solver": "scipy"} if written_format == 1 else {}

    def decode(self, scenario: Scenario, vector: Floats) -> SolutionFiles | None:
        from overflight.problems.constellation.decoder import decode
        from overflight.problems.constellation.design.problem import fleet_from

        solution = decode(scenario, fleet_from(scenario.on_mean_elements, vector))
        return None if solution is None else write_solution(solution)

    def verify(self, scenario: Scenario, files: SolutionFiles) -> Verdict:
        from overflight.problems.constellation.verifier import verify

        return verify(scenario, files)

    def verify_service(self, scenario: Scenario, path: Path) -> Verdict:
        from overflight.problems.constellation.verifier import verify_service
        from overflight.problems.inputs.tables import read_table_text

        path = path / CONSTELLATION_NAME if path.is_dir() else path
        return verify_service(scenario, read_table_text(path), path.name)

    def algorithms(self) -> Mapping[str, type[SearchAlgorithm]]:
        from overflight.problems.constellation.design.search import DesignSearch

        return {"design": DesignSearch}
