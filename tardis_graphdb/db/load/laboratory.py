"""What an import must do to the tests and the genetic distances of the people under one label."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, Self

import numpy as np
import polars as pl

from ...errors import counted, warn
from ...graph.arrays import with_nodes
from ...graph.axis import encode_times
from ...graph.findings import sequenced
from ...graph.laboratory import Tests
from ...graph.temporal import TemporalGraph
from ...options.spelling import named
from ...options.values import Time
from ..names import IMPORTED, quoted
from ..nodes import Nodes
from ..pages import Tx, cells, collected, nullable, run, value
from ..times import DATE, LOCAL, NUMBER, ZONED, stored_type, to_numbers, zone_name
from .nodes import NodePlan, require_all

TEST, HAD_TEST, DISTANCE = "Test", "HAD_TEST", "DISTANCE"

_TIME_TYPES = (NUMBER, DATE, ZONED, LOCAL)
_FIELDS = ("result", "strain", "sample")


class People:
    """Finds people by id as text. Their keys are read once the import has made them all."""

    def __init__(self, plan: NodePlan, graph: TemporalGraph) -> None:
        self.label, self.id = quoted(plan.label), quoted(plan.id_property)
        self._plan, self._nodes = plan, dict[str, tuple[int, object]]()
        self._stored = {str(given): str(stored) for given, stored in zip(graph.ids, plan.ids, strict=True)}

    def text(self, node: Hashable) -> str:
        """An id of the graph as the database spells it."""
        return self._stored.get(str(node), str(node))

    def found(self, tx: Tx, texts: list[str]) -> list[tuple[int, object]]:
        """The key and the stored id of each."""
        if not self._nodes:
            nodes = Nodes.read(tx, self._plan.label, self._plan.id_property)
            self._nodes = {
                str(node): (key, node) for key, node in zip(nodes.keys.tolist(), nodes.ids, strict=True)
            }
        return [self._nodes.get(text, (-1, None)) for text in texts]


@dataclass
class TestPlan:
    """Rows are a person, the index of a time's type, its number, a result, a strain and a sample.

    ``obsolete`` has keys, and ``untested`` the people who are left with no test.
    """

    people: People
    timezone: str
    distinct: int
    missing: list[tuple[object, ...]]
    obsolete: list[int]
    untested: set[str]

    @classmethod
    def of(cls, tx: Tx, people: People, tests: Tests | None, timezone: str, *, swap: bool) -> Self:
        """Two tests are the same if all of a row is. With ``swap``, imported ones that ``tests`` lacks go."""
        wanted: dict[tuple[object, ...], None] = {}
        if tests is not None:
            results = ["positive" if positive else "negative" for positive in tests.positive]
            columns = map(people.text, tests.ids), *_numbers(tests.times, timezone), results
            wanted = dict.fromkeys(zip(*columns, tests.strains, tests.samples, strict=True))
        kind = " ".join(f"WHEN t.date IS :: {one.cypher} THEN {i}" for i, one in enumerate(_TIME_TYPES))
        number = " ".join(f"WHEN {i} THEN {one.number('t.date')}" for i, one in enumerate(_TIME_TYPES))
        foreign = (
            "COUNT { (t)--() } > 1 OR size(labels(t)) > 1 OR any(name IN keys(t) WHERE NOT name IN $own)"
        )
        fields = [f"toStringOrNull(t.{name})" for name in _FIELDS]
        expressions = [
            "id(t)",
            f"t.{IMPORTED} IS NOT NULL",
            foreign,
            f"n.{people.id}",
            "kind",
            f"CASE kind {number} END",
        ]
        [lists] = run(
            tx,
            f"MATCH (n:{people.label})-[:{HAD_TEST}]->(t:{TEST}) WITH n, t, CASE {kind} END AS kind "
            f"RETURN {collected([*map(nullable, expressions + fields)])}",
            own=["date", IMPORTED, *_FIELDS],
        )
        present, obsolete, untested, kept = set(), [], set(), 0
        for key, imported, added_to, node, *rest in zip(*map(cells, lists), strict=True):
            present.add(row := (str(node), *rest))
            if swap and imported and row not in wanted:
                kept += added_to
                obsolete += [key] * (not added_to)
                untested.add(str(node))
        if kept:
            warn(
                f"Kept {counted(kept, 'test')} that the new data lacks, for having relationships, labels or "
                "properties that no import wrote. They still count, until you delete them."
            )
        missing = [row for row in wanted if row not in present]
        untested -= set(map(people.text, tests.tested if tests else ()))
        return cls(people, timezone, len(wanted), missing, obsolete, untested)

    def create(self, tx: Tx, rows: list[tuple[Any, ...]]) -> None:
        people = self.people
        time = " ".join(f"WHEN {i} THEN {one.value('row[3]')}" for i, one in enumerate(_TIME_TYPES))
        found = people.found(tx, [row[0] for row in rows])
        created = value(
            tx,
            "UNWIND $rows AS row MATCH (n) WHERE id(n) = row[0] WITH n, row SKIP 0 "
            f"WHERE n:{people.label} AND n.{people.id} = row[1] "
            f"CREATE (n)-[:{HAD_TEST} {{{IMPORTED}: true}}]->(:{TEST} {{date: CASE row[2] {time} END, "
            f"result: row[4], strain: row[5], sample: row[6], {IMPORTED}: true}}) RETURN count(*)",
            rows=[[*person, *row[1:]] for person, row in zip(found, rows, strict=True)],
            timezone=zone_name(self.timezone),
        )
        require_all(created, len(rows))

    def delete(self, tx: Tx, keys: list[int]) -> None:
        run(
            tx,
            f"UNWIND $keys AS key MATCH (t) WHERE id(t) = key WITH t SKIP 0 WHERE t:{TEST} AND t.{IMPORTED} = true "
            "DETACH DELETE t",
            keys=keys,
        )


def _numbers(times: list[Time], timezone: str) -> tuple[list[int], list[object]]:
    """The index of each time's type, and the number as which it travels. A named zone is stored, as for contacts."""
    kinds = [0] * len(times)
    numbers: list[object] = [time if isinstance(time, int | date) else float(time) for time in times]
    groups: dict[tuple[bool, bool], list[int]] = {}
    for i, time in enumerate(times):
        if isinstance(time, date):
            groups.setdefault((isinstance(time, datetime), getattr(time, "tzinfo", None) is None), []).append(
                i
            )
    for rows in groups.values():
        ticks, axis = encode_times([times[i] for i in rows], timezone)
        axis = replace(axis, zoned=axis.zoned or timezone != "UTC")
        kind = _TIME_TYPES.index(stored_type(axis))
        for i, number in zip(rows, to_numbers(ticks, axis).tolist(), strict=True):
            kinds[i], numbers[i] = kind, number
    return kinds, numbers


@dataclass
class DistancePlan:
    """``missing`` has two people, ``a`` and ``b``, and their ``distance``. ``obsolete`` has keys.

    A pair is stored once, by its closest samples. Somebody sequenced who is in no pair gets a loop.
    """

    people: People
    distinct: int
    missing: pl.DataFrame
    obsolete: list[int]

    @classmethod
    def of(cls, tx: Tx, people: People, graph: TemporalGraph, *, swap: bool) -> Self:
        """Without ``swap``, a pair keeps the smaller of an old distance and a new one."""
        wanted = _pairs(people, graph)
        [lists] = run(
            tx,
            f"MATCH (a:{people.label})-[r:{DISTANCE}]->(b:{people.label}) "
            f"WITH r, toStringOrNull(a.{people.id}) AS a, toStringOrNull(b.{people.id}) AS b, "
            "toFloatOrNull(r.distance) AS d WHERE a IS NOT NULL AND b IS NOT NULL AND d IS NOT NULL "
            f"RETURN {collected(['id(r)', f'r.{IMPORTED} IS NOT NULL', 'a', 'b', 'd'])}",
        )
        schema = {"key": pl.Int64, "imported": pl.Boolean, "a": pl.String, "b": pl.String, "old": pl.Float64}
        present = _ordered(pl.DataFrame(list(lists), schema, orient="col")).join(wanted, ["a", "b"], "left")
        old, new = pl.col("old"), pl.col("distance")
        goes = pl.col("imported") & (new.ne_missing(old) if swap else (new < old).fill_null(False))
        staying = present.filter(~goes)
        if closer := staying.filter(old < new).n_unique(["a", "b"]):
            warn(
                f"Kept the smaller distance that the database has for {counted(closer, 'pair')}. "
                f"{named('replace', True)} swaps those that an import wrote."
            )
        missing = wanted.join(staying.filter(old <= new), ["a", "b"], "anti").sort("a", "b")
        return cls(people, len(wanted), missing, present.filter(goes)["key"].to_list())

    def create(self, tx: Tx, rows: pl.DataFrame) -> None:
        people = self.people
        ends = (people.found(tx, rows[end].to_list()) for end in "ab")
        numbers = (int(number) if number.is_integer() else number for number in rows["distance"])
        created = value(
            tx,
            "UNWIND $rows AS row MATCH (a) WHERE id(a) = row[0] MATCH (b) WHERE id(b) = row[2] "
            f"WITH a, b, row SKIP 0 WHERE a.{people.id} = row[1] AND b.{people.id} = row[3] "
            f"CREATE (a)-[:{DISTANCE} {{distance: row[4], {IMPORTED}: true}}]->(b) RETURN count(*)",
            rows=[[*a, *b, number] for a, b, number in zip(*ends, numbers, strict=True)],
        )
        require_all(created, len(rows))

    def delete(self, tx: Tx, keys: list[int]) -> None:
        run(
            tx,
            "UNWIND $keys AS key MATCH ()-[r]->() WHERE id(r) = key WITH r SKIP 0 "
            f"WHERE r:{DISTANCE} AND r.{IMPORTED} DELETE r",
            keys=keys,
        )


def with_stored_samples(tx: Tx, people: People, graph: TemporalGraph) -> TemporalGraph:
    """The graph with the samples that the database's tests name, and their people, for distances to use."""
    [[ids, samples]] = run(
        tx,
        f"MATCH (n:{people.label})-[:{HAD_TEST}]->(t:{TEST}) WHERE n.{people.id} IS NOT NULL "
        f"AND toStringOrNull(t.sample) IS NOT NULL RETURN collect(n.{people.id}), collect(toString(t.sample))",
    )
    if graph.tests is not None:
        ids, samples = ids + graph.tests.ids, samples + graph.tests.samples
    spelt = {people.text(node): node for node in graph.ids}
    ids = [spelt.get(people.text(node), node) for node in ids]
    return with_nodes(replace(graph, tests=Tests(ids, [], np.zeros(0, bool), [], samples, [])), ids)


def _pairs(people: People, graph: TemporalGraph) -> pl.DataFrame:
    if (distances := graph.distances) is None:
        return pl.DataFrame(schema={"a": pl.String, "b": pl.String, "distance": pl.Float64})
    whose = pl.Series(
        [None if at < 0 else people.text(graph.ids[at]) for at in sequenced(graph)], dtype=pl.String
    )
    ends = {"a": whose.gather(distances.first), "b": whose.gather(distances.second)}
    pairs = pl.DataFrame(ends | {"distance": distances.distance.astype(np.float64)})
    pairs = _ordered(pairs.filter(pl.col("a") != pl.col("b"))).group_by("a", "b").min()
    alone = whose.drop_nulls().unique()
    alone = alone.filter(~alone.is_in(pl.concat([pairs["a"], pairs["b"]]).unique().implode()))
    return pl.concat([pairs, pl.DataFrame({"a": alone, "b": alone, "distance": np.zeros(len(alone))})])


def _ordered(pairs: pl.DataFrame) -> pl.DataFrame:
    return pairs.with_columns(a=pl.min_horizontal("a", "b"), b=pl.max_horizontal("a", "b"))
