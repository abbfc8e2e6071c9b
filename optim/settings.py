"""The keys of a campaign file, but for those of its family's `scenario:` block."""

import math
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, WithJsonSchema

from overflight.problems.family import Settings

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


_OneAlgorithm = str | AlgorithmSettings


class IslandSettings(Settings):
    """Islands that differ only in their seeds."""

    count: int = Field(1, ge=1, le=MAX_ISLANDS)
    algorithm: Annotated[
        tuple[AlgorithmSettings, ...],
        Field(min_length=1, description="An algorithm, or a list of them that are applied in turn in every round."),
        BeforeValidator(_as_algorithm_list, json_schema_input_type=_OneAlgorithm | list[_OneAlgorithm]),
    ]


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
    start_from: Path | None = Field(None, description="A run folder whose populations this search starts from.")

    @property
    def island_count(self) -> int:
        return sum(island.count for island in self.islands)


class ExecutorSettings(Settings):
    """Where the work is done. This never changes the result."""

    kind: Literal["local", "dask"] = "local"
    address: str | None = Field(None, description="A Dask scheduler. Absent: a Dask cluster on this machine.")
    worker_wait: Duration = Field(600.0, description="How long a Dask scheduler may have no worker.")


class CampaignSettings(Settings):
    """A campaign file."""

    problem: str
    description: str = ""
    scenario: dict[str, Any] = Field(default_factory=dict)
    search: SearchSettings = SearchSettings()
    executor: ExecutorSettings = ExecutorSettings()
