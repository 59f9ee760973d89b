"""Each way to model the same stays and meetings gives the answer of the same data from a file."""

import random
from datetime import UTC, date, datetime, timedelta
from zoneinfo import available_timezones

import pytest

import tardis_graphdb as tg
from tardis_graphdb.db.times import zone_name
from tests.db.reading import labelled, one, rows

DAY = date(2024, 2, 20)
_rng = random.Random(3)
PEOPLE = [f"p{i}" for i in range(14)]
MEETINGS = [(*_rng.sample(PEOPLE[:-1], 2), DAY + timedelta(_rng.randrange(15))) for _ in range(22)]
STAYS = [(who, f"w{_rng.randrange(4)}", day, day + timedelta(_rng.randrange(3))) for who, _, day in MEETINGS]
QUESTION = {"since": "2024-02-22", "latency": "1d"}
FLAGS = ("--since", "2024-02-22", "--latency", "1d")


def fill(db, cypher, data):
    db.query("UNWIND $ids AS id CREATE (:Person {id: id})", ids=PEOPLE)
    db.query(f"UNWIND $rows AS row MATCH (a:Person {{id: row[0]}}) {cypher}", rows=list(map(list, data)))


def check(db, tardis, model, expected):
    """Solve and write by the command line, then follow a chain and list contacts by the shipped queries."""
    found = tardis("solve", *model, *FLAGS, "--write", "--json")
    assert (found["members"], found["nodes"]) == (expected.members, expected.nodes)
    assert not [warning for warning in found["warnings"] if "have no ends" in warning]
    assert sorted(row["id"] for row in db.query("members")) == sorted(expected.members)
    last = max(
        expected.to_table().iter_rows(named=True), key=lambda row: row["via"] not in (None, row["source"])
    )
    hops = db.query("chain", id=last["id"])
    assert (hops[0]["source"], hops[-1]["source"], hops[-1]["target"]) == (
        last["source"],
        last["via"],
        last["id"],
    )
    assert all(hop["path"] for hop in hops)
    return hops, db.query("contacts", id=last["id"])


def test_several_labels_types_and_a_standing_one(db, tardis):
    kind = {who: "Staff" if i % 2 else "Patient" for i, who in enumerate(PEOPLE)}
    name = {who: f"{kind[who]}:{i // 2}" for i, who in enumerate(PEOPLE)}
    cypher = "MATCH (b:Person {id: row[1]}) FOREACH (_ IN [x IN [1] WHERE row[2].day % 2 = 0] | "
    cypher += "CREATE (a)-[:MET {on: row[2]}]->(b)) FOREACH (_ IN [x IN [1] WHERE row[2].day % 2 = 1] | "
    fill(db, cypher + "CREATE (a)-[:TREATED {date: row[2]}]->(b))", MEETINGS)
    db.query(
        "MATCH (a {id: 'p12'}), (b {id: 'p13'}), (c {id: 'p0'}), (d {id: 'p1'}) "
        "CREATE (a)-[:HOME]->(b), (c)-[:HOME]->(:House)<-[:HOME]-(d)"
    )
    db.query(
        "MATCH (n:Person) WITH n, toInteger(substring(n.id, 1)) AS i REMOVE n:Person, n.id "
        "FOREACH (_ IN range(1, i % 2) | SET n:Staff, n.badge = i / 2) "
        "FOREACH (_ IN range(i % 2, 0) | SET n:Patient, n.mrn = toString(i / 2))"
    )
    homes = {"p12": "a", "p13": "a", "p0": "b", "p1": "b"}
    nodes = {name[who]: {"home": homes.get(who)} for who in PEOPLE}
    graph = tg.TemporalGraph.from_contacts([(name[a], name[b], day) for a, b, day in MEETINGS], nodes)
    model = (
        "--node-label",
        "Patient|Staff",
        "--id-property",
        "mrn",
        "--id-property",
        "badge",
        "--standing",
        "HOME",
    )
    model += ("--relationship", "MET", "--relationship", "TREATED", "--time-property", "on|date")
    assert tardis("model", "suggest", "--json")[0]["flags"].split() == [
        *(
            [
                "--node-label",
                "Patient",
                "--node-label",
                "Staff",
                "--id-property",
                "mrn",
                "--id-property",
                "badge",
            ]
        ),
        *(
            [
                "--relationship",
                "MET",
                "--relationship",
                "TREATED",
                "--time-property",
                "on",
                "--time-property",
                "date",
                "--standing",
                "HOME",
            ]
        ),
    ]
    check(db, tardis, model, tg.solve(graph, groups="home", **QUESTION))
    assert {"other": "Patient:6", "time": None, "end": None, "outgoing": False} in db.query(
        "contacts", id="Staff:6"
    )
    assert len(db.query("reached")) == len(db.query("members"))
    assert db.query("reach_set", id=db.query("members")[0]["id"])
    assert db.query("possible_sources", id="Staff:6") or db.query("possible_sources", id="Patient:6")


def test_events_that_people_attend(db, tardis):
    cypher = "MATCH (b:Person {id: row[1]}) CREATE (a)-[:AT]->(:Encounter {date: row[2]})-[:WITH]->(b)"
    fill(db, cypher, MEETINGS)
    expected = tg.solve(tg.TemporalGraph.from_contacts(MEETINGS, PEOPLE), **QUESTION)
    said = tardis("solve", status=2).stderr
    assert "--event-label Encounter --time-property date" in said
    hops, contacts = check(db, tardis, ("--event-label", "Encounter", "--time-property", "date"), expected)
    assert [hop["path"][2]["date"] for hop in hops] == [hop["time"] for hop in hops]
    who = hops[-1]["target"]
    assert sorted((row["other"], row["time"]) for row in contacts) == sorted(
        (a if b == who else b, day) for a, b, day in MEETINGS if who in (a, b)
    )


def test_visit_nodes_in_either_direction_with_durations(db, tardis):
    cypher = "MERGE (w:Ward {name: row[1]}) "
    cypher += (
        "CREATE (a)<-[:OF]-(:Visit {start: row[2], length: duration.between(row[2], row[3])})<-[:HOSTS]-(w)"
    )
    fill(db, cypher, STAYS)
    expected = tg.solve(tg.TemporalGraph.from_contacts(STAYS, PEOPLE, visits=True), **QUESTION)
    assert "--place-label" in tardis("solve", "--event-label", "Visit", status=2).stderr
    assert "--event-label Visit --place-label Ward" in tardis("model", "save").stdout
    hops, contacts = check(db, tardis, (), expected)
    who = hops[-1]["target"]
    assert sorted(tuple(row.values())[:3] for row in contacts) == sorted(
        stay[1:] for stay in STAYS if stay[0] == who
    )
    long = [stay for stay in STAYS if stay[3] > stay[2]]
    assert rows(db.pull(where="length>=24h")) == rows(tg.TemporalGraph.from_contacts(long, visits=True))


def epoch(day):
    return int(datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp())


@pytest.mark.parametrize(
    ("spelt", "flags"),
    [
        (lambda day: f"{day:%d/%m/%Y}", ()),
        (lambda day: epoch(day) * 1000, ("--time-format", "unix-ms")),
        (lambda day: [day - timedelta(400), day], ()),
    ],
    ids=["text", "milliseconds", "list"],
)
def test_times_in_other_forms(db, tardis, spelt, flags):
    fill(
        db,
        "MATCH (b:Person {id: row[1]}) CREATE (a)-[:CONTACT {time: row[2]}]->(b)",
        [(a, b, spelt(day)) for a, b, day in MEETINGS],
    )
    graph = tg.TemporalGraph.from_contacts(MEETINGS, PEOPLE)
    hops, contacts = check(db, tardis, flags, tg.solve(graph, **QUESTION))
    days = [date(hop["time"].year, hop["time"].month, hop["time"].day) for hop in hops]
    assert [hop["path"][1]["time"] for hop in hops] == list(map(spelt, days))
    assert hops[-1]["time"] in [row["time"] for row in contacts]
    db.query("MATCH (n:Person) SET n.due = $due", due=spelt(date(2024, 2, 27)) if flags else "27/02/2024")
    by_then = tg.solve(graph, deadline=dict.fromkeys(PEOPLE, date(2024, 2, 27)), **QUESTION)
    assert tardis("solve", *flags, *FLAGS, "--deadline", "due", "--json")["members"] == by_then.members


def test_epoch_seconds_compare_with_dates_unasked(db, tardis):
    cypher = "MATCH (b:Person {id: row[1]}) CREATE (a)-[:CONTACT {time: row[2]}]->(b) SET a.due = date('2024-03-01')"
    fill(db, cypher, [(a, b, epoch(day)) for a, b, day in MEETINGS])
    due = {a: date(2024, 3, 1) for a, _, _ in MEETINGS}
    expected = tg.solve(tg.TemporalGraph.from_contacts(MEETINGS, PEOPLE), deadline=due, **QUESTION)
    assert "--time-format unix reads" in tardis("solve", "--latency", "1d", status=2).stderr
    found = tardis("solve", *FLAGS, "--deadline", "due", "--json")
    assert (found["members"], found["contacts"]) == (expected.members, expected.contacts)
    assert "Unix seconds" in found["warnings"][0]


def test_what_is_guessed_or_left_unread_is_said(ward, tardis):
    ward.query(
        "MATCH (a {id: 'a'}), (x {id: 'x'}), (z {id: 'z'}) CREATE (a)-[:HOUSEHOLD]->(z), (a)-[:CALLED {time: 0}]->(x), "
        "(a)-[:DISTANCE {distance: 2, date: date()}]->(x), (a)-[:LIKELY_INFECTED {time: 1}]->(x), (:Case)"
    )
    [warning] = tardis("solve", "--directed", "--json")["warnings"]
    assert "are not read: 'CALLED' (time)." in warning
    found = tardis(
        "solve", "--relationship", "CONTACT|CALLED", "--relationship", "HOUSEHOLD", "--directed", "--json"
    )
    assert (found["size"], "--standing HOUSEHOLD" in found["warnings"][0]) == (1, True)
    both = ("--relationship", "CONTACT|CALLED", "--json")
    assert "Left out 1 'Case' node" in tardis("solve", *both, "--targets", ":Case")["warnings"][0]
    assert "1 contact" in tardis("solve", *both, "--where", "minutes>=15")["warnings"][0]
    for times, message in [
        ("1709164800 * (1 + 999 * (r.time % 2))", "milliseconds"),
        ("20240221 + i", "could be dates"),
    ]:
        ward.query(f"MATCH ()-[r:CONTACT|CALLED]->() WITH r, r.time % 7 AS i SET r.at = {times}")
        assert message in tardis("solve", *both, "--time-property", "at")["warnings"][0]


def test_a_name_may_hold_a_bar(db):
    db.query("CREATE (:`A|B` {id: 1})-[:`IN|OUT` {time: 1}]->(:`A|B` {id: 2})")
    db.write(tg.solve(db.pull(node_label="A|B", relationship="`IN|OUT`")))
    assert [row["other"] for row in db.query("contacts", id=1)] == [2]


def test_the_server_knows_every_zone(db):
    zones = sorted(map(zone_name, available_timezones()))
    odd = [name for name in zones if "/" not in name or name.startswith("Etc/")]
    assert one(
        db, "UNWIND $zones AS zone RETURN count(datetime({year: 2024, timezone: zone}))", zones=odd
    ) == len(odd)
    moment = datetime(2024, 7, 1, 12)
    db.load(tg.TemporalGraph.from_contacts([("a", "b", moment)], timezone="EST"))
    db.write(tg.solve(db.pull(timezone="EST")))
    assert labelled(db) == ["a"]
    assert one(db, "MATCH (n {id: 'b'}) RETURN n.tardis_arrival") == datetime(2024, 7, 1, 17, tzinfo=UTC)
