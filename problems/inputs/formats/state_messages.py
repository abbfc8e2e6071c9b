"""Orbit parameter and ephemeris messages (CCSDS 502.0), as KVN or XML. Each segment of an OEM is a message here."""

import bisect
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from overflight.models.constants import DAY_S, Floats
from overflight.models.frames import FRAMES, Frame, frame_named, mod_state
from overflight.models.timescales import Scale, convert_time, utc_from_datetime
from overflight.problems.errors import InputError
from overflight.problems.inputs.formats.catalogue_entry import catalogue_number
from overflight.problems.inputs.formats.xml_tree import is_xml, parse_xml
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.names import one_line

_AXES = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_UNITS = dict.fromkeys(_AXES[:3], "km") | dict.fromkeys(_AXES[3:], "km/s") | {"MASS": "kg", "DRAG_AREA": "m**2"}
_SPACECRAFT: Sequence[str] = ("MASS", "DRAG_AREA", "DRAG_COEFF")
_START = re.compile(r"^[ \t]*CCSDS_(OPM|OEM)_VERS[ \t]*=|<(\w+:)?(opm|oem)[\s>]", re.MULTILINE | re.IGNORECASE)
_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})(T.*)")
_SCALES: Mapping[str, tuple[Scale, float]] = {
    **{name.upper(): (name, 0.0) for name in ("utc", "tai", "tt", "tdb", "ut1")},
    "GPS": ("tai", 19.0),
}
"""Each time system's scale, and the seconds by which its clock is behind that."""
_INTERPOLATED, _LONGEST_STEP_S = 8, 600.0


class _Draft(NamedTuple):
    where: str
    values: dict[str, str]
    rows: list[tuple[str, Sequence[str]]]
    """Where each state stands, and its epoch and six numbers as written."""


class StateMessage(NamedTuple):
    name: str
    number: int | None
    designator: str
    where: str
    frame: Frame
    epochs: Sequence[datetime]
    """In UTC, ascending."""
    states: Floats
    spacecraft: Mapping[str, float]
    """MASS, DRAG_AREA and DRAG_COEFF, as far as they are given."""
    has_manoeuvres: bool

    def distance_from(self, moment: datetime) -> timedelta:
        return max(self.epochs[0] - moment, moment - self.epochs[-1], timedelta())

    def nearest_state(self, moment: datetime) -> tuple[datetime, Floats]:
        """In the mean equator and equinox of its own date. Within a table that is fine enough, it is interpolated."""
        first = max(min(bisect.bisect(self.epochs, moment) - _INTERPOLATED // 2, len(self.epochs) - _INTERPOLATED), 0)
        epochs, states = self.epochs[first : first + _INTERPOLATED], self.states[first : first + _INTERPOLATED]
        times_s = np.array([(own - moment).total_seconds() for own in epochs])
        if len(epochs) < _INTERPOLATED or self.distance_from(moment) or np.diff(times_s).max() > _LONGEST_STEP_S:
            moment, state = epochs[nearest := int(np.abs(times_s).argmin())], states[nearest]
        else:
            from scipy.interpolate import KroghInterpolator  # slow to import

            state = KroghInterpolator(times_s / np.ptp(times_s), states)(0.0)
        return moment, mod_state(state, self.frame, utc_from_datetime(moment))


def is_state_message(text: str) -> bool:
    return _START.search(text) is not None


def read_state_messages(text: str, source: str) -> list[StateMessage]:
    if not is_state_message(text):
        raise InputError(f"{source}: this is no OPM or OEM, which starts with CCSDS_OPM_VERS or CCSDS_OEM_VERS.")
    drafts = list(_xml_drafts(text, source) if is_xml(text) else _kvn_drafts(text, source))
    if not drafts:
        raise InputError(f"{source}: the message names no object.")
    return [_message(own) for own in drafts]


def _xml_drafts(text: str, source: str) -> Iterator[_Draft]:
    for segment in parse_xml(text, source).all("segment"):
        values = {leaf.tag: leaf.text for leaf in segment.leaves()}
        rows: list[tuple[str, Sequence[str]]] = []
        for vector in segment.all("stateVector"):
            own = {leaf.tag: f"{leaf.text} [{leaf.attributes.get('units', '')}]" for leaf in vector.leaves()}
            rows.append(
                (f"{source}, line {vector.line}", [vector.child_text("EPOCH"), *(own.get(k, "") for k in _AXES)])
            )
        yield _Draft(f"{source}, line {segment.line}", values, rows)


def _kvn_drafts(text: str, source: str) -> list[_Draft]:
    """A message starts where its object is named."""
    drafts, is_covariance = list[_Draft](), False
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        keyword, equals, value = (part.strip() for part in line.partition("="))
        keyword, where = keyword.upper(), f"{source}, line {number}"
        is_covariance = keyword == "COVARIANCE_START" or (is_covariance and keyword != "COVARIANCE_STOP")
        if is_covariance or not line or keyword.startswith(("COMMENT", "#")) or keyword.endswith(("_START", "_STOP")):
            continue
        if keyword in ("OBJECT_NAME", "OBJECT_ID") and (not drafts or keyword in drafts[-1].values):
            drafts.append(_Draft(where, {}, []))
        if drafts and equals:
            drafts[-1].values.setdefault(keyword, value)
        elif drafts and len(cells := line.split()) in (7, 10):
            drafts[-1].rows.append((where, cells[:7]))
        elif not equals:
            raise InputError(f"{where}: expected KEYWORD = value, or an epoch and a state, and found {quoted(line)}.")
    for where, values, rows in drafts:
        rows += [(where, [values.get(keyword, "") for keyword in ("EPOCH", *_AXES)])] * (not rows and "X" in values)
    return drafts


def _message(draft: _Draft) -> StateMessage:
    where, values, rows = draft
    try:
        if (centre := values.get("CENTER_NAME", "EARTH")).upper() != "EARTH":
            raise ValueError(f"its CENTER_NAME is {quoted(centre)}, and only EARTH is read")
        if (frame := frame_named(values.get("REF_FRAME", ""))) not in FRAMES:
            raise ValueError(f"its REF_FRAME is {quoted(frame)}, and not one of {', '.join(FRAMES)}")
        if "REF_FRAME_EPOCH" in values and frame in ("MOD", "TOD", "TEME"):
            raise ValueError(f"{frame} is read as of each state's date. Leave out REF_FRAME_EPOCH, or use EME2000")
        if (system := values.get("TIME_SYSTEM", "").upper()) not in _SCALES:
            raise ValueError(f"its TIME_SYSTEM is {quoted(system)}, and not one of {', '.join(_SCALES)}")
        if not rows:
            raise ValueError("it holds no state vector")
        spacecraft = {key: _number(key, values[key]) for key in _SPACECRAFT if key in values}
        states = {}
        for where, (epoch, *cells) in rows:  # noqa: B007
            states[_epoch(epoch)] = [_number(axis, cell) for axis, cell in zip(_AXES, cells, strict=True)]
    except ValueError as error:
        raise InputError(f"{where}: {error}.") from None
    epochs, name, identifier = sorted(states), one_line(values.get("OBJECT_NAME", "")), values.get("OBJECT_ID", "")
    number, lead = catalogue_number(identifier), _lead_on_utc(epochs[0], system)
    return StateMessage(
        name,
        number,
        "" if number is not None or identifier.upper() == "UNKNOWN" else one_line(identifier),
        draft.where,
        FRAMES[FRAMES.index(frame)],
        [own - lead for own in epochs],
        np.array([states[own] for own in epochs]),
        spacecraft,
        "MAN_EPOCH_IGNITION" in values,
    )


def _number(keyword: str, text: str) -> float:
    number, _, unit = (part.strip(" ]") for part in text.partition("["))
    if unit and unit.lower() != _UNITS.get(keyword, unit.lower()):
        raise ValueError(f"its {keyword} is in {quoted(unit)}, and must be in {_UNITS[keyword]}")
    try:
        value = float(number.upper().replace("D", "E"))
    except ValueError:
        value = math.nan
    if not abs(value) < 1e12 or (value < 0 and keyword not in _AXES):
        raise ValueError(
            f"its {keyword} is {quoted(number)}, which is no possible value" if number else f"it has no {keyword}"
        )
    return value


def _epoch(text: str) -> datetime:
    """The standard also allows a day of the year."""
    try:
        if match := _DAY_OF_YEAR.fullmatch(text):
            text = f"{datetime.strptime(f'{match[1]} {match[2]}', '%Y %j'):%Y-%m-%d}{match[3]}"
        moment = datetime.fromisoformat(text.removesuffix("Z"))
    except ValueError:
        raise ValueError(f"its epoch, {quoted(text)}, is no date and time such as 2026-03-01T12:00:00") from None
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _lead_on_utc(moment: datetime, system: str) -> timedelta:
    (scale, behind_s), date = _SCALES[system], utc_from_datetime(moment)
    utc = convert_time(date, scale, "utc")
    return timedelta(seconds=DAY_S * float((date.day - utc.day) + (date.fraction - utc.fraction)) - behind_s)
