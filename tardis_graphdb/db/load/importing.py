"""From a :class:`TemporalGraph` to Neo4j.

An import compares the graph with the database and makes up the difference, in batches. So doing it again
changes nothing, and finishes one that was cut short. Until then its record is incomplete, and pulls refuse.
"""

import os
import random
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import DatabaseError, InputError, counted, some, warn
from ...graph.arrays import Column
from ...graph.problem import in_timezone
from ...graph.selection import only_matching
from ...graph.temporal import TemporalGraph
from ...options.analysis import Analysis
from ...options.files import FileOptions
from ...options.spelling import named
from ...options.values import TableSource
from ...runtime.progress import note, task
from ..connection import Connection
from ..model import Model
from ..names import IMPORTED, quoted, readable, require_unreserved
from ..pages import Tx, run
from ..records import FORMAT, Record, create_schema, import_records, lock, prepare
from ..runs import current_runs
from ..values import storable
from . import offline
from .contacts import ContactPlan
from .nodes import NodePlan

_BATCH = 20_000
_TRIES = 10


@dataclass(frozen=True)
class Imported:
    """What the imported data holds (``contacts`` is distinct ones), and what had to change for it."""

    nodes: int
    contacts: int
    nodes_created: int
    nodes_updated: int
    nodes_deleted: int
    contacts_created: int
    contacts_deleted: int


class _Overtaken(Exception):
    """Another import has changed the data set since this one compared it."""


def read_for_import(data: TableSource | TemporalGraph, analysis: Analysis) -> tuple[TemporalGraph, str]:
    """The graph to import, and what to call it. A file's folder stays out of the database."""
    if isinstance(data, TemporalGraph):
        if stray := [name for name in FileOptions.options() if name in analysis.given()]:
            warn(f"{named(stray[0])} is for reading a table, and is ignored for a graph.")
        return data, "a graph"
    from ...files.contacts import read_graph

    name = Path(data).name if isinstance(data, str | os.PathLike) else "a table"
    return read_graph(data, analysis, all_columns=True), name


def load(connection: Connection, graph: TemporalGraph, name: str, analysis: Analysis) -> Imported:
    """Import a graph, which messages call ``name``. Nothing is written unless all of it can be."""
    if analysis.place_label is not None and graph.places is None:
        raise InputError(f"{named('place_label')} only applies with {named('visits', True)}.")
    if analysis.timezone is not None:
        graph = in_timezone(graph, analysis.timezone)
    graph = only_matching(graph, analysis.conditions)
    if graph.axis.timezone != "UTC":
        graph = replace(graph, axis=replace(graph.axis, zoned=True))
    if len(set(map(str, graph.ids))) < len(graph):
        raise InputError(
            "Some ids differ only in type, as 17 and '17' do, and would become one node. Rename them."
        )
    if graph.node_labels:
        warn(f"Node labels are not imported: {some(list(graph.node_labels))}. Set them in Cypher.")
    label = Model.of(analysis).node_label
    for _ in range(_TRIES):
        with task("Comparing with the database"):
            plan = connection.read(_Import, graph, analysis, name)
        try:
            done = plan.apply(connection)
            note(_summary(done, "contact" if graph.places is None else "visit", label))
            return done
        except _Overtaken:
            note(f"Waiting for another import under {label!r}.")
            seen = None
            while seen != (seen := connection.read(import_records, label)):
                time.sleep(random.uniform(1, 3))
    raise DatabaseError(f"Other imports keep changing {label!r}. Run this again when they end.")


def _summary(done: Imported, row: str, label: str) -> str:
    changes = {
        "created": [(done.nodes_created, "node"), (done.contacts_created, "relationship")],
        "updated": [(done.nodes_updated, "node")],
        "deleted": [(done.nodes_deleted, "node"), (done.contacts_deleted, "relationship")],
    }
    said = [
        f"{verb} {' and '.join(counted(*count) for count in counts if count[0])}"
        for verb, counts in changes.items()
        if any(count for count, _ in counts)
    ]
    held = f"{counted(done.nodes, f'{label!r} node')} and {counted(done.contacts, f'distinct {row}')}"
    return f"Imported {held}: {', '.join(said) or 'all were there already'}."


def _columns(columns: Mapping[str, Column], taken: Mapping[str, str]) -> dict[str, list[Any]]:
    """Property columns that can be stored. ``taken`` gives the names that cannot be used, and why."""
    stored = {}
    for name, cells in columns.items():
        quoted(name := str(name))
        if name in taken:
            raise InputError(f"The column {name!r} cannot be imported: {taken[name]}. Rename the column.")
        stored[name] = storable(cells, name)
    return stored


class _Import:
    """The difference between a graph and the database, worked out in one read transaction."""

    def __init__(self, tx: Tx, graph: TemporalGraph, analysis: Analysis, name: str) -> None:
        asked = Model.of(analysis)
        self.seen = import_records(tx, asked.node_label)
        self.earlier = next((one for one in self.seen if one["relationship"] == asked.relationship), {})
        kept = {} if analysis.replace else self.earlier
        self.model = model = _model(graph, analysis, kept)
        place_label = analysis.place_label or kept.get("place_label", "Place")
        results = current_runs(tx)
        self.result_labels = [label for result in results for label in result["labels"]]
        self.result_properties = [key for result in results for key in result["properties"]]
        self._check_labels(place_label if model.visits else None)

        reserved = {IMPORTED: "imports keep their own mark there"}
        reserved |= dict.fromkeys(self.result_properties, "a written result has a property of that name")
        columns = _columns(graph.node_properties, reserved | {model.id_property: "the ids go there"})
        self.shared = shared = any(one is not self.earlier for one in self.seen)
        plan = partial(NodePlan.of, tx, id_property=model.id_property, replace=analysis.replace)
        self.nodes = [plan(model.node_label, ids=graph.ids, columns=columns, shared=shared)]
        if graph.places is not None:
            self.nodes.append(plan(place_label, ids=graph.places, columns={}, shared=True))
        columns = _columns(
            graph.contact_properties, reserved | dict.fromkeys(model.time_properties, "the times go there")
        )
        ends = self.nodes[0], self.nodes[-1]
        self.contacts = ContactPlan.of(
            tx, model, graph, columns, ends, self.earlier, replace=analysis.replace
        )
        if (old := self.earlier.get("place_label")) and analysis.replace and old != ends[1].label:
            self.nodes.append(plan(old, ids=[], columns={}, shared=True))

        record = model.names() | {
            "format": FORMAT,
            "file": name,
            "directed": (graph.directed or kept.get("directed", False))
            if analysis.directed is None
            else analysis.directed,
            "place_label": place_label if model.visits else None,
            "contact_properties": sorted({*columns, *kept.get("contact_properties", ())}),
        }
        self.record: Record = {key: value for key, value in record.items() if value is not None}
        self.replacing = analysis.replace

    def _check_labels(self, place_label: str | None) -> None:
        labels = {named("node_label"): self.model.node_label} | (
            {named("place_label"): place_label} if place_label else {}
        )
        if place_label == self.model.node_label:
            raise InputError(
                f"Nodes and places cannot both be {place_label!r}. Change {named('place_label')}."
            )
        for option, label in labels.items():
            require_unreserved(label, option)
            if label in self.result_labels:
                raise InputError(f"{option} {label} is the label of a written result. Choose another.")

    def apply(self, connection: Connection) -> Imported:
        contacts = self.contacts
        created = [nodes.missing for nodes in self.nodes]
        steps: list[tuple[Callable[[Tx, Any], Any], Any]] = [(contacts.delete, contacts.obsolete)]
        for nodes, positions in zip(self.nodes, created, strict=True):
            steps += [(nodes.create, positions), (nodes.update, nodes.updates)]
        steps.append((contacts.create, contacts.missing))
        for nodes in self.nodes:
            retire = partial(nodes.retire, labels=self.result_labels, names=self.result_properties)
            steps.append((retire, nodes.leftovers))
        if connection.local and not self.seen and offline.fill(connection, self.nodes, contacts, self.record):
            steps, self.seen = [], connection.read(import_records, self.model.node_label)
        total = sum(len(rows) for _, rows in steps)
        settled = self.earlier.get("complete") and all(
            self.earlier.get(key) == value for key, value in self.record.items() if key != "file"
        )
        retired = np.zeros(2, int)
        if total or not settled:
            self._prepare(connection)
            with task("Importing", total) as advance:
                for work, rows in _batches(steps):
                    retired += self._commit(connection, work, rows) or 0
                    advance(len(rows))
            self._commit(connection, None, None)
        imported = Imported(
            nodes=len(self.nodes[0].ids),
            contacts=contacts.distinct,
            nodes_created=sum(map(len, created)),
            nodes_updated=sum(len(nodes.updates) for nodes in self.nodes),
            nodes_deleted=int(retired[0]),
            contacts_created=len(contacts.missing),
            contacts_deleted=len(contacts.obsolete),
        )
        self._warn(int(retired[1]))
        return imported

    def _warn(self, staying: int) -> None:
        if staying and not self.shared:
            warn(
                f"Kept {counted(staying, 'node')} that the new data lacks, for having relationships, labels or "
                f"properties that this import did not write. {named('active_only', True)} leaves out nodes "
                "without contacts."
            )
        unfinished = self.earlier and not self.earlier["complete"] and not self.replacing
        if unfinished and self.earlier["file"] != self.record["file"]:
            warn(f"The earlier import of {self.earlier['file']!r} did not finish. Run it again too.")

    def _prepare(self, connection: Connection) -> None:
        """A label that the import starts gets unique, indexed ids. The schema of others is their owner's."""
        prepare(connection)
        indexed = connection.rows("SHOW INDEXES YIELD labelsOrTypes AS labels, properties")
        for nodes in self.nodes:
            new = nodes.ids and not nodes.existing.ids
            if new and {"labels": [nodes.label], "properties": [nodes.id_property]} not in indexed:
                unique = f"(n:{quoted(nodes.label)}) REQUIRE n.{quoted(nodes.id_property)} IS UNIQUE"
                create_schema(connection, f"CONSTRAINT IF NOT EXISTS FOR {unique}")

    def _commit(self, connection: Connection, work: Callable[[Tx, Any], Any] | None, rows: Any) -> Any:
        """One batch, or with none the end, provided that no other import has come between."""

        def batch(tx: Tx) -> tuple[Any, list[Record]]:
            lock(tx)
            if import_records(tx, self.model.node_label) != self.seen:
                raise _Overtaken
            run(
                tx,
                "MERGE (i:TardisImport {node_label: $record.node_label, relationship: $record.relationship}) "
                "SET i = $record",
                record=self.record | {"complete": work is None, "revision": uuid.uuid4().hex},
            )
            return work and work(tx, rows), import_records(tx, self.model.node_label)

        outcome, self.seen = connection.write(batch)
        return outcome


def _batches(steps: list[tuple[Callable[[Tx, Any], Any], Any]]) -> Iterator[tuple[Any, Any]]:
    for work, rows in steps:
        for first in range(0, len(rows), _BATCH):
            yield work, rows[first : first + _BATCH]


def _model(graph: TemporalGraph, analysis: Analysis, earlier: Record) -> Model:
    """Where the graph goes. Contacts that join an earlier import are stored as it was."""
    model = replace(Model.of(analysis), visits=graph.places is not None)
    given = analysis.given() | {"visits": model.visits}
    for name in ("id_property", "time_property", "end_property", "visits"):
        if name in earlier and given.get(name, earlier[name]) != earlier[name]:
            raise InputError(
                f"The earlier import under :{readable(model.node_label)} has {name} {earlier[name]!r}, and "
                f"this one {given[name]!r}. Use another {named('node_label')} or {named('relationship')}, or "
                f"swap it with {named('replace', True)}."
            )
        if name in earlier:
            model = replace(model, **{name: earlier[name]})
    if graph.end is not None and model.end_property is None:
        model = replace(model, end_property="end")
    if len({IMPORTED, *model.time_properties}) <= len(model.time_properties) or model.id_property == IMPORTED:
        raise InputError(
            f"{named('time_property')} and {named('end_property')} must differ, and no name may be {IMPORTED}."
        )
    return model
