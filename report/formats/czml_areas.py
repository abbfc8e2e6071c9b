"""Areas in a CZML document: each is there throughout, and fills with a satellite's colour as it is covered."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import shapely
from czml3 import Packet
from czml3.properties import Color, Material, Polygon, PositionList, PositionListOfLists, SolidColorMaterial
from czml3.types import TimeInterval

from overflight.models.constants import Floats
from overflight.models.regions import Region, about_meridian, only_polygons
from overflight.report.flight import Event, Flight, Place
from overflight.report.palette import colour
from overflight.report.shapes import polygon_rings

_AREA_COLOUR, _AREA_OPACITY, _COVERED_OPACITY = "#f6c026", 70, 150
_LONGEST_EDGE_DEG = 1.0  # Cesium joins corners by great circles
_WIDEST_DEG = 90  # and fills a polygon well only if it is much less than a hemisphere


def area_packets(
    flight: Flight, strips: Sequence[Sequence[Event]], from_then_on: Callable[[float], TimeInterval]
) -> Iterator[Packet]:
    """Packets `area-ID-N` for the polygons of an area, and `covered-M-N` for those of the strip `event-M`."""
    for place in flight.places:
        for number, polygon in enumerate(_polygons(place.region, _AREA_COLOUR, _AREA_OPACITY, 0), 1):
            yield Packet(id=f"area-{place.id}-{number}", name=place.name, polygon=polygon)
    for index, strip in enumerate(strips, 1):
        cells = [event.partner for event in strip if isinstance(event.partner, Place) and event.partner.whole]
        if cells:
            region = about_meridian(only_polygons(shapely.union_all([cell.region for cell in cells])), 0.0)
            name = f"{cells[0].name}: covered by {flight.satellites[strip[0].satellite].name}"
            span = from_then_on(strip[-1].time_s)
            for number, polygon in enumerate(_polygons(region, colour(strip[0].satellite), _COVERED_OPACITY, 1), 1):
                yield Packet(id=f"covered-{index}-{number}", name=name, availability=span, polygon=polygon)


def _polygons(region: Region | None, hex_colour: str, opacity: int, layer: int) -> Iterator[Polygon]:
    if region is None:
        return
    parts = []
    for part in shapely.get_parts(region):
        west, south, east, north = part.bounds
        is_large = max(east - west, north - south) > _WIDEST_DEG
        corners = [(lon, lat) for lon in range(-180, 180, _WIDEST_DEG) for lat in range(-90, 90, _WIDEST_DEG)]
        tiles = (shapely.box(lon, lat, lon + _WIDEST_DEG, lat + _WIDEST_DEG) for lon, lat in corners)
        parts += [only_polygons(part.intersection(tile)) for tile in tiles] if is_large else [part]
    tint = Color(rgba=[*bytes.fromhex(hex_colour.removeprefix("#")), opacity])
    for outer, *holes in polygon_rings(shapely.segmentize(parts, _LONGEST_EDGE_DEG)):
        yield Polygon(
            positions=PositionList(cartographicDegrees=_on_the_ground(outer)),
            holes=PositionListOfLists(cartographicDegrees=list(map(_on_the_ground, holes))) if holes else None,
            material=Material(solidColor=SolidColorMaterial(color=tint)),
            zIndex=layer,
        )


def _on_the_ground(ring_deg: Floats) -> list[float]:
    flat: list[float] = np.column_stack([ring_deg[:-1].round(5), np.zeros(len(ring_deg) - 1)]).ravel().tolist()
    return flat
