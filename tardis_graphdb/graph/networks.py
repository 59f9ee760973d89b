"""To and from NetworkX, without loss."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError, counted, some, suggestion
from ..options.values import NodeId, is_blank
from .arrays import Column, G, GraphArrays
from .axis import FOREVER
from .tuples import from_tuples

if TYPE_CHECKING:
    import networkx as nx

_PLACE = "place"
_MARK = "temporal_graph"
"""The graph attribute that holds what NetworkX has no place for: ``visits``, ``end`` and ``timezone``."""


@dataclass(frozen=True, eq=False)
class _Original:
    """A copy of the NetworkX graph that the rows in ``start`` came from, and the names of its times."""

    network: "nx.Graph"
    start: np.ndarray
    time: str
    end: str | None


def from_networkx(cls: type[G], network: "nx.Graph", time: str, end: str | None, timezone: str) -> G:
    """See ``TemporalGraph.from_networkx``."""
    import networkx as nx

    if not isinstance(network, nx.Graph):
        raise InputError(f"from_networkx needs a NetworkX graph, not a {type(network).__name__}.")
    mark = network.graph.get(_MARK, {})
    end, visits = end or mark.get("end"), bool(mark.get("visits"))
    edges = list(network.edges(data=True))
    _check_attributes(edges, time, None if mark.get("end") == end else end)
    places = {node for node, values in network.nodes(data=True) if visits and values.get("bipartite") == 1}
    rows: list[tuple[object, ...]] = []
    attributes: list[Mapping[str, object]] = []
    for u, v, values in edges:
        ends = _visit(u, v, places) if visits else (u, v)
        spans = _spans(values, time, end, (u, v))
        rows += [(*ends, *span) for span in spans]
        attributes += [values] * len(spans)
    graph = from_tuples(
        cls,
        rows,
        {node: values for node, values in network.nodes(data=True) if node not in places},
        directed=network.is_directed() and not visits,
        visits=visits,
        timezone=mark.get("timezone", timezone) if timezone == "UTC" else timezone,
    )
    names = dict.fromkeys(name for _, _, values in edges for name in values if name not in (time, end))
    return replace(
        graph,
        node_properties={str(name): cells for name, cells in graph.node_properties.items()},
        node_labels={
            label: np.array([label in network.nodes[node].get("labels", ()) for node in graph.ids], bool)
            for label in mark.get("labels", ())
        },
        contact_properties={str(name): [values.get(name) for values in attributes] for name in names},
        origin=_Original(_copy(network), graph.start, time, end),
    )


def to_networkx(graph: GraphArrays, time: str, end: str) -> "nx.Graph":
    """See ``TemporalGraph.to_networkx``."""
    import networkx as nx

    original = graph.origin
    taken = [name for name in (time, *[end] * (graph.end is not None)) if name in graph.contact_properties]
    if taken or time == end:
        raise InputError(
            f"The edge attribute {(taken or [time])[0]!r} would hold two things. "
            "Choose another name with time= or end=."
        )
    if isinstance(original, _Original) and original.start is graph.start:
        return _renamed(original, time, end)
    network = nx.MultiDiGraph() if graph.directed else nx.MultiGraph()
    network.add_nodes_from(zip(graph.ids, _records(graph.node_properties, len(graph)), strict=True))
    for label, mask in graph.node_labels.items():
        for i in np.flatnonzero(mask):
            values = network.nodes[graph.ids[i]]
            values["labels"] = [*_listed(values.get("labels", [])), label]
    targets = graph.ids if graph.places is None else [(_PLACE, place) for place in graph.places]
    if graph.places is not None:
        network.add_nodes_from(graph.ids, bipartite=0)
        network.add_nodes_from(targets, bipartite=1)
    columns: dict[str, Column] = {time: graph.axis.values(graph.start)}
    if graph.end is not None:
        ongoing = graph.end == FOREVER
        ends = graph.axis.values(np.where(ongoing, graph.start, graph.end))
        columns[end] = [None if going else value for going, value in zip(ongoing, ends, strict=True)]
    records = _records(columns | dict(graph.contact_properties), len(graph.start))
    for u, v, values in zip(graph.source.tolist(), graph.target.tolist(), records, strict=True):
        key = network.add_edge(graph.ids[u], targets[v])
        network.edges[graph.ids[u], targets[v], key].update(values)
    mark = {
        "visits": graph.places is not None,
        "end": graph.end is not None and end,
        "timezone": graph.axis.timezone != "UTC" and graph.axis.timezone,
        "labels": list(graph.node_labels),
    }
    if any(mark.values()):
        network.graph[_MARK] = {name: value for name, value in mark.items() if value}
    return network


def _check_attributes(
    edges: list[tuple[NodeId, NodeId, Mapping[str, object]]], time: str, end: str | None
) -> None:
    known = {str(name) for _, _, values in edges for name in values}
    if timeless := [(u, v) for u, v, values in edges if is_blank(values.get(time))]:
        raise InputError(
            f"The attribute {time!r} is missing on {counted(len(timeless), 'edge')}: {some(timeless, 3)}."
            f"{suggestion(time, known - {time})} Give each edge a time, or name the attribute with time=."
        )
    if edges and end is not None and end not in known:
        raise InputError(f"No edge has the attribute {end!r}.{suggestion(end, known)} Check end=.")


def _visit(u: NodeId, v: NodeId, places: set[NodeId]) -> tuple[NodeId, NodeId]:
    if (u in places) == (v in places):
        raise InputError(f"The edge {(u, v)!r} is no visit. Give its place, and only that, bipartite=1.")
    node, place = (v, u) if u in places else (u, v)
    return node, place[1] if isinstance(place, tuple) and len(place) == 2 and place[0] == _PLACE else place


def _listed(value: object) -> list[object]:
    return (
        list(value)
        if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
        else [value]
    )


def _spans(
    values: Mapping[str, object], time: str, end: str | None, edge: tuple[NodeId, NodeId]
) -> list[tuple[object, ...]]:
    """An edge's ``(time,)`` or ``(start, end)`` tuples."""
    starts = _listed(values[time])
    if end is None:
        return [(start,) for start in starts]
    ends = [None] * len(starts) if values.get(end) is None else _listed(values[end])
    unordered = len(starts) > 1 and any(isinstance(values.get(name), set | frozenset) for name in (time, end))
    if len(ends) != len(starts) or unordered:
        raise InputError(
            f"The times and ends of the edge {edge!r} do not pair up. Give two lists of the same length."
        )
    return list(zip(starts, ends, strict=True))


def _records(columns: Mapping[str, Column], count: int) -> list[dict[str, object]]:
    """Columns by row, without the values that are None."""
    records: list[dict[str, object]] = [{} for _ in range(count)]
    for name, cells in columns.items():
        for record, value in zip(
            records, cells.tolist() if isinstance(cells, np.ndarray) else cells, strict=True
        ):
            if value is not None:
                record[name] = value
    return records


def _copy(network: "nx.Graph") -> "nx.Graph":
    """A copy that shares no list of times with the original."""
    copy = network.copy()
    for _, _, values in copy.edges(data=True):
        values.update(
            {name: cell.copy() for name, cell in values.items() if isinstance(cell, list | set | np.ndarray)}
        )
    return copy


def _renamed(original: _Original, time: str, end: str) -> "nx.Graph":
    network = _copy(original.network)
    names = {original.time: time} | ({} if original.end is None else {original.end: end})
    for _, _, values in network.edges(data=True):
        values.update({new: values.pop(old) for old, new in names.items() if old in values})
    if "end" in network.graph.get(_MARK, {}):
        network.graph[_MARK] = network.graph[_MARK] | {"end": end}
    return network
