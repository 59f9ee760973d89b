"""A pull that leaves contacts on the server gives the answers of one that takes them all."""

import random
from datetime import UTC, date, datetime, timedelta

import pytest

import tardis_graphdb as tg
from tardis_graphdb.db import pages
from tardis_graphdb.db.pull import contacts, narrowing
from tardis_graphdb.db.pull.graph import pull
from tardis_graphdb.options.analysis import Analysis
from tardis_graphdb.questions.asking import ask

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")

NOON = datetime(2024, 3, 1, 12)
TIMES = {
    "integers": (lambda i: i, "7", {}),
    "dates": (lambda i: date.today() - timedelta(39 - i), "7d", {}),
    "instants": (lambda i: NOON.replace(tzinfo=UTC) + timedelta(hours=11 * i), "3d", {"resolution": "1d"}),
    "local": (lambda i: NOON + timedelta(hours=11 * i), "3d", {"timezone": "Pacific/Auckland"}),
    "unix": (lambda i: 1_709_000_000 + 40_000 * i, "3d", {"time_format": "unix"}),
}


def fill(db, time, lasting):
    rng = random.Random(5)
    rows = []
    for _ in range(150):
        start = rng.randrange(40)
        end = time(min(39, start + rng.randrange(4))) if lasting and rng.random() < 0.9 else None
        minutes = rng.choice([5, 15, 30.5, None]) if start < 38 else 1
        rows.append([rng.randrange(40), rng.randrange(40), time(start), end, minutes, rng.choice("aAb")])
    db.query("UNWIND range(0, 44) AS i CREATE (:Person {id: i, home: i / 3})")
    db.query(
        "UNWIND $rows AS row MATCH (a:Person {id: row[0]}), (b:Person {id: row[1]}) "
        "CREATE (a)-[:CONTACT {time: row[2], end: row[3], minutes: row[4], room: row[5]}]->(b)",
        rows=rows,
    )


def index(db):
    db.query("CREATE INDEX FOR ()-[r:CONTACT]-() ON (r.time)")
    db.query("CALL db.awaitIndexes()")


@pytest.mark.parametrize(("kind", "lasting"), [*((kind, False) for kind in TIMES), ("integers", True)])
def test_answers_are_those_of_a_whole_pull(db, neo4j, monkeypatch, kind, lasting):
    time, length, reading = TIMES[kind]
    fill(db, time, lasting)
    monkeypatch.setattr(pages, "ROWS_A_PAGE", 2)
    monkeypatch.setattr(contacts, "_MANY", 0)
    if kind != "local":
        index(db)
    reading = reading | {"end_property": "end" if lasting else None}
    whole = db.pull(
        contact_properties=["minutes", "room"], **{k: v for k, v in reading.items() if k != "resolution"}
    )
    since, until = (whole.axis.value(sorted(whole.start)[at]) for at in (60, 110))
    questions = [{"since": since, "until": until}, {"last": length, "until": until}]
    if kind in ("integers", "dates"):
        questions += [
            {"last": length, "where": ["minutes>=15", "room=a"]},
            {"since": since, "command": "windows", "window": length, "active_only": True},
        ]
    if lasting:
        questions += [{"where": "minutes>5"}, {"since": until, "groups": "home", "latency": 3}]
    for question in questions:
        analysis = Analysis(**reading | question)
        part = pull(neo4j, analysis)
        assert len(part.start) < len(whole.start), question
        found, expected = (ask(graph, analysis).to_table() for graph in (part, whole))
        assert found.equals(expected), question


@pytest.mark.parametrize(("time", "message"), [("'2'", "mixed types"), ("null", "1 bad row")])
@pytest.mark.parametrize("before", [False, True])
def test_times_outside_the_index_range_are_still_caught(db, neo4j, time, message, before):
    fill(db, int, False)
    steps = [
        index,
        lambda db: db.query(f"MATCH (a:Person {{id: 1}}) CREATE (a)-[:CONTACT {{time: {time}}}]->(a)"),
    ]
    for step in reversed(steps) if before else steps:
        step(db)
    with pytest.raises(tg.InputError, match=message):
        pull(neo4j, Analysis(last=3))


def test_a_fraction_at_the_windows_edge_is_kept_without_a_scan(db, neo4j, monkeypatch):
    fill(db, int, False)
    db.query("MATCH (a:Person {id: 1}), (b:Person {id: 44}) CREATE (a)-[:CONTACT {time: 34.5}]->(b)")
    index(db)
    expected, analysis = tg.solve(db.pull(), last=5).to_table(), Analysis(last=5)
    monkeypatch.delattr(narrowing, "_oddities")
    assert ask(pull(neo4j, analysis), analysis).to_table().equals(expected)


def test_the_latest_time_is_that_of_the_models_own_contacts(db, neo4j):
    fill(db, int, False)
    db.query("CREATE (:Cow)-[:CONTACT {time: 500}]->(:Cow)")
    analysis = Analysis(last=5)
    assert ask(pull(neo4j, analysis), analysis).contacts == tg.solve(db.pull(), last=5).contacts > 0
