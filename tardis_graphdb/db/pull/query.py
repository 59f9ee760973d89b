"""Pull the rows of ``--query``."""

from typing import Any

import numpy as np

from ...errors import InputError, some
from ...graph.temporal import TemporalGraph
from ...options.spelling import named
from ...runtime.progress import task
from .. import nodes as node_reads
from ..connection import OutOfMemory
from ..names import quoted
from ..pages import Page, Tx, cells, collected, nullable
from .rows import Reader


class QueryReader(Reader):
    """Reads the rows of ``--query``. Its nodes are the ids that it returns."""

    def graph(self) -> TemporalGraph:
        text = (self.model.query or "").strip().removesuffix(";")
        times = self._time_columns(text)
        rows_of = f"CALL () {{\n{text}\n}} "
        if times and (
            sample := self.connection.rows(
                f"{rows_of}WITH time WHERE time IS NOT NULL RETURN valueType(time), toStringOrNull(time) LIMIT 1"
            )
        ):
            self._use_type(list(sample[0].values()), named("query"))
        expressions = [nullable("source"), nullable("target")]
        expressions += [self.times.kind.number(quoted(name)) for name in times] or ["0"]
        expressions += [nullable(quoted(name)) for name in self.wanted]
        with task("Running the query"):
            source, target, *rest = self._columns(rows_of, expressions)
        if not source:
            raise InputError(f"{named('query')} returns no rows. Check it with `tardis query`.")
        people: dict[str, tuple[int, Any]] = {}
        others = {} if self.model.visits else people
        page = [_numbered(source, people), _numbered(target, others), *rest]
        rows = self._gather([page], len(times) > 1)
        ids, places = ([node for _, node in known.values()] for known in (people, others))
        keep = np.ones(len(source), bool)
        return self._assemble(rows, keep, ids, places if self.model.visits else None, named("query"))

    def _time_columns(self, text: str) -> list[str]:
        """Check the query without running it."""

        def explain(tx: Tx) -> tuple[list[str], str | None]:
            result = tx.run("EXPLAIN " + text)
            return list(result.keys()), result.consume().query_type

        columns, kind = self.connection.read(explain)
        if kind != "r":
            raise InputError(
                f"{named('query')} may only read, and this one writes. Run it with `tardis query` instead."
            )
        times = ["time"] + ["end"] * ("end" in columns) if self.timed else []
        if missing := [name for name in ("source", "target", *times, *self.wanted) if name not in columns]:
            raise InputError(
                f"{named('query')} returns {some(columns, 10) or 'nothing'}, but not {some(missing)}. Name its "
                "columns, as in RETURN a.id AS source, b.id AS target, r.time AS time."
            )
        return times

    def _columns(self, rows_of: str, expressions: list[str]) -> Page:
        """One record of lists or, if the server cannot hold them, a record for each row."""
        try:
            [lists] = self.connection.read(
                lambda tx: list(tx.run(f"{rows_of}RETURN {collected(expressions)}"))
            )
        except OutOfMemory:
            cypher = f"{rows_of}RETURN [{', '.join(expressions)}]"
            rows = self.connection.read(lambda tx: [record[0] for record in tx.run(cypher)])
            return [list(column) for column in zip(*rows, strict=True)]
        return list(lists)


def _numbered(values: list[Any], known: dict[str, tuple[int, Any]]) -> np.ndarray:
    """Each id's number, or -1 for a blank. New ids are added to ``known``."""
    values = cells(values)
    if odd := set(map(type, values)) - {str, int, float, type(None)}:
        raise InputError(
            f"{named('query')} must return ids as source and target, not values of type {odd.pop().__name__}. "
            "Return a property, as in a.id AS source."
        )
    numbers = {
        node: -1 if node_reads.unusable(node) else known.setdefault(str(node), (len(known), node))[0]
        for node in dict.fromkeys(values)
    }
    return np.fromiter(map(numbers.__getitem__, values), np.int32, len(values))
