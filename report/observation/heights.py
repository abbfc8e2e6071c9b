"""Height over time, with the burns, observations and downlinks."""

import math
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from overflight.problems.observation.scenario import Scenario
from overflight.report.charts import INK, colour, plain, translucent
from overflight.report.content import Chart
from overflight.report.flight import Event, Flight, Trajectory
from overflight.report.observation.timeline import Timeline
from overflight.report.tables import readable_utc

_MOST_CHARTS = 3  # More satellites than this share one chart, and the reader picks one of them.
_SAMPLES_PER_TURN = 36  # Misses an extreme by at most 0.4% of the amplitude.
_MOST_TURNS_AS_A_LINE = 40
_MOST_BAND_POINTS = 1500
_BAND_CAPTION = "The band spans the lowest and highest height of each revolution."


def height_charts(scenario: Scenario, flight: Flight, timeline: Timeline) -> list[Chart]:
    numbers = range(len(flight.satellites))
    if len(numbers) > _MOST_CHARTS:
        figure = _figure(scenario, timeline)
        views = [{"view": {"Satellite": f"{index + 1} {flight.satellites[index].name}"}} for index in numbers]
        captions = {_add_satellite(figure, flight, index, timeline, views[index]) for index in numbers}
        return [Chart("Height", figure, max(captions), height_px=360)]
    charts = []
    for index in numbers:
        figure = _figure(scenario, timeline)
        caption = _add_satellite(figure, flight, index, timeline, meta={})
        charts.append(Chart(f"Height of {flight.satellites[index].name}", figure, caption))
    return charts


def _figure(scenario: Scenario, timeline: Timeline) -> Figure:
    figure = timeline.figure("Height (km)")
    if math.isfinite(floor_km := scenario.limits.min_height_km):
        timeline.add_level(figure, floor_km, "Lowest allowed")
    return figure


def _add_satellite(figure: Figure, flight: Flight, index: int, timeline: Timeline, meta: dict[str, Any]) -> str:
    """Add its heights and events, and return the caption that they need."""
    caption = _add_heights(figure, flight, flight.satellites[index], colour(index), timeline, meta)
    markers = {
        "observation": {"size": 6, "color": colour(index), "line": {"color": "white", "width": 0.5}},
        "burn": {"symbol": "triangle-up", "size": 7, "color": INK},
        "downlink": {"symbol": "diamond", "size": 7, "color": "white", "line": {"color": INK, "width": 1.2}},
    }
    for kind, marker in markers.items():
        events = [event for event in flight.events if event.satellite == index and event.kind == kind]
        if not events:
            continue
        times_s = [event.time_s for event in events]
        stamps = readable_utc(flight, times_s)
        figure.add_scatter(
            x=timeline.at(times_s).astype(np.float32),
            y=np.array([flight.height_km(event) for event in events], dtype=np.float32),
            text=[f"<b>{_subject(event)}</b><br>{stamp}" for event, stamp in zip(events, stamps, strict=True)],
            hovertemplate="%{text} UTC<br>%{y:.1f} km<extra></extra>",
            mode="markers",
            name=kind.capitalize(),
            marker=marker,
            meta=meta,
        )
    return caption


def _add_heights(
    figure: Figure, flight: Flight, satellite: Trajectory, tint: str, timeline: Timeline, meta: dict[str, Any]
) -> str:
    """A line while single revolutions can be told apart, and else the band that it would fill."""
    if not satellite.arcs:
        return ""
    first, end_s = satellite.arcs[0], min(satellite.arcs[-1].end_s, timeline.end_s)
    turn_s = flight.quickest_turn_s(first.states(np.array([first.start_s]))[0])
    turns = max(math.ceil((end_s - first.start_s) / turn_s), 1)
    # A point of the band covers at least one and a half of these turns, and so a whole revolution.
    points = min(2 * turns // 3, _MOST_BAND_POINTS) if turns > _MOST_TURNS_AS_A_LINE else 1
    times_s = np.linspace(first.start_s, end_s, points * math.ceil(turns * _SAMPLES_PER_TURN / points))
    heights_km = np.linalg.norm(satellite.states(times_s)[:, :3], axis=1) - flight.planet.radius_km
    style = {"mode": "lines", "name": "Height", "hoverinfo": "skip", "meta": meta}
    if points == 1:
        x, y = np.array([timeline.at(times_s), heights_km], dtype=np.float32)
        figure.add_scatter(x=x, y=y, line={"color": translucent(tint, 0.6), "width": 1.3}, **style)
        return ""
    middles, spans_km = timeline.at(times_s.reshape(points, -1).mean(axis=1)), heights_km.reshape(points, -1)
    figure.add_scatter(
        x=np.append(middles, middles[::-1]).astype(np.float32),
        y=np.append(np.fmax.reduce(spans_km, axis=1), np.fmin.reduce(spans_km, axis=1)[::-1]).astype(np.float32),
        fill="toself",
        fillcolor=translucent(tint, 0.16),
        line={"color": translucent(tint, 0.45), "width": 0.8},
        **style,
    )
    return _BAND_CAPTION


def _subject(event: Event) -> str:
    if event.impulse_km_s is not None:
        return f"{1e3 * math.hypot(*event.impulse_km_s):.2f} m/s"
    return plain(event.partner.name) if event.partner else "Unknown"
