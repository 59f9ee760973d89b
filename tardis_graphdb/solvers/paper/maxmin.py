"""MaxMinTaRDiS: time the edges of a static graph so that its minimum TaRDiS is as large as it can be.

Only timetables with one time an edge are considered, because a second time never raises the minimum.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...graph import timeline as timelines
from ...graph.linking import connected
from ...reachability.sets import Sets
from ...runtime.progress import task
from ..cover import Effort, minimum_cover
from ..timer import Timer
from . import colouring, packing
from .meetings import Meetings
from .plans import Plan, climb, quick_bound, refute, smallest
from .shortcuts import shortcuts

_SMALL = 1_000  # nodes: past the limit, such components get a quick bound, as there may be very many
_GRACE = 1.0  # seconds past the limit in which to find any happy timetable at all


class Schedule(NamedTuple):
    """A time for each edge, under which ``members`` reach everyone and fewer than ``lower`` nodes cannot.

    No timetable has a minimum above ``upper``.
    """

    slots: np.ndarray
    members: np.ndarray
    lower: int
    upper: int
    method: str


def best_timetable(
    names: Sequence[object], edges: np.ndarray, lifetime: int, variant: str, timer: Timer
) -> Schedule:
    """``edges`` are distinct pairs of positions in ``names``, the smaller first. Names are for messages."""
    n, slots = len(names), np.ones(len(edges), np.int64)
    source, target = np.ascontiguousarray(edges.T, np.int32)
    component = connected(n, source, target)
    alone = np.flatnonzero(np.bincount(edges.ravel(), minlength=n) == 0)
    if not len(edges) or (variant, lifetime) == ("nonstrict", 1):
        members = np.flatnonzero(component == np.arange(n))
        return Schedule(slots, members, len(members), len(members), "components")
    if variant == "strict":  # with one time for all, nobody reaches beyond their neighbours
        members, lower = minimum_cover(packing.neighbourhoods(n, edges), timer=timer)
        return Schedule(slots, members, lower, len(members), "dominating-set")

    parts = list(_parts(edges, component, lifetime, variant == "happy"))
    if variant == "happy":
        for nodes, _, meetings in sorted(parts, key=lambda part: -part[2].degree):
            colouring.check_colourable(meetings, [names[node] for node in nodes])
    if variant == "happy" and lifetime <= 2:
        for _, rows, meetings in parts:
            slots[rows] = colouring.alternate(meetings)
        found = shortcuts(timelines.build(n, source, target, slots)[0], component, "auto", timer.stop)
        members = np.union1d(found.members, alone)
        return Schedule(slots, members, len(members), len(members), "alternation")

    plans: dict[tuple[tuple[int, int], ...], Plan] = {}  # components of one shape share a plan
    with task("Finding a first timetable"):
        around, (central, dominating) = packing.neighbourhoods(n, edges), np.zeros((2, n), bool)
        central[packing.maximal_packing(around)] = True
        dominating[minimum_cover(around, effort=Effort.GREEDY).columns] = True
        for nodes, _, meetings in reversed(parts):
            if (shape := tuple(meetings.edges)) not in plans:
                own = (
                    [names[node] for node in nodes],
                    np.flatnonzero(central[nodes]),
                    np.flatnonzero(dominating[nodes]),
                )
                plans[shape] = _first_plan(meetings, *own, timer)
    unproven = [plan for plan in reversed(plans.values()) if plan.open]
    with task("Improving the timetable", len(unproven)) as advance:
        for done, plan in enumerate(unproven):
            with Timer(timer.left / min(len(unproven) - done, 4)) as share:
                _improve(plan, lifetime, share)
            advance(1)
    chosen, lower, upper = [alone], len(alone), len(alone)
    for nodes, rows, meetings in parts:
        plan = plans[tuple(meetings.edges)]
        slots[rows], lower, upper = plan.slots, lower + plan.lower, upper + plan.upper
        chosen.append(np.array(nodes)[plan.members])
    method = "distance-3-independent-set" if lifetime == 2 else "search"
    return Schedule(slots, np.sort(np.concatenate(chosen)), lower, upper, method)


def _parts(
    edges: np.ndarray, component: np.ndarray, lifetime: int, happy: bool
) -> Iterator[tuple[list[int], list[int], Meetings]]:
    """For each component with an edge, smallest first: its nodes, its rows of ``edges``, and its meetings."""
    owner, n = component[edges[:, 0]], len(component)
    nodes_of = Sets.sized(np.bincount(component, minlength=n), np.argsort(component, kind="stable"))
    rows_of = Sets.sized(np.bincount(owner, minlength=n), np.argsort(owner, kind="stable"))
    number = np.empty(n, np.int64)
    number[nodes_of.items] = np.arange(n) - nodes_of.offsets[nodes_of.owners]
    pairs = list(zip(*number[edges].T.tolist(), strict=True))
    order = np.argsort(rows_of.sizes, kind="stable")[np.count_nonzero(rows_of.sizes == 0) :]
    for nodes, rows in zip(nodes_of.take(order).lists(), rows_of.take(order).lists(), strict=True):
        times = min(lifetime, len(rows))  # with a time for each edge, more would change nothing
        yield nodes, rows, Meetings(len(nodes), [pairs[row] for row in rows], times, happy)


def _first_plan(
    meetings: Meetings, names: list[object], centres: np.ndarray, dominating: np.ndarray, timer: Timer
) -> Plan:
    """Centres three apart meet their neighbours first. A dominating set reaches everyone under any timetable."""
    if not meetings.happy:
        return Plan(meetings, _centres_first(meetings, centres), centres, len(centres), len(dominating))
    slots = colouring.colour(meetings, names, centres.tolist(), max(timer.stop, Timer(_GRACE).stop))
    if timer.over and meetings.n < _SMALL:
        return Plan(meetings, slots, dominating, quick_bound(meetings, slots)[0], len(dominating))
    found = smallest(meetings, slots, Timer(timer.left / 4))
    return Plan(meetings, slots, found.members, max(found.bound, 1), len(dominating))


def _centres_first(meetings: Meetings, centres: np.ndarray) -> list[int]:
    """A maximal distance-3 independent set is a minimum nonstrict TaRDiS if its edges alone have time 1."""
    early = set(centres.tolist())
    return [1 if u in early or v in early else 2 for u, v in meetings.edges]


def _improve(plan: Plan, lifetime: int, timer: Timer) -> None:
    if timer.over:
        return
    meetings = plan.meetings
    around = packing.neighbourhoods(meetings.n, np.array(meetings.edges))
    if not meetings.happy:
        centres, most = packing.maximum_packing(
            around, plan.members, timer if lifetime == 2 else Timer(timer.left / 4)
        )
        plan.slots, plan.members, plan.lower = _centres_first(meetings, centres), centres, len(centres)
        if lifetime == 2:
            plan.upper = min(plan.upper, most)
            return
    if plan.open:
        dominating = minimum_cover(around, timer=Timer(timer.left / 4)).columns
        plan.upper = min(plan.upper, len(dominating))
    if meetings.happy:
        climb(plan, Timer(timer.left * 3 / 4))
    refute(plan, timer)
