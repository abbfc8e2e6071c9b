"""The figures of a constellation's page."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from overflight.models.constants import DAY_S, Floats, Ints
from overflight.models.gdop import FIX_SATELLITES, Survey
from overflight.models.secular import MeanOrbit, state_after
from overflight.problems.constellation.scenario import Scenario
from overflight.problems.constellation.solution import Slot, Transfer
from overflight.report.charts import new_figure, plain
from overflight.report.constellation_flight import satellite_name
from overflight.report.maps import colour_bar, map_figure
from overflight.report.palette import ALERT, CARD, GRID, MUTED, SCALE, colour, translucent

Manifests = Sequence[tuple[str, Sequence[tuple[Slot, Transfer]]]]
"""Each carrier's name, with its satellites."""

_ORBIT_POINTS = 121
_MOST_DAYS = 12
"""Charts over time offer this many of the sampled days."""


def inertial_figure(scenario: Scenario, manifests: Manifests, elevation_deg: float) -> go.Figure:
    """One revolution of each satellite, seen from far off at that declination, with the equinox to the right."""
    rise, level = math.sin(math.radians(elevation_deg)), math.cos(math.radians(elevation_deg))
    camera = np.array([(1.0, 0.0, 0.0), (0.0, rise, level), (0.0, -level, rise)])  # right, up, towards the reader
    radius_km = scenario.planet.radius_km
    figure = new_figure("x (km)", "y (km)" if elevation_deg == 90 else "km")
    around = np.linspace(0.0, math.tau, _ORBIT_POINTS)
    rim = radius_km * np.column_stack([np.cos(around), np.sin(around), np.zeros_like(around)])
    equator = _unhidden(rim @ camera.T * (1 + 1e-6), radius_km)
    quiet = {"mode": "lines", "hoverinfo": "skip", "showlegend": False, "line": {"color": MUTED, "width": 0.6}}
    figure.add_scatter(x=rim[:, 0].round(), y=rim[:, 1].round(), fill="toself", fillcolor=GRID, **quiet)
    figure.add_scatter(x=equator[:, 0], y=equator[:, 1], **quiet)
    for index, (carrier, aboard) in enumerate(manifests):
        paths = [_unhidden(_revolution_km(scenario, slot.orbit) @ camera.T, radius_km) for slot, _ in aboard]
        x, y, _ = np.concatenate([np.vstack([path, np.full(3, np.nan)]) for path in paths]).T
        line = {"color": translucent(colour(index), 0.55), "width": 1}
        figure.add_scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip", legendgroup=carrier, showlegend=False)
        figure.add_scatter(
            x=[path[0, 0] for path in paths],
            y=[path[0, 1] for path in paths],
            mode="markers",
            marker={"color": colour(index), "size": 7, "line": {"color": CARD, "width": 1}},
            name=carrier,
            legendgroup=carrier,
            hovertext=[f"{satellite_name(slot.number)}, {carrier}" for slot, _ in aboard],
            hoverinfo="text",
        )
    return figure.update_yaxes(scaleanchor="x")


def city_map(scenario: Scenario, service: Survey) -> go.Figure:
    lon_deg, lat_deg = np.array([(city.lon_deg, city.lat_deg) for city in scenario.cities]).T
    figure = map_figure(fit=(lon_deg, lat_deg))
    sizes = 7.0 + 7.0 * np.sqrt(scenario.weights / scenario.weights.max())
    labels = np.array(
        [
            f"{plain(city.name)}<br>weight {city.weight:g}<br>"
            + (f"worst GDOP {worst:.2f}" if worst < math.inf else "at times no fix")
            for city, worst in zip(scenario.cities, service.worst_gdop, strict=True)
        ]
    )
    served = service.failures == 0
    shades = {"color": service.worst_gdop[served], "colorscale": SCALE, "colorbar": colour_bar("Worst GDOP")}
    styles = (
        (
            "Served",
            served,
            shades
            | {
                "cmax": scenario.max_gdop,
                "cmin": math.floor(service.worst_gdop[served].min(initial=scenario.max_gdop - 1)),
            },
        ),
        ("Not served", ~served, {"color": ALERT, "symbol": "x"}),
    )
    for name, shown, marker in styles:
        if shown.any():
            figure.add_scatter(
                x=lon_deg[shown],
                y=lat_deg[shown],
                mode="markers",
                marker=marker | {"size": sizes[shown], "line": {"color": CARD, "width": 0.8}},
                name=name,
                hovertext=labels[shown].tolist(),
                hoverinfo="text",
            )
    return figure


def in_view_figure(scenario: Scenario, service: Survey) -> go.Figure:
    series = {"Most at any city": service.most_in_view, "Fewest at any city": service.fewest_in_view}
    figure = _daily_figure(scenario, series, "Satellites in view")
    return figure.add_hline(y=FIX_SATELLITES, line={"color": ALERT, "width": 1, "dash": "dash"})


def gdop_figure(scenario: Scenario, service: Survey) -> go.Figure:
    top = 2.0 * scenario.max_gdop
    figure = _daily_figure(scenario, {"Worst city": np.minimum(service.worst_gdop_by_sample, top).round(2)}, "GDOP")
    return figure.add_hline(y=scenario.max_gdop, line={"color": ALERT, "width": 1, "dash": "dash"})


def fuel_figure(scenario: Scenario, manifests: Manifests) -> go.Figure:
    figure = new_figure("Satellite", "Fuel used (kg)")
    for index, (carrier, aboard) in enumerate(manifests):
        figure.add_bar(
            x=[slot.number for slot, _ in aboard],
            y=[scenario.wet_kg - transfer.injection.mass_kg for _, transfer in aboard],
            name=carrier,
            marker_color=colour(index),
            hovertemplate="%{hovertext}: %{y:.2f} kg<extra></extra>",
            hovertext=[satellite_name(slot.number) for slot, _ in aboard],
        )
    figure.update_layout(barmode="overlay")
    return figure.add_hline(y=scenario.fuel_kg, line={"color": ALERT, "width": 1, "dash": "dash"})


def node_figure(scenario: Scenario, manifests: Manifests) -> go.Figure:
    figure = new_figure("Days until it leaves its carrier", "Final node (°)")
    for index, (carrier, aboard) in enumerate(manifests):
        figure.add_scatter(
            x=[transfer.leaving.epoch - scenario.start_mjd2000 for _, transfer in aboard],
            y=[math.degrees(slot.orbit.raan_rad) % 360 for slot, _ in aboard],
            mode="markers",
            marker={"color": colour(index), "size": 7},
            name=carrier,
            hovertext=[satellite_name(slot.number) for slot, _ in aboard],
            hovertemplate="%{hovertext}: after %{x:.1f} days, %{y:.1f}°<extra></extra>",
        )
    return figure.update_yaxes(range=[-10, 370], dtick=90)


def _daily_figure(scenario: Scenario, series: Mapping[str, Floats | Ints], y_title: str) -> go.Figure:
    figure = new_figure("Hour of the day", y_title)
    days = len(scenario.service_days)
    hours = (scenario.sample_times_s.reshape(days, -1)[0] - (scenario.service_days[0] - 1) * DAY_S) / 3600.0
    for row in np.unique(np.linspace(0, days - 1, _MOST_DAYS).round().astype(int)):
        for index, (name, values) in enumerate(series.items()):
            figure.add_scatter(
                x=hours.astype(np.float32),
                y=values.reshape(days, -1)[row],
                mode="lines",
                line={"color": colour(index), "width": 1, "shape": "hvh"},
                name=name,
                legendgroup=name,
                meta={"view": {"Day of service": str(scenario.service_days[row])}},
                hovertemplate="%{x:.2f} h: %{y}<extra></extra>",
            )
    return figure.update_xaxes(range=[0, 24], dtick=3).update_yaxes(rangemode="tozero")


def _revolution_km(scenario: Scenario, orbit: MeanOrbit) -> Floats:
    period_s = math.tau * math.sqrt(orbit.a_km**3 / scenario.planet.mu_km3_s2)
    return np.array(
        [state_after(scenario.planet, orbit, span_s)[:3] for span_s in np.linspace(0.0, period_s, _ORBIT_POINTS)]
    )


def _unhidden(points_km: Floats, radius_km: float) -> Floats:
    """Points in the camera's axes, with NaN for those behind the Earth."""
    behind = (points_km[:, 2] < -1.0) & (np.hypot(points_km[:, 0], points_km[:, 1]) < radius_km * (1 + 2e-6))
    return np.where(behind[:, None], np.nan, points_km.round()).astype(np.float32)
