"""The `scenario:` block itself, with its constants and margins."""

from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from overflight.problems.family import Settings
from overflight.problems.observation.settings.downlink import DownlinkSettings
from overflight.problems.observation.settings.limits import LimitsSettings
from overflight.problems.observation.settings.resources import Clouds
from overflight.problems.observation.settings.satellites import SatelliteSettings
from overflight.problems.observation.settings.supported import (
    MAX_SATELLITES,
    MAX_TASKS,
)
from overflight.problems.observation.settings.tasks import LookScoreSettings, Moment, TaskSettings, TimeFactorSettings


class ConstantsSettings(Settings):
    """The Earth's constants. Their bounds admit any model of the Earth, and catch a value in other units."""

    mu_km3_s2: float = Field(default=398600.4415, ge=390_000, le=410_000, description="The gravitational parameter.")
    radius_km: float = Field(
        default=6378.137, ge=6300, le=6400, description="The equatorial radius, which heights count from."
    )
    j2: float = Field(default=1.0826269e-3, ge=0, le=2e-3, description="The oblateness coefficient.")
    rotation_rad_s: float = Field(
        default=7.2921158553e-5, ge=7e-5, le=7.5e-5, description="The rate at which the Earth turns."
    )


class MarginsSettings(Settings):
    """How far inside every edge the looks and the transmissions stay."""

    swath_km: float = Field(default=0.0, ge=0, le=1000, description="Along the ground, from the start.")
    swath_km_per_day: float = Field(
        default=0.0, ge=0, le=1000, description="So much more for each day since the epoch."
    )
    burn_percent: float = Field(
        default=0.0, ge=0, le=20, description="They hold even if each burn is off in size by this much, either way."
    )


class ObservationSettings(Settings):
    """Satellites that manoeuvre to see targets."""

    epoch: Moment = Field(description="When the mission starts, such as 2026-03-01T00:00:00Z. With no zone, it is UTC.")
    earth: Literal["wgs84", "sphere"] = Field(
        default="wgs84", description="wgs84: places are geodetic. sphere: they lie on a sphere, and UT1 is UTC."
    )
    targets: Path | None = Field(
        default=None, description="The file of fixed targets, for survey, revisit and monitor tasks."
    )
    added_targets: tuple[Path, ...] = Field(default=(), max_length=1000, description="Further files of fixed targets.")
    history: Path | None = Field(default=None, description="What came before the epoch. `overflight replan` writes it.")
    dynamics: Literal["j2", "zonal", "sgp4"] = Field(
        default="j2",
        description="j2: the Earth's oblateness alone. zonal: J2 to J4, with TLE and OMM starts fitted. "
        "sgp4: SGP4 itself, for element sets that never burn.",
    )
    time_step_s: float | None = Field(
        default=None, ge=0.01, le=600, description="Looks start and end at whole multiples of this after the epoch."
    )
    clouds: Clouds | None = Field(
        default=None, description="A table of target, time and cloud_percent; or {column: NAME}, of the targets' table."
    )
    common_drift: bool = Field(
        default=False, description="Free orbits share a mean period and a drift of the node, so that a pattern lasts."
    )
    area_step_km: float | None = Field(
        default=None,
        ge=0.01,
        le=5000,
        description="The size of the cells of an area. By default it follows from the narrowest swath and the area.",
    )
    routes: Path | None = Field(default=None, description="The file of moving targets, for track and monitor tasks.")
    atmosphere: Path | None = Field(
        default=None,
        description="A table of height (km) and density (kg/km³, or as headed), in place of the 1976 standard.",
    )
    satellites: tuple[SatelliteSettings, ...] = Field(
        min_length=1, max_length=MAX_SATELLITES, description="From 1 to 200 satellites, numbered in this order."
    )
    limits: LimitsSettings = Field(default_factory=LimitsSettings, description="What every plan must keep to.")
    fuel_cost: Literal["kg", "delta_v", "tank_share"] = Field(
        default="kg", description="What the least fuel sums over the fleet: mass, delta-v, or the share of each tank."
    )
    margins: MarginsSettings = Field(
        default_factory=MarginsSettings, description="How far inside every edge the looks and the transmissions stay."
    )
    downlink: DownlinkSettings | None = Field(
        default=None, description="Storage, and relays or ground stations. Without it there is no storage limit."
    )
    tasks: tuple[TaskSettings, ...] = Field(
        min_length=1, max_length=MAX_TASKS, description="The periods of the mission, one after the other."
    )
    look_score: LookScoreSettings = Field(
        default_factory=LookScoreSettings, description="The score of one look under the objective `ctoc11`."
    )
    time_factor: TimeFactorSettings | None = Field(default=None, description="A contest's reward for handing in early.")
    constants: ConstantsSettings = Field(default_factory=ConstantsSettings, description="The Earth's constants.")

    @field_validator("satellites", mode="before")
    @classmethod
    def _not_a_bare_file(cls, value: Any) -> Any:
        if isinstance(value, str):
            item = f"{{tle: {value[:60]}, dry_kg: 100, fuel_kg: 0, sensor: {{half_angle_deg: 30}}}}"
            raise ValueError(f"expected a list. A file of orbits gives no masses or sensors, so write [{item}]")
        return value
