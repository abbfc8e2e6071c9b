"""Dates and times as people and programs write them. Each function raises ValueError with a cause that quotes the text.

What one cell can't show, such as whether the day or the month comes first, is settled for a whole column at once.
"""

import contextlib
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple

from overflight.problems.inputs.headers import words
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.numerals import is_number, parse_number, tidy
from overflight.problems.inputs.zones import parse_zone, zone_of_heading

_EXAMPLE = "2026-03-01T06:00:00Z"
_LONGEST_TIME = 60
_YEARS = range(1800, 2201)
_FIRST_SHORT_YEAR = 1957
_NEAR = timedelta(days=15 * 365)
"""Counts from different origins lie at least 41 years apart, so at most one comes this near to the campaign."""
_NEAR_THE_DATES = timedelta(days=7)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_DATES = (
    r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)(?!\d)日?",
    r"(?P<year>\d{4})-(?P<ordinal>\d{3})(?!\d)",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)(?!\d)",
    rf"(?P<day>\d\d?)(?:st|nd|rd|th)?[-. ]*{_MONTH}[-, ]*(?P<year>\d{{4}}|\d\d)(?![\d:])",
    rf"{_MONTH} ?(?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{{4}})",
    rf"(?P<year>\d{{4}})[- ]{_MONTH}[- ](?P<day>\d\d?)(?!\d)",
)
_CLOCK = r"(?P<hour>\d\d?)(?:[:h]?(?P<minute>\d\d)(?::?(?P<seconds>\d\d(?:[.,]\d+)?))?)?(?: ?(?P<half>[ap])\.?m\.?)?"
_WRITTEN = [
    re.compile(
        rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?{date}(?:[T_, ]*{_CLOCK})?(?P<zone>(?:[^\d:.].*)?)", re.I | re.A
    )
    for date in _DATES
]
_ONLY_CLOCK = re.compile(r"T?\d\d?(?:[:h]\d\d(?::[\d.,]+)?(?: ?[ap]m)?| ?[ap]m) ?(?:Z|UTC|[-+][\d:]+)?", re.I | re.A)
_UNIX_ORIGIN = datetime(1970, 1, 1, tzinfo=UTC)
_SECONDS_BY_UNIT = (
    dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0)
    | dict.fromkeys(("min", "mins", "minutes"), 60.0)
    | dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0)
    | dict.fromkeys(("d", "day", "days"), 86400.0)
)


class CampaignSpan(NamedTuple):
    """A campaign's first and last instant."""

    start: datetime
    end: datetime


class FarTimeError(ValueError):
    """Outside the years that are read. Databases write such a time for no limit."""

    def __init__(self, text: str, is_ahead: bool):
        super().__init__(f"{quoted(text)} is not within the years {_YEARS[0]} to {_YEARS[-1]}.")
        self.is_ahead = is_ahead


class Count(NamedTuple):
    """Times as numbers: `origin` is the instant of the number `zero`."""

    name: str
    origin: datetime
    unit_s: float
    zero: float = 0.0


DAY_NUMBERS = "a spreadsheet's day numbers"
_COUNTS = (
    Count("Unix time", _UNIX_ORIGIN, 1.0),
    Count("Unix time", _UNIX_ORIGIN, 1e-3),
    Count("Unix time", _UNIX_ORIGIN, 1e-6),
    Count("Unix time", _UNIX_ORIGIN, 1e-9),
    Count("Julian dates", _UNIX_ORIGIN, 86400.0, 2440587.5),
    Count("modified Julian dates", _UNIX_ORIGIN, 86400.0, 40587.0),
    Count(DAY_NUMBERS, _UNIX_ORIGIN, 86400.0, 25569.0),
)


class TimeFormat(NamedTuple):
    zone: tzinfo | None = UTC
    """Of times that name none. None if they are local, and nothing says where."""
    is_day_first: bool | None = None
    numbers: Count | None = None
    assumption: str = ""
    """What the user should hear, if the column left something open."""


def parse_time(text: str, form: TimeFormat = TimeFormat()) -> datetime:  # noqa: B008
    """The instant, in UTC."""
    unreadable = ValueError(f"{quoted(text)} is not a date and time such as {_EXAMPLE}.")
    if form.numbers:
        seconds = (parse_number(text.replace(",", "."), ".") - form.numbers.zero) * form.numbers.unit_s
        if abs(seconds) > 1e10:
            raise FarTimeError(text, seconds > 0)
        instant = form.numbers.origin + timedelta(seconds=round(seconds, 3))
        return instant.replace(tzinfo=form.zone).astimezone(UTC) if form.numbers.zero else instant
    if not (match := _match(text)):
        raise unreadable
    parts = match.groupdict()
    zone = parse_zone(parts["zone"]) if parts["zone"].strip() else form.zone
    if zone is None:
        raise ValueError(f"{quoted(text)} is not in UTC, by its heading. Put the offset there, as in 'time (UTC+2)'.")
    month, day = _month_and_day(parts, text, form.is_day_first)
    year = int(parts["year"])
    year = year if len(parts["year"]) == 4 else _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
    if year not in _YEARS and not is_number(text):
        raise FarTimeError(text, year > _YEARS[-1])
    try:
        date = datetime(year, month, day) + timedelta(days=int(parts.get("ordinal") or 1) - 1)
        if date.year != year or year not in _YEARS:
            raise unreadable
        return (date + _time_of_day(parts)).replace(tzinfo=zone).astimezone(UTC)
    except (ValueError, OverflowError):
        raise unreadable from None


def has_date(text: str) -> bool:
    return _match(text) is not None


def has_clock(text: str) -> bool:
    return bool(_parts(text).get("hour"))


def lacks_zone(text: str) -> bool:
    return not _parts(text).get("zone", "").strip()


def is_clock(text: str) -> bool:
    """Whether it is a time of day alone."""
    return _ONLY_CLOCK.fullmatch(text) is not None


def time_format(
    texts: Sequence[str], title: str, period: CampaignSpan | None, zone: tzinfo | None = None
) -> TimeFormat:
    """How a column is written, from its filled cells and its heading. `period` settles what they leave open.

    `zone` is one that is named elsewhere.
    """
    form = TimeFormat(zone or zone_of_heading(title))
    if texts and all(map(is_number, texts)):
        says_unix = bool({"unix", "posix"} & set(words(title)))
        return form if _all_times(texts, form) and not says_unix else _counted(texts, title, form, period)
    slashed = [match for text in texts if "first" in (match := _parts(text))]
    if not slashed:
        return form
    orders = [True, False]
    if hint := re.search(r"(?i)(dd?)[-/.]mm?|mm?[-/.]dd?", title):
        orders = [bool(hint[1])]
    elif all(parts["mark"] == "." for parts in slashed) or any(int(parts["first"]) > 12 for parts in slashed):
        orders = [True]
    elif any(int(parts["second"]) > 12 for parts in slashed):
        orders = [False]
    forms = [form._replace(is_day_first=order) for order in orders]
    if len(forms) == 1:
        return forms[0]
    near = [form for form in forms if _meets(_all_times(texts, form), period, _NEAR_THE_DATES)]
    if len(near) != 1:
        return form
    order = "day/month/year" if near[0].is_day_first else "month/day/year"
    return near[0]._replace(assumption=f"read as {order}, which puts them at the campaign's dates")


def _counted(texts: Sequence[str], title: str, form: TimeFormat, period: CampaignSpan | None) -> TimeFormat:
    for count in _counts(title, period, form.zone):
        counted = form._replace(numbers=count)
        if _meets(_all_times(texts, counted), period, _NEAR):
            is_plain = count.origin == _UNIX_ORIGIN and (not count.zero or "jd" in title.lower())
            return counted._replace(assumption="" if is_plain else f"read as {count.name}")
    return form


def _counts(title: str, period: CampaignSpan | None, zone: tzinfo | None) -> Iterator[Count]:
    yield from (count for count in _COUNTS if zone or not count.zero)  # days are counted by the zone's own calendar
    unit = next((word for word in words(title) if word in _SECONDS_BY_UNIT), None)
    if period and unit:
        yield Count(f"the time since the campaign's epoch, in {unit!r}", period.start, _SECONDS_BY_UNIT[unit])


def _all_times(texts: Sequence[str], form: TimeFormat) -> list[datetime]:
    """Empty unless every one can be read. Those that stand for no limit are left out."""
    times = []
    try:
        for text in texts:
            with contextlib.suppress(FarTimeError):
                times.append(parse_time(text, form))
    except ValueError:
        return []
    return times


def _meets(times: Sequence[datetime], period: CampaignSpan | None, slack: timedelta) -> bool:
    """Whether the middle one of the times is that near to the period."""
    return bool(times and period and period.start - slack <= sorted(times)[len(times) // 2] <= period.end + slack)


def _match(text: str) -> re.Match[str] | None:
    spelled = " ".join(tidy(text).split()) if len(text) <= _LONGEST_TIME else ""
    return next(filter(None, (pattern.fullmatch(spelled) for pattern in _WRITTEN)), None)


def _parts(text: str) -> dict[str, str]:
    match = _match(text)
    return match.groupdict() if match else {}


def _month_and_day(parts: dict[str, str], text: str, is_day_first: bool | None) -> tuple[int, int]:
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        if is_day_first is None and first != second:
            raise ValueError(f"in {quoted(text)}, the day or the month may come first. Write dates as 2026-03-01.")
        return (second, first) if is_day_first else (first, second)
    month = parts.get("month", "1")
    return int(month) if month.isdigit() else _MONTHS.index(month.lower()) + 1, int(parts.get("day", 1))


def _time_of_day(parts: dict[str, str]) -> timedelta:
    """24:00 is the end of the day, and a leap second counts as the one after it."""
    hour, minute = int(parts["hour"] or 0), int(parts["minute"] or 0)
    seconds = float((parts["seconds"] or "0").replace(",", "."))
    if minute > 59 or seconds >= 61 or (hour, minute, seconds) > ((12, 59, 61) if parts["half"] else (24, 0, 0)):
        raise ValueError
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"].lower() == "p")
    return timedelta(hours=hour, minutes=minute, seconds=seconds)
