"""Satellites."""

from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from overflight.problems.observation.settings.limits import (
    SatelliteLimitsSettings,
    ThrusterSettings,
    UnavailableSettings,
)
from overflight.problems.observation.settings.resources import PowerSettings
from overflight.problems.observation.settings.sensors import SensorSettings
from overflight.problems.observation.settings.starts import FreeOrbitSettings, Name, SpacecraftSettings, WalkerSettings
from overflight.problems.observation.settings.supported import MAX_SATELLITES, MAX_UNAVAILABLE


class SatelliteSettings(SpacecraftSettings):
    """A satellite that looks and manoeuvres."""

    orbit_keys: ClassVar[tuple[str, ...]] = (
        "orbit",
        "tle",
        "free_orbit",
        "omm",
        "opm",
        "oem",
        "state",
        "sun_synchronous",
        "walker",
    )

    free_orbit: FreeOrbitSettings | None = Field(
        default=None, description="A circular orbit whose plane and phase the search picks, in place of `orbit`."
    )
    walker: WalkerSettings | None = Field(default=None, description="A Walker pattern of `count`, in place of `orbit`.")
    designator: Name | None = Field(
        default=None, description="Such as 2021-006D, for the exports. A file's own serves."
    )
    count: int = Field(
        default=1, ge=1, le=MAX_SATELLITES, description="That many such satellites, at equal steps round a given orbit."
    )
    dry_kg: float = Field(gt=0, le=1e6, description="The mass with empty tanks.")
    fuel_kg: float = Field(ge=0, le=1e6, description="The fuel at the epoch. With none, the satellite only coasts.")
    isp_s: float = Field(
        default=220.0, ge=10, le=1e5, description="The engine's specific impulse. The default is hydrazine's."
    )
    thruster: ThrusterSettings | None = Field(default=None, description="Without one, burns are instant impulses.")
    limits: SatelliteLimitsSettings | None = Field(default=None, description="Its own, in place of the fleet's.")
    unavailable: tuple[UnavailableSettings, ...] = Field(
        default=(), max_length=MAX_UNAVAILABLE, description="Times in which it neither burns, looks nor sends."
    )
    drag_area_m2: float = Field(default=1.0, ge=0, description="The area that faces the air; 0 for no drag.")
    drag_coefficient: float = Field(default=2.2, ge=0, description="The drag coefficient.")
    fit_drag: bool = Field(
        default=False,
        description="Take the drag from the OPM, or under `dynamics: zonal` from the TLE or OMM. "
        "True if `drag_area_m2` is left out.",
    )
    sensor: SensorSettings = Field(description="What the satellite sees, and when.")
    storage_gb: float | None = Field(
        default=None, gt=0, le=1e7, description="What it holds, in place of the downlink's count of looks."
    )
    downlink_mbps: float | None = Field(default=None, gt=0, le=1e7, description="With storage_gb: how fast it sends.")
    power: PowerSettings | None = Field(default=None, description="Without one, energy is no limit.")

    @model_validator(mode="before")
    @classmethod
    def _fit_drag_without_an_area(cls, block: Any) -> Any:
        """A run folder lists every key, so the choice can't rest on a key's absence there."""
        if not isinstance(block, dict) or "drag_area_m2" in block:
            return block
        orbit = block.get("orbit")
        has_elements = any(map(block.get, ("tle", "omm", "opm"))) or (isinstance(orbit, dict) and "tle" in orbit)
        return {"fit_drag": bool(has_elements), **block}

    @model_validator(mode="after")
    def _whole_planes(self) -> Self:
        if self.walker and self.count % self.walker.planes:
            raise ValueError(f"a count of {self.count} does not fill {self.walker.planes} planes evenly")
        return self

    @model_validator(mode="after")
    def _something_to_send(self) -> Self:
        if self.downlink_mbps and not self.storage_gb:
            raise ValueError("downlink_mbps needs storage_gb, which makes the satellite count its data in gigabytes")
        return self

    @model_validator(mode="after")
    def _a_drag_to_fit(self) -> Self:
        if self.fit_drag and self.tle is None and self.omm is None and self.opm is None:
            raise ValueError("fit_drag takes the drag from tle, omm or opm, and there is none")
        return self
