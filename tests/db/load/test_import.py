from datetime import UTC, date, datetime

import pytest

import tardis_graphdb as tg
from tardis_graphdb.db.load import importing as load
from tests.db.pull.test_pull import TIMES
from tests.db.reading import labelled, one, rows, snapshot

HEAD = "source,target,time"


def test_importing_twice_changes_nothing(db, save, tardis):
    file = save(f"{HEAD},minutes", "a,b,1,5", "a,b,1,5", "a,b,1,20", "01,1,2,", "c,c,3,5")
    nodes = save("id,ward,onset", "a,N,2024-03-01", "z,S,", name="nodes.csv")
    first = tardis("import", file, "--nodes", nodes, "--json")
    assert (first["nodes_created"], first["contacts_created"]) == (6, 4)
    assert labelled(db, "Person") == ["01", "1", "a", "b", "c", "z"]
    assert one(db, "MATCH (n {id: 'a'}) RETURN [n.ward, n.onset]") == ["N", date(2024, 3, 1)]
    assert one(db, "MATCH ()-[r]->() RETURN sum(r.minutes)") == 30
    before = snapshot(db)
    for extra in ([], ["--replace"]):
        assert "all were there already" in tardis("import", file, "--nodes", nodes, *extra).stderr
        assert snapshot(db) == before
    assert db.load(save(f"{HEAD},minutes", "a,b,1,5", "b,n,4,1")).contacts_created == 1


def test_every_type_of_time_comes_back_as_it_went(db):
    for name, times in TIMES.items():
        early, middle, late = sorted(times, key=lambda time: tg.graph.axis.as_time(time))
        graph = tg.TemporalGraph.from_contacts([("a", "b", early, middle), ("b", "c", late, None)])
        db.load(graph, relationship=name)
        pulled = db.pull(relationship=name)
        assert (rows(pulled), pulled.axis) == (rows(graph), graph.axis), name
        assert db.load(graph, relationship=name).contacts_created == 0
    assert (
        one(db, "MATCH ()-[r:instants]->() WHERE r.time = datetime('2024-03-01T10:00Z') RETURN count(r)") == 1
    )


def test_a_zone_given_at_import_is_stored(db, save):
    db.load(save(HEAD, "a,b,2024-07-01T12:00"), timezone="Europe/Rome")
    assert one(db, "MATCH ()-[r]->() RETURN r.time") == datetime(2024, 7, 1, 10, tzinfo=UTC)


def test_integer_ids_stay_single(db, save):
    db.query("CREATE (:Person {id: 17})-[:CONTACT {time: 1}]->(:Person {id: 18})")
    done = db.load(save(HEAD, "17,18,1", "18,19,2", "017,17,0"))
    assert (done.nodes_created, done.contacts_created) == (2, 2)
    assert labelled(db, "Person") == ["017", 17, 18, 19]


def test_replace_swaps_only_what_an_import_made(db, save):
    db.query("CREATE (:Person {id: 'own', age: 50})-[:CONTACT {time: 0}]->(:Person {id: 'friend'})")
    db.load(save(HEAD, "a,b,1", "b,own,1"), node_label="Cow")
    nodes = save("id,age,ward", "own,51,N", "a,3,S", "noted,4,S", name="nodes.csv")
    with pytest.warns(tg.TardisWarning, match="Kept 1 node property.*'age' of 'own'"):
        db.load(save(HEAD, "a,own,1", "gone,a,2", "noted,linked,3", "a,a,4"), nodes=nodes)
    db.write(tg.solve(db.pull()))
    db.query("MATCH (n:Person {id: 'noted'}) SET n.note = 'mine'")
    db.query("MATCH (n:Person {id: 'linked'}) CREATE (n)-[:LIVES_AT]->(:House)")
    with pytest.warns(tg.TardisWarning, match="Kept 2 nodes"):
        done = db.load(save(HEAD, "a,a,4", "a,new,5"), replace=True)
    assert (done.nodes_deleted, done.contacts_deleted, done.contacts_created) == (1, 3, 1)
    db.clear()
    graph = db.pull()
    assert rows(graph) == {("own", "friend", 0), ("a", "a", 4), ("a", "new", 5)}
    assert graph.node_properties == {
        "id": ["a", "friend", "linked", "new", "noted", "own"],
        "age": [None] * 5 + [50],
        "note": [None] * 4 + ["mine", None],
    }
    assert rows(db.pull(node_label="Cow")) == {("a", "b", 1), ("b", "own", 1)}


def test_replace_leaves_another_relationship_type_alone(db, save):
    db.load(save(HEAD, "a,b,1"), relationship="HOME", nodes=save("id,age", "z,9", "a,8", name="n.csv"))
    db.load(save(HEAD, "b,c,1"))
    db.load(save(HEAD, "a,d,2024-01-01"), replace=True)
    home = db.pull(relationship="HOME")
    assert (home.ids, rows(home)) == (["a", "b", "d", "z"], {("a", "b", 1)})
    assert home.node_properties["age"] == [8, None, None, 9]


def test_visits_ends_and_direction_are_remembered(db, save, tardis):
    stays = save("cow,herd,in,out", "1,1,1,5", "2,1,5,", "3,2,1,9", "4,2,10,11")
    options = ("--source", "cow", "--target", "herd", "--time", "in", "--end", "out", "--visits")
    tardis("import", stays, *options)
    assert labelled(db, "Place") == ["1", "2"]
    stored, read = tardis("solve", "--json"), tardis("solve", stays, *options, "--json")
    assert "1 stay" in stored.pop("warnings")[0] and "1 stay" in read.pop("warnings")[0]
    assert stored == read
    tardis("import", save(HEAD, "b,a,1", "c,a,1"), "--directed", "--replace")
    assert (labelled(db, "Place"), tardis("solve", "--json")["members"]) == ([], ["b", "c"])
    assert tardis("maxmin", "--lifetime", 1, "--json")["value"] == 1


def test_instants_that_join_intervals_do_not_last(db):
    db.load(tg.TemporalGraph.from_contacts([("a", "b", 1, 3)]))
    db.load(tg.TemporalGraph.from_contacts([("b", "c", 2)]))
    assert rows(db.pull()) == {("a", "b", 1, 3), ("b", "c", 2, 2)}


def test_what_is_refused_changes_nothing(db, save, tardis):
    db.load(save(HEAD, "a,b,1"))
    db.write(tg.solve(db.pull()))
    before = snapshot(db)
    for lines, options, message in [
        ([HEAD, "c,d,1", "d,,2"], [], "1 bad row"),
        ([HEAD, "c,d,2024-01-01"], [], "of type INTEGER"),
        ([f"{HEAD},end", "c,d,1,2"], ["--end", "end"], "still going on"),
        ([HEAD, "c,d,1"], ["--visits"], "--replace"),
        ([HEAD, "c,d,1"], ["--id-property", "name"], "--replace"),
        ([HEAD, "c,d,1"], ["--node-label", "TardisRun"], "own records"),
        ([HEAD, "c,d,1"], ["--node-label", "TaRDiS"], "written result"),
        ([HEAD, "c,d,1"], ["--place-label", "Ward"], "only applies with --visits"),
        ([HEAD, "c,d,1"], ["--node-label", "Patient|Staff"], "names several"),
        ([HEAD, "c,d,1"], ["--relationship", "MET", "--relationship", "CALLED"], "names several"),
        ([f"{HEAD},day", "c,d,1,2"], ["--time", "day"], "Rename the column"),
        ([HEAD, f"c,{'d' * 2001},1"], [], "longer than"),
    ]:
        assert message in tardis("import", save(*lines), *options, status=2).stderr
    with pytest.raises(tg.InputError, match="cannot store"):
        db.load(tg.TemporalGraph.from_contacts([("c", "d", 1)], nodes={"c": {"deep": {"x": 1}}}))
    assert snapshot(db) == before


def test_an_import_that_is_cut_short_cannot_be_pulled_until_repeated(db, monkeypatch):
    graph = tg.TemporalGraph.from_contacts([(f"n{i}", f"n{i + 1}", i) for i in range(7)])
    monkeypatch.setattr(load, "BATCH", 3)
    batches = load.batches

    def four_batches(steps):
        yield from list(batches(steps))[:4]
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(load, "batches", four_batches)
        db.load(graph)
    with pytest.raises(tg.InputError, match="has not finished"):
        db.pull()
    assert db.load(graph).contacts_created == 4
    assert rows(db.pull()) == rows(graph)


def test_zones_that_java_lacks_can_be_given(db, save, tardis):
    for zone, hour in (("EST", 17), ("MST", 19), ("HST", 22)):
        for _ in range(2):
            tardis("import", save(HEAD, "a,b,2024-07-01T12:00"), "--timezone", zone, "--replace")
        assert one(db, "MATCH ()-[r]->() RETURN r.time") == datetime(2024, 7, 1, hour, tzinfo=UTC)


def test_the_time_gets_one_range_index(db, save):
    for _ in range(2):
        db.load(save(HEAD, "a,b,1"), relationship="MET", time_property="on")
    listing = "SHOW INDEXES YIELD * WHERE labelsOrTypes = ['MET'] RETURN [type, properties]"
    assert one(db, listing) == ["RANGE", ["on"]]


def test_several_rows_a_person_mean_the_same_after_an_import(db, save, tardis):
    contacts = save(HEAD, "a,b,2024-03-05", "b,c,2024-03-08")
    people = (
        "a,positive,2024-03-04",
        "b,negative,2024-03-01",
        "b,,",
        "b,positive,2024-03-06",
        "c,positive,2024-03-09",
    )
    nodes = save("id,result,tested", *people, "c,positive,2024-03-07", "c,negative,", name="nodes.csv")
    tardis("import", contacts, "--nodes", nodes)
    assert "all were there already" in tardis("import", contacts, "--nodes", nodes).stderr
    asked = ("--targets", "result=positive", "--deadline", "tested", "--directed", "--json")
    assert (
        tardis("solve", *asked)["members"]
        == tardis("solve", contacts, "--nodes", nodes, *asked)["members"]
        == ["a", "c"]
    )


def test_several_files_are_one_import(db, save):
    assert db.load([save(HEAD, "a,b,1"), save(HEAD, "b,c,2", name="more.csv")]).contacts == 2
    assert one(db, "MATCH (i:TardisImport) RETURN i.file") == "contacts.csv, more.csv"


def test_a_saved_model_supplies_the_names(db, save, tardis):
    db.query("CREATE (:Cow {tag: 1})-[:MET {on: 5}]->(:Cow {tag: 2})")
    tardis(
        "model",
        "save",
        "--node-label",
        "Cow",
        "--id-property",
        "tag",
        "--relationship",
        "MET",
        "--time-property",
        "on",
    )
    db.load(save(HEAD, "2,3,6"))
    assert rows(db.pull()) == {(1, 2, 5), (2, 3, 6)}
    with pytest.warns(tg.TardisWarning, match="will not read this import"):
        db.load(save(HEAD, "2,barn,6"), visits=True, relationship="STAYED")
