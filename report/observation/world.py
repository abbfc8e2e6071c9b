"""The map: targets by when and by whom they were seen, routes and stations."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from plotly.graph_objects import Figure

from overflight.models.constants import Floats
from overflight.models.looks import Look
from overflight.models.routes import route_lon_lat_rad, waypoint_times_s
from overflight.problems.observation.places import Route
from overflight.problems.observation.scenario import Scenario
from overflight.report.charts import plain
from overflight.report.coastlines import GAP
from overflight.report.content import WorldMap, percent_of
from overflight.report.flight import Flight, Place
from overflight.report.maps import colour_bar, map_figure, split_at_date_line
from overflight.report.observation.outcome import SolutionOutcome
from overflight.report.observation.swaths import Swath
from overflight.report.palette import ALERT, CARD, INK, MUTED, SCALE, colour, translucent
from overflight.report.shapes import add_fill, add_outline
from overflight.report.tables import readable_utc
from overflight.report.time_axis import TimeAxis
from overflight.report.timeline import HOVER

_POINTS_PER_ROUTE = 40  # Besides its waypoints: a rhumb line bends a little on this map.
_CAPTION = (
    "A target takes the colour of the look that finished it: its first, or its second in a revisit. "
    "A moving target is marked at every look, and an area at every pass. Swaths are drawn about the looks."
)


class _Mark(NamedTuple):
    lon_deg: float
    lat_deg: float
    text: str


def world_map(
    scenario: Scenario, flight: Flight, outcomes: Sequence[SolutionOutcome], axis: TimeAxis, swaths: Sequence[Swath]
) -> WorldMap:
    routes = [_route_line_deg(route, scenario.planet.radius_km) for route in scenario.routes]
    areas = [place.region for place in flight.places if place.region]
    corners = [np.reshape(area.bounds, (2, 2)) for area in areas]
    lon_deg, lat_deg = np.vstack([[(place.lon_deg, place.lat_deg) for place in flight.places], *routes, *corners]).T
    figure = map_figure(fit=(lon_deg, lat_deg))
    if routes:
        lon_deg, lat_deg = np.vstack([part for route in routes for part in (route, GAP)]).astype(np.float32).T
        line = {"color": MUTED, "width": 1.5, "dash": "4px,3px"}
        figure.add_scatter(x=lon_deg, y=lat_deg, mode="lines", name="Route", line=line, hoverinfo="skip")
    for outcome in outcomes:
        _add_swaths(figure, outcome, [swath for swath in swaths if swath.task == outcome.number])
    add_fill(figure, areas, translucent(INK, 0.12), name="Area")
    add_outline(figure, areas, {"color": INK, "width": 1}, legendgroup="Area", showlegend=False)
    for outcome in outcomes:
        _add_task(figure, flight, outcome, axis)
    stations = [_Mark(p.lon_deg, p.lat_deg, f"<b>{plain(p.name)}</b>") for p in flight.places if p.kind == "station"]
    _add_marks(figure, stations, {"symbol": "square", "size": 9, "color": INK}, name="Station")
    return WorldMap(figure, _CAPTION, tracks=flight)


def _add_swaths(figure: Figure, outcome: SolutionOutcome, swaths: Sequence[Swath]) -> None:
    # Every task is named here, since the page orders its choices by the traces.
    meta = {"view": {"Task": outcome.title}}
    figure.add_scatter(x=[], y=[], meta=meta, showlegend=False)
    for satellite in sorted({swath.satellite for swath in swaths}):
        regions = [swath.region for swath in swaths if swath.satellite == satellite]
        add_fill(figure, regions, translucent(colour(satellite), 0.22), name="Swath", meta=meta)


def _add_task(figure: Figure, flight: Flight, outcome: SolutionOutcome, axis: TimeAxis) -> None:
    is_asked = {"target": outcome.task.has_sites, "ship": outcome.task.has_routes}
    places = [place for place in flight.places if is_asked.get(place.kind)]
    looks = _looks_shown(outcome)
    marks = [*_look_marks(flight, places, looks), *_pass_marks(flight, places, outcome)]
    looks += [own.middle for passes in outcome.passes.values() for own in passes]
    size = _marker_size_px(max(len(marks), len(places)))
    dot = {"size": size, "line": {"color": CARD, "width": size / 10}}

    def view(**choices: str) -> dict[str, Any]:
        return {"view": {"Task": outcome.title, **choices}, "time_s": outcome.task.start_s}

    by_time = {
        "color": axis.at([look.time_s for look in looks]).astype(np.float32),
        "colorscale": SCALE,
        "cmin": float(axis.at(outcome.task.start_s)),
        "cmax": float(axis.at(max([outcome.task.start_s + 1.0, *(look.time_s for look in looks)]))),
        "colorbar": colour_bar(axis.title),
    }
    _add_marks(figure, marks, dot | by_time, meta=view(Colour="When"), showlegend=False)
    for index, satellite in enumerate(flight.satellites):
        own = [mark for mark, look in zip(marks, looks, strict=True) if look.satellite == index]
        style = {"name": plain(satellite.name), "legendgroup": f"satellite {index}", "meta": view(Colour="By whom")}
        _add_marks(figure, own, dot | {"color": colour(index)}, **style)
    needed = set(outcome.needed)
    for name, is_needed, tint in (("Not asked for", False, MUTED), ("Missed", True, ALERT)):
        left = [
            _Mark(place.lon_deg, place.lat_deg, f"<b>{plain(place.name)}</b><br>{name}")
            for index, place in enumerate(places)
            if index not in outcome.done_s and index not in outcome.passes and (index in needed) == is_needed
        ]
        cross = {"symbol": "x-thin", "size": 0.7 * size, "color": tint, "line": {"color": tint, "width": size / 6}}
        _add_marks(figure, left, cross, name=name, meta=view())


def _looks_shown(outcome: SolutionOutcome) -> list[Look]:
    moving = [target for target in outcome.looks if isinstance(outcome.targets[target], Route)]
    others = {*moving, *outcome.passes}
    fixed = [look for target in outcome.done_s if target not in others and (look := outcome.finishing_look(target))]
    return fixed + [look for target in moving for look in outcome.looks.get(target, ())]


def _look_marks(flight: Flight, places: Sequence[Place], looks: Sequence[Look]) -> list[_Mark]:
    marks = []
    for look, stamp in zip(looks, readable_utc(flight, [look.time_s for look in looks]), strict=True):
        place, satellite = places[look.target], flight.satellites[look.satellite]
        text = f"<b>{plain(place.name)}</b><br>{stamp} UTC<br>{plain(satellite.name)}, at {look.height_km:.0f} km"
        marks.append(_Mark(*place.lon_lat_deg(look.time_s), text))
    return marks


def _pass_marks(flight: Flight, places: Sequence[Place], outcome: SolutionOutcome) -> list[_Mark]:
    marks = []
    for area, passes in outcome.passes.items():
        stamps = readable_utc(flight, [own.start_s for own in passes])
        for number, (own, stamp) in enumerate(zip(passes, stamps, strict=True), 1):
            name, satellite = plain(places[area].name), plain(flight.satellites[own.middle.satellite].name)
            share = f"Pass {number} of {len(passes)}: {percent_of(own.share)} of the area"
            marks.append(_Mark(own.lon_deg, own.lat_deg, f"<b>{name}</b><br>{stamp} UTC<br>{satellite}<br>{share}"))
    return marks


def _add_marks(figure: Figure, marks: Sequence[_Mark], marker: dict[str, Any], **style: Any) -> None:
    if marks:
        lon_deg, lat_deg, texts = zip(*marks, strict=True)
        x, y = np.array([lon_deg, lat_deg], dtype=np.float32)
        figure.add_scatter(x=x, y=y, text=texts, mode="markers", marker=marker, hovertemplate=HOVER, **style)


def _marker_size_px(count: int) -> float:
    """From 12 for a few targets down to 3.5 for thousands, which would otherwise hide the map."""
    return float(np.interp(np.log10(max(count, 1)), [1.5, 4.0], [12.0, 3.5]))


def _route_line_deg(route: Route, radius_km: float) -> Floats:
    """Rows of longitude and latitude. The line is the same at any speed, so it is sailed at 1 km/s."""
    waypoints_s = waypoint_times_s(route.waypoints_lon_lat_deg, 1.0, radius_km)
    times_s = np.union1d(waypoints_s, np.linspace(0.0, waypoints_s[-1], _POINTS_PER_ROUTE))
    lon_deg, lat_deg = np.degrees(route_lon_lat_rad(route.waypoints_lon_lat_deg, 1.0, radius_km, times_s))
    return np.column_stack(split_at_date_line(lon_deg, lat_deg))
