"""Each reduction keeps its answer, and each gadget does what its lemma says."""

from collections import Counter
from itertools import product

import networkx as nx
import pytest

import tardis_graphdb as tg
from tardis_graphdb import constructions
from tardis_graphdb.constructions import (
    from_3sat,
    from_dominating_set,
    from_quantified_3sat,
    from_set_cover,
    gadget,
)

from . import naive
from .solvers.paper.examples import any_edges, seeded


def minimum(graph, **options):
    found = tg.solve(graph, **options)
    assert found.optimal
    return found.size


def satisfiable(clauses, fixed=()):
    free = sorted({abs(literal) for clause in clauses for literal in clause} - set(fixed))
    for values in product([True, False], repeat=len(free)):
        value = dict(zip(free, values, strict=True)) | dict(fixed)
        if all(any(value[abs(literal)] == (literal > 0) for literal in clause) for clause in clauses):
            return True
    return False


def formula(rng, variables):
    literals = [
        sign * v for v in range(1, variables + 1) for sign in (1, -1) for _ in range(rng.choice([0, 1, 2, 2]))
    ]
    rng.shuffle(literals)
    clauses = []
    while literals:
        clauses.append([literals.pop() for _ in range(min(len(literals), rng.choice([1, 2, 2, 3, 3])))])
    return clauses or [[1]]


def test_dominating_set():
    for rng in seeded(40):
        n, lifetime = rng.randint(3, 9), rng.randint(1, 4)
        graph = nx.empty_graph(n)
        graph.add_edges_from(any_edges(rng, n, 12))
        built = from_dominating_set(graph, lifetime)
        assert tg.info(built.graph).lifetime == lifetime
        assert minimum(built.graph) == next(
            len(s) for s in naive.subsets(graph) if nx.is_dominating_set(graph, s)
        )


def test_the_tail_takes_no_name_of_the_graph():
    assert len(from_dominating_set([("tail1", "tail2")], lifetime=3).graph) == 4


def test_set_cover():
    for rng in seeded(40):
        sets = [rng.sample(range(7), rng.randint(not j, 4)) for j in range(rng.randint(1, 6))]
        covers = (s for s in naive.subsets(range(len(sets))) if naive.reached(sets, s) == set().union(*sets))
        least, plain, happy = (
            len(next(covers)),
            from_set_cover(sets).graph,
            from_set_cover(sets, happy=True).graph,
        )
        assert tg.info(plain).lifetime == 2 and tg.info(plain).max_degree <= 4 and tg.info(happy).happy
        assert minimum(plain, strict=False) == minimum(happy) == minimum(happy, strict=False) == least
        assert minimum(plain, strict=False, candidates=[f"s{j + 1}" for j in range(len(sets))]) == least


def test_satisfiable_formulas_meet_the_threshold_and_others_miss_it():
    seen = Counter()
    for rng in seeded(60):
        clauses = formula(rng, rng.randint(1, 5))
        built, expected = from_3sat(clauses), satisfiable(clauses)
        assert (tg.info(built.graph).happy, tg.info(built.graph).lifetime) == (True, 3)
        assert minimum(built.graph) == built.k if expected else minimum(built.graph) > built.k
        seen[expected] += 1
    assert min(seen[True], seen[False]) > 5


def test_a_planar_formula_gives_a_planar_graph():
    for built in (
        from_3sat([[1, 2, 3], [-1, -2]]),
        from_quantified_3sat([[1, 2, 3], [-1]], {1: True}, alpha=2),
    ):
        footprint = nx.Graph(row[:2] for row in built.contacts)
        assert nx.is_planar(footprint) and max(dict(footprint.degree).values()) == 3


def needs(built, *, host_reached=False, host_helps=False, but=()):
    """The sources that a gadget needs from among its own nodes."""
    own = [node for node in built.graph.ids if node != "x"]
    targets = set(own) - set(but) | ({"x"} if host_reached else set())
    if host_helps:
        targets -= set(tg.reach(built.graph, "x"))
    return minimum(built.graph, candidates=own, targets=targets)


@pytest.mark.parametrize("alpha", [2, 14, 26])
def test_the_uncovered_2_gadget(alpha):
    built = gadget("U2G", alpha=alpha)
    assert needs(built) == needs(built, host_helps=True) == built.k == (alpha + 1) // 3
    assert needs(built, host_reached=True) == built.k + 1
    assert [needs(gadget("U2G", time=t, alpha=alpha)) for t in (1, 3)] == [(alpha + 2) // 4] * 2


@pytest.mark.parametrize("alpha", [2, 14, 26])
def test_the_covered_2_gadget(alpha):
    built = gadget("C2G", alpha=alpha)
    assert needs(built, host_reached=True) == needs(built, host_helps=True) == built.k == (alpha + 4) // 3
    assert [needs(gadget("C2G", time=t, alpha=alpha)) for t in (1, 3)] == [(alpha + 6) // 4] * 2


def test_the_covered_2_gadget_as_printed_lets_a_source_move_out():
    builder = constructions._Builder(gadgets=True)
    builder.two_gadget("x", "", 2, rungs=14 + 1)
    printed = constructions.Construction(builder.contacts)
    assert (needs(printed), needs(printed, host_helps=True)) == (6, 5)


@pytest.mark.parametrize("beta", [2, 4, 8])
def test_the_uncovered_3_gadget(beta):
    inner = 2 * beta + 2  # its 2-gadgets, which need one source each when alpha is 2
    built = gadget("U3G", alpha=2, beta=beta)
    assert sum(node.endswith("U2G.y") for node in built.graph.ids) == inner
    assert needs(built, but=["x/U3G.y1"]) == needs(built, host_helps=True) == built.k == inner + beta
    assert needs(built, host_reached=True) > built.k
    assert needs(gadget("U3G", time=1, alpha=2, beta=beta), but=["x/U3G.y1"]) == inner + beta // 2 + 1


def test_the_uncovered_1_gadget():
    built = gadget("U1G")
    assert needs(built) == needs(built, host_helps=True) == built.k == needs(built, host_reached=True) - 1


@pytest.mark.parametrize("kind", ["U2G", "C2G"])
def test_a_2_gadget_has_one_colouring_up_to_the_order_of_times(kind):
    edges = [row[:2] for row in gadget(kind, alpha=2).contacts]
    colourings = [[]]
    for i, edge in enumerate(edges):
        near = [j for j in range(i) if set(edges[j]) & set(edge)]
        colourings = [[*old, t] for old in colourings for t in (1, 2, 3) if all(old[j] != t for j in near)]
    assert len(colourings) == 6


@pytest.mark.slow
def test_a_nice_timetable_needs_k_sources_exactly_if_its_choice_is_unsatisfiable():
    seen = Counter()
    for rng in seeded(20):
        clauses = formula(rng, rng.randint(1, 4))
        chosen = {abs(literal): rng.random() < 0.5 for literal in clauses[0] if rng.random() < 0.7}
        built = from_quantified_3sat(clauses, chosen, alpha=rng.choice([2, 2, 14]), beta=rng.choice([2, 4]))
        expected, size = satisfiable(clauses, chosen), minimum(built.graph)
        assert tg.info(built.graph).happy
        assert size == built.k - 1 if expected else size >= built.k
        seen[expected] += 1
    assert min(seen[True], seen[False]) > 2


def test_the_choice_changes_the_times_but_not_the_footprint():
    built = [from_quantified_3sat([[1, 2], [-2]], {1: value}, alpha=2, beta=2) for value in (True, False)]
    assert [row[:2] for row in built[0].contacts] == [row[:2] for row in built[1].contacts]
    assert [minimum(each.graph) - each.k for each in built] == [-1, 0]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: from_3sat([[1], [1], [1]]), "more than twice"),
        (lambda: from_3sat([[1, 2, 3, 4]]), "Clause 1"),
        (lambda: from_3sat([[1], [0]]), "Clause 2"),
        (lambda: from_3sat([1, 2]), "lists of literals"),
        (lambda: from_set_cover([[]]), "nothing to cover"),
        (lambda: from_set_cover([1]), "lists of hashable"),
        (lambda: from_dominating_set([]), "no nodes"),
        (lambda: from_dominating_set([(1, 2)], 0), "lifetime is 0"),
        (lambda: from_quantified_3sat([[1]], {2: True}), "chosen names 2"),
        (lambda: gadget("U2G", alpha=12), "2, 14, 26"),
        (lambda: gadget("U3G", time=2), "1, 3"),
        (lambda: gadget("U4G"), "U1G, U2G"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(tg.InputError, match=message):
        build()


def test_sizes_that_cannot_fit_are_refused():
    with pytest.raises(tg.LimitError, match="smaller alpha"):
        from_quantified_3sat([[1, 2, 3]] * 2, {1: True}, alpha=541_802, beta=300)
