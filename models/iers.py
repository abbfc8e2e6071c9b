"""The IERS tables that the package astropy-iers-data installs. Each is read once, when first needed."""

import functools
import re
from pathlib import Path
from typing import NamedTuple

import astropy_iers_data
import erfa
import numpy as np

from overflight.models.constants import Floats
from overflight.models.dates import MJD_ZERO_JD, julian_date

UTC_FIRST_MJD = 36934.0  # 1960-01-01, when UTC began.

# Not from `calendar`, whose names follow the locale.
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# The places of the MJD and of UT1 − UTC in a line, from the ReadMe beside each file.
_FINAL_COLUMNS = slice(16, 26), slice(50, 62)
_RAPID_COLUMNS = slice(7, 15), slice(58, 68)
# And of the pole's x and y, in arcseconds.
_FINAL_POLE_COLUMNS = slice(26, 38), slice(38, 50)
_RAPID_POLE_COLUMNS = slice(18, 27), slice(37, 46)


class RotationTable(NamedTuple):
    """UT1 − TAI at 0h UTC of each day. Unlike UT1 − UTC it has no steps, so it can be interpolated."""

    mjd_tai: Floats
    ut1_minus_tai_s: Floats
    first_mjd_utc: float
    last_mjd_utc: float


@functools.cache
def load_leap_seconds() -> float:
    """Add to ERFA's table the leap seconds announced since its release. Returns the MJD up to which all are known."""
    text = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text(encoding="utf-8")
    rows = [line.split() for line in text.splitlines() if line.strip() and not line.startswith("#")]
    steps = [(int(year), int(month), float(offset_s)) for _mjd, _day, month, year, offset_s in rows]
    erfa.leap_seconds.update(np.array(steps, dtype=erfa.dt_eraLEAPSECOND))
    day, month, year = re.findall(r"expires on\s+(\d+)\s+(\w{3})\w*\s+(\d{4})", text)[0]
    return float(julian_date(int(year), _MONTHS.index(month) + 1, int(day)).mjd)


@functools.cache
def rotation_table() -> RotationTable:
    """The final series C04 from 1962, then Bulletin A's rapid values and its year of predictions.

    A day with UT1 = UTC is added at each end, so that the table joins the fallback outside it without a jump.
    """
    offsets_s = _read_by_mjd(astropy_iers_data.IERS_A_FILE, *_RAPID_COLUMNS)
    offsets_s |= _read_by_mjd(astropy_iers_data.IERS_B_FILE, *_FINAL_COLUMNS)
    first, last = min(offsets_s), max(offsets_s)
    offsets_s |= {first - 1: 0.0, last + 1: 0.0}
    mjd_utc, ut1_minus_utc_s = np.array(sorted(offsets_s.items())).T
    load_leap_seconds()
    tai_minus_utc_s, _doubted = erfa.ufunc.dat(*erfa.jd2cal(MJD_ZERO_JD, mjd_utc))
    return RotationTable(mjd_utc + tai_minus_utc_s / erfa.DAYSEC, ut1_minus_utc_s - tai_minus_utc_s, first, last)


def polar_motion_rad(mjd_utc: float) -> tuple[float, float]:
    """The pole's x and y. Outside the tables they are 0, which is off by about 15 m on the ground."""
    x_rad, y_rad = (
        float(np.interp(mjd_utc, mjd, arcseconds, left=0.0, right=0.0)) * erfa.DAS2R
        for mjd, arcseconds in _pole_tables()
    )
    return x_rad, y_rad


@functools.cache
def _pole_tables() -> list[Floats]:
    tables = []
    for rapid, final in zip(_RAPID_POLE_COLUMNS, _FINAL_POLE_COLUMNS, strict=True):
        arcseconds = _read_by_mjd(astropy_iers_data.IERS_A_FILE, _RAPID_COLUMNS[0], rapid)
        arcseconds |= _read_by_mjd(astropy_iers_data.IERS_B_FILE, _FINAL_COLUMNS[0], final)
        tables.append(np.array(sorted(arcseconds.items())).T)
    return tables


def _read_by_mjd(path: str, mjd: slice, value: slice) -> dict[float, float]:
    lines = Path(path).read_text(encoding="utf-8").splitlines()
    return {float(line[mjd]): float(line[value]) for line in lines if line[value].strip() and line[0] != "#"}
