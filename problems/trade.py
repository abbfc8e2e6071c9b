"""What a family gives `overflight trade`: how to ask for a deadline, and how to compare the answers."""

from abc import ABC, abstractmethod

from overflight.problems.family import SolutionFiles, Verdict


class Trade(ABC):
    """Days count from the mission's start. Each list of overrides is as for `--set`."""

    @abstractmethod
    def earliest(self, most_kg: float | None = None, slack_days: float = 0.0) -> list[str]:
        """Asks for the plan that ends soonest on this much fuel, or for one of less fuel that ends within the slack."""

    @abstractmethod
    def least_fuel(self, due_day: float | None = None) -> list[str]:
        """Asks for the plan of least fuel that ends by this day, or else by the campaign's own deadline."""

    @abstractmethod
    def completion_day(self, files: SolutionFiles) -> float:
        """Of a valid solution."""

    @abstractmethod
    def does_as_much(self, verdict: Verdict, other: Verdict) -> bool:
        """Whether the first solution does as much of the job as the second, time and fuel aside."""
