"""Covers with few members, by branch and bound on bit sets.

On long rows the linear relaxation is weak, and what counts is how fast the choices can be run through. Each level of
the search holds the columns that are still allowed, in descending order of *gain*: how many open rows they cover.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from ..reachability.sets import Sets
from ..runtime.compiled import kernel, part
from .timer import Timer

_SLICE = 50_000_000  # words read between two looks at the time
_EXHAUSTED, _FOUND = -1, -2
_BLOCK = 64  # columns that are compared at once
# What each level knows: how many columns and open rows it has, the next column to try, the row to branch on
# (or -1 to branch on the highest gains), and how many columns could be the larger of a last pair.
_COUNT, _NEED, _NEXT, _ROW, _LARGE = range(5)


class _Levels(NamedTuple):
    bits: np.ndarray
    """By level, word and column, so that one word of many columns is read at once. A spent column is all zero."""
    open_rows: np.ndarray
    names: np.ndarray
    """-1 for a spent column, all of whose covers have been tried."""
    gains: np.ndarray
    facts: np.ndarray
    chosen: np.ndarray


def fewest(
    rows: Sets, width: int, bound: int, enough: float, effort: float, timer: Timer
) -> tuple[np.ndarray | None, int]:
    """A smallest cover, or None if it stopped first, and a lower bound.

    It rules out one size after another, from a true lower ``bound`` until the bound is ``enough``. The ``effort`` is in
    words read, which unlike seconds repeat.

    >>> fewest(Sets.of([[0, 1], [1, 2], [2, 0], [2, 3]]), 4, 1, 3, 1e6, Timer())
    (array([0, 2]), 2)
    """
    scratch = np.zeros((3, max(width, len(rows)) + 1), np.int64)
    while bound < enough:
        levels, depth = _first_level(rows, width, bound), 0
        while depth >= 0:
            if effort <= 0 or timer.over:
                return None, bound
            depth, spent = _search(*levels, *scratch, depth, int(min(effort, _SLICE)))
            effort -= spent
        if depth == _FOUND:
            return np.sort(levels.chosen), bound
        bound += 1
    return None, bound


def _first_level(rows: Sets, width: int, size: int) -> _Levels:
    """Room for a search for ``size`` columns, with the shortest rows in the lowest bits."""
    rows, words = rows.take(np.argsort(rows.sizes, kind="stable")), -(-len(rows) // 64)
    gains, owners = np.bincount(rows.items, minlength=width), rows.owners.astype(np.uint64)
    order = np.argsort(-gains, kind="stable")
    levels = _Levels(
        np.zeros((size + 1, words, width), np.uint64),
        np.zeros((size + 1, words), np.uint64),
        np.zeros((size + 1, width), np.int64),
        np.zeros((size + 1, width), np.int64),
        np.zeros((size + 1, 5), np.int64),
        np.zeros(size, np.int64),
    )
    np.bitwise_or.at(levels.bits[0], (owners >> 6, np.argsort(order)[rows.items]), 1 << (owners & 63))
    levels.open_rows[0] = np.bitwise_or.reduce(levels.bits[0], axis=1)
    levels.names[0], levels.gains[0] = order, gains[order]
    levels.facts[0] = width, len(rows), 0, 0, width
    return levels


def _count_ones(typing: object, word: types.Type) -> tuple[object, Callable[..., object]]:
    """How many bits of a word are set."""
    return types.int64(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


_ones: Callable[..., int] = intrinsic(_count_ones)


@part
def _count_gains(bits: np.ndarray, rows: np.ndarray, first: int, stop: int, gains: np.ndarray) -> None:
    """``gains[i]`` becomes how many of the ``rows`` column ``first + i`` covers."""
    line, mask = bits[0, first:stop], rows[0]
    for i in range(len(line)):
        gains[i] = _ones(line[i] & mask)
    for word in range(1, len(rows)):
        line, mask = bits[word, first:stop], rows[word]
        for i in range(len(line)):
            gains[i] += _ones(line[i] & mask)


@part
def _partner(
    bits: np.ndarray, gains: np.ndarray, rows: np.ndarray, column: int, first: int, stop: int, need: int
) -> int:
    """A column from ``first`` to ``stop`` that covers the ``need`` of the ``rows`` that ``column`` leaves, or -1."""
    mask = rows[0] & ~bits[0, column]
    while first < stop and gains[first] >= need:
        block, fits = bits[0, first : min(first + _BLOCK, stop)], 0
        for i in range(len(block)):
            fits += block[i] & mask == mask
        for i in range(len(block) if fits else 0):
            if block[i] & mask == mask:
                word = 1
                while word < len(rows) and not rows[word] & ~bits[word, column] & ~bits[word, first + i]:
                    word += 1
                if word == len(rows):
                    return first + i
        first += _BLOCK
    return -1


@part
def _ranked(keys: np.ndarray, count: int, low: int, high: int, tally: np.ndarray, places: np.ndarray) -> int:
    """List in ``places`` the indices whose keys lie in ``low..high``, the highest first. Return how many."""
    for key in range(low, high + 1):
        tally[key] = 0
    for i in range(count):
        tally[np.uint64(keys[i])] += 1
    total = 0
    for key in range(high, low - 1, -1):
        tally[key], total = total, total + tally[key]
    for i in range(count):
        if keys[i] >= low:
            own = np.uint64(keys[i])
            places[np.uint64(tally[own])] = i
            tally[own] += 1
    return total


@part
def _branching_row(
    bits: np.ndarray, gains: np.ndarray, rows: np.ndarray, count: int, need: int, left: int
) -> int:
    """Every cover has a column of the first open row, and one with its share of the ``need``. Return that row, or -1
    if the columns with a share are the better choice: they cost more each, but exclude more."""
    word = 0
    while not rows[word]:
        word += 1
    line, lowest, in_row, with_share = bits[word], rows[word] & (~rows[word] + np.uint64(1)), 0, 0
    for i in range(count):
        in_row += line[i] & lowest != 0
        with_share += gains[i] * left >= need
    return 64 * word + _ones(lowest - np.uint64(1)) if 2 * in_row < with_share else -1


@kernel
def _search(
    bits: np.ndarray,
    open_rows: np.ndarray,
    names: np.ndarray,
    gains: np.ndarray,
    facts: np.ndarray,
    chosen: np.ndarray,
    keys: np.ndarray,
    tally: np.ndarray,
    places: np.ndarray,
    depth: int,
    effort: int,
) -> tuple[int, int]:
    """Go on from ``depth`` for about ``effort``. Return the depth to go on from, or the verdict, and the effort spent.

    Gains only fall on the way down, so a branch ends when the highest do not add up to the rows still open.
    """
    spent, words = 0, bits.shape[1]
    while depth >= 0 and spent < effort:
        here, name, gain, fact = bits[depth], names[depth], gains[depth], facts[depth]
        count, row, column = fact[_COUNT], fact[_ROW], fact[_NEXT]
        while (
            row >= 0 and column < count and not here[row >> 6, column] >> np.uint64(row & 63) & np.uint64(1)
        ):
            column += 1
        if column == count:
            depth -= 1
            continue
        chosen[depth], name[column], fact[_NEXT] = name[column], -1, column + 1
        left, need, first = len(chosen) - depth - 1, fact[_NEED] - gain[column], column + 1 if row < 0 else 0
        if need == 0:
            return _FOUND, spent
        hope, wanted, other = 0, left, first
        while wanted and other < count:
            if name[other] >= 0:
                hope, wanted = hope + gain[other], wanted - 1
            other += 1
        spent += 40
        if hope < need:
            depth -= 1
            continue
        rest = open_rows[depth + 1]
        for word in range(words):
            rest[word], here[word, column] = open_rows[depth, word] & ~here[word, column], 0

        while left == 2 and 2 * gain[fact[_LARGE] - 1] < need:
            fact[_LARGE] -= 1
        looked_at = fact[_LARGE] - first
        _count_gains(here, rest, first, fact[_LARGE], keys)
        spent += (words + 1) * looked_at
        if left == 2:  # nearly all the time goes here, so the last pair gets no levels
            for i in range(looked_at):
                if 2 * keys[i] >= need:
                    other = _partner(here, gain, rest, first + i, first, count, need - keys[i])
                    spent += count >> 2
                    if other >= 0:
                        chosen[depth + 1], chosen[depth + 2] = name[first + i], name[other]
                        return _FOUND, spent
            continue

        top = 0
        for i in range(looked_at):
            top = max(top, keys[i])
        if top * left < need:
            continue
        count = _ranked(keys, looked_at, max(1, need - top * (left - 1)), top, tally, places)
        depth += 1
        below, gain, fact = bits[depth], gains[depth], facts[depth]
        for i in range(count):
            gain[i], names[depth, i] = keys[places[i]], name[first + places[i]]
        for word in range(words):
            line, copy, mask = here[word, first:], below[word], rest[word]
            for i in range(count):
                copy[i] = line[np.uint64(places[i])] & mask
        spent += (2 * words + 6) * count
        fact[_COUNT], fact[_NEED], fact[_NEXT], fact[_LARGE] = count, need, 0, count
        fact[_ROW] = _branching_row(below, gain, rest, count, need, left)
    return depth, spent
