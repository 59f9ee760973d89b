"""The other columns of the contacts, and the table of nodes."""

from datetime import UTC, date, datetime

import pandas as pd
import pytest

from tardis_graphdb import InputError, TardisWarning
from tardis_graphdb.files.contacts import read
from tests.files.rows import rows

pytestmark = pytest.mark.filterwarnings("error")

CONTACTS = "source,target,time\na,b,2024-03-01\n"


def with_column(cells):
    return "source;target;time;Value\n" + "".join(f"a;b;1;{cell}\n" for cell in cells)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        (["15", " -2 ", "15"], [15, -2, 15]),
        (["15", "", "NA", "n/a"], [15, None, None, None]),
        (["1,5", "1.200,25", "3"], [1.5, 1200.25, 3.0]),
        (["0.5", "1e+05"], [0.5, 100000.0]),
        (["TRUE", "false", ""], [True, False, None]),
        (["25/03/2024", "1/3/2024", ""], [date(2024, 3, 25), date(2024, 3, 1), None]),
        (["2024-03-01", "2024-03-01T10:00Z"], [date(2024, 3, 1), datetime(2024, 3, 1, 10, tzinfo=UTC)]),
        (["007", "7"], None),
        (["12E4", "7"], None),
        (["+4412345"], None),
        (["12345678901234567890"], None),
        (["12/10/1100", "13/10/1100"], None),
        (["1.2.3"], None),
        (["15", "many", "None"], None),
        (["2024-03-01", "soon"], None),
    ],
)
def test_a_column_is_typed_the_same_for_a_condition_and_for_an_import(load, cells, wanted):
    wanted = wanted or cells
    for name, options in [
        ("value", {"where": "value=1"}),
        ("4", {"where": "4=1"}),
        ("Value", {"all_columns": True}),
    ]:
        columns = load(with_column(cells), **options).contact_properties
        assert list(columns) == [name]
        assert [(cell, type(cell)) for cell in columns[name].tolist()] == [
            (cell, type(cell)) for cell in wanted
        ]


@pytest.mark.parametrize(("cell", "option"), [("01/03/2024", "--time-format"), ("1.234", "--decimal")])
def test_an_ambiguous_column_stops_the_run_only_if_it_is_used(load, cell, option):
    with pytest.raises(InputError, match=option):
        load(with_column([cell]), where="value>1")
    with pytest.warns(TardisWarning, match=f"{option}.*kept as text"):
        assert list(load(with_column([cell]), all_columns=True).contact_properties["Value"]) == [cell]


def test_all_columns_leaves_out_the_index_and_numbers_the_nameless(load):
    graph = load(",source,target,time,x,x,\n0,a,b,1,p,q,r\n", all_columns=True)
    assert {name: list(cells) for name, cells in graph.contact_properties.items()} == {
        "x": ["p"],
        "6": ["q"],
        "7": ["r"],
    }


def test_read_applies_where_and_refuses_options_of_the_analysis(save):
    path = save("source,target,time,minutes\na,b,1,5\nb,c,2,20\n")
    graph = read(path, where="minutes>=15", directed=True)
    assert (graph.ids, rows(graph), graph.directed) == (["a", "b", "c"], [("b", "c", 2)], True)
    with pytest.raises(InputError, match="read has no option 'latency'"):
        read(path, latency=2)
    with pytest.raises(InputError, match=r"where= needs the column 'minuts'.*'minutes'"):
        read(path, where="minuts>1")


@pytest.mark.parametrize(
    ("nodes", "options", "properties"),
    [
        ("id\nz\na\nb\n", {}, {}),
        ("a\nb\nz\n", {}, {}),
        ("z\na\nb\n", {"nodes_id": 1}, {}),
        ("tag\nz\na\nb\n", {"nodes_id": "tag"}, {}),
        ("Line list\n\nWard;Patient ID\nX;z\nY; a \nX;b\n", {}, {"Ward": ["Y", "X", "X"]}),
        ("z\tX\na\tY\nb\tX\n", {}, {"2": ["Y", "X", "X"]}),
        ("id,2024\nz,3\na,1\nb,2\n", {}, {"2024": [1, 2, 3]}),
        ("a,nurse\nz,patient\nb,cook\n", {}, {"2": ["nurse", "cook", "patient"]}),
        ("age,tag\n3,z\n1,a\n2,b\n", {}, {"age": [1, 2, 3]}),
        ("z 3\na 1\nb 2\n", {}, {"2": [1, 2, 3]}),
        ("age,tag\n3,z\n1,a\n,b\n3,z\n", {"nodes_id": "tag"}, {"age": [1, None, 3]}),
        (
            "id,name\na,Ann of Ely\nb,Bo de Wit\nz,Zed van Os\n",
            {},
            {"name": ["Ann of Ely", "Bo de Wit", "Zed van Os"]},
        ),
        (pd.DataFrame({"age": [3, 1, 2]}, pd.Index(["z", "a", "b"], name="id")), {}, {"age": [1, 2, 3]}),
    ],
)
def test_tables_of_nodes(save, nodes, options, properties):
    graph = read(save(CONTACTS), nodes=save(nodes, "nodes") if isinstance(nodes, str) else nodes, **options)
    assert (graph.ids, graph.node_properties) == (["a", "b", "z"], properties)


def test_names_with_spaces_are_one_column(load):
    assert load(CONTACTS, nodes="name\nAnn Lee\nBo Wit\na\nb\n").ids == ["Ann Lee", "Bo Wit", "a", "b"]


@pytest.mark.parametrize(
    ("nodes", "options", "message"),
    [
        ("z\na\nb\n", {}, "whether 'z' .* --nodes-id 1"),
        ("tag,age\nx,1\ny,2\n", {}, "--nodes-id"),
        ("tag,friend\na,b\nb,a\n", {}, "--nodes-id"),
        ("id,age\na,1\n,2\n", {}, "1 bad row.*--nodes line 3"),
        ("id,age\na,1\n", {"cost": "aeg"}, "'aeg'.*Did you mean 'age'"),
        ("id,onset\na,01/03/2024\n", {"deadline": "onset"}, "'onset'.*line 2.*--time-format day-first"),
        ("id,onset\na,2024-03-01\nb,soon\n", {"earliest": "onset"}, "'soon' on line 3"),
    ],
)
def test_doubtful_tables_of_nodes(load, nodes, options, message):
    with pytest.raises(InputError, match=message):
        load(CONTACTS, nodes=nodes, **options)


def test_a_contact_whose_node_has_no_row_is_kept_and_reported(load):
    with pytest.warns(TardisWarning, match="no row for 1 node of the contacts: 'b'"):
        graph = load(CONTACTS, nodes="id,ward,age\na,X,1\n", targets="WARD=X")
    assert (len(graph.start), graph.node_properties) == (1, {"WARD": ["X", None]})


@pytest.mark.parametrize(
    ("contact", "cell", "form", "wanted"),
    [
        ("2024-03-01", "31/3/99", None, date(1999, 3, 31)),
        ("2024-03-01", "02/03/2024", "day-first", date(2024, 3, 2)),
        ("2024-03-01", "20240325", None, date(2024, 3, 25)),
        ("2024-03-01", "25 Mar 2024 10:00", None, datetime(2024, 3, 25, 10)),
        ("1709251200", "1709251200", "unix", datetime(2024, 3, 1, tzinfo=UTC)),
        ("1709251200", "2024-03-25", "unix", date(2024, 3, 25)),
        ("1", "07", None, 7),
    ],
)
def test_deadlines_are_times(load, contact, cell, form, wanted):
    contacts, nodes = f"source,target,time\na,b,{contact}\n", f"id,onset\na,\nb,{cell}\n"
    assert load(contacts, nodes=nodes, deadline="onset", time_format=form).node_properties == {
        "onset": [None, wanted]
    }
