"""What is said of any graph, wherever it came from: odd ids, times, filters and ends."""

import random
from datetime import date, timedelta

import pytest

import tardis_graphdb as tg
from tardis_graphdb.graph.stays import with_transfers
from tests.files.rows import rows

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.errors.TardisWarning")

MARCH = [date(2024, 3, day) for day in range(1, 21)]


def chain(times, **options):
    return tg.TemporalGraph.from_contacts([(i, i + 1, time) for i, time in enumerate(times)], **options)


@pytest.mark.parametrize(
    ("ids", "words"),
    [
        (("0042", "42"), "leading zeros"),
        (("0042", 42), "leading zeros"),
        (("1e+05", "100000"), "exponent"),
        (("Bo Yu", "Bo\xa0Yu"), "invisibly"),
        (("P1", "P1; P2"), "lists several"),
    ],
)
def test_mangled_ids_stay_apart_and_are_named(ids, words):
    graph = tg.TemporalGraph.from_contacts([(*ids, 1)])
    assert set(graph.ids) == set(ids)
    assert words in graph.warnings[0]
    assert repr(str(ids[1])) in graph.warnings[0]


@pytest.mark.parametrize(
    "ids", [("Lee, Ann", "Yu, Bo"), ("95/216/1100", "95/216/1101"), ("007", "012"), ("Nat", "Nan")]
)
def test_ordinary_ids_are_quiet(ids):
    assert tg.TemporalGraph.from_contacts([(*ids, 1)]).warnings == ()


def test_a_skipped_row_keeps_its_people():
    graph = tg.TemporalGraph.from_contacts(
        [("-", "a", 1), ("Unk", "b", 1), ("b", "c", 2)], skip_bad_rows=True
    )
    assert (graph.ids, tg.solve(graph).size) == (["a", "b", "c"], 2)
    assert "'-', 'Unk'" in graph.warnings[0]


@pytest.mark.parametrize(
    ("times", "stray"),
    [
        ([*MARCH, date(2023, 3, 9)], "2023-03-09"),
        ([date(2042, 3, 9), *MARCH[:2]], "2042-03-09"),
        ([date(1900, 1, 1), *MARCH[:1]], "1900-01-01"),
        ([*range(1, 30), 9999], "9999"),
        ([1709251200 + i for i in range(0, 90000, 900)] + [0], "such as 0 "),
    ],
)
def test_a_time_far_from_the_others_is_named(times, stray):
    (warning,) = chain(times).warnings
    assert stray in warning


@pytest.mark.parametrize("times", [MARCH, [*MARCH, *(day + timedelta(700) for day in MARCH)], [1, 2, 9, 200]])
def test_ordinary_times_are_quiet(times):
    assert chain(times).warnings == ()


@pytest.mark.parametrize(
    ("tested", "size", "words"),
    [
        ([date(1900, 1, 1)] * 3, 1, "read as blank"),
        (["1899-12-30"] * 3, 1, "read as blank"),
        ([date(2023, 3, 5)] * 3, 3, "before the first contact"),
        ([MARCH[5], MARCH[5], date(2014, 3, 5)], 2, "2014-03-05"),
    ],
)
def test_deadlines_that_cannot_be_meant(tested, size, words):
    found = tg.solve(
        chain(MARCH[:2], nodes={i: {"tested": day} for i, day in enumerate(tested)}), deadline="tested"
    )
    assert found.size == size
    assert words in found.warnings[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"exclude": "result=immune"}, "matches no node. The values of 'result' are 'positive', 'POS'"),
        ({"targets": "result=positive"}, "does not take 'POS'"),
        ({"targets": "result=positive,probabel"}, "'probabel', which never occurs"),
        ({"targets": "result=positive or result=dead"}, "Part 2"),
        ({"targets": "result!=POS"}, "1 node has no value"),
    ],
)
def test_a_surprising_selection_is_said(options, words):
    graph = chain([1, 2], nodes={0: {"result": "positive"}, 1: {"result": "POS"}})
    assert words in " ".join(tg.solve(graph, **options).warnings)


@pytest.mark.parametrize("seed", range(20))
def test_each_stay_of_a_log_lasts_to_the_next_row(seed):
    rng = random.Random(seed)
    log = [(rng.choice("abc"), rng.choice(["W1", "W2", "Discharged"]), rng.randrange(9)) for _ in range(12)]
    expected = [
        (who, ward, time, min((t for other, _, t in log if other == who and t > time), default=None))
        for who, ward, time in log
        if ward != "Discharged"
    ]
    closed = with_transfers(tg.TemporalGraph.from_contacts(log, visits=True))
    assert rows(closed) == expected
    assert with_transfers(closed) is closed
