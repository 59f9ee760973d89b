"""What an import must do to the nodes under one label."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...errors import DatabaseError, InputError, counted, warn
from ...options.values import NodeId, tidy
from ..names import IMPORTED, quoted
from ..nodes import Nodes
from ..pages import Tx, node_columns, run, value
from ..records import WRITTEN_UNDER

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_LONGEST_ID = 2_000  # characters: more may not fit in an index

Change = tuple[int, object, dict[str, object]]
"""A node's key, its id and the properties to set, where None removes."""


@dataclass
class NodePlan:
    """``keys`` and ``ids`` line up with the imported ids. A key is -1 until its node is created."""

    label: str
    id_property: str
    keys: np.ndarray
    ids: list[NodeId]
    columns: Mapping[str, list[object]]
    existing: Nodes
    updates: list[Change] = field(default_factory=list)
    leftovers: list[Change] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        tx: Tx,
        label: str,
        id_property: str,
        ids: list[NodeId],
        columns: Mapping[str, list[object]],
        *,
        replace: bool,
        shared: bool,
    ) -> "NodePlan":
        """With ``shared``, another import has the same nodes, so the properties that it may own stay."""
        existing = Nodes.read(tx, label, id_property)
        tidied = [_tidy(node) for node in existing.ids]
        at = existing.find(ids, label)
        if tidied != existing.ids:
            unmatched = np.flatnonzero(at < 0)
            alike = Nodes(existing.keys, tidied).find([ids[i] for i in unmatched], label)
            at[unmatched] = np.where(np.isin(alike, at), -1, alike)
        kinds = {type(node) for node in existing.ids if node is not None}
        stored = [
            _stored_id(node, kinds) if i < 0 else existing.ids[i]
            for node, i in zip(ids, at.tolist(), strict=True)
        ]
        plan = cls(label, id_property, np.append(existing.keys, -1)[at], stored, columns, existing)
        if columns or replace:
            plan._compare(tx, replace=replace, shared=shared)
        return plan

    def _compare(self, tx: Tx, *, replace: bool, shared: bool) -> None:
        """An import fills in missing properties and changes its own. It never changes anyone else's."""
        names = list(self.columns)
        expressions = [f"n.{quoted(name)}" for name in (self.id_property, IMPORTED, *names)]
        keys, columns = node_columns(tx, self.existing.keys, expressions)
        position = {key: i for i, key in enumerate(self.keys.tolist())}
        conflicts = []
        for key, node, marked, *present in zip(keys.tolist(), *columns, strict=True):
            own, i = set(marked or ()), position.get(key)
            stale = own - {self.id_property} if replace else set()
            changes = dict.fromkeys(() if shared else stale)
            if i is None:
                if replace and own and not (shared and stale):
                    self.leftovers.append((key, node, changes | {IMPORTED: sorted(own - stale) or None}))
                continue
            for name, old in zip(names, present, strict=True):
                if (new := self.columns[name][i]) is None:
                    continue
                changes.pop(name, None)
                if old != new and (old is None or name in own):
                    changes[name] = new
                elif old != new:
                    conflicts.append(f"{name!r} of {node!r}, which is {str(old)!r} and not {str(new)!r}")
            if changes:
                own = {name for name in own | set(changes) if changes.get(name, True) is not None}
                self.updates.append((key, node, changes | {IMPORTED: sorted(own) or None}))
        if conflicts:
            warn(
                f"Kept {counted(len(conflicts), 'node property', 'node properties')} that no import wrote "
                f"and that the file gives another value, such as {conflicts[0]}."
            )

    def let_go(self, tx: Tx, ids: set[str]) -> None:
        """Count as leftovers those of some nodes that an import made, and gave nothing but an id."""
        keys = self.existing.keys[[str(node) in ids for node in self.existing.ids]]
        keys, columns = node_columns(tx, keys, [f"n.{quoted(self.id_property)}", f"n.{IMPORTED}"])
        rows = zip(keys.tolist(), *columns, strict=True)
        self.leftovers += [(key, node, {}) for key, node, own in rows if own == [self.id_property]]

    @property
    def missing(self) -> np.ndarray:
        """The positions of the nodes to create."""
        return np.flatnonzero(self.keys < 0)

    def properties(self, position: int) -> dict[str, object]:
        """Everything on a new node."""
        values = {
            name: cells[position] for name, cells in self.columns.items() if cells[position] is not None
        }
        values[self.id_property] = self.ids[position]
        return values | {IMPORTED: sorted(values)}

    def create(self, tx: Tx, positions: np.ndarray) -> None:
        cypher = f"UNWIND $rows AS row CREATE (n:{quoted(self.label)}) SET n = row RETURN collect(id(n))"
        self.keys[positions] = value(tx, cypher, rows=[self.properties(i) for i in positions.tolist()])

    def update(self, tx: Tx, rows: list[Change]) -> None:
        run(tx, f"{self._each_row} SET n += row[2]", rows=rows)

    def retire(self, tx: Tx, rows: list[Change], labels: list[str], names: list[str]) -> tuple[int, int]:
        """Delete the leftovers that hold only what an import or a result (``labels``, ``names``) wrote.

        Returns how many were deleted, and how many that an import made stay because they hold more.
        """
        deleted = value(
            tx,
            f"{self._each_row} SET n.{IMPORTED} = n.{IMPORTED} "  # locks the node before it is inspected
            f"WITH n WHERE NOT EXISTS {{ (n)-[r]-() WHERE r.{WRITTEN_UNDER} IS NULL }} "
            "AND all(name IN labels(n) WHERE name IN $labels) "
            f"AND all(name IN keys(n) WHERE name IN n.{IMPORTED} OR name IN $names) DETACH DELETE n RETURN count(*)",
            rows=rows,
            labels=[self.label, *labels],
            names=[IMPORTED, *names],
        )
        cypher = f"{self._each_row} SET n += row[2] RETURN count(n.{IMPORTED})"
        return deleted, value(tx, cypher, rows=rows)

    @property
    def _each_row(self) -> str:
        return (
            f"UNWIND $rows AS row MATCH (n) WHERE id(n) = row[0] WITH n, row WHERE n:{quoted(self.label)} "
            f"AND coalesce(n.{quoted(self.id_property)}, []) = coalesce(row[1], [])"
        )


def require_all(created: int, wanted: int) -> None:
    """Fail a batch that did not find all the nodes that it was to join."""
    if created != wanted:
        raise DatabaseError("Nodes were deleted or given other ids during the import. Run it again.")


def _tidy(node: object) -> object:
    """An id as a file's reader would give it."""
    return tidy(node) if type(node) is str else node


def _stored_id(node: object, kinds: set[type]) -> object:
    """A new node's id, of the type that the nodes beside it have.

    >>> _stored_id("17", {int}), _stored_id("017", {int}), _stored_id("17", set()), _stored_id(17, {str})
    (17, '017', '17', '17')
    """
    text = str(node)
    if len(text) > _LONGEST_ID:
        raise InputError(f"The id {text[:40]!r}… is longer than {_LONGEST_ID:,} characters. Shorten it.")
    as_integer = int in kinds or (not kinds and isinstance(node, int | np.integer))
    return int(text) if as_integer and _INTEGER.fullmatch(text) else text
