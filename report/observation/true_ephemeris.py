"""The high-fidelity flights as Orbit Ephemeris Messages."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from overflight.problems.observation.refly.ephemerides import LEAST_SAMPLES, TrueFlight
from overflight.problems.observation.refly.reflight import ReflightRequest
from overflight.report.export import write_each
from overflight.report.flight import ArcChain, Flight
from overflight.report.formats.oem import Segment, text_of_segments

_SAME_S = 1e-3


def write_true_flights(flight: Flight, flown: Sequence[TrueFlight], request: ReflightRequest, path: Path) -> list[Path]:
    """A file for each satellite. `flight` is the planned one."""
    errors = request.errors
    comments = ["The plan, flown with 40x40 gravity, the Sun, the Moon, radiation pressure and NRLMSISE-00."]
    comments += [
        f"The covariance is that of {request.samples} flights about this one, with assumed standard errors:",
        f"{errors.burn_percent:g}% and {errors.pointing_deg:g} deg in each burn, {errors.density_percent:g}% in the "
        f"density and {errors.start_km:g} km in the start. It is no orbit determination's.",
    ] * (request.samples >= LEAST_SAMPLES)

    def text_of(number: int) -> str:
        chain = flight.satellites[number]
        return text_of_segments(flight, chain, comments, _segments(chain, flown[number]))

    return write_each(flight, path / "ephemeris.oem" if path.is_dir() else path, ".oem", text_of)


def _segments(chain: ArcChain, flown: TrueFlight) -> Iterator[Segment]:
    """One for each of the plan's arcs. Of two states at one time, an arc starts with the second."""
    times_s, states = flown.ephemeris
    for arc in (arc for arc in chain.arcs if not arc.is_instant):
        first = max(int(np.searchsorted(times_s, arc.start_s + 1e-6)) - 1, 0)
        nodes = np.arange(first, min(int(np.searchsorted(times_s, arc.end_s - 1e-6)) + 1, len(times_s)))
        nodes = nodes[np.diff(times_s[nodes], prepend=-1.0) > 0.5 * _SAME_S]
        own = np.isin(flown.nodes, nodes)
        if len(nodes) > 1:
            covariances = list(zip(times_s[flown.nodes[own]].tolist(), flown.covariances[own], strict=True))
            yield Segment(times_s[nodes], states[nodes], arc.is_burn, covariances)
