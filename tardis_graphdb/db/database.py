"""The public face of a Neo4j database."""

from collections.abc import Iterable
from typing import Any, Self

from ..graph.selection import only_matching
from ..graph.temporal import TemporalGraph
from ..options.analysis import Analysis
from ..options.commands import CONTACTS, without
from ..options.database import ConnectionOptions, ImportOptions, ModelOptions, WriteOptions
from ..options.evidence import LaboratoryOptions
from ..options.files import FileOptions
from ..options.keywords import takes
from ..options.values import FilePath, Tables
from ..questions.asking import with_laboratory
from ..questions.result import Result, records
from . import library
from .connection import Connection, open_connection
from .load.importing import Imported, load, read_for_import
from .pull.graph import pull

_LABORATORY = tuple(LaboratoryOptions.options())
_READING = (*ModelOptions.options(), *CONTACTS, "directed", "skip_bad_rows", "threads")
_UNSTORED = ("query", "standing", "event_label")


class Database:
    """One Neo4j database, from :func:`connect`. Use it in a ``with`` block, or call :meth:`close`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database at {self._connection.address}>"

    def close(self) -> None:
        """Close the connection. A driver that was given to :func:`connect` stays open.

        >>> connect().close()
        """
        self._connection.close()

    @takes([*_READING, "time_format", "time_unit", *_LABORATORY])
    def pull(self, *, contact_properties: Iterable[str] = (), options: Analysis) -> TemporalGraph:
        """Read the contacts into memory, with every property and label of their nodes.

        Options that are left out come from the saved model, else from what an import recorded.

        No relationship is dropped without an error or a warning. The read is not a snapshot: it may or may
        not see what others change meanwhile.

        Args:
            contact_properties: The relationships' properties that a later ``where`` will test.

        >>> with connect() as db:
        ...     _ = db.query("CREATE (:Cow {tag: 1})-[:MET {time: 5}]->(:Cow {tag: 2})")
        ...     db.pull(node_label="Cow", id_property="tag", relationship="MET")
        <TemporalGraph: 2 nodes, 1 contact, integer times>
        """
        extra = [contact_properties] if isinstance(contact_properties, str) else contact_properties
        graph = pull(self._connection, options, everything=True, extra=extra)
        return with_laboratory(only_matching(graph, options.conditions), options)

    @takes([*ImportOptions.options(), *FileOptions.options(), *without(_READING, *_UNSTORED), *_LABORATORY])
    def load(self, data: Tables | TemporalGraph | None = None, *, options: Analysis) -> Imported:
        """Import contacts, tests and distances, and return the counts of what changed.

        Loading the same data again changes nothing. Bad input is refused before anything is written. A load that
        is cut short leaves a part, which cannot be pulled until the load is repeated.

        Args:
            data: A file's path, a pandas or polars frame, a list of those, or a graph. Leave it out for
                only tests or distances.

        >>> with connect() as db:
        ...     db.load(TemporalGraph.from_contacts([("a", "b", 1)])).contacts_created
        1
        """
        return load(self._connection, *read_for_import(data, options), options)

    @takes([*without(WriteOptions.options(), "write"), "node_label", "id_property", "relationship"])
    def write(self, result: Result, label: str | None = None, *, options: Analysis) -> str:
        """Write a result as labels and properties, and return its run's id.

        It replaces the last such result under ``label``, in one transaction if the server's memory allows.
        Nodes are found by id, under the ``node_label`` and ``id_property`` of the pull unless given. A label or
        property that is in use, and that no run wrote, is refused.

        Args:
            result: A result of ``solve``, ``reach``, ``reach_sizes`` or ``maxmin``.

        >>> import tardis_graphdb as tg
        >>> with connect() as db:
        ...     _ = db.load(TemporalGraph.from_contacts([("a", "b", 1)], directed=True))
        ...     run = db.write(tg.solve(db.pull()), "First")
        ...     db.query("MATCH (n:First) RETURN n.id AS id")
        [{'id': 'a'}]
        """
        from .write.update import write

        return write(self._connection, result, options)

    def query(self, name_or_cypher: str, /, **parameters: object) -> list[dict[str, Any]]:
        """Run a shipped query or any Cypher, which may write, and return its records.

        Times come as Python's own, nodes and relationships as their properties, and paths as lists of those.

        Args:
            name_or_cypher: A shipped query's name, or Cypher.
            parameters: A value for each ``$name``. A shipped query also takes ``label``, and finds the model
                from that label's run.

        >>> with connect() as db:
        ...     db.query("RETURN $x + 1 AS y", x=1)
        [{'y': 2}]
        """
        return records(library.answer(self._connection, name_or_cypher, parameters))

    def clear(self, label: str = "TaRDiS") -> int:
        """Remove what was written under a label, with its runs, and return the number of changes.

        Args:
            label: The label that it was written under.

        >>> with connect() as db:
        ...     db.clear("Unused")
        0
        """
        from .write.update import clear

        return clear(self._connection, WriteOptions(label=label).label or "")


def connect(
    target: object = None,
    *,
    user: str | None = None,
    password: str | None = None,
    database: str | None = None,
    env_file: FilePath | None = None,
) -> Database:
    """Connect to Neo4j. With no address anywhere, the local Neo4j is used, and started if need be.

    What is not given comes from ``env_file``, else from ``NEO4J_URI``, ``NEO4J_USERNAME``, ``NEO4J_PASSWORD``
    and ``NEO4J_DATABASE``.

    Args:
        target: A URI, a neo4j driver, which is left open, or a py2neo ``Graph``.
        user: The user's name.
        password: The user's password.
        database: The database's name.
        env_file: A file of ``NEO4J_*`` settings, such as Aura's credentials.

    >>> with connect() as db:
    ...     db.query("RETURN 1 AS one")
    [{'one': 1}]
    """
    options = ConnectionOptions.from_options({"user": user, "database": database, "env_file": env_file})
    return Database(open_connection(target, options=options, password=password))
