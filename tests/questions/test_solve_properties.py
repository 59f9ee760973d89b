"""Every question, under random combinations of every option, against brute force."""

import random
from itertools import combinations
from math import inf

import pytest

import tardis_graphdb as tg
from tardis_graphdb.solvers import optimum, plausible, rows
from tests import naive
from tests.cases import random_cases

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")


def ask(case, rng):
    """A random question, what each candidate covers, and the score of a set of them."""
    question = {}
    if "deadline" not in case.options and rng.random() < 0.2:
        question["sentinels"] = True
    targets, candidates = case.chosen("targets"), case.chosen("candidates")
    covers = {
        c: {t for t in targets if c in case.sets[t]} if question else case.sets[c] & targets
        for c in candidates
    }
    kind = rng.choice(["all", "all", "budget", "cover"]) if targets else "all"
    if kind != "all":
        question[kind] = rng.randint(1, 3 if kind == "budget" else len(targets))
    if kind != "budget" and rng.random() < 0.3:
        question["cost"] = {node: rng.choice([0, 0.5, 1, 1, 2, 3]) for node in case.nodes}

    def score(members):
        count = len(naive.reached(covers, members))
        if kind == "budget":
            return -count if len(members) <= question["budget"] else inf
        cost = sum(question.get("cost", {}).get(member, 1) for member in members)
        return cost if count >= question.get("cover", len(targets)) else inf

    return question, covers, score


def test_answers_roles_and_evidence():
    rng, answered = random.Random(1), 0
    for case in random_cases(700):
        question, covers, score = ask(case, rng)
        scores = [(score(members), members) for members in naive.subsets(covers)]
        best = min(value for value, _ in scores)
        if best == inf:
            with pytest.raises(tg.InputError, match="No candidate"):
                tg.solve(case.graph, **case.options, **question)
            continue
        result = tg.solve(case.graph, roles=True, **case.options, **question)
        members, answered = set(result.members), answered + 1
        assert result.optimal and score(members) == best, (case, question)
        assert -result.upper_bound == best if "budget" in question else result.lower_bound == best
        assert result.reached == len(naive.reached(covers, members))
        assert result.nodes == len(case.present)
        for role in result.roles:
            rest = members - {role.id}
            assert role.essential == all(role.id in others for value, others in scores if value == best), (
                case,
                question,
            )
            assert set(role.alternatives) == {c for c in set(covers) - members if score(rest | {c}) == best}
            assert set(role.only_reaches) == covers[role.id] - naive.reached(covers, rest)
        assert set(result.evidence) <= case.chosen("targets")
        assert not any(
            {a, b} <= whom for a, b in combinations(result.evidence, 2) for whom in covers.values()
        )
        assert result.summary() and len(result.to_table()) == result.nodes
    assert answered > 500


@pytest.mark.slow
def test_greedy_and_interrupted_answers_are_valid_with_honest_bounds():
    rng = random.Random(2)
    for case in random_cases(300):
        question, covers, score = ask(case, rng)
        best = min(map(score, naive.subsets(covers)))
        for hurry in ({"method": "greedy"}, {"time_limit": 1e-9}) if best < inf else ():
            result = tg.solve(case.graph, **case.options, **question, **hurry)
            bound = -result.upper_bound if "budget" in question else result.lower_bound
            assert bound <= best <= score(result.members) < inf
            assert result.optimal == (bound == score(result.members))


@pytest.mark.slow
def test_partial_covers_are_bounded_by_sizes_and_ties_settled_by_counts(monkeypatch):
    """Both serve only large problems, and are forced here."""
    monkeypatch.setattr(optimum, "_MANY", -1)
    monkeypatch.setattr(plausible, "_WIDE", 1)
    monkeypatch.setattr(rows, "_FIRST_LIMIT", 1)
    rng, swappable = random.Random(5), 0
    for case in random_cases(400):
        question, covers, score = ask(case, rng)
        if not {"cover", "budget"} & set(question) or (best := min(map(score, naive.subsets(covers)))) == inf:
            continue
        result, targets = tg.solve(case.graph, **case.options, **question), case.chosen("targets")
        members = set(result.members)
        assert result.optimal and score(members) == best, (case, question)
        for member in members if case.deadline or targets != case.present else ():
            swaps = [v for v in set(covers) - members | {member} if score(members - {member} | {v}) == best]
            assert member == min(swaps, key=lambda v: (v not in targets, case.deadline.get(v, inf), v))
            swappable += len(swaps) > 1
    assert swappable > 10


@pytest.mark.slow
@pytest.mark.parametrize(("parts", "fewest"), [(1, 1), (3, 3)])
def test_a_partial_cover_of_well_mixed_people_takes_few_rows(parts, fewest):
    rng, n = random.Random(6), 3000
    contacts = [
        (u := rng.randrange(n), rng.randrange(u % parts, n, parts), rng.randrange(99)) for _ in range(10 * n)
    ]
    graph, cases = tg.TemporalGraph.from_contacts(contacts), list(range(0, n, 2))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            rows.memory, "require", lambda size, work, _: entries.append(size * (work == "This cover"))
        )
        for options in ({}, {"targets": cases}):
            entries = []
            result = tg.solve(graph, cover="90%", **options)
            assert (result.size, result.optimal) == (fewest, True)
            assert max(entries) / rows._BYTES_AN_ENTRY < n * n / 30
    assert tg.solve(graph, cover="90%", time_limit=1e-9).size == fewest


@pytest.mark.slow
def test_at_most_decides():
    for case in random_cases(150, most=10, plain=True):
        least = next(len(s) for s in naive.subsets(case.nodes) if naive.reached(case.sets, s) == case.present)
        for k in range(least - 1, least + 2):
            result = tg.solve(case.graph, at_most=k, **case.options)
            assert result.enough is (least <= k)
            assert result.size <= k if result.enough else result.lower_bound > k


@pytest.mark.slow
def test_as_many_previous_members_stay_as_can():
    rng = random.Random(3)
    for case in random_cases(300):
        question, covers, score = ask(case, rng)
        best = min(map(score, naive.subsets(covers)))
        if best == inf or "cost" in question or "budget" in question:
            continue
        previous = set(rng.sample(case.nodes, rng.randint(1, len(case.nodes))))
        members = set(tg.solve(case.graph, previous=[*previous, "gone"], **case.options, **question).members)
        assert score(members) == best
        assert len(members & previous) == max(
            len(s & previous) for s in naive.subsets(covers) if score(s) == best
        )


def test_members_depend_on_neither_row_order_nor_threads_nor_id_type():
    rng = random.Random(4)
    for n in (12, 60, 3000):
        contacts = [(rng.randrange(n), rng.randrange(n), rng.randrange(12)) for _ in range(2 * n)]
        expected = tg.solve(tg.TemporalGraph.from_contacts(contacts), threads=1)
        rng.shuffle(contacts)
        other = tg.solve(
            tg.TemporalGraph.from_contacts([(str(v), str(u), t) for u, v, t in contacts * 2]), threads=3
        )
        assert expected.optimal and other.members == [str(member) for member in expected.members]


@pytest.mark.slow
def test_every_node_names_the_member_that_reaches_it_first_by_a_valid_chain():
    for case in random_cases(400):
        case.options.pop("candidates", None)
        result, step = tg.solve(case.graph, **case.options), case.options["resolution"]
        arrivals = {member: case.arrivals(member) for member in result.members}
        spread = result.workings.spread
        via = dict(zip(spread.ids(), spread.via(), strict=True))
        assert set(via) == set().union(*arrivals.values())
        for index, (node, source, time) in enumerate(zip(via, spread.origins(), spread.times(), strict=True)):
            if node in arrivals:
                assert (source, time, via[node]) == (node, None, None)
                continue
            assert time // step == arrivals[source][node] == min(a.get(node, inf) for a in arrivals.values())
            nodes, times = spread.chain(index)
            case.check_chain(nodes, times)
            assert (nodes[0], nodes[-2], nodes[-1], times[-1]) == (source, via[node], node, time)
            followed = [node]
            while via[followed[-1]] is not None:
                followed.append(via[followed[-1]])
                assert len(followed) <= len(via)
            assert followed[::-1] == nodes or not spread.trace.nested
