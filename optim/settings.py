"""The keys of a campaign file, but for those of its family's `scenario:` block."""

import math
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, PlainValidator, WithJsonSchema

from overflight.problems.family import Settings
from overflight.problems.inputs.names import one_line

MAX_ISLANDS = 1000
MAX_POPULATION = 10_000

_SECONDS_PER_UNIT = {"d": 86400.0, "h": 3600.0, "min": 60.0, "m": 60.0, "s": 1.0}
_DURATION_PART = re.compile(r"(\d+(?:\.\d*)?|\.\d+)\s*(d|h|min|m|s)\s*")


def duration_s(value: object) -> float:
    """Seconds in a duration such as `90s`, `4m30s` or `1.5h`. A bare number is seconds."""
    text = str(value).strip().lower()
    try:
        seconds = float(text)
    except ValueError:
        parts = [] if _DURATION_PART.sub("", text) else _DURATION_PART.findall(text)
        seconds = sum(float(number) * _SECONDS_PER_UNIT[unit] for number, unit in parts)
    if not 0 < seconds < math.inf:
        raise ValueError(f"{str(value)!r} is not a duration above zero, such as 90s, 5m or 2h")
    return seconds


Duration = Annotated[float, BeforeValidator(duration_s), WithJsonSchema({"type": ["string", "number"]})]


class AlgorithmSettings(Settings):
    """An algorithm by name. Every other key is one of its options."""

    model_config = ConfigDict(extra="allow")

    name: str


def _as_algorithm_list(value: object) -> object:
    steps = value if isinstance(value, list | tuple) else [value]
    return [{"name": step} if isinstance(step, str) else step for step in steps]


def _island_count(value: object) -> int | Literal["auto"]:
    if value == "auto":
        return "auto"
    if (
        isinstance(value, bool)
        or not re.fullmatch(r"\d+(\.0*)?", str(value))
        or not 1 <= float(str(value)) <= MAX_ISLANDS
    ):
        raise ValueError(f"{value!r} is neither a whole number from 1 to {MAX_ISLANDS} nor auto")
    return int(float(str(value)))


_COUNT_SCHEMA = {"anyOf": [{"type": "integer", "minimum": 1, "maximum": MAX_ISLANDS}, {"const": "auto"}]}
_OneAlgorithm = str | AlgorithmSettings


class IslandSettings(Settings):
    """Islands that differ only in their seeds."""

    count: Annotated[int | Literal["auto"], PlainValidator(_island_count), WithJsonSchema(_COUNT_SCHEMA)] = Field(
        1, description="How many, or auto: one for each core that the run starts with."
    )
    algorithm: Annotated[
        tuple[AlgorithmSettings, ...],
        Field(min_length=1, description="An algorithm, or a list of them that are applied in turn in every round."),
        BeforeValidator(_as_algorithm_list, json_schema_input_type=_OneAlgorithm | list[_OneAlgorithm]),
    ]

    @property
    def least_count(self) -> int:
        return 1 if self.count == "auto" else self.count


class SearchSettings(Settings):
    """How the search runs. With the scenario and the number of rounds, this decides the result."""

    seed: int = Field(1, ge=0)
    rounds: int | None = Field(None, ge=1, description="Stop after this many rounds.")
    budget: Duration | None = Field(None, description="Stop within this time, such as 90s, 5m or 2h.")
    population: int = Field(8, ge=1, le=MAX_POPULATION, description="Decision vectors on each island.")
    islands: tuple[IslandSettings, ...] = ()
    topology: Literal["ring", "fully_connected", "unconnected"] = "ring"
    migrants: int = Field(1, ge=0, description="The most vectors that an island takes in between two rounds.")
    candidates: int = Field(2, ge=1, description="The most vectors that are decoded and verified after a round.")
    start_from: Path | None = Field(None, description="A run folder or a solution that this search starts from.")
    objectives: tuple[str, ...] = Field((), description="The figures that nsga2 and its like trade against each other.")

    @property
    def island_count(self) -> int:
        """`auto` counts as one, until a run has fixed it."""
        return sum(island.least_count for island in self.islands)

    @property
    def fills_cores(self) -> bool:
        return any(island.count == "auto" for island in self.islands)

    def filling(self, cores: int) -> Self:
        """These settings, with the cores that are left dealt among the islands whose count is `auto`."""
        open_places = [place for place, island in enumerate(self.islands) if island.count == "auto"]
        islands, spare = list(self.islands), max(min(cores, MAX_ISLANDS) - self.island_count, 0)
        for turn, place in enumerate(open_places):
            count = 1 + len(range(turn, spare, len(open_places)))
            islands[place] = islands[place].model_copy(update={"count": count})
        return self.model_copy(update={"islands": tuple(islands)})


class ExecutorSettings(Settings):
    """Where the work is done. This never changes the result."""

    kind: Literal["local", "dask"] = "local"
    address: str | None = Field(None, description="A Dask scheduler. Absent: a Dask cluster on this machine.")
    worker_wait: Duration = Field(600.0, description="How long a Dask scheduler may have no worker.")


class CampaignSettings(Settings):
    """A campaign file."""

    problem: str
    description: Annotated[str, AfterValidator(one_line)] = ""
    scenario: dict[str, Any] = Field(default_factory=dict)
    search: SearchSettings = SearchSettings()
    executor: ExecutorSettings = ExecutorSettings()
