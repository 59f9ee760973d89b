"""Writing and clearing on graphs that are not ``(:Person)-[:CONTACT]->(:Person)``."""

import pytest

import tardis_graphdb as tg
from tests.db.reading import labelled, one, snapshot

MODEL = {"node_label": "Patient|Staff", "id_property": "mrn|badge", "relationship": "MET|TREATED"}


@pytest.fixture
def hospital(db):
    """Staff 1 reaches Patient 2, and Staff 2 reaches Patient 1."""
    db.query(
        "CREATE (:Staff {badge: 1, name: 's1'})-[:MET {time: 1}]->(:Patient {mrn: 2, name: 'p2'}), "
        "(:Staff {badge: 2, name: 's2'})-[:TREATED {time: 2}]->(:Patient {mrn: 1, name: 'p1'}), "
        "(:Visitor {badge: 1, name: 'v1', tardis_via: 'bus'})"
    )
    return db


def sources(db):
    return dict(
        one(db, "MATCH (n) WHERE n.tardis_source IS NOT NULL RETURN collect([n.name, n.tardis_source])")
    )


def test_several_labels_keep_equal_ids_apart(hospital):
    before, graph = snapshot(hospital), hospital.pull(directed=True, **MODEL)
    hospital.write(tg.solve(graph), reach_labels=True)
    assert (labelled(hospital, key="name"), sources(hospital)) == (
        ["s1", "s2"],
        {"p2": "Staff:1", "p1": "Staff:2"},
    )
    assert labelled(hospital, "TaRDiS_Staff:1", "name") == ["p2", "s1"]
    hospital.write(tg.solve(hospital.pull(**MODEL), candidates=":Patient"))
    assert (labelled(hospital, key="name"), sources(hospital)) == (
        ["p1", "p2"],
        {"s1": "Patient:2", "s2": "Patient:1"},
    )
    hospital.write(tg.maxmin(hospital.pull(**MODEL), lifetime=1))
    assert one(hospital, "MATCH ()-[r]->() RETURN collect(r.tardis_slot)") == [1, 1]
    hospital.clear()
    assert snapshot(hospital) == before
    assert not hospital.query("SHOW INDEXES WHERE name STARTS WITH 'tardis_source'")


def test_names_are_checked_on_every_label(hospital):
    result = tg.solve(hospital.pull(directed=True, **MODEL))
    hospital.query("MATCH (n {name: 's2'}) SET n.mine_via = 'bus'")
    with pytest.raises(tg.InputError, match="'mine_via' is in use on 1 'Staff' node"):
        hospital.write(result, "Mine")
    hospital.write(result)
    hospital.query("MATCH (n {name: 'p1'}) SET n:TaRDiS")
    with pytest.raises(tg.InputError, match="did not give it to: 'Patient:1'"):
        hospital.write(result)


def test_a_query_that_returns_nodes_needs_no_unique_id(db):
    db.query(
        "CREATE (:Person {id: 'John', name: 'first'})-[:CONTACT {time: 1}]->(:Person {id: 'Al', name: 'al'}), "
        "(:Person {id: 'Bo', name: 'bo'})-[:CONTACT {time: 0}]->(:Person {id: 'John', name: 'second'})"
    )
    before = snapshot(db)
    query = "MATCH (a)-[r:CONTACT]->(b) RETURN a AS source, b AS target, r.time AS time"
    db.write(tg.solve(db.pull(query=query, directed=True)))
    assert (labelled(db, key="name"), set(sources(db))) == (["bo", "first"], {"al", "second"})
    db.clear()
    assert snapshot(db) == before


def test_events_get_nothing_written_on_them(db):
    db.query("CREATE (:Person {id: 'a'})-[:AT]->(e:Encounter {time: 3, id: 'a'})<-[:AT]-(:Person {id: 'b'})")
    before, graph = snapshot(db), db.pull(event_label="Encounter")
    db.write(tg.solve(graph))
    assert one(db, "MATCH (n {id: 'b'}) RETURN [n.tardis_via, n.tardis_arrival]") == ["a", 3]
    assert one(db, "MATCH (e:Encounter) RETURN [labels(e), e]") == [["Encounter"], {"id": "a", "time": 3}]
    with pytest.raises(tg.InputError, match="none to write on"):
        db.write(tg.maxmin(graph, lifetime=1))
    db.clear()
    assert snapshot(db) == before


def test_a_result_from_a_file_goes_where_the_saved_model_says(db, tardis):
    db.query("CREATE (:Cow {tag: 1})-[:MET {time: 5}]->(:Cow {tag: 2}), (:Person {id: 1}), (:Person {id: 2})")
    tardis("model", "save", "--node-label", "Cow", "--id-property", "tag", "--relationship", "MET")
    db.write(tg.solve(tg.TemporalGraph.from_contacts([(1, 2, 5)])))
    assert labelled(db, key="tag") == [1]
