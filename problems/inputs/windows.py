"""An order's window of time: in a column for each end, with or without columns of dates, or as one interval."""

import calendar
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from overflight.problems.inputs.headers import ColumnKind, count_named
from overflight.problems.inputs.listing import Listing
from overflight.problems.inputs.numerals import is_number
from overflight.problems.inputs.old_formats import is_of_format
from overflight.problems.inputs.tables import TableRow
from overflight.problems.inputs.time_columns import DATE, ZONE, TimeColumn, cells_of, time_column, with_clocks
from overflight.problems.inputs.times import CampaignSpan, FarTimeError, has_clock, has_date, is_clock, time_format

_PLAIN = {
    "start_time": ("startdatetime", "starttime", "windowstart", "startwindow", "timestart", "notbefore"),
    "end_time": ("enddatetime", "endtime", "windowend", "endwindow", "timeend", "notafter", "stoptime"),
}
_VAGUE = {
    "start_time": (
        *("start", "begin", "begintime", "validfrom", "from", "earliest", "earliesttime", "acquisitionstart"),
        *("opens", "windowopen", "windowopens", "beginn", "von", "debut", "inicio", "desde", "开始时间"),
    ),
    "end_time": (
        *("end", "stop", "validto", "validuntil", "until", "deadline", "due", "latest", "latesttime", "acquisitionend"),
        *("closes", "windowclose", "windowcloses", "expires", "expiry", "ende", "bis", "fin", "hasta", "结束时间"),
    ),
}
_DATES = {"start_time": ("startdate", "datestart", "fromdate"), "end_time": ("enddate", "dateend", "todate", "duedate")}
_INTERVAL = time_column(
    "interval",
    *("interval", "timeinterval", "window", "timewindow", "acquisitionwindow", "timerange", "daterange", "period"),
    *("datetime", "time", "dates", "date", "when"),
)
_OPEN = ("", "..", "infinity", "-infinity", "open")
_DURATION = re.compile(
    r"P(?:(\d+)Y)?(?:(\d+)M)?(?:(#)W)?(?:(#)D)?(?:T(?:(#)H)?(?:(#)M)?(?:(#)S)?)?".replace("#", r"\d+\.?\d*")
)
_DAY = timedelta(days=1)


class Window(NamedTuple):
    start: datetime | None
    end: datetime | None


def read_windows(listing: Listing, rows: Sequence[TableRow], period: CampaignSpan | None) -> list[Window]:
    """One for each row. It takes the columns that it finds."""
    starts, ends, has_one_date = _claim_ends(listing, rows, period)
    if not any(starts + ends):
        return [Window(None, None)] * len(rows)
    listing.claim(ZONE)
    # Each end may show whether the day or the month comes first in the other, and which zone is meant.
    both = [text for text in starts + ends if text.lower() not in _OPEN and not _DURATION.fullmatch(text)]
    first, last = (
        TimeColumn(listing, _keys(listing, key), _alike(both, own), period, _keys(listing, other))
        for key, other, own in (("start_time", "end_time", starts), ("end_time", "start_time", ends))
    )
    whole_days = _whole_days(last, ends)
    overnight, endless, windows = list[TableRow](), list[TableRow](), []
    for index, row in enumerate(rows):
        start, end = _limit(first, row, starts[index], False, endless), _limit(last, row, ends[index], True, endless)
        end = end + _DAY if end and index in whole_days else end
        if start and end and end < start and has_one_date[index]:
            end = last.instant(row, ends[index], days_later=1)
            overnight.append(row)
        start, end = start or _moved(end, starts[index], -1), end or _moved(start, ends[index], 1)
        if start and end and end <= start:
            cause = f"the window must end after it starts, which is at {start:%Y-%m-%d %H:%M:%S} UTC."
            raise last.error(row, cause)
        windows.append(Window(start, end))
    dated = [rows[index] for index in sorted(whole_days) if windows[index].end]
    listing.warn(dated, "the window ends on a date, and includes all of that day.")
    listing.warn(overnight, "the window ends at an earlier time of day than it starts, and so on the next day.")
    listing.warn(endless, "a time before 1800 or after 2200 stands for no limit.")
    return windows


def _claim_ends(
    listing: Listing, rows: Sequence[TableRow], period: CampaignSpan | None
) -> tuple[list[str], list[str], list[bool]]:
    """The texts of the starts and of the ends, and for each row whether its end took the start's date."""
    starts, start_dates = _claim_end(listing, rows, "start_time", _VAGUE["start_time"], period)
    to = ("to",) if any(starts + start_dates) else ()
    ends, end_dates = _claim_end(listing, rows, "end_time", (*_VAGUE["end_time"], *to), period)
    if is_of_format(2):
        return with_clocks(start_dates, starts, None), with_clocks(end_dates, ends, None), [False] * len(rows)
    if not any(start_dates + end_dates) and _are_clocks(starts + ends) and not any(map(has_date, starts + ends)):
        if dates := _claimed(listing, rows, DATE, period):
            start_dates = dates
        else:  # Such as opening hours. Under a plain heading, a time with no date is an error.
            starts, ends = (_if_plain(listing, key, own) for key, own in zip(_PLAIN, (starts, ends), strict=True))
    if not any(starts + start_dates + ends + end_dates):
        starts, ends = _claim_intervals(listing, rows)
    has_one_date = [_are_clocks([end]) and not any(end_dates) for end in ends]
    ends = with_clocks(start_dates if any(has_one_date) else end_dates, ends, period)
    starts = with_clocks(start_dates, starts, period) if any(starts) or DATE.key not in listing.headings else starts
    ends = [_on_date_of(start, end) if is_clock(end) else end for start, end in zip(starts, ends, strict=True)]
    return starts, ends, has_one_date


def _claim_end(
    listing: Listing, rows: Sequence[TableRow], key: str, vague: Sequence[str], period: CampaignSpan | None
) -> tuple[list[str], list[str]]:
    """A text for each row, and its date where that has a column of its own."""
    plain, none = time_column(key, *_PLAIN[key]), [""] * len(rows)
    times = cells_of(listing, rows, key) if listing.claim(plain) else []
    times = times or _claimed(listing, rows, time_column(key, *vague), period, or_clocks=not is_of_format(2))
    is_whole = any(map(has_date, times)) or (any(map(is_number, times)) and (is_of_format(2) or not _are_clocks(times)))
    dates = [] if is_whole else _claimed(listing, rows, time_column(f"{key}_date", *_DATES[key]), period)
    return times or none, dates or list(none)


def _claimed(
    listing: Listing, rows: Sequence[TableRow], column: ColumnKind, period: CampaignSpan | None, or_clocks: bool = False
) -> list[str]:
    """Under a heading such as `from`, a column counts only if it holds dates, or numbers that are the campaign's."""
    if not listing.claim(column):
        return []
    filled = list(filter(None, cells := cells_of(listing, rows, column.key)))
    are_dates = 2 * sum(has_date(cell) or (or_clocks and is_clock(cell)) for cell in filled) >= len(filled)
    title = listing.headings[column.key].title
    if are_dates or (not is_of_format(2) and time_format(filled, title, period).numbers):
        return cells
    listing.drop(column.key)
    return []


def _claim_intervals(listing: Listing, rows: Sequence[TableRow]) -> tuple[list[str], list[str]]:
    """Of ISO 8601: start/end, where one part may be a duration, or be open."""
    none = [""] * len(rows)
    cells = cells_of(listing, rows, _INTERVAL.key) if listing.claim(_INTERVAL) else none
    parts = [[part.strip() for part in re.split("/|--", cell)] if cell else ["", ""] for cell in cells]
    if not any(len(own) == 2 and (any(map(has_date, own)) or own == [".."] * 2) for own in parts):
        listing.drop(_INTERVAL.key)
        return none, list(none)
    for row, cell, own in zip(rows, cells, parts, strict=True):
        if len(own) == 1 and has_date(cell) and not has_clock(cell):
            own.append(cell)
        if len(own) != 2 or not (any(map(has_date, own)) or set(own) <= set(_OPEN)):
            example = "2026-03-01T06:00Z/2026-03-02T06:00Z, with .. for an open end"
            raise listing.error(row, _INTERVAL.key, f"{cell[:60]!r} is not an interval such as {example}.")
    return [start for start, _ in parts], [end for _, end in parts]


def _are_clocks(texts: Sequence[str]) -> bool:
    """Beside a date, 0600 and the 0.25 of a spreadsheet are times of day too."""
    return any(is_clock(text) or re.fullmatch(r"\d{3,4}|0?[.,]\d+", text) for text in texts)


def _if_plain(listing: Listing, key: str, texts: list[str]) -> list[str]:
    if key in listing.headings and count_named([listing.headings[key].title], [time_column(key, *_PLAIN[key])]):
        return texts
    listing.drop(key)
    return [""] * len(texts)


def _on_date_of(start: str, clock: str) -> str:
    """With the start's zone too, unless it has its own."""
    parts = re.fullmatch(r"(.*?)[T ]+\d\d?:\d\d(?::[\d.,]+)?(?: ?[aApP][mM])?(.*)", start)
    date, zone = parts.groups() if parts else (start, "")
    return f"{date} {clock}{zone * (not re.search('[-+Zz]', clock))}" if has_date(date) else clock


def _keys(listing: Listing, key: str) -> list[str]:
    """Of the columns that make up one end."""
    return [own for own in (f"{key}_date", DATE.key, key, _INTERVAL.key) if own in listing.headings]


def _alike(both: Sequence[str], own: Sequence[str]) -> list[str]:
    filled = [text for text in own if text.lower() not in _OPEN]
    return [text for text in both if is_number(text) == all(map(is_number, filled))] if filled else []


def _whole_days(column: TimeColumn, ends: Sequence[str]) -> set[int]:
    """Dates; and a column of dates that a program has turned into whole day numbers, or into midnights."""
    filled = {index: text for index, text in enumerate(ends) if text}
    if not is_of_format(2):
        are_midnights = all(re.fullmatch(r"[\d-]{10}[T ]00:00(:00(\.0+)?)?", text) for text in filled.values())
        if column.are_day_numbers(filled.values()) or (are_midnights and column.keys == ["end_time_date"]):
            return set(filled)
    return {index for index, text in filled.items() if has_date(text) and not has_clock(text)}


def _limit(column: TimeColumn, row: TableRow, text: str, is_end: bool, endless: list[TableRow]) -> datetime | None:
    if text.lower() in _OPEN or _DURATION.fullmatch(text):
        return None
    try:
        return column.instant(row, text)
    except FarTimeError as error:
        if error.is_ahead != is_end:
            raise column.error(row, str(error)) from None
        endless.append(row)
        return None


def _moved(instant: datetime | None, duration: str, sign: int) -> datetime | None:
    """None unless there is an instant and a duration, or if that leads beyond the calendar."""
    if instant is None or not (match := _DURATION.fullmatch(duration)):
        return None
    years, months, weeks, days, hours, minutes, seconds = (sign * float(part or 0) for part in match.groups())
    year, month = divmod(12 * instant.year + instant.month - 1 + int(12 * years + months), 12)
    try:
        day = min(instant.day, calendar.monthrange(year, month + 1)[1])
        return instant.replace(year, month + 1, day) + timedelta(days, seconds, 0, 0, minutes, hours, weeks)
    except (OverflowError, ValueError):
        return None
