"""Tables of people as they come: several rows a person, several tables, and times in a format of their own."""

import random
from datetime import date, datetime

import pandas as pd
import pytest

import tardis_graphdb as tg
from tardis_graphdb.graph.selection import first_times, selected
from tests.files.rows import workbook

pytestmark = pytest.mark.filterwarnings("ignore::tardis_graphdb.errors.TardisWarning")

CONTACTS = "source,target,date\na,b,2024-03-01\nb,c,2024-03-14\n"
DAY = date(2024, 3, 5)


def deadlines(graph, targets):
    mask = selected(graph, targets, "targets")
    nodes, which, distinct = first_times(graph, "tested", "deadline", mask, targets)
    times = {node: distinct[at] for node, at in zip(nodes, which, strict=True)}
    return {graph.ids[node]: times.get(node) for node in mask.nonzero()[0]}


@pytest.mark.parametrize("seed", range(15))
def test_a_person_matches_if_one_row_does_and_the_first_such_row_dates_them(load, seed):
    rng = random.Random(seed)
    table = [
        (
            rng.choice("abcd"),
            rng.choice(["pos", "Pos", "neg"]),
            rng.choice("XY"),
            date(2024, 3, rng.randint(1, 9)),
        )
        for _ in range(9)
    ]
    text = "id,result,site,tested\n" + "".join(",".join(map(str, row)) + "\n" for row in table)
    graph = load(CONTACTS, nodes=text, deadline="tested", all_columns=True)
    for targets, matches in {
        "result=pos": lambda row: row[1] != "neg",
        "result=pos and site=X": lambda row: row[1] != "neg" and row[2] == "X",
        "result=neg and site=X or site=Y": lambda row: row[1] == "neg" or row[2] == "Y",
    }.items():
        latest_first = sorted(filter(matches, table), key=lambda row: row[3], reverse=True)
        assert deadlines(graph, targets) == {row[0]: row[3] for row in latest_first}


def test_blanks_are_filled_only_from_rows_that_do_not_disagree(load):
    text = (
        "record_id,redcap_repeat_instance,ward,result,tested\n"
        "a,,ICU,,\na,1,,neg,2024-03-01\na,2,,pos,2024-03-05\nb,,ICU,,\nb,1,,neg,2024-03-02\nb,2,,pos,\n"
        "c,,ICU,,2024-03-05\nc,1,,pos,.\n"
    )
    graph = load(CONTACTS, nodes=text, deadline="tested", all_columns=True)
    assert deadlines(graph, "ward=icu and result=pos") == {"a": DAY, "b": None, "c": DAY}


def test_costs_must_agree(load):
    with pytest.raises(tg.InputError, match="rows of 'a' disagree"):
        tg.solve(load(CONTACTS, nodes="id,age\na,1\nb,2\nc,2\na,3\n", cost="age"), cost="age")


def test_several_tables_are_a_union(save):
    tables = [
        save("id,ward\na,X\nb,X\n", "wards"),
        save("pid,result,tested\nb,pos,45356\nz,pos,45357\n", "lab"),
    ]
    graph = tg.read(save(CONTACTS), nodes=tables, deadline="tested")
    assert graph.ids == ["a", "b", "c", "z"]
    assert deadlines(graph, "ward=X and result=pos") == {"b": DAY}


@pytest.mark.parametrize(
    ("nodes", "column"),
    [
        ("id,who,age\ni1,a,3\ni2,b,4\n", "who"),
        ("id,infector\nx,a\ny,b\nc,a\n", "id"),
        ("row,patient,mother_id\n1,a,c\n2,x,b\n", "patient"),
    ],
)
def test_the_ids_are_in_the_column_that_matches(load, nodes, column):
    assert load(CONTACTS, nodes=nodes).accounts[1].columns == {"id": column}


def test_ages_that_match_by_chance_are_no_ids_and_the_empty_join_is_said(load):
    graph = load("source,target,time\n1,2,1\n", nodes="id,age\nP1,1\nP2,2\n")
    assert graph.accounts[1].matched == 0
    assert "None of the 2 ids" in graph.warnings[0]


@pytest.mark.parametrize(
    "stray",
    [
        "Total,2,",
        "id,result,tested",
        "\ufeffID,Result,Tested",
        "(2 rows affected),,",
        "Exported by: Ann,,",
        "##Id,A,B",
    ],
)
def test_rows_that_are_no_people(load, stray):
    graph = load(CONTACTS, nodes=f"id,result,tested\na,pos,\nb,neg,\n{stray}\nc,,\n")
    assert (graph.ids, graph.accounts[1].kept) == (["a", "b", "c"], 3)
    assert "on line 4" in graph.warnings[0]


def test_people_with_nothing_but_a_name_are_people(load):
    nodes = "name,ward\nAnn Lee,X\nBo Yu,X\nCy Oh,\nCount Basie,Y\n"
    assert len(load("source,target,time\nAnn Lee,Bo Yu,1\n", nodes=nodes)) == 4


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("45356", {}),
        ("19787", {}),
        ("20240305", {"time_format": "unix"}),
        ("5.3.2024", {"time_format": "%d.%m.%Y"}),
        ("05032024", {"time_format": "day-first"}),
        ("3/5/2024", {"time_format": "day-first", "nodes_time_format": "month-first"}),
    ],
)
def test_each_table_has_its_own_time_format(load, cell, options):
    graph = load(CONTACTS, nodes=f"id,tested\na,{cell}\nb,Unk\nc,0000-00-00\n", deadline="tested", **options)
    assert graph.node_properties["tested"] == [DAY, None, None]


def test_a_date_that_pandas_holds_as_midnight_is_a_whole_day():
    contacts = pd.DataFrame({"source": ["a"], "target": ["b"], "time": [datetime(2024, 3, 5, 14)]})
    people = pd.DataFrame({"id": ["a", "b"], "tested": pd.to_datetime([DAY, DAY])})
    assert tg.solve(tg.read(contacts, nodes=people, deadline="tested"), deadline="tested").size == 1


def test_strains_and_groups_are_codes(load):
    graph = load(CONTACTS, nodes="id,st,room\na,1.10,1.20\nb,2,3\nc,2,3\n", strain="st", groups="room")
    assert graph.node_properties == {"room": ["1.20", "3", "3"], "st": ["1.10", "2", "2"]}


def test_merged_cells_fill_their_range_but_a_title_stays_one_cell(load, tmp_path):
    cells = [
        [],
        [None, "Line list"],
        [None, "id", "ward", "bay"],
        [None, "a", "X"],
        [None, "b"],
        [None, "c", "Y", "z"],
    ]
    path = workbook(tmp_path / "people.xlsx", cells, ["B2:D2", "C4:D5"])
    assert load(CONTACTS, nodes=path, all_columns=True).node_properties == {
        "ward": list("XXY"),
        "bay": list("XXz"),
    }
