"""The changes to relationships: a timetable's slots on the user's, and those that a result makes itself."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...options.values import NodeId
from ..names import quoted
from ..pages import Tx, run, value
from ..records import WRITTEN_UNDER, Record
from .batches import Batch, slices
from .marks import Marks


def slot_batches(tx: Tx, marks: Marks | None, held: Record, keys: np.ndarray) -> Iterator[Batch]:
    """Put each pair's slot on its relationships, and take it off the others. ``keys`` are the nodes'."""
    taken = marks.names() if marks else {"relationship_types": [], "relationship_properties": []}
    wanted = (
        {frozenset(keys[list(pair)].tolist()): slot for pair, slot in marks.slots.items()} if marks else {}
    )
    for kind in sorted({*held["relationship_types"], *taken["relationship_types"]}):
        slots = wanted if kind in taken["relationship_types"] else {}
        for name in map(
            quoted, sorted({*held["relationship_properties"], *taken["relationship_properties"]})
        ):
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
            for part in slices(len(rows)):
                yield partial(value, cypher=cypher, rows=rows[part], type=kind)


def link_batches(
    tx: Tx, marks: Marks | None, held: Record, keys: np.ndarray, ids: list[NodeId]
) -> Iterator[Batch]:
    """Delete the result's relationships that are no longer wanted as they are, and create the missing ones."""
    links = marks.links if marks else None
    wanted: dict[tuple[object, ...], list[object]] = {}
    if links is not None:
        ends = zip(links.sources.tolist(), links.targets.tolist(), links.values.tolist(), strict=True)
        known = keys.tolist()
        wanted = {
            (links.type, known[a], known[b], number): [known[a], ids[a], known[b], ids[b], number]
            for a, b, number in ends
            if known[a] >= 0 and known[b] >= 0
        }
    for kind in sorted({*held["relationships"], *([] if links is None else [links.type])}):
        [lists] = run(
            tx,
            f"MATCH (a)-[r:{quoted(kind)}]->(b) WHERE r.{WRITTEN_UNDER} = $label RETURN collect(id(r)), "
            "collect(id(a)), collect(id(b)), collect(coalesce(toFloatOrNull(r[$name]), -1))",
            label=held["label"],
            name=WRITTEN_UNDER if links is None else links.name,
        )
        stale = [key for key, *link in zip(*lists, strict=True) if wanted.pop((kind, *link), None) is None]
        cypher = (
            "UNWIND $keys AS key MATCH ()-[r]->() WHERE id(r) = key WITH r SKIP 0 "
            f"WHERE r.{WRITTEN_UNDER} = $label DELETE r RETURN count(*)"
        )
        for part in slices(len(stale)):
            yield partial(value, cypher=cypher, keys=stale[part], label=held["label"])
    if marks is None or links is None:
        return
    model, rows = marks.model, list(wanted.values())
    cypher = (
        "UNWIND $rows AS row MATCH (a) WHERE id(a) = row[0] MATCH (b) WHERE id(b) = row[2] WITH a, b, row SKIP 0 "
        f"WHERE a:{model.label} AND {model.id_of('a')} = row[1] AND b:{model.label} AND {model.id_of('b')} = row[3] "
        f"CREATE (a)-[:{quoted(links.type)} {{{quoted(links.name)}: row[4], {WRITTEN_UNDER}: $label}}]->(b) "
        "RETURN count(*)"
    )
    for part in slices(len(rows)):
        yield partial(value, cypher=cypher, rows=rows[part], label=marks.label)
