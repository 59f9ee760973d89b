"""Many sets of small integers in two flat arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..graph.timeline import distinct


@dataclass(frozen=True, eq=False)
class Sets:
    """Set ``i`` is ``items[offsets[i]:offsets[i + 1]]``. Offsets are int64 and items int32.

    >>> Sets.of([[1, 2], [], [0]]).take(np.array([2, 0])).items.tolist()
    [0, 1, 2]
    """

    offsets: np.ndarray
    items: np.ndarray

    @classmethod
    def sized(cls, sizes: np.ndarray, items: np.ndarray) -> "Sets":
        offsets = np.zeros(len(sizes) + 1, np.int64)
        np.cumsum(sizes, out=offsets[1:])
        return cls(offsets, items.astype(np.int32, copy=False))

    @classmethod
    def of(cls, sets: Iterable[Iterable[int]]) -> "Sets":
        lists = [list(items) for items in sets]
        flat = np.array([item for items in lists for item in items], np.int32)
        return cls.sized(np.array([len(items) for items in lists], np.int64), flat)

    @classmethod
    def of_pairs(cls, owners: np.ndarray, items: np.ndarray, count: int) -> "Sets":
        """``count`` sorted sets, from the set and the item of each entry. Repeats count once."""
        pairs = distinct(owners.astype(np.int64) << 32 | items)
        return cls.sized(np.bincount(pairs >> 32, minlength=count), pairs & 0xFFFFFFFF)

    @classmethod
    def joined(cls, parts: Sequence["Sets"]) -> "Sets":
        if not parts:
            return cls.of([])
        return cls.sized(np.concatenate([p.sizes for p in parts]), np.concatenate([p.items for p in parts]))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> np.ndarray:
        return self.items[self.offsets[index] : self.offsets[index + 1]]

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.offsets)

    @property
    def owners(self) -> np.ndarray:
        """For each item, the set that it is in."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.sizes)

    def lists(self) -> list[list[int]]:
        items, offsets = self.items.tolist(), self.offsets.tolist()
        return [items[offsets[i] : offsets[i + 1]] for i in range(len(self))]

    def take(self, chosen: np.ndarray) -> "Sets":
        """The sets at some indices, or under a mask."""
        sizes, starts = self.sizes[chosen], self.offsets[:-1][chosen]
        shift = np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
        return Sets.sized(sizes, self.items[shift + np.arange(len(shift))])

    def count(self, mask: np.ndarray) -> np.ndarray:
        """How many of each set's items are in the mask."""
        return np.diff(np.searchsorted(np.flatnonzero(mask[self.items]), self.offsets))

    def within(self, mask: np.ndarray) -> "Sets":
        """Each set without the items outside the mask."""
        return Sets.sized(self.count(mask), self.items[mask[self.items]])

    def renumbered(self) -> tuple["Sets", np.ndarray]:
        """The sets over ``0..k-1``, in the same order, and the ``k`` items that those stand for."""
        if not len(self.items) or self.items.max() > 8 * len(self.items):
            used, items = np.unique(self.items, return_inverse=True)
            return Sets(self.offsets, items.astype(np.int32)), used
        present = np.zeros(self.items.max() + 1, bool)
        present[self.items] = True
        return Sets(self.offsets, (np.cumsum(present, dtype=np.int32) - 1)[self.items]), np.flatnonzero(
            present
        )


def mask_of(items: np.ndarray, size: int) -> np.ndarray:
    """One set as a mask."""
    mask = np.zeros(size, bool)
    mask[items] = True
    return mask
