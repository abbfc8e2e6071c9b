"""Writing that survives a kill, a power cut or a full disk, and the lock on a run folder."""

import contextlib
import errno
import fcntl
import os
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

from overflight.problems.errors import InputError

LOCK_NAME = "lock"
_LOCK_PATIENCE_S = 0.5
"""`is_locked` holds the lock for an instant, which must not turn a run away."""
_NOT_SUPPORTED = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.EINVAL)
"""What some network file systems answer to a lock, or to the sync of a folder."""


def write_atomically(contents: Mapping[Path, bytes]) -> None:
    """Replace these files. After any failure each is whole or absent, and no old one stands beside a new one."""
    partial = {path: path.with_name(f".{path.name}.partial") for path in contents}
    try:
        for path, content in contents.items():
            with naming(path), partial[path].open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path in list(contents)[1:]:
            path.unlink(missing_ok=True)
        for path in contents:
            with naming(path):
                partial[path].replace(path)
    except BaseException:
        for path in partial.values():
            with contextlib.suppress(OSError):
                path.unlink()
        raise
    for folder in {path.parent for path in contents}:
        sync_folder(folder)


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """A failed write names no file, or a temporary one that the user never heard of."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error


def sync_folder(folder: Path) -> None:
    """Make the names in `folder` durable."""
    with _opened(folder, os.O_RDONLY) as descriptor, _where_supported():
        os.fsync(descriptor)


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be the only writer of `folder`. The system drops the lock when the process ends, so it is never stale."""
    with _opened(folder / LOCK_NAME, os.O_RDWR | os.O_CREAT) as descriptor:
        give_up_s = time.monotonic() + _LOCK_PATIENCE_S
        while not _try_lock(descriptor, fcntl.LOCK_EX):
            if time.monotonic() > give_up_s:
                raise InputError(f"{folder}: another process is running in this folder")
            time.sleep(_LOCK_PATIENCE_S / 10)
        yield


def is_locked(folder: Path) -> bool:
    if not (folder / LOCK_NAME).exists():
        return False
    with _opened(folder / LOCK_NAME, os.O_RDONLY) as descriptor:
        return not _try_lock(descriptor, fcntl.LOCK_SH)


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        with _where_supported():
            fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


@contextlib.contextmanager
def _opened(path: Path, flags: int) -> Iterator[int]:
    descriptor = os.open(path, flags, 0o666)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


@contextlib.contextmanager
def _where_supported() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in _NOT_SUPPORTED:
            raise
