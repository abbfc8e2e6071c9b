"""Time zones: as a cell gives one, and as a heading or a remark mentions one."""

import contextlib
import re
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from overflight.problems.inputs.headers import words
from overflight.problems.inputs.keys import quoted
from overflight.problems.inputs.numerals import tidy
from overflight.problems.inputs.old_formats import is_of_format

_OFFSET = re.compile(
    r"(?:Z|UTC?|GMT|ZULU)? ?(?:(?P<sign>[-+]|^) ?(?P<hours>\d\d?)"
    r"(?::?(?P<minutes>\d\d)|[.,](?P<fraction>(?:0|25|5|75)0*))? ?h?)?(?: UTC)?",
    re.I | re.A,
)
_NAME = r"[A-Z]\w+(?:/[A-Z][\w+-]+){1,2}"
_MENTION = re.compile(
    rf"(?i:(?<![a-z])(?:UTC?|GMT) ?[-+] ?\d\d?(?:[:.,]\d\d?|\d\d)?)|(?<=[(\[ ])[-+]\d\d:\d\d(?!\S\d)|{_NAME}"
    r"|(?i:(?<![a-z])(?:UTC|GMT|Zulu)(?![a-z]))"
)
_MENTION_OF_FORMAT_2 = re.compile(r"(?:UTC|GMT) ?[-+] ?\d\d?(?::?\d\d)?", re.I)
_ABBREVIATIONS = r"[ecmpa][sd]t|[cew]es?t|mes?z|[bijk]st|ae[sd]t|msk|sgt|hkt"
_LOCAL = re.compile(rf"\b(local|locale|lokal|ortszeit|lt|[ecmpa]t|{_ABBREVIATIONS}|tai|tt|gpst)\b|北京|当地")
_LOCAL_IN_A_REMARK = re.compile(
    rf"\b(?:{_ABBREVIATIONS.upper()})\b|(?i:local time|times? (?:are|is|in) local|ortszeit|heure locale|hora local)"
    "|北京时间|当地时间"
)
_STAMP = re.compile(r"(?<![-+])\d\d:\d\d(?::\d\d)? ?\(?(?:[A-Z]{1,4} ?)?(?:[-+]\d\d?(?::?\d\d)?)?")


def parse_zone(text: str) -> tzinfo:
    """UTC, an offset from it, or a name such as Europe/Paris. Abbreviations are refused: CST has three meanings."""
    name = tidy(text).strip("()[] ")
    if (offset := _OFFSET.fullmatch(name)) and int(offset["hours"] or 0) <= 14 and int(offset["minutes"] or 0) < 60:
        hours = float(f"{offset['hours'] or 0}.{offset['fraction'] or 0}")
        ahead = timedelta(hours=hours, minutes=int(offset["minutes"] or 0))
        return timezone(-ahead if offset["sign"] == "-" else ahead)
    if re.fullmatch(_NAME, name, re.A):
        with contextlib.suppress(LookupError, OSError, ValueError):
            return ZoneInfo(name)
    raise ValueError(f"{quoted(name)} is not a time zone such as UTC, +02:00, 5.5 or Europe/Paris.")


def zones_in(text: str) -> dict[tzinfo, str]:
    """Those that a heading or a sentence names, each as it is written. Raises ValueError for an impossible offset."""
    found = {}
    for name in (_MENTION_OF_FORMAT_2 if is_of_format(2) else _MENTION).findall(tidy(text)):
        try:
            found[parse_zone(name)] = name
        except ValueError:
            if "/" not in name:  # Date/Time is no zone
                raise
    return found


def zone_of_heading(title: str) -> tzinfo | None:
    """UTC unless it names another. None if it says that its times are local, and not where."""
    return next(iter(zones_in(title)), None if _LOCAL.search(" ".join(words(title))) else UTC)


def without_stamps(remark: str) -> str:
    """The zone of a time such as that of an export says nothing of the table's."""
    return _STAMP.sub(" ", remark)


def unplaced_zone(remark: str) -> str:
    """Words such as JST or local time, if the remark has any."""
    return match[0] if (match := _LOCAL_IN_A_REMARK.search(remark)) else ""
