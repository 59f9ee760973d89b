"""Archives, workbooks, Parquet, JSON, PACE graphs and frames, and the limits on all of them."""

import bz2
import gzip
import io
import json
import lzma
import os
import random
import sys
import zipfile
from datetime import UTC, date, datetime, time
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import tardis_graphdb as tg
from tardis_graphdb import InputError, LimitError, TardisError, TardisWarning
from tardis_graphdb.files.contacts import read
from tardis_graphdb.files.formats import limits
from tardis_graphdb.runtime import memory
from tests.files.rows import rows, times

NAMES = ["source", "target", "time"]
ROWS = [("17", "007", date(2024, 3, 1)), ("007", "Zoë", date(2024, 3, 25))]
TEXT = "source,target,time\n17,007,2024-03-01\n007,Zoë,2024-03-25\n".encode()
RECORDS = [
    {"source": 17, "target": "007", "time": "2024-03-01"},
    {"time": "2024-03-25", "source": "007", "target": "Zoë"},
]


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook(sheets, **settings):
    file = io.BytesIO()
    with xlsxwriter.Workbook(
        file, {"default_date_format": "dd/mm/yy", "in_memory": True, **settings}
    ) as book:
        book.set_properties({"created": datetime(2024, 1, 1)})
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(cells):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def strict_workbook():
    """Strict OOXML has namespaces of its own, and dates as ISO text."""
    members = unzipped(workbook({"Contacts": SHEET}))
    swaps = {
        b"schemas.openxmlformats.org/spreadsheetml/2006/main": b"purl.oclc.org/ooxml/spreadsheetml/main",
        b"schemas.openxmlformats.org/officeDocument/2006/": b"purl.oclc.org/ooxml/officeDocument/",
        b"><v>45352<": b' t="d"><v>2024-03-01<',
        b"><v>45376<": b' t="d"><v>2024-03-25T00:00:00.000<',
    }
    for old, new in swaps.items():
        assert any(old in content for content in members.values())
        members = {name: content.replace(old, new) for name, content in members.items()}
    return zipped(members)


def parquet(frame):
    file = io.BytesIO()
    frame.write_parquet(file, row_group_size=7)
    return file.getvalue()


SHEET = [NAMES, (17, *ROWS[0][1:]), ROWS[1]]
FORMATS = {
    "text": TEXT,
    "gzip": gzip.compress(TEXT, mtime=0),
    "gzip in parts": gzip.compress(TEXT[:25], mtime=0) + gzip.compress(TEXT[25:], mtime=0),
    "bz2": bz2.compress(TEXT),
    "xz": lzma.compress(TEXT),
    "zip": zipped({"d/": "", "d/c.csv": TEXT, "__MACOSX/d/._c.csv": "x", "README.txt": "x"}),
    "xlsx": workbook({"Empty": [], "Read me": [["Notes"], ["None"]], "Contacts": SHEET}),
    "xlsx with a title": workbook({"Contacts": [[], ["March"], [], *SHEET[:2], [], SHEET[2]]}),
    "xlsx from 1904": workbook({"Contacts": SHEET}, date_1904=True),
    "xlsx in a zip": zipped({"c.xlsx": workbook({"Contacts": SHEET})}),
    "strict xlsx": strict_workbook(),
    "parquet": parquet(pl.DataFrame(ROWS, NAMES, orient="row")),
    "json lines": "\n\n".join(map(json.dumps, RECORDS)).encode(),
    "json list": json.dumps(RECORDS, indent=1).encode("utf-16"),
}


@pytest.mark.parametrize("name", FORMATS)
def test_the_content_decides_the_format(save, name):
    assert rows(read(save(FORMATS[name], "contacts [1].xlsx.gz"))) == ROWS


@pytest.mark.parametrize("name", ["text", "gzip", "zip", "xlsx", "parquet", "json lines"])
def test_every_format_can_be_piped_in(monkeypatch, name):
    reading, writing = os.pipe()
    os.write(writing, FORMATS[name])
    os.close(writing)
    with os.fdopen(reading) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        assert rows(read("-")) == ROWS


@pytest.mark.filterwarnings("ignore::tardis_graphdb.TardisWarning")
@pytest.mark.parametrize("name", FORMATS)
def test_damage_gives_a_message_and_no_other_exception(save, name):
    rng, content, refused = random.Random(name), FORMATS[name], 0
    for _ in range(int(os.environ.get("TARDIS_TEST_MUTANTS", 15))):
        at = rng.randrange(len(content))
        patch = rng.choice([rng.randbytes(1), b'"', b"\n", b",", b"\0\0"])
        try:
            read(save(rng.choice([content[:at], content[:at] + patch + content[at + len(patch) :]])))
        except TardisError:
            refused += 1
    assert refused


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FORMATS["gzip"][:-9], "Cannot read all"),
        (FORMATS["parquet"][:-9], "damaged Parquet"),
        (zipped({"a.csv": TEXT, "b.csv": TEXT}), "one table.*'a.csv', 'b.csv'"),
        (zipped({"mimetype": "", "content.xml": ""}), "Save it as CSV or .xlsx"),
        (zipped({"xl/workbook.xml": "<"}), "damaged workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), ".xls workbook"),
        (b"<!DOCTYPE html><p>Sign in", "web page"),
        (random.Random(0).randbytes(5000), "not text"),
        (b'{"source": "a"}\n{"source": \n', "Line 2 .* not valid JSON"),
        (b'{"source": "a"}\n[1]\n', "Line 2 .* not a JSON object"),
        (b'{"source": "\\ud800"}\n', "no character"),
        (b"p ds 3 2\n1 2\n", "announces 2 edges and has 1"),
        (b"p ds 3 1\n1 4\n", "Line 2 .* from 1 to 3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_files(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_missing_files(save, tmp_path):
    save(TEXT)
    with pytest.raises(InputError, match=r"no file .*Did you mean 'contacts.csv'"):
        read(tmp_path / "contact.csv")
    with pytest.raises(InputError, match="Cannot open"):
        read(tmp_path)
    with pytest.raises(InputError, match="from_contacts"):
        read([("a", "b", 1)])


def test_sheets(save):
    path = save(
        workbook(
            {"People": [["id", "ward", "age"], [17, "A"], ["007", "B"], ["Zoë", "A"]], "Contacts": SHEET}
        )
    )
    with pytest.raises(InputError, match=r"'People', 'Contacts'.*sheet="):
        read(path)
    with pytest.raises(InputError, match="Did you mean 'Contacts'"):
        read(path, sheet="Contcts")
    with pytest.raises(InputError, match="nodes_sheet="):
        read(path, sheet=2, nodes=path)
    graph = read(path, sheet="contacts", nodes=path, nodes_sheet="1")
    assert (rows(graph), graph.node_properties) == (ROWS, {"ward": ["B", "A", "A"], "age": [None] * 3})
    with pytest.raises(InputError, match="not a workbook"):
        read(save(TEXT), sheet=1)


def test_hours_in_a_workbook(load):
    moments = [datetime(2024, 3, 1), datetime(2024, 3, 1, 10, 30)]
    assert times(load(workbook({"S": [NAMES, *(("a", "b", moment) for moment in moments)]}))) == moments
    split = workbook({"S": [["source", "target", "day", "hour"], ["a", "b", date(2024, 3, 1), time(10, 30)]]})
    assert times(load(split, time="day+hour")) == moments[1:]


@pytest.mark.parametrize(
    ("content", "where"),
    [
        (workbook({"S": [[], NAMES, ["a", "b", 1], [], ["a", None, 2]]}), "row 5"),
        (b'{"source":"a","target":"b","time":1}\n\n{"source":"a","time":null}\n', "line 3"),
        (
            parquet(
                pl.DataFrame({"source": [1, 2], "target": [2, 3], "time": [1, float("nan")]}, strict=False)
            ),
            "row 2",
        ),
        (pd.DataFrame({"source": ["a", "NA"], "target": ["b", "c"], "time": [1, 2]}), "row 2"),
    ],
    ids=["xlsx", "json", "parquet", "pandas"],
)
def test_bad_rows_in_every_format(load, content, where):
    with pytest.raises(InputError, match=f"1 bad row.*{where}"):
        load(content)
    with pytest.warns(TardisWarning, match="Skipped 1 bad row"):
        assert len(load(content, skip_bad_rows=True).start) == 1


def test_json_numbers_keep_their_spelling_and_late_keys_count(load, small_batches):
    lines = ['{"source": 1e3, "target": 1000, "time": 1}'] * 50 + [
        '{"source": 1.50, "target": 1000, "time": 2, "m": 5}'
    ]
    graph = load("\n".join(lines), all_columns=True)
    assert graph.ids == ["1.50", "1000", "1e3"]
    assert list(graph.contact_properties["m"]) == [None] * 50 + [5]


def test_parquet_in_many_batches_has_text_ids(load, small_batches):
    graph = load(parquet(pl.DataFrame({"source": range(100), "target": range(1, 101), "time": range(100)})))
    assert rows(graph) == [(str(i), str(i + 1), i) for i in range(100)]


def test_pace_has_all_its_nodes_and_one_time(load):
    graph = load("c a graph\r\np ds 11 2\r\n1 2\r\nc more\r\n\r\n10  2\r\n")
    assert (graph.ids, rows(graph)) == (sorted(map(str, range(1, 12))), [("1", "2", 1), ("10", "2", 1)])
    assert load("p ds 2 0\n").ids == ["1", "2"]


@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame, pl.LazyFrame])
@pytest.mark.parametrize(
    "when",
    [
        [1, 2],
        [0.1, 2.5],
        [date(2024, 3, 1), date(2024, 3, 2)],
        [datetime(2024, 3, 1, 10), datetime(2024, 3, 1, 10, 0, 0, 1)],
        [datetime(2024, 3, 1, 10, tzinfo=UTC), datetime(2024, 3, 2, tzinfo=UTC)],
    ],
)
def test_frames_keep_their_types(library, when):
    graph = read(library({"source": [10, 9], "target": [9, -1], "time": when, "code": ["007", None]}))
    assert (graph.ids, rows(graph)) == ([-1, 10, 9], [(10, 9, when[0]), (9, -1, when[1])])
    assert list(graph.contact_properties["code"]) == ["007", None]


def test_integer_ids_stay_integers_only_among_their_kind():
    frame = pl.DataFrame({"source": [1], "target": [2], "time": [1]})
    assert read(frame, nodes=pl.DataFrame({"id": ["1", "2", "03"]})).ids == ["03", "1", "2"]
    visits = read(frame.with_columns(target=pl.lit("2")), visits=True)
    assert (visits.ids, visits.places) == ([1], ["2"])


def test_the_kinds_of_pandas_column():
    frame = pd.DataFrame(
        {
            "source": pd.Categorical(["a", "b"]),
            "target": ["b", 3],
            "end": pd.to_datetime(["2024-03-01 12:00", None]).tz_localize("Europe/Paris"),
            "minutes": pd.array([5, None], "Int64"),
        },
        index=pd.DatetimeIndex(["2024-03-01 10:00", "2024-03-02 10:00"], name="time", tz="UTC"),
    )
    graph = read(frame)
    assert rows(graph) == [
        ("a", "b", datetime(2024, 3, 1, 10, tzinfo=UTC), datetime(2024, 3, 1, 11, tzinfo=UTC)),
        ("b", "3", datetime(2024, 3, 2, 10, tzinfo=UTC), None),
    ]
    assert list(graph.contact_properties["minutes"]) == [5, None]
    assert rows(read(pd.DataFrame([(1, 2.0, 3)]), source=1, target=2, time=3)) == [(1, 2, 3)]


def test_the_kinds_of_polars_column():
    frame = pl.DataFrame(
        {
            "source": pl.Series(["a"], dtype=pl.Categorical),
            "target": pl.Series(["b"], dtype=pl.Enum(["b"])),
            "time": pl.Series([0.1], dtype=pl.Float32),
            "end": [Decimal("2.5")],
            "tags": [["x", "y"]],
        }
    )
    assert rows(read(frame)) == [("a", "b", 0.1, 2.5)]
    with pytest.raises(InputError, match="Ids must be"):
        read(frame, source="tags")
    with pytest.raises(InputError, match="lost digits"):
        read(frame.with_columns(source=1e17))
    with pytest.raises(InputError, match="Use numbers, dates"):
        read(frame.with_columns(time=True))


def far_cell():
    members = unzipped(workbook({"S": SHEET}))
    sheet = members["xl/worksheets/sheet1.xml"]
    return zipped(members | {"xl/worksheets/sheet1.xml": sheet.replace(b'r="C3"', b'r="XFD1048576"')})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: TEXT + b"x" * (limits.LINE_BYTES + 1), "Line 4 .* longer"),
        (lambda: TEXT + b'a,"b\n' + (b"x" * 9999 + b"\n") * 1000, "Line 4 .* longer"),
        (lambda: b"source,target,time" + b",x" * limits.COLUMNS, "more columns"),
        (lambda: json.dumps(dict.fromkeys(range(limits.COLUMNS + 1))), "more columns"),
        (lambda: gzip.compress(TEXT) + gzip.compress(b"\n" * 10**7) * 1000, "unpacks to more"),
        (lambda: zipped({"a.csv": bytes(limits.ALWAYS_UNPACKED_BYTES + 1)}), "unpacks to more"),
        (lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(TEXT)))), "packed more than"),
        (lambda: b'{"source":' + b"[" * 10**6, "nests deeper"),
        (far_cell, "1,048,576 rows by 16,384 columns"),
        (lambda: b"p ds 99999999999999 0\n", "GB of memory"),
    ],
)
def test_limits(load, make, message):
    with pytest.raises(LimitError, match=message):
        load(make())


def test_a_small_file_may_be_tightly_packed(load, small_batches):
    graph = load(
        gzip.compress(b"source,target,time\n" + b"a,b,1\n" * 20 + (b"a,b,2" + b" " * 99_999 + b"\n") * 9)
    )
    assert times(graph) == [1] * 20 + [2] * 9


def test_a_file_too_large_for_memory_is_refused_at_its_first_batch(load, monkeypatch):
    asked = []
    monkeypatch.setattr(memory, "available", lambda: asked.append(1) or 10**7)
    with pytest.raises(LimitError, match=r"needs about 0\.1 GB"):
        load(b"source,target,time\n" + b"1,2,3\n" * 4_000_000)
    assert len(asked) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "columns", "options", "nodes", "count", "first"),
    [
        ("hospital_lyon_contacts.dat.gz", (2, 3, 1), {}, 75, 32_424, 140),
        ("tnet_malawi_pilot.csv.gz", (), {}, 86, 102_293, 0),
        ("CollegeMsg.txt.gz", (1, 2, 3), {}, 1_899, 59_835, 1082040961),
        ("transfers.csv.gz", (), {}, 11_904, 70_190, date(2005, 10, 18)),
        ("dairy_stays.csv.gz", (1, 2), {"visits": True}, 12_907, 18_075, date(2002, 1, 28)),
        ("field-files/baboons_obs_data.txt.gz", (), {}, 21, 3_196, datetime(2019, 6, 13, 9, 50)),
        ("field-files/example_movement_data.csv", (14, 19, 5), {}, 500, 5_000, date(2019, 2, 8)),
        ("field-files/soc-sign-bitcoinotc.csv.gz", (1, 2, 4), {}, 5_881, 35_592, 1289241911.72836),
        ("field-files/transmission_pairs.csv", (1, 2, "infectee.onset"), {}, 244, 143, date(2020, 1, 30)),
        ("dominating-set/exact_001.gr", (), {}, 8_340, 16_080, 1),
    ],
)
@pytest.mark.filterwarnings("ignore:Skipped")
def test_outside_data(data, name, columns, options, nodes, count, first):
    graph = read(data / name, skip_bad_rows=True, **dict(zip(NAMES, columns, strict=False)), **options)
    assert (len(graph), len(graph.start), times(graph)[0]) == (nodes, count, first)


@pytest.mark.slow
def test_parquet_with_named_columns_and_as_a_table_of_tests(tmp_path):
    contacts, tests = tmp_path / "contacts.parquet", tmp_path / "tests.parquet"
    pl.DataFrame({"a": ["x"], "b": ["y"], "when": [5], "note": ["n"]}).write_parquet(contacts)
    pl.DataFrame({"id": ["x", "y"], "day": [6, 4], "result": ["pos", "pos"]}).write_parquet(tests)
    assert tg.solve(tg.read(contacts, source="a", target="b", time=3), tests=tests).members == ["y"]
