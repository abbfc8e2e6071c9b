"""A satellite's start and its burns as an Orbit Parameter Message: version 2.0 of CCSDS 502.0."""

import itertools

import numpy as np

from overflight.problems.errors import InputError
from overflight.report.flight import Flight
from overflight.report.formats.ccsds import Block, message_text, object_keywords

_AXES = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_COMMENT = "A plan. A finite burn has a steady thrust, whose direction is fixed in the RTN axes as they turn."


def opm_text(flight: Flight, number: int, as_xml: bool = False) -> str:
    """Of the satellite with that index."""
    satellite, events = flight.satellites[number], [own for own in flight.events if own.satellite == number]
    if not events:
        raise InputError(f"{satellite.name} has no start in this solution, so it has no OPM")
    start = events[0]
    velocity_km_s = np.subtract(start.velocity_km_s, start.impulse_km_s or 0.0)
    state = flight.j2000(np.array([start.position_km, velocity_km_s])).ravel().tolist()
    vector = {"EPOCH": flight.utc(start.time_s, 6)[0]} | {
        key: f"{own:.10f}" for key, own in zip(_AXES, state, strict=True)
    }
    area_m2, coefficient = satellite.drag or (0.0, 0.0)
    body = {"MASS": f"{start.mass_kg:.6f}", "SOLAR_RAD_AREA": "0.0", "SOLAR_RAD_COEFF": "0.0"}
    blocks: list[Block] = [
        ("stateVector", vector),
        ("spacecraftParameters", body | {"DRAG_AREA": f"{area_m2:.9f}", "DRAG_COEFF": f"{coefficient:.6f}"}),
    ]
    for before, burn in itertools.pairwise([start, *(own for own in events if own.impulse_km_s is not None)]):
        keywords = {"MAN_EPOCH_IGNITION": flight.utc(burn.time_s, 6)[0], "MAN_DURATION": f"{burn.duration_s:.6f}"}
        keywords |= {"MAN_DELTA_MASS": f"{min(burn.mass_kg - before.mass_kg, -1e-9):.9f}", "MAN_REF_FRAME": "RTN"}
        parts = {f"MAN_DV_{axis}": f"{1e-3 * m_s:z.12f}" for axis, m_s in enumerate(burn.impulse_rtn_m_s, 1)}
        blocks.append(("maneuverParameters", keywords | parts))
    return message_text("OPM", _COMMENT, object_keywords(satellite, "EME2000"), blocks, as_xml)
