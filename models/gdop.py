"""Geometric dilution of precision (GDOP) for sites on a sphere or an ellipsoid.

With a row (d, 1) in H for the unit vector d to each satellite in view, GDOP² is the trace of (HᵀH)⁻¹ (Kaplan,
Understanding GPS). HᵀH is a sum over satellites, so one of them is moved by taking its term out and adding another.
Eliminating the clock leaves the 3×3 scatter S = Σ (d − m)(d − m)ᵀ about the mean direction m of the n satellites, and

    GDOP² = trace S⁻¹ + mᵀ S⁻¹ m + 1/n.

Sites are held in blocks of neighbours. The loops over a block compile to vector instructions, and one test tells that
a satellite is out of sight of a whole block.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from overflight.models.compilation import compiled, kernel
from overflight.models.constants import Floats, Ints, Vector

BLOCK = 16
"""Sites in a block."""
FIX_SATELLITES = 4
"""Three coordinates and a clock take this many satellites."""

Symmetric = tuple[float, float, float, float, float, float]
"""A symmetric 3×3 matrix: xx, xy, xz, yy, yz, zz."""

NORMAL_FIELDS = ("n", "x", "y", "z", "xx", "xy", "xz", "yy", "yz", "zz")
"""The entries of HᵀH: the count of satellites in view, and the sums of their directions' components and products."""

_NORMALS = np.dtype([(name, np.float64, BLOCK) for name in NORMAL_FIELDS])
_SITE_BLOCK = np.dtype(
    [(name, np.float64, BLOCK) for name in ("up_x", "up_y", "up_z", "x_km", "y_km", "z_km")]
    + [("centre", np.float64, 3), ("horizon_cos", np.float64), ("horizon_sin", np.float64)]
)
# The inverse's trace is then above 1e6, and the determinant is mostly rounding.
_SINGULAR_DETERMINANT = 1e-14
_SPREAD_PER_FLATTENING = 12.0  # a site lies up to 21 km from the sphere, which is 2° as seen from 600 km


class SiteBlocks(NamedTuple):
    """Sites in blocks, made by `group_sites`."""

    blocks: Any
    members: Ints
    """The index of the site at each place of each block. A block that is not full repeats its sites."""
    size: int
    radius_km: float
    mask_rad: float


def group_sites(ups: Floats, radius_km: float, mask_rad: float, flattening: float = 0.0) -> SiteBlocks:
    """Group the sites whose Earth-fixed horizon normals are the rows of `ups`. They see what is above the mask."""
    members = np.array([np.resize(group, BLOCK) for group in _neighbourhoods(ups, np.arange(len(ups)))])
    blocks = np.zeros(len(members), _SITE_BLOCK)
    for block, group in zip(blocks, ups[members], strict=True):
        block["up_x"], block["up_y"], block["up_z"] = group.T
        block["x_km"], block["y_km"], block["z_km"] = surface_km(group, radius_km, flattening).T
        middle = group.min(axis=0) + group.max(axis=0)
        length = math.hypot(*middle)
        centre = middle / length if length > 0.0 else group[0]
        spread_rad = math.acos(max(-1.0, min(1.0, (group * centre).sum(axis=1).min()))) + 1e-6
        spread_rad += _SPREAD_PER_FLATTENING * flattening
        # Seen from the centre, the block's horizon lies lower than the mask by at most its spread.
        block["centre"] = centre
        block["horizon_cos"], block["horizon_sin"] = math.cos(mask_rad - spread_rad), math.sin(mask_rad - spread_rad)
    return SiteBlocks(blocks, members, len(ups), float(radius_km), float(mask_rad))


def surface_km(ups: Floats, radius_km: float, flattening: float) -> Floats:
    """The places with these horizon normals."""
    squash = (1 - flattening) ** 2
    places_km: Floats = radius_km * ups * (1.0, 1.0, squash) / np.sqrt(1 - (1 - squash) * ups[:, 2:] ** 2)
    return places_km


def _neighbourhoods(ups: Floats, indices: Ints) -> list[Ints]:
    """Halve the sites along their longest side, and again, until each part fits a block."""
    if len(indices) <= BLOCK:
        return [indices]
    longest = np.ptp(ups[indices], axis=0).argmax()
    ordered = indices[np.argsort(ups[indices, longest], kind="stable")]
    half = BLOCK * (math.ceil(len(indices) / BLOCK) // 2)
    return _neighbourhoods(ups, ordered[:half]) + _neighbourhoods(ups, ordered[half:])


class Survey(NamedTuple):
    """What `survey` finds. GDOP is infinite where there is no fix."""

    worst_gdop: Floats
    """By site."""
    failures: Ints
    """By site: the samples at which GDOP is over the limit."""
    fewest_in_view: Ints
    """By sample, over the sites; and so are the next two."""
    most_in_view: Ints
    worst_gdop_by_sample: Floats


class _Tally(NamedTuple):
    """A `Survey` as it is gathered: the first two by block and lane, and the others by sample."""

    worst: Floats
    failures: Ints
    sample_worst: Floats
    fewest: Floats
    most: Floats


def survey(sites: SiteBlocks, tracks_km: Floats, limit: float, early_exit: bool = False) -> Survey:
    """GDOP at every site and sample, for Earth-fixed `tracks_km` by satellite, sample and axis.

    With `early_exit` it stops after the first sample at which a site is over `limit`, and covers the samples so far.
    """
    samples = tracks_km.shape[1]
    worst, failures = np.zeros(sites.members.shape), np.zeros(sites.members.shape, np.int64)
    by_sample = np.zeros(samples), np.full(samples, float(len(tracks_km))), np.zeros(samples)
    done = _survey(
        sites, tracks_km, float(limit), early_exit, np.zeros(1, _NORMALS), _Tally(worst, failures, *by_sample)
    )
    site_worst, site_failures = np.empty(sites.size), np.empty(sites.size, np.int64)
    site_worst[sites.members], site_failures[sites.members] = worst, failures
    sample_worst, fewest, most = (values[:done] for values in by_sample)
    return Survey(site_worst, site_failures, fewest.astype(np.int64), most.astype(np.int64), sample_worst)


class NormalMatrices:
    """HᵀH at every site and sample, kept so that changing one satellite costs that satellite alone.

    It takes 80 bytes a site and sample.
    """

    def __init__(self, sites: SiteBlocks, tracks_km: Floats):
        self._sites = sites
        self._normals = np.zeros((tracks_km.shape[1], len(sites.blocks)), _NORMALS)
        for track_km in tracks_km:
            self.add(track_km)

    def add(self, track_km: Floats) -> None:
        """Add a satellite, given its Earth-fixed position at each sample."""
        _add_track(self._sites, track_km, 1.0, self._normals)

    def remove(self, track_km: Floats) -> None:
        """Take out a satellite that was added."""
        _add_track(self._sites, track_km, -1.0, self._normals)

    def gdop(self) -> Floats:
        """GDOP by sample and site."""
        by_block = np.empty((*self._normals.shape, BLOCK))
        _fill_all(self._normals, by_block)
        places = np.empty(self._sites.size, np.int64)
        places[self._sites.members.ravel()] = np.arange(self._sites.members.size)
        return by_block.reshape(len(by_block), -1)[:, places]


@compiled
def _survey(
    sites: SiteBlocks, tracks_km: Floats, limit: float, early_exit: bool, scratch: NDArray[np.void], tally: _Tally
) -> int:
    worst, failures, sample_worst, fewest, most = tally
    normals, gdop, depths_km = scratch[0], np.empty(BLOCK), np.empty(len(tracks_km))
    entries = scratch.view(np.float64)
    sin_mask = math.sin(sites.mask_rad)
    for sample in range(tracks_km.shape[1]):
        for satellite in range(len(tracks_km)):
            depths_km[satellite] = _depth_km(sites, _position(tracks_km[satellite], sample))
        for index in range(len(sites.blocks)):
            block = sites.blocks[index]
            entries[:] = 0.0
            for satellite in range(len(tracks_km)):
                position_km = _position(tracks_km[satellite], sample)
                if _may_see(sites, block, position_km, depths_km[satellite]):
                    _add_position(block, sin_mask, position_km, 1.0, normals)
            _fill_gdop(normals, gdop)
            for lane in range(BLOCK):
                worst[index, lane] = max(worst[index, lane], gdop[lane])
                failures[index, lane] += gdop[lane] > limit
            sample_worst[sample] = max(sample_worst[sample], _greatest(gdop))
            fewest[sample], most[sample] = _widened(fewest[sample], most[sample], normals.n)
        if early_exit and sample_worst[sample] > limit:
            return sample + 1
    return int(tracks_km.shape[1])


@kernel
def _add_track(sites: SiteBlocks, track_km: Floats, sign: float, normals: Any) -> None:
    sin_mask = math.sin(sites.mask_rad)
    for sample in range(len(track_km)):
        position_km = _position(track_km, sample)
        depth_km = _depth_km(sites, position_km)
        for index in range(len(sites.blocks)):
            if _may_see(sites, sites.blocks[index], position_km, depth_km):
                _add_position(sites.blocks[index], sin_mask, position_km, sign, normals[sample, index])


@kernel
def _fill_all(normals: Any, gdop: Floats) -> None:
    for sample in range(normals.shape[0]):
        for index in range(normals.shape[1]):
            _fill_gdop(normals[sample, index], gdop[sample, index])


@kernel
def _position(track_km: Floats, sample: int) -> Vector:
    return track_km[sample, 0], track_km[sample, 1], track_km[sample, 2]


@kernel
def _depth_km(sites: SiteBlocks, position_km: Vector) -> float:
    """How far along a line of sight at the mask the satellite lies, from that line's nearest point to the centre."""
    x, y, z = position_km
    return math.sqrt(max(x * x + y * y + z * z - (sites.radius_km * math.cos(sites.mask_rad)) ** 2, 0.0))


@kernel
def _may_see(sites: SiteBlocks, block: Any, position_km: Vector, depth_km: float) -> bool:
    """Whether the satellite's footprint, widened by the block's spread, holds the block's centre."""
    along_km = block.centre[0] * position_km[0] + block.centre[1] * position_km[1] + block.centre[2] * position_km[2]
    edge_km = sites.radius_km * math.cos(sites.mask_rad) * block.horizon_cos + depth_km * block.horizon_sin
    return bool(along_km > edge_km or block.horizon_cos < 0.0)


@kernel
def _add_position(block: Any, sin_mask: float, position_km: Vector, sign: float, sums: Any) -> None:
    for lane in range(BLOCK):
        up_x, up_y, up_z = block.up_x[lane], block.up_y[lane], block.up_z[lane]
        x = position_km[0] - block.x_km[lane]
        y = position_km[1] - block.y_km[lane]
        z = position_km[2] - block.z_km[lane]
        scale = 1.0 / math.sqrt(x * x + y * y + z * z)
        x, y, z = x * scale, y * scale, z * scale
        add_direction(sums, lane, (x, y, z), sign if x * up_x + y * up_y + z * up_z > sin_mask else 0.0)


@kernel
def _fill_gdop(sums: Any, gdop: Floats) -> None:
    for lane in range(BLOCK):
        count = sums.n[lane]
        mean, scatter = centred(sums, lane, 1.0 / count)
        adjugate, determinant = adjugate_of(scatter)
        square = inverse_spread(adjugate, mean) / determinant + 1.0 / count
        fixed = (count >= FIX_SATELLITES) & (determinant > _SINGULAR_DETERMINANT) & (square > 0.0)
        gdop[lane] = math.sqrt(square) if fixed else math.inf


@kernel
def _greatest(values: Floats) -> float:
    greatest = values[0]
    for lane in range(BLOCK):
        greatest = max(greatest, values[lane])
    return float(greatest)


@kernel
def _widened(low: float, high: float, values: Floats) -> tuple[float, float]:
    for lane in range(BLOCK):
        low, high = min(low, values[lane]), max(high, values[lane])
    return low, high


# The algebra below holds no constant, so that it compiles for single precision too.


@kernel
def add_direction(sums: Any, lane: int, direction: Vector, weight: float) -> None:
    """Add a satellite's term to HᵀH, in a record with `NORMAL_FIELDS`."""
    x, y, z = direction
    weighted_x, weighted_y, weighted_z = weight * x, weight * y, weight * z
    sums.n[lane] += weight
    sums.x[lane] += weighted_x
    sums.y[lane] += weighted_y
    sums.z[lane] += weighted_z
    sums.xx[lane] += weighted_x * x
    sums.xy[lane] += weighted_x * y
    sums.xz[lane] += weighted_x * z
    sums.yy[lane] += weighted_y * y
    sums.yz[lane] += weighted_y * z
    sums.zz[lane] += weighted_z * z


@kernel
def centred(sums: Any, lane: int, inverse_count: float) -> tuple[Vector, Symmetric]:
    """The mean direction m, and the scatter S about it."""
    x, y, z = sums.x[lane], sums.y[lane], sums.z[lane]
    mean_x, mean_y, mean_z = x * inverse_count, y * inverse_count, z * inverse_count
    return (mean_x, mean_y, mean_z), (
        sums.xx[lane] - x * mean_x,
        sums.xy[lane] - x * mean_y,
        sums.xz[lane] - x * mean_z,
        sums.yy[lane] - y * mean_y,
        sums.yz[lane] - y * mean_z,
        sums.zz[lane] - z * mean_z,
    )


@kernel
def adjugate_of(matrix: Symmetric) -> tuple[Symmetric, float]:
    """The adjugate and the determinant: their ratio is the inverse."""
    xx, xy, xz, yy, yz, zz = matrix
    first = (yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy)
    adjugate = (first[0], first[1], first[2], xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy)
    return adjugate, xx * first[0] + xy * first[1] + xz * first[2]


@kernel
def times(matrix: Symmetric, vector: Vector) -> Vector:
    """The product of a matrix and a vector."""
    xx, xy, xz, yy, yz, zz = matrix
    x, y, z = vector
    return xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z


@kernel
def inverse_spread(inverse: Symmetric, mean: Vector) -> float:
    """trace S⁻¹ + mᵀ S⁻¹ m, given S⁻¹ or a multiple of it."""
    x, y, z = times(inverse, mean)
    return inverse[0] + inverse[3] + inverse[5] + mean[0] * x + mean[1] * y + mean[2] * z
