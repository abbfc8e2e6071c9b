"""From a flight's seconds to UTC. The seconds are elapsed ones, so a leap second on the way is counted."""

import warnings
from datetime import datetime

import erfa
import numpy as np
from numpy.typing import ArrayLike

from overflight.models.dates import DateLike, JulianDate, OutsideTableWarning
from overflight.models.timescales import Scale, convert_time, utc_from_datetime


def utc_stamps(epoch: datetime, times_s: ArrayLike, decimals: int, zone: str = "") -> list[str]:
    """ISO 8601, rounded to `decimals` of a second, and followed by `zone`."""
    utc = _convert(epoch_on(epoch, "tai").plus_seconds(np.atleast_1d(times_s)), "tai", "utc")
    years, months, days, clocks, _ = erfa.ufunc.d2dtf("UTC", decimals, utc.day, utc.fraction)
    layout = "YYYY-MM-DDThh:mm:ss" + f".{'f' * decimals}" * bool(decimals)
    fields = {"Y": years, "M": months, "D": days} | {letter: clocks[letter] for letter in "hmsf"}
    # Digit by digit for all at once, since a list of accesses has millions of times.
    characters = np.tile(np.frombuffer(f"{layout}{zone}\n".encode(), np.uint8), (len(years), 1))
    for place, letter in reversed(list(enumerate(layout))):
        if letter in fields:
            fields[letter], digits = np.divmod(fields[letter], 10)
            characters[:, place] = digits + ord("0")
    return characters.tobytes().decode().splitlines()


def epoch_on(epoch: datetime, scale: Scale) -> JulianDate:
    return _convert(utc_from_datetime(epoch), "utc", scale)


def _convert(date: DateLike, source: Scale, target: Scale) -> JulianDate:
    with warnings.catch_warnings():
        # Most plans lie beyond the leap seconds announced so far. None is assumed there, as docs/exports.md says.
        warnings.simplefilter("ignore", OutsideTableWarning)
        return convert_time(date, source, target)
