"""From contacts and tests to the model's arrays, against the definitions in docs/inference.md."""

import random
from collections import Counter
from dataclasses import replace
from itertools import permutations
from math import inf

import numpy as np
import pytest

import tardis_graphdb as tg
from tardis_graphdb.graph.problem import Problem
from tardis_graphdb.inference.setting import Setting
from tardis_graphdb.options.analysis import Analysis
from tardis_graphdb.questions.asking import with_laboratory

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")

NODES = list("abcde")


def setting_of(graph, **options):
    analysis = Analysis.from_options(options | {"command": "infer"})
    return Setting.of(Problem.of(with_laboratory(graph, analysis), analysis))


def contact(setting, links):
    """(person, other, step, layer) → weight."""
    ids, found = setting.problem.graph.ids, {}
    for i, node in enumerate(ids):
        for pair in range(links.pairs[i], links.pairs[i + 1]):
            for run in range(links.runs[pair], links.runs[pair + 1]):
                for step in range(links.start[run], links.stop[run]):
                    for layer, weight in zip(setting.layers, links.weight[run].tolist(), strict=True):
                        found[node, ids[links.other[pair]], step + setting.period.first, layer] = weight
    return {key: weight for key, weight in found.items() if weight}


@pytest.mark.parametrize("seed", range(60))
def test_contact_adds_up_within_a_step(seed):
    rng = random.Random(seed)
    kind, step = rng.choice(["instants", "intervals", "visits"]), rng.choice([1, 3])
    directed, weighted = (kind != "visits" and rng.random() < 0.5 for _ in range(2))
    since, until = rng.randint(-2, 4), rng.randint(14, 24)
    rows = []
    for u, v in rng.sample(list(permutations(NODES[:4], 2)), 5):
        if directed or (v, u) not in [row[:2] for row in rows]:
            for start in rng.sample([0, 10], 2):  # a pair's rows do not overlap
                start += rng.randint(0, 2)
                rows.append((u, v, start, start + rng.randint(0, 6) * (kind != "instants")))
    if kind == "visits":
        rows = [
            (u, rng.choice("XY"), start + rng.randint(0, 4), start + rng.randint(4, 9))
            for u in NODES[:4]
            for start in (0, 10)
        ]
    minutes = [rng.randint(0, 40) for _ in rows]
    homes = {node: {"home": int(node in "ae")} if node != "c" else {} for node in NODES}
    graph = tg.TemporalGraph.from_contacts(
        [row[:3] if kind == "instants" else row for row in rows], homes, directed, visits=kind == "visits"
    )
    if weighted:
        graph = replace(graph, contact_properties={"minutes": np.array(minutes)})
    options = {"weight": "minutes" if weighted else None, "resolution": step, "since": since, "until": until}
    setting = setting_of(graph, tests=[("a", 12, "positive")], groups="home", **options)

    expected = Counter()
    for (u, v, start, end), amount in zip(rows, minutes, strict=True):
        each = amount / (end - start + 1) if weighted else 1 if kind == "instants" else 1 / step
        for t in range(max(start, since), min(end, until) + 1):
            if kind == "visits":
                arcs = [(u, w) for w, place, a, b in rows if place == v and a <= t <= b and w != u]
            else:
                arcs = [(u, v)] if directed else [(u, v), (v, u)]
            for arc in arcs:
                expected[*arc, t // step, "contacts"] += each
    period = range(setting.period.first, setting.period.first + setting.period.steps)
    for t in set(period) & set(range(since // step, until // step + 1)):
        for arc in ("ae", "ea", "bd", "db"):
            expected[*arc, t, "the same home"] = 1
    network = setting.model.network
    assert contact(setting, network.outgoing) == pytest.approx(dict(+expected))
    assert contact(setting, network.incoming) == pytest.approx(
        {(v, u, *rest): weight for (u, v, *rest), weight in (+expected).items()}
    )


@pytest.mark.parametrize("seed", range(30))
def test_the_likelihood_of_each_day_of_infection(seed):
    rng = random.Random(seed)
    soonest, latest = rng.randint(0, 2), rng.choice([5, 8, inf])
    delays, sensitivity, last = range(rng.randint(0, 3), rng.randint(4, 8)), rng.choice([0.6, 0.9]), 20
    positives = {node: rng.randint(5, last) for node in NODES[:2]}
    negatives = {(rng.choice(NODES[:4]), rng.randint(4, last)) for _ in range(8)}
    negatives = {(node, t) for node, t in negatives if t < positives.get(node, inf)}
    setting = setting_of(
        tg.TemporalGraph.from_contacts([("a", "b", 0), ("d", "e", last)], NODES),
        tests=[(*test, "positive") for test in positives.items()]
        + [(*test, "negative") for test in negatives],
        detectable=(soonest, None if latest == inf else latest),
        sensitivity=sensitivity,
        test_delay=(delays[0], delays[-1]),
    )
    seen, days = setting.model.seen, range(setting.period.first, last + 1)
    screening = (len(negatives) + 1) / (len(NODES) * len(days))

    def shows(day, test):
        return soonest <= test - day <= latest

    def likelihood(node, day, ill):
        chance = (1 - sensitivity) ** sum(shows(day, t) for who, t in negatives if who == node)
        end = positives.get(node, last)
        due = [day + delay for delay in delays if ill and shows(day, day + delay)]
        unnoticed = 1 - sensitivity * sum(t <= end for t in due) / len(delays)
        if node not in positives:
            return chance * unnoticed
        return chance * shows(day, end) * (screening * unnoticed + due.count(end) / len(delays))

    for i, node in enumerate(NODES):
        expected = np.array([[likelihood(node, day, ill) for day in days] for ill in (True, False)])
        found = np.array([seen.if_found[seen.row[i]], seen.if_unfound[seen.row[i]]])
        if node in positives:  # a case was infected for certain, so only the ratios matter
            expected, found = expected / expected.sum(), found / found.sum()
        assert found == pytest.approx(expected, rel=1e-4, abs=1e-9), node
