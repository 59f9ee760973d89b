"""Contacts and stays as hospitals export them: joined columns, ranges, logs, lists and several files."""

from datetime import date, datetime, timedelta

import pandas as pd
import pytest

import tardis_graphdb as tg
from tests.files.rows import rows, times, workbook

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.errors.TardisWarning")

DAYS = [date(2024, 2, 28), date(2024, 3, 1)]
HOURS = [datetime(2024, 2, 28, 8, 30), datetime(2024, 3, 1, 14)]


def two(header, first, second):
    return f"source,target,{header}\na,b,{first}\nb,c,{second}\n"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (two("day,month,year", "28,Feb,24", "1,Mar,24"), {}, DAYS),
        (two("d,m,y", "28,2,2024", "1,3,2024"), {"time": "y+m+d"}, DAYS),
        (two("year,week", "2024,1", "2024,10"), {"time": "year+week"}, [date(2024, 1, 1), date(2024, 3, 4)]),
        (two("date", "28022024", "1032024"), {}, DAYS),
        (two("date", "02282024", "03012024"), {}, DAYS),
        (two("date", "2024-W09-3", "2024-W09-5"), {}, DAYS),
        (two("date", "2024w1", "2024w10"), {"time_format": "%Yw%V"}, [date(2024, 1, 1), date(2024, 3, 4)]),
        (two("date", "28.2.24 8:30 AM", "1.3.24 2:00 PM"), {"time_format": "%d.%m.%y %H:%M %p"}, HOURS),
        (two("date,time", "2024-02-28,8:30", "2024-03-01,14:00"), {}, HOURS),
        (two("date,at", "2024-02-28,830", "2024-03-01,1400"), {"time": "date+at"}, HOURS),
        (two("date,hour,min", "2024-02-28,8,30", "2024-03-01,14,0"), {"time": "date+hour+min"}, HOURS),
        (two("day,hour", "45350,8:30", "45352,14"), {"time": "day+hour"}, HOURS),
        (
            two("day,hour", "1,23", "2,5"),
            {"time": "day+hour"},
            [datetime(1970, 1, 2, 23), datetime(1970, 1, 3, 5)],
        ),
    ],
)
def test_times_from_parts(load, text, options, expected):
    graph = load(text, **options)
    assert (times(graph), graph.warnings) == (expected, ())


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (two("date", "2024-02-28", "2024-03-01"), {"time_format": "%Y-%M-%d"}, "no month"),
        (two("date", "2024-02-28 8", "2024-03-01 2"), {"time_format": "%Y-%m-%d %I"}, "no %p"),
        (two("time", "28022024", "01032024"), {}, "--time-format day-first"),
        (two("time", "2024-03-01 09:00-11:00", "2024-03-02 09:00-11:00"), {}, "range of hours or an offset"),
        (two("month,day", "2,28", "3,1"), {"time": "month+day"}, "no year"),
    ],
)
def test_times_that_cannot_be_meant_are_refused(load, text, options, words):
    with pytest.raises(tg.InputError, match=words):
        load(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (two("month,day", "2,28", "3,1"), {}, "without 'month'"),
        (two("day,hour", "1,8", "1,9"), {}, "--time day+hour"),
        (two("date", "280224", "010324"), {}, "%d%m%y"),
        (two("date,x,clock", "2024-03-01,1,8:30", "2024-03-01,1,9:30"), {}, "--time date+clock"),
        (two("time,last_seen_until", "1,4", "2,"), {}, "--end last_seen_until"),
        (two("date,sortita", "2024-03-01,2024-03-04", "2024-03-01,"), {"visits": True}, "--end sortita"),
        (two("date,LOS", "2024-03-01,3", "2024-03-01,4"), {"visits": True}, "'LOS' is not used"),
        (two("date", "2024-03-01", "2024-03-04"), {"visits": True}, "--transfers"),
        (
            two("start,end", "2024-03-01 09:00,2024-03-05 00:00", "2024-03-05 10:00,2024-03-06 00:00"),
            {},
            "Midnight",
        ),
    ],
)
def test_what_is_left_unused_is_said(load, text, options, words):
    assert words in " ".join(load(text, **options).warnings)


def test_a_range_of_hours_gives_the_end_even_overnight(load):
    graph = load(two("date,hours", "2024-02-28,8:30 - 11:00", "2024-03-01,14:00-06:00"), time="date+hours")
    assert rows(graph) == [
        ("a", "b", HOURS[0], datetime(2024, 2, 28, 11)),
        ("b", "c", HOURS[1], datetime(2024, 3, 2, 6)),
    ]


def test_stays_need_no_options_and_places_join(load):
    text = "Patient,Site,Ward,Admitted,Discharged,Discharge To\na,N,1,1,5,home\nb,S,1,2,3,home\n"
    graph = load(text, visits=True, target="site+ward")
    assert (rows(graph), graph.warnings) == ([("a", "N+1", 1, 5), ("b", "S+1", 2, 3)], ())


def test_a_log_of_transfers(load):
    graph = load("patient,ward,time\na,W1,1\nb,W1,3\na,W2,6\na,,7\n", visits=True, transfers=True)
    assert rows(graph) == [("a", "W1", 1, 6), ("b", "W1", 3, None), ("a", "W2", 6, 7)]


def test_only_a_cell_that_shows_a_plain_date_is_a_whole_day(load, tmp_path):
    midnight = datetime(2024, 3, 2)
    cells = [
        ["patient", "ward", "start", "end"],
        *(
            [who, "W", HOURS[0], end]
            for who, end in zip("abc", (midnight.date(), midnight, HOURS[1]), strict=True)
        ),
    ]
    ends = [row[3] for row in rows(load(workbook(tmp_path / "stays.xlsx", cells), visits=True))]
    assert ends == [midnight + timedelta(days=1, microseconds=-1), midnight, HOURS[1]]


def test_a_cell_with_several_ids_gives_several_contacts(load):
    graph = load('source,target,time,m\nP1,P2,1,5\n"P1, P2",P3; P4,2,7\n', all_columns=True)
    assert rows(graph) == [("P1", "P2", 1), *((u, v, 2) for u in ("P1", "P2") for v in ("P3", "P4"))]
    assert (graph.ids, graph.contact_properties["m"].tolist()) == (["P1", "P2", "P3", "P4"], [5, 7, 7, 7, 7])


def test_ids_that_differ_invisibly_are_one(load):
    assert load("source,target,time\nBo Yu,Bo\xa0 Yu,1\n\u200eBo Yu,B\u200do Y\xadu,2\n").ids == ["Bo Yu"]


def test_totals_and_repeated_headers_among_contacts(load, small_batches):
    body = "".join(f"{i},{i + 1},{i}\n" for i in range(200))
    graph = load(f"source,target,time\n{body}Subtotal,,200\n\ufeffsource,target,time\n{body}Total,400,400\n")
    assert (len(graph), len(graph.start), graph.accounts[0].read) == (201, 400, 403)


def test_several_files_are_one(save):
    files = [
        save("from;to;date;m\na;b;28/02/2024;1\n", "one"),
        save("target,source,date\nc,b,01/03/2024\n", "two"),
        pd.DataFrame({"source": [7], "target": [8], "date": [DAYS[1]], "m": [2.5]}),
    ]
    graph = tg.read(files)
    assert rows(graph) == [("a", "b", DAYS[0]), ("b", "c", DAYS[1]), ("7", "8", DAYS[1])]
    assert (graph.ids, list(graph.contact_properties["m"])) == (["7", "8", "a", "b", "c"], [1, None, 2.5])


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("1,3", "2.5,", [(1, 3), (2.5, None)]),
        (
            "2024-02-28,2024-02-28",
            "2024-03-01 14:00,",
            [(datetime(2024, 2, 28), datetime(2024, 2, 28, 23, 59, 59, 999999)), (HOURS[1], None)],
        ),
    ],
)
def test_files_with_different_kinds_of_time(save, first, second, expected):
    files = [
        save(f"source,target,start,end\na,b,{cells}\n", cells[:3] + str(i))
        for i, cells in enumerate((first, second))
    ]
    assert [row[2:] for row in rows(tg.read(files))] == expected


def test_numbers_and_dates_do_not_merge(save):
    with pytest.raises(tg.InputError, match="are numbers, and those in"):
        tg.read([save(two("time", 1, 2), "one"), save(two("time", *DAYS), "two")])
