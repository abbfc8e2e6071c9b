"""A solution's events as named tuples, whose fields are columns of the CSV export. A later release may add fields."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeVar


class Burn(NamedTuple):
    """An impulse, or a finite burn at its ignition, in the orbit's own axes. `fly` reads the first five fields."""

    satellite: str
    time_s: float
    dv_radial_m_s: float = 0.0
    dv_along_track_m_s: float = 0.0
    dv_cross_track_m_s: float = 0.0
    dv_m_s: float | None = None
    utc: str | None = None
    lon_deg: float | None = None
    lat_deg: float | None = None
    height_km: float | None = None
    mass_kg: float | None = None
    fuel_left_kg: float | None = None
    task: int | None = None
    duration_s: float | None = None
    end_utc: str | None = None


class Look(NamedTuple):
    """Of a target, or of one cell of an area. `lon_deg` and `lat_deg` are beneath the satellite."""

    satellite: str
    time_s: float
    target: str
    target_id: int
    utc: str
    target_lon_deg: float
    target_lat_deg: float
    lon_deg: float
    lat_deg: float
    height_km: float
    off_nadir_deg: float
    side: str
    sun_elevation_deg: float
    edge_margin_km: float
    task: int
    stored: int | None
    stored_gb: float | None = None
    dwell_s: float | None = None
    cloud_percent: float | None = None


class Contact(NamedTuple):
    """The start of a transmission. Its `target` is the station or the relay."""

    satellite: str
    time_s: float
    target: str
    target_id: int
    utc: str
    lon_deg: float
    lat_deg: float
    height_km: float
    task: int
    duration_s: float | None = None
    end_utc: str | None = None
    stored_gb: float | None = None
    """After it."""


Row = TypeVar("Row", Burn, Look, Contact)
_EVENTS = {Burn: "burn", Look: "observation", Contact: "downlink"}


def rows_of(kind: type[Row], events: Iterable[Mapping[str, Any]]) -> list[Row]:
    return [kind._make(map(cells.get, kind._fields)) for cells in events if cells["event"] == _EVENTS[kind]]
