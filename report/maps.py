"""World maps, with longitude and latitude as plain axes. Plotly's own maps would fetch their outlines from the web."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from overflight.models.constants import Floats
from overflight.report.charts import new_figure
from overflight.report.coastlines import GAP, land_lon_lat_deg
from overflight.report.palette import COAST, DEGREES, GRATICULE, LAND, SEA

_ASPECT = 2.0  # Width over height, as the page's style has it.
_LEAST_HEIGHT_DEG = 16.0  # The outlines are too coarse for a closer look.
_MOST_HEIGHT_DEG = 100.0  # A region larger than this is shown as the whole world.
_FIT_MARGIN = 1.3
_WORLD = ((-180.0, 180.0), (-90.0, 90.0))

_Range = tuple[float, float]


def map_figure(fit: tuple[ArrayLike, ArrayLike] | None = None) -> go.Figure:
    """The land and the sea: the whole world, or the region around the longitudes and latitudes of `fit`."""
    figure = new_figure()
    lon_deg, lat_deg = land_lon_lat_deg().astype(np.float32).T
    figure.add_scatter(
        x=lon_deg,
        y=lat_deg,
        mode="lines",
        fill="toself",
        fillcolor=LAND,
        line={"color": COAST, "width": 0.7, "simplify": False},
        hoverinfo="skip",
        showlegend=False,
    )
    lon_range, lat_range = region_deg(*fit) if fit else _WORLD
    axis = {
        "gridcolor": GRATICULE,
        "automargin": False,
        "ticklabelstandoff": 0,
        "ticksuffix": "°",
        "ticklabelposition": "inside",
        "ticklabeloverflow": "hide past domain",
        "tickfont": {"size": 10, "color": DEGREES},
    }
    stretch = (lon_range[1] - lon_range[0]) / (lat_range[1] - lat_range[0]) / _ASPECT
    return figure.update_layout(
        plot_bgcolor=SEA,
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        xaxis=axis | {"range": lon_range},
        yaxis=axis | {"range": lat_range, "scaleanchor": "x", "scaleratio": stretch},
    )


def colour_bar(title: str) -> dict[str, Any]:
    """For a marker's `colorbar`. The page draws it beside the legend."""
    return {"title": {"text": title}}


def split_at_date_line(lon_deg: Floats, lat_deg: Floats) -> tuple[Floats, Floats]:
    """A line that runs to the map's edge wherever it crosses the date line, and on from the other edge after a NaN."""
    points = np.column_stack([lon_deg, lat_deg])
    pieces: list[Floats] = []
    start = 0
    for before in np.flatnonzero(np.abs(np.diff(lon_deg)) > 180.0).tolist():
        edge_deg = math.copysign(180.0, lon_deg[before])
        step_deg = lon_deg[before + 1] + 2 * edge_deg - lon_deg[before]
        share = (edge_deg - lon_deg[before]) / step_deg if step_deg else 0.0
        crossing_deg = lat_deg[before] + share * (lat_deg[before + 1] - lat_deg[before])
        leaving, entering = np.array([[edge_deg, crossing_deg], [-edge_deg, crossing_deg]])
        pieces += [points[start : before + 1], leaving, GAP, entering]
        start = before + 1
    line = np.vstack([*pieces, points[start:]])
    return line[:, 0], line[:, 1]


def region_deg(lons_deg: ArrayLike, lats_deg: ArrayLike) -> tuple[_Range, _Range]:
    """Ranges that hold the points, and keep shapes true at the middle latitude."""
    lon_deg, lat_deg = np.asarray(lons_deg, dtype=float), np.asarray(lats_deg, dtype=float)
    if not lon_deg.size:
        return _WORLD
    west, east, south, north = np.nanmin(lon_deg), np.nanmax(lon_deg), np.nanmin(lat_deg), np.nanmax(lat_deg)
    aspect = _ASPECT / math.cos(math.radians(south + north) / 2)
    height_deg = max(_FIT_MARGIN * max(north - south, (east - west) / aspect), _LEAST_HEIGHT_DEG)
    if height_deg > _MOST_HEIGHT_DEG or aspect * height_deg > 360.0:
        return _WORLD
    return _around((west + east) / 2, aspect * height_deg, 180.0), _around((south + north) / 2, height_deg, 90.0)


def _around(middle: float, size: float, limit: float) -> _Range:
    low = float(np.clip(middle - size / 2, -limit, limit - size))
    return low, low + size
