"""Nodes that a query's rows leave out. They are no part of the graph until a question makes them cases."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..errors import counted, muted, some, warn
from ..options.analysis import Analysis
from ..options.spelling import named
from ..options.values import is_blank
from .arrays import in_text_order, position_of
from .selection import selected
from .temporal import TemporalGraph


def with_cases(graph: TemporalGraph, analysis: Analysis) -> TemporalGraph:
    """The graph with those of its ``bystanders`` that are targets, or are named, tested, typed or ill."""
    everyone = graph.bystanders
    if not isinstance(everyone, TemporalGraph):
        return graph
    chosen = np.zeros(len(everyone), bool)
    with muted():
        for option in ("targets", "known", "members"):
            if (selector := getattr(analysis, option)) is not None:
                chosen |= selected(everyone, selector, named(option))
    ids = [analysis.from_, analysis.to, *(graph.tests.tested if graph.tests else ())]
    for given in (analysis.onset, analysis.node_strain):
        if isinstance(given, Mapping):
            ids += given
        elif given is not None and given in everyone.node_properties:
            chosen |= [not is_blank(cell) for cell in everyone.node_properties[given]]
    chosen[[at for node in ids if node is not None and (at := position_of(everyone, node)) is not None]] = (
        True
    )
    present = set(graph.ids)
    new = [i for i in np.flatnonzero(chosen).tolist() if everyone.ids[i] not in present]
    if not new:
        return graph
    added = [everyone.ids[i] for i in new]
    warn(
        f"Added {counted(len(new), 'node')} of the question that {named('query')} returns no contact for: "
        f"{some(added)}."
    )
    properties = {
        name: [*cells, *(everyone.node_properties[name][i] for i in new)]
        for name, cells in graph.node_properties.items()
    }
    labels = {
        name: np.append(mask, everyone.node_labels[name][new]) for name, mask in graph.node_labels.items()
    }
    return in_text_order(
        replace(graph, ids=[*graph.ids, *added], node_properties=properties, node_labels=labels)
    )
