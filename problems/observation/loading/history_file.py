"""The file in which a replan keeps what no key of a campaign can hold. Times are seconds from the replan's epoch."""

import json
from datetime import datetime
from pathlib import Path
from typing import Annotated, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from overflight.problems.errors import InputError
from overflight.problems.inputs.text import read_bytes
from overflight.problems.observation.past import StoredImage
from overflight.problems.observation.places import Route, Site
from overflight.problems.observation.satellites import State
from overflight.problems.observation.scenario import Scenario

FORMAT = 1

Before = Annotated[float, Field(le=0)]


class TargetKey(NamedTuple):
    """It stays the same when targets are added, as a cell's id does not."""

    is_route: bool
    id: int
    name: str
    cell: int
    """Its place within its area, or 0."""


class ListedLook(NamedTuple):
    satellite: str
    target: TargetKey
    time_s: float


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class SatelliteRecord(_Record):
    catalogue_number: int | None
    has_fitted_drag: bool
    first_state: State
    slot_state: State
    first_mass_kg: float = Field(gt=0)
    last_burn_s: float | None
    """The end of the last burn that was flown."""
    orbit_s: Before
    """When its orbit was last measured."""
    is_away: bool
    planned: list[tuple[Annotated[float, Field(ge=0)], float, float, float]]
    """The old plan's burns from the epoch on: a time, and a delta-v (m/s) in the orbit's own axes."""
    frozen: int = Field(ge=0)
    """How many of those."""
    on_board: list[StoredImage]
    unmeasured: list[Annotated[tuple[float, ...], Field(min_length=15, max_length=15)]]


class History(_Record):
    format: int = FORMAT
    first_epoch: datetime
    lead_h: float
    """The first campaign's `first_burn_h`."""
    task_start_s: Before
    """Of the task that is under way."""
    satellites: dict[str, SatelliteRecord]
    mean_starts: list[str]
    """The satellites and relays whose states stem from mean elements."""
    area_steps_km: dict[int, float]
    looks: list[ListedLook]
    """Those made in the task that is under way, but for any that failed."""
    planned_looks: list[ListedLook]
    planned_contacts: list[tuple[str, int, float, float]]
    """The satellite, the receiver's id, the start and the end."""


def read_history(path: Path) -> History:
    try:
        fields = json.loads(read_bytes(path))
        if fields["format"] > FORMAT:
            raise InputError(f"{path}: this is format {fields['format']}, and this release reads up to {FORMAT}")
        return History.model_validate(fields)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{path}, {'.'.join(map(str, fault['loc']))}: {fault['msg']}") from None
    except (json.JSONDecodeError, UnicodeDecodeError, LookupError, TypeError, RecursionError):
        raise InputError(f"{path}: this is no history that `overflight replan` wrote") from None


def target_keys(scenario: Scenario) -> dict[tuple[bool, int], TargetKey]:
    """By whether it is a route, and its id in a solution file."""
    keys, firsts = {}, dict[int, int]()
    places: list[Site | Route] = [*scenario.targets, *scenario.routes]
    for place in places:
        whole = scenario.areas[place.cell.area].site if place.cell else place
        cell = place.id - firsts.setdefault(place.cell.area, place.id) if place.cell else 0
        keys[isinstance(place, Route), place.id] = TargetKey(isinstance(place, Route), whole.id, whole.name, cell)
    return keys
