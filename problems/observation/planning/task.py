"""What the three task problems share: an impulse sequence is flown, its looks are listed, and they are scored."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.problems.observation.planning.harvest import Events, Harvest, gather
from overflight.problems.observation.planning.layout import layout_of
from overflight.problems.observation.planning.plan import Flight, Plan
from overflight.problems.observation.planning.world import world_of
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.scoring import task_score

_PER_LOST_SATELLITE = 1000.0
_PER_KG_OVER_LIMIT = 1000.0
_STRANDED_CREDIT = 0.3  # of a target, for a look that lacks only its downlink


@dataclass(frozen=True, eq=False)
class Outcome:
    """How a task went."""

    harvest: Harvest
    listed: Ints
    score: float
    missing: float
    """How many targets are not done. Those that are partly done count less than one."""

    @property
    def value(self) -> float:
        """The score, with a slope where the contest's formulas give a flat zero."""
        return self.score - self.missing * (self.harvest.task.objective == "ctoc11")


class TaskProblem(ABC):
    """A pygmo problem over one task's impulse sequence, laid out as `Layout.task_place` says.

    `earlier` is the decision vector of the tasks before it. Fitness is minus the score, plus sloped penalties.
    """

    looks_per_target = 1

    def __init__(self, scenario: Scenario, task: int, earlier: Floats | None = None):
        self.scenario, self.task = scenario, task
        self.place = layout_of(scenario).task_place(task)
        self.earlier = np.zeros(self.place.start) if earlier is None else np.array(earlier[: self.place.start])

    def get_bounds(self) -> tuple[Floats, Floats]:
        low, high = layout_of(self.scenario).bounds()
        return low[self.place], high[self.place]

    def fitness(self, x: Floats) -> list[float]:
        world = world_of(self.scenario)
        later = np.zeros(world.layout.task_place(-1).stop - self.place.stop)
        vector = np.concatenate([self.earlier, x, later])
        plan = Plan.from_vector(world, vector, world.layout.task_slots[self.task].stop)
        return [penalty(plan) - self.outcome_of(plan).value]

    def outcome_of(self, plan: Plan) -> Outcome:
        return self.outcome(plan.flights, plan.fuel_kg(plan.world.layout.task_slots[self.task]))

    def outcome(self, flights: Sequence[Events], fuel_kg: float) -> Outcome:
        """List the best looks of `flights`, and score them."""
        task = self.scenario.tasks[self.task]
        harvests = [gather(self.scenario, task, flights)]
        if self.scenario.downlink:
            other = gather(self.scenario, task, flights, looks_first=True)
            if len(other.time_s) + len(other.stranded) > len(harvests[0].time_s) + len(harvests[0].stranded):
                harvests.append(other)
        return max((self._scored(harvest, fuel_kg) for harvest in harvests), key=lambda outcome: outcome.value)

    @abstractmethod
    def list_looks(self, harvest: Harvest) -> Ints:
        """The looks that go into the solution file."""

    def _scored(self, harvest: Harvest, fuel_kg: float) -> Outcome:
        listed = self.list_looks(harvest) if len(harvest.time_s) else np.zeros(0, np.int64)
        count = len(harvest.priorities)
        done = np.bincount(harvest.target[listed], minlength=count) / self.looks_per_target
        seen = np.bincount(np.concatenate([harvest.target, harvest.stranded]), minlength=count) / self.looks_per_target
        missing = np.where(done >= 1, 0.0, 1 - _STRANDED_CREDIT * np.minimum(seen, 1)).sum()
        return Outcome(
            harvest, listed, task_score(self.scenario, harvest.task, harvest.looks(listed), fuel_kg), missing
        )


def penalty(plan: Plan) -> float:
    """For what no repair of an impulse prevents: a satellite that sinks too low, and too much fuel in all.

    One that never fires may sink: the rules allow it, and else keeping it up would rank a worse plan above coasting.
    """
    steered = [flight for flight in plan.flights if flight.lost and _fires(flight)]
    lost = sum(2 - len(flight.legs) / flight.planned for flight in steered)
    excess_kg = max(plan.fuel_kg(range(plan.world.layout.slot_count)) - plan.world.max_total_fuel_kg, 0.0)
    return _PER_LOST_SATELLITE * lost + _PER_KG_OVER_LIMIT * excess_kg


def _fires(flight: Flight) -> bool:
    """Whether it has an impulse up to the slot in which it ends, that one included."""
    manoeuvres = flight.manoeuvres[: len(flight.legs)]
    return any(manoeuvres[part].any() for part in ("radial_m_s", "along_m_s", "cross_m_s"))
