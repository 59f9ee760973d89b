"""What the page says for each kind of question, and the command and functions that write it."""

import shlex
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

import tardis_graphdb as tg
from tardis_graphdb.report import chains, coverage, members, table

from .conftest import CASES
from .pages import Page

PAGE = Path("report.html")
LINE = tg.TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2), ("c", "d", 3)], directed=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("question", "headline", "status", "also"),
    [
        (
            "",
            "It takes at least 3 separate introductions to reach all 8 people.",
            "Proven minimum",
            "1 source has no contact",
        ),
        (
            "--targets bo,di",
            "One introduction could have reached both cases.",
            "Proven minimum",
            "not culprits",
        ),
        (
            "--cover 75%",
            "It takes at least 2 separate introductions to reach 6 of the 8 people.",
            "Proven minimum",
            "to 7 of the 8 people",
        ),
        (
            "--budget 1",
            "One introduction could have reached at most 4 of the 8 people.",
            "Proven best",
            "Not reached: ",
        ),
        (
            "--cost price",
            "The cheapest way to reach all 8 people takes 3 sources and costs 9.",
            "Proven cheapest",
            "not the fewest",
        ),
        (
            "--sentinels",
            "It takes at least 3 sentinels to watch over all 8 people.",
            "Proven minimum",
            "not suspects",
        ),
        (
            "--at-most 2",
            "No: 2 introductions are not enough to reach all 8 people.",
            "Proven",
            "ann, ed and hal",
        ),
        (
            "--at-most 3",
            "Yes: 3 introductions are enough to reach all 8 people.",
            "Proven",
            "ann, ed and hal",
        ),
        (
            "--since 2025-01-01",
            "It takes at least 8 separate introductions to reach all 8 people.",
            "Proven minimum",
            "no chain to draw",
        ),
        (
            "--since 2025-01-01 --active-only",
            "There is nobody to reach.",
            "Nothing to prove",
            "no chain to draw",
        ),
        (
            "--latency 48h --infectious 1w",
            "It takes at least 3 separate introductions to reach all 8 people.",
            "Proven minimum",
            "from 2 days after being exposed, and stays infectious for 7 days",
        ),
    ],
)
def test_each_question_has_its_own_words(tardis, ward, question, headline, status, also):
    said = tardis("report", *ward, "--directed", *question.split()).stdout
    page = Page(PAGE)
    assert (page.headline, page["status"]) == (headline, status)
    assert also in page.text and "only from the first person to the second" in page.text
    assert said == f"{headline} {status}.\nOpen the report: {PAGE.absolute()}\n"


@pytest.mark.parametrize(
    ("question", "claims", "headline", "detail"),
    [
        (
            {},
            {"lower_bound": 2},
            "It takes at least 2 separate introductions to reach all 4 people.",
            "from 2 to 4",
        ),
        ({}, {"lower_bound": 1}, "4 introductions could have reached all 4 people.", "from 1 to 4"),
        (
            {"at_most": 3},
            {"lower_bound": 2, "enough": None},
            "It is undecided whether 3 introductions can reach all 4 people.",
            "from 2 to 4",
        ),
        (
            {"budget": 2},
            {"upper_bound": 3},
            "2 introductions could have reached 2 of the 4 people.",
            "up to 3",
        ),
        (
            {"cost": dict.fromkeys("abcd", 2)},
            {"lower_bound": 5},
            "The cheapest way found to reach all 4 people takes 4 sources and costs 8.",
            "none below 5",
        ),
    ],
)
def test_an_unproven_answer_claims_no_more_than_its_bound(tmp_path, question, claims, headline, detail):
    page = Page.of(replace(tg.solve(LINE, since=9, **question), optimal=False, **claims), tmp_path)
    assert page.headline == headline and detail in page["detail"]
    assert "not proven" in page["status"] and "is proven" not in page.text and "no fewer" not in page.text
    assert {row["Essential"] for row in page.table.values()} == {"undecided"}


def test_deadlines_properties_and_evidence(tardis, ward):
    tardis("report", *ward, *CASES, "--directed", "--candidates", "ann,ed")
    page = Page(PAGE)
    assert page.marks("Deadline") == {"bo": "2024-03-02", "di": "2024-03-08", "gus": "2024-03-05"}
    assert page.marks("Case first exposed") == {"bo": "2024-03-01", "di": "2024-03-06", "gus": "2024-03-04"}
    assert set(page.marks("Carries it onward")) == {"cy", "flo"}
    standing = {"Essential": "yes", "Could be replaced by": "nobody"}
    assert page.table == {
        "ann": {"Could reach": "2", "Only they reach": "2", **standing, "ward": "North", "price": "5"},
        "ed": {"Could reach": "1", "Only they reach": "1", **standing, "ward": "West", "price": "3"},
    }
    assert "no two of these 2 cases share a possible source" in page.text


def test_a_late_arrival_is_marked_and_not_counted(tmp_path):
    page = Page.of(tg.solve(LINE, deadline={"c": 1}, budget=1), tmp_path)
    assert page.marks("Exposed after their deadline") == {"c": 2}
    assert "Not reached in time: c." in page.text


@pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")
@pytest.mark.parametrize(
    ("time", "options", "written", "plotted"),
    [
        (-5, {}, "time -5", -5),
        (2**60 + 1, {}, f"time {2**60 + 1}", 2**60 + 1),
        (0.25, {}, "time 0.25", 0.25),
        (date(987, 3, 1), {}, "1 Mar 987", "0987-03-01"),
        (datetime(2024, 3, 1, 9, 5, 0, 7), {}, "1 Mar 2024, 09:05:00.000007", "2024-03-01T09:05:00.000"),
        (
            datetime(2024, 7, 1, 23, 30, tzinfo=UTC),
            {"timezone": "Europe/Paris"},
            "2 Jul 2024, 01:30 CEST",
            "2024-07-02T01:30:00.000",
        ),
        (
            datetime(2024, 7, 1, 23, 30, tzinfo=UTC),
            {"timezone": "Europe/Paris", "resolution": "1d"},
            "2 Jul 2024",
            "2024-07-02",
        ),
    ],
)
def test_every_type_of_time(tmp_path, time, options, written, plotted):
    graph = tg.TemporalGraph.from_contacts([(1, 2, time)], directed=True)
    page = Page.of(tg.solve(graph, **options), tmp_path)
    assert page.chain("2") == (["1", "2"], [written])
    assert page.marks("Person first exposed") == {"2": plotted}
    assert f"They are all at {written}." in page.text


def test_windows_are_those_of_the_windows_command(tardis, ward):
    sliding = (*ward, "--window", "4d", "--step", "2d")
    expected = tardis("windows", *sliding, "--json")
    tardis("report", *sliding)
    sizes, lonely = Page(PAGE).figures["windows"]["data"]
    assert list(zip(sizes["x"], sizes["y"], lonely["y"], strict=True)) == [
        (window["since"], window["size"], window["isolated"]) for window in expected
    ]


def test_the_command_on_the_page_repeats_the_run(tardis, ward):
    options = (
        "--where",
        "source!=o'x y",
        "--header",
        "yes",
        "--last",
        "999w",
        "--cover",
        "50%",
        "--nonstrict",
    )
    first = tardis("report", *ward, *CASES, *options, "-o", "first.html", "--json")
    command = shlex.split(Page(Path("first.html"))["command"])
    assert "--until" in command
    assert tardis(*command[1:], "--json") == first | {"report": str(PAGE.absolute())}
    assert Page(PAGE).data == Page(Path("first.html")).data
    assert f"tardis-graphdb {tg.__version__}" in Page(PAGE).text


def test_the_call_on_the_page_repeats_the_run(tmp_path):
    page = Page.of(tg.solve(LINE, targets=["b", "d"], strict=False, latency=2), tmp_path)
    assert page["command"] == "tg.solve(graph, directed=True, nonstrict=True, latency=2, targets=['b', 'd'])"


def test_what_does_not_fit_is_said(tmp_path, monkeypatch):
    monkeypatch.setattr(chains, "MOST_PEOPLE", 150)
    monkeypatch.setattr(table, "MOST_MEMBERS", 20)
    graph = tg.TemporalGraph.from_contacts([(i, i + 1, i) for i in range(200)], range(300), directed=True)
    page = Page.of(tg.solve(graph), tmp_path)
    assert len(page.rows) == 72 and "72 of the 300 people" in page["left-out"]
    assert len(page.data["names"]) == 150 and "the chains of 150 of the 300 people" in page.text
    assert len(page.table) == 20 and "the 20 with the widest reach, of 100" in page["unlisted"]
    assert page.figures["gains"]["data"][1]["x"] == [201, *[1] * 11, 88]


def test_the_figures_are_those_of_the_page(tmp_path):
    solution, windows = tg.solve(LINE), tg.windows(LINE, 2)
    figures, page = tg.figures(solution, windows=windows), Page.of(solution, tmp_path, windows=windows)
    assert list(figures) == ["timeline", "reached", "gains", "windows"]
    for name, figure in figures.items():
        assert [list(trace.x) for trace in figure.data] == [
            trace["x"] for trace in page.figures[name]["data"]
        ]
        assert figure.layout.title.text and hasattr(figure, "_repr_mimebundle_")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "contacts.csv"], "End it in .html"),
        (["-o", "missing/page.html"], "its folder does not exist"),
        (["--step", "1d"], "--step only applies with --window"),
        (["--run", "TaRDiS"], "but a FILE was given"),
        (["--targets", "zed"], "which the graph does not have"),
    ],
)
def test_bad_input_leaves_the_folder_as_it_was(tardis, ward, arguments, message):
    PAGE.write_text("older")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in tardis("report", *ward, *arguments, status=2).stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_only_a_solution_makes_a_report(tmp_path):
    with pytest.raises(tg.InputError, match=r"result of tg\.solve, not TemporalGraph"):
        tg.write_report(LINE, tmp_path / PAGE)
    with pytest.raises(tg.InputError, match=r"result of tg\.windows, not str"):
        tg.figures(tg.solve(LINE), windows="7d")


@pytest.mark.slow
def test_the_gallery(tardis, data, tmp_path):
    columns = ("--source", 2, "--target", 3, "--time", 1)
    tardis("report", data / "science_gallery.tsv.gz", *columns, "-o", tmp_path / PAGE)
    page = Page(tmp_path / PAGE)
    assert page.headline == "It takes at least 505 separate introductions to reach all 10,972 people."
    assert len(page.table) == 505 and len(page.data["names"]) == 10_972


def test_roles_that_would_take_long_wait_to_be_asked_for(tmp_path, monkeypatch):
    monkeypatch.setattr(coverage, "WIDE", 1)
    monkeypatch.setattr(members, "_MOST_CONTACTS_SEARCHED", 2)
    unasked, asked = (Page.of(tg.solve(LINE, infectious=5, roles=roles), tmp_path) for roles in (False, True))
    assert (
        list(unasked.table["a"].values()) == ["4", "4", "undecided", "undecided"]
        and "roles=True and time_limit= allow" in unasked.text
    )
    assert list(asked.table["a"].values()) == ["4", "4", "yes", "nobody"]


def test_a_chain_too_long_to_draw_can_still_be_found(tmp_path):
    graph = tg.TemporalGraph.from_contacts([(i, i + 1, i) for i in range(200)], directed=True)
    page = Page.of(tg.solve(graph, candidates=[0], targets=[200]), tmp_path)
    assert "too long" in page["left-out"] and page.chain("200")[0] == [str(i) for i in range(201)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"latency": 2}, "2 time units"),
        ({"latency": 48, "time_unit": "h"}, "2 days"),
        ({"latency": "90s", "time_unit": "s"}, "90 seconds"),
    ],
)
def test_durations_on_numeric_times(tmp_path, options, words):
    assert f"from {words} after being exposed" in Page.of(tg.solve(LINE, **options), tmp_path).text
