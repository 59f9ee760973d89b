"""What both ways of pulling share: from pages of lists to a graph, with every bad row reported."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError, counted, warn
from ...graph.temporal import TemporalGraph
from ...options.analysis import Analysis
from ...options.spelling import named
from ..connection import Connection
from ..model import Model
from ..pages import cells
from ..times import NUMBER, TimeReader, TimeType, type_named


@dataclass(frozen=True)
class Rows:
    """Contacts as they were read. ``known`` and ``closed`` mask the starts and ends that have a time."""

    source: np.ndarray
    target: np.ndarray
    start: np.ndarray
    known: np.ndarray
    properties: dict[str, list[Any]]
    end: np.ndarray | None = None
    closed: np.ndarray | None = None


class Reader:
    """What both ways of reading share: from pages of ``source, target, time, end, …`` to a graph."""

    def __init__(self, connection: Connection, analysis: Analysis, wanted: list[str]) -> None:
        self.connection, self.analysis, self.wanted = connection, analysis, wanted
        self.model = Model.of(analysis)
        windowed = any(limit is not None for limit in (analysis.since, analysis.until, analysis.last))
        self.timed = analysis.row.timed or analysis.visits or windowed
        self.times = TimeReader(NUMBER, analysis.timezone or "UTC")

    def _use_type(self, sample: Sequence[Any], where: str) -> None:
        kind: TimeType | None = type_named(sample[0])
        if kind is None:
            raise InputError(
                f"The times in {where} are of type {sample[0].replace(' NOT NULL', '')}, such as {sample[1]}. "
                f"Use numbers, dates, date-times or ISO text, or convert them in {named('query')}."
            )
        self.times = TimeReader(kind, self.times.timezone)

    def _gather(self, pages: Iterable[Sequence[Any]], lasting: bool) -> Rows:
        parts: dict[str, list[np.ndarray]] = defaultdict(list)
        properties: dict[str, list[Any]] = {name: [] for name in self.wanted}
        for source, target, start, *rest in pages:
            page = {"source": source, "target": target}
            page["start"], page["known"] = self.times.numbers(start)
            if lasting:
                page["end"], page["closed"] = self.times.numbers(rest.pop(0))
            for name, column in page.items():
                parts[name].append(column)
            for cells_so_far, values in zip(properties.values(), rest, strict=True):
                cells_so_far += cells(values)
        return Rows(properties=properties, **{name: np.concatenate(parts.pop(name)) for name in list(parts)})

    def _assemble(
        self, rows: Rows, keep: np.ndarray, ids: list[Any], places: list[Any] | None, where: str
    ) -> TemporalGraph:
        """The graph of the rows to ``keep``, once the bad ones among them are reported."""
        good = keep & rows.known & (rows.source >= 0) & (rows.target >= 0)
        chosen: Any = slice(None) if good.all() else good
        end, closed = (None if column is None else column[chosen] for column in (rows.end, rows.closed))
        start, end, axis = self.times.ticks(rows.start[chosen], end, closed, where)
        if end is not None and not (ordered := start <= end).all():
            good[good] = ordered
            chosen, start, end = good, start[ordered], end[ordered]
        if len(bad := np.flatnonzero(keep & ~good)):
            first = ids[rows.source[bad[0]]] if rows.source[bad[0]] >= 0 else None
            second = (places or ids)[rows.target[bad[0]]] if rows.target[bad[0]] >= 0 else None
            which = (
                f"{counted(len(bad), 'bad row')} in {where}, with a missing id or time, or an end before the "
                f"start, such as one from {first!r} to {second!r}"
            )
            if not self.analysis.skip_bad_rows:
                raise InputError(
                    f"Found {which}. Correct them, or go on without them: {named('skip_bad_rows', True)}."
                )
            warn(f"Skipped {which}.")
        properties = rows.properties
        if not good.all():
            kept = np.flatnonzero(good).tolist()
            properties = {name: [column[i] for i in kept] for name, column in properties.items()}
        return TemporalGraph(
            ids=ids,
            source=rows.source[chosen],
            target=rows.target[chosen],
            start=start,
            end=end,
            axis=axis,
            directed=bool(self.analysis.directed),
            places=places,
            contact_properties=properties,
            origin=self.model,
        )
