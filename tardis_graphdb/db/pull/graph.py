"""From Neo4j to a :class:`TemporalGraph`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError, collected, some
from ...graph.arrays import in_text_order
from ...graph.temporal import TemporalGraph
from ...options.analysis import Analysis
from ...options.spelling import named
from .. import nodes as node_reads
from ..connection import Connection
from ..model import Model
from ..nodes import Nodes
from ..pages import Tx
from .query import QueryReader
from .relationships import ModelReader


def pull(
    connection: Connection, analysis: Analysis, *, everything: bool = False, extra: Iterable[str] = ()
) -> TemporalGraph:
    """The contacts that an analysis reads, with the ``extra`` properties of theirs.

    With ``everything``, nodes bring all their properties and labels, not only those that the analysis uses.
    """
    wanted = sorted({condition.name for condition in analysis.conditions} | set(extra))

    def work(tx: Tx) -> TemporalGraph:
        model = Model.of(analysis)
        keys: np.ndarray | None
        names, labels = analysis.node_properties_used(), analysis.node_labels_used()
        if everything:
            names |= set(node_reads.property_names(tx, f"(x:{model.label})"))
            labels |= set(node_reads.label_names(tx, model))
        if model.query is None:
            graph, keys = ModelReader(connection, tx, analysis, wanted).graph()
        else:
            graph = QueryReader(connection, analysis, wanted).graph()
            keys = _keys_by_id(tx, model, graph.ids, needed=not everything) if names or labels else None
        if keys is not None:
            graph = replace(
                graph,
                node_properties=node_reads.properties(tx, model, keys, names),
                node_labels=node_reads.labels(tx, keys, labels),
            )
        return in_text_order(graph)

    # While this transaction is open, Neo4j gives no deleted node's key to a new node.
    with collected() as said:
        graph = connection.read(work)
    return replace(graph, warnings=tuple(said))


def _keys_by_id(tx: Tx, model: Model, ids: list[Any], *, needed: bool) -> np.ndarray:
    nodes = Nodes.read(tx, model.node_label, model.id_property)
    at = nodes.find(ids, model.node_label)
    if needed and (missing := [ids[i] for i in np.flatnonzero(at < 0)]):
        raise InputError(
            f"{named('query')} returns ids that no {model.node_label!r} node has as its {model.id_property!r}, "
            f"so their properties and labels are unknown: {some(missing)}. Give {named('node_label')} and "
            f"{named('id_property')} too."
        )
    return np.append(nodes.keys, -1)[at]
