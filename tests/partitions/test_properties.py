"""Partitioned answers against those in memory, on seeded problems cut into partitions of a few rows."""

import random

import polars as pl
import pytest

import tardis_graphdb as tg
from tardis_graphdb.partitions import relation

from ..cases import SCALE, random_case

pytestmark = [
    pytest.mark.slow,
    pytest.mark.usefixtures("short_of_memory"),
    pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning"),
]


@pytest.fixture
def problems(parquet, sizes):
    def each(count, most):
        for seed in range(count * SCALE):
            case, rng = random_case(seed, most), random.Random(seed)
            rows = [row[:3] for row in case.rows if row[1] != "ward"]
            if rows:
                sizes(rng.choice([most, 1000]), rng.choice([most // 4, most, 1000]))
                reading = {"nodes": pl.DataFrame({"id": case.nodes}), "directed": case.directed}
                path = parquet(rows)
                yield (
                    rng,
                    case,
                    tg.read(path, **reading),
                    tg.scan(path, **reading),
                    {**case.options, "threads": 1},
                )

    return each


def outcome(question, *arguments, **options):
    try:
        return question(*arguments, **options)
    except tg.InputError as error:
        return str(error)


def test_reach_is_the_same(problems):
    for rng, case, graph, scan, options in problems(60, 14):
        got, expected = (outcome(tg.reach_sizes, contacts, **options) for contacts in (scan, graph))
        assert got == expected
        assert isinstance(got, str) or (got.to_json(), got.warnings) == (
            expected.to_json(),
            expected.warnings,
        )
        node = {rng.choice(["source", "to"]): rng.choice(case.nodes)}
        got, expected = (outcome(tg.reach, contacts, **node, **options) for contacts in (scan, graph))
        assert got == expected
        if not isinstance(got, str) and (options["strict"] or options.get("latency")):
            assert got.to_json() == expected.to_json()


@pytest.mark.parametrize("entries", [relation.LEAST_ENTRIES, 1], ids=["searched", "swept"])
def test_solve_proves_the_same(problems, monkeypatch, entries):
    monkeypatch.setattr(relation, "LEAST_ENTRIES", entries)
    same = [
        "optimal",
        "lower_bound",
        "upper_bound",
        "cost",
        "targets",
        "nodes",
        "isolated",
        "contacts",
        "warnings",
    ]
    for rng, case, graph, scan, options in problems(60, 14):
        costs = {node: rng.randint(1, 4) for node in case.nodes}
        asked = [{}, {"cost": costs}, {"budget": 2}, {"cover": "60%"}, {"roles": True}]
        options |= rng.choice(asked + [{"sentinels": True}] * ("deadline" not in options))
        got, expected = (outcome(tg.solve, contacts, **options) for contacts in (scan, graph))
        if isinstance(expected, str):
            assert got == expected
            continue
        assert got.to_json().keys() == expected.to_json().keys()
        for name in [*same, "essential", *["reached"] * ("cover" not in options)]:
            assert getattr(got, name) == getattr(expected, name), name
        again = tg.solve(graph, previous=got.members, **options)
        assert (again.members, again.reached, again.roles) == (got.members, got.reached, got.roles)
        unique = ["id", "member", "reached", "departure" if "sentinels" in options else "arrival"]
        assert got.to_table().select(unique).equals(again.to_table().select(unique))
        if options["strict"] and "infectious" not in options:
            assert got.to_table().equals(again.to_table())


@pytest.mark.parametrize(
    "rule",
    [
        {},
        {"strict": False},
        {"latency": 3},
        {"latency": 2, "infectious": 5},
        {"strict": False, "infectious": 2},
    ],
    ids=str,
)
def test_many_blocks_and_long_rows_whatever_the_partitions(parquet, sizes, monkeypatch, rule):
    rng = random.Random(1)
    ends = [(rng.randrange(1300), rng.randrange(1300)) for _ in range(16_000)]
    ends += [(2000 + k, 2000 + k + 1) for k in range(300) if k % 70]
    path = parquet([(u, v, rng.choice([20, rng.randrange(40)])) for u, v in ends])
    graph, answers = tg.read(path), []
    for piece, partition, state in ((3000, 1500, 2**60), (20_000, 6000, 1)):
        sizes(piece, partition)
        monkeypatch.setattr(relation, "bytes_a_word", lambda heading, state=state: state)
        assert tg.reach_sizes(tg.scan(path), **rule).to_json() == tg.reach_sizes(graph, **rule).to_json()
        answers.append(tg.solve(tg.scan(path), **rule).to_json())
    assert answers[0] == answers[1]
    assert (answers[0]["size"], answers[0]["optimal"]) == (tg.solve(graph, **rule).size, True)
    assert tg.is_tardis(graph, answers[0]["members"], **rule)
