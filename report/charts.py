"""The look that all charts share."""

import html
from typing import Any

import plotly.graph_objects as go

from overflight.report.palette import ALERT, COLOURS, GRID, INK, MUTED, SCALE, colour, translucent

__all__ = ["ALERT", "GRID", "INK", "MUTED", "SCALE", "colour", "counting_axis", "new_figure", "plain", "translucent"]

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
_MOST_SINGLE_TICKS = 8


def plain(text: str) -> str:
    """`text` as Plotly must be given it to show it as it is: with no tag, entity or template field left in it."""
    return html.escape(text, quote=False).replace("%{", "&#37;{")


def new_figure(x_title: str = "", y_title: str = "") -> go.Figure:
    """An empty figure in the page's style. The page draws its legend, from the traces' names and legend groups."""
    axis = {
        "gridcolor": GRID,
        "zeroline": False,
        "automargin": True,
        "ticklabelstandoff": 7,
        "title": {"standoff": 8, "font": {"size": 12}},
    }
    figure = go.Figure(
        layout={
            "template": {},
            "font": {"family": FONT, "size": 12, "color": MUTED},
            "colorway": COLOURS,
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "margin": {"l": 52, "r": 12, "t": 8, "b": 40},
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": INK, "bordercolor": INK, "align": "left", "font": {"color": "white"}},
            "showlegend": False,
            "xaxis": axis,
            "yaxis": axis,
        }
    )
    return figure.update_layout(xaxis_title_text=x_title, yaxis_title_text=y_title)


def counting_axis(most: float) -> dict[str, Any]:
    """Settings for an axis of counts up to `most`: it starts at zero, and has no tick between whole numbers."""
    return {"rangemode": "tozero", "dtick": 1 if most <= _MOST_SINGLE_TICKS else None}
