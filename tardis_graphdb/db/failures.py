"""Whatever goes wrong with a request to Neo4j, as one line that names the way out."""

import re

from neo4j import exceptions

from ..errors import DatabaseError
from ..options.spelling import named

OLDEST_SERVER = "5.26"


class Neo4jFailure(DatabaseError):
    """A request failed. ``code`` is Neo4j's status code, or empty if the server gave none."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class Unreachable(Neo4jFailure):
    """The server or the database does not answer now. It may later."""


class OutOfMemory(Neo4jFailure):
    """The transaction is too large for the server's memory."""


class Conflict(Neo4jFailure):
    """The transaction was rolled back for another's sake, and can be run again."""


class Terminated(Neo4jFailure):
    """Somebody ended the transaction on purpose, so it must not be run again."""


def explained(error: Exception, address: str, database: str | None, *, has_answered: bool) -> Neo4jFailure:
    """The failure that one of the driver's errors stands for."""
    server = f"Neo4j at {address}"
    if isinstance(error, exceptions.AuthError) or _code(error).endswith("AuthenticationRateLimit"):
        wait = " It takes no more tries for a few seconds." if _code(error).endswith("RateLimit") else ""
        return Neo4jFailure(
            f"{server} refused the user name or password. Check {named('user')} and NEO4J_PASSWORD, "
            f"or the {named('env_file')}.{wait}",
            _code(error),
        )
    if _code(error).endswith("DatabaseNotFound"):
        return Neo4jFailure(
            f"{server} has no database {database!r}. Check {named('database')} or NEO4J_DATABASE.",
            _code(error),
        )
    if isinstance(error, exceptions.IncompleteCommit):
        return Unreachable(
            f"{server} went away during a commit, so all of that change was saved or none of it. "
            "Run this again when it is back."
        )
    if isinstance(error, _LOST) or _code(error).endswith("DatabaseUnavailable"):
        return (
            lost(address, _code(error))
            if has_answered
            else Unreachable(_silence(error, address), _code(error))
        )
    if isinstance(error, exceptions.UnsupportedServerProduct):
        return Neo4jFailure(
            f"What answers at {address} is not Neo4j {OLDEST_SERVER} or later. "
            "Check the address and its Bolt port, or upgrade the server."
        )
    retryable = isinstance(error, exceptions.Neo4jError) and error.is_retryable()
    return refusal(server, _code(error), _text(error), retryable=retryable)


def refusal(server: str, code: str, text: str, *, retryable: bool = False) -> Neo4jFailure:
    """The failure of a statement that the server answered with a status code and a text."""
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
    if code.endswith(("Transaction.Terminated", "Transaction.LockClientStopped")):
        return Terminated(
            f"The query was terminated on {server}, as TERMINATE TRANSACTION does. Its transaction was "
            "rolled back, and was not tried again.",
            code,
        )
    message = f"Neo4j refused the request: {_first_line(text)}"
    return (Conflict if retryable else Neo4jFailure)(message + "." * (not message.endswith("?")), code)


def lost(address: str, code: str = "") -> Unreachable:
    return Unreachable(
        f"Lost the connection to Neo4j at {address}. Check that it is running, and run this again.", code
    )


def _code(error: Exception) -> str:
    return getattr(error, "code", None) or ""


def _text(error: Exception) -> str:
    text = (error.message or "") if isinstance(error, exceptions.Neo4jError) else str(error)
    return text.strip() or type(error).__name__


def _first_line(text: str) -> str:
    return text.strip().partition("\n")[0].rstrip(" .\r")


def _silence(error: Exception, address: str) -> str:
    if isinstance(error, exceptions.Neo4jError):
        return f"Neo4j at {address} is not ready: {_first_line(_text(error))}. Wait, or see its log."
    causes = _causes(error)
    advice = next(
        (advice for sign, advice in _SILENCES if sign in causes),
        "Check that it is running, and that the address and its Bolt port are right.",
    )
    return f"Cannot reach Neo4j at {address}. {advice}"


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
