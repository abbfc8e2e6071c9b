"""What other installed packages offer by name. A campaign file never names a module to import."""

from collections.abc import Iterable
from importlib.metadata import entry_points
from typing import Any

from overflight.problems.errors import InputError
from overflight.problems.inputs.keys import did_you_mean


def load_entry(group: str, name: str, noun: str, built_in: Iterable[str]) -> Any:
    """Raises `InputError` if there is none of that name, or it fails to import."""
    entries = {entry.name: entry for entry in entry_points(group=group)}
    if name not in entries:
        names = list(dict.fromkeys([*built_in, *entries]))
        raise InputError(f"unknown {noun} {name!r}.{did_you_mean(name, names)} The {noun}s are {', '.join(names)}.")
    try:
        return entries[name].load()
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"the {noun} {name!r} can't be imported from {entries[name].value} ({cause})") from error
