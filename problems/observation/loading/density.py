"""Density tables as files: a column of heights (km) and one of densities (kg/km³, or as headed)."""

from dataclasses import replace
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
from overflight.problems.inputs.headers import ColumnKind
from overflight.problems.inputs.numeric import Columns, read_columns
from overflight.problems.inputs.old_formats import is_of_format, reading_file
from overflight.problems.inputs.remarks import Remarks
from overflight.problems.observation.scenario import Scenario
from overflight.problems.observation.settings.supported import MIN_HEIGHT_KM
from overflight.problems.observation.targets.reach import starting_orbits

_MAX_HEIGHT_KM = 10_000.0
# The Sun's cycle moves the upper air's density by a factor of about 100, and the nearest wrong unit by 1,000.
_PLAUSIBLE_FACTOR = 300.0

_COARSE_FACTOR = 1.1
"""Steps are coarse where the straight line between two rows lies this far above the air's exponential curve."""

_HEIGHT = ColumnKind("height", names=("height", "altitude", "alt", "h", "z"), units={"km": 1.0, "m": 1e-3})
_FACTORS = {"kgkm3": 1.0, "kgm3": KG_KM3_PER_KG_M3, "gm3": 1e-3 * KG_KM3_PER_KG_M3, "gcm3": 1e3 * KG_KM3_PER_KG_M3}
_UNIT_NAMES = {"kgm3": "kg/m³", "gm3": "g/m³", "gcm3": "g/cm³"}
# The values are read as they stand, and converted once they are known to fit their heading.
_DENSITY = ColumnKind(
    "density",
    names=("density", "rho", "ρ", "dens"),
    units=dict.fromkeys(_FACTORS, 1.0),
    fallbacks=(
        "totalmassdensity",
        "massdensity",
        "totaldensity",
        "airdensity",
        "dichte",
        "densite",
        "densidad",
        "密度",
    ),
)
_DENSITY_OF_FORMAT_1 = replace(_DENSITY, units={"kgkm3": 1.0, "kgm3": 1.0}, fallbacks=())


def write_density(atmosphere: Atmosphere) -> str:
    """The table as CSV that `read_density` reads back exactly."""
    rows = zip(table_heights_km(atmosphere).tolist(), atmosphere.density_kg_km3.tolist(), strict=True)
    return "height_km,density_kg_km3\n" + "".join(
        f"{height_km!r},{np.format_float_scientific(density, min_digits=6)}\n" for height_km, density in rows
    )


def read_density(path: Path, remarks: Remarks) -> Atmosphere:
    """A table in equal steps from the ground is used as it is. Any other is sampled every half kilometre."""
    with reading_file(path):
        columns = read_columns(path, (_HEIGHT, _DENSITY_OF_FORMAT_1 if is_of_format(1) else _DENSITY))
    heights_km, densities = np.array(columns.values["height"]), np.array(columns.values["density"])
    _check_rows(columns, heights_km, densities)
    densities = densities * _unit_factor(columns, heights_km, densities)
    order = np.argsort(heights_km)
    heights_km, densities = heights_km[order], densities[order]
    if len(heights_km) < 2 or heights_km[0] > MIN_HEIGHT_KM or heights_km[-1] <= MIN_HEIGHT_KM:
        raise InputError(f"{path}: the heights must run from {MIN_HEIGHT_KM:g} km or less to above that, in km")
    remarks.add(path, [*columns.warnings, *_warnings_of_steps(path, heights_km, densities)], columns.ignored)
    if np.allclose(heights_km, np.arange(len(heights_km)) * heights_km[1], rtol=0.0, atol=1e-9):
        return Atmosphere(float(heights_km[1]), densities)
    grid_km = np.arange(heights_km[-1] // STANDARD_STEP_KM + 1) * STANDARD_STEP_KM
    return Atmosphere(STANDARD_STEP_KM, np.interp(grid_km, heights_km, densities))


def warnings_of_range(path: Path, scenario: Scenario) -> list[str]:
    """Above a table's last row there is no drag. Above the standard's own last row, that is no fault of the table."""
    air = scenario.forces.atmosphere
    top_km = table_heights_km(air)[air.density_kg_km3 > 0.0].max(initial=0.0)
    above = [
        (orbit.apogee_km, satellite.name)
        for satellite, (orbit,) in zip(scenario.satellites, starting_orbits(scenario), strict=True)
        if satellite.drag_area_km2 and orbit.apogee_km > top_km
    ]
    if not above or not 0.0 < top_km < table_heights_km(standard_atmosphere())[-1]:
        return []
    (apogee_km, name), others = max(above), f", and those of {len(above) - 1} more" if len(above) > 1 else ""
    return [
        f"{path}: the table ends at {top_km:g} km, below the orbit of {name}, which reaches {apogee_km:,.0f} km"
        f"{others}. Above its end there is no drag."
    ]


def _warnings_of_steps(path: Path, heights_km: Floats, densities: Floats) -> list[str]:
    steps = np.flatnonzero((heights_km[1:] > MIN_HEIGHT_KM) & (densities[:-1] > 0.0) & (densities[1:] > 0.0))
    # The mean of two densities over their geometric mean.
    factors = np.cosh(0.5 * np.clip(np.log(densities[steps]) - np.log(densities[steps + 1]), -100.0, 100.0))
    if not steps.size or factors.max() <= _COARSE_FACTOR:
        return []
    low_km, high_km = heights_km[steps[factors.argmax()] :][:2]
    return [
        f"{path}: the steps are coarse. Density is linear between rows, so midway from {low_km:g} to {high_km:g} km it "
        f"is about {factors.max():.2g} times too high. Give a row every 20 km or less."
    ]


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


def _unit_factor(columns: Columns, heights_km: Floats, densities: Floats) -> float:
    """That of the heading's unit, if a typical row is then near the standard atmosphere. A table of zeros has none."""
    unit, standard = columns.units["density"], density_kg_km3(standard_atmosphere(), heights_km)
    rows = np.flatnonzero((standard > 0.0) & (densities > 0.0))
    if not rows.size:
        return 1.0
    row = int(rows[np.argsort(densities[rows] / standard[rows])[rows.size // 2]])
    fitting = [
        name
        for name, factor in _FACTORS.items()
        if 1.0 / _PLAUSIBLE_FACTOR < factor * float(densities[row] / standard[row]) < _PLAUSIBLE_FACTOR
    ]
    if (unit or "kgkm3") in fitting:
        return _FACTORS[unit or "kgkm3"]
    if unit == "kgm3" and "kgkm3" in fitting:
        columns.listing.warn_of_file("the heading says kg/m³, but the densities can only be kg/km³, and were read so.")
        return 1.0
    seeming = next((name for name in fitting if name in _UNIT_NAMES), None)
    advice = f"This table seems to be in {_UNIT_NAMES[seeming]}: say so in the heading" if seeming else "Check its unit"
    raise columns.error(
        row,
        "density",
        f"densities are in kg/km³ unless the heading names a unit, as density_kg_m3 does. At {heights_km[row]:g} km "
        f"the standard atmosphere has {standard[row]:.3g} kg/km³, and this row has {densities[row]:.3g}. {advice}",
    )
