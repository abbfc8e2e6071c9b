"""The blocks that a page is built from. Their text is plain: the page escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

from overflight.report.flight import Flight

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Chart:
    """A Plotly figure. Plotly reads text as markup, so a user's text goes through `charts.plain` first.

    A trace with `meta={"view": {CONTROL: CHOICE, ...}}` shows only while the reader has made those choices. The page
    builds the controls from the traces, and starts each at the first choice named.
    """

    title: str
    figure: "Figure"
    caption: str = ""
    half: bool = False
    """Share a row with the next half chart, where the page is wide."""
    height_px: int = 320


@dataclass(frozen=True)
class WorldMap:
    """A figure from `maps.map_figure`, with longitude and latitude in degrees as x and y.

    Its traces take views as a chart's do. Choosing the view of a trace whose `meta` has `time_s` turns to that day.
    A point whose `text` starts with `<b>NAME</b>` is labelled with that name while there is room.
    """

    figure: "Figure"
    caption: str = ""
    tracks: Flight | None = None
    """Adds the ground tracks of this flight, a day at a time."""


class Link(NamedTuple):
    text: str
    path: str
    """Of a file, from the page's folder."""


Cell = str | float | Link | None


@dataclass(frozen=True)
class Column:
    heading: str
    decimals: int | None = None
    """None for text."""

    def text(self, value: Cell) -> str:
        if isinstance(value, Link):
            return value.text
        if value is None or isinstance(value, str) or self.decimals is None:
            return "" if value is None else str(value)
        return f"{value:z,.{self.decimals}f}"


@dataclass(frozen=True)
class Table:
    """Any column sorts it. A long table scrolls, and gets a filter. A cell that is None stays empty."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""

    @classmethod
    def of_columns(cls, title: str, columns: Sequence[tuple[Column, Sequence[Cell]]], caption: str = "") -> Self:
        rows = list(zip(*(cells for _, cells in columns), strict=True))
        return cls(title, [column for column, _ in columns], rows, caption)


Block = Chart | WorldMap | Table


@dataclass(frozen=True)
class Section:
    title: str
    """A word or two: it is also the link in the page's menu."""
    blocks: Sequence[Block]
    text: str = ""


def as_percent(share: float) -> float:
    """To one decimal, but never 0 or 100 for a mere part."""
    return round(100.0 * share) if not 1e-9 < share < 1 - 1e-9 else min(max(round(100 * share, 1), 0.1), 99.9)


def percent_of(share: float) -> str:
    return f"{as_percent(share):g}%"
