"""The seeded random problems of ``cases``, with tests, onsets, strains, groups and lingering added."""

import random
from dataclasses import replace
from functools import cached_property
from math import inf

import tardis_graphdb as tg

from . import naive, naive_laboratory
from .cases import SCALE, random_case


class Outbreak:
    """An introduction and a case are both (node, strain)."""

    def __init__(self, seed, most=6):
        self.seed, rng = seed, random.Random(-seed)
        self.case = case = random_case(seed, most)
        nodes, step, options = case.nodes, case.options["resolution"], dict(case.options)

        def span():
            first = rng.randint(0, 3)
            return first, rng.choice([inf, first + rng.randint(0, 6)])

        names = rng.choice([[None], [None, "X"], [None, "X", "X", "Y"], ["X", "Y"]])
        tests = [
            (
                rng.choice(nodes),
                rng.randint(-2, 14),
                positive,
                rng.choice(names if positive else [None, *names]),
            )
            for positive in [True] * rng.randint(1, len(nodes) + 1) + [False] * rng.randint(0, 2 * len(nodes))
        ]
        self.lab = lab = naive_laboratory.Laboratory([(v, t // step, *rest) for v, t, *rest in tests])
        options["tests"] = [(v, t, "POS" if positive else "neg", strain) for v, t, positive, strain in tests]
        if rng.random() < 0.7:
            lab.detectable, lab.needed = span(), rng.choice([1, 1, 2])
            options["negatives_needed"] = lab.needed
        if rng.random() < 0.3:
            options["onset"] = {node: rng.randint(0, 14) for node in rng.sample(nodes, 1 + len(nodes) // 3)}
            lab.onsets, lab.incubation = {node: t // step for node, t in options["onset"].items()}, span()
        for name, pair in (("detectable", lab.detectable), ("incubation", lab.onsets and lab.incubation)):
            if pair:
                options[name] = tuple(None if end == inf else end * step for end in pair)
        self.linger = rng.randint(1, 3) if case.visits and rng.random() < 0.6 else 0
        if self.linger:
            options["linger"] = self.linger * step
        self.homes = {node: {"home": rng.choice([None, None, 1, 2])} for node in nodes}
        if rng.random() < 0.25:
            options |= {"groups": "home", "since": options.get("since", -1), "until": options.get("until", 6)}
        self.options, self.step = options, step
        self.case = replace(case, options=options)
        self.graph = tg.TemporalGraph.from_contacts(case.rows, self.homes, case.directed, visits=case.visits)

    def __repr__(self):
        return f"Outbreak({self.seed}): {self.case}, {self.homes}"

    @cached_property
    def arcs(self):
        case, options = self.case, self.options
        here = set(case.nodes) - set(options.get("exclude", ()))
        groups = [[v for v in here if self.homes[v]["home"] == home] for home in (1, 2)] * (
            "groups" in options
        )
        period = tuple(options.get(end, 0) // self.step for end in ("since", "until"))
        return naive_laboratory.arcs(case.kept, case.directed, case.visits, self.linger, groups, period)

    @cached_property
    def present(self):
        return self.case.present | {node for arc in self.arcs for node in arc[:2]}

    def chosen(self, name):
        return self.present & set(self.options.get(name, self.case.nodes))

    @cached_property
    def cases(self):
        return {(node, strain) for node in self.chosen("targets") for strain in self.lab.cases(node)}

    @cached_property
    def deadline(self):
        return {node: t for node, t in self.case.steps("deadline").items() if node in dict(self.cases)}

    def introductions(self, nodes):
        return [
            (node, strain)
            for node in sorted(nodes)
            for strain in self.lab.strains
            if self.lab.allowed(node, strain)
        ]

    def layers(self, source, strain):
        earliest = self.case.steps("earliest").get(source, -inf)
        return list(self.lab.layers(self.arcs, source, strain, earliest, **self.case.rule))

    def arrivals(self, source, strain):
        """Node → its earliest exposure in time."""
        exposures = sorted(set().union(*self.layers(source, strain)), key=lambda exposure: -exposure[1])
        return {v: t for v, t in exposures if t <= self.deadline.get(v, inf)} | {source: None}

    def explained(self, source, strain):
        reached = self.arrivals(source, strain)
        return {case for case in self.cases if case[0] in reached and case[1] in (None, strain)}

    def obeys(self, nodes, times, strain):
        """Whether a walk uses real contacts, in an order that the rule allows, at times that the tests allow."""
        times, rule = [t // self.step for t in times], self.case.rule
        for i, (u, v, t) in enumerate(zip(nodes, nodes[1:], times, strict=False)):
            shed = [s for a, b, s, caught in self.arcs if (a, b, caught) == (u, v, t)]
            if i:
                passes = any(naive.passes(times[i - 1], s, **rule) for s in shed)
            else:
                earliest = self.case.steps("earliest").get(u, -inf)
                passes = any(s >= earliest and self.lab.leaves(u, strain, s, **rule) for s in shed)
            if not passes or t not in self.lab.allowed(v, strain):
                return False
        return True


def random_outbreaks(count):
    return (Outbreak(seed) for seed in range(count * SCALE))
