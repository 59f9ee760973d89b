"""What cannot be settled is named, what is no data is left out, and clean tables stay quiet."""

from datetime import date

import pandas as pd
import polars as pl
import pytest

import tardis_graphdb as tg
from tests.files.rows import times

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.errors.TardisWarning")

HEADER = "source,target,date\n"
ROWS = "P1,P2,2024-03-01\nP2,P3,2024-03-14\nP3,P4,2024-03-15\n"
PEOPLE = "P1,pos\nP2,pos\nP3,neg\nP4,neg\n"


def linking(*ids):
    return pl.DataFrame({"source": ids[:1] * 2, "target": ids[1:], "time": [1, 2]})


@pytest.mark.parametrize(
    "ids",
    [
        ("999", "P1", "P2"),
        ("community", "P1", "P2"),
        ("Unknown source", "ann", "bo"),
        (-1, 4, 5),
        (9999, 4, 5),
        ("P-1", "P1", "P2"),
        ("'0042", "0042", "0043"),
        ("Zoë", "Zoe", "ann"),
        ("\u04101", "A1", "A2"),
        ("bo; cy", "ann", "di"),
        ("['bo', 'cy']", "ann", "di"),
    ],
)
def test_an_id_that_may_not_be_one_person_is_kept_and_named(ids):
    graph = tg.read(linking(*ids))
    [warning] = graph.warnings
    assert set(graph.ids) == set(ids) and str(ids[0]) in warning


@pytest.mark.parametrize(
    "ids",
    [
        (0, 1, 2),
        (99, 98, 100),
        (-1, -2, 3),
        ("x", "y", "z"),
        ("1-12", "11-2", "3"),
        ("Lee, Ann", "Yu, Bo", "cy"),
    ],
)
def test_ordinary_ids_stay_quiet(ids):
    assert not tg.read(linking(*ids)).warnings


def test_lists_in_cells():
    assert tg.read(linking("P1", "[P2, P3]", "P4")).ids == ["P1", "P2", "P3", "P4"]
    stays = pd.DataFrame({"patient": ["a", "b"], "ward": ["W1; W2", "W1"], "start": 1, "end": 2})
    assert "'W1; W2', each read as one place" in tg.read(stays, visits=True).warnings[0]
    with pytest.raises(tg.InputError, match="Ids must be text or numbers"):
        tg.read(pl.DataFrame({"source": ["a"], "target": [["b", "c"]], "time": [1]}))


@pytest.mark.parametrize("row", ["Who,Whom,yyyy-mm-dd", "#a+id,#b+id,#date", "------,------,----"])
def test_a_caption_under_the_header_is_no_contact(load, row):
    graph = load(f"{HEADER}{row}\n{ROWS}")
    assert len(graph) == 4 and "Left out 1 row" in graph.warnings[0]


@pytest.mark.parametrize(
    "rows",
    [
        "Patient identifier,Test result\n" + PEOPLE,
        'Your id?,Result?\n"{""ImportId"":""QID1""}","{""ImportId"":""QID2""}"\n' + PEOPLE,
        PEOPLE + "Printed 20/03/2024,Page 1 of 1\n",
    ],
)
def test_captions_and_footers_are_not_people(load, rows):
    assert load(HEADER + ROWS, nodes="id,result\n" + rows).ids == ["P1", "P2", "P3", "P4"]


def test_a_stranger_who_is_unlike_the_others_is_named(load):
    graph = load(HEADER + ROWS, nodes=f"id,result\n{PEOPLE}P5,neg\nEND,\n")
    [warning] = graph.warnings
    assert len(graph) == 6 and "'END'" in warning and "'P5'" not in warning


def test_another_word_for_a_result_is_named(load):
    graph = load(HEADER + ROWS, nodes="id,result\nP1,positive\nP2,Detected\nP3,no\nP4,no\n", all_columns=True)
    result = tg.solve(graph, targets="result=positive")
    assert result.targets == 1 and "does not take 'Detected' for" in result.warnings[0]


def test_deadlines_that_are_all_midnight_are_days(load):
    people = "id,tested\na,2024-03-04 00:00:00\nb,2024-03-05 00:00:00\n"
    graph = load("source,target,time\na,b,2024-03-05 10:00\n", nodes=people, deadline="tested")
    assert graph.node_properties["tested"] == [date(2024, 3, 4), date(2024, 3, 5)]
    assert "whole days" in graph.warnings[0]


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("source,target,week,day\na,b,1,6\nb,c,2,1\n", "--time week+day"),
        (
            "source,target,date,visit_time\na,b,2024-03-01,0830\nb,c,2024-03-01,1400\n",
            "--time date+visit_time",
        ),
    ],
)
def test_the_advice_on_unused_parts_of_a_time_works(load, content, advice):
    assert advice in load(content).warnings[0]
    first, second = times(load(content, time=advice.split()[1]))
    assert first < second


@pytest.mark.parametrize(("name", "cells"), [("time", ("280224", "010324")), ("date", ("28.02", "01.03"))])
def test_dates_in_the_order_of_numbers_are_named(load, name, cells):
    assert "kept as numbers" in load(f"source,target,{name}\na,b,{cells[0]}\nb,c,{cells[1]}\n").warnings[0]


def test_admissions_as_serial_numbers_are_named(load):
    graph = load("patient,ward,admitted,discharged\na,W,45352.375,45357.5\n", visits=True)
    assert "--time-format excel" in graph.warnings[0]


def test_seconds_whose_first_rows_could_be_dates_stay_quiet():
    frame = pl.DataFrame({"source": "a", "target": "b", "time": [31220] * 1000 + [*range(31240, 148120, 20)]})
    assert not tg.read(frame).warnings
