"""Sensors and satellites."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from overflight.problems.family import Settings
from overflight.problems.observation.settings.starts import FreeOrbitSettings, SpacecraftSettings
from overflight.problems.observation.settings.supported import MAX_HALF_ANGLE_DEG, MAX_SATELLITES, supported

Elevation = Annotated[float, Field(ge=-90, le=90)]


class SensorSettings(Settings):
    """A cone about the direction to the Earth's centre. A limit that is left out does not apply."""

    half_angle_deg: Annotated[float, Field(gt=0), supported("cones", 0, MAX_HALF_ANGLE_DEG, "°")] = Field(
        description="The cone's half angle, up to 45°."
    )
    quality: float = Field(
        default=1.0, gt=0, le=1e6, description="Multiplies a look's score under the objective `ctoc11`."
    )
    min_sun_elevation_deg: Elevation | None = Field(default=None, description="Daylight: the lowest Sun at the target.")
    max_sun_elevation_deg: Elevation | None = Field(default=None, description="Night: the highest Sun at the target.")
    min_moon_elevation_deg: Elevation | None = Field(default=None, description="The lowest Moon at the target.")
    min_moon_lit_percent: float | None = Field(
        default=None, ge=0, le=100, description="The least part of the Moon's disc that must be lit."
    )
    min_field_nt: float | None = Field(
        default=None,
        ge=0,
        description="The sensor is off where the magnetic field at the satellite is weaker than this.",
    )

    @model_validator(mode="after")
    def _some_sun_fits(self) -> Self:
        low, high = self.min_sun_elevation_deg, self.max_sun_elevation_deg
        if low is not None and high is not None and low >= high:
            raise ValueError(f"the Sun can't be both above {low:g}° and below {high:g}°")
        return self


class SatelliteSettings(SpacecraftSettings):
    """A satellite that looks and manoeuvres."""

    orbit_keys: ClassVar[tuple[str, ...]] = ("orbit", "tle", "free_orbit", "omm", "state", "sun_synchronous")

    free_orbit: FreeOrbitSettings | None = Field(
        default=None, description="A circular orbit whose plane and phase the search picks, in place of `orbit`."
    )
    count: int = Field(
        default=1, ge=1, le=MAX_SATELLITES, description="That many such satellites, at equal steps round a given orbit."
    )
    dry_kg: float = Field(gt=0, le=1e6, description="The mass with empty tanks.")
    fuel_kg: float = Field(ge=0, le=1e6, description="The fuel at the epoch. With none, the satellite only coasts.")
    isp_s: float = Field(
        default=220.0, ge=10, le=1e5, description="The engine's specific impulse. The default is hydrazine's."
    )
    drag_area_m2: float = Field(default=1.0, ge=0, description="The area that faces the air; 0 for no drag.")
    drag_coefficient: float = Field(default=2.2, ge=0, description="The drag coefficient.")
    sensor: SensorSettings = Field(description="What the satellite sees, and when.")
