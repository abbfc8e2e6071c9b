"""GeoJSON (RFC 7946) as a table: a row for each position, with its feature's properties."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

from overflight.problems.errors import InputError
from overflight.problems.inputs.headers import Column, Heading, find_headings
from overflight.problems.inputs.listing import Listing
from overflight.problems.inputs.numerals import unambiguous
from overflight.problems.inputs.tables import MAX_CELLS, MAX_ROWS, Record, Table

Shape = Literal["Point", "LineString"]

_START = re.compile(r'\s*(\{\s*["}]|\[\s*[{\[\]])')
_LON_LAT_SYSTEM = re.compile(r"CRS:?84|\b(4326|4979|4490|4269|4258)\b", re.IGNORECASE)
"""WGS 84, and the national systems that agree with it to a metre or two."""
_FROM_GEOMETRY = ("longitude", "latitude")


def is_json(text: str) -> bool:
    return _START.match(text) is not None


def list_features(text: str, source: str, columns: Sequence[Column], shape: Shape) -> Listing:
    """The positions of features of one shape. A row's line is the number of its feature, from 1."""
    table = Table(source, (), row_noun="feature")
    features = _features(_load(text, source), source)
    properties = [_properties(feature) for feature in features]
    titles = list(dict.fromkeys(title for found in properties for title in found))
    others = [replace(column, required=False) for column in columns if column.key not in _FROM_GEOMETRY]
    try:
        named = find_headings(titles, others)
    except ValueError as error:
        raise InputError(f"{source}, properties: {error}") from None
    keys = [*_FROM_GEOMETRY, *named]
    headings = {key: Heading(position, key) for position, key in enumerate(_FROM_GEOMETRY)}
    headings |= {key: heading._replace(position=keys.index(key)) for key, heading in named.items()}
    headings.setdefault("id", Heading(len(keys), "id"))
    headings.setdefault("height", Heading(len(keys) + 1, "height", "m"))
    listing = Listing(table, headings, ())
    for number, (feature, found) in enumerate(zip(features, properties, strict=True), start=1):
        cells = [_text(found.get(heading.title)) for heading in named.values()]
        for lon, lat, *height in _positions(feature.get("geometry"), shape, table.where(number)):
            own_id, height_m = _text(feature.get("id")), _text(height[0] if height else None)
            listing.rows.append(Record(number, (_text(lon), _text(lat), *cells, own_id, height_m)))
            if len(listing.rows) > MAX_ROWS:
                raise InputError(f"{source}: the file has more positions than the limit of {MAX_ROWS:,}.")
    if not listing.rows:
        raise InputError(f"{source}: the file holds no features.")
    return listing


def _load(text: str, source: str) -> Any:
    # Counted first, because parsed JSON takes up to thirty times the room of its text.
    if text.count(",") > MAX_CELLS or text.count("[") + text.count("{") > 6 * MAX_ROWS:
        raise InputError(f"{source}: the file holds too much: the limit is {MAX_ROWS:,} positions.")

    def without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for name, value in pairs:
            if members.setdefault(name, value) is not value:
                raise InputError(f"{source}: the member {name!r} is given twice in one object.")
        return members

    try:
        return json.loads(text, object_pairs_hook=without_duplicates, parse_int=_integer)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise InputError(f"{source}: the JSON is nested too deeply to be GeoJSON.") from None


def _integer(digits: str) -> int | str:
    return int(digits) if len(digits) < 100 else digits


def _features(root: Any, source: str) -> list[dict[str, Any]]:
    if isinstance(root, dict) and root.get("crs") and not _LON_LAT_SYSTEM.search(json.dumps(root["crs"])):
        raise InputError(f"{source}: its 'crs' is not longitude and latitude. Export it in WGS 84 (EPSG:4326).")
    items = root.get("features", root.get("geometries", [root])) if isinstance(root, dict) else root
    if not isinstance(items, list) or not all(isinstance(item, dict) and "type" in item for item in items):
        raise InputError(f"{source}: this is JSON, but not GeoJSON: expected a FeatureCollection.")
    return [item if item["type"] == "Feature" else {"geometry": item} for item in items]


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    return properties if isinstance(properties, dict) else {}


def _positions(geometry: Any, shape: Shape, where: str) -> Iterator[list[Any]]:
    if not isinstance(geometry, dict):
        raise InputError(f"{where}: the feature has no geometry.")
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind not in (shape, "Multi" + shape):
        raise InputError(f"{where}: expected a {shape}, found {str(kind)[:40]!r}.")
    parts = [coordinates] if kind == shape else coordinates
    if not isinstance(parts, list) or not parts or not all(isinstance(part, list) and part for part in parts):
        raise InputError(f"{where}: the geometry has no coordinates.")
    previous = None
    for part in parts:
        positions = [part] if shape == "Point" else part
        if not all(isinstance(position, list) and len(position) >= 2 for position in positions):
            raise InputError(f"{where}: a position must be [longitude, latitude].")
        if shape == "LineString" and previous:
            if not _meet(previous, positions[0]):
                raise InputError(f"{where}: the parts of the MultiLineString don't join. Make each a feature.")
            positions = positions[1:]
        yield from positions
        previous = part[-1]


def _meet(end: list[Any], start: list[Any]) -> bool:
    """Whether two positions are one, as where a line is cut at the date line."""
    return end[1] == start[1] and (end[0] == start[0] or (end[0] in (180, -180) and start[0] in (180, -180)))


def _text(value: Any) -> str:
    if isinstance(value, float):
        return unambiguous(value)
    return "" if value is None else str(value).encode("utf-8", "replace").decode().strip()
