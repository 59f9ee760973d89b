"""MaxMinTaRDiS against trying every timetable."""

import random
from collections import Counter
from itertools import combinations, product

import networkx as nx
import pytest

import tardis_graphdb as tg
from tardis_graphdb import InputError, LimitError, TemporalGraph, maxmin
from tardis_graphdb.solvers.paper import colouring
from tardis_graphdb.solvers.paper import maxmin as search
from tardis_graphdb.solvers.paper.meetings import Meetings
from tests import naive

from .examples import any_edges, met, seeded


def is_proper(contacts):
    return max(Counter((node, t) for u, v, t in contacts for node in (u, v)).values(), default=1) == 1


def brute_force(n, edges, lifetime, variant):
    timetables = (
        [(*edge, t) for edge, t in zip(edges, times, strict=True)]
        for times in product(range(1, lifetime + 1), repeat=len(edges))
    )
    allowed = (contacts for contacts in timetables if variant != "happy" or is_proper(contacts))
    return max((naive.minimum(range(n), contacts, variant == "strict") for contacts in allowed), default=None)


def check(found, graph, exactly=True):
    """The timetable times each edge once, keeps the rules, and needs as many sources as it says."""
    assert sorted(sorted(row[:2]) for row in found.times) == sorted(map(sorted, graph.edges))
    assert all(1 <= t <= found.lifetime for _, _, t in found.times)
    assert found.variant != "happy" or is_proper(found.times)
    strict = found.variant == "strict"
    sets = {
        member: naive.arrivals(naive.ticks(found.times), member, strict=strict) for member in found.members
    }
    assert naive.reached(sets, found.members) == set(graph)
    assert found.value <= len(found.members) and found.value <= found.upper_bound
    if exactly:
        assert found.value == len(found.members) == naive.minimum(list(graph), found.times, strict)


def graph_of(n, edges):
    graph = nx.empty_graph(n)
    graph.add_edges_from(edges)
    return graph


@pytest.mark.slow
@pytest.mark.parametrize("variant", ["strict", "nonstrict", "happy"])
@pytest.mark.parametrize(("lifetime", "most"), [(1, 7), (2, 7), (3, 5), (4, 4)])
def test_agrees_with_trying_every_timetable(variant, lifetime, most):
    for rng in seeded(25):
        most_edges = most + 2 * (variant == "happy")
        n = rng.randint(2, most_edges + 1)
        edges = any_edges(rng, n, most_edges)[: rng.randint(1, 4) if lifetime == 1 else None]
        expected = brute_force(n, edges, lifetime, variant)
        if expected is None:
            with pytest.raises(InputError, match="no happy timetable"):
                maxmin(graph_of(n, edges), lifetime, variant)
        else:
            found = maxmin(graph_of(n, edges), lifetime, variant)
            assert (found.value, found.optimal) == (expected, True), edges
            check(found, graph_of(n, edges))


@pytest.mark.slow
@pytest.mark.parametrize("variant", ["nonstrict", "happy"])
def test_the_solver_alone_finds_and_proves_the_optimum(variant, monkeypatch):
    """Graphs this small are mostly settled by the bounds, so start from any timetable and no bound."""

    def unaided(meetings, names, centres, dominating, timer):
        slots = (
            colouring.colour(meetings, names, [], timer.stop) if meetings.happy else [1] * len(meetings.edges)
        )
        found = search.smallest(meetings, slots, timer)
        return search.Plan(meetings, slots, found.members, found.bound, meetings.n)

    graphs = [nx.cycle_graph(n) for n in (4, 5, 7)]
    graphs += [nx.Graph(any_edges(rng, rng.randint(5, 9), 7)) for rng in seeded(12)]
    graphs = [nx.convert_node_labels_to_integers(g) for g in graphs if max(dict(g.degree).values()) <= 3]
    monkeypatch.setattr(search, "_first_plan", unaided)
    monkeypatch.setattr(search, "_improve", lambda plan, lifetime, timer: search.refute(plan, timer))
    for graph in graphs:
        if expected := brute_force(len(graph), list(graph.edges), 3, variant):
            found = maxmin(graph, 3, variant)
            assert (found.value, found.optimal) == (expected, True), graph.edges
            check(found, graph)


def test_happy_paths_and_cycles_at_lifetime_2():
    assert [maxmin(nx.path_graph(n), 2, "happy").value for n in range(4, 13)] == [2, 2, 2, 2, 3, 3, 3, 3, 4]
    assert [maxmin(nx.cycle_graph(n), 2, "happy").value for n in range(4, 13, 2)] == [1, 2, 2, 3, 3]


def test_strict_is_the_domination_number():
    assert [maxmin(nx.petersen_graph(), lifetime).value for lifetime in (1, 5)] == [3, 3]


def test_nonstrict_at_lifetime_2_is_a_distance_3_independent_set():
    for rng in seeded(40):
        n = rng.randint(4, 13)
        graph = graph_of(n, any_edges(rng, n, n + 4))
        apart = nx.complement(nx.power(graph, 2))
        found = maxmin(graph, 2, "nonstrict")
        assert (found.value, found.optimal) == (max(map(len, nx.find_cliques(apart))), True)
        check(found, graph)


def test_the_petersen_graph_beats_its_independent_set_from_lifetime_3():
    found = [maxmin(nx.petersen_graph(), lifetime, "nonstrict") for lifetime in (1, 2, 3)]
    assert [(timetable.value, timetable.optimal) for timetable in found] == [(1, True), (1, True), (2, True)]
    check(found[-1], nx.petersen_graph())


@pytest.mark.slow
@pytest.mark.parametrize(("variant", "lifetime"), [("nonstrict", 3), ("happy", 3), ("happy", 4)])
def test_thirty_edges_are_proven(variant, lifetime):
    found = maxmin(nx.dodecahedral_graph(), lifetime, variant)
    assert found.optimal
    check(found, nx.dodecahedral_graph())


def test_a_second_time_never_raises_the_minimum():
    for rng in seeded(40):
        contacts = [(*edge, rng.randint(1, 3)) for edge in any_edges(rng, 7, 9)]
        more = [*contacts, (*rng.choice(contacts)[:2], rng.randint(1, 3))]
        for strict in (True, False):
            assert naive.minimum(range(7), more, strict) <= naive.minimum(range(7), contacts, strict)


@pytest.mark.parametrize(
    ("graph", "lifetime", "why"),
    [
        (nx.star_graph(4), 3, "0 meets 4 others"),
        (nx.cycle_graph(5), 2, "one time holds at most 2"),
        (nx.complete_graph(11), 10, "11 times are always enough"),
        (nx.petersen_graph(), 3, "always clash"),
    ],
)
def test_no_happy_timetable_says_why(graph, lifetime, why):
    with pytest.raises(InputError, match=f"no happy timetable of lifetime {lifetime}.*{why}"):
        maxmin(graph, lifetime, "happy")


def test_colouring_needs_at_most_one_time_more_than_the_degree():
    for rng in seeded(30):
        n = rng.randint(4, 25)
        edges = any_edges(rng, n, 300)
        degree = Meetings(n, edges, 1, True).degree
        slots = colouring.colour(Meetings(n, edges, degree + 1, True), list(range(n)), [0], float("inf"))
        assert is_proper([(*edge, t) for edge, t in zip(edges, slots, strict=True)])
        assert set(slots) <= set(range(1, degree + 2))


def test_colouring_out_of_time_is_not_called_impossible():
    meetings = Meetings(10, list(nx.petersen_graph().edges), 3, True)
    with pytest.raises(LimitError, match="time_limit="):
        colouring.colour(meetings, list(range(10)), [], stop=0)


@pytest.mark.parametrize(
    ("variant", "lifetime"), [("strict", 3), ("nonstrict", 2), ("nonstrict", 4), ("happy", 6)]
)
def test_the_time_limit_leaves_a_timetable_and_both_bounds(variant, lifetime):
    graph = nx.random_regular_graph(5, 120, seed=1)
    found = maxmin(graph, lifetime, variant, time_limit=0.001)
    assert not found.optimal and 1 <= found.lower_bound < found.upper_bound
    assert f"from {found.value} to {found.upper_bound}" in found.summary()
    check(found, graph, exactly=False)


@pytest.mark.slow
def test_every_form_of_graph_gives_one_timetable():
    pairs = [(str(u), str(v)) for u, v in nx.petersen_graph().edges]
    shuffled = [pair[::-1] for pair in random.Random(0).sample(pairs, len(pairs))]
    contacts = TemporalGraph.from_contacts([(*pair, t) for t, pair in enumerate(pairs + shuffled)])
    forms = [nx.Graph(pairs), nx.MultiGraph(pairs + shuffled), iter(shuffled), [*pairs, ("0", "0")], contacts]
    assert len({tuple(maxmin(form, 4, "happy").times) for form in forms}) == 1


def test_visits_meet_only_while_they_overlap():
    visits = [("a", "shop", 1, 3), ("b", "shop", 2, 5), ("c", "shop", 5, 6), ("d", "shop", 9, 9)]
    found = maxmin(TemporalGraph.from_contacts(visits, visits=True), 2, "happy")
    assert ([row[:2] for row in found.times], found.value) == ([("a", "b"), ("b", "c")], 2)


@pytest.mark.parametrize("variant", ["strict", "nonstrict", "happy"])
def test_graphs_without_edges_and_huge_lifetimes(variant):
    assert [maxmin(nx.empty_graph(n), 3, variant).value for n in (0, 3)] == [0, 3]
    assert maxmin(nx.cycle_graph(4), 10**12, variant).value == brute_force(
        4, nx.cycle_graph(4).edges, 4, variant
    )
    triangles = [(u + shift, v + shift) for shift in range(0, 300, 3) for u, v in combinations(range(3), 2)]
    assert maxmin(triangles, 3, variant).value == len(met(triangles)) // 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((nx.DiGraph([(0, 1)]), 2), "directed"),
        (("pairs.csv", 2), "not str"),
        (([(1, 2), 3], 2), "Edge 2 is 3"),
        (([(1, 2)], 0), "lifetime= must be"),
        (([(1, 2)], None), "lifetime= is missing"),
        (([(1, 2)], 2, "glad"), "strict, nonstrict, happy"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        maxmin(*arguments)


def test_bounds_hold_for_many_components_once_time_is_up():
    graph = nx.disjoint_union_all(nx.Graph(any_edges(rng, 9, 11)) for rng in seeded(20))
    for variant in ("nonstrict", "happy"):
        hurried, best = maxmin(graph, 9, variant, time_limit=1e-9), maxmin(graph, 9, variant)
        solved = tg.solve(TemporalGraph.from_contacts(hurried.times), strict=False).size
        assert hurried.value <= solved <= best.value <= hurried.upper_bound
        assert best.optimal
        check(hurried, graph, exactly=False)
