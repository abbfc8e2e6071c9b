"""A solution's satellites and relays, as the report draws them."""

import itertools
from collections.abc import Sequence
from functools import partial

import numpy as np

from overflight.models.constants import Floats
from overflight.models.propagator.numerical import NumericalTrajectory
from overflight.problems.observation.scenario import RelaySatellite, Scenario
from overflight.problems.observation.solution.rows import Action, Row
from overflight.problems.observation.solution.trajectories import trajectory_of_relay, trajectory_of_rows
from overflight.report.flight import Arc, ArcChain

_DECAY_SEARCH_STEP_S = 120.0
_FARTHEST_KM = 1e6  # About where the Earth stops holding a satellite.


def satellite_trajectory(scenario: Scenario, name: str, rows: Sequence[Row]) -> ArcChain:
    """An arc for each coast and each finite burn. An impulse of zero, which only fills a gap, is no burn."""
    if not rows:
        return ArcChain(name, ())
    firsts = [index for index, row in enumerate(rows) if index == 0 or row.is_burn or row.action == Action.CUTOFF]
    ends_s = [*(rows[index].time_s for index in firsts[1:]), _last_time_s(scenario, rows[-1])]
    spans = zip(itertools.pairwise([*firsts, len(rows)]), ends_s, strict=True)
    arcs = [
        Arc(
            rows[first].time_s,
            end_s,
            partial(_in_orbit, trajectory_of_rows(scenario, rows[first:after], end_s)),
            rows[first].action == Action.IGNITION,
        )
        for (first, after), end_s in spans
    ]
    return ArcChain(name, tuple(arcs))


def relay_trajectory(scenario: Scenario, relay: RelaySatellite) -> ArcChain:
    end_s = scenario.tasks[-1].end_s
    return ArcChain(relay.name, (Arc(0.0, end_s, trajectory_of_relay(scenario, relay, end_s).states),))


def _last_time_s(scenario: Scenario, last_row: Row) -> float:
    """The mission's end, unless the satellite sinks below the least height after its last row, where no rule holds."""
    end_s = scenario.tasks[-1].end_s
    times_s = np.append(np.arange(last_row.time_s, end_s, _DECAY_SEARCH_STEP_S), end_s)
    heights_km = (
        np.linalg.norm(_in_orbit(trajectory_of_rows(scenario, [last_row], end_s), times_s)[:, :3], axis=1)
        - scenario.planet.radius_km
    )
    high_enough = np.logical_and.accumulate(
        heights_km >= scenario.satellites[last_row.satellite - 1].limits.min_height_km
    )
    return float(times_s[high_enough].max(initial=last_row.time_s))


def _in_orbit(trajectory: NumericalTrajectory, times_s: Floats) -> Floats:
    """The states, or NaN from when it hits the ground or leaves the Earth until the next row, as in an invalid file."""
    states, rows_s = trajectory.states(times_s), [arc.start_s for arc in trajectory.arcs]
    radii_km = np.hypot.reduce(states[:, :3], axis=1)
    in_orbit = (radii_km >= trajectory.forces.planet.radius_km) & (radii_km < _FARTHEST_KM) | np.isin(times_s, rows_s)
    if not in_orbit.all():
        for own in np.split(np.arange(len(times_s)), np.searchsorted(times_s, rows_s[1:])):
            states[own[~np.logical_and.accumulate(in_orbit[own])]] = np.nan
    return states
