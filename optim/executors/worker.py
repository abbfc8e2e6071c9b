"""A local worker process: it runs the tasks that come down a socket, and ends when its parent does."""

import gc
import importlib
import os
import pickle
import sys
import threading
import traceback
from multiprocessing.connection import Connection

import cloudpickle

from overflight.models.compilation import load_compiler
from overflight.optim.errors import RunError
from overflight.optim.executors.messages import MESSAGE_FOLLOWS, sending_by
from overflight.optim.failures import described, is_strict
from overflight.problems.errors import InputError


def serve(connection: Connection) -> None:
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    _load_libraries()
    sending = threading.Lock()

    def send_message(pickled_message: bytes) -> None:
        with sending:
            connection.send_bytes(MESSAGE_FOLLOWS)
            connection.send_bytes(pickled_message)

    try:
        with sending_by(send_message):
            while True:
                connection.send_bytes(_outcome(connection.recv_bytes()))
    except (EOFError, OSError):
        os._exit(0)


def _load_libraries() -> None:
    """Those that every family needs, while the parent has no task yet."""
    gc.disable()
    importlib.import_module("overflight.optim.archipelago")
    load_compiler()
    gc.freeze()  # What they have made lasts, and would only slow every collection.
    gc.enable()


def _outcome(pickled_task: bytes) -> bytes:
    try:
        outcome = cloudpickle.dumps((pickle.loads(pickled_task)(), None))
    except InputError as error:
        outcome = pickle.dumps((None, InputError(str(error))))
    except Exception as error:
        cause = traceback.format_exc() if is_strict() else described(error)
        outcome = pickle.dumps((None, RunError(f"a task failed in a worker: {cause}")))
    return bytes(outcome)


def _leave_with_parent() -> None:
    """Standard input is a pipe that the parent never writes to. It closes however the parent ends, SIGKILL included."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
