"""Pull the relationships of a model, and say what the database has if they are not there."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError, counted, warn
from ...graph.temporal import TemporalGraph
from ...options.analysis import Analysis
from ...options.spelling import named
from ...runtime import memory
from ...runtime.progress import task
from .. import nodes as node_reads
from ..connection import Connection
from ..model import Model
from ..names import absent, quoted
from ..nodes import Nodes
from ..pages import Tx, locate, node_columns, nullable, relationship_pages, run, value
from ..records import import_records
from .rows import Reader, Rows

_BYTES_PER_CONTACT = 60
_READERS = 4


class ModelReader(Reader):
    """Reads the relationships of a model."""

    def __init__(self, connection: Connection, tx: Tx, analysis: Analysis, wanted: list[str]) -> None:
        self.tx = tx
        asked = Model.of(analysis)
        self.imported = import_records(tx, asked.node_label, asked.relationship)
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
            f"Pull fewer with {named('query')}, or use a larger machine.",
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
            raise absent(what, model.relationship, known, named("relationship"))
        needed = dict.fromkeys(self.wanted, named("where"))
        if self.timed:
            if model.end_property and not any(
                r.get("end_property") == model.end_property for r in self.imported
            ):
                needed[model.end_property] = named("end_property")
            needed[model.time_property] = named("time_property")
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
            if option == named("time_property"):
                self._use_type(sample[0], str(model))

    def _pages(self, nodes: Nodes, total: int) -> Iterator[list[Any]]:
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
                yield [locate(nodes.keys, source).astype(np.int32), targets, *rest]
                advance(len(source))

    def _with_places(self, rows: Rows) -> tuple[Rows, list[Any]]:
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
                f"{model.node_label!r} node ends at one. If they end at places, add {named('visits', True)}."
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
                f"The import of {record['file']!r} under {record['node_label']!r} has not finished, so contacts "
                "are missing. Wait for it, or run it again."
            )
        given = analysis.given()
        names = ["id_property", "time_property", "end_property", "visits"]
        names += ["directed"] * analysis.row.timed
        recorded: dict[str, Any] = {name: record.get(name) for name in names if name not in given}
        analysis = replace(analysis, **recorded)
    return analysis
