"""Lines whose cells are plain whole numbers, as in most very large files, read in one compiled pass."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ...runtime.compiled import kernel

_NEWLINE, _SPACE, _QUOTE, _ZERO = b'\n "0'
_MOST_DIGITS = 18


def integer_frame(
    data: bytes, lines: int, delimiter: str, width: int, wanted: Sequence[int]
) -> pl.DataFrame | None:
    """The ``wanted`` columns and the first, or None unless each cell of theirs is spelt as its number would be.

    So nothing is lost: as text again, the cells are what they were.

    >>> integer_frame(b"1,x,20\\n3,y,0\\n", 2, ",", 3, [2]).rows(), integer_frame(b"1,x,020\\n", 1, ",", 3, [2])
    ([(1, 20), (3, 0)], None)
    """
    if lines * width > len(data):
        return None
    taken = sorted({0, *wanted})
    slots = np.full(width, -1)
    slots[taken] = range(len(taken))
    values = np.empty((len(taken), lines), np.int64)
    if not _scan(np.frombuffer(data, np.uint8), ord(delimiter), slots, values):
        return None
    return pl.DataFrame({str(i): column for i, column in zip(taken, values, strict=True)})


@kernel
def _scan(data: np.ndarray, delimiter: int, slots: np.ndarray, values: np.ndarray) -> bool:
    """``data`` has a line, with its line feed, for each column of ``values``. Cell ``i`` goes to row ``slots[i]``."""
    at, one, width = np.uint64(0), np.uint64(1), len(slots)
    for line in range(values.shape[1]):
        for cell in range(width):
            first = at
            if slots[cell] >= 0:
                number = 0
                while np.uint8(data[at] - _ZERO) < 10:
                    number = 10 * number + (data[at] - _ZERO)
                    at += one
                if at - first > _MOST_DIGITS or (data[first] == _ZERO and at - first > one):
                    return False
                values[slots[cell], line] = number
            else:
                while data[at] != delimiter and data[at] != _NEWLINE and data[at] != _QUOTE:
                    at += one
            if data[at] != (delimiter if cell < width - 1 else _NEWLINE):
                return False
            if at == first and (slots[cell] >= 0 or delimiter == _SPACE):
                return False
            at += one
    return True
