"""The inputs of a run folder of format 1, which must mean what they meant when its solution was found.

Such a run followed no route's times, knew fewer headings and hemispheres, and took every priority for a weight and
every third coordinate for a height. The readers ask `is_format_1` wherever they would now read a file otherwise.
"""

from pathlib import Path, PosixPath


class Format1Input(PosixPath):
    """The path carries the mark, so that it passes through any family's `load`, and no copy of the file has it."""


def is_format_1(path: Path | str) -> bool:
    return isinstance(path, Format1Input)
