"""A minimum TaRDiS of a forest, in one pass from the leaves to the roots.

The paper's algorithm marks nodes and trims the times of the edge to a parent. Here two numbers a node
stand for both: ``arrival``, when the sources below first reach it, and ``need``, the time by which it must
be reached for everything still unreached below to follow. A need that no contact with the parent can meet
makes the node a source. Each contact is read at most twice, and direction makes no difference to the proof.
"""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np

from ...graph.axis import FOREVER
from ...graph.timeline import Timeline, changes
from ...runtime.compiled import kernel
from .structure import pair_keys, pairs_of

_Numbers: TypeAlias = list[int] | np.ndarray
_COMPILE_FROM = 300_000  # contacts; below this, plain Python is done before compiled code is loaded


def solve_forest(timeline: Timeline, root: np.ndarray) -> np.ndarray:
    """The members of a minimum set. The footprint is a forest, and ``root`` masks one node of each tree."""
    keys = pair_keys(timeline.source, timeline.target)
    order = np.argsort(keys)
    first_row = np.flatnonzero(changes(keys[order]))
    ends = pairs_of(keys[order[first_row]])
    edge = np.zeros(timeline.n, np.int64)
    np.bitwise_xor.at(edge, ends.ravel(), np.arange(ends.size) // 2)
    arrays = [
        root,
        np.bincount(ends.ravel(), minlength=timeline.n),
        edge,
        ends[:, 0] ^ ends[:, 1],
        np.append(first_row, len(keys)),
        timeline.source[order],
        timeline.start[order],
        np.full(timeline.n, FOREVER),
        np.full(timeline.n, FOREVER - 1),
    ]
    small = len(timeline) < _COMPILE_FROM
    peel = _peel if small else _compiled()
    arrival = peel(timeline.rule.directed, timeline.rule.wait, *(a.tolist() if small else a for a in arrays))
    return np.flatnonzero(np.asarray(arrival) == -FOREVER)


@cache
def _compiled() -> Callable[..., _Numbers]:
    return kernel(_peel)


def _peel(
    directed: bool,
    wait: int,
    root: _Numbers,
    degree: _Numbers,
    edge: _Numbers,
    ends: _Numbers,
    first_row: _Numbers,
    sender: _Numbers,
    time: _Numbers,
    arrival: _Numbers,
    need: _Numbers,
) -> _Numbers:
    """Remove leaves one by one, and return the arrivals, with ``-FOREVER`` for a source.

    ``edge`` holds the exclusive or of a node's remaining edges, and ``ends`` that of an edge's two nodes,
    so a leaf finds its parent without adjacency lists.
    """
    for leaf in range(len(degree)):
        node = leaf
        while degree[node] == 1 and not root[node]:
            link = edge[node]
            parent = ends[link] ^ node
            rows = range(first_row[link], first_row[link + 1])
            if arrival[node] > need[node]:
                latest = -FOREVER
                for row in rows:
                    if latest < time[row] <= need[node] and (sender[row] == parent or not directed):
                        latest = time[row]
                if latest == -FOREVER:
                    arrival[node] = -FOREVER
                elif latest - wait < need[parent]:
                    need[parent] = latest - wait
            for row in rows:
                if arrival[node] + wait <= time[row] < arrival[parent] and (
                    sender[row] == node or not directed
                ):
                    arrival[parent] = time[row]
            degree[node] = 0
            degree[parent] -= 1
            edge[parent] ^= link
            node = parent
    for node in range(len(degree)):
        if root[node] and arrival[node] > need[node]:
            arrival[node] = -FOREVER
    return arrival
