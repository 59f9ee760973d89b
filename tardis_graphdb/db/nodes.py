"""The nodes of a data set: their ids, and their properties and labels."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError, counted, warn
from ..graph.arrays import GraphArrays
from ..options.spelling import named
from ..options.values import NodeId, is_blank
from .model import ELEMENT_ID, Model
from .names import IMPORTED, absent, quoted
from .pages import Tx, keys_of, labelled_columns, locate, node_columns, run, value
from .runs import current_runs
from .times import native


@dataclass(frozen=True)
class Nodes:
    """``keys``, sorted unless they answer a list of ids, and the id that each node has now."""

    keys: np.ndarray
    ids: list[NodeId]

    @classmethod
    def read(cls, tx: Tx, label: str, id_property: str) -> "Nodes":
        """Every node with a label, whatever its id."""
        keys, [ids] = node_columns(tx, keys_of(tx, quoted(label)), [f"n.{quoted(id_property)}"])
        return cls(keys, ids)

    @classmethod
    def of(cls, tx: Tx, model: Model) -> "Nodes":
        """Every node with one of a model's labels, and its id as a pulled graph spells it."""
        count = value(tx, f"MATCH (n:{model.label}) RETURN count(n)")
        keys, [ids] = labelled_columns(tx, model.label, [model.id_of("n")], count)
        return cls(keys, ids)

    def find(self, ids: Iterable[object], label: str) -> np.ndarray:
        """The index of the node with each id, or -1. 17 and ``"17"`` are one id, which two may not share."""
        texts = [None if node is None else str(node) for node in self.ids]
        index = {text: i for i, text in enumerate(texts)}
        wanted = list(map(str, ids))
        if len(index) < len(texts):
            _refuse_repeats(Counter(filter(None, texts)), set(wanted), label)
        return np.fromiter((index.get(text, -1) for text in wanted), np.int64, len(wanted))


def find_nodes(tx: Tx, model: Model, ids: Sequence[NodeId]) -> Nodes:
    """For each id in turn its node's key, or -1, and the id as ``model.id_of`` gives it, or as it came."""
    nodes = Nodes.of(tx, model)
    at = nodes.find(ids, model.node_label)
    stored = [node if i < 0 else nodes.ids[i] for node, i in zip(ids, at.tolist(), strict=True)]
    return Nodes(np.append(nodes.keys, -1)[at], stored)


def _refuse_repeats(counts: Counter[str], among: Collection[object], label: str) -> None:
    if repeated := sorted(text for text, count in counts.items() if count > 1 and text in among):
        raise InputError(
            f"Found {counted(len(repeated), 'duplicate id')} among the {label!r} nodes: {repeated[0]!r} is "
            f"on {counts[repeated[0]]:,} nodes. Merge them, or name a unique property with {named('id_property')}."
        )


def labels_in_use(tx: Tx) -> list[str]:
    return list(value(tx, "CALL db.labels() YIELD label RETURN collect(label)"))


def property_names(tx: Tx, pattern: str) -> list[str]:
    """The properties of whatever a pattern binds to ``x``."""
    names = value(tx, f"MATCH {pattern} UNWIND keys(x) AS name RETURN collect(DISTINCT name)")
    return sorted(name for name in names if name != IMPORTED)


def unusable(node: object) -> bool:
    return type(node) is not int and (type(node) not in (str, float) or is_blank(node))


def population(tx: Tx, model: Model, skip_bad_rows: bool, count: int) -> tuple[Nodes, np.ndarray]:
    """The model's ``count`` or so nodes, each with an id of its own, and the keys of those skipped for having none."""
    keys, [ids] = labelled_columns(tx, model.label, [model.id_of("n")], count)
    kinds = set(map(type, ids))
    bad = np.zeros(len(ids), bool) if kinds <= {int} else np.fromiter(map(unusable, ids), bool, len(ids))
    skipped = keys[bad]
    if len(skipped):
        for label, name in model.id_properties.items():
            if name != ELEMENT_ID and name not in (known := property_names(tx, f"(x:{quoted(label)})")):
                raise absent(f"{label!r} node has the property", name, known, named("id_property"))
        example = value(tx, "MATCH (n) WHERE id(n) = $key RETURN elementId(n)", key=int(skipped[0]))
        which = (
            f"{counted(len(skipped), 'node')} with the label {model.node_label!r} whose {model.id_property!r} "
            f"is missing, blank, or neither text nor a number, such as the one with elementId {example!r}"
        )
        if not skip_bad_rows:
            raise InputError(
                f"Found {which}. Correct them, or go on without them: {named('skip_bad_rows', True)}."
            )
        warn(f"Skipped {which}.")
        keys, ids = keys[~bad], [ids[i] for i in np.flatnonzero(~bad)]
    if len(set(ids if len(kinds) == 1 else map(str, ids))) < len(ids):
        texts = Counter(map(str, ids))
        _refuse_repeats(texts, texts, model.node_label)
    return Nodes(keys, ids), skipped


def properties(tx: Tx, model: Model, keys: np.ndarray, names: Iterable[str]) -> dict[str, list[object]]:
    """Columns that line up with ``keys``. A key of -1 has no values."""
    names = sorted(names)
    if not names:
        return {}
    found, columns = node_columns(tx, np.sort(keys[keys >= 0]), [f"n.{quoted(name)}" for name in names])
    at = locate(found, keys).tolist()
    for name, column in zip(names, columns, strict=True):
        if all(cell is None for cell in column) and name not in (
            known := property_names(tx, f"(x:{model.label})")
        ):
            raise absent(f"{model.node_label!r} node has the property", name, known, "the option")
        column.append(None)
    return {name: [column[i] for i in at] for name, column in zip(names, columns, strict=True)}


def carriers(tx: Tx, names: Iterable[str]) -> dict[str, np.ndarray]:
    """The sorted keys of the nodes with each label, of which there must be some."""
    found = {name: keys_of(tx, quoted(name)) for name in sorted(names)}
    for name, keys in found.items():
        if not len(keys):
            raise absent("node has the label", name, labels_in_use(tx), "the option")
    return found


def keys_in(tx: Tx, graph: GraphArrays) -> np.ndarray:
    """The key of each node of a graph that was pulled, or -1."""
    model = graph.origin if isinstance(graph.origin, Model) else Model()
    return find_nodes(tx, model, graph.ids).keys


def ids_of(tx: Tx, model: Model, keys: Sequence[int]) -> list[NodeId | None]:
    """The id of the node with each key, or None if it is not one of the model's."""
    cypher = f"MATCH (n:{model.label}) WHERE id(n) IN $keys RETURN id(n), {model.id_of('n')}"
    found = dict(map(tuple, run(tx, cypher, keys=list(keys))))
    return [found.get(key) for key in keys]


def place_names(model: Model) -> str:
    """Cypher for what to call a place ``n``. Places are told apart by being different nodes, not by this."""
    names = dict.fromkeys([*model.id_properties.values(), "name", "id"])
    return f"coalesce({', '.join(f'n.{quoted(name)}' for name in names)}, elementId(n))"


def label_names(tx: Tx, model: Model) -> list[str]:
    """The labels on the model's nodes."""
    return list(value(tx, f"MATCH (n:{model.label}) UNWIND labels(n) AS name RETURN collect(DISTINCT name)"))


def described(tx: Tx, model: Model, ids: list[NodeId]) -> dict[NodeId, dict[str, object]]:
    """The other properties of the nodes with some ids, by id, without those that this package wrote."""
    written = (name for one in current_runs(tx) for name in one["properties"])
    hidden, own = {IMPORTED, *model.id_properties.values(), *written}, model.id_of("n")
    cypher = f"MATCH (n:{model.label}) WHERE {own} IN $ids RETURN {own}, properties(n)"
    return {
        node: {name: native(values[name]) for name in sorted(values.keys() - hidden)}
        for node, values in run(tx, cypher, ids=ids)
    }
