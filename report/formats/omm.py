"""A satellite's last orbit as an Orbit Mean-Elements Message for SGP4: version 2.0 of CCSDS 502.0."""

import math
import xml.etree.ElementTree as ElementTree
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from overflight.models.constants import DAY_S
from overflight.models.propagator.numerical import REENTRY_KM
from overflight.models.sgp4_fit import fit_elements
from overflight.models.sidereal import mod_from_j2000
from overflight.problems.errors import InputError
from overflight.report.clock import epoch_on
from overflight.report.flight import Flight
from overflight.report.formats.ccsds import keyword_lines, object_keywords, origin_keywords

_SPAN_S, _SAMPLES = 3 * DAY_S, 347  # a prime, so that they fall all round the orbit
_FIRST_OWN_NUMBER = 80_000  # catalogues leave the numbers from here on to their users


class OmmParts(NamedTuple):
    """Keywords and values, by the block that they stand in."""

    comment: str
    header: dict[str, str]
    metadata: dict[str, str]
    mean_elements: dict[str, str]
    tle_parameters: dict[str, str]


def omm_text(flight: Flight, number: int, as_xml: bool = False) -> str:
    """Of the satellite with that index."""
    comment, header, metadata, *data = _parts(flight, number)
    if not as_xml:
        lines = ["CCSDS_OMM_VERS = 2.0", f"COMMENT {comment}", *keyword_lines(header | metadata | data[0] | data[1])]
        return "\n".join(lines) + "\n"
    root = ElementTree.Element("ndm")
    message = ElementTree.SubElement(root, "omm", id="CCSDS_OMM_VERS", version="2.0")
    _add(message, "header", {"COMMENT": comment} | header)
    _add(segment := _add(_add(message, "body", {}), "segment", {}), "metadata", metadata)
    holder = _add(segment, "data", {})
    for name, block in zip(("meanElements", "tleParameters"), data, strict=True):
        _add(holder, name, block)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _add(parent: ElementTree.Element, name: str, values: dict[str, str]) -> ElementTree.Element:
    block = ElementTree.SubElement(parent, name)
    for key, value in values.items():
        ElementTree.SubElement(block, key).text = value
    return block


def _parts(flight: Flight, number: int) -> OmmParts:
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
    return OmmParts(
        f"A planned orbit. SGP4 follows it within {worst_km:.2f} km for {times_s[count - 1] / DAY_S:.2g} days.",
        origin_keywords(),
        object_keywords(satellite, "TEME") | {"MEAN_ELEMENT_THEORY": "SGP4"},
        {"EPOCH": f"{moment:%Y-%m-%dT%H:%M:%S.%f}", "MEAN_MOTION": f"{own.motion_rad_min * 1440 / math.tau:.10f}"}
        | {"ECCENTRICITY": f"{own.e:.9f}"}
        | {key: f"{math.degrees(angle_rad):.7f}" for key, angle_rad in angles},
        {"EPHEMERIS_TYPE": "0", "CLASSIFICATION_TYPE": "U"}
        | {"NORAD_CAT_ID": str(satellite.catalogue_number or _FIRST_OWN_NUMBER + number + 1)}
        | {"ELEMENT_SET_NO": "1", "REV_AT_EPOCH": "0", "BSTAR": f"{own.bstar:.8E}"}
        | {"MEAN_MOTION_DOT": "0.0", "MEAN_MOTION_DDOT": "0.0"},
    )
