"""A trajectory as an Orbit Ephemeris Message: version 2.0 of CCSDS 502.0, in its keyword = value notation.

The `oem` package reads these files in our tests. It does not write them: it would bring astropy along, and make an
object of every epoch.
"""

import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from overflight.models.sidereal import j2000_from_mod
from overflight.report.clock import epoch_on
from overflight.report.flight import INTERPOLATION_DEGREE, Arc, ArcChain, Flight

_SAMPLES_PER_TURN = 48  # About 2 minutes in a low orbit, which interpolates to better than a metre.
_EPOCH_DECIMALS = 6
_STATE_LAYOUT = "%s %.7f %.7f %.7f %.10f %.10f %.10f"
_LONGEST_NAME = 200  # A line has at most 254 characters.


def oem_text(flight: Flight, trajectory: ArcChain) -> str:
    """The message, with a segment for each arc, so that no reader interpolates across a burn."""
    header = [
        "CCSDS_OEM_VERS = 2.0",
        "COMMENT A planned trajectory for mission design, not for flight operations.",
        f"COMMENT Flown in the mean equator and equinox of {flight.utc(0.0)[0]} UTC,",
        "COMMENT and turned from there to EME2000 by the IAU 1976 precession.",
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = OVERFLIGHT",
    ]
    name = _ascii(trajectory.name)
    segments = ["\n".join(_segment(flight, name, arc)) for arc in trajectory.arcs if not arc.is_instant]
    return "\n\n".join(["\n".join(header), *segments]) + "\n"


def _segment(flight: Flight, name: str, arc: Arc) -> Iterator[str]:
    times_s, states = flight.sample(arc, _SAMPLES_PER_TURN)
    stamps = flight.utc(times_s, _EPOCH_DECIMALS)
    yield "META_START"
    yield f"OBJECT_NAME = {name}"
    yield "OBJECT_ID = UNKNOWN"
    yield "CENTER_NAME = EARTH"
    yield "REF_FRAME = EME2000"
    yield "TIME_SYSTEM = UTC"
    yield f"START_TIME = {stamps[0]}"
    yield f"STOP_TIME = {stamps[-1]}"
    yield "INTERPOLATION = LAGRANGE"
    yield f"INTERPOLATION_DEGREE = {INTERPOLATION_DEGREE}"
    yield "META_STOP"
    yield ""
    # The model's axes stand still at the epoch, so one rotation serves all positions and velocities.
    turned = j2000_from_mod(np.reshape(states, (-1, 2, 3)), epoch_on(flight.epoch, "tt")).reshape(-1, 6)
    for stamp, state in zip(stamps, turned.tolist(), strict=True):
        yield _STATE_LAYOUT % (stamp, *state)


def _ascii(name: str) -> str:
    """The standard allows printable ASCII only: accents are dropped, and other characters spelt as in U+5317."""
    letters = unicodedata.normalize("NFKD", " ".join(name.split()))
    spelt = (c if " " <= c <= "~" else f"U+{ord(c):04X}" for c in letters if not unicodedata.combining(c))
    return "".join(spelt)[:_LONGEST_NAME].strip() or "UNKNOWN"
