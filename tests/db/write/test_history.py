"""What a run says about the run before it."""

import pytest

import tardis_graphdb as tg
from tardis_graphdb.db.runs import Case, News, news
from tests.db.reading import one

AMONG_CASES = {"targets": ":Case", "candidates": ":Case"}


def written(db, **options):
    return db._connection.read(news, db.write(tg.solve(db.pull(directed=True), **options)))


def test_a_run_names_new_introductions_and_new_cases_that_no_earlier_source_explains(ward):
    assert written(ward, **AMONG_CASES) == News(1, None, [], [])
    assert written(ward, **AMONG_CASES) == News(1, 1, [], [])
    ward.query("MATCH (d {id: 'd'}) CREATE (d)-[:CONTACT {time: 8}]->(:Person:Case {id: 'e'})")
    assert written(ward, **AMONG_CASES) == News(1, 1, [], [])
    ward.query("CREATE (:Person:Case {id: 'p'})-[:CONTACT {time: 1}]->(:Person:Case {id: 'q'})")
    p, q = Case("p", None), Case("q", None)
    assert written(ward, **AMONG_CASES) == News(2, 1, [p], [p, q])
    # The window has moved on. Old cases that lose their source are new introductions, but not new cases.
    assert written(ward, **AMONG_CASES, since=2) == News(3, 2, [q], [])
    assert written(ward, targets="c") == News(1, 3, [], [])
    written(ward, targets="c")
    kept = "MATCH (r:TardisRun) WHERE r.cases IS NOT NULL RETURN collect([r.number, r.cases])"
    assert one(ward, kept) == [[7, ["c"]]]
    assert written(ward, targets="c,d,z").unexplained == [Case("z", None)]


def test_an_earlier_source_that_has_gone_explains_nothing(ward):
    written(ward)
    ward.query("MATCH (x {id: 'x'}) DETACH DELETE x CREATE (:Person {id: 'y'})")
    assert written(ward) == News(3, 3, [Case("y", None)], [Case("y", None)])
    ward.query("MATCH (a {id: 'a'}) DETACH DELETE a")
    assert written(ward) == News(3, 3, [Case("b", None)], [])


def test_every_run_keeps_its_warnings(ward):
    ward.query("CREATE (:Person {id: 'm'})-[:CONTACT {time: 1}]->(:Pet)")
    with pytest.warns(tg.TardisWarning) as said:
        graph = ward.pull()
    for result in (
        tg.solve(graph),
        tg.reach(graph, "a"),
        tg.reach_sizes(graph),
        tg.maxmin(graph, lifetime=1),
    ):
        run = ward.write(result)
        assert one(ward, "MATCH (r:TardisRun {id: $id}) RETURN r.warnings", id=run) == [str(said[0].message)]
        assert (ward._connection.read(news, run) is None) != isinstance(result, tg.Solution)
