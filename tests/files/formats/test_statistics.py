"""The data files of Stata, SPSS, SAS and R."""

import sys
from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import rdata
from rdata.conversion import convert_python_to_r_data

from tardis_graphdb import InputError, read
from tests.files.rows import rows

DAYS = [date(2024, 3, 1), date(2024, 3, 2)]
FRAME = pd.DataFrame({"source": [1.0, 2.0], "target": [2.0, 30.0], "date": DAYS, "kind": [1.0, np.nan]})
ROWS = [("1", "2", DAYS[0]), ("2", "30", DAYS[1])]


@pytest.mark.parametrize(
    ("writer", "options"),
    [
        ("write_dta", {"version": 15}),
        ("write_dta", {"version": 8}),
        ("write_sav", {}),
        ("write_sav", {"compress": True}),
    ],
)
def test_labels_dates_and_numbered_ids(tmp_path, writer, options):
    getattr(pyreadstat, writer)(
        FRAME, tmp_path / "data", variable_value_labels={"kind": {1: "home"}}, **options
    )
    graph = read(tmp_path / "data")
    assert (rows(graph), list(graph.contact_properties["kind"])) == (ROWS, ["home", None])


def test_sas_transport(tmp_path):
    pyreadstat.write_xport(FRAME, tmp_path / "data")
    assert rows(read(tmp_path / "data")) == ROWS


def with_class(name):
    """R keeps a date as a number with a class, which the library does not write."""
    data = convert_python_to_r_data(
        FRAME.assign(date=[19783.0, 19784.0] if name == "Date" else [1709251200.0, 1709337600.5])
    )
    column = data.object.value[2]
    column.attributes = rdata.conversion.to_r.ConverterFromPythonToR().convert_to_r_attributes(
        {"class": name}
    )
    column.info.attributes = column.info.object = True
    return data


@pytest.mark.parametrize(
    ("name", "first"), [("Date", DAYS[0]), ("POSIXct", datetime(2024, 3, 1, tzinfo=UTC))]
)
def test_dates_of_r(tmp_path, name, first):
    rdata.unparser.unparse_file(tmp_path / "data", with_class(name))
    assert rows(read(tmp_path / "data"))[0] == ("1", "2", first)


def test_a_workspace_of_r_has_sheets(tmp_path):
    frame = FRAME.assign(date=[1, 2], kind=pd.Categorical(["home", "work"]))
    rdata.write_rda(tmp_path / "data", {"contacts": frame, "other": frame.head(1)})
    with pytest.raises(InputError, match=r"'contacts', 'other'.*sheet="):
        read(tmp_path / "data")
    assert rows(read(tmp_path / "data", sheet="contacts", where="kind=work")) == [("2", "30", 2)]


def test_damage_and_a_missing_library_get_a_message(save, monkeypatch):
    path = save(b"<stata_dta><header>")
    with pytest.raises(InputError, match="as a data file of Stata"):
        read(path)
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=r"tardis-graphdb\[stats\]"):
        read(path)
