"""Seeded random problems over every option, each with its answers worked out by ``naive``."""

import os
import random
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf

import tardis_graphdb as tg

from . import naive

SCALE = int(os.environ.get("TARDIS_TEST_SCALE", "1"))


@dataclass
class Case:
    nodes: list
    rows: list
    directed: bool
    visits: bool
    options: dict

    @cached_property
    def graph(self):
        return tg.TemporalGraph.from_contacts(self.rows, self.nodes, self.directed, visits=self.visits)

    @cached_property
    def kept(self):
        """The rows that the window, the exclusions and the resolution leave, as (u, v, start, end)."""
        latest = max((t for row in self.rows for t in row[2:] if t is not None), default=0)
        since, until = self.options.get("since", -inf), self.options.get("until", inf)
        step, gone = self.options.get("resolution", 1), set(self.options.get("exclude", ()))
        rows = []
        for u, v, start, *rest in self.rows:
            end = rest[0] if rest else start
            end = min(until, end) if end is not None else latest if until == inf else until
            if max(start, since) <= end and u not in gone and (self.visits or v not in gone):
                rows.append((u, v, max(start, since) // step, end // step))
        return rows

    @cached_property
    def arcs(self):
        return naive.ticks(self.kept, self.directed, self.visits)

    @cached_property
    def present(self):
        touching = self.arcs if self.visits else self.kept
        active = {node for row in touching for node in row[:2]}
        nodes = set(self.nodes) - set(self.options.get("exclude", ()))
        return nodes & active if self.options.get("active_only") else nodes

    def chosen(self, name):
        return self.present & set(self.options.get(name, self.nodes))

    def steps(self, name):
        return {
            node: t // self.options.get("resolution", 1) for node, t in self.options.get(name, {}).items()
        }

    @property
    def deadline(self):
        return {node: t for node, t in self.steps("deadline").items() if node in self.chosen("targets")}

    @property
    def rule(self):
        step = self.options.get("resolution", 1)
        durations = {
            name: self.options[name] // step for name in ("latency", "infectious") if name in self.options
        }
        return {"strict": self.options["strict"], **durations}

    @cached_property
    def sets(self):
        return naive.reach_sets(self.present, self.arcs, self.steps("earliest"), self.deadline, **self.rule)

    def arrivals(self, source):
        return naive.arrivals(self.arcs, source, self.steps("earliest").get(source, -inf), **self.rule)

    def check_chain(self, nodes, times):
        """The walk uses real contacts, in an order that the rule allows."""
        times = [t // self.options.get("resolution", 1) for t in times]
        assert len(nodes) == len(times) + 1
        assert set(zip(nodes, nodes[1:], times, strict=False)) <= self.arcs
        assert all(naive.passes(a, t, **self.rule) for a, t in pairwise(times))
        assert not times or times[0] >= self.steps("earliest").get(nodes[0], -inf)


def random_case(seed, most=8, plain=False):
    """A problem of up to ``most`` nodes. A ``plain`` one has only the options that bit sweeps serve."""
    rng = random.Random(seed)

    def sometimes(chance):
        return not plain and rng.random() < chance

    nodes = [str(i) for i in rng.sample(range(3 * most), rng.randint(1, most))]
    visits, horizon = sometimes(0.25), rng.choice([1, 3, 8, 16])
    lasting = visits or sometimes(0.3)
    rows = []
    for _ in range(rng.randint(0, 3 * len(nodes))):
        start = rng.randint(-2, horizon - 2)
        end = [None if rng.random() < 0.08 else start + rng.randint(0, 5)] if lasting else []
        rows.append((rng.choice(nodes), rng.choice([*nodes[:2], "ward"] if visits else nodes), start, *end))

    step = 2 if sometimes(0.1) else 1
    options = {"strict": rng.random() < 0.6, "resolution": step}
    if rng.random() < 0.3:
        options["latency"] = step * rng.randint(0, 3)
    for name, chance, value in [
        ("infectious", 0.4, step * rng.randint(0, 3)),
        ("since", 0.15, rng.randint(-2, 1)),
        ("until", 0.15, rng.randint(1, horizon + 3)),
        ("active_only", 0.15, True),
        ("exclude", 0.15, rng.sample(nodes, 1)),
        ("targets", 0.3, rng.sample(nodes, rng.randint(1, len(nodes)))),
        ("candidates", 0.25, rng.sample(nodes, rng.randint((len(nodes) + 1) // 2, len(nodes)))),
        ("earliest", 0.25, {node: rng.randint(-2, horizon) for node in nodes if rng.random() < 0.6}),
        ("deadline", 0.25, {node: rng.randint(-2, horizon) for node in nodes if rng.random() < 0.6}),
    ]:
        if sometimes(chance):
            options[name] = value
    return Case(nodes, rows, not visits and rng.random() < 0.4, visits, options)


def random_cases(count, **shape):
    return (random_case(seed, **shape) for seed in range(count * SCALE))
