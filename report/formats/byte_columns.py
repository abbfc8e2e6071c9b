"""Text made a column at a time, for tables of millions of rows. A column has a row of UTF-8 bytes for each cell."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from overflight.models.constants import Floats, Ints

Column = NDArray[np.uint8]
_PAD = 0xFF  # no UTF-8 has this byte


def of_texts(texts: Sequence[str]) -> Column:
    cells = [text.encode() for text in texts]
    width = max(map(len, cells), default=0)
    padded = b"".join(cell.ljust(width, bytes([_PAD])) for cell in cells)
    return np.frombuffer(padded, np.uint8).reshape(len(cells), width)


def of_digits(numbers: Ints, width: int) -> Column:
    """With leading zeros."""
    column, rest = np.empty((len(numbers), width), np.uint8), numbers
    for place in reversed(range(width)):
        rest, digits = np.divmod(rest, 10)
        column[:, place] = digits + ord("0")
    return column


def of_numbers(values: Floats, decimals: int) -> Column:
    ticks = np.rint(values * 10**decimals).astype(np.int64)
    wholes, parts = np.divmod(np.abs(ticks), 10**decimals)
    digits = of_digits(wholes, len(str(wholes.max(initial=0))))
    digits[:, :-1][np.logical_and.accumulate(digits[:, :-1] == ord("0"), axis=1)] = _PAD
    return side_by_side(of_texts(["", "-"])[(ticks < 0).astype(int)], digits, ".", of_digits(parts, decimals))


def side_by_side(first: Column, *others: Column | str) -> Column:
    """A text is the same in every row."""
    parts = [np.repeat(of_texts([own]), len(first), axis=0) if isinstance(own, str) else own for own in others]
    return np.hstack([first, *parts])


def text_of(column: Column) -> str:
    """The cells, one after the other."""
    return column.tobytes().replace(bytes([_PAD]), b"").decode()
