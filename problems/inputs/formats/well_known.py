"""Geometries as well-known text or binary, through shapely."""

import re
import warnings
from itertools import accumulate
from typing import Any

from overflight.problems.inputs.keys import quoted

_TEXT = re.compile(
    r"(SRID=(?P<srid>\d{1,9}); *)?(?P<shape>(MULTI)?(POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)\b.*)", re.I | re.S
)
_HEXADECIMAL = re.compile(r"(01|00000000|0020|0080|00A0)[0-9A-F]{32,}", re.I)
_DEEPEST_BRACKET = 12
_MOST_COLLECTIONS = 200


def is_well_known(text: str) -> bool:
    return bool(_TEXT.fullmatch(_spaced(text)) and re.search(r"(?i)\(|EMPTY", text)) or bool(
        _HEXADECIMAL.fullmatch(text)
    )


def parse_well_known(text: str) -> tuple[dict[str, Any], str | None]:
    """The geometry in GeoJSON's form, and the coordinate system if it names one. Raises ValueError."""
    import shapely

    written = _TEXT.fullmatch(_spaced(text))
    # GEOS reads by recursion, with no limit of its own.
    depths = accumulate(1 if bracket == "(" else -1 for bracket in re.findall(r"[()]", text))
    if (
        max(depths, default=0) > _DEEPEST_BRACKET
        or len(re.findall(r"(?i)010700|000007|01EF03|01D707|01BF0B", "" if written else text)) > _MOST_COLLECTIONS
    ):
        raise ValueError("the geometry is nested too deeply.")
    try:
        with warnings.catch_warnings(action="ignore"):
            shape = shapely.from_wkt(written["shape"]) if written else shapely.from_wkb(text)
    except (shapely.errors.ShapelyError, NotImplementedError):
        raise ValueError(f"{quoted(text)} is not a geometry such as POINT (34.84 -19.84).") from None
    code = written["srid"] if written else shapely.get_srid(shape)
    return _mapping(shape), f"EPSG:{code}" if int(code or 0) else None


def parse_binary(content: bytes) -> dict[str, Any]:
    """Well-known binary that GDAL wrote, in GeoJSON's form. Raises ValueError."""
    import shapely

    try:
        with warnings.catch_warnings(action="ignore"):
            return _mapping(shapely.from_wkb(content))
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise ValueError(f"the geometry can't be read ({error}).") from None


def _spaced(text: str) -> str:
    return re.sub(r"(?i)(POINT|LINESTRING|POLYGON)(ZM?|M)\b", r"\1 \2", text)


def _mapping(shape: Any) -> dict[str, Any]:
    import shapely

    if shape.is_empty:
        raise ValueError("the geometry is empty.")
    if shape.has_m and not shape.has_z:  # a measure must not pass for a height
        shape = shapely.force_2d(shape)
    return dict(shape.__geo_interface__)
