"""What the verifier and the searches ask of an objective. docs/reference/architecture.md says how to add one."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeVar

import numpy as np

from overflight.models.clouds import Forecast
from overflight.models.constants import DAY_S, Floats, Ints
from overflight.models.looks import Look, LooksByTarget, LookTable, Watches, looks_by_target
from overflight.problems.observation.objectives.reward import Payment, RewardModel
from overflight.problems.observation.scenario import Scenario, Task
from overflight.problems.observation.targets.wanted import task_targets

Kind = TypeVar("Kind")


class Demand(Enum):
    """What a task wants of each target."""

    ONCE = auto()
    PAIR = auto()
    REPEAT = auto()
    GAPS = auto()
    """Looks all through the period, with no gap too long."""

    @property
    def looks(self) -> int:
        """How many make a target done."""
        return 2 if self is Demand.PAIR else 1


class Slopes(NamedTuple):
    """Per chosen look: the points that a unit of its quality earns, and that a second's delay loses."""

    per_quality: Floats
    per_s: Floats


class LinearScore(NamedTuple):
    """A score as a mixed-integer program can hold it: the targets' points, and a tie-break less what is spent.

    A target earns its price times its count to the `power`; the count is 0 or 1 unless every look pays. With some
    targets left undone, the tie-break counts only by `partial_share`, and with none done not at all.
    """

    prices: Floats
    power: float = 1.0
    tie_points: float = 0.0
    per_kg: float = 0.0
    per_s: float = 0.0
    """From the task's start to its last look."""
    partial_share: float = 0.0

    def points(self, counts: Ints) -> float:
        return float((self.prices * counts**self.power).sum())

    def tie_share(self, counts: Ints) -> float:
        done = counts[self.prices > 0] > 0
        return 1.0 if done.all() else self.partial_share * bool(done.any())


class Objective(ABC):
    """One task's objective. The attributes tell a search how to go about it, so that it never needs the name."""

    all_or_nothing = False
    """Whether the task scores zero unless every target is done."""
    rewards_early_finish = False
    needs_gaps = False
    """Whether each target must be given a greatest gap."""
    shortens_gaps = False
    """Whether the score grows as the longest gap shrinks."""
    rewards_quality = False
    """Whether a look pays by the scenario's `look_score`."""
    early_price_share = 0.0
    """Above zero where a survey's looks differ much in worth: the beam's prices then grow from this share of theirs."""
    delta_v_elasticity = 0.25
    """The share of its score that the task gains for each share more of delta-v."""
    delta_v_weight = 1.0
    """Below 1 where delta-v only breaks ties, so that the polish spends it freely."""
    stand_in: str | None = None
    """For an objective of another package: the name of ours by which the exact search plans it."""

    def __init__(self, scenario: Scenario, task: Task):
        self.scenario, self.task, self.targets = scenario, task, task_targets(scenario, task)
        self.period_s = task.end_s - task.start_s

    @property
    @abstractmethod
    def demand(self) -> Demand:
        """An objective is also a subclass of the class below that goes with its demand."""

    @property
    def delta_v_appetite(self) -> float:
        """The task's first share of the mission's delta-v, against an even one."""
        return {"survey": 1.55, "revisit": 0.85}.get(self.task.kind, 1.0)

    @functools.cached_property
    def priorities(self) -> Floats:
        """Per target."""
        return np.array([target.priority for target in self.targets])

    @functools.cached_property
    def looks_wanted(self) -> Ints:
        """Per target, how many make it done."""
        return np.array([1 if target.earlier_s else self.demand.looks for target in self.targets])

    @property
    def sums_priorities(self) -> bool:
        """Whether each target earns its priority once. The scheduler can then choose the looks by itself."""
        return False

    @functools.cached_property
    def forecast(self) -> Forecast | None:
        points = [target.image.clouds for target in self.targets]
        return Forecast.of(points, self.scenario.tasks[-1].end_s) if self.scenario.has_clouds else None

    def clear_chances(self, seen: LooksByTarget) -> Floats:
        """Per target, that at least one of its looks is clear."""
        assert self.forecast
        looks = [look for own in seen.values() for look in own]
        targets, times_s = np.array([own.target for own in looks], np.int64), np.array([own.time_s for own in looks])
        return self.forecast.clear_chances(targets, times_s, len(self.targets))

    @functools.cached_property
    def needed(self) -> list[int]:
        """The targets that the task asks for: priority zero excuses one."""
        return [int(target) for target in np.flatnonzero(self.priorities > 0.0)]

    @functools.cached_property
    def cells(self) -> tuple[Ints, Floats]:
        """Per target: the index of its area and its share of that, or −1 and 1 for one that is no cell."""
        areas, shares = zip(*(target.cell or (-1, 1.0) for target in self.targets), strict=True)
        return np.array(areas), np.array(shares)

    def quality(self, satellites: Ints, heights_km: Floats) -> Floats:
        """Of looks, by the scenario's `look_score`."""
        sensors = np.array([satellite.sensor.quality for satellite in self.scenario.satellites])
        return sensors[satellites] * self.scenario.look_score.from_height(heights_km)

    def score(self, looks: Sequence[Look], fuel_used_kg: float) -> float:
        """The task's W, from the looks delivered in it and the fuel that all satellites use in it."""
        seen = looks_by_target(looks)
        return self._score(seen, fuel_used_kg) if seen else 0.0

    @abstractmethod
    def _score(self, seen: LooksByTarget, fuel_used_kg: float) -> float:
        """At least one target is seen. docs/reference/scenario.md has the formulas."""

    def value(self, score: float, missing: float) -> float:
        """What a search maximises: the score, with a slope in the `missing` targets where it would be flat."""
        return score

    def completion_times_s(self, seen: LooksByTarget) -> dict[int, float]:
        """When each target that is done was done."""
        return {target: looks[0].time_s for target, looks in seen.items()}

    def counts_done(self, targets_of_looks: Ints) -> Ints:
        """Per target, whether it is done or else its number of looks, from looks that all count."""
        counts = np.bincount(targets_of_looks, minlength=len(self.targets))
        return counts if self.demand is Demand.REPEAT else np.minimum(counts // self.looks_wanted, 1)

    def greatest_gaps_s(self, seen: LooksByTarget) -> Floats | None:
        """Per target, where gaps are what the task is about."""
        return None

    def counting_looks(self, looks: Sequence[Look]) -> Sequence[Look]:
        """Those of one target's looks that the score takes."""
        all_count = self.demand is Demand.REPEAT or (self.sums_priorities and self.scenario.has_clouds)
        return looks if all_count else looks[: self.looks_wanted[looks[0].target]]

    def look_score(self, look: Look) -> float | None:
        """What one look scores, where the objective has such a thing."""
        return None

    def slopes(self, table: LookTable, chosen: Ints, score: float) -> Slopes:
        """Of the `score` that one or more `chosen` looks make. Of pairs, the first looks come first."""
        return Slopes(np.zeros(len(chosen)), np.zeros(len(chosen)))

    def linear_score(self) -> LinearScore | None:
        """For the exact search, which can't plan a task that has none."""
        return None

    def rough_score(self) -> LinearScore:
        """A linear score that ranks plans about as this one does. The search of orbits steers by it."""
        power = 0.5 if self.demand is Demand.REPEAT else 1.0
        return self.linear_score() or LinearScore(self.priorities, power, per_s=float(self.rewards_early_finish))

    def least_score_for_fuel(self, score: float) -> float:
        """How far below the best plan's `score` another may be, and still be preferred for using less fuel in all."""
        return score

    @property
    def slack_s(self) -> float:
        """How much later than the earliest plan another may end, to save fuel."""
        return self.task.slack_s if self.rewards_early_finish else 0.0

    def seen_as(self, kind: type[Kind]) -> Kind:
        """This objective, typed as the class that goes with its demand."""
        assert isinstance(self, kind)
        return self

    def _reward_model(self, payment: Payment, prices: Floats, per_quality: float = 0.0) -> RewardModel:
        return RewardModel(int(payment), float(self.task.start_s), float(self.task.due_s), prices, float(per_quality))


class OnceObjective(Objective):
    """Wants one look at each target."""

    tie_delta_v_share = 1.0
    """Of the beam's own price of delta-v: what a whole plan is charged."""

    @abstractmethod
    def target_prices(self, deadline_s: float) -> Floats:
        """Per target, the points for seeing it at all, if the survey ends at the deadline."""

    @abstractmethod
    def once_rewards(self, prices: Floats, deadline_s: float) -> RewardModel:
        """What one more look is worth. `prices` are `target_prices`, or the search's own multiples of them."""

    @abstractmethod
    def once_storage_values(self, table: LookTable, finish_s: float) -> Floats:
        """Per look, how much it deserves storage. One more target must outweigh any choice among looks."""


class PairObjective(Objective):
    """Wants two looks at each target, an interval apart."""

    @property
    @abstractmethod
    def shortest_interval_s(self) -> float:
        """Two looks that are closer than this earn next to nothing."""

    @abstractmethod
    def pair_values(self, table: LookTable, first: Ints, second: Ints) -> Floats:
        """How good each pair is, and zero for one that earns nothing."""

    def pair_storage_values(self, values: Floats) -> Floats:
        """From `pair_values`, how much each pair deserves storage."""
        return values

    @abstractmethod
    def pair_rewards(self, horizon_s: float, premiums: Floats) -> tuple[RewardModel, float]:
        """What one more look is worth up to the horizon, and the points of a typical pair.

        `premiums` multiply, per target, the price of having no pair at all.
        """


Storage = Callable[[Floats, Ints], Ints]
"""Given each look's value and the most looks per target, it returns the best looks that fit the storage."""


class RepeatObjective(Objective):
    """Pays for every look."""

    @property
    def demand(self) -> Demand:
        return Demand.REPEAT

    @property
    def expected_looks(self) -> float:
        """A first guess, which only scales the prices: one a day for each satellite."""
        return len(self.scenario.satellites) * self.period_s / DAY_S

    @abstractmethod
    def repeat_selection(self, table: LookTable, stored: Storage) -> Ints:
        """The looks that go into the solution file."""

    @abstractmethod
    def repeat_values(self, table: LookTable) -> Floats:
        """Per look, roughly what it adds while the final counts are not known."""

    @abstractmethod
    def repeat_rewards(self, horizon_s: float) -> tuple[RewardModel, float]:
        """What one more look is worth up to the horizon, and the points of a typical one."""


class GapObjective(RepeatObjective):
    """Wants each target seen again and again. The beam takes it for one that pays for every look."""

    @property
    @abstractmethod
    def watches(self) -> Watches: ...
