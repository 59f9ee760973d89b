"""The language of conditions and selectors, and the one rule for values."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tardis_graphdb import InputError
from tardis_graphdb.options.conditions import Condition, Label, parse_conditions, parse_union, union_of


@pytest.mark.parametrize(
    ("text", "matching", "others"),
    [
        ("r=positive", ["Positive", " POSITIVE\xa0"], ["pos", None, "."]),
        ("r=1.1", ["1.1", 1.1], ["1.10", "01.1"]),
        ("r=1.10", ["1.10"], ["1.1"]),
        ("r=15", ["15", "15.0", 15.0], ["015"]),
        ("r=a,'b,c'", ["A", "b,c"], ["b", "c"]),
        ('r="a,b"', ["a,b"], ["a"]),
        ("r=St Mary's,St Ann's", ["st mary's", "St Ann's"], ["St Mary"]),
        ("r!=a,b", ["c", "none"], ["A", "b", "Unk", "-", None]),
        ("r=unknown", ["Unknown"], ["n/a", None]),
        ("r=true", [True, "TRUE"], [False]),
        ("r>=15", [15, "20"], [3, "#NULL!", "none", "."]),
        ("r>=15min", [timedelta(minutes=15), "PT1H", "0:20:00"], [timedelta(seconds=899), "5m"]),
        ("r>=PT15M", [timedelta(days=1)], [timedelta(0)]),
        ("r=1h", [timedelta(minutes=60)], [timedelta(minutes=61), "60min"]),
    ],
)
def test_values(text, matching, others):
    condition = Condition.parse(text)
    assert [value for value in (*matching, *others) if condition.matches(value)] == matching
    assert Condition.parse(condition.text) == condition


def test_days_are_those_of_the_zone():
    late, condition = datetime(2024, 3, 1, 23, 30, tzinfo=UTC), Condition.parse("seen=2024-03-02")
    assert (condition.matches(late), condition.matches(late, ZoneInfo("Europe/Paris"))) == (False, True)


def test_a_duration_needs_a_unit():
    with pytest.raises(InputError, match="such as 15min"):
        Condition.parse("length>15").matches(timedelta(minutes=20))


def test_a_value_with_a_comma_is_no_list_where_a_cell_has_it_whole():
    condition = Condition.parse("name=Lee, Ann")
    assert (condition.among(["Lee"]).matches("Lee"), condition.among(["Lee, Ann"]).matches("Lee")) == (
        True,
        False,
    )


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("a=1 AND b>2", [("a", "1"), ("b", "2")]),
        ("a=Ear and Nose and b=x", [("a", "Ear and Nose"), ("b", "x")]),
        ("Head and neck=yes", [("Head and neck", "yes")]),
        ("a='x and b=2'", [("a", "x and b=2")]),
    ],
)
def test_and_splits_only_between_conditions(text, parts):
    assert [(one.name, one.value) for one in parse_conditions(text)] == parts


def test_what_was_one_term_is_still_one():
    assert parse_union("Tom or Jerry,Bo") == [[("Tom or Jerry", "Bo")]]
    assert parse_union("place=home or work") == [[Condition("place", "=", "home or work")]]
    assert parse_union(["a=1", ":B"]) == [[("a=1", ":B")]]


def test_a_union_keeps_the_meaning_of_each_part():
    parts = ['a,"b ""x"" or c=1"', "place=home or work", ":Case and age>5", "ward=A,B", "x"]
    union = parse_union(union_of(parts))
    assert union == [terms for part in parts for terms in parse_union(part)]
    assert union[2] == [Label("Case"), Condition("age", ">", "5")]
