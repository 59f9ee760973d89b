import csv
import io

import pytest
from click.testing import CliRunner

import tardis_graphdb as tg
from tardis_graphdb.cli.main import tardis as command_line
from tardis_graphdb.db import library

from .pull.test_pull import create
from .reading import labelled, one, snapshot

VALUES = {"id": "a", "property": "ward", "job": "j", "options": {"nonstrict": True}}


def table(db, name, *columns, **parameters):
    return [tuple(row[column] for column in columns) for row in db.query(name, **parameters)]


def check_values(db, key="id", **names):
    """The queries on the ward, however it is named."""
    assert db.query("members", **names)[0] == {
        "id": "a",
        "properties": {key: "a", "ward": "N"},
        "complete": True,
    }
    assert table(db, "members_by", "value", "members", "ids", property="ward", **names) == [
        ("N", 2, ["a", "x"]),
        ("S", 1, ["z"]),
    ]
    assert table(db, "reached", "member", "ids", **names) == [("a", ["b", "c"]), ("x", ["d"]), ("z", [])]
    assert table(db, "reach_set", "id", "arrival", "whole", id="a", **names) == [
        ("a", None, True),
        ("b", 1, True),
        ("c", 2, True),
        ("d", None, True),
    ]
    assert table(db, "possible_sources", "id", "first", "whole", id="d", **names) == [
        ("x", True, False),
        ("a", False, False),
    ]
    assert table(db, "chain", "hop", "source", "target", "time", id="c", **names) == [
        (1, "a", "b", 1),
        (2, "b", "c", 2),
    ]
    assert [hop["path"][1]["minutes"] for hop in db.query("chain", id="c", **names)] == [30, 5]
    assert table(db, "contacts", "other", "time", "outgoing", id="d", **names) == [
        ("x", 3, False),
        ("c", 5, False),
    ]
    assert table(db, "changes", "id", "change", **names) == [
        ("a", "joined"),
        ("x", "joined"),
        ("z", "joined"),
    ]
    assert table(db, "history", "run", "size", "optimal", "joined", "left", **names) == [(1, 3, True, 3, 0)]


def test_values(ward):
    graph = ward.pull(directed=True)
    ward.write(tg.solve(graph), reach_labels=True)
    check_values(ward)
    ward.write(tg.solve(graph, exclude="a"))
    assert table(ward, "changes", "id", "change") == [("b", "joined"), ("a", "left")]
    assert table(ward, "reach_set", "id", "whole", id="b") == [("b", False), ("c", False)]
    ward.write(tg.reach(graph, to="d"))
    assert table(ward, "possible_sources", "id", "member", "whole", id="d") == [
        ("x", True, True),
        ("b", True, True),
        ("a", False, True),
        ("c", False, True),
    ]
    ward.write(tg.reach_sizes(graph))
    assert table(ward, "widest_reach", "id", "reach", "reached_by")[:2] == [("a", 4, 1), ("b", 3, 2)]


def test_the_files_run_as_they_are(ward):
    graph = ward.pull(directed=True)
    ward.write(tg.solve(graph), reach_labels=True)
    ward.write(tg.reach(graph, to="c"))
    for query in library.shipped().values():
        values = {name: VALUES[name] for name in query.parameters}
        assert all(f"// :param {{{name}:" in query.text for name in values)
        for given in [{"id": "a"}, {"id": "c"}] if "id" in values else [values]:
            if query.name != "queue_job":
                assert ward.query(query.text, **given) == ward.query(query.name, **given), query.name


def test_queries_follow_the_label_and_its_model(ward):
    ward.query("MATCH (a)-[r]->(b) CREATE (a)-[:`MET AT` {`at'`: r.time, minutes: r.minutes}]->(b) DELETE r")
    ward.query("MATCH (n:Person) SET n:`In``mate`, n.`no.` = n.id REMOVE n:Person, n.id")
    model = {"node_label": "In`mate", "id_property": "no.", "relationship": "MET AT", "time_property": "at'"}
    ward.write(tg.solve(ward.pull(directed=True, **model)), "It's\n// 14\\d", reach_labels=True)
    check_values(ward, "no.", label="It's\n// 14\\d")


def test_jobs_are_queued_and_read(db, tardis):
    [queued] = tardis("query", "queue_job", "--param", 'options={"last": "14d"}', "--json")
    assert one(db, "MATCH (j:TardisJob {state: 'queued'}) RETURN j.last") == "14d"
    db.query("MATCH (j:TardisJob) SET j.state = 'done' CREATE (j)-[:PRODUCED]->(:TardisRun {size: 4})")
    assert table(db, "job", "state", "size", job=queued["job"]) == [("done", 4)]


def operators(plan):
    yield plan["operatorType"].split("@")[0], plan["args"].get("Details", ""), plan.get("dbHits", 0)
    for child in plan.get("children", ()):
        yield from operators(child)


def test_no_query_scans_what_an_index_could_find(db, neo4j, tardis):
    contacts = [(f"p{i - i % 50}", f"p{i}", i % 50) for i in range(5_000) if i % 50]
    db.load(tg.TemporalGraph.from_contacts(contacts, directed=True))
    db.write(tg.solve(db.pull(), targets=["p1", "p51"], candidates=["p0", "p50"]), reach_labels=True)
    db.write(tg.reach(db.pull(), to="p7"))
    db.query("UNWIND range(1, 2000) AS i CREATE (:TardisJob {id: 'j' + i, state: 'done'})")
    tardis("worker", "--once")
    db.query("CALL db.awaitIndexes()")
    db.query("CALL db.prepareForReplanning()")  # plans and statistics may stem from earlier, tiny graphs
    for query in library.shipped().values():
        values = VALUES | {"id": "p0" if query.name == "reach_set" else "p7"}
        text, values = library.prepared(neo4j, query, {name: values[name] for name in query.parameters})
        with neo4j.session() as session:
            plan = list(operators(session.run("PROFILE " + text, values).consume().profile))
        assert not [step for step in plan if step[0] == "AllNodesScan" or "RelationshipTypeScan" in step[0]]
        assert sum(step[2] for step in plan) < 1_500, (
            f"{query.name}: {[step for step in plan if step[2] > 100]}"
        )


def test_the_command_lists_shows_and_prints(ward, tardis, tmp_path):
    assert {"members", "chain"} <= {row["name"] for row in tardis("query", "--json")}
    assert tardis("query", "members", "--show").stdout == library.shipped()["members"].text
    assert "No set is written" in tardis("query", "members").stderr
    tardis("solve", "--directed", "--write", "--label", "Week")
    assert "(member:Week)" in tardis("query", "members", "--show", "--label", "Week").stdout
    printed = tardis("query", "reached", "--param", "label=Week", "--csv", "-o", tmp_path / "r.csv").stdout
    assert list(csv.reader(io.StringIO(printed)))[1] == ["a", "2", "b; c", "true"]
    assert (tmp_path / "r.csv").read_text() == printed
    assert "b, c" in tardis("query", "reached", "--label", "Week").stdout
    for arguments, message in [
        (["member"], "Did you mean 'members'"),
        (["chain"], "--param id=VALUE"),
        (["chain", "--param", "id=nobody"], "No 'Person' node has"),
        (["members", "--param", "id=a"], "no parameter 'id'"),
        (["RETURN $a", "--param", "a"], "NAME=VALUE"),
        (["RETURN $a", "--param", "a={b: 1}"], "not valid JSON"),
        (["RETURN $a", "--param", f"a={2**70}"], "cannot take"),
        (["RETURN 1 +"], "Invalid input"),
    ]:
        assert message in tardis("query", *arguments, status=2).stderr


def test_any_cypher_comes_out_as_json(ward, tardis):
    values = "$n, $code, date('2024-03-01'), duration('P1D'), 0.0 / 0, point({x: 1, y: 2}), p"
    cypher = f"MATCH p = ({{id: 'x'}})-->() RETURN [{values}] AS all"
    [record] = tardis("query", cypher, "--param", "n=17", "--param", "code=007", "--json")
    path = [{"id": "x", "ward": "N"}, {"minutes": 15, "time": 3}, {"id": "d", "onset": 4, "ward": "S"}]
    assert record == {"all": [17, "007", "2024-03-01", "P1D", None, [1, 2], path]}
    said = tardis("query", "UNWIND [1, 2] AS i CALL (i) { CREATE (:Note) } IN TRANSACTIONS").stderr
    assert "nodes created 2" in said


def test_a_typed_id_finds_an_integer_among_texts(db, tardis):
    create(db, [("a", 17, 1), (17, "017", 2)])
    tardis("solve", "--directed", "--infectious", 5, "--write")
    assert [hop["target"] for hop in tardis("query", "chain", "--param", "id=017", "--json")] == [17, "017"]
    assert [hop["target"] for hop in tardis("query", "chain", "--param", "id=17", "--json")] == [17]


ODD = [
    "a'b\"c",
    "`) DETACH DELETE (n",
    "back\\slash\\",
    "two\nlines",
    "病棟 🦠",
    "$id {x}",
    "=1+1",
    "\x1b[2J[red]",
]


def test_text_stays_text(db, tardis):
    odd = "".join(ODD)
    names = {
        "node_label": f"N{odd}",
        "id_property": f"i{odd}",
        "relationship": f"R{odd}",
        "time_property": f"t{odd}",
    }
    nodes = {node: {f"p{odd}": node} for node in ODD}
    db.load(tg.TemporalGraph.from_contacts([(node, "\\u0060", 1) for node in ODD], nodes, True), **names)
    before, graph = snapshot(db), db.pull(**names)
    assert graph.ids == sorted([*ODD, "\\u0060"])
    db.write(tg.solve(graph), odd, reach_labels=True)
    assert labelled(db, odd, f"i{odd}") == sorted(ODD)
    for node in ODD:
        assert {row["id"] for row in db.query("reach_set", label=odd, id=node)} == {node, "\\u0060"}
    assert "\x1b" not in tardis("query", "members", "--label", odd).output
    assert "\n'=1+1," in tardis("query", "members", "--label", odd, "--csv").stdout
    for attempt in (
        lambda: db.write(tg.solve(graph), "x\\u0060) DETACH DELETE (n"),
        lambda: db.write(tg.reach(graph, "\\u0060")),
        lambda: db.pull(node_label="\\u0060"),
        lambda: db.clear("\0"),
    ):
        with pytest.raises(tg.InputError, match="cannot be a label"):
            attempt()
    db.clear(odd)
    assert snapshot(db) == before


def test_csv_is_utf8_whatever_the_locale(db):
    command = ["query", "RETURN $id AS id", "--param", 'id="\\u0141ucja"', "--csv"]
    printed = CliRunner(charset="cp1252").invoke(command_line, command, catch_exceptions=False)
    assert printed.stdout_bytes == "id\nŁucja\n".encode()
