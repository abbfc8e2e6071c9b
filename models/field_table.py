"""The magnetic field's strength on a grid, for the detector's inner loop.

The table holds strength × radius³, which a dipole keeps constant along a radius. So few layers are enough, and beyond
the first and the last the strength goes on as a dipole's would.
"""

import functools
import math

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import Floats, Vector
from overflight.models.earth import WGS84_RADIUS_KM
from overflight.models.field import field_earth_fixed_nt

LOWEST_RADIUS_KM = WGS84_RADIUS_KM + 150.0
HIGHEST_RADIUS_KM = WGS84_RADIUS_KM + 2500.0

_LAYERS = 13
_LAYER_KM = (HIGHEST_RADIUS_KM - LOWEST_RADIUS_KM) / (_LAYERS - 1)
_CELLS_PER_TURN = 240
_CELL_RAD = math.tau / _CELLS_PER_TURN
_SAMPLES_PER_TURN = 30  # Fixes a Fourier series of degree 14: the IGRF's 13, and one more from taking its gradient.


@functools.lru_cache(maxsize=4)
def field_table(jd: float) -> Floats:
    """Strength × radius³ (nT km³) on that date, by layer, colatitude (0..π) and longitude (0..2π).

    Around a meridian and around a parallel, each Earth-fixed component of the field is a short Fourier series. The
    model is therefore sampled coarsely, and padding the spectrum fills in the grid with no error.
    """
    angles_rad = np.arange(_SAMPLES_PER_TURN) * math.tau / _SAMPLES_PER_TURN
    colatitude, lon = np.meshgrid(angles_rad[: _SAMPLES_PER_TURN // 2 + 1], angles_rad, indexing="ij")
    directions = np.stack([np.sin(colatitude) * np.cos(lon), np.sin(colatitude) * np.sin(lon), np.cos(colatitude)], -1)
    radii_km = np.linspace(LOWEST_RADIUS_KM, HIGHEST_RADIUS_KM, _LAYERS).reshape(-1, 1, 1, 1)
    near_side = field_earth_fixed_nt(jd, radii_km * directions) * radii_km**3
    # Past the south pole, a meridian comes back up half a turn away.
    far_side = np.roll(near_side[:, -2:0:-1], _SAMPLES_PER_TURN // 2, axis=2)
    meridians = _refined(np.concatenate([near_side, far_side], axis=1), axis=1)[:, : _CELLS_PER_TURN // 2 + 1]
    strength = np.linalg.norm(_refined(meridians, axis=2), axis=-1)
    return np.ascontiguousarray(np.concatenate([strength, strength[:, :, :1]], axis=2))


def _refined(samples: Floats, axis: int) -> Floats:
    spectrum = np.fft.rfft(samples, axis=axis, norm="forward")
    return np.fft.irfft(spectrum, _CELLS_PER_TURN, axis=axis, norm="forward")


@kernel
def tabulated_strength_nt(table: Floats, position_km: Vector, sidereal_rad: float) -> float:
    """The strength at an inertial position, when the Earth has turned by `sidereal_rad`."""
    x, y, z = position_km
    radius_km = math.sqrt(x * x + y * y + z * z)
    layer, outward = _cell((radius_km - LOWEST_RADIUS_KM) / _LAYER_KM, table.shape[0])
    row, southward = _cell(math.acos(z / radius_km) / _CELL_RAD, table.shape[1])
    turns = (math.atan2(y, x) - sidereal_rad) / math.tau
    column, eastward = _cell((turns - np.floor(turns)) * _CELLS_PER_TURN, table.shape[2])
    total = 0.0
    for i, layer_weight in ((layer, 1 - outward), (layer + 1, outward)):
        for j, row_weight in ((row, 1 - southward), (row + 1, southward)):
            west, east = table[i, j, column], table[i, j, column + 1]
            total += layer_weight * row_weight * (west + eastward * (east - west))
    return total / radius_km**3


@kernel
def _cell(place: float, nodes: int) -> tuple[int, float]:
    """The node before `place` and the share of the way to the next, both held within the table."""
    node = min(max(int(place), 0), nodes - 2)
    return node, min(max(place - node, 0.0), 1.0)
