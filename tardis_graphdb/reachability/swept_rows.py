"""Whole rows, a block at a time. Where searches would each cover much of the graph, one sweep does for hundreds."""

import numpy as np

from .blocks import BITS, count_slots, list_slots, new_bits, sweep_block
from .program import Program
from .sets import Sets


def swept_rows(backward: Program, carriers: np.ndarray, most: float) -> tuple[np.ndarray, Sets]:
    """The shortest rows of up to a block of carriers: their indices, and the carriers that reach each.

    Of each strain it keeps one, and more while they total at most ``most`` entries.
    """
    assert len(carriers) <= BITS
    n, bits, sizes = len(backward.last), new_bits(backward), np.zeros(len(carriers), np.int64)
    sweep_block(backward, bits, carriers, np.arange(len(carriers)))
    count_slots(bits, backward.last, np.array([0, n]), np.array([0, len(carriers)]), sizes)
    order = np.lexsort((sizes, carriers // n))
    strain, so_far = carriers[order] // n, np.cumsum(sizes[order])
    first = np.searchsorted(strain, strain)
    kept = order[(first == np.arange(len(order))) | (so_far - so_far[first] <= most)]
    rows = Sets.sized(sizes[kept], np.empty(sizes[kept].sum(), np.int32))
    cursors = np.full(BITS, -1)
    cursors[kept] = rows.offsets[:-1]
    list_slots(bits, backward.last, cursors, rows.items)
    return kept, Sets(
        rows.offsets, rows.items + np.repeat((carriers[kept] // n * n).astype(np.int32), sizes[kept])
    )
