"""The form that TLEs and OMMs are both read into."""

import re
from collections.abc import Callable
from typing import NamedTuple

from sgp4.alpha5 import from_alpha5

from overflight.models.tle import ElementSet


class Entry(NamedTuple):
    name: str
    """Empty if the file gives none."""
    number: int | None
    designator: str
    where: str
    """The file and line, for messages."""
    elements: Callable[[], ElementSet]
    """Raises ValueError with the cause."""


class CatalogueEntries(NamedTuple):
    entries: tuple[Entry, ...]
    warnings: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    """The keywords or headings that were not used."""


def catalogue_number(text: str) -> int | None:
    """Plain, or in the Alpha-5 form that a TLE has past 99999: A0697 is 100697."""
    match = re.fullmatch(r"([0-9]{1,9})(\.0+)?|[A-HJ-NP-Z][0-9]{4}", text.strip())
    return int(from_alpha5(match[1] or match[0])) if match else None
