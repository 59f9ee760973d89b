"""Several tables of contacts as one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError, warn
from ..graph.arrays import G, in_text_order
from ..graph.axis import FOREVER, TimeAxis, encode_numbers
from ..graph.zones import DAY, to_instants
from ..options.spelling import named
from ..options.values import NodeId


def merged(graphs: Sequence[G], names: Sequence[str]) -> G:
    """The rows of all the graphs. A row without a column has a blank there, and one without an end does not last."""
    if len(graphs) == 1:
        return graphs[0]
    ids, people = _shared([graph.ids for graph in graphs])
    places, others = (None, people) if graphs[0].places is None else _shared([g.places or [] for g in graphs])
    filled = [(graph, name) for graph, name in zip(graphs, names, strict=True) if len(graph.start)]
    start, end, axis = _times(filled or [(graphs[0], names[0])])
    titles = dict.fromkeys(title for graph in graphs for title in graph.contact_properties)
    return in_text_order(
        replace(
            graphs[0],
            ids=ids,
            places=places,
            source=np.concatenate([moved[graph.source] for graph, moved in zip(graphs, people, strict=True)]),
            target=np.concatenate([moved[graph.target] for graph, moved in zip(graphs, others, strict=True)]),
            start=start,
            end=end,
            axis=axis,
            contact_properties={title: _column(graphs, title) for title in titles},
        )
    )


def _column(graphs: Sequence[G], title: str) -> np.ndarray:
    parts = [np.asarray(g.contact_properties.get(title, np.full(len(g.start), None))) for g in graphs]
    return np.concatenate(parts, dtype=None if len({part.dtype for part in parts}) == 1 else object)


def _shared(lists: list[list[NodeId]]) -> tuple[list[NodeId], list[np.ndarray]]:
    """All the ids, as text unless all are integers, and where each list's are among them."""
    spelt = int if all(type(ids[0]) is int for ids in lists if ids) else str
    known: dict[NodeId, int] = {}
    moves = [np.array([known.setdefault(spelt(node), len(known)) for node in ids], np.int32) for ids in lists]  # type: ignore[call-overload]
    return list(known), moves


def _times(tables: list[tuple[G, str]]) -> tuple[np.ndarray, np.ndarray | None, TimeAxis]:
    graphs = [graph for graph, _ in tables]
    numeric = {graph.axis.numeric: name for graph, name in tables}
    if len(numeric) > 1:
        raise InputError(
            f"The times in {numeric[True]} are numbers, and those in {numeric[False]} are dates. "
            f"Say what the numbers are with {named('time_format')}."
        )
    lasting = {graph.end is not None: name for graph, name in tables}
    if len(lasting) > 1:
        warn(
            f"The rows of {lasting[True]} have ends. Those of {lasting[False]} have none, so they do not last."
        )
    starts, ends = [g.start for g in graphs], [g.start if g.end is None else g.end for g in graphs]
    kinds = {graph.axis.kind: name for graph, name in tables}
    axis = replace(graphs[0].axis, zoned=any(g.axis.zoned for g in graphs if g.axis.kind != "date"))
    if "decimal" in kinds:
        closed = np.concatenate([*starts, *ends]) != FOREVER
        parts = zip(graphs * 2, starts + ends, strict=True)
        values = np.concatenate(
            [np.array(g.axis.values(ticks[ticks != FOREVER]), float) for g, ticks in parts]
        )
        ticks = np.full(len(closed), FOREVER)
        ticks[closed], axis = encode_numbers(values)
        starts, ends = ([half] for half in np.split(ticks, 2))
    elif len(kinds) > 1:
        warn(
            f"{kinds['datetime']} has date-times, and {kinds['date']} has dates. A date is read as the start of its "
            f"day, or for an end as the whole day. To ignore the hours, say {named('resolution', '1d')}."
        )
        axis = replace(axis, kind="datetime")
        for i, graph in enumerate(graphs):
            if graph.axis.kind == "date":
                starts[i] = ends[i] = to_instants(graph.start * DAY, axis.timezone, quiet=True)
                if graph.end is not None:
                    ends[i], closed = graph.end.copy(), graph.end != FOREVER
                    ends[i][closed] = (
                        to_instants((graph.end[closed] + 1) * DAY, axis.timezone, quiet=True) - 1
                    )
    elif "date" in kinds:
        axis = graphs[0].axis
    return np.concatenate(starts), np.concatenate(ends) if True in lasting else None, axis
