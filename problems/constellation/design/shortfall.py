"""A smooth measure of how far a constellation falls short of the GDOP limit, with its gradient.

True GDOP jumps when a satellite rises, and is infinite with three in view. Here a satellite's term in HᵀH fades in
over a ramp of elevation, and a small ridge keeps the matrix regular. Each city and sample whose GDOP² passes a goal
adds pressure × ln²(GDOP²/goal). Pressures grow where the limit stays broken, as multipliers do in a Lagrangian method.

A cell is a block of cities at one sample. Most are far from trouble, so a sweep visits the cells that have lately had
a loss, and of the rest only every `stride`-th sample.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats
from overflight.models.gdop import (
    BLOCK,
    NORMAL_FIELDS,
    Sites,
    add_direction,
    adjugate_of,
    centred,
    inverse_spread,
    times,
)
from overflight.problems.constellation.design.swarm import place, single
from overflight.problems.constellation.settings import MAX_SATELLITES

_INVERSE_FIELDS = ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")
CITY_BLOCK = np.dtype(
    [(name, np.float32, BLOCK) for name in ("up_x", "up_y", "up_z", "care", *NORMAL_FIELDS, *_INVERSE_FIELDS)]
    + [(name, np.float32, BLOCK) for name in ("mean_x", "mean_y", "mean_z", "share", "square", "pull")]
    + [(name, np.float32, BLOCK) for name in ("force_x", "force_y", "force_z")]
    + [("centre", np.float32, 3), ("spread_rad", np.float32), ("edge", np.float32, 2), ("padding", np.float32, 10)]
    + [("near", np.uint32, MAX_SATELLITES)]
)
"""Cities, and how much each counts (`care`). The rest is room to work on one sample: HᵀH, the parts
of its inverse, GDOP² (`square`), the loss's derivative by that (`pull`) and by one satellite's position (`force`)."""

GRADIENT = np.dtype([(name, np.float64) for name in ("phase", "drift", "node", "scale")])
"""The loss's derivatives by a satellite's phase, by the phase's rate (per second), by the node and by ln a."""

_RIDGE = 0.03
"""Over the limit, this is added to the scatter's diagonal. GDOP² is then 3% low at the limit, and never infinite."""

_Ramp = tuple[float, float]
"""The sine of the lowest elevation, and the ramp's slope."""


class Softness(NamedTuple):
    """How the rules are softened, and how a sweep samples them."""

    lowest_rad: float
    """The elevation at which a satellite starts to count."""
    ramp: float
    """It counts in full once the sine of its elevation has gained this. Between, its weight is the share cubed."""
    goal: float
    limit: float
    """These two are squares of GDOP."""
    stride: int
    memory: int
    """For this many sweeps after a loss, a cell is always visited."""
    growth: float
    """What a pressure gains in a sweep that finds the limit broken."""


class Board(NamedTuple):
    """The cities and samples, and what the sweeps have learnt of them."""

    blocks: Any
    times_s: Floats
    sidereal_turns: Floats
    middle_s: float
    pressure: Any
    """By sample, block and place in the block."""
    watched_until: Any
    """By sample and block: the sweep up to which the cell is always visited."""


def new_board(sites: Sites, care: Floats, times_s: Floats, sidereal_rad: Floats, middle_s: float) -> Board:
    blocks = np.zeros(len(sites.blocks), CITY_BLOCK)
    for name in ("up_x", "up_y", "up_z", "centre"):
        blocks[name] = sites.blocks[name]
    blocks["spread_rad"] = sites.mask_rad - np.arctan2(sites.blocks["horizon_sin"], sites.blocks["horizon_cos"])
    blocks["care"] = (care / np.bincount(sites.members.ravel()))[sites.members]
    cells = (len(times_s), len(blocks))
    pressure = np.ones((*cells, BLOCK), np.float32)
    return Board(blocks, times_s, sidereal_rad / math.tau, middle_s, pressure, np.full(cells, -1, np.int32))


@kernel
def sweep(board: Board, swarms: Any, soft: Softness, number: int, gradient: Any) -> tuple[float, int]:
    """Sweep `number`: returns the loss, and how many pairs of a city and a sample are over the limit.

    It adds to `gradient`, which has a record for each satellite.
    """
    cos_lowest, ramp, ridge = prepare(board, soft)
    swarm, loss, broken = swarms[0], 0.0, 0
    for sample in range(len(board.times_s)):
        due, placed = (sample + number) % soft.stride == 0, False
        for index in range(len(board.blocks)):
            if not due and board.watched_until[sample, index] < number:
                continue
            if not placed:
                place(swarm, board.times_s[sample], board.sidereal_turns[sample], cos_lowest)
                placed = True
            block = board.blocks[index]
            near = solve_cell(block, swarm, ramp, ridge)
            cell_loss, cell_broken = _charge(block, board.pressure[sample, index], soft)
            loss, broken = loss + cell_loss, broken + cell_broken
            if cell_loss > 0.0:
                board.watched_until[sample, index] = number + soft.memory
                _pull_satellites(block, swarm, near, ramp, board.times_s[sample] - board.middle_s, gradient)
    return loss, broken


@kernel
def prepare(board: Board, soft: Softness) -> tuple[float, _Ramp, float]:
    """Set each block's horizon. Returns the cosine of the lowest elevation, the ramp and the ridge."""
    for index in range(len(board.blocks)):
        _set_horizon(board.blocks[index], soft.lowest_rad)
    ramp = (single(math.sin(soft.lowest_rad)), single(1.0 / soft.ramp))
    return single(math.cos(soft.lowest_rad)), ramp, single(_RIDGE / soft.limit)


@kernel
def solve_cell(block: Any, swarm: Any, ramp: _Ramp, ridge: float) -> int:
    """Fill the block's HᵀH, its inverse and GDOP² for a placed swarm. Returns how many satellites are near."""
    near = find_near(block, swarm)
    _sum_directions(block, swarm, near, ramp, ridge)
    _invert(block, ridge)
    return near


@kernel
def _set_horizon(block: Any, lowest_rad: float) -> None:
    """A city may see a satellite only if its position along the block's centre passes edge[0] + edge[1] × depth."""
    horizon_rad = lowest_rad - block.spread_rad
    block.edge[0] = math.cos(lowest_rad) * math.cos(horizon_rad) if horizon_rad > -math.pi / 2 else -math.inf
    block.edge[1] = math.sin(horizon_rad)


@kernel
def find_near(block: Any, swarm: Any) -> int:
    """List the satellites that a city of the block may see, and return how many."""
    centre_x, centre_y, centre_z = block.centre[0], block.centre[1], block.centre[2]
    edge, tilt = block.edge[0], block.edge[1]
    for lane in range(swarm.lanes):
        along = centre_x * swarm.x[lane] + centre_y * swarm.y[lane] + centre_z * swarm.z[lane]
        swarm.clearance[lane] = along - edge - swarm.depth[lane] * tilt
    near = np.uint64(0)
    for lane in range(swarm.satellites):
        block.near[near] = lane
        near += np.uint64(swarm.clearance[lane] > single(0.0))
    return int(np.int64(near))


@kernel
def sight(block: Any, lane: int, position: Any, ramp: _Ramp) -> Any:
    """The direction to a satellite, the inverse of its range, the sine of its elevation and its share of the ramp."""
    x, y, z = position[0] - block.up_x[lane], position[1] - block.up_y[lane], position[2] - block.up_z[lane]
    nearness = single(1.0) / np.sqrt(x * x + y * y + z * z)
    x, y, z = x * nearness, y * nearness, z * nearness
    sine = x * block.up_x[lane] + y * block.up_y[lane] + z * block.up_z[lane]
    return (x, y, z), nearness, sine, min(max((sine - ramp[0]) * ramp[1], single(0.0)), single(1.0))


@kernel
def _sum_directions(block: Any, swarm: Any, near: int, ramp: _Ramp, ridge: float) -> None:
    zero = single(0.0)
    for lane in range(BLOCK):
        block.n[lane] = ridge
        block.x[lane] = block.y[lane] = block.z[lane] = zero
        block.xx[lane] = block.xy[lane] = block.xz[lane] = block.yy[lane] = block.yz[lane] = block.zz[lane] = zero
    for entry in range(near):
        seat = block.near[entry]
        position = (swarm.x[seat], swarm.y[seat], swarm.z[seat])
        for lane in range(BLOCK):
            direction, _, _, risen = sight(block, lane, position, ramp)
            add_direction(block, lane, direction, risen * risen * risen)


@kernel
def _invert(block: Any, ridge: float) -> None:
    for lane in range(BLOCK):
        share = single(1.0) / block.n[lane]
        mean, (xx, xy, xz, yy, yz, zz) = centred(block, lane, share)
        (xx, xy, xz, yy, yz, zz), determinant = adjugate_of((xx + ridge, xy, xz, yy + ridge, yz, zz + ridge))
        scale = single(1.0) / max(determinant, ridge * ridge * ridge)
        inverse = (xx * scale, xy * scale, xz * scale, yy * scale, yz * scale, zz * scale)
        block.ixx[lane], block.ixy[lane], block.ixz[lane], block.iyy[lane], block.iyz[lane], block.izz[lane] = inverse
        block.mean_x[lane], block.mean_y[lane], block.mean_z[lane] = mean
        block.share[lane], block.square[lane] = share, abs(inverse_spread(inverse, mean)) + share


@kernel
def _charge(block: Any, pressure: Any, soft: Softness) -> tuple[float, int]:
    """The cell's loss, and how many of its cities break the limit."""
    loss, broken = 0.0, 0
    for lane in range(BLOCK):
        block.pull[lane] = 0.0
        if block.square[lane] > soft.goal and block.care[lane] > 0.0:
            excess = math.log(block.square[lane] / soft.goal)
            weight = block.care[lane] * pressure[lane]
            block.pull[lane] = 2.0 * weight * excess / block.square[lane]
            loss += weight * excess * excess
            if block.square[lane] > soft.limit:
                pressure[lane] += soft.growth
                broken += 1
    return loss, broken


@kernel
def _pull_satellites(block: Any, swarm: Any, near: int, ramp: _Ramp, since_s: float, gradient: Any) -> None:
    for entry in range(near):
        seat = block.near[entry]
        x, y, z = swarm.x[seat], swarm.y[seat], swarm.z[seat]
        _fill_forces(block, (x, y, z), ramp)
        force_x = force_y = force_z = single(0.0)
        for lane in range(BLOCK):
            force_x += block.force_x[lane]
            force_y += block.force_y[lane]
            force_z += block.force_z[lane]
        along = force_x * swarm.ahead_x[seat] + force_y * swarm.ahead_y[seat] + force_z * swarm.ahead_z[seat]
        slopes = gradient[seat]
        slopes.phase += along
        slopes.drift += along * since_s
        slopes.node += force_y * x - force_x * y
        slopes.scale += force_x * x + force_y * y + force_z * z


@kernel
def _fill_forces(block: Any, position: Any, ramp: _Ramp) -> None:
    """The derivative of each city's loss by a satellite's position.

    With Q = (HᵀH)⁻¹ and the satellite's row h = (d, 1) of weight w, ∂ trace Q/∂w = −|Qh|² and ∂ trace Q/∂h = −2w Q²h.
    """
    for lane in range(BLOCK):
        (x, y, z), nearness, sine, risen = sight(block, lane, position, ramp)
        inverse = (block.ixx[lane], block.ixy[lane], block.ixz[lane], block.iyy[lane], block.iyz[lane], block.izz[lane])
        mean_x, mean_y, mean_z = block.mean_x[lane], block.mean_y[lane], block.mean_z[lane]
        once_x, once_y, once_z = times(inverse, (x - mean_x, y - mean_y, z - mean_z))
        clock = block.share[lane] - mean_x * once_x - mean_y * once_y - mean_z * once_z
        twice = times(inverse, (once_x - mean_x * clock, once_y - mean_y * clock, once_z - mean_z * clock))
        fade = single(3.0) * risen * risen * ramp[1] if risen < single(1.0) else single(0.0)
        by_sine = fade * (once_x * once_x + once_y * once_y + once_z * once_z + clock * clock)
        by_row = single(2.0) * risen * risen * risen
        # Only the part across the line of sight turns the direction.
        lengthwise = by_sine * sine + by_row * (twice[0] * x + twice[1] * y + twice[2] * z)
        scale = -block.pull[lane] * nearness
        block.force_x[lane] = scale * (by_sine * block.up_x[lane] + by_row * twice[0] - lengthwise * x)
        block.force_y[lane] = scale * (by_sine * block.up_y[lane] + by_row * twice[1] - lengthwise * y)
        block.force_z[lane] = scale * (by_sine * block.up_z[lane] + by_row * twice[2] - lengthwise * z)
