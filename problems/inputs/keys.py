"""Paths of keys into a campaign, and errors about them."""

from collections.abc import Iterable
from difflib import get_close_matches

from overflight.problems.errors import InputError

KeyPath = tuple[str | int, ...]
"""Keys of blocks and indices of lists (from 0), outermost first."""

_LONGEST_QUOTE = 60


class SettingError(InputError):
    """A fault at `key`, raised by code that sees the settings but not their file. `Document.locating` adds the line."""

    def __init__(self, key: KeyPath, cause: str):
        super().__init__(key, cause)
        self.key = tuple(key)
        self.cause = cause

    def __str__(self) -> str:
        return f"{dotted(self.key)}: {self.cause}" if self.key else self.cause


def dotted(key: KeyPath) -> str:
    """The key as `--set` takes it, such as `scenario.satellites[0].orbit`."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).removeprefix(".")


def quoted(text: str) -> str:
    """A user's text for a message: in quotes, cut short, and with control characters spelled out."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` most likely stands for: itself with a unit added, or a near spelling."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    word = word.lower()[:_LONGEST_QUOTE]
    with_unit = [choice for choice in by_lower_case if choice.startswith(word + "_")]
    matches = with_unit if len(with_unit) == 1 else get_close_matches(word, by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence to add to a message, with its leading blank; empty if no choice is close."""
    choice = closest(word, choices)
    return f" Did you mean {choice!r}?" if choice else ""
