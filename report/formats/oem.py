"""A trajectory as an Orbit Ephemeris Message: version 2.0 of CCSDS 502.0, in its keyword = value notation.

The `oem` package reads these files in our tests. It does not write them: it would bring astropy along, and make an
object of every epoch.
"""

from collections.abc import Iterator

import numpy as np

from overflight.report.flight import INTERPOLATION_DEGREE, Arc, ArcChain, Flight
from overflight.report.formats.ccsds import keyword_lines, object_keywords, origin_keywords

_SAMPLES_PER_TURN = 48  # About 2 minutes in a low orbit, which interpolates to better than a metre.
_EPOCH_DECIMALS = 6
_STATE_LAYOUT = "%s %.7f %.7f %.7f %.10f %.10f %.10f"


def oem_text(flight: Flight, trajectory: ArcChain) -> str:
    """The message, with a segment for each arc, so that no reader interpolates across a burn."""
    header = [
        "CCSDS_OEM_VERS = 2.0",
        "COMMENT A planned trajectory for mission design, not for flight operations.",
        f"COMMENT Flown in {'TEME' if flight.is_teme else 'the mean equator and equinox'} of {flight.utc(0.0)[0]} UTC,",
        "COMMENT and turned from there to EME2000 by the IAU 1976 precession.",
        *keyword_lines(origin_keywords()),
    ]
    segments = ["\n".join(_segment(flight, trajectory, arc)) for arc in trajectory.arcs if not arc.is_instant]
    return "\n\n".join(["\n".join(header), *segments]) + "\n"


def _segment(flight: Flight, trajectory: ArcChain, arc: Arc) -> Iterator[str]:
    times_s, states = flight.sample(arc, _SAMPLES_PER_TURN)
    stamps = flight.utc(times_s, _EPOCH_DECIMALS)
    yield "META_START"
    if arc.is_burn:
        yield f"COMMENT A burn of {arc.end_s - arc.start_s:.3f} s, from ignition at START_TIME to cut-off at STOP_TIME."
    yield from keyword_lines(object_keywords(trajectory, "EME2000"))
    yield f"START_TIME = {stamps[0]}"
    yield f"STOP_TIME = {stamps[-1]}"
    yield "INTERPOLATION = LAGRANGE"
    yield f"INTERPOLATION_DEGREE = {INTERPOLATION_DEGREE}"
    yield "META_STOP"
    yield ""
    turned = flight.j2000(np.reshape(states, (-1, 2, 3))).reshape(-1, 6)
    for stamp, state in zip(stamps, turned.tolist(), strict=True):
        yield _STATE_LAYOUT % (stamp, *state)
