"""The difference between what a result wants in the database and what is there, as batches of writes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..names import quoted
from ..nodes import Nodes
from ..pages import Tx, keys_of, node_columns, run, value
from ..records import Record
from ..times import zone_name
from .marks import Marks

BATCH = 20_000

Batch = Callable[[Tx], int]
"""Writes, and returns how many nodes or relationships it changed."""


def _slices(length: int) -> Iterator[slice]:
    return (slice(first, first + BATCH) for first in range(0, length, BATCH))


class Changes:
    """From the names that are ``held`` now to ``marks``, or with None to nothing.

    Nodes are matched by id in the transaction that plans, and each batch compares the id again.
    """

    def __init__(self, tx: Tx, marks: Marks | None, held: Record, spared: np.ndarray) -> None:
        self.marks, self.held = marks, held
        self.keys, self.ids, self.missing = np.zeros(0, np.int64), [], []
        if marks is not None:
            nodes = Nodes.read(tx, marks.model.node_label, marks.model.id_property)
            needed = marks.positions()
            at = np.full(len(marks.ids), -1)
            at[needed] = nodes.find([marks.ids[i] for i in needed.tolist()], marks.model.node_label)
            self.keys = np.append(nodes.keys, -1)[at]
            self.ids = [
                node if i < 0 else nodes.ids[i] for node, i in zip(marks.ids, at.tolist(), strict=True)
            ]
            self.missing = [marks.ids[i] for i in needed[at[needed] < 0].tolist()]
        self.batches = [*self._labels(tx, spared), *self._properties(tx), *self._slots(tx)]

    def _found(self, positions: np.ndarray) -> np.ndarray:
        """The indexes of the positions whose nodes exist, in the order of their keys."""
        order = np.argsort(self.keys[positions], kind="stable")
        return order[self.keys[positions[order]] >= 0]

    def _each_node(self) -> str:
        assert self.marks is not None
        return (
            "UNWIND range(0, size($keys) - 1) AS i MATCH (n) WHERE id(n) = $keys[i] WITH n, i SKIP 0 "
            f"WHERE n.{self.marks.model.id} = $ids[i] AND n:{self.marks.model.label}"
        )

    def _nodes(self, positions: np.ndarray) -> dict[str, Any]:
        return {"keys": self.keys[positions].tolist(), "ids": [self.ids[i] for i in positions.tolist()]}

    def _labels(self, tx: Tx, spared: np.ndarray) -> Iterator[Batch]:
        wanted = self.marks.labels if self.marks else {}
        carriers = _carriers(tx, self.held)
        gone = [
            (label, np.setdiff1d(keys, self.keys[wanted.get(label, [])])) for label, keys in carriers.items()
        ]
        gone = [
            (label, np.setdiff1d(keys, spared) if label == self.held["label"] else keys)
            for label, keys in gone
        ]
        names, keys = _flattened(gone)
        cypher = (
            "UNWIND range(0, size($keys) - 1) AS i MATCH (n) WHERE id(n) = $keys[i] "
            "REMOVE n:$($names[i]) RETURN count(*)"
        )
        for part in _slices(len(keys)):
            yield lambda tx, part=part: value(
                tx, cypher, keys=keys[part].tolist(), names=names[part].tolist()
            )  # type: ignore[misc]

        new = [(label, at[~np.isin(self.keys[at], carriers.get(label, []))]) for label, at in wanted.items()]
        added, positions = _flattened(new)

        def add(rows: np.ndarray, tx: Tx) -> int:
            cypher = f"{self._each_node()} SET n:$($names[i]) RETURN count(*)"
            return int(value(tx, cypher, names=added[rows].tolist(), **self._nodes(positions[rows])))

        order = self._found(positions)
        yield from (partial(add, order[part]) for part in _slices(len(order)))

    def _properties(self, tx: Tx) -> Iterator[Batch]:
        marks, held = self.marks, self.held["properties"]
        columns = marks.properties if marks else {}
        described = marks.described if marks else np.zeros(0, np.int64)
        stale = np.zeros(0, np.int64)
        for label in self.held["node_labels"] if held else ():
            test = " OR ".join(f"n.{quoted(name)} IS NOT NULL" for name in held)
            stale = np.union1d(stale, keys_of(tx, quoted(label), test))
        stale = np.setdiff1d(stale, self.keys[described])
        removal = "UNWIND $keys AS key MATCH (n) WHERE id(n) = key WITH n SKIP 0 "
        removal += "WHERE any(name IN labels(n) WHERE name IN $labels) SET n += $nulls RETURN count(*)"
        for part in _slices(len(stale)):
            parameters = {"labels": self.held["node_labels"], "nulls": dict.fromkeys(held)}
            yield partial(value, cypher=removal, keys=stale[part].tolist(), **parameters)
        if marks is None or not columns:
            return

        entries = dict.fromkeys(held, "null")
        entries |= {name: column.cypher(f"$c{i}[i]") for i, (name, column) in enumerate(columns.items())}
        new = ", ".join(f"{quoted(name)}: {entry}" for name, entry in entries.items())
        same = " AND ".join(
            f"coalesce(coalesce(n.{name}, []) = coalesce(new.{name}, []), false)"
            for name in map(quoted, entries)
        )
        cypher = (
            f"{self._each_node()} WITH n, {{{new}}} AS new WHERE NOT ({same}) SET n += new RETURN count(*)"
        )

        def describe(rows: np.ndarray, tx: Tx) -> int:
            cells = {f"c{i}": column.cells(rows, self.ids) for i, column in enumerate(columns.values())}
            return int(
                value(tx, cypher, timezone=zone_name(marks.timezone), **cells, **self._nodes(described[rows]))
            )

        order = self._found(described)
        yield from (partial(describe, order[part]) for part in _slices(len(order)))

    def _slots(self, tx: Tx) -> Iterator[Batch]:
        marks = self.marks
        wanted: dict[frozenset[int], int] = {}
        types = set(self.held["relationship_types"])
        names = set(self.held["relationship_properties"])
        if marks is not None and marks.slot_property is not None:
            wanted = {frozenset(self.keys[list(pair)].tolist()): slot for pair, slot in marks.slots.items()}
            types.add(marks.model.relationship)
            names.add(marks.slot_property)
        for kind in sorted(types):
            slots = wanted if marks and kind == marks.model.relationship else {}
            for name in map(quoted, sorted(names)):
                [lists] = run(
                    tx,
                    f"MATCH (a)-[r:{quoted(kind)}]->(b) WHERE r.{name} IS NOT NULL OR id(a) IN $nodes RETURN "
                    f"collect(id(r)), collect(id(a)), collect(id(b)), collect(coalesce(r.{name}, 0))",
                    nodes=list({key for pair in slots for key in pair}),
                )
                rows = [
                    [key, a, b, new or None]
                    for key, a, b, old in zip(*lists, strict=True)
                    if old != (new := slots.get(frozenset((a, b)), 0))
                ]
                cypher = (
                    "UNWIND $rows AS row MATCH (a)-[r]->(b) WHERE id(r) = row[0] WITH a, r, b, row SKIP 0 "
                    f"WHERE [id(a), id(b)] = row[1..3] AND type(r) = $type SET r.{name} = row[3] RETURN count(*)"
                )
                for part in _slices(len(rows)):
                    yield partial(value, cypher=cypher, rows=rows[part], type=kind)


def _carriers(tx: Tx, held: Record) -> dict[str, np.ndarray]:
    """The keys of the nodes that carry each held label."""
    labels = held["labels"]
    if len(labels) <= 10:
        return {label: keys_of(tx, quoted(label)) for label in labels}
    # Each label in a query's text is planned anew, so many of them are looked for in one pass.
    carriers = defaultdict(list)
    for scope in {*held["node_labels"], held["label"]}:
        keys, [lists] = node_columns(tx, keys_of(tx, quoted(scope)), ["labels(n)"])
        for key, names in zip(keys.tolist(), lists, strict=True):
            for name in names:
                carriers[name].append(key)
    return {label: np.unique(np.array(carriers[label], np.int64)) for label in labels}


def _flattened(groups: list[tuple[str, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    """Each group's name beside each of its numbers."""
    names = np.repeat(np.array([name for name, _ in groups], object), [len(numbers) for _, numbers in groups])
    return names, np.concatenate([np.zeros(0, np.int64), *(numbers for _, numbers in groups)])
