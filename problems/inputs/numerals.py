"""Numbers as people and programs write them. Each function raises ValueError with a cause that quotes the text."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from overflight.problems.inputs.keys import quoted

DecimalMark = Literal[".", ","]

_LONGEST_NUMBER = 100
_MINUS_SIGNS = str.maketrans("−–—‐‑‒", "------", "\u200b\u200e\u200f\u202a\u202c")  # and invisible marks to drop
_PLAIN = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eEdD][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?P<group>[.,'’ ])[0-9]{3}((?P=group)[0-9]{3})*((?P<mark>[.,])[0-9]*)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}(?P<mark>[.,])[0-9]{3}")
_TO_PYTHON = str.maketrans(",dD", ".ee")
_MARK_NAMES = {".": "point", ",": "comma"}


def tidy(text: str) -> str:
    """The text with ASCII digits, blanks and minus signs, and without the apostrophe that marks text in Excel."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS)
    return text.strip().removeprefix("'")


def is_number(text: str) -> bool:
    return _PLAIN.fullmatch(tidy(text)) is not None


def decimal_mark(texts: Iterable[str]) -> DecimalMark | None:
    """The decimal mark that these numbers show, leaving out those like 1,234; None if they show both or neither."""
    marks: set[DecimalMark] = set()
    for text in texts:
        if ("," in text or "." in text) and is_number(text) and not _EITHER_WAY.fullmatch(tidy(text)):
            marks.add("," if "," in text else ".")
    return marks.pop() if len(marks) == 1 else None


def parse_number(text: str, mark: DecimalMark | None) -> float:
    """A finite number, with either decimal mark, grouped thousands, or Fortran's D for the exponent.

    1,234 and 1.234 can each be read two ways. They are taken only where `mark` is the one that they use.
    """
    number = tidy(text)
    if not number:
        raise ValueError("the cell is empty.")
    if (unclear := _EITHER_WAY.fullmatch(number)) and unclear["mark"] != mark:
        whole, decimals = number.split(unclear["mark"])
        if mark == ".":
            return float(whole + decimals)
        raise ValueError(
            f"{quoted(text)} may have a decimal {_MARK_NAMES[unclear['mark']]} or a thousands separator. "
            f"Write {number}0 for the one, or {whole}{decimals} for the other."
        )
    if not _PLAIN.fullmatch(number):
        grouped = _GROUPED.fullmatch(number)
        if not grouped or grouped["group"] == grouped["mark"]:
            raise ValueError(f"{quoted(text)} is not a number.")
        number = number.replace(grouped["group"], "")
    value = float(number.translate(_TO_PYTHON))
    if not math.isfinite(value) or len(number) > _LONGEST_NUMBER:
        raise ValueError(f"{quoted(text)} is too large or too long a number.")
    return value


def unambiguous(value: float) -> str:
    """A number that was never text, written so that it reads back exactly: 1.234 must not pass for 1234."""
    text = repr(value).removesuffix(".0")
    return text + "0" if _EITHER_WAY.fullmatch(text) else text
