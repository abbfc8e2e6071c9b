"""Height over time, with the burns, observations and downlinks."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from overflight.models.constants import Floats
from overflight.problems.observation.scenario import Scenario
from overflight.report.content import Chart
from overflight.report.event_kinds import marked_kinds
from overflight.report.flight import ArcChain, Flight
from overflight.report.palette import colour, translucent
from overflight.report.time_axis import TimeAxis
from overflight.report.timeline import TimelineEntry, hover_text

_MOST_CHARTS = 2  # More satellites than this share one chart, and the reader picks one of them.
_SAMPLES_PER_TURN = 36  # Misses an extreme by at most 0.4% of the amplitude.
_MOST_TURNS_AS_A_LINE = 40
_MOST_BAND_POINTS = 1500
_MOST_LARGE_MARKERS = 80


def height_charts(scenario: Scenario, flight: Flight, entries: Sequence[TimelineEntry], axis: TimeAxis) -> list[Chart]:
    floors_km, numbers = [own.limits.min_height_km for own in scenario.satellites], range(len(flight.satellites))
    if len(numbers) > _MOST_CHARTS:
        figure = axis.figure("Height (km)")
        for index in numbers:
            view = {"view": {"Satellite": f"{index + 1} {flight.satellites[index].name}"}}
            _add_satellite(figure, flight, index, entries, axis, floors_km[index], view)
        return [Chart("Height", figure, _caption(figure), height_px=360)]
    charts = []
    for index in numbers:
        figure = axis.figure("Height (km)")
        _add_satellite(figure, flight, index, entries, axis, floors_km[index], meta={})
        charts.append(Chart(f"Height of {flight.satellites[index].name}", figure, _caption(figure)))
    return charts


def _caption(figure: Figure) -> str:
    has_band = any(trace.fill for trace in figure.data)
    return "The band spans the lowest and highest height of each revolution." if has_band else ""


def _add_satellite(
    figure: Figure,
    flight: Flight,
    index: int,
    entries: Sequence[TimelineEntry],
    axis: TimeAxis,
    floor_km: float,
    meta: dict[str, Any],
) -> None:
    if not flight.satellites[index].arcs:
        return
    times_s, heights_km = _heights(flight, flight.satellites[index], axis.end_s)
    tint, style = colour(index), {"mode": "lines", "name": "Height", "hoverinfo": "skip", "meta": meta}
    if len(times_s) == 1:
        x, y = np.array([axis.at(times_s[0]), heights_km[0]], dtype=np.float32)
        figure.add_scatter(x=x, y=y, line={"color": translucent(tint, 0.6), "width": 1.3}, **style)
    else:
        middles = axis.at(times_s.mean(axis=1))
        tops_km, bottoms_km = np.fmax.reduce(heights_km, axis=1), np.fmin.reduce(heights_km, axis=1)
        x, y = np.array([np.append(middles, middles[::-1]), np.append(tops_km, bottoms_km[::-1])], dtype=np.float32)
        edge = {"color": translucent(tint, 0.45), "width": 0.8}
        figure.add_scatter(x=x, y=y, fill="toself", fillcolor=translucent(tint, 0.16), line=edge, **style)
    own = [entry for entry in entries if entry.satellite == index]
    _add_events(figure, flight.satellites[index], flight.planet.radius_km, own, axis, meta)
    lowest_km, highest_km = np.nanmin(heights_km), np.nanmax(heights_km)
    if lowest_km - floor_km <= highest_km - lowest_km:  # From further below, it would flatten the rest.
        axis.add_level(figure, floor_km, "Lowest allowed", meta=meta)


def _heights(flight: Flight, satellite: ArcChain, last_s: float) -> tuple[Floats, Floats]:
    """Times (s) and heights (km): one row while revolutions can be told apart, else a row for each point of a band."""
    first, end_s = satellite.arcs[0], min(satellite.arcs[-1].end_s, last_s)
    turn_s = flight.quickest_turn_s(first.states(np.array([first.start_s]))[0])
    turns = max(math.ceil((end_s - first.start_s) / turn_s), 1)
    # A point of the band covers at least one and a half of these turns, and so a whole revolution.
    points = min(2 * turns // 3, _MOST_BAND_POINTS) if turns > _MOST_TURNS_AS_A_LINE else 1
    times_s = np.linspace(first.start_s, end_s, points * math.ceil(turns * _SAMPLES_PER_TURN / points))
    heights_km = np.linalg.norm(satellite.states(times_s)[:, :3], axis=1) - flight.planet.radius_km
    return times_s.reshape(points, -1), heights_km.reshape(points, -1)


def _add_events(
    figure: Figure,
    satellite: ArcChain,
    radius_km: float,
    entries: Sequence[TimelineEntry],
    axis: TimeAxis,
    meta: dict[str, Any],
) -> None:
    size_px = 7 if len(entries) > _MOST_LARGE_MARKERS else 11
    for name, kind in marked_kinds({entry.kind for entry in entries}).items():
        own = [entry for entry in entries if entry.kind == name]
        times_s = np.array([entry.start_s for entry in own])
        figure.add_scatter(
            x=axis.at(times_s).astype(np.float32),
            y=(np.linalg.norm(satellite.states(times_s)[:, :3], axis=1) - radius_km).astype(np.float32),
            text=list(map(hover_text, own)),
            hovertemplate="%{text}<br>%{y:.1f} km high<extra></extra>",
            mode="markers",
            name=kind.name,
            cliponaxis=False,
            marker=kind.marker(size_px, colour(own[0].satellite)),
            meta=meta,
        )
