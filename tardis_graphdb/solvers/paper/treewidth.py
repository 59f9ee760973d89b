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
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from math import inf, prod
from typing import Any, Literal

import numpy as np

from ...errors import LimitError
from ...graph.timeline import Timeline, changes, distinct
from ...options.spelling import named
from ...reachability.sets import Sets
from ...runtime import memory
from ...runtime.progress import task
from . import footprint, structure
from .decomposition import Elimination, Step, eliminations, nice_steps

_LARGEST_TABLE = 1 << 25
_BATCH = 1 << 14  # entries: smaller tables are worked on side by side, to spare calls
_NO_TIMES: set[int] = set()


def solve_by_decomposition(timeline: Timeline, stop: float) -> tuple[list[int], list[int]]:
    """A minimum set of the components that were finished by ``stop``, and the nodes of those components."""
    members: list[int] = []
    finished: list[int] = []
    with suppress(TimeoutError):
        bags = affordable_bags(timeline, stop)
        programme = _Programme(timeline, stop)
        with task("Filling the tables", len(bags)) as advance:
            for step in nice_steps(bags):
                programme.evaluate(step)
                advance(step.kind == "forget")
                if step.kind == "forget" and not step.bag:
                    for node, is_source in programme.trace_back():
                        finished.append(node)
                        members += [node] * is_source
    return members, finished


def affordable_bags(timeline: Timeline, stop: float, largest: int = _LARGEST_TABLE) -> list[Elimination]:
    """The decomposition. Raises :class:`LimitError` at the first sign of a table that is too large."""

    def check(states: Sequence[float]) -> None:
        if prod(states) > largest:
            raise LimitError(
                f"{named('method', 'tree')}width needs a table of at least {prod(states):.3g} entries, for "
                f"{len(states)} nodes that share a bag, and its limit is {largest:.3g}. It suits a thin "
                f"footprint with few contact times a node. {_way_out()}"
            )

    memory.require(600 * len(timeline), f"{named('method', 'tree')}width", _way_out())
    edges, sizes = footprint.edges(timeline), 2.0 * _claims(timeline).sizes + 1
    if len(edges):
        check(sizes[edges[sizes[edges].prod(1).argmax()]].tolist())
    if len(edges) and not timeline.rule.directed:  # a graph of width w has fewer than w edges a node
        check([float(sizes[sizes > 1].min())] * min(len(edges) // int((sizes > 1).sum()) + 2, 32))
    states, bags = sizes.tolist(), []
    for node, neighbours in eliminations(edges):
        _keep_to(stop)
        check([states[member] for member in (node, *neighbours)])
        bags.append((node, neighbours))
    kept = peak = 0.0
    for kind, bag, node in nice_steps(bags):
        _keep_to(stop)
        cells = prod(states[member] for member in bag)
        peak, kept = max(peak, cells), kept + 300 + 8 * cells * (kind == "join")
        if kind == "forget":
            kept += 2 * cells + sum(2 * states[node] * states[member] for member in bag)
    memory.require(kept + 40 * peak, f"{named('method', 'tree')}width", _way_out())
    return bags


def _keep_to(stop: float) -> None:
    if time.monotonic() > stop:
        raise TimeoutError


def _arcs(timeline: Timeline) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sender, receiver and the rank of the time, for each way that a contact works."""
    u, v, snapshot = timeline.source, timeline.target, np.cumsum(changes(timeline.start)) - 1
    return (
        (u, v, snapshot)
        if timeline.rule.directed
        else (np.append(u, v), np.append(v, u), np.tile(snapshot, 2))
    )


def _claims(timeline: Timeline) -> Sets:
    """For each node, the ranks of the times at which it can be reached."""
    _, receiver, snapshot = _arcs(timeline)
    node, rank = structure.pairs_of(distinct(receiver.astype(np.int64) << 32 | snapshot)).T
    return Sets.sized(np.bincount(node, minlength=timeline.n), rank)


class _Programme:
    """The tables of the subtrees still open, and what is needed to trace the choices back."""

    def __init__(self, timeline: Timeline, stop: float) -> None:
        self.times, self.wait, self.stop = _claims(timeline).lists(), timeline.rule.wait, stop
        self.arcs: dict[tuple[int, int], set[int]] = {}
        for u, v, snapshot in zip(*(column.tolist() for column in _arcs(timeline)), strict=True):
            self.arcs.setdefault((u, v), set()).add(snapshot)
        self.tables: list[np.ndarray] = []
        self.trail: list[tuple[Step, Any]] = []

    def evaluate(self, step: Step) -> None:
        _keep_to(self.stop)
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
        _part(table, axis, "met")[...] = inf
        self.tables.append(table)

    def _join(self, step: Step) -> None:
        """The two sides make the same claims, and either side may meet each."""
        right, left = self.tables.pop(), self.tables.pop()
        self.trail.append((step, (left, right)))
        shared = []
        for axis in range(left.ndim):
            if np.isinf(_part(right, axis, "met")).all():
                right = _unasked(right, axis)
            elif np.isinf(_part(left, axis, "met")).all():
                left = _unasked(left, axis)
            else:
                shared.append(axis)
        self.tables.append(self._either(left, right, shared))

    def _either(self, left: np.ndarray, right: np.ndarray, axes: list[int]) -> np.ndarray:
        """The sum of two tables, where along these axes the cheaper side meets a claim."""
        _keep_to(self.stop)
        if not axes:
            return left + right
        axis, *rest = axes
        by_left, by_right = (
            (left, _unasked(right, axis)),
            (_part(left, axis, "claims"), _part(right, axis, "met")),
        )
        if left.size > _BATCH:
            table, other = self._either(*by_left, rest), self._either(*by_right, rest)
        else:
            both = (np.concatenate(sides, axis) for sides in zip(by_left, by_right, strict=True))
            table, other = np.split(self._either(next(both), next(both), rest), [left.shape[axis]], axis)
        met = _part(table, axis, "met")
        np.minimum(met, other, out=met)
        return table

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
                pending += [dict(zip(bag, side, strict=True)) for side in _best_split(states, *kept)]


def _exchange(
    own: list[int], other: list[int], inward: set[int], outward: set[int], wait: int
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


def _part(table: np.ndarray, axis: int, which: Literal["unmet", "claims", "met"]) -> np.ndarray:
    """A view of some states along one axis. The unmet ones are the claims and being a source."""
    k = table.shape[axis] // 2
    states = {"unmet": slice(k + 1), "claims": slice(1, k + 1), "met": slice(k + 1, None)}[which]
    return table[(slice(None),) * axis + (states,)]


def _unasked(table: np.ndarray, axis: int) -> np.ndarray:
    """The table when another one meets the claims along an axis."""
    return np.concatenate([_part(table, axis, "unmet"), _part(table, axis, "claims")], axis)


def _best_split(states: tuple[int, ...], left: np.ndarray, right: np.ndarray) -> Sequence[tuple[int, ...]]:
    """The cheapest states of a join's left and right sides that give its own."""
    ways = [
        [(state, state - size // 2), (state - size // 2, state)] if state > size // 2 else [(state, state)]
        for state, size in zip(states, left.shape, strict=True)
    ]
    splits = (list(zip(*way, strict=True)) for way in product(*ways))
    return min(splits, key=lambda sides: left[sides[0]] + right[sides[1]])


def _way_out() -> str:
    return f"Use {named('method', 'exact')}, which has no such limit."
