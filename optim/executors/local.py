"""Worker processes on this machine, which serve the islands and joblib alike, so that each compiles only once.

The stock pools (multiprocessing's, loky's) lose every running task when one worker dies, and leave their workers
running when the parent is killed. Here each worker has its own socket and thread.
"""

import logging
import pickle
import queue
import signal
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import Any

import cloudpickle

from overflight.optim.errors import RunError, WorkerCrashError
from overflight.optim.executors.base import ATTEMPTS, Executor, settle
from overflight.optim.executors.processes import WorkerProcess, next_worker

_CRASH_SIGNALS = (signal.SIGSEGV, signal.SIGBUS, signal.SIGFPE, signal.SIGILL, signal.SIGABRT)

log = logging.getLogger(__name__)


class _Job:
    def __init__(self, task: Callable[[], Any], future: Future[Any]):
        self.pickled_task = cloudpickle.dumps(task)
        self.future = future
        self.workers_lost = 0


class LocalExecutor(Executor):
    def __init__(self, workers: int, threads: int = 1):
        super().__init__(threads)
        self._jobs: queue.SimpleQueue[_Job | None] = queue.SimpleQueue()
        self._workers: dict[int, WorkerProcess] = {}
        self._starting = threading.Lock()
        self._closed = False
        self._minders = [threading.Thread(target=self._mind, args=(slot,), daemon=True) for slot in range(workers)]
        for minder in self._minders:
            minder.start()

    def close(self) -> None:
        self.abort(CancelledError())
        with self._starting:
            self._closed = True
            for worker in self._workers.values():
                worker.process.kill()
        for _ in self._minders:
            self._jobs.put(None)
        for minder in self._minders:
            minder.join()

    def _submit(self, task: Callable[[], Any]) -> Future[Any]:
        job = _Job(task, self.new_future())
        self._jobs.put(job)
        return job.future

    def _mind(self, slot: int) -> None:
        """Keep one worker alive and fed."""
        # Workers inherit this mask: Ctrl-C reaches the whole process group, and only the parent should act on it.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        unfinished = None
        try:
            while worker := self._start_worker(slot):
                with worker:
                    unfinished = self._feed(worker, unfinished)
                if unfinished and not self._closed:
                    self._note_loss(unfinished, worker.process.returncode)
        except Exception as error:
            self.abort(RunError(f"can't run a worker process: {error}") if isinstance(error, OSError) else error)

    def _start_worker(self, slot: int) -> WorkerProcess | None:
        with self._starting:
            if self._closed:
                return None
            self._workers[slot] = next_worker()
            return self._workers[slot]

    def _feed(self, worker: WorkerProcess, job: _Job | None) -> _Job | None:
        """Run `job` and then those in the queue. Returns the job that the worker died on, or None at the close."""
        while job := job or self._jobs.get():
            if not job.future.done():
                try:
                    outcome = worker.run(job.pickled_task, self._hear)
                except (EOFError, OSError):
                    return job
                settle(job.future, *pickle.loads(outcome))
            job = None
        return None

    def _note_loss(self, job: _Job, status: int) -> None:
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        job.workers_lost += 1
        if job.workers_lost < ATTEMPTS:
            log.warning("a worker died (%s); its task is run again", cause)
        elif -status in _CRASH_SIGNALS:
            settle(job.future, error=WorkerCrashError(f"its worker crashed {ATTEMPTS} times ({cause})"))
        else:
            message = f"{ATTEMPTS} workers died on the same task ({cause}). If memory ran out, try fewer --jobs"
            settle(job.future, error=RunError(message))
