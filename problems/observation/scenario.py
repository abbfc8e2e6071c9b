"""An observation campaign's facts, read and checked. Times are seconds from the epoch."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, Self, TypeVar, cast

from overflight.models.constants import Floats, Planet
from overflight.models.forces import ForceModel
from overflight.models.propagator.dispersion import Margins
from overflight.problems.inputs.remarks import IgnoredColumn
from overflight.problems.observation.past import Past
from overflight.problems.observation.places import Area, Route, Site, Target
from overflight.problems.observation.satellites import (
    KILOGRAMS,
    FreeOrbit,
    Limits,
    Satellite,
    State,
)

Height = TypeVar("Height", float, Floats)
NO_MARGINS = Margins()


@dataclass(frozen=True)
class RelaySatellite:
    """A satellite that receives data. It feels no drag."""

    id: int
    name: str
    start: State
    max_range_km: float
    start_is_true_state: bool = False
    antennas: int | None = None
    setup_s: float = 0.0


@dataclass(frozen=True)
class Station:
    site: Site
    min_elevation_rad: float
    antennas: int | None = None
    """None for no limit. Each serves one satellite at a time, and takes `setup_s` before each transmission."""
    setup_s: float = 0.0


@dataclass(frozen=True)
class Downlink:
    """A transmission lasts `duration_s`, delivers all that is stored, and must end within the looks' own task."""

    storage: int
    """Where every satellite counts gigabytes, only the searches' rough measure of them."""
    duration_s: float
    relays: tuple[RelaySatellite, ...] = ()
    stations: tuple[Station, ...] = ()

    @property
    def receivers(self) -> tuple[RelaySatellite | Station, ...]:
        return (*self.relays, *self.stations)


@dataclass(frozen=True)
class LookScore:
    """The contest's score of one look: the sensor's quality × (`at_ground` − `per_km` × height)."""

    at_ground: float
    per_km: float

    def from_height(self, height_km: Height) -> Height:
        """For a sensor of quality 1."""
        return self.at_ground - self.per_km * height_km


@dataclass(frozen=True)
class Task:
    """One period of the mission. The first starts at the epoch, and each other where the one before ends."""

    kind: Literal["survey", "revisit", "track", "monitor"]
    objective: str
    """Its name. `objectives.registry` has its class."""
    start_s: float
    end_s: float
    weight: float = 1.0
    """Multiplies the task's score: the contest's coefficients A1, A2 and A3."""
    interval_s: float = 0.0
    """Revisit: the time wanted between a target's two looks."""
    tolerance_s: float = 0.0
    """Revisit: how far off the interval may be; under `ctoc11`, the standard deviation of the bell."""
    imbalance_penalty: float = 0.0
    """Track under `ctoc11`: the factor on the standard deviation of the counts."""
    slack_s: float = 0.0
    """How much later than the earliest plan a plan may end, to save fuel."""
    look_span_s: float = math.inf
    """Looks count only this long after the start."""
    max_gap_s: float = math.inf
    """Monitor: the longest that a target may go unseen."""

    @property
    def has_sites(self) -> bool:
        return self.kind != "track"

    @property
    def has_routes(self) -> bool:
        """Where it has both, the routes follow the sites among its targets."""
        return self.kind in ("track", "monitor")

    @property
    def due_s(self) -> float:
        """When the last look may be."""
        return min(self.start_s + self.look_span_s, self.end_s)


@dataclass(frozen=True, eq=False)
class Scenario:
    fingerprint: str
    """A digest of everything else here: the key under which a process caches tables."""
    epoch: datetime
    epoch_jd: float
    """The Julian date that the series of the Sun and Moon are given at the epoch."""
    sidereal_rad: float
    """The Earth's angle at the epoch. It turns uniformly from there."""
    forces: ForceModel
    flattening: float
    """Of the surface that targets lie on: zero for `earth: sphere`."""
    targets: tuple[Site, ...]
    routes: tuple[Route, ...]
    satellites: tuple[Satellite, ...]
    limits: Limits
    """The fleet's. All but that on the fuel are read from each satellite."""
    downlink: Downlink | None
    look_score: LookScore
    tasks: tuple[Task, ...]
    time_factor: float = 1.0
    """The contest's factor B on the total."""
    warnings: tuple[str, ...] = ()
    """What a user should hear about the input files. The fingerprint leaves them out, since they name paths."""
    ignored_columns: tuple[IgnoredColumn, ...] = ()
    areas: tuple[Area, ...] = ()
    margins: Margins = NO_MARGINS
    is_design: bool = False
    """Whether any orbit is free or part of a Walker pattern, and so not yet flown."""
    follows_sgp4: bool = False
    """Then no satellite burns, and their states are in TEME."""
    time_step_s: float = 0.0
    has_clouds: bool = False
    past: Past | None = None
    first_targets: tuple[Site | Route, ...] = ()
    """In a replan, those of the first task, with what is still wanted of each."""

    @functools.cached_property
    def has_resources(self) -> bool:
        """Whether a schedule has rules beyond those that the searches of burns model."""
        is_equipped = any(own.storage_gb is not None or own.power for own in self.satellites)
        is_shared = self.downlink is not None and any(own.antennas for own in self.downlink.receivers)
        has_dwells = self.is_agile and any(own.image.dwell_s is not None for own in self.targets)
        return bool(is_equipped or is_shared or has_dwells or self.time_step_s or self.has_clouds)

    @functools.cached_property
    def is_agile(self) -> bool:
        return any(own.sensor.agility for own in self.satellites)

    @property
    def rounding_s(self) -> float:
        """Events on a grid may touch, and a step such as 0.1 s has no exact sum."""
        return 1e-6 * bool(self.time_step_s)

    @functools.cached_property
    def has_common_drift(self) -> bool:
        return any(isinstance(own.start, FreeOrbit) and own.start.has_common_drift for own in self.satellites)

    @functools.cached_property
    def counts_kilograms(self) -> bool:
        """Whether the fleet's fuel is its plain mass. Other costs are scaled to count full tanks the same."""
        return all(own.fuel_cost == KILOGRAMS for own in self.satellites)

    def wholes(self, places: Iterable[Target]) -> list[Target]:
        """The targets as their file gives them: each area once, in place of its cells."""
        wholes = (cast(Target, self.areas[place.cell.area].site) if place.cell else place for place in places)
        return list({place.id: place for place in wholes}.values())

    @property
    def planet(self) -> Planet:
        return self.forces.planet

    @property
    def allowed_fuel_kg(self) -> float:
        """What the tanks hold, or the limit on all fuel if that is less."""
        return min(sum(satellite.fuel_kg for satellite in self.satellites), self.limits.max_total_fuel_kg)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        # pygmo copies a problem several times per island and round, and nothing here changes.
        return self

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and other.fingerprint == self.fingerprint
