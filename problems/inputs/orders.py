"""What an order asks beside its place: a window of time, a greatest off-nadir angle, a radius and a greatest gap."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from overflight.problems.inputs import properties
from overflight.problems.inputs.coordinates import DEGREES, RADIANS
from overflight.problems.inputs.headers import ColumnKind
from overflight.problems.inputs.listing import Listing, is_value
from overflight.problems.inputs.tables import TableRow
from overflight.problems.inputs.times import CampaignSpan
from overflight.problems.inputs.windows import read_windows

MAX_RADIUS_KM = 5000.0
LEAST_GAP_H = 0.1

_OFF_NADIR = ColumnKind(
    "max_off_nadir",
    units=DEGREES | RADIANS,
    required=False,
    fallbacks=(
        *("maxoffnadir", "maxoffnadirangle", "maximumoffnadir", "maximumoffnadirangle", "offnadirmax"),
        *("offnadiranglemax", "offnadirlimit", "maxona", "onamax", "maxlookangle", "maxoffna"),
    ),
)
"""The last is cut to the ten characters that a shapefile allows."""
_RADIUS = ColumnKind(
    "radius",
    units=dict.fromkeys(("km", "kilometres", "kilometers"), 1.0)
    | dict.fromkeys(("m", "metres", "meters"), 1e-3)
    | dict.fromkeys(("nm", "nmi"), 1.852)
    | dict.fromkeys(("mi", "miles"), 1.609344),
    required=False,
    fallbacks=("radius", "aoiradius", "buffer", "rayon", "radio", "半径"),
)
_GAP = ColumnKind(
    "max_gap",
    units=dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1.0)
    | dict.fromkeys(("min", "minutes"), 1 / 60)
    | dict.fromkeys(("s", "sec", "seconds"), 1 / 3600)
    | dict.fromkeys(("d", "day", "days"), 24.0),
    required=False,
    fallbacks=("maxgap", "maximumgap", "gapmax", "maxrevisitgap", "maxrevisit", "maxrevisittime"),
)


class Order(NamedTuple):
    """None is no limit."""

    start: datetime | None = None
    end: datetime | None = None
    max_off_nadir_deg: float | None = None
    radius_km: float | None = None
    max_gap_h: float | None = None


def read_orders(
    listing: Listing, rows: Sequence[TableRow], period: CampaignSpan | None, with_radius: bool = True
) -> list[Order]:
    """One for each row. It takes the columns that it finds, so call it before the unused ones are reported."""
    windows = read_windows(listing, rows, period)
    starts, ends = [own.start for own in windows], [own.end for own in windows]
    radii_km = _radii_km(listing, rows) if with_radius else [None] * len(rows)
    return list(map(Order, starts, ends, _off_nadir_angles_deg(listing, rows), radii_km, _gaps_h(listing, rows)))


def _off_nadir_angles_deg(listing: Listing, rows: Sequence[TableRow]) -> list[float | None]:
    listing.claim(_OFF_NADIR)
    angles_deg = _quantities(listing, rows, _OFF_NADIR)
    for row, angle_deg in zip(rows, angles_deg, strict=True):
        if angle_deg is not None and not 0 < angle_deg <= 90:
            cause = f"a greatest off-nadir angle is above 0° and at most 90°, not {angle_deg:g}°."
            raise listing.error(row, _OFF_NADIR.key, f"{cause} For no limit, leave the cell empty.")
    return angles_deg


def _radii_km(listing: Listing, rows: Sequence[TableRow]) -> list[float | None]:
    """A radius with no unit anywhere could be metres or kilometres, so it is not used."""
    _claim_with_unit(listing, rows, _RADIUS, "To make circles of it, head it radius_km.")
    radii_km = _quantities(listing, rows, _RADIUS)
    for row, radius_km in zip(rows, radii_km, strict=True):
        if radius_km is not None and not 0 <= radius_km <= MAX_RADIUS_KM:
            raise listing.error(row, _RADIUS.key, f"a radius is from 0 to {MAX_RADIUS_KM:,g} km, not {radius_km:g} km.")
    return [radius_km or None for radius_km in radii_km]


def _gaps_h(listing: Listing, rows: Sequence[TableRow]) -> list[float | None]:
    _claim_with_unit(listing, rows, _GAP, "For a greatest gap in hours, head it max_gap_h.")
    gaps_h = _quantities(listing, rows, _GAP)
    for row, gap_h in zip(rows, gaps_h, strict=True):
        if gap_h is not None and not gap_h >= LEAST_GAP_H:
            cause = f"a greatest gap is at least {LEAST_GAP_H:g} h, not {gap_h:g} h."
            raise listing.error(row, _GAP.key, f"{cause} For the task's own, leave the cell empty.")
    return gaps_h


def _claim_with_unit(listing: Listing, rows: Sequence[TableRow], column: ColumnKind, advice: str) -> None:
    if listing.claim(column):
        properties.claim_unit_column(listing, column)
        cells = filter(is_value, (listing.text(row, column.key) for row in rows))
        has_unit = listing.headings[column.key].unit or f"{column.key}_unit" in listing.headings
        if not (has_unit or all(re.fullmatch(r"0|[\d.,]+ ?[a-zA-Z]+", cell) for cell in cells)):
            listing.warn_of_file(f"the column {listing.headings[column.key].title!r} names no unit. {advice}")
            listing.drop(column.key)


def _quantities(listing: Listing, rows: Sequence[TableRow], column: ColumnKind) -> list[float | None]:
    return [
        properties.quantity(listing, row, column, 1.0) if listing.has_value(row, column.key) else None for row in rows
    ]
