"""Labels, types and property names as Cypher text. Every name that enters a query passes through here."""

import re
from collections.abc import Iterable

from ..errors import InputError, some, suggestion

IMPORTED = "_tardis_import"
"""The property by which an import knows its own nodes and relationships."""

_LONGEST = 16_000
_PLAIN = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_RESERVED = re.compile(r"Tardis[A-Z][a-z]+")
# Cypher decodes \uXXXX before it looks for the closing backtick, and versions differ in how often.
_UNSAFE = re.compile(r"\\[uU]|[\x00\ud800-\udfff]")


def is_usable(name: str) -> bool:
    return bool(name.strip()) and len(name) <= _LONGEST and not _UNSAFE.search(name)


def quoted(name: str) -> str:
    """A name that Cypher reads as exactly that name.

    >>> print(quoted("a`b c"))
    `a``b c`
    """
    if not is_usable(name):
        raise InputError(
            f"{name[:80]!r} cannot be a label, type or property name in Neo4j. A name is not blank, has at "
            f"most {_LONGEST:,} characters, and holds neither a backslash followed by u nor a zero byte."
        )
    return "`" + name.replace("`", "``") + "`"


def readable(name: str) -> str:
    """As :func:`quoted`, without needless backticks, for text that people read."""
    return name if _PLAIN.fullmatch(name) else quoted(name)


def literal(name: str) -> str:
    """A name as a Cypher string."""
    quoted(name)
    return "'" + name.replace("\\", "\\\\").replace("'", "\\'") + "'"


def is_reserved(label: str) -> bool:
    """Whether a label has the form of this package's own records."""
    return bool(_RESERVED.fullmatch(label))


def require_unreserved(label: str, option: str) -> None:
    """Refuse the labels of this package's own records, such as ``TardisRun``, and of any later ones."""
    if is_reserved(label):
        raise InputError(f"{option} {label} is kept for this package's own records. Choose another label.")


class AbsentError(InputError):
    """A label, type or property matches nothing, or not what the model says."""


def absent(what: str, name: str, known: Iterable[str], option: str) -> AbsentError:
    """The error for a name that matches nothing, with what the database does have."""
    names = sorted(name for name in known if name != IMPORTED and not is_reserved(name))
    alike = [other for other in names if other.casefold() == name.casefold()]
    hint = f" Did you mean {alike[0]!r}?" if alike else suggestion(name, names)
    others = f"There are: {some(names, 15)}. Name one with {option}." if names else "There are no others."
    return AbsentError(f"No {what} {name!r}.{hint} {others}")
