"""Time against fuel, where the last task's deadline moves; and a fleet's size against its gap."""

from collections.abc import Mapping, Sequence

import numpy as np

from overflight.models.constants import DAY_S
from overflight.problems.errors import InputError
from overflight.problems.family import Sizing, SolutionFiles, Trade, Verdict
from overflight.problems.observation.claims.designs import best_walker
from overflight.problems.observation.objectives.base import GapObjective
from overflight.problems.observation.objectives.coverage import Coverage, Earliest, LeastFuel
from overflight.problems.observation.objectives.monitor import ShortestGap
from overflight.problems.observation.objectives.registry import name_of, objective_of
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.settings.campaign import ObservationSettings
from overflight.problems.observation.solution.file import SOLUTION_NAME, read_rows
from overflight.problems.observation.solution.rows import Action


class ObservationTrade(Trade):
    def __init__(self, scenario: Scenario):
        self._scenario, self._last = scenario, f"scenario.tasks.{len(scenario.tasks) - 1}"
        for index, task in enumerate(scenario.tasks):
            if isinstance(objective_of(scenario, task), GapObjective):
                raise InputError(
                    f"task {index + 1} keeps watch for its whole period, so it has no time to trade against fuel"
                )
            if not isinstance(objective := objective_of(scenario, task), Coverage) or objective.stand_in:
                raise InputError(
                    f"task {index + 1} is scored by its looks and is never finished, so it has no time to trade against"
                    f" fuel. To trade the time by which its targets are done: --set {_objective(index, LeastFuel)}"
                )

    def earliest(self, most_kg: float | None = None, slack_days: float = 0.0) -> list[str]:
        fuel = [] if most_kg is None else [f"scenario.limits.max_total_fuel_kg={most_kg:.6f}"]
        soonest = _objective(len(self._scenario.tasks) - 1, Earliest), f"{self._last}.slack_min={slack_days * 1440:.3f}"
        return [*self.least_fuel(), *soonest, *fuel]

    def least_fuel(self, due_day: float | None = None) -> list[str]:
        tasks = self._scenario.tasks
        due = [] if due_day is None else [f"{self._last}.due_days={due_day - tasks[-1].start_s / DAY_S:.6f}"]
        return [*(_objective(index, LeastFuel) for index in range(len(tasks))), *due]

    def completion_day(self, files: SolutionFiles) -> float:
        looks_s = [row.time_s for row in read_rows(files[SOLUTION_NAME]) if row.action == Action.LOOK]
        return max(*looks_s, 0.0, self._scenario.tasks[-1].start_s) / DAY_S

    def does_as_much(self, verdict: Verdict, other: Verdict) -> bool:
        for number, task in enumerate(self._scenario.tasks, 1):
            score, done = f"W{number}", f"task{number}_targets_done"
            least_score = LeastFuel(self._scenario, task).least_score_for_fuel(other.score[score])
            if verdict.score[score] < least_score or (
                verdict.figures[done] < other.figures[done] and verdict.score[score] <= other.score[score]
            ):
                return False
        return True


def _objective(task: int, kind: type[Coverage]) -> str:
    return f"scenario.tasks.{task}.objective={name_of(kind)}"


class FleetSizing(Sizing):
    def __init__(self, settings: ObservationSettings):
        free = [index for index, item in enumerate(settings.satellites) if item.free_orbit]
        if len(free) != 1:
            raise InputError(f"--satellites sets the count of the one item that has a free_orbit, and {len(free)} have")
        if [task.kind for task in settings.tasks] != ["monitor"]:
            raise InputError("--satellites needs a campaign whose one task is of the kind monitor")
        self._item = free[0]

    def of_size(self, satellites: int) -> list[str]:
        count = f"scenario.satellites.{self._item}.count={satellites}"
        return [count, "scenario.common_drift=true", _objective(0, ShortestGap)]

    def gaps_h(self, verdict: Verdict, states: Sequence[Mapping[str, np.ndarray]]) -> tuple[float, float | None]:
        walker = best_walker(states)
        return verdict.figures["task1_max_gap_h"], walker and walker.gap_s / 3600
