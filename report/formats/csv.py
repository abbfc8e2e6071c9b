"""The events as a table that is safe to open in a spreadsheet (RFC 4180)."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from overflight.report.flight import Event, Flight, Place

Cell = str | float

BYTE_ORDER_MARK = "\ufeff"  # Without it, Excel reads UTF-8 as the system's code page.
_FORMULA_STARTS = ("=", "+", "-", "@")
_LEADING_COLUMNS = ("utc", "time_s", "event", "satellite", "target_id", "target", "target_lon_deg", "target_lat_deg")
_POSITION_COLUMNS = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
_BURN_COLUMNS = ("dv_m_s", "dv_radial_m_s", "dv_along_track_m_s", "dv_cross_track_m_s")
_DECIMALS = 6  # Of what is worked out here. Times, states and masses are written as the solution has them.


def csv_text(flight: Flight) -> str:
    """A header, and a row for each event in order of time."""
    details = dict.fromkeys(name for event in flight.events for name in event.details)
    columns = [*_LEADING_COLUMNS, "lon_deg", "lat_deg", "height_km", "mass_kg", *_BURN_COLUMNS, *details]
    text = io.StringIO()
    writer = csv.DictWriter(text, [*columns, *_POSITION_COLUMNS, *flight.view_columns, "duration_s", "end_utc"])
    writer.writeheader()
    for cells in event_cells(flight):
        cells |= {name: _rounded(float(cells[name])) for name in _BURN_COLUMNS if name in cells}
        writer.writerow({name: inert(cell) if isinstance(cell, str) else cell for name, cell in cells.items()})
    return BYTE_ORDER_MARK + text.getvalue()


def event_cells(flight: Flight) -> Iterator[dict[str, Cell]]:
    """For each event, the cells that it has, by column. A burn's parts are whole, so that it can be flown again."""
    stamps = flight.utc([event.time_s for event in flight.events], decimals=3)
    ends = flight.utc([event.time_s + event.duration_s for event in flight.events], decimals=3)
    for event, stamp, end, lon_deg, lat_deg in zip(
        flight.events, stamps, ends, *flight.beneath_deg(flight.events), strict=True
    ):
        yield {
            "utc": f"{stamp}Z",
            "time_s": event.time_s,
            "event": event.kind,
            "satellite": flight.satellites[event.satellite].name,
            "lon_deg": _rounded(lon_deg),
            "lat_deg": _rounded(lat_deg),
            "height_km": _rounded(flight.height_km(event)),
            "mass_kg": event.mass_kg,
            **_partner_cells(event),
            **_burn_cells(event),
            **event.details,
            **event.view,
            **(
                {"duration_s": event.duration_s, "end_utc": f"{end}Z"} if event.duration_s or event.impulse_km_s else {}
            ),
            **dict(zip(_POSITION_COLUMNS, event.position_km + event.velocity_km_s, strict=True)),
        }


def inert(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet might run it: also after blanks, or with a full-width sign."""
    risky = text.startswith(("\t", "\r", "\n")) or unicodedata.normalize("NFKC", text).lstrip().startswith(
        _FORMULA_STARTS
    )
    return f"'{text}" if risky else text


def _partner_cells(event: Event) -> dict[str, Cell]:
    if event.partner is None:
        return {}
    cells: dict[str, Cell] = {"target_id": event.partner.id, "target": event.partner.name}
    if isinstance(event.partner, Place):
        cells["target_lon_deg"], cells["target_lat_deg"] = map(_rounded, event.partner.lon_lat_deg(event.time_s))
    return cells


def _burn_cells(event: Event) -> dict[str, Cell]:
    if event.impulse_km_s is None:
        return {}
    parts_m_s = event.impulse_rtn_m_s
    return dict(zip(_BURN_COLUMNS, map(float, [np.linalg.norm(parts_m_s), *parts_m_s]), strict=True))


def _rounded(value: float) -> float:
    return round(float(value), _DECIMALS) + 0.0  # The sum turns −0.0 into 0.0.


def table_text(columns: Sequence[str], rows: Iterable[Sequence[Cell | None]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(
        [columns, *([inert(own) if isinstance(own, str) else own for own in row] for row in rows)]
    )
    return BYTE_ORDER_MARK + text.getvalue()
