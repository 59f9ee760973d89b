"""The definitions, tick by tick and subset by subset. Fast code is tested against these."""

from itertools import combinations
from math import inf


def ticks(contacts, directed=False, visits=False):
    """Every (from, to, time) that the rows allow. A row is (u, v, t) or (u, v, start, end)."""
    points = {(row[0], row[1], t) for row in contacts for t in range(row[2], row[-1] + 1)}
    if visits:
        points = {(u, v, t) for u, p, t in points for v, q, s in points if (p, t) == (q, s)}
    if not directed:
        points |= {(v, u, t) for u, v, t in points}
    return {(u, v, t) for u, v, t in points if u != v}


def passes(exposed, t, strict=True, latency=0, infectious=inf):
    """Whether a node exposed at one time passes on at t."""
    return exposed + latency <= t <= exposed + latency + infectious and (t > exposed or not strict)


def layers(arcs, source, earliest=-inf, **rule):
    """The exposures (node, time) that walks from the source first make in 1, 2, ... hops."""
    seen = set()
    layer = {(v, t) for u, v, t in arcs if u == source and t >= earliest}
    while layer:
        yield layer
        seen |= layer
        layer = {(v, t) for w, a in layer for u, v, t in arcs if u == w and passes(a, t, **rule)} - seen


def arrivals(arcs, source, earliest=-inf, **rule):
    """Node → earliest arrival, with None for the source."""
    exposures = set().union(*layers(arcs, source, earliest, **rule))
    return {**dict(sorted(exposures, key=lambda exposure: -exposure[1])), source: None}


def reach_sets(nodes, arcs, earliest=None, deadline=None, **rule):
    """Node → the nodes that it reaches in time."""
    earliest, deadline = earliest or {}, deadline or {}
    return {
        s: {
            v
            for v, t in arrivals(arcs, s, earliest.get(s, -inf), **rule).items()
            if t is None or t <= deadline.get(v, inf)
        }
        for s in nodes
    }


def subsets(candidates):
    candidates = list(candidates)
    return (set(chosen) for k in range(len(candidates) + 1) for chosen in combinations(candidates, k))


def reached(sets, members):
    return set().union(*(sets[member] for member in members))


def minimum(nodes, contacts, strict=True, directed=False):
    """The size of a smallest TaRDiS."""
    sets = reach_sets(nodes, ticks(contacts, directed), strict=strict)
    return next(len(chosen) for chosen in subsets(nodes) if reached(sets, chosen) >= set(nodes))
