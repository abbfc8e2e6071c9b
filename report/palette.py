"""The colours of the page and the exports."""

INK = "#1c2733"
MUTED = "#5f6f80"
GRID = "#e8edf2"
ALERT = "#c62f3e"
CARD = "#ffffff"
NEUTRAL, GOOD = "#3d5a80", "#12967d"
"""The first is no satellite's colour."""
SEA, LAND, COAST, GRATICULE, DEGREES = "#d6e6f5", "#fdfcf8", "#9fb4c8", "#c6d9ec", "#6f859b"
SCALE = ("#2c2a7d", "#2a6fbb", "#1fa79b", "#8cc63f", "#f6c026")
"""For ordered values: it grows lighter all the way, and so reads in grey and with any colour vision."""

COLOURS = (
    *("#1f6fd0", "#e8710a", "#12967d", "#b5409b", "#7a5cd6", "#b08a00", "#0fa3c4", "#8c5a3c", "#5f9e1f", "#e0607e"),
    *("#17407a", "#9c4400", "#0a5c4c", "#6f2160", "#a995ee", "#d9bc4a", "#74c7dc", "#c59c82", "#a2cc6e", "#6b7785"),
)

DARK = {
    **{INK: "#e6edf5", MUTED: "#9fb0c3", GRID: "#263342", ALERT: "#ff7b86", CARD: "#17212d", NEUTRAL: "#8fb2de"},
    **{SEA: "#0f1c2c", LAND: "#243140", COAST: "#4d6278", GRATICULE: "#1a2b3f", DEGREES: "#8499af"},
    **{"#2c2a7d": "#7468e0", "#2a6fbb": "#3f8fe0", "#1f6fd0": "#4d9bf5", "#12967d": "#25b89b", "#b5409b": "#d866bf"},
    **{"#7a5cd6": "#9b82ea", "#8c5a3c": "#b8805e", "#17407a": "#8aa9d9", "#9c4400": "#f0a468", "#0a5c4c": "#7fcfbd"},
    "#6f2160": "#e3a5d6",
}
"""What a figure's colours become in the dark theme. Any other stays as it is."""


def colour(index: int) -> str:
    """The colour of satellite or island number `index`, from 0. Twenty differ."""
    return COLOURS[index % len(COLOURS)]


def translucent(hex_colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(hex_colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"
