"""The positions of a table's rows: in two columns, in one cell, or projected."""

import math
import re
from collections.abc import Callable

import numpy as np

from overflight.problems.errors import InputError
from overflight.problems.inputs import boxes, pairs
from overflight.problems.inputs.angles import Angle, parse_coordinate
from overflight.problems.inputs.features import Geometry, Layer, Position
from overflight.problems.inputs.formats.geojson import geometries_of
from overflight.problems.inputs.formats.json_text import is_json, load_json
from overflight.problems.inputs.formats.well_known import is_well_known, parse_well_known
from overflight.problems.inputs.headers import ColumnKind, words
from overflight.problems.inputs.hemispheres import gather_split_angle
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.listing import Listing, is_value
from overflight.problems.inputs.numerals import is_number
from overflight.problems.inputs.old_formats import is_of_format
from overflight.problems.inputs.projections import is_lon_lat, to_lon_lat
from overflight.problems.inputs.tables import TableRow

DEGREES = dict.fromkeys(("deg", "degs", "degree", "degrees", "dd", "dms", "d", "grad", "度"), 1.0)
RADIANS = dict.fromkeys(("rad", "radian", "radians"), math.degrees(1.0))


def _angle_units(positive: str, negative: str) -> dict[str, float]:
    """Degrees and radians, also with the direction that counts as positive, as in `Longitude (°W)`."""
    directions = {"": 1.0, positive: 1.0, positive[0]: 1.0, negative: -1.0, negative[0]: -1.0}
    directions[positive[0] + negative[0]] = 1.0
    units = {"": 1.0} | DEGREES | RADIANS
    return {
        unit + way: factor * sign for way, sign in directions.items() for unit, factor in units.items() if unit + way
    }


LONGITUDE = ColumnKind(
    "longitude",
    ("lon", "long", "lng", "longitud", "longitudine", "langengrad", "laengengrad", "经度", "东经"),
    _angle_units("east", "west"),
    fallbacks=("lange", "laenge", "x", "xcoord"),
)
LATITUDE = ColumnKind(
    "latitude",
    ("lat", "latitud", "latitudine", "breitengrad", "纬度", "北纬"),
    _angle_units("north", "south"),
    fallbacks=("breite", "y", "ycoord"),
)
_METRES = dict.fromkeys(("m", "metres", "meters"), 1.0)
EASTING = ColumnKind(
    "easting", (), _METRES, fallbacks=("east", "utme", "utmx", "utmeasting", "rechtswert", "x", "xcoord")
)
NORTHING = ColumnKind(
    "northing", (), _METRES, fallbacks=("north", "utmn", "utmy", "utmnorthing", "hochwert", "y", "ycoord")
)
POSITION = ColumnKind(
    "geometry",
    fallbacks=(
        *("wkt", "geometry", "geom", "thegeom", "wktgeom", "geomwkt", "geometrywkt", "wkbgeometry", "geojson", "geo"),
        *(
            a + joint + b
            for a in ("lat", "latitude")
            for b in ("lon", "long", "lng", "longitude")
            for joint in ("", "and")
        ),
        *(a + b for a in ("lon", "long", "lng", "longitude") for b in ("lat", "latitude")),
        *(
            "coordinates",
            "coordinate",
            "coords",
            "coord",
            "koordinaten",
            "coordonnees",
            "coordenadas",
            "坐标",
            "经纬度",
        ),
        *("geopoint", "geopoint2d", "geolocation", "gps", "xy", "position", "shape", "location", "loc"),
    ),
    qualifiers=re.compile(r"((lat|latitude|lon|long|lng|longitude|x|y|deg|degrees|dd|dms|wkt|gps) )+"),
)

_CRS_TITLE = re.compile(r"(?i)(crs|srs|srid|epsg|wkid|projection|coordinate.?system)(.?(code|id|epsg))?")
_WRAPPED_DECIMALS = 12
"""Rounding here undoes the error of subtracting 360, so that 285.9 gives exactly -74.1."""
_GROUPED_METRES = re.compile(r"-?\d{1,3}([,.' ]\d{3})+([.,]\d+)?")
_LEAST_PROJECTED = 1000.0
_HOW_TO_PROJECT = (
    "look projected. Export them in WGS 84 (EPSG:4326), or name their system, such as EPSG:32736, in a column 'crs' "
    "or in a .prj file of the same name"
)

Fault = Callable[[str, str], InputError]
"""The error for an axis and a cause."""


def on_the_globe(position: Position, crs: str | None, fault: Fault, wraps: bool) -> Position:
    """The position in degrees of WGS 84. With `wraps`, its longitude is from -180 to 180."""
    try:
        lon_deg, lat_deg = to_lon_lat(crs)(position.x, position.y) if crs else position[:2]
    except ValueError as error:
        raise fault("", str(error)) from None
    if abs(lat_deg) > 90:
        cause = f"the latitude '{lat_deg:.10g}' is beyond ±90°."
        if abs(lon_deg) <= 90 and abs(lat_deg) <= 360:
            cause += " Latitude and longitude look swapped."
        elif _looks_projected(position):
            cause += f" The coordinates {_HOW_TO_PROJECT}."
        raise fault("latitude", cause)
    if abs(lon_deg) > 360:
        raise fault("longitude", f"the longitude '{lon_deg:.10g}' is beyond ±360°. It must be in degrees.")
    if abs(lon_deg) > 180 and wraps:
        lon_deg = round(lon_deg - math.copysign(360, lon_deg), _WRAPPED_DECIMALS)
    return position._replace(x=lon_deg + 0.0, y=lat_deg + 0.0)  # no negative zeros


def row_geometries(listing: Listing, file_crs: str | None) -> list[tuple[Geometry, ...]]:
    """What each row holds, on the globe. `file_crs` counts only for coordinates that can't be degrees."""
    own_systems: list[str | None] = [None] * len(listing.rows)
    if POSITION.key in listing.headings:
        shapes, own_systems = _from_one_column(listing)
    elif boxes.WEST.key in listing.headings:
        shapes = [(_box(listing, row),) for row in listing.rows]
    elif EASTING.key in listing.headings:
        xy = ((listing.number(row, EASTING.key), listing.number(row, NORTHING.key)) for row in listing.rows)
        shapes = [(Geometry.point(Position(*position)),) for position in xy]
    else:
        for column in (LONGITUDE, LATITUDE):
            gather_split_angle(listing, column.key)
        xy = ((_angle_deg(listing, row, LONGITUDE), _angle_deg(listing, row, LATITUDE)) for row in listing.rows)
        shapes = [(Geometry.point(Position(*position)),) for position in xy]
    positions = (position for shape in shapes for geometry in shape for position in geometry.positions())
    is_projected = EASTING.key in listing.headings or any(map(_looks_projected, positions))
    in_column = [None] * len(shapes) if is_of_format(1) else _systems_in_a_column(listing, is_projected)
    placed = []
    for row, shape, own, named in zip(listing.rows, shapes, own_systems, in_column, strict=True):
        crs = own or named or (file_crs if is_projected else None)
        if crs is None and EASTING.key in listing.headings:
            raise listing.error(row, EASTING.key, f"the coordinates {_HOW_TO_PROJECT}.")
        placed.append(placed_on_the_globe(shape, crs, listing, row))
    return placed


def placed_on_the_globe(
    geometries: tuple[Geometry, ...], crs: str | None, listing: Listing, row: TableRow
) -> tuple[Geometry, ...]:
    def fault(axis: str, cause: str) -> InputError:
        if key := next((key for key in (axis, POSITION.key) if key in listing.headings), None):
            return listing.error(row, key, cause)
        return InputError(f"{listing.table.where(row.line)}{f', {axis}' if axis else ''}: {cause}")

    def placed(geometry: Geometry) -> Geometry:
        """A polygon's longitudes stay as written, since they tell which way its edges run."""
        wraps = geometry.kind != "Polygon" or is_of_format(2)
        own = geometry.mapped(lambda position: on_the_globe(position, crs, fault, wraps))
        if crs and not (wraps or is_lon_lat(crs)) and np.ptp([position.x for position in own.positions()]) > 180:
            return _with_more_corners(geometry).mapped(lambda position: on_the_globe(position, crs, fault, wraps))
        return own

    return tuple(map(placed, geometries))


def _with_more_corners(polygon: Geometry) -> Geometry:
    """In a projection, these show which way a long edge runs."""
    edges = (zip(path, (*path[1:], path[0]), strict=True) for path in polygon.paths)
    rings = ([xy for a, b in own for xy in np.linspace(a[:2], b[:2], 8, endpoint=False).tolist()] for own in edges)
    return Geometry("Polygon", tuple(tuple(Position(*xy) for xy in ring) for ring in rings))


def holds_positions(listing: Listing) -> bool:
    """Whether the column that is headed like one of positions holds any. A `location` may be a name."""
    cells = (listing.text(row, POSITION.key) for row in listing.rows[:100])
    return any(is_well_known(cell) or is_json(cell) or pairs.is_pair(cell) for cell in cells)


def _looks_projected(position: Position) -> bool:
    return max(abs(position.x), abs(position.y)) >= _LEAST_PROJECTED


def _is_headed_xy(listing: Listing) -> bool:
    return "x" in "".join(words(listing.headings[LONGITUDE.key].title))


def _systems_in_a_column(listing: Listing, is_projected: bool) -> list[str | None]:
    """Beside coordinates that can be degrees, a column of other systems may be about other columns, and is not used."""
    position = next((index for index, title in enumerate(listing.titles) if _CRS_TITLE.fullmatch(title)), None)
    cells = [] if position is None else [cell if is_value(cell) else None for cell in listing.cells_at(position)]
    if position is None or not (is_projected or all(map(is_lon_lat, filter(None, cells)))):
        return [None] * len(listing.rows)
    listing.also_used.add(position)
    given = set(filter(None, cells))
    return [*given] * len(cells) if len(given) == 1 else cells  # one may be given for all


def _angle_deg(listing: Listing, row: TableRow, column: ColumnKind) -> float:
    key, text = column.key, listing.text(row, column.key)
    if not listing.has_value(row, key):
        raise listing.error(row, key, f"the {key} is empty{f' ({text})' if text else ''}.")
    if not is_number(text) and _GROUPED_METRES.fullmatch(text) and _is_headed_xy(listing):
        return listing.number(row, key)
    try:
        degrees, hemisphere = parse_coordinate(text, key)
    except ValueError as error:
        raise listing.error(row, key, str(error)) from None
    factor = 1.0 if hemisphere else column.units.get(listing.headings[key].unit, 1.0)
    if factor < 0 and degrees < 0:
        cause = f"the heading counts west or south as positive, so {quoted(text)} can be read two ways."
        raise listing.error(row, key, f"{cause} Head the column {key[:3]}_deg, with east and north positive.")
    return degrees * factor


def _box(listing: Listing, row: TableRow) -> Geometry:
    sides = []
    for column, axis in zip(boxes.SIDES, ("longitude", "latitude") * 2, strict=True):
        try:
            sides.append(parse_coordinate(listing.text(row, column.key), axis).degrees)
        except ValueError as error:
            raise listing.error(row, column.key, str(error)) from None
    try:
        return boxes.box_of(*sides)
    except ValueError as error:
        raise listing.error(row, boxes.NORTH.key, str(error)) from None


def _from_one_column(listing: Listing) -> tuple[list[tuple[Geometry, ...]], list[str | None]]:
    """Each row's geometries, and the coordinate system that its cell names."""
    layer = Layer(listing.table.source, listing.table.row_noun)
    shapes: list[tuple[Geometry, ...]] = []
    systems: list[str | None] = []
    written: dict[int, tuple[tuple[Angle, Angle], bool | None]] = {}
    for index, row in enumerate(listing.rows):
        text, geometry, crs = listing.text(row, POSITION.key), None, None
        try:
            if not is_value(text):
                raise ValueError("the position is empty.")
            if is_well_known(text):
                geometry, crs = parse_well_known(text)
            elif is_json(text):
                geometry = load_json(text, "the cell")
            else:
                pair = pairs.parse_pair(text)
                written[index] = pair, pairs.latitude_first_by_letters(pair)
        except ValueError as error:
            raise listing.error(row, POSITION.key, str(error)) from None
        shapes.append(() if index in written else tuple(geometries_of(geometry, layer, row.line)))
        systems.append(crs)
    unlettered = {index: pair for index, (pair, order) in written.items() if order is None}
    usual_order = bool(unlettered) and _is_latitude_first(listing, unlettered)
    for index, (pair, order) in written.items():
        lat, lon = pair if (usual_order if order is None else order) else pair[::-1]
        shapes[index] = (Geometry.point(Position(lon.degrees, lat.degrees)),)
    listing.ignored += layer.ignored
    return shapes, systems


def _is_latitude_first(listing: Listing, written: dict[int, tuple[Angle, Angle]]) -> bool:
    title, row = listing.headings[POSITION.key].title, listing.rows[min(written)]
    for order in (pairs.latitude_first_by_title(title), pairs.latitude_first_by_size(list(written.values()))):
        if order is not None:
            return order
    advice = "Head the column 'lat/lon' or 'lon/lat'."
    # Maps and people put the latitude first. Programs, which write lists in brackets, do either.
    if listing.text(row, POSITION.key).startswith("[") or abs(written[min(written)][0].degrees) >= _LEAST_PROJECTED:
        raise listing.error(row, POSITION.key, f"nothing shows which of the two is the latitude. {advice}")
    listing.warn_of_file(f"the column {quoted(title)} was read as latitude, then longitude. {advice}")
    return True
