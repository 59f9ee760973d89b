"""Which sources reach which targets, by sweeps through the partitions. The solver is the one used in memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from ..graph.axis import FOREVER
from ..reachability.blocks import BITS
from ..reachability.relation import Batch, Relation, Search, lateness_of, relation_type
from ..reachability.sets import Sets
from ..reachability.trace import Trace
from ..runtime.progress import task
from ..runtime.workers import ALONE, Workers
from .store import Item, Kept, Sweep, T
from .sweeps.bits import Block, Listing, Tallying, bytes_a_word, shortest
from .sweeps.heading import Heading
from .sweeps.nodes import Departures
from .sweeps.sparse import Searching
from .sweeps.spreading import Reaching, Tracing
from .timeline import ABSENT, PartitionedTimeline

LEAST_ENTRIES = 500_000
_WORK_AN_ENTRY, _CONTACTS_A_WORK = 16, 4  # effort is counted in contacts that a search in memory would read


@dataclass(frozen=True, eq=False)
class PartitionedRelation(Relation):
    """The rows that it finds depend on the contacts alone, never on the partitions, the workers or their memory."""

    @property
    def _timeline(self) -> PartitionedTimeline:
        return cast(PartitionedTimeline, self.course.timeline)

    @cached_property
    def _reversed(self) -> "PartitionedRelation":
        return PartitionedRelation(self.course.reversed())

    @cached_property
    def _heading(self) -> Kept[Heading]:
        return self._timeline.store.share(Heading.of(self.course))

    def _sweep(
        self, start: Callable[[Heading, Item], Sweep[Heading, T]], item: Item, since: int = -FOREVER
    ) -> T:
        (result,) = self._timeline.store.sweep(start, self._heading, [(item, self._timeline.since(since))])
        return result

    @cached_property
    def _departures(self) -> np.ndarray:
        """The first time at which each node could pass anything on as a source."""
        first = self._sweep(Departures, None)
        return first if self.course.earliest is None else np.maximum(first, self.course.earliest)

    def _width(self, sources: int) -> int:
        """How many bits a block has: one word, unless more are of use and fit."""
        fits = BITS // 64 * bytes_a_word(Heading.of(self.course)) <= self._timeline.store.room
        return BITS if fits and sources > 64 else 64

    def reached(self, sources: np.ndarray, workers: Workers = ALONE) -> np.ndarray:
        return self._sweep(Reaching, sources)

    def trace(self, sources: np.ndarray, wanted: np.ndarray) -> Trace:
        found = self._sweep(Tracing, sources)
        sources, others = sources[wanted[sources]].astype(np.int32), wanted[found[0]]
        own = sources, sources, np.full(len(sources), -1, np.int32), Heading.of(self.course).leaves(sources)
        nodes, origin, via, arrival = (np.append(first, found.pop(0)[others]) for first in own)
        zeros = np.broadcast_to(np.int32(0), len(nodes))
        return Trace(nodes, origin, via, arrival, zeros, zeros, ABSENT, False, self._timeline.rule)

    sweeps_rows = False

    def rows(
        self, targets: np.ndarray, candidates: np.ndarray, limit: int = FOREVER, effort: int = FOREVER
    ) -> Iterator[Batch]:
        """A sweep takes as many targets as its state has room for, should all their rows be too long."""
        timeline, backward = self._timeline, self._reversed
        alone = backward._departures[targets] == FOREVER
        yield (
            targets[alone],
            targets[:0],
            Sets.sized(np.ones(alone.sum(), np.int64), targets[alone]).within(candidates),
        )
        targets, entries = targets[~alone], max(LEAST_ENTRIES, timeline.n // 2)
        while len(targets) and effort > 0:
            tried, targets = np.split(targets, [max(BITS, entries // limit)])
            short = max(min(limit, entries // len(tried), timeline.n), 1)
            whole, sets = backward._sweep(Searching, (tried, short), backward._departures[tried].min())
            long = tried[~whole]
            yield tried[whole], long[: len(long) * (short == limit)], sets.within(candidates)
            effort -= (
                _WORK_AN_ENTRY * (len(sets.items) + short * len(long)) + len(timeline) // _CONTACTS_A_WORK
            )
            if short < limit and len(long):
                kept, sets = backward._listed(long, max(effort / _WORK_AN_ENTRY, entries))
                yield long[kept], long[:0], sets.within(candidates)
                effort -= _WORK_AN_ENTRY * len(sets.items) + len(timeline)

    def search(self, pieces: list[Search], candidates: np.ndarray, workers: Workers) -> Iterator[list[Batch]]:
        """The pieces are dealt from one list, hardest first, and have one limit. They share their sweeps."""
        if not pieces:
            return
        (limit,) = {limit for _, limit, _ in pieces}
        turn = np.concatenate([np.arange(len(targets)) for targets, _, _ in pieces])
        targets = np.concatenate([targets for targets, _, _ in pieces])[np.argsort(turn, kind="stable")]
        yield list(
            self.rows(targets, candidates, limit, min(sum(effort for _, _, effort in pieces), FOREVER))
        )
        yield from ([] for _ in pieces[1:])

    def swept_rows(self, targets: np.ndarray, candidates: np.ndarray, most: float) -> tuple[np.ndarray, Sets]:
        kept, sets = self._reversed._listed(targets, most)
        return targets[kept], sets.within(candidates)

    def _listed(self, sources: np.ndarray, most: float) -> tuple[np.ndarray, Sets]:
        """The indices of the sources that reach the fewest, and whom they reach."""
        width, timeline = self._width(len(sources)), self._timeline
        blocks = [sources[i : i + width] for i in range(0, len(sources), width)]
        runs = (
            (
                (Block(own, np.arange(len(own)), width // 64), most),
                timeline.since(self._departures[own].min()),
            )
            for own in blocks
        )
        found = list(timeline.store.sweep(Listing, self._heading, runs))
        listed = np.concatenate([shortest(sizes, most) + i * width for i, (sizes, _) in enumerate(found)])
        sizes, place = np.concatenate([sizes for sizes, _ in found]), np.zeros(len(sources), np.int64)
        place[listed], kept = np.arange(len(listed)), shortest(sizes, most)
        return kept, Sets.joined([sets for _, sets in found]).take(place[kept])

    def counts(self, wanted: np.ndarray, counted: np.ndarray, workers: Workers) -> np.ndarray:
        if counted.sum() <= wanted.sum():
            return self._tallies(counted, wanted)[0]
        return self._reversed._tallies(wanted, np.zeros_like(wanted))[1] * counted

    def sizes(
        self, present: np.ndarray, targets: np.ndarray, candidates: np.ndarray, workers: Workers
    ) -> tuple[np.ndarray, np.ndarray]:
        if np.array_equal(candidates, present):
            return self._tallies(present, targets)
        return self.counts(targets, present, workers), self._reversed.counts(candidates, present, workers)

    def _tallies(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How many of the mask ``targets`` each of the mask ``sources`` reaches, and how many of those reach each node.

        Components never meet, so each uses the same bits. Late sources go together, and skip early partitions.
        """
        timeline, n = self._timeline, self._timeline.n
        outward, inward = np.zeros((2, n), np.int64)
        if not sources.any():
            return outward, inward
        component, origins = timeline.census.component, np.flatnonzero(sources)
        sizes = np.bincount(component[origins], minlength=n)
        width, rank = self._width(int(sizes.max())), np.empty(n, np.int32)
        rank[np.argsort(-sizes, kind="stable")] = np.arange(n)

        def grouped(nodes: np.ndarray) -> Sets:
            own = rank[component[nodes]]
            return Sets.sized(np.bincount(own, minlength=n), nodes[np.argsort(own, kind="stable")])

        groups = grouped(origins[np.argsort(self._departures[origins], kind="stable")])
        skips, fewer = range(0, int(sizes.max()), width), -groups.sizes

        def block(skipped: int) -> tuple[Block, np.ndarray]:
            own = Sets.sized(
                np.minimum(-fewer[: np.searchsorted(fewer, -skipped)] - skipped, width), origins[:0]
            )
            bits = np.arange(own.offsets[-1]) - own.offsets[own.owners]
            return Block(
                groups.items[groups.offsets[own.owners] + skipped + bits], bits, width // 64
            ), own.sizes

        shared = timeline.store.share((Heading.of(self.course), grouped(np.flatnonzero(targets))))
        runs = ((item, timeline.since(self._departures[item[0].sources].min())) for item in map(block, skips))
        with task("Counting who reaches whom", len(skips)) as advance:
            for skipped, (out, into) in zip(skips, timeline.store.sweep(Tallying, shared, runs), strict=True):
                outward[block(skipped)[0].sources] = out
                inward += into
                advance(1)
        return outward, inward

    def lateness(self) -> np.ndarray:
        departures = self._reversed._departures
        touched = np.flatnonzero(departures < FOREVER)
        return lateness_of(
            self._timeline.n, touched, -departures[touched], self._timeline.census.component[touched]
        )


@relation_type.register
def _relation_type(timeline: PartitionedTimeline) -> type[Relation]:
    return PartitionedRelation
