"""Settle the components that the paper's algorithms can, and narrow the search in the others."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError, LimitError, counted
from ...graph.axis import FOREVER
from ...graph.timeline import Timeline
from ...options.spelling import named
from . import structure
from .tree import solve_forest
from .treewidth import affordable_bags, solve_by_decomposition

# When auto takes the treewidth algorithm: nodes at least, nodes for each leaf at least, table entries at most.
_LONG_STRIP, _LEAFLESS, _SMALL_TABLE = 500, 100, 3**9
_MOST_STRIP_CONTACTS = 200_000  # the search for bags, even if it fails, is then a second or two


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
    members, settled, methods = [np.empty(0, np.intp)], np.zeros(timeline.n, bool), []
    for name, wanted in choose_methods(timeline, component, method, stop, first).items():
        if name == "lifetime-1":
            members.append(np.flatnonzero(wanted))
            done = np.flatnonzero(wanted[component])
        else:
            nodes, part = structure.within(timeline, wanted[component])
            chosen, finished = _settle(name, part, np.searchsorted(nodes, component[nodes]), stop)
            members.append(nodes[chosen])
            done = nodes[finished]
        settled[done] = True
        methods += [name] * bool(len(done))
    return Shortcuts(
        members=np.sort(np.concatenate(members)),
        settled=settled,
        methods=tuple(methods),
        candidates=np.ones(timeline.n, bool) if first is None else structure.canonical_nodes(timeline, first),
        lower_bound=int(structure.degree_bound(timeline, component, size).sum(where=~settled)),
    )


def choose_methods(
    timeline: Timeline, component: np.ndarray, method: str, stop: float, first: np.ndarray | None = None
) -> dict[str, np.ndarray]:
    """For each method that has work, the mask of its components' smallest nodes. ``first`` spares a pass."""
    size, found = np.bincount(component, minlength=timeline.n), {}
    if method == "treewidth":
        found[method] = size > 1
    elif method in ("auto", "tree"):
        surplus = structure.surplus_edges(timeline, component, size)
        if method == "tree" and surplus.any():
            raise InputError(
                f"{named('method', 'tree')} needs a footprint without cycles, and this one has them in "
                f"{counted(int((surplus > 0).sum()), 'component')}. Use {named('method', 'auto')}, which "
                f"applies the tree algorithm wherever it can, or {named('method', 'tree')}width or exact."
            )
        found["tree"] = (size > 1) & (surplus == 0)
        if not timeline.rule.directed and not timeline.rule.wait:
            first = structure.first_times(timeline) if first is None else first
            found["lifetime-1"] = _snapshots(timeline, component, surplus > 0, first)
        if not timeline.rule.directed:
            found["lifetime-2"] = _happy_cycles(timeline, component, (surplus == 1) & (size % 2 == 0))
        if timeline.rule.wait and len(timeline) and timeline.start[0] == timeline.start[-1]:
            found["treewidth"] = _strips(timeline, component, (surplus > 1) & (size >= _LONG_STRIP), stop)
    return {name: wanted for name, wanted in found.items() if wanted.any()}


def _settle(
    name: str, part: Timeline, component: np.ndarray, stop: float
) -> tuple[np.ndarray | list[int], list[int] | slice]:
    """The members, and the nodes that they settle, of some components that all suit one method."""
    if name == "treewidth":
        return solve_by_decomposition(part, stop)
    root = component == np.arange(part.n)
    if name == "lifetime-2":
        # An alternating cycle needs a source on every other early edge, as does its path without one of them.
        cut = root[part.source] & (part.start == structure.first_times(part)[part.source])
        part = structure.rows_of(part, ~cut)
    return solve_forest(part, root), slice(None)


# Each function below narrows a mask of components, by their smallest nodes, to those that suit its method.


def _snapshots(
    timeline: Timeline, component: np.ndarray, wanted: np.ndarray, first: np.ndarray
) -> np.ndarray:
    """Where all contacts share one time, nonstrict paths lead from any node to all."""
    wanted[component[first != first[component]]] = False
    for rows in structure.blocks(timeline):
        if not wanted.any():
            break
        source = timeline.source[rows]
        wanted[component[source[first[source] != timeline.start[rows]]]] = False
    return wanted


def _happy_cycles(timeline: Timeline, component: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Cycles that alternate two times. Every other happy component of lifetime up to 2 is a tree."""
    if not wanted.any():
        return wanted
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
    return wanted


def _strips(timeline: Timeline, component: np.ndarray, wanted: np.ndarray, stop: float) -> np.ndarray:
    """Long, thin and all but leafless, such as ladders. With a single time, no node of such a component
    reaches all that another does, so the general solver has nothing to reduce and is slow to prove.
    """
    if not wanted.any() or len(timeline) > _MOST_STRIP_CONTACTS:
        return np.zeros_like(wanted)
    degree = np.bincount(np.append(timeline.source, timeline.target), minlength=timeline.n)
    wanted &= np.bincount(component, degree - 4, timeline.n) <= 0
    wanted &= np.bincount(component, _LEAFLESS * (degree == 1) - 1, timeline.n) <= 0
    for root in np.flatnonzero(wanted):
        try:
            affordable_bags(structure.within(timeline, component == root)[1], stop, _SMALL_TABLE)
        except (LimitError, TimeoutError):
            wanted[root] = False
    return wanted
