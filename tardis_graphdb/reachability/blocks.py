"""Sweep a block of sources at once, with one bit for each."""

import numpy as np

from ..runtime.compiled import kernel
from .program import Program
from .vectors import PLANES, WORDS, add_up, fetch, lowest, ones, tally, unite, unite_within

BITS = 64 * WORDS
_AHEAD = 64  # operations whose slots are on their way from memory
_RUN = 1 << PLANES


@kernel
def _run(operations: np.ndarray, bits: np.ndarray) -> None:
    for i in range(len(operations)):
        if i + _AHEAD < len(operations):
            fetch(bits, operations[i + _AHEAD, 2])
            fetch(bits, operations[i + _AHEAD, 3])
        unite(bits, operations[i, 0], operations[i, 1], operations[i, 2], operations[i, 3])


@kernel
def _run_masked(operations: np.ndarray, loops: np.ndarray, begin: int, bits: np.ndarray) -> None:
    for loop in range(len(loops) + 1):
        if loop < len(loops) and loops[loop, 0] < begin:
            continue
        for i in range(begin, loops[loop, 1] if loop < len(loops) else len(operations)):
            if i + _AHEAD < len(operations):
                fetch(bits, operations[i + _AHEAD, 1])
                fetch(bits, operations[i + _AHEAD, 2])
            unite_within(bits, operations[i, 0], operations[i, 1], operations[i, 2], operations[i, 3])
        changed = loop < len(loops)
        while changed:
            changed, begin = False, loops[loop, 1]
            for i in range(loops[loop, 0], begin):
                changed |= (
                    unite_within(bits, operations[i, 0], operations[i, 1], operations[i, 2], operations[i, 3])
                    != 0
                )


@kernel
def count_bits(bits: np.ndarray, slots: np.ndarray, totals: np.ndarray) -> None:
    """Add to ``totals`` how many bits each of the ``slots`` has."""
    for i in range(len(slots)):
        totals[i] += ones(bits, slots[i])


@kernel
def count_slots(
    bits: np.ndarray, slots: np.ndarray, groups: np.ndarray, ends: np.ndarray, totals: np.ndarray
) -> None:
    """For each bit, how many slots of a group have it.

    Group ``g`` has ``slots[groups[g]:groups[g + 1]]``, and its first bits go to ``totals[ends[g]:ends[g + 1]]``.
    """
    counters = np.zeros((16 + PLANES, WORDS), np.uint64)
    singles, runs, planes = counters[:8], counters[8:16], counters[16:]
    for group in range(len(groups) - 1):
        for first in range(groups[group], groups[group + 1], 255 * _RUN):
            stop = min(first + 255 * _RUN, groups[group + 1])
            rest = stop - (stop - first) % _RUN
            for i in range(first, rest, _RUN):
                add_up(bits, slots, i, planes, runs)
            for i in range(rest, stop):
                tally(bits, slots[i], singles)
            for bit in range(ends[group + 1] - ends[group]):
                lane, word, byte = bit & 7, bit >> 6, np.uint64(bit & 56)
                count = (np.int64(singles[lane, word] >> byte) & 255) + _RUN * (
                    np.int64(runs[lane, word] >> byte) & 255
                )
                for k in range(PLANES):
                    count += (np.int64(planes[k, word] >> np.uint64(bit & 63)) & 1) << k
                totals[ends[group] + bit] += count
            counters[:] = 0


@kernel
def list_slots(bits: np.ndarray, slots: np.ndarray, cursors: np.ndarray, items: np.ndarray) -> None:
    """Write the index of each slot to ``items``, at the cursor of each bit that it has, unless that is -1."""
    wanted = np.zeros(WORDS, np.uint64)
    for bit in range(len(cursors)):
        wanted[bit >> 6] |= np.uint64(cursors[bit] >= 0) << np.uint64(bit & 63)
    for i in range(len(slots)):
        for word in range(WORDS):
            left = bits[slots[i], word] & wanted[word]
            while left:
                bit = 64 * word + lowest(left)
                items[cursors[bit]] = i
                cursors[bit] += 1
                left &= left - np.uint64(1)


def new_bits(program: Program) -> np.ndarray:
    """Room for a program's slots, each on a cache line."""
    memory = np.empty((program.slots + 1) * WORDS, np.uint64)
    aligned = -memory.ctypes.data // 8 % WORDS
    return memory[aligned : aligned + program.slots * WORDS].reshape(-1, WORDS)


def sweep_block(program: Program, bits: np.ndarray, carriers: np.ndarray, bit: np.ndarray) -> None:
    """Leave in slot ``program.last[v]`` the bits of those that reach ``v``. Each bit has one strain."""
    n = len(program.last)
    nodes, place, value = carriers % n, bit >> 6, np.uint64(1) << (bit & 63).astype(np.uint64)
    begin = min(int(program.first[nodes].min()), len(program.operations))
    bits.fill(0)
    np.bitwise_or.at(bits, (nodes, place), value)
    if program.masks is None:
        _run(program.operations[begin:], bits)
        return
    strain = np.zeros(BITS, np.int64)
    strain[bit] = carriers // n
    masks = np.packbits(program.masks[:, strain], axis=1, bitorder="little")
    bits[2 * n + 1 : 2 * n + 1 + len(masks)] = np.ascontiguousarray(masks).view(np.uint64)
    bits[n + nodes] = bits[nodes]
    _run_masked(program.operations, program.loops, begin, bits)
