"""What a reflight finds, as `refly --json` prints it and the run folder keeps it."""

from collections.abc import Sequence

from pydantic import BaseModel, ConfigDict, Field

from overflight.models.propagator.high_fidelity import SpaceWeather


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Errors(_Record):
    """Standard deviations."""

    burn_percent: float = Field(default=1.0, ge=0, le=30)
    """Of each burn's size."""
    pointing_deg: float = Field(default=0.5, ge=0, le=30)
    """Of each burn's direction, about each axis."""
    density_percent: float = Field(default=20.0, ge=0, le=200)
    """Of the logarithm of one factor on all the air, for the whole flight and the whole fleet."""
    start_km: float = Field(default=1.0, ge=0, le=100)
    """Along the track at the epoch, and as much again for each day. It is a fifth of that in height and across."""


class EventOutcome(_Record):
    utc: str
    day: float
    satellite: str
    holds: bool
    margin_km: float | None
    """Negative outside the edge, and None once the satellite has come down."""
    planned_margin_km: float
    late_s: float | None
    """How much later than planned it must be made."""
    probability: float | None
    """The share of the sampled flights in which it holds, or None if there are none."""
    cause: str | None
    """Why it does not hold."""


class LookOutcome(EventOutcome):
    target: str
    target_id: int


class DownlinkOutcome(EventOutcome):
    receiver: str


class Reflight(_Record):
    looks: list[LookOutcome]
    downlinks: list[DownlinkOutcome]
    probability_of_all: float | None
    samples: int
    seed: int
    errors: Errors
    exact_start: bool
    space_weather: SpaceWeather
    solution_sha256: str
    earth_orientation_ends: str | None = None
    """The last day of its table, if the flight outlasts that."""

    @property
    def orientation_note(self) -> str:
        held = "and its last values are held. A newer brahe has a newer one"
        return (
            f"The table of the Earth's orientation ends on {own}, {held}."
            if (own := self.earth_orientation_ends)
            else ""
        )

    @property
    def headline(self) -> str:
        counts = _holding(self.looks, "look") + f" and {_holding(self.downlinks, 'downlink')}" * bool(self.downlinks)
        sentence = f"In the high-fidelity model, {counts} hold."
        if self.probability_of_all is None:
            return sentence
        flights = f"{round(self.probability_of_all * self.samples):,} of {self.samples:,} flights"
        return f"{sentence} With random errors, all hold in {flights}."


def _holding(events: Sequence[EventOutcome], noun: str) -> str:
    return f"{sum(one.holds for one in events):,} of {len(events):,} {noun}{'s' * (len(events) != 1)}"
