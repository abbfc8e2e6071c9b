"""KML 2.2: placemarks in any folders, with their extended data, their times and Google's tracks."""

import re
from collections.abc import Iterator

from overflight.problems.errors import InputError
from overflight.problems.inputs.features import Geometry, Layer, LayerFeature, Position
from overflight.problems.inputs.formats.xml_tree import Element
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.numerals import is_number

_SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "Track", "Model")
_NOT_FEATURES = ("NetworkLink", "GroundOverlay", "PhotoOverlay")
_APPEARANCE = ("styleUrl", "visibility", "open", "balloonVisibility")
_TIMES = {"when": "time", "begin": "start_time", "end": "end_time"}
_UNUSED_HEIGHT = "altitude"


def read_kml(root: Element, source: str) -> Layer:
    layer = Layer(source, "placemark")
    bare = []
    for number, (placemark, inherited) in enumerate(_placemarks(root, {}), start=1):
        geometries = tuple(_geometry(shape, layer, number) for shape in placemark.all(*_SHAPES))
        if geometries:
            layer.features.append(LayerFeature(number, geometries, inherited | _properties(placemark)))
        else:
            bare.append(str(number))
        layer.ignored |= dict.fromkeys(data.attributes.get("name", "") for data in placemark.all("SimpleArrayData"))
    if bare:
        layer.warnings.append(f"{source}: placemarks with no geometry are left out: {', '.join(bare[:20])}.")
    if _UNUSED_HEIGHT in layer.ignored:
        layer.warnings.append(f"{source}: an altitude counts only where its altitudeMode is absolute, and is else 0.")
    if others := ", ".join(dict.fromkeys(element.tag for element in root.all(*_NOT_FEATURES))):
        cause = f"{source}: only placemarks are read, not its {others}. Links are never followed."
        if not layer.features:
            raise InputError(f"{cause} Save the places themselves as KML.")
        layer.warnings.append(cause)
    return layer


def _placemarks(container: Element, inherited: dict[str, str]) -> Iterator[tuple[Element, dict[str, str]]]:
    """Each with its folder's name, and the times of the folders around it."""
    for element in container.all("Placemark", "Folder", "Document"):
        if element.tag == "Placemark":
            yield element, inherited
        else:
            name = element.child_text("name") if element.tag == "Folder" else ""
            yield from _placemarks(element, inherited | _times(element) | ({"folder": name} if name else {}))


def _times(element: Element) -> dict[str, str]:
    spans = (child for child in element.children if child.tag in ("TimeStamp", "TimeSpan"))
    return {_TIMES[time.tag]: time.text for span in spans for time in span.children if time.tag in _TIMES}


def _properties(placemark: Element) -> dict[str, str]:
    own = {child.tag: child.text for child in placemark.children if child.text and child.tag not in _APPEARANCE}
    own |= _times(placemark)
    taken = {title.lower() for title in own}
    for block in (child for child in placemark.children if child.tag == "ExtendedData"):
        for data in block.all("Data", "SimpleData"):
            title = data.attributes.get("name") or data.child_text("displayName")
            own[f"ExtendedData {title}" if title.lower() in taken else title] = data.child_text("value") or data.text
        own |= {child.tag: child.text for child in block.children if child.text and child.tag not in ("Data", *own)}
    return own


def _geometry(shape: Element, layer: Layer, number: int) -> Geometry:
    where, is_absolute = layer.where(number), shape.child_text("altitudeMode") == "absolute"

    def position(values: list[str], time: str = "") -> Position:
        if len(values) not in (2, 3) or not all(map(is_number, filter(None, values))):
            raise InputError(f"{where}: expected longitude,latitude[,altitude], found {quoted(','.join(values))}.")
        height = values[2] if len(values) > 2 else ""
        if height.strip("0.-+") and not is_absolute:
            layer.ignored[_UNUSED_HEIGHT] = None
        return layer.position(number, values[0], values[1], height if is_absolute else "", time)

    def path(element: Element) -> tuple[Position, ...]:
        text = ",".join(part.strip() for part in element.child_text("coordinates").split(","))
        return tuple(position(found[0].split(",")) for found in re.finditer(r"\S+", text))

    if shape.tag == "Track":
        times, places = ([child.text for child in shape.children if child.tag == tag] for tag in ("when", "coord"))
        if len(times) != len(places):
            raise InputError(f"{where}: the track has {len(times):,} times and {len(places):,} positions.")
        # An empty position is the format's way to say that it lies between its neighbours.
        pairs = zip(places, times, strict=True)
        geometry = Geometry("LineString", (tuple(position(place.split(), time) for place, time in pairs if place),))
    elif shape.tag == "Model":
        place = next(shape.all("Location"), shape)
        geometry = Geometry.point(position([place.child_text(tag) for tag in ("longitude", "latitude", "altitude")]))
    elif shape.tag in ("Polygon", "LinearRing"):
        sides = [*shape.all("outerBoundaryIs"), *shape.all("innerBoundaryIs")]
        geometry = Geometry("Polygon", tuple(map(path, [ring for side in sides for ring in side.children] or [shape])))
    else:
        geometry = Geometry("Point" if shape.tag == "Point" else "LineString", (path(shape),))
    if not all(geometry.paths):
        raise InputError(f"{where}: the {shape.tag} has no coordinates.")
    if geometry.kind == "Point" and len(geometry.paths[0]) > 1:
        raise InputError(f"{where}: the Point has several positions. Write longitude,latitude with decimal points.")
    return geometry
