"""The form that every geographic format is read into: features, each with geometries and properties."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from overflight.problems.errors import InputError
from overflight.problems.inputs.angles import parse_coordinate
from overflight.problems.inputs.numerals import unambiguous
from overflight.problems.inputs.tables import MAX_ROWS

Kind = Literal["Point", "LineString", "Polygon"]


class Position(NamedTuple):
    x: float
    y: float
    """In a `Layer` they are in its own system. From `read_geography` on they are longitude and latitude in degrees."""
    height: str = ""
    """As written; in metres unless it names a unit."""
    time: str = ""
    """As written."""


class Geometry(NamedTuple):
    """One point, line or polygon. A feature with a multiple geometry has several of these."""

    kind: Kind
    paths: tuple[tuple[Position, ...], ...]
    """One, but for a polygon with holes: its outer ring comes first."""

    @classmethod
    def point(cls, position: Position) -> "Geometry":
        return cls("Point", ((position,),))

    def positions(self) -> Iterator[Position]:
        return (position for path in self.paths for position in path)

    def mapped(self, change: Callable[[Position], Position]) -> "Geometry":
        return Geometry(self.kind, tuple(tuple(map(change, path)) for path in self.paths))


class LayerFeature(NamedTuple):
    number: int
    """From 1, in the file's order."""
    geometries: tuple[Geometry, ...]
    properties: dict[str, str]
    own_id: str = ""
    """It counts where no property is an id."""


@dataclass
class Layer:
    """What a file holds, before anything is known of what its properties mean."""

    source: str
    noun: str = "feature"
    crs: str | None = None
    """The coordinate system, if the file names one."""
    features: list[LayerFeature] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    ignored: dict[str, None] = field(default_factory=dict)
    """In order, the names of what the file holds beyond its features' geometries and properties."""
    _position_count: int = 0

    def where(self, number: int) -> str:
        return f"{self.source}, {self.noun} {number}"

    def position(self, number: int, x: Any, y: Any, height: Any = None, time: Any = None) -> Position:
        """A position of that feature, from numbers or text. It counts towards the file's limit."""
        self._position_count += 1
        if self._position_count > MAX_ROWS:
            raise InputError(f"{self.source}: the file has more positions than the limit of {MAX_ROWS:,}.")
        coordinates = []
        for axis, value in (("longitude", x), ("latitude", y)):
            try:
                coordinates.append(parse_coordinate(as_text(value), axis).degrees)
            except ValueError as error:
                raise InputError(f"{self.where(number)}, {axis}: {error}") from None
        return Position(coordinates[0], coordinates[1], as_text(height), as_text(time))


def as_text(value: Any) -> str:
    """A value as the cell of a table."""
    if isinstance(value, float):
        return unambiguous(value)
    return "" if value is None else str(value).encode("utf-8", "replace").decode().strip()
