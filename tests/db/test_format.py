"""The stored format is promised for ever."""

from datetime import date
from pathlib import Path

import pytest

import tardis_graphdb as tg

from .reading import contents, labelled, one, snapshot

FIXTURE = (Path(__file__).parent / "format_1.cypher").read_text()
CONTACTS = [("a", "b", date(2024, 3, 1), date(2024, 3, 1)), ("b", "c", date(2024, 3, 2), None)]
GRAPH = tg.TemporalGraph.from_contacts(CONTACTS, {"a": {"ward": "N"}}, directed=True)
ADDED = {"warnings", "relationships"}
"""What runs have gained within the format."""


def test_todays_code_writes_the_fixture(db):
    db.query(FIXTURE)
    expected = contents(db)
    db.query("MATCH (n) DETACH DELETE n")
    db.load(GRAPH)
    graph = db.pull()
    db.write(tg.solve(graph, infectious="2d"), reach_labels=True)
    for result in (
        tg.reach_sizes(graph),
        tg.reach(graph, to="b"),
        tg.maxmin(db.pull(directed=False), lifetime=1),
    ):
        db.write(result)
    written = [
        (names, {key: values[key] for key in values if key not in ADDED}) for names, values in contents(db)
    ]
    assert sorted(written, key=str) == expected


def test_the_fixture_is_read_replaced_and_cleared(db):
    db.query(FIXTURE)
    assert [hop["target"] for hop in db.query("chain", id="c")] == ["b", "c"]
    assert db.load(GRAPH, replace=True).contacts_created == 0
    db.write(tg.solve(db.pull(), exclude="a"))
    assert (labelled(db), labelled(db, "TaRDiS_a")) == (["b"], [])
    assert [(row["id"], row["change"]) for row in db.query("changes")] == [("b", "joined"), ("a", "left")]
    facts = "MATCH (r:TardisRun {number: 2}) RETURN [r.previous_size, r.new_introductions, r.unexplained]"
    assert one(db, facts) == [1, ["b"], []]
    db.clear()
    assert not [key for _, values in snapshot(db).values() for key in values if key.startswith("tardis_")]
    assert db.load(tg.TemporalGraph.from_contacts([("x", "y", 1)]), replace=True).nodes_deleted == 3


def test_a_newer_format_is_refused_and_not_overwritten(db):
    db.query(FIXTURE)
    result = tg.solve(db.pull())
    for kind, attempts in {
        "TardisImport": [db.pull, lambda: db.load(GRAPH, replace=True)],
        "TardisRun": [lambda: db.write(result), db.clear, lambda: db.query("members")],
    }.items():
        assert one(db, f"MATCH (n:{kind}) SET n.format = 2 RETURN count(n)")
        before = snapshot(db)
        for attempt in attempts:
            with pytest.raises(tg.DatabaseError, match=r"format 2.*Upgrade"):
                attempt()
        assert snapshot(db) == before
