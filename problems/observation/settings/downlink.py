"""Storage, relays and ground stations."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from overflight.problems.family import Settings
from overflight.problems.inputs.order_terms import MAX_SETUP_S
from overflight.problems.observation.settings.starts import Name, SpacecraftSettings
from overflight.problems.observation.settings.supported import (
    MAX_RELAYS,
    MAX_STORAGE,
    MAX_TRANSMISSION_S,
    supported,
)

ReceiverId = Annotated[int, Field(ge=1, le=10**9)]
Mask = Annotated[float, Field(ge=0, lt=90)]


class RelaySettings(SpacecraftSettings):
    """A satellite that receives data. It feels no drag, and never manoeuvres."""

    id: ReceiverId | None = Field(
        default=None, description="Its number in solution files. By default they count from 1001."
    )
    max_range_km: float = Field(
        default=50_000.0, gt=0, le=1e6, description="The link's range. The default reaches a geostationary relay."
    )
    antennas: int | None = Field(default=None, ge=1, le=1000, description="How many satellites it serves at once.")
    setup_s: float = Field(default=0.0, ge=0, le=MAX_SETUP_S, description="An antenna's time before each transmission.")


class StationSettings(Settings):
    """A ground station."""

    name: Name | None = Field(default=None, description="The name in messages, reports and exports.")
    id: ReceiverId | None = Field(
        default=None, description="Its number in solution files. By default they follow the relays."
    )
    lon_deg: float = Field(ge=-180, le=360, description="Longitude east.")
    lat_deg: float = Field(ge=-90, le=90, description="Latitude north.")
    height_km: float = Field(default=0.0, ge=-1, le=10, description="The height above the ellipsoid.")
    min_elevation_deg: Mask | None = Field(
        default=None, description="Its own elevation mask, in place of the downlink's."
    )
    antennas: int | None = Field(default=None, ge=1, le=1000, description="How many satellites it serves at once.")
    setup_s: float = Field(default=0.0, ge=0, le=MAX_SETUP_S, description="An antenna's time before each transmission.")


def _stations_form(value: Any) -> str:
    return "list" if isinstance(value, list | tuple) else "file"


Stations = Annotated[
    Annotated[Path, Tag("file")] | Annotated[tuple[StationSettings, ...], Tag("list")], Discriminator(_stations_form)
]


class DownlinkSettings(Settings):
    """A look counts only once it has been sent to a relay or a station, within its own task's period."""

    storage: int | None = Field(
        default=None, ge=1, le=MAX_STORAGE, description="How many looks a satellite with no storage_gb holds."
    )
    duration_s: Annotated[float, supported("transmissions", 1, MAX_TRANSMISSION_S, " s")] = Field(
        default=60.0,
        description="How long a transmission lasts. It sends all that is stored, and no look is taken during it.",
    )
    relays: tuple[RelaySettings, ...] = Field(default=(), max_length=MAX_RELAYS, description="Relay satellites.")
    stations: Stations = Field(
        default=(), description="Ground stations: a list, or a table file laid out like the targets'."
    )
    min_elevation_deg: Mask = Field(
        default=10.0, description="The elevation mask of stations that have none of their own."
    )

    @model_validator(mode="after")
    def _some_receiver(self) -> Self:
        if not self.relays and not self.stations:
            raise ValueError("needs relays or stations. For no storage limit, leave the whole downlink block out")
        return self
