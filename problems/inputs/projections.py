"""From a named coordinate system to WGS 84, through pyproj."""

import math
import re
from collections.abc import Callable
from functools import lru_cache

from overflight.problems.inputs.keys import quoted

NEEDS_THE_EXTRA = "needs the extra 'gis': pip install 'overflight[gis]'"

_LON_LAT_CODES = "4326|4979|4490|4269|4258|4283|7843|7844|4167|4674|4612|6668|4617|6318|4152|4759|4171|4148|4737"
"""WGS 84, and the national systems that agree with it to a metre or two."""
_LON_LAT_NAME = re.compile(rf"CRS:?84|\b({_LON_LAT_CODES})\b|^WGS[ _-]?(19)?84$", re.IGNORECASE)
_DEFINITION = re.compile(r"\s*([A-Z_]+ ?\[|\+proj)")
_FILE_PARAMETERS = re.compile(r"(?i)\+?(init|grids(?!=@null )|file|model) *=|PARAMETERFILE|proj *= *pipeline")
"""`+nadgrids=@null`, which GDAL writes for Web Mercator, names no file."""
_UTM_ZONE = re.compile(r"(?:WGS ?84 ?/? ?)?UTM(?: zone)? ?(\d\d?) ?([NS])", re.IGNORECASE)

Transform = Callable[[float, float], tuple[float, float]]


def is_lon_lat(crs: str) -> bool:
    """Whether the name alone shows it. The definition of a projection cites its geographic system too."""
    return not _DEFINITION.match(crs) and _LON_LAT_NAME.search(crs) is not None


@lru_cache(maxsize=256)
def to_lon_lat(crs: str) -> Transform:
    """From x (east) and y (north) to degrees. It, and the function that it gives, raise ValueError with the cause."""
    if is_lon_lat(crs):
        return lambda x, y: (x, y)
    try:
        import pyproj
    except ImportError:
        raise ValueError(
            f"the coordinates are in {quoted(crs)}. Converting projected coordinates {NEEDS_THE_EXTRA}. "
            "Or export them in WGS 84 (EPSG:4326)."
        ) from None

    pyproj.network.set_network_enabled(False)  # PROJ_NETWORK would fetch grids, and change the result with them
    unknown = ValueError(f"{quoted(crs)} is not a known coordinate system. Name one such as EPSG:32736.")
    if _FILE_PARAMETERS.search(crs):
        raise unknown
    try:
        system = pyproj.CRS.from_user_input(_as_code(crs))
        transformer = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise unknown from None
    if not (system.is_projected or system.is_geographic):
        raise ValueError(f"{quoted(crs)} is neither a map projection nor longitude and latitude.")

    def transform(x: float, y: float) -> tuple[float, float]:
        lon_deg, lat_deg = transformer.transform(x, y)
        if not (math.isfinite(lon_deg) and math.isfinite(lat_deg)):
            raise ValueError(f"x {x:g}, y {y:g} is no place on the Earth in {system.name}.")
        return lon_deg, lat_deg

    return transform


def _as_code(crs: str) -> str:
    if zone := _UTM_ZONE.fullmatch(crs):
        return f"EPSG:{(32600 if zone[2].upper() == 'N' else 32700) + int(zone[1])}"
    if code := re.fullmatch(r"(?i)(?:EPSG[ :]*)?([0-9]{4,6})", crs):
        return f"{'ESRI' if len(code[1]) == 6 and code[1][0] == '1' else 'EPSG'}:{code[1]}"
    # pyproj would take any other word for the nearest name that it knows.
    return crs if _DEFINITION.match(crs) or ":" in crs or "/" in crs else ""
