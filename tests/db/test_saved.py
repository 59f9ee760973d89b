"""A model that is said once, and what wins over it."""

import tardis_graphdb as tg

from .reading import one, snapshot


def test_a_saved_model_serves_commands_jobs_and_queries(db, tardis):
    db.query(
        "CREATE (a:Cow {tag: 1}), (b:Cow {tag: 2}), (c:Cow {tag: 3}), (h:Herd {name: 'h'}), "
        "(a)-[:IN {since: 1, left: 5}]->(h), (b)-[:IN {since: 4, left: 6}]->(h), "
        "(a)-[:CONTACT {time: 1, since: 2}]->(b), (b)-[:CONTACT {time: 2, since: 1}]->(c)"
    )
    before = snapshot(db)
    assert "--node-label Cow --id-property tag" in tardis("solve", status=2).stderr
    assert tardis("model", "show", "--json") is None
    stays = (
        "--node-label",
        "Cow",
        "--id-property",
        "tag",
        "--relationship",
        "IN",
        "--visits",
        "--time-unit",
        "d",
    )
    assert "No 'IN' relationship has" in tardis("model", "save", *stays, status=2).stderr
    assert snapshot(db) == before
    saved = tardis("model", "save", *stays, "--time-property", "since", "--end-property", "left", "--json")
    assert saved == tardis("model", "show", "--json")
    assert (saved["relationship"], saved["visits"]) == ("IN", True)

    assert tardis("solve", "--latency", "2d", "--json")["members"] == [1, 3]
    assert db.query("contacts", id=2) == [{"other": "h", "time": 4, "end": 6, "outgoing": True}]
    db.query("CREATE (:TardisJob {state: 'queued'})")
    tardis("worker", "--once")
    assert one(db, "MATCH (r:TardisRun) RETURN r.members") == [1, 3]
    # Options that equal their defaults win too.
    assert (
        tardis("solve", "--relationship", "CONTACT", "--time-property", "time", "--directed", "--json")[
            "size"
        ]
        == 1
    )
    assert tardis("solve", "--node-label", "Person", status=2).stderr.count("saved model") == 2

    assert tardis("model", "forget", "--json") == {"forgotten": True}
    assert "No node has the label 'Person'" in tardis("solve", status=2).stderr


def test_undirected_wins_over_an_import(db, tardis):
    db.load(tg.TemporalGraph.from_contacts([("a", "b", 1), ("c", "b", 1)], directed=True))
    assert (tardis("solve", "--json")["size"], tardis("solve", "--undirected", "--json")["size"]) == (2, 1)
    assert tg.solve(db.pull(directed=False)).size == tg.solve(db.pull(), directed=False).size == 1
    db.query("CREATE (:TardisJob {state: 'queued', directed: false})")
    tardis("worker", "--once")
    assert one(db, "MATCH (r:TardisRun) RETURN [r.size, r.directed]") == [1, False]
