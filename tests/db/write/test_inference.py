"""Writing what ``infer`` found."""

from datetime import date

import pytest

import tardis_graphdb as tg
from tests.db.reading import labelled, one, rows, snapshot

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")

GRAPH = tg.TemporalGraph.from_contacts(
    [("a", "b", date(2024, 3, 5)), ("b", "c", date(2024, 3, 8))], nodes="defghijk"
)
TESTS = [("a", date(2024, 3, 6), "positive", "X"), ("c", date(2024, 3, 12), "positive", "X")]


def inferred(graph, **options):
    rule = {"latency": "1d", "infectious": "6d", "detectable": "2d..10d", "expected_introductions": 1}
    return tg.infer(graph, tests=TESTS, **rule, **options)


def links(db, label):
    cypher = "MATCH (a)-[r:LIKELY_INFECTED {_tardis_label: $label}]->(b) RETURN collect([a.id, b.id, r.probability])"
    return sorted(one(db, cypher, label=label))


def expected_links(result):
    return sorted([source, one.id, chance] for one in result.individuals for source, chance in one.infectors)


def test_probabilities_are_written_replaced_and_cleared_beside_the_users_own(db):
    db.load(GRAPH)
    db.query("MATCH (a {id: 'a'}), (b {id: 'b'}) CREATE (a)-[:LIKELY_INFECTED {probability: 0.5}]->(b)")
    before, graph = snapshot(db), db.pull()
    first, second = inferred(graph), inferred(graph, exclude="b")
    run = db.write(first)
    db.write(first, "Other")
    db.write(tg.solve(graph))
    assert links(db, "TaRDiS") == links(db, "Other") == expected_links(first) != []
    nodes = {node["id"]: node for node in one(db, "MATCH (n:Person) RETURN collect(n)")}
    names = {"p_introduction": "introduction", "p_infected": "infected", "likely_infector": "infector"}
    names |= {"p_infector": "infector_probability"} | {
        name: name for name in ("likely_from", "likely_at", "likely_until")
    }
    for person in first.individuals:
        assert {theirs: nodes[person.id].get(f"tardis_{ours}") for ours, theirs in names.items()} == {
            name: getattr(person, name) for name in names.values()
        }
    assert (nodes[first.swab[0]]["tardis_swab_rank"], type(nodes["c"]["tardis_likely_at"])) == (1, date)
    facts = one(
        db, "MATCH (r:TardisRun {id: $id}) RETURN [r.part, r.introductions_median, r.minimum]", id=run
    )
    assert facts == ["infer", first.introductions.median, 1]
    assert rows(db.pull()) == rows(graph)

    kept = one(db, "MATCH ()-[r:LIKELY_INFECTED]->() RETURN collect(elementId(r))")
    db.write(first)
    assert sorted(one(db, "MATCH ()-[r:LIKELY_INFECTED]->() RETURN collect(elementId(r))")) == sorted(kept)
    db.write(second)
    assert (links(db, "TaRDiS"), links(db, "Other")) == (expected_links(second), expected_links(first))
    assert one(db, "MATCH (n {id: 'b'}) RETURN n.tardis_p_infected") is None
    db.clear()
    assert links(db, "Other") == expected_links(first)
    db.clear("Other")
    assert snapshot(db) == before


def test_written_relationships_are_not_in_the_way_of_an_import(db):
    db.load(GRAPH)
    db.write(inferred(db.pull()))
    with pytest.raises(tg.InputError, match="written result"):
        db.load(GRAPH, relationship="LIKELY_INFECTED")
    db.load(tg.TemporalGraph.from_contacts([("a", "y", 1)]), replace=True)
    assert (labelled(db, "Person"), links(db, "TaRDiS")) == (["a", "y"], [])
