"""Gradient descent on the constraint violation, over every satellite's phase, height and date at once."""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.constants import Ints
from overflight.problems.constellation.design.arrays import Records
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.fleet import Fleet, final_orbits, mid_service_s, orbits_of
from overflight.problems.constellation.design.sensitivities import sensitivities_of
from overflight.problems.constellation.design.state_batch import STATE_BATCH, load_orbits
from overflight.problems.constellation.design.violation import GRADIENT, SampleGrid, Smoothing, new_grid, sweep
from overflight.problems.constellation.scenario import Scenario

_MOMENTUM = 0.9
_SCALE_MEMORY = 50
"""Sweeps over which the size of a slope is averaged. With the momentum, this is Adam (Kingma and Ba, 2015)."""
_LIMIT_SHARE = 0.95  # of GDOP², for what the ridge and single precision hide
_TINY = 1e-12  # stands for a slope of zero in a divisor


class DescentStage(NamedTuple):
    """A stretch of descent. Each pair runs from its first value to its second, geometrically."""

    sweeps: int
    step_deg: tuple[float, float]
    ramp_deg: tuple[float, float]
    below: tuple[float, float]
    """The share of the ramp that lies below the mask."""
    margin: tuple[float, float]
    """The limit over the threshold, in GDOP²."""
    stride: int
    memory: int = 0
    growth: float = 0.0
    """These three are as in `Smoothing`. A stage with growth ends as soon as no cell is over the limit."""


def grid_for(scenario: Scenario, cities: Ints) -> SampleGrid:
    sites = scenario.sites_of(cities)
    times_s, sidereal_rad = scenario.sample_times_s, scenario.sample_sidereal_rad
    return new_grid(sites, np.ones(len(cities)), times_s, sidereal_rad, mid_service_s(scenario))


def smoothing_at(scenario: Scenario, stage: DescentStage, progress: float) -> Smoothing:
    """The smoothed rules when the share `progress` of a stage is done."""
    ramp_rad, limit = math.radians(_between(stage.ramp_deg, progress)), scenario.max_gdop**2
    lowest_rad = scenario.mask_rad - _between(stage.below, progress) * ramp_rad
    ramp = math.sin(lowest_rad + ramp_rad) - math.sin(lowest_rad)
    threshold = limit / _between(stage.margin, progress)
    return Smoothing(lowest_rad, ramp, threshold, limit * _LIMIT_SHARE, stage.stride, stage.memory, stage.growth)


def violation_of(scenario: Scenario, grid: SampleGrid, fleet: Fleet, smoothing: Smoothing) -> tuple[float, Records]:
    """The constraint violation over every sample, and its `GRADIENT` records."""
    states, gradient = np.zeros(1, STATE_BATCH), np.zeros(fleet.size, GRADIENT)
    load_orbits(scenario.planet, orbits_of(scenario, fleet), states)
    return sweep(grid, states, smoothing._replace(stride=1, growth=0.0), 0, gradient)[0], gradient


def descend(scenario: Scenario, grid: SampleGrid, fleet: Fleet, stage: DescentStage) -> Fleet:
    planet, all_transfers = scenario.planet, catalogue_of(scenario).transfers
    sensitivities = sensitivities_of(scenario, fleet)
    mean, square, states = np.zeros((3, fleet.size)), np.zeros((3, fleet.size)), np.zeros(1, STATE_BATCH)
    grid.active_until[:] = -1
    feasible_sweeps = 0
    for number in range(stage.sweeps):
        progress, gradient = number / stage.sweeps, np.zeros(fleet.size, GRADIENT)
        load_orbits(planet, final_orbits(planet, all_transfers, fleet, scenario.construction_s, grid.middle_s), states)
        _, over_limit = sweep(grid, states, smoothing_at(scenario, stage, progress), number, gradient)
        feasible_sweeps = 0 if over_limit else feasible_sweeps + 1
        if stage.growth and feasible_sweeps >= stage.stride:
            break
        slopes = sensitivities.by_angle(gradient, fleet)
        mean += (1.0 - _MOMENTUM) * (slopes - mean)
        square += (slopes**2 - square) / min(number + 1, _SCALE_MEMORY)
        steps_rad = -math.radians(_between(stage.step_deg, progress)) * mean / (np.sqrt(square) + _TINY)
        fleet = sensitivities.moved(fleet, steps_rad)
    return fleet


def _between(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** progress)
