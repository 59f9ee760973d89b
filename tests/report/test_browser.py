"""The page in headless Chromium. ``visit`` fails a test on any console message or request."""

import re
from pathlib import Path

import pytest

import tardis_graphdb as tg

from .conftest import CASES

pytestmark = pytest.mark.slow

PAGE = Path("report.html")


def chain(tab):
    steps = tab.locator("#chain li")
    return list(
        zip(steps.locator("b").all_text_contents(), steps.locator("span").all_text_contents(), strict=True)
    )


def click_row(tab, name, right=2):
    label = tab.locator("#figure-timeline .ytick text").get_by_text(name, exact=True)
    label.scroll_into_view_if_needed()
    box = label.bounding_box()
    tab.mouse.click(box["x"] + right, box["y"] + box["height"] / 2)


def column(tab, number):
    return tab.locator(f"#members tbody tr > :nth-child({number}):visible").all_text_contents()


def test_the_numbers_are_those_of_solve_and_a_click_shows_the_chain(tardis, ward, visit):
    question = (*ward, *CASES, "--directed", "--candidates", "ann,ed")
    expected = tardis("solve", *question, "--json")
    tardis("report", *question, "--window", "5d")
    tab = visit(PAGE)
    for name in ("size", "reached", "targets", "nodes", "contacts"):
        assert tab.inner_text(f"#{name}") == str(expected[name])
    assert tab.inner_text("h1") == "It takes at least 2 separate introductions to reach all 3 cases."
    assert sorted(column(tab, 1)) == expected["members"] == ["ann", "ed"]
    assert tab.locator(".js-plotly-plot").count() == 5
    top, foot = (
        tab.locator(f"#figure-timeline .{axis}tick text").all_text_contents() for axis in ("x", "x2")
    )
    assert [text.strip() for text in top] == [text.strip() for text in foot] != []

    click_row(tab, "di")
    assert chain(tab) == [
        ("ann", "possible source"),
        ("bo", "1 Mar 2024"),
        ("cy", "3 Mar 2024"),
        ("di", "6 Mar 2024"),
    ]
    assert "Deadline: 8 Mar 2024" in tab.inner_text("#chain")
    traced = tab.evaluate("() => document.getElementById('figure-timeline').data.at(-1).x")
    assert traced == ["2024-03-01", "2024-03-01", "2024-03-03", "2024-03-06"]
    click_row(tab, "gus", right=300)
    assert chain(tab) == [("ed", "possible source"), ("flo", "2 Mar 2024"), ("gus", "4 Mar 2024")]

    tab.fill("#search", " CY")
    assert [name for name, _ in chain(tab)] == ["ann", "bo", "cy"]
    tab.fill("#search", "hal")
    assert "No chain from these sources reaches them" in tab.inner_text("#chain")
    tab.fill("#search", "nobody")
    assert tab.inner_text("#matches") == "Nobody has that id." and not tab.is_visible("#chain")

    assert len(re.findall(rb"/Type /Page\b", tab.pdf(format="A4"))) in range(2, 6)


def test_the_policy_forbids_requests_and_other_scripts(tmp_path, visit):
    tab = visit(tg.write_report(tg.solve(tg.TemporalGraph.from_contacts([], ["a"])), tmp_path / PAGE))
    assert (
        tab.evaluate("() => fetch('data:text/plain,x').then(() => 'fetched', () => 'refused')") == "refused"
    )
    add = "() => document.body.append(Object.assign(document.createElement('script'), {text: 'window.ran = 1'}))"
    tab.evaluate(add)
    assert tab.evaluate("() => window.ran") is None
    assert any("Content Security Policy" in message for message in visit.trouble)
    visit.trouble.clear()


def test_markup_stays_text_on_a_phone(tmp_path, visit):
    ids = [
        "</script><script>alert(1)</script>",
        "<b>x</b>&amp;",
        "<img src=x onerror=alert(1)>",
        "<!--$a$%{x}",
    ]
    ids += ["__proto__", "W" * 300]
    nodes = {node: {ids[2]: ids[0]} for node in ids}
    graph = tg.TemporalGraph.from_contacts(zip(ids, ids[1:], range(9), strict=False), nodes, directed=True)
    page = tg.write_report(tg.solve(graph, targets=ids[1:], candidates=ids[:1]), tmp_path / PAGE)
    tab = visit(page, viewport={"width": 360, "height": 740})
    assert tab.evaluate("() => document.documentElement.scrollWidth") == 360
    assert tab.locator("script").count() == 3 and tab.locator("img").count() == 0
    assert column(tab, 1) == column(tab, 6) == ids[:1]
    assert ids[2] in tab.locator("#members thead th").all_text_contents()
    click_row(tab, ids[1])
    assert [name for name, _ in chain(tab)] == ids[:2]
    tab.fill("#search", ids[-1])
    assert [name for name, _ in chain(tab)] == ids
    assert {ids[1], ids[3]} <= set(tab.locator("#figure-timeline .ytick text").all_text_contents())


def test_a_large_page_says_what_it_leaves_out_and_its_table_sorts(tmp_path, visit):
    contacts = [(f"s{i}", f"n{i}.{j}", 1000 * i + j) for i in range(1, 41) for j in range(i)]
    nodes = {f"s{i}": {"ward": f"W{41 - i}", "age": 100 - i if i > 1 else None} for i in range(1, 41)}
    solution = tg.solve(tg.TemporalGraph.from_contacts(contacts, nodes, directed=True))
    tab = visit(tg.write_report(solution, tmp_path / PAGE))
    assert "72 of the 860 people" in tab.inner_text("#left-out")
    assert "Each group has its own time axis" in tab.inner_text("#chains")
    last = tab.locator("#figure-timeline .y6tick text").last
    last.click(force=True)
    assert chain(tab) == [("s35", "possible source"), ("n35.0", "time 35000")]
    tab.fill("#search", "n2.1")
    assert chain(tab) == [("s2", "possible source"), ("n2.1", "time 2001")]
    assert "not drawn" in tab.inner_text("#chain")

    assert column(tab, 1) == [f"s{i}" for i in range(40, 25, -1)]
    tab.click("#folded button")
    for head, order in [
        ("Could reach", range(1, 41)),
        ("ward", range(40, 0, -1)),
        ("age", [*range(2, 41), 1]),
        ("age", [*range(40, 1, -1), 1]),
        ("Source", range(1, 41)),
    ]:
        tab.get_by_role("button", name=re.compile(f"^{head}")).click()
        assert column(tab, 1) == [f"s{i}" for i in order]


def test_a_sentinels_chain_runs_forward_in_time(tardis, ward, visit):
    tardis("report", *ward, "--directed", "--sentinels", "--active-only")
    tab = visit(PAGE)
    click_row(tab, "cy")
    assert chain(tab) == [("cy", ""), ("di", "sentinel, 6 Mar 2024")]


def test_a_walk_uses_a_later_exposure_than_the_first(tmp_path, visit):
    contacts = [("a", "b", 1), ("a", "b", 10), ("b", "c", 11)]
    solution = tg.solve(tg.TemporalGraph.from_contacts(contacts, directed=True), infectious=2)
    tab = visit(tg.write_report(solution, tmp_path / PAGE, pseudonyms=True))
    a, b, c = tab.locator("#figure-timeline .ytick text").all_text_contents()
    click_row(tab, c)
    assert chain(tab) == [(a, "possible source"), (b, "time 10"), (c, "time 11")]
    click_row(tab, b)
    assert chain(tab) == [(a, "possible source"), (b, "time 1")]


def test_the_ward_timeline_and_the_curve_on_a_phone(tardis, swabbed, visit):
    tardis("report", *swabbed, "--over", "latency=1d,2d", "--over", "infectious=3d,9d")
    tab = visit(PAGE, viewport={"width": 360, "height": 740})
    assert tab.evaluate("() => document.documentElement.scrollWidth") == 360
    assert tab.locator("#figure-epidemic_curve .bars .point").count() == 4
    assert tab.locator("#figure-timeline .bars .point").count() == 6
    assert tab.locator("#figure-vary .heatmap-label").count() == 4
    click_row(tab, "cy")
    assert chain(tab) == [
        ("ann", "possible source, strain X"),
        ("bo", "5 Mar 2024, North"),
        ("cy", "12 Mar 2024, South"),
    ]
    assert "Strain X, first positive 16 Mar 2024." in tab.inner_text("#chain")
