"""Laboratory evidence on problems small enough to work out by hand, and on real outbreaks."""

import re
from datetime import date, datetime

import pytest

import tardis_graphdb as tg

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")

CHAIN = tg.TemporalGraph.from_contacts([("a", "b", 5), ("b", "c", 8)], directed=True)


def results(text):
    """``b+9/X`` is a positive at time 9 with strain X, and ``b-8`` a negative."""
    found = re.findall(r"(\w)([+-])(\d+)/?(\w*)", text)
    return [(node, int(time), sign == "+", strain or None) for node, sign, time, strain in found]


@pytest.mark.parametrize(
    ("tests", "options", "size", "members"),
    [
        ("a+4 c+10", {}, 1, "a"),
        ("a+4/X c+10/Y", {}, 2, "ac"),
        ("a+4/X b+7/Y c+10/X", {}, 3, "abc"),
        ("a+4/X a+4/Y c+10/X", {}, 2, "a"),
        ("a+4 b-7 c+10", {}, 1, "a"),
        ("a+4 b-7 c+10", {"detectable": "2.."}, 2, "ac"),
        ("a+4 b-7 c+10", {"detectable": "2..", "negatives_needed": 2}, 1, "a"),
        ("a+4 b-6 c+10", {"detectable": (2, None)}, 1, "a"),
        ("a+4 c+30", {"detectable": "2..10"}, 2, "ac"),
        ("b+3 a+4 c+10", {}, 2, "ab"),
        ("b+7 c+10", {}, 1, "b"),
        ("a+4 c+10", {"known": "c"}, 2, "ac"),
        ("a+4/X b-7/Y c+10/X", {"detectable": "2.."}, 1, "a"),
        ("b-7", {}, 0, ""),
        ("z+1 c+10", {}, 2, "cz"),
    ],
)
def test_small_cases(tests, options, size, members):
    result = tg.solve(CHAIN, tests=results(tests), **options)
    assert (result.size, result.members, result.optimal) == (size, list(members), True)
    assert tg.is_tardis(CHAIN, result.members, tests=results(tests), **options)


@pytest.mark.parametrize(
    ("tests", "options", "said"),
    [
        ("a+4 b-7 c+10", {}, "1 negative test was not used"),
        ("a+4 a-3 a-2", {"detectable": "0..0", "onset": {"a": 1}}, "onset is dropped for 1 node.*'a'"),
        ("a-9", {"detectable": "2..", "onset": {"a": 4}}, "negative tests are dropped for 1 node"),
        ("a+4/X a+5/Y a+1", {}, "Untyped positives are left out for 1 node"),
        ("a+4/X b-7/Z", {"detectable": "2.."}, "strains that nobody had.*'Z'"),
        ("a+4 c+10", {"until": 8}, "1 case is dated outside the window .1 after it.*cases_in_window=True"),
        ("b-7", {}, "There is no case"),
        ("a+4", {"incubation": "1..2"}, "incubation= does nothing without onset="),
    ],
)
def test_what_is_dropped_is_said(tests, options, said):
    assert re.search(said, " ".join(tg.solve(CHAIN, tests=results(tests), **options).to_json()["warnings"]))


@pytest.mark.parametrize(
    ("tests", "reason", "words", "stages"),
    [
        ("a+4/X c+10/Y", "strains", "different strains, X and Y", [1, 2, 2]),
        ("a+4 b-7 c+10", "negative", "b tested negative at 7", [1, 1, 2]),
        ("a+9 c+7", "time", "no chain of contacts fits in time", [1, 2]),
    ],
)
def test_it_says_what_parts_two_cases_and_what_each_kind_of_evidence_adds(tests, reason, words, stages):
    result = tg.solve(CHAIN, tests=results(tests), detectable="2..")
    [parted] = result.separations
    assert (parted.cases, parted.reason) == (["a", "c"], reason)
    assert [stage.minimum for stage in result.stages] == stages
    assert words in result.summary() and "contacts alone 1, with" in result.summary()


def test_a_node_counts_once_for_each_strain_in_json_and_in_the_table():
    result = tg.solve(CHAIN, tests=results("a+4/X a+4/Y c+10/X"))
    assert result.to_json()["introductions"] == [{"id": "a", "strain": "X"}, {"id": "a", "strain": "Y"}]
    rows = result.to_table().select("id", "member", "strain", "source").rows()
    assert rows == [
        ("a", True, "X", "a"),
        ("a", True, "Y", "a"),
        ("b", False, "X", "a"),
        ("c", False, "X", "a"),
    ]


def test_cases_outside_the_window_can_be_left_out():
    options = {"tests": results("a+4 b+6 c+30"), "detectable": "0..3", "until": 8}
    assert tg.solve(CHAIN, **options).size == 2
    inside = tg.solve(CHAIN, cases_in_window=True, **options)
    assert (inside.size, inside.targets, inside.warnings) == (1, 2, [])
    late = tg.solve(CHAIN, deadline={"b": 6, "c": 30}, until=7)
    assert late.size == 2 and "1 after it" in late.summary().splitlines()[1]
    assert tg.solve(CHAIN, deadline={"b": 6, "c": 30}, until=7, cases_in_window=True).size == 1


def test_a_date_among_date_times_allows_the_most_and_rules_out_the_least():
    def size(hour, *tests):
        graph = tg.TemporalGraph.from_contacts([("a", "b", datetime(2024, 3, 5, hour))], directed=True)
        return tg.solve(graph, tests=[("a", date(2024, 3, 1), "pos"), *tests], detectable="1d..").size

    assert size(23, ("b", date(2024, 3, 6), "pos")) == 1
    assert size(23, ("b", datetime(2024, 3, 6, 22), "pos")) == 2
    assert size(1, ("b", date(2024, 3, 6), "neg"), ("b", date(2024, 3, 9), "pos")) == 1
    assert size(1, ("b", datetime(2024, 3, 6, 2), "neg"), ("b", date(2024, 3, 9), "pos")) == 2


@pytest.mark.parametrize(
    ("tests", "distances", "size"),
    [
        ("a+4 c+10", [("a", "c", 2)], 1),
        ("a+4 c+10", [("a", "c", 3)], 2),
        ("a+4/X c+10/X", [("a", "c", 3)], 2),
        ("a+4/X c+10/Y", [("a", "c", 0)], 2),
        ("a+4 b+7 c+10", [("a", "b", 2), ("b", "c", 2), ("a", "c", 4)], 1),
        ("a+4/X b+7/X c+10/X", [("a", "b", 0)], 1),
        ("a+4 b+7 c+10/X", [("a", "b", 0)], 1),
    ],
)
def test_distances_make_and_split_strains(tests, distances, size):
    assert tg.solve(CHAIN, tests=results(tests), distances=distances, max_distance=2).size == size


def test_groups_work_both_ways_in_directed_data():
    homes = {"a": {"home": 1}, "z": {"home": 1}, "c": {"home": None}}
    graph = tg.TemporalGraph.from_contacts([("a", "b", 5), ("b", "c", 8)], homes, directed=True)
    assert tg.reach(graph, "z", groups="home", since=0) == {"z": None, "a": 0, "b": 5, "c": 8}
    assert tg.reach(graph, "b", groups="home") == {"b": None, "c": 8}
    assert tg.info(graph, groups="home").edges == 3


@pytest.mark.parametrize("detectable", ["2..10", "2.."])
def test_with_no_window_a_group_is_there_before_its_first_test(detectable):
    homes = {"a": {"home": 1}, "b": {"home": 1, "club": 1}, "c": {"club": 1}}
    graph = tg.TemporalGraph.from_contacts([("x", "y", 9)], homes)
    assert tg.solve(
        graph, tests=results("a+4 c+4"), groups=["home", "club"], detectable=detectable
    ).members == ["a"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tests": [("a", 1, "maybe so")]}, "'maybe so'"),
        ({"tests": ":Test"}, "names something in Neo4j"),
        ({"tests": results("a+1"), "detectable": "5..2"}, "ends before it starts"),
        ({"tests": results("a+1"), "detectable": "5"}, "a range such as"),
        ({"distances": [("a", "c", 1)]}, "max_distance=3"),
        ({"linger": 1}, "about places"),
        ({"known": "a,c", "budget": 1}, "Raise the budget"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(tg.InputError, match=message):
        tg.solve(CHAIN, **options)


def test_groups_alone_take_their_kind_of_time_from_the_cases():
    people = {node: {"home": 1, "ill": date(2024, 3, day)} for node, day in (("a", 1), ("b", 9), ("c", 30))}
    graph = tg.TemporalGraph.from_contacts([], people)
    assert tg.solve(graph, groups="home", onset="ill", incubation="1d..3d", infectious="9d").members == [
        "a",
        "c",
    ]


def test_vary_gives_what_solve_gives():
    options = {"tests": results("a+4 b-7 c+11"), "latency": 9}
    found = tg.vary(CHAIN, {"detectable": [None, "2..", (3, None)], "latency": [1, 4]}, **options)
    assert [one.size for one in found.variants] == [1, 2, 2, 2, 1, 2]
    assert [one.members for one in found.variants] == [
        tg.solve(CHAIN, **options | one.options).members for one in found.variants
    ]
    assert "from 1 to 2" in found.summary() and len(found.to_table()) == 6


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ("latncy=1", "Did you mean 'latency'"),
        ("tests=a,b", "read once"),
        ("latency", "latency=1d,2d"),
        ([], "what to vary"),
    ],
)
def test_vary_refuses(over, message):
    with pytest.raises(tg.InputError, match=message):
        tg.vary(CHAIN, over)


def test_vary_reads_the_columns_of_every_value(tardis, tmp_path):
    (tmp_path / "c.csv").write_text("source,target,time,minutes\na,b,1,5\nb,c,1,20\n")
    (tmp_path / "n.csv").write_text("id,early\na,0\nb,0\nc,0\n")
    over = ["--over", "where=minutes>1,minutes>9", "--over", "deadline=,early", "--over", "nonstrict=true"]
    rows = tardis("vary", tmp_path / "c.csv", "--nodes", tmp_path / "n.csv", "--directed", *over, "--json")
    assert [(row["where"], row["deadline"], row["size"]) for row in rows] == [
        ("minutes>1", None, 1),
        ("minutes>1", "early", 3),
        ("minutes>9", None, 2),
        ("minutes>9", "early", 3),
    ]


def test_the_mink_farms(tardis, data):
    folder = data / "outbreaks" / "mink"
    asked = (
        folder / "stays.csv",
        "--visits",
        "--nodes",
        folder / "people.csv",
        "--deadline",
        "first_positive",
        "--json",
    )
    assert tardis("solve", *asked)["size"] == 1
    assert tardis("solve", *asked, "--strain", "strain")["size"] == 3
    varied = tardis("vary", *asked, "--distances", folder / "snps.csv", "--over", "max-distance=0,1,2,3,4")
    assert [(row["max_distance"], row["size"]) for row in varied] == [(0, 10), (1, 6), (2, 4), (3, 3), (4, 1)]
