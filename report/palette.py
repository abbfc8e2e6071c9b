"""The colours of the page and the exports."""

INK = "#1c2733"
MUTED = "#5f6f80"
GRID = "#e8edf2"
ALERT = "#c62f3e"
SCALE = ("#2c2a7d", "#2a6fbb", "#1fa79b", "#8cc63f", "#f6c026")
"""For ordered values: it grows lighter all the way, and so reads in grey and with any colour vision."""

COLOURS = (
    *("#1f6fd0", "#e8710a", "#12967d", "#b5409b", "#7a5cd6", "#b08a00", "#0fa3c4", "#8c5a3c", "#5f9e1f", "#e0607e"),
    *("#17407a", "#9c4400", "#0a5c4c", "#6f2160", "#a995ee", "#d9bc4a", "#74c7dc", "#c59c82", "#a2cc6e", "#6b7785"),
)


def colour(index: int) -> str:
    """The colour of satellite or island number `index`, from 0. Twenty differ."""
    return COLOURS[index % len(COLOURS)]


def translucent(hex_colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(hex_colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"
