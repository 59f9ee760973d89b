"""The difference between what a result wants on the nodes and what is there, as batches of writes."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from ..model import any_of
from ..names import quoted
from ..nodes import find_nodes
from ..pages import Tx, keys_of, node_columns, value
from ..records import Record
from ..times import zone_name
from .batches import Batch, slices
from .marks import Marks
from .relationships import link_batches, slot_batches

_EACH_KEY = "UNWIND range(0, size($keys) - 1) AS i MATCH (n) WHERE id(n) = $keys[i]"


class Changes:
    """From the names that are ``held`` now to ``marks``, or with None to nothing.

    Nodes are matched by id in the transaction that plans. If the batches run ``apart`` from it, a key may
    have gone to another node, so each compares the id again. ``marked`` masks the nodes that have the held
    label or properties.
    """

    def __init__(self, tx: Tx, marks: Marks | None, held: Record, spared: np.ndarray, *, apart: bool) -> None:
        self.marks, self.held, self._apart = marks, held, apart
        self.keys, self.ids, self.missing = np.zeros(0, np.int64), [], []
        if marks is not None:
            needed = marks.positions()
            found = find_nodes(tx, marks.model, [marks.ids[i] for i in needed.tolist()])
            self.keys, self.ids = np.full(len(marks.ids), -1), list(marks.ids)
            self.keys[needed] = found.keys
            for position, node in zip(needed.tolist(), found.ids, strict=True):
                self.ids[position] = node
            self.missing = [marks.ids[i] for i in needed[found.keys < 0].tolist()]
        test = " OR ".join(f"n.{quoted(name)} IS NOT NULL" for name in held["properties"])
        holders = keys_of(tx, any_of(tuple(held["node_labels"])), test) if test else np.zeros(0, np.int64)
        carriers = _carriers(tx, held)
        self.marked = np.isin(self.keys, holders) | np.isin(self.keys, carriers.get(held["label"], []))
        self.batches = [
            *self._labels(carriers, spared),
            *self._properties(holders),
            *slot_batches(tx, marks, held, self.keys),
            *link_batches(tx, marks, held, self.keys, self.ids),
        ]

    def _found(self, positions: np.ndarray) -> np.ndarray:
        """The indexes of the positions whose nodes exist, in the order of their keys."""
        order = np.argsort(self.keys[positions], kind="stable")
        return order[self.keys[positions[order]] >= 0]

    def _on_nodes(self, tx: Tx, positions: np.ndarray, clauses: str, **parameters: object) -> int:
        """Run ``clauses`` on each node ``n``, the ``i``-th of the positions, and count the rows."""
        assert self.marks is not None
        cypher, model = _EACH_KEY, self.marks.model
        if self._apart:
            cypher += f" WITH n, i SKIP 0 WHERE n:{model.label} AND {model.id_of('n')} = $ids[i]"
            parameters["ids"] = [self.ids[i] for i in positions.tolist()]
        keys = self.keys[positions].tolist()
        return int(value(tx, f"{cypher} {clauses} RETURN count(*)", keys=keys, **parameters))

    def _labels(self, carriers: dict[str, np.ndarray], spared: np.ndarray) -> Iterator[Batch]:
        wanted = self.marks.labels if self.marks else {}
        gone = {label: _without(keys, self.keys[wanted.get(label, [])]) for label, keys in carriers.items()}
        if (own := self.held["label"]) in gone:
            gone[own] = _without(gone[own], spared)
        names, keys = _flattened(gone)
        cypher = f"{_EACH_KEY} REMOVE n:$($names[i]) RETURN count(*)"
        for part in slices(len(keys)):
            yield partial(value, cypher=cypher, keys=keys[part].tolist(), names=names[part].tolist())

        added, positions = _flattened(
            {label: at[~np.isin(self.keys[at], carriers.get(label, []))] for label, at in wanted.items()}
        )

        def add(rows: np.ndarray, tx: Tx) -> int:
            return self._on_nodes(tx, positions[rows], "SET n:$($names[i])", names=added[rows].tolist())

        order = self._found(positions)
        yield from (partial(add, order[part]) for part in slices(len(order)))

    def _properties(self, holders: np.ndarray) -> Iterator[Batch]:
        marks, held, scopes = self.marks, self.held["properties"], self.held["node_labels"]
        described = marks.described if marks else np.zeros(0, np.int64)
        stale = _without(holders, self.keys[described])
        removal = "UNWIND $keys AS key MATCH (n) WHERE id(n) = key WITH n SKIP 0 "
        removal += "WHERE any(name IN labels(n) WHERE name IN $labels) SET n += $nulls RETURN count(*)"
        for part in slices(len(stale)):
            yield partial(
                value, cypher=removal, keys=stale[part].tolist(), labels=scopes, nulls=dict.fromkeys(held)
            )
        if marks is None or not marks.properties:
            return

        columns = marks.properties
        entries = {
            quoted(name): column.cypher(f"$c{i}[i]") for i, (name, column) in enumerate(columns.items())
        }
        afresh = "SET " + ", ".join(f"n.{name} = {entry}" for name, entry in entries.items())
        entries = dict.fromkeys(map(quoted, held), "null") | entries
        new = ", ".join(f"{name}: {entry}" for name, entry in entries.items())
        same = " AND ".join(
            f"coalesce(coalesce(n.{name}, []) = coalesce(new.{name}, []), false)" for name in entries
        )
        again = f"WITH n, {{{new}}} AS new WHERE NOT ({same}) SET n += new"

        def describe(clauses: str, rows: np.ndarray, tx: Tx) -> int:
            cells = {f"c{i}": column.cells(rows, self.ids) for i, column in enumerate(columns.values())}
            return self._on_nodes(tx, described[rows], clauses, timezone=zone_name(marks.timezone), **cells)

        order = self._found(described)
        holding = np.isin(self.keys[described[order]], holders)
        for clauses, rows in ((afresh, order[~holding]), (again, order[holding])):
            yield from (partial(describe, clauses, rows[part]) for part in slices(len(rows)))


def _carriers(tx: Tx, held: Record) -> dict[str, np.ndarray]:
    """The keys of the nodes that carry each held label."""
    labels = held["labels"]
    if len(labels) <= 10:
        return {label: keys_of(tx, quoted(label)) for label in labels}
    # Each label in a query's text is planned anew, so many of them are looked for in one pass.
    carriers = defaultdict(list)
    keys, [lists] = node_columns(
        tx, keys_of(tx, any_of((*held["node_labels"], held["label"]))), ["labels(n)"]
    )
    for key, names in zip(keys.tolist(), lists, strict=True):
        for name in names:
            carriers[name].append(key)
    return {label: np.array(carriers[label], np.int64) for label in labels}


def _flattened(groups: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Each group's name beside each of its numbers."""
    names = np.repeat(np.array(list(groups), object), [len(numbers) for numbers in groups.values()])
    return names, np.concatenate([np.zeros(0, np.int64), *groups.values()])


def _without(keys: np.ndarray, others: np.ndarray) -> np.ndarray:
    return keys[~np.isin(keys, others)]
