"""The times of a listing's rows: in one column, in one of dates and one of clock times, or in one for each part."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta, tzinfo

from overflight.problems.errors import InputError
from overflight.problems.inputs.headers import ColumnKind
from overflight.problems.inputs.listing import Listing, is_value
from overflight.problems.inputs.old_formats import is_of_format
from overflight.problems.inputs.tables import TableRow
from overflight.problems.inputs.times import (
    DAY_NUMBERS,
    CampaignSpan,
    FarTimeError,
    has_date,
    lacks_zone,
    parse_time,
    time_format,
)
from overflight.problems.inputs.zones import parse_zone, unplaced_zone, without_stamps, zones_in

TIME_QUALIFIERS = re.compile(
    r"((utc?|gmt|z|zulu|iso|local|lt|[a-z]{1,3}[sd]t|unix|posix|epoch|since|m?jd|ms|s|secs?|seconds|min|minutes"
    r"|h|hrs?|hours?|d|days?|y+|m+|d+|hh(mm)?|ss|\d+) )+"
)
"""What may follow the name in the heading of a column of times."""


def time_column(key: str, *names: str) -> ColumnKind:
    """An optional column of times, with its headings from the best to the vaguest."""
    ranked = (*(name + "utc" for name in names), *names)
    return ColumnKind(key, required=False, fallbacks=ranked, qualifiers=TIME_QUALIFIERS)


_TIME = time_column(
    "time",
    *("isotime", "basedatetime", "datetime", "dateandtime", "timestamp", "time", "validtime", "fixtime", "gpstime"),
    *("timeposition", "observationtime", "obstime", "reporttime", "msgtime", "lastpositionupdate", "dtg", "isodate"),
    *("utctime", "utc", "localtime", "unixtime", "epoch", "mjd", "jd", "when", "ts", "t", "zeitstempel", "zeitpunkt"),
    *("datumzeit", "zeit", "uhrzeit", "dateheure", "horodatage", "heure", "fechahora", "hora", "时间"),
)
DATE = time_column("date", "date", "yyyymmdd", "datum", "fecha", "日期")
_PARTS = [
    time_column("year", "year", "yyyy", "yr"),
    time_column("month", "month", "mon", "mo"),
    time_column("day", "day", "dd", "dy"),
    time_column("hour", "hour", "hhmm", "hh", "hr", "hours"),
    time_column("minute", "minute", "min"),
    time_column("second", "second", "sec"),
]
_ARRIVAL = time_column("time", "eta", "arrival", "arrivaltime")
ZONE = ColumnKind("zone", required=False, fallbacks=("timezone", "tz", "utcoffset"))
TIME_KEYS = (_TIME.key, DATE.key, ZONE.key, *(column.key for column in _PARTS))


def claim_times(listing: Listing, period: CampaignSpan | None = None) -> list[str] | None:
    """Take the columns that say when each row is. Gives a text for each row, or None if there are no such columns."""
    listing.claim(_TIME)
    times = _cells(listing, "time")
    filled = list(filter(None, times))
    if not any(map(has_date, filled)):
        if dates := _dates(listing):
            clocks = times if filled else _clocks(listing)
            marked = [clock or "?" * bool(date) for date, clock in zip(dates, clocks, strict=True)]
            times = with_clocks(dates, marked, period) if any(clocks) else dates
        elif not filled and listing.claim(_ARRIVAL):
            # Where it repeats, it is the arrival at the voyage's end.
            times = _cells(listing, "time")
            times = times if len(set(times)) == len(times) and all(map(has_date, times)) else []
    if not any(times):
        listing.drop(*TIME_KEYS)
        return None
    listing.claim(ZONE)
    return times


class TimeColumn:
    """Reads the times of one column, or of one of dates with one of clock times."""

    def __init__(
        self,
        listing: Listing,
        keys: Sequence[str],
        texts: Sequence[str],
        period: CampaignSpan | None,
        other_keys: Sequence[str] = (),
    ):
        """`texts` are written alike. `other_keys` are those of a window's other end."""
        self._listing, self.keys = listing, list(keys)
        self._title, other = (" ".join(listing.headings[key].title for key in own) for own in (keys, other_keys))
        subject = f"the times under {self._title!r}" if self._title else "the times"
        try:
            is_bare = any(map(lacks_zone, texts)) and ZONE.key not in listing.headings and not is_of_format(2)
            zone, where = self._zone_named_elsewhere(other) if is_bare and not zones_in(self._title) else (None, "")
            self._form = time_format(texts, self._title, period, zone)
        except ValueError as error:
            raise self.error(listing.rows[0], str(error)) from None
        if texts and self._form.assumption:
            listing.warn_of_file(f"{subject} were {self._form.assumption}.")
        if where and (self._form.numbers is None or self._form.numbers.zero):
            listing.warn_of_file(f"{subject} name no zone, and were read {where}.")

    def instant(self, row: TableRow, text: str, days_later: int = 0) -> datetime:
        """Raises `FarTimeError`, or `InputError`."""
        form, listing = self._form, self._listing
        if listing.has_value(row, ZONE.key) and "utc" not in self._title.lower():
            try:
                zone = parse_zone(listing.text(row, ZONE.key))
            except ValueError as error:
                raise listing.error(row, ZONE.key, str(error)) from None
            form = form if form.numbers and is_of_format(2) else form._replace(zone=zone)
        try:
            return (parse_time(text, form).astimezone(form.zone or UTC) + timedelta(days=days_later)).astimezone(UTC)
        except FarTimeError:
            raise
        except ValueError as error:
            raise self.error(row, str(error)) from None

    def are_day_numbers(self, texts: Iterable[str]) -> bool:
        """Whether they are a spreadsheet's, and all whole."""
        is_counted = self._form.numbers is not None and self._form.numbers.name == DAY_NUMBERS
        return is_counted and all(re.fullmatch(r"\d+([.,]0*)?", text) for text in texts)

    def error(self, row: TableRow, cause: str) -> InputError:
        return self._listing.error(row, self.keys[-1] if self.keys else "", cause)

    def _zone_named_elsewhere(self, other_title: str) -> tuple[tzinfo | None, str]:
        """In the other end's heading, or else in a remark; and the words that tell the user so."""
        if (zone := next(iter(zones_in(other_title)), UTC)) != UTC:
            return zone, f"in that of {other_title!r}"
        remarks = " ; ".join(map(without_stamps, self._listing.remarks))
        zones = zones_in(remarks)
        if len(zones) > 1:
            named = " and ".join(zones.values())
            raise ValueError(f"the file's remarks name {named}. Put the zone in the heading, as in 'time (UTC+2)'.")
        if zones and UTC not in zones:
            return next(iter(zones)), f"in {next(iter(zones.values()))}, which a remark in the file names"
        if not zones and (words := unplaced_zone(remarks)):
            return None, f"as UTC, though a remark says {words!r}. Put an offset there, such as UTC+2"
        return None, ""


def read_times(
    listing: Listing, cells: Sequence[tuple[TableRow, str]], period: CampaignSpan | None
) -> list[datetime | None]:
    """The instants of texts that are written alike, each with its row."""
    keys = [key for key in ("date", "time") if key in listing.headings]
    column, times = TimeColumn(listing, keys, [text for _, text in cells if is_value(text)], period), []
    column.keys = [key for key in ("hour", "time", "day", "date") if key in listing.headings]
    for row, text in cells:
        try:
            times.append(column.instant(row, text) if is_value(text) else None)
        except FarTimeError as error:
            raise column.error(row, str(error)) from None
    return times


def with_clocks(dates: Sequence[str], clocks: Sequence[str], period: CampaignSpan | None) -> list[str]:
    """A spreadsheet gives a date the time 00:00:00 or a number, and drops the zeros in front of 0030."""
    if not any(dates) or not any(clocks):
        return list(dates if any(dates) else clocks)
    form = time_format(list(filter(None, dates)), "", period)
    if form.numbers and form.numbers.zero:
        dates = [date and f"{parse_time(date, form):%Y-%m-%d}" for date in dates]
    digits = max((len(clock) for clock in clocks if clock.isdigit()), default=0)

    def spelled(clock: str) -> str:
        if re.fullmatch(r"0?[.,]\d+", clock):  # a share of the day
            return str(timedelta(seconds=min(round(86400 * float(clock.replace(",", "."))), 86399)))
        return clock.zfill(digits + digits % 2) if clock.isdigit() else clock

    pairs = zip(dates, clocks, strict=True)
    return [f"{date.removesuffix(' 00:00:00')} {spelled(clock)}".strip() if clock else date for date, clock in pairs]


def cells_of(listing: Listing, rows: Sequence[TableRow], key: str) -> list[str]:
    return [listing.text(row, key) if listing.has_value(row, key) else "" for row in rows]


def _cells(listing: Listing, key: str) -> list[str]:
    return cells_of(listing, listing.rows, key)


def _dates(listing: Listing) -> list[str] | None:
    if listing.claim(DATE) and any(cell[:1].isdigit() or has_date(cell) for cell in _cells(listing, "date")):
        return _cells(listing, "date")
    listing.drop("date")
    if all(listing.claim(column) for column in _PARTS[:3]):
        parts = zip(*(_cells(listing, column.key) for column in _PARTS[:3]), strict=True)
        return ["-".join(date) if any(date) else "" for date in parts]
    listing.drop("year", "month", "day")
    return None


def _clocks(listing: Listing) -> list[str]:
    keys = []
    for column in _PARTS[3:]:
        if not listing.claim(column):
            break
        keys.append(column.key)
    if len(keys) < 2:
        return _cells(listing, "hour")
    parts = zip(*(_cells(listing, key) for key in keys), strict=True)
    return [":".join(part.zfill(2) for part in clock) if all(clock) else "" for clock in parts]
