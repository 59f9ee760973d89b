"""What kind of temporal graph a timeline of point contacts is, and what the paper's lemmas make of that.

These run before every solve. So they read the rows in blocks, keep memory in proportion to the nodes,
and stop at the first block that decides the matter.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...graph.axis import FOREVER
from ...graph.timeline import Timeline, changes, distinct

_BLOCK = 1 << 16
_SHORT_LIFETIME = 32  # beyond this, the bound on reach exceeds any graph's size once a degree is 3


def pair_keys(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """One integer for each unordered pair: the smaller node in the high half, the larger in the low."""
    return np.minimum(source, target).astype(np.int64) << 32 | np.maximum(source, target)


def pairs_of(keys: np.ndarray) -> np.ndarray:
    """The pairs behind :func:`pair_keys`, one a row."""
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def blocks(timeline: Timeline) -> Iterator[slice]:
    """The rows, in time order."""
    return (slice(first, first + _BLOCK) for first in range(0, len(timeline), _BLOCK))


def rows_of(timeline: Timeline, rows: np.ndarray) -> Timeline:
    """The same nodes with only some contacts."""
    columns = {name: getattr(timeline, name)[rows] for name in ("source", "target", "start")}
    return replace(timeline, **columns, cache={})


def within(timeline: Timeline, wanted: np.ndarray) -> tuple[np.ndarray, Timeline]:
    """The positions of some whole components, and their contacts with the nodes renumbered in that order."""
    nodes = np.flatnonzero(wanted)
    rows = (block.start + np.flatnonzero(wanted.take(timeline.source[block])) for block in blocks(timeline))
    part = rows_of(timeline, np.concatenate([nodes[:0], *rows]))
    number = np.zeros(timeline.n, np.int32)
    number[nodes] = np.arange(len(nodes))
    return nodes, replace(part, n=len(nodes), source=number[part.source], target=number[part.target])


def surplus_edges(timeline: Timeline, component: np.ndarray, size: np.ndarray) -> np.ndarray:
    """By component, footprint edges beyond a spanning tree's: exactly 0 or 1, or else some larger number."""
    roots = np.flatnonzero(size > 1)
    surplus, undecided = np.zeros(timeline.n, np.int64), np.ones(timeline.n, bool)
    keys, waiting = [np.empty(0, np.int64)], 0
    enough = 9 * timeline.n // 8  # rows that pay for a pass over the nodes
    sample = slice(
        0, 0 if len(timeline) < 2 * _BLOCK else None, max(1, len(timeline) // max(enough + 1, _BLOCK))
    )
    for rows in [sample, *blocks(timeline)]:  # a sample across all times finds the cycles of most components
        source, target = timeline.source[rows], timeline.target[rows]
        if not (keep := undecided.take(source)).all():
            source, target = source[keep], target[keep]
        keys.append(pair_keys(source, target))
        waiting += len(source)
        if waiting > enough or (rows is not sample and rows.stop >= len(timeline)):
            pairs = distinct(np.concatenate(keys))
            owner = component[pairs >> 32]
            surplus[roots] = np.bincount(owner, minlength=timeline.n)[roots] - size[roots] + 1
            roots = roots[surplus[roots] <= 1]
            if not len(roots):
                break
            undecided = (surplus <= 1).take(component)
            keys, waiting = [pairs[undecided.take(owner)]], 0
    return surplus


def first_times(timeline: Timeline) -> np.ndarray:
    """The time of each node's first contact, or ``FOREVER``."""
    first, unseen = np.full(timeline.n, FOREVER), np.ones(timeline.n, bool)  # the mask stays in the cache
    for rows in blocks(timeline):
        ends = timeline.source[rows], timeline.target[rows]
        for nodes, new in [(nodes, np.flatnonzero(unseen.take(nodes))) for nodes in ends]:
            fresh = nodes[new]
            np.minimum.at(first, fresh, timeline.start[rows][new])
            unseen[fresh] = False
    return first


def earliest_rows(timeline: Timeline, first: np.ndarray, *, weakly: bool = True) -> np.ndarray:
    """The contacts before which neither end has any. Unless ``weakly``, neither has another at that time."""
    found = [np.empty(0, np.intp)]
    last = first.max(where=first != FOREVER, initial=-FOREVER)
    at_first = np.zeros(0 if weakly else timeline.n, np.int64)
    for rows in blocks(timeline):
        source, target, start = timeline.source[rows], timeline.target[rows], timeline.start[rows]
        if start[0] > last:
            break
        opens = np.flatnonzero(first.take(source) == start)
        found.append(rows.start + opens[first[target[opens]] == start[opens]])
        if not weakly:
            np.add.at(at_first, np.concatenate([source[opens], target[first[target] == start]]), 1)
    rows_found = np.concatenate(found)
    if weakly:
        return rows_found
    return rows_found[at_first[timeline.source[rows_found]] + at_first[timeline.target[rows_found]] == 2]


def is_proper(timeline: Timeline) -> bool:
    """Whether no node has two contacts at one time."""
    start, first, size = timeline.start, 0, 1 << 10
    while first < len(start):
        last = int(np.searchsorted(start, start[min(first + size, len(start)) - 1], "right"))
        if last - first > size + timeline.n:  # one snapshot has more contacts than there are nodes
            return False
        new = changes(start[first:last])
        tied = np.flatnonzero(~(new & np.append(new[1:], True)))
        snapshot = np.cumsum(new[tied]) << 32
        ends = np.concatenate([snapshot | end[first + tied] for end in (timeline.source, timeline.target)])
        if len(distinct(ends)) < len(ends):
            return False
        first, size = last, min(2 * size, _BLOCK)
    return True


def canonical_lemma_holds(timeline: Timeline) -> bool:
    """Whether some minimum set is sure to lie on the ends of weakly locally earliest edges."""
    return not timeline.rule.directed and (not timeline.rule.wait or is_proper(timeline))


def canonical_nodes(timeline: Timeline, first: np.ndarray) -> np.ndarray:
    """The mask of the ends of weakly locally earliest edges, and of nodes that have no contact."""
    rows = earliest_rows(timeline, first)
    nodes = first == FOREVER
    nodes[timeline.source[rows]] = nodes[timeline.target[rows]] = True
    return nodes


def degree_bound(timeline: Timeline, component: np.ndarray, size: np.ndarray) -> np.ndarray:
    """By component, a lower bound on a strict TaRDiS: its size over the most that one node can reach.

    A strict path has at most one hop for each time, and each hop has at most the largest degree to choose
    from. Repeated contacts count towards that degree. The bound is 0 for nonstrict paths or long lifetimes.
    """
    lifetime = row = 0
    while row < len(timeline) and lifetime <= _SHORT_LIFETIME:
        row, lifetime = int(np.searchsorted(timeline.start, timeline.start[row], "right")), lifetime + 1
    bound = np.zeros(timeline.n, np.int64)
    if not timeline.rule.wait or lifetime > _SHORT_LIFETIME:
        return bound
    degree, largest = np.zeros((2, timeline.n), np.int64)
    for ends in (timeline.source,) if timeline.rule.directed else (timeline.source, timeline.target):
        np.add.at(degree, ends, 1)
    np.maximum.at(largest, component, degree)
    roots = np.flatnonzero(size > 1)
    nodes, layer = size[roots], largest[roots]
    onward, reach = layer - (not timeline.rule.directed), np.ones(len(roots), np.int64)
    for _ in range(lifetime):
        reach += layer
        layer = np.minimum(layer * onward, nodes)
    bound[roots] = -(-nodes // reach)
    return bound
