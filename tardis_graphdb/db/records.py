"""This package's own nodes in a database: their format number, their schema, and the writers' lock."""

from collections.abc import Callable
from typing import Any

from ..errors import DatabaseError, InputError
from .connection import Connection
from .failures import Neo4jFailure
from .pages import Tx, run
from .times import native

FORMAT = 1
"""The version of everything that is stored. docs/storage.md describes it."""

WRITTEN_UNDER = "_tardis_label"
"""The property by which a result knows the relationships that it made. It holds the result's label."""

Record = dict[str, Any]
Guard = Callable[[Tx], object]

SCHEMA = {
    "tardis_lock": "CONSTRAINT tardis_lock IF NOT EXISTS FOR (n:TardisLock) REQUIRE n.name IS UNIQUE",
    "tardis_run_id": "INDEX tardis_run_id IF NOT EXISTS FOR (n:TardisRun) ON (n.id)",
    "tardis_run_label": "INDEX tardis_run_label IF NOT EXISTS FOR (n:TardisRun) ON (n.label)",
}


def require_known_format(record: Record, what: str) -> Record:
    """Refuse what a later version stored."""
    found = record.get("format", FORMAT)
    if type(found) is not int or found > FORMAT:
        raise DatabaseError(
            f"{what} is stored in format {found!r}, which is newer than format {FORMAT} of this version. "
            "Nothing was changed. Upgrade tardis-graphdb."
        )
    return record


def prepare(connection: Connection) -> None:
    """Create the schema that writers need, if it is missing."""
    present = {row["name"] for row in connection.rows("SHOW INDEXES YIELD name")}
    for name, definition in SCHEMA.items():
        if name not in present:
            create_schema(connection, definition)


def create_schema(connection: Connection, definition: str) -> None:
    """Create a constraint or an index, which another writer may be creating at the same moment."""
    try:
        connection.rows(f"CREATE {definition}", write=True)
    except Neo4jFailure as failure:
        if "AlreadyExists" not in failure.code:
            raise


def lock(tx: Tx) -> None:
    """Wait for other writers, and keep them waiting until this transaction ends.

    Taking a value under a uniqueness constraint locks it, even if its node is deleted again. So there is
    nothing to clean up after a crash, and writers cannot deadlock on the nodes that they share.
    """
    run(tx, "CREATE (n:TardisLock {name: 'write'}) DELETE n")


def lock_without_schema(tx: Tx) -> None:
    """As :func:`lock` where its constraint may be missing: such writers all touch the same node first."""
    run(
        tx,
        "MATCH (n) WITH min(id(n)) AS first MATCH (n) WHERE id(n) = first "
        "SET n._tardis_lock = true REMOVE n._tardis_lock",
    )


def import_records(tx: Tx, node_label: str, relationship: str | None = None) -> list[Record]:
    """What was imported under a node label, with one relationship type or with any."""
    found = run(
        tx,
        "MATCH (i:TardisImport {node_label: $label}) WHERE $type IS NULL OR i.relationship = $type "
        "RETURN properties(i) ORDER BY i.relationship",
        label=node_label,
        type=relationship,
    )
    return [require_known_format(native(row[0]), f"The import under {node_label!r}") for row in found]


def table_records(tx: Tx) -> list[Record]:
    """Which laboratory tables were imported, under which node labels."""
    found = run(tx, "MATCH (t:TardisTable) RETURN properties(t) ORDER BY t.node_label, t.table")
    return [require_known_format(row[0], f"The import of {row[0].get('table')}") for row in found]


def require_whole_table(tx: Tx, table: str) -> None:
    """Refuse to read the ``tests`` or the ``distances`` while an import of them is under way or cut short."""
    for record in table_records(tx):
        if record["table"] == table and not record["complete"]:
            raise InputError(
                f"The import of the {table} in {record['file']!r} has not finished. Wait for it, or run it again."
            )
