"""Find the server, and run transactions on it."""

import logging
import os
import random
import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Self, TypeVar

import neo4j
from neo4j import exceptions

from ..errors import InputError
from ..options.database import ConnectionOptions
from ..options.spelling import named
from .address import filled, printable, py2neo_settings, read_env_file
from .failures import (
    OLDEST_SERVER,
    Conflict,
    Neo4jFailure,
    OutOfMemory,
    Terminated,
    Unreachable,
    explained,
    lost,
)

__all__ = ["Connection", "Neo4jFailure", "OutOfMemory", "Unreachable", "open_connection"]

T = TypeVar("T")

# What the driver logs as it fails is said here in one line. Without a handler, Python would print both.
logging.getLogger("neo4j").addHandler(logging.NullHandler())

_CONNECT_SECONDS = 8
_RETRY_LOST_SECONDS, _RETRY_CONFLICT_SECONDS = 3, 30


class Connection:
    """One database on one server that is new enough. Threads may share it.

    ``local`` says that the server is the local Neo4j, which a large import may restart.

    ``enclosed`` says that this is a procedure's view of its caller's one open transaction. Then :meth:`read`,
    :meth:`write` and :meth:`rows` all run in that transaction, once, and nothing is committed. There is no
    :meth:`session`, no second thread and no schema change, and a statement that fails ends the call.
    """

    enclosed = False

    def __init__(self, driver: neo4j.Driver, database: str | None, address: str, *, owned: bool) -> None:
        self.local = False
        self.driver = driver
        self.database = database
        self.address = address
        self._owned = owned
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        self.version: tuple[int, ...] = ()
        try:
            self.version = self._checked_version()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the driver, unless it is the caller's."""
        if self._owned:
            self.driver.close()

    def forget_bookmarks(self) -> None:
        """Call this when the store was swapped: it counts its transactions afresh, so they would never be met."""
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()

    def reconnect(self) -> None:
        """Find the local Neo4j again, and start it if need be. It may have another port, or another store."""
        fresh, stale = _to_local(self.database), self.driver
        self.driver, self.address = fresh.driver, fresh.address
        self.forget_bookmarks()
        stale.close()

    @contextmanager
    def session(self, **config: Any) -> Iterator[neo4j.Session]:
        """A driver session without server notifications. Its errors come out as :class:`Neo4jFailure`."""
        config = {"notifications_min_severity": "OFF", "bookmark_manager": self._bookmarks, **config}
        try:
            with self.driver.session(database=self.database, **config) as session:
                yield session
        except (exceptions.Neo4jError, exceptions.DriverError) as error:
            failure = explained(error, self.address, self.database, has_answered=bool(self.version))
            if isinstance(failure, Terminated) and not self._answers():
                failure = lost(self.address)  # a server that shuts down terminates its transactions too
            raise failure from None

    def read(self, work: Callable[..., T], *args: object, **kwargs: object) -> T:
        """``work(tx, ...)`` in a transaction that cannot write. It may be run more than once."""
        return self._transact(neo4j.READ_ACCESS, lambda tx: work(tx, *args, **kwargs))

    def write(self, work: Callable[..., T], *args: object, **kwargs: object) -> T:
        """``work(tx, ...)`` in one transaction, rolled back if it raises. It may be run more than once."""
        return self._transact(neo4j.WRITE_ACCESS, lambda tx: work(tx, *args, **kwargs))

    def rows(
        self, cypher: str, parameters: Mapping[str, object] | None = None, *, write: bool = False
    ) -> list[dict[str, Any]]:
        """The records of one query, in a transaction of its own."""
        run = self.write if write else self.read
        return run(lambda tx: [dict(record) for record in tx.run(cypher, dict(parameters or {}))])

    def _transact(self, access: str, work: Callable[[neo4j.Transaction], T]) -> T:
        """Retry only what can succeed. The driver's own loop spends 30 s on a stopped or full server."""
        first_failure, pause = None, 0.02
        while True:
            try:
                with self.session(default_access_mode=access) as session, session.begin_transaction() as tx:
                    return work(tx)
            except (Conflict, Unreachable) as failure:
                patience = _RETRY_CONFLICT_SECONDS if isinstance(failure, Conflict) else _RETRY_LOST_SECONDS
                first_failure = first_failure or time.monotonic()
                if time.monotonic() + pause > first_failure + patience:
                    raise
                if isinstance(failure.__context__, exceptions.IncompleteCommit):
                    raise
            time.sleep(pause * random.uniform(0.5, 1))
            pause = min(2 * pause, 1)

    def _answers(self) -> bool:
        try:
            with self.driver.session(database=self.database) as session:
                session.run("RETURN 1").consume()
        except (exceptions.Neo4jError, exceptions.DriverError):
            return False
        return True

    def _checked_version(self) -> tuple[int, ...]:
        # Servers before 5.7 refuse a session that turns notifications off.
        with self.session(notifications_min_severity=None, default_access_mode=neo4j.READ_ACCESS) as session:
            components = session.run("CALL dbms.components() YIELD name, versions").values()
        text = next((versions[0] for name, versions in components if name == "Neo4j Kernel"), "unknown")
        version = tuple(map(int, re.findall(r"\d+", text)[:3]))
        if version < tuple(map(int, OLDEST_SERVER.split("."))):
            raise Neo4jFailure(
                f"Neo4j at {self.address} is version {text}, and {OLDEST_SERVER} or later is needed. "
                "Upgrade it, or export the contacts to a file."
            )
        return version


def open_connection(
    target: Any = None,
    *,
    options: ConnectionOptions | None = None,
    password: str | None = None,
    local: bool = False,
) -> Connection:
    """Connect to ``target``: a URI, a neo4j driver, which stays open, or a py2neo ``Graph``.

    Each setting comes from the arguments, else the env file, else ``NEO4J_*``. With no address anywhere, or
    with ``local``, the local Neo4j is used, and started if need be.
    """
    options = options or ConnectionOptions()
    if local:
        return _to_local(None)
    if isinstance(target, neo4j.Driver):
        return Connection(target, options.database, "the driver's address", owned=False)
    if hasattr(target, "service") and hasattr(target.service, "profile"):
        return _to_server(py2neo_settings(target) | filled({"NEO4J_DATABASE": options.database}))
    if target is not None and not isinstance(target, str):
        raise InputError(
            f"Cannot connect to a {type(target).__name__}. Give a URI, a neo4j driver or a py2neo Graph."
        )
    uri = options.uri if target is None else target
    if uri is not None and not uri.strip():
        raise InputError("The address is empty. Give one such as bolt://localhost:7687, or leave it out.")
    given = {
        "NEO4J_URI": uri,
        "NEO4J_USERNAME": options.user,
        "NEO4J_PASSWORD": password,
        "NEO4J_DATABASE": options.database,
    }
    from_file = read_env_file(options.env_file) if options.env_file is not None else {}
    settings = filled({name: os.environ.get(name) for name in given}) | from_file | filled(given)
    if "NEO4J_URI" in settings:
        return _to_server(settings)
    if options.env_file is not None:
        raise InputError(f"{options.env_file} has no line NEO4J_URI=…. Add one, or give {named('uri')}.")
    if options.user is not None or password is not None:
        raise InputError(
            f"A user or password was given, but no server. Give {named('uri')}, or set NEO4J_URI."
        )
    return _to_local(options.database)


def _to_local(database: str | None) -> Connection:
    from .server.local import LocalServer

    server = LocalServer()
    server.start()
    connection = _to_server(server.settings() | filled({"NEO4J_DATABASE": database}))
    connection.local = True
    return connection


def _to_server(settings: Mapping[str, str]) -> Connection:
    uri, password = settings["NEO4J_URI"].strip(), settings.get("NEO4J_PASSWORD")
    address = printable(uri)
    try:
        driver = neo4j.GraphDatabase.driver(
            uri.rstrip("/"),
            auth=(settings.get("NEO4J_USERNAME", "neo4j"), password) if password else None,
            connection_timeout=_CONNECT_SECONDS,
            connection_acquisition_timeout=_CONNECT_SECONDS,
            liveness_check_timeout=30,
            telemetry_disabled=True,
        )
    except (exceptions.ConfigurationError, ValueError):
        raise InputError(f"Leave out what follows the address {address}.") from None
    return Connection(driver, settings.get("NEO4J_DATABASE"), address, owned=True)
