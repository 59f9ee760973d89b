"""Bulk reads: a page of nodes or relationships comes as one record of lists, many times faster than rows.

Pages are found by *key*, Neo4j's internal number of a node. A key is only trusted while the transaction
that read it is open, or after the node's own id was compared.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any

import numpy as np

from ..runtime.workers import Workers
from .times import native

if TYPE_CHECKING:
    from neo4j import ManagedTransaction, Transaction

    Tx = ManagedTransaction | Transaction
else:
    Tx = Any

Page = list[list[Any]]

NODES_A_PAGE = 50_000
ROWS_A_PAGE = 50_000
_KEYS_A_PAGE = 2_000_000


def run(tx: Tx, cypher: str, **parameters: Any) -> list[Any]:
    """The records of one of this package's own statements, in the Cypher version that it was written for."""
    return list(tx.run("CYPHER 5 " + cypher, parameters))


def value(tx: Tx, cypher: str, **parameters: Any) -> Any:
    """The first value of the first record, or None."""
    records = run(tx, cypher, **parameters)
    return records[0][0] if records else None


def nullable(expression: str) -> str:
    """An expression that ``collect`` keeps when it is null. :func:`cells` undoes it."""
    return f"coalesce({expression}, [])"


def cells(values: list[Any]) -> list[Any]:
    """A list of :func:`nullable` values as Python's own."""
    if set(map(type, values)) <= {str, int, float, bool}:
        return values
    return [None if cell == [] else native(cell) for cell in values]


def collected(expressions: Sequence[str]) -> str:
    return ", ".join(f"collect({expression}) AS c{i}" for i, expression in enumerate(expressions))


def keys_of(tx: Tx, label: str, test: str = "true") -> np.ndarray:
    """The sorted keys of the nodes ``n`` that have a quoted label and pass a test."""
    parts = value(tx, f"MATCH (n:{label}) RETURN count(n)") // _KEYS_A_PAGE + 1
    cypher = f"MATCH (n:{label}) WHERE id(n) % $parts = $part AND ({test}) RETURN collect(id(n))"
    found = [np.array(value(tx, cypher, parts=parts, part=part), np.int64) for part in range(parts)]
    return np.sort(np.concatenate(found))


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
    read: Callable[..., Any],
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

    def fetch(part: np.ndarray) -> list[Page]:
        most = 8 * ROWS_A_PAGE if len(part) > 1 else 2**62
        [record] = read(lambda tx: run(tx, cypher, keys=part.tolist(), most=most))
        if len(record[0]) < most:
            return [list(record)]
        return [page for piece in np.array_split(part, min(8, len(part))) for page in fetch(piece)]

    size = min(NODES_A_PAGE, max(1, len(keys) * ROWS_A_PAGE // max(total, 1)))
    parts = [keys[first : first + size] for first in range(0, len(keys), size)]
    with closing(Workers(readers)) as workers:
        for pages in workers.map(lambda _, part: fetch(part), None, parts):
            yield from pages


def locate(keys: np.ndarray, wanted: Any) -> np.ndarray:
    """The index of each wanted key in the sorted ``keys``, or -1."""
    wanted = np.asarray(wanted, np.int64)
    if not len(keys):
        return np.full(len(wanted), -1)
    if keys[-1] - keys[0] == len(keys) - 1:
        at = np.clip(wanted - keys[0], 0, len(keys) - 1)
    else:
        at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[at] == wanted, at, -1)
