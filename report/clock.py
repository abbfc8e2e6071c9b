"""From a flight's seconds to UTC. The seconds are elapsed ones, so a leap second on the way is counted."""

import warnings
from datetime import datetime

import erfa
import numpy as np
from numpy.typing import ArrayLike

from overflight.models.dates import DateLike, JulianDate, OutsideTableWarning
from overflight.models.timescales import Scale, convert_time, utc_from_datetime
from overflight.report.formats.byte_columns import Column, of_digits, of_texts, side_by_side, text_of

_FEW_TIMES = 1000
_SECONDS = len("YYYY-MM-DDThh:mm:")


def utc_stamps(epoch: datetime, times_s: ArrayLike, decimals: int, zone: str = "") -> list[str]:
    """ISO 8601, rounded to `decimals` of a second, and followed by `zone`."""
    return text_of(side_by_side(utc_column(epoch, times_s, decimals), f"{zone}\n")).splitlines()


def utc_column(epoch: datetime, times_s: ArrayLike, decimals: int) -> Column:
    """The same as bytes. A list of accesses has millions of times, so only each minute among them is converted."""
    start, times_s, per_s = epoch_on(epoch, "tai"), np.atleast_1d(np.asarray(times_s, float)), 10**decimals
    into_s = epoch.second + epoch.microsecond / 1e6
    minutes, ticks = np.divmod(np.rint((times_s + into_s) * per_s).astype(np.int64), 60 * per_s)
    if len(times_s) > _FEW_TIMES and np.ptp(minutes) < len(times_s):
        heads = _stamps(start.plus_seconds(60.0 * np.arange(minutes.min(), minutes.max() + 2) - into_s), 6)
        if (heads[:, _SECONDS:] == of_texts(["00.000000"])).all():  # or else there is a leap second on the way
            seconds = of_texts([f"{second:02}" + "." * bool(decimals) for second in range(60)])[ticks // per_s]
            return side_by_side(heads[minutes - minutes.min(), :_SECONDS], seconds, of_digits(ticks % per_s, decimals))
    return _stamps(start.plus_seconds(times_s), decimals)


def _stamps(tai: JulianDate, decimals: int) -> Column:
    utc = _convert(tai, "tai", "utc")
    years, months, days, clocks, _ = erfa.ufunc.d2dtf("UTC", decimals, utc.day, utc.fraction)
    month, day, hour, minute, second = (of_digits(own, 2) for own in (months, days, *(clocks[key] for key in "hms")))
    date = side_by_side(of_digits(years, 4), "-", month, "-", day, "T", hour, ":", minute, ":", second)
    return side_by_side(date, "." * bool(decimals), of_digits(clocks["f"], decimals))


def epoch_on(epoch: datetime, scale: Scale) -> JulianDate:
    return _convert(utc_from_datetime(epoch), "utc", scale)


def _convert(date: DateLike, source: Scale, target: Scale) -> JulianDate:
    with warnings.catch_warnings():
        # Most plans lie beyond the leap seconds announced so far. None is assumed there.
        warnings.simplefilter("ignore", OutsideTableWarning)
        return convert_time(date, source, target)
