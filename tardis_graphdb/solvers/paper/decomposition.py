"""Tree decompositions of a footprint, by NetworkX's minimum-degree heuristic."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

Elimination = tuple[int, set[int]]
"""A node, and its neighbours when it is removed. Together they are a bag."""


class Step(NamedTuple):
    """A node of a nice tree decomposition. ``bag`` is what it holds, after gaining or losing ``node``."""

    kind: Literal["leaf", "introduce", "forget", "join"]
    bag: tuple[int, ...]
    node: int = -1


def eliminations(edges: np.ndarray) -> Iterator[Elimination]:
    """The bags of ``networkx.approximation.treewidth_min_degree``, one at a time.

    That function takes quadratic time to link the bags and cannot be stopped. Asking its heuristic for
    one node after another lets the caller give up at the first bag that is too large.
    """
    from networkx.algorithms.approximation.treewidth import MinDegreeHeuristic

    graph: dict[int, set[int]] = defaultdict(set)
    for u, v in zip(edges[:, 0].tolist(), edges[:, 1].tolist(), strict=True):
        graph[u].add(v)
        graph[v].add(u)
    heuristic = MinDegreeHeuristic(graph)
    while graph:
        node = heuristic.best_node(graph)
        if node is None:  # what is left is a clique
            break
        neighbours = graph.pop(node)
        yield node, neighbours
        for other in neighbours:
            graph[other] |= neighbours
            graph[other] -= {node, other}
    clique = sorted(graph)
    while clique:
        yield clique.pop(), set(clique)


def width_bound(edges: np.ndarray, component: np.ndarray, effort: int) -> int:
    """An upper bound on treewidth. After about ``effort`` steps, what is left of each component is one bag."""
    left = np.bincount(component)
    surplus = np.bincount(component[edges[:, 0]], minlength=len(left)) - left + 1
    by_cycles = np.minimum(surplus + 1, left - 1)  # removing a node of each cycle leaves a forest
    if by_cycles.max(initial=0) <= 2 or 20 * len(edges) > effort:
        return int(by_cycles.max(initial=0))
    width = np.zeros(len(left), np.int64)
    for node, neighbours in eliminations(edges):
        effort -= (len(neighbours) + 4) ** 2
        if effort < 0:
            break
        left[component[node]] -= 1
        width[component[node]] = max(width[component[node]], len(neighbours))
    return int(np.minimum(by_cycles, np.maximum(width, left - 1)).max())


def nice_steps(bags: Sequence[Elimination]) -> Iterator[Step]:
    """A nice tree decomposition with these bags, children first, so that a stack can evaluate it.

    Each component of the footprint is a tree of its own, which ends by forgetting its last node.
    """
    place = {node: index for index, (node, _) in enumerate(bags)}
    children: dict[int, list[int]] = defaultdict(list)
    roots: list[int] = []
    for index, (_, neighbours) in enumerate(bags):
        (children[min(map(place.__getitem__, neighbours))] if neighbours else roots).append(index)
    stack = [(root, 0) for root in reversed(roots)]
    while stack:
        index, done = stack.pop()
        node, neighbours = bags[index]
        below, bag = children[index], neighbours | {node}
        if not below:
            yield Step("leaf", ())
        if done or not below:
            yield from _introductions(bags[below[done - 1]][1] if below else (), bag)
        if done > 1:
            yield Step("join", tuple(sorted(bag)))
        if done < len(below):
            stack += [(index, done + 1), (below[done], 0)]
        else:
            yield Step("forget", tuple(sorted(neighbours)), node)


def _introductions(had: Iterable[int], bag: set[int]) -> Iterator[Step]:
    held = set(had)
    for node in sorted(bag - held):
        held.add(node)
        yield Step("introduce", tuple(sorted(held)), node)
