"""Each satellite's whole flight in the high-fidelity model, with the covariance of the flights that have errors."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.orbits import axes_of_each
from overflight.models.propagator.ephemeris import Ephemeris
from overflight.models.propagator.high_fidelity import inertial_states
from overflight.problems.observation.refly.flights import Sample, fly_numerically, frame_of
from overflight.problems.observation.refly.reflight import Part, ReflightRequest, RunTasks, batches_of, fly_satellite
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.solution.rows import Row

LEAST_SAMPLES = 7
"""Fewer give no covariance of full rank."""
_NODES_APART = 10


class TrueFlight(NamedTuple):
    """In the mean equator and equinox of the epoch. A time comes twice where two stretches of the flight meet."""

    ephemeris: Ephemeris
    nodes: Ints
    covariances: Floats
    """At those nodes, about the flight itself."""


def true_flights(
    scenario: Scenario, rows: Sequence[Row], request: ReflightRequest, run: RunTasks
) -> Iterator[TrueFlight]:
    tasks = []
    for number, satellite in enumerate(scenario.satellites, 1):
        own, is_fitted = (
            [row for row in rows if row.satellite == number],
            not (request.exact_start or satellite.start_is_true_state),
        )
        tasks.append(partial(fly_satellite, scenario, own, is_fitted, scenario.tasks[-1].end_s))
    for part in list(run("Flying to the end", tasks)):
        times_s, states = part.flight.times_s, inertial_states(frame_of(scenario), part.flight)
        is_single = np.diff(times_s, prepend=-1.0) * np.diff(times_s, append=np.inf) > 0
        nodes = np.flatnonzero(is_single & (np.arange(len(times_s)) % _NODES_APART == 0))
        nodes = nodes if request.samples >= LEAST_SAMPLES else nodes[:0]
        batches = [partial(_moments, part, request, own, times_s[nodes]) for own in batches_of(part, request.samples)]
        local = sum(run("Sampling its errors", batches * bool(len(nodes))), np.zeros((len(nodes), 6, 6))) / (
            request.samples or 1
        )
        axes = _axes(states[nodes])
        is_up = np.isfinite(local).all(axis=(1, 2))
        yield TrueFlight(Ephemeris(times_s, states), nodes[is_up], (axes.mT @ local @ axes)[is_up])


def _moments(part: Part, request: ReflightRequest, numbers: range, times_s: Floats) -> Floats:
    """The sum of the squares of these samples' departures, in the orbit's own axes."""
    fly = partial(fly_numerically, part.scenario, part.flight_plan, part.density_ratios)
    plain = fly([Sample.without_errors(part.flight_plan)]).at(times_s)[0]
    apart = np.einsum("tij,stj->sti", _axes(plain), fly(part.draw(request, numbers)).at(times_s) - plain)
    moments: Floats = np.einsum("sti,stj->tij", apart, apart)
    return moments


def _axes(states: Floats) -> Floats:
    """For a position and a velocity together."""
    turns = np.zeros((len(states), 6, 6))
    turns[:, :3, :3] = turns[:, 3:, 3:] = axes_of_each(states[:, :3], states[:, 3:])
    return turns
