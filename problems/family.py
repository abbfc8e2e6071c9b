"""What a problem family gives the search: the one seam between `problems` and `optim`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict

from overflight.models.constants import Floats
from overflight.problems.encoding import Encoding
from overflight.problems.errors import InputError

ScenarioT = TypeVar("ScenarioT")

SolutionFiles = Mapping[str, str]
"""A solution as the text of each of its files, by file name."""


class Settings(BaseModel):
    """A block of a campaign file. A field of type `pathlib.Path` is an input file, and is copied into the run."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class OrbitRow(NamedTuple):
    """A satellite's mean elements, for a table."""

    satellite: str
    a_km: float
    e: float
    i_deg: float
    raan_deg: float
    argp_deg: float
    mean_anomaly_deg: float

    @classmethod
    def of(cls, satellite: str, elements: Sequence[float]) -> "OrbitRow":
        """From the same six, with angles in radians."""
        a_km, e, *angles_rad = map(float, elements)
        return cls(satellite, round(a_km, 4), round(e, 7), *(round(math.degrees(own), 4) % 360 for own in angles_rad))


NO_BURN = "with no burn"
"""How the headline of such a solution ends."""


class Miss(NamedTuple):
    """Targets of one task that are not done, for one cause."""

    task: int
    """From 0."""
    cause: str
    target_ids: tuple[int, ...]


@dataclass(frozen=True)
class Verdict:
    """What the verifier says of a solution."""

    valid: bool
    faults: tuple[str, ...] = ()
    score: Mapping[str, float] = field(default_factory=dict)
    merit: tuple[float, ...] = ()
    """Orders valid solutions: the greater tuple is the better one."""
    notes: tuple[str, ...] = ()
    """What a user must hear about a valid solution, such as the targets that it misses, and why."""
    figures: Mapping[str, float] = field(default_factory=dict)
    """Further numbers for summaries, with units in their names, such as `fuel_kg`. Progress lines show the first."""
    headline: str = ""
    """What a valid solution does, in the user's terms. Summaries lead with it."""
    steps: tuple[str, ...] = ()
    """What the user has to do, a line each, such as the burns."""
    missed: tuple[tuple[int, ...], ...] = ()
    """Per task, the places of the targets that are not done, in the family's own list of them."""
    misses: tuple[Miss, ...] = ()
    score_is_detail: bool = False
    """True where users go by the headline. Summaries and progress lines then keep the score to one line of detail."""
    orbits: tuple[OrbitRow, ...] = ()
    """Of a design, whose orbits are the answer."""

    @property
    def result(self) -> str:
        """The headline of a solution that is known to cost nothing."""
        return self.headline.removesuffix(f", {NO_BURN}")


@dataclass(frozen=True)
class Conclusion:
    """What a run knows beyond the verdict of its solution."""

    bound: Mapping[str, float] = field(default_factory=dict)
    """What no solution within `scope` beats, up to `error_percent`, by the names of scores or figures."""
    notes: tuple[str, ...] = ()
    scope: str | None = None
    """In words, the solutions that the bound covers. None if it covers all."""
    error_percent: float | None = None
    """Of the model in which the bound holds, where that is known."""
    is_open: bool = False
    """True if the verified solution does not bear out an algorithm that says it is `SETTLED`. The search goes on."""
    refuted: str = ""
    """A bound that the solution has beaten, in words. That is a fault of the program, and fatal in tests."""
    is_final: bool = False
    """True if the solution leaves nothing to gain, whatever the algorithms say. The search stops."""
    alternatives: tuple["Alternative", ...] = ()
    misses: tuple[Miss, ...] = ()
    """Causes that only the search knows. They take the place of the verdict's."""
    outdone_notes: tuple[str, ...] = ()
    """Those of the verdict that `notes` put better."""
    hides_baseline: bool = False
    """True if the baseline rests on choices that the user never made, so that a comparison would mean nothing."""


class Alternative(NamedTuple):
    """A solution that a user might take in place of the run's own. The run folder holds it too."""

    name: str
    """Of its folder."""
    number: int
    """Among the contenders."""
    note: str


class Onlooker(Protocol):
    """Whoever wants what a round has found before it ends."""

    @property
    def left_s(self) -> float:
        """Until the round is cut short."""

    def offer(self, vector: Callable[[], Floats]) -> None: ...


NOMINEE = "nominee"
"""In an algorithm's state: a vector that is decoded whatever its fitness, since `Family.contenders` may prefer it."""
SETTLED = "settled"
"""In an algorithm's state: true once it has shown that nothing is left to gain."""


class SearchAlgorithm(ABC):
    """A pygmo user-defined algorithm of our own. One is built for every island and round.

    All that it remembers between rounds is `state`, which the checkpoint holds as plain arrays. What `evolve` does
    depends only on the arguments here and on the population: never on the clock.
    """

    options_model: ClassVar[type[Settings]] = Settings
    claims: ClassVar[tuple[str, ...]] = (SETTLED,)
    """The names in `state` of what it has proven. They are withheld once it fails."""
    has_stages: ClassVar[bool] = False
    """Whether it only calls `run_stage`. Progress lines then name those stages."""
    stage_runner: "Callable[[str, SearchAlgorithm, Any], Any] | None" = None
    """A run sets this. Outside a run, a stage that fails raises."""
    onlooker: Onlooker | None = None
    """A run sets this too."""

    def __init__(self, options: Any, seed: int, island: int, round_index: int, state: Mapping[str, np.ndarray]):
        self.options = options
        self.seed = seed
        self.island = island
        self.round_index = round_index
        self.state = dict(state)

    @classmethod
    def check(cls, scenario: Any) -> None:
        """Raise `InputError` if the algorithm can't search this scenario."""
        return None

    @classmethod
    def first_vectors(cls, scenario: Any, count: int) -> Floats | None:
        """What an island that begins with this algorithm starts from, if not the family's own vectors."""
        return None

    @classmethod
    def prepare(cls, scenario: Any) -> None:
        """Compile what the first round needs. One worker does this while another prepares the family."""
        return None

    @abstractmethod
    def evolve(self, population: Any) -> Any:
        """Return the `pygmo.population`, improved and of the same size."""

    def offer(self, vector: Callable[[], Floats]) -> None:
        """Hand over the best vector so far, in case the budget ends within this round. It is cheap to call often."""
        if self.onlooker:
            self.onlooker.offer(vector)

    def run_stage(self, name: str, algorithm: "SearchAlgorithm", population: Any) -> Any:
        """Apply another algorithm that was built with this one's `state`. If it fails, only its own work is lost."""
        runner = self.stage_runner
        population = runner(name, algorithm, population) if runner else algorithm.evolve(population)
        self.state = algorithm.state
        return population

    @classmethod
    def without_claims(cls, state: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        return {name: value for name, value in state.items() if name not in cls.claims}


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


class Sizing(ABC):
    """The size of a free fleet against the shortest gap that it can keep."""

    @abstractmethod
    def of_size(self, satellites: int) -> list[str]:
        """The overrides that ask for the shortest gap that lasts, with so many free satellites."""

    @abstractmethod
    def gaps_h(self, verdict: Verdict, states: Sequence[Mapping[str, np.ndarray]]) -> tuple[float, float | None]:
        """The longest gap of a run's solution, and that of the best Walker pattern if any was tried."""


class Figures(ABC):
    """The numbers that sum up a solution, from which a user makes objectives and constraints."""

    names: ClassVar[tuple[str, ...]]
    maximised: ClassVar[tuple[str, ...]]
    """Those of which more is better. They tell how much of the job is done."""

    @property
    @abstractmethod
    def default_objectives(self) -> tuple[str, ...]:
        """What an algorithm for several objectives trades, unless the campaign says."""

    @abstractmethod
    def estimated(self, vector: Floats) -> Any:
        """A named tuple with the fields `names`, in the search's own model."""

    @abstractmethod
    def verified(self, files: SolutionFiles, verdict: Verdict) -> Any:
        """The same of a valid solution."""

    @abstractmethod
    def shortfall(self, verdict: Verdict) -> float:
        """How much of the job a valid solution leaves undone."""


class Family(ABC, Generic[ScenarioT]):
    """A kind of campaign. Its scenario is frozen, holds all its data, and can be sent to a worker with no disk."""

    name: ClassVar[str]
    """The value of `problem:` in a campaign file."""
    settings_model: ClassVar[type[Settings]]
    """The `scenario:` block."""
    solution_names: ClassVar[tuple[str, ...]]
    default_search: ClassVar[Mapping[str, Any]]
    """The `search:` block of a campaign that gives none."""

    @abstractmethod
    def load(self, settings: Any) -> ScenarioT:
        """Read the input files that `settings` names, and check everything. Raises `InputError`."""

    @abstractmethod
    def describe(self, scenario: ScenarioT) -> dict[str, Any]:
        """What `overflight check` shows, as JSON values: at least `targets`, `summary` (lines) and `warnings`."""

    @abstractmethod
    def problem(self, scenario: ScenarioT) -> Any:
        """The pygmo user-defined problem that the islands minimise. It must be cheap to copy."""

    @abstractmethod
    def first_vectors(self, scenario: ScenarioT, count: int, seed: int) -> Floats:
        """`count` decision vectors, one a row, for an island to start from."""

    @abstractmethod
    def decode(self, scenario: ScenarioT, vector: Floats) -> SolutionFiles | None:
        """The solution of a decision vector; None if it can't be flown. Runs in a worker, and may use joblib."""

    @abstractmethod
    def verify(self, scenario: ScenarioT, files: SolutionFiles) -> Verdict:
        """Check and score anyone's solution, from its files alone."""

    def algorithms(self) -> Mapping[str, type[SearchAlgorithm]]:
        """Algorithms that the family brings, by their names in a campaign file."""
        return {}

    def prepare(self, scenario: ScenarioT) -> None:
        """Compile what the baseline needs. A worker does this while the run's folder is made."""
        return None

    def encode(self, scenario: ScenarioT, files: SolutionFiles) -> Floats:
        """The decision vector of a valid solution. Raises `InputError` if there is none."""
        raise InputError(f"the {self.name} problem can't turn a solution's files back into a vector")

    def encoding(self, scenario: ScenarioT, like: Floats, place: slice) -> Encoding | None:
        """Genes for the part `place` of vectors that are like this one, if they are easier to search than it is."""
        return None

    def figures(self, scenario: ScenarioT) -> Figures:
        """Raises `InputError` if the family has none."""
        raise InputError(f"the {self.name} problem has no figures to make objectives or constraints of")

    def task_count(self, scenario: ScenarioT) -> int:
        """How many parts of the decision vector are pygmo problems of their own."""
        return 0

    def task_problem(self, scenario: ScenarioT, task: int, mission: Floats) -> Any:
        """The problem of the task with this index, within the vector `mission`.

        It has `place`, its slice of that vector, and `mission_vector(x)`, which puts its own vector there.
        """
        raise NotImplementedError

    def check_task(self, scenario: ScenarioT, number: object) -> None:
        """Raise `InputError` unless this is the number of a task, counted from 1."""
        count = self.task_count(scenario)
        if isinstance(number, bool) or not isinstance(number, int | np.integer) or not 1 <= number <= count:
            tasks = f"the tasks are numbered from 1 to {count}" if count else f"the {self.name} problem has no tasks"
            raise InputError(f"there is no task {number!r}: {tasks}")

    def contenders(self, scenario: ScenarioT, verdicts: Sequence[Verdict]) -> list[int]:
        """Of valid solutions, the index of the one to hand over, and then of any that are worth keeping.

        That of the greatest merit is among them.
        """
        return [max(range(len(verdicts)), key=lambda index: verdicts[index].merit)]

    def alternatives(self, scenario: ScenarioT, verdicts: Sequence[Verdict]) -> list[Alternative]:
        """Of the contenders, in their order, those that a user should hear of."""
        return []

    def conclusion(
        self, scenario: ScenarioT, verdict: Verdict, states: Sequence[Mapping[str, np.ndarray]]
    ) -> Conclusion:
        """From the verdict of the run's solution, and the states of all its algorithms."""
        return Conclusion()

    def trade(self, scenario: ScenarioT) -> Trade:
        """For `overflight trade`. Raises `InputError` if the scenario has no time to trade against fuel."""
        raise InputError(f"the {self.name} problem has no time to trade against fuel")

    def sizing(self, settings: Any) -> "Sizing":
        """For `overflight trade --satellites`. Raises `InputError` if the scenario has no free fleet to size."""
        raise InputError(f"the {self.name} problem has no free fleet whose size could be traded against a gap")

    def verify_service(self, scenario: ScenarioT, path: Path) -> Verdict:
        """For `overflight verify --service-only`: what the orbits in a file do, however they are reached."""
        raise InputError(f"--service-only is for a constellation campaign, and this problem is {self.name}")

    def upgraded(self, scenario: ScenarioT, vectors: Floats, written_format: int) -> Floats:
        """Decision vectors from a checkpoint of that format, one a row, as this release lays them out."""
        return vectors

    def upgraded_state(self, state: Mapping[str, np.ndarray], written_format: int) -> Mapping[str, np.ndarray]:
        """An algorithm's state from a checkpoint of that format, less any claim that this release would not make."""
        return state

    def upgraded_conclusion(self, conclusion: Conclusion, written_format: int) -> Conclusion:
        return conclusion

    def settings_of_format(self, written_format: int) -> Mapping[str, Any]:
        """Keys of `scenario:`, with the values under which the vectors of that format keep their meaning."""
        return {}

    def baseline(self, scenario: ScenarioT) -> SolutionFiles | None:
        """The solution of doing nothing, if there is one. A run never ends worse, and its summary compares the two."""
        return None

    def derived_inputs(self, scenario: ScenarioT) -> Mapping[str, str]:
        """Tables as they were used, by file name, for the run folder's `inputs/`."""
        return {}
