"""Seeded small graphs, and the plain definitions that only the paper's tests need."""

import os
import random
from itertools import combinations
from math import inf

import networkx as nx
import numpy as np

from tardis_graphdb.graph import timeline as timelines
from tardis_graphdb.graph.rule import PathRule
from tardis_graphdb.solvers.paper.shortcuts import shortcuts
from tests import naive

SCALE = float(os.environ.get("TARDIS_TEST_SCALE", 1))


def seeded(count):
    """One generator for each of ``count`` cases, or more under TARDIS_TEST_SCALE."""
    return (random.Random(seed) for seed in range(int(count * SCALE)))


def forest_edges(rng, n):
    name = rng.sample(range(n), n)
    return [
        (name[v], name[rng.randrange(max(0, v - rng.choice([2, n])), v)])
        for v in range(1, n)
        if rng.random() < 0.93
    ]


def any_edges(rng, n, most):
    pairs = list(combinations(range(n), 2))
    return rng.sample(pairs, rng.randint(min(n - 2, most), min(most, len(pairs))))


def timed(rng, edges, lifetime, repeats=2):
    return [
        (*rng.sample(edge, 2), rng.randint(1, lifetime) - 2)
        for edge in edges
        for _ in range(rng.randint(1, repeats))
    ]


def timeline_of(n, contacts, strict=True, directed=False):
    """The timeline and each node's component."""
    source, target, start = np.array(contacts, np.int64).reshape(-1, 3).T
    ends = source.astype(np.int32), target.astype(np.int32)
    footprint = nx.empty_graph(n)
    footprint.add_edges_from(row[:2] for row in contacts)
    component = np.zeros(n, np.int32)
    for nodes in nx.connected_components(footprint):
        component[list(nodes)] = min(nodes)
    return timelines.build(n, *ends, start, rule=PathRule(directed=directed, wait=int(strict)))[0], component


def apply(n, contacts, method, stop=inf, **rule):
    return shortcuts(*timeline_of(n, contacts, **rule), method, stop)


def assert_minimum(members, nodes, contacts, strict=True, directed=False):
    """The members reach exactly these nodes, which are whole components, and no fewer could."""
    contacts = [row for row in contacts if row[0] in nodes]
    sets = naive.reach_sets(nodes, naive.ticks(contacts, directed), strict=strict)
    assert naive.reached(sets, members) == set(nodes), (contacts, members)
    assert len(members) == naive.minimum(nodes, contacts, strict, directed), (contacts, members)


def met(contacts):
    return {node for row in contacts for node in row[:2]}
