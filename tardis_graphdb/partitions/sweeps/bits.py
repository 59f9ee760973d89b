"""A block of sources that each spread alone, with a bit for each. The state is a few words a node.

An exposure is *recorded* while it waits, and while it is infectious if infections end. A node then passes on the OR
of its infectious records, kept as two stacks: ``back`` has the newer ones and ``front`` the older. When the older run
out, the newer take their place, and each record is overwritten with what ``front`` will be once it has expired.
"""

from typing import NamedTuple

import numpy as np

from ...graph.axis import FOREVER
from ...reachability.sets import Sets
from ...runtime.compiled import kernel, part
from ..partition import Arcs, Partition
from ..store import Shared, Sweep, T
from .heading import Heading

_LEFT, _FLIPPED, _RIPE, _COUNT, _CHANGES = range(
    5
)  # sources that have left; places among the records; a count
_BYTES = np.uint64(0x0101010101010101)


class Block(NamedTuple):
    """Sources, the bit of each, and the words that a node needs for them."""

    sources: np.ndarray
    bits: np.ndarray
    words: int


def bytes_a_word(heading: Heading) -> int:
    """What the state takes for each word of a block's width, without the records."""
    return 8 * heading.n * (4 if heading.ends else 2 if len(heading.deadline) else 1)


class _Bits(Sweep[Shared, T]):
    """A node passes on ``keeps`` for ever. ``got`` has what reached it in time, unless that is the same."""

    def __init__(self, heading: Heading, block: Block) -> None:
        n, words, leaves = heading.n, block.words, heading.leaves(block.sources)
        order = np.argsort(leaves, kind="stable")
        self.sources = np.column_stack([leaves, block.sources, block.bits])[order]
        self.keeps = np.zeros((n, words), np.uint64)
        self.front, self.back = (np.zeros((n * heading.ends, words), np.uint64) for _ in range(2))
        self.got = np.zeros((n * (heading.ends or len(heading.deadline) > 0), words), np.uint64)
        self.records, self.caught = np.empty((0, 2), np.int64), np.empty((0, words), np.uint64)
        self.at = np.zeros(5, np.int64)

    def advance(self, heading: Heading, partition: Partition) -> None:
        arcs, rule, at, done, spare = heading.arcs(partition), heading.rule, self.at, 0, 1 << 12
        words = (0,) * self.keeps.shape[1]  # a tuple's length is known when compiling
        while done < len(arcs.times):
            count, spare = len(self.records), 4 * spare
            records, caught = (
                np.empty((2 * count + spare, 2), np.int64),
                np.empty((2 * count + spare, len(words)), np.uint64),
            )
            records[:count], caught[:count], at[_COUNT] = self.records, self.caught, count
            state = self.sources, self.keeps, self.front, self.back, self.got, records, caught, at
            done = _sweep(
                arcs,
                done,
                rule.wait,
                rule.span,
                heading.deadline,
                words,
                *state,
                np.zeros(heading.n, np.int32),
            )
            self.records, self.caught = records[: at[_COUNT]].copy(), caught[: at[_COUNT]].copy()
        self.changes = int(at[_CHANGES])

    def reached(self) -> np.ndarray:
        """For each node, the bits of the sources that reach it in time."""
        bits = (self.got if len(self.got) else self.keeps).copy()
        _, nodes, own = self.sources.T
        np.bitwise_or.at(bits, (nodes, own >> 6), np.uint64(1) << (own & 63).astype(np.uint64))
        if not len(self.got):
            _join(bits, self.records[:, 1].copy(), self.caught)
        return bits


class Tallying(_Bits[tuple[Heading, Sets], tuple[np.ndarray, np.ndarray]]):
    """How many targets each source reaches, and how many of the sources reach each node.

    The targets are shared, by component. ``sizes`` says how many of the sources each of the first components has.
    """

    def __init__(self, shared: tuple[Heading, Sets], item: tuple[Block, np.ndarray]) -> None:
        super().__init__(shared[0], item[0])
        self.sizes = item[1]

    def step(self, shared: tuple[Heading, Sets], partition: Partition) -> None:
        self.advance(shared[0], partition)

    def result(self, shared: tuple[Heading, Sets]) -> tuple[np.ndarray, np.ndarray]:
        bits = self.reached()
        outward = _tally(bits, shared[1].offsets, shared[1].items, self.sizes)
        return outward, np.bitwise_count(bits).sum(axis=1, dtype=np.uint16)


class Listing(_Bits[Heading, tuple[np.ndarray, Sets]]):
    """How many nodes each source reaches, and those of the sources that :func:`shortest` picks."""

    def __init__(self, heading: Heading, item: tuple[Block, float]) -> None:
        super().__init__(heading, item[0])
        self.most = item[1]

    def step(self, shared: Heading, partition: Partition) -> None:
        self.advance(shared, partition)

    def result(self, shared: Heading) -> tuple[np.ndarray, Sets]:
        bits = self.reached()
        nodes = np.flatnonzero(bits.any(axis=1)).astype(np.int32)
        sizes = _tally(bits, np.array([0, len(nodes)]), nodes, np.array([len(self.sources)]))
        kept = shortest(sizes, self.most)
        rows = Sets.sized(sizes[kept], np.empty(sizes[kept].sum(), np.int32))
        _list(bits, nodes, kept, rows.offsets[:-1].copy(), rows.items)
        return sizes, rows


def shortest(sizes: np.ndarray, most: float) -> np.ndarray:
    """The indices of the smallest size, and of the next while they total at most ``most``."""
    order = np.argsort(sizes, kind="stable")
    return order[: np.searchsorted(np.cumsum(sizes[order]) - sizes[order[0]], most, side="right")]


@kernel
def _join(bits: np.ndarray, nodes: np.ndarray, more: np.ndarray) -> None:
    for i in range(len(nodes)):
        for word in range(bits.shape[1]):
            bits[nodes[i], word] |= more[i, word]


@kernel
def _list(
    bits: np.ndarray, nodes: np.ndarray, kept: np.ndarray, cursors: np.ndarray, items: np.ndarray
) -> None:
    for v in nodes:
        for i in range(len(kept)):
            if bits[v, kept[i] >> 6] >> np.uint64(kept[i] & 63) & np.uint64(1):
                items[cursors[i]] = v
                cursors[i] += 1


@kernel
def _tally(bits: np.ndarray, offsets: np.ndarray, nodes: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """For each of the first ``sizes[g]`` bits, how many of ``nodes[offsets[g]:offsets[g + 1]]`` have it."""
    totals, lanes, base = np.zeros(sizes.sum(), np.int64), np.zeros((bits.shape[1], 8), np.uint64), 0
    for group in range(len(sizes)):
        for first in range(offsets[group], offsets[group + 1], 255):  # a lane counts in bytes
            for i in range(first, min(first + 255, offsets[group + 1])):
                for word in range((sizes[group] + 63) >> 6):
                    value = bits[nodes[i], word]
                    for k in range(8):
                        lanes[word, k] += value >> np.uint64(k) & _BYTES
            for bit in range(sizes[group]):
                totals[base + bit] += np.int64(lanes[bit >> 6, bit & 7] >> np.uint64(bit & 56)) & 255
            lanes[:] = 0
        base += sizes[group]
    return totals


@part
def _expire(
    time: int,
    span: int,
    width: int,
    oldest: int,
    front: np.ndarray,
    back: np.ndarray,
    records: np.ndarray,
    caught: np.ndarray,
    at: np.ndarray,
) -> int:
    """Take the records that are too old out of ``front``. Returns the oldest that is left."""
    while oldest < at[_RIPE] and records[oldest, 0] + span < time:
        if oldest == at[_FLIPPED]:
            for i in range(at[_RIPE] - 1, oldest - 1, -1):
                v = records[i, 1]
                for word in range(width):
                    caught[i, word], front[v, word] = front[v, word], front[v, word] | caught[i, word]
                    back[v, word] = 0
            at[_FLIPPED] = at[_RIPE]
        for word in range(width):
            front[records[oldest, 1], word] = caught[oldest, word]
        oldest += 1
    return oldest


@part
def _forget(
    oldest: int, width: int, records: np.ndarray, caught: np.ndarray, at: np.ndarray, newest: np.ndarray
) -> None:
    """Move the records from ``oldest`` on to the start."""
    for i in range(at[_COUNT] - oldest):
        records[i, 0], records[i, 1] = records[oldest + i, 0], records[oldest + i, 1]
        newest[records[i, 1]] = i
        for word in range(width):
            caught[i, word] = caught[oldest + i, word]
    at[_FLIPPED], at[_RIPE], at[_COUNT] = (
        max(at[_FLIPPED] - oldest, 0),
        at[_RIPE] - oldest,
        at[_COUNT] - oldest,
    )


@kernel
def _sweep(
    arcs: Arcs,
    first_step: int,
    wait: int,
    span: int,
    deadline: np.ndarray,
    words: tuple[int, ...],
    sources: np.ndarray,
    keeps: np.ndarray,
    front: np.ndarray,
    back: np.ndarray,
    got: np.ndarray,
    records: np.ndarray,
    caught: np.ndarray,
    at: np.ndarray,
    newest: np.ndarray,
) -> int:
    """Return the steps done. It stops within a step if there is no room, and that step can be done again.

    A record is a time and a node, with its bits in ``caught``. ``newest`` is scratch: a guess at each node's last.
    """
    ends, times, begins, stops, stride, onward, sibling = arcs
    width, expires, oldest = len(words), span != FOREVER, np.int64(0)
    ripened, passed, work = back if expires else keeps, np.empty(width, np.uint64), [np.int64(0)][:0]
    queued = np.zeros(len(onward), np.bool_)
    _forget(oldest, width, records, caught, at, newest)
    for step in range(first_step, len(times)):
        time = times[step]
        while at[_LEFT] < len(sources) and sources[at[_LEFT], 0] <= time:
            bit = sources[at[_LEFT], 2]
            keeps[sources[at[_LEFT], 1], bit >> 6] |= np.uint64(1) << np.uint64(bit & 63)
            at[_LEFT] += 1
        while at[_RIPE] < at[_COUNT] and records[at[_RIPE], 0] + wait <= time:
            i = at[_RIPE]
            for word in range(width):
                ripened[records[i, 1], word] |= caught[i, word]
            at[_RIPE] += 1
        oldest = (
            _expire(time, span, width, oldest, front, back, records, caught, at) if expires else at[_RIPE]
        )
        if 2 * oldest > at[_COUNT]:
            _forget(oldest, width, records, caught, at, newest)
            oldest = np.int64(0)
        a, head = np.int64(begins[step]), 0
        while a < stops[step] or head < len(work):
            if a < stops[step]:
                arc, a = a, a + stride
            else:
                arc, head = work[head], head + 1
                queued[arc] = False
                if head > 1024 and 2 * head > len(work):
                    del work[:head]
                    head = 0
            u, v, news = ends[arc], ends[arc ^ 1], np.uint64(0)
            for word in range(width):
                passed[word] = keeps[u, word]
            if expires:
                for word in range(width):
                    passed[word] |= front[u, word] | back[u, word]
            for word in range(width):
                passed[word] &= ~keeps[v, word]
                news |= passed[word]
            if not news:
                continue
            if len(got) and (len(deadline) == 0 or time <= deadline[v]):
                for word in range(width):
                    got[v, word] |= passed[word]
            if wait or expires:
                i = np.int64(newest[v])
                if i >= at[_COUNT] or records[i, 1] != v or records[i, 0] != time:
                    if at[_COUNT] == len(records):
                        _forget(oldest, width, records, caught, at, newest)
                        return step
                    i = at[_COUNT]
                    records[i, 0], records[i, 1], newest[v], at[_COUNT] = time, v, i, i + 1
                    for word in range(width):
                        caught[i, word] = 0
                news = np.uint64(0)
                for word in range(width):
                    news |= passed[word] & ~caught[i, word]
                    caught[i, word] |= passed[word]
            if wait == 0 and news:
                for word in range(width):
                    ripened[v, word] |= passed[word]
                at[_RIPE], at[_CHANGES], following = at[_COUNT], at[_CHANGES] + 1, np.int64(onward[arc])
                while following >= 0:
                    if not queued[following] and following < a:
                        queued[following] = True
                        work.append(following)
                    following = np.int64(sibling[following])
        work.clear()
    _forget(oldest, width, records, caught, at, newest)
    return len(times)
