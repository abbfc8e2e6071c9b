"""Results go to standard output, and everything else to standard error. Users' text is only ever text."""

import json
import re
import sys
from typing import Any, TextIO

NO_VALID_SOLUTION, BAD_INPUT = 1, 2
"""Exit statuses."""

_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def say(text: str) -> None:
    """Print a result."""
    _write(text, sys.stdout)


def tell(text: str) -> None:
    """Print progress, a warning or an error."""
    _write(text, sys.stderr)


def print_json(value: Any) -> None:
    say(json.dumps(value, indent=2))


def printable(text: str) -> str:
    """`text` with the characters that would drive a terminal spelt out."""
    return _CONTROL_CHARACTER.sub(
        lambda match: match[0].encode("unicode_escape").decode().replace("\\r", "\\x0d"), text
    )


def _write(text: str, stream: TextIO) -> None:
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(printable(text).encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
