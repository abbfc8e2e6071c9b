"""An observation campaign's facts, read and checked. Times are seconds from the epoch."""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple, Self, TypeVar, cast

import numpy as np

from overflight.models.constants import Floats, Planet, Vector
from overflight.models.forces import ForceModel
from overflight.models.power import Power
from overflight.models.propagator.dispersion import Margins
from overflight.models.rocket import FuelCost, delta_v_between
from overflight.models.sensors.agility import Agility
from overflight.models.sensors.field_of_view import FieldOfView
from overflight.models.tle import Sgp4Elements
from overflight.problems.inputs.remarks import IgnoredColumn
from overflight.problems.observation.past import Past, SatellitePast

Height = TypeVar("Height", float, Floats)
State = tuple[float, float, float, float, float, float]
"""Inertial position (km) and velocity (km/s)."""
ALWAYS_S = (-math.inf, math.inf)
NO_MARGINS = Margins()
KILOGRAMS = FuelCost()
CIRCULAR_RISE_KM = 30.0
"""J2 lifts an orbit that starts as a circle by less than this."""


class Cell(NamedTuple):
    """What a site is of an area."""

    area: int
    """An index into the scenario's areas."""
    share: float


class ImageTerms(NamedTuple):
    """What an order asks of its image, and its weather. None leaves a matter to the satellite."""

    dwell_s: float | None = None
    sensor_type: str | None = None
    size_gb: float | None = None
    most_cloud: float = 1.0
    clouds: tuple[tuple[float, float], ...] = ()
    """Times, and the share of cloud that is forecast for each."""

    def cloud_at(self, time_s: float) -> float:
        return float(np.interp(time_s, *np.transpose(self.clouds)))


ANY_IMAGE = ImageTerms()


@dataclass(frozen=True)
class Site:
    """A fixed place: a target, a cell of an area, or a ground station."""

    id: int
    name: str
    lon_deg: float
    lat_deg: float
    position_km: Vector
    """Earth-fixed."""
    up: Vector
    """The Earth-fixed unit normal of the horizon."""
    priority: float = 1.0
    height_km: float = 0.0
    """Above the surface, as `position_km` has it."""
    window_s: tuple[float, float] = ALWAYS_S
    """From when to when a look counts."""
    max_off_nadir_rad: float = math.inf
    cell: Cell | None = None
    """A cell has its area's name and limits, and its share of the area's priority."""
    max_gap_s: float | None = None
    """In a monitor task, in place of the task's."""
    image: ImageTerms = ANY_IMAGE
    earlier_s: tuple[float, ...] = ()
    """Among a replan's first targets: the looks before the epoch that later ones build on."""


@dataclass(frozen=True)
class Area:
    """A target that is a region. Among the scenario's targets, its cells stand for it."""

    site: Site
    """The target as its file gives it, at its centre."""
    size_km2: float
    step_km: float
    region_wkb: bytes
    cells_wkb: tuple[bytes, ...]
    """The outlines, as `models.regions` and `models.cells` give them."""


@dataclass(frozen=True)
class Route:
    """A moving target on rhumb lines. With no times it leaves at the epoch, and turns back at each end."""

    id: int
    name: str
    waypoints_lon_lat_deg: tuple[tuple[float, float], ...]
    speed_km_s: float
    """With times, only the mean."""
    priority: float = 1.0
    times_s: tuple[float, ...] | None = None
    """When it is at each waypoint, in increasing order."""
    wanted_s: tuple[float, float] = ALWAYS_S
    """The window that its file asks for."""
    max_off_nadir_rad: float = math.inf
    max_gap_s: float | None = None
    earlier_s: tuple[float, ...] = ()

    @property
    def window_s(self) -> tuple[float, float]:
        """From when to when it can be seen."""
        times_s = self.times_s or ALWAYS_S
        return max(times_s[0], self.wanted_s[0]), min(times_s[-1], self.wanted_s[1])

    @property
    def cell(self) -> None:
        return None

    @property
    def image(self) -> ImageTerms:
        return ANY_IMAGE


Target = TypeVar("Target", bound=Site | Route)


@dataclass(frozen=True)
class Sensor:
    """A field of view, and the conditions in which it works. A limit that is None does not apply."""

    field_of_view: FieldOfView
    quality: float = 1.0
    """The camera coefficient of the contest's score."""
    min_sun_elevation_rad: float | None = None
    max_sun_elevation_rad: float | None = None
    min_moon_elevation_rad: float | None = None
    min_moon_lit_share: float | None = None
    min_field_nt: float | None = None
    """The instrument is off where the magnetic field at the satellite is weaker."""
    agility: Agility | None = None
    """If it takes one target at a time. The field of view is then its field of regard."""
    type: str | None = None
    data_gb_s: float = 0.0

    @property
    def dwell_s(self) -> float:
        return self.agility.dwell_s if self.agility else 0.0

    def dwell_on_s(self, place: Site | Route | None) -> float:
        own_s = place.image.dwell_s if place and self.agility else None
        return self.dwell_s if own_s is None else own_s

    def size_gb(self, place: Site | Route) -> float:
        return self.data_gb_s * self.dwell_on_s(place) if place.image.size_gb is None else place.image.size_gb

    def suits(self, place: Site | Route) -> bool:
        """Types are told apart whatever their case."""
        wanted = place.image.sensor_type
        return wanted is None or wanted.casefold() == (self.type or "").casefold()


@dataclass(frozen=True)
class FreeOrbit:
    """A circular starting orbit whose elements the search picks, each between its two limits."""

    heights_km: tuple[float, float]
    inclinations_rad: tuple[float, float] = (0.0, math.pi)
    raan_rad: float | None = None
    """None if it is free."""
    plane: int = 0
    """Free satellites with the same number start in one plane."""
    is_sun_synchronous: bool = False
    """Then the inclination follows from the height."""
    has_common_drift: bool = False
    """Then its elements are mean ones, and all free orbits have one height and one inclination."""

    @property
    def height_km(self) -> float:
        """The greatest, which sizes the tables and a push-broom's angle."""
        return self.heights_km[1]

    @property
    def inclination_rad(self) -> float | None:
        """None if it is free."""
        return self.inclinations_rad[0] if self.inclinations_rad[0] == self.inclinations_rad[1] else None


@dataclass(frozen=True)
class Limits:
    """A limit that the campaign leaves out is infinite."""

    min_height_km: float
    max_look_height_km: float
    max_impulse_km_s: float
    min_impulse_gap_s: float
    min_look_gap_s: float
    """One satellite lists one target at most once in this time."""
    max_total_fuel_kg: float
    first_burn_s: float = 0.0
    return_within_km: float = math.inf
    """How near its first mean perigee and apogee a satellite's last burn must leave it."""
    max_height_km: float = math.inf
    min_impulse_km_s: float = 0.0
    max_burns: float = math.inf
    burn_quiet_s: float = -math.inf
    return_to_slot_km: float = math.inf


class Thruster(NamedTuple):
    thrust_n: float
    min_burn_s: float = 0.0
    max_burn_s: float = math.inf
    is_sunlit_only: bool = False


@dataclass(frozen=True)
class Satellite:
    name: str
    start: State | FreeOrbit
    dry_kg: float
    fuel_kg: float
    exhaust_km_s: float
    drag_area_km2: float
    """The area times the drag coefficient."""
    sensor: Sensor
    limits: Limits
    """The fleet's, but for those that it has of its own. The limit on fuel is for this satellite alone."""
    drag_coefficient: float = 1.0
    """It is part of `drag_area_km2` already, and is kept to be shown."""
    catalogue_number: int | None = None
    element_set: Sgp4Elements | None = None
    """The TLE or OMM that `start` was taken from."""
    has_fitted_drag: bool = False
    """Whether `drag_area_km2` is the one that follows an element set in the scenario's atmosphere, and no real area."""
    start_is_true_state: bool = False
    """Whether `start` was given as a state vector, and so has the short-period terms of the real field."""
    thruster: Thruster | None = None
    unavailable_s: tuple[tuple[float, float], ...] = ()
    fuel_cost: FuelCost = KILOGRAMS
    storage_gb: float | None = None
    """In place of the downlink's count of looks. A transmission then lasts as long as the plan says."""
    downlink_gb_s: float = 0.0
    power: Power | None = None
    designator: str = ""
    item: int = 0
    """The place in the campaign's list of satellites that gave it."""
    past: SatellitePast | None = None

    @property
    def start_mass_kg(self) -> float:
        """Frozen burns are beyond a plan's choice, so `fuel_kg` and the limits count from after them."""
        return self.dry_kg + self.fuel_kg + (self.past.frozen_kg if self.past else 0.0)

    @property
    def may_burn(self) -> bool:
        return min(self.fuel_kg, self.limits.max_total_fuel_kg, self.limits.max_burns) > 0

    @property
    def least_mass_kg(self) -> float:
        return self.dry_kg + max(self.fuel_kg - self.limits.max_total_fuel_kg, 0.0)

    @property
    def delta_v_km_s(self) -> float:
        """What the fuel that it may use gives."""
        return delta_v_between(self.dry_kg + self.fuel_kg, self.least_mass_kg, self.exhaust_km_s)

    def fuel_cost_kg(self, used_kg: float) -> float:
        """What the first so many kg of its fuel count for in the fleet's."""
        if not self.fuel_cost.per_m_s:
            return self.fuel_cost.per_kg * used_kg
        return self.fuel_cost.between_kg(
            self.dry_kg + self.fuel_kg, self.dry_kg + self.fuel_kg - used_kg, self.exhaust_km_s
        )

    @property
    def first_drag_km2_kg(self) -> float:
        return self.drag_area_km2 / (self.dry_kg + self.fuel_kg)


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
