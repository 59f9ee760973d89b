"""Importing tests and distances."""

from datetime import UTC, date, datetime

import pytest

import tardis_graphdb as tg
from tardis_graphdb.db.load import importing
from tests.db.reading import labelled, one, snapshot

CONTACTS = ("source,target,time", "a,b,2024-03-01", "b,c,2024-03-04")
TESTS = (
    "patient,collected,result,strain,sample",
    "a,2024-03-01,Detected,X,s1",
    "a,2024-03-01,POS,X,s1",
    "a,2024-03-02,POS,X,s2",
    "b,2024-03-02,not detected,,",
    "c,2024-03-06,1,X,s3",
    "lone,2024-03-07,positive,Y,s4",
)
SNPS = ("snp-dists,s1,s2,s3,s4", "s1,0,1,9,40", "s2,1,0,2,41", "s3,9,2,0,42", "s4,40,41,42,0")


def stored_tests(db):
    rows = "[p.id, t.date, t.result, t.strain, t.sample]"
    return sorted(one(db, f"MATCH (p:Person)-[:HAD_TEST]->(t:Test) RETURN collect({rows})"), key=str)


def stored_distances(db):
    return sorted(one(db, "MATCH (a)-[r:DISTANCE]->(b) RETURN collect([a.id, b.id, r.distance])"))


@pytest.fixture
def files(save):
    return {
        "data": save(*CONTACTS),
        "tests": save(*TESTS, name="tests.csv"),
        "distances": save(*SNPS, name="snps.csv"),
    }


def test_tests_become_nodes_and_distances_join_the_closest_samples(db, files, tardis):
    command = ("import", files["data"], "--tests", files["tests"], "--distances", files["distances"])
    done = tardis(*command, "--json")
    assert [done[name] for name in ("nodes", "tests", "tests_created", "distances_created")] == [4, 5, 5, 3]
    assert stored_tests(db) == [
        ["a", date(2024, 3, 1), "positive", "X", "s1"],
        ["a", date(2024, 3, 2), "positive", "X", "s2"],
        ["b", date(2024, 3, 2), "negative", None, None],
        ["c", date(2024, 3, 6), "positive", "X", "s3"],
        ["lone", date(2024, 3, 7), "positive", "Y", "s4"],
    ]
    assert stored_distances(db) == [["a", "c", 2], ["a", "lone", 40], ["c", "lone", 42]]
    before = snapshot(db)
    for extra in ([], ["--replace"]):
        assert "all were there already" in tardis(*command, *extra).stderr
        assert snapshot(db) == before
    for most, size in ((1, 3), (2, 2)):
        asked = ("--max-distance", most, "--detectable", "2d..", "--json")
        stored = tardis("solve", "--tests", ":Test", "--distances", ":DISTANCE", *asked)
        assert stored["introductions"] == tardis("solve", *command[1:], *asked)["introductions"]
        assert stored["size"] == size


def test_each_table_can_come_alone(db, files, tardis):
    db.load(**files)
    together = stored_tests(db), stored_distances(db), labelled(db, "Person")
    db.query("MATCH (n) DETACH DELETE n")
    assert "database is empty" in tardis("import", "--tests", files["tests"], status=2).stderr
    db.load(files["data"])
    assert "Imported 5 tests" in tardis("import", "--tests", files["tests"]).stderr
    assert db.load(distances=files["distances"]).distances_created == 3
    assert (stored_tests(db), stored_distances(db), labelled(db, "Person")) == together


def test_tests_join_a_graph_of_the_users_own(db):
    db.query("CREATE (:Cow {tag: 1})-[:MET {time: 5}]->(:Cow {tag: 2})")
    names = {"node_label": "Cow", "id_property": "tag", "relationship": "MET"}
    db.load(tests=[("1", 4, "+"), ("3", 6.5, "+")], distances=[("1", "1", 0)], **names)
    assert one(db, "MATCH (c:Cow)-->(t:Test) WITH * ORDER BY c.tag RETURN collect([c.tag, t.date])") == [
        [1, 4],
        [3, 6.5],
    ]
    assert one(db, "MATCH (c)-[:DISTANCE]->(c) RETURN c.tag") == 1


def test_every_type_of_time_is_kept_and_recognised(db):
    graph = tg.TemporalGraph.from_contacts([("a", "b", date(2024, 3, 1))])
    times = [date(1861, 2, 3), datetime(2024, 7, 1, 12, 0, 0, 5), datetime(2024, 7, 2, 12, tzinfo=UTC)]
    tests = [("a", time, "positive") for time in times]
    for zone, noon in ((None, times[1]), ("Europe/Rome", times[1].replace(hour=10, tzinfo=UTC))):
        db.load(graph, tests=tests, timezone=zone, replace=True)
        assert [row[1] for row in stored_tests(db)] == [times[0], noon, times[2]]
        assert db.load(graph, tests=tests, timezone=zone).tests_created == 0


def test_replace_swaps_the_tables_that_it_is_given_or_that_came_with_the_contacts(db, files):
    db.load(**files)
    assert db.load(files["data"], replace=True).tests_deleted == 5
    assert (stored_tests(db), stored_distances(db), labelled(db, "Person")) == ([], [], ["a", "b", "c"])
    assert labelled(db, "TardisTable") == []

    db.load(tests=files["tests"])
    with pytest.warns(tg.TardisWarning, match="Kept 1 node"):
        assert db.load(files["data"], replace=True).tests_deleted == 0
    db.query("MATCH (b {id: 'b'}) CREATE (b)-[:HAD_TEST]->(:Test {date: date('2024-03-09'), result: 'neg'})")
    db.query("MATCH (t:Test {sample: 's3'}) SET t.note = 'mine'")
    with pytest.warns(tg.TardisWarning, match="Kept 1 test"):
        done = db.load(tests=[("a", "2024-03-08", "positive")], replace=True)
    assert (done.tests_deleted, done.nodes_deleted, done.contacts_deleted) == (4, 1, 0)
    assert [(row[0], row[1].day) for row in stored_tests(db)] == [("a", 8), ("b", 9), ("c", 6)]
    assert len(db.pull().start) == 2


def test_a_pair_keeps_its_smaller_distance_unless_replaced(db, files):
    db.load(files["data"], distances=[("a", "b", 5), ("b", "c", 5)])
    with pytest.warns(tg.TardisWarning, match="smaller distance.*1 pair"):
        db.load(distances=[("b", "a", 3), ("b", "c", 7)])
    assert stored_distances(db) == [["a", "b", 3], ["b", "c", 5]]
    db.load(distances=[("b", "c", 7.5)], replace=True)
    assert stored_distances(db) == [["b", "c", 7.5]]


def test_bad_tables_change_nothing(db, files, save, tardis):
    before = snapshot(db)
    for options, message in [
        (["--tests", save(TESTS[0], "a,2024-03-01,maybe,,", name="odd.csv")], "'maybe'"),
        (["--tests", ":Test"], "in Neo4j already"),
        (["--distances", files["distances"]], "no test's sample"),
        (["--tests", files["tests"], "--node-label", "Test"], "where tests or distances go"),
    ]:
        assert message in tardis("import", files["data"], *options, status=2).stderr
    assert "nothing to import" in tardis("import", status=2).stderr
    assert snapshot(db) == before


def test_tests_that_were_cut_short_cannot_be_read_until_repeated(db, files, monkeypatch, tardis):
    db.load(files["data"])
    monkeypatch.setattr(importing, "BATCH", 2)
    batches = importing.batches

    def two_batches(steps):
        yield from list(batches(steps))[:2]
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(importing, "batches", two_batches)
        db.load(tests=files["tests"])
    assert "has not finished" in tardis("solve", "--tests", ":Test", status=2).stderr
    assert db.load(tests=files["tests"]).tests_created == 3
    assert tardis("solve", "--tests", ":Test", "--json")["size"] == 2
