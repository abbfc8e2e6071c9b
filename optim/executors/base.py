"""What the search asks of an executor."""

import contextlib
import itertools
import os
import pickle
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, InvalidStateError
from functools import partial
from typing import Any, TypeVar

import joblib
from threadpoolctl import threadpool_limits

from overflight.optim.executors.messages import CpuUsed, telling_cpu
from overflight.optim.executors.processes import ONE_BLAS_THREAD

Result = TypeVar("Result")

ATTEMPTS = 4
"""A task that has lost this many workers is taken to be what kills them."""

_one_task_at_a_time = threading.Lock()


class Executor(ABC):
    """Runs tasks in other processes, in the order given, and runs a task again if its process dies.

    A task is a picklable function of no arguments. It carries all that it needs, as a worker may have another disk.
    """

    def __init__(self, threads: int):
        self.cpu_s = 0.0
        """Used by the tasks whose results have been taken."""
        self.listener: Callable[[object], None] = lambda _: None
        """Is given what the tasks tell their parent, on any thread."""
        self._threads = threads
        self._numbers = itertools.count()
        self._untaken_cpu_s: dict[int, float] = {}
        self._lock = threading.Lock()
        self._waiting: set[Future[Any]] = set()
        self._abort_error: BaseException | None = None

    @property
    def untaken_cpu_s(self) -> float:
        """Used by the other tasks, as far as they have told."""
        with self._lock:
            return sum(self._untaken_cpu_s.values())

    def submit(self, task: Callable[[], Result]) -> Callable[[], Result]:
        """Start `task`, and return a function that waits for its result."""
        future = self._submit(self._numbered(task))
        return lambda: self._counted(*future.result())

    def start(self, task: Callable[[], None]) -> None:
        """For a task that only saves later ones time. Nobody waits for it, or hears of its errors."""
        future = self._submit(self._numbered(task))
        future.add_done_callback(lambda done: done.exception() or self._counted(*done.result()))

    def map(self, tasks: Sequence[Callable[[], Result]]) -> Iterator[Result]:
        """Start all `tasks` through joblib, and return an iterator that waits for their results in order."""
        if not tasks:
            return iter(())
        parallel = joblib.Parallel(
            n_jobs=-1, backend=_JoblibBackend(self._submit), batch_size=1, pre_dispatch="all", return_as="generator"
        )
        outcomes = parallel(joblib.delayed(self._numbered(task))() for task in tasks)
        return (self._counted(*outcome) for outcome in outcomes)

    def cores(self, wait: bool) -> int:
        """How many tasks could run at once. With `wait`, a cluster is first given time for its workers to join."""
        return self._threads

    def abort(self, error: BaseException) -> None:
        """Raise `error` in whoever waits for a result, now or later. Any thread may call this."""
        with self._lock:
            self._abort_error = self._abort_error or error
            waiting = list(self._waiting)
        for future in waiting:
            settle(future, error=self._abort_error)

    def new_future(self) -> Future[Any]:
        """A future that `abort` reaches."""
        future: Future[Any] = Future()
        future.add_done_callback(self._forget)
        with self._lock:
            self._waiting.add(future)
        if self._abort_error:
            settle(future, error=self._abort_error)
        return future

    @abstractmethod
    def close(self) -> None:
        """End, promptly, every process that this executor started."""

    @abstractmethod
    def _submit(self, task: Callable[[], Any]) -> Future[Any]: ...

    def _forget(self, future: Future[Any]) -> None:
        with self._lock:
            self._waiting.discard(future)

    def _numbered(self, task: Callable[[], Result]) -> Callable[[], tuple[Result, CpuUsed]]:
        with self._lock:
            number = next(self._numbers)
            self._untaken_cpu_s[number] = 0.0
        return partial(_run_task, task, self._threads, number)

    def _hear(self, pickled_message: bytes) -> None:
        message = pickle.loads(pickled_message)
        if not isinstance(message, CpuUsed):
            return self.listener(message)
        with self._lock:
            if message.task_number in self._untaken_cpu_s:
                self._untaken_cpu_s[message.task_number] = message.cpu_s

    def _counted(self, result: Result, used: CpuUsed) -> Result:
        with self._lock:
            self._untaken_cpu_s.pop(used.task_number, None)
            self.cpu_s += used.cpu_s
        return result


class _JoblibBackend(joblib.ParallelBackendBase):
    """Hands joblib's tasks to an executor. With joblib's own Dask back end, a task that Dask gives up on would hang."""

    supports_retrieve_callback = True

    def __init__(self, submit: Callable[[Callable[[], Any]], Future[Any]]):
        super().__init__(nesting_level=0)
        self._submit = submit

    def effective_n_jobs(self, n_jobs: int) -> int:
        # Every task is dispatched at once, whatever this says. But told of one, joblib would run them in this process.
        return 2

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Future[Any]:
        future = self._submit(func)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Future[Any]) -> Any:
        return out.result()


def settle(future: Future[Any], result: Any = None, error: BaseException | None = None) -> None:
    """Give `future` its outcome, unless an abort came first."""
    with contextlib.suppress(InvalidStateError):
        if error is None:
            future.set_result(result)
        else:
            future.set_exception(error)


def _run_task(task: Callable[[], Result], threads: int, number: int) -> tuple[Result, CpuUsed]:
    # The lock lets a family keep work arrays per process, even in a Dask worker with several threads.
    with (
        _one_task_at_a_time,
        _one_blas_thread(),
        joblib.parallel_config(backend="threading", n_jobs=threads),
        telling_cpu(number) as used_s,
    ):
        return task(), CpuUsed(number, used_s())


@contextlib.contextmanager
def kept_environment() -> Iterator[None]:
    """Undo what is done to the variables of this process's environment."""
    before = dict(os.environ)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)


@contextlib.contextmanager
def _one_blas_thread() -> Iterator[None]:
    """A Dask worker may have been started with any number. The variables hold libraries that the task loads."""
    if ONE_BLAS_THREAD.items() <= os.environ.items():
        yield
        return
    with kept_environment(), threadpool_limits(1):
        os.environ.update(ONE_BLAS_THREAD)
        yield
