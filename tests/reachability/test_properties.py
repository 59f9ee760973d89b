"""Searches, sweeps and bit blocks against the tick-by-tick definition."""

import random
from itertools import chain
from math import inf

import pytest

import tardis_graphdb as tg
from tests import naive
from tests.cases import random_cases

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")


@pytest.mark.slow
def test_reach_in_both_directions():
    for case in random_cases(500):
        step = case.options["resolution"]
        for node in case.present:
            arrivals = case.arrivals(node)
            whom = case.sets[node] & case.chosen("targets") | {node}
            expected = {v: arrivals[v] if v == node else arrivals[v] * step for v in whom}
            assert tg.reach(case.graph, node, **case.options) == expected, case

            departures = tg.reach(case.graph, to=node, **case.options)
            assert set(departures) == {u for u in case.chosen("candidates") if node in case.sets[u]} | {node}
            for u in set(departures) - {node}:
                leaving = (
                    naive.arrivals(case.arcs, u, departures[u] // step + d, **case.rule) for d in (0, 1)
                )
                limit = case.deadline.get(node, inf)
                assert [node in found and found[node] <= limit for found in leaving] == [True, False]


def test_sizes_and_counts():
    for case in chain(random_cases(500), random_cases(200, most=30, plain=True)):
        sizes = tg.reach_sizes(case.graph, **case.options)
        assert sizes == {u: len(case.sets[u] & case.chosen("targets")) for u in case.present}, case
        assert sizes.reached_by == {
            v: sum(v in case.sets[u] for u in case.chosen("candidates")) for v in case.present
        }


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("rule", [{}, {"strict": False}, {"latency": 3}])
def test_sweeps_of_several_blocks_and_components_agree_with_searches(directed, rule):
    rng = random.Random(5)
    parts = [range(1300), range(1300, 1900), range(1900, 1910)]
    rows = [(*rng.choices(part, k=2), rng.randrange(15)) for part in parts for _ in range(3 * len(part))]
    graph = tg.TemporalGraph.from_contacts(rows, directed=directed)
    swept, searched = tg.reach_sizes(graph, **rule), tg.reach_sizes(graph, infectious=100, **rule)
    assert swept == searched and swept.reached_by == searched.reached_by


def test_verify_names_who_is_missed():
    rng = random.Random(6)
    for case in random_cases(1000):
        members = [node for node in sorted(case.chosen("candidates")) if rng.random() < 0.4]
        missed = case.chosen("targets") - naive.reached(case.sets, members)
        verdict = tg.verify(case.graph, members, **case.options)
        assert (set(verdict.missed), verdict.valid) == (missed, not missed), case


@pytest.mark.slow
def test_chains_are_valid_and_earliest_or_shortest():
    for case in random_cases(400):
        for source in case.present:
            leaves = case.steps("earliest").get(source, -inf)
            layers = list(naive.layers(case.arcs, source, leaves, **case.rule))
            for target in case.present - {source}:
                first = tg.path(case.graph, source, target, **case.options)
                short = tg.path(case.graph, source, target, fewest_hops=True, **case.options)
                assert bool(first) == bool(short) == (target in case.sets[source]), case
                ways = [
                    (hops, t * case.options["resolution"])
                    for hops, layer in enumerate(layers, 1)
                    for v, t in layer
                    if v == target and t <= case.deadline.get(v, inf)
                ]
                for found in (first, short) if first else ():
                    case.check_chain(found.nodes, found.times)
                    assert (found.nodes[0], found.nodes[-1]) == (source, target)
                    assert first.times[-1] == min(t for _, t in ways)
                    assert (len(short.times), short.times[-1]) == min(ways), case
