"""Writing results that rest on laboratory evidence."""

import pytest

import tardis_graphdb as tg
from tardis_graphdb.db.runs import Case, News, listed_cases, news, stored_run
from tardis_graphdb.db.write.digest import digest
from tests.db.reading import labelled, one, snapshot
from tests.outbreaks import random_outbreaks

LINE = tg.TemporalGraph.from_contacts([("a", "b", 5), ("b", "c", 8)], directed=True)


def written(db):
    names = ", ".join(
        f"{name}: n.tardis_{name}" for name in ("strain", "strains", "sources", "chain", "chain_times")
    )
    return dict(one(db, f"MATCH (n:Person) RETURN collect([n.id, {{{names}}}])"))


def test_a_node_can_be_two_introductions_or_two_cases(db):
    db.load(LINE)
    before = snapshot(db)
    tests = [(node, time, "+", strain) for node, time in (("a", 4), ("c", 10)) for strain in "XY"]
    result = tg.solve(db.pull(), tests=[*tests, ("c", 10, "+", "Z")])
    for _ in range(2):
        db.write(result)
    found = written(db)
    assert labelled(db) == ["a", "c"]
    assert [found["a"][name] for name in ("strain", "strains", "sources")] == ["X", ["X", "Y"], ["a", "a"]]
    assert [found["c"][name] for name in ("strains", "sources", "chain")] == [list("ZXY"), list("caa"), None]
    run = db._connection.read(stored_run, "TaRDiS")
    assert (run["size"], listed_cases(run, "introductions")) == (3, [("a", "X"), ("a", "Y"), ("c", "Z")])
    db.write(tg.solve(db.pull()))
    assert not any(values["strains"] for values in written(db).values())
    db.clear()
    assert snapshot(db) == before


def test_a_new_strain_is_news_and_a_new_name_for_one_is_not(db):
    db.load(LINE)

    def after(*tests):
        return db._connection.read(news, db.write(tg.solve(LINE, tests=tests)))

    after(("a", 4, "+"))
    assert after(a := ("a", 4, "+", "X"), c := ("c", 10, "+", "X")) == News(1, 1, [], [])
    assert after(a, c, ("c", 11, "+", "Y")) == News(2, 1, [Case("c", "Y")], [Case("c", "Y")])


def test_the_fingerprint_notices_each_kind_of_evidence():
    a, c = ("a", 4, "+"), ("c", 10, "+")
    asked = [
        {},
        {"tests": [a, c]},
        {"tests": [a, c], "known": "c"},
        {"tests": [a, (*c, "X")]},
        {"tests": [a, c], "detectable": "2.."},
        {"tests": [a, c, ("b", 7, "neg")], "detectable": "2.."},
    ]
    assert len({digest(tg.solve(LINE, **options).workings.problem) for options in asked}) == len(asked)


@pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")
def test_written_chains_obey_the_tests_and_every_case_has_a_source(db):
    db.query(
        "UNWIND $ids AS id CREATE (:Person {id: id})",
        ids=sorted({v for o in random_outbreaks(40) for v in o.case.nodes}),
    )
    chains = 0
    for outbreak in random_outbreaks(40):
        try:
            result = tg.solve(outbreak.graph, **outbreak.options)
        except tg.InputError:
            continue
        db.write(result)
        found = written(db)
        for node, values in found.items():
            if values["chain"]:
                assert values["chain"][0] in result.members and values["chain"][-1] == node
                assert outbreak.obeys(values["chain"], values["chain_times"], values["strain"]), outbreak
                chains += 1
        for node, strain in outbreak.cases if result.introductions else ():
            pairs = zip(found[node]["sources"], found[node]["strains"], strict=True)
            assert any((node, strain) in outbreak.explained(source, had or None) for source, had in pairs), (
                outbreak
            )
    assert chains > 15


def test_a_case_that_only_the_tests_know_is_named_and_not_written(db):
    db.load(LINE)
    result = tg.solve(db.pull(), tests=[("a", 4, "+"), ("b", 9, "+"), ("lone", 4, "+")])
    with pytest.warns(tg.TardisWarning, match="1 tested person has no node to write on: 'lone'"):
        db.write(result)
    assert (labelled(db), db._connection.read(stored_run, "TaRDiS")["members"]) == (["a"], ["a", "lone"])
