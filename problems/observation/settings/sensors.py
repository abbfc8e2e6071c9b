"""A sensor: its shape, its agility, and the conditions in which it works."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from overflight.problems.family import Settings
from overflight.problems.inputs.order_terms import MAX_DWELL_S
from overflight.problems.observation.settings.starts import Name
from overflight.problems.observation.settings.supported import MAX_HALF_ANGLE_DEG, supported

Elevation = Annotated[float, Field(ge=-90, le=90)]
HalfAngle = Annotated[float, Field(gt=0), supported("half angles", 0, MAX_HALF_ANGLE_DEG, "°")]
OffNadir = Annotated[float, supported("off-nadir angles", 0, MAX_HALF_ANGLE_DEG, "°")]

_SHAPES = {
    "a cone": ("half_angle_deg",),
    "a rectangle": ("across_deg", "along_deg"),
    "a push-broom": ("swath_km",),
    "side-looking": ("off_nadir_deg",),
}


class SlewSettings(Settings):
    """Between two targets the satellite accelerates, coasts at its top rate, brakes and settles."""

    rate_deg_s: float = Field(ge=0.01, le=360, description="The top rate.")
    acceleration_deg_s2: float | None = Field(
        default=None, ge=1e-4, description="For speeding up and for braking. Without it, both take no time."
    )
    settle_s: float = Field(default=0.0, ge=0, le=MAX_DWELL_S, description="The wait after each slew.")


class SensorSettings(Settings):
    """One shape, about the direction to the Earth's centre. A limit that is left out does not apply."""

    half_angle_deg: HalfAngle | None = Field(default=None, description="A cone. With 90 it reaches the horizon.")
    across_deg: HalfAngle | None = Field(default=None, description="A rectangle's half angle across the orbit.")
    along_deg: HalfAngle | None = Field(default=None, description="A rectangle's half angle along the orbit.")
    swath_km: float | None = Field(
        default=None, gt=0, description="A push-broom, by the whole width that it sees from the starting height."
    )
    off_nadir_deg: tuple[OffNadir, OffNadir] | None = Field(
        default=None, description="Side-looking, such as a radar: the angles of the near and the far edge."
    )
    side: Literal["left", "right", "both"] | None = Field(
        default=None, description="Where a side-looking sensor looks. The default is right."
    )
    dwell_s: float | None = Field(
        default=None,
        ge=0,
        le=MAX_DWELL_S,
        description="Agile: the time on each target. The shape is where it can point.",
    )
    slew: SlewSettings | None = Field(default=None, description="Agile: how it turns from one target to the next.")
    type: Name | None = Field(
        default=None, description="Such as infrared. A target's sensor_type must be this, or empty."
    )
    data_rate_mbps: float | None = Field(
        default=None, gt=0, le=1e7, description="With storage_gb: what a dwell records, for targets with no size_gb."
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
    def _one_whole_shape(self) -> Self:
        given = [shape for shape, keys in _SHAPES.items() if any(getattr(self, key) is not None for key in keys)]
        if len(given) != 1:
            ways = "; ".join(f"{' and '.join(_SHAPES[shape])} for {shape}" for shape in given or _SHAPES)
            raise ValueError(f"a sensor has one shape, and this has {len(given) or 'none'}. Give one of: {ways}")
        if (self.across_deg is None) != (self.along_deg is None):
            raise ValueError("a rectangle needs both across_deg and along_deg")
        if self.side and not self.off_nadir_deg:
            raise ValueError(f"only a side-looking sensor has a side, and this is {given[0]}. Give off_nadir_deg")
        if self.off_nadir_deg and self.off_nadir_deg[0] >= self.off_nadir_deg[1]:
            raise ValueError("off_nadir_deg is the near edge and then the far one, such as [20, 45]")
        return self

    @model_validator(mode="after")
    def _some_sun_fits(self) -> Self:
        low, high = self.min_sun_elevation_deg, self.max_sun_elevation_deg
        if low is not None and high is not None and low >= high:
            raise ValueError(f"the Sun can't be both above {low:g}° and below {high:g}°")
        return self
