"""What the orbit data messages of CCSDS 502.0 have in common."""

import unicodedata
from datetime import UTC, datetime

from overflight.report.flight import ArcChain

_LONGEST_NAME = 200  # A line has at most 254 characters.


def origin_keywords() -> dict[str, str]:
    return {"CREATION_DATE": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}", "ORIGINATOR": "OVERFLIGHT"}


def object_keywords(satellite: ArcChain, frame: str) -> dict[str, str]:
    names = {"OBJECT_NAME": ascii_name(satellite.name), "OBJECT_ID": "UNKNOWN"}
    return names | {"CENTER_NAME": "EARTH", "REF_FRAME": frame, "TIME_SYSTEM": "UTC"}


def keyword_lines(keywords: dict[str, str]) -> list[str]:
    return [f"{key} = {value}" for key, value in keywords.items()]


def ascii_name(name: str) -> str:
    """The standard allows printable ASCII only: accents are dropped, and other characters spelt as in U+5317."""
    letters = unicodedata.normalize("NFKD", " ".join(name.split()))
    spelt = (c if " " <= c <= "~" else f"U+{ord(c):04X}" for c in letters if not unicodedata.combining(c))
    return "".join(spelt)[:_LONGEST_NAME].strip() or "UNKNOWN"
