"""Tasks, and the numbers of the contest's score."""

from datetime import UTC, date, datetime
from importlib.metadata import entry_points
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from overflight.problems.family import Settings
from overflight.problems.inputs.orders import LEAST_GAP_H
from overflight.problems.observation.settings.supported import FIRST_YEAR, LAST_YEAR, MAX_DAYS, supported

_SHORTEST_DAYS = 0.01
OBJECTIVES_GROUP = "overflight.objectives"
"""Where another installed package registers an objective."""


def _list_objectives(schema: dict[str, Any]) -> None:
    schema["enum"] = [
        "earliest",
        "least_fuel",
        "priority",
        "shortest_gap",
        "ctoc11",
        *sorted(entry_points(group=OBJECTIVES_GROUP).names),
    ]


def _utc_moment(value: Any) -> datetime:
    """ISO 8601 alone: pydantic would take a bare number, such as a year or a Julian date, for a Unix time."""
    text = value.isoformat() if isinstance(value, date) else str(value).strip().removesuffix("UTC").strip()
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text[:40]!r} is not a date and time such as 2026-03-01T00:00:00Z") from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError(f"the year {moment.year} is outside the supported range, {FIRST_YEAR} to {LAST_YEAR}")
    return moment.replace(tzinfo=UTC) if moment.tzinfo is None else moment.astimezone(UTC)


Moment = Annotated[datetime, BeforeValidator(_utc_moment)]


class TaskSettings(Settings):
    """One period of the mission. The first starts at the epoch, and each other where the one before ends."""

    kind: Literal["survey", "revisit", "track", "monitor"] = Field(
        description="survey: see each target. revisit: see each twice, an interval apart. "
        "track: see the routes' ships. monitor: never leave a target or a ship unseen for longer than max_gap_h."
    )
    days: Annotated[float, supported("tasks", _SHORTEST_DAYS, MAX_DAYS, " days")] = Field(
        description="The length of the period, and so the task's deadline."
    )
    objective: str = Field(
        default="earliest",
        json_schema_extra=_list_objectives,
        description="What counts after the targets done: finishing early, or saving fuel. "
        "priority: the most priority-weighted targets, or in a track task the most looks. "
        "ctoc11: the contest's formula. A monitor task takes least_fuel, its default, priority, "
        "or shortest_gap, which makes the longest gap of any target as short as it can be. "
        "An installed package may offer more.",
    )
    weight: float = Field(default=1.0, gt=0, le=1e6, description="Multiplies the task's score.")
    slack_min: float = Field(
        default=10.0,
        ge=0,
        le=1440 * MAX_DAYS,
        description="earliest: of the plans that finish within this of the earliest found, the least fuel wins.",
    )
    due_days: Annotated[float, Field(gt=0)] | None = Field(
        default=None, description="Looks count only this long. The rest of the period is left for downlinks and burns."
    )
    interval_days: float | None = Field(
        default=None, gt=0, description="Revisit: the time wanted between the two looks."
    )
    tolerance_days: float | None = Field(
        default=None,
        gt=0,
        le=MAX_DAYS,
        description="Revisit: how far off the interval may be, by default a tenth of it. "
        "Under ctoc11, the standard deviation of the bell.",
    )
    imbalance_penalty: float | None = Field(
        default=None, ge=0, description="Track under ctoc11: the factor on the standard deviation of the ships' counts."
    )
    max_gap_h: float | None = Field(
        default=None,
        ge=LEAST_GAP_H,
        le=24 * MAX_DAYS,
        description="Monitor: the longest that a target may go unseen, unless its table has a max_gap_h of its own.",
    )

    @model_validator(mode="before")
    @classmethod
    def _default_objective(cls, block: Any) -> Any:
        is_monitor = isinstance(block, dict) and block.get("kind") == "monitor"
        return {"objective": "least_fuel"} | block if is_monitor else block

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        if self.kind != "monitor" and self.max_gap_h:
            raise ValueError(f"max_gap_h belongs to a monitor task, not to a {self.kind} task")
        if self.kind == "monitor" and self.objective in ("earliest", "ctoc11"):
            cause = "lasts its whole period" if self.objective == "earliest" else "is not part of that contest"
            raise ValueError(
                f"a monitor task {cause}, so its objective is least_fuel or priority, or else shortest_gap, "
                f"not {self.objective}"
            )
        if self.kind != "monitor" and self.objective == "shortest_gap":
            raise ValueError(f"shortest_gap is an objective of a monitor task, not of a {self.kind} task")
        if self.kind != "revisit" and (self.interval_days or self.tolerance_days):
            raise ValueError(f"interval_days and tolerance_days belong to a revisit task, not to a {self.kind} task")
        if self.kind == "revisit" and self.interval_days is None:
            raise ValueError("a revisit task needs interval_days")
        if self.imbalance_penalty is not None and self.kind != "track":
            raise ValueError(f"imbalance_penalty belongs to a track task, not to a {self.kind} task")
        if self.due_days is not None and self.due_days > self.days:
            raise ValueError(f"due_days, {self.due_days:g}, lies beyond the task's {self.days:g} days")
        return self


class LookScoreSettings(Settings):
    """Under the objective `ctoc11` a look scores the sensor's quality × (at_ground − per_km × height)."""

    at_ground: float = Field(default=1.0, gt=0, le=1e6, description="The score of a look from no height.")
    per_km: float = Field(default=0.0, ge=0, le=1e6, description="What each kilometre of height takes off.")


class TimeFactorSettings(Settings):
    """A contest's reward for handing in early: the total is multiplied by 1 + bonus × the share of the time left."""

    opens: Moment = Field(description="When the contest began to take solutions.")
    closes: Moment = Field(description="When it ended.")
    submitted: Moment = Field(description="When this solution was handed in.")
    bonus: float = Field(default=0.3, ge=0, le=1e6, description="The reward for handing in at the opening.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not (self.opens <= self.submitted <= self.closes and self.opens < self.closes):
            raise ValueError("the dates must come in the order opens, submitted, closes")
        return self
