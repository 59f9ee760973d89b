"""A cover's columns in small regions, with few rows that cross from one to another."""

import numpy as np

from ..reachability.sets import Sets

_DOUBLINGS = 7  # regions have up to two to this power of columns
_NEAR = 4  # places in a row within which two columns are linked


def regions(rows: Sets, start: np.ndarray, seed: int) -> np.ndarray:
    """For each column, one that names its region. Those with the same label in ``start`` stay together.

    Each round pairs the regions that share the most rows for their size. The ``seed`` breaks near ties.
    """
    width, label, rng, owners = len(start), start, np.random.default_rng(seed), rows.owners
    if width <= 1 << _DOUBLINGS:
        return np.zeros(width, np.int64)
    linked = [np.flatnonzero(owners[:-gap] == owners[gap:]) for gap in range(1, _NEAR + 1)]
    one = rows.items[np.concatenate(linked)]
    other = rows.items[np.concatenate([at + gap for gap, at in enumerate(linked, 1)])]
    strength = 1 / (rows.sizes[owners[np.concatenate(linked)]] - 1)
    for doubling in range(1, _DOUBLINGS + 1):
        one, other, size = label[one], label[other], np.bincount(label)
        apart, pair = one != other, np.minimum(one, other) * width + np.maximum(one, other)
        pairs, which = np.unique(pair[apart], return_inverse=True)
        (one, other), strength = np.divmod(pairs, width), np.bincount(which, strength[apart])
        pull = strength / np.sqrt(size[one] * size[other]) * rng.uniform(1, 1.1, len(pairs))
        order = np.argsort(-pull, kind="stable")
        order = order[(size[one] + size[other])[order] <= 1 << doubling]
        merged, paired = np.arange(width), set[int]()
        for a, b in zip(one[order].tolist(), other[order].tolist(), strict=True):
            if a not in paired and b not in paired:
                merged[b] = a
                paired |= {a, b}
        label = merged[label]
    return label
