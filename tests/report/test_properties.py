"""On random problems of every kind, whatever the page holds agrees with the naive definitions."""

import random
from itertools import accumulate

import pytest

import tardis_graphdb as tg
from tardis_graphdb.report import coverage

from .. import naive
from ..cases import SCALE, random_case
from .pages import Page

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")]


def questions(case, rng):
    costs = {node: rng.randint(1, 4) for node in case.nodes}
    return [
        {},
        {"roles": True},
        {"budget": 2},
        {"cover": "60%"},
        {"cost": costs},
        {"at_most": 2},
        {"sentinels": True},
    ]


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    """Each case with its solution, its page, and the targets that each node covers."""
    folder, found = tmp_path_factory.mktemp("pages"), []
    for seed in range(140 * SCALE):
        case = random_case(seed)
        question = questions(case, random.Random(seed))[seed % 7]
        if "sentinels" in question:
            case.options.pop("deadline", None)
        try:
            solution = tg.solve(case.graph, **case.options, **question)
        except tg.InputError:
            continue
        targets, sets = case.chosen("targets"), case.sets
        if "sentinels" in question:
            sets = {node: {other for other in targets if node in sets[other]} for node in sets}
        covers = {node: reached & targets for node, reached in sets.items()}
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(coverage, "WIDE", 2)  # so that members are followed in both ways
            found.append((case, question, solution, Page.of(solution, folder), covers))
    assert len(found) > 100
    return found


def numbers(times):
    return [int(time.removeprefix("time ")) for time in times]


def test_every_chain_is_real_and_the_quickest(reports):
    for case, question, solution, page, covers in reports:
        assert set(page.data["names"]) == case.present
        late = {page.walk(hop)[0][-1] for hop in page.data["late"]}
        for node in case.present:
            names, times = page.chain(node)
            if node in case.chosen("targets"):
                assert (bool(names) and node not in late) == (node in naive.reached(covers, solution.members))
            if not names:
                continue
            assert names[0] in solution.members and names[-1] == node
            if "sentinels" in question and node in case.chosen("targets"):
                case.check_chain(names[::-1], numbers(times)[::-1])
            elif "sentinels" not in question and times:
                case.check_chain(names, numbers(times))
                arrivals = [case.arrivals(member).get(node) for member in solution.members]
                first = min(time for time in arrivals if time is not None)
                assert numbers(times)[-1] == first * case.options["resolution"]


def test_the_timeline_has_every_target_where_its_chain_ends(reports):
    for case, _, _, page, _ in reports:
        if "timeline" not in page.figures:
            assert not any(page.chain(node)[1] for node in case.chosen("targets"))
            continue
        for node in case.chosen("targets"):
            own, (names, times) = page.data["own"][page.data["names"].index(node)], page.chain(node)
            if times:
                time, slot, _ = page.data["points"][str(own)]
                assert time == numbers(times)[-1] and page.data["slots"][slot] == own
            assert (node in page.rows) == bool(names)
        step = case.options["resolution"]
        assert page.marks("Deadline") == {n: t * step for n, t in case.deadline.items() if n in page.rows}


def test_the_table_and_the_counts(reports):
    for case, question, solution, page, covers in reports:
        for name in ("size", "reached", "targets", "nodes", "contacts"):
            assert page[name] == str(solution.to_json()[name])
        assert set(page.table) == set(solution.members)
        for member, row in page.table.items():
            reach, only, essential, alternatives = row.values()
            others = set(solution.members) - {member}
            assert int(reach) == len(covers[member])
            assert int(only) == len(covers[member] - naive.reached(covers, others))
            if question.keys() <= {"roles", "sentinels"}:
                best = [
                    chosen
                    for chosen in naive.subsets(case.chosen("candidates"))
                    if len(chosen) == solution.size
                    and naive.reached(covers, chosen) == case.chosen("targets")
                ]
                assert essential == ("yes" if all(member in chosen for chosen in best) else "no")
                swaps = sorted(
                    min(chosen - others) for chosen in best if others < chosen and member not in chosen
                )
                assert alternatives.partition(" and ")[0] == (", ".join(swaps[:4]) or "nobody")


def test_each_member_adds_the_most_that_any_could(reports):
    for _, _, solution, page, covers in reports:
        if not solution.size or not solution.targets:
            continue
        figure, taken = page.figures["gains"], []
        before, adds = (trace["x"] for trace in figure["data"])
        for member, gain in zip(figure["layout"]["yaxis"]["ticktext"], adds, strict=True):
            gains = {other: len(covers[other] - naive.reached(covers, taken)) for other in solution.members}
            assert gain == gains[member] == max(gains.values())
            taken.append(member)
        assert sorted(taken) == sorted(solution.members)
        assert [*before, solution.reached] == [0, *accumulate(adds)]


def test_the_share_at_each_time(reports):
    for _, question, solution, page, covers in reports:
        if "reached" not in page.figures:
            continue
        curve, sign = page.figures["reached"]["data"][0], -1 if "sentinels" in question else 1
        chains = [numbers(page.chain(node)[1]) for node in naive.reached(covers, solution.members)]
        for time, share in zip(curve["x"], curve["y"], strict=True):
            assert (
                share
                == sum(not times or sign * times[-1] <= sign * time for times in chains) / solution.targets
            )
        assert curve["y"][-1] == solution.reached / solution.targets
