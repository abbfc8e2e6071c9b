"""A trajectory as an Orbit Ephemeris Message: version 2.0 of CCSDS 502.0, in its keyword = value notation.

The `oem` package reads these files in our tests. It does not write them: it would bring astropy along, and make an
object of every epoch.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats
from overflight.report.flight import INTERPOLATION_DEGREE, ArcChain, Flight
from overflight.report.formats.ccsds import keyword_lines, object_keywords, origin_keywords

_SAMPLES_PER_TURN = 48  # About 2 minutes in a low orbit, which interpolates to better than a metre.
_EPOCH_DECIMALS = 6
_STATE_LAYOUT = "%s %.7f %.7f %.7f %.10f %.10f %.10f"


class Segment(NamedTuple):
    """A coast or a finite burn, in the flight's own axes."""

    times_s: Floats
    states: Floats
    is_burn: bool
    covariances: Sequence[tuple[float, Floats]] = ()
    """At some of the times."""


def oem_text(flight: Flight, trajectory: ArcChain) -> str:
    """The message, with a segment for each arc, so that no reader interpolates across a burn."""
    comments = [
        "A planned trajectory for mission design, not for flight operations.",
        f"Flown in {'TEME' if flight.is_teme else 'the mean equator and equinox'} of {flight.utc(0.0)[0]} UTC,",
        "and turned from there to EME2000 by the IAU 1976 precession.",
    ]
    arcs = (arc for arc in trajectory.arcs if not arc.is_instant)
    segments = (Segment(*flight.sample(arc, _SAMPLES_PER_TURN), arc.is_burn) for arc in arcs)
    return text_of_segments(flight, trajectory, comments, segments)


def text_of_segments(flight: Flight, trajectory: ArcChain, comments: Sequence[str], segments: Iterable[Segment]) -> str:
    header = ["CCSDS_OEM_VERS = 2.0", *(f"COMMENT {own}" for own in comments), *keyword_lines(origin_keywords())]
    return "\n\n".join(map("\n".join, [header, *(_lines(flight, trajectory, own) for own in segments)])) + "\n"


def _lines(flight: Flight, trajectory: ArcChain, segment: Segment) -> Iterator[str]:
    times_s, stamps = segment.times_s, flight.utc(segment.times_s, _EPOCH_DECIMALS)
    yield "META_START"
    if segment.is_burn:
        yield f"COMMENT A burn of {np.ptp(times_s):.3f} s, from ignition at START_TIME to cut-off at STOP_TIME."
    yield from keyword_lines(object_keywords(trajectory, "EME2000"))
    yield f"START_TIME = {stamps[0]}"
    yield f"STOP_TIME = {stamps[-1]}"
    yield "INTERPOLATION = LAGRANGE"
    yield f"INTERPOLATION_DEGREE = {min(INTERPOLATION_DEGREE, len(times_s) - 1)}"
    yield "META_STOP"
    yield ""
    turned = flight.j2000(np.reshape(segment.states, (-1, 2, 3))).reshape(-1, 6)
    for stamp, state in zip(stamps, turned.tolist(), strict=True):
        yield _STATE_LAYOUT % (stamp, *state)
    if segment.covariances:
        turn = np.kron(np.eye(2), flight.j2000(np.eye(3)).T)
        yield from ("", "COVARIANCE_START")
        for time_s, matrix in segment.covariances:
            yield from keyword_lines({"EPOCH": flight.utc(time_s, _EPOCH_DECIMALS)[0], "COV_REF_FRAME": "EME2000"})
            for count, row in enumerate((turn @ matrix @ turn.T).tolist(), 1):
                yield " ".join(f"{own:.15e}" for own in row[:count])
        yield "COVARIANCE_STOP"
