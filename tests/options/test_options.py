"""Options, durations, times and selectors: what they mean, and how they are refused."""

import random
from datetime import date, datetime, timedelta

import numpy as np
import pytest

import tardis_graphdb as tg
from tardis_graphdb.graph.axis import TimeAxis
from tardis_graphdb.graph.clock import duration_ticks
from tardis_graphdb.options.analysis import Analysis
from tardis_graphdb.options.conditions import Condition, parse_selector
from tardis_graphdb.runtime import memory
from tests.cases import SCALE

PEOPLE = {
    "a": {"ward": "01", "age": 70, "tested": 1, "price": 5, "staff": True},
    "b": {"ward": "1", "age": 9, "tested": None, "price": 1.5, "staff": False},
    "c": {"ward": "ICU", "age": 65, "tested": 1, "price": "NA"},
}
GRAPH = tg.TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)], PEOPLE)
DATED = tg.TemporalGraph.from_contacts([("a", "b", date(2024, 3, 1))])
TIMED = tg.TemporalGraph.from_contacts([("a", "b", datetime(2024, 3, 1))])
AXES = [TimeAxis(), TimeAxis("decimal", 6), TimeAxis("date"), TimeAxis("datetime", timezone="Europe/Paris")]


@pytest.mark.parametrize(
    ("selector", "chosen"),
    [
        ("a, c", "ac"),
        (["b"], "b"),
        ("ward=01", "a"),
        ("ward=1", "b"),
        ("age>=65", "ac"),
        ("staff=TRUE", "a"),
        ("staff!=true", "b"),
    ],
)
def test_selectors(selector, chosen):
    assert tg.verify(GRAPH, [], targets=selector).missed == list(chosen)


def test_properties_serve_as_deadlines_and_costs():
    assert tg.solve(GRAPH, deadline="tested").members in (["a", "c"], ["b", "c"])
    result = tg.solve(GRAPH, cost="price", candidates="a,b")
    assert (result.members, result.cost, result.lower_bound) == (["b"], 1.5, 1.5)


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (GRAPH, {"latncy": 1}, "no option 'latncy'. Did you mean 'latency'"),
        (GRAPH, {"latency": "2h"}, "time_unit="),
        (GRAPH, {"latency": -1}, "must not be negative"),
        (GRAPH, {"latency": 3, "resolution": 2}, "not a multiple of resolution="),
        (GRAPH, {"resolution": 0}, "above zero"),
        (GRAPH, {"since": "2024-03-01"}, "times are numbers"),
        (GRAPH, {"since": 5, "until": 1}, "window is empty"),
        (GRAPH, {"budget": 0}, "at least 1"),
        (GRAPH, {"budget": 1, "cover": 1}, "opposite questions"),
        (GRAPH, {"cover": "110%"}, "share such as 90%"),
        (GRAPH, {"cover": 4}, "only 3 targets"),
        (GRAPH, {"sentinels": True, "deadline": "tested"}, "sentinels take no deadline"),
        (GRAPH, {"method": "magic"}, "one of auto"),
        (GRAPH, {"method": "tree", "latency": 2}, "paper's own question"),
        (GRAPH, {"strict": "no"}, "true or false"),
        (GRAPH, {"targets": "zed"}, "'zed', which the graph does not have"),
        (GRAPH, {"targets": "ward=hdu"}, "matches no node"),
        (GRAPH, {"targets": "ward>3"}, "needs numbers"),
        (GRAPH, {"targets": ":Case"}, "node label 'Case'"),
        (GRAPH, {"deadline": "testd"}, "Did you mean 'tested'"),
        (GRAPH, {"cost": "price"}, "is not for 'c'"),
        (GRAPH, {"candidates": "c"}, "No candidate reaches 1 target: 'a'"),
        (GRAPH, {"where": "minutes"}, "not a condition"),
        (GRAPH, {"visits": True}, "not visits"),
        (GRAPH, {"write": True}, "Database.write"),
        (GRAPH, {"timezone": "Europe/Pari"}, "Did you mean 'Europe/Paris'"),
        (DATED, {"latency": "36h"}, "finer than the times"),
        (DATED, {"until": "01/03/2024"}, "ISO date"),
        (TIMED, {"latency": 5}, "needs a unit"),
        (TIMED, {"last": "3M"}, "not a duration"),
        ([("a", "b", 1)], {}, "Expected a TemporalGraph"),
    ],
)
def test_refusals_name_the_cause(graph, options, message):
    with pytest.raises(tg.InputError, match=message):
        tg.solve(graph, **options)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("a", "b")], "Contact 1 is"),
        (
            [("a", "b", 1), ("a", None, 2), ("a", "b", float("nan")), ("a", "b", 5, 4)],
            "3 bad rows.*rows 2, 3, 4",
        ),
        ([("a", "b", 1), ("a", "b", date(2024, 1, 1))], "mix numbers"),
        ([("a", "b", "2024-01-01"), ("a", "b", "2024-01-01T10:00")], "mix dates"),
        ([("a", "b", "soon")], "'soon' is not a time"),
        ([("a", "b", 2**70)], "too large"),
        ([(["a"], "b", 1)], "hashable"),
    ],
)
def test_bad_contacts(rows, message):
    with pytest.raises(tg.InputError, match=message):
        tg.TemporalGraph.from_contacts(rows)


def test_work_that_cannot_fit_is_refused_with_its_size():
    with pytest.raises(tg.LimitError, match=r"about 1,000,000\.0 GB.*Narrow it"):
        memory.require(1e15, "This", "Narrow it.")


def test_durations_mean_what_they_say():
    rng = random.Random(0)
    for _ in range(300):
        d, h, s = (rng.randrange(50) for _ in range(3))
        length = timedelta(days=d, hours=h, seconds=s)
        recorded = Analysis(latency=length).record()["latency"]
        for spelling in (
            f"{d}d{h}h{s}s",
            f"{d} days {h} Hours {s} sec",
            length,
            recorded,
            np.timedelta64(length),
        ):
            value = Analysis(latency=spelling).latency
            assert duration_ticks(value, "latency", AXES[3]) == length // timedelta(microseconds=1)
            assert duration_ticks(value, "latency", AXES[0], unit="s") == length.total_seconds()


@pytest.mark.slow
def test_parsers_give_a_value_or_a_clear_error_on_any_text():
    pieces = [
        *"0123456789.,:-+eE_ dhmswMTZ=<>!\"'%\\\n\0µ٣²",
        "2024-03-01",
        "9999-12-31",
        "0001-01-01",
        "T23:59",
    ]
    pieces += ["inf", "NaN", "1e999999999", "9" * 30, "9" * 5000, "+23:59"]
    rng, outcomes = random.Random(1), set()
    for _ in range(4000 * SCALE):
        text, axis = "".join(rng.choices(pieces, k=rng.randint(0, 4))), rng.choice(AXES)
        parsers = {
            "duration": lambda text, axis: duration_ticks(text, "last", axis, "s"),
            "bound": lambda text, axis: axis.bound(text, "--until", upper=True),
            "time": lambda text, axis: tg.reach(tg.TemporalGraph.from_contacts([("a", "b", text)]), "a")["b"],
            "selector": lambda text, axis: parse_selector(text),
            "condition": lambda text, axis: Condition.parse(f"x<{text}").matches(text),
            "count": lambda text, axis: Analysis(budget=text, time_limit=text),
        }
        for name, parse in parsers.items():
            try:
                parse(text, axis)
                outcomes.add((name, "value"))
            except tg.InputError:
                outcomes.add((name, "error"))
    assert len(outcomes) == 2 * len(parsers)
