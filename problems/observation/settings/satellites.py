"""Orbits, sensors and satellites."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from overflight.problems.family import Settings
from overflight.problems.observation.settings.supported import (
    MAX_HALF_ANGLE_DEG,
    MAX_HEIGHT_KM,
    MIN_HEIGHT_KM,
    supported,
)

Angle = Annotated[float, Field(ge=-360, le=360)]
Elevation = Annotated[float, Field(ge=-90, le=90)]
Inclination = Annotated[float, Field(ge=0, le=180)]


def _tle_lines(value: Any) -> Any:
    """Take a pasted block of text as well as a list, and drop the line with the name that often leads it."""
    lines = [line for line in value.splitlines() if line.strip()] if isinstance(value, str) else value
    if not isinstance(lines, list | tuple):
        return value
    if len(lines) not in (2, 3):
        raise ValueError(f"a TLE is two lines, or three with a name in front, not {len(lines)}")
    return lines[-2:]


TleLines = Annotated[tuple[str, str], BeforeValidator(_tle_lines, json_schema_input_type=str | list[str])]


class OrbitSettings(Settings):
    """Osculating elements at the epoch, in the mean equator and equinox of the epoch."""

    a_km: float = Field(gt=0, description="The semi-major axis: the Earth's radius plus the mean height.")
    e: float = Field(default=0.0, ge=0, lt=1, description="The eccentricity.")
    i_deg: Inclination = Field(description="The inclination.")
    raan_deg: Angle = Field(default=0.0, description="The right ascension of the ascending node.")
    argp_deg: Angle = Field(default=0.0, description="The argument of perigee.")
    true_anomaly_deg: Angle | None = Field(
        default=None, description="The true anomaly. With neither anomaly given it is 0."
    )
    mean_anomaly_deg: Angle | None = Field(default=None, description="The mean anomaly, in place of the true one.")

    @model_validator(mode="after")
    def _one_anomaly(self) -> Self:
        if self.true_anomaly_deg is not None and self.mean_anomaly_deg is not None:
            raise ValueError("give true_anomaly_deg or mean_anomaly_deg, not both")
        return self


class FreeOrbitSettings(Settings):
    """A circular starting orbit. The search picks the phase and, if it is left out, the node."""

    height_km: Annotated[float, supported("heights", MIN_HEIGHT_KM, MAX_HEIGHT_KM, " km")] = Field(
        description="The height above the equatorial radius, from 200 to 1,500 km."
    )
    i_deg: Inclination | None = Field(default=None, description="The inclination, if it is not the search's to pick.")
    raan_deg: Angle | None = Field(default=None, description="The ascending node, if it is not the search's to pick.")
    plane: str | None = Field(default=None, description="A label. Satellites with the same one start in one plane.")


class SpacecraftSettings(Settings):
    """What satellites and relays share: a name, and one way of saying where they start."""

    orbit_keys: ClassVar[tuple[str, ...]] = ("orbit", "tle")

    name: str | None = Field(default=None, min_length=1, description="The name in messages, reports and exports.")
    orbit: OrbitSettings | None = Field(default=None, description="Osculating elements at the epoch.")
    tle: TleLines | None = Field(
        default=None, description="The two lines of a TLE, in place of `orbit`. SGP4 takes it to the epoch."
    )

    @model_validator(mode="before")
    @classmethod
    def _lift_tle(cls, block: Any) -> Any:
        """`orbit: {tle: ...}` can only mean `tle: ...`."""
        orbit = block.get("orbit") if isinstance(block, dict) else None
        if isinstance(orbit, dict) and set(orbit) == {"tle"} and block.get("tle") is None:
            return {**block, "orbit": None, "tle": orbit["tle"]}
        return block

    @model_validator(mode="after")
    def _one_orbit(self) -> Self:
        given = [key for key in self.orbit_keys if getattr(self, key) is not None]
        if len(given) != 1:
            found = " and ".join(given) or "none"
            raise ValueError(f"needs exactly one of {', '.join(self.orbit_keys)}, and has {found}")
        return self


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

    orbit_keys: ClassVar[tuple[str, ...]] = ("orbit", "tle", "free_orbit")

    free_orbit: FreeOrbitSettings | None = Field(
        default=None, description="A circular orbit whose plane and phase the search picks, in place of `orbit`."
    )
    dry_kg: float = Field(gt=0, le=1e6, description="The mass with empty tanks.")
    fuel_kg: float = Field(ge=0, le=1e6, description="The fuel at the epoch. With none, the satellite only coasts.")
    isp_s: float = Field(
        default=220.0, ge=10, le=1e5, description="The engine's specific impulse. The default is hydrazine's."
    )
    drag_area_m2: float = Field(default=1.0, ge=0, description="The area that faces the air; 0 for no drag.")
    drag_coefficient: float = Field(default=2.2, ge=0, description="The drag coefficient.")
    sensor: SensorSettings = Field(description="What the satellite sees, and when.")
