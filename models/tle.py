"""Mean elements of SGP4, from a TLE or an OMM, taken to a date and into the mean equator and equinox of that date."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import erfa
import numpy as np
from sgp4 import omm
from sgp4.api import SGP4_ERRORS, WGS72, Satrec, jday
from sgp4.conveniences import sat_epoch_datetime
from sgp4.earth_gravity import wgs72
from sgp4.io import compute_checksum, twoline2rv

from overflight.models.constants import DAY_S, Floats
from overflight.models.linear import product

_CHECKSUM_COLUMN = 68
_SGP4_ORIGIN_JD = 2433281.5
_DECAY_SPAN_DAYS = 0.1
_REENTRY_STEP_S = 7200.0
_EXTENDED_THEORY = 4
"""The ephemeris type of SGP4-XP."""
_CATALOGUE_MU_KM3_S2 = 398600.4418
# sgp4 wants these, but they don't bear on the orbit. It also refuses catalogue numbers past 339,999.
_BOOKKEEPING = {"CLASSIFICATION_TYPE": "U", "OBJECT_ID": "", "ELEMENT_SET_NO": 0, "REV_AT_EPOCH": 0, "NORAD_CAT_ID": 0}
_OPTIONAL = dict.fromkeys(("BSTAR", "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT", "EPHEMERIS_TYPE"), 0)


class Sgp4Elements(NamedTuple):
    """An element set as plain numbers, in the order and the units of `Satrec.sgp4init`."""

    epoch_days: float
    bstar: float
    ndot: float
    nddot: float
    e: float
    argp_rad: float
    i_rad: float
    mean_anomaly_rad: float
    motion_rad_min: float
    raan_rad: float

    def states(self, epoch: datetime, times_s: Floats) -> Floats:
        """In TEME, which mean sidereal time turns into the Earth's axes. NaN where SGP4 fails, as after a decay."""
        day_jd, fraction = _julian_date(epoch)
        errors, positions_km, velocities_km_s = self._record().sgp4_array(
            np.full(len(times_s), day_jd), fraction + times_s / DAY_S
        )
        return np.where(errors[:, np.newaxis] == 0, np.hstack([positions_km, velocities_km_s]), np.nan)

    def mod_states(self, epoch: datetime, times_s: Floats) -> Floats:
        """`states`, in the mean equator and equinox of the epoch."""
        turned = product(self.states(epoch, times_s).reshape(-1, 3), mod_from_teme(*_julian_date(epoch)).T)
        return turned.reshape(-1, 6)

    def omm_fields(self) -> dict[str, float | str]:
        """Those from which `Omm` gives it again."""
        epoch = datetime(1949, 12, 31) + timedelta(days=self.epoch_days)
        keywords = "INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY"
        angles_deg = map(math.degrees, (self.i_rad, self.raan_rad, self.argp_rad, self.mean_anomaly_rad))
        sizes = {"MEAN_MOTION": self.motion_rad_min * 1440 / math.tau, "ECCENTRICITY": self.e, "BSTAR": self.bstar}
        return {
            "EPOCH": epoch.isoformat(timespec="microseconds"),
            **sizes,
            **dict(zip(keywords, angles_deg, strict=True)),
        }

    def reentry_s(self, epoch: datetime, end_s: float) -> float | None:
        """The first minute at which SGP4 gives up, if it does so by `end_s`."""

        def first_failure_s(from_s: float, until_s: float, step_s: float) -> float | None:
            times_s = np.append(np.arange(from_s, until_s, step_s), until_s)
            failing = np.isnan(self.states(epoch, times_s)[:, 0])
            return float(times_s[failing.argmax()]) if failing.any() else None

        if (rough_s := first_failure_s(0.0, end_s, _REENTRY_STEP_S)) is None:
            return None
        # It first fails only at perigee, which long steps may miss for hours.
        return first_failure_s(max(rough_s - DAY_S, 0.0), rough_s, 60.0)

    def decay_km_s(self, epoch: datetime) -> float:
        """How fast the drag term shrinks the mean semi-major axis then. Infinite if the satellite is coming down."""
        day_jd, fraction = _julian_date(epoch)

        def lost_km(days: float) -> float:
            dragged, free = self._record(), self._replace(bstar=0.0)._record()
            if any(record.sgp4(day_jd, fraction + days)[0] for record in (dragged, free)):
                return math.nan
            return float((free.am - dragged.am) * dragged.radiusearthkm)

        decay_km_s = (lost_km(_DECAY_SPAN_DAYS) - lost_km(0.0)) / (_DECAY_SPAN_DAYS * DAY_S)
        return math.inf if math.isnan(decay_km_s) else decay_km_s

    def _record(self) -> Any:
        record = Satrec()
        record.sgp4init(WGS72, "i", 0, *self)
        return record


class ElementSet:
    """Every method raises ValueError, with a cause that a user can act on."""

    noun = "element set"

    def __init__(self, record: Any):
        self.record = record
        """sgp4's `Satrec`."""

    @property
    def epoch(self) -> datetime:
        moment: datetime = sat_epoch_datetime(self.record)
        return moment

    @property
    def is_of_another_theory(self) -> bool:
        return bool(self.record.ephtype == _EXTENDED_THEORY)

    @property
    def numbers(self) -> Sgp4Elements:
        names = ("bstar", "ndot", "nddot", "ecco", "argpo", "inclo", "mo", "no_kozai", "nodeo")
        epoch_days = self.record.jdsatepoch - _SGP4_ORIGIN_JD + self.record.jdsatepochF
        return Sgp4Elements(epoch_days, *(getattr(self.record, name) for name in names))

    def check_sums(self) -> None:
        """Only a TLE has any."""

    def state_at(self, utc: datetime) -> Floats:
        """Position (km) and velocity (km/s), in the mean equator and equinox of that date."""
        date = _julian_date(utc)
        error, position_km, velocity_km_s = self.record.sgp4(*date)
        if error or not all(map(math.isfinite, (*position_km, *velocity_km_s))):
            cause = SGP4_ERRORS.get(error, "its values are not possible")
            raise ValueError(f"SGP4 can't take the {self.noun} to {utc:%Y-%m-%d}: {cause}")
        return product(np.array([position_km, velocity_km_s]), mod_from_teme(*date).T).ravel()


class Omm(ElementSet):
    noun = "OMM"

    def __init__(self, epoch: datetime, fields: Mapping[str, float]):
        """`fields` has the keywords and units of CCSDS 502.0. The drag terms are 0 if left out."""
        super().__init__(Satrec())
        omm.initialize(self.record, {**_OPTIONAL, **fields, **_BOOKKEEPING, "EPOCH": f"{epoch:%Y-%m-%dT%H:%M:%S.%f}"})


class Tle(ElementSet):
    noun = "TLE"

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
            # This checks the columns, which the compiled parser does not. Older releases want a checksum's place too.
            twoline2rv(*(line.ljust(_CHECKSUM_COLUMN + 1, "0") for line in self.lines), wgs72)
        except (ValueError, ArithmeticError, TypeError):
            raise ValueError("a field of the TLE is not in its column, or is not a possible value") from None
        super().__init__(Satrec.twoline2rv(*self.lines))

    def check_sums(self) -> None:
        """A line may come without its checksum, but not with a wrong one."""
        for number, line in enumerate(self.lines, 1):
            if line[_CHECKSUM_COLUMN:] not in ("", str(compute_checksum(line))):
                raise ValueError(
                    f"line {number} of the TLE ends in the checksum {line[-1]}, but its digits give "
                    f"{compute_checksum(line)}: it was damaged or edited"
                )


def revolutions_per_day(a_km: float) -> float:
    """The mean motion that goes with the semi-major axis that catalogues list beside it, by Kepler's third law."""
    return math.sqrt(_CATALOGUE_MU_KM3_S2 / a_km**3) * DAY_S / math.tau


def sgp4_days(utc: datetime) -> float:
    """An element set's epoch."""
    day_jd, fraction = _julian_date(utc)
    return day_jd - _SGP4_ORIGIN_JD + fraction


def _julian_date(utc: datetime) -> tuple[float, float]:
    date: tuple[float, float] = jday(*utc.timetuple()[:5], utc.second + utc.microsecond / 1e6)
    return date


def mod_from_teme(day_jd: float, fraction: float) -> Floats:
    """The matrix that undoes the equation of the equinoxes and the IAU 1980 nutation.

    See Vallado et al., Revisiting Spacetrack Report #3, appendix C. UTC serves for TT: nutation is slow.
    """
    true_from_teme = erfa.rz(-erfa.eqeq94(day_jd, fraction), np.eye(3))
    matrix: Floats = product(erfa.nutm80(day_jd, fraction).T, true_from_teme)
    return matrix
