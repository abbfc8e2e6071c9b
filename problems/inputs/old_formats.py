"""The inputs of an old run folder, which must mean what they meant when its solution was found.

A run of format 1 followed no route's times, knew fewer headings and hemispheres, and took every priority for a weight
and every third coordinate for a height. One of format 2 knew fewer forms of windows and zones, took every edge of an
area the short way, and told satellites apart by their numbers. The readers ask `is_of_format` wherever they would now
read a file otherwise.
"""

import contextlib
from collections.abc import Iterator, Set
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

LAST_OLD_FORMAT = 2


class OldFolder(NamedTuple):
    written_format: int
    inputs: Set[Path]


_folder: ContextVar[OldFolder | None] = ContextVar("old_folder", default=None)


@contextlib.contextmanager
def reading_folder(folder: OldFolder | None) -> Iterator[None]:
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def reading_file(path: Path | str) -> contextlib.AbstractContextManager[None]:
    """A file that an override brings in is none of the folder's own, and is read as today."""
    folder = _folder.get()
    return reading_folder(folder if folder and Path(path) in folder.inputs else None)


def is_of_format(latest: int) -> bool:
    """Whether what is being read belongs to a run folder of that format, or of an earlier one."""
    folder = _folder.get()
    return folder is not None and folder.written_format <= latest
