"""What a task tells the parent while it runs. Nothing of it comes back, so it can't change what a search does."""

import contextlib
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

MESSAGE_FOLLOWS = b""
"""On a local worker's socket, where all else is the outcome of its task."""
_CPU_PERIOD_S = 0.5

_senders: list[Callable[[bytes], None]] = []


class CpuUsed(NamedTuple):
    """By a task so far, which may never end."""

    task_number: int
    cpu_s: float


def tell_parent(message: object) -> None:
    """Outside a worker, this does nothing."""
    for send in _senders[-1:]:
        send(pickle.dumps(message))


@contextlib.contextmanager
def sending_by(send: Callable[[bytes], None]) -> Iterator[None]:
    """`send` may be called from several threads."""
    _senders.append(send)
    try:
        yield
    finally:
        _senders.remove(send)


@contextlib.contextmanager
def telling_cpu(task_number: int) -> Iterator[Callable[[], float]]:
    """Yields a function that gives the CPU time since then."""
    start_s, ended = time.process_time(), threading.Event()

    def used_s() -> float:
        return time.process_time() - start_s

    def keep_telling() -> None:
        with contextlib.suppress(OSError):  # the parent has gone
            while not ended.wait(_CPU_PERIOD_S):
                tell_parent(CpuUsed(task_number, used_s()))

    teller = threading.Thread(target=keep_telling, daemon=True)
    teller.start()
    try:
        yield used_s
    finally:
        ended.set()
        teller.join()
