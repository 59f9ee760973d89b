"""The second reading: the contacts that the options keep go into partitions, by time.

Partitions end between steps, so repeats of a contact meet in one. A step that is too large for one partition is
dealt out among several by pair.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from ..errors import counted, held
from ..graph.axis import FOREVER
from ..graph.clock import Clock
from ..graph.course import Window
from ..graph.keeping import timeline_of, warn_of_ties
from ..graph.rule import PathRule
from ..graph.selection import mind_matches
from ..graph.timeline import Timeline
from ..options.analysis import Analysis
from ..runtime.progress import note
from .directory import Directory, Keys
from .matching import Matching
from .partition import Partition
from .pieces import Piece, Rows
from .store import Stage
from .survey import PartitionedGraph, for_workers
from .sweeps.nodes import Counting
from .timeline import PartitionedTimeline
from .times import Glimpse, ticks_on

_LEAST_ROWS, _USUAL_ROWS = 100_000, 2_000_000
_BYTES_A_ROW = 80  # while a partition is sorted
_CONTACT = np.dtype([("source", "i4"), ("target", "i4"), ("tick", "i8")])
_BYTES = np.dtype("V16")  # the same without fields, which numpy moves much faster


class _Cuts(NamedTuple):
    """Stretch ``i`` starts at the step ``begins[i]``, and has the partitions ``offsets[i]:offsets[i + 1]``."""

    begins: np.ndarray
    offsets: np.ndarray

    @classmethod
    def of(cls, sample: np.ndarray, weights: np.ndarray, rows: float) -> Self:
        """Partitions of about ``rows`` rows, from a sample of steps that each stand for their weight."""
        steps, which = np.unique(sample, return_inverse=True)
        begins, ways, load = [-FOREVER], [1], 0.0
        for step, weight in zip(steps.tolist(), np.bincount(which, weights).tolist(), strict=True):
            if weight > rows:
                begins, ways, load = [*begins, step, step + 1], [*ways, int(-(-weight // rows)), 1], 0
            elif load + weight > rows:
                begins, ways, load = [*begins, step], [*ways, 1], weight
            else:
                load += weight
        used = np.diff(begins, append=FOREVER - 1) > 0
        used[0] = True
        return cls(np.array(begins)[used], np.append(0, np.cumsum(np.array(ways)[used])))

    def stretches(self, steps: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.begins, steps, side="right") - 1

    def partitions(self, source: np.ndarray, target: np.ndarray, steps: np.ndarray) -> np.ndarray:
        stretch, ways = self.stretches(steps), np.diff(self.offsets)
        if ways.max() == 1:
            return stretch
        pair = (source.astype(np.uint32) + target.astype(np.uint32)) * np.uint32(0x9E3779B1) >> 8
        return self.offsets[stretch] + pair % ways[stretch]


@dataclass(frozen=True)
class _Order:
    """What a task needs to turn rows into contacts. ``present`` is None if all nodes are."""

    n: int
    analysis: Analysis
    matching: Matching
    clock: Clock
    window: Window
    present: np.ndarray | None
    directed: bool
    cuts: _Cuts


def _opened(order: _Order, keys: Keys) -> tuple[_Order, Directory]:
    return order, Directory(keys)


def _contacts(order: _Order, directory: Directory, piece: Piece) -> np.ndarray:
    with held():
        rows = Rows(piece, order.analysis)
        ticks = ticks_on(order.clock.axis, rows.times())
        keep = order.matching.kept(rows) & (order.window[0] <= ticks) & (ticks <= order.window[1])
    source, target = directory.positions(rows.source), directory.positions(rows.target)
    if order.present is not None:
        keep &= order.present[source] & order.present[target]
    contacts = np.empty(len(ticks), _CONTACT)
    contacts["source"], contacts["target"], contacts["tick"] = source, target, ticks
    return contacts.view(_BYTES) if keep.all() else contacts.view(_BYTES)[keep]


def _split(shared: tuple[_Order, Directory], pieces: list[Piece], wanted: range) -> list[np.ndarray]:
    order, contacts = shared[0], np.concatenate([_contacts(*shared, piece) for piece in pieces])
    source, target, ticks = _columns(contacts)
    own = order.cuts.partitions(source, target, order.clock.steps(ticks)) - wanted.start
    stops = np.cumsum(np.bincount(own, minlength=len(wanted)))
    assert len(stops) == len(wanted)
    ranked = np.argsort(own.astype(np.uint16) if len(wanted) < 2**16 else own, kind="stable")
    return [contacts[rows] for rows in np.split(ranked, stops[:-1])]


def _columns(contacts: np.ndarray) -> list[np.ndarray]:
    return [contacts.view(_CONTACT)[name] for name in ("source", "target", "tick")]


def _join(shared: tuple[_Order, Directory], slices: list[np.ndarray]) -> Partition:
    order, columns = shared[0], zip(*map(_columns, [np.empty(0, _BYTES), *slices]), strict=True)
    source, target, ticks = map(np.concatenate, columns)
    partition = Partition.of(order.n, source, target, order.clock.steps(ticks), order.directed)
    if order.clock.resolution == 1 or not len(ticks):
        return partition
    steps = order.clock.steps(ticks := np.unique(ticks))
    return replace(
        partition, floored=len(np.unique(steps)) < len(ticks), first=(int(steps[0]), int(ticks[0]))
    )


def _matches(shared: tuple[_Order, Directory], piece: Piece) -> bool:
    with held():
        return bool(shared[0].matching.kept(Rows(piece, shared[0].analysis)).any())


def rows_a_partition(n: int, room: int) -> int:
    """Each partition costs a copy of the state, so with many nodes they are made larger, if there is room."""
    return min(max(_USUAL_ROWS, n // 2), max(room // _BYTES_A_ROW, _LEAST_ROWS))


@timeline_of.register
def _timeline(
    graph: PartitionedGraph, analysis: Analysis, clock: Clock, window: Window, present: np.ndarray
) -> tuple[Timeline, int, np.ndarray]:
    store, rule, n = graph.store, PathRule.of(graph, analysis, clock), len(graph)
    glimpses = [
        one for one in graph.glimpses if one.extremes[0] <= window[1] and one.extremes[1] >= window[0]
    ]
    sample = np.concatenate([np.empty(0, np.int64), *(one.sample for one in glimpses)])
    weights = np.repeat(
        [one.rows / len(one.sample) for one in glimpses], [len(one.sample) for one in glimpses] or 0
    )
    inside = (window[0] <= sample) & (sample <= window[1])
    rows = rows_a_partition(n, store.room)
    cuts = _Cuts.of(
        clock.steps(sample[inside]), weights[inside], min(rows, 1.05 * weights[inside].sum() / store.machines)
    )
    nodes = None if present.all() else present.copy()
    order = _Order(n, for_workers(analysis), graph.matching, clock, window, nodes, rule.directed, cuts)
    shared = store.keep(partial(_opened, order, graph.keys))
    tasks = [([one.piece for one in own], _wanted(own, order)) for own in _grouped(glimpses, rows)]
    partitions = store.exchange(_split, _join, shared, tasks, int(cuts.offsets[-1]))
    stages = [
        Stage(partitions[first:stop], repeat=stop - first > 1 and rule.wait == 0)
        for first, stop in zip(cuts.offsets, cuts.offsets[1:], strict=False)
    ]
    (census,) = store.sweep(Counting, store.share(n), [(None, [Stage(partitions, False)])])
    note(f"The contacts are in {counted(len(partitions), 'partition')}, {store.place}.")
    if graph.tallies:
        pieces = (one.piece for one in graph.glimpses)
        matched = census.contacts > 0 or any(store.each(_matches, shared, pieces))
        mind_matches(graph.tallies, matched, graph.axis.timezone)
    if census.floored and not analysis.nonstrict:
        warn_of_ties(analysis)
    timeline = PartitionedTimeline.of(n, rule, store, stages, cuts.begins, census)
    return timeline, census.contacts, census.active


def _grouped(glimpses: list[Glimpse], rows: int) -> list[list[Glimpse]]:
    """Runs of pieces with at most so many rows, unless one alone has more."""
    groups: list[list[Glimpse]] = []
    load = rows
    for one in glimpses:
        if (load := load + one.rows) > rows:
            groups, load = [*groups, []], one.rows
        groups[-1].append(one)
    return groups


def _wanted(glimpses: list[Glimpse], order: _Order) -> range:
    """The partitions that some pieces can have rows for. When clocks go back, a later time can be a day earlier."""
    steps = order.clock.steps(np.concatenate([one.extremes for one in glimpses]))
    first, last = order.cuts.stretches(
        np.array([steps.min(), steps.max()]) + np.array([-1, 1]) * order.clock.by_calendar
    )
    return range(order.cuts.offsets[first], order.cuts.offsets[last + 1])
