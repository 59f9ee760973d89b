"""How a temporal graph is held: ids in text order, and a row of numbers for each contact."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias, TypeVar

import numpy as np

from ..options.values import NodeId, tidy
from .accounts import Account
from .axis import TimeAxis
from .laboratory import Distances, Tests

Column: TypeAlias = Sequence[Any] | np.ndarray


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GraphArrays:
    """The fields of a ``TemporalGraph``.

    - ``ids`` is in the order of the ids as text, and a node is its position there. So every tie that is
      settled by position is settled by id, whatever the order of the rows.
    - ``source`` and ``target`` (int32) and ``start`` and ``end`` (int64 ticks of ``axis``) hold one row per
      contact, with repeats. ``end`` is None if no contact lasts, and ``FOREVER`` for one still going on.
    - With ``places``, the rows are visits, and ``target`` is a position in ``places``.
    - Property columns line up with ``ids`` or with the rows, with None for no value. A label is a mask.
      A node with several rows has lists, and those of one length line up with each other.
    - ``standing`` holds pairs of positions, one a row, that are in contact throughout.
    - ``tests`` and ``distances`` name nodes by id. Every tested node is among ``ids``.
    - ``bystanders`` are nodes that a query did not return. They join the graph when they are cases.
    - ``origin`` is whatever the reader needs to find its way back, such as the model in Neo4j.
    - The rows of an ``expendable`` graph serve one timeline, which is sorted in their place.
    - ``warnings`` were given while it was read, and go into every result. ``accounts`` say what was read.
    """

    ids: list[NodeId]
    source: np.ndarray
    target: np.ndarray
    start: np.ndarray
    end: np.ndarray | None = None
    axis: TimeAxis = field(default_factory=TimeAxis)
    directed: bool = False
    places: list[NodeId] | None = None
    node_properties: Mapping[str, Column] = field(default_factory=dict)
    node_labels: Mapping[str, np.ndarray] = field(default_factory=dict)
    contact_properties: Mapping[str, Column] = field(default_factory=dict)
    standing: np.ndarray | None = None
    tests: Tests | None = None
    distances: Distances | None = None
    bystanders: "GraphArrays | None" = None
    origin: object = None
    expendable: bool = False
    warnings: tuple[str, ...] = ()
    accounts: tuple[Account, ...] = ()

    def __len__(self) -> int:
        return len(self.ids)


G = TypeVar("G", bound=GraphArrays)


def in_text_order(graph: G) -> G:
    """The same graph with ``ids`` and ``places`` sorted. Readers that have not sorted them call this."""
    order, position = _text_order(graph.ids)
    place_order, place_position = (order, position) if graph.places is None else _text_order(graph.places)
    return replace(
        graph,
        ids=[graph.ids[i] for i in order],
        places=None if graph.places is None else [graph.places[i] for i in place_order],
        source=position[graph.source],
        target=place_position[graph.target],
        standing=None if graph.standing is None else position[graph.standing],
        node_properties={name: [cells[i] for i in order] for name, cells in graph.node_properties.items()},
        node_labels={name: mask[order] for name, mask in graph.node_labels.items()},
    )


def with_nodes(graph: G, ids: Iterable[NodeId]) -> G:
    """The graph with those of the ``ids`` that it lacks added, with no contact and no property."""
    known = set(map(str, graph.ids))
    new = list(
        {
            str(node): node for node in ids if str(node) not in known and position_of(graph, node) is None
        }.values()
    )
    if not new:
        return graph
    return in_text_order(
        replace(
            graph,
            ids=[*graph.ids, *new],
            node_properties={
                name: [*cells, *[None] * len(new)] for name, cells in graph.node_properties.items()
            },
            node_labels={
                name: np.append(mask, [False] * len(new)) for name, mask in graph.node_labels.items()
            },
        )
    )


def with_rows(graph: G, rows: np.ndarray) -> G:
    """The graph with all its nodes, and the contacts at these positions."""
    return replace(
        graph,
        source=graph.source[rows],
        target=graph.target[rows],
        start=graph.start[rows],
        end=None if graph.end is None else graph.end[rows],
        contact_properties={
            name: cells[rows] if isinstance(cells, np.ndarray) else [cells[i] for i in rows.tolist()]
            for name, cells in graph.contact_properties.items()
        },
    )


def position_of(graph: GraphArrays, node: object) -> int | None:
    """A node's position. ``"17"`` finds the integer 17 and the reverse, but ``"017"`` does not."""
    text = str(node.item() if isinstance(node, np.generic) else node)
    for spelling in dict.fromkeys((text, tidy(text))):
        first = bisect_left(graph.ids, spelling, key=str)
        alike = [i for i in range(first, min(first + 4, len(graph.ids))) if str(graph.ids[i]) == spelling]
        if alike:
            return next((i for i in alike if graph.ids[i] == node), alike[0])
    return None


def _text_order(ids: list[NodeId]) -> tuple[list[int], np.ndarray]:
    keys: list[Any] = [str(node) for node in ids]
    if len(set(map(type, ids))) > 1:
        keys = [(key, type(node).__name__) for key, node in zip(keys, ids, strict=True)]
    order = sorted(range(len(ids)), key=keys.__getitem__)
    position = np.empty(len(ids), np.int32)
    position[order] = np.arange(len(ids))
    return order, position
