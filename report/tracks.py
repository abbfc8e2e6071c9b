"""Ground tracks, packed for the page's script (assets/tracks.js), which draws one day of them at a time.

A track takes only a few inertial directions per revolution: between two of them a satellite keeps to their great
circle, and the script adds the Earth's turning. So a satellite's year takes about 200 kB.
"""

import base64
import math
from typing import Any

import numpy as np

from overflight.models.constants import DAY_S
from overflight.report.event_kinds import LOOK, marked_kinds
from overflight.report.flight import ArcChain, Flight, Place
from overflight.report.palette import INK, colour
from overflight.report.strips import condensed

_SAMPLES_PER_TURN = 6
_UNITS_PER_RAD = 32767 / math.pi  # Angles are 16-bit integers: steps of 600 m on the ground.
_ABSENT = -32768


def track_data(flight: Flight) -> dict[str, Any]:
    start_s, end_s = flight.span_s
    first_day = math.floor(start_s / DAY_S)
    days = max(math.ceil(end_s / DAY_S) - first_day, 1)
    events = condensed(flight.events)
    lon_deg, lat_deg = flight.beneath_deg(events)
    for index, event in enumerate(events):
        if isinstance(event.partner, Place) and event.kind == LOOK:  # Its ring goes round what is seen.
            lon_deg[index], lat_deg[index] = event.partner.lon_lat_deg(event.time_s)
    return {
        "firstDay": first_day,
        "dayStarts": flight.utc(DAY_S * (first_day + np.arange(days))),
        "siderealRad": flight.sidereal_rad,
        "rotationRadS": flight.planet.rotation_rad_s,
        "flattening": flight.flattening,
        "unitsPerRad": _UNITS_PER_RAD,
        "absent": _ABSENT,
        "satellites": [
            {"name": satellite.name, "colour": colour(index), **_directions(flight, satellite)}
            for index, satellite in enumerate(flight.satellites)
        ],
        "kinds": _marks({event.kind for event in events}),
        "events": {
            "day": [min(math.floor(event.time_s / DAY_S) - first_day, days - 1) for event in events],
            "kind": [event.kind for event in events],
            "satellite": [event.satellite for event in events],
            "lon": lon_deg.round(2).tolist(),
            "lat": lat_deg.round(2).tolist(),
        },
    }


def _marks(kinds: set[str]) -> dict[str, Any]:
    marks = {name: {"name": kind.name, "marker": kind.marker(10, INK)} for name, kind in marked_kinds(kinds).items()}
    ring = {"symbol": "circle-open", "size": 17, "color": INK, "line": {"color": INK, "width": 1.2}}
    return marks | {LOOK: {"name": "Seen that day", "marker": ring}}


def _directions(flight: Flight, satellite: ArcChain) -> dict[str, Any]:
    """Right ascension and declination at even steps, in turn, as little-endian integers."""
    arcs = [arc for arc in satellite.arcs if not arc.is_instant]
    if not arcs:
        return {"startS": 0.0, "stepS": 1.0, "angles": ""}
    start_s, end_s = arcs[0].start_s, arcs[-1].end_s
    turn_s = min(flight.quickest_turn_s(arc.states(np.array([arc.start_s]))[0]) for arc in arcs)
    steps = math.ceil((end_s - start_s) / turn_s * _SAMPLES_PER_TURN)
    times_s, step_s = np.linspace(start_s, end_s, steps + 1, retstep=True)
    x, y, z = satellite.states(times_s)[:, :3].T
    angles_rad = np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    packed = np.nan_to_num(np.round(angles_rad * _UNITS_PER_RAD), nan=_ABSENT).astype("<i2")
    return {"startS": start_s, "stepS": float(step_s), "angles": base64.b64encode(packed.tobytes()).decode()}
