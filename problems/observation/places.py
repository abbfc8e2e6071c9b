"""What a scenario looks at: sites, areas and routes. Times are seconds from the epoch."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from overflight.models.constants import Vector

ALWAYS_S = (-math.inf, math.inf)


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
