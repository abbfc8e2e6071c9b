"""Limits, for the fleet and for one satellite, and a satellite's thruster and its times out of service."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from overflight.problems.family import Settings
from overflight.problems.observation.settings.supported import (
    MAX_DAYS,
    MAX_HEIGHT_KM,
    MAX_IMPULSE_M_S,
    MIN_BURN_GAP_H,
    MIN_HEIGHT_KM,
    MIN_IMPULSE_GAP_H,
    supported,
)
from overflight.problems.observation.settings.tasks import Moment

_Floor = Annotated[float, supported("heights", MIN_HEIGHT_KM, MAX_HEIGHT_KM, " km")]
_Impulse = Annotated[float, Field(gt=0), supported("impulses", 0, MAX_IMPULSE_M_S, " m/s")]
_BurnGap = Annotated[float, supported("spacings of burns", MIN_BURN_GAP_H, 24 * MAX_DAYS, " h")]
_LookGap = Annotated[float, supported("gaps between looks", 15, 60, " min")]
_Lead = Annotated[float, Field(ge=0, le=24 * MAX_DAYS)]
_OWN = "In place of the fleet's."


class _OptionalLimits(Settings):
    max_height_km: float | None = Field(default=None, gt=0, description="The greatest height at any instant.")
    max_look_height_km: float | None = Field(
        default=None, gt=0, description="The greatest height at which a look counts."
    )
    min_impulse_m_s: _Impulse | None = Field(default=None, description="The least burn.")
    max_burns: int | None = Field(default=None, ge=0, le=10**6, description="The most burns of one satellite.")
    burn_quiet_s: float | None = Field(
        default=None, ge=0, le=86_400, description="No look or contact falls in a burn, or comes this near to one."
    )
    return_within_km: float | None = Field(
        default=None,
        ge=0.1,
        description="After its last burn, a satellite's mean perigee and apogee are this near its first ones.",
    )
    return_to_slot_km: float | None = Field(
        default=None,
        ge=1,
        le=5000,
        description="At the end and for two more days, a satellite is this near where it would have coasted.",
    )


class LimitsSettings(_OptionalLimits):
    """What every plan must keep to."""

    min_height_km: _Floor = Field(
        default=MIN_HEIGHT_KM, description="The lowest height at any instant, from 200 km up."
    )
    max_impulse_m_s: _Impulse = Field(default=100.0, description="The largest single burn, up to 500 m/s.")
    min_impulse_gap_h: _BurnGap = Field(
        default=MIN_IMPULSE_GAP_H,
        description="The least time from one burn's end to the next. With no thruster, it is an hour or more.",
    )
    min_look_gap_min: _LookGap = Field(
        default=20.0,
        description="One satellite lists one target at most once in this time, so that a pass counts once.",
    )
    max_total_fuel_kg: float | None = Field(
        default=None, ge=0, description="The most fuel that all satellites use together."
    )
    first_burn_h: _Lead = Field(default=0.0, description="No burn comes sooner after the epoch than this.")


class SatelliteLimitsSettings(_OptionalLimits):
    """One satellite's limits. Each takes the place of the fleet's."""

    min_height_km: _Floor | None = Field(default=None, description=_OWN)
    max_impulse_m_s: _Impulse | None = Field(default=None, description=_OWN)
    min_impulse_gap_h: _BurnGap | None = Field(default=None, description=_OWN)
    min_look_gap_min: _LookGap | None = Field(default=None, description=_OWN)
    max_total_fuel_kg: float | None = Field(default=None, ge=0, description="The most fuel that this satellite uses.")
    first_burn_h: _Lead | None = Field(default=None, description=_OWN)


class ThrusterSettings(Settings):
    """With one, a burn has an ignition, a length and a direction that is fixed in the orbit's own axes."""

    thrust_n: Annotated[float, supported("thrusts", 1e-5, 1e4, " N")] = Field(description="The thrust, in newtons.")
    min_burn_s: float = Field(default=0.0, ge=0, le=86_400, description="The shortest burn.")
    max_burn_s: float | None = Field(default=None, ge=0.01, description="The longest burn.")
    sunlit_only: bool = Field(default=False, description="Whether it must be off in the Earth's shadow.")

    @model_validator(mode="after")
    def _some_length(self) -> Self:
        if self.max_burn_s is not None and self.max_burn_s <= self.min_burn_s:
            raise ValueError(f"max_burn_s must be more than min_burn_s, {self.min_burn_s:g} s")
        return self


class UnavailableSettings(Settings):
    """A time in which a satellite neither burns, looks nor sends."""

    start_time: Moment = Field(description="With no zone, it is UTC.")
    end_time: Moment = Field(description="With no zone, it is UTC.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end_time <= self.start_time:
            raise ValueError("end_time must be later than start_time")
        return self
