"""What became of each task's targets, by the scorer's own rules."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from overflight.models.looks import Look, looks_by_target
from overflight.problems.observation.objectives.base import GapObjective
from overflight.problems.observation.objectives.registry import objective_of
from overflight.problems.observation.scenario import Route, Scenario, Site, Task
from overflight.report.flight import Flight


@dataclass(frozen=True)
class SolutionOutcome:
    """Targets go by their index in `targets`."""

    number: int
    """The task's, from 1."""
    task: Task
    targets: Sequence[Site | Route]
    needed: list[int]
    looks: dict[int, list[Look]]
    """Of each target that is seen, in order of time."""
    done_s: dict[int, float]
    """When each target that is done was done."""
    gaps_s: Sequence[float] = ()
    max_gaps_s: Sequence[float] = ()
    """In a monitor task: each target's longest gap, and the longest that it may have."""

    @property
    def title(self) -> str:
        return f"{self.number} {self.task.kind.capitalize()}"

    def finishing_look(self, target: int) -> Look:
        """Of a target that is done: its first look, or the second in a revisit."""
        return self.looks[target][self.task.kind == "revisit"]

    def interval_s(self, target: int) -> float | None:
        """Between the target's first two looks."""
        looks = self.looks.get(target, [])
        return looks[1].time_s - looks[0].time_s if len(looks) > 1 else None


def task_outcomes(scenario: Scenario, flight: Flight) -> list[SolutionOutcome]:
    outcomes = []
    for number, task in enumerate(scenario.tasks, 1):
        objective = objective_of(scenario, task)
        targets = objective.targets
        index_of = {target.id: index for index, target in enumerate(targets)}
        looks = looks_by_target(
            [
                Look(event.time_s, event.satellite, index_of[event.partner.id], flight.height_km(event))
                for event in flight.events
                if event.kind == "observation" and event.partner and event.details["task"] == number
            ]
        )
        outcome = SolutionOutcome(number, task, targets, objective.needed, looks, objective.completion_times_s(looks))
        if isinstance(objective, GapObjective) and (gaps_s := objective.greatest_gaps_s(looks)) is not None:
            outcome = replace(outcome, gaps_s=gaps_s.tolist(), max_gaps_s=objective.watches.max_gaps_s.tolist())
        outcomes.append(outcome)
    return outcomes
