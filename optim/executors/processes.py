"""A local worker as its parent holds it. This module imports little, so that workers can start before all else."""

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from multiprocessing import Pipe
from typing import Self

from overflight.optim.executors.messages import MESSAGE_FOLLOWS

ONE_BLAS_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
"""Each worker has one core. A threaded sum is also rounded differently for each number of threads."""
_MOST_EARLY = 2  # the number that a campaign will need is not known yet

_early: list["WorkerProcess"] = []


class WorkerProcess:
    """It inherits the calling thread's mask of signals."""

    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "overflight.optim.executors.worker", str(theirs.fileno())],
                stdin=subprocess.PIPE,
                stdout=2,  # Standard output is for results.
                pass_fds=[theirs.fileno()],
                env=os.environ | ONE_BLAS_THREAD | {"PYTHONPATH": os.pathsep.join(path or "." for path in sys.path)},
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self.connection, self.process:
            self.process.kill()

    def run(self, pickled_task: bytes, hear: Callable[[bytes], None]) -> bytes:
        self.connection.send_bytes(pickled_task)
        while (received := self.connection.recv_bytes()) == MESSAGE_FOLLOWS:
            hear(self.connection.recv_bytes())
        return received


def next_worker() -> WorkerProcess:
    return _early.pop() if _early else WorkerProcess()


@contextlib.contextmanager
def started_early(jobs: int | None) -> Iterator[None]:
    """Workers load their libraries on a spare core, while this process reads the campaign."""
    count = min(jobs or _MOST_EARLY, _MOST_EARLY, (os.cpu_count() or 1))
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        with contextlib.suppress(OSError):  # The executor meets that again, and reports it.
            _early.extend(WorkerProcess() for _ in range(count))
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    try:
        yield
    finally:
        while _early:
            _early.pop().__exit__()
