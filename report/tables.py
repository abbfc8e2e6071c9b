"""Tables that any family's flight can fill."""

import math
from collections.abc import Sequence

from overflight.models.constants import DAY_S
from overflight.problems.family import OrbitRow
from overflight.report.content import Cell, Column, Table
from overflight.report.flight import Flight


def burn_table(flight: Flight) -> Table:
    burns = [event for event in flight.events if event.impulse_km_s is not None]
    rows, is_finite = list[tuple[Cell, ...]](), any(burn.duration_s for burn in burns)
    cutoffs = readable_utc(flight, [burn.time_s + burn.duration_s for burn in burns])
    for burn, stamp, cutoff in zip(burns, readable_utc(flight, [burn.time_s for burn in burns]), cutoffs, strict=True):
        parts_m_s = burn.impulse_rtn_m_s
        name = flight.satellites[burn.satellite].name
        sizes = (math.hypot(*parts_m_s), *parts_m_s, flight.height_km(burn), burn.mass_kg)
        rows.append((stamp, *((burn.duration_s, cutoff) if is_finite else ()), name, burn.time_s / DAY_S, *sizes))
    columns = [
        *(
            [Column("Ignition (UTC)"), Column("Length (s)", 1), Column("Cut-off (UTC)")]
            if is_finite
            else [Column("UTC")]
        ),
        Column("Satellite"),
        Column("After (days)", 3),
        *(Column(f"{part} (m/s)", 3) for part in ("Δv", "Radial", "Along-track", "Cross-track")),
        Column("Height (km)", 1),
        Column("Mass after (kg)", 2),
    ]
    caption = "Radial is away from the Earth's centre, and cross-track along r × v, in the orbit before the burn."
    return Table("Burns", columns, rows, caption + " A finite burn keeps its direction in those axes." * is_finite)


def readable_utc(flight: Flight, times_s: list[float]) -> list[str]:
    """As in 2020-01-31 23:59:59."""
    return [stamp.replace("T", " ") for stamp in flight.utc(times_s)]


def orbit_table(title: str, orbits: Sequence[OrbitRow]) -> Table:
    angles = [Column(f"{angle} (°)", 3) for angle in ("Inclination", "Node", "Perigee", "Mean anomaly")]
    return Table(title, [Column("Satellite"), Column("a (km)", 3), Column("e", 5), *angles], list(orbits))
