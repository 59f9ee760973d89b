"""``info``, locally earliest edges and canonical sets against their definitions, and the two commands."""

import subprocess
import sys
from collections import Counter
from datetime import date

import networkx as nx
import numpy as np
import pytest

import tardis_graphdb as tg
from tardis_graphdb.questions import info
from tardis_graphdb.solvers.paper.decomposition import width_bound
from tests import naive
from tests.solvers.paper.examples import any_edges, assert_minimum, met, seeded, timed

build = tg.TemporalGraph.from_contacts


def treewidth(graph):
    """The least width over all orders of elimination, by subsets."""
    best = {frozenset(): 0}
    for gone in map(frozenset, naive.subsets(graph)):
        for node in gone:
            inside = nx.node_connected_component(graph.subgraph(gone), node)
            width = max(best[gone - {node}], len(nx.node_boundary(graph, inside)))
            best[gone] = min(best.get(gone, width), width)
    return best[frozenset(graph)]


def rows_of_kind(rng, n, kind):
    rows = timed(rng, any_edges(rng, n, n + 1), rng.choice([1, 2, 20]), rng.randint(1, 2))
    if kind == "visits":
        rows = [(u, v % 2, t) for u, v, t in rows]
    lasting = kind == "intervals" or (kind == "visits" and rng.random() < 0.8)
    return [(u, v, t, t + rng.choice([0, 0, 0, 1, 6])) for u, v, t in rows] if lasting else rows


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["points", "directed", "intervals", "visits"])
def test_info_agrees_with_the_definitions(kind):
    for rng in seeded(80):
        n, how = rng.randint(3, 8), {"directed": kind == "directed", "visits": kind == "visits"}
        rows = rows_of_kind(rng, n, kind)
        graph, strict = build(rows, range(n), **how), rng.random() < 0.5
        found = tg.info(graph, strict=strict)
        ticks = {(u, v, t) for u, v, t in naive.ticks(rows, **how) if u < v or kind == "directed"}
        footprint = nx.empty_graph(n)
        footprint.add_edges_from(tick[:2] for tick in ticks)
        times = sorted({t for _, _, t in ticks})
        simple = len({tick[:2] for tick in ticks}) == len(ticks)
        proper = len({(node, t) for u, v, t in ticks for node in (u, v)}) == 2 * len(ticks)
        sizes = [len(nodes) for nodes in nx.connected_components(footprint)]
        solved = tg.solve(graph, strict=strict)
        assert found.to_json() == {
            "warnings": [],
            "nodes": n,
            "isolated": sizes.count(1),
            "contacts": solved.contacts,
            "directed": kind == "directed",
            "lifetime": len(times),
            "first": min(times, default=None),
            "last": max(times, default=None),
            "edges": len(footprint.edges),
            "max_degree": max(dict(footprint.degree).values()),
            "components": len(sizes),
            "largest_component": max(sizes),
            "simple": simple,
            "proper": proper,
            "happy": simple and proper,
            "forest": nx.is_forest(footprint),
            "treewidth_bound": found.treewidth_bound,
            "method": solved.method,
        }, rows


def test_the_treewidth_bound_holds_whatever_the_effort():
    for rng in seeded(25):
        edges = np.array(any_edges(rng, 7, 15))
        graph = nx.empty_graph(7)
        graph.add_edges_from(edges.tolist())
        component = np.array([min(nx.node_connected_component(graph, node)) for node in range(7)])
        least = treewidth(graph)
        assert all(
            least <= width_bound(edges, component, effort) <= 6 for effort in (0, 20 * len(edges), 10**6)
        )
        assert width_bound(edges, component, 10**6) <= least + 1
    assert tg.info(build([(u, v, 1) for u, v in nx.ladder_graph(50).edges])).treewidth_bound == 2


def test_info_on_crowds_too_large_to_pair_up(monkeypatch):
    crowded = 0
    for rng in seeded(40):
        starts = [rng.randrange(25) for _ in range(20)]
        graph = build(
            [(rng.randrange(16), rng.randrange(2), t, t + rng.randrange(9)) for t in starts], visits=True
        )
        monkeypatch.setattr(info, "_MOST_OVERLAPS", 10**6)
        full = tg.info(graph).to_json()
        monkeypatch.setattr(info, "_MOST_OVERLAPS", 0)
        brief = tg.info(graph)
        crowded += "Too many pairs" in brief.summary()
        assert brief.treewidth_bound >= full.pop("treewidth_bound")
        assert all(getattr(brief, name) in (value, None) for name, value in full.items())
    assert crowded > 5


def test_info_follows_the_window_and_the_rule():
    graph = build([("a", "b", date(2024, 3, 1)), ("b", "c", date(2024, 3, 2)), ("a", "c", date(2024, 3, 9))])
    week = tg.info(graph, until="2024-03-07")
    assert (week.forest, week.last, week.method) == (True, date(2024, 3, 2), "tree")
    assert tg.info(graph, until="2024-03-07", infectious="3d").method == "exact"
    assert tg.info(graph, exclude=["a"]).nodes == 2
    for empty in (tg.info(graph, since="2025-01-01", active_only=True), tg.info(build([]))):
        assert (empty.nodes, empty.components, empty.lifetime, empty.treewidth_bound) == (0, 0, 0, 0)
        assert "0 times with a contact" in empty.summary()


def earliest(contacts, weakly):
    ticks = {(min(u, v), max(u, v), t) for u, v, t in contacts}
    return {
        tick
        for tick in ticks
        if all(other[2] + weakly > tick[2] for other in ticks - {tick} if set(other[:2]) & set(tick[:2]))
    }


def test_locally_earliest_edges_and_canonical_sets():
    seen = Counter()
    for rng in seeded(80):
        n = rng.randint(3, 9)
        contacts = timed(rng, any_edges(rng, n, 11), rng.choice([3, 100]))
        graph, strict = build(contacts, range(n)), rng.random() < 0.5
        for weakly in (False, True):
            assert set(tg.locally_earliest_edges(graph, weakly=weakly)) == earliest(contacts, weakly)
        holds = not strict or tg.info(graph).proper
        seen[strict, holds] += 1
        if holds:
            members = set(tg.canonical_tardis(graph, strict=strict))
            assert_minimum(members, range(n), contacts, strict)
            assert members & met(contacts) <= met(earliest(contacts, weakly=True))
            assert len(members & met(contacts)) <= len(earliest(contacts, weakly=True))
        else:
            with pytest.raises(tg.InputError, match="need not exist"):
                tg.canonical_tardis(graph)
    assert len(seen) == 3


def test_a_strict_graph_with_no_canonical_minimum():
    contacts = [(1, 2, 1), (3, 4, 3), (0, 3, 1), (0, 4, 4), (2, 4, 4), (1, 4, 3), (0, 3, 2)]
    ends = met(tg.locally_earliest_edges(build(contacts), weakly=True))
    assert tg.solve(build(contacts)).size < tg.solve(build(contacts), candidates=ends).size


@pytest.mark.parametrize(
    "options",
    [
        {"directed": True},
        {"latency": 2},
        {"candidates": ["a"]},
        {"cost": {"a": 1, "b": 2}},
        {"sentinels": True},
    ],
)
def test_no_canonical_set_is_promised_for_other_questions(options):
    with pytest.raises(tg.InputError, match="need not exist"):
        tg.canonical_tardis(build([("a", "b", 1)]), strict=False, **options)


def test_locally_earliest_edges_need_point_contacts():
    with pytest.raises(tg.InputError, match="not intervals"):
        tg.locally_earliest_edges(build([("a", "b", 1, 5)]))


@pytest.mark.parametrize("method", ["tree", "treewidth"])
def test_solve_reports_the_method_and_counts_isolated_nodes(method):
    found = tg.solve(build([(u, v, 1) for u, v in nx.path_graph(9).edges], ["z"]), method=method)
    assert (found.members, found.optimal, found.method) == ([1, 4, 7, "z"], True, method)


def test_an_ordinary_solve_imports_neither_networkx_nor_a_sat_solver():
    script = (
        "import sys, tardis_graphdb as tg;"
        "tg.solve(tg.TemporalGraph.from_contacts([(0, 1, 1), (1, 2, 2), (0, 2, 3), (3, 4, 1)]));"
        "print({'networkx', 'pysat'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


def test_the_info_command(tardis, tmp_path):
    (file := tmp_path / "contacts.csv").write_text("source,target,time\na,b,1\nb,c,2\nc,d,1\nd,a,2\nx,y,5\n")
    found = tardis("info", file, "--json")
    assert (found["nodes"], found["lifetime"], found["happy"], found["method"]) == (
        6,
        3,
        True,
        "tree+lifetime-2",
    )
    assert "Treewidth:  at most 2" in tardis("info", file).stdout


def test_the_maxmin_command(tardis, tmp_path):
    (file := tmp_path / "pairs.csv").write_text("source,target\na,b\nb,c\nc,d\n")
    found = tardis("maxmin", file, "--lifetime", 2, "--variant", "happy", "--json")
    assert (found["value"], found["optimal"]) == (2, True)
    assert found["times"] == [["a", "b", 1], ["b", "c", 2], ["c", "d", 1]]
    saved = tmp_path / "timetable.csv"
    printed = tardis("maxmin", file, "--lifetime", 3, "--variant", "nonstrict", "-o", saved).stdout
    assert "needs 2 introductions" in printed and "(proven)" in printed
    assert tardis("solve", saved, "--nonstrict", "--json")["size"] == 2
    assert "--lifetime is missing" in tardis("maxmin", file, status=2).stderr
    assert "'b' meets 2" in tardis("maxmin", file, "--lifetime", 1, "--variant", "happy", status=2).stderr


def test_the_schools_footprint(data):
    school = tg.read(data / "primaryschool.csv.gz", source=2, target=3, time=1)
    assert (tg.info(school).edges, tg.info(school).max_degree) == (8317, 134)
    found = tg.maxmin(school, 2, "nonstrict")
    assert found.optimal and found.value == tg.solve(build(found.times), strict=False).size
