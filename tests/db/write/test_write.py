import json
from datetime import datetime

import pytest

import tardis_graphdb as tg
from tardis_graphdb.db.failures import OutOfMemory
from tardis_graphdb.db.runs import last_members, stored_run
from tardis_graphdb.db.write import solution, update
from tardis_graphdb.options.analysis import Analysis
from tests.cases import SCALE, random_case
from tests.db.pull.test_pull import TIMES, create
from tests.db.reading import labelled, one, snapshot


def written(db, prefix="tardis"):
    """Id → source, via and arrival."""
    found = db.query(
        f"MATCH (n) WHERE n.{prefix}_source IS NOT NULL "
        f"RETURN n.id AS id, [n.{prefix}_source, n.{prefix}_via, n.{prefix}_arrival] AS values"
    )
    return {row["id"]: tuple(row["values"]) for row in found}


def test_a_run_replaces_the_last_and_clear_undoes_all(ward, tardis):
    before = snapshot(ward)
    tardis("solve", "--directed", "--write", "--reach-labels")
    assert labelled(ward) == ["a", "x", "z"]
    assert written(ward) == {"b": ("a", "a", 1), "c": ("a", "b", 2), "d": ("x", "x", 3)}
    assert [labelled(ward, f"TaRDiS_{member}") for member in "axz"] == [list("abcd"), ["d", "x"], ["z"]]
    assert "(0 changes)" in tardis("solve", "--directed", "--write", "--reach-labels").stderr

    tardis("solve", "--directed", "--write", "--exclude", "a,z")
    assert (labelled(ward), labelled(ward, "TaRDiS_a")) == (["b", "x"], [])
    assert written(ward) == {"c": ("b", "b", 0), "d": ("x", "x", 3)}
    run = ward._connection.read(stored_run, "TaRDiS")
    assert [run[key] for key in ("number", "size", "optimal", "lower_bound")] == [3, 2, True, 2]
    assert (run["joined"], run["left"]) == (["b"], ["a", "z"])
    assert run["options"] == {"directed": True, "exclude": "a,z"}
    assert ward._connection.read(stored_run, "TaRDiS", 1)["members"] == ["a", "x", "z"]

    tardis("reach", "--directed", "--write")
    tardis("reach", "--directed", "--from", "x", "--write")
    tardis("reach", "--directed", "--to", "c", "--write")
    tardis("maxmin", "--lifetime", 2, "--write")
    assert one(ward, "MATCH (n {id: 'c'}) RETURN [n.tardis_reach, n.tardis_reached_by]") == [2, 3]
    assert (labelled(ward, "ReachedFrom_x"), labelled(ward, "Reaches_c")) == (["d", "x"], list("abc"))
    assert labelled(ward) == ["b", "x"]
    tardis("clear", "--label", "Reaches_c")
    assert (labelled(ward, "ReachedFrom_x"), labelled(ward, "Reaches_c")) == (["d", "x"], [])
    tardis("clear")
    assert snapshot(ward) == before
    assert not ward.query("SHOW INDEXES WHERE labelsOrTypes = ['Person']")


def test_labels_stand_side_by_side(ward, tardis):
    tardis("solve", "--directed", "--write")
    alone = snapshot(ward)
    tardis("solve", "--directed", "--write", "--sentinels")
    tardis("solve", "--directed", "--write", "--label", "Late", "--since", 3, "--active-only")
    for source in "ax":
        tardis("reach", "--directed", "--from", source, "--write", "--label", "Exposed")
    assert (labelled(ward, "Sentinel"), labelled(ward, "Exposed")) == (["d", "z"], ["d", "x"])
    assert one(ward, "MATCH (n {id: 'a'}) RETURN [n.sentinel_source, n.sentinel_via]") == ["d", "b"]
    assert written(ward, "late") == {"c": ("b", "b", 7), "d": ("x", "x", 3)}
    for label in ("Sentinel", "Late", "Exposed"):
        ward.clear(label)
    assert snapshot(ward) == alone


def test_a_run_on_another_data_set_takes_the_label_along(ward):
    create(ward, [("p", "q", 1)], "Cow")
    ward.write(tg.solve(ward.pull(directed=True)))
    ward.write(tg.solve(ward.pull(node_label="Cow", directed=True)))
    assert (labelled(ward), written(ward)) == (["p"], {"q": ("p", "p", 1)})
    assert ward._connection.read(stored_run, "TaRDiS")["options"] == {"directed": True, "node_label": "Cow"}


def test_names_that_are_not_ours_are_refused(ward, tardis):
    ward.query("MATCH (n {id: 'b'}) SET n.mine_via = 'bus', n:Odd_a")
    tardis("solve", "--directed", "--write", "--reach-labels")
    tardis("solve", "--directed", "--write", "--label", "Two_x")
    before = snapshot(ward)
    for label, message in [
        ("Person", "'Person' is in use on 6 nodes"),
        ("Case", "'Case' is in use on 2 nodes"),
        ("Mine", "'mine_via' is in use"),
        ("Odd", "'Odd_a' is in use"),
        ("tardis", "differs only in case"),
        ("TaRDiS_a", "belongs to another result"),
        ("Two", "'Two_x' belongs to another result"),
        ("TardisJob", "own records"),
        ("", "cannot be a label"),
    ]:
        said = tardis("solve", "--directed", "--write", "--reach-labels", "--label", label, status=2)
        assert message in said.stderr
    assert "in use" in tardis("reach", "--write", "--label", "Person", status=2).stderr
    assert "stays" in tardis("clear", "--label", "Person", status=2).stderr
    assert "as a whole" in tardis("clear", "--label", "TaRDiS_a", status=2).stderr
    assert "Nothing is written" in tardis("clear", "--label", "Mine").stderr
    assert snapshot(ward) == before


def test_a_label_that_the_user_has_since_put_on_others_is_not_stripped(ward):
    result = tg.solve(ward.pull(directed=True))
    ward.write(result, "Suspect")
    ward.query("MATCH (n {id: 'a'}) SET n.id = 'renamed'")
    ward.write(result := tg.solve(ward.pull(directed=True)), "Suspect")
    ward.query("MATCH (n {id: 'c'}) SET n:Suspect")
    with pytest.raises(tg.InputError, match="did not give it to: 'c'"):
        ward.write(result, "Suspect")
    with pytest.warns(tg.TardisWarning, match="stays on 'c'"):
        ward.clear("Suspect")
    assert labelled(ward, "Suspect") == ["c"]


def test_reach_labels_are_counted_first(ward, monkeypatch):
    result, before = tg.solve(ward.pull(directed=True)), snapshot(ward)
    for limit, message in (("MOST_REACH_LABELLED", "7 times"), ("MOST_REACH_LABELS", "3 labels")):
        monkeypatch.setattr(solution, limit, 2)
        with pytest.raises(tg.LimitError, match=f"{message}.*tg.reach"):
            ward.write(result, reach_labels=True)
    assert snapshot(ward) == before


def test_many_reach_labels_are_replaced_and_cleared(db):
    create(db, [(f"s{i}", f"t{i}", i) for i in range(15)])
    before, graph = snapshot(db), db.pull(directed=True)
    db.write(tg.solve(graph), reach_labels=True)
    db.write(tg.solve(graph, until=11), reach_labels=True)
    assert [labelled(db, f"TaRDiS_{node}") for node in ("s3", "s14", "t14")] == [
        ["s3", "t3"],
        ["s14"],
        ["t14"],
    ]
    db.clear()
    assert snapshot(db) == before


def test_nodes_that_change_after_the_pull_never_get_anothers_label(ward):
    result = tg.solve(ward.pull(directed=True))
    ward.query("MATCH (n {id: 'x'}) DETACH DELETE n")
    ward.query("MATCH (n {id: 'z'}) SET n.id = 'other'")
    ward.query("UNWIND range(1, 50) AS i CREATE (:Person {id: 'new' + i})")
    with pytest.warns(tg.TardisWarning, match="2 nodes left the database after the pull: 'x', 'z'"):
        ward.write(result)
    assert (labelled(ward), set(written(ward))) == (["a"], set("bcd"))
    ward.query("CREATE (:Person {id: 'a'})")
    with pytest.raises(tg.InputError, match="duplicate id"):
        ward.write(result)


def test_a_result_from_elsewhere_is_matched_by_id(db):
    create(db, [(1, 2, 1), (2, 3, 2)])
    db.write(tg.solve(tg.TemporalGraph.from_contacts([("1", "2", 1), ("2", "3", 2)], directed=True)))
    assert (labelled(db), written(db)[3], db._connection.read(last_members, "TaRDiS")) == (
        [1],
        (1, 2, 2),
        [1],
    )
    with pytest.raises(tg.InputError, match="No 'Person' node has the 'id' '4'"):
        db.write(tg.solve(tg.TemporalGraph.from_contacts([("1", "4", 1)])))
    with pytest.raises(tg.InputError, match="Chain cannot be written"):
        db.write(tg.path(db.pull(), 1, 2))


def test_arrivals_have_the_type_of_the_times(db):
    for name in ("integers", "floats", "dates", "instants", "local"):
        create(db, [("a", f"b{i}", time) for i, time in enumerate(TIMES[name])], name)
        db.write(tg.solve(db.pull(node_label=name, directed=True)))
        assert [written(db)[f"b{i}"][2] for i in range(3)] == TIMES[name]
    db.write(
        tg.solve(
            db.pull(node_label="local", directed=True, timezone="Asia/Tokyo"), resolution="1d", strict=False
        )
    )
    assert written(db)["b1"][2] == datetime(1969, 12, 31)


def test_a_timetable_leaves_the_times_alone(ward, tardis):
    for lifetime in (4, 2):
        slots = tardis("maxmin", "--lifetime", lifetime, "--variant", "happy", "--write", "--json")["times"]
        stored = ward.query(
            "MATCH (a)-[r]->(b) RETURN a.id AS u, b.id AS v, r.tardis_slot AS t, r.time AS time"
        )
        assert {(frozenset((r["u"], r["v"])), r["t"]) for r in stored} == {
            (frozenset(s[:2]), s[2]) for s in slots
        }
        assert sorted(row["time"] for row in stored) == [0, 1, 2, 3, 5, 7]
    ward.query("MATCH ()-[r {time: 0}]->() SET r.mine_slot = 9")
    assert "in use" in tardis("maxmin", "--lifetime", 2, "--write", "--label", "Mine", status=2).stderr


def test_history_has_a_length(ward):
    result = tg.solve(ward.pull())
    for history in (100, 100, 100, 2):
        ward.write(result, history=history)
    assert [row["run"] for row in ward.query("history")] == [4, 3]


def test_a_later_run_takes_over_from_one_that_goes_in_batches(ward):
    graph, calls = ward.pull(directed=True), []
    write = ward._connection.write

    def interleaved(work):
        calls.append(work)
        if len(calls) == 1:
            raise OutOfMemory("no room")
        if len(calls) == 4:
            ward.write(tg.solve(graph, exclude="a"))
        return write(work)

    ward.write(tg.solve(graph, active_only=True))
    ward._connection.write = interleaved
    with pytest.raises(tg.DatabaseError, match="taken over"):
        ward.write(tg.solve(graph))
    assert (labelled(ward), set(written(ward))) == (["b", "x", "z"], {"c", "d"})
    assert [(row["run"], row["complete"]) for row in ward.query("history")] == [(3, True), (1, True)]


def test_a_guard_rolls_everything_back(ward):
    result, before, seen = tg.solve(ward.pull()), snapshot(ward), []

    def refuse(tx, *_):
        raise tg.DatabaseError("lost")

    for callbacks in ({"guard": refuse}, {"finish": refuse}):
        with pytest.raises(tg.DatabaseError, match="lost"):
            update.write(ward._connection, result, Analysis(), **callbacks)
        assert snapshot(ward) == before
    assert [
        update.write(ward._connection, result, Analysis(), finish=lambda tx, run: seen.append(run))
    ] == seen


@pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")
def test_random_problems_are_written_with_valid_chains(db):
    """Through import, pull and write-back, against the naive reference."""
    chains = 0
    for seed in range(16 * SCALE):
        case = random_case(seed)
        sentinels = seed % 4 == 0 and "deadline" not in case.options
        try:
            expected = tg.solve(case.graph, sentinels=sentinels, **case.options)
        except tg.InputError:
            continue
        db.load(case.graph, replace=True)
        result = tg.solve(db.pull(), sentinels=sentinels, **case.options)
        db.write(result, "TaRDiS", reach_labels=True)
        assert labelled(db) == result.members == expected.members
        assert (
            json.loads(one(db, "MATCH (r:TardisRun {current: true}) RETURN r.options")).get("visits", False)
            == case.visits
        )
        for node, (member, *_) in written(db).items():
            hops = db.query("chain", id=node)
            walk = [hops[0]["source"], *(hop["target"] for hop in hops)]
            assert (walk[0], walk[-1]) == ((node, member) if sentinels else (member, node))
            case.check_chain(walk, [hop["time"] for hop in hops])
            step = case.options["resolution"]
            for hop in hops:
                for link in hop["path"][1::2]:
                    end = (
                        link.get("end", float("inf"))
                        if "end" in link or case.graph.end is not None
                        else link["time"]
                    )
                    assert link["time"] // step <= hop["time"] // step and hop["time"] <= end
            chains += 1
        for member in [] if sentinels else result.members[:1]:
            assert set(labelled(db, f"TaRDiS_{member}")) == case.sets[member]
    assert chains > 15
