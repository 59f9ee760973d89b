"""An option means one thing everywhere, and is never dropped in silence."""

from datetime import datetime

import numpy as np
import pytest

import tardis_graphdb as tg

LINE = tg.TemporalGraph.from_contacts([("a", "b", 1), ("c", "b", 2)], directed=True)
PAIR = tg.TemporalGraph.from_contacts([("a", "b", 1)])


def test_directed_false_overrides_the_graph():
    assert (tg.solve(LINE).size, tg.solve(LINE, directed=False).size) == (2, 1)


@pytest.mark.parametrize(
    ("function", "arguments", "stray"),
    [
        (tg.verify, [["a", "c"]], {"at_most": 1}),
        (tg.solve, [], {"to": "a"}),
        (tg.reach, ["a"], {"budget": 1}),
        (tg.path, ["a", "b"], {"roles": True}),
        (tg.solve, [], {"incubation": "1..2"}),
        (tg.solve, [], {"max_distance": 2}),
    ],
)
def test_an_option_that_does_nothing_warns_and_changes_nothing(function, arguments, stray):
    with pytest.warns(tg.TardisWarning, match=next(iter(stray))):
        result = function(LINE, *arguments, **stray)
    assert result.summary() == function(LINE, *arguments).summary()


@pytest.mark.parametrize("previous", [np.array(["b"]), ("b",), {"b"}, ["b"], iter(["b"])])
def test_previous_is_any_collection(previous):
    assert tg.solve(PAIR, previous=previous).members == ["b"]


def test_a_cover_of_one_point_nought_may_have_meant_all():
    with pytest.warns(tg.TardisWarning, match="100%"):
        assert tg.solve(LINE, cover=1.0).size == 1


@pytest.mark.parametrize(("timezone", "expected"), [("UTC", 0), ("Asia/Tokyo", 1)])
def test_conditions_obey_the_timezone_as_the_window_does(tardis, tmp_path, timezone, expected):
    late = "2024-06-01T20:00:00Z"
    (tmp_path / "c.csv").write_text(f"source,target,time\na,b,{late}\nc,d,2024-06-03T00:00:00Z\n")
    (tmp_path / "n.csv").write_text(f"id,tested\na,{late}\nc,2024-06-03T00:00:00Z\n")

    def solve(*more):
        return tardis("solve", tmp_path / "c.csv", "--timezone", timezone, "--json", *more)

    assert solve("--since", "2024-06-02")["contacts"] == 1 + expected
    assert solve("--where", "time>=2024-06-02")["contacts"] == 1 + expected
    assert solve("--nodes", tmp_path / "n.csv", "--targets", "tested>=2024-06-02")["targets"] == 1 + expected


def test_a_value_may_start_with_a_minus(tardis, tmp_path):
    (tmp_path / "c.csv").write_text("source,target,time\na,b,-2\nb,c,-1\nc,d,0\n")
    assert tardis("solve", tmp_path / "c.csv", "--since", "-1", "--json")["contacts"] == 2


@pytest.mark.parametrize("command", [["solve"], ["reach"], ["report"]])
def test_a_bad_output_path_is_found_before_any_work(tardis, tmp_path, command):
    out = tmp_path / "absent" / ("page.html" if command == ["report"] else "out.csv")
    (tmp_path / "bad.csv").write_text("source,target,time\na,,1\n")
    assert "absent" in tardis(*command, tmp_path / "bad.csv", "-o", out, status=2).stderr


def test_a_message_names_an_option_as_its_caller_spells_it(tardis, tmp_path):
    (tmp_path / "c.csv").write_text("source,target,time\na,b,1\n")
    assert "--at-most" in tardis("solve", tmp_path / "c.csv", "--budget", 1, "--at-most", 1, status=2).stderr
    with pytest.raises(tg.InputError, match=r"budget=.* and at_most="):
        tg.solve(tg.TemporalGraph.from_contacts([("a", "b", datetime(2024, 1, 1))]), budget=1, at_most=1)
