import random
from datetime import UTC, date, datetime, timedelta, timezone

import pytest

import tardis_graphdb as tg
from tardis_graphdb.db import pages
from tardis_graphdb.db.connection import OutOfMemory
from tardis_graphdb.db.pull import query as pull_query
from tests.db.reading import rows

PARIS = timezone(timedelta(hours=1))
PAIRS = "MATCH (a:Person)-[r:CONTACT]->(b) RETURN a.id AS source, b.id AS target, r.time AS time"


def create(db, contacts, label="Person"):
    db.query(
        f"UNWIND $rows AS row MERGE (a:{label} {{id: row[0]}}) MERGE (b:{label} {{id: row[1]}}) "
        "CREATE (a)-[:CONTACT {time: row[2], end: row[3]}]->(b)",
        rows=[list(row) for row in contacts],
    )


TIMES = {
    "integers": [-1, 0, 2**60],
    "floats": [-0.5, 0.1, 1e9 + 0.25],
    "both": [1, 1.5, 2],
    "dates": [date(1861, 2, 3), date(1970, 1, 1), date(2024, 2, 29)],
    "instants": [
        datetime(1861, 2, 3, 4, 5, 6, 700_007, UTC),
        datetime(2024, 3, 1, 10, tzinfo=UTC),
        datetime(2024, 3, 1, 11, tzinfo=PARIS),
    ],
    "local": [
        datetime(1861, 2, 3, 4, 5, 6, 7),
        datetime(1969, 12, 31, 23, 59, 59, 999999),
        datetime(2024, 7, 1),
    ],
    "text_dates": ["2024-03-01", "2024-03-02", "1999-12-31"],
    "text_instants": ["2024-10-27T02:45+02:00", "2024-10-27T02:15+01:00", "2024-10-27T00:45Z"],
}


def test_every_type_of_time_gives_the_ticks_of_python(db):
    for name, times in TIMES.items():
        contacts = [("a", "b", times[0]), ("b", "c", times[1]), ("c", "a", times[2])]
        create(db, contacts, name)
        expected = tg.TemporalGraph.from_contacts(contacts, timezone="Europe/Rome")
        for options in ({}, {"query": PAIRS.replace("Person", name)}):
            pulled = db.pull(node_label=name, timezone="Europe/Rome", **options)
            assert (rows(pulled), pulled.axis) == (rows(expected), expected.axis), name


def test_a_date_as_since_keeps_later_date_times(db, tardis):
    create(db, [("a", "b", datetime(2024, 2, 1, tzinfo=UTC)), ("b", "c", datetime(2024, 3, 2, tzinfo=UTC))])
    assert tardis("solve", "--since", "2024-03-01", "--json")["contacts"] == 1


def test_one_instant_in_two_zones_is_a_tie(db):
    create(db, [("a", "b", TIMES["instants"][1]), ("b", "c", TIMES["instants"][2])])
    assert set(tg.reach(db.pull(directed=True), "a")) == {"a", "b"}


def test_pages_of_any_size_lose_nothing(db, monkeypatch):
    rng = random.Random(1)
    contacts = [(0 if rng.random() < 0.5 else rng.randrange(60), rng.randrange(60), t) for t in range(400)]
    db.query("UNWIND range(0, 59) AS i CREATE (:Person {id: i}), (:Other)")
    create(db, contacts)
    for name, size in {"NODES_A_PAGE": 17, "ROWS_A_PAGE": 20, "_KEYS_A_PAGE": 25}.items():
        monkeypatch.setattr(pages, name, size)
    for threads in (1, 3):
        pulled = db.pull(threads=threads)
        assert (rows(pulled), len(pulled.start)) == (set(contacts), 400)
        assert pulled.ids == sorted(range(60), key=str)


def test_properties_labels_and_filters(ward, tardis):
    graph = ward.pull(directed=True, contact_properties=["minutes"])
    assert graph.ids == ["a", "b", "c", "d", "x", "z"]
    assert graph.node_properties["onset"] == [None, 4, 2, 4, None, None]
    assert tg.solve(graph, targets=":Case", deadline="onset", candidates="ward=N").size == 2
    assert tg.solve(graph, targets=":Case", candidates=":Staff").members == ["a"]
    assert tg.reach(graph, "a", where="minutes>=15") == {"a": None, "b": 1, "c": 7}
    assert len(ward.pull(where="minutes>=15").start) == 5
    cases = ("--directed", "--targets", ":Case", "--candidates", "ward=N", "--json")
    assert tardis("solve", *cases)["size"] == 1
    assert tardis("solve", *cases, "--deadline", "onset")["size"] == 2
    assert tardis("solve", *cases, "--query", PAIRS, "--deadline", "onset")["size"] == 2
    assert len(tardis("reach", "--directed", "--from", "a", "--where", "minutes>=15", "--json")) == 3


def test_intervals_and_visits(db, tardis):
    db.query(
        """
        CREATE (a:Cow {tag: 1}), (b:Cow {tag: 2}), (c:Cow {tag: 3}), (h:Herd {tag: 1}), (k:Herd {tag: 1}),
          (a)-[:IN {since: date('2020-01-01'), left: date('2020-01-05')}]->(h),
          (b)-[:IN {since: date('2020-01-04')}]->(h),
          (c)-[:IN {since: date('2020-01-01'), left: date('2020-02-01')}]->(k)
        """
    )
    model = [
        "--node-label",
        "Cow",
        "--id-property",
        "tag",
        "--relationship",
        "IN",
        "--time-property",
        "since",
    ]
    model += ["--end-property", "left"]
    assert tardis("reach", *model, "--visits", "--from", "1", "--json") == [
        {"id": 1, "arrival": None, "via": None},
        {"id": 2, "arrival": "2020-01-04", "via": 1},
    ]
    assert "add --visits" in tardis("solve", *model, status=2).stderr
    stays = "MATCH (c:Cow)-[r]->(h) RETURN c.tag AS source, elementId(h) AS target, r.since AS time, r.left AS end"
    assert tardis("solve", "--query", stays, "--visits", "--json")["size"] == 2


def test_names_that_match_nothing_list_what_there_is(ward, tardis):
    for option, name, offered in [
        ("--node-label", "person", "Did you mean 'Person'"),
        ("--id-property", "name", "'id', 'onset', 'ward'"),
        ("--relationship", "MET", "'CONTACT'"),
        ("--time-property", "date", "'minutes', 'time'"),
        ("--end-property", "until", "'minutes', 'time'"),
        ("--where", "minute>3", "Did you mean 'minutes'"),
        ("--targets", ":Cases", "Did you mean 'Case'"),
        ("--deadline", "onst", "Did you mean 'onset'"),
    ]:
        assert offered in tardis("solve", option, name, status=2).stderr


def test_an_empty_database_says_how_to_fill_it(db, tardis):
    assert "tardis import FILE" in tardis("solve", status=2).stderr


@pytest.mark.parametrize(
    ("change", "message", "skippable"),
    [
        (
            "CREATE (a)-[:CONTACT]->(z), (a)-[:CONTACT {time: 0.0 / 0}]->(z)",
            "2 bad rows.*from 'a' to 'z'",
            True,
        ),
        ("CREATE (a)-[:CONTACT {time: 1}]->(:Person), (:Person {id: ' '})", "2 nodes.*'id' is missing", True),
        ("CREATE (:Person {id: 'a'})", "1 duplicate id.*'a' is on 2 nodes", False),
        ("CREATE (:Person {id: 17}), (:Person {id: '17'})", "'17' is on 2 nodes", False),
        ("CREATE (z)-[:CONTACT {time: '3'}]->(a)", "mixed types", False),
        ("CREATE (z)-[:CONTACT {time: date('2024-01-01')}]->(a)", "mixed types.*(DATE|INTEGER)", False),
    ],
)
@pytest.mark.filterwarnings("ignore:Left out")
def test_offenders_are_counted_and_shown(ward, change, message, skippable):
    before = rows(ward.pull())
    ward.query(f"MATCH (a {{id: 'a'}}), (z {{id: 'z'}}) {change}")
    with pytest.raises(tg.InputError, match=message):
        ward.pull(skip_bad_rows=not skippable)
    if skippable:
        with pytest.warns(tg.TardisWarning, match=f"Skipped {message}"):
            graph = ward.pull(skip_bad_rows=True)
        assert ({(u, v, t / 10**graph.axis.digits) for u, v, t in rows(graph)}, len(graph)) == (before, 6)


def test_unusable_times_are_refused(db):
    for label, contacts, message in [
        ("A", [("a", "b", "01/02/2024"), ("b", "c", "2024-01-02")], "1 of the times.*'01/02/2024'"),
        ("B", [("a", "b", timedelta(1))], "type DURATION"),
        (
            "C",
            [("a", "b", datetime(2024, 1, 1)), ("b", "c", datetime(2024, 1, 1, tzinfo=UTC))],
            "mixed types",
        ),
        ("D", [("a", "b", "2024-01-01"), ("b", "c", "2024-01-01T10:00")], "mix dates|mix date-times"),
    ]:
        create(db, contacts, label)
        with pytest.raises(tg.InputError, match=message):
            db.pull(node_label=label)
    create(db, [("a", "b", 5, 4), ("b", "c", 5, 5)])
    with pytest.raises(tg.InputError, match=r"1 bad row.*from 'a' to 'b'"):
        db.pull(end_property="end")


def test_relationships_with_one_end_elsewhere_are_reported(ward):
    ward.query("MATCH (a {id: 'a'}) CREATE (a)-[:CONTACT {time: 1}]->(:Cat)-[:CONTACT {time: 2}]->(a)")
    with pytest.warns(tg.TardisWarning, match="Left out 2 'CONTACT' relationships"):
        assert len(ward.pull().start) == 6


def test_a_query_only_reads_and_names_its_columns(ward):
    assert (
        rows(ward.pull(query=f"{PAIRS} // all of them"))
        == rows(ward.pull(query=f"{PAIRS};\n"))
        == rows(ward.pull(query=f"/* old */ cypher 5 runtime = slotted\n{PAIRS}"))
        == rows(ward.pull())
    )
    for query, message in [
        ("MATCH (n) DETACH DELETE n RETURN 1 AS source, 2 AS target, 3 AS time", "may only read"),
        ("MATCH (a)-[r]->(b) RETURN a.id, b.id, r.time", "AS source"),
        (
            "MATCH (a)-[r]->(b) RETURN r AS source, [b.id] AS target, r.time AS time",
            "must return nodes or ids",
        ),
        ("MATCH (a)-[r]->(b) RETURN a AS source, 'x' AS target, r.time AS time", "a node at one end"),
        ("MATCH (a:Nobody) RETURN a.id AS source, a.id AS target, 1 AS time", "no rows"),
        ("RETURN 'a' AS source, null AS target, 1 AS time", "1 bad row"),
        ("MATCH (n RETURN", "Invalid input"),
    ]:
        with pytest.raises(tg.TardisError, match=message):
            ward.pull(query=query)
    assert len(ward.pull()) == 6


def test_a_query_too_large_for_lists_comes_row_by_row(ward, monkeypatch):
    def too_large(expressions):
        raise OutOfMemory("no room")

    monkeypatch.setattr(pull_query, "collected", too_large)
    assert rows(ward.pull(query=PAIRS)) == rows(ward.pull())


def test_a_footprint_needs_no_times(db, tardis):
    create(db, [("a", "b", None), ("b", "c", None), ("c", "d", None)])
    assert tardis("maxmin", "--lifetime", 2, "--variant", "happy", "--json")["value"] == 2


def test_misplaced_options_are_named(ward):
    with pytest.raises(tg.InputError, match=r"Give it to tg\.solve"):
        ward.pull(since=3)
    with pytest.raises(tg.InputError, match="Did you mean 'node_label'"):
        ward.pull(nodelabel="Person")
