"""GPX 1.0 and 1.1: a waypoint is a point, and a route or a track is a line."""

from overflight.problems.inputs.features import Geometry, Layer, LayerFeature, Position
from overflight.problems.inputs.formats.xml_tree import Element

_PARTS = ("rtept", "trkseg")


def read_gpx(root: Element, source: str) -> Layer:
    layer = Layer(source)
    for number, element in enumerate(root.all("wpt", "rte", "trk"), start=1):
        properties = _properties(element)
        geometries: tuple[Geometry, ...]
        if element.tag == "wpt":
            geometries = (Geometry.point(_position(element, layer, number)._replace(time="")),)
            properties.pop("ele", None)
        else:
            segments = [list(segment.all("rtept", "trkpt")) for segment in [*element.all("trkseg")] or [element]]
            paths = [tuple(_position(point, layer, number) for point in points) for points in segments if points]
            geometries = tuple(Geometry("LineString", (path,)) for path in paths)
            extras = (leaf.tag for points in segments for point in points for leaf in point.leaves())
            layer.ignored |= dict.fromkeys(f"{tag} of a point" for tag in extras if tag not in ("ele", "time"))
        if geometries:
            layer.features.append(LayerFeature(number, geometries, properties))
        else:
            layer.warnings.append(f"{layer.where(number)}: left out, as it has no points.")
    return layer


def _position(point: Element, layer: Layer, number: int) -> Position:
    lon, lat = point.attributes.get("lon"), point.attributes.get("lat")
    return layer.position(number, lon, lat, point.child_text("ele"), point.child_text("time"))


def _properties(element: Element) -> dict[str, str]:
    """Its own elements, and those of its extensions under names that are still free."""
    own = [child for child in element.children if child.tag not in _PARTS]
    properties = {child.tag: child.text for child in own if child.text}
    for leaf in (leaf for child in own for leaf in child.leaves()):
        properties.setdefault(leaf.tag, leaf.text)
    return properties
