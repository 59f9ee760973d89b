"""Delimited text as people save it gives the rows of the clean file, or a message that names the cause."""

import csv
import io
import random
import re
import unicodedata

import pytest

from tardis_graphdb import InputError, TardisWarning
from tests.files.rows import rows

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.* no end, and so", "ignore:.* in leading zeros", "ignore:.* each read as one node"
)

CLEAN = "source,target,time\nZoë,b,1\nb,007,2\n007,Zoë,3\n"
ROWS = [("Zoë", "b", 1), ("b", "007", 2), ("007", "Zoë", 3)]
BODY = CLEAN.partition("\n")[2]
BY_NUMBER = {"source": 1, "target": 2, "time": 3}

SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "big-endian": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "decomposed once": CLEAN.replace("ë", unicodedata.normalize("NFD", "ë"), 1),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "crcrlf": CLEAN.replace("\n", "\r\r\n"),
    "mixed ends": CLEAN.replace("\n", "\r\n", 2),
    "no last end": CLEAN.strip(),
    "dos end": CLEAN + "\x1a",
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": "  " + CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "padded": CLEAN.replace(",", " ,\xa0"),
    "padded quotes": 'source, target, time\n"Zoë" , "b", 1\nb, "007", 2\n007, Zoë, "3"\n',
    "all quoted": '"' + CLEAN.replace(",", '","').replace("\n", '"\n"')[:-1],
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "rare sep line": "sep=~\r\n" + CLEAN.replace(",", "~"),
    "title": "Contacts on the ward, March\n\n" + CLEAN,
    "padded title": "Contacts,,\n,,\n" + CLEAN,
    "long title": "Contacts of the ward\nMade on 1 March\nFor the whole team\n" * 3 + CLEAN,
    "details": "Exported,2024-03-01\nRows,3\n\n" + CLEAN,
    "padded details": "Exported,2024-03-01,\nRows,3,\n" + CLEAN,
    "group names": "who,whom,when\n" + CLEAN,
    "comments": '# a, b, c\n# an "open quote\n' + CLEAN,
    "many comments": "# a comment\n" * 1000 + CLEAN,
    "comment header": "# Nodes: 3 Edges: 3\n# source target time\n" + BODY.replace(",", " "),
    "tight comment header": "#source\ttarget\ttime\n" + BODY.replace(",", "\t"),
    "comment among rows": CLEAN.replace("b,007", "# checked, up to, here\nb,007"),
    "fence": "```csv\n" + CLEAN + "```\n",
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n\n  \n,,\n"),
    "index": ",source,target,time\n0,Zoë,b,1\n1,b,007,2\n2,007,Zoë,3\n",
    "row names": '"source" "target" "time"\n"1" "Zoë" "b" 1\n"2" "b" "007" 2\n"3" "007" "Zoë" 3\n',
    "header case": " SOURCE , Target,Time \n" + BODY,
    "other names": "From_ID,To_ID,Timestamp\n" + BODY,
    "last delimiter": CLEAN.replace("\n", ",\n"),
    "last delimiter in rows": "source,target,time\n" + BODY.replace("\n", ",\n"),
    "column order": "time,note,target,source\n1,x,b,Zoë\n2,,007,b\n3,y;z,Zoë,007\n",
    "short rows": "source,target,time,note\nZoë,b,1\nb,007,2,x\n007,Zoë,3\n",
    "line break in a cell": 'source,target,time,note\nZoë,b,1,"x\n\ny,z,9"\nb,007,2,\n007,Zoë,3,""""\n',
    "inches": 'source,target,time,note\nZoë,b,1,5" apart\nb,007,2,\n007,Zoë,3,7" apart\n',
}


@pytest.mark.parametrize("way", SAVED)
def test_a_saved_file_gives_the_clean_rows(load, way):
    graph = load(SAVED[way])
    assert rows(graph) == ROWS
    assert graph.ids == ["007", "Zoë", "b"]


@pytest.mark.parametrize(
    "top",
    ["", "% sym unweighted\n% 3 3 3\n", "# 1 2 3\n", "Contacts\n\n", "left right when\n", "Title\nx y z\n"],
)
@pytest.mark.parametrize("delimiter", " ,\t")
def test_columns_by_number_with_or_without_a_header(load, top, delimiter):
    top = top if top.startswith(("#", "%")) else top.replace(" ", delimiter)
    assert rows(load(top + BODY.replace(",", delimiter), **BY_NUMBER)) == ROWS


@pytest.mark.parametrize("first", [("#1", "#2", 0), ("u", "v", 0), ("source", "target", 0), ("x^", "PK", 0)])
def test_a_first_row_of_data_is_never_a_header_or_comment(load, first):
    assert rows(load(",".join(map(str, first)) + "\n" + BODY, **BY_NUMBER)) == [first, *ROWS]


@pytest.mark.parametrize("first", ["x,y,", "x,y,NA", "x,,1", "x,y", "b,,", "Zoë,y,soon"])
def test_a_bad_first_row_is_reported_and_not_taken_for_a_header(load, first):
    with pytest.raises(InputError, match=r"line 1\b"):
        load(first + "\n" + BODY, **BY_NUMBER)


def test_header_option_overrules(load):
    assert rows(load("0,1,2\n" + BODY, header="yes", **BY_NUMBER)) == ROWS
    with pytest.raises(InputError, match="'time' on line 1"):
        load(CLEAN, header=False, **BY_NUMBER)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BODY, "--source, --target and --time.*no header.*1 'Zoë'"),
        ("cow,herd,time\n" + BODY, "--source and --target, by.*1 'cow', 2 'herd'"),
        ("source,target,weight\n" + BODY, "with --time, by"),
        ("source,target,date,time\na,b,2024-03-01,10\n", "could be 'date', 'time'"),
        ("from,to,src,dst,time\na,b,c,d,1\n", "--source and --target"),
        ("source~target~time\na~b~1\n", "--delimiter"),
        ("", "is empty"),
        (" \n\n", "is empty"),
        (CLEAN + "Smith, J,b,4\n", "Line 5 .* more cells"),
        (CLEAN * 1 + "a,b,1\n" * 300 + "a,b,1,5\n", "Line 305 .* more cells"),
        ("source,target,time\n1,2,5,9\n2,3,6,9\n", "Line 2 .* more cells"),
        (CLEAN + 'a,"b,4\nc,d,5\n', "Line 5 .* quote"),
        (CLEAN + 'a,"b,4\nc,d,5\ne,"f",6\n', "Line 5 .* quote"),
    ],
)
def test_doubt_names_its_cause(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_columns_that_do_not_exist_or_repeat(load):
    with pytest.raises(InputError, match=r"--time needs the column 'tme'.*Did you mean 'time'"):
        load(CLEAN, time="tme")
    with pytest.raises(InputError, match="--time needs the column 4"):
        load(CLEAN, time=4)
    with pytest.raises(InputError, match="different columns"):
        load(CLEAN, source=1, target="source")
    with pytest.raises(InputError, match=r"2 columns named 'id'.*1, 2"):
        load("id,id,time\n" + BODY, source="id", target=2)


def test_an_end_is_guessed_only_with_its_start(load):
    text = "source,target,start,end\na,b,1,3\nb,c,2,\n"
    assert rows(load(text)) == [("a", "b", 1, 3), ("b", "c", 2, None)]
    with pytest.warns(TardisWarning, match="--end end"):
        assert rows(load(text, time="start")) == [("a", "b", 1), ("b", "c", 2)]


def test_a_gap_between_spaces_is_pointed_out(load):
    with pytest.warns(TardisWarning, match="Line 3 .* fewer than 4 cells"):
        assert rows(load("source target start end\na b 1 3\nb c 2\n"))[1] == ("b", "c", 2, None)


def test_visits_keep_places_apart_from_nodes(load):
    graph = load("person,ward,date_in,date_out\n1,1,1,2\n2,1,2,3\n", visits=True)
    assert (graph.ids, graph.places, rows(graph)) == (["1", "2"], ["1"], [("1", "1", 1, 2), ("2", "1", 2, 3)])


@pytest.mark.parametrize("text", ["u v\nv w\n", "source,target\nu,v\nv,w\n", "# edges\nu\tv\nv\tw\n"])
def test_maxmin_reads_an_edge_list(load, text):
    assert rows(load(text, command="maxmin")) == [("u", "v", 1), ("v", "w", 1)]


def test_edges_above_one_that_looks_like_a_header_are_kept(load):
    assert rows(load("a b\nu v\n", command="maxmin")) == [("a", "b", 1), ("u", "v", 1)]


def test_a_western_code_page_is_read_with_a_warning(load):
    with pytest.warns(TardisWarning, match="cp1252.*'Zoë'.*--encoding"):
        assert rows(load(CLEAN.encode("cp1252"))) == ROWS


@pytest.mark.parametrize(
    ("name", "encoding"), [("Мария", "cp1251"), ("Łódź", "cp1250"), ("张三", "gbk"), ("表ソ子", "cp932")]
)
def test_other_code_pages_are_asked_for(load, name, encoding):
    content = CLEAN.replace("Zoë", name).encode(encoding)
    with pytest.raises(InputError, match=r"not UTF-8.*line 2.*--encoding"):
        load(content)
    assert name in load(content, encoding=encoding).ids


def test_a_stray_byte_is_located(load, small_batches):
    with pytest.raises(InputError, match=r"Line 605 .* not valid utf-8"):
        load((CLEAN + "a,b,1\n" * 600).encode() + b"Zo\xeb,b,4\n")
    with pytest.raises(InputError, match=r"Line 5 .* not valid utf-8"):
        load(CLEAN.encode() + b"Zo\xeb,b,4\n")


def test_a_code_page_that_shows_late(load, small_batches):
    with pytest.warns(TardisWarning, match="cp1252"):
        assert load(b"source,target,time\n" + b"a,b,1\n" * 600 + b"Zo\xeb,b,4\n").ids == ["Zoë", "a", "b"]


@pytest.mark.parametrize("encoding", ["klingon", "rot13", "zip"])
def test_an_unknown_encoding(load, encoding):
    with pytest.raises(InputError, match="no encoding"):
        load(CLEAN, encoding=encoding)


def test_bad_rows_have_their_true_line_numbers(load):
    text = 'Title\n\nsource,target,start,end,note\na,b,1,2,"x\ny"\n\nNA,b,1,2,\nc,d,5,4,\n# note\ne,f, ,2,\nz,,1,1,\n'
    with pytest.raises(InputError, match=r"4 bad rows.*lines 7, 8, 10, 11\."):
        load(text)
    with pytest.warns(TardisWarning, match="Skipped 4 bad rows"):
        graph = load(text, skip_bad_rows=True, all_columns=True)
    assert (graph.ids, rows(graph), list(graph.contact_properties["note"])) == (
        list("abcdefz"),
        [("a", "b", 1, 2)],
        ["x\ny"],
    )


def test_the_note_says_how_the_file_was_read(load, notes, tmp_path):
    load("Title\nFrom;To;Date\na;b;25/03/2024\n")
    assert notes() == [
        f"Read 1 row from {str(tmp_path / 'contacts.csv')!r} (semicolon-separated, 1 title or comment line "
        "skipped): source 'From', target 'To', time 'Date'; times as day-first dates."
    ]


def test_a_header_alone_gives_an_empty_graph(load):
    with pytest.warns(TardisWarning, match="no contacts"):
        assert load("source,target,start,end,note\n", all_columns=True).ids == []


@pytest.mark.parametrize("seed", range(30))
def test_random_files_give_back_what_the_csv_module_wrote(load, small_batches, seed):
    """Awkward cells, blank rows and line ends fall on the borders of batches."""
    rng = random.Random(seed)
    pool = ["1", "01", "+1", "-2", "0", "p1", "p01", "p", "1e3", "#7", "é", "99999999999"]
    pool += ["a b", "a,b", "a;b", 'a"b', '"', "a\nb", "a\n\n# b"] * (seed % 2)
    ending = rng.choice(["\n", "\r\n", "\r"])
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if ending == "\r" else rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
    writer = csv.writer(text, delimiter=rng.choice(",;\t| "), lineterminator=ending, quoting=quoting)
    writer.writerow(["source", "target", "time"])
    wanted, bad = [], []
    for _ in range(rng.randrange(1, 250)):
        row = (rng.choice(pool), rng.choice(pool), rng.randrange(-5, 50))
        text.write(ending * (rng.random() < 0.1))
        if rng.random() < 0.01 and wanted:
            bad.append(len(text.getvalue().splitlines()) + 1)
            row = (wanted[0][0], "NA", row[2])
        else:
            wanted.append(row)
        writer.writerow(row)
    content = text.getvalue().encode(rng.choice(["utf-8", "utf-16"]))
    if bad:
        with pytest.warns(TardisWarning):
            graph = load(content, skip_bad_rows=True)
        assert re.search(f"lines? {', '.join(map(str, bad[:5]))}", graph.warnings[0])
    else:
        graph = load(content)
    assert rows(graph) == wanted
    assert graph.ids == sorted({node for row in wanted for node in row[:2]})


@pytest.mark.parametrize("seed", range(20))
def test_ids_come_back_as_spelt_whichever_is_first(load, seed):
    rng = random.Random(seed)
    numbers = [0, 1, 2, 10, 19, 100, 2**24 - 1, 2**24, 2**31, 10**20]
    pool = [
        f"{stem}{n:0{width}}" for stem in ("", "P", "-", "+", "P+", "é") for n in numbers for width in (1, 3)
    ]
    wanted = [(rng.choice(pool), rng.choice(pool), 1) for _ in range(60)]
    graph = load("source,target,time\n" + "".join(f"{u},{v},1\n" for u, v, _ in wanted))
    assert rows(graph) == wanted
    assert graph.ids == sorted({node for row in wanted for node in row[:2]})


@pytest.mark.parametrize(
    ("other", "message"),
    [("p1", "only in case"), ("P1.0", r"final \.0"), ("P001", "leading zeros"), ("1.23457E+11", "rounded")],
)
def test_suspect_ids_are_kept_with_a_warning(load, other, message):
    with pytest.warns(TardisWarning, match=message):
        assert set(load(f"source,target,time\nP1,{other},1\n").ids) == {"P1", other}
