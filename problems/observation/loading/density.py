"""Density tables as files: a column of heights (km) and one of densities (kg/km³)."""

from pathlib import Path

import numpy as np

from overflight.models.atmosphere import (
    KG_KM3_PER_KG_M3,
    STANDARD_STEP_KM,
    density_kg_km3,
    standard_atmosphere,
    table_heights_km,
)
from overflight.models.constants import Atmosphere, Floats
from overflight.problems.errors import InputError
from overflight.problems.inputs.numeric import Column, Columns, read_columns
from overflight.problems.observation.settings.supported import MIN_HEIGHT_KM

_MAX_HEIGHT_KM = 10_000.0
# The Sun's cycle moves the upper air's density by a factor of about 100, and the nearest wrong unit by 1,000.
_PLAUSIBLE_FACTOR = 300.0

_COLUMNS = (
    Column("height", names=("height", "altitude", "alt", "h", "z"), units={"km": 1.0, "m": 1e-3}),
    # A table in kg/m³ is read as it stands, so that the refusal can say so.
    Column("density", names=("density", "rho", "ρ", "dens"), units={"kgkm3": 1.0, "kgm3": 1.0}),
)


def write_density(atmosphere: Atmosphere) -> str:
    """The table as CSV that `read_density` reads back exactly."""
    rows = zip(table_heights_km(atmosphere).tolist(), atmosphere.density_kg_km3.tolist(), strict=True)
    return "height_km,density_kg_km3\n" + "".join(
        f"{height_km!r},{np.format_float_scientific(density, min_digits=6)}\n" for height_km, density in rows
    )


def read_density(path: Path, warnings: list[str]) -> Atmosphere:
    """A table in equal steps from the ground is used as it is. Any other is sampled every half kilometre."""
    columns = read_columns(path, _COLUMNS)
    warnings += columns.warnings
    heights_km, densities = np.array(columns.values["height"]), np.array(columns.values["density"])
    _check_rows(columns, heights_km, densities)
    order = np.argsort(heights_km)
    heights_km, densities = heights_km[order], densities[order]
    if len(heights_km) < 2 or heights_km[0] > MIN_HEIGHT_KM or heights_km[-1] <= MIN_HEIGHT_KM:
        raise InputError(f"{path}: the heights must run from {MIN_HEIGHT_KM:g} km or less to above that, in km")
    if np.allclose(heights_km, np.arange(len(heights_km)) * heights_km[1], rtol=0.0, atol=1e-9):
        return Atmosphere(float(heights_km[1]), densities)
    grid_km = np.arange(heights_km[-1] // STANDARD_STEP_KM + 1) * STANDARD_STEP_KM
    return Atmosphere(STANDARD_STEP_KM, np.interp(grid_km, heights_km, densities))


def _check_rows(columns: Columns, heights_km: Floats, densities: Floats) -> None:
    seen: set[float] = set()
    for row, (height_km, density) in enumerate(zip(heights_km, densities, strict=True)):
        if height_km > _MAX_HEIGHT_KM:
            raise columns.error(row, "height", f"{height_km:g} km is far above any air. Are the heights in metres?")
        if height_km in seen:
            raise columns.error(row, "height", f"the height {height_km:g} km comes twice")
        if density < 0.0:
            raise columns.error(row, "density", f"a density can't be negative, and this is {density:g}")
        seen.add(height_km)
    _check_unit(columns, heights_km, densities)


def _check_unit(columns: Columns, heights_km: Floats, densities: Floats) -> None:
    """Compare a typical row with the standard atmosphere. A table of zeros, for no drag, has none."""
    standard = density_kg_km3(standard_atmosphere(), heights_km)
    rows = np.flatnonzero((standard > 0.0) & (densities > 0.0))
    if not rows.size:
        return
    row = int(rows[np.argsort(densities[rows] / standard[rows])[rows.size // 2]])
    factor = densities[row] / standard[row]
    if not 1.0 / _PLAUSIBLE_FACTOR < factor < _PLAUSIBLE_FACTOR:
        in_kg_m3 = 1.0 / _PLAUSIBLE_FACTOR < factor * KG_KM3_PER_KG_M3 < _PLAUSIBLE_FACTOR
        advice = "This table seems to be in kg/m³: multiply it by 1e9" if in_kg_m3 else "Check the table's units"
        raise columns.error(
            row,
            "density",
            f"densities must be in kg/km³. At {heights_km[row]:g} km the standard atmosphere has "
            f"{standard[row]:.3g} kg/km³, and this row has {densities[row]:.3g}. {advice}",
        )
