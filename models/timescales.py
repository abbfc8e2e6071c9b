"""UTC, UT1, TAI, TT and TDB, on ERFA and the IERS tables.

A UTC Julian date follows ERFA's convention: on a day with a leap second, the fraction counts parts of 86,401 s.
"""

import warnings
from datetime import UTC, datetime
from typing import Literal, get_args

import erfa
import numpy as np
from numpy.typing import ArrayLike

from overflight.models.constants import DAY_S, Floats
from overflight.models.dates import (
    CalendarDate,
    DateLike,
    JulianDate,
    OutsideTableWarning,
    _from_calendar,
    _to_calendar,
    as_julian_date,
    calendar_date,
    from_mjd,
)
from overflight.models.iers import UTC_FIRST_MJD, load_leap_seconds, rotation_table

Scale = Literal["utc", "ut1", "tai", "tt", "tdb"]


def utc_date(
    year: ArrayLike,
    month: ArrayLike,
    day: ArrayLike,
    hour: ArrayLike = 0,
    minute: ArrayLike = 0,
    second: ArrayLike = 0.0,
) -> JulianDate:
    """The Julian date of a UTC clock reading. `second` may reach 60 only within a leap second."""
    load_leap_seconds()
    return _from_calendar("UTC", year, month, day, hour, minute, second)


def utc_calendar(utc: DateLike) -> CalendarDate:
    """The inverse of `utc_date`, rounded to the nanosecond."""
    load_leap_seconds()
    return _to_calendar("UTC", utc)


def utc_from_datetime(moment: datetime) -> JulianDate:
    """The UTC Julian date of `moment`. One with no time zone is taken to be in UTC."""
    if moment.utcoffset() is not None:
        moment = moment.astimezone(UTC)
    second = moment.second + moment.microsecond / 1e6
    return utc_date(moment.year, moment.month, moment.day, moment.hour, moment.minute, second)


def convert_time(date: DateLike, source: Scale, target: Scale) -> JulianDate:
    """The same instant on another time scale. TDB is that of the Earth's centre.

    Outside the tables it gives an `OutsideTableWarning`, and assumes UT1 = UTC, no leap second after the last one
    announced, and UTC = TAI before 1960.
    """
    scales = {source, target}
    if unknown := scales - set(get_args(Scale)):
        raise ValueError(f"unknown time scale {unknown.pop()!r}: use one of {', '.join(get_args(Scale))}")
    date = as_julian_date(date)
    if source == target:
        return date
    if "ut1" in scales:
        _warn_outside_rotation_table(date)
    if "utc" in scales and "ut1" not in scales:
        _warn_outside_leap_seconds(date)
    return _FROM_TAI[target](_TO_TAI[source](date))


def tai_minus_utc_s(utc: DateLike) -> Floats:
    """The leap seconds so far: 37 since 2017. It changes when a leap second ends."""
    utc = as_julian_date(utc)
    _warn_outside_leap_seconds(utc)
    return _tai_minus_utc_s(utc)


def ut1_minus_utc_s(utc: DateLike) -> Floats:
    """Linear between the IERS's daily values, but for the step at a leap second. Zero outside the table."""
    utc = as_julian_date(utc)
    _warn_outside_rotation_table(utc)
    measured_s = _ut1_minus_tai_s(_tai_from_utc(utc)) + _tai_minus_utc_s(utc)
    return np.where(np.isnan(measured_s), 0.0, measured_s)[()]


def _tai_minus_utc_s(utc: JulianDate) -> Floats:
    load_leap_seconds()
    offset_s: Floats = erfa.ufunc.dat(*erfa.jd2cal(utc.day, utc.fraction))[0]
    return offset_s


def _ut1_minus_tai_s(tai: JulianDate) -> Floats:
    """NaN outside the table."""
    table = rotation_table()
    return np.asarray(np.interp(tai.mjd, table.mjd_tai, table.ut1_minus_tai_s, left=np.nan, right=np.nan))


def _tai_from_utc(utc: JulianDate) -> JulianDate:
    load_leap_seconds()
    return _checked(utc, *erfa.ufunc.utctai(utc.day, utc.fraction))


def _utc_from_tai(tai: JulianDate) -> JulianDate:
    load_leap_seconds()
    return _checked(tai, *erfa.ufunc.taiutc(tai.day, tai.fraction))


def _ut1_from_tai(tai: JulianDate) -> JulianDate:
    return _shifted(tai, _ut1_minus_tai_s(tai), fallback=_utc_from_tai(tai))


def _tai_from_ut1(ut1: JulianDate) -> JulianDate:
    table = rotation_table()
    mjd_ut1 = table.mjd_tai + table.ut1_minus_tai_s / DAY_S
    offset_s = np.asarray(np.interp(ut1.mjd, mjd_ut1, table.ut1_minus_tai_s, left=np.nan, right=np.nan))
    return _shifted(ut1, -offset_s, fallback=_tai_from_utc(ut1))


def _tai_from_tt(tt: JulianDate) -> JulianDate:
    return JulianDate(*erfa.tttai(tt.day, tt.fraction))


def _tt_from_tai(tai: JulianDate) -> JulianDate:
    return JulianDate(*erfa.taitt(tai.day, tai.fraction))


def _tai_from_tdb(tdb: JulianDate) -> JulianDate:
    return _tai_from_tt(JulianDate(*erfa.tdbtt(tdb.day, tdb.fraction, _tdb_minus_tt_s(tdb))))


def _tdb_from_tai(tai: JulianDate) -> JulianDate:
    tt = _tt_from_tai(tai)
    return JulianDate(*erfa.tttdb(tt.day, tt.fraction, _tdb_minus_tt_s(tt)))


def _tdb_minus_tt_s(date: JulianDate) -> Floats:
    """Under 2 ms and slow, so `date` may be on either scale."""
    offset_s: Floats = erfa.dtdb(date.day, date.fraction, ut=0.0, elong=0.0, u=0.0, v=0.0)
    return offset_s


_TO_TAI = {"utc": _tai_from_utc, "ut1": _tai_from_ut1, "tai": as_julian_date, "tt": _tai_from_tt, "tdb": _tai_from_tdb}
_FROM_TAI = {
    "utc": _utc_from_tai,
    "ut1": _ut1_from_tai,
    "tai": as_julian_date,
    "tt": _tt_from_tai,
    "tdb": _tdb_from_tai,
}


def _shifted(date: JulianDate, offset_s: Floats, fallback: JulianDate) -> JulianDate:
    """`date` plus `offset_s`, or `fallback` where that is NaN."""
    return date.plus_seconds(np.where(np.isnan(offset_s), fallback.seconds_since(date), offset_s))


def _checked(given: JulianDate, day: Floats, fraction: Floats, status: Floats) -> JulianDate:
    if np.any(status < 0):
        raise ValueError(f"Julian date {np.asarray(given.jd)[status < 0][0]:g} is outside the calendar")
    return JulianDate(day, fraction)


def _warn_outside_leap_seconds(date: JulianDate) -> None:
    known_until_mjd = load_leap_seconds()
    if np.any(date.mjd < UTC_FIRST_MJD):
        _warn(f"UTC began on {_day(UTC_FIRST_MJD)}: before that it is taken to equal TAI")
    if np.any(date.mjd > known_until_mjd):
        _warn(
            f"leap seconds are known up to {_day(known_until_mjd)}: none is assumed after that "
            "(a newer astropy-iers-data may know more)"
        )


def _warn_outside_rotation_table(date: JulianDate) -> None:
    table = rotation_table()
    if np.any((date.mjd < table.first_mjd_utc) | (date.mjd > table.last_mjd_utc)):
        _warn(
            f"UT1 is tabulated from {_day(table.first_mjd_utc)} to {_day(table.last_mjd_utc)}: outside that it is "
            "taken to equal UTC, which leap seconds keep within 0.9 s of it"
        )


def _warn(message: str) -> None:
    warnings.warn(message, OutsideTableWarning, stacklevel=4)


def _day(mjd: float) -> str:
    date = calendar_date(from_mjd(mjd))
    return f"{date.year}-{date.month:02d}-{date.day:02d}"
