"""The nodes that a query returns: which labels and id properties tell them apart, and whether some are places."""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from ...errors import InputError, counted, some, warn
from ...graph.timeline import distinct
from ...options.analysis import Analysis
from ...options.database import join_names
from ...options.spelling import named
from ...options.values import NodeId
from ..model import ELEMENT_ID, Model, any_of, one_each
from ..names import quoted
from ..pages import Tx, node_columns, run
from ..saved import Catalogue
from ..survey import EVENTS, PEOPLE, PLACES, counts, like, unique_property

Labels = dict[int, frozenset[str]]
"""Each node's own labels, by key."""


def labels_of(tx: Tx, catalogue: Catalogue, keys: np.ndarray) -> Labels:
    found, [lists] = node_columns(tx, distinct(keys[keys >= 0]), ["labels(n)"])
    own = {names: frozenset(names) & set(catalogue.labels) for names in {tuple(one or ()) for one in lists}}
    return {key: own[tuple(names or ())] for key, names in zip(found.tolist(), lists, strict=True)}


def lead_to_places(analysis: Analysis, labels: Labels, sources: np.ndarray, targets: np.ndarray) -> bool:
    """Whether the rows are visits, though nobody said so. If that is in doubt, a warning says it."""
    first, second = (
        {name for key in distinct(keys).tolist() for name in labels.get(key, ())}
        for keys in (sources, targets)
    )
    people = {*first, *Model.of(analysis).node_labels}
    mixed = bool(second & people) or any(like(PEOPLE, name) for name in second)
    second = {
        name for name in second - people if not mixed or (like(PLACES, name) and not like(PEOPLE, name))
    }
    if not second:
        return False
    which = f"{'Some' if mixed else 'The'} targets of {named('query')} are {some(sorted(second))} nodes"
    which += ", and its sources are not"
    as_people = f"name every label with {named('node_label')}"
    placed = not mixed and all(like(PLACES, name) or like(EVENTS, name) for name in second)
    if (
        placed
        and not any(like(PLACES, name) for name in first)
        and analysis.visits is None
        and not analysis.directed
    ):
        warn(
            f"{which}, so its rows are read as visits, as {named('visits', True)} would say. If they can pass "
            f"an infection on themselves, {as_people}."
        )
        return True
    warn(
        f"{which}. They are read as people. If they are places, add {named('visits', True)}; if not, {as_people}."
    )
    return False


def shared_ids(ids: np.ndarray, keys: np.ndarray) -> dict[int, list[int]]:
    """For the numbers of ids that come from several nodes, the keys of those."""
    known = (ids >= 0) & (keys >= 0)
    own, first = np.unique(keys[known], return_index=True)
    numbers = ids[known][first]
    shared: dict[int, list[int]] = {}
    for at in np.flatnonzero(np.bincount(numbers)[numbers] > 1).tolist():
        shared.setdefault(int(numbers[at]), []).append(int(own[at]))
    return shared


def require_labels_to_differ(shared: dict[int, list[int]], labels: Labels, ids: list[NodeId]) -> None:
    """Refuse ids that stand for several nodes of one kind. Those of different kinds can go by ``Label:id``."""
    alike = {
        ids[at]: len(keys)
        for at, keys in shared.items()
        if len({labels.get(key) for key in keys}) < len(keys)
    }
    if alike:
        example = min(alike, key=str)
        raise InputError(
            f"{named('query')} returns {counted(len(alike), 'id')} that several nodes share, and they would be read "
            f"as one: {example!r} is on {alike[example]:,} different nodes. Return the nodes themselves, as in "
            "RETURN a AS source, b AS target. To merge them on purpose, pass the id through WITH first."
        )


def model_for(tx: Tx, analysis: Analysis, labels: Labels, preferred: Iterable[str]) -> Model:
    """The analysis's model, with labels that cover the nodes and a unique id property for each."""
    model, kinds, preferred = Model.of(analysis), Counter(labels.values()), list(preferred)
    if frozenset() in kinds:
        raise InputError(
            f"{named('query')} returns {counted(kinds[frozenset()], 'node')} with no label, which could not be found "
            "again. Give them one, or return an id of theirs."
        )
    present = sorted(set().union(*kinds))
    every = [*present, *model.node_labels]
    sizes = dict(zip(every, counts(tx, [f"(:{quoted(name)})" for name in every]), strict=True))
    named_labels = [
        name for name in model.node_labels if name in present or (analysis.node_label and sizes[name])
    ]

    def keyed(chosen: list[str]) -> dict[str, str]:
        own = {
            name: [model.id_properties.get(name, model.id_properties[model.node_labels[0]])]
            for name in chosen
        }
        first = analysis.id_property is not None
        return {
            name: unique_property(tx, name, own[name] + preferred if first else preferred + own[name])
            for name in chosen
        }

    keys = keyed(_covering(kinds, sizes, named_labels, ()))
    vague = [name for name, key in keys.items() if key == ELEMENT_ID]
    if vague and analysis.node_label is None and all(kind - set(vague) for kind in kinds):
        finer = keyed(_covering(kinds, sizes, [], vague))
        keys = keys if ELEMENT_ID in finer.values() else finer
    for name, key in keys.items():
        asked = model.id_properties.get(name)
        if key != asked and (key == ELEMENT_ID or (asked and analysis.id_property)):
            how = "Neo4j's elementId" if key == ELEMENT_ID else repr(key)
            warn(
                f"The {name!r} nodes have no unique {asked or 'id'!r}, so they go by {how}. To choose, give "
                f"{named('id_property')}."
            )
    return replace(model, node_label=join_names(keys), id_property=one_each(keys.values()))


def _covering(
    kinds: Counter[frozenset[str]], sizes: dict[str, int], first: list[str], unwanted: Collection[str]
) -> list[str]:
    """The ``first`` labels, then the commonest, until every node has one."""
    more: list[str] = []
    while left := [kind for kind in kinds if not kind & {*first, *more}]:
        covered = Counter(name for kind in left for name in kind if name not in unwanted)
        more.append(min(covered, key=lambda name: (-sizes[name], -covered[name], name)))
    return first + sorted(more)


def mind_shared_ids(
    tx: Tx, properties: set[tuple[str | None, str]], types: list[str], ids: list[NodeId]
) -> None:
    """Warn if some ids are on several nodes, where it is not known which of them the query meant.

    Without a label, the nodes are those that have one of the query's relationship ``types``.
    """
    holders: dict[str, set[int]] = {}
    joined = f"EXISTS {{ (n)-[:{any_of(tuple(types))}]-() }}" if types else "EXISTS { (n)--() }"
    for label, name in properties:
        cell = f"toStringOrNull(n.{quoted(name)})"
        [(keys, values)] = run(
            tx,
            f"MATCH (n) WHERE {joined if label is None else f'n:{quoted(label)}'} AND {cell} IN $ids "
            f"RETURN collect(id(n)), collect({cell})",
            ids=list(map(str, ids)),
        )
        for key, held in zip(keys, values, strict=True):
            holders.setdefault(str(held), set()).add(key)
    if shared := sorted(text for text, keys in holders.items() if len(keys) > 1):
        warn(
            f"{named('query')} returns {counted(len(shared), 'id')} that several nodes share, and those are read as "
            f"one: {some(shared)}. To keep them apart, return the nodes themselves, as in RETURN a AS source."
        )
