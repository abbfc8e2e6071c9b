"""The times of a listing's rows: in one column, in one of dates and one of clock times, or in one for each part."""

import re
from collections.abc import Sequence
from datetime import datetime

from overflight.problems.inputs.headers import ColumnKind
from overflight.problems.inputs.listing import Listing, is_value
from overflight.problems.inputs.tables import TableRow
from overflight.problems.inputs.times import CampaignSpan, has_date, parse_time, parse_zone, time_format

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
_DATE = time_column("date", "date", "yyyymmdd", "datum", "fecha", "日期")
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
TIME_KEYS = (_TIME.key, _DATE.key, ZONE.key, *(column.key for column in _PARTS))


def claim_times(listing: Listing) -> list[str] | None:
    """Take the columns that say when each row is. Gives a text for each row, or None if there are no such columns."""
    listing.claim(_TIME)
    times = _cells(listing, "time")
    filled = list(filter(None, times))
    if not any(map(has_date, filled)):
        if dates := _dates(listing):
            clocks = times if filled else _clocks(listing)
            digits = max((len(clock) for clock in clocks if clock.isdigit()), default=0)
            # A spreadsheet drops the zeros in front of 0030, and gives a date the time 00:00:00.
            padded = [clock.zfill(digits + digits % 2) if clock.isdigit() else clock for clock in clocks]
            has_clocks = any(clocks)
            times = [
                f"{date.removesuffix(' 00:00:00')} {clock or '?'}" if has_clocks and (date or clock) else date
                for date, clock in zip(dates, padded, strict=True)
            ]
        elif not filled and listing.claim(_ARRIVAL):
            # Where it repeats, it is the arrival at the voyage's end.
            times = _cells(listing, "time")
            times = times if len(set(times)) == len(times) and all(map(has_date, times)) else []
    if not any(times):
        listing.drop(*TIME_KEYS)
        return None
    listing.claim(ZONE)
    return times


def read_times(
    listing: Listing, cells: Sequence[tuple[TableRow, str]], period: CampaignSpan | None, key: str = "time"
) -> list[datetime | None]:
    """The instants of texts that are written alike, each with its row. `key` names their column, if they have one."""
    keys = [key] if key != "time" else [key for key in ("date", "day", "time", "hour") if key in listing.headings]
    title = " ".join(
        listing.headings[key].title for key in keys if key in listing.headings and key not in ("day", "hour")
    )
    key = keys[0] if keys else key
    try:
        form = time_format([text for _, text in cells if is_value(text)], title, period)
    except ValueError as error:
        raise listing.error(cells[0][0], key, str(error)) from None
    if form.assumption:
        listing.warn_of_file(f"the times{f' under {title!r}' if title else ''} were {form.assumption}.")
    times: list[datetime | None] = []
    for row, text in cells:
        try:
            own = (
                form._replace(zone=parse_zone(listing.text(row, "zone")))
                if listing.has_value(row, "zone") and "utc" not in title.lower()
                else form
            )
            times.append(parse_time(text, own) if is_value(text) else None)
        except ValueError as error:
            raise listing.error(row, key, str(error)) from None
    return times


def _cells(listing: Listing, key: str) -> list[str]:
    return [listing.text(row, key) if listing.has_value(row, key) else "" for row in listing.rows]


def _dates(listing: Listing) -> list[str] | None:
    if listing.claim(_DATE) and any(cell[:1].isdigit() or has_date(cell) for cell in _cells(listing, "date")):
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
