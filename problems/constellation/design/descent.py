"""Gradient descent on the shortfall, over every satellite's phase, height and date at once."""

import math
from typing import Any, NamedTuple

import numpy as np

from overflight.models.constants import Ints
from overflight.models.gdop import group_sites
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.fleet import Fleet, final_orbits, mid_service_s, orbits_of
from overflight.problems.constellation.design.levers import levers_of
from overflight.problems.constellation.design.shortfall import GRADIENT, Board, Softness, new_board, sweep
from overflight.problems.constellation.design.swarm import SWARM, load_orbits
from overflight.problems.constellation.scenario import Scenario

_MOMENTUM = 0.9
_SCALE_MEMORY = 50
"""Sweeps over which the size of a slope is averaged. With the momentum, this is Adam (Kingma and Ba, 2015)."""
_LIMIT_SHARE = 0.95  # of GDOP², for what the ridge and single precision hide
_TINY = 1e-12  # stands for a slope of zero in a divisor


class Stage(NamedTuple):
    """A stretch of descent. Each pair runs from its first value to its second, geometrically."""

    sweeps: int
    step_deg: tuple[float, float]
    ramp_deg: tuple[float, float]
    below: tuple[float, float]
    """The share of the ramp that lies below the mask."""
    margin: tuple[float, float]
    """The limit over the goal, in GDOP²."""
    stride: int
    memory: int = 0
    growth: float = 0.0
    """These three are as in `Softness`. A stage with growth ends as soon as no cell breaks the limit."""


def board_for(scenario: Scenario, cities: Ints) -> Board:
    sites = group_sites(scenario.ups[cities], scenario.planet.radius_km, scenario.mask_rad)
    times_s, sidereal_rad = scenario.sample_times_s, scenario.sample_sidereal_rad
    return new_board(sites, np.ones(len(cities)), times_s, sidereal_rad, mid_service_s(scenario))


def softness(scenario: Scenario, stage: Stage, progress: float) -> Softness:
    """The softened rules when the share `progress` of a stage is done."""
    ramp_rad, limit = math.radians(_between(stage.ramp_deg, progress)), scenario.max_gdop**2
    lowest_rad = scenario.mask_rad - _between(stage.below, progress) * ramp_rad
    ramp = math.sin(lowest_rad + ramp_rad) - math.sin(lowest_rad)
    goal = limit / _between(stage.margin, progress)
    return Softness(lowest_rad, ramp, goal, limit * _LIMIT_SHARE, stage.stride, stage.memory, stage.growth)


def shortfall_of(scenario: Scenario, board: Board, fleet: Fleet, soft: Softness) -> tuple[float, Any]:
    """The loss over every sample, and its `GRADIENT` records."""
    swarm, gradient = np.zeros(1, SWARM), np.zeros(fleet.size, GRADIENT)
    load_orbits(scenario.planet, orbits_of(scenario, fleet), swarm)
    return sweep(board, swarm, soft._replace(stride=1, growth=0.0), 0, gradient)[0], gradient


def descend(scenario: Scenario, board: Board, fleet: Fleet, stage: Stage) -> Fleet:
    planet, all_climbs = scenario.planet, catalogue_of(scenario).climbs
    levers = levers_of(scenario, fleet)
    mean, square, swarm = np.zeros((3, fleet.size)), np.zeros((3, fleet.size)), np.zeros(1, SWARM)
    board.watched_until[:] = -1
    quiet_sweeps = 0
    for number in range(stage.sweeps):
        progress, gradient = number / stage.sweeps, np.zeros(fleet.size, GRADIENT)
        load_orbits(planet, final_orbits(planet, all_climbs, fleet, scenario.construction_s, board.middle_s), swarm)
        _, broken = sweep(board, swarm, softness(scenario, stage, progress), number, gradient)
        quiet_sweeps = 0 if broken else quiet_sweeps + 1
        if stage.growth and quiet_sweeps >= stage.stride:
            break
        slopes = levers.slopes(gradient, fleet)
        mean += (1.0 - _MOMENTUM) * (slopes - mean)
        square += (slopes**2 - square) / min(number + 1, _SCALE_MEMORY)
        steps_rad = -math.radians(_between(stage.step_deg, progress)) * mean / (np.sqrt(square) + _TINY)
        fleet = levers.moved(fleet, steps_rad)
    return fleet


def _between(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** progress)
