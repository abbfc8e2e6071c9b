"""Height over time, with the burns, observations and downlinks."""

import math
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from overflight.models.constants import Floats
from overflight.problems.observation.scenario import Scenario
from overflight.report.charts import plain
from overflight.report.content import Chart
from overflight.report.flight import ArcChain, Event, Flight
from overflight.report.observation.timeline import Timeline
from overflight.report.palette import INK, colour, translucent
from overflight.report.tables import readable_utc

_MOST_CHARTS = 3  # More satellites than this share one chart, and the reader picks one of them.
_SAMPLES_PER_TURN = 36  # Misses an extreme by at most 0.4% of the amplitude.
_MOST_TURNS_AS_A_LINE = 40
_MOST_BAND_POINTS = 1500
_MOST_LARGE_MARKERS = 80


def height_charts(scenario: Scenario, flight: Flight, timeline: Timeline) -> list[Chart]:
    floor_km, numbers = scenario.limits.min_height_km, range(len(flight.satellites))
    if len(numbers) > _MOST_CHARTS:
        figure = timeline.figure("Height (km)")
        for index in numbers:
            view = {"view": {"Satellite": f"{index + 1} {flight.satellites[index].name}"}}
            _add_satellite(figure, flight, index, timeline, floor_km, view)
        return [Chart("Height", figure, _caption(figure), height_px=360)]
    charts = []
    for index in numbers:
        figure = timeline.figure("Height (km)")
        _add_satellite(figure, flight, index, timeline, floor_km, meta={})
        charts.append(Chart(f"Height of {flight.satellites[index].name}", figure, _caption(figure)))
    return charts


def _caption(figure: Figure) -> str:
    has_band = any(trace.fill for trace in figure.data)
    return "The band spans the lowest and highest height of each revolution." if has_band else ""


def _add_satellite(
    figure: Figure, flight: Flight, index: int, timeline: Timeline, floor_km: float, meta: dict[str, Any]
) -> None:
    if not flight.satellites[index].arcs:
        return
    times_s, heights_km = _heights(flight, flight.satellites[index], timeline.end_s)
    tint, style = colour(index), {"mode": "lines", "name": "Height", "hoverinfo": "skip", "meta": meta}
    if len(times_s) == 1:
        x, y = np.array([timeline.at(times_s[0]), heights_km[0]], dtype=np.float32)
        figure.add_scatter(x=x, y=y, line={"color": translucent(tint, 0.6), "width": 1.3}, **style)
    else:
        middles = timeline.at(times_s.mean(axis=1))
        tops_km, bottoms_km = np.fmax.reduce(heights_km, axis=1), np.fmin.reduce(heights_km, axis=1)
        x, y = np.array([np.append(middles, middles[::-1]), np.append(tops_km, bottoms_km[::-1])], dtype=np.float32)
        edge = {"color": translucent(tint, 0.45), "width": 0.8}
        figure.add_scatter(x=x, y=y, fill="toself", fillcolor=translucent(tint, 0.16), line=edge, **style)
    _add_events(figure, flight, index, timeline, meta)
    lowest_km, highest_km = np.nanmin(heights_km), np.nanmax(heights_km)
    if lowest_km - floor_km <= highest_km - lowest_km:  # From further below, it would flatten the rest.
        timeline.add_level(figure, floor_km, "Lowest allowed", meta=meta)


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


def _add_events(figure: Figure, flight: Flight, index: int, timeline: Timeline, meta: dict[str, Any]) -> None:
    own = [event for event in flight.events if event.satellite == index]
    size = 7 if len(own) > _MOST_LARGE_MARKERS else 11
    markers = {
        "observation": {"size": size - 1, "color": colour(index), "line": {"color": "white", "width": 0.5}},
        "burn": {"symbol": "triangle-up", "size": size, "color": INK},
        "downlink": {"symbol": "diamond", "size": size, "color": "white", "line": {"color": INK, "width": 1.2}},
    }
    for kind, marker in markers.items():
        events = [event for event in own if event.kind == kind]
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


def _subject(event: Event) -> str:
    if event.impulse_km_s is not None:
        return f"{1e3 * math.hypot(*event.impulse_km_s):.2f} m/s"
    return plain(event.partner.name) if event.partner else "Unknown"
