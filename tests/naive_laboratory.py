"""The definition of laboratory evidence, tick by tick. Fast code is tested against it."""

from dataclasses import dataclass, field
from functools import cache
from math import inf

from . import naive

TIMES = range(-30, 45)
"""Every time that matters in the random problems: before and after these, nothing changes."""


@dataclass(eq=False)
class Laboratory:
    """``tests`` are (node, time, positive, strain). The strain None of a chain is one that nobody was typed with."""

    tests: list = field(default_factory=list)
    onsets: dict = field(default_factory=dict)
    detectable: tuple | None = None
    incubation: tuple = (0, inf)
    needed: int = 1

    def __post_init__(self):
        self.allowed = cache(self.allowed)

    @property
    def strains(self):
        return [None, *sorted({strain for _, _, positive, strain in self.tests if positive and strain})]

    def cases(self, node):
        """Strain → first positive, where the strain of an untyped case is None, and so is an onset's positive."""
        positives = [(time, strain) for who, time, positive, strain in self.tests if who == node and positive]
        typed = {strain for _, strain in positives if strain}
        if len(typed) > 1:
            return {name: min(time for time, strain in positives if strain == name) for name in typed}
        if positives:
            return {min(typed, default=None): min(time for time, _ in positives)}
        return {None: None} if node in self.onsets else {}

    def _by_tests(self, node, strain, first, window):
        negatives = {
            time
            for who, time, positive, named in self.tests
            if who == node and not positive and named in (None, strain) and (first is None or time < first)
        }
        low, high = self.detectable or (inf, inf)
        return {
            t
            for t in window
            if sum(n - high <= t <= n - low for n in negatives if self.detectable) < self.needed
        }

    def allowed(self, node, strain):
        """The times at which a node may be exposed to a strain."""
        cases = self.cases(node)
        if not cases:
            return self._by_tests(node, strain, None, TIMES)
        if strain not in cases and None not in cases:
            return set()
        own = strain if strain in cases else None
        first, (low, high) = cases[own], self.detectable or (0, inf)
        onset = self.onsets.get(node)
        by_onset = {
            t for t in TIMES if onset is None or onset - self.incubation[1] <= t <= onset - self.incubation[0]
        }
        window = by_onset if first is None else {t for t in TIMES if first - high <= t <= first - low}
        left = {
            name: self._by_tests(node, name, first, window)
            for name in (self.strains if own is None else [own])
        }
        if not any(left.values()):
            left = dict.fromkeys(left, window)
        return left[strain] & by_onset if any(times & by_onset for times in left.values()) else left[strain]

    def leaves(self, source, strain, time, **rule):
        """Whether a source can pass on at a time."""
        allowed = self.allowed(source, strain)
        return len(allowed) == len(TIMES) or any(naive.passes(a, time, **rule) for a in allowed)

    def layers(self, arcs, source, strain, earliest=-inf, **rule):
        """The exposures (node, time) that walks first make in 1, 2, ... hops. An arc is (from, to, shed, caught)."""
        arcs = [arc for arc in arcs if arc[3] in self.allowed(arc[1], strain)]
        seen = set()
        layer = {
            (v, t)
            for u, v, s, t in arcs
            if u == source and s >= earliest and self.leaves(u, strain, s, **rule)
        }
        while layer:
            yield layer
            seen |= layer
            layer = {
                (v, t) for w, a in layer for u, v, s, t in arcs if u == w and naive.passes(a, s, **rule)
            } - seen


def arcs(contacts, directed, visits, linger=0, groups=(), period=(0, -1)):
    """Every (from, to, time of passing on, time of exposure)."""
    found = {(u, v, t, t) for u, v, t in naive.ticks(contacts, directed, visits)}
    if linger:
        points = {(row[0], row[1], t) for row in contacts for t in range(row[2], row[3] + 1)}
        found |= {
            (u, v, s, t)
            for u, p, s in points
            for v, q, t in points
            if p == q and u != v and 0 <= t - s <= linger
        }
    pairs = {(u, v) for group in groups for u in group for v in group if u != v}
    return found | {(u, v, t, t) for u, v in pairs for t in range(period[0], period[1] + 1)}
