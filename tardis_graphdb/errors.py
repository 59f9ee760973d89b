"""One exception tree. Every message names the cause and the way out."""

import difflib
import warnings
from collections.abc import Iterable, Sequence
from typing import Any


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
    """A :class:`TardisWarning`. The command line prints it on standard error."""
    warnings.warn(message, TardisWarning, stacklevel=3)


def some(values: Sequence[Any], most: int = 5) -> str:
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
