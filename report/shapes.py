"""Regions as traces of a figure whose axes are longitude and latitude."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from plotly.graph_objects import Figure

from overflight.models.constants import Floats
from overflight.models.regions import Region
from overflight.report.coastlines import GAP


def add_fill(figure: Figure, regions: Sequence[Region], colour: str, **style: Any) -> None:
    """Plotly fills each path on its own, so a hole is joined to its polygon's path by a way there and back."""
    paths = [
        np.vstack([outer, *(part for hole in holes for part in (hole, outer[:1]))])
        for outer, *holes in polygon_rings(regions)
    ]
    _add(figure, paths, {"fill": "toself", "fillcolor": colour, "line": {"width": 0, "simplify": False}} | style)


def add_outline(figure: Figure, regions: Sequence[Region], line: dict[str, Any], **style: Any) -> None:
    _add(figure, [ring for rings in polygon_rings(regions) for ring in rings], {"line": line} | style)


def polygon_rings(regions: Sequence[Region]) -> list[list[Floats]]:
    """Per polygon, its outer ring and then its holes, which run the other way round."""
    polygons = shapely.orient_polygons(shapely.get_parts(regions)) if len(regions) else ()
    return [[shapely.get_coordinates(ring) for ring in shapely.get_rings(own)] for own in polygons if not own.is_empty]


def _add(figure: Figure, paths: Sequence[Floats], style: dict[str, Any]) -> None:
    if paths:
        x, y = np.vstack([part for path in paths for part in (path, GAP)]).astype(np.float32).T
        figure.add_scatter(x=x, y=y, mode="lines", **{"hoverinfo": "skip"} | style)
