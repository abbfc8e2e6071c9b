"""A satellite's last orbit as an Orbit Mean-Elements Message for SGP4: version 2.0 of CCSDS 502.0."""

import math
from datetime import timedelta

import numpy as np

from overflight.models.constants import DAY_S
from overflight.models.propagator.numerical import REENTRY_KM
from overflight.models.sgp4_fit import fit_elements
from overflight.models.sidereal import mod_from_j2000
from overflight.problems.errors import InputError
from overflight.report.clock import epoch_on
from overflight.report.flight import Flight
from overflight.report.formats.ccsds import message_text, object_keywords

_SPAN_S, _SAMPLES = 3 * DAY_S, 347  # a prime, so that they fall all round the orbit
_FIRST_OWN_NUMBER = 80_000  # catalogues leave the numbers from here on to their users


def omm_text(flight: Flight, number: int, as_xml: bool = False) -> str:
    """Of the satellite with that index."""
    satellite = flight.satellites[number]
    arc = satellite.arcs[-1]
    start_s = float(math.ceil(max(arc.start_s, flight.service_s)))
    times_s, moment = np.linspace(0.0, _SPAN_S, _SAMPLES + 1), flight.epoch + timedelta(seconds=start_s)
    states = arc.states(start_s + times_s)
    is_up = np.linalg.norm(states[:, :3], axis=1) > flight.planet.radius_km + REENTRY_KM
    if (count := int(np.logical_and.accumulate(is_up).sum())) < _SAMPLES // 8:
        raise InputError(f"{satellite.name} comes down within hours of its last burn, so it has no element set")
    inertial = flight.j2000(states[:count].reshape(-1, 2, 3))
    of_date = mod_from_j2000(inertial, epoch_on(moment, "tt")).reshape(-1, 6)
    own, worst_km = fit_elements(moment, times_s[:count], of_date, flight.planet.mu_km3_s2)
    angles_rad = own.i_rad, own.raan_rad, own.argp_rad, own.mean_anomaly_rad
    angles = zip(("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY"), angles_rad, strict=True)
    elements = {
        "EPOCH": f"{moment:%Y-%m-%dT%H:%M:%S.%f}",
        "MEAN_MOTION": f"{own.motion_rad_min * 1440 / math.tau:.10f}",
    }
    elements |= {"ECCENTRICITY": f"{own.e:.9f}"} | {key: f"{math.degrees(angle_rad):.7f}" for key, angle_rad in angles}
    parameters = (
        {"EPHEMERIS_TYPE": "0", "CLASSIFICATION_TYPE": "U"}
        | {"NORAD_CAT_ID": str(satellite.catalogue_number or _FIRST_OWN_NUMBER + number + 1)}
        | {"ELEMENT_SET_NO": "1", "REV_AT_EPOCH": "0", "BSTAR": f"{own.bstar:.8E}"}
        | {"MEAN_MOTION_DOT": "0.0", "MEAN_MOTION_DDOT": "0.0"}
    )
    comment = f"A planned orbit. SGP4 follows it within {worst_km:.2f} km for {times_s[count - 1] / DAY_S:.2g} days."
    metadata = object_keywords(satellite, "TEME") | {"MEAN_ELEMENT_THEORY": "SGP4"}
    return message_text("OMM", comment, metadata, [("meanElements", elements), ("tleParameters", parameters)], as_xml)
