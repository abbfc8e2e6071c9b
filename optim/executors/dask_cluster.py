"""Workers of a Dask scheduler: the user's own, or one started on this machine."""

import asyncio
import contextlib
import logging
import signal
import tempfile
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from functools import partial
from multiprocessing import resource_tracker
from typing import Any, NamedTuple

import dask
import distributed

from overflight.optim.errors import RunError
from overflight.optim.executors.base import ATTEMPTS, Executor, kept_environment, settle
from overflight.optim.executors.messages import sending_by

CONNECT_TIMEOUT_S = 10.0
_WATCH_PERIOD_S = 0.5
_JOINING_S = 3.0  # a cluster that gains no worker for this long is taken to be whole
_CLOSE_TIMEOUT_S = 1.0
_WORKER_GRACE_S = 0.3
_LOOPBACK = "127.0.0.1"

log = logging.getLogger(__name__)


class _ClusterJob(NamedTuple):
    task: Callable[[], Any]
    future: Future[Any]
    workers_lost: int = 0


class DaskExecutor(Executor):
    def __init__(self, address: str | None, workers: int, threads: int, worker_wait_s: float):
        """With no `address`, start a cluster of `workers` processes."""
        super().__init__(threads if address is None else 1)
        self._worker_wait_s = worker_wait_s
        self._closing = threading.Event()
        self._own_cores = None if address else threads
        self._queue: deque[_ClusterJob] = deque()
        self._running: dict[Any, tuple[str, _ClusterJob]] = {}
        """By Dask's future, the worker that a job was sent to. Dask drops a task that nobody refers to."""
        self._workers: list[str] = []
        self._dealing = threading.Lock()
        self._topic = f"overflight-{uuid.uuid4()}"
        with contextlib.ExitStack() as stack:
            stack.enter_context(_quiet_dask())
            self._address = address or stack.enter_context(_local_cluster(workers))
            self._client = _connect(self._address)
            stack.callback(self._disconnect)
            self._client.subscribe_topic(self._topic, lambda event: self._hear(event[1]))
            self._resources = stack.pop_all()
        threading.Thread(target=self._watch, daemon=True).start()

    def close(self) -> None:
        self._closing.set()
        self.abort(CancelledError())
        self._resources.close()

    def cores(self, wait: bool) -> int:
        count = -1
        while wait and not self._own_cores and (count < 1 or count != len(self._workers)):
            count, pause = len(self._workers), self.new_future()
            with contextlib.suppress(TimeoutError):
                pause.result(_JOINING_S if count else 0.1)  # it raises what the watch finds wrong
            settle(pause)
        return self._own_cores or len(self._workers)

    def _submit(self, task: Callable[[], Any]) -> Future[Any]:
        future = self.new_future()
        self._queue.append(_ClusterJob(partial(_with_messages, task, self._topic), future))
        self._deal()
        return future

    def _deal(self) -> None:
        """Jobs wait here until a worker is free. Dask would guess their lengths, and queue one behind another."""
        with self._dealing:
            busy = {worker for worker, _ in self._running.values()}
            free = [worker for worker in self._workers if worker not in busy]
            while free and self._queue:
                job = self._queue.popleft()
                try:
                    if not job.future.done():
                        remote = self._client.submit(job.task, pure=False, workers=free[:1])
                        self._running[remote] = free.pop(0), job
                        remote.add_done_callback(self._fetch)
                except Exception as error:
                    settle(job.future, error=self._explained(error))

    def _fetch(self, remote: Any) -> None:
        try:
            result, failure = remote.result(), None
        except BaseException as error:
            result, failure = None, self._explained(error)
        with self._dealing:
            _, job = self._running.pop(remote, ("", None))
        if job:
            settle(job.future, result, failure)
        self._deal()

    def _note_workers(self, workers: list[str]) -> None:
        """The job of a worker that has gone goes back to the head of the queue."""
        with self._dealing:
            self._workers = workers
            lost = {remote: job for remote, (worker, job) in self._running.items() if worker not in workers}
            for remote, job in lost.items():
                del self._running[remote]
                if job.workers_lost + 1 < ATTEMPTS:
                    self._queue.appendleft(job._replace(workers_lost=job.workers_lost + 1))
                else:
                    settle(job.future, error=RunError(f"{ATTEMPTS} Dask workers died on the same task; see their logs"))
        if lost:
            self._client.cancel(list(lost))
        self._deal()

    def _explained(self, error: BaseException) -> BaseException:
        """A `RunError` in place of a failure that is the cluster's and not the task's."""
        if isinstance(error, CancelledError | asyncio.CancelledError) or self._client.status != "running":
            return self._scheduler_lost()
        return error

    def _scheduler_lost(self) -> RunError:
        return RunError(f"lost the Dask scheduler at {self._address}")

    def _watch(self) -> None:
        """Dask would wait for ever on a scheduler that has gone silent or has no workers."""
        empty_since_s = None
        while not self._closing.is_set():
            try:
                workers = self._client.sync(self._client.scheduler.ncores, callback_timeout=3 * CONNECT_TIMEOUT_S)
                self._note_workers(sorted(workers))
            except Exception:
                return self.abort(self._scheduler_lost())
            if workers:
                empty_since_s = None
            elif empty_since_s is None:
                empty_since_s = time.monotonic()
                log.info("Waiting up to %g s for a worker to join %s", self._worker_wait_s, self._address)
            elif time.monotonic() - empty_since_s > self._worker_wait_s:
                waited = f"{self._worker_wait_s:g} s (executor.worker_wait)"
                return self.abort(RunError(f"the Dask scheduler at {self._address} had no worker for {waited}"))
            self._closing.wait(_WATCH_PERIOD_S)

    def _disconnect(self) -> None:
        with contextlib.suppress(TimeoutError, OSError):
            self._client.close(timeout=_CLOSE_TIMEOUT_S)


def _with_messages(task: Callable[[], Any], topic: str) -> Any:
    with sending_by(partial(distributed.get_worker().log_event, topic)):
        return task()


def _connect(address: str) -> Any:
    """In a thread, as Dask's timeout does not cover a port that accepts the connection and then stays silent."""
    client: Future[Any] = Future()

    def connect() -> None:
        try:
            client.set_result(distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False))
        except Exception as error:
            client.set_exception(error)

    threading.Thread(target=connect, daemon=True).start()
    try:
        return client.result(CONNECT_TIMEOUT_S)
    except Exception as error:
        cause = f"no answer within {CONNECT_TIMEOUT_S:g} s" if isinstance(error, TimeoutError) else error
        raise RunError(
            f"can't reach a Dask scheduler at {address} ({cause}). Check executor.address, and that"
            " `dask scheduler` is running there"
        ) from None


@contextlib.contextmanager
def _local_cluster(workers: int) -> Iterator[str]:
    """A scheduler on loopback and its workers. Yields its address."""
    with (
        tempfile.TemporaryDirectory(prefix="overflight-dask-", ignore_cleanup_errors=True) as scratch,
        dask.config.set({"temporary-directory": scratch}),
        kept_environment(),  # Dask hands variables to its workers by setting them in this process
    ):
        with _children_deaf_to_ctrl_c():
            cluster = distributed.LocalCluster(
                host=_LOOPBACK,
                n_workers=0,
                threads_per_worker=1,
                memory_limit=0,
                dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        try:
            cluster.scale(workers)
            cluster.wait_for_workers(1)
            yield cluster.scheduler_address
        finally:
            cluster.sync(_end_workers, list(cluster.workers.values()))
            cluster.close()


async def _end_workers(nannies: list[Any]) -> None:
    """Left to itself, the cluster would give each running task five seconds."""
    await asyncio.gather(*(nanny.close(timeout=_WORKER_GRACE_S) for nanny in nannies), return_exceptions=True)


@contextlib.contextmanager
def _children_deaf_to_ctrl_c() -> Iterator[None]:
    """Threads started here pass the mask on to their processes. Only the parent should act on Ctrl-C."""
    resource_tracker.ensure_running()  # Starting it later would clear the mask.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


@contextlib.contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs a traceback for each lost connection, which we report in a line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado.application")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
