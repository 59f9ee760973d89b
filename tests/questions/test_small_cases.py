"""Small graphs on which tools like this one go wrong."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import tardis_graphdb as tg


def arrows(*rows, **options):
    return tg.TemporalGraph.from_contacts(rows, directed=True, **options)


@pytest.mark.parametrize("order", [1, -1])
def test_contacts_at_one_time_chain_only_if_nonstrict(order):
    graph = arrows(*[("b", "c", 5), ("a", "b", 5)][::order])
    assert (tg.solve(graph).size, tg.solve(graph, strict=False).members) == (2, ["a"])


def test_zero_and_negative_times():
    assert tg.reach(arrows(("a", "b", -1), ("b", "c", 0)), "a") == {"a": None, "b": -1, "c": 0}


def test_a_later_repeat_of_a_contact_counts():
    assert tg.solve(arrows(("a", "b", 1), ("c", "a", 2), ("a", "b", 3))).members == ["c"]


def test_a_longer_way_can_be_earlier():
    found = tg.reach(arrows(("a", "b", 10), ("a", "c", 1), ("c", "b", 2), ("b", "d", 5)), "a").to_json()
    assert {"id": "b", "arrival": 2, "via": "c"} in found and {"id": "d", "arrival": 5, "via": "b"} in found


def test_a_self_contact_keeps_its_node():
    for active_only in (False, True):
        assert tg.solve(arrows(("a", "a", 1), ("b", "c", 2)), active_only=active_only).members == ["a", "b"]


def test_ids_are_not_reinterpreted():
    result = tg.solve(arrows(("x", "01", 1), ("001", "y", 2)))
    assert (result.nodes, result.size) == (4, 2)
    numbered = arrows((17, 9, 1))
    assert list(tg.reach(numbered, "17")) == [17, 9]
    with pytest.raises(tg.InputError, match="'017', which the graph does not have"):
        tg.reach(numbered, "017")


def test_ties_compare_ids_as_text():
    assert tg.solve(tg.TemporalGraph.from_contacts([(9, 10, 1), (9, 11, 1), (10, 11, 1)])).members == [10]


def test_the_window_includes_both_ends_and_last_leaves_out_its_first_instant():
    graph = arrows(("a", "b", 1), ("b", "c", 5))
    assert "c" in tg.reach(graph, "a", since=1, until=5)
    assert "c" in tg.reach(graph, "a", last=5)
    assert list(tg.reach(graph, "a", last=4, until=5)) == ["a"]


def test_date_times_are_instants():
    assert "c" in tg.reach(
        arrows(("a", "b", "2024-10-27T02:45+02:00"), ("b", "c", "2024-10-27T02:15+01:00")), "a"
    )
    assert "c" not in tg.reach(
        arrows(("a", "b", "2024-03-01T10:00Z"), ("b", "c", "2024-03-01T11:00+01:00")), "a"
    )


def test_a_date_as_until_or_deadline_includes_its_whole_day_in_the_zone():
    graph = arrows(("a", "b", "2024-03-01T23:30Z"))
    for limit in ({"until": "2024-03-01"}, {"deadline": {"b": date(2024, 3, 1)}}):
        assert tg.reach(graph, "a", **limit)["b"] == datetime(2024, 3, 1, 23, 30, tzinfo=UTC)
        assert "b" not in tg.reach(graph, "a", timezone="Europe/Paris", **limit)


def test_times_without_a_zone_are_read_in_the_timezone_and_come_back_without_one():
    graph = arrows(("a", "b", datetime(2024, 3, 31, 0, 30)), ("b", "c", datetime(2024, 3, 31, 3, 30)))
    assert tg.reach(graph, "a", latency="3h")["c"] == datetime(2024, 3, 31, 3, 30)
    assert "c" not in tg.reach(
        graph, "a", latency="3h", timezone="Europe/Paris"
    )  # that night was an hour short


def test_whole_days_follow_the_calendar_across_a_clock_change():
    paris = ZoneInfo("Europe/Paris")
    graph = arrows(
        ("a", "b", datetime(2024, 3, 31, 23, tzinfo=paris)),
        ("b", "c", datetime(2024, 4, 1, 0, 5, tzinfo=paris)),
    )
    found = tg.reach(graph, "a", resolution="1d", latency="1d", timezone="Europe/Paris")
    assert found["c"] == datetime(2024, 4, 1, tzinfo=paris)
    with pytest.warns(tg.TardisWarning, match="puts different times together"):
        assert "c" not in tg.reach(graph, "a", resolution="1d")


def test_last_ends_now_on_dates():
    now = datetime.now(UTC)
    graph = arrows(("a", "b", now - timedelta(days=20)), ("a", "c", now - timedelta(days=3)))
    assert set(tg.reach(graph, "a", last="14d")) == {"a", "c"}


def test_decimal_times_are_exact():
    assert tg.reach(arrows(("a", "b", 0.1), ("b", "c", 0.3)), "a", latency=0.2, infectious=0)["c"] == 0.3
    close = arrows(("a", "b", 0.3), ("b", "c", 0.1 + 0.2), ("x", "y", 12.5))
    assert tg.reach(close, "a") == {"a": None, "b": 0.3, "c": 0.1 + 0.2}


def test_an_open_end_lasts_to_the_latest_time():
    graph = arrows(("a", "b", 1, 3), ("a", "b", 2, None), ("c", "a", 9), ("x", "y", 20))
    assert tg.reach(graph, "c")["b"] == 10


def test_a_walk_may_need_a_later_exposure():
    graph = arrows(("a", "b", 1), ("a", "c", 2), ("c", "b", 4), ("b", "d", 6))
    assert tg.reach(graph, "a", infectious=2)["b"] == 1
    assert tg.path(graph, "a", "d", infectious=2).nodes == ["a", "c", "b", "d"]


def test_a_place_holds_no_infection_and_never_re_exposes_a_lone_visitor():
    stays = [("a", "ward", 0, 1), ("b", "ward", 1, 50), ("c", "ward", 40, 60), ("d", "ward", 61, 70)]
    graph = tg.TemporalGraph.from_contacts(stays, visits=True)
    assert set(tg.reach(graph, "a")) == {"a", "b", "c"}
    assert set(tg.reach(graph, "a", infectious=5)) == {"a", "b"}


def test_a_hub_makes_no_pairs():
    rows = [(f"in{i}", "hub", 1) for i in range(20_000)] + [("hub", f"out{i}", 2) for i in range(20_000)]
    for method in ("auto", "exact"):
        result = tg.solve(arrows(*rows), method=method)
        assert (result.size, result.optimal) == (20_000, True)


def test_a_billion_paths():
    graph = arrows(*[(i, i + 1, 2 * i + late) for i in range(30) for late in (0, 1)])
    assert len(tg.reach(graph, 0)) == 31 and tg.solve(graph).members == [0]


@pytest.mark.parametrize("timing", [{}, {"latency": "1d", "infectious": "3d"}])
def test_a_crowded_ward_makes_no_pairs(timing):
    opening = datetime(2024, 1, 1)
    stays = [
        (i, "ward", opening + timedelta(minutes=i), opening + timedelta(days=30, minutes=i))
        for i in range(5000)
    ]
    result = tg.solve(tg.TemporalGraph.from_contacts(stays, visits=True), **timing)
    assert (result.size, result.optimal, result.contacts) == (1, True, 5000)
    assert len(result.workings.spread.trace.spells) < 100_000


def test_times_too_wide_to_pack_with_their_nodes():
    rows = [(i, i + 1, i * 2**48 - 2**60) for i in range(5000)]
    assert tg.reach(arrows(*rows[::-1], *rows[:9]), 0) == {0: None} | {v: t for _, v, t in rows}


def test_nothing_at_all():
    result = tg.solve(tg.TemporalGraph.from_contacts([]), roles=True)
    assert (result.members, result.optimal, result.lower_bound, len(result.to_table())) == ([], True, 0, 0)
    assert tg.solve(tg.TemporalGraph.from_contacts([], nodes="ab")).isolated == 2


def test_dairy_stays(data, tardis):
    columns = [
        "--visits",
        "--source",
        "anim_id",
        "--target",
        "herd_id",
        "--time",
        "date_in",
        "--end",
        "date_out",
    ]
    assert "7 bad rows" in tardis("solve", data / "dairy_stays.csv.gz", *columns, status=2).stderr
    found = tardis("solve", data / "dairy_stays.csv.gz", *columns, "--skip-bad-rows", "--json")
    members = ",".join(found["members"])
    assert found["optimal"] and found["reached"] == found["nodes"] > found["size"] > 0
    tardis("verify", data / "dairy_stays.csv.gz", *columns, "--skip-bad-rows", "--members", members)
