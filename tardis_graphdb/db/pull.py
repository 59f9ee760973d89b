"""From Neo4j to a :class:`TemporalGraph`."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import memory
from ..analysis import Analysis
from ..errors import InputError, counted, some
from ..graph.temporal import TemporalGraph
from ..progress import task, warn
from . import nodes as node_reads
from .connection import Connection, OutOfMemory
from .model import Model
from .names import absent, quoted
from .nodes import Nodes
from .pages import Page, Tx, cells, collected, locate, node_columns, nullable, relationship_pages, run, value
from .records import import_records
from .times import NUMBER, TimeReader, TimeType, type_named

_BYTES_PER_CONTACT = 60
_READERS = 4


@dataclass(frozen=True)
class _Rows:
    """Contacts as they were read. ``known`` and ``closed`` mask the starts and ends that have a time."""

    source: np.ndarray
    target: np.ndarray
    start: np.ndarray
    known: np.ndarray
    end: np.ndarray | None
    closed: np.ndarray | None
    properties: dict[str, list[Any]]


def pull(
    connection: Connection, analysis: Analysis, *, everything: bool = False, extra: Iterable[str] = ()
) -> TemporalGraph:
    """The contacts that an analysis reads, with the ``extra`` properties of theirs.

    With ``everything``, nodes bring all their properties and labels, not only those that the analysis uses.
    """
    wanted = sorted({condition.name for condition in analysis.conditions} | set(extra))

    def work(tx: Tx) -> TemporalGraph:
        model = Model.of(analysis)
        names, labels = analysis.node_properties_used(), analysis.node_labels_used()
        if everything:
            names |= set(node_reads.property_names(tx, f"(x:{model.label})"))
            labels |= set(node_reads.label_names(tx, model))
        if model.query is None:
            graph, keys = _Stored(connection, tx, analysis, wanted).graph()
        else:
            graph = _Queried(connection, analysis, wanted).graph()
            keys = _keys_by_id(tx, model, graph.ids, needed=not everything) if names or labels else None
        if keys is not None:
            graph = replace(
                graph,
                node_properties=node_reads.properties(tx, model, keys, names),
                node_labels=node_reads.labels(tx, keys, labels),
            )
        return graph._in_text_order()

    # While this transaction is open, Neo4j gives no deleted node's key to a new node.
    return connection.read(work)


def _keys_by_id(tx: Tx, model: Model, ids: list[Any], *, needed: bool) -> np.ndarray:
    nodes = Nodes.read(tx, model.node_label, model.id_property)
    at = nodes.find(ids, model.node_label)
    if needed and (missing := [ids[i] for i in np.flatnonzero(at < 0)]):
        raise InputError(
            f"--query returns ids that no {model.node_label!r} node has as its {model.id_property!r}, so their "
            f"properties and labels are unknown: {some(missing)}. Give --node-label and --id-property too."
        )
    return np.append(nodes.keys, -1)[at]


class _Reader:
    """What both ways of reading share: from pages of ``source, target, time, end, …`` to a graph."""

    def __init__(self, connection: Connection, analysis: Analysis, wanted: list[str]) -> None:
        self.connection, self.analysis, self.wanted = connection, analysis, wanted
        self.model = Model.of(analysis)
        windowed = any(limit is not None for limit in (analysis.since, analysis.until, analysis.last))
        self.timed = analysis.command != "maxmin" or analysis.visits or windowed
        self.times = TimeReader(NUMBER, analysis.timezone or "UTC")

    def _use_type(self, sample: Sequence[Any], where: str) -> None:
        kind: TimeType | None = type_named(sample[0])
        if kind is None:
            raise InputError(
                f"The times in {where} are of type {sample[0].replace(' NOT NULL', '')}, such as {sample[1]}. "
                "Use numbers, dates, date-times or ISO text, or convert them in --query."
            )
        self.times = TimeReader(kind, self.times.timezone)

    def _gather(self, pages: Iterator[Page], lasting: bool) -> _Rows:
        parts: list[list[np.ndarray]] = [[] for _ in range(6)]
        properties: dict[str, list[Any]] = {name: [] for name in self.wanted}
        for source, target, start, *rest in pages:
            ends = self.times.numbers(rest.pop(0) if lasting else [])
            for part, column in zip(parts, (source, target, *self.times.numbers(start), *ends), strict=True):
                part.append(np.asarray(column))
            for column, values in zip(properties.values(), rest, strict=True):
                column += cells(values)
        columns = []
        while parts:
            columns.append(np.concatenate(parts.pop(0)))
        source_, target_, start_, known, end, closed = columns
        ends_ = (end, closed) if lasting else (None, None)
        return _Rows(source_, target_, start_, known, *ends_, properties)

    def _assemble(
        self, rows: _Rows, keep: np.ndarray, ids: list[Any], places: list[Any] | None, where: str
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
                raise InputError(f"Found {which}. Correct them, or go on without them: --skip-bad-rows.")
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
            directed=self.analysis.directed,
            places=places,
            contact_properties=properties,
            origin=self.model,
        )


class _Stored(_Reader):
    """Reads the relationships of a model."""

    def __init__(self, connection: Connection, tx: Tx, analysis: Analysis, wanted: list[str]) -> None:
        self.tx = tx
        self.imported = import_records(tx, analysis.node_label, analysis.relationship)
        super().__init__(connection, _as_imported(analysis, self.imported), wanted)
        self.pattern = f"(:{self.model.label})-[x:{self.model.type}]->()"

    def graph(self) -> tuple[TemporalGraph, np.ndarray]:
        """The graph, and the key of each of its nodes."""
        model = self.model
        with task("Reading nodes"):
            nodes, skipped = node_reads.population(self.tx, model, self.analysis.skip_bad_rows)
        total = value(self.tx, f"MATCH {self.pattern} RETURN count(x)")
        self._check_model(total)
        memory.require(
            total * _BYTES_PER_CONTACT,
            f"Pulling {counted(total, 'relationship')}",
            "Pull fewer with --query, or use a larger machine.",
        )
        rows = self._gather(self._pages(nodes, total), self.timed and model.end_property is not None)
        if import_records(self.tx, model.node_label, model.relationship) != self.imported:
            raise InputError(f"An import changed {model} while it was being read. Run this again.")
        places = None
        if model.visits:
            rows, places = self._with_places(rows)
        keep = rows.target >= 0
        self._report_outsiders(int(keep.sum()), len(keep), bool(len(skipped)))
        return self._assemble(rows, keep, nodes.ids, places, str(model)), nodes.keys

    def _check_model(self, total: int) -> None:
        tx, model = self.tx, self.model
        if not total and not self.imported:
            known = value(tx, f"MATCH (:{model.label})-[r]->() RETURN collect(DISTINCT type(r))")
            what = f"relationship that leaves a {model.node_label!r} node has the type"
            raise absent(what, model.relationship, known, "--relationship")
        needed = dict.fromkeys(self.wanted, "--where")
        if self.timed:
            if model.end_property and not any(
                r.get("end_property") == model.end_property for r in self.imported
            ):
                needed[model.end_property] = "--end-property"
            needed[model.time_property] = "--time-property"
        for name, option in needed.items() if total else ():
            cell = f"x.{quoted(name)}"
            sample = run(
                tx,
                f"MATCH {self.pattern} WHERE {cell} IS NOT NULL "
                f"RETURN valueType({cell}), toStringOrNull({cell}) LIMIT 1",
            )
            if not sample:
                what = f"{model.relationship!r} relationship has the property"
                raise absent(what, name, node_reads.property_names(tx, self.pattern), option)
            if option == "--time-property":
                self._use_type(sample[0], str(model))

    def _pages(self, nodes: Nodes, total: int) -> Iterator[Page]:
        times = self.model.time_properties if self.timed else []
        bound = {"source": "key", "target": "id(b)"}
        bound |= {f"t{i}": f"r.{quoted(name)}" for i, name in enumerate(times)}
        bound |= {f"p{i}": f"r.{quoted(name)}" for i, name in enumerate(self.wanted)}
        expressions = ["source", "target"]
        expressions += [self.times.kind.number(f"t{i}") for i in range(len(times))] or ["0"]
        expressions += [nullable(f"p{i}") for i in range(len(self.wanted))]
        readers = min(_READERS, self.analysis.threads or (os.cpu_count() or 1) + 1)
        pages = relationship_pages(
            self.connection.read,
            nodes.keys,
            self.model.type,
            bound,
            expressions,
            total=total,
            readers=readers,
        )
        with task("Pulling contacts", total) as advance:
            for source, target, *rest in pages:
                targets = np.array(target, np.int64)
                if not self.model.visits:
                    targets = locate(nodes.keys, targets).astype(np.int32)
                yield [locate(nodes.keys, source).astype(np.int32), targets, *rest]  # type: ignore[list-item]
                advance(len(source))

    def _with_places(self, rows: _Rows) -> tuple[_Rows, list[Any]]:
        """Places are told apart by being different nodes. Their ids or names are only for display."""
        name = f"coalesce(n.{self.model.id}, n.name, n.id, elementId(n))"
        keys, [places] = node_columns(self.tx, np.unique(rows.target), [name])
        return replace(rows, target=locate(keys, rows.target).astype(np.int32)), places

    def _report_outsiders(self, inside: int, leaving: int, skipped_nodes: bool) -> None:
        """Account for the relationships that have only one end among the nodes."""
        model = self.model
        if leaving and not inside and not skipped_nodes:
            raise InputError(
                f"None of the {leaving:,} {model.relationship!r} relationships that leave a "
                f"{model.node_label!r} node ends at one. If they end at places, add --visits."
            )
        arriving = value(self.tx, f"MATCH ()-[x:{model.type}]->(:{model.label}) RETURN count(x)")
        if outside := leaving - inside + (0 if model.visits else max(arriving - inside, 0)):
            warn(
                f"Left out {counted(outside, f'{model.relationship!r} relationship')} whose other end is not "
                f"among the {model.node_label!r} nodes that were read."
            )


def _as_imported(analysis: Analysis, records: list[dict[str, Any]]) -> Analysis:
    """The analysis with what an import recorded, so that its data means what its file meant."""
    for record in records:
        if not record["complete"]:
            raise InputError(
                f"The import of {record['file']!r} under {analysis.node_label!r} has not finished, so contacts "
                "are missing. Wait for it, or run it again."
            )
        given = analysis.given()
        names = ("id_property", "time_property", "end_property", "visits", "directed")
        analysis = replace(analysis, **{name: record.get(name) for name in names if name not in given})
    return analysis


class _Queried(_Reader):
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
            self._use_type(list(sample[0].values()), "--query")
        expressions = [nullable("source"), nullable("target")]
        expressions += [self.times.kind.number(quoted(name)) for name in times] or ["0"]
        expressions += [nullable(quoted(name)) for name in self.wanted]
        with task("Running the query"):
            source, target, *rest = self._columns(rows_of, expressions)
        if not source:
            raise InputError("--query returns no rows. Check it with `tardis query`.")
        people: dict[str, tuple[int, Any]] = {}
        others = {} if self.model.visits else people
        page = [_numbered(source, people), _numbered(target, others), *rest]
        rows = self._gather(iter([page]), len(times) > 1)  # type: ignore[list-item]
        ids, places = ([node for _, node in known.values()] for known in (people, others))
        keep = np.ones(len(source), bool)
        return self._assemble(rows, keep, ids, places if self.model.visits else None, "--query")

    def _time_columns(self, text: str) -> list[str]:
        """Check the query without running it."""

        def explain(tx: Tx) -> tuple[list[str], str | None]:
            result = tx.run("EXPLAIN " + text)
            return list(result.keys()), result.consume().query_type

        columns, kind = self.connection.read(explain)
        if kind != "r":
            raise InputError(
                "--query may only read, and this one writes. Run it with `tardis query` instead."
            )
        times = ["time"] + ["end"] * ("end" in columns) if self.timed else []
        if missing := [name for name in ("source", "target", *times, *self.wanted) if name not in columns]:
            raise InputError(
                f"--query returns {some(columns, 10) or 'nothing'}, but not {some(missing)}. Name its columns, "
                "as in RETURN a.id AS source, b.id AS target, r.time AS time."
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
            f"--query must return ids as source and target, not values of type {odd.pop().__name__}. "
            "Return a property, as in a.id AS source."
        )
    numbers = {
        node: -1 if node_reads.unusable(node) else known.setdefault(str(node), (len(known), node))[0]
        for node in dict.fromkeys(values)
    }
    return np.fromiter(map(numbers.__getitem__, values), np.int32, len(values))
