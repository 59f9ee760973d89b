"""A column of times is read by one rule, or refused with the option that settles it."""

import random
from datetime import UTC, date, datetime, timedelta, timezone

import polars as pl
import pytest

from tardis_graphdb import InputError, TardisWarning
from tardis_graphdb.files.numerals import read_numbers
from tardis_graphdb.files.times.dates import read_dates
from tests.files.rows import rows, table, times

pytestmark = pytest.mark.filterwarnings("error", "ignore:.* no end, and so")

DAYS = [date(2024, 3, 1), date(2024, 3, 25)]
MOMENTS = [datetime(2024, 3, 1, 0, 5), datetime(2024, 3, 25, 12, 30)]
INSTANTS = [moment.replace(tzinfo=UTC) for moment in MOMENTS]


@pytest.mark.parametrize(
    ("cells", "form", "wanted"),
    [
        (["-1", "0", " +7 "], None, [-1, 0, 7]),
        (["1709251500123456789"], None, [1709251500123456789]),
        (["1", "2.5", "1e3", "1.234"], None, [1.0, 2.5, 1000.0, 1.234]),
        (["1,5", "1.234,5", "1\xa0234"], None, [1.5, 1234.5, 1234.0]),
        (["800.000", "1.500"], None, [800.0, 1.5]),
        (["1,234,567", "１２"], None, [1234567, 12]),
        (["1709251500", "45352"], None, [1709251500, 45352]),
        (["20240301", "20240332"], None, [20240301, 20240332]),
        (["20240301", "20240325"], "number", [20240301, 20240325]),
        (["20240301", "20240325"], "yyyymmdd", DAYS),
        (["202403010005", "20240325123000"], "yyyymmdd", MOMENTS),
        (["2024-03-01", "2024/3/25"], None, DAYS),
        (["01/03/2024", "25/03/2024"], None, DAYS),
        (["3/1/24", "3/25/24"], None, DAYS),
        (["01.03.24", "25.03.24", "26.03.24"], None, [*DAYS, date(2024, 3, 26)]),
        (["01/03/2024"], "day-first", DAYS[:1]),
        (["03/01/2024"], "month-first", DAYS[:1]),
        (["24-03-01", "24-03-25"], "year-first", DAYS),
        (["2024-03-01", "25/03/2024"], "day-first", DAYS),
        (["3/3/2024", "4/4/2024"], None, [date(2024, 3, 3), date(2024, 4, 4)]),
        (["31/12/99", "1/1/00"], None, [date(1999, 12, 31), date(2000, 1, 1)]),
        (["1 Mar 2024", "25-MAR-24"], None, DAYS),
        (["Friday, March 1st, 2024", "25mar2024"], None, DAYS),
        (["1. März 2024", "25 de marzo de 2024"], None, DAYS),
        (["2024年3月1日", "25 mars 2024"], None, DAYS),
        (["45352", "45376"], "excel", DAYS),
        (["45352.003472222", "45376.520833333"], "excel", MOMENTS),
        (["2024-03-01T00:05", "2024-03-25 12:30:00.000"], None, MOMENTS),
        (["20240301T0005", "20240325T123000"], None, MOMENTS),
        (["3/1/2024 12:05 AM", "3/25/2024 12:30:00 p.m."], None, MOMENTS),
        (["01MAR2024:00:05:00", "25 March 2024 at 12h30"], None, MOMENTS),
        (["2024-02-29 24:00"], None, [datetime(2024, 3, 1)]),
        (["2024-03-01T00:05:00.1234567"], None, [datetime(2024, 3, 1, 0, 5, 0, 123456)]),
        (["2024-03-01T00:05:00Z", "2024-03-25T12:30:00Z"], None, INSTANTS),
        (["2024-02-29T19:05-05:00", "2024-03-25T18:00+05:30"], None, INSTANTS),
        (["2024-03-01 01:05:00+01", "Mon, 25 Mar 2024 12:30:00 GMT"], None, INSTANTS),
        (["2024-03-01T01:05+01:00[Europe/Paris]", "2024-03-25 12:30"], None, INSTANTS),
        (["1709251500", "1711369800"], "unix", INSTANTS),
        (["1709251500.25"], "unix", [INSTANTS[0] + timedelta(seconds=0.25)]),
        (["1709251500000", "1711369800000"], "unix-ms", INSTANTS),
        (["Fri Mar  1 00:05:00 2024"], "%a %b %d %H:%M:%S %Y", MOMENTS[:1]),
        (["01032024", "25032024"], "%d%m%Y", DAYS),
        (["2024061 0105 +0100"], "%Y%j %H%M %z", INSTANTS[:1]),
    ],
)
def test_spellings(load, cells, form, wanted):
    found = times(load(table(cells), time_format=form))
    assert found == wanted
    assert list(map(type, found)) == list(map(type, wanted))


@pytest.mark.parametrize(
    ("cells", "form", "message"),
    [
        (
            ["01/03/2024", "02/03/2024"],
            None,
            "'01/03/2024' on line 2.*--time-format day-first or .*month-first",
        ),
        (["24-03-01", "24-03-25"], None, "--time-format year-first"),
        (["25/03/2024", "03/25/2024"], None, "'03/25/2024' on line 3 cannot be read day-first.*line 2"),
        (["2024-01-03", "25/03/2024"], None, "spreadsheet may have"),
        (["25/03/2024"], "month-first", "line 2, which does not fit --time-format month-first"),
        (["2024-02-30"], None, "'2024-02-30' on line 2, which is not a time"),
        (["2024-03-01 25:00"], None, "not a time"),
        (["2024-03-01 13:00 PM"], None, "not a time"),
        (["0000-01-01"], None, "not a time"),
        (["1", "inf"], None, "'inf' on line 3"),
        (["1", "1e999"], None, "'1e999' on line 3"),
        (["9" * 25], None, "too large"),
        (["5", "2024-03-01"], None, "mixes numbers and dates"),
        (["2024-03-01", "45352"], None, "mixes numbers and dates"),
        (["10:30"], None, r"date\+hour"),
        (["2024-03-01 10:30 IST"], None, "offset"),
        (["1,234"], None, "--decimal point or --decimal comma"),
        (["800", "1.500"], None, "--decimal point or --decimal comma"),
        (["1,5", "1.5"], None, "no one layout"),
        (["1709251500000"], "unix", "unix-ms"),
        (["20241301"], "yyyymmdd", "20241301"),
        (["7"], "excel", "no date"),
        (["2024"], "%Y %Y", "twice"),
        (["1032024"], "%d%m%Y", "does not fit"),
        (["1"], "daily", "must be one of day-first"),
        (["1"], "%d/%m", "with a year"),
    ],
)
def test_refusals(load, cells, form, message):
    with pytest.raises(InputError, match=message):
        load(table(cells), time_format=form)


def test_decimal_marks_between_semicolons(load):
    assert times(load(table(["1,234"], ";"))) == [1.234]
    assert times(load(table(["1.5"], ";"))) == [1.5]
    with pytest.raises(InputError, match="--decimal"):
        load(table(["1.234"], ";"))
    assert times(load(table(["1.234"], ";"), decimal="comma")) == [1234]
    assert times(load(table(["1,234"]), decimal="point")) == [1234]


def test_the_last_batch_can_decide(load, small_batches):
    assert times(load(table(["01/03/2024"] * 200 + ["25/03/2024"])))[0] == date(2024, 3, 1)
    assert times(load(table(["01/03/2024"] * 200 + ["03/25/2024"])))[0] == date(2024, 1, 3)
    assert times(load(table(["1"] * 200 + ["1,5"])))[-2:] == [1, 1.5]
    with pytest.raises(InputError, match=r"line 203 cannot be read day-first.*line 2 "):
        load(table(["25/03/2024"] + ["01/03/2024"] * 200 + ["03/25/2024"]))


def test_ends_help_to_decide(load):
    assert rows(load("source,target,start,end\na,b,01/03/2024,25/03/2024\n")) == [("a", "b", *DAYS)]


def test_whole_ends_with_a_point_stay_integers(load):
    graph = load("source,target,start,end\na,b,1,3.0\nb,c,2,\nc,d,2,NULL\n")
    assert (graph.axis.kind, [row[3] for row in rows(graph)]) == ("integer", [3, None, None])


def test_numbers_that_spell_dates(load):
    cells = ["20240301", "20240325"]
    assert times(load(table(cells, name="date"))) == DAYS
    assert times(load(table(cells), latency="2d")) == DAYS
    assert times(load(table(cells), since="2024-03-02")) == DAYS
    assert times(load(table(cells), latency="2h", time_unit="s")) == [20240301, 20240325]
    with pytest.warns(TardisWarning, match="kept as numbers"):
        assert times(load(table(cells))) == [20240301, 20240325]
    for options in ({"latency": "2"}, {"all_columns": True}):
        with pytest.raises(InputError, match="--time-format yyyymmdd or --time-format number"):
            load(table(cells), **options)


def test_serial_dates_stay_numbers_with_a_hint(load):
    with pytest.warns(TardisWarning, match="--time-format excel"):
        assert times(load(table(["45352"], name="date"))) == [45352]


def test_two_columns_of_numbers_do_not_join(load):
    with pytest.raises(InputError, match="joins two numbers"):
        load("source,target,day,minute\na,b,1,234\n", time="day+minute")


def test_dates_among_date_times(load):
    text = "source,target,start,end\na,b,2024-03-01,2024-03-01T00:05\nb,c,2024-03-25T12:30,2024-03-25\n"
    with pytest.warns(TardisWarning, match=r"mixes date-times with dates \(2 of them"):
        assert [row[2:] for row in rows(load(text))] == [
            (datetime(2024, 3, 1), MOMENTS[0]),
            (MOMENTS[1], datetime(2024, 3, 25, 23, 59, 59, 999999)),
        ]


def test_local_times_follow_the_zone(load):
    graph = load(table(["2024-07-01 12:00", "2024-07-01T10:00Z"]), timezone="Europe/Paris")
    assert graph.start[0] == graph.start[1]
    with pytest.warns(TardisWarning, match="clock change"):
        graph = load(table(["27/10/2024 02:30"]), timezone="Europe/Paris")
    assert graph.start[0] == datetime(2024, 10, 27, 0, 30, tzinfo=UTC).timestamp() * 10**6


def test_a_date_and_an_hour_in_two_columns(load):
    text = "a b 2024-03-01 00:05\nb c 2024-03-25 12:30\n"
    assert times(load(text, source=1, target=2, time="3+4")) == MOMENTS
    with pytest.warns(TardisWarning, match=r"--time 3\+4"):
        assert times(load(text, source=1, target=2, time=3)) == DAYS


@pytest.mark.parametrize("seed", range(60))
def test_random_times_are_read_right_or_asked_about(load, seed):
    rng = random.Random(seed)
    orders = {
        "%d/%m/%Y": "day",
        "%m/%d/%Y": "month",
        "%d.%m.%y": "day",
        "%m-%d-%y": "month",
        "%y/%m/%d": "year",
    }
    day = rng.choice([*orders, "%Y-%m-%d", "%d %b %Y", "%B %d, %Y", "%a %d-%b-%y"])
    clock = rng.choice(["", " %H:%M", "T%H:%M:%S", " %I:%M:%S %p", " %H:%M:%S.%f", " %H:%M:%S%z"])
    first = datetime(
        rng.randrange(1970, 2060), rng.randrange(1, 13), 1, tzinfo=timezone(timedelta(hours=-3.5))
    )
    cells = [
        (first + timedelta(rng.uniform(0, 60))).strftime(day + clock) for _ in range(rng.randrange(4, 30))
    ]
    wanted = [datetime.strptime(cell, day + clock) for cell in cells]
    try:
        graph = load(table(cells))
    except InputError as error:
        assert f"--time-format {orders[day]}-first" in str(error)
        graph = load(table(cells), time_format=f"{orders[day]}-first")
    assert times(graph) == (wanted if clock else [moment.date() for moment in wanted])


def mutants(rng, seeds, alphabet, count):
    for _ in range(count):
        text = rng.choice(seeds)
        for _ in range(rng.randrange(3)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(["", *alphabet]) + text[at + rng.randrange(2) :]
        yield text.strip() or "x"


def test_damaged_iso_times_never_disagree_with_the_standard_library():
    seeds = ["2024-02-29", "2024-03-01T10:20:30.123456+01:30", "1999-12-31 23:59Z", "20240301T102030"]
    cells = list(mutants(random.Random(0), seeds, "0123456789-:T +.Z٣é", 5000))
    together, compared = read_dates(pl.Series(cells)).readings["day-first"], 0
    for cell, micros in zip(cells, together, strict=True):
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            continue
        if micros is not None and (cell[10:11] in "T " or cell[8] == "T"):
            compared += 1
            wanted = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime(1970, 1, 1, tzinfo=UTC)
            assert timedelta(microseconds=micros) == wanted, cell
    assert compared > 1000
    for cell, micros in zip(cells[:200], together, strict=False):
        assert read_dates(pl.Series([cell])).readings["day-first"][0] == micros, cell


@pytest.mark.parametrize(("decimal", "mark", "grouper"), [("point", ".", ","), ("comma", ",", ".")])
def test_damaged_numbers_are_read_right_or_not_at_all(decimal, mark, grouper):
    cells = list(
        mutants(random.Random(1), ["1,234.5", "1.234,5", "-12", "1e3", "0,5"], "0123456789.,e-+_n", 3000)
    )
    numbers = read_numbers(pl.Series(cells), decimal)
    assert 1000 < numbers.count() < len(cells)
    for cell, number in zip(cells, numbers, strict=True):
        if number is not None:
            assert number == float(cell.replace(grouper, "").replace(mark, ".")), cell
            assert all(len(group) == 3 for group in cell.split(mark)[0].split("e")[0].split(grouper)[1:]), (
                cell
            )
