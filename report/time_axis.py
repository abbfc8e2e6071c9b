"""The time axis that the charts share."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from plotly.graph_objects import Figure

from overflight.models.constants import DAY_S, Floats
from overflight.report.charts import new_figure
from overflight.report.flight import Flight
from overflight.report.palette import ALERT, MUTED, translucent

_HOUR_S = 3600.0
_LONGEST_IN_HOURS_S = 3 * DAY_S
_ROOM_AFTER_LAST_EVENT = 1.03
_SHARE_FOR_A_NAME, _SHARE_FOR_A_NUMBER = 0.2, 0.04  # Of the axis, so that periods' labels fit on a phone too.
_SHADE = {"yref": "paper", "y0": 0, "y1": 1, "layer": "below", "fillcolor": translucent(MUTED, 0.06), "line_width": 0}
_LABEL = {"yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False, "font": {"size": 11, "color": MUTED}}


class AxisPeriod(NamedTuple):
    name: str
    start_s: float
    end_s: float


@dataclass(frozen=True)
class TimeAxis:
    """From the epoch to `end_s`."""

    epoch_utc: str
    end_s: float
    periods: tuple[AxisPeriod, ...]

    @classmethod
    def of(cls, flight: Flight, periods: tuple[AxisPeriod, ...], is_whole: bool = False) -> Self:
        """Unless it `is_whole`, it ends soon after the last event, lest an early finish be squeezed into a corner."""
        last_s, end_s = max((event.time_s for event in flight.events), default=0.0), periods[-1].end_s
        if last_s > 0.0 and not is_whole:
            end_s = min(end_s, max(_ROOM_AFTER_LAST_EVENT * last_s, _HOUR_S))
        return cls(flight.utc([0.0])[0].replace("T", " ").removesuffix(":00"), end_s, periods)

    @property
    def unit(self) -> str:
        """Of time elapsed. "Day 1" is only ever the first day, as on the map."""
        return "hours" if self.end_s <= _LONGEST_IN_HOURS_S else "days"

    @property
    def title(self) -> str:
        return f"{self.unit.capitalize()} after {self.epoch_utc} UTC"

    @property
    def hovered(self) -> str:
        """For a `hovertemplate`."""
        return f"After %{{x:.2f}} {self.unit}"

    def at(self, times_s: ArrayLike) -> Floats:
        """Times in the axis's unit."""
        return np.asarray(times_s, dtype=float) / (_HOUR_S if self.unit == "hours" else DAY_S)

    def figure(self, y_title: str) -> Figure:
        """An empty chart over time, with every other period shaded."""
        figure = new_figure(self.title, y_title)
        figure.update_xaxes(range=self.at([0.0, self.end_s]).tolist())
        if len(self.periods) == 1:
            return figure
        shades, labels = [], []
        for number, period in enumerate(self.periods, 1):
            left, right = self.at([period.start_s, min(period.end_s, self.end_s)]).tolist()
            share = (right - left) / self.at(self.end_s)
            if number % 2 == 0 and share > 0.0:
                shades.append(_SHADE | {"x0": left, "x1": right})
            if share >= _SHARE_FOR_A_NUMBER:
                text = f"{number} {period.name}" if share >= _SHARE_FOR_A_NAME else str(number)
                labels.append(_LABEL | {"x": (left + right) / 2, "text": text})
        return figure.update_layout(shapes=shades, annotations=labels, margin_t=22)

    def add_level(self, figure: Figure, level: float, name: str, **style: Any) -> None:
        """A limit, as a dashed line across the chart."""
        line = {"color": ALERT, "width": 1, "dash": "4px,3px"}
        ends = self.at([0.0, self.end_s])
        figure.add_scatter(x=ends, y=[level, level], mode="lines", name=name, line=line, hoverinfo="skip", **style)
