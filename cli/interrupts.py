"""Ctrl-C and SIGTERM: stop promptly, say what was kept, and exit with the shell's status for the signal."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from types import FrameType

from overflight.cli.output import tell

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SIGNAL_STATUS_BASE = 128
_GRACE_S = 2.0
"""Then the process ends, tidy or not: every write is atomic, and workers leave when their parent does."""

advice: Callable[[], str] = str
"""What a command wants said after an interruption."""


class _Interrupted(BaseException):
    pass


@contextlib.contextmanager
def handled() -> Iterator[None]:
    received: list[int] = []
    reporting = threading.Lock()

    def report() -> int:
        if reporting.acquire(blocking=False):
            tell(f"Interrupted. {advice()}".strip())
        return _SIGNAL_STATUS_BASE + received[0]

    def interrupt(number: int, frame: FrameType | None) -> None:
        if not received:
            received.append(number)
            last_resort = threading.Timer(_GRACE_S, lambda: os._exit(report()))
            last_resort.daemon = True
            last_resort.start()
            raise _Interrupted

    for number in _SIGNALS:
        signal.signal(number, interrupt)
    try:
        yield
    except BaseException:
        # An import or a compiled library may have turned the interruption into an error of its own.
        if not received:
            raise
    if received:
        sys.exit(report())
