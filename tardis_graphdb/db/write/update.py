"""Replace what is written under a label, or remove it, so that a crash leaves the old answer or the new one.

Everything happens in one transaction. Only if the server has too little memory for that is it done in
batches, under a run that says it is incomplete and owns both the old names and the new.
"""

import hashlib
import json
import math
import re
import uuid
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ...errors import DatabaseError, InputError, counted, some, warn
from ...options.analysis import Analysis
from ...options.spelling import named
from ...questions.result import Result
from ...runtime.progress import note, task
from ...version import __version__
from ..connection import Connection, Neo4jFailure, OutOfMemory
from ..names import quoted, readable
from ..nodes import Nodes, labels_in_use
from ..pages import Tx, run, value
from ..records import FORMAT, Guard, Record, create_schema, lock, prepare
from ..runs import OWNED, SOLVE, current_runs, last_members, prune
from ..values import uniform
from . import ownership
from .changes import Changes
from .marking import marks_of
from .marks import Marks

Finish = Callable[[Tx, str], Any]

_TRIES = 5
_BYTES_A_CHANGE = 1_000


class _Update:
    """One attempt, from the moment that it holds the lock. Subclasses set ``changes`` and ``claimed``."""

    changes: Changes
    claimed: list[str]
    """The element ids of the runs that are incomplete until :meth:`finish`."""

    def __init__(self) -> None:
        self.revision = uuid.uuid4().hex
        self.changed = 0

    def finish(self, tx: Tx) -> None:
        raise NotImplementedError

    def require_still_current(self, tx: Tx) -> None:
        cypher = "MATCH (r:TardisRun) WHERE elementId(r) IN $runs AND r.revision = $revision RETURN count(r)"
        if value(tx, cypher, runs=self.claimed, revision=self.revision) != len(self.claimed):
            raise DatabaseError("A later run has taken over this label, and its answer stands instead.")


def _held(runs: list[Record], label: str) -> Record:
    return {"label": label} | {kind: sorted({name for one in runs for name in one[kind]}) for kind in OWNED}


def _strays(tx: Tx, runs: list[Record]) -> Nodes:
    """The nodes to which somebody else has given a set's label, if more carry it than the set has members."""
    for held in runs:
        if held["part"] == SOLVE and held["complete"]:
            label = held["label"]
            cypher = f"MATCH (r:TardisRun {{label: $label, id: $id}}) RETURN COUNT {{ (:{quoted(label)}) }} > r.size"
            if value(tx, cypher, label=label, id=held["id"]):
                carriers = Nodes.read(tx, label, held["id_property"])
                members = set(map(str, last_members(tx, label) or ()))
                at = [i for i, node in enumerate(carriers.ids) if str(node) not in members]
                return Nodes(carriers.keys[at], [carriers.ids[i] for i in at])
    return Nodes(np.zeros(0, np.int64), [])


class _Write(_Update):
    def __init__(self, tx: Tx, marks: Marks, history: int, finish: Finish | None) -> None:
        super().__init__()
        self.marks, self.history, self._then = marks, history, finish
        runs = current_runs(tx)
        replaced = [one for one in runs if (one["label"], one["part"]) == (marks.label, marks.part)]
        held = _held(replaced, marks.label)
        ownership.check(tx, marks, held, [one for one in runs if one not in replaced])
        if (strays := _strays(tx, replaced)).ids:
            raise InputError(
                f"The label {marks.label!r} is on {counted(len(strays.ids), 'node')} that the last run did not "
                f"give it to: {some(strays.ids)}. Nothing was written. Remove it there, or choose another "
                f"{named('label')}."
            )
        self.changes = Changes(tx, marks, held, strays.keys)
        if (missing := self.changes.missing) and (not marks.pulled or (self.changes.keys < 0).all()):
            model = marks.model
            raise InputError(
                f"No {model.node_label!r} node has the {model.id_property!r} {some(missing)}. Nothing was "
                f"written. Import the contacts first, or say where the nodes are: {named('node_label')}, "
                f"{named('id_property')}."
            )
        self.id = str(uuid.uuid4())
        owned = _held([held, marks.names()], marks.label)
        number = max((one["number"] for one in replaced), default=0) + 1
        record = self._record(tx) | owned | {"number": number}
        run(
            tx,
            "MATCH (r:TardisRun {label: $label}) WHERE r.part = $part AND r.current SET r.current = false "
            "WITH r WHERE NOT r.complete DETACH DELETE r",
            label=marks.label,
            part=marks.part,
        )
        cypher = "CREATE (r:TardisRun) SET r = $record, r.written = datetime() RETURN elementId(r)"
        self.claimed = [value(tx, cypher, record=record)]

    def _record(self, tx: Tx) -> Record:
        marks = self.marks
        record = marks.facts | marks.model.names()
        record |= {
            "format": FORMAT,
            "version": __version__,
            "id": self.id,
            "part": marks.part,
            "current": True,
            "complete": False,
            "revision": self.revision,
            "options": json.dumps(marks.options, sort_keys=True),
            "missing": len(self.changes.missing),
        }
        if marks.part == SOLVE:
            members = [self.changes.ids[i] for i in marks.labels[marks.label].tolist()]
            before = last_members(tx, marks.label) or []
            old, new = set(map(str, before)), set(map(str, members))
            record["members"] = uniform(members)
            record["joined"] = uniform([node for node in members if str(node) not in old])
            record["left"] = [node for node in before if str(node) not in new]
        return record

    def finish(self, tx: Tx) -> None:
        run(
            tx,
            "MATCH (r) WHERE elementId(r) = $run SET r += $names, r.complete = true REMOVE r.revision",
            run=self.claimed[0],
            names=self.marks.names(),
        )
        prune(tx, self.marks.label, self.marks.part, self.history)
        if self._then is not None:
            self._then(tx, self.id)


class _Clear(_Update):
    def __init__(self, tx: Tx, label: str) -> None:
        super().__init__()
        runs = current_runs(tx)
        self.runs = [one for one in runs if one["label"] == label]
        self.runs = self.runs or [one for one in runs if one["part"] != SOLVE and one["labels"] == [label]]
        self.others = sorted({one["label"] for one in runs if one not in self.runs})
        if not self.runs and label in labels_in_use(tx):
            owner = next((one["label"] for one in runs if label in one["labels"]), None)
            raise InputError(
                f"The label {label!r} is part of the result under {owner!r}, which is cleared as a whole."
                if owner
                else f"No run of tardis wrote the label {label!r}, so it stays. Nothing was removed."
            )
        self.strays = _strays(tx, self.runs)
        self.changes = Changes(tx, None, _held(self.runs, label), self.strays.keys)
        self.claimed = value(
            tx,
            "MATCH (r:TardisRun) WHERE r.id IN $ids SET r.complete = false, r.revision = $revision "
            "RETURN collect(elementId(r))",
            ids=[one["id"] for one in self.runs],
            revision=self.revision,
        )

    def finish(self, tx: Tx) -> None:
        for one in self.runs:
            prune(tx, one["label"], one["part"], 0)


def _most_changes(connection: Connection) -> float:
    """How many changes surely fit in one transaction, as far as the server tells.

    Its own count of a transaction's memory is too low: left to that, it can run out of heap and hang.
    """
    with suppress(Neo4jFailure):
        for row in connection.rows("SHOW SETTINGS 'dbms.memory.transaction.total.max' YIELD value"):
            if size := re.fullmatch(r"([0-9.,]+)([KMGT])iB", row["value"] or ""):
                return float(size[1].replace(",", ".")) * 1024 ** " KMGT".index(size[2]) / _BYTES_A_CHANGE
    return math.inf


def _commit(connection: Connection, start: Callable[[Tx], Any], guard: Guard | None, doing: str) -> Any:
    """Carry out the update that ``start`` plans, and return it."""

    def locked(work: Callable[[Tx], Any]) -> Any:
        def transaction(tx: Tx) -> Any:
            # The lock comes first, so that a job's lease can still be renewed while its writer waits.
            lock(tx)
            if guard is not None:
                guard(tx)
            return work(tx)

        for _ in range(_TRIES - 1):
            try:
                return connection.write(transaction)
            except Neo4jFailure as failure:
                if not failure.code.endswith("EntityNotFound"):  # somebody deleted a node just now
                    raise
        return connection.write(transaction)

    most = _most_changes(connection)

    def whole(tx: Tx) -> _Update:
        update: _Update = start(tx)
        for batch in update.changes.batches:
            if update.changed > most:
                raise OutOfMemory("This is too large for one transaction.", "")
            update.changed += batch(tx)
        update.finish(tx)
        return update

    try:
        with task(doing):
            return locked(whole)
    except OutOfMemory:
        note(
            "This is too large for one transaction, so it goes in batches. Until the last, its run is incomplete."
        )
    update: _Update = locked(start)

    def continued(work: Callable[[Tx], Any]) -> Any:
        return locked(lambda tx: update.require_still_current(tx) or work(tx))  # type: ignore[func-returns-value]

    with task(doing, len(update.changes.batches)) as advance:
        for batch in update.changes.batches:
            update.changed += continued(batch)
            advance(1)
        continued(update.finish)
    return update


def _index_sources(connection: Connection, label: str, node_label: str | None) -> None:
    """Keep one index on a set's source property, or with no node label none.

    Queries are right without it, so a user who may not change the schema still gets the answer.
    """
    source = f"{label.lower()}_source"
    wanted = (
        node_label and "tardis_source_" + hashlib.sha256(f"{node_label}\0{source}".encode()).hexdigest()[:16]
    )
    with suppress(Neo4jFailure):
        listing = connection.rows("SHOW INDEXES YIELD name, properties")
        names = {row["name"] for row in listing if row["properties"] == [source]}
        for name in names - {wanted}:
            if name.startswith("tardis_source_"):
                connection.rows(f"DROP INDEX {quoted(name)} IF EXISTS", write=True)
        if node_label and wanted not in names:
            definition = f"INDEX {wanted} IF NOT EXISTS FOR (n:{quoted(node_label)}) ON (n.{quoted(source)})"
            create_schema(connection, definition)
            connection.rows("CALL db.awaitIndex($name, 60)", {"name": wanted})


def write(
    connection: Connection,
    result: Result,
    analysis: Analysis,
    *,
    guard: Guard | None = None,
    finish: Finish | None = None,
) -> str:
    """Write a result under the analysis's label, and return its run's id.

    ``guard(tx)`` runs before anything is changed in each transaction, and may raise to roll it back.
    ``finish(tx, run)`` runs at the end of the last one, with the run's id.
    """
    marks, history = marks_of(result, analysis), analysis.history
    prepare(connection)
    done: _Write = _commit(connection, lambda tx: _Write(tx, marks, history, finish), guard, "Writing back")
    if marks.part == SOLVE:
        _index_sources(connection, marks.label, marks.model.node_label)
    if missing := done.changes.missing:
        warn(
            f"{counted(len(missing), 'node')} left the database after the pull: {some(missing)}. "
            "The rest is written, but the answer is for the graph as it was. Run it again."
        )
    note(f"Wrote {marks.summary()} ({counted(done.changed, 'change')}).")
    return done.id


def clear(connection: Connection, label: str) -> int:
    """Remove everything that was written under a label, and return the number of changes."""
    quoted(label)
    done: _Clear = _commit(connection, lambda tx: _Clear(tx, label), None, "Clearing")
    if done.runs:
        _index_sources(connection, label, None)
    if done.strays.ids:
        warn(f"The label {label!r} stays on {some(done.strays.ids)}, where no run of tardis put it.")
    others = (
        f" There are results under {some(done.others, 10)}: name one with {named('label')}."
        if done.others
        else ""
    )
    if done.runs:
        note(f"Cleared :{readable(label)} and its runs ({counted(done.changed, 'change')}).{others}")
    else:
        note(f"Nothing is written under :{readable(label)}.{others}")
    return done.changed
