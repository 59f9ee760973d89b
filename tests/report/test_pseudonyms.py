"""Nothing that names somebody may be left in the file."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

import tardis_graphdb as tg

from .pages import Page

CONTACTS = """secretfrom,secretto,secretday,secretroom
secret-ann,secret-bo,2024-03-01,secret-icu
secret-bo,secret-cy,2024-03-03,secret-icu
secret-di,secret-ed,2024-03-04,secret-icu
secret-ed,secret-flo,2024-03-05,secret-icu
"""
PEOPLE = "id,secretward,secrettest,secretonset,secretprice\n" + "".join(
    f"secret-{name},secret-north,2031-07-19,2019-11-23,7654321\n"
    for name in ("ann", "bo", "cy", "di", "ed", "flo")
)


@pytest.mark.parametrize(
    "question",
    [
        "--targets secretward=secret-north --deadline secrettest --earliest secretonset --window 3d",
        "--candidates secret-ann,secret-di --exclude secret-flo --cost secretprice --cover 2",
        "--where secretroom=secret-icu --sentinels --budget 1 --roles --label secretlabel",
    ],
)
def test_no_id_or_property_is_left(tardis, tmp_path, monkeypatch, question):
    monkeypatch.chdir(tmp_path)
    Path("secret.csv").write_text(CONTACTS)
    Path("secret-people.csv").write_text(PEOPLE)
    columns = ("--source", "secretfrom", "--target", "secretto", "--time", "secretday")
    arguments = ("report", "secret.csv", "--nodes", "secret-people.csv", *columns, *question.split())
    tardis(*arguments, "-o", "named.html")
    tardis(*arguments, "--pseudonyms", "-o", "shared.html")
    named, shared = Page(Path("named.html")), Page(Path("shared.html"))
    telling = ["secret", "7654321", "7,654,321", "Jul 2031", "2031-07", "Nov 2019", "2019-11"]
    assert [word for word in telling if word in shared.own] == []
    assert "secret" in named.own and "secret-" not in Path("shared.html").read_text(encoding="utf-8")
    assert all(shared[name] == named[name] for name in ("size", "reached", "nodes", "contacts"))
    assert len(shared.rows) == len(named.rows) and all(
        name.startswith("Anon-") for name in shared.data["names"]
    )


def test_no_order_follows_the_ids(tmp_path):
    """Twins tie in every respect but the time of a last contact, which tells a reader who is who."""
    twins = range(10, 22)
    contacts = [(f"s{i}", f"t{i}", 1) for i in twins] + [(f"t{i}", f"u{i}", i) for i in twins]
    solution = tg.solve(tg.TemporalGraph.from_contacts(contacts, directed=True))

    def orders(page):
        chains = [page.chain(name) for name in page.data["names"]]
        twin = {names[0]: int(times[1].removeprefix("time ")) for names, times in chains if len(times) == 2}
        hops = [page.data["names"][person] for person in page.data["hops"]["person"]]
        lists = [
            page.data["names"],
            hops,
            page.rows,
            page.table,
            page.figures["gains"]["layout"]["yaxis"]["ticktext"],
        ]
        return [[twin[name] for name in names if name in twin] for names in lists]

    assert orders(Page.of(solution, tmp_path)) == [list(twins)] * 5
    first, second = (orders(Page.of(solution, tmp_path, pseudonyms=True)) for _ in range(2))
    assert first == [first[0]] * 5 and sorted(first[0]) == list(twins)
    assert list(twins) != first[0] != second[0]


def test_roles_that_were_cut_short_do_not_tell_which_ids_came_first(tmp_path):
    solution = tg.solve(tg.TemporalGraph.from_contacts([], ["a", "b"]), roles=True)
    solution = replace(solution, roles=[solution.roles[0], tg.Role("b", None, None, ["b"])])
    named, shared = (Page.of(solution, tmp_path, pseudonyms=hide).table.values() for hide in (False, True))
    assert [row["Essential"] for row in named] == ["yes", "undecided"]
    assert {row[name] for row in shared for name in ("Essential", "Could be replaced by")} == {"undecided"}


def test_a_pseudonym_is_never_somebodys_id(tmp_path):
    graph = tg.TemporalGraph.from_contacts([("Anon-1", "Anon-2", 1)])
    assert Page.of(tg.solve(graph), tmp_path, pseudonyms=True).data["names"] == ["XAnon-1", "XAnon-2"]


def test_figures_and_mappings_are_hidden_too(tmp_path):
    graph = tg.TemporalGraph.from_contacts([("secret-a", "secret-b", date(2024, 3, 1))])
    solution = tg.solve(
        graph, targets=["secret-b"], candidates=["secret-a"], deadline={"secret-b": "2031-07-19"}
    )
    texts = [figure.to_json() for figure in tg.figures(solution, pseudonyms=True).values()]
    texts.append(Page.of(solution, tmp_path, pseudonyms=True).own)
    assert len(texts) == 4 and not any("secret" in text or "2031-07" in text for text in texts)


@pytest.mark.slow
@pytest.mark.parametrize(
    "question",
    [
        "--tests secret-tests.csv --detectable 1d.. --distances secret-snps.csv --max-distance 1 --known secret-ann "
        "--over exclude=secret-flo,secret-ed --until 2024-03-08",
        "--tests secret-tests.csv --detectable 1d.. --groups secretward --onset secretonset --budget 1 --infer",
        "--strain secretward --onset secretonset --groups secretward --cost secretprice --incubation 1d.. "
        "--known secret-bo",
    ],
)
def test_nothing_leaks_through_the_evidence(tardis, tmp_path, monkeypatch, question):
    monkeypatch.chdir(tmp_path)
    stays = [
        ("ann", "icu", 1, 4),
        ("bo", "icu", 3, 7),
        ("cy", "icu", 7, 9),
        ("di", "hdu", 1, 9),
        ("ed", "hdu", 2, 3),
    ]
    Path("secret.csv").write_text(
        "id,place,start,end\n"
        + "".join(f"secret-{a},secret-{b},2024-03-0{c},2024-03-0{d}\n" for a, b, c, d in stays)
    )
    Path("secret-people.csv").write_text(PEOPLE.replace("2019-11-23", "2024-02-27"))
    tests = [("ann", 2, "pos", "x"), ("bo", 6, "neg", ""), ("cy", 9, "pos", "x"), ("di", 5, "pos", "y")]
    tests += [("ed", 5, "pending", ""), ("ed", 6, "neg", "z"), ("zed", 6, "pos", "")]
    Path("secret-tests.csv").write_text(
        "id,date,result,strain,sample\n"
        + "".join(
            f"secret-{a},2024-03-0{b},{c},{d and 'secret-' + d},secret-s{i}\n"
            for i, (a, b, c, d) in enumerate(tests)
        )
    )
    Path("secret-snps.csv").write_text("a,b,snps\nsecret-s0,secret-s2,1\nsecret-s0,secret-s99,1\n")
    arguments = ("report", "secret.csv", "--visits", "--nodes", "secret-people.csv", *question.split())
    tardis(*arguments, "-o", "named.html")
    tardis(*arguments, "--pseudonyms", "-o", "shared.html")
    named, shared = Page(Path("named.html")), Page(Path("shared.html"))
    telling = ["secret", "7654321", "7,654,321", "15,308,642", "27 Feb 2024", "2024-02-27"]
    assert [word for word in telling if word in shared.own] == []
    assert "secret-icu" in named["places"] and "place #" in shared["places"] and "strain #" in shared.own
    assert len(shared.rows) == len(named.rows)
    if "--tests" in question:
        assert "secret-" in named["warnings"] and "cannot be shown here" in shared["warnings"]
        assert len(shared.pins("Positive test")) == len(named.pins("Positive test")) > 0
