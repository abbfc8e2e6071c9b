"""Footprints, ground tracks and places, as GeoJSON (RFC 7946) and as KML 2.2. Nothing crosses the date line."""

import itertools
import json
import re
import xml.etree.ElementTree as ElementTree
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry import mapping
from shapely.geometry.polygon import orient

from overflight.models.constants import Floats
from overflight.models.regions import about_meridian
from overflight.report.flight import Flight, Footprint

_PER_TURN, _SHIP_STEP_S, _DECIMALS = 120, 1800.0, 6
_COLOURS = {"footprint": "ff0080ff", "track": "ffd08020"}  # opacity, blue, green, red
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class MapFeature(NamedTuple):
    properties: dict[str, str | int]
    """They start with `kind` and `name`."""
    geometry: Any


def map_features(flight: Flight, footprints: Sequence[Footprint]) -> Iterator[MapFeature]:
    for satellite, target, utc, region in footprints:
        properties: dict[str, str | int] = {"satellite": satellite, "target": target, "utc": utc}
        yield MapFeature({"kind": "footprint", "name": target} | properties, _wound(region))
    for chain in flight.satellites:
        if samples := [flight.sample(arc, _PER_TURN) for arc in chain.arcs if not arc.is_instant]:
            times_s, states = (np.concatenate(part) for part in zip(*samples, strict=True))
            start, end = (f"{stamp}Z" for stamp in flight.utc(times_s[[0, -1]]))
            lines = _split(*flight.lon_lat_deg(flight.earth_fixed(times_s, states[:, :3])))
            properties = {"satellite": chain.name, "start_utc": start, "end_utc": end}
            yield MapFeature({"kind": "track", "name": chain.name} | properties, lines)
    for place in flight.places:
        geometry = _wound(place.region) if place.region else shapely.Point(_within_a_turn(place.lon_deg), place.lat_deg)
        if place.moves:
            from_s, to_s = np.clip(place.span_s or flight.span_s, *flight.span_s)
            lines = _split(*place.moves(np.append(np.arange(from_s, to_s, _SHIP_STEP_S), to_s)))
            geometry = lines if lines.length else geometry
        yield MapFeature({"kind": place.kind, "name": place.name, f"{place.kind}_id": place.id}, geometry)


def geojson_text(features: Iterator[MapFeature]) -> str:
    """A feature to a line."""
    own = (
        {"type": "Feature", "properties": one.properties, "geometry": mapping(_rounded(one.geometry))}
        for one in features
    )
    lines = ",\n".join(json.dumps(one, ensure_ascii=False, separators=(",", ":")) for one in own)
    return f'{{"type":"FeatureCollection","features":[\n{lines}\n]}}\n'


def kml_text(features: Iterator[MapFeature], name: str) -> str:
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document, features_list = _added(root, "Document"), list(features)
    _added(document, "name", name)
    for kind, colour in _COLOURS.items():
        style = _added(document, "Style", id=kind)
        _added(_added(style, "LineStyle"), "color", colour)
        _added(_added(style, "PolyStyle"), "color", f"50{colour[2:]}")
    schema = _added(document, "Schema", name="plan", id="plan")
    for key in dict.fromkeys(key for own in features_list for key in own.properties if key != "name"):
        _added(schema, "SimpleField", name=key, type="int" if key.endswith("_id") else "string")
    for properties, geometry in features_list:
        mark = _added(document, "Placemark")
        _added(mark, "name", properties["name"])
        if "utc" in properties:
            _added(_added(mark, "TimeStamp"), "when", properties["utc"])
        if properties["kind"] in _COLOURS:
            _added(mark, "styleUrl", f"#{properties['kind']}")
        data = _added(_added(mark, "ExtendedData"), "SchemaData", schemaUrl="#plan")
        for key in (key for key in properties if key != "name"):
            _added(data, "SimpleData", properties[key], name=key)
        _add_geometry(mark, _rounded(geometry))
    ElementTree.indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _added(parent: ElementTree.Element, tag: str, text: object = None, **attributes: str) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag, attributes)
    element.text = None if text is None else _NOT_IN_XML.sub(" ", str(text))
    return element


def _add_geometry(parent: ElementTree.Element, geometry: Any) -> None:
    parts = shapely.get_parts(geometry)
    parent = _added(parent, "MultiGeometry") if len(parts) > 1 else parent
    for part in parts:
        element = _added(parent, part.geom_type)
        if part.geom_type != "Point":
            _added(element, "tessellate", 1)
        rings = [(element, part)]
        if part.geom_type == "Polygon":
            sides = [("outerBoundaryIs", part.exterior), *(("innerBoundaryIs", own) for own in part.interiors)]
            rings = [(_added(_added(element, side), "LinearRing"), ring) for side, ring in sides]
        for holder, ring in rings:
            _added(
                holder, "coordinates", " ".join(f"{lon},{lat}" for lon, lat in shapely.get_coordinates(ring).tolist())
            )


def _split(lon_deg: Floats, lat_deg: Floats) -> Any:
    """As lines that end on the date line where the path crosses it."""
    points = np.column_stack([_within_a_turn(lon_deg), lat_deg])
    points = points[np.isfinite(points).all(axis=1)]
    lines = [list(own) for own in np.split(points, np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180) + 1)]
    for before, after in itertools.pairwise(lines):
        (from_lon, from_lat), (to_lon, to_lat) = before[-1], after[0]
        edge = np.copysign(180.0, from_lon)
        lat = from_lat + (to_lat - from_lat) * (edge - from_lon) / (to_lon + 2 * edge - from_lon or 1.0)
        before.append(np.array([edge, lat]))
        after.insert(0, np.array([-edge, lat]))
    return shapely.MultiLineString([np.array(own) for own in lines if len(own) > 1])


def _within_a_turn(lon_deg: Any) -> Any:
    return lon_deg - 360 * np.round(lon_deg / 360)


def _wound(region: Any) -> Any:
    """Outer rings run against the clock. It stays valid when its numbers are rounded."""
    parts = [
        orient(own) for own in shapely.get_parts(shapely.set_precision(about_meridian(region, 0.0), 10.0**-_DECIMALS))
    ]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def _rounded(geometry: Any) -> Any:
    return shapely.transform(geometry, lambda own: own.round(_DECIMALS))
