"""Find the server, run transactions on it, and turn whatever goes wrong into one line."""

import io
import os
import random
import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar
from urllib.parse import urlsplit

import neo4j
from neo4j import exceptions

from ..errors import DatabaseError, InputError
from ..options.database import ConnectionOptions
from ..options.spelling import named

T = TypeVar("T")

OLDEST_SERVER = (5, 26)

_OLDEST = ".".join(map(str, OLDEST_SERVER))
_SCHEMES = [f"{base}{tls}" for base in ("bolt", "neo4j") for tls in ("", "+s", "+ssc")]
_CONNECT_SECONDS = 8
_RETRY_LOST_SECONDS, _RETRY_CONFLICT_SECONDS = 3, 30
_ENV_FILE_BYTES = 2**20


class Neo4jFailure(DatabaseError):
    """A request failed. ``code`` is Neo4j's status code, or empty if the server gave none."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class Unreachable(Neo4jFailure):
    """The server or the database does not answer now. It may later."""


class OutOfMemory(Neo4jFailure):
    """The transaction is too large for the server's memory."""


class _Conflict(Neo4jFailure):
    """The transaction was rolled back for another's sake, and can be run again."""


class Connection:
    """One database on one server that is new enough. Threads may share it.

    ``local`` says that the server is the local Neo4j, which a large import may restart.
    """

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

    @contextmanager
    def session(self, **config: Any) -> Iterator[neo4j.Session]:
        """A driver session without server notifications. Its errors come out as :class:`Neo4jFailure`."""
        config = {"notifications_min_severity": "OFF", "bookmark_manager": self._bookmarks, **config}
        try:
            with self.driver.session(database=self.database, **config) as session:
                yield session
        except (exceptions.Neo4jError, exceptions.DriverError) as error:
            raise self._explained(error) from None

    def read(self, work: Callable[..., T], *args: Any, **kwargs: Any) -> T:
        """``work(tx, ...)`` in a transaction that cannot write. It may be run more than once."""
        return self._transact(neo4j.READ_ACCESS, lambda tx: work(tx, *args, **kwargs))

    def write(self, work: Callable[..., T], *args: Any, **kwargs: Any) -> T:
        """``work(tx, ...)`` in one transaction, rolled back if it raises. It may be run more than once."""
        return self._transact(neo4j.WRITE_ACCESS, lambda tx: work(tx, *args, **kwargs))

    def rows(
        self, cypher: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False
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
            except (_Conflict, Unreachable) as failure:
                patience = _RETRY_CONFLICT_SECONDS if isinstance(failure, _Conflict) else _RETRY_LOST_SECONDS
                first_failure = first_failure or time.monotonic()
                if time.monotonic() + pause > first_failure + patience:
                    raise
                if isinstance(failure.__context__, exceptions.IncompleteCommit):
                    raise
            time.sleep(pause * random.uniform(0.5, 1))
            pause = min(2 * pause, 1)

    def _checked_version(self) -> tuple[int, ...]:
        # Servers before 5.7 refuse a session that turns notifications off.
        with self.session(notifications_min_severity=None, default_access_mode=neo4j.READ_ACCESS) as session:
            components = session.run("CALL dbms.components() YIELD name, versions").values()
        text = next((versions[0] for name, versions in components if name == "Neo4j Kernel"), "unknown")
        version = tuple(map(int, re.findall(r"\d+", text)[:3]))
        if version < OLDEST_SERVER:
            raise Neo4jFailure(
                f"Neo4j at {self.address} is version {text}, and {_OLDEST} or later is needed. "
                "Upgrade it, or export the contacts to a file."
            )
        return version

    def _explained(self, error: Exception) -> Neo4jFailure:
        server = f"Neo4j at {self.address}"
        code = getattr(error, "code", None) or ""
        text = (error.message or "") if isinstance(error, exceptions.Neo4jError) else str(error)
        said = (text.strip().splitlines() or [type(error).__name__])[0].rstrip(" .")
        if isinstance(error, exceptions.AuthError) or code.endswith("AuthenticationRateLimit"):
            wait = " It takes no more tries for a few seconds." if code.endswith("RateLimit") else ""
            return Neo4jFailure(
                f"{server} refused the user name or password. Check {named('user')} and NEO4J_PASSWORD, "
                f"or the {named('env_file')}.{wait}",
                code,
            )
        if code.endswith("DatabaseNotFound"):
            return Neo4jFailure(
                f"{server} has no database {self.database!r}. Check {named('database')} or NEO4J_DATABASE.",
                code,
            )
        if "OutOfMemory" in code or "MemoryLimit" in code:
            return OutOfMemory(
                f"{server} has too little memory for this transaction. Give it a larger heap "
                "(for the local Neo4j, set TARDIS_NEO4J_HEAP and restart it).",
                code,
            )
        if code.startswith("Neo.DatabaseError") and re.search(_CANNOT_WRITE, f"{code} {text}"):
            return Neo4jFailure(
                f"{server} cannot write to its disk, which is probably full. Free some space there, "
                "restart it, and run this again.",
                code,
            )
        if isinstance(error, exceptions.IncompleteCommit):
            return Unreachable(
                f"{server} went away during a commit, so all of that change was saved or none of it. "
                "Run this again when it is back."
            )
        if isinstance(error, _LOST) or code.endswith(("DatabaseUnavailable", "Transaction.Terminated")):
            return Unreachable(self._silence(error, said), code)
        if isinstance(error, exceptions.UnsupportedServerProduct):
            return Neo4jFailure(
                f"What answers at {self.address} is not Neo4j {_OLDEST} or later. "
                "Check the address and its Bolt port, or upgrade the server."
            )
        retryable = isinstance(error, exceptions.Neo4jError) and error.is_retryable()
        return (_Conflict if retryable else Neo4jFailure)(f"Neo4j refused the request: {said}.", code)

    def _silence(self, error: Exception, said: str) -> str:
        if self.version:
            return f"Lost the connection to Neo4j at {self.address}. Check that it is running, and run this again."
        if isinstance(error, exceptions.Neo4jError):
            return f"Neo4j at {self.address} is not ready: {said}. Wait, or see its log."
        causes = _causes(error)
        advice = next(
            (advice for sign, advice in _SILENCES if sign in causes),
            "Check that it is running, and that the address and its Bolt port are right.",
        )
        return f"Cannot reach Neo4j at {self.address}. {advice}"


_LOST = (
    exceptions.ServiceUnavailable,
    exceptions.SessionExpired,
    exceptions.ConnectionAcquisitionTimeoutError,
)
_CANNOT_WRITE = "No space left|not enough space|TransactionLogError|Could not append|critical error"
_SILENCES = (
    ("looks like HTTP", "That is an HTTP port: use the Bolt port, usually 7687."),
    ("CERTIFICATE_VERIFY_FAILED", "Its certificate is not trusted. For a self-signed one, use +ssc for +s."),
    ("SSL", "Encryption failed. If the server has none, leave +s or +ssc out of the address."),
    ("DNS", "The host name is unknown: check its spelling."),
)


def _causes(error: BaseException | None) -> str:
    """The text of an error and of all that led to it."""
    if error is None:
        return ""
    inner = (error.__cause__ or error.__context__, *getattr(error, "exceptions", ()))
    return " ".join([repr(error), *map(_causes, inner)])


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
        return _to_server(_py2neo_settings(target) | _filled({"NEO4J_DATABASE": options.database}))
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
    from_file = _read_env_file(options.env_file) if options.env_file is not None else {}
    settings = _filled({name: os.environ.get(name) for name in given}) | from_file | _filled(given)
    if "NEO4J_URI" in settings:
        return _to_server(settings)
    if options.env_file is not None:
        raise InputError(f"{options.env_file} has no line NEO4J_URI=…. Add one, or give {named('uri')}.")
    if options.user is not None or password is not None:
        raise InputError(
            f"A user or password was given, but no server. Give {named('uri')}, or set NEO4J_URI."
        )
    return _to_local(options.database)


def _filled(settings: Mapping[str, str | None]) -> dict[str, str]:
    return {name: value for name, value in settings.items() if value}


def _read_env_file(path: str) -> dict[str, str]:
    from charset_normalizer import from_bytes
    from dotenv import dotenv_values

    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(_ENV_FILE_BYTES)
    except OSError as error:
        raise InputError(f"Cannot read the env file {path}: {error.strerror}.") from None
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = str(from_bytes(content).best() or "")
    # Without interpolation, so that a $ in a password stays a $.
    return _filled(dotenv_values(stream=io.StringIO(text), interpolate=False))


def _py2neo_settings(graph: Any) -> dict[str, str]:
    profile = graph.service.profile
    if profile.protocol != "bolt":
        raise InputError("This py2neo Graph uses HTTP. Open it with a bolt:// or neo4j:// address.")
    scheme = "neo4j" if getattr(profile, "routing", False) else "bolt"
    tls = "" if not profile.secure else "+s" if profile.verify else "+ssc"
    host = f"[{profile.host}]" if ":" in profile.host else profile.host
    return _filled(
        {
            "NEO4J_URI": f"{scheme}{tls}://{host}:{profile.port_number}",
            "NEO4J_USERNAME": profile.user,
            "NEO4J_PASSWORD": profile.password,
            "NEO4J_DATABASE": graph.name,
        }
    )


def _to_local(database: str | None) -> Connection:
    from .server.local import LocalServer

    server = LocalServer()
    server.start()
    connection = _to_server(server.settings() | _filled({"NEO4J_DATABASE": database}))
    connection.local = True
    return connection


def _to_server(settings: Mapping[str, str]) -> Connection:
    uri, password = settings["NEO4J_URI"].strip(), settings.get("NEO4J_PASSWORD")
    address = _printable(uri)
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


def _printable(uri: str) -> str:
    """Scheme, host and port. A malformed address is never repeated, as it may hold a password."""
    if "@" in uri:
        raise InputError(
            "The address holds a user name or password, where others could see it. "
            "Leave them out, and set NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    with suppress(ValueError):
        parts = urlsplit(uri)
        if parts.scheme in _SCHEMES and parts.hostname and parts.port != 0 and parts.path in ("", "/"):
            return f"{parts.scheme}://{parts.netloc}"
    raise InputError(
        f"The address of Neo4j must look like bolt://localhost:7687 or neo4j+s://HOST. Check {named('uri')} or "
        "NEO4J_URI."
    )
