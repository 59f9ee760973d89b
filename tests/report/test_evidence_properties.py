"""Under random mixes of laboratory evidence and the other options, the page agrees with the naive definitions."""

import random
from collections import Counter

import pytest

import tardis_graphdb as tg
from tardis_graphdb.report import coverage

from .. import naive
from ..outbreaks import random_outbreaks
from ..questions.test_evidence_properties import ask, introduced
from .pages import Page

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")]


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    """Each outbreak with its question, its solution, its page, and the cases that each member covers."""
    folder, found = tmp_path_factory.mktemp("pages"), []
    for outbreak in random_outbreaks(150):
        question, covers, _ = ask(outbreak, random.Random(outbreak.seed))
        try:
            solution = tg.solve(outbreak.graph, **outbreak.options, **question, roles=outbreak.seed % 2 == 0)
        except tg.InputError:
            continue
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(coverage, "WIDE", 2)  # so that members are followed in both ways
            page = Page.of(solution, folder)
        found.append((outbreak, question, solution, page, {one: covers[one] for one in introduced(solution)}))
    assert len(found) > 100
    return found


def numbers(times):
    return [int(time.removeprefix("time ")) for time in times]


def test_every_chain_obeys_the_tests_and_every_case_that_is_reached_has_one(reports):
    walked = 0
    for outbreak, question, _, page, covers in reports:
        for hop in range(len(page.data["hops"]["person"])):
            names, times = page.walk(hop)
            if "sentinels" not in question:
                assert (names[0], page.strain(hop)) in covers
                assert outbreak.obeys(names, numbers(times), page.strain(hop)), outbreak
                walked += bool(times)
        for node, strain in naive.reached(covers, covers):
            chains = page.chains(node)
            if "sentinels" in question:
                strains = [strain] if strain else outbreak.lab.strains
                walks = [(names[::-1], numbers(times)[::-1]) for _, names, times in chains]
                assert any(outbreak.obeys(*walk, one) for walk in walks for one in strains), outbreak
            else:
                assert any(strain in (None, carried) for carried, _, _ in chains), outbreak
    assert walked > 50


def test_the_table_counts_cases_for_each_introduction(reports):
    for outbreak, _, solution, page, covers in reports:
        rows = [
            (name, None if row.get("Strain", "untyped") == "untyped" else row["Strain"], row)
            for name, row in page.members
        ]
        assert {(name, strain) for name, strain, _ in rows} == set(covers) and len(rows) == solution.size
        roles = {(role.id, role.strain): role for role in solution.roles or ()}
        for name, strain, row in rows:
            own, others = covers[name, strain], covers.keys() - {(name, strain)}
            reach, only, *_ = row.values()
            assert (int(reach), int(only)) == (len(own), len(own - naive.reached(covers, others))), outbreak
            if role := roles.get((name, strain)):
                assert row["Essential"] == ("yes" if role.essential else "no")
                assert row["Could be replaced by"].partition(" and ")[0] == (
                    ", ".join(role.alternatives[:4]) or "nobody"
                )
        if solution.size and solution.targets:
            assert sum(page.figures["gains"]["data"][1]["x"]) == solution.reached
        if "reached" in page.figures:
            assert page.figures["reached"]["data"][0]["y"][-1] == solution.reached / solution.targets


def test_the_curve_has_each_case_once_at_its_date_under_a_source_that_reaches_it(reports):
    for outbreak, question, _, page, covers in reports:
        if "sentinels" in question or not outbreak.cases:
            assert "epidemic_curve" not in page.figures
            continue
        lab, dates = outbreak.lab, {}
        for node, strain in outbreak.cases:
            first = lab.cases(node)[strain]
            dates[node, strain] = (lab.onsets[node] if first is None else first) * outbreak.step - 0.5
        assert sum(page.curve.values(), Counter()) == Counter(dates.values()), outbreak
        missed = outbreak.cases - naive.reached(covers, covers)
        assert page.curve.get("Not reached", {}) == Counter(dates[case] for case in missed)
        for (node, strain), own in covers.items():
            label = f"From {node} ({f'strain {strain}' if strain else 'untyped'})"
            assert page.curve.get(label, page.curve.get(f"From {node}", Counter())) <= Counter(
                map(dates.get, own)
            )


def test_the_timeline_has_a_row_for_each_case_with_its_own_tests(reports):
    for outbreak, _, solution, page, _ in reports:
        if not solution.size or not outbreak.cases:
            continue
        drawn = {(*pin, "POS") for pin in page.pins("Positive test")} | {
            (*pin, "neg") for pin in page.pins("Negative test")
        }
        taken = {
            (node, time // outbreak.step * outbreak.step, result)
            for node, time, result, _ in outbreak.options["tests"]
        }
        assert drawn <= taken
        for node, strain in outbreak.cases:
            if (first := outbreak.lab.cases(node)[strain]) is not None:
                assert (node, first * outbreak.step, "POS") in drawn, outbreak
        if "unseen" not in page.body:
            assert {test for test in taken if test[0] in page.rows} <= drawn
