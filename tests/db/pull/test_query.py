"""What a query's source and target stand for."""

import pytest

import tardis_graphdb as tg
from tardis_graphdb.db.pull.statement import Statement
from tests.db.reading import labelled, one

ANY = "MATCH (a)-[r:MET]->(b) RETURN {} AS source, {} AS target, r.time AS time"
NODES = ANY.format("a", "b")


def test_one_id_under_two_labels_is_two_nodes(db, tardis):
    db.query(
        "CREATE (:Staff {id: 1})-[:MET {time: 1}]->(:Patient {id: 2}), "
        "(:Staff {id: 2})-[:MET {time: 2}]->(:Patient {id: 1})"
    )
    for query in (ANY.format("a.id", "b.id"), NODES):
        found = tardis("solve", "--query", query, "--directed", "--write", "--json")
        assert (found["members"], found["nodes"]) == (["Staff:1", "Staff:2"], 4)
        assert db.query("MATCH (n:Patient) RETURN n.id AS id, n.tardis_via AS via ORDER BY id") == [
            {"id": 1, "via": "Staff:2"},
            {"id": 2, "via": "Staff:1"},
        ]
    assert [hop["source"] for hop in db.query("chain", id="Patient:2")] == ["Staff:1"]
    assert db.query("contacts", id="Patient:2") == [
        {"other": "Staff:1", "time": 1, "end": None, "outgoing": False}
    ]
    for ends in (("startNode(r).id", "endNode(r).id"), ("a.`id`", "b['id']")):
        query = ANY.format(*ends).replace("source", "`source`")
        assert tardis("solve", "--query", query, "--json")["nodes"] == 4
    hidden = "MATCH {} WITH a.id AS s, b.id AS t, r RETURN toString(s) AS source, t AS target, r.time AS time"
    for pattern in ("(a:Staff)-[r]->(b:Patient)", "(a)-[r:MET]->(b)", "(a)-[r]->(b)"):
        found = tardis("solve", "--query", hidden.format(pattern), "--json")
        assert "several nodes share" in found["warnings"][0]
    db.query("MATCH (n:Staff) SET n.id = n.id + 2 CREATE (n)-[:WORKS_IN]->(:Ward {id: n.id})")
    assert tardis("solve", "--query", hidden.format("(a)-[r:MET]->(b)"), "--json")["warnings"] == []


def test_two_people_with_one_name(db, tardis):
    db.query(
        "CREATE (:Person {name: 'Ann'})-[:MET {time: 1}]->(:Person {name: 'John'}), "
        "(:Person {name: 'John'})-[:MET {time: 2}]->(:Person {name: 'Bo'})"
    )
    assert (
        "'John' is on 2 different nodes"
        in tardis("solve", "--query", ANY.format("a.name", "b.name"), status=2).stderr
    )
    assert tardis("solve", "--query", NODES, "--directed", "--write", "--json")["size"] == 2
    assert labelled(db, key="name") == ["Ann", "John"]
    db.query("MATCH (n {name: 'Ann'}) SET n:Case")
    [suggested] = tardis("model", "suggest", "--json")
    assert (suggested["nodes"], "Case" in suggested["flags"]) == (4, False)
    assert len(db.query("chain", id=one(db, "MATCH (n {name: 'Bo'}) RETURN elementId(n)"))) == 1


def test_a_case_that_the_query_leaves_out_is_an_introduction(ward, tardis):
    ward.query("MATCH (z {id: 'z'}) SET z:Case")
    query = NODES.replace("MET", "CONTACT")
    assert tardis("solve", "--query", query, "--json")["nodes"] == 5
    found = tardis("solve", "--query", query, "--targets", ":Case", "--json")
    assert (found["size"], "z" in found["members"]) == (2, True)
    with pytest.warns(tg.TardisWarning, match="Added 1 node"):
        assert tg.solve(ward.pull(query=query), targets=":Case").members == found["members"]
    ward.query("MATCH (x {id: 'x'}), (z {id: 'z'}) CREATE (x)-[:HOUSEHOLD]->(z)")
    assert (
        tardis("solve", "--query", query, "--targets", ":Case", "--standing", "HOUSEHOLD", "--json")["size"]
        == 1
    )


def test_a_returned_property_that_is_another_nodes_id_writes_to_its_own(db, tardis):
    db.query("CREATE (:Person {id: 1, badge: 2})-[:MET {time: 1}]->(:Person {id: 2, badge: 1})")
    found = tardis("solve", "--query", ANY.format("a.badge", "b.badge"), "--directed", "--write", "--json")
    assert (found["members"], labelled(db, key="badge"), labelled(db)) == ([2], [2], [1])


def test_places_and_ends_of_a_query(db, tardis):
    db.query(
        "CREATE (w:Place {id: 1}), (:Person {id: 1})-[:MET {time: 1, endtime: 3}]->(w), "
        "(:Person {id: 2})-[:MET {time: 2, endtime: 4}]->(w), (:Person {id: 3})-[:MET {time: 6, endtime: 7}]->(w)"
    )
    query = ANY.format("a.id", "b.id") + ", r.endtime AS endtime"
    told = tardis("solve", "--query", query, "--visits", "--end-property", "endtime", "--json")
    assert (told["size"], told["nodes"], told["warnings"]) == (2, 3, [])
    guessed = tardis("solve", "--query", query, "--json")
    assert (guessed["members"], len(guessed["warnings"])) == (told["members"], 2)
    assert "but not 'left'" in tardis("solve", "--query", query, "--end-property", "left", status=2).stderr


@pytest.mark.parametrize(
    ("query", "variables"),
    [
        ("MATCH (a) RETURN DISTINCT toString(a.id) as source", ["a"]),
        ("MATCH (a) RETURN 'b.x, c.y AS source' + elementId(a) AS source // d.z AS source", ["a"]),
        ("MATCH (a) RETURN a.id AS source UNION MATCH (b) RETURN coalesce(b.id, b.no) AS source", ["a", "b"]),
        ("MATCH (a) RETURN a.id AS source UNION RETURN 1 AS source", []),
        ("MATCH (`a b`) RETURN `a b`.`the id` AS `source`", ["`a b`"]),
        ("MATCH ()-[r]->() RETURN startNode(r).id AS source, r.day AS time", ["startNode(r)"]),
        ("MATCH (a) WITH a.id AS source RETURN source", []),
        ("CALL () { MATCH (a) RETURN a.id AS source } RETURN source", []),
        ("MATCH (a), (b) RETURN a.id + b.id AS source", []),
        ("MATCH (v) RETURN v.person AS source, v.day AS time", []),
    ],
)
def test_the_variable_behind_a_column(query, variables):
    assert [
        name for one in Statement.of(query).behind("source", "time") for name in one.variables
    ] == variables
