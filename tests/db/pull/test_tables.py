"""Tests and distances under the user's own names."""

from datetime import date

import pytest

import tardis_graphdb as tg

SWABS = [
    ("a", 4, "Detected", "X"),
    ("b", 7, "POS", "Y"),
    ("c", 10, "positive", "X"),
    ("z", 3, "not detected", None),
]
CONTACTS = [("a", "b", date(2024, 3, 5)), ("b", "c", date(2024, 3, 8))]


@pytest.fixture
def swabbed(db):
    db.load(tg.TemporalGraph.from_contacts(CONTACTS, ["z"], directed=True))
    db.query(
        "UNWIND $rows AS row MATCH (n:Person {id: row[0]}) CREATE (n)<-[:TAKEN_FROM]-"
        "(:Swab {collected: date({year: 2024, month: 3, day: row[1]}), outcome: row[2], lineage: row[3]})",
        rows=list(map(list, SWABS)),
    )
    return db


def test_test_nodes_give_the_answer_of_the_table(swabbed, tardis):
    table = [(who, date(2024, 3, day), result, strain) for who, day, result, strain in SWABS]
    expected = tg.solve(
        tg.TemporalGraph.from_contacts(CONTACTS, directed=True), tests=table, detectable="0d.."
    )
    found = tardis("solve", "--tests", ":Swab", "--detectable", "0d..", "--write", "--json")
    assert (found["size"], found["introductions"]) == (3, expected.to_json()["introductions"])
    assert [(row["id"], row["strains"]) for row in swabbed.query("members")] == [
        ("a", ["X"]),
        ("b", ["Y"]),
        ("c", ["X"]),
    ]
    assert swabbed.query("reach_set", id="b")[0]["strain"] == "Y"
    assert "--tests :Swab" in tardis("solve", "--json")["warnings"][0]
    assert "Did you mean 'Swab'" in tardis("solve", "--tests", ":Swabs", status=2).stderr
    swabbed.query("MATCH (z {id: 'z'}), (s:Swab {lineage: 'Y'}) CREATE (s)-[:ORDERED_BY]->(z), (:Swab)")
    with pytest.warns(tg.TardisWarning) as said:
        tests = swabbed.pull(tests=":Swab").tests
    assert (sorted(tests.ids), tests.account.dropped["no person"], len(said)) == (["a", "b", "c", "z"], 1, 2)


def test_distances_between_people_or_their_samples(swabbed, tardis):
    swabbed.query(
        "MATCH (s:Swab)--(n) REMOVE s.lineage WITH s, n ORDER BY n.id WITH collect(s) AS s, collect(n) AS n "
        "WITH s[0] AS first, s[1] AS second, n[1] AS b, n[2] AS c "
        "CREATE (first)-[:SNPS {snps: 2}]->(second), (b)-[:SNPS {snps: 9}]->(c)"
    )
    graph = swabbed.pull(tests=":Swab", distances=":SNPS")
    assert [tg.solve(graph, max_distance=most).size for most in (1, 2, 9)] == [3, 2, 1]
    assert (
        tardis("solve", "--tests", ":Swab", "--distances", ":SNPS", "--max-distance", 2, "--json")["size"]
        == 2
    )
