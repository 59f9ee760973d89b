"""What every way of pulling shares: from pages of lists to a graph, with every bad row reported."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

import numpy as np

from ...errors import InputError, counted, warn
from ...graph.rows import BAD
from ...graph.temporal import TemporalGraph
from ...options.analysis import Analysis
from ...options.spelling import named
from ...options.values import NodeId
from ..pages import cells, nullable
from ..survey import Property
from ..times import NUMBER, TEXT, TimeType, microseconds
from .ticks import Ends, TimeReader


def needs_times(analysis: Analysis) -> bool:
    """Whether who meets whom depends on the times, or the question does."""
    limits = (analysis.since, analysis.until, analysis.last, analysis.event_label, analysis.place_label)
    return analysis.row.timed or bool(analysis.visits) or any(limit is not None for limit in limits)


@dataclass(frozen=True)
class Timing:
    """How times are stored. ``durations`` stand in place of ends, and ``listed`` times make a contact each."""

    kind: TimeType = NUMBER
    timed: bool = False
    lasting: bool = False
    durations: bool = False
    listed: bool = False

    @classmethod
    def of(cls, starts: Sequence[Property], ends: Sequence[Property], where: str, *, lasting: bool) -> Self:
        """From samples of the properties that have values."""
        kind = starts[0].kind if starts else NUMBER
        if kind is None:
            raise InputError(
                f"The times in {where} are of type {starts[0].type}, such as {starts[0].example}. "
                f"Use numbers, dates, date-times or text, or convert them in {named('query')}."
            )
        durations = any(one.type == "DURATION" for one in ends)
        return cls(kind, True, lasting, durations, any(one.listed for one in starts))

    @property
    def lengths(self) -> bool:
        """Whether Durations travel as they are, because the server cannot add them to such times."""
        return self.durations and self.kind in (NUMBER, TEXT)

    def bindings(self, start: str, end: str) -> tuple[str, str, str]:
        """A clause that makes a row of each time in a list, and Cypher for a row's start and end."""
        unwind = ""
        if self.listed:
            unwind = f" UNWIND range(0, CASE WHEN size([] + {start}) > 1 THEN size({start}) - 1 ELSE 0 END) AS _item"
            start, end = (
                f"([] + {start})[_item]",
                f"CASE WHEN {end} IS :: LIST<ANY> THEN ([] + {end})[_item] ELSE {end} END",
            )
        if self.durations and not self.lengths:
            end = f"CASE WHEN {end} IS :: DURATION AND {self.kind.test(start)} THEN {start} + {end} ELSE {end} END"
        return unwind, start, end

    def expressions(self, wanted: int) -> list[str]:
        """What travels of ``t0``, ``t1`` and the ``wanted`` properties from ``p0`` on."""
        lengths = TimeType("DURATION", "durations", microseconds("#"))
        times = [self.kind.number("t0") if self.timed else "0"]
        times += [(lengths if self.lengths else self.kind).number("t1")] * self.lasting
        return times + [nullable(f"p{i}") for i in range(wanted)]


@dataclass(frozen=True)
class Rows:
    """Contacts as they were read. ``known`` and ``closed`` mask the starts and ends that have a time."""

    times: TimeReader
    lengths: bool
    source: np.ndarray
    target: np.ndarray
    start: np.ndarray
    known: np.ndarray
    properties: dict[str, list[object]]
    end: np.ndarray | None = None
    closed: np.ndarray | None = None

    @classmethod
    def gathered(
        cls, pages: Iterable[Sequence[Any]], timing: Timing, wanted: list[str], analysis: Analysis
    ) -> Self:
        """From pages of ``source``, ``target`` and the lists of :meth:`Timing.expressions`."""
        times = TimeReader(timing.kind, analysis)
        parts: dict[str, list[np.ndarray]] = defaultdict(list)
        properties: dict[str, list[object]] = {name: [] for name in wanted}
        nothing: list[Any] = [np.zeros(0, np.int32)] * 2 + [[]] * len(timing.expressions(len(wanted)))
        for source, target, start, *rest in chain([nothing], pages):
            page = {"source": source, "target": target}
            page["start"], page["known"] = times.numbers(start)
            if timing.lasting:
                page["end"], page["closed"] = times.numbers(rest.pop(0), lengths=timing.lengths)
            for name, column in page.items():
                parts[name].append(column)
            for cells_so_far, values in zip(properties.values(), rest, strict=True):
                cells_so_far += cells(values)
        columns = {name: np.concatenate(parts.pop(name)) for name in list(parts)}
        return cls(times, timing.lengths, properties=properties, **columns)

    def graph(
        self, keep: np.ndarray, ids: list[NodeId], places: list[NodeId] | None, where: str
    ) -> TemporalGraph:
        """The graph of the rows to ``keep``, once the bad ones among them are reported."""
        analysis = self.times.analysis
        good = keep & self.known & (self.source >= 0) & (self.target >= 0)
        chosen: Any = slice(None) if good.all() else good
        given = (
            None if self.end is None or self.closed is None else Ends(self.end[chosen], self.closed[chosen])
        )
        start, end, axis = self.times.ticks(self.start[chosen], given, where, lengths=self.lengths)
        if end is not None and not (ordered := start <= end).all():
            good[good] = ordered
            chosen, start, end = good, start[ordered], end[ordered]
        if len(bad := np.flatnonzero(keep & ~good)):
            first = ids[self.source[bad[0]]] if self.source[bad[0]] >= 0 else None
            second = (places or ids)[self.target[bad[0]]] if self.target[bad[0]] >= 0 else None
            which = f"{counted(len(bad), 'bad row')} in {where}, with {BAD}, such as one from {first!r} to {second!r}"
            if not analysis.skip_bad_rows:
                raise InputError(
                    f"Found {which}. Correct them, or go on without them: {named('skip_bad_rows', True)}."
                )
            warn(f"Skipped {which}.")
        properties = self.properties
        if not good.all():
            kept = np.flatnonzero(good).tolist()
            properties = {name: [column[i] for i in kept] for name, column in properties.items()}
        return TemporalGraph(
            ids=ids,
            source=self.source[chosen],
            target=self.target[chosen],
            start=start,
            end=end,
            axis=axis,
            directed=bool(analysis.directed) and places is None,
            places=places,
            contact_properties=properties,
        )
