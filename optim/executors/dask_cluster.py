"""Workers of a Dask scheduler: the user's own, or one started on this machine."""

import asyncio
import contextlib
import logging
import signal
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from multiprocessing import resource_tracker
from typing import Any

import dask
import distributed

from overflight.optim.errors import RunError
from overflight.optim.executors.base import Executor, settle
from overflight.optim.executors.local import ONE_BLAS_THREAD

CONNECT_TIMEOUT_S = 10.0
_WATCH_PERIOD_S = 1.0
_CLOSE_TIMEOUT_S = 1.0
_WORKER_GRACE_S = 0.3
_LOOPBACK = "127.0.0.1"

log = logging.getLogger(__name__)


class DaskExecutor(Executor):
    def __init__(self, address: str | None, workers: int, threads: int, worker_wait_s: float):
        """With no `address`, start a cluster of `workers` processes."""
        super().__init__(threads if address is None else 1)
        self._worker_wait_s = worker_wait_s
        self._closing = threading.Event()
        self._futures: set[Any] = set()
        with contextlib.ExitStack() as stack:
            stack.enter_context(_quiet_dask())
            self._address = address or stack.enter_context(_local_cluster(workers))
            self._client = _connect(self._address)
            stack.callback(self._disconnect)
            self._resources = stack.pop_all()
        threading.Thread(target=self._watch, daemon=True).start()

    def close(self) -> None:
        self._closing.set()
        self.abort(CancelledError())
        self._resources.close()

    def _submit(self, task: Callable[[], Any]) -> Future[Any]:
        future = self.new_future()
        if not future.done():
            try:
                remote = self._client.submit(task, pure=False)
            except Exception as error:
                settle(future, error=self._explained(error))
            else:
                remote.add_done_callback(lambda done: self._fetch(done, future))
                self._futures.add(remote)  # Dask drops a task that nobody refers to.
        return future

    def _fetch(self, remote: Any, future: Future[Any]) -> None:
        try:
            settle(future, remote.result())
        except BaseException as error:
            settle(future, error=self._explained(error))
        self._futures.discard(remote)

    def _explained(self, error: BaseException) -> BaseException:
        """A `RunError` in place of a failure that is the cluster's and not the task's."""
        if isinstance(error, distributed.KilledWorker):
            return RunError(f"{error.allowed_failures + 1} Dask workers died on the same task; see their logs")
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
        dask.config.set({"temporary-directory": scratch, "distributed.nanny.pre-spawn-environ": ONE_BLAS_THREAD}),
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
