"""The temporal graph: who met whom and when, as it was given."""

import unicodedata
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ..errors import InputError, counted
from ..options.conditions import is_blank
from .axis import FOREVER, TimeAxis, encode_times
from .rows import report_bad_rows

Column = Sequence[Any] | np.ndarray


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TemporalGraph:
    """Nodes and their timestamped contacts, in memory.

    Build one with :meth:`from_contacts`, :meth:`from_networkx`, ``tg.read`` or ``Database.pull``.
    ``ids`` and ``directed`` are public. The other fields are the internal form:

    - ``ids`` is in the order of the ids as text, and a node is its position there. So every tie that is
      settled by position is settled by id, whatever the order of the rows.
    - ``source`` and ``target`` (int32) and ``start`` and ``end`` (int64 ticks of ``axis``) hold one row per
      contact, with repeats. ``end`` is None if no contact lasts, and ``FOREVER`` for one still going on.
    - With ``places``, the rows are visits, and ``target`` is a position in ``places``.
    - Property columns line up with ``ids`` or with the rows, with None for no value. A label is a mask.
    - ``origin`` is whatever the reader needs to find its way back, such as the model in Neo4j.
    """

    ids: list[Any]
    source: np.ndarray
    target: np.ndarray
    start: np.ndarray
    end: np.ndarray | None = None
    axis: TimeAxis = field(default_factory=TimeAxis)
    directed: bool = False
    places: list[Any] | None = None
    node_properties: Mapping[str, Column] = field(default_factory=dict)
    node_labels: Mapping[str, np.ndarray] = field(default_factory=dict)
    contact_properties: Mapping[str, Column] = field(default_factory=dict)
    origin: Any = None

    @classmethod
    def from_contacts(
        cls,
        contacts: Iterable[Sequence[Any]],
        nodes: Iterable[Hashable] | Mapping[Any, Mapping[str, Any]] = (),
        directed: bool = False,
        *,
        visits: bool = False,
        timezone: str = "UTC",
        skip_bad_rows: bool = False,
    ) -> Self:
        """Build from ``(u, v, time)`` or ``(u, v, start, end)`` tuples, or a frame with just those columns.

        An ``end`` of None means still going on. With ``visits``, ``v`` is a place. ``nodes`` adds nodes
        that may have no contact; as a mapping, it gives each node's properties.

        >>> TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)], nodes=["z"])
        <TemporalGraph: 4 nodes, 2 contacts, integer times>
        """
        rows, start, end, axis = _timed_rows(contacts, timezone, skip_bad_rows)
        try:
            people: dict[Any, int] = {node: i for i, node in enumerate(dict.fromkeys(nodes))}
            others = {} if visits else people
            source = np.array([people.setdefault(row[0], len(people)) for row in rows], np.int32)
            target = np.array([others.setdefault(row[1], len(others)) for row in rows], np.int32)
        except TypeError as error:
            raise InputError(f"Ids must be text, numbers or other hashable values: {error}.") from None
        known = {node: values or {} for node, values in nodes.items()} if isinstance(nodes, Mapping) else {}
        names = dict.fromkeys(name for values in known.values() for name in values)
        return cls(
            ids=list(people),
            source=source,
            target=target,
            start=start,
            end=end,
            axis=axis,
            directed=directed,
            places=list(others) if visits else None,
            node_properties={name: [known.get(node, {}).get(name) for node in people] for name in names},
        )._in_text_order()

    @classmethod
    def from_networkx(
        cls, graph: Any, time: str = "time", end: str | None = None, timezone: str = "UTC"
    ) -> "TemporalGraph":
        """Build from any NetworkX graph whose edges hold a time, or a list of times, under ``time``.

        Direction, parallel edges and all attributes are kept, and :meth:`to_networkx` gives them back.
        """
        from .networks import from_networkx

        return from_networkx(graph, time=time, end=end, timezone=timezone)

    def to_networkx(self, time: str = "time", end: str = "end") -> Any:
        """A NetworkX graph with an edge for each contact, and the properties as attributes."""
        from .networks import to_networkx

        return to_networkx(self, time=time, end=end)

    def _in_text_order(self) -> Self:
        """The same graph with ``ids`` and ``places`` sorted. Readers that have not sorted them call this."""
        order, position = _text_order(self.ids)
        place_order, place_position = (order, position) if self.places is None else _text_order(self.places)
        return replace(
            self,
            ids=[self.ids[i] for i in order],
            places=None if self.places is None else [self.places[i] for i in place_order],
            source=position[self.source],
            target=place_position[self.target],
            node_properties={name: [cells[i] for i in order] for name, cells in self.node_properties.items()},
            node_labels={name: mask[order] for name, mask in self.node_labels.items()},
        )

    def _find(self, node: Any) -> int | None:
        """A node's position. ``"17"`` finds the integer 17 and the reverse, but ``"017"`` does not."""
        text = str(node.item() if isinstance(node, np.generic) else node)
        for spelling in dict.fromkeys((text, unicodedata.normalize("NFC", text.strip()))):
            first = bisect_left(self.ids, spelling, key=str)
            alike = [i for i in range(first, min(first + 4, len(self.ids))) if str(self.ids[i]) == spelling]
            if alike:
                return next((i for i in alike if self.ids[i] == node), alike[0])
        return None

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        row = "visit" if self.places is not None else "directed contact" if self.directed else "contact"
        sizes = f"{counted(len(self), 'node')}, {counted(len(self.start), row)}"
        return f"<TemporalGraph: {sizes}, {self.axis.kind} times>"


def _text_order(ids: list[Any]) -> tuple[list[int], np.ndarray]:
    keys: list[Any] = [str(node) for node in ids]
    if len(set(map(type, ids))) > 1:
        keys = [(key, type(node).__name__) for key, node in zip(keys, ids, strict=True)]
    order = sorted(range(len(ids)), key=keys.__getitem__)
    position = np.empty(len(ids), np.int32)
    position[order] = np.arange(len(ids))
    return order, position


def _tuples(contacts: Any) -> Iterable[Sequence[Any]]:
    if not hasattr(contacts, "columns"):
        return contacts
    names = list(contacts.columns)
    roles = [name for name in ("source", "target", "time", "start", "end") if name in names]
    if len(roles) != len(names):
        raise InputError(
            f"The frame's columns are {names}, not just source, target, time and end. "
            "Say which is which with tg.read(frame, source=..., target=..., time=...)."
        )
    return zip(*(contacts[name].to_list() for name in roles), strict=True)


def _timed_rows(
    contacts: Any, timezone: str, skip_bad_rows: bool
) -> tuple[list[Sequence[Any]], np.ndarray, np.ndarray | None, TimeAxis]:
    """The good rows, with their starts and ends as ticks."""
    rows = list(_tuples(contacts))
    for number, row in enumerate(rows, 1):
        if isinstance(row, str | Mapping) or not hasattr(row, "__len__") or len(row) not in (3, 4):
            raise InputError(f"Contact {number} is {row!r}. Give (u, v, time) or (u, v, start, end).")
    good = np.array([not (is_blank(row[0]) or is_blank(row[1]) or is_blank(row[2])) for row in rows], bool)
    kept = [row for row, keep in zip(rows, good, strict=True) if keep]
    lasting = any(len(row) == 4 for row in kept)
    closed = np.array([not is_blank(row[-1]) for row in kept] if lasting else [], bool)
    ends = [kept[i][-1] for i in np.flatnonzero(closed)]
    ticks, axis = encode_times([row[2] for row in kept] + ends, timezone)
    start, end = ticks[: len(kept)], None
    if lasting:
        end = np.full(len(kept), FOREVER)
        end[closed] = ticks[len(kept) :]
        ordered = start <= end
        good[good] = ordered
        kept, start, end = [kept[i] for i in np.flatnonzero(ordered)], start[ordered], end[ordered]
    bad = np.flatnonzero(~good) + 1
    report_bad_rows(len(bad), bad[:5].tolist(), skip=skip_bad_rows, unit="row")
    return kept, start, end, axis
