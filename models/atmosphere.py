"""The density of the U.S. Standard Atmosphere, 1976 (NOAA-S/T 76-1562), as a table for the propagators."""

import functools
import math

import numpy as np

from overflight.models.constants import Atmosphere, Floats

STANDARD_STEP_KM = 0.5
KG_KM3_PER_KG_M3 = 1e9

# The standard's Table I: density (kg/m³) by geometric height (km).
# fmt: off
PUBLISHED_DENSITY_KG_M3 = {
    0: 1.2250, 2: 1.0066, 5: 7.3643e-1, 10: 4.1351e-1, 11: 3.6480e-1, 15: 1.9476e-1, 20: 8.8910e-2, 25: 4.0084e-2,
    30: 1.8410e-2, 36: 7.2579e-3, 40: 3.9957e-3, 45: 1.9663e-3, 50: 1.0269e-3, 55: 5.6810e-4, 60: 3.0968e-4,
    65: 1.6321e-4, 70: 8.2829e-5, 75: 3.9921e-5, 80: 1.8458e-5, 86: 6.958e-6, 90: 3.416e-6, 95: 1.393e-6,
    100: 5.604e-7, 106: 1.954e-7, 110: 9.708e-8, 112: 6.838e-8, 116: 3.720e-8, 120: 2.222e-8, 126: 1.171e-8,
    130: 8.152e-9, 140: 3.831e-9, 150: 2.076e-9, 160: 1.233e-9, 170: 7.815e-10, 180: 5.194e-10, 190: 3.581e-10,
    200: 2.541e-10, 220: 1.367e-10, 240: 7.858e-11, 260: 4.742e-11, 280: 2.971e-11, 300: 1.916e-11, 320: 1.264e-11,
    340: 8.503e-12, 360: 5.805e-12, 380: 4.013e-12, 400: 2.803e-12, 420: 1.975e-12, 440: 1.402e-12, 460: 1.002e-12,
    480: 7.208e-13, 500: 5.215e-13, 550: 2.384e-13, 600: 1.137e-13, 650: 5.712e-14, 700: 3.070e-14, 750: 1.788e-14,
    800: 1.136e-14, 850: 7.824e-15, 900: 5.759e-15, 950: 4.453e-15, 1000: 3.561e-15,
}
# fmt: on


@functools.cache
def standard_atmosphere() -> Atmosphere:
    """Density every half kilometre from 0 to 1,000 km."""
    heights_km = np.arange(0.0, max(PUBLISHED_DENSITY_KG_M3) + STANDARD_STEP_KM, STANDARD_STEP_KM)
    # Seven digits are more than the standard prints, and hide the last bits in which machines' exp() differ.
    return Atmosphere(STANDARD_STEP_KM, np.array([float(f"{d:.6e}") for d in standard_density_kg_km3(heights_km)]))


def standard_density_kg_km3(heights_km: Floats) -> Floats:
    """The standard's density from 0 to 1,000 km: its logarithm is the cubic through the four nearest published values.

    scipy's splines do no better, and take longer to import than the rest of loading a campaign.
    """
    nodes_km = np.array(list(PUBLISHED_DENSITY_KG_M3), dtype=np.float64)
    logarithms = np.log(list(PUBLISHED_DENSITY_KG_M3.values()))
    first = np.clip(np.searchsorted(nodes_km, heights_km) - 2, 0, len(nodes_km) - 4)
    logarithm = np.zeros(np.shape(heights_km))
    for node in range(4):
        others_km = [nodes_km[first + other] for other in range(4) if other != node]
        weight = math.prod((heights_km - other_km) / (nodes_km[first + node] - other_km) for other_km in others_km)
        logarithm += weight * logarithms[first + node]
    return np.exp(logarithm) * KG_KM3_PER_KG_M3


def table_heights_km(atmosphere: Atmosphere) -> Floats:
    return np.arange(len(atmosphere.density_kg_km3), dtype=np.float64) * atmosphere.step_km


def density_kg_km3(atmosphere: Atmosphere, height_km: float | Floats) -> Floats:
    """The density that the propagators use: linear between rows, and zero above the last."""
    return np.asarray(np.interp(height_km, table_heights_km(atmosphere), atmosphere.density_kg_km3, right=0.0))
