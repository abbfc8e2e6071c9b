"""What the searches that change a flight have in common."""

from overflight.problems.errors import InputError
from overflight.problems.family import SearchAlgorithm
from overflight.problems.observation.scenario import Scenario


class BurnSearch(SearchAlgorithm):
    @classmethod
    def check(cls, scenario: Scenario) -> None:
        if scenario.follows_sgp4:
            raise InputError("this algorithm plans burns, and dynamics: sgp4 follows none. Choose auto or schedule")
