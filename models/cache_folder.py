"""Where compiled kernels are kept."""

import contextlib
import functools
import os
import stat
import tempfile
from pathlib import Path


@functools.cache
def cache_root(configured: str) -> Path | None:
    """The user's cache, or else a private folder among the temporary files. None if neither can be written."""
    home = Path(configured or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    with contextlib.suppress(OSError):
        if configured or home.is_absolute():  # "~" stays as it is for a user who has no home
            return _writable(home / "overflight")
    with contextlib.suppress(OSError):
        spare = Path(tempfile.gettempdir(), f"overflight-cache-{os.getuid()}")
        spare.mkdir(mode=0o700, exist_ok=True)
        own = spare.lstat()  # What lies there is run, so nobody else may have written it.
        if stat.S_ISDIR(own.st_mode) and own.st_uid == os.getuid() and not own.st_mode & 0o077:
            return _writable(spare)
    return None


def _writable(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder
