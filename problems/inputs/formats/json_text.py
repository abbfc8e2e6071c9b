"""JSON, and JSON Lines, within the size limits."""

import json
import re
from typing import Any

from overflight.problems.errors import InputError
from overflight.problems.inputs.tables import MAX_CELLS, MAX_ROWS

_START = re.compile(r'\s*+(?://.*+\s*+)*+(\{\s*["}]|\[\s*[{\[\]])')
"""JSON has no comments, but a file that starts with one is told so, and is not taken for a table."""
_NEXT_LINE = re.compile(r"[ \t]*\n\s*(?=\{)")


def is_json(text: str) -> bool:
    return _START.match(text) is not None


def load_json(text: str, source: str) -> Any:
    """The value in the text. Objects on lines of their own come as a list."""
    # Counted first, because parsed JSON takes up to thirty times the room of its text.
    if text.count(",") > MAX_CELLS or text.count("[") + text.count("{") > 6 * MAX_ROWS:
        raise InputError(f"{source}: the file holds too much: the limit is {MAX_ROWS:,} positions.")

    def without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for name, value in pairs:
            if members.setdefault(name, value) is not value:
                raise InputError(f"{source}: the member {name!r} is given twice in one object.")
        return members

    decoder = json.JSONDecoder(object_pairs_hook=without_duplicates, parse_int=_integer)
    try:
        value, end = decoder.raw_decode(text, len(text) - len(text.lstrip()))
        values = [value]
        while isinstance(value, dict) and (gap := _NEXT_LINE.match(text, end)):
            value, end = decoder.raw_decode(text, gap.end())
            values.append(value)
        if rest := text[end:].lstrip():
            raise json.JSONDecodeError("Extra data", text, len(text) - len(rest))
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise InputError(f"{source}: the JSON is nested too deeply.") from None
    return values if len(values) > 1 else value


def _integer(digits: str) -> int | str:
    return int(digits) if len(digits) < 100 else digits
