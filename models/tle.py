"""Two-line element sets, taken by SGP4 to a date and into the mean equator and equinox of that date."""

from datetime import datetime

import erfa
import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec, jday
from sgp4.conveniences import sat_epoch_datetime
from sgp4.earth_gravity import wgs72
from sgp4.io import compute_checksum, twoline2rv

from overflight.models.constants import Floats

_CHECKSUM_COLUMN = 68


class Tle:
    """Every method raises ValueError, with a cause that a user can act on."""

    def __init__(self, first_line: str, second_line: str):
        # Web pages keep a TLE's columns apart with no-break spaces.
        self.lines = tuple(line.replace("\N{NO-BREAK SPACE}", " ").strip() for line in (first_line, second_line))
        for number, line in enumerate(self.lines, 1):
            if not line.startswith(f"{number} ") or not line.isascii():
                raise ValueError(f"line {number} of a TLE is plain ASCII and starts with '{number} '")
            if len(line) not in (_CHECKSUM_COLUMN, _CHECKSUM_COLUMN + 1):
                raise ValueError(f"line {number} of the TLE has {len(line)} characters, not 69: keep all its blanks")
        if self.lines[0][2:7] != self.lines[1][2:7]:
            raise ValueError("the two lines of the TLE have different catalogue numbers")
        try:
            twoline2rv(*self.lines, wgs72)  # checks the columns, which the compiled parser does not
        except (ValueError, ArithmeticError, TypeError):
            raise ValueError("a field of the TLE is not in its column, or is not a possible value") from None
        self._record = Satrec.twoline2rv(*self.lines)

    @property
    def epoch(self) -> datetime:
        moment: datetime = sat_epoch_datetime(self._record)
        return moment

    def check_sums(self) -> None:
        """A line may come without its checksum, but not with a wrong one."""
        for number, line in enumerate(self.lines, 1):
            if line[_CHECKSUM_COLUMN:] not in ("", str(compute_checksum(line))):
                raise ValueError(
                    f"line {number} of the TLE ends in the checksum {line[-1]}, but its digits give "
                    f"{compute_checksum(line)}: it was damaged or edited"
                )

    def state_at(self, utc: datetime) -> Floats:
        """Position (km) and velocity (km/s), in the mean equator and equinox of that date."""
        date = jday(utc.year, utc.month, utc.day, utc.hour, utc.minute, utc.second + utc.microsecond / 1e6)
        error, position_km, velocity_km_s = self._record.sgp4(*date)
        if error:
            raise ValueError(f"SGP4 can't take the TLE to {utc:%Y-%m-%d}: {SGP4_ERRORS[error]}")
        return (np.array([position_km, velocity_km_s]) @ mod_from_teme(*date).T).ravel()


def mod_from_teme(day_jd: float, fraction: float) -> Floats:
    """The matrix that undoes the equation of the equinoxes and the IAU 1980 nutation.

    See Vallado et al., Revisiting Spacetrack Report #3, appendix C. UTC serves for TT: nutation is slow.
    """
    true_from_teme = erfa.rz(-erfa.eqeq94(day_jd, fraction), np.eye(3))
    matrix: Floats = erfa.nutm80(day_jd, fraction).T @ true_from_teme
    return matrix
