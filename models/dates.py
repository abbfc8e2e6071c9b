"""Julian dates and the Gregorian calendar, on any time scale whose days all last 86,400 s.

UTC is not one of those: see `timescales` for it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import erfa
import numpy as np
from numpy.typing import ArrayLike, NDArray

from overflight.models.constants import DAY_S, Floats, Ints

J2000_JD = 2451545.0
MJD_ZERO_JD = 2400000.5
CENTURY_DAYS = 36525.0

_NS_PER_S = 10**9
_BAD_FIELD = {-1: "year", -2: "month", -3: "day", -4: "hour", -5: "minute", -6: "second"}
_AFTER_END_OF_MINUTE = 2  # ERFA's status, or one more in a year that it doubts.


class OutsideTableWarning(UserWarning):
    """A date lies outside a table of measurements. The message says what was assumed instead."""


@dataclass(frozen=True, eq=False)
class JulianDate:
    """One Julian date or an array of them, as the sum of two parts: a single float resolves only 40 µs."""

    day: Floats
    fraction: Floats

    @property
    def jd(self) -> Floats:
        return self.day + self.fraction

    @property
    def mjd(self) -> Floats:
        """The modified Julian date."""
        return (self.day - MJD_ZERO_JD) + self.fraction

    @property
    def centuries(self) -> Floats:
        """Julian centuries since J2000."""
        return ((self.day - J2000_JD) + self.fraction) / CENTURY_DAYS

    def plus_seconds(self, span_s: ArrayLike) -> "JulianDate":
        days, rest_s = np.divmod(np.asarray(span_s, dtype=float), DAY_S)
        return JulianDate(self.day + days, self.fraction + rest_s / DAY_S)

    def seconds_since(self, earlier: "JulianDate") -> Floats:
        return ((self.day - earlier.day) + (self.fraction - earlier.fraction)) * DAY_S


DateLike = JulianDate | ArrayLike
"""A `JulianDate`, or plain Julian dates as a float or an array."""


class CalendarDate(NamedTuple):
    year: Ints
    month: Ints
    day: Ints
    hour: Ints
    minute: Ints
    second: Floats


def as_julian_date(date: DateLike) -> JulianDate:
    """`date` in two parts: the midnight before it, and the fraction of a day since."""
    if isinstance(date, JulianDate):
        return date
    jd = np.asarray(date, dtype=float)
    if not np.isfinite(jd).all():
        raise ValueError(f"a Julian date must be finite, not {jd[~np.isfinite(jd)][0]}")
    midnight = np.floor(jd - 0.5) + 0.5
    return JulianDate(midnight, jd - midnight)


def from_mjd(mjd: ArrayLike) -> JulianDate:
    days, fraction = np.divmod(np.asarray(mjd, dtype=float), 1.0)
    return JulianDate(MJD_ZERO_JD + days, fraction)


def from_centuries(centuries: ArrayLike) -> JulianDate:
    """The date a number of Julian centuries after J2000."""
    return from_mjd(J2000_JD - MJD_ZERO_JD + np.asarray(centuries, dtype=float) * CENTURY_DAYS)


def julian_date(
    year: ArrayLike,
    month: ArrayLike,
    day: ArrayLike,
    hour: ArrayLike = 0,
    minute: ArrayLike = 0,
    second: ArrayLike = 0.0,
) -> JulianDate:
    """The Julian date of a calendar date and time of day. One that does not exist is a ValueError."""
    return _from_calendar("", year, month, day, hour, minute, second)


def calendar_date(date: DateLike) -> CalendarDate:
    """The inverse of `julian_date`, rounded to the nanosecond."""
    return _to_calendar("", date)


def is_leap_year(year: ArrayLike) -> NDArray[np.bool_]:
    return day_of_year(year, 12, 31) > 365


def day_of_year(year: ArrayLike, month: ArrayLike, day: ArrayLike) -> Ints:
    """1 for the first of January."""
    return (julian_date(year, month, day).day - julian_date(year, 1, 1).day).astype(np.int64) + 1


def _from_calendar(erfa_scale: str, *fields: ArrayLike) -> JulianDate:
    """On the scale "UTC", ERFA lengthens a day that has a leap second."""
    day, fraction, status = erfa.ufunc.dtf2d(erfa_scale, *fields)
    wrong = (status < 0) | (status >= _AFTER_END_OF_MINUTE) | ~np.isfinite(fraction)
    if wrong.any():
        *values, code = (array[wrong][0] for array in np.broadcast_arrays(*fields, status))
        shown = "{:04d}-{:02d}-{:02d} {:02d}:{:02d}:{:02g}".format(*values)
        raise ValueError(f"{shown} does not exist: its {_BAD_FIELD.get(code, 'second')} is out of range")
    return JulianDate(day, fraction)


def _to_calendar(erfa_scale: str, date: DateLike) -> CalendarDate:
    """Not ERFA's d2dtf, which ignores UTC's small steps before 1972 and so does not invert dtf2d on those days."""
    date = as_julian_date(date).plus_seconds(0.5 / _NS_PER_S)
    year, month, day, fraction, status = erfa.ufunc.jd2cal(date.day, date.fraction)
    if np.any(status < 0):
        raise ValueError(f"Julian date {np.asarray(date.jd)[status < 0][0]:g} is outside the calendar")
    day_s = (DAY_S / 2) / _from_calendar(erfa_scale, year, month, day, 12, 0, 0.0).fraction
    elapsed_ns = (fraction * day_s * _NS_PER_S).astype(np.int64)
    minutes = np.minimum(elapsed_ns // (60 * _NS_PER_S), 24 * 60 - 1)  # A leap second is in the day's last minute.
    return CalendarDate(
        year, month, day, minutes // 60, minutes % 60, (elapsed_ns - minutes * 60 * _NS_PER_S) / _NS_PER_S
    )
