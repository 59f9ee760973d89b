"""Fill the local Neo4j's empty database with Neo4j's offline importer, which is faster for millions of rows.

The new store is built beside the running server, and takes the empty one's place during a restart. It holds
just what an ordinary import would have written. Data that its CSV cannot carry exactly goes the ordinary way.
"""

import os
import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import accumulate
from pathlib import Path

import polars as pl
from filelock import FileLock

from ...errors import DatabaseError
from ...runtime.progress import task
from ..connection import Connection
from ..names import IMPORTED
from ..records import Record
from ..server import jars
from ..server.classes import Archive
from ..server.local import LocalServer
from ..server.settings import java_command
from ..times import DATE, NUMBER, ZONED, stored_type
from .contacts import ContactPlan
from .nodes import NodePlan

LEAST_CONTACTS = 500_000
"""Below this, the restart costs about what the importer saves."""

_LONG_RUN = 5_000_000
_PLAIN = re.compile(r"\w+( \w+)*")
_TYPES = {str: "string", int: "long", float: "double", bool: "boolean", date: "date"}


class _Unsuitable(Exception):
    """The importer's CSV cannot carry this data exactly."""


def fill(connection: Connection, nodes: list[NodePlan], contacts: ContactPlan, record: Record) -> bool:
    """Carry out an import's plans and store its record, all at once, or do nothing and return False."""
    if len(contacts.missing) < LEAST_CONTACTS or not _is_empty(connection):
        return False
    # A node's key is its row's number, which saves the importer a look-up for both ends of every contact.
    firsts = list(accumulate((len(plan.ids) for plan in nodes), initial=0))
    try:
        tables = [("nodes", _plain(plan.label), _nodes(plan, firsts[i])) for i, plan in enumerate(nodes)]
        tables.append(("nodes", "TardisImport", _record(record).with_row_index(":ID", firsts[-1])))
        tables.append(
            ("relationships", _plain(contacts.model.relationships[0]), _contacts(contacts, firsts[-2]))
        )
    except _Unsuitable:
        return False
    server = LocalServer()
    home = server.folder / "incoming"
    with FileLock(server.folder / "incoming.lock"):
        shutil.rmtree(home, ignore_errors=True)
        try:
            with task("Building the database"):
                _build(server, home, tables)
            filled = _is_empty(connection) and server.adopt(home / "data")
        finally:
            shutil.rmtree(home, ignore_errors=True)
    connection.forget_bookmarks()
    return filled


def _is_empty(connection: Connection) -> bool:
    """Whether there is nothing to lose: no node, and no schema but what writers create for themselves."""
    indexes = connection.rows("SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP'")
    ours = all(row["name"].startswith("tardis_") for row in indexes)
    return ours and not connection.rows("MATCH (n) RETURN 1 LIMIT 1")


def _plain(name: str) -> str:
    if not _PLAIN.fullmatch(name):
        raise _Unsuitable
    return name


def _table(columns: Mapping[str, list[object]]) -> pl.DataFrame:
    """Columns under the importer's typed headers."""
    typed = {}
    for name, cells in columns.items():
        kind, *others = set(map(type, cells)) - {type(None)} or {str}
        if others or kind not in _TYPES:
            raise _Unsuitable
        series = pl.Series(cells, dtype=pl.DataType.from_python(kind))
        if (kind is str and series.str.contains(r"^$|[\x00-\x1f]").any()) or (
            kind is float and series.is_infinite().any()
        ):
            raise _Unsuitable
        typed[f"{_plain(name)}:{_TYPES[kind]}"] = series
    return pl.DataFrame(typed)


def _record(record: Record) -> pl.DataFrame:
    lists = {name: value for name, value in record.items() if isinstance(value, list)}
    table = _table({name: [value] for name, value in record.items() if name not in lists})
    return table.with_columns(
        pl.lit(";".join(map(_plain, names))).alias(f"{name}:string[]") for name, names in lists.items()
    )


def _nodes(plan: NodePlan, first: int) -> pl.DataFrame:
    columns = dict(sorted({**plan.columns, plan.id_property: plan.ids}.items()))
    table = _table(columns)
    names = [
        pl.when(cells.is_not_null()).then(pl.lit(name)) for name, cells in zip(columns, table, strict=True)
    ]
    marks = pl.concat_str(names, separator=";", ignore_nulls=True).alias(f"{IMPORTED}:string[]")
    return table.with_columns(marks).with_row_index(":ID", first)


def _contacts(plan: ContactPlan, first_target: int) -> pl.DataFrame:
    rows, kind = plan.missing, stored_type(plan.axis)
    if kind is ZONED and plan.axis.timezone != "UTC":
        raise _Unsuitable
    columns = {":START_ID": rows["source"], ":END_ID": rows["target"] + first_target}
    for i, name in enumerate(plan.model.time_properties):
        times = rows[f"t{i}"]
        if kind is NUMBER:
            form = "double" if times.dtype.is_float() else "long"
        elif kind is DATE:
            form, times = "date", times.cast(pl.Date)
        else:
            form = "datetime" if kind is ZONED else "localdatetime"
            times = times.cast(pl.Datetime("us")).dt.to_string(
                "%Y-%m-%dT%H:%M:%S%.6f" + "Z" * (kind is ZONED)
            )
        columns[f"{_plain(name)}:{form}"] = times
    columns |= {column.name: column.gather(rows["row"]) for column in _table(plan.columns)}
    return pl.DataFrame(columns).with_columns(pl.lit(True).alias(f"{IMPORTED}:boolean"))


def admin(server: LocalServer, home: Path, *arguments: str, flags: Sequence[str] = ()) -> None:
    """Run Neo4j's administration tool, in the server's version, on the data under another ``home``."""
    (home / "conf").mkdir(parents=True, exist_ok=True)
    (home / "conf" / "neo4j.conf").write_text("db.tx_log.preallocate=false\n")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
    environment |= {"NEO4J_HOME": str(home), "NEO4J_CONF": str(home / "conf")}
    lib = jars.fetch(str(server.status()["version"]))
    command = [
        *java_command(lib),
        *Archive(lib).options(),
        "-Xmx1g",
        *flags,
        "org.neo4j.cli.AdminTool",
        *arguments,
    ]
    done = subprocess.run(
        command, cwd=home, env=environment, stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    if done.returncode:
        lines = done.stderr.decode(errors="replace").splitlines()
        said = [line for line in lines if line.strip("- ") and not line.startswith(("\t", "WARNING"))]
        reason = " ".join(said[-2:])[:300] or "it gave no reason"
        raise DatabaseError(
            f"Neo4j's offline tool failed, and nothing was changed: {reason}. "
            f"Check that there is space on the disk that holds {server.home}."
        )


def _build(server: LocalServer, home: Path, tables: list[tuple[str, str, pl.DataFrame]]) -> None:
    home.mkdir()
    for i, (_, _, table) in enumerate(tables):
        table.write_csv(home / f"{i}.csv", quote_style="non_numeric")
    tables_given = [f"--{kind}={name}=./{i}.csv" for i, (kind, name, _) in enumerate(tables)]
    options = ["--id-type=actual", "--bad-tolerance=0", "--normalize-types=false"]
    # In a short run, Java's optimising compiler and concurrent collector take more than they give.
    flags = ["-XX:TieredStopAtLevel=1", "-XX:+NeverActAsServerClassMachine"] * (
        len(tables[-1][2]) < _LONG_RUN
    )
    admin(server, home, "database", "import", "full", *options, *tables_given, "--", "neo4j", flags=flags)
