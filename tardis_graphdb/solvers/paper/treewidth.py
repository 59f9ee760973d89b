"""A minimum TaRDiS by dynamic programming over a nice tree decomposition.

A table has one axis for each node of the bag, and holds the fewest sources among the forgotten nodes.
A node that can be reached at ``k`` different times has ``2k + 1`` states:

- ``0``: it is a source;
- ``1..k``: it *claims* to be reached by that time, and others may rely on the claim;
- ``k + 1..2k``: the same claims, already *met* by a contact from a forgotten node.

When a node is forgotten, its claim must be met, or be left to a node of the bag that claims an early
enough time. It then meets the claims that it can. Two nodes never justify each other at one time, because
a node passes on within a snapshot only if its own claim was met by nodes forgotten before it. For that to
lose no nonstrict path, forgetting a node joins its neighbours by the contacts that lead through it.
"""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from math import inf, prod
from typing import Any

import numpy as np

from ... import memory
from ...errors import LimitError
from ...graph.timeline import Timeline
from ...progress import task
from . import footprint
from .decomposition import Elimination, Step, eliminations, nice_steps
from .structure import distinct, pairs_of

LARGEST_TABLE = 1 << 25
_WAY_OUT = "Use --method exact, which has no such limit."
_NO_TIMES: frozenset[int] = frozenset()

Times = tuple[int, ...]


def solve_by_decomposition(timeline: Timeline, stop: float) -> tuple[list[int], list[int]]:
    """A minimum set of the components that were finished by ``stop``, and the nodes of those components."""
    _, snapshot = np.unique(timeline.start, return_inverse=True)
    senders, receivers = timeline.source, timeline.target
    if not timeline.directed:
        senders, receivers = np.append(senders, receivers), np.append(receivers, senders)
        snapshot = np.tile(snapshot, 2)
    claims = pairs_of(distinct(receivers.astype(np.int64) << 32 | snapshot))
    counts = np.bincount(claims[:, 0], minlength=timeline.n)
    bags = _affordable_bags(timeline, counts, stop)
    if bags is None:
        return [], []

    arcs: dict[tuple[int, int], frozenset[int]] = {}
    times: dict[tuple[int, int], list[int]] = defaultdict(list)
    for u, v, t in zip(senders.tolist(), receivers.tolist(), snapshot.tolist(), strict=True):
        times[u, v].append(t)
    while times:
        arc, when = times.popitem()
        arcs[arc] = frozenset(when)
    claimed, ends = claims[:, 1].tolist(), np.cumsum(counts).tolist()
    programme = _Programme(
        [tuple(claimed[a:b]) for a, b in zip([0, *ends], ends, strict=False)], arcs, timeline.wait
    )
    members, finished = [], []
    with task("Filling the tables", len(bags)) as advance:
        for step in nice_steps(bags):
            if time.monotonic() > stop:
                break
            programme.evaluate(step)
            advance(step.kind == "forget")
            if step.kind == "forget" and not step.bag:
                for node, is_source in programme.trace_back():
                    finished.append(node)
                    members += [node] * is_source
    return members, finished


def _affordable_bags(timeline: Timeline, counts: np.ndarray, stop: float) -> list[Elimination] | None:
    """The decomposition, or None at ``stop``. It is refused at the first sign of a table that is too large."""
    edges = footprint.edges(timeline)
    states = 2.0 * counts + 1
    _check_table(float((states[edges[:, 0]] * states[edges[:, 1]]).max(initial=0)), 2)
    memory.require(600 * len(timeline), "--method treewidth", _WAY_OUT)
    count, bags, kept = counts.tolist(), [], 0.0
    for node, neighbours in eliminations(edges):
        if time.monotonic() > stop:
            return None
        bag = [count[member] for member in (node, *neighbours)]
        _check_table(prod(2.0 * k + 1 for k in bag), len(bag))
        bags.append((node, neighbours))
    largest = 0.0
    for step in nice_steps(bags):
        cells = prod(2.0 * count[node] + 1 for node in step.bag)
        largest = max(largest, cells)
        kept += 300 + 8 * cells * (step.kind == "join")
        if step.kind == "forget":
            kept += 2 * cells + sum(2.0 * (2 * count[step.node] + 1) * (2 * count[v] + 1) for v in step.bag)
    memory.require(kept + 40 * largest, "--method treewidth", _WAY_OUT)
    return bags


def _check_table(cells: float, nodes: int) -> None:
    if cells > LARGEST_TABLE:
        raise LimitError(
            f"--method treewidth needs a table of at least {cells:.3g} entries for {nodes} nodes that share a "
            f"bag, and its limit is {LARGEST_TABLE:.3g}. It suits a thin footprint with few contact times a "
            f"node. {_WAY_OUT}"
        )


class _Programme:
    """The tables of the subtrees still open, and what is needed to trace the choices back."""

    def __init__(self, times: list[Times], arcs: dict[tuple[int, int], frozenset[int]], wait: int) -> None:
        self.times, self.arcs, self.wait = times, arcs, wait
        self.tables: list[np.ndarray] = []
        self.trail: list[tuple[Step, Any]] = []

    def evaluate(self, step: Step) -> None:
        if step.kind == "leaf":
            self.tables.append(np.zeros((), np.float32))
            self.trail.append((step, None))
        else:
            getattr(self, f"_{step.kind}")(step)

    def _introduce(self, step: Step) -> None:
        """No forgotten node touches the new one, so none of its claims is met."""
        below, axis, k = self.tables.pop(), step.bag.index(step.node), len(self.times[step.node])
        below = below.reshape(*below.shape[:axis], 1, *below.shape[axis:])
        table = below.repeat(2 * k + 1, axis)
        table[(slice(None),) * axis + (slice(k + 1, None),)] = inf
        self.tables.append(table)

    def _join(self, step: Step) -> None:
        """The two sides make the same claims, and either side may meet each."""
        right, left = self.tables.pop(), self.tables.pop()
        table = np.full(left.shape, inf, np.float32)
        for ways in product(*map(_ways_to_share, left.shape, _can_meet(left), _can_meet(right))):
            both, in_left, in_right = zip(*ways, strict=True)
            np.minimum(table[both], left[in_left] + right[in_right], out=table[both])
        self.tables.append(table)
        self.trail.append((step, (left, right)))

    def _forget(self, step: Step) -> None:
        node, bag, arcs = step.node, step.bag, self.arcs
        own, axis = self.times[node], sum(other < node for other in bag)
        below = self.tables.pop()
        index = [np.arange(2 * len(own) + 1).reshape(-1, *[1] * len(bag))]
        allowed = (index[0] == 0) | (index[0] > len(own))
        asked = []
        for place, other in enumerate(bag, 1):
            inward, outward = arcs.get((other, node), _NO_TIMES), arcs.get((node, other), _NO_TIMES)
            helps, still_asked = _exchange(own, self.times[other], inward, outward, self.wait)
            shape = [len(helps)] + [1] * len(bag)
            shape[place] = -1
            allowed = allowed | helps.reshape(shape)
            index.append(still_asked.reshape(shape))
            asked.append(still_asked)
        index.insert(axis, index.pop(0))
        cost = np.where(allowed, below[tuple(index)], np.float32(inf))
        cost[0] += 1
        self.tables.append(np.asarray(cost.min(0)))
        # Among equals, a node would rather not be a source: those forgotten later reach further up.
        choice = len(cost) - 1 - cost[::-1].argmin(0)
        self.trail.append((step, (choice.astype(np.min_scalar_type(len(cost))), asked)))
        if not self.wait:
            for u, v in product(bag, bag):
                if u != v and (through := arcs.get((u, node), _NO_TIMES) & arcs.get((node, v), _NO_TIMES)):
                    arcs[u, v] = arcs.get((u, v), _NO_TIMES) | through

    def trace_back(self) -> Iterator[tuple[int, bool]]:
        """Each node of the component just finished, and whether it is a source."""
        self.tables.pop()
        pending: list[dict[int, int]] = [{}]
        while self.trail:
            (kind, bag, node), kept = self.trail.pop()
            wanted = pending.pop()
            states = tuple(wanted[other] for other in bag)
            if kind == "forget":
                choices, asked = kept
                choice = int(choices[states])
                yield node, choice == 0
                before = (int(table[choice, state]) for table, state in zip(asked, states, strict=True))
                pending.append({node: choice, **dict(zip(bag, before, strict=True))})
            elif kind == "join":
                pending += [dict(zip(bag, side, strict=True)) for side in _best_split(*kept, states)]


def _exchange(
    own: Times, other: Times, inward: frozenset[int], outward: frozenset[int], wait: int
) -> tuple[np.ndarray, np.ndarray]:
    """What a node being forgotten and another of its bag do for each other, by the states of the two.

    The first table says whether the other can meet the node's claim. The second gives the state that the
    other must already have had: a claim that the node meets need not have been met before.
    """
    k = len(other)
    mine, theirs = np.array((-1, *own, *own))[:, None], np.array((-1, *other, *other))
    helps = np.array([t in inward for t in (-1, *own, *own)])[:, None] & (theirs + wait <= mine)
    delay = np.array([1] * (1 + len(own)) + [wait] * len(own))[:, None]
    meets = np.array([False] * (1 + k) + [t in outward for t in other]) & (mine + delay <= theirs)
    return helps, (np.arange(2 * k + 1) - k * meets).astype(np.min_scalar_type(2 * k))


def _can_meet(table: np.ndarray) -> list[bool]:
    """For each axis, whether any finite entry has a claim met."""
    finite = table < inf
    return [
        bool(finite[(slice(None),) * axis + (slice(states // 2 + 1, None),)].any())
        for axis, states in enumerate(table.shape)
    ]


def _ways_to_share(states: int, left_can: bool, right_can: bool) -> list[tuple[slice, slice, slice]]:
    """Along one axis: states of a join, and the states of its left and right sides that give them."""
    unmet, claims, met = slice(states // 2 + 1), slice(1, states // 2 + 1), slice(states // 2 + 1, None)
    return [(unmet, unmet, unmet)] + [(met, met, claims)] * left_can + [(met, claims, met)] * right_can


def _best_split(left: np.ndarray, right: np.ndarray, states: tuple[int, ...]) -> Sequence[tuple[int, ...]]:
    """The cheapest states of a join's left and right sides that give its own."""
    ways = [
        [(state, state - size // 2), (state - size // 2, state)] if state > size // 2 else [(state, state)]
        for state, size in zip(states, left.shape, strict=True)
    ]
    splits = (list(zip(*way, strict=True)) for way in product(*ways))
    return min(splits, key=lambda sides: left[sides[0]] + right[sides[1]])
