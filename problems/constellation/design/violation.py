"""A smooth measure of how far a constellation violates the GDOP constraint, with its gradient.

True GDOP jumps when a satellite rises, and is infinite with three in view. Here a satellite's term in HᵀH fades in
over a ramp of elevation, and a small ridge keeps the matrix regular. Each city and sample whose GDOP² passes a
threshold adds multiplier × ln²(GDOP²/threshold). A multiplier grows while GDOP stays over the limit there.

A cell is a block of cities at one sample. Most are far from the limit, so a sweep visits the active cells, which have
lately had a violation, and of the rest only every `stride`-th sample.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from overflight.models.compilation import kernel, single
from overflight.models.constants import Floats, Vector
from overflight.models.gdop import (
    BLOCK,
    NORMAL_FIELDS,
    SiteBlocks,
    add_direction,
    adjugate_of,
    centred,
    inverse_spread,
    times,
)
from overflight.problems.constellation.design.arrays import Record, Records, Singles
from overflight.problems.constellation.design.state_batch import propagate
from overflight.problems.constellation.settings import MAX_SATELLITES

_INVERSE_FIELDS = ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")
CITY_BLOCK = np.dtype(
    [
        (name, np.float32, BLOCK)
        for name in ("up_x", "up_y", "up_z", "at_x", "at_y", "at_z", "weight", *NORMAL_FIELDS, *_INVERSE_FIELDS)
    ]
    + [(name, np.float32, BLOCK) for name in ("mean_x", "mean_y", "mean_z", "share", "gdop_squared", "by_square")]
    + [(name, np.float32, BLOCK) for name in ("by_x", "by_y", "by_z")]
    + [("centre", np.float32, 3), ("spread_rad", np.float32), ("edge", np.float32, 2), ("padding", np.float32, 10)]
    + [("near", np.uint32, MAX_SATELLITES)]
)
"""Cities: their normals, places and weights.

The rest is room to work on one sample: HᵀH, the parts of its inverse, GDOP², and the violation's derivatives by GDOP²
(`by_square`) and by one satellite's position (`by_x`, `by_y`, `by_z`).
"""

GRADIENT = np.dtype([(name, np.float64) for name in ("phase", "drift", "node", "scale")])
"""The violation's derivatives by a satellite's phase, by the phase's rate (per second), by the node and by ln a."""

_RIDGE = 0.03
"""Over the limit, this is added to the scatter's diagonal. GDOP² is then 3% low at the limit, and never infinite."""

_Ramp = tuple[float, float]
"""The sine of the lowest elevation, and the ramp's slope."""


class Smoothing(NamedTuple):
    """How the rules are smoothed, and how a sweep samples them."""

    lowest_rad: float
    """The elevation at which a satellite starts to count."""
    ramp: float
    """It counts in full once the sine of its elevation has gained this. Between, its weight is the share cubed."""
    threshold: float
    limit: float
    """These two are squares of GDOP."""
    stride: int
    memory: int
    """For this many sweeps after a violation, a cell is always visited."""
    growth: float
    """What a multiplier gains in a sweep that finds GDOP over the limit."""


class SampleGrid(NamedTuple):
    """The cities and samples, and what the sweeps have learnt of them."""

    blocks: Records
    times_s: Floats
    sidereal_turns: Floats
    middle_s: float
    multipliers: Singles
    """By sample, block and place in the block."""
    active_until: NDArray[np.int32]
    """By sample and block: the sweep up to which the cell is always visited."""


def new_grid(sites: SiteBlocks, weight: Floats, times_s: Floats, sidereal_rad: Floats, middle_s: float) -> SampleGrid:
    blocks = np.zeros(len(sites.blocks), CITY_BLOCK)
    for name in ("up_x", "up_y", "up_z", "centre"):
        blocks[name] = sites.blocks[name]
    for axis in "xyz":
        blocks[f"at_{axis}"] = sites.blocks[f"{axis}_km"] / sites.radius_km
    blocks["spread_rad"] = sites.mask_rad - np.arctan2(sites.blocks["horizon_sin"], sites.blocks["horizon_cos"])
    blocks["weight"] = (weight / np.bincount(sites.members.ravel()))[sites.members]
    cells = (len(times_s), len(blocks))
    multipliers = np.ones((*cells, BLOCK), np.float32)
    return SampleGrid(blocks, times_s, sidereal_rad / math.tau, middle_s, multipliers, np.full(cells, -1, np.int32))


@kernel
def sweep(grid: SampleGrid, batch: Records, smoothing: Smoothing, number: int, gradient: Records) -> tuple[float, int]:
    """Sweep `number`: returns the violation, and how many pairs of a city and a sample are over the limit.

    It adds to `gradient`, which has a record for each satellite.
    """
    cos_lowest, ramp, ridge = prepare(grid, smoothing)
    states, violation, over_limit = batch[0], 0.0, 0
    for sample in range(len(grid.times_s)):
        due, propagated = (sample + number) % smoothing.stride == 0, False
        for index in range(len(grid.blocks)):
            if not due and grid.active_until[sample, index] < number:
                continue
            if not propagated:
                propagate(states, grid.times_s[sample], grid.sidereal_turns[sample], cos_lowest)
                propagated = True
            block = grid.blocks[index]
            near = solve_cell(block, states, ramp, ridge)
            cell_violation, cell_over_limit = _cell_violation(block, grid.multipliers[sample, index], smoothing)
            violation, over_limit = violation + cell_violation, over_limit + cell_over_limit
            if cell_violation > 0.0:
                grid.active_until[sample, index] = number + smoothing.memory
                _add_gradient(block, states, near, ramp, grid.times_s[sample] - grid.middle_s, gradient)
    return violation, over_limit


@kernel
def prepare(grid: SampleGrid, smoothing: Smoothing) -> tuple[float, _Ramp, float]:
    """Set each block's horizon. Returns the cosine of the lowest elevation, the ramp and the ridge."""
    for index in range(len(grid.blocks)):
        _set_horizon(grid.blocks[index], smoothing.lowest_rad)
    ramp = (single(math.sin(smoothing.lowest_rad)), single(1.0 / smoothing.ramp))
    return single(math.cos(smoothing.lowest_rad)), ramp, single(_RIDGE / smoothing.limit)


@kernel
def solve_cell(block: Record, states: Record, ramp: _Ramp, ridge: float) -> int:
    """Fill the block's HᵀH, its inverse and GDOP² for propagated states. Returns how many satellites are near."""
    near = find_near(block, states)
    _sum_directions(block, states, near, ramp, ridge)
    _invert(block, ridge)
    return near


@kernel
def _set_horizon(block: Record, lowest_rad: float) -> None:
    """A city may see a satellite only if its position along the block's centre passes edge[0] + edge[1] × depth."""
    horizon_rad = lowest_rad - block.spread_rad
    block.edge[0] = math.cos(lowest_rad) * math.cos(horizon_rad) if horizon_rad > -math.pi / 2 else -math.inf
    block.edge[1] = math.sin(horizon_rad)


@kernel
def find_near(block: Record, states: Record) -> int:
    """List the satellites that a city of the block may see, and return how many."""
    centre_x, centre_y, centre_z = block.centre[0], block.centre[1], block.centre[2]
    edge, tilt = block.edge[0], block.edge[1]
    for lane in range(states.lanes):
        along = centre_x * states.x[lane] + centre_y * states.y[lane] + centre_z * states.z[lane]
        states.clearance[lane] = along - edge - states.depth[lane] * tilt
    near = np.uint64(0)
    for lane in range(states.satellites):
        block.near[near] = lane
        near += np.uint64(states.clearance[lane] > single(0.0))
    return int(np.int64(near))


@kernel
def line_of_sight(block: Record, lane: int, position: Vector, ramp: _Ramp) -> tuple[Vector, float, float, float]:
    """The direction to a satellite, the inverse of its range, the sine of its elevation and its share of the ramp."""
    x, y, z = position[0] - block.at_x[lane], position[1] - block.at_y[lane], position[2] - block.at_z[lane]
    inverse_range = single(1.0) / np.sqrt(x * x + y * y + z * z)
    x, y, z = x * inverse_range, y * inverse_range, z * inverse_range
    sine = x * block.up_x[lane] + y * block.up_y[lane] + z * block.up_z[lane]
    return (x, y, z), inverse_range, sine, min(max((sine - ramp[0]) * ramp[1], single(0.0)), single(1.0))


@kernel
def _sum_directions(block: Record, states: Record, near: int, ramp: _Ramp, ridge: float) -> None:
    zero = single(0.0)
    for lane in range(BLOCK):
        block.n[lane] = ridge
        block.x[lane] = block.y[lane] = block.z[lane] = zero
        block.xx[lane] = block.xy[lane] = block.xz[lane] = block.yy[lane] = block.yz[lane] = block.zz[lane] = zero
    for entry in range(near):
        satellite = block.near[entry]
        position = (states.x[satellite], states.y[satellite], states.z[satellite])
        for lane in range(BLOCK):
            direction, _, _, ramp_share = line_of_sight(block, lane, position, ramp)
            add_direction(block, lane, direction, ramp_share * ramp_share * ramp_share)


@kernel
def _invert(block: Record, ridge: float) -> None:
    for lane in range(BLOCK):
        share = single(1.0) / block.n[lane]
        mean, (xx, xy, xz, yy, yz, zz) = centred(block, lane, share)
        (xx, xy, xz, yy, yz, zz), determinant = adjugate_of((xx + ridge, xy, xz, yy + ridge, yz, zz + ridge))
        scale = single(1.0) / max(determinant, ridge * ridge * ridge)
        inverse = (xx * scale, xy * scale, xz * scale, yy * scale, yz * scale, zz * scale)
        block.ixx[lane], block.ixy[lane], block.ixz[lane], block.iyy[lane], block.iyz[lane], block.izz[lane] = inverse
        block.mean_x[lane], block.mean_y[lane], block.mean_z[lane] = mean
        block.share[lane], block.gdop_squared[lane] = share, abs(inverse_spread(inverse, mean)) + share


@kernel
def _cell_violation(block: Record, multipliers: Singles, smoothing: Smoothing) -> tuple[float, int]:
    """The cell's violation, and how many of its cities are over the limit."""
    violation, over_limit = 0.0, 0
    for lane in range(BLOCK):
        block.by_square[lane] = 0.0
        if block.gdop_squared[lane] > smoothing.threshold and block.weight[lane] > 0.0:
            excess = math.log(block.gdop_squared[lane] / smoothing.threshold)
            factor = block.weight[lane] * multipliers[lane]
            block.by_square[lane] = 2.0 * factor * excess / block.gdop_squared[lane]
            violation += factor * excess * excess
            if block.gdop_squared[lane] > smoothing.limit:
                multipliers[lane] += smoothing.growth
                over_limit += 1
    return violation, over_limit


@kernel
def _add_gradient(block: Record, states: Record, near: int, ramp: _Ramp, since_s: float, gradient: Records) -> None:
    for entry in range(near):
        satellite = block.near[entry]
        x, y, z = states.x[satellite], states.y[satellite], states.z[satellite]
        _fill_position_derivatives(block, (x, y, z), ramp)
        by_x = by_y = by_z = single(0.0)
        for lane in range(BLOCK):
            by_x += block.by_x[lane]
            by_y += block.by_y[lane]
            by_z += block.by_z[lane]
        along = by_x * states.along_x[satellite] + by_y * states.along_y[satellite] + by_z * states.along_z[satellite]
        derivatives = gradient[satellite]
        derivatives.phase += along
        derivatives.drift += along * since_s
        derivatives.node += by_y * x - by_x * y
        derivatives.scale += by_x * x + by_y * y + by_z * z


@kernel
def _fill_position_derivatives(block: Record, position: Vector, ramp: _Ramp) -> None:
    """The derivative of each city's violation by a satellite's position.

    With Q = (HᵀH)⁻¹ and the satellite's row h = (d, 1) of weight w, ∂ trace Q/∂w = −|Qh|² and ∂ trace Q/∂h = −2w Q²h.
    """
    for lane in range(BLOCK):
        (x, y, z), inverse_range, sine, ramp_share = line_of_sight(block, lane, position, ramp)
        inverse = (block.ixx[lane], block.ixy[lane], block.ixz[lane], block.iyy[lane], block.iyz[lane], block.izz[lane])
        mean_x, mean_y, mean_z = block.mean_x[lane], block.mean_y[lane], block.mean_z[lane]
        once_x, once_y, once_z = times(inverse, (x - mean_x, y - mean_y, z - mean_z))
        clock = block.share[lane] - mean_x * once_x - mean_y * once_y - mean_z * once_z
        twice = times(inverse, (once_x - mean_x * clock, once_y - mean_y * clock, once_z - mean_z * clock))
        fade = single(3.0) * ramp_share * ramp_share * ramp[1] if ramp_share < single(1.0) else single(0.0)
        by_sine = fade * (once_x * once_x + once_y * once_y + once_z * once_z + clock * clock)
        by_row = single(2.0) * ramp_share * ramp_share * ramp_share
        # Only the part across the line of sight turns the direction.
        lengthwise = by_sine * sine + by_row * (twice[0] * x + twice[1] * y + twice[2] * z)
        scale = -block.by_square[lane] * inverse_range
        block.by_x[lane] = scale * (by_sine * block.up_x[lane] + by_row * twice[0] - lengthwise * x)
        block.by_y[lane] = scale * (by_sine * block.up_y[lane] + by_row * twice[1] - lengthwise * y)
        block.by_z[lane] = scale * (by_sine * block.up_z[lane] + by_row * twice[2] - lengthwise * z)
