"""Outside data sets, from the file to Cypher."""

import shutil

import pytest

import tardis_graphdb as tg
from tardis_graphdb.db.load import offline

from .reading import labelled, one, snapshot

SOCIOPATTERNS = ("--source", 2, "--target", 3, "--time", 1)


@pytest.mark.parametrize(
    ("file", "columns", "rule", "size"),
    [
        ("hospital_lyon_contacts.dat.gz", SOCIOPATTERNS, (), 1),
        (
            "transfers.csv.gz",
            ("--source", "source", "--target", "destination", "--time", "t"),
            ("--directed",),
            6818,
        ),
    ],
    ids=["hospital", "cattle"],
)
def test_import_solve_and_write_give_the_members_of_the_file(data, db, tardis, file, columns, rule, size):
    expected = tardis("solve", data / file, *columns, *rule, "--json")
    tardis("import", data / file, *columns)
    assert tardis("solve", *rule, "--write", "--json") == expected
    assert one(db, "MATCH (n:TaRDiS) RETURN count(n)") == size
    assert labelled(db) == expected["members"]
    assert one(db, "MATCH (n:Person) RETURN count(n.tardis_source)") == expected["nodes"] - size


def test_dairy_stays_with_colliding_ids_and_bad_rows(data, db, tardis):
    stays = (data / "dairy_stays.csv.gz", "--visits", "--source", "anim_id", "--target", "herd_id")
    stays += ("--time", "date_in", "--end", "date_out")
    assert "7 bad rows" in tardis("import", *stays, status=2).stderr
    assert one(db, "MATCH (n) RETURN count(n)") == 0
    tardis("import", *stays, "--skip-bad-rows")
    stored, direct = (
        tardis("solve", "--write", "--json"),
        tardis("solve", *stays, "--skip-bad-rows", "--json"),
    )
    assert all("441 stays" in found.pop("warnings")[-1] for found in (stored, direct))
    assert stored == direct


def test_neo4js_own_contact_tracing_example_is_used_as_it_is(data, private_server, tardis, tmp_path):
    server = private_server()
    shutil.copy(data / "contact-tracing-50.dump", tmp_path / "neo4j.dump")
    offline.admin(server, tmp_path, "database", "load", f"--from-path={tmp_path}", "neo4j")
    assert server.adopt(tmp_path / "data")
    model = ["--env-file", server.env_file, "--visits", "--relationship", "VISITS"]
    model += ["--time-property", "starttime", "--end-property", "endtime"]
    with tg.connect(env_file=server.env_file) as db:
        before = snapshot(db)
        visits = db.query(
            "MATCH (p:Person)-[v:VISITS]->(place) "
            "RETURN p.id AS id, elementId(place) AS place, v.starttime AS start, v.endtime AS end"
        )
        people = one(db, "MATCH (p:Person) RETURN collect(p.id)")
        graph = tg.TemporalGraph.from_contacts([tuple(v.values()) for v in visits], people, visits=True)
        sick = one(db, "MATCH (p:Person {healthstatus: 'Sick'}) RETURN collect(p.id)")
        assert tardis("solve", *model, "--json")["members"] == tg.solve(graph).members
        cases = tardis(
            "solve", *model, "--targets", "healthstatus=Sick", "--latency", "2d", "--write", "--json"
        )
        assert cases["members"] == labelled(db) == tg.solve(graph, targets=sick, latency="2d").members
        for hop in (hops := db.query("chain", id=max(set(sick) - set(cases["members"])))):
            assert all(visit["starttime"] <= hop["time"] <= visit["endtime"] for visit in hop["path"][1::2])
        assert hops[0]["source"] in cases["members"]
        db.clear()
        check_the_other_ways_to_read_it(tardis, model[:2])
        assert snapshot(db) == before


def check_the_other_ways_to_read_it(tardis, server):
    cases = (
        *server,
        "--targets",
        "healthstatus=Sick",
        "--deadline",
        "confirmedtime",
        "--latency",
        "2d",
        "--json",
    )
    query = "MATCH (p:Person)-->(v:Visit)-->(l:Place) "
    query += "RETURN p.id AS source, l.id AS target, v.starttime AS time, v.endtime AS end"
    assert tardis("solve", *cases, "--query", query)["size"] == 65
    endless = ("--visits", "--relationship", "VISITS", "--time-property", "starttime")
    assert tardis("solve", *server, *endless, "--json")["size"] == 1
    suggested = tardis("model", "suggest", *server, "--json")
    assert [one["contacts"] for one in suggested] == [5009, 5009]
    for one_model in suggested:
        assert tardis("solve", *cases, *one_model["flags"].split())["size"] == 65
