"""Many sources that each spread alone, and are given up beyond a limit. The state is as large as what they reach.

An *entry* says that a node passes one source's infection on from ``ready`` to ``until``. Sources are numbered by
their place in the list.
"""

import numpy as np

from ...graph.axis import FOREVER
from ...reachability.sets import Sets
from ...runtime.compiled import kernel, part
from ..partition import Arcs, Partition
from ..store import Sweep
from .heading import Heading

_ENTRY = np.dtype(
    [("ready", "i8"), ("until", "i8"), ("node", "i4"), ("source", "i4"), ("next", "i4"), ("kind", "i4")]
)
# A node's newest entry for a source says whether it was reached in time. The source's own entry is never replaced.
_REPLACED, _LATE, _IN_TIME, _OWN = range(4)
_MIX = np.uint64(0x9E3779B97F4A7C15)


class Searching(Sweep[Heading, tuple[np.ndarray, Sets]]):
    """The mask of sources that meet at most ``limit`` nodes, and whom each of those reaches in time."""

    def __init__(self, heading: Heading, item: tuple[np.ndarray, int]) -> None:
        self.sources, self.limit = item[0].astype(np.int64), item[1]
        self.met, self.entries = np.ones(len(self.sources), np.int64), np.zeros(len(self.sources), _ENTRY)
        self.entries["ready"], self.entries["until"] = heading.leaves(self.sources), FOREVER
        self.entries["node"], self.entries["source"] = self.sources, np.arange(len(self.sources))
        self.entries["kind"] = _OWN

    def step(self, shared: Heading, partition: Partition) -> None:
        if not len(self.entries):
            return
        arcs, done, rule, spare = shared.arcs(partition), 0, shared.rule, 64
        while done < len(arcs.times):
            count, spare = len(self.entries), 2 * spare
            entries = np.empty(2 * count + spare, _ENTRY)
            entries[:count] = self.entries
            table = np.zeros(1 << (3 * len(entries) // 2).bit_length(), np.int32)
            scratch = table, np.zeros(shared.n, np.int32), np.zeros(shared.n // 8 + 1, np.uint8)
            limits = rule.wait, rule.span, shared.leaves(self.sources), shared.deadline, self.limit
            done, count, changes = _search(
                arcs, done, *limits, self.sources, self.met, entries, count, *scratch
            )
            entries, now = entries[:count], arcs.times[min(done, len(arcs.times) - 1)]
            useful = (entries["kind"] != _REPLACED) | (entries["until"] >= now)
            self.entries = entries[useful & (self.met <= self.limit)[entries["source"]]]
            self.changes += changes

    def result(self, shared: Heading) -> tuple[np.ndarray, Sets]:
        whole, entries = self.met <= self.limit, self.entries[self.entries["kind"] >= _IN_TIME]
        return whole, Sets.of_pairs(entries["source"], entries["node"], len(whole)).take(whole)


@part
def _slot(table: np.ndarray, entries: np.ndarray, node: int, source: int) -> int:
    """Where the table has the newest entry of a node for a source, from 1, or else a zero."""
    mask = len(table) - 1
    at = np.int64((np.uint64(np.int64(node) << 32 | source) * _MIX) >> np.uint64(32)) & mask
    while table[at] and (entries[table[at] - 1].node != node or entries[table[at] - 1].source != source):
        at = (at + 1) & mask
    return at  # type: ignore[return-value]


@part
def _enlist(entries: np.ndarray, i: int, head: np.ndarray, listed: np.ndarray) -> None:
    v = entries[i].node
    entries[i].next, head[v] = head[v], i + 1
    listed[v >> 3] |= 1 << (v & 7)


@kernel
def _search(
    arcs: Arcs,
    first_step: int,
    wait: int,
    span: int,
    leaves: np.ndarray,
    deadline: np.ndarray,
    limit: int,
    sources: np.ndarray,
    met: np.ndarray,
    entries: np.ndarray,
    count: int,
    table: np.ndarray,
    head: np.ndarray,
    listed: np.ndarray,
) -> tuple[int, int, int]:
    """Go on from ``count`` entries. Return the steps done, the entries, and how many were made or extended.

    It stops within a step if there is no room, and that step can be done again. The last three arrays are zeroed
    scratch: ``head`` starts each node's list of entries, from 1, and ``listed`` has a bit for the nodes that have one.
    """
    ends, times, begins, stops, stride, onward, sibling = arcs
    for i in range(count):
        _enlist(entries, i, head, listed)
        if entries[i].kind == _LATE or entries[i].kind == _IN_TIME:
            table[_slot(table, entries, entries[i].node, entries[i].source)] = i + 1
    changes, work = 0, [(np.int64(0), np.int64(0))][:0]
    for step in range(first_step, len(times)):
        time = times[step]
        ready, until = time + wait, FOREVER if span == FOREVER else time + span
        for a in range(begins[step], stops[step], stride):
            u = ends[a]
            if not listed[u >> 3] >> (u & 7) & 1:
                continue
            before, at = 0, head[u]
            while at:
                entry = entries[at - 1]
                if met[entry.source] <= limit and (entry.until >= time or entry.kind != _REPLACED):
                    if entry.ready <= time <= entry.until:
                        work.append((np.int64(a), np.int64(entry.source)))
                    before = at
                elif before:
                    entries[before - 1].next = entry.next
                else:
                    head[u] = entry.next
                at = entry.next
            while work:
                arc, source = work.pop()
                v = ends[arc ^ 1]
                if met[source] > limit or (v == sources[source] and leaves[source] <= ready):
                    continue
                slot = _slot(table, entries, v, source)
                last = table[slot] - 1
                if last >= 0 and entries[last].until >= until:
                    continue
                if last >= 0 and (entries[last].until >= ready - 1 or span < wait):
                    if span < wait:
                        continue
                    entries[last].until = until
                elif count == len(entries):
                    return step, count, changes
                else:
                    new = entries[count]
                    new.ready, new.until, new.node, new.source = ready, until, v, source
                    if last >= 0:
                        new.kind, entries[last].kind = entries[last].kind, _REPLACED
                    else:
                        new.kind = _IN_TIME if len(deadline) == 0 or time <= deadline[v] else _LATE
                        met[source] += v != sources[source]
                    _enlist(entries, count, head, listed)
                    count = table[slot] = count + 1
                changes += 1
                following = np.int64(onward[arc]) if wait == 0 else -1
                while following >= 0:
                    work.append((following, source))  # type: ignore[arg-type]
                    following = np.int64(sibling[following])
    return len(times), count, changes
