"""A satellite's battery, and the forecast of clouds."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from overflight.problems.family import Settings

Watts = Annotated[float, Field(ge=0, le=1e6)]


class PowerSettings(Settings):
    """A battery that charges outside the Earth's shadow. The loads add up."""

    capacity_wh: float = Field(gt=0, le=1e7, description="The most that it holds.")
    start_wh: float | None = Field(default=None, ge=0, description="The charge at the epoch. By default it is full.")
    min_wh: float = Field(default=0.0, ge=0, description="The least charge at any instant.")
    charge_w: Watts = Field(description="What the panels give in sunlight, whatever the attitude.")
    idle_w: Watts = Field(default=0.0, description="The load at all times.")
    imaging_w: Watts = Field(default=0.0, description="More during a dwell.")
    slew_w: Watts = Field(default=0.0, description="More during the slew and the settling just before a dwell.")
    downlink_w: Watts = Field(default=0.0, description="More during a transmission.")
    thrust_w: Watts = Field(default=0.0, description="More during a thruster's burn.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        start_wh = self.capacity_wh if self.start_wh is None else self.start_wh
        if start_wh > self.capacity_wh:
            raise ValueError(f"start_wh, {start_wh:g}, is more than capacity_wh, {self.capacity_wh:g}")
        if self.min_wh > start_wh:
            raise ValueError(f"min_wh, {self.min_wh:g}, is more than the charge at the start, {start_wh:g} Wh")
        return self


class CloudColumnSettings(Settings):
    """One figure for each target, for the whole campaign."""

    column: str = Field(min_length=1, description="The heading of the targets' column of cloud, in percent.")


def _clouds_form(value: Any) -> str:
    return "block" if isinstance(value, dict | CloudColumnSettings) else "file"


Clouds = Annotated[
    Annotated[Path, Tag("file")] | Annotated[CloudColumnSettings, Tag("block")], Discriminator(_clouds_form)
]
