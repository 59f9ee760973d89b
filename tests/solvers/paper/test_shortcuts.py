"""The tree and treewidth algorithms, the easy lifetimes and the two lemmas, against brute force."""

import random
from itertools import product

import networkx as nx
import numpy as np
import pytest

from tardis_graphdb import InputError, LimitError
from tardis_graphdb.solvers.paper import decomposition, structure, tree, treewidth
from tests import naive

from .examples import any_edges, apply, assert_minimum, forest_edges, met, seeded, timed, timeline_of

every_rule = pytest.mark.parametrize(("strict", "directed"), list(product([True, False], repeat=2)))


@pytest.mark.slow
@every_rule
def test_tree_agrees_with_brute_force(strict, directed):
    for rng in seeded(150):
        n = rng.randint(2, 11)
        contacts = timed(rng, forest_edges(rng, n), rng.randint(1, 7), repeats=3)
        found = apply(n, contacts, "tree", strict=strict, directed=directed)
        assert set(np.flatnonzero(found.settled)) == met(contacts)
        assert_minimum(found.members.tolist(), met(contacts), contacts, strict, directed)


@pytest.mark.parametrize(
    ("contacts", "strict", "size"),
    [
        ([(0, 1, 3), (0, 2, 2), (0, 2, 4), (2, 3, 2), (1, 4, 1)], False, 2),
        ([(0, 1, 1), (0, 2, 1), (0, 3, 1), (1, 4, 1)], True, 2),
    ],
)
def test_tree_where_the_printed_algorithm_fails(contacts, strict, size):
    members = apply(5, contacts, "tree", strict=strict).members.tolist()
    assert_minimum(members, range(5), contacts, strict)
    assert len(members) == size


@pytest.mark.slow
def test_tree_gives_the_same_set_when_compiled(monkeypatch):
    rng = random.Random(0)
    contacts = timed(rng, forest_edges(rng, 500), 6)
    plain = apply(500, contacts, "tree").members
    monkeypatch.setattr(tree, "_COMPILE_FROM", 0)
    assert apply(500, contacts, "tree").members.tolist() == plain.tolist()


@pytest.mark.parametrize("method", ["tree", "treewidth"])
def test_a_long_path_needs_no_recursion(method):
    assert len(apply(3000, [(v, v + 1, 1) for v in range(2999)], method).members) == 1000


def test_tree_says_why_it_does_not_apply():
    with pytest.raises(InputError, match=r"without cycles.*1 component.*exact"):
        apply(5, [(0, 1, 1), (1, 2, 2), (0, 2, 3), (3, 4, 1)], "tree")


@pytest.mark.slow
@every_rule
def test_treewidth_agrees_with_brute_force(strict, directed):
    for rng in seeded(150):
        n = rng.randint(2, 10)
        contacts = timed(rng, any_edges(rng, n, n + 5), rng.randint(1, 4), repeats=2 + directed)
        found = apply(n, contacts, "treewidth", strict=strict, directed=directed)
        assert set(np.flatnonzero(found.settled)) == met(contacts)
        assert_minimum(found.members.tolist(), met(contacts), contacts, strict, directed)


@pytest.mark.parametrize("directed", [False, True])
def test_a_cycle_at_one_time_does_not_justify_itself(directed):
    contacts = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, 1)]
    assert len(apply(4, contacts, "treewidth", strict=False, directed=directed).members) == 1


@pytest.mark.parametrize(
    "contacts",
    [
        [(u, v, 1) for u, v in nx.complete_graph(40).edges],
        [(u, v, 1) for u, v in nx.random_regular_graph(3, 2000, seed=0).edges],
        [(0, 1, t) for t in range(10_000)],
    ],
    ids=["clique", "expander", "many times"],
)
def test_treewidth_refuses_a_table_that_cannot_fit(contacts):
    with pytest.raises(LimitError, match="method='exact'"):
        apply(len(met(contacts)), contacts, "treewidth")


def test_treewidth_settles_nothing_once_time_is_up():
    found = apply(3, [(0, 1, 1), (1, 2, 1)], "treewidth", stop=0)
    assert (found.settled.any(), found.methods, found.lower_bound) == (False, (), 1)


def test_the_decomposition_is_nice_and_as_narrow_as_networkx_finds():
    for rng in seeded(60):
        edges = any_edges(rng, rng.randint(3, 14), 24)
        stack, forgotten, bags = [], [], []
        for kind, bag, node in decomposition.nice_steps(list(decomposition.eliminations(np.array(edges)))):
            below = set() if kind == "leaf" else stack.pop()
            if kind == "join":
                assert stack.pop() == below
            assert (node in below, node in bag) == (kind == "forget", kind == "introduce")
            assert set(bag) - {node} == below - {node}
            assert not set(bag) & set(forgotten)
            forgotten += [node] * (kind == "forget")
            stack.append(set(bag))
            bags.append(set(bag))
        assert not any(stack)
        assert sorted(forgotten) == sorted(met(edges))
        assert all(any(set(edge) <= bag for bag in bags) for edge in edges)
        assert max(map(len, bags)) <= nx.approximation.treewidth_min_degree(nx.Graph(edges))[0] + 2


def alternating(rng, n):
    """Two random matchings, at two times: paths and even cycles."""
    orders = [rng.sample(range(n), n), rng.sample(range(n), n)]
    return [(order[i], order[i + 1], t) for t, order in enumerate(orders) for i in range(0, n - 1, 2)]


@pytest.mark.slow
@every_rule
def test_auto_settles_minimum_sets_and_its_bound_and_candidates_hold(strict, directed):
    used = set()
    for rng in seeded(200):
        n = rng.randint(4, 10)
        contacts = timed(rng, any_edges(rng, n, n + 1), rng.choice([1, 2, 3, 30]), rng.randint(1, 2))
        if rng.random() < 0.3:
            contacts = alternating(rng, n) + contacts[: rng.randrange(2)]
        found = apply(n, contacts, "auto", strict=strict, directed=directed)
        used |= set(found.methods)
        settled = set(np.flatnonzero(found.settled).tolist())
        assert_minimum(found.members.tolist(), settled, contacts, strict, directed)
        sets = naive.reach_sets(range(n), naive.ticks(contacts, directed), strict=strict)
        rest = met(contacts) - settled
        least = naive.minimum(rest, [row for row in contacts if row[0] in rest], strict, directed)
        assert found.lower_bound <= least
        allowed = naive.subsets(node for node in rest if found.candidates[node])
        assert next(len(chosen) for chosen in allowed if naive.reached(sets, chosen) >= rest) == least
    assert used == ({"tree"} if directed else {"tree", "lifetime-2"} | (set() if strict else {"lifetime-1"}))


@pytest.mark.parametrize("strict", [True, False])
def test_happy_cycles_of_lifetime_2(strict):
    for n, size in {4: 1, 6: 2, 8: 2, 10: 3, 12: 3, 1002: 251}.items():
        found = apply(n, [(v, (v + 1) % n, 1 + v % 2) for v in range(n)], "auto", strict=strict)
        assert (len(found.members), found.methods) == (size, ("lifetime-2",))


def test_nonstrict_lifetime_1_takes_one_node_of_each_component():
    contacts = [(u + shift, v + shift, shift) for shift in (0, 10) for u, v in nx.petersen_graph().edges]
    found = apply(20, contacts, "auto", strict=False)
    assert (found.members.tolist(), found.methods) == ([0, 10], ("lifetime-1",))


@pytest.mark.parametrize("method", ["exact", "greedy"])
def test_other_methods_get_only_the_bound_and_the_candidates(method):
    found = apply(30, [(v, v + 1, 1 + v % 2) for v in range(28)], method)
    assert (found.settled.any(), found.methods, found.lower_bound) == (False, (), 6)
    assert np.flatnonzero(~found.candidates).tolist() == [28]


def test_the_degree_bound_is_for_strict_paths_only():
    contacts = [(v, (v + 1) % 30, 1) for v in range(30)]
    assert apply(30, contacts, "exact").lower_bound == 10
    assert apply(30, contacts, "exact", strict=False).lower_bound == 0


def test_candidates_are_not_shrunk_where_the_lemma_fails():
    contacts = [(1, 2, 1), (3, 4, 3), (0, 3, 1), (0, 4, 4), (2, 4, 4), (1, 4, 3), (0, 3, 2)]
    assert apply(5, contacts, "exact").candidates.all()
    assert apply(3, [(0, 1, 1), (2, 1, 2)], "exact", directed=True).candidates.all()


@pytest.mark.slow
def test_structure_is_the_same_across_blocks():
    """Forests, properness and earliest edges on timelines that span several blocks of rows."""
    rng = np.random.default_rng(0)
    star, ring = [(0, v) for v in range(1, 20)], [(20 + v, 20 + (v + 1) % 10) for v in range(10)]
    pairs = np.array(star + ring + [(30, 31), (31, 32)])
    contacts = [(u, v, t) for t, (u, v) in enumerate(pairs[rng.integers(len(pairs), size=140_000)].tolist())]
    timeline, component = timeline_of(36, [*contacts, (30, 32, 10**6), (33, 34, 10**6)])
    assert structure.surplus_edges(timeline, component, np.bincount(component, minlength=36))[
        [0, 20, 30, 33, 35]
    ].tolist() == [0, 1, 1, 0, 0]
    assert structure.is_proper(timeline)
    assert structure.earliest_rows(timeline, structure.first_times(timeline))[-1] == len(timeline) - 1
    assert not structure.is_proper(timeline_of(36, [*contacts, (30, 32, 10**6), (32, 34, 10**6)])[0])


def test_auto_takes_treewidth_for_long_strips_at_one_time():
    ladder = [(u, v, 1) for u, v in nx.ladder_graph(300).edges]
    square = [(600 + 25 * a + b, 600 + 25 * c + d, 1) for (a, b), (c, d) in nx.grid_2d_graph(25, 25).edges]
    found = apply(1225, ladder + square, "auto")
    assert (found.methods, len(found.members)) == (("treewidth",), 151)
    assert np.flatnonzero(found.settled).tolist() == list(range(600))


def test_joins_are_the_same_in_one_batch_or_many(monkeypatch):
    for rng in seeded(20):
        contacts = timed(rng, any_edges(rng, 14, 24), 2)
        sets = []
        for batch in (0, 1 << 30):
            monkeypatch.setattr(treewidth, "_BATCH", batch)
            sets.append(apply(14, contacts, "treewidth").members.tolist())
        assert sets[0] == sets[1]
