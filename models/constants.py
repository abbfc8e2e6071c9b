"""Units, and the shape of the constants that each scenario brings."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Vector = tuple[float, float, float]

DAY_S = 86400.0
YEAR_S = 365.25 * DAY_S
MEAN_SUN_RAD_S = math.tau / (365.2421897 * DAY_S)
STANDARD_GRAVITY_KM_S2 = 9.80665e-3


class Planet(NamedTuple):
    """The Earth as the dynamics see it. Heights are distances from the centre less `radius_km`."""

    mu_km3_s2: float
    radius_km: float
    j2: float
    rotation_rad_s: float


class Atmosphere(NamedTuple):
    """Density at heights 0, `step_km`, 2 `step_km` and so on: linear between them, and zero above the last."""

    step_km: float
    density_kg_km3: Floats
