"""`overflight env`: time scales, Sun, Moon and magnetic field at one instant."""

import math
import re
import warnings
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any

import typer

from overflight.cli.options import AsJson
from overflight.cli.output import print_json, say, tell
from overflight.problems.errors import InputError

if TYPE_CHECKING:
    from overflight.models.dates import JulianDate

_LOWEST_KM, _HIGHEST_KM = -100.0, 1e6
_SERIES_YEARS = range(1900, 2101)  # Those over which the Sun and Moon are tested against ERFA.
_LEAP_SECOND = re.compile(r"(?<=[T ]\d\d:\d\d:)60|(?<=T\d{4})60")
_PHASES = (
    "new",
    "waxing crescent",
    "first quarter",
    "waxing gibbous",
    "full",
    "waning gibbous",
    "last quarter",
    "waning crescent",
)
# For each key its label, and the format of its number or of each component.
_LINES = {
    "jd_utc": ("Julian date, UTC", ".8f"),
    "jd_ut1": ("Julian date, UT1", ".8f"),
    "jd_tai": ("Julian date, TAI", ".8f"),
    "jd_tt": ("Julian date, TT", ".8f"),
    "jd_tdb": ("Julian date, TDB", ".8f"),
    "mjd_utc": ("Modified Julian date, UTC", ".8f"),
    "tai_minus_utc_s": ("TAI - UTC (s)", "g"),
    "ut1_minus_utc_s": ("UT1 - UTC (s)", ".4f"),
    "gmst_rad": ("Greenwich mean sidereal time (rad)", ".8f"),
    "equation_of_time_s": ("Equation of time (s)", ".0f"),
    "sun_mod_km": ("Sun, mean of date (km)", ".0f"),
    "sun_j2000_km": ("Sun, J2000 (km)", ".0f"),
    "moon_mod_km": ("Moon, mean of date (km)", ".0f"),
    "moon_j2000_km": ("Moon, J2000 (km)", ".0f"),
    "moon_phase_deg": ("Moon's phase (deg)", ".1f"),
    "moon_lit_percent": ("Moon lit (%)", ".1f"),
    "site_km": ("Site, Earth-fixed (km)", ".3f"),
    "geocentric_lat_deg": ("Geocentric latitude (deg)", ".4f"),
    "local_sidereal_rad": ("Local sidereal time (rad)", ".8f"),
    "mean_solar_time_h": ("Mean solar time (h)", ".3f"),
    "apparent_solar_time_h": ("Apparent solar time (h)", ".3f"),
    "sun_elevation_deg": ("Sun's elevation (deg)", ".2f"),
    "moon_elevation_deg": ("Moon's elevation (deg)", ".1f"),
    "field_enu_nt": ("Field, east north up (nT)", ".0f"),
    "field_earth_fixed_nt": ("Field, Earth-fixed (nT)", ".0f"),
    "field_strength_nt": ("Field strength (nT)", ".0f"),
}


def env(
    utc: Annotated[str, typer.Argument(metavar="UTC", help="An ISO 8601 time such as 2026-03-01T12:00:00Z, or now.")],
    lat: Annotated[float | None, typer.Option(metavar="DEG", help="Geodetic latitude, north positive.")] = None,
    lon: Annotated[float | None, typer.Option(metavar="DEG", help="Longitude, east positive.")] = None,
    height_km: Annotated[float | None, typer.Option(metavar="KM", help="Height above WGS84; 0 if left out.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show the time scales, the Sun and the Moon at an instant, and with a place its position and magnetic field."""
    from overflight.models.dates import OutsideTableWarning, calendar_date
    from overflight.models.environment import instant_quantities, place_quantities

    date = _read_utc(utc)
    place = _read_place(lon, lat, height_km)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", OutsideTableWarning)
        quantities = instant_quantities(date) | (place_quantities(date, *place) if place else {})
    cautions = list(dict.fromkeys(str(warning.message) for warning in caught))
    if calendar_date(date).year not in _SERIES_YEARS:
        cautions.append(f"the Sun and Moon lose accuracy outside the years {_SERIES_YEARS[0]} to {_SERIES_YEARS[-1]}")
    for caution in cautions:
        tell(f"Warning: {caution}")
    if as_json:
        print_json({**quantities, "warnings": cautions})
    else:
        say(_as_text(quantities))


def _read_utc(text: str) -> "JulianDate":
    """A time with no zone is in UTC. Python's parser knows no leap second, so that is read as :59 and added back."""
    from overflight.models.timescales import utc_date

    written, leap_s = _LEAP_SECOND.subn("59", re.sub(r"\s*(UTC|GMT)$", "", text.strip().upper()), count=1)
    try:
        moment = datetime.now(UTC) if written == "NOW" else datetime.fromisoformat(written)
        moment = moment.astimezone(UTC) if moment.tzinfo else moment
    except (ValueError, OverflowError) as error:
        cause = "" if "isoformat" in str(error) else f" ({error})"
        raise InputError(f"UTC: {text!r} is not a time{cause}. Write it like 2026-03-01T12:00:00Z") from None
    second = moment.second + leap_s + moment.microsecond / 1e6
    try:
        return utc_date(moment.year, moment.month, moment.day, moment.hour, moment.minute, second)
    except ValueError:
        raise InputError(f"UTC: {text!r} is not a time: that minute has no leap second") from None


def _read_place(lon: float | None, lat: float | None, height_km: float | None) -> tuple[float, float, float] | None:
    """Longitude and latitude in radians, and height."""
    if lon is None and lat is None and height_km is None:
        return None
    if lon is None or lat is None:
        raise InputError("a place needs both --lat and --lon")
    height_km = height_km or 0.0
    for flag, value, least, most in (
        ("--lat", lat, -90, 90),
        ("--lon", lon, -180, 360),
        ("--height-km", height_km, _LOWEST_KM, _HIGHEST_KM),
    ):
        if not least <= value <= most:
            raise InputError(f"{flag}: {value:g} is not between {least:,.0f} and {most:,.0f}")
    return math.radians(lon), math.radians(lat), height_km


def _as_text(quantities: Mapping[str, Any]) -> str:
    width = max(len(label) for label, _ in _LINES.values())
    lines = []
    for key, value in quantities.items():
        label, style = _LINES[key]
        shown = "  ".join(format(number, style) for number in (value if isinstance(value, list) else [value]))
        if key == "moon_phase_deg":
            shown += f", {_PHASES[round(value / 360 * len(_PHASES)) % len(_PHASES)]}"
        lines.append(f"{label:<{width}}  {shown}")
    return "\n".join(lines)
