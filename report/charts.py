"""The look that all charts share."""

import html
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from overflight.report.palette import ALERT, CARD, COLOURS, GRID, INK, MUTED, SCALE, colour, translucent

__all__ = ["ALERT", "GRID", "INK", "MUTED", "SCALE", "colour", "counting_axis", "new_figure", "plain", "translucent"]

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
_MOST_SINGLE_TICKS, _LONGEST_NAME = 8, 16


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
            "hoverlabel": {"bgcolor": INK, "bordercolor": INK, "align": "left", "font": {"color": CARD}},
            "showlegend": False,
            "xaxis": axis,
            "yaxis": axis,
        }
    )
    return figure.update_layout(xaxis_title_text=x_title, yaxis_title_text=y_title)


def counting_axis(most: float) -> dict[str, Any]:
    """Settings for an axis of counts up to `most`: it starts at zero, and has no tick between whole numbers."""
    return {"rangemode": "tozero", "dtick": 1 if most <= _MOST_SINGLE_TICKS else None}


def name_rows(figure: go.Figure, names: Sequence[str], every: int = 1) -> go.Figure:
    """A row for each name, from the top down, at y = 0, 1 and so on. Zooming keeps them all."""
    short = [plain(name if len(name) <= _LONGEST_NAME else _shortened(name)) for name in names]
    ticks = {"tickvals": list(range(0, len(names), every)), "ticktext": short[::every]}
    return figure.update_yaxes(range=[len(names) - 0.45, -0.55], fixedrange=True, **ticks)


def _shortened(name: str) -> str:
    """The end stays, since the names of a fleet often differ only there."""
    return f"{name[: _LONGEST_NAME - 6]}…{name[-5:]}"
