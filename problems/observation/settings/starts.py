"""The ways to say where a satellite or a relay starts."""

import re
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, WithJsonSchema, model_validator

from overflight.models.frames import Frame, frame_named
from overflight.problems.family import Settings
from overflight.problems.inputs.names import one_line
from overflight.problems.observation.settings.supported import MAX_HEIGHT_KM, MIN_HEIGHT_KM, supported
from overflight.problems.observation.settings.tasks import Moment

Angle = Annotated[float, Field(ge=-360, le=360)]
Inclination = Annotated[float, Field(ge=0, le=180)]
Height = Annotated[float, supported("heights", MIN_HEIGHT_KM, MAX_HEIGHT_KM, " km")]

_TLE_LINE = re.compile(r"\s*[12]\s+\w{1,6}\s.{30}")
_FOLDED_TLE = re.compile(r"(?<!\S)(1\s[\s\dA-Z]{5}[A-Z\s]\s.{59}\d?)\s+(2\s[\s\dA-Z]{5}\s.{60}\d?)(?!\S)")
_CLOCK = re.compile(r"(?P<hour>\d\d?)(?:[:h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?)? ?(?P<half>[ap]m)?")
_KEYS_OF_OTHER_STARTS = {
    "a state vector goes under state: {frame: EME2000, position_km: [x, y, z], velocity_km_s: [x, y, z]}": re.compile(
        r"v?[xyz](_km(_s)?|_m(_s)?)?|position.*|velocity.*|frame"
    ),
    'a local time of the node goes under sun_synchronous: {height_km: 550, ltan: "10:30"}': re.compile(r"m?lt[ad]n.*"),
}


def _tle_form(value: Any) -> str:
    is_line = isinstance(value, str) and ("\n" in value.strip() or _TLE_LINE.match(value) or _FOLDED_TLE.search(value))
    return "lines" if is_line or not isinstance(value, str | Path) else "file"


def _tle_lines(value: Any) -> Any:
    """Take a pasted block of text as well as a list. Unless a bar precedes it, YAML folds a block into one line."""
    is_block = isinstance(value, str) or (isinstance(value, list) and len(value) == 1 and isinstance(value[0], str))
    pasted = _FOLDED_TLE.sub(r"\n\1\n\2\n", "".join(value)) if is_block else ""
    lines = [line.strip() for line in pasted.splitlines() if line.strip()] if is_block else value
    if isinstance(lines, list | tuple) and len(lines) < 2:
        raise ValueError(
            f"a TLE is two lines, or three with a name in front, not {len(lines)}. To paste it, write tle: |"
        )
    return lines


_PastedLines = Annotated[tuple[str, ...], BeforeValidator(_tle_lines)]
Tles = Annotated[
    Annotated[Path, Tag("file")] | Annotated[_PastedLines, Tag("lines")],
    Discriminator(_tle_form),
    WithJsonSchema({"anyOf": [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]}),
]


Name = Annotated[str, Field(min_length=1), AfterValidator(lambda text: one_line(text) or None)]


def _choices(value: Any) -> Any:
    listed = value if isinstance(value, list | tuple) else [value]
    return [str(choice) if type(choice) is int else choice for choice in listed]


Choices = Annotated[
    tuple[str, ...], Field(min_length=1), BeforeValidator(_choices, json_schema_input_type=list[str | int] | str | int)
]


def _frame(value: Any) -> Any:
    return frame_named(value) if isinstance(value, str) else value


def _local_time(value: Any) -> str:
    """As hh:mm:ss. A number with decimals is refused: 10.30 may be half past ten, or 10.3 hours."""
    match = _CLOCK.fullmatch(str(value).strip().lower())
    if not match or int(match["hour"]) > (12 if match["half"] else 24):
        raise ValueError(f'{str(value)[:40]!r} is not a time of day such as "10:30" or "22:30"')
    hour = int(match["hour"]) % (12 if match["half"] else 24) + 12 * (match["half"] == "pm")
    return f"{hour:02}:{match['minute'] or '00'}:{match['second'] or '00'}"


LocalTime = Annotated[str, BeforeValidator(_local_time, json_schema_input_type=str | int)]


class OrbitSettings(Settings):
    """Elements at the epoch."""

    a_km: float = Field(gt=0, description="The semi-major axis: the Earth's radius plus the mean height.")
    e: float = Field(default=0.0, ge=0, lt=1, description="The eccentricity.")
    i_deg: Inclination = Field(description="The inclination.")
    raan_deg: Angle = Field(default=0.0, description="The right ascension of the ascending node.")
    argp_deg: Angle = Field(default=0.0, description="The argument of perigee.")
    true_anomaly_deg: Angle | None = Field(
        default=None, description="The true anomaly. With neither anomaly given it is 0."
    )
    mean_anomaly_deg: Angle | None = Field(default=None, description="The mean anomaly, in place of the true one.")
    elements: Literal["osculating", "mean"] = Field(
        default="osculating",
        description="osculating: in the mean equator and equinox of the epoch. mean: those of a TLE or an OMM.",
    )

    @model_validator(mode="before")
    @classmethod
    def _not_another_start(cls, block: Any) -> Any:
        for advice, pattern in _KEYS_OF_OTHER_STARTS.items():
            if isinstance(block, dict) and any(pattern.fullmatch(str(key).lower()) for key in block):
                raise ValueError(f"this block takes elements. In its place, {advice}")
        return block

    @model_validator(mode="after")
    def _one_anomaly(self) -> Self:
        if self.true_anomaly_deg is not None and self.mean_anomaly_deg is not None:
            raise ValueError("give true_anomaly_deg or mean_anomaly_deg, not both")
        return self


class StateSettings(Settings):
    """A position and a velocity."""

    epoch: Moment | None = Field(default=None, description="When they hold, if not at the campaign's epoch.")
    frame: Annotated[Frame, BeforeValidator(_frame, json_schema_input_type=str)] = Field(
        description="EME2000 (J2000), GCRF, MOD, TOD, TEME or ITRF (ECEF)."
    )
    position_km: tuple[float, ...] = Field(min_length=3, max_length=3, description="x, y and z.")
    velocity_km_s: tuple[float, ...] = Field(
        min_length=3, max_length=3, description="x, y and z. In the ITRF it is relative to the turning Earth."
    )


class SunSynchronousSettings(Settings):
    """A circular orbit whose plane keeps pace with the mean Sun."""

    height_km: Height = Field(description="The mean semi-major axis less the equatorial radius.")
    ltan: LocalTime | None = Field(default=None, description='Mean local time at the ascending node, such as "22:30".')
    ltdn: LocalTime | None = Field(default=None, description="The same at the descending node, in place of `ltan`.")
    phase_deg: Angle = Field(default=0.0, description="How far past the ascending node it is at the epoch.")

    @model_validator(mode="after")
    def _one_node(self) -> Self:
        if (self.ltan is None) == (self.ltdn is None):
            raise ValueError('needs exactly one of ltan and ltdn, such as ltan: "22:30"')
        return self


class WalkerSettings(Settings):
    """A Walker delta pattern of `count` satellites on circles, in mean elements as `orbit` takes them."""

    height_km: Height = Field(description="The mean semi-major axis less the equatorial radius.")
    i_deg: Inclination = Field(description="The inclination.")
    planes: int = Field(ge=1, description="Their nodes are evenly spread. It must divide `count`.")
    phasing: int = Field(default=0, ge=0, description="Each plane leads the one before by this times 360° / `count`.")
    raan_deg: Angle = Field(default=0.0, description="The node of the first plane.")
    phase_deg: Angle = Field(default=0.0, description="How far past its node the first satellite is at the epoch.")

    @model_validator(mode="after")
    def _phasing_below_planes(self) -> Self:
        if self.phasing >= self.planes:
            raise ValueError(f"with planes: {self.planes}, the phasing runs from 0 to {self.planes - 1}")
        return self


def _range_form(value: Any) -> str:
    return "range" if isinstance(value, list | tuple) else "one"


def _ascending(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] > limits[1]:
        raise ValueError(f"a range is [least, greatest], and {limits[0]:g} is more than {limits[1]:g}")
    return limits


_Heights = Annotated[
    Annotated[Height, Tag("one")] | Annotated[tuple[Height, Height], AfterValidator(_ascending), Tag("range")],
    Discriminator(_range_form),
]
_Inclinations = Annotated[
    Annotated[Inclination, Tag("one")]
    | Annotated[tuple[Inclination, Inclination], AfterValidator(_ascending), Tag("range")],
    Discriminator(_range_form),
]


class FreeOrbitSettings(Settings):
    """A circular starting orbit. The search picks the phase, and whatever else is left out or given as a range."""

    height_km: _Heights = Field(
        description="The height above the equatorial radius, from 200 to 1,500 km: one, or [least, greatest]."
    )
    i_deg: _Inclinations | None = Field(
        default=None, description="The inclination, or [least, greatest], if not any may be picked."
    )
    sun_synchronous: bool = Field(default=False, description="Whether the inclination must be the sun-synchronous one.")
    raan_deg: Angle | None = Field(default=None, description="The ascending node, if it is not the search's to pick.")
    plane: str | None = Field(default=None, description="A label. Satellites with the same one start in one plane.")

    @model_validator(mode="after")
    def _one_inclination(self) -> Self:
        if self.sun_synchronous and self.i_deg:
            raise ValueError("a sun-synchronous orbit's inclination follows from its height, so leave i_deg out")
        return self


class SpacecraftSettings(Settings):
    """What satellites and relays share: a name, and one way of saying where they start."""

    orbit_keys: ClassVar[tuple[str, ...]] = ("orbit", "tle", "omm", "opm", "oem", "state", "sun_synchronous")

    name: Name | None = Field(default=None, description="The name in messages, reports and exports.")
    orbit: OrbitSettings | None = Field(default=None, description="Osculating or mean elements at the epoch.")
    tle: Tles | None = Field(
        default=None, description="The lines of a TLE, or a file of them: each gives a satellite with these keys."
    )
    omm: Path | None = Field(
        default=None, description="A file of OMMs as JSON, CSV, XML or KVN: each gives a satellite with these keys."
    )
    opm: Path | None = Field(default=None, description="A CCSDS Orbit Parameter Message, as KVN or XML.")
    oem: Path | None = Field(default=None, description="A CCSDS Orbit Ephemeris Message, as KVN or XML.")
    select: Choices | None = Field(
        default=None,
        description="Of a file's satellites, only these names or catalogue numbers. * stands for any text.",
    )
    state: StateSettings | None = Field(default=None, description="A position and a velocity.")
    sun_synchronous: SunSynchronousSettings | None = Field(
        default=None, description="A sun-synchronous orbit, by its height and the local time of its node."
    )

    @model_validator(mode="before")
    @classmethod
    def _lift_tle(cls, block: Any) -> Any:
        """`orbit: {tle: ...}` can only mean `tle: ...`."""
        orbit = block.get("orbit") if isinstance(block, dict) else None
        if isinstance(orbit, dict) and set(orbit) == {"tle"} and block.get("tle") is None:
            if _tle_form(orbit["tle"]) == "file":
                raise ValueError("a file of TLEs goes under tle, in place of orbit and not within it")
            return {**block, "orbit": None, "tle": orbit["tle"]}
        return block

    @model_validator(mode="after")
    def _one_orbit(self) -> Self:
        given = [key for key in self.orbit_keys if getattr(self, key) is not None]
        if len(given) != 1:
            found = " and ".join(given) or "none"
            raise ValueError(f"needs exactly one of {', '.join(self.orbit_keys)}, and has {found}")
        if self.select and given[0] not in ("tle", "omm", "opm", "oem"):
            raise ValueError(f"select chooses among the satellites of tle or omm, and does not go with {given[0]}")
        return self
