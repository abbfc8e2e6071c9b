"""Gradient descent on the shortfall, over every satellite's phase, height and date at once."""

import math
from typing import Any, NamedTuple

import numpy as np

from overflight.models.constants import Floats, Ints
from overflight.models.gdop import group_sites
from overflight.models.secular import secular_rates
from overflight.problems.constellation.design.catalogue import catalogue_of
from overflight.problems.constellation.design.fleet import Fleet, final_orbits, mid_service_s, orbits_of
from overflight.problems.constellation.design.shortfall import GRADIENT, Board, Softness, new_board, sweep
from overflight.problems.constellation.design.swarm import SWARM, load_orbits
from overflight.problems.constellation.scenario import Scenario

_MOMENTUM = 0.9
_SCALE_MEMORY = 50
"""Sweeps over which the size of a slope is averaged. With the momentum, this is Adam (Kingma and Ba, 2015)."""
_LIMIT_SHARE = 0.95  # of GDOP², for what the ridge and single precision hide
_TINY = 1e-12  # stands for a rate or a slope of zero in a divisor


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


class _Levers(NamedTuple):
    """How a satellite's variables turn into three angles, in which one size of step suits all."""

    arm_s: float
    """The typical time from the middle of service to a sample."""
    km_per_rad: Floats
    """The change of height that shifts the phase by a radian over that time."""
    node_rad_s: Floats
    """What a later climb does to the node."""
    cos_i: Floats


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
    climbs, levers = all_climbs[fleet.climb], _levers(scenario, board, fleet)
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
        slopes = _slopes(gradient, levers, fleet)
        mean += (1.0 - _MOMENTUM) * (slopes - mean)
        square += (slopes**2 - square) / min(number + 1, _SCALE_MEMORY)
        steps_rad = -math.radians(_between(stage.step_deg, progress)) * mean / (np.sqrt(square) + _TINY)
        fleet = _moved(fleet, climbs, levers, steps_rad)
    return fleet


def _levers(scenario: Scenario, board: Board, fleet: Fleet) -> _Levers:
    parking, final = catalogue_of(scenario).climbs["parking"][fleet.climb], orbits_of(scenario, fleet)
    node_before, _, _ = np.transpose([secular_rates(scenario.planet, *orbit[:3]) for orbit in parking])
    node_after, _, motion_rad_s = np.transpose([secular_rates(scenario.planet, *orbit[:3]) for orbit in final])
    arm_s = float(np.sqrt(np.mean((board.times_s - board.middle_s) ** 2)))
    node_rad_s = np.where(abs(node_before - node_after) > _TINY, node_before - node_after, _TINY)
    return _Levers(arm_s, -fleet.a_km / (1.5 * motion_rad_s * arm_s), node_rad_s, np.cos(final[:, 2]))


def _slopes(gradient: Any, levers: _Levers, fleet: Fleet) -> Floats:
    """By phase, drift and node. The node moves with the phase set back, so that the satellite goes across its track."""
    drift = gradient["drift"] / levers.arm_s + gradient["scale"] * levers.km_per_rad / fleet.a_km
    return np.array([gradient["phase"], drift, gradient["node"] - levers.cos_i * gradient["phase"]])


def _moved(fleet: Fleet, climbs: Any, levers: _Levers, steps_rad: Floats) -> Fleet:
    phase_rad, drift_rad, node_rad = steps_rad
    a_km = np.minimum(np.maximum(fleet.a_km + drift_rad * levers.km_per_rad, climbs["low_km"]), climbs["top_km"])
    date_s = np.minimum(
        np.maximum(fleet.date_s + node_rad / levers.node_rad_s, climbs["earliest_s"]), climbs["latest_s"]
    )
    set_back_rad = levers.cos_i * levers.node_rad_s * (date_s - fleet.date_s)
    return Fleet(fleet.climb, a_km, date_s, fleet.phase_rad + phase_rad - set_back_rad)


def _between(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** progress)
