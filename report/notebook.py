"""A solution in a notebook: its burns, and a map in plain SVG, which needs no script and survives being saved."""

from html import escape

import numpy as np

from overflight.models.constants import Floats
from overflight.problems.family import Verdict
from overflight.report.coastlines import land_lon_lat_deg
from overflight.report.event_kinds import LOOK
from overflight.report.flight import Flight, Place
from overflight.report.maps import region_deg, split_at_date_line
from overflight.report.palette import ALERT, COAST, INK, LAND, SEA, colour
from overflight.report.strips import condensed
from overflight.report.tables import burn_table

_MOST_BURNS, _MOST_PLACES, _MOST_PASSES = 30, 2000, 300
_PASS_S = np.linspace(-240.0, 240.0, 17)


def notebook_html(flight: Flight, verdict: Verdict) -> str:
    return f"<div><p><b>{escape(verdict.headline)}</b></p>{_burns(flight)}{_map(flight)}</div>"


def _burns(flight: Flight) -> str:
    table = burn_table(flight)
    if not table.rows:
        return "<p>There is no burn.</p>"
    head = "".join(f"<th>{escape(column.heading)}</th>" for column in table.columns)
    rows = (
        "".join(f"<td>{escape(column.text(cell))}</td>" for cell, column in zip(row, table.columns, strict=True))
        for row in table.rows[:_MOST_BURNS]
    )
    more = f"<p>The other {len(table.rows) - _MOST_BURNS:,} are in <code>burns</code>.</p>"
    return f"<table><tr>{head}</tr><tr>{'</tr><tr>'.join(rows)}</tr></table>" + more * (len(table.rows) > _MOST_BURNS)


def _map(flight: Flight) -> str:
    """Degrees are its units. Each look has the stretch of track about it, and a target the colour of who saw it."""
    looks = [event for event in condensed(flight.events) if event.kind == LOOK]
    places = flight.places[:_MOST_PLACES]
    lons_deg, lats_deg = np.reshape([(place.lon_deg, place.lat_deg) for place in places], (-1, 2)).T
    (west, east), (south, north) = region_deg(lons_deg, lats_deg) if places else ((-180.0, 180.0), (-90.0, 90.0))
    seen = {own.whole or own: event.satellite for event in looks if isinstance(own := event.partner, Place)}
    land_deg = land_lon_lat_deg()
    parts = [_path(land_deg[:, 0], land_deg[:, 1], f'fill="{LAND}" stroke="{COAST}"')]
    for event in looks[:_MOST_PASSES]:
        times_s = event.time_s + _PASS_S
        fixed_km = flight.earth_fixed(times_s, flight.satellites[event.satellite].states(times_s)[:, :3])
        track = split_at_date_line(*flight.lon_lat_deg(fixed_km))
        parts.append(_path(*track, f'fill="none" stroke="{colour(event.satellite)}"'))
    for place in places:
        fill = colour(seen[place]) if place in seen else ALERT if place.kind in ("target", "ship") else INK
        centre = f'cx="{place.lon_deg:.2f}" cy="{-place.lat_deg:.2f}" r="{(east - west) / 200:.3g}"'
        parts.append(f'<circle {centre} fill="{fill}"><title>{escape(place.name)}</title></circle>')
    box, style = f"{west:g} {-north:g} {east - west:g} {north - south:g}", f"max-width:720px;background:{SEA}"
    users = sorted({event.satellite for event in looks})[:20]
    key = [f'<span style="color:{colour(k)}">●</span> {escape(flight.satellites[k].name)}' for k in users]
    key += [f'<span style="color:{ALERT}">●</span> not seen'] * any(ALERT in part for part in parts)
    svg = f'<svg role="img" aria-label="Map" viewBox="{box}" style="{style}">{"".join(parts)}</svg>'
    return f"{svg}<p>{' '.join(key)}</p>"


def _path(lon_deg: Floats, lat_deg: Floats, paint: str) -> str:
    """A NaN lifts the pen."""
    points = "".join("|" if np.isnan(x) else f"{x:.1f},{-y:.1f} " for x, y in zip(lon_deg, lat_deg, strict=True))
    steps = "".join(f"M{line}" for line in points.split("|") if line)
    return f'<path d="{steps}" {paint} vector-effect="non-scaling-stroke"/>'
