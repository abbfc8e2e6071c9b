"""How each kind of event is named and marked. The timeline, the map and the heights all draw from this."""

from typing import Any, NamedTuple

from overflight.report.palette import CARD, INK


class EventKind(NamedTuple):
    name: str
    symbol: str | None
    """Plotly's. A kind with none is only in the table."""
    fill: str | None = None
    """By default, the satellite's colour."""

    def marker(self, size_px: float, satellite_colour: str | list[str]) -> dict[str, Any]:
        line = {"color": INK, "width": 1.2} if self.fill == CARD else {"color": CARD, "width": 0.6}
        return {"symbol": self.symbol, "size": size_px, "color": self.fill or satellite_colour, "line": line}


LOOK = "observation"
_KINDS = {
    "start": EventKind("Start", None),
    "departure": EventKind("Departure", "square", CARD),
    LOOK: EventKind("Look", "circle"),
    "burn": EventKind("Burn", "triangle-up", INK),
    "downlink": EventKind("Downlink", "diamond", CARD),
    "injection": EventKind("Injection", "circle"),
}


def kind_named(kind: str) -> EventKind:
    """Another package's family may bring kinds of its own."""
    return _KINDS.get(kind, EventKind(kind.capitalize(), "square"))


def marked_kinds(kinds: set[str]) -> dict[str, EventKind]:
    """In the order of a legend."""
    ordered = [*(kind for kind in _KINDS if kind in kinds), *sorted(kinds - set(_KINDS))]
    return {kind: own for kind in ordered if (own := kind_named(kind)).symbol}
