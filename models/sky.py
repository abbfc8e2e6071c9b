"""Whether a sensor works, from tables of the Sun, the Moon and the field over one mission.

This is the detector's side. The verifier asks `sun`, `moon` and `field` themselves, with the same definitions: the
Sun and Moon at `epoch_jd` + time, and the field of the epoch.
"""

import math
from typing import NamedTuple

import numpy as np

from overflight.models.compilation import kernel
from overflight.models.constants import DAY_S, Floats, Vector
from overflight.models.field_table import field_table, tabulated_strength_nt
from overflight.models.linear import inner
from overflight.models.moon import EARTH_RADIUS_KM, moon_lit_share, moon_mod_km
from overflight.models.sun import sun_direction

_STEP_S = 3600.0  # Linear between hours, the Moon's direction and lit share are within 1e-5, and the Sun's within 1e-7.

# Each margin is a little more than the table's error plus the most that 3 s can change.
_ELEVATION_MARGIN_RAD = 2.5e-4
_LIT_MARGIN = 2e-5
_FIELD_MARGIN = 0.006  # A share of the strength: 0.05% for the table, and 0.53% for 25 km across and 2 km up.


class Sky(NamedTuple):
    """Tables by the hour from the epoch. One that was not asked for holds NaN, so a limit on it is never met."""

    sun: Floats
    """Inertial unit vectors."""
    moon_km: Floats
    moon_lit_share: Floats
    field: Floats
    """See `field_table`."""
    sidereal_rad: float
    rotation_rad_s: float


class SensorLimits(NamedTuple):
    """Elevations are held as their sines. A limit that does not apply is infinite."""

    min_sun_sine: float
    max_sun_sine: float
    min_moon_sine: float
    min_moon_lit_share: float
    min_field_nt: float


def build_sky(
    epoch_jd: float, sidereal_rad: float, rotation_rad_s: float, duration_s: float, need_moon: bool, need_field: bool
) -> Sky:
    """The tables from the epoch until `duration_s` later."""
    jd = epoch_jd + np.arange(math.ceil(duration_s / _STEP_S) + 2) * (_STEP_S / DAY_S)
    return Sky(
        sun=sun_direction(jd),
        moon_km=moon_mod_km(jd) if need_moon else np.full((2, 3), np.nan),
        moon_lit_share=moon_lit_share(jd) if need_moon else np.full(2, np.nan),
        field=field_table(float(epoch_jd)) if need_field else np.full((2, 2, 2), np.nan),
        sidereal_rad=float(sidereal_rad),
        rotation_rad_s=float(rotation_rad_s),
    )


def sensor_limits(
    min_sun_elevation_rad: float | None,
    max_sun_elevation_rad: float | None,
    min_moon_elevation_rad: float | None,
    min_moon_lit_share: float | None,
    min_field_nt: float | None,
    cautious: bool,
) -> SensorLimits:
    """None is no limit. What passes `cautious` limits passes the true ones in the exact models, for 3 s either way."""
    caution = 1.0 if cautious else 0.0
    margin_rad = caution * _ELEVATION_MARGIN_RAD
    highest_sun_rad = None if max_sun_elevation_rad is None else -max_sun_elevation_rad
    return SensorLimits(
        min_sun_sine=_least_sine(min_sun_elevation_rad, margin_rad),
        max_sun_sine=-_least_sine(highest_sun_rad, margin_rad),
        min_moon_sine=_least_sine(min_moon_elevation_rad, margin_rad),
        min_moon_lit_share=min_moon_lit_share + caution * _LIT_MARGIN if min_moon_lit_share else -math.inf,
        min_field_nt=min_field_nt * (1 + caution * _FIELD_MARGIN) if min_field_nt else -math.inf,
    )


def sun_elevations_rad(sky: Sky, times_s: Floats, ups: Floats) -> Floats:
    """Above the horizons with these inertial normals, which may have any length."""
    suns = np.column_stack([np.interp(times_s / _STEP_S, np.arange(len(sky.sun)), axis) for axis in sky.sun.T])
    elevations_rad: Floats = np.arcsin(np.clip(inner(suns, ups) / np.linalg.norm(ups, axis=1), -1.0, 1.0))
    return elevations_rad


def _least_sine(elevation_rad: float | None, margin_rad: float) -> float:
    if elevation_rad is None or elevation_rad <= -math.pi / 2:
        return -math.inf
    return math.sin(min(elevation_rad + margin_rad, math.pi / 2))


@kernel
def sensor_works(sky: Sky, limits: SensorLimits, time_s: float, up: Vector, position_km: Vector) -> bool:
    """Whether all limits hold for a target with the horizon normal `up`, seen from `position_km`. Both are inertial."""
    if limits.min_sun_sine > -math.inf or limits.max_sun_sine < math.inf:
        x, y, z = _vector_at(sky.sun, time_s)
        if not limits.min_sun_sine <= x * up[0] + y * up[1] + z * up[2] <= limits.max_sun_sine:
            return False
    if (
        limits.min_moon_lit_share > -math.inf
        and not _lit_share(sky.moon_lit_share, time_s) >= limits.min_moon_lit_share
    ):
        return False
    if limits.min_moon_sine > -math.inf and not _moon_sine(sky.moon_km, time_s, up) >= limits.min_moon_sine:
        return False
    if limits.min_field_nt > -math.inf:
        sidereal_rad = sky.sidereal_rad + sky.rotation_rad_s * time_s
        return tabulated_strength_nt(sky.field, position_km, sidereal_rad) >= limits.min_field_nt
    return True


@kernel
def _moon_sine(moon_km: Floats, time_s: float, up: Vector) -> float:
    """The sine of `moon.moon_elevation_rad`."""
    x, y, z = _vector_at(moon_km, time_s)
    x, y, z = x - EARTH_RADIUS_KM * up[0], y - EARTH_RADIUS_KM * up[1], z - EARTH_RADIUS_KM * up[2]
    return (x * up[0] + y * up[1] + z * up[2]) / math.sqrt(x * x + y * y + z * z)


@kernel
def _lit_share(shares: Floats, time_s: float) -> float:
    row, part = _hour(time_s, len(shares))
    return float(shares[row] + part * (shares[row + 1] - shares[row]))


@kernel
def _vector_at(table: Floats, time_s: float) -> Vector:
    row, part = _hour(time_s, len(table))
    return (
        table[row, 0] + part * (table[row + 1, 0] - table[row, 0]),
        table[row, 1] + part * (table[row + 1, 1] - table[row, 1]),
        table[row, 2] + part * (table[row + 1, 2] - table[row, 2]),
    )


@kernel
def _hour(time_s: float, rows: int) -> tuple[int, float]:
    """The row before `time_s` and the share of the way to the next. Beyond the table, its last hour is extended."""
    place = time_s * (1 / _STEP_S)
    row = min(max(int(place), 0), rows - 2)
    return row, place - row
