"""What each satellite has around it along its flight, as a table. Vectors are in EME2000."""

import csv
import io
import math
from warnings import catch_warnings

import numpy as np

from overflight.models.constants import DAY_S, Flags, Floats
from overflight.models.dates import OutsideTableWarning
from overflight.models.earth import sight_line_radius_km
from overflight.models.field import field_earth_fixed_nt
from overflight.models.linear import inner
from overflight.models.moon import moon_lit_share, moon_mod_km
from overflight.models.sidereal import j2000_from_mod, mod_from_earth_fixed
from overflight.models.sun import sun_mod_km
from overflight.report.clock import epoch_on
from overflight.report.flight import Flight
from overflight.report.formats.csv import BYTE_ORDER_MARK, inert

STEP_S, MOST_ROWS = 60.0, 1_000_000
"""A flight that would have more rows gets a step of more minutes."""
_COLUMNS = (
    "satellite,utc,time_s,sunlit,beta_deg,lon_deg,lat_deg,height_km,x_km,y_km,z_km,sun_x_km,sun_y_km,sun_z_km,"
    "moon_x_km,moon_y_km,moon_z_km,moon_lit_percent,field_x_nt,field_y_nt,field_z_nt,field_strength_nt"
)
_DECIMALS = (4, 4, 4, 3, 3, 3, 3, 0, 0, 0, 0, 0, 0, 2, 1, 1, 1, 1)


def environment_text(flight: Flight) -> str:
    spans_s = [(own.arcs[0].start_s, own.arcs[-1].end_s) for own in flight.satellites if own.arcs]
    step_s = STEP_S * max(math.ceil(sum(end - start for start, end in spans_s) / (STEP_S * MOST_ROWS)), 1)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS.split(","))
    for satellite, (start_s, end_s) in zip((own for own in flight.satellites if own.arcs), spans_s, strict=True):
        times_s = np.arange(math.ceil(start_s / step_s), math.floor(end_s / step_s) + 1, dtype=float) * step_s
        states = satellite.states(times_s)
        times_s, states = times_s[np.isfinite(states[:, 0])], states[np.isfinite(states[:, 0])]
        is_sunlit, numbers = _quantities(flight, times_s, states)
        columns = [np.round(column, decimals).tolist() for column, decimals in zip(numbers.T, _DECIMALS, strict=True)]
        rows = zip(flight.utc(times_s), times_s.tolist(), is_sunlit.astype(int).tolist(), *columns, strict=True)
        writer.writerows((inert(satellite.name), f"{stamp}Z", *cells) for stamp, *cells in rows)
    return BYTE_ORDER_MARK + text.getvalue()


def _quantities(flight: Flight, times_s: Floats, states: Floats) -> tuple[Flags, Floats]:
    epoch = epoch_on(flight.epoch, "tt")
    dates, fixed_km = epoch.jd + times_s / DAY_S, flight.earth_fixed(times_s, states[:, :3])
    positions_km, velocities_km_s = (flight.j2000(states[:, part]) for part in (slice(3), slice(3, 6)))
    sun_km, moon_km = (j2000_from_mod(body(dates), dates) for body in (sun_mod_km, moon_mod_km))
    normals = np.cross(positions_km, velocities_km_s)
    sines = inner(normals, sun_km) / (np.linalg.norm(normals, axis=1) * np.linalg.norm(sun_km, axis=1))
    with catch_warnings(action="ignore", category=OutsideTableWarning):  # The docs say what holds beyond the model.
        field_nt = field_earth_fixed_nt(dates, fixed_km)
    angles_rad = flight.sidereal_rad + flight.planet.rotation_rad_s * times_s
    numbers = [np.degrees(np.arcsin(sines)), *flight.lon_lat_deg(fixed_km)]
    numbers += [np.linalg.norm(positions_km, axis=1) - flight.planet.radius_km, positions_km, sun_km, moon_km]
    numbers += [100 * moon_lit_share(dates), flight.j2000(mod_from_earth_fixed(field_nt, angles_rad))]
    is_sunlit: Flags = sight_line_radius_km(positions_km, sun_km) > flight.planet.radius_km
    return is_sunlit, np.column_stack([*numbers, np.linalg.norm(field_nt, axis=1)])
