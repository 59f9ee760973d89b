"""Settle the components that the paper's algorithms can, and narrow the search in the others."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError, counted
from ...graph.axis import FOREVER
from ...graph.timeline import Timeline
from . import structure
from .tree import solve_forest


@dataclass(frozen=True, eq=False, kw_only=True)
class Shortcuts:
    """``members`` is a minimum set of the ``settled`` nodes, which are whole components, found by ``methods``.

    The other components have a minimum set among ``candidates``, of at least ``lower_bound`` members in all.
    A node with no contact is never settled, is always a candidate, and adds nothing to the bound.
    """

    members: np.ndarray
    settled: np.ndarray
    methods: tuple[str, ...]
    candidates: np.ndarray
    lower_bound: int


def shortcuts(timeline: Timeline, component: np.ndarray, method: str, stop: float) -> Shortcuts:
    """Apply the paper to its own question: point contacts, plain paths, and everyone a target and a candidate.

    ``component`` gives each node the smallest node of its weak component. ``tree`` and ``treewidth`` settle
    everything or raise, except that ``treewidth`` leaves what it has not finished by the monotonic time ``stop``.
    """
    size = np.bincount(component, minlength=timeline.n)
    first = structure.first_times(timeline) if structure.canonical_lemma_holds(timeline) else None
    found: dict[str, tuple[np.ndarray, np.ndarray]] = {}
    if method == "treewidth":
        from .treewidth import solve_by_decomposition

        members, finished = solve_by_decomposition(timeline, stop)
        found[method] = np.array(members, np.intp), np.array(finished, np.intp)
    elif method in ("auto", "tree"):
        surplus = structure.surplus_edges(timeline, component, size)
        if method == "tree" and surplus.any():
            raise InputError(
                "--method tree needs a footprint without cycles, and this one has them in "
                f"{counted(np.count_nonzero(surplus), 'component')}. Use --method auto, which applies the tree "
                "algorithm wherever it can, or --method treewidth or exact."
            )
        found["tree"] = _trees(timeline, component, (size > 1) & (surplus == 0))
        if first is not None and not timeline.wait:
            found["lifetime-1"] = _snapshots(timeline, component, surplus > 0, first)
        if not timeline.directed:
            found["lifetime-2"] = _happy_cycles(timeline, component, (surplus == 1) & (size % 2 == 0))

    settled = np.zeros(timeline.n, bool)
    for _, nodes in found.values():
        settled[nodes] = True
    return Shortcuts(
        members=np.sort(np.concatenate([_NOTHING[0], *(members for members, _ in found.values())])),
        settled=settled,
        methods=tuple(name for name, (_, nodes) in found.items() if len(nodes)),
        candidates=np.ones(timeline.n, bool) if first is None else structure.canonical_nodes(timeline, first),
        lower_bound=int(structure.degree_bound(timeline, component, size).sum(where=~settled)),
    )


# Each case below takes a mask of components by their smallest node, and gives members and settled nodes.
_NOTHING = np.empty(0, np.intp), np.empty(0, np.intp)


def _trees(timeline: Timeline, component: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if not wanted.any():
        return _NOTHING
    nodes, forest = structure.within(timeline, wanted[component])
    return nodes[solve_forest(forest, wanted[nodes])], nodes


def _snapshots(
    timeline: Timeline, component: np.ndarray, wanted: np.ndarray, first: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Where all contacts share one time, nonstrict paths lead from any node to all."""
    wanted[component[first != first[component]]] = False
    for rows in structure.blocks(timeline):
        if not wanted.any():
            return _NOTHING
        source = timeline.source[rows]
        wanted[component[source[first[source] != timeline.start[rows]]]] = False
    return np.flatnonzero(wanted), np.flatnonzero(wanted[component])


def _happy_cycles(
    timeline: Timeline, component: np.ndarray, wanted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A cycle that alternates two times needs a source on every other early edge, as does the path that
    is left without one of those edges. Every other happy component of lifetime 2 is a tree already.
    """
    if not wanted.any():
        return _NOTHING
    nodes, part = structure.within(timeline, wanted[component])
    owner = component[nodes][part.source]
    early, late = np.full(timeline.n, FOREVER), np.full(timeline.n, -FOREVER)
    np.minimum.at(early, owner, part.start)
    np.maximum.at(late, owner, part.start)
    is_early, is_late = part.start == early[owner], part.start == late[owner]
    wanted[owner[is_early == is_late]] = False
    for rows in (is_early, is_late):
        degree = np.bincount(np.append(part.source[rows], part.target[rows]), minlength=part.n)
        wanted[component[nodes[degree != 1]]] = False
    cut = is_early & wanted[nodes[part.source]]
    members, settled = _trees(
        structure.rows_of(part, ~cut), np.searchsorted(nodes, component[nodes]), wanted[nodes]
    )
    return nodes[members], nodes[settled]
