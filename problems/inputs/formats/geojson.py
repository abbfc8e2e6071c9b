"""GeoJSON (RFC 7946), with the `crs` member of its older form and the usual ways to time a line."""

import json
from collections.abc import Iterator
from typing import Any

from overflight.problems.errors import InputError
from overflight.problems.inputs.features import Geometry, Kind, Layer, LayerFeature, Position, as_text

_KINDS: dict[str, Kind] = {"Point": "Point", "LineString": "LineString", "Polygon": "Polygon"}
_KINDS |= {f"Multi{name}": kind for name, kind in _KINDS.items()}
_TYPES = (*_KINDS, "GeometryCollection", "Feature", "FeatureCollection")
_TIME_LISTS = ("coordTimes", "times", "timestamps", "datetimes", "time", "geometryDates")
_DEEPEST_COLLECTION = 8


def is_geojson(root: Any) -> bool:
    items = _items(root)
    return isinstance(items, list) and (not items or any(map(_has_geojson_type, items)))


def read_geojson(root: Any, source: str) -> Layer:
    layer = Layer(source, crs=_crs(root))
    items = [inner for item in _items(root) for inner in _unpacked(item, layer)]
    for number, item in enumerate(items, start=1):
        if not isinstance(item, dict):
            raise InputError(f"{layer.where(number)}: expected a Feature.")
        feature = item if item.get("type") == "Feature" or "geometry" in item else {"geometry": item}
        given = feature.get("properties")
        properties = dict(given) if isinstance(given, dict) else {}
        # An order of STAPI has its interval beside its geometry, or among its search parameters.
        for holder in (feature, properties.get("search_parameters")):
            if isinstance(holder, dict) and "/" in str(holder.get("datetime")):
                properties.setdefault("datetime", holder["datetime"])
        geometries = tuple(geometries_of(feature.get("geometry"), layer, number))
        geometries = _with_times(geometries, properties)
        cells = {title: as_text(value) for title, value in properties.items()}
        layer.features.append(LayerFeature(number, geometries, cells, as_text(feature.get("id"))))
        if feature is item:
            layer.ignored |= dict.fromkeys(
                key for key in item if key not in ("type", "id", "geometry", "properties", *cells.keys() & {"datetime"})
            )
    return layer


def geometries_of(geometry: Any, layer: Layer, number: int, depth: int = 0) -> Iterator[Geometry]:
    """The parts of a geometry in GeoJSON's form, for the feature of that number."""
    where = layer.where(number)
    if not isinstance(geometry, dict):
        raise InputError(f"{where}: the {layer.noun} has no geometry.")
    name, coordinates = str(geometry.get("type")), geometry.get("coordinates")
    if name == "GeometryCollection" and depth < _DEEPEST_COLLECTION:
        for member in _filled(geometry.get("geometries"), where):
            yield from geometries_of(member, layer, number, depth + 1)
        return
    if name not in _KINDS:
        raise InputError(f"{where}: expected a point, a line or a polygon, found {name[:40]!r}.")

    def position(values: Any) -> Position:
        if not isinstance(values, list | tuple) or len(values) < 2:
            raise InputError(f"{where}: a position must be [longitude, latitude].")
        if len(values) > 3:
            layer.ignored["fourth coordinate"] = None
        return layer.position(number, *values[:3])

    kind = _KINDS[name]
    for part in [coordinates] if name == kind else _filled(coordinates, where):
        paths = _filled(part, where) if kind == "Polygon" else [[part] if kind == "Point" else part]
        yield Geometry(kind, tuple(tuple(map(position, _filled(path, where))) for path in paths))


def _items(root: Any) -> Any:
    return root.get("features", root.get("geometries", [root])) if isinstance(root, dict) else root


def _unpacked(item: Any, layer: Layer) -> list[Any]:
    """A list may hold whole collections, as where files were joined."""
    if not (isinstance(item, dict) and isinstance(item.get("features"), list)):
        return [item]
    if _crs(item) != layer.crs:
        raise InputError(f"{layer.source}: a collection within it has a 'crs' of its own. Export it as one.")
    return list(item["features"])


def _has_geojson_type(item: Any) -> bool:
    return isinstance(item, dict) and item.get("type") in _TYPES and not {"lat", "latitude"} & _loose_keys(item)


def _loose_keys(item: dict[str, Any]) -> set[str]:
    """The keys of an object that may only have a `type` by chance."""
    return set() if {"geometry", "coordinates"} & item.keys() else set(map(str.lower, item))


def _crs(root: Any) -> str | None:
    crs = root.get("crs") if isinstance(root, dict) else None
    named = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(named, dict) and (name := named.get("name") or named.get("code")):
        return as_text(name)
    return (crs if isinstance(crs, str) else json.dumps(crs)) if crs else None


def _filled(items: Any, where: str) -> list[Any]:
    if not isinstance(items, list | tuple) or not items:
        raise InputError(f"{where}: the geometry has no coordinates.")
    return list(items)


def _with_times(geometries: tuple[Geometry, ...], properties: dict[str, Any]) -> tuple[Geometry, ...]:
    """Hand a list of times, which is taken out of the properties, to the positions in turn."""
    nested = properties.get("coordinateProperties")
    for holder in (nested if isinstance(nested, dict) else {}, properties):
        for key in _TIME_LISTS:
            if not isinstance(holder.get(key), list):
                continue
            times = [time for item in holder[key] for time in (item if isinstance(item, list) else [item])]
            if len(times) == sum(1 for geometry in geometries for _ in geometry.positions()):
                del holder[key]
                if holder is nested and not nested:
                    del properties["coordinateProperties"]
                return _timed(geometries, map(as_text, times))
    return geometries


def _timed(geometries: tuple[Geometry, ...], times: Iterator[str]) -> tuple[Geometry, ...]:
    return tuple(geometry.mapped(lambda position: position._replace(time=next(times))) for geometry in geometries)
