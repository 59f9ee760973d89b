"""Every question under random mixes of laboratory evidence and the other options, against brute force."""

import random
from itertools import combinations, count
from math import inf

import pytest

import tardis_graphdb as tg
from tests import naive
from tests.cases import random_cases
from tests.outbreaks import random_outbreaks

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")


def ask(outbreak, rng):
    """A random question, what each possible member covers, and the score of a set of them."""
    question, cases, lab = {}, outbreak.cases, outbreak.lab
    nodes, duties = outbreak.chosen("candidates"), []
    if "deadline" not in outbreak.options and rng.random() < 0.15:
        question["sentinels"] = True
        reach = {
            case: {
                v
                for one in outbreak.introductions([case[0]])
                if case[1] in (None, one[1])
                for v in outbreak.arrivals(*one)
            }
            for case in cases
        }
        covers = {(node, None): {case for case in cases if node in reach[case]} for node in nodes}
    else:
        sources = outbreak.introductions(nodes)
        if outbreak.present and rng.random() < 0.25:
            [node] = question["known"] = [rng.choice(sorted(outbreak.present))]
            own = lab.cases(node)
            first = [strain for strain, time in own.items() if strain and time == min(own.values())]
            duties = [{(node, strain)} for strain in first] or [set(outbreak.introductions([node]))]
            sources += [source for duty in duties for source in duty]
        covers = {source: outbreak.explained(*source) for source in sources}
    kind = rng.choice(["all", "all", "all", "budget", "cover"]) if cases else "all"
    if kind != "all":
        question[kind] = (
            rng.randint(max(len(duties), 1), 3) if kind == "budget" else rng.randint(1, len(cases))
        )
    if kind != "budget" and rng.random() < 0.25:
        question["cost"] = {node: rng.choice([0.5, 1, 1, 2, 3]) for node in outbreak.case.nodes}

    def score(members):
        reached = len(naive.reached(covers, members))
        if not all(duty & members for duty in duties):
            return inf
        if kind == "budget":
            return -reached if len(members) <= question["budget"] else inf
        cost = sum(question.get("cost", {}).get(node, 1) for node, _ in members)
        return cost if reached >= question.get("cover", len(cases)) else inf

    return question, covers, score


def scores(outbreak, question, covers, score):
    """Every set that could be the best, with its score."""
    found = []
    for size in count():
        found += [(score(set(members)), set(members)) for members in combinations(covers, size)]
        best = min(value for value, _ in found)
        least = size + 1 if "cost" not in question else (size + 1) / 2
        if size >= question.get("budget", len(outbreak.cases) + 2) or (
            "budget" not in question and least > best
        ):
            return best, [members for value, members in found if value == best]


def introduced(result):
    if result.introductions is None:
        return {(node, None) for node in result.members}
    return {(one.id, one.strain) for one in result.introductions}


def plausibility(outbreak, source):
    (node, strain), cases = source, outbreak.lab.cases(source[0])
    typed = strain is not None and strain in cases
    first = (
        cases[strain] if typed else min((time for time in cases.values() if time is not None), default=None)
    )
    dates = (first, outbreak.lab.onsets.get(node), outbreak.deadline.get(node), inf)
    return (
        0 if typed else 1 if node in dict(outbreak.cases) else 2,
        next(d for d in dates if d is not None),
        node,
    )


@pytest.mark.slow
def test_minimum_roles_ties_and_chains():
    rng, sizes, reasons = random.Random(1), set(), set()
    for outbreak in random_outbreaks(700):
        question, covers, score = ask(outbreak, rng)
        context, options = (outbreak, question), outbreak.options | question
        if "budget" not in question and score(set(covers)) == inf:
            with pytest.raises(tg.InputError, match="No candidate"):
                tg.solve(outbreak.graph, **options)
            continue
        best, sets = scores(outbreak, question, covers, score)
        result = tg.solve(outbreak.graph, roles=True, **options)
        members = introduced(result)
        assert result.optimal and score(members) == best and result.size == len(members), context
        assert (-result.upper_bound if "budget" in question else result.lower_bound) == best, context
        assert (result.reached, result.targets) == (len(naive.reached(covers, members)), len(outbreak.cases))
        for role in result.roles:
            member = role.id, role.strain
            swaps = [other for other in set(covers) - members if score(members - {member} | {other}) == best]
            assert role.essential == all(role.id in dict(others) for others in sets), context
            assert set(role.alternatives) == {node for node, _ in swaps} - {role.id}, context
            assert all(plausibility(outbreak, member) <= plausibility(outbreak, other) for other in swaps), (
                context
            )
        assert [stage.minimum for stage in result.stages][-1:] in ([], [result.lower_bound])
        assert result.summary() and set(result.to_table()["id"]) == outbreak.present
        sizes.add(result.size)
        reasons |= {one.reason for one in result.separations}
        if "sentinels" not in question:
            check_chains(outbreak, result, members, naive.reached(covers, members))
            if "known" not in question:
                asked = outbreak.options | {"cover": question.get("cover")}
                assert bool(tg.verify(outbreak.graph, result.members, **asked)) or "budget" in question
    assert sizes >= {0, 1, 2, 3, 4} and reasons == {"strains", "negative", "time"}


def check_chains(outbreak, result, members, explained):
    spread, table = result.workings.by_strain, result.to_table()
    for index, (node, strain) in enumerate(zip(spread.ids(), spread.strains(), strict=True)):
        nodes, times = spread.chain(index)
        assert (nodes[0], strain) in members and nodes[-1] == node and outbreak.obeys(nodes, times, strain), (
            outbreak
        )
    rows = [(row["id"], row.get("strain")) for row in table.to_dicts() if row["target"] and row["reached"]]
    assert {
        case for case in outbreak.cases for node, strain in rows if case in ((node, strain), (node, None))
    } == explained


@pytest.mark.slow
def test_ties_without_a_laboratory_prefer_early_targets():
    checked = 0
    for case in random_cases(500):
        targets, candidates = case.chosen("targets"), case.chosen("candidates")
        if naive.reached(case.sets, candidates) >= targets and (case.deadline or targets != case.present):
            members = set(tg.solve(case.graph, **case.options).members)
            rank = {node: (node not in targets, case.deadline.get(node, inf), node) for node in candidates}
            for member in members:
                swaps = [
                    v for v in candidates if naive.reached(case.sets, members - {member} | {v}) >= targets
                ]
                assert min(swaps, key=rank.get) == member, case
                checked += len(swaps) > 1
    assert checked > 30


@pytest.mark.slow
def test_reach_path_and_verify_obey_the_evidence():
    rng = random.Random(2)
    for outbreak in random_outbreaks(300):
        graph, options, step, reach = outbreak.graph, outbreak.options, outbreak.step, {}
        targets, candidates = set(dict(outbreak.cases)), outbreak.chosen("candidates")
        for node in outbreak.present:
            sources = outbreak.introductions([node])
            each = [outbreak.arrivals(*source) for source in sources]
            reach[node] = {v: min(one.get(v, inf) for one in each) for one in each for v in one if v != node}
            expected = {v: t * step for v, t in reach[node].items() if v in targets} | {node: None}
            assert tg.reach(graph, node, **options) == expected, outbreak
            for other in rng.sample(sorted(outbreak.present - {node}), min(2, len(outbreak.present) - 1)):
                ways = [
                    (hops, t * step)
                    for source in sources
                    for hops, layer in enumerate(outbreak.layers(*source), 1)
                    for v, t in layer
                    if v == other and t <= outbreak.deadline.get(v, inf)
                ]
                first, short = (
                    tg.path(graph, node, other, fewest_hops=how, **options) for how in (False, True)
                )
                assert bool(first) == bool(short) == bool(ways), outbreak
                for chain in (first, short) if ways else ():
                    assert any(outbreak.obeys(chain.nodes, chain.times, strain) for _, strain in sources), (
                        outbreak
                    )
                    assert (first.times[-1], len(short.times), short.times[-1]) == (
                        reach[node][other] * step,
                        *min(ways),
                    )
        sizes = tg.reach_sizes(graph, **options)
        for node in outbreak.present:
            sources = {u for u in candidates if node in reach[u] or u == node}
            assert set(tg.reach(graph, to=node, **options)) == sources | {node}, outbreak
            assert (sizes[node], sizes.reached_by[node]) == (
                len({node, *reach[node]} & targets),
                len(sources),
            ), outbreak
        members = [node for node in sorted(candidates) if rng.random() < 0.4]
        explained = set().union(*(outbreak.explained(*source) for source in outbreak.introductions(members)))
        missed = sorted(node for node, _ in outbreak.cases - explained)
        assert tg.verify(graph, members, **options).missed == missed, outbreak
