"""What the page says and draws of tests, strains, stays, guesses and probabilities."""

import re
import shlex
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

import tardis_graphdb as tg
from tardis_graphdb.questions.infer import percent
from tardis_graphdb.report import variants

from .pages import Page, plain

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")

PAGE = Path("report.html")
CHAIN = tg.TemporalGraph.from_contacts([("a", "b", 5), ("b", "c", 8)], directed=True)


def test_a_ward_outbreak(tardis, swabbed):
    warnings = tardis("report", *swabbed, "--json")["warnings"]
    page = Page(PAGE)
    assert page.headline == "It takes at least 3 separate introductions to reach all 4 cases."
    assert "from ann (strain X), di (strain Y) and flo (strain X), an" in page["detail"]
    assert page.chains("cy") == [("X", ["ann", "bo", "cy"], ["5 Mar 2024", "12 Mar 2024"])]
    assert sorted(page.data["where"].values()) == ["North", "South"]
    assert "They have different strains" in page["why"] and "di (strain Y) and flo (strain X)" in page["why"]
    assert re.search(r"ed tested negative on 12 Mar 2024 \w+ \(strain X\) and flo", page["why"])
    assert page["stages"].endswith(
        "Contacts alone 1 With strains 2 With the cases' dates 2 With negative tests 3"
    )
    assert "positive from 2 days after exposure, with no end. One negative test rules" in page["assumptions"]
    assert "All 4 cases are typed, with 2 strains" in page["assumptions"]
    assert "1 pending" in page["warnings"] and all(plain(one) in page["warnings"] for one in warnings)
    assert list(page.table["di"].values())[:4] == ["1", "1", "Y", "11 Mar 2024"]

    assert page.curve == {
        "From ann (strain X)": {"2024-03-03T12:00:00.000": 1, "2024-03-15T12:00:00.000": 1},
        "From di (strain Y)": {"2024-03-10T12:00:00.000": 1},
        "From flo (strain X)": {"2024-03-14T12:00:00.000": 1},
    }
    colours = [trace["marker"]["color"] for trace in page.figures["epidemic_curve"]["data"]]
    assert colours == [trace["marker"]["color"] for trace in page.traces("timeline", "Possible source")]
    assert page.pins("Negative test") == {("bo", "2024-03-05")} and len(page.pins("Positive test")) == 4
    [south] = page.traces("timeline", "South")
    stays = zip(map(page.name_at, south["y"]), south["base"], south["x"], strict=True)
    assert {(name, start[:13], length / 86_400_000) for name, start, length in stays} == {
        ("bo", "2024-03-08T12", 6),
        ("cy", "2024-03-11T12", 9),
        ("di", "2024-03-07T12", 4),
    }


def test_a_node_with_two_strains_is_two_introductions_and_two_cases(tmp_path):
    tests = [(node, time, "pos", strain) for node, time in (("a", 4), ("c", 10)) for strain in "XY"]
    page = Page.of(tg.solve(CHAIN, tests=tests), tmp_path)
    assert (page["size"], page["targets"], page.rows) == ("2", "4", [*"abc", *"abc"])
    assert [strain for strain, _, _ in page.chains("c")] == ["X", "Y"]
    assert page["command"] == "tg.solve(graph, directed=True, tests=tests)"
    short = Page.of(tg.solve(CHAIN, tests=tests, budget=1), tmp_path)
    assert "Not reached: a (strain Y), c (strain Y)." in short.text
    assert short.data["notes"]["2"] == [
        "Strain X, first positive at time 10.",
        "Strain Y, first positive at time 10: not reached.",
    ]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tests": [("a", 4, 1), ("b", 7, 0)]}, "Negative tests are not used, for want of detectable= ."),
        (
            {"tests": [("a", 4, 1), ("b", 7, 0)], "detectable": "2..9", "negatives_needed": 2},
            "9 time units after exposure. 2 negative tests rule",
        ),
        (
            {"onset": "ill", "incubation": "1..3"},
            "Symptoms (ill) begin from 1 time unit to 3 time units after",
        ),
        ({"distances": [("a", "b", 9)], "max_distance": 2}, "within a distance of 2 are linked"),
        ({"known": "b"}, "1 person (b) is known to have brought it in"),
        ({"linger": 2}, "A place stays infectious for 2 time units after a visit"),
        ({"groups": "home"}, "People who share a value of home are in contact throughout"),
    ],
)
def test_the_evidence_is_among_the_assumptions(tmp_path, options, words):
    nodes = {"a": {"ill": 4, "home": 1}, "b": {"ill": None, "home": 1}}
    graph = tg.TemporalGraph.from_contacts([("a", "W", 1, 5), ("b", "W", 5, 9)], nodes, visits=True)
    assert words in Page.of(tg.solve(graph, **options), tmp_path)["assumptions"]


@pytest.mark.parametrize("pseudonyms", [False, True])
def test_cases_outside_the_window_are_said_first_and_once(tardis, swabbed, pseudonyms):
    tardis("report", *swabbed, "--until", "2024-03-12", *["--pseudonyms"] * pseudonyms)
    said = Page(PAGE)["warnings"]
    assert "answer. 2 cases are dated outside the window (2 after it)" in said
    assert said.count("--cases-in-window") == 1 and ("1 further warning" in said) == pseudonyms


@pytest.mark.parametrize(
    ("times", "unit", "starts"),
    [
        (
            [date(2024, 1, 3), date(2024, 1, 7), date(2024, 6, 1)],
            "a week",
            {"2024-01-01": 2, "2024-05-27": 1},
        ),
        (
            [date(2021, 1, 3), date(2021, 1, 31), date(2024, 6, 9)],
            "a month",
            {"2021-01-01": 2, "2024-06-01": 1},
        ),
        ([date(1990, 5, 1), date(2024, 6, 9)], "a year", {"1990-01-01": 1, "2024-01-01": 1}),
        ([datetime(2024, 1, 3, 1), datetime(2024, 1, 3, 23)], "a day", {"2024-01-03": 2}),
        ([-1, 0, 19, 1000], "in 20 time units", {"-20": 1, "0": 2, "1000": 1}),
        ([0.25, 0.75], "in 0.01 time units", {"0.25": 1, "0.75": 1}),
    ],
)
def test_the_bars_of_the_curve_suit_the_span(tmp_path, times, unit, starts):
    graph = tg.TemporalGraph.from_contacts([("s", i, times[0]) for i in range(len(times))], directed=True)
    page = Page.of(tg.solve(graph, deadline=dict(enumerate(times))), tmp_path)
    assert page.figures["epidemic_curve"]["layout"]["yaxis"]["title"]["text"] == f"Cases {unit}"
    assert {str(start)[:10]: height for start, height in page.curve["From s"].items()} == starts
    assert f"Shown: {len(times)} of the {len(times) + 1} people" in page["curve"]


def test_a_large_outbreak_says_what_it_leaves_out(tmp_path):
    day = [date(2024, 1, 1) + timedelta(days) for days in range(400)]
    stays = [(f"p{i}", f"W{i % 40}", day[i % 40], day[i % 40 + 5]) for i in range(400)]
    tests = [(f"p{i}", day[i % 40 + 3], "pos", f"S{i % 40}") for i in range(400)] + [
        ("p0", day[399], "neg", None)
    ]
    page = Page.of(tg.solve(tg.TemporalGraph.from_contacts(stays, visits=True), tests=tests), tmp_path)
    heights = {name: bars.total() for name, bars in page.curve.items()}
    assert list(heights.values()) == [*[10] * 8, 320] and "From 32 other sources" in heights
    assert "72 of the 400 cases" in page["left-out"] and "4 other places" in page["places"]
    assert page["unseen"].startswith("Left out: 1 stay or test outside")


def test_a_guess_is_varied_beside_the_pages_own_value(tardis, swabbed):
    over = ("--over", "detectable=2d..,9d..")
    expected = tardis("vary", *swabbed, *over, "--json")
    found = tardis("report", *swabbed, *over, "--json")
    page = Page(PAGE)
    [bars] = page.figures["vary"]["data"]
    assert found["vary"] == expected and bars["y"] == [row["size"] for row in expected]
    assert found["size"] == bars["y"][0] == 3 != bars["y"][1] and len(set(bars["marker"]["color"])) == 2
    assert tardis(*shlex.split(page["command"])[1:], "--json") == found


def test_the_pages_own_value_is_read_even_if_it_is_not_varied(tardis, ward):
    found = tardis(
        "report", *ward, "--where", "source!=ed", "--over", "where=target!=cy,target!=di", "--json"
    )
    assert found["members"] == tardis("solve", *ward, "--where", "source!=ed", "--json")["members"]
    assert "settings of this page" not in Page(PAGE).text


def test_several_guesses_make_a_grid(tmp_path, monkeypatch):
    varied = tg.vary(CHAIN, {"candidates": ["a", None], "latency": [1, 4, 5]})
    unproven = replace(varied, variants=[*varied.variants[:-1], replace(varied.variants[-1], optimal=False)])
    figure = tg.figures(tg.solve(CHAIN, latency=4), vary=unproven)["vary"]
    assert [list(row) for row in figure.data[0].text] == [["1", "none", "none"], ["1", "2", "2?"]]
    assert [(round(frame.x0), round(frame.y0)) for frame in figure.layout.shapes] == [(1, 1)]
    monkeypatch.setattr(variants, "MOST_COLUMNS", 2)
    assert "Not drawn: 2 of the 6 combinations" in Page.of(tg.solve(CHAIN), tmp_path, vary=varied).text


@pytest.mark.slow
def test_what_is_probable_stands_apart_from_what_is_proven(tardis, swabbed):
    model = ("--latency", "1d", "--infectious", "9d", "--expected-introductions", 2, "--seed", 3)
    expected = tardis("infer", *swabbed, *model, "--json")
    found = tardis("report", *swabbed, *model, "--infer", "--budget", 1, "--json")
    page, count = Page(PAGE), expected["introductions"]
    assert found["infer"] == expected and found["size"] == 1
    assert page["estimate"].endswith(f"(90% interval {count['low']} to {count['high']}).")
    assert f"only the floor: at least {expected['minimum']}." in page["probable"]
    assert page.figures["infer"]["data"][0]["y"] == [one["probability"] for one in expected["distribution"]]
    people = {one["id"]: one for one in expected["individuals"]}
    assert f"ann {percent(people['ann']['introduction'])}" in page["likely-sources"]
    assert f"bo {percent(people['bo']['infected'])}" in page["swab"]
    assert (
        f"cy {people['cy']['infector'] or 'outside'} ({percent(people['cy']['infector_probability'])})"
        in page["infectors"]
    )
    assert "robabl" not in page.headline + page["detail"] and "culprit" not in page["probable"]
    assert tardis(*shlex.split(page["command"])[1:], "--json") == found
    assert "--seed only applies with --infer" in tardis("report", *swabbed, "--seed", 3, status=2).stderr


@pytest.mark.slow
def test_an_estimate_that_has_not_settled_is_kept_off_the_top(tmp_path):
    tests = [("a", 6, "pos"), ("c", 12, "pos")]
    solution, estimate = tg.solve(CHAIN, tests=tests), tg.infer(CHAIN, tests=tests, detectable="2..9")
    good, bad = (Page.of(solution, tmp_path, infer=replace(estimate, converged=c)) for c in (True, False))
    assert "probable introductions, not proven" in good.text and "do not rely" not in good.text
    assert "probable introductions" not in bad.text and "do not rely" in bad["unsettled"]
    with pytest.raises(tg.InputError, match="Ask both of the same data"):
        tg.write_report(tg.solve(tg.TemporalGraph.from_contacts([], "a")), tmp_path / PAGE, infer=estimate)


@pytest.mark.parametrize(
    ("noun", "many"), [("holding", "holdings"), ("ox,oxen", "oxen"), ("sheep", "sheep"), ("<b>", "<b>s")]
)
def test_cattle_are_not_people(tardis, ward, noun, many):
    tardis("report", *ward, "--noun", noun, "--sentinels", "--directed", "--window", "3d", "--exclude", "cy")
    page = Page(PAGE)
    assert page.headline.endswith(f"all 7 {many}.") and "<b>s" not in page.own
    assert not re.findall(r"(?i)people(?!\.csv)|\bperson\b|[a-z]body|anyone", page.text + str(page.figures))


def test_the_mink_farms(tardis, data, tmp_path):
    folder = data / "outbreaks" / "mink"
    asked = (
        folder / "stays.csv",
        "--visits",
        "--nodes",
        folder / "people.csv",
        "--deadline",
        "first_positive",
    )
    asked += ("--distances", folder / "snps.csv", "--max-distance", 3, "--over", "max-distance=0,1,2,3,4")
    tardis("report", *asked, "--noun", "farm", "-o", tmp_path / PAGE)
    page = Page(tmp_path / PAGE)
    assert page.headline == "It takes at least 3 separate introductions to reach all 17 farms."
    assert page.figures["vary"]["data"][0]["y"] == [10, 6, 4, 3, 1]
    assert len(page.curve) == 3 and sum(bars.total() for bars in page.curve.values()) == len(page.rows) == 17
