"""Trajectories through a solution's rows, in the full model."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from overflight.models.constants import Floats
from overflight.models.propagator.integrator import sample
from overflight.problems.observation.scenario import RelaySatellite, Scenario
from overflight.problems.observation.solution.rows import Action, Row
from overflight.report.flight import Arc, Trajectory

_STEP_S = 10.0  # Within a metre of the verifier's flight.
_DECAY_SEARCH_STEP_S = 120.0
_FARTHEST_KM = 1e6  # About where the Earth stops holding a satellite.


def satellite_trajectory(scenario: Scenario, name: str, rows: Sequence[Row]) -> Trajectory:
    """An arc from each burn to the next. An impulse of zero, which only fills a gap, is no burn."""
    if not rows:
        return Trajectory(name, ())
    firsts = [index for index, row in enumerate(rows) if index == 0 or is_burn(row)]
    ends_s = [*(rows[index].time_s for index in firsts[1:]), _last_time_s(scenario, rows[-1])]
    spans = zip(itertools.pairwise([*firsts, len(rows)]), ends_s, strict=True)
    arcs = [Arc(rows[first].time_s, end_s, _Coast(scenario, rows[first:after])) for (first, after), end_s in spans]
    return Trajectory(name, tuple(arcs))


def relay_trajectory(scenario: Scenario, relay: RelaySatellite) -> Trajectory:
    def states(times_s: Floats) -> Floats:
        return sample(
            np.array(relay.start), np.ascontiguousarray(times_s), scenario.forces.without_drag(), 0.0, _STEP_S
        )

    return Trajectory(relay.name, (Arc(0.0, scenario.tasks[-1].end_s, states),))


def is_burn(row: Row) -> bool:
    return row.action == Action.IMPULSE and any(row.impulse_km_s)


@dataclass(frozen=True)
class _Coast:
    """Flies each time from the last row before it, so that the arc passes through every row as the file has it."""

    scenario: Scenario
    rows: Sequence[Row]

    def __call__(self, times_s: Floats) -> Floats:
        legs = np.split(times_s, np.searchsorted(times_s, [row.time_s for row in self.rows[1:]]))
        flown = [_fly(self.scenario, row, leg) for row, leg in zip(self.rows, legs, strict=True) if len(leg)]
        return np.vstack(flown)


def _fly(scenario: Scenario, row: Row, times_s: Floats) -> Floats:
    """NaN once the satellite has hit the ground or left the Earth, as it may in an invalid file."""
    drag_km2_kg = scenario.satellites[row.satellite - 1].drag_area_km2 / row.mass_kg
    state = np.array([*row.position_km, *row.velocity_km_s])
    states = sample(state, times_s - row.time_s, scenario.forces, drag_km2_kg, _STEP_S)
    radii_km = np.hypot.reduce(states[:, :3], axis=1)
    in_orbit = (radii_km >= scenario.planet.radius_km) & (radii_km < _FARTHEST_KM)
    states[~np.logical_and.accumulate(in_orbit | (times_s == row.time_s))] = np.nan
    return states


def _last_time_s(scenario: Scenario, last_row: Row) -> float:
    """The mission's end, unless the satellite sinks below the least height after its last row, where no rule holds."""
    end_s = scenario.tasks[-1].end_s
    times_s = np.append(np.arange(last_row.time_s, end_s, _DECAY_SEARCH_STEP_S), end_s)
    heights_km = np.linalg.norm(_fly(scenario, last_row, times_s)[:, :3], axis=1) - scenario.planet.radius_km
    high_enough = np.logical_and.accumulate(heights_km >= scenario.limits.min_height_km)
    return float(times_s[high_enough].max(initial=last_row.time_s))
