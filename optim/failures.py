"""Faults of the program itself. One costs the work of its stage, and not the run."""

import os
import traceback
from dataclasses import dataclass
from pathlib import Path

from overflight.problems.errors import InputError

STRICT_VARIABLE = "OVERFLIGHT_STRICT"
NOT_OF_THE_STAGE = (InputError, MemoryError, OSError)
"""These are never passed over: they come of the campaign or of the machine, and a result must not depend on that."""


@dataclass(frozen=True)
class Failure:
    round: int
    """From 1, or 0 for what comes before the first."""
    island: int | None
    """From 1, or None for work that is no island's."""
    stage: str
    error: str

    def __str__(self) -> str:
        island = f" on island {self.island}" if self.island else ""
        return f"{self.stage} failed{island} {f'in round {self.round}' if self.round else 'at the start'}: {self.error}"


def is_strict() -> bool:
    """Whether any failure is fatal, and shows its traceback. Tests and benchmarks ask for that."""
    return os.environ.get(STRICT_VARIABLE, "0") not in ("", "0")


def described(error: BaseException) -> str:
    """In one line, with the place where it was raised."""
    message = next(iter(str(error).strip().splitlines()), "")
    frames = traceback.extract_tb(error.__traceback__)[-1:]
    places = [f" ({'/'.join(Path(frame.filename).parts[-2:])}, line {frame.lineno})" for frame in frames]
    return f"{type(error).__name__}{': ' * bool(message)}{message}{''.join(places)}"
