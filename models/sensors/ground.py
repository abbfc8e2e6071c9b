"""Where a line of sight meets the ground. All take arrays."""

import numpy as np
from numpy.typing import ArrayLike

from overflight.models.constants import Floats


def central_angle_rad(off_nadir_rad: ArrayLike, radius_km: ArrayLike, ground_km: ArrayLike) -> Floats:
    """At the Earth's centre, from a satellite to the point that it sees. It keeps the sign, and ends at the horizon."""
    ratio = np.maximum(np.divide(radius_km, ground_km), 1.0)
    limb_rad = np.arcsin(1 / ratio)
    nadir_rad = np.clip(off_nadir_rad, -limb_rad, limb_rad)
    angle_rad: Floats = np.arcsin(np.clip(ratio * np.sin(nadir_rad), -1.0, 1.0)) - nadir_rad
    return angle_rad
