"""Names, as every output may show them."""

import re
import unicodedata

_CONTROLS = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x1f\x7f-\x9f]")
_INVISIBLE = re.compile("[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]")
"""Marks that turn the direction of the text after them, and what no file can hold."""


def one_line(text: str) -> str:
    """Text on one line, with no control characters."""
    return unicodedata.normalize("NFC", " ".join(_CONTROLS.sub(" ", _INVISIBLE.sub("", text)).split()))
