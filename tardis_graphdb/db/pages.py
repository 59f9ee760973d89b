"""Bulk reads: a page of nodes or relationships comes as one record of lists, many times faster than rows.

Pages are found by *key*, Neo4j's internal number of a node. A key is only trusted while the transaction
that read it is open, or after the node's own id was compared.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import numpy as np
from neo4j.time import Duration
from numpy.typing import ArrayLike

from ..runtime.workers import Workers
from .times import MONTH_SECONDS, native

if TYPE_CHECKING:
    from neo4j import ManagedTransaction, Transaction

    Tx = ManagedTransaction | Transaction
else:
    Tx = Any

Page = list[list[Any]]
Part = dict[str, Any]
"""The parameters that choose the rows of one page."""
Read = Callable[[Callable[[Tx], list[Any]]], list[Any]]
"""Runs some work in a transaction, and returns its records."""

NODES_A_PAGE = 50_000
ROWS_A_PAGE = 50_000
_KEYS_A_PAGE = 2_000_000


def run(tx: Tx, cypher: str, **parameters: object) -> list[Any]:
    """The records of one of this package's own statements, in the Cypher version that it was written for."""
    return list(tx.run("CYPHER 5 " + cypher, parameters))


def value(tx: Tx, cypher: str, **parameters: object) -> Any:
    """The first value of the first record, or None."""
    records = run(tx, cypher, **parameters)
    return records[0][0] if records else None


def nullable(expression: str) -> str:
    """An expression that ``collect`` keeps when it is null. :func:`cells` undoes it."""
    return f"coalesce({expression}, [])"


def cells(values: list[object]) -> list[object]:
    """A list of :func:`nullable` values as Python's own."""
    if set(map(type, values)) <= {str, int, float, bool}:
        return values
    return [None if cell == [] else _cell(cell) for cell in values]


def _cell(cell: object) -> object:
    if isinstance(cell, Duration):
        seconds = cell.months * MONTH_SECONDS + cell.seconds
        return timedelta(cell.days, seconds, cell.nanoseconds // 1000)
    return native(cell)


def collected(expressions: Sequence[str]) -> str:
    return ", ".join(f"collect({expression}) AS c{i}" for i, expression in enumerate(expressions))


def keys_of(tx: Tx, label: str, test: str = "true") -> np.ndarray:
    """The sorted keys of the nodes ``n`` that have a quoted label and pass a test."""
    parts = value(tx, f"MATCH (n:{label}) RETURN count(n)") // _KEYS_A_PAGE + 1
    cypher = f"MATCH (n:{label}) WHERE id(n) % $parts = $part AND ({test}) RETURN collect(id(n))"
    found = [np.array(value(tx, cypher, parts=parts, part=part), np.int64) for part in range(parts)]
    return np.sort(np.concatenate(found))


def labelled_columns(tx: Tx, label: str, expressions: Sequence[str], count: int) -> tuple[np.ndarray, Page]:
    """As :func:`node_columns`, for the ``count`` or so nodes that have a quoted label."""
    if count > 5 * NODES_A_PAGE:
        return node_columns(tx, keys_of(tx, label), expressions)
    [record] = run(tx, f"MATCH (n:{label}) RETURN {collected(['id(n)', *map(nullable, expressions)])}")
    keys, columns = np.array(record[0], np.int64), [cells(column) for column in record[1:]]
    if (np.diff(keys) < 0).any():
        order = np.argsort(keys)
        return keys[order], [[column[i] for i in order.tolist()] for column in columns]
    return keys, columns


def node_columns(tx: Tx, keys: np.ndarray, expressions: Sequence[str]) -> tuple[np.ndarray, Page]:
    """Those ``keys`` that still have a node ``n``, and each expression's values for them."""
    cypher = "UNWIND $keys AS key MATCH (n) WHERE id(n) = key RETURN "
    cypher += collected(["key", *map(nullable, expressions)])
    columns: Page = [[] for _ in range(len(expressions) + 1)]
    for first in range(0, len(keys), NODES_A_PAGE):
        [record] = run(tx, cypher, keys=keys[first : first + NODES_A_PAGE].tolist())
        for column, values in zip(columns, record, strict=True):
            column += cells(values)
    return np.array(columns[0], np.int64), columns[1:]


def relationship_pages(
    read: Read,
    keys: np.ndarray,
    relationship: str,
    bound: Mapping[str, str],
    expressions: Sequence[str],
    *,
    total: int,
    readers: int = 1,
) -> Iterator[Page]:
    """Lists of values for the ``total`` or so relationships ``(a)-[r]->(b)`` that leave some nodes.

    ``bound`` names the values that ``expressions`` use. ``read(work)`` calls ``work(tx)``.
    """
    names = ", ".join(f"{expression} AS {name}" for name, expression in bound.items())
    cypher = (
        f"UNWIND $keys AS key MATCH (a)-[r:{relationship}]->(b) WHERE id(a) = key "
        f"WITH {names} LIMIT $most RETURN {collected(expressions)}"
    )

    return pages(read, cypher, key_parts(keys, total), split_keys, readers=readers)


def key_parts(keys: np.ndarray, total: int) -> list[Part]:
    """``$keys`` for pages of the ``total`` or so rows that these nodes have."""
    size = min(NODES_A_PAGE, max(1, len(keys) * ROWS_A_PAGE // max(total, 1)))
    return [{"keys": keys[first : first + size].tolist()} for first in range(0, len(keys), size)]


def split_keys(part: Part) -> list[Part]:
    pieces = np.array_split(part["keys"], min(8, len(part["keys"])))
    return [{"keys": piece.tolist()} for piece in pieces]


def pages(
    read: Read,
    cypher: str,
    parts: Sequence[Part],
    split: Callable[[Part], list[Part]],
    *,
    readers: int = 1,
    parameters: Mapping[str, object] | None = None,
) -> Iterator[Page]:
    """The lists that a statement returns for each part. One that fills its ``LIMIT $most`` is ``split``."""

    def fetch(part: Part, most: int) -> list[Page]:
        [record] = read(lambda tx: run(tx, cypher, **(parameters or {}), **part, most=most))
        if len(record[0]) < most:
            return [list(record)]
        pieces = split(part)
        return [page for piece in pieces for page in fetch(piece, most if pieces[1:] else 2**62)]

    with closing(Workers(min(readers, len(parts)) or 1)) as workers:
        for found in workers.map(lambda _, part: fetch(part, 8 * ROWS_A_PAGE), None, parts):
            yield from found


def locate(keys: np.ndarray, wanted: ArrayLike) -> np.ndarray:
    """The index of each wanted key in the sorted ``keys``, or -1."""
    wanted = np.asarray(wanted, np.int64)
    if not len(keys):
        return np.full(len(wanted), -1)
    if keys[-1] - keys[0] == len(keys) - 1:
        at = np.clip(wanted - keys[0], 0, len(keys) - 1)
    else:
        at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[at] == wanted, at, -1)


class Positions:
    """Finds where keys are among some that are in any order, or gives -1."""

    def __init__(self, keys: np.ndarray) -> None:
        self._order = np.argsort(keys)
        self._keys = keys[self._order]

    def __call__(self, wanted: ArrayLike) -> np.ndarray:
        return np.append(self._order, -1)[locate(self._keys, wanted)]
