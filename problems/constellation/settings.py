"""The `scenario:` block of a constellation campaign. Every default is that of CTOC9 problem B."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from overflight.problems.family import Settings

MAX_SATELLITES = 256
"""The most that the search designs with."""


class Service(Settings):
    days: tuple[Annotated[int, Field(ge=1, le=3660)], ...] = Field(
        (1, 7, 30), min_length=1, description="The days of service on which GDOP is sampled, counted from 1."
    )
    step_s: float = Field(120.0, ge=1, le=3600, description="The time between samples.")
    min_elevation_deg: float = Field(10.0, ge=0, le=60, description="A satellite counts when it is above this.")
    max_gdop: float = Field(10.0, ge=1, le=100, description="A city is served if its GDOP never passes this.")
    gdop_margin_percent: float = Field(0.0, ge=0, le=50, description="GDOP must stay this far below `max_gdop`.")
    continuous: bool = Field(False, description="Demand a fix every 10 s, from day 1 to the last of `days`.")

    @field_validator("days")
    @classmethod
    def _in_order(cls, days: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(days)))


class Satellite(Settings):
    dry_kg: float = Field(80.0, gt=0, description="The mass with an empty tank.")
    fuel_kg: float = Field(20.0, gt=0, description="The fuel on leaving the carrier.")
    isp_s: float = Field(300.0, gt=0, description="The engine's specific impulse.")
    drag_area_m2: float = Field(1.0, ge=0, description="Only for the summary's delta-v a year. No flight has drag.")


class Carriers(Settings):
    launch_height_km: float = Field(900.0, gt=0, le=40000, description="The height of a launch's circular orbit.")
    launch_seats: int = Field(16, ge=0, le=64, description="Satellites on one launch; 0 rules launches out.")
    piggyback_seats: int = Field(8, ge=1, le=64, description="Satellites on one piggyback.")


class Prices(Settings):
    launch: float = Field(1.2, ge=0, description="The price of a launch, without its satellites.")
    piggyback: float = Field(0.2, ge=0, description="The price of a piggyback, without its satellites.")
    satellite: float = Field(0.05, gt=0, description="The price of a satellite.")


class Limits(Settings):
    max_cost: float = Field(10.0, gt=0, description="The budget, in the unit of the prices.")
    min_height_km: float = Field(500.0, ge=100, description="No satellite is ever lower.")


class Constants(Settings):
    mu_km3_s2: float = Field(398600.0, ge=390000, le=410000, description="The Earth's gravitational parameter.")
    radius_km: float = Field(6378.0, ge=6300, le=6400, description="The Earth's equatorial radius.")
    j2: float = Field(0.0010826, ge=0, le=0.0012, description="The Earth's oblateness.")


class ConstellationSettings(Settings):
    cities: Path = Field(description="A table of the places to serve: name, longitude, latitude and weight.")
    piggybacks: Path | None = Field(None, description="A table of missions with spare seats; absent: launches only.")
    epoch: datetime = Field(datetime(2020, 1, 1, tzinfo=UTC), description="When construction starts, in UTC.")
    construction_days: float = Field(91.0, ge=3, le=3660, description="Service starts this long after the epoch.")
    dynamics: Literal["contest", "j2"] = Field(
        "contest", description="contest: final orbits follow secular J2. j2: they are flown on from the last burn."
    )
    earth: Literal["sphere", "wgs84"] = Field("sphere", description="The surface on which the cities lie.")
    common_drift: bool = Field(False, description="All orbits share a period and a drift of the node, and so last.")
    service: Service = Service()
    satellite: Satellite = Satellite()
    carriers: Carriers = Carriers()
    prices: Prices = Prices()
    limits: Limits = Limits()
    constants: Constants = Constants()
    transfer_solver: Literal["nlopt", "scipy"] = Field(
        "nlopt", description="Whose SLSQP shapes the transfers to ellipses. Runs of release 0.1.0 need scipy's."
    )
