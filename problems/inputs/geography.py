"""The columns that places and routes share: coordinates, ids and priorities."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count
from pathlib import Path

from overflight.problems.inputs.angles import parse_angle
from overflight.problems.inputs.geojson import Shape, is_json, list_features
from overflight.problems.inputs.headers import Column, count_named, words
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.listing import Layout, Listing, list_table
from overflight.problems.inputs.numerals import is_number, tidy
from overflight.problems.inputs.tables import Record, table_from_bytes
from overflight.problems.inputs.text import decode, read_bytes
from overflight.problems.inputs.workbook import ZIP_SIGNATURE

MAX_ID = 2**31 - 1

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


LONGITUDE = Column(
    "longitude",
    ("lon", "long", "lng", "longitud", "longitudine", "langengrad", "laengengrad", "经度", "东经"),
    _angle_units("east", "west"),
    fallbacks=("lange", "laenge", "x", "xcoord"),
)
LATITUDE = Column(
    "latitude",
    ("lat", "latitud", "latitudine", "breitengrad", "纬度", "北纬"),
    _angle_units("north", "south"),
    fallbacks=("breite", "y", "ycoord"),
)
PRIORITY = Column("priority", (), required=False, fallbacks=("prio", "weight", "importance", "权重", "优先级"))
ID_NAMES = ("id", "identifier", "no", "nr", "num", "number", "index", "idx", "编号", "序号")
NAME_NAMES = ("name", "nom", "nombre", "nome", "名称")

_HEMISPHERES = {"longitude": ("E", "W"), "latitude": ("N", "S")}
_HEMISPHERE_WORDS = {"longitude": ("e", "w", "east", "west"), "latitude": ("n", "s", "north", "south")}
_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,10})([.,]0{1,2}|[.,]0{4,})?|([1-9][0-9]{0,2}(?:[,' ][0-9]{3}){1,2})")
_CONTROLS = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x1f\x7f-\x9f]")
_HEMISPHERE_TITLE = re.compile(r"hem|^lat|^lon|^ns$|^ew$")
_WRAPPED_DECIMALS = 12
"""Rounding here undoes the error of subtracting 360, so that 285.9 gives exactly -74.1."""


def list_geography(path: Path | str, columns: Sequence[Column], shape: Shape, layout: Layout | None = None) -> Listing:
    """The rows of a table, or the positions of a GeoJSON file's features of that shape."""
    content, source = read_bytes(path), str(path)
    if not content.startswith(ZIP_SIGNATURE):
        text, warnings = decode(content, source)
        if is_json(text):
            listing = list_features(text, source, columns, shape)
            listing.warnings.extend(warnings)
            return listing
        del text
    listing = list_table(table_from_bytes(content, source, partial(count_named, columns=columns)), columns, layout)
    for key in _HEMISPHERES:
        _gather_split_angle(listing, key)
    return listing


def lon_lat_deg(listing: Listing, row: Record) -> tuple[float, float]:
    """A row's position, with its longitude from -180 to 180."""
    lon_deg, lat_deg = _angle_deg(listing, row, LONGITUDE), _angle_deg(listing, row, LATITUDE)
    if abs(lat_deg) > 90:
        cause = f"the latitude {quoted(listing.text(row, 'latitude'))} is beyond ±90°."
        if abs(lon_deg) <= 90 and abs(lat_deg) <= 360:
            cause += " Latitude and longitude look swapped."
        raise listing.error(row, "latitude", cause)
    if abs(lon_deg) > 360:
        cause = f"the longitude {quoted(listing.text(row, 'longitude'))} is beyond ±360°. It must be in degrees."
        raise listing.error(row, "longitude", cause)
    if abs(lon_deg) > 180:
        lon_deg = round(lon_deg - math.copysign(360, lon_deg), _WRAPPED_DECIMALS)
    return lon_deg + 0.0, lat_deg + 0.0  # no negative zeros


def priority(listing: Listing, row: Record) -> float:
    """A weight: the greater, the more it counts. 1 if the cell is empty."""
    if not listing.has_value(row, "priority"):
        return 1.0
    value = listing.number(row, "priority")
    if value < 0:
        raise listing.error(row, "priority", f"a priority is a weight, and can't be negative: found {value:g}.")
    return value


def quantity(listing: Listing, row: Record, column: Column, default_factor: float | None) -> float:
    """A number times the factor of its unit, which stands in the cell (`12 kn`) or else in the heading."""
    text = tidy(listing.text(row, column.key))
    unit = listing.headings[column.key].unit
    if not is_number(text) and (parts := re.fullmatch(r"([^a-zA-Z°]*[0-9]) ?([a-zA-Z°].{0,20})", text)):
        text, unit = parts[1], "".join(words(parts[2]))
        if unit not in column.units:
            raise listing.error(row, column.key, f"{quoted(parts[2])} is not a known unit of {column.key}.")
    factor = column.units.get(unit, default_factor)
    if factor is None:
        examples = "speed_kn, speed_km_h or speed_m_s"
        raise listing.error(row, column.key, f"the {column.key} has no unit. Put one in the heading, as in {examples}.")
    return listing.number(row, column.key, text) * factor


def label(listing: Listing, row: Record, key: str) -> str:
    """A cell as text on one line, with no control characters."""
    return unicodedata.normalize("NFC", " ".join(_CONTROLS.sub(" ", listing.text(row, key)).split()))


def assign_ids(listing: Listing, rows: Sequence[Record], first_id: int) -> list[int]:
    """An id for each row: its own whole number, or else the next that is free. Raises InputError for a duplicate."""
    given: list[int | str | None] = []
    first_rows: dict[int | str, Record] = {}
    for row in rows:
        own = _id(listing.text(row, "id")) if listing.has_value(row, "id") else None
        first = row if own is None else first_rows.setdefault(own, row)
        if first.line != row.line:
            cause = f"duplicate id {quoted(str(own))}: {listing.table.row_noun} {first.line} has it too."
            raise listing.error(row, "id", cause)
        given.append(own if first is row else None)  # the points of a MultiPoint share their feature's id
    next_id = max([first_id, *(own + 1 for own in given if isinstance(own, int))])
    if first_rows:
        unnumbered = [row for row, own in zip(rows, given, strict=True) if not isinstance(own, int)]
        listing.warn(unnumbered, f"solution files need whole numbers for ids, so these count from {next_id}.")
    free_ids = count(next_id)
    return [own if isinstance(own, int) else next(free_ids) for own in given]


def name_of(listing: Listing, row: Record, noun: str, number: int) -> str:
    """The row's name, or else its id if that is text, or else the noun and its number."""
    has_text_id = listing.has_value(row, "id") and isinstance(_id(listing.text(row, "id")), str)
    return label(listing, row, "name") or (label(listing, row, "id") if has_text_id else f"{noun} {number}")


def _id(text: str) -> int | str:
    match = _WHOLE_NUMBER.fullmatch(tidy(text))
    number = int(re.sub(r"\D", "", match[1] or match[3])) if match else None
    return number if number is not None and number <= MAX_ID else text


def _angle_deg(listing: Listing, row: Record, column: Column) -> float:
    key, text = column.key, listing.text(row, column.key)
    if not listing.has_value(row, key):
        raise listing.error(row, key, f"the {key} is empty{f' ({text})' if text else ''}.")
    try:
        degrees, hemisphere = parse_angle(text)
    except ValueError as error:
        raise listing.error(row, key, str(error)) from None
    if hemisphere and hemisphere not in _HEMISPHERES[key]:
        raise listing.error(row, key, f"{quoted(text)} is not a {key}. Latitude and longitude look swapped.")
    factor = 1.0 if hemisphere else column.units.get(listing.headings[key].unit, 1.0)
    if factor < 0 and degrees < 0:
        cause = f"the heading counts west or south as positive, so {quoted(text)} can be read two ways."
        raise listing.error(row, key, f"{cause} Head the column {key[:3]}_deg, with east and north positive.")
    return degrees * factor


def _gather_split_angle(listing: Listing, key: str) -> None:
    """Join to a coordinate the columns that hold its minutes, seconds or hemisphere."""
    position = listing.headings[key].position
    titles = [words(title) for title in listing.titles]

    def cells_at(index: int) -> Iterator[str]:
        return (row.cells[index] if index < len(row.cells) else "" for row in listing.rows)

    parts = [position]
    for endings in (("min", "mins", "minutes", "m"), ("sec", "secs", "seconds", "s")):
        title = titles[parts[-1] + 1] if parts[-1] + 1 < len(titles) else ()
        is_own = len(title) == 1 or (len(title) == 2 and title[0][:2] == key[:2])
        if is_own and title[-1] in endings and all(cell.lstrip("-+").isdigit() for cell in cells_at(parts[-1])):
            parts.append(parts[-1] + 1)
    for index, title in enumerate(titles):
        if index == parts[-1] + 1 or _HEMISPHERE_TITLE.search("".join(title)):
            is_hemisphere = all(cell.lower() in ("", *_HEMISPHERE_WORDS[key]) for cell in cells_at(index))
            if is_hemisphere and any(cells_at(index)):
                parts.append(index)
                break
    if len(parts) > 1:
        for index, cells in enumerate(list(zip(*map(cells_at, parts), strict=True))):
            row = listing.rows[index]
            if cells[0]:
                angle = " ".join(cells).strip()
                listing.rows[index] = row._replace(cells=(*row.cells[:position], angle, *row.cells[position + 1 :]))
