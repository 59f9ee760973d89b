"""One exception tree. Every message names the cause and the way out."""

import difflib
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_listeners: ContextVar[tuple[list[str], ...]] = ContextVar("listeners", default=())
_muted = ContextVar("muted", default=False)
_held = ContextVar("held", default=False)


class TardisError(Exception):
    """Anything that this package refuses or fails to do."""


class InputError(TardisError, ValueError):
    """The data or the options are wrong or ambiguous."""


class UnreachableError(InputError):
    """The candidates cannot reach as many targets as were asked for."""


class LimitError(TardisError):
    """The work would pass a stated limit, or would not fit in memory."""


class DatabaseError(TardisError):
    """Neo4j could not be started or reached, or refused a request."""


class TardisWarning(UserWarning):
    """The answer stands, but something about the input deserves a look."""


def warn(message: str) -> None:
    """A :class:`TardisWarning`. The command line prints it on standard error, and results keep it."""
    if _muted.get():
        return
    for said in _listeners.get():
        if message not in said:
            said.append(message)
    if _held.get():
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("tardis_graphdb."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, TardisWarning, stacklevel=level)


@contextmanager
def collected() -> Iterator[list[str]]:
    """The distinct warnings that are given within a block, in order."""
    said: list[str] = []
    token = _listeners.set((*_listeners.get(), said))
    try:
        yield said
    finally:
        _listeners.reset(token)


@contextmanager
def held() -> Iterator[list[str]]:
    """The distinct warnings of a block. They go no further: the caller gives those that it wants given."""
    said: list[str] = []
    listeners, holding = _listeners.set((said,)), _held.set(True)
    try:
        yield said
    finally:
        _listeners.reset(listeners)
        _held.reset(holding)


@contextmanager
def muted() -> Iterator[None]:
    """Give no warnings within a block that repeats work which has given them."""
    token = _muted.set(True)
    try:
        yield
    finally:
        _muted.reset(token)


def some(values: Sequence[object], most: int = 5) -> str:
    """The first few values, quoted, for a message.

    >>> some(["a", "b", "c"], most=2)
    "'a', 'b' and 1 more"
    """
    shown = ", ".join(repr(value) for value in values[:most])
    return f"{shown} and {len(values) - most:,} more" if len(values) > most else shown


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """A count with its noun.

    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    close = difflib.get_close_matches(name, list(known), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""
