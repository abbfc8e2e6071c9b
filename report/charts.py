"""The look that all charts share."""

import html

import plotly.graph_objects as go

INK = "#1c2733"
MUTED = "#5f6f80"
GRID = "#e8edf2"
ALERT = "#c62f3e"
FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
SCALE = ("#2c2a7d", "#2a6fbb", "#1fa79b", "#8cc63f", "#f6c026")
"""For ordered values: it grows lighter all the way, and so reads in grey and with any colour vision."""

_COLOURS = (
    *("#1f6fd0", "#e8710a", "#12967d", "#b5409b", "#7a5cd6", "#b08a00", "#0fa3c4", "#8c5a3c", "#5f9e1f", "#e0607e"),
    *("#17407a", "#9c4400", "#0a5c4c", "#6f2160", "#a995ee", "#d9bc4a", "#74c7dc", "#c59c82", "#a2cc6e", "#6b7785"),
)


def colour(index: int) -> str:
    """The colour of satellite or island number `index`, from 0. Twenty differ."""
    return _COLOURS[index % len(_COLOURS)]


def translucent(hex_colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(hex_colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def plain(text: str) -> str:
    """`text` as Plotly must be given it to show it as it is: with no tag, entity or template field left in it."""
    return html.escape(text, quote=False).replace("%{", "&#37;{")


def new_figure(x_title: str = "", y_title: str = "") -> go.Figure:
    """An empty figure in the page's style. The page draws its legend, from the traces' names and legend groups."""
    axis = {"gridcolor": GRID, "zeroline": False, "automargin": True, "title": {"standoff": 8, "font": {"size": 12}}}
    figure = go.Figure(
        layout={
            "template": {},
            "font": {"family": FONT, "size": 12, "color": MUTED},
            "colorway": _COLOURS,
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
