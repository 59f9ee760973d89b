"""From an id to its node's position, on any machine, without sending the ids there."""

from itertools import count
from typing import NamedTuple, Self

import numpy as np
import polars as pl

from ..errors import TardisError
from ..runtime.compiled import kernel

_MIX = np.uint64(0x9E3779B97F4A7C15)


def _keys(ids: pl.Series, seed: int | None) -> np.ndarray:
    keys = ids.cast(pl.Int64) if seed is None else ids.cast(pl.String).hash(seed).reinterpret(signed=True)
    return keys.to_numpy(writable=True)


class Keys(NamedTuple):
    """A number for each id that no other has: the id itself, or with a ``seed`` its hash.

    ``positions`` are those of the ids among the nodes, if there are more nodes.
    """

    numbers: np.ndarray
    seed: int | None
    positions: np.ndarray | None

    @classmethod
    def of(cls, ids: pl.Series, positions: np.ndarray | None, *, integers: bool) -> Self:
        if integers:
            return cls(_keys(ids, None), None, positions)
        seed = next(seed for seed in count() if np.diff(np.sort(_keys(ids, seed))).all())
        return cls(_keys(ids, seed), seed, positions)


class Directory:
    """A table of the keys: by their value if they are close together, and otherwise by open addressing."""

    def __init__(self, keys: Keys) -> None:
        numbers, self._seed, self._positions = keys
        self._least, most = (int(numbers.min()), int(numbers.max())) if len(numbers) else (0, 0)
        if most - self._least <= 4 * len(numbers):
            self._numbers, self._table = None, np.full(most - self._least + 1, -1, np.int32)
            self._table[numbers - self._least] = np.arange(len(numbers))
        else:
            self._numbers, self._table = (
                numbers,
                np.full(1 << (3 * len(numbers) // 2).bit_length(), -1, np.int32),
            )
            _find(numbers, self._table, numbers, True)

    def __sizeof__(self) -> int:
        return sum(
            array.nbytes for array in (self._numbers, self._table, self._positions) if array is not None
        )

    def positions(self, ids: pl.Series) -> np.ndarray:
        keys = _keys(ids, self._seed)
        if self._numbers is None:
            found = self._table[keys - self._least]
        else:
            found = _find(self._numbers, self._table, keys, False)
        if found.min(initial=0) < 0:
            raise TardisError(
                "A worker does not know an id. Install the same version of polars on every machine."
            )
        return found if self._positions is None else self._positions[found]


@kernel
def _find(numbers: np.ndarray, table: np.ndarray, keys: np.ndarray, enter: bool) -> np.ndarray:
    """The index of each key among the numbers, or -1. With ``enter``, the keys are the numbers, and fill the table."""
    mask, found = len(table) - 1, np.empty(len(keys), np.int32)
    for i in range(len(keys)):
        at = np.int64((np.uint64(keys[i]) * _MIX) >> np.uint64(32)) & mask
        while table[at] >= 0 and numbers[table[at]] != keys[i]:
            at = (at + 1) & mask
        if enter:
            table[at] = i
        found[i] = table[at]
    return found
