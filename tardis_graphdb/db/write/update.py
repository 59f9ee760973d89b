"""Replace what is written under a label, or remove it."""

import hashlib
import json
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from ...errors import InputError, counted, some, warn
from ...options.analysis import Analysis
from ...options.spelling import named
from ...questions.result import Result
from ...runtime.progress import note
from ...version import __version__
from ..connection import Connection
from ..failures import Neo4jFailure
from ..model import Model
from ..names import quoted, readable
from ..nodes import Nodes, labels_in_use
from ..pages import Tx, keys_of, node_columns, run, value
from ..records import FORMAT, Guard, Record, create_schema, prepare
from ..runs import OWNED, SOLVE, current_runs, last_members, last_solution, prune
from ..saved import effective_model
from . import ownership
from .batches import Update, commit
from .changes import Changes
from .history import compared
from .marking import marks_of
from .marks import Marks

Finish = Callable[[Tx, str], object]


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
    marks = marks_of(result, analysis, partial(connection.read, effective_model))
    if not connection.enclosed:
        prepare(connection)
    done = commit(
        connection,
        lambda tx, apart: _Write(tx, marks, analysis.history, finish, apart),
        guard,
        "Writing back",
    )
    if marks.part == SOLVE:
        _index_sources(connection, marks.label, marks.model.node_labels)
    for warning in done.warnings:
        warn(warning)
    note(f"Wrote {marks.summary()} ({counted(done.changed, 'change')}).")
    return done.id


def clear(connection: Connection, label: str) -> int:
    """Remove everything that was written under a label, and return the number of changes."""
    quoted(label)
    done = commit(connection, lambda tx, apart: _Clear(tx, label, apart), None, "Clearing")
    if done.runs:
        _index_sources(connection, label, ())
    if done.strays.ids:
        warn(f"The label {label!r} stays on {some(done.strays.ids)}, where no run of tardis put it.")
    others = f" There are results under {some(done.others, 10)}: name one with {named('label')}."
    others *= bool(done.others)
    if done.runs:
        note(f"Cleared :{readable(label)} and its runs ({counted(done.changed, 'change')}).{others}")
    else:
        note(f"Nothing is written under :{readable(label)}.{others}")
    return done.changed


class _Write(Update):
    def __init__(self, tx: Tx, marks: Marks, history: int, finish: Finish | None, apart: bool) -> None:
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
        changes = Changes(tx, marks, held, strays.keys, apart=apart)
        self.warnings = _mind_missing(marks, changes)
        self.id, self.batches, self._replaces = str(uuid.uuid4()), changes.batches, bool(replaced)
        record = marks.facts | marks.model.names() | _held([held, marks.names()], marks.label)
        record |= {
            "format": FORMAT,
            "version": __version__,
            "id": self.id,
            "part": marks.part,
            "number": max((one["number"] for one in replaced), default=0) + 1,
            "current": True,
            "complete": False,
            "revision": self.revision,
            "options": json.dumps(marks.options, sort_keys=True),
            "missing": len(changes.missing),
            "warnings": [*marks.facts["warnings"], *self.warnings],
        }
        if marks.explanation is not None:
            before = last_solution(tx, marks.label) if replaced else None
            record |= compared(marks, changes.ids, before, changes.marked)
        if replaced:
            run(
                tx,
                "MATCH (r:TardisRun {label: $label}) WHERE r.part = $part AND r.current SET r.current = false "
                "WITH r WHERE NOT r.complete DETACH DELETE r",
                label=marks.label,
                part=marks.part,
            )
        cypher = "CREATE (r:TardisRun) SET r = $record, r.written = datetime() RETURN elementId(r)"
        self.claimed = [value(tx, cypher, record=record)]

    def finish(self, tx: Tx) -> None:
        label, part = self.marks.label, self.marks.part
        run(
            tx,
            "MATCH (r) WHERE elementId(r) = $run SET r += $names",
            run=self.claimed[0],
            names=self.marks.names() | {"complete": True, "revision": None},
        )
        if self._replaces:
            prune(tx, label, part, self.history)
        if self._then is not None:
            self._then(tx, self.id)


class _Clear(Update):
    def __init__(self, tx: Tx, label: str, apart: bool) -> None:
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
        self.batches = Changes(tx, None, _held(self.runs, label), self.strays.keys, apart=apart).batches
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


def _mind_missing(marks: Marks, changes: Changes) -> list[str]:
    """Refuse ids that may never have been this model's, and word a warning for the others that have no node."""
    tested = set(marks.tested) if changes.missing else set()
    strangers = [node for node in changes.missing if node in tested]
    gone = [node for node in changes.missing if node not in tested]
    if gone and (not marks.pulled or (changes.keys < 0).all()):
        raise InputError(
            f"No {marks.model.node_label!r} node has the {marks.model.id_property!r} {some(gone)}. Nothing "
            f"was written. Import the contacts first, or say where the nodes are: {named('node_label')}, "
            f"{named('id_property')}."
        )
    warnings = []
    if gone:
        warnings.append(
            f"{counted(len(gone), 'node')} left the database after the pull: {some(gone)}. "
            "The rest is written, but the answer is for the graph as it was. Run it again."
        )
    if strangers:
        warnings.append(
            f"{counted(len(strangers), 'tested person has', 'tested people have')} no node to write on: "
            f"{some(strangers)}. They count in the answer. Importing the tests gives each a node."
        )
    return warnings


def _held(runs: list[Record], label: str) -> Record:
    return {"label": label} | {kind: sorted({name for one in runs for name in one[kind]}) for kind in OWNED}


def _strays(tx: Tx, runs: list[Record]) -> Nodes:
    """The nodes to which somebody else has given a set's label, if more carry it than the set has members."""
    for held in runs:
        if held["part"] == SOLVE and held["complete"]:
            label, model = quoted(held["label"]), Model.stored(held)
            cypher = f"MATCH (r:TardisRun {{id: $id, label: $label}}) RETURN COUNT {{ (:{label}) }} > size(r.members)"
            if value(tx, cypher, id=held["id"], label=held["label"]):
                keys, [ids, inside] = node_columns(
                    tx, keys_of(tx, label), [model.id_of("n"), f"n:{model.label}"]
                )
                members = set(map(str, last_members(tx, held["label"]) or ()))
                at = [i for i, node in enumerate(ids) if not inside[i] or str(node) not in members]
                return Nodes(keys[at], [ids[i] for i in at])
    return Nodes(np.zeros(0, np.int64), [])


def _index_sources(connection: Connection, label: str, node_labels: Sequence[str]) -> None:
    """Keep an index on a set's source property for each of some node labels, and for no other.

    Queries are right without it, so nobody waits for it, and who may not change the schema goes without.
    """
    if connection.enclosed:
        return
    source = f"{label.lower()}_source"
    wanted = {
        "tardis_source_" + hashlib.sha256(f"{scope}\0{source}".encode()).hexdigest()[:16]: scope
        for scope in node_labels
    }
    with suppress(Neo4jFailure):
        listing = connection.rows("SHOW INDEXES YIELD name, properties")
        names = {row["name"] for row in listing if row["properties"] == [source]}
        for name in names - wanted.keys():
            if name.startswith("tardis_source_"):
                connection.rows(f"DROP INDEX {quoted(name)} IF EXISTS", write=True)
        for name in wanted.keys() - names:
            create_schema(
                connection,
                f"INDEX {name} IF NOT EXISTS FOR (n:{quoted(wanted[name])}) ON (n.{quoted(source)})",
            )
