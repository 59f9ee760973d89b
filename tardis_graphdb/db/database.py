"""The public face of a Neo4j database."""

import dataclasses
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ..errors import InputError, counted, suggestion
from ..graph.selection import only_matching
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.database import ConnectionOptions, ImportOptions, ModelOptions, WriteOptions
from ..options.engine import ContactOptions
from ..options.files import FileOptions
from ..questions.result import Result, records
from ..runtime.progress import note
from . import library, nodes, runs
from .connection import Connection, open_connection
from .model import Model
from .pull.graph import pull
from .records import Guard, Record

if TYPE_CHECKING:
    from .load.importing import Imported
    from .write.update import Finish

_READING = {*ModelOptions.options(), *ContactOptions.options(), "directed", "skip_bad_rows", "threads"}
_WRITING = {*WriteOptions.options(), "node_label", "id_property", "relationship"} - {"write"}
_LOADING = {*_READING, *FileOptions.options(), *ImportOptions.options()} - {"query"}


class Database:
    """One Neo4j database, from :func:`connect`. Use it in a ``with`` block, or call :meth:`close`.

    Options have the names of the command line's, with underscores.
    """

    def __init__(self, connection: Connection, *, _local: bool = False) -> None:
        self._connection, self._local = connection, _local

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database at {self._connection.address}>"

    def close(self) -> None:
        """Close the connection. A driver that was given to :func:`connect` stays open."""
        self._connection.close()

    def pull(self, *, contact_properties: Iterable[str] = (), **options: Any) -> TemporalGraph:
        """Read the contacts into memory, with every property and label of their nodes.

        ``options`` say where the contacts are (``node_label``, ``relationship``, ``query``, …) and how to
        read them (``visits``, ``where``, ``directed``, ``timezone``, ``skip_bad_rows``). Name in
        ``contact_properties`` those that a later ``where`` will test.

        No relationship is dropped without an error or a warning. The read is not a snapshot: it may or may
        not see what others change meanwhile.
        """
        analysis = _analysis(options, _READING, "pull")
        extra = [contact_properties] if isinstance(contact_properties, str) else contact_properties
        graph = pull(self._connection, analysis, everything=True, extra=extra)
        if options.get("directed") is False:  # whatever an import recorded
            graph = dataclasses.replace(graph, directed=False)
        return only_matching(graph, analysis.conditions)

    def load(self, data: Any, *, replace: bool = False, **options: Any) -> "Imported":
        """Import a file, a data frame or a :class:`TemporalGraph`, and return the counts of what changed.

        Loading the same data again changes nothing. ``replace`` swaps what earlier imports made under the
        same node label and relationship type. Bad input is refused before anything is written. A load that
        is cut short leaves a part, which cannot be pulled until the load is repeated.
        """
        own = ImportOptions(replace=replace, place_label=options.pop("place_label", None))
        analysis = _analysis(options, _LOADING, "load")
        return self._load(*read_for_import(data, analysis), analysis, own)

    def write(self, result: Result, label: str | None = None, **options: Any) -> str:
        """Write a result of ``solve``, ``reach``, ``reach_sizes`` or ``maxmin``, and return its run's id.

        It replaces the last such result under ``label``, in one transaction if the server's memory allows.
        ``reach_labels=True`` also labels each member's reachability set, and ``history`` is the number of
        runs to keep. Nodes are found by id, under the ``node_label`` and ``id_property`` of the pull unless
        given. A label or property that is in use, and that no run wrote, is refused.
        """
        return self._write(result, _analysis(options | {"label": label}, _WRITING, "write"))

    def query(self, name_or_cypher: str, /, **parameters: Any) -> list[dict[str, Any]]:
        """Run a shipped query or any Cypher, which may write, and return its records.

        Times come as Python's own, nodes and relationships as their properties, and paths as lists of those.
        A shipped query also takes ``label``, and finds the model from that label's run.
        """
        return records(library.answer(self._connection, name_or_cypher, parameters))

    def clear(self, label: str = "TaRDiS") -> int:
        """Remove what was written under a label, with its runs, and return the number of changes."""
        from .write.update import clear

        return clear(self._connection, WriteOptions(label=label).label or "")

    def _pull(self, analysis: Analysis) -> TemporalGraph:
        """The graph with just the properties and labels that the analysis uses."""
        return pull(self._connection, analysis)

    def _load(
        self, graph: TemporalGraph, name: str, analysis: Analysis, options: ImportOptions
    ) -> "Imported":
        from .load.importing import load

        if options.place_label is not None and graph.places is None:
            raise InputError("--place-label only applies with --visits.")
        done = load(
            self._connection,
            only_matching(graph, analysis.conditions),
            analysis,
            options,
            name,
            local=self._local,
        )
        note(_import_summary(done, "contact" if graph.places is None else "visit", analysis.node_label))
        return done

    def _write(
        self, result: Any, analysis: Analysis, *, guard: Guard | None = None, on_run: "Finish | None" = None
    ) -> str:
        """Write under the analysis's label. See :func:`tardis_graphdb.db.write.write` for the callbacks."""
        from .write.marking import marks_of
        from .write.update import write

        return write(self._connection, marks_of(result, analysis), analysis.history, guard, on_run)

    def _last_members(self, label: str) -> list[Any] | None:
        return self._connection.read(runs.last_members, label)

    def _stored_run(self, label: str | None, which: int | str | None = None) -> Record:
        """A run's properties, by number or id, else the current one. ``options`` rebuilds its analysis."""
        return self._connection.read(runs.stored_run, label, which)

    def _node_properties(self, graph: TemporalGraph, ids: list[Any]) -> dict[Any, dict[str, Any]]:
        """The properties of some nodes of a pulled graph, by id, without those that this package wrote."""
        return self._connection.read(_own_properties, graph.origin, ids)


def _own_properties(tx: Any, model: Model, ids: list[Any]) -> dict[Any, dict[str, Any]]:
    written = {name for one in runs.current_runs(tx) for name in one["properties"]}
    return nodes.described(tx, model, ids, written)


def _analysis(options: Mapping[str, Any], allowed: set[str], method: str) -> Analysis:
    for name in options:
        if name not in allowed:
            hint = " Give it to the analysis." if name in Analysis.options() else suggestion(name, allowed)
            raise InputError(f"Database.{method} has no option {name!r}.{hint}")
    return Analysis(**options)


def read_for_import(data: Any, analysis: Analysis) -> tuple[TemporalGraph, str]:
    """The graph to import, and what to call it. A file's folder stays out of the database."""
    if isinstance(data, TemporalGraph):
        return data, "a graph"
    from ..files.contacts import read_graph

    name = Path(data).name if isinstance(data, str | os.PathLike) else "a table"
    return read_graph(data, analysis, all_columns=True), name


def _import_summary(done: "Imported", row: str, label: str) -> str:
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


def open_database(options: ConnectionOptions, target: Any = None, password: str | None = None) -> Database:
    addresses = (target, options.uri, options.env_file, os.environ.get("NEO4J_URI") or None)
    connection = open_connection(target, options=options, password=password)
    return Database(connection, _local=all(address is None for address in addresses))


def connect(
    target: Any = None,
    *,
    user: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: str | os.PathLike[str] | None = None,
) -> Database:
    """Connect to Neo4j by a URI, a neo4j driver, which is left open, or a py2neo ``Graph``.

    What is not given comes from ``env_file``, else from ``NEO4J_URI``, ``NEO4J_USERNAME``, ``NEO4J_PASSWORD``
    and ``NEO4J_DATABASE``. With no address anywhere, the local Neo4j is used, and started if need be.
    """
    options = ConnectionOptions.from_options({"user": user, "database": database, "env_file": env_file})
    return open_database(options, target, password)
