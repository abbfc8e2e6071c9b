"""Every event of a flight, as a chart with a lane for each satellite and as a table. A pass over an area is one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from plotly.graph_objects import Figure

from overflight.models.constants import Floats, Ints
from overflight.problems.words import counted, direction_in_words, length_in_words
from overflight.report.charts import name_rows, plain
from overflight.report.content import Cell, Chart, Column, Table, percent_of
from overflight.report.event_kinds import kind_named, marked_kinds
from overflight.report.flight import Event, Flight, Place
from overflight.report.palette import colour
from overflight.report.strips import by_strip, one_event
from overflight.report.tables import readable_utc
from overflight.report.time_axis import TimeAxis

HOVER = "%{text}<extra></extra>"
_MOST_MARKS = 4000
"""Of each kind. Beyond that, those that are close in time share a mark."""
_FEWEST_MARKS_IN_A_LANE, _MOST_LARGE_MARKS_IN_A_LANE = 150, 60
_LANE_PX, _LEAST_NAMED_LANE_PX, _MOST_LANES_PX, _FRAME_PX = 44, 16, 640, 80
_OFFSETS = {"burn": -0.26, "downlink": 0.26}
"""Within a lane, so that a burn does not hide a look."""


class TimelineEntry(NamedTuple):
    kind: str
    satellite: int
    start_s: float
    utc: str
    until_utc: str | None
    subject: str
    """Its target or receiver."""
    details: str
    task: str | float | None


def entries_of(flight: Flight) -> list[TimelineEntry]:
    strips = by_strip(flight.events)
    starts = readable_utc(flight, [strip[0].time_s for strip in strips])
    ends = readable_utc(flight, [strip[-1].time_s + strip[-1].duration_s for strip in strips])
    return [
        TimelineEntry(
            kind=(event := one_event(strip)).kind,
            satellite=event.satellite,
            start_s=strip[0].time_s,
            utc=start,
            until_utc=None if end == start else end,
            subject=event.partner.name if event.partner else "",
            details=_details(strip),
            task=event.details.get("task"),
        )
        for strip, start, end in zip(strips, starts, ends, strict=True)
    ]


def timeline_table(flight: Flight, entries: Sequence[TimelineEntry]) -> Table:
    columns: list[tuple[Column, list[Cell]]] = [
        (Column("UTC"), [own.utc for own in entries]),
        (Column("Until"), [own.until_utc and own.until_utc.removeprefix(own.utc[:11]) for own in entries]),
        (Column("Satellite"), [flight.satellites[own.satellite].name for own in entries]),
        (Column("Event"), [kind_named(own.kind).name for own in entries]),
        (Column("Target or receiver"), [own.subject for own in entries]),
        (Column("Details"), [own.details for own in entries]),
    ]
    if len({own.task for own in entries}) > 1:
        columns.append((Column("Task", 0), [own.task for own in entries]))
    return Table.of_columns("Events", [(column, cells) for column, cells in columns if any(cells)])


def lanes_figure(flight: Flight, axis: TimeAxis) -> Figure:
    figure, names = axis.figure(""), [own.name for own in flight.satellites]
    return name_rows(figure, names, every=math.ceil(_LEAST_NAMED_LANE_PX / lane_px(flight)))


def lane_px(flight: Flight) -> float:
    return min(_LANE_PX, _MOST_LANES_PX / max(len(flight.satellites), 1))


def timeline_chart(
    flight: Flight, entries: Sequence[TimelineEntry], axis: TimeAxis, figure: Figure | None = None, caption: str = ""
) -> Chart:
    """`figure` is one of `lanes_figure`, with whatever goes beneath the events."""
    figure, lanes = figure or lanes_figure(flight, axis), len(flight.satellites)
    is_crowded = len(entries) > _MOST_LARGE_MARKS_IN_A_LANE * lanes
    size_px = min(0.14 * lane_px(flight) + 4, 7 if is_crowded else math.inf)
    for name, kind in marked_kinds({own.kind for own in entries}).items():
        own = [entry for entry in entries if entry.kind == name]
        times_s, rows = np.array([entry.start_s for entry in own]), np.array([entry.satellite for entry in own])
        shown, counts = thinned(times_s, rows, axis, lanes)
        figure.add_scatter(
            x=axis.at(times_s[shown]),
            y=rows[shown] + _OFFSETS.get(name, 0.0),
            text=[hover_text(own[index], count) for index, count in zip(shown, counts, strict=True)],
            marker=kind.marker(size_px, list(map(colour, rows[shown]))),
            mode="markers",
            name=kind.name,
            cliponaxis=False,
            hovertemplate=HOVER,
        )
    return Chart("Events by satellite", figure, caption, height_px=round(_FRAME_PX + lane_px(flight) * lanes))


def hover_text(entry: TimelineEntry, count: int = 1) -> str:
    name = kind_named(entry.kind).name
    lines = [f"<b>{plain(entry.subject or name)}</b>{and_more(count)}", f"{name} at {entry.utc} UTC"]
    return "<br>".join([*lines, *([plain(entry.details)] if entry.details else [])])


def thinned(times_s: Floats, lanes: Ints, axis: TimeAxis, lane_count: int) -> tuple[Ints, Ints]:
    """Which marks are drawn, and how many each stands for."""
    if len(times_s) <= _MOST_MARKS:
        return np.arange(len(times_s)), np.ones(len(times_s), np.int64)
    bins = max(_MOST_MARKS // lane_count, _FEWEST_MARKS_IN_A_LANE)
    keys = lanes * (bins + 1) + np.floor(times_s / axis.end_s * bins)
    return np.unique(keys, return_index=True, return_counts=True)[1:]


def and_more(count: int) -> str:
    return f" and {count - 1:,} more" if count > 1 else ""


def _details(strip: Sequence[Event]) -> str:
    event = strip[0]
    if isinstance(event.partner, Place) and event.partner.whole:
        share = math.fsum(own.partner.share for own in strip if isinstance(own.partner, Place))
        return f"{percent_of(share)} of the area, in {counted(len(strip), 'cell')}"
    if event.impulse_km_s is not None:
        parts_m_s = event.impulse_rtn_m_s
        length = f", for {length_in_words(event.duration_s)}" * bool(event.duration_s)
        return f"{math.hypot(*parts_m_s):.3f} m/s {direction_in_words(*parts_m_s)}{length}"
    return event.remark
