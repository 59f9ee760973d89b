"""From a :class:`TemporalGraph` to Neo4j.

An import compares the graph with the database and makes up the difference, in batches. So doing it again
changes nothing, and finishes one that was cut short. Until then its records are incomplete, and pulls refuse.
"""

import hashlib
import os
import random
import time
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...errors import DatabaseError, InputError, counted, muted, some, warn
from ...files.contacts import read_graph
from ...files.laboratory import read_distances, read_tests
from ...graph.arrays import with_nodes
from ...graph.problem import in_timezone
from ...graph.selection import only_matching
from ...graph.temporal import TemporalGraph
from ...options.analysis import Analysis
from ...options.evidence import stored_under
from ...options.files import FileOptions
from ...options.spelling import named
from ...options.values import Tables
from ...runtime.progress import note, task
from ..connection import Connection
from ..failures import Neo4jFailure
from ..model import Model
from ..names import quoted
from ..pages import Tx, run
from ..pull.graph import pull
from ..records import Record, create_schema, lock, prepare
from ..saved import Catalogue
from . import offline
from .plan import TABLES, Plan, Step, records_under
from .target import require_importable, under_saved_model

BATCH = 20_000
_TRIES = 10


@dataclass(frozen=True)
class Imported:
    """What the imported data holds, and what had to change for it.

    Attributes:
        nodes: How many nodes the data has, without places and tests.
        contacts: How many distinct contacts or visits it has.
        nodes_created: The people and places that were new.
        nodes_updated: Those whose properties changed.
        nodes_deleted: Those that ``replace`` removed.
        contacts_created: The contacts that were new.
        contacts_deleted: Those that ``replace`` removed.
        tests: How many distinct conclusive tests it has.
        tests_created: The tests that were new.
        tests_deleted: Those that ``replace`` removed.
        distances: How many pairs of people it gives a distance.
        distances_created: The distances that were new or changed.
        distances_deleted: Those that were removed or changed.
    """

    nodes: int
    contacts: int
    nodes_created: int
    nodes_updated: int
    nodes_deleted: int
    contacts_created: int
    contacts_deleted: int
    tests: int = 0
    tests_created: int = 0
    tests_deleted: int = 0
    distances: int = 0
    distances_created: int = 0
    distances_deleted: int = 0


class _Overtaken(Exception):
    """Another import has changed the data set since this one compared it."""


def read_for_import(
    data: Tables | TemporalGraph | None, analysis: Analysis
) -> tuple[TemporalGraph | None, str]:
    """The graph to import, if there is one, and what to call it."""
    for table in TABLES:
        if stored_under(source := getattr(analysis, table)) is not None:
            raise InputError(f"{named(table, source)} is in Neo4j already. To import {table}, give a table.")
    if data is None:
        if analysis.tests is None and analysis.distances is None:
            raise InputError(
                f"There is nothing to import. Give contacts, {named('tests')} or {named('distances')}."
            )
        if analysis.nodes is not None:
            raise InputError(f"{named('nodes')} is imported with its contacts. Give those too.")
        return None, ""
    if isinstance(data, TemporalGraph):
        tables = analysis.tests is not None or analysis.distances is not None
        idle = [name for name in FileOptions.options() if name in analysis.given()]
        if idle := [
            name for name in idle if not tables or name in ("source", "target", "time", "end", "nodes")
        ]:
            warn(f"{named(idle[0])} is for reading a table, and is ignored for a graph.")
        return data, "a graph"
    return read_graph(data, analysis, all_columns=True), _name(data)


def _name(source: object) -> str:
    """A file's folder stays out of the database."""
    if isinstance(source, list | tuple) and all(isinstance(one, str | os.PathLike) for one in source):
        return ", ".join(map(_name, source)) or "a table"
    return Path(source).name if isinstance(source, str | os.PathLike) else "a table"


def load(connection: Connection, graph: TemporalGraph | None, name: str, analysis: Analysis) -> Imported:
    """Import a graph, which messages call ``name``, with its tests and distances and those of the analysis.

    Without a graph, they join the contacts that are there. Nothing is written unless all of it can be.
    """
    names = {} if graph is None else {"contacts": name}
    if graph is None:
        with muted():
            graph = pull(
                connection, replace(analysis, tests=None, distances=None, strain=None, time_format=None)
            )
        assert isinstance(graph.origin, Model)
        model, graph = graph.origin, replace(graph, node_properties={}, node_labels={})
        graph = replace(graph, tests=None, distances=None)
    else:
        analysis = under_saved_model(connection.read(Catalogue.read).saved, analysis, graph)
        model, graph = Model.of(analysis), _storable(graph, analysis)
    require_importable(model, contacts=bool(names))
    graph = _with_tables(graph, analysis)
    names |= {table: _name(getattr(analysis, table)) for table in TABLES if getattr(graph, table) is not None}
    label = model.node_labels[0]
    for _ in range(_TRIES):
        with task("Comparing with the database"):
            plan = connection.read(Plan, graph, model, analysis, names)
        try:
            done = _apply(connection, plan)
            note(_summary(done, plan, "contact" if graph.places is None else "visit"))
            return done
        except _Overtaken:
            note(f"Waiting for another import under {label!r}.")
            seen = None
            while seen != (seen := connection.read(records_under, label)):
                time.sleep(random.uniform(1, 3))
    raise DatabaseError(f"Other imports keep changing {label!r}. Run this again when they end.")


def _with_tables(graph: TemporalGraph, analysis: Analysis) -> TemporalGraph:
    if analysis.tests is not None:
        # Samples are only looked for beside distances, and a later import may bring those.
        tests = read_tests(analysis.tests, replace(analysis, distances=()), graph)
        graph = with_nodes(replace(graph, tests=tests), tests.tested)
    if analysis.distances is not None:
        graph = replace(graph, distances=read_distances(analysis.distances, analysis, graph))
    return graph


def _storable(graph: TemporalGraph, analysis: Analysis) -> TemporalGraph:
    """The contacts that the options keep, in their zone."""
    if analysis.place_label is not None and graph.places is None:
        raise InputError(f"{named('place_label')} only applies with {named('visits', True)}.")
    graph = only_matching(in_timezone(graph, analysis.timezone), analysis.conditions)
    if graph.axis.timezone != "UTC":
        graph = replace(graph, axis=replace(graph.axis, zoned=True))
    if len(set(map(str, graph.ids))) < len(graph):
        raise InputError(
            "Some ids differ only in type, as 17 and '17' do, and would become one node. Rename them."
        )
    if graph.node_labels:
        warn(f"Node labels are not imported: {some(list(graph.node_labels))}. Set them in Cypher.")
    if graph.standing is not None and len(graph.standing):
        warn(
            f"{counted(len(graph.standing), 'standing contact')} will not be imported. Create them in Cypher."
        )
    return graph


def _apply(connection: Connection, plan: Plan) -> Imported:
    contacts, tests, distances = plan.contacts, plan.tests, plan.distances
    created = sum(len(nodes.missing) for nodes in plan.nodes)
    filled = False
    if contacts is not None and connection.local and not plan.seen:
        filled = offline.fill(
            connection, plan.nodes, contacts, plan.record | _state(complete=not plan.tables)
        )
    steps = plan.steps(contacts_too=not filled)
    total, retired = sum(len(step.rows) for step in steps), np.zeros(2, int)
    if filled and not plan.tables:
        _constrain_ids(connection, plan)
    elif total or not plan.settled:
        if filled:
            plan.seen = connection.read(records_under, plan.label)
        prepare(connection)
        _constrain_ids(connection, plan)
        with task("Importing", total) as advance:
            for batch in batches(steps):
                retired += _commit(connection, plan, batch) or 0
                advance(len(batch.rows))
        _commit(connection, plan, None)
    if contacts is not None:
        _index_times(connection, contacts.model)
    plan.warn(staying=int(retired[1]))
    counts = {"contacts": 0, "contacts_created": 0, "contacts_deleted": 0}
    for name, part in (("contacts", contacts), ("tests", tests), ("distances", distances)):
        if part is not None:
            counts |= {
                name: part.distinct,
                f"{name}_created": len(part.missing),
                f"{name}_deleted": len(part.obsolete),
            }
    return Imported(
        nodes=len(plan.nodes[0].ids),
        nodes_created=created,
        nodes_updated=sum(len(nodes.updates) for nodes in plan.nodes),
        nodes_deleted=int(retired[0]),
        **counts,
    )


def batches(steps: list[Step]) -> Iterator[Step]:
    """Each step in parts that fit in a transaction."""
    for work, rows in steps:
        for first in range(0, len(rows), BATCH):
            yield Step(work, rows[first : first + BATCH])


def _commit(connection: Connection, plan: Plan, batch: Step | None) -> tuple[int, int] | None:
    """One batch, or with none the end, provided that no other import has come between."""

    def transaction(tx: Tx) -> tuple[tuple[int, int] | None, list[Record]]:
        lock(tx)
        if records_under(tx, plan.label) != plan.seen:
            raise _Overtaken
        state = _state(complete=batch is None)
        if plan.contacts is not None:
            node = "(i:TardisImport {node_label: $record.node_label, relationship: $record.relationship})"
            run(tx, f"MERGE {node} SET i = $record", record=plan.record | state)
        for record in plan.tables:
            node = "(t:TardisTable {node_label: $record.node_label, table: $record.table})"
            gone = batch is None and record["table"] not in plan.names
            run(tx, f"MERGE {node} {'DELETE t' if gone else 'SET t = $record'}", record=record | state)
        return batch and batch.work(tx, batch.rows), records_under(tx, plan.label)

    outcome, plan.seen = connection.write(transaction)
    return outcome


def _state(*, complete: bool) -> Record:
    return {"complete": complete, "revision": uuid.uuid4().hex}


def _constrain_ids(connection: Connection, plan: Plan) -> None:
    """A label that the import starts gets unique, indexed ids. The schema of others is their owner's."""
    indexed = connection.rows("SHOW INDEXES YIELD labelsOrTypes AS labels, properties")
    for nodes in plan.nodes:
        new = nodes.ids and not nodes.existing.ids
        if new and {"labels": [nodes.label], "properties": [nodes.id_property]} not in indexed:
            unique = f"(n:{quoted(nodes.label)}) REQUIRE n.{quoted(nodes.id_property)} IS UNIQUE"
            create_schema(connection, f"CONSTRAINT IF NOT EXISTS FOR {unique}")


def _index_times(connection: Connection, model: Model) -> None:
    """Let a window be read alone. The server builds the index by itself, and pulls are right without it."""
    pattern = f"()-[r:{model.type}]-() ON (r.{quoted(model.time_properties[0])})"
    name = "tardis_time_" + hashlib.sha256(pattern.encode()).hexdigest()[:16]
    with suppress(Neo4jFailure):
        create_schema(connection, f"RANGE INDEX {name} IF NOT EXISTS FOR {pattern}")


def _summary(done: Imported, plan: Plan, row: str) -> str:
    nouns = {"nodes": "node", "contacts": "relationship", "tests": "test", "distances": "distance"}
    said = []
    for verb in ("created", "updated", "deleted"):
        counts = [
            counted(n, noun) for name, noun in nouns.items() if (n := getattr(done, f"{name}_{verb}", 0))
        ]
        said += [f"{verb} {_listed(counts)}"] if counts else []
    held = [counted(done.nodes, f"{plan.label!r} node"), counted(done.contacts, f"distinct {row}")]
    held *= plan.contacts is not None
    held += [counted(getattr(done, table), nouns[table]) for table in TABLES if table in plan.names]
    return f"Imported {_listed(held)}: {'; '.join(said) or 'all were there already'}."


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
